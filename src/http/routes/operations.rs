//! The routes for load balancers, monitoring and tools.

use std::sync::atomic::Ordering;

use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::reply::{self, Code, Problem, Reply};
use crate::http::state::App;

#[derive(Serialize, ToSchema)]
struct Health {
    #[schema(example = "ok")]
    status: &'static str,
}

const OK: Health = Health { status: "ok" };

/// Check that the process is alive
#[utoipa::path(
    get, path = "/healthz", tag = "operations",
    responses((status = 200, description = "Alive.", body = Health)),
)]
pub async fn check_health() -> Reply {
    reply::ok(&OK)
}

/// Check that this replica can take calls
#[utoipa::path(
    get, path = "/readyz", tag = "operations",
    responses((status = 200, description = "The database answers, and no shutdown has begun.", body = Health)),
)]
pub async fn check_readiness(app: App) -> Reply {
    if app.shutdown.draining.load(Ordering::Relaxed) {
        return Err(Problem::new(
            Code::ShuttingDown,
            "this replica is finishing its calls; use another",
        ));
    }
    app.allocator.ping().await?;
    reply::ok(&OK)
}

/// Read the metrics
#[utoipa::path(
    get, path = "/metrics", tag = "operations",
    responses((
        status = 200, description = "For Prometheus.",
        body = String, content_type = "application/openmetrics-text",
    )),
)]
pub async fn get_metrics(app: App) -> Reply {
    let text = app.metrics.encode().map_err(Problem::internal)?;
    Ok(reply::document("application/openmetrics-text; version=1.0.0; charset=utf-8", text))
}

/// Read this document
#[utoipa::path(
    get, path = "/openapi.yaml", tag = "operations",
    responses((status = 200, description = "OpenAPI 3.1.", body = Object, content_type = "application/yaml")),
)]
pub async fn get_openapi(app: App) -> Response {
    reply::document("application/yaml", app.0.openapi.clone())
}
