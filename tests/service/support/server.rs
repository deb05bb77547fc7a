//! One `slotflip serve` process.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::ops::Deref;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::Duration;

use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};
use tempfile::{NamedTempFile, TempDir};

use super::{BINARY, Client, Pooler, Postgres, isolated};

/// A database that lasts as long as any clone of this.
#[derive(Clone)]
pub struct Database {
    /// For `--database`.
    pub location: String,
    _owner: Arc<dyn Send + Sync>,
}

impl Database {
    pub fn sqlite() -> Self {
        let directory = TempDir::new().unwrap();
        let location = directory.path().join("test.db").to_str().unwrap().into();
        Self { location, _owner: Arc::new(directory) }
    }

    /// Through PgBouncer, if `TEST_POOL_MODE` names one of its modes.
    pub fn postgres(cluster: &Arc<Postgres>) -> Self {
        match std::env::var("TEST_POOL_MODE") {
            Ok(mode) => Self::pooled(cluster, &mode, 64),
            Err(_) => Self::direct(cluster),
        }
    }

    pub fn pooled(cluster: &Arc<Postgres>, mode: &str, backends: u32) -> Self {
        let pooler = Pooler::before(cluster, mode, backends);
        let location = Postgres::url(pooler.port);
        Self { location, _owner: Arc::new((pooler, Arc::clone(cluster))) }
    }

    pub fn direct(cluster: &Arc<Postgres>) -> Self {
        Self { location: Postgres::url(cluster.port), _owner: Arc::clone(cluster) as _ }
    }

    /// The same database, reached another way.
    pub fn at(self, location: String) -> Self {
        Self { location, ..self }
    }

    /// The command that serves it on any free port.
    pub fn serve(&self) -> Command {
        self.serve_with(BINARY)
    }

    pub fn serve_with(&self, binary: &str) -> Command {
        let mut command = isolated(binary);
        command
            .arg("serve")
            .env("SLOTFLIP_DATABASE", &self.location)
            .env("SLOTFLIP_LISTEN", "127.0.0.1:0");
        command
    }
}

pub struct Server {
    client: Client,
    process: Child,
    command: Command,
    log: NamedTempFile,
    pub database: Database,
}

impl Server {
    pub fn on_sqlite() -> Self {
        Self::start(&Database::sqlite(), &[])
    }

    pub fn on_postgres() -> Self {
        Self::start(&Database::postgres(&Postgres::start()), &[])
    }

    /// `settings` are environment variables, without their `SLOTFLIP_`.
    pub fn start(database: &Database, settings: &[(&str, &str)]) -> Self {
        let mut command = database.serve();
        command.envs(settings.iter().map(|(name, value)| (format!("SLOTFLIP_{name}"), value)));
        Self::run(command, database)
    }

    pub fn run(mut command: Command, database: &Database) -> Self {
        let log = NamedTempFile::new().unwrap();
        let (process, client) = launch(&mut command, &log);
        Self { client, process, command, log, database: database.clone() }
    }

    /// Kills the process, if it still runs, and starts another.
    pub fn restart(&mut self) {
        self.kill();
        (self.process, self.client) = launch(&mut self.command, &self.log);
    }

    pub fn restart_with(&mut self, settings: &[(&str, &str)]) {
        self.kill();
        *self = Self::start(&self.database, settings);
    }

    pub fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.process)
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(self.pid(), signal).unwrap();
    }

    /// Returns once the process has stopped, which a busy machine can delay.
    pub fn freeze(&self) {
        self.signal(Signal::STOP);
        assert!(waitpid(Some(self.pid()), WaitOptions::UNTRACED).unwrap().unwrap().1.stopped());
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        self.process.wait().unwrap().code()
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.log.path()).unwrap()
    }
}

fn launch(command: &mut Command, log: &NamedTempFile) -> (Child, Client) {
    let stderr = File::options().append(true).open(log.path()).unwrap();
    let mut process = command.stdout(Stdio::piped()).stderr(stderr).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
    let Some(address) = line.trim_end().strip_prefix("listening on http://") else {
        process.wait().unwrap();
        panic!("the service did not start: {}", fs::read_to_string(log.path()).unwrap());
    };
    (process, Client::new(address.into(), Duration::from_mins(1)))
}

impl Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.log();
            log.lines().rev().take(20).for_each(|line| eprintln!("service: {line}"));
        }
    }
}
