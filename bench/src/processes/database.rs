//! An empty database of each kind.

use std::fs;
use std::net::TcpStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use rustix::process::Signal;
use tempfile::TempDir;

use super::{Disk, Process, free_port, output, scratch, wait_until};

pub struct Database {
    pub location: String,
    /// They end in this order.
    _servers: Vec<Process>,
    _directory: TempDir,
}

impl Database {
    pub fn sqlite() -> Result<Self> {
        let directory = scratch()?;
        let location = directory.path().join("bench.db").display().to_string();
        Ok(Self { location, _servers: Vec::new(), _directory: directory })
    }

    /// Snapshots and log rewrites are off, so that neither slows it in mid-round.
    pub fn redis(disk: &Disk) -> Result<Self> {
        let (directory, port) = (scratch()?, free_port()?);
        let mut redis = Command::new("redis-server");
        redis.envs(disk.variables());
        redis.current_dir(&directory).args([
            "--bind",
            "127.0.0.1",
            "--port",
            &port.to_string(),
            "--save",
            "",
        ]);
        redis.args([
            "--appendonly",
            "yes",
            "--appendfsync",
            "always",
            "--auto-aof-rewrite-percentage",
            "0",
        ]);
        let server = Process(
            redis.stdout(Stdio::null()).spawn().context("cannot run redis-server")?,
            Signal::KILL,
        );
        wait_until(|| TcpStream::connect(("127.0.0.1", port)).is_ok())?;
        Ok(Self {
            location: format!("redis://127.0.0.1:{port}"),
            _servers: vec![server],
            _directory: directory,
        })
    }

    /// If it `is_pooled`, its location is that of PgBouncer in transaction mode.
    pub fn postgres(disk: &Disk, is_pooled: bool) -> Result<Self> {
        let (directory, port) = (scratch()?, free_port()?.to_string());
        // PostgreSQL refuses to run as root.
        let id = |flag| {
            Ok::<u32, anyhow::Error>(
                output(Command::new("id").args([flag, "postgres"]))?.trim().parse()?,
            )
        };
        let owner =
            if rustix::process::geteuid().is_root() { Some((id("-u")?, id("-g")?)) } else { None };
        std::os::unix::fs::chown(&directory, owner.map(|o| o.0), owner.map(|o| o.1))?;
        let command = |program| {
            let mut command = Command::new(postgres_program(program));
            if let Some((user, group)) = owner {
                command.uid(user).gid(group);
            }
            command.current_dir(&directory).env("PGDATA", "data").env("PGPORT", &port);
            command
        };
        output(command("initdb").args([
            "--username=postgres",
            "--auth=trust",
            "--encoding=UTF8",
            "--no-sync",
        ]))?;
        output(Command::new("sync").arg("--file-system").arg(directory.path()))?;
        let server = command("postgres")
            .envs(disk.variables())
            .args(["-h", "127.0.0.1", "-k", ""])
            .stderr(Stdio::null())
            .spawn()?;
        let server = Process(server, Signal::QUIT);
        wait_until(|| output(command("pg_isready").arg("--host=127.0.0.1")).is_ok())?;
        let (mut servers, mut front) = (vec![server], port.clone());
        if is_pooled {
            front = free_port()?.to_string();
            let settings = format!(
                "[databases]\npostgres = host=127.0.0.1 port={port} user=postgres\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
                 listen_port = {front}\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\n"
            );
            fs::write(directory.path().join("pgbouncer.ini"), settings)?;
            let pooler =
                command("/usr/sbin/pgbouncer").arg("pgbouncer.ini").stderr(Stdio::null()).spawn();
            servers.insert(0, Process(pooler.context("cannot run pgbouncer")?, Signal::KILL));
            wait_until(|| TcpStream::connect(format!("127.0.0.1:{front}")).is_ok())?;
        }
        Ok(Self {
            location: format!("postgres://postgres@127.0.0.1:{front}/postgres"),
            _servers: servers,
            _directory: directory,
        })
    }
}

/// Debian keeps the server's programs off the PATH.
pub fn postgres_program(name: &str) -> PathBuf {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    versions
        .map(|version| version.path().join("bin").join(name))
        .max()
        .unwrap_or_else(|| name.into())
}
