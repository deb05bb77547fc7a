//! Accepts connections, bounds their number and their silences, and winds them down.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{sleep, timeout};
use tokio_io_timeout::TimeoutWriter;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::listener;

/// Also the limit on a call's headers.
const BUFFER_BYTES: usize = 64 << 10;
/// How long a client may leave an answer unread.
const WRITE_TIMEOUT: Duration = Duration::from_secs(30);
/// How long open connections have, once the port is closed, to send one more call or to leave. A
/// proxy that keeps idle ones for less than this never has one closed under a call.
const LAST_CALL: Duration = Duration::from_millis(1500);
/// How long calls under way have to finish at shutdown.
const FINISH: Duration = Duration::from_secs(20);

#[derive(Debug, Clone, Copy)]
pub struct ConnectionLimits {
    /// Further ones wait in the kernel's queue.
    pub most: usize,
    /// How long a connection may take, from its start or its last answer, to send a call's headers.
    pub idle: Duration,
}

/// How far a shutdown has come.
#[derive(Debug, Default)]
pub struct Shutdown {
    /// Readiness fails, and all else goes on as before.
    pub draining: AtomicBool,
    /// Each answer now ends its connection. Any earlier, and clients would be making new
    /// connections all the time just as the port closes.
    pub(super) port_closed: AtomicBool,
}

/// Serves until `stop` completes, then finishes the calls that it has accepted.
pub async fn serve(
    listener: TcpListener,
    router: Router,
    limits: ConnectionLimits,
    shutdown: &Shutdown,
    stop: impl Future<Output = ()>,
) {
    let (connections, closing) = (TaskTracker::new(), CancellationToken::new());
    let start = |stream, permit: Option<OwnedSemaphorePermit>| {
        let talk = converse(stream, router.clone(), limits.idle, closing.child_token());
        connections.spawn(async move { (talk.await, permit) });
    };
    let room = Arc::new(Semaphore::new(limits.most));
    let accepting = async {
        while let Ok(permit) = Arc::clone(&room).acquire_owned().await {
            match listener.accept().await {
                Ok((stream, _)) => start(stream, Some(permit)),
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
        Ok(queued) => queued.into_iter().for_each(|stream| start(stream, None)),
        Err(error) => tracing::warn!(%error, "cannot serve the last connections"),
    }
    shutdown.port_closed.store(true, Ordering::Relaxed);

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

async fn converse(
    mut stream: TcpStream,
    router: Router,
    idle: Duration,
    closing: CancellationToken,
) {
    // Failing here only costs latency.
    let _ = stream.set_nodelay(true);
    {
        let mut writer = TimeoutWriter::new(&mut stream);
        writer.set_timeout(Some(WRITE_TIMEOUT));
        let writer = pin!(writer);
        let mut connection = pin!(
            http1::Builder::new()
                .timer(TokioTimer::new())
                .header_read_timeout(idle)
                .max_buf_size(BUFFER_BYTES)
                .writev(false)
                .serve_connection(TokioIo::new(writer), TowerToHyperService::new(router))
        );
        let ended = tokio::select! {
            biased;
            ended = connection.as_mut() => ended,
            () = closing.cancelled() => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        };
        if let Err(error) = ended {
            tracing::debug!(%error, "connection ended");
        }
    }
    let _ = timeout(Duration::from_secs(5), linger(stream)).await;
}

/// Discards what the client is still sending. Closing on unread bytes would reset the
/// connection, and a client refused early (413, 401) would never see why.
async fn linger(mut stream: TcpStream) -> std::io::Result<()> {
    stream.shutdown().await?;
    let mut discarded = vec![0; 16 << 10];
    while timeout(Duration::from_millis(250), stream.read(&mut discarded)).await?? > 0 {}
    Ok(())
}
