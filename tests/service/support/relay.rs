//! A TCP relay between a replica and PostgreSQL, which fails on request.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;

use parking_lot::Mutex;

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    None,
    /// Connections stay open, and nothing gets through.
    Silence,
    /// The server's next report of an insert is dropped, with its connection. Happens once.
    LoseAcknowledgement,
}

pub struct Relay {
    pub port: u16,
    fault: Arc<Mutex<Fault>>,
}

impl Relay {
    pub fn to(target: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay = Self {
            port: listener.local_addr().unwrap().port(),
            fault: Arc::new(Mutex::new(Fault::None)),
        };
        let fault = Arc::clone(&relay.fault);
        thread::spawn(move || -> io::Result<()> {
            for near in listener.incoming().take(1000) {
                let (near, far) = (near?, TcpStream::connect(("127.0.0.1", target))?);
                for (from, to) in [(near.try_clone()?, far.try_clone()?), (far, near)] {
                    let fault = Arc::clone(&fault);
                    thread::spawn(move || pump(from, to, &fault));
                }
            }
            Ok(())
        });
        relay
    }

    pub fn set(&self, fault: Fault) {
        *self.fault.lock() = fault;
    }
}

fn pump(mut from: TcpStream, mut to: TcpStream, fault: &Mutex<Fault>) -> io::Result<()> {
    let mut buffer = vec![0; 1 << 16];
    while let Ok(length @ 1..) = from.read(&mut buffer) {
        let (bytes, mut fault) = (&buffer[..length], fault.lock());
        match *fault {
            Fault::Silence => {}
            Fault::LoseAcknowledgement if bytes.windows(10).any(|tag| tag == b"INSERT 0 1") => {
                *fault = Fault::None;
                break;
            }
            _ => to.write_all(bytes)?,
        }
    }
    to.shutdown(Shutdown::Both)
}
