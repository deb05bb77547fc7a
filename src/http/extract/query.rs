//! Query strings, and the values that several of them share.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::{IntoParams, ToSchema};

use super::json::wrong_field;
use crate::http::problem::Problem;
use crate::pool::{Slots, TimeSpec};

pub struct Query<T>(pub T);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let pairs = form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes());
        serde_path_to_error::deserialize(serde_urlencoded::Deserializer::new(pairs))
            .map(Self)
            .map_err(|error| wrong_field(error.path(), &error.inner().to_string()).into())
    }
}

// The query of a list that has no filters.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct PageQuery {
    #[serde(default)]
    #[param(inline)]
    pub limit: Limit,
    /// The `next_cursor` of the part before.
    pub cursor: Option<String>,
}

/// The most items to list.
#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(try_from = "String")]
#[schema(value_type = u32, minimum = 1, maximum = 1000, default = 100)]
pub struct Limit(pub usize);

impl Default for Limit {
    fn default() -> Self {
        Self(100)
    }
}

impl TryFrom<String> for Limit {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let limit = text.parse().ok().filter(|limit| (1..=1000).contains(limit));
        limit.map(Self).ok_or("expected a whole number from 1 to 1000")
    }
}

/// The `next_cursor` of the part before.
#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(try_from = "String")]
#[schema(value_type = String)]
pub struct Cursor(pub u32);

impl Cursor {
    pub const EXPECTED: &str = "expected the `next_cursor` of an earlier answer";

    /// Where a list in order of slots starts: after the index `cursor`, and no sooner than `first`.
    pub fn first_slot(cursor: Option<Self>, first: Option<u32>, slots: &Slots) -> u32 {
        let after = cursor.map_or(0, |cursor| slots.slot_at(cursor.0).saturating_add(1));
        after.max(first.map_or(0, |index| slots.slot_at(index)))
    }
}

impl TryFrom<String> for Cursor {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse().map(Self).map_err(|_| Self::EXPECTED)
    }
}

/// A time in a query string, where the `+` of an offset arrives as a space unless it was escaped.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct QueryTime(pub TimeSpec);

impl TryFrom<String> for QueryTime {
    type Error = String;

    fn try_from(mut text: String) -> Result<Self, String> {
        if let Some(space) = text.rfind(' ').filter(|&at| at > "2036-06-02".len()) {
            text.replace_range(space..=space, "+");
        }
        text.parse().map(Self)
    }
}
