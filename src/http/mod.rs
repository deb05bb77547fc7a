//! The HTTP interface: routes, wire types, access and problem responses.
//!
//! `transport` accepts a connection. Each call on it passes the `gate`, which checks its origin and
//! its key. One of the `routes` then reads it with `extract`, asks the allocator, and gives a `reply`.

mod api;
mod extract;
mod gate;
mod headers;
mod openapi;
mod reply;
mod routes;
mod state;
mod transport;

use std::sync::Arc;

use axum::Router;

pub use extract::parse_json;
pub use gate::{FixedKeys, Guard, Origin, Protection};
pub use state::Service;
pub use transport::{ConnectionLimits, Shutdown, bind, listen, serve};

use self::gate::Answers;
use self::reply::{Code, Problem};
use self::state::Shared;

/// The OpenAPI document, as YAML.
pub fn openapi() -> anyhow::Result<String> {
    openapi::yaml::write(&routes::all().finish().1)
}

pub fn router(service: Service) -> anyhow::Result<Router> {
    let (router, document, table) = routes::all().finish();
    let cors = gate::cors(&service.cors_origins);
    let shared = Arc::new(Shared {
        service,
        routes: table,
        openapi: openapi::yaml::write(&document)?,
        body_budget: extract::BodyBudget::default(),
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
