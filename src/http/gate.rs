//! What every call passes through: an id, the access checks, a metric and a log line.

use std::convert::Infallible;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, header};
use axum::response::{IntoResponse, Response};
use axum::routing::Route;
use tower::Service;
use tracing::Level;

use super::access::Access;
use super::api::Endpoint;
use super::extract::Unread;
use super::problem::{Logged, Problem};
use super::{Shared, origins};
use crate::metrics::Call;

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// Written as a service, since `axum::middleware::from_fn` allocates several times per call.
#[derive(Clone)]
pub struct Gate {
    shared: Arc<Shared>,
    route: Route,
}

pub fn layer(shared: Arc<Shared>) -> tower::layer::LayerFn<impl Fn(Route) -> Gate + Clone> {
    tower::layer::layer_fn(move |route| Gate { shared: Arc::clone(&shared), route })
}

impl Service<Request> for Gate {
    type Response = Response;
    type Error = Infallible;
    type Future = Pin<Box<dyn Future<Output = Result<Response, Infallible>> + Send>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Service::<Request>::poll_ready(&mut self.route, context)
    }

    fn call(&mut self, mut request: Request) -> Self::Future {
        let (began, shared) = (Instant::now(), Arc::clone(&self.shared));
        let id = request_id(request.headers());
        let body = Unread::watch(&mut request);
        let is_read = request.method().is_safe();
        let matched = request.extensions().get::<MatchedPath>().map(MatchedPath::as_str);
        let endpoint = shared.routes.find(request.method(), matched, request.uri().path());
        let admitted =
            admit(&shared, endpoint, &request).map(|caller| (caller, self.route.call(request)));

        Box::pin(async move {
            let mut response = match admitted {
                Ok((caller, answer)) => shared.answers.admit(answer.await?, caller, is_read),
                Err(problem) => problem.into_response(),
            };
            observe(&shared, endpoint, &id, &response, began.elapsed());
            let headers = response.headers_mut();
            headers.insert(REQUEST_ID, id);
            if is_read {
                headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
                headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
            }
            if shared.service.shutdown.port_closed.load(Ordering::Relaxed)
                || body.is_some_and(|body| body.remains())
            {
                // The connection is about to end. A client that is not told may send a call into it.
                headers.insert(header::CONNECTION, HeaderValue::from_static("close"));
            }
            Ok(response)
        })
    }
}

fn admit(shared: &Shared, endpoint: Endpoint, request: &Request) -> Result<Access, Problem> {
    if !request.method().is_safe() {
        origins::check_write(&shared.service.cors_origins, request.headers())?;
    }
    let is_preflight = request.method() == Method::OPTIONS;
    let needed = if is_preflight { Access::Public } else { endpoint.access };
    shared.service.protection.admit(needed, request.headers())
}

/// The caller's or the proxy's id if it is plain enough to log, or else a new one.
fn request_id(headers: &HeaderMap) -> HeaderValue {
    let plain = |id: &&HeaderValue| {
        (1..=64).contains(&id.len())
            && id.as_bytes().iter().all(|b| b.is_ascii_alphanumeric() || b"-_.".contains(b))
    };
    headers.get(REQUEST_ID).filter(plain).cloned().unwrap_or_else(|| {
        let mut text = [0; uuid::fmt::Simple::LENGTH];
        let id = uuid::Uuid::new_v4().simple().encode_lower(&mut text);
        HeaderValue::from_str(id).unwrap_or(HeaderValue::from_static("-"))
    })
}

/// Logs the route's pattern, never its path or query: those hold request ids and references.
fn observe(
    shared: &Shared,
    endpoint: Endpoint,
    id: &HeaderValue,
    response: &Response,
    took: Duration,
) {
    let Endpoint { method, route, access } = endpoint;
    let status = response.status().as_u16();
    let latency = &shared.service.metrics.latency;
    latency.get_or_create(&Call { method, route, status }).observe(took.as_secs_f64());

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
        _ if access == Access::Admin && method != "GET" => log!(Level::INFO),
        _ => log!(Level::DEBUG),
    }
}
