//! The order of the steps that every call passes through.

mod access;
mod answers;
mod fixed_keys;
mod observe;
mod origins;
mod request_id;
mod route_table;

pub use access::{Access, Caller, Guard, Protection, forbidden};
pub use answers::{Answers, SMALL};
pub use fixed_keys::FixedKeys;
pub use observe::observe;
pub use origins::{Origin, cors};
pub use request_id::request_id;
pub use route_table::{Endpoint, RouteTable};

use std::convert::Infallible;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Instant;

use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderValue, header};
use axum::response::{IntoResponse, Response};
use axum::routing::Route;
use tower::Service;

use crate::allocator;
use crate::http::extract::sent_with;
use crate::http::headers::REQUEST_ID;
use crate::http::state::Shared;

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

    fn call(&mut self, request: Request) -> Self::Future {
        let began = Instant::now();
        let shared = Arc::clone(&self.shared);
        let id = request_id(request.headers());
        let is_read = request.method().is_safe();
        let matched = request.extensions().get::<MatchedPath>().map(MatchedPath::as_str);
        let endpoint = shared.routes.find(request.method(), matched, request.uri().path());
        let is_own_origin = origins::check(&shared.service.cors_origins, &request);
        let sent = sent_with(request.headers());
        // A pool's writer looks again. This is for the writes that have none.
        let is_given_up = !is_read
            && sent.given_up_at.is_some()
            && sent.is_given_up(shared.service.allocator.now());
        let mut route = self.route.clone();

        Box::pin(async move {
            let (mut call, body) = request.into_parts();
            let admitted = match is_own_origin {
                Ok(()) if is_given_up => Err(allocator::Error::GivenUp.into()),
                Ok(()) => shared.service.guard.admit(endpoint.access, &call).await,
                Err(problem) => Err(problem),
            };
            let mut response = match admitted {
                Ok(caller) => {
                    let role = caller.as_ref().map(|caller| caller.grant.role);
                    let reader = caller.as_ref().filter(|key| is_read && key.id.is_some()).cloned();
                    if let Some(caller) = caller {
                        call.extensions.insert(caller);
                    }
                    let answer = route.call(Request::from_parts(call, body)).await?;
                    match shared.service.guard.readmit(reader.as_ref()).await {
                        Ok(()) => shared.answers.admit(answer, role, is_read),
                        Err(problem) => problem.into_response(),
                    }
                }
                Err(problem) => problem.into_response(),
            };
            observe(&shared.service.metrics, endpoint, &id, &response, began.elapsed());
            let headers = response.headers_mut();
            headers.insert(REQUEST_ID, id);
            if is_read {
                headers
                    .entry(header::CACHE_CONTROL)
                    .or_insert(HeaderValue::from_static("no-store"));
                headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
            }
            Ok(response)
        })
    }
}
