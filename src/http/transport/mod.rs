//! Accepts connections, bounds their number, and winds them down.

mod connection;
mod listener;
mod socket;

pub use connection::ConnectionLimits;
pub use listener::{bind, listen};

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::work;
use axum::Router;
use axum::http::{HeaderMap, HeaderValue, header};
use tokio::net::TcpListener;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

/// How long open connections have, once the port is closed, to send one more call or to leave. A
/// proxy that keeps idle ones for less than this never has one closed under a call.
const LAST_CALL: Duration = Duration::from_millis(1500);
/// How long calls under way have to finish at shutdown.
const FINISH: Duration = Duration::from_secs(20);

/// How far a shutdown has come.
#[derive(Debug, Default)]
pub struct Shutdown {
    /// Readiness fails, and all else goes on as before.
    pub draining: AtomicBool,
    /// Each answer now ends its connection. Any earlier, and clients would be making new
    /// connections all the time just as the port closes.
    port_closed: AtomicBool,
    /// Ends the calls that wait for something to happen.
    pub stop_waiting: CancellationToken,
}

impl Shutdown {
    /// Says in an answer that its connection is about to end, or a client might send a call into it.
    pub(in crate::http) fn announce_close(&self, headers: &mut HeaderMap, body_is_unread: bool) {
        if body_is_unread || self.port_closed.load(Ordering::Relaxed) {
            headers.insert(header::CONNECTION, HeaderValue::from_static("close"));
        }
    }
}

/// Serves until `stop` completes, then finishes the calls that it has accepted.
pub async fn serve(
    listener: TcpListener,
    router: Router,
    limits: ConnectionLimits,
    shutdown: &Shutdown,
    stop: impl Future<Output = ()>,
) {
    let connections = TaskTracker::new();
    let closing = CancellationToken::new();
    let start = |stream, closing: &CancellationToken, permit: Option<OwnedSemaphorePermit>| {
        let talk = connection::serve(stream, router.clone(), limits, closing.child_token());
        connections.spawn(async move { (work::metered_connection(talk).await, permit) });
    };
    let room = Arc::new(Semaphore::new(limits.most));
    let accepting = async {
        let mut crowded = closing.child_token();
        loop {
            let Ok(Ok(permit)) = timeout(limits.headers, Arc::clone(&room).acquire_owned()).await
            else {
                // Idle connections may stay for minutes, but not while they keep others out.
                std::mem::replace(&mut crowded, closing.child_token()).cancel();
                continue;
            };
            match listener.accept().await {
                Ok((stream, _)) => start(stream, &crowded, Some(permit)),
                Err(error) => {
                    // Usually the process is out of file descriptors, until a connection ends.
                    tracing::warn!(%error, "cannot accept a connection");
                    sleep(Duration::from_millis(100)).await;
                }
            }
        }
    };
    tokio::select! {
        () = accepting => {}
        () = stop => {}
    }
    match listener::close(listener) {
        Ok(queued) => queued.into_iter().for_each(|stream| start(stream, &closing, None)),
        Err(error) => tracing::warn!(%error, "cannot serve the last connections"),
    }
    shutdown.port_closed.store(true, Ordering::Relaxed);
    shutdown.stop_waiting.cancel();

    connections.close();
    if timeout(LAST_CALL, connections.wait()).await.is_err() {
        closing.cancel();
        if timeout(FINISH, connections.wait()).await.is_err() {
            tracing::warn!(
                connections = connections.len(),
                "closing connections that did not finish"
            );
        }
    }
}
