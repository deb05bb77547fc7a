//! Query strings, and the values that several of them share.

use std::fmt::{self, Display};
use std::str::FromStr;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use percent_encoding::percent_decode_str;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::{IntoParams, ToSchema};

use super::json::wrong_field;
use crate::http::reply::Problem;
use crate::pool::{At, Refusal, Slots, TimeSpec, invalid};

pub struct Query<T>(pub T);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        Self::parse(parts.uri.query().unwrap_or_default())
    }
}

impl<T: DeserializeOwned> Query<T> {
    /// Reads a query in which `name` may be repeated, and gives its values beside the rest.
    pub fn with_repeated(name: &str, query: &str) -> Result<(T, Vec<String>), Problem> {
        let is_named = |key| percent_decode_str(key).eq(name.bytes());
        let (repeated, rest): (Vec<_>, Vec<_>) =
            query.split('&').partition(|pair| pair.split('=').next().is_some_and(is_named));
        let values = repeated.iter().flat_map(|pair| form_urlencoded::parse(pair.as_bytes()));
        Ok((Self::parse(&rest.join("&"))?.0, values.map(|(_, value)| value.into_owned()).collect()))
    }

    fn parse(query: &str) -> Result<Self, Problem> {
        let pairs = form_urlencoded::parse(query.as_bytes());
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
    cursor: Option<String>,
}

impl PageQuery {
    pub fn after<T: FromStr>(&self) -> Result<Option<T>, Refusal> {
        let cursor = self.cursor.clone().map(Cursor::try_from).transpose();
        Ok(cursor.map_err(invalid).at("cursor")?.map(|cursor| cursor.0))
    }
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
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String", bound = "T: FromStr")]
pub struct Cursor<T = u32>(pub T);

impl<T: FromStr> TryFrom<String> for Cursor<T> {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse().map(Self).map_err(|_| "expected the `next_cursor` of an earlier answer")
    }
}

impl Cursor {
    /// Where a list in order of slots starts: after the index `cursor`, and no sooner than `first`.
    pub fn first_slot(cursor: Option<Self>, first: Option<u32>, slots: &Slots) -> u32 {
        let after = cursor.map_or(0, |cursor| slots.slot_at(cursor.0).saturating_add(1));
        after.max(first.map_or(0, |index| slots.slot_at(index)))
    }
}

/// A place in a list that takes two values to name, with `SIGN` between them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair<A, const SIGN: char, B>(pub A, pub Option<B>);

impl<A: FromStr, const SIGN: char, B: FromStr> FromStr for Pair<A, SIGN, B> {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (first, second) = text.split_once(SIGN).map_or((text, None), |(a, b)| (a, Some(b)));
        Ok(Self(first.parse().map_err(drop)?, second.map(str::parse).transpose().map_err(drop)?))
    }
}

impl<A: Display, const SIGN: char, B: Display> Display for Pair<A, SIGN, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)?;
        self.1.iter().try_for_each(|second| write!(f, "{SIGN}{second}"))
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
