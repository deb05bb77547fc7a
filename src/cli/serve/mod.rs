//! `slotflip serve`

mod container;
mod demo;
mod logging;
mod protection;
mod webhook;

use std::io::Write;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::builder::BoolishValueParser;
use clap::value_parser;
use futures_util::FutureExt;

use super::shared_flags::{DatabaseArg, ListenArg};
use crate::allocator::{Allocator, Quotas};
use crate::http::{self, ConnectionLimits, Guard, Origin, Service, Shutdown};
use crate::keys::Keyring;
use crate::metrics::Metrics;
use crate::pool::limits;
use crate::webhooks::Dispatcher;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slotflip serve --demo
  SLOTFLIP_ADMIN_KEYS=$(openssl rand -hex 24) slotflip serve --listen 0.0.0.0:8080

Keys come from SLOTFLIP_ADMIN_KEYS and SLOTFLIP_BOOKING_KEYS, separated by commas, or from the
files named above. Without any, the service answers only on this machine. The secret
for webhooks comes from SLOTFLIP_WEBHOOK_SECRET, or from its file.")]
pub struct Args {
    #[command(flatten)]
    address: ListenArg,
    #[command(flatten)]
    database: DatabaseArg,
    /// Add a sample practice, a clinic's week and the paper's tight instance
    #[arg(long, env = "SLOTFLIP_DEMO", value_parser = BoolishValueParser::new())]
    demo: bool,
    /// Let pages of this origin call the service; may be repeated
    #[arg(long, env = "SLOTFLIP_CORS_ORIGIN", value_name = "URL")]
    #[arg(value_delimiter = ',')]
    cors_origin: Vec<Origin>,
    #[command(flatten)]
    protection: protection::Args,
    #[command(flatten)]
    webhook: webhook::Args,
    #[command(flatten)]
    logging: logging::Args,
    /// How many requests may wait for one pool before the answer is 503
    #[arg(long, env = "SLOTFLIP_QUEUE_LIMIT", value_name = "N", default_value_t = 50_000)]
    #[arg(value_parser = value_parser!(u32).range(1..=1_000_000))]
    queue_limit: u32,
    /// How many connections may be open; further ones wait
    #[arg(long, env = "SLOTFLIP_MAX_CONNECTIONS", value_name = "N", default_value_t = 4096)]
    #[arg(value_parser = value_parser!(u32).range(1..=1_000_000))]
    max_connections: u32,
    /// A pool with this many events takes only those that end something, such as a cancel
    #[arg(long, env = "SLOTFLIP_MAX_EVENTS", value_name = "N", default_value_t = limits::EVENTS)]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(limits::EVENTS)))]
    max_events: u32,
    /// The memory for loaded pools and their statistics [default: 1024, or a third of the
    /// container's limit if that is less]
    #[arg(long, env = "SLOTFLIP_CACHE_MB", value_name = "MB")]
    cache_mb: Option<u32>,
    /// How long a call's headers may take to arrive
    #[arg(long, env = "SLOTFLIP_HEADER_SECONDS", value_name = "SECONDS", default_value_t = 10)]
    #[arg(value_parser = value_parser!(u16).range(1..))]
    header_seconds: u16,
    /// How long a connection may be idle; keep it above the load balancer's own limit
    #[arg(long, env = "SLOTFLIP_IDLE_SECONDS", value_name = "SECONDS", default_value_t = 620)]
    #[arg(value_parser = value_parser!(u16).range(1..))]
    idle_seconds: u16,
    /// How long to keep serving after SIGTERM, with /readyz failing
    #[arg(long, env = "SLOTFLIP_DRAIN_SECONDS", value_name = "SECONDS", default_value_t = 2)]
    drain_seconds: u16,
}

pub fn run(args: Args) -> Result<()> {
    args.logging.start();
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    if std::env::var_os("TOKIO_WORKER_THREADS").is_none() {
        runtime.worker_threads(workers());
    }
    runtime.enable_all().build()?.block_on(serve(args))
}

