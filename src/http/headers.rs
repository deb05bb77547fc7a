//! The names of the headers that the standard ones lack.

use axum::http::HeaderName;

pub const IDEMPOTENCY_KEY: HeaderName = HeaderName::from_static("idempotency-key");
pub const IDEMPOTENCY_REPLAYED: HeaderName = HeaderName::from_static("idempotency-replayed");
pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
pub const REQUEST_START: HeaderName = HeaderName::from_static("x-request-start");
pub const REQUEST_TIMEOUT: HeaderName = HeaderName::from_static("x-request-timeout");
