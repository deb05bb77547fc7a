//! A connection's stream, which can also tell that its caller has left.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

use crate::work;

const LOOK_INTERVAL: Duration = Duration::from_millis(50);
/// Every answer starts with it.
const FIRST_BYTE: &[u8] = b"H";

#[derive(Clone, Copy, PartialEq)]
enum Output {
    BetweenAnswers,
    InAnswer,
    FirstByteSent,
}

pub struct Socket<'a>(Mutex<(&'a mut TcpStream, Output)>);

impl<'a> Socket<'a> {
    pub const fn new(stream: &'a mut TcpStream) -> Self {
        Self(Mutex::new((stream, Output::BetweenAnswers)))
    }

    /// Returns if the caller leaves while its answer is being made. One that has only closed its own
    /// side still reads. So the answer's first byte is sent ahead, which one that has left refuses.
    pub async fn left(&self) {
        loop {
            tokio::time::sleep(LOOK_INTERVAL).await;
            let (stream, output) = &mut *self.0.lock();
            let peeked = stream
                .poll_peek(&mut Context::from_waker(Waker::noop()), &mut ReadBuf::new(&mut [0]));
            if matches!(peeked, Poll::Ready(Err(_))) || !matches!(stream.take_error(), Ok(None)) {
                return;
            }
            if matches!(peeked, Poll::Ready(Ok(0)))
                && *output == Output::BetweenAnswers
                && stream.try_write(FIRST_BYTE).is_ok()
            {
                *output = Output::FirstByteSent;
            }
        }
    }
}

impl AsyncRead for &Socket<'_> {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0.lock().0).poll_read(context, buffer)
    }
}

impl AsyncWrite for &Socket<'_> {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        // A caller that reads fast never makes this wait, so megabytes can go in one turn.
        work::spend(bytes.len() / 16);
        let (stream, output) = &mut *self.0.lock();
        match std::mem::replace(output, Output::InAnswer) {
            Output::FirstByteSent if bytes.starts_with(FIRST_BYTE) => {
                Poll::Ready(Ok(FIRST_BYTE.len()))
            }
            _ => Pin::new(stream).poll_write(context, bytes),
        }
    }

    /// It is called once all that there is to send has been written.
    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        let output = &mut self.0.lock().1;
        if *output == Output::InAnswer {
            *output = Output::BetweenAnswers;
        }
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0.lock().0).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    use tokio::net::TcpListener;
    use tokio::time::timeout;

    use super::*;

    #[tokio::test]
    async fn sending_much_counts_as_long_work() {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let mut stream = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
        let socket = Socket::new(&mut stream);
        let send = |length| (&socket).write(&vec![0; length]).now_or_never();
        assert!(!work::is_reported(|| send(1 << 10)));
        assert!(work::is_reported(|| send(1 << 20)));
    }

    #[tokio::test]
    async fn a_caller_that_only_closed_its_side_gets_its_answer_and_one_that_left_is_noticed() {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let mut caller = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
        let mut stream = listener.accept().await.unwrap().0;
        let socket = Socket::new(&mut stream);
        caller.shutdown().await.unwrap();
        timeout(4 * LOOK_INTERVAL, socket.left()).await.unwrap_err();
        (&socket).write_all(b"HTTP").await.unwrap();
        (&socket).flush().await.unwrap();
        let mut answer = [0; 4];
        caller.read_exact(&mut answer).await.unwrap();
        assert_eq!(&answer, b"HTTP");

        drop(caller);
        timeout(Duration::from_secs(20), socket.left()).await.unwrap();
    }
}
