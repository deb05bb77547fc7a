//! A receiver of webhooks that answers for each pool as a test tells it to.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use parking_lot::Mutex;
use serde_json::Value;

use crate::support::eventually;

#[derive(Clone, Debug)]
pub struct Attempt {
    pub request_line: String,
    pub headers: HashMap<String, String>,
    pub body: String,
    pub message: Value,
}

#[derive(Default)]
struct State {
    attempts: Vec<Attempt>,
    /// By pool; 204 for the rest. With `None`, the answer is held back.
    statuses: HashMap<String, Option<u16>>,
    manner: Manner,
}

/// How it answers, whatever the pool.
#[derive(Clone, Copy)]
pub struct Manner {
    /// Each ends with a line break.
    pub headers: &'static str,
    pub delay: Duration,
    /// How long the connection then stays open, with nothing more read from it.
    pub linger: Duration,
}

impl Default for Manner {
    fn default() -> Self {
        let headers = "Location: /elsewhere\r\nConnection: close\r\n";
        Self { headers, delay: Duration::ZERO, linger: Duration::ZERO }
    }
}

pub struct Receiver {
    pub url: String,
    state: Arc<Mutex<State>>,
}

impl Receiver {
    pub fn start() -> Self {
        Self::start_behind("http", |stream| stream)
    }

    /// `wrap` puts the `scheme`'s protocol around each connection.
    pub fn start_behind<S: Read + Write + Send + 'static>(
        scheme: &str,
        wrap: impl Fn(TcpStream) -> S + Send + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("{scheme}://{}/hook?token=in-the-url", listener.local_addr().unwrap());
        let state = Arc::<Mutex<State>>::default();
        let shared = Arc::clone(&state);
        thread::spawn(move || {
            for stream in listener.incoming().flatten().map(wrap) {
                let state = Arc::clone(&shared);
                // An error means that a test has killed the sender.
                thread::spawn(move || serve(stream, &state));
            }
        });
        Self { url, state }
    }

    pub fn answer(&self, pool: &str, status: u16) {
        self.state.lock().statuses.insert(pool.into(), Some(status));
    }

    pub fn behave(&self, manner: Manner) {
        self.state.lock().manner = manner;
    }

    /// Every attempt so far.
    pub fn attempts(&self) -> Vec<Attempt> {
        self.state.lock().attempts.clone()
    }

    /// Answers nothing for this pool until `answer` is called.
    pub fn hang(&self, pool: &str) {
        self.state.lock().statuses.insert(pool.into(), None);
    }

    /// Every attempt for this pool so far, once there is one for `seq`.
    #[track_caller]
    pub fn up_to(&self, pool: &str, seq: u64) -> Vec<Attempt> {
        let mut attempts = Vec::new();
        eventually(&format!("change {seq} of {pool} arrives"), || {
            attempts.clone_from(&self.state.lock().attempts);
            attempts.retain(|attempt| attempt.message["data"]["pool"] == pool);
            attempts.iter().any(|attempt| attempt.message["data"]["seq"] == seq)
        });
        attempts
    }
}

fn serve(mut stream: impl Read + Write, state: &Mutex<State>) -> io::Result<()> {
    let attempt = read(&mut stream)?;
    let pool = attempt.message["data"]["pool"].as_str().unwrap().to_owned();
    let status_in = |state: &State| state.statuses.get(&pool).copied().unwrap_or(Some(204));
    // Under one lock, so that a test that has seen the attempt cannot change its answer.
    let mut status = {
        let mut state = state.lock();
        state.attempts.push(attempt);
        status_in(&state)
    };
    eventually("the test lets the receiver answer", || {
        status = status.or_else(|| status_in(&state.lock()));
        status.is_some()
    });
    let Manner { headers, delay, linger } = state.lock().manner;
    thread::sleep(delay);
    let answer = format!("HTTP/1.1 {} -\r\n{headers}Content-Length: 0\r\n\r\n", status.unwrap());
    stream.write_all(answer.as_bytes())?;
    thread::sleep(linger);
    Ok(())
}

fn read(stream: impl Read) -> io::Result<Attempt> {
    let mut reader = BufReader::new(stream);
    let mut lines = reader.by_ref().lines().map_while(Result::ok);
    let request_line = lines.next().unwrap_or_default();
    let header = |line: String| line.split_once(": ").map(|(k, v)| (k.to_owned(), v.to_owned()));
    let headers: HashMap<_, _> = lines.map_while(header).collect();
    let length = headers.get("content-length").map_or(0, |length| length.parse().unwrap());
    let body = io::read_to_string(reader.take(length))?;
    Ok(Attempt { request_line, headers, message: serde_json::from_str(&body)?, body })
}
