//! The listening socket.

use std::io;
use std::net::SocketAddr;

use tokio::net::{TcpListener, TcpSocket, TcpStream};

const BACKLOG: u32 = 1024;

/// Takes the address, and refuses connections until `listen`. A proxy then passes over a replica
/// that is still starting, instead of waiting for its answer.
pub fn bind(address: SocketAddr) -> io::Result<TcpSocket> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Windows this option would let two processes share the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    Ok(socket)
}

pub fn listen(socket: TcpSocket) -> io::Result<TcpListener> {
    socket.listen(BACKLOG)
}

/// Closes the port, and returns the connections that were still queued. Closing alone would reset
/// them, perhaps after their calls were sent, and a proxy may not send such a call again.
pub fn close(listener: TcpListener) -> io::Result<Vec<TcpStream>> {
    // Asked directly, since the runtime learns of a new connection a moment late.
    let listener = listener.into_std()?;
    let queued: Vec<_> = listener.incoming().take(BACKLOG as usize).map_while(Result::ok).collect();
    drop(listener);
    let adopt = |stream: std::net::TcpStream| {
        stream.set_nonblocking(true)?;
        TcpStream::from_std(stream)
    };
    queued.into_iter().map(adopt).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn closing_keeps_the_queued_connections_and_takes_no_more() {
        let listener = listen(bind(([127, 0, 0, 1], 0).into()).unwrap()).unwrap();
        let address = listener.local_addr().unwrap();
        let queued = std::net::TcpStream::connect(address).unwrap();

        let kept: Vec<_> =
            close(listener).unwrap().iter().map(|s| s.peer_addr().unwrap()).collect();
        assert_eq!(kept, [queued.local_addr().unwrap()]);
        assert!(std::net::TcpStream::connect(address).is_err());
    }
}
