//! Accepts connections, bounds their number, and winds them down.

mod body;
mod connection;
mod listener;
mod socket;

pub use connection::ConnectionLimits;
pub use listener::{bind, listen};

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::Router;
use tokio::net::TcpListener;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::work;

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

/// Serves until `stop` completes, then finishes the calls that it has accepted.
pub async fn serve(
    listener: TcpListener,
    router: Router,
    limits: ConnectionLimits,
    shutdown: &Arc<Shutdown>,
    stop: impl Future<Output = ()>,
) {
    let connections = TaskTracker::new();
    let closing = CancellationToken::new();
    let start = |stream, closing: &CancellationToken, permit: Option<OwnedSemaphorePermit>| {
        let (shutdown, closing) = (Arc::clone(shutdown), closing.child_token());
        let talk = connection::serve(stream, router.clone(), limits, shutdown, closing);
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
