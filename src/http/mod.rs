//! The HTTP interface: routes, wire types, access and problem responses.
//!
//! `server` accepts a `connection`. Each call on it passes the `gate`, which finds it in the
//! `route_table` and checks its `origins` and `access`. One of the `routes` then reads it with
//! `extract`, asks the allocator, and gives a `reply` or a `problem`.

mod access;
mod answers;
mod api;
mod connection;
mod extract;
mod fixed_keys;
mod gate;
mod headers;
mod listener;
mod observe;
mod openapi;
mod origins;
mod problem;
mod reply;
mod request_id;
mod route_table;
mod routes;
mod server;
mod state;

use std::sync::Arc;

use axum::Router;

pub use access::{Guard, Protection};
pub use connection::ConnectionLimits;
pub use extract::parse_json;
pub use fixed_keys::FixedKeys;
pub use listener::{bind, listen};
pub use origins::Origin;
pub use server::{Shutdown, serve};
pub use state::Service;

use self::answers::Answers;
use self::problem::{Code, Problem};
use self::state::Shared;

/// The OpenAPI document, as YAML.
pub fn openapi() -> anyhow::Result<String> {
    openapi::yaml::write(&routes::all().finish().1)
}

pub fn router(service: Service) -> anyhow::Result<Router> {
    let (router, document, table) = routes::all().finish();
    let cors = origins::cors(&service.cors_origins);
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
