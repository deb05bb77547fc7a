//! Connects to whichever of the receiver's addresses answers. hyper's own connector would wait
//! for a silent one again at every new connection.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::future::BoxFuture;
use hyper::Uri;
use hyper_util::rt::TokioIo;
use parking_lot::Mutex;
use tokio::net::{TcpStream, lookup_host};

use crate::race::first_to_succeed;

#[derive(Clone, Default)]
pub struct Connector {
    worked_last: Arc<Mutex<Option<SocketAddr>>>,
}

impl Connector {
    async fn connect(&self, mut addresses: Vec<SocketAddr>) -> io::Result<TcpStream> {
        let preferred = *self.worked_last.lock();
        addresses.sort_by_key(|&address| Some(address) != preferred);
        let attempts = addresses.into_iter().map(TcpStream::connect).collect();
        let stream = first_to_succeed(attempts).await.map_err(io::Error::other)?;
        *self.worked_last.lock() = stream.peer_addr().ok();
        stream.set_nodelay(true)?;
        Ok(stream)
    }
}

impl tower::Service<Uri> for Connector {
    type Response = TokioIo<TcpStream>;
    type Error = io::Error;
    type Future = BoxFuture<'static, io::Result<Self::Response>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, url: Uri) -> Self::Future {
        let connector = self.clone();
        Box::pin(async move {
            let host = url.host().unwrap_or_default().trim_matches(['[', ']']);
            let usual_port = if url.scheme_str() == Some("https") { 443 } else { 80 };
            let addresses = lookup_host((host, url.port_u16().unwrap_or(usual_port))).await?;
            connector.connect(addresses.collect()).await.map(TokioIo::new)
        })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use tokio::net::TcpSocket;
    use tokio::time::timeout;

    use super::*;

    #[tokio::test]
    async fn a_silent_address_is_passed_over_and_then_tried_last() {
        let [silent, live] = [1, 8].map(|backlog| {
            let socket = TcpSocket::new_v4().unwrap();
            socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
            socket.listen(backlog).unwrap()
        });
        let addresses = [&silent, &live].map(|listener| listener.local_addr().unwrap());
        // Once its queue is full, the kernel no longer answers for it.
        let mut queued = Vec::new();
        for _ in 0..8 {
            queued.push(timeout(Duration::from_millis(20), TcpStream::connect(addresses[0])).await);
        }

        let connector = Connector::default();
        let reached =
            async || connector.connect(addresses.into()).await.unwrap().peer_addr().unwrap();
        assert_eq!(reached().await, addresses[1]);
        silent.accept().await.unwrap();
        assert_eq!(reached().await, addresses[1], "it began with the other again");
    }
}
