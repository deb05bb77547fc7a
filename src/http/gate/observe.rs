//! A metric and a log line for each answer.

use std::time::Duration;

use axum::http::HeaderValue;
use axum::response::Response;
use tracing::Level;

use crate::http::gate::{Access, Endpoint};
use crate::http::reply::Logged;
use crate::metrics::{CallLabels, Metrics};

/// Logs the route's pattern, never its path or query: those hold request ids and references.
pub fn observe(
    metrics: &Metrics,
    endpoint: Endpoint,
    id: &HeaderValue,
    response: &Response,
    took: Duration,
) {
    let Endpoint { method, route, access } = endpoint;
    let status = response.status().as_u16();
    metrics
        .latency
        .get_or_create(&CallLabels { method, route, status })
        .observe(took.as_secs_f64());

    let problem = || response.extensions().get::<Logged>();
    macro_rules! log {
        ($level:expr) => {
            tracing::event!(
                $level,
                request_id = id.to_str().unwrap_or_default(),
                method,
                route,
                status,
                micros = took.as_micros() as u64,
                code = problem().map(|problem| problem.code.name()),
                cause = problem().and_then(|problem| problem.cause.as_deref()),
                "answered"
            )
        };
    }
    match status {
        500.. => log!(Level::ERROR),
        400.. => log!(Level::INFO),
        _ if !matches!(access, Access::Public | Access::Booking) && method != "GET" => {
            log!(Level::INFO);
        }
        _ => log!(Level::DEBUG),
    }
}