/// One core is left for commits and statistics. With a worker on each, workers lose their core in
/// mid-call, and spend more on waking each other than the extra one gains.
fn workers() -> usize {
    std::thread::available_parallelism().map_or(1, |cores| (cores.get() - 1).max(1))
}

async fn serve(args: Args) -> Result<()> {
    let address = args.address.listen;
    let protection = args.protection.resolve(address)?;
    let receiver = args.webhook.resolve()?;
    let mut stop_signal = pin!(stop_signal(Duration::from_secs(args.drain_seconds.into()))?);
    let cannot_listen = || format!("cannot listen on {address}");
    let socket = http::bind(address).with_context(cannot_listen)?;

    let metrics = Arc::new(Metrics::new());
    // Opening can wait minutes for another replica's migration.
    let store = tokio::select! {
        store = args.database.open(Arc::clone(&metrics)) => Arc::new(store?),
        _ = &mut stop_signal => return Ok(()),
    };
    let quotas = Quotas {
        queue_limit: args.queue_limit as usize,
        cache_bytes: args.cache_mb.map_or_else(container::default_cache_bytes, |mb| {
            (mb as usize).saturating_mul(1 << 20)
        }),
        most_events: args.max_events,
    };
    let clock = Box::new(|| jiff::Timestamp::now().into());
    let allocator = Allocator::new(Arc::clone(&store), clock, quotas, Arc::clone(&metrics));
    let keyring =
        Arc::new(Keyring::load(Arc::clone(&store)).await.context("cannot read the keys")?);
    let webhooks = match receiver {
        Some(receiver) => {
            let allocator = Arc::clone(&allocator);
            let metrics = Arc::clone(&metrics);
            Dispatcher { receiver, store, allocator, metrics }.start().await?.left_future()
        }
        None => std::future::pending().right_future(),
    };
    if args.demo {
        demo::add(&allocator).await.context("cannot add the demo pools")?;
    }

    let shutdown = Arc::new(Shutdown::default());
    let router = http::router(Service {
        allocator: Arc::clone(&allocator),
        metrics,
        guard: Guard::new(protection, Arc::clone(&keyring)),
        cors_origins: args.cors_origin,
        shutdown: Arc::clone(&shutdown),
    })?;
    let limits = ConnectionLimits {
        most: args.max_connections as usize,
        idle: Duration::from_secs(args.idle_seconds.into()),
        headers: Duration::from_secs(args.header_seconds.min(args.idle_seconds).into()),
    };
    let stop = async {
        let notice = stop_signal.await;
        tracing::info!("shutting down");
        shutdown.draining.store(true, Ordering::Relaxed);
        tokio::time::sleep(notice).await;
    };

    let listener = http::listen(socket).with_context(cannot_listen)?;
    let address = listener.local_addr()?;
    let cache_mb = quotas.cache_bytes >> 20;
    tracing::info!(%address, cache_mb, version = env!("CARGO_PKG_VERSION"), "ready");
    // Nobody has to be reading.
    let _ = writeln!(std::io::stdout(), "listening on http://{address}");
    tokio::select! {
        () = http::serve(listener, router, limits, &shutdown, stop) => {}
        superseded = allocator.run_maintenance() => return Err(superseded.into()),
        never = keyring.watch() => match never {},
        never = webhooks => match never {},
    }
    allocator.finish().await;
    tracing::info!("stopped");
    Ok(())
}

/// Waits for a signal to stop, and gives how long load balancers get to notice. A person
/// pressing Ctrl-C does not wait for them.
#[cfg(unix)]
fn stop_signal(notice: Duration) -> std::io::Result<impl Future<Output = Duration>> {
    use tokio::signal::unix::{SignalKind, signal};

    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => notice,
            _ = interrupt.recv() => Duration::ZERO,
        }
    })
}

#[cfg(windows)]
fn stop_signal(_notice: Duration) -> std::io::Result<impl Future<Output = Duration>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
        Duration::ZERO
    })
}
