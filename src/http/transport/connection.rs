//! One connection: how long it may be silent, and how it ends.

use std::io;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::Router;
use axum::http::{HeaderValue, header};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Sleep, sleep, timeout};
use tokio_io_timeout::TimeoutWriter;
use tokio_util::sync::CancellationToken;
use tower::Service;

use super::Shutdown;
use super::body::Unread;
use super::socket::Socket;

/// Also the limit on a call's headers.
const BUFFER_BYTES: usize = 64 << 10;
/// How long a client may leave an answer unread.
const WRITE_TIMEOUT: Duration = Duration::from_secs(30);

#[derive(Debug, Clone, Copy)]
pub struct ConnectionLimits {
    /// Further ones wait in the kernel's queue.
    pub most: usize,
    /// How long a connection may stay open between calls.
    pub idle: Duration,
    /// How long a call's headers may take from their first byte, or from a connection's start.
    pub headers: Duration,
}

pub async fn serve(
    mut stream: TcpStream,
    router: Router,
    limits: ConnectionLimits,
    shutdown: Arc<Shutdown>,
    closing: CancellationToken,
) {
    // Failing here only costs latency.
    let _ = stream.set_nodelay(true);
    // Until further notice, closing is a reset. Over HTTP/1.0 nothing else tells an export that
    // was cut short, by a failure or by the end of this process, from a whole one.
    let _ = stream.set_zero_linger();
    if let Err(error) = exchange(&mut stream, router, limits, &shutdown, closing).await {
        tracing::debug!(%error, "connection ended");
        let between_answers = error.is_parse() || error.is_timeout() || is_late(&error);
        if !between_answers {
            return;
        }
    }
    let _ = timeout(Duration::from_secs(5), close(stream)).await;
}

async fn exchange(
    stream: &mut TcpStream,
    router: Router,
    limits: ConnectionLimits,
    shutdown: &Shutdown,
    closing: CancellationToken,
) -> hyper::Result<()> {
    let (progress, unread) = (&Activity::default(), &Unread::default());
    let socket = &Socket::new(stream);
    let service = service_fn(|request: hyper::Request<_>| {
        progress.advance();
        // A write is decided whether or not its caller stays.
        let is_read = request.method().is_safe();
        let answer = router.clone().call(request.map(|body| unread.watch(body)));
        async move {
            let Ok(mut answer) = tokio::select! {
                biased;
                answer = answer => answer,
                () = socket.left(), if is_read => {
                    return Err(io::Error::from(io::ErrorKind::ConnectionReset));
                }
            };
            progress.advance();
            // Unless it is told, a client might send a call into a connection that is about to end.
            if unread.remains() || shutdown.port_closed.load(Ordering::Relaxed) {
                answer.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
            }
            Ok(answer)
        }
    });
    let mut writer = TimeoutWriter::new(socket);
    writer.set_timeout(Some(WRITE_TIMEOUT));
    let reader = HeaderTimeout {
        reader: socket,
        progress,
        limit: limits.headers,
        begun: Some(0),
        timer: None,
    };
    let both = pin!(tokio::io::join(reader, writer));
    let mut connection = pin!(
        http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(limits.idle)
            // A client may close its side once it has sent its call.
            .half_close(true)
            .max_buf_size(BUFFER_BYTES)
            .writev(false)
            .serve_connection(TokioIo::new(both), service)
    );
    tokio::select! {
        biased;
        ended = connection.as_mut() => ended,
        () = closing.cancelled() => {
            connection.as_mut().graceful_shutdown();
            connection.await
        }
    }
}

/// Closes in order, and discards what the client is still sending. Closing on unread bytes would
/// reset the connection, and a client refused early (413, 401) would never see why.
async fn close(mut stream: TcpStream) -> io::Result<()> {
    #[expect(deprecated, reason = "only a linger above zero blocks")]
    stream.set_linger(None)?;
    stream.shutdown().await?;
    let mut discarded = vec![0; 16 << 10];
    while timeout(Duration::from_millis(250), stream.read(&mut discarded)).await?? > 0 {}
    Ok(())
}

/// Counts the starts and ends of calls, so it is even between them.
#[derive(Default)]
struct Activity(AtomicU32);

impl Activity {
    fn advance(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    fn between_calls(&self) -> Option<u32> {
        Some(self.0.load(Ordering::Relaxed)).filter(|count| count.is_multiple_of(2))
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the headers did not arrive in time")]
struct Late;

fn is_late(error: &hyper::Error) -> bool {
    let cause = std::error::Error::source(error).and_then(|cause| cause.downcast_ref());
    cause
        .and_then(io::Error::get_ref)
        .is_some_and(<dyn std::error::Error + Send + Sync>::is::<Late>)
}

/// Fails a read once headers have begun and take too long. hyper's own timer starts as soon as
/// the last answer is out, so it cannot tell slow headers from an idle connection.
struct HeaderTimeout<'a, R> {
    reader: R,
    progress: &'a Activity,
    limit: Duration,
    /// The progress at which headers last began to arrive.
    begun: Option<u32>,
    /// Started only when they do not arrive in one piece.
    timer: Option<Pin<Box<Sleep>>>,
}

impl<R: AsyncRead + Unpin> AsyncRead for HeaderTimeout<'_, R> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let read = Pin::new(&mut self.reader).poll_read(context, buffer);
        let now = self.progress.between_calls();
        let limit = self.limit;
        if read.is_ready() && self.begun != now {
            (self.begun, self.timer) = (now, None);
        } else if read.is_pending() && now.is_some() && self.begun == now {
            ready!(self.timer.get_or_insert_with(|| Box::pin(sleep(limit))).as_mut().poll(context));
            return Poll::Ready(Err(io::Error::new(io::ErrorKind::TimedOut, Late)));
        }
        read
    }
}
