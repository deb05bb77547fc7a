//! The `override` parameter, which sets a pool's notice aside.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use serde::Deserialize;
use utoipa::IntoParams;

use super::{Query, sent_with};
use crate::http::gate::{Access, Caller, forbidden};
use crate::http::reply::Problem;
use crate::pool::{Call, Notice};

// Unknown parameters pass, as they do on routes that take none.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Override {
    /// Sets the pool's `notice_minutes` aside. Not with a booking key.
    #[serde(default, rename = "override")]
    is_set: bool,
    #[serde(skip)]
    #[param(ignore)]
    pub call: Call,
}

impl<S: Sync> FromRequestParts<S> for Override {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let Query(this) = Query::<Self>::from_request_parts(parts, state).await?;
        if this.is_set
            && !parts.extensions.get::<Caller>().is_some_and(|key| Access::Desk.admits(&key.grant))
        {
            return Err(forbidden("a booking key may not override the notice"));
        }
        let notice = if this.is_set { Notice::Overridden } else { Notice::Applies };
        Ok(Self { call: Call { notice, ..sent_with(&parts.headers) }, ..this })
    }
}
