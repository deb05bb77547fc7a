//! The ids in a path. One that is malformed names nothing, so it is a 404.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use serde::Deserialize;
use utoipa::IntoParams;

use crate::http::reply::{Code, Problem};
use crate::pool::Id;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct PoolPath {
    /// The pool's id.
    #[param(example = "demo")]
    pub pool: String,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct RequestPath {
    /// The pool's id.
    #[param(example = "demo")]
    pub pool: String,
    /// The request's id.
    pub id: Id,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct KeyPath {
    /// The key's id.
    pub id: uuid::Uuid,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct BlockPath {
    /// The pool's id.
    #[param(example = "demo")]
    pub pool: String,
    /// The block's id.
    pub id: Id,
}

macro_rules! extractors {
    ($($ids:ty),+) => {$(
        impl<S: Send + Sync> FromRequestParts<S> for $ids {
            type Rejection = Problem;

            async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
                let ids = axum::extract::Path::from_request_parts(parts, state).await;
                let detail = "an id in the path is malformed, so it names nothing";
                ids.map(|ids| ids.0).map_err(|_| Problem::new(Code::NotFound, detail))
            }
        }
    )+};
}

extractors!(PoolPath, RequestPath, KeyPath, BlockPath);
