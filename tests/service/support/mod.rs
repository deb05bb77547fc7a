//! Starts the service and what surrounds it. Everything is on loopback and ends with its test.

mod churn;
mod client;
mod nginx;
mod pooler;
mod postgres;
mod relay;
mod server;
mod workload;

use std::io::Write;
use std::net::TcpListener;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};
use std::time::{Duration, Instant};

pub use churn::Churn;
pub use client::{Answer, Client, path_of};
pub use nginx::Nginx;
pub use pooler::Pooler;
pub use postgres::Postgres;
pub use relay::{APPEND, Fault, Relay};
pub use server::{Database, Server};
pub use workload::Workload;

pub const BINARY: &str = env!("CARGO_BIN_EXE_slotflip");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// A command that none of the developer's own settings reach.
pub fn isolated(program: &str) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("SLOTFLIP_")) {
        command.env_remove(name);
    }
    // A zone that no test uses, so that any dependence on the host's shows.
    command.env("TZ", "Pacific/Kiritimati").env("no_proxy", "*").current_dir(ROOT);
    command
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(command: &mut Command, input: impl AsRef<[u8]>) -> Self {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
        // A command may fail before it has read everything.
        std::thread::spawn(move || stdin.write_all(&input));
        let output = child.wait_with_output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|b| String::from_utf8_lossy(&b).into_owned());
        Self { code: output.status.code(), out, err }
    }

    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.code, Some(0), "{}\n{}", self.out, self.err);
        self.out
    }

    #[track_caller]
    pub fn fails(self, code: i32, saying: &str) -> String {
        assert!(
            self.code == Some(code) && self.err.contains(saying),
            "wanted {saying:?}: {self:#?}"
        );
        self.err
    }
}

pub fn slotflip(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    Run::of(isolated(BINARY).args(arguments), input)
}

/// Waits for something that must happen. The deadline only keeps a failure from hanging.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < Duration::from_mins(1), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A port below the range that the kernel hands out, so it stays free while its owner restarts.
pub fn reserve_port() -> u16 {
    static NEXT: AtomicU16 = AtomicU16::new(0);
    let base = std::process::id().wrapping_mul(487);
    let candidates =
        (0..1000).map(|_| base.wrapping_add(NEXT.fetch_add(1, Ordering::Relaxed).into()));
    let mut ports = candidates.map(|number| 12_000 + (number % 18_000) as u16);
    ports.find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok()).unwrap()
}
