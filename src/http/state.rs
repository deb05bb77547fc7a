//! What every handler shares.

use std::sync::Arc;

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

pub type App = axum::extract::State<Arc<Shared>>;
