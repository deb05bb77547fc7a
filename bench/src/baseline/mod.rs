//! The baselines, behind the product's stack: axum on hyper, mimalloc and `TCP_NODELAY`. They
//! have none of its access checks, timeouts, metrics or request ids.

mod openings;
mod postgres;
mod redis;

use std::sync::Arc;

use anyhow::Result;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::routing::post;
use axum::{Json, Router};
use hyper::server::conn::http1;
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use serde::{Deserialize, Serialize};
use tokio::net::TcpListener;
use uuid::Uuid;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Kind {
    Bare,
    Redis,
    Postgres,
    Pooled,
    Gaps,
    FreeSlots,
}

enum Backend {
    Bare,
    Redis(redis::Backend),
    Postgres(postgres::Backend),
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Window {
    first: i32,
    last: i32,
}

#[derive(Deserialize)]
struct Wanted {
    window: Window,
}

#[derive(Serialize)]
struct Booking {
    id: Uuid,
    pool: String,
    status: &'static str,
    window: Window,
    slot: Option<i32>,
}

pub fn run(kind: Kind, url: &str) -> Result<()> {
    tokio::runtime::Runtime::new()?.block_on(async {
        let booking = |backend| {
            Router::new()
                .route("/v1/pools/{pool}/requests", post(book))
                .with_state(Arc::new(backend))
        };
        let router = match kind {
            Kind::Bare => booking(Backend::Bare),
            Kind::Redis => booking(Backend::Redis(redis::Backend::fill(url).await?)),
            Kind::Postgres => {
                booking(Backend::Postgres(postgres::Backend::fill(url, false).await?))
            }
            Kind::Pooled => booking(Backend::Postgres(postgres::Backend::fill(url, true).await?)),
            Kind::Gaps => openings::router(url, false).await?,
            Kind::FreeSlots => openings::router(url, true).await?,
        };
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        println!("listening on http://{}", listener.local_addr()?);
        loop {
            let (stream, _) = listener.accept().await?;
            stream.set_nodelay(true)?;
            let service = TowerToHyperService::new(router.clone());
            tokio::spawn(
                http1::Builder::new().writev(false).serve_connection(TokioIo::new(stream), service),
            );
        }
    })
}

async fn book(
    State(backend): State<Arc<Backend>>,
    Path(pool): Path<String>,
    Json(Wanted { window }): Json<Wanted>,
) -> Result<(StatusCode, Json<Booking>), (StatusCode, String)> {
    // Ordered by time, which is kindest to an index.
    let id = Uuid::now_v7();
    let slot = match &*backend {
        Backend::Bare => Ok(Some(window.first)),
        Backend::Redis(redis) => redis.book(id, window).await,
        Backend::Postgres(postgres) => Box::pin(postgres.book(id, window)).await,
    };
    let slot = slot.map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, format!("{error:#}")))?;
    let status = if slot.is_some() { "assigned" } else { "unmatched" };
    Ok((StatusCode::CREATED, Json(Booking { id, pool, status, window, slot })))
}
