//! What every handler shares.

use std::convert::Infallible;
use std::ops::Deref;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;

use super::extract::BodyBudget;
use super::gate::{Answers, Guard, Origin, RouteTable};
use super::transport::Shutdown;
use crate::allocator::Allocator;
use crate::metrics::Metrics;

/// What the routes need from whoever starts the service.
pub struct Service {
    pub allocator: Arc<Allocator>,
    pub metrics: Arc<Metrics>,
    pub guard: Guard,
    pub cors_origins: Vec<Origin>,
    pub shutdown: Arc<Shutdown>,
}

pub struct Shared {
    pub service: Service,
    pub routes: RouteTable,
    pub openapi: String,
    pub body_budget: BodyBudget,
    pub answers: Answers,
}

/// How a handler gets at the service.
pub struct App(pub Arc<Shared>);

impl Deref for App {
    type Target = Service;

    fn deref(&self) -> &Service {
        &self.0.service
    }
}

impl FromRequestParts<Arc<Shared>> for App {
    type Rejection = Infallible;

    async fn from_request_parts(_: &mut Parts, shared: &Arc<Shared>) -> Result<Self, Infallible> {
        Ok(Self(Arc::clone(shared)))
    }
}
