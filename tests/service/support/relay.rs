//! A TCP relay between a replica and PostgreSQL, which fails on request.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

use parking_lot::Mutex;

use super::eventually;

/// The start of a `bytea[]`, which only an append sends. Its text is not sent again once prepared.
pub const APPEND: &[u8] = &[0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 17];
/// The start of an `integer[]` with one element, which is how the server names the append that it took.
const APPENDED: &[u8] = &[0, 0, 0, 23, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 4];

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    None,
    /// Connections stay open, and nothing gets through.
    Silence,
    /// As `Silence`, and the end of a connection is lost too.
    Partition,
    /// The server's next report of an append is dropped, with its connection. Happens once.
    LoseAcknowledgement,
    /// What the replica sends with these bytes in it waits until the fault is changed.
    Delay(&'static [u8]),
    /// It waits for half a second.
    Slow(&'static [u8]),
}

pub struct Relay {
    pub port: u16,
    fault: Arc<Mutex<Fault>>,
    accepted: Arc<AtomicUsize>,
    delayed: Arc<AtomicUsize>,
}

impl Relay {
    pub fn to(target: u16) -> Self {
        Self::between(0, target)
    }

    pub fn between(port: u16, target: u16) -> Self {
        let listener = TcpListener::bind(("127.0.0.1", port)).unwrap();
        let relay = Self {
            port: listener.local_addr().unwrap().port(),
            fault: Arc::new(Mutex::new(Fault::None)),
            accepted: Arc::default(),
            delayed: Arc::default(),
        };
        let (fault, accepted) = (Arc::clone(&relay.fault), Arc::clone(&relay.accepted));
        let delayed = Arc::clone(&relay.delayed);
        thread::spawn(move || -> io::Result<()> {
            for near in listener.incoming().take(1000) {
                accepted.fetch_add(1, SeqCst);
                let (near, far) = (near?, TcpStream::connect(("127.0.0.1", target))?);
                for (from, to, is_answer) in
                    [(near.try_clone()?, far.try_clone()?, false), (far, near, true)]
                {
                    let (fault, delayed) = (Arc::clone(&fault), Arc::clone(&delayed));
                    thread::spawn(move || pump(from, to, is_answer, &fault, &delayed));
                }
            }
            Ok(())
        });
        relay
    }

    /// How many connections it has taken so far.
    pub fn accepted(&self) -> usize {
        self.accepted.load(SeqCst)
    }

    /// How many messages `Fault::Delay` has held back so far.
    pub fn delayed(&self) -> usize {
        self.delayed.load(SeqCst)
    }

    pub fn set(&self, fault: Fault) {
        *self.fault.lock() = fault;
    }
}

fn contains(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

fn pump(
    mut from: TcpStream,
    mut to: TcpStream,
    is_answer: bool,
    fault: &Mutex<Fault>,
    delayed: &AtomicUsize,
) -> io::Result<()> {
    let mut buffer = vec![0; 1 << 16];
    while let Ok(length @ 1..) = from.read(&mut buffer) {
        let bytes = &buffer[..length];
        let is_delayed = || matches!(*fault.lock(), Fault::Delay(mark) if contains(bytes, mark));
        if is_delayed() {
            delayed.fetch_add(1, SeqCst);
            eventually("the delay ends", || !is_delayed());
        }
        if matches!(*fault.lock(), Fault::Slow(mark) if contains(bytes, mark)) {
            thread::sleep(std::time::Duration::from_millis(500));
        }
        let mut fault = fault.lock();
        match *fault {
            Fault::Silence | Fault::Partition => {}
            Fault::LoseAcknowledgement if is_answer && contains(bytes, APPENDED) => {
                *fault = Fault::None;
                break;
            }
            _ => to.write_all(bytes)?,
        }
    }
    // The other direction's thread keeps the socket open.
    if *fault.lock() == Fault::Partition { Ok(()) } else { to.shutdown(Shutdown::Both) }
}
