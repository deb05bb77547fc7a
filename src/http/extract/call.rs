//! How long the proxy that sent a call waits for its answer.

use std::convert::Infallible;

use axum::extract::FromRequestParts;
use axum::http::HeaderMap;
use axum::http::request::Parts;
use jiff::{SignedDuration, Timestamp};

use crate::http::headers::{REQUEST_START, REQUEST_TIMEOUT};
use crate::pool::Call;

/// Many proxies send the first header for their statistics, so it counts only beside the second.
pub fn sent_with(headers: &HeaderMap) -> Call {
    let seconds = |name| {
        let text = headers.get(name)?.to_str().ok()?.trim_start_matches("t=");
        SignedDuration::try_from_secs_f64(text.parse().ok()?).ok()
    };
    let given_up_at = || {
        let timeout = seconds(REQUEST_TIMEOUT)?;
        Timestamp::from_duration(seconds(REQUEST_START)?.checked_add(timeout)?).ok()
    };
    Call { given_up_at: given_up_at().map(Into::into), ..Call::default() }
}

impl<S: Sync> FromRequestParts<S> for Call {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(sent_with(&parts.headers))
    }
}
