//! A throwaway PostgreSQL cluster that a test may crash, and give a standby.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

use tempfile::TempDir;

use super::{Run, eventually, reserve_port};

pub struct Postgres {
    pub port: u16,
    directory: TempDir,
    /// PostgreSQL refuses to run as root.
    owner: Option<(u32, u32)>,
}

impl Postgres {
    pub fn start() -> Arc<Self> {
        Self::start_with(|_| String::new())
    }

    /// `prepare` may add files, and returns more lines for `postgresql.conf`.
    pub fn start_with(prepare: impl FnOnce(&Self) -> String) -> Arc<Self> {
        let cluster = Self::empty();
        let options =
            ["--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"];
        Run::of(cluster.command("initdb").args(options), "").succeeds();
        let settings = format!(
            "port = {}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = ''\n{}",
            cluster.port,
            prepare(&cluster)
        );
        fs::write(cluster.directory().join("data/postgresql.conf"), settings).unwrap();
        cluster.resume();
        Arc::new(cluster)
    }

    /// A running copy that streams from this cluster. Commits do not wait for it.
    pub fn standby(&self) -> Arc<Self> {
        let standby = Self::empty();
        let options = ["--pgdata=data", "--write-recovery-conf", "--checkpoint=fast", "--no-sync"];
        let mut backup = standby.command("pg_basebackup");
        Run::of(backup.args(options).args(["--dbname", &Self::url(self.port)]), "").succeeds();
        let settings = standby.directory().join("data/postgresql.conf");
        let mut settings = fs::File::options().append(true).open(settings).unwrap();
        writeln!(settings, "\nport = {}", standby.port).unwrap();
        standby.resume();
        let streams = "SELECT status FROM pg_stat_wal_receiver";
        eventually("the standby streams", || standby.sql(streams) == "streaming");
        Arc::new(standby)
    }

    /// A standby that every commit waits for, also while it is stopped.
    pub fn synchronous_standby(&self) -> Arc<Self> {
        let standby = self.standby();
        self.set("synchronous_standby_names", "*");
        let count = "SELECT count(*) FROM pg_stat_replication WHERE sync_state = 'sync'";
        eventually("the standby is synchronous", || self.sql(count) == "1");
        standby
    }

    /// Turns a running standby into a primary.
    pub fn promote(&self) {
        Run::of(self.command("pg_ctl").args(["promote", "--wait"]), "").succeeds();
    }

    /// Changes a setting of the running server. Write `value` as `SHOW` prints it.
    pub fn set(&self, name: &str, value: &str) {
        self.sql(&format!("ALTER SYSTEM SET {name} = '{value}'; SELECT pg_reload_conf()"));
        eventually("the server has reloaded", || self.sql(&format!("SHOW {name}")) == value);
    }

    pub fn url(port: u16) -> String {
        format!("postgres://postgres@127.0.0.1:{port}/postgres")
    }

    pub fn directory(&self) -> &Path {
        self.directory.path()
    }

    pub fn resume(&self) {
        Run::of(self.command("pg_ctl").args(["start", "--wait", "--log=log"]), "").succeeds();
    }

    /// Stops at once, without a checkpoint, so that the next start must recover. A standby too.
    pub fn crash(&self) {
        Run::of(self.command("pg_ctl").args(["stop", "--wait", "--mode=immediate"]), "").succeeds();
    }

    pub fn sql(&self, script: &str) -> String {
        Run::of(&mut self.psql(), script).succeeds().trim().into()
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.directory().join("log")).unwrap()
    }

    /// How many sessions wait for a lock.
    pub fn sessions_waiting(&self) -> u32 {
        self.sql("SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'")
            .parse()
            .unwrap()
    }

    /// How many commits wait for a synchronous standby.
    pub fn commits_waiting(&self) -> u32 {
        self.sql("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep'")
            .parse()
            .unwrap()
    }

    /// Locks the rows of the pools that match `condition`, until the child's `wait` is called.
    pub fn lock_pools(&self, condition: &str) -> Child {
        let rows = format!("SELECT FROM slotflip_pools WHERE {condition} FOR UPDATE");
        self.begin(&format!("SELECT count(*) FROM ({rows}) p"))
    }

    /// Runs `sql`, which gives one line, in a transaction that lasts until the child's `wait`.
    pub fn begin(&self, sql: &str) -> Child {
        let mut session = self.psql().stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        writeln!(session.stdin.as_mut().unwrap(), "BEGIN; {sql};").unwrap();
        BufReader::new(session.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        session
    }

    /// Runs a program as the cluster's owner, in its directory.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(find(program));
        command.current_dir(self.directory()).env("PGDATA", "data").env("HOME", self.directory());
        if let Some((user, group)) = self.owner {
            command.uid(user).gid(group);
        }
        command
    }

    fn empty() -> Self {
        let id = |flag| {
            Run::of(Command::new("id").args([flag, "postgres"]), "")
                .succeeds()
                .trim()
                .parse()
                .unwrap()
        };
        let owner = rustix::process::geteuid().is_root().then(|| (id("-u"), id("-g")));
        let cluster = Self { port: reserve_port(), directory: TempDir::new().unwrap(), owner };
        let (user, group) = owner.unzip();
        std::os::unix::fs::chown(cluster.directory(), user, group).unwrap();
        cluster
    }

    fn psql(&self) -> Command {
        let mut psql = self.command("psql");
        psql.args(["-XqtA", "--set=ON_ERROR_STOP=1", &Self::url(self.port)]);
        psql
    }
}

/// Debian keeps the server's programs off the PATH.
fn find(program: &str) -> PathBuf {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let installed = versions.map(|version| version.path().join("bin").join(program));
    installed.filter(|path| path.exists()).max().unwrap_or_else(|| program.into())
}

impl Drop for Postgres {
    fn drop(&mut self) {
        // It is down already if the test ended after a crash.
        let _ = self.command("pg_ctl").args(["stop", "--wait", "--mode=immediate"]).output();
    }
}
