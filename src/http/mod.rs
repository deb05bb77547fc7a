//! The HTTP interface: routes, wire types, access, problem responses and the operator's page.

mod access;
mod answers;
mod api;
mod connection;
mod extract;
mod gate;
mod listener;
mod origins;
mod page;
mod problem;
mod reply;
mod routes;
mod server;

use std::sync::Arc;

use axum::Router;
use tokio::sync::Semaphore;

pub use access::{Keys, Protection};
pub use connection::ConnectionLimits;
pub use extract::parse_json;
pub use listener::listen;
pub use origins::Origin;
pub use routes::stats::Hindsight;
pub use server::{Shutdown, serve};

use self::answers::Answers;
use self::api::RouteTable;
use self::problem::{Code, Problem};
use crate::allocator::Allocator;
use crate::metrics::Metrics;

/// What the routes need from whoever starts the service.
pub struct Service {
    pub allocator: Arc<Allocator>,
    pub metrics: Arc<Metrics>,
    pub protection: Protection,
    pub cors_origins: Vec<Origin>,
    pub shutdown: Arc<Shutdown>,
}

/// What every handler shares.
struct Shared {
    service: Service,
    routes: RouteTable,
    openapi: String,
    /// Bytes of large bodies that may be in memory at once.
    body_budget: Arc<Semaphore>,
    answers: Answers,
}

type App = axum::extract::State<Arc<Shared>>;

/// The OpenAPI document, as YAML.
pub fn openapi() -> anyhow::Result<String> {
    Ok(routes::all().finish().1.to_yaml()?)
}

pub fn router(service: Service) -> anyhow::Result<Router> {
    let (router, document, table) = routes::all().finish();
    let cors = origins::cors(&service.cors_origins);
    let body_budget = Arc::new(Semaphore::new(extract::BODY_BUDGET));
    let shared = Arc::new(Shared {
        service,
        routes: table,
        openapi: document.to_yaml()?,
        body_budget,
        answers: Answers::default(),
    });

    let router = router
        .fallback(async || Problem::new(Code::NotFound, "there is no such route; /docs lists them"))
        .method_not_allowed_fallback(async || {
            Problem::new(Code::MethodNotAllowed, "the Allow header lists this route's methods")
        })
        .layer(gate::layer(Arc::clone(&shared)))
        .with_state(shared);
    Ok(match cors {
        Some(cors) => router.layer(cors),
        None => router,
    })
}
