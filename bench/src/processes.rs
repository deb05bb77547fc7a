//! Starts servers on loopback, each with a fresh directory, and ends them when they are dropped.

use std::io::{BufRead, BufReader};
use std::net::{TcpListener, TcpStream};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use anyhow::{Context, Result, bail, ensure};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;

/// Where databases go. `/tmp` is often memory, where a sync costs nothing.
pub fn scratch() -> Result<TempDir> {
    Ok(TempDir::new_in(env::var_os("TMPDIR").unwrap_or("/var/tmp".into()))?)
}

pub fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

struct Process(Child, Signal);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = kill_process(Pid::from_child(&self.0), self.1);
        let _ = self.0.wait();
    }
}

/// slotflip or a baseline. Dropping it sends SIGKILL.
pub struct Service {
    pub url: String,
    process: Process,
}

impl Service {
    pub fn slotflip(binary: &Path, database: &str) -> Result<Self> {
        Self::start(Command::new(binary).args([
            "serve",
            "--listen",
            "127.0.0.1:0",
            "--database",
            database,
        ]))
    }

    pub fn baseline(kind: &str, url: &str) -> Result<Self> {
        Self::start(Command::new(env::current_exe()?).args(["baseline", kind, url]))
    }

    fn start(command: &mut Command) -> Result<Self> {
        let child = command.env_clear().stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (mut process, mut line) = (Process(child, Signal::KILL), String::new());
        BufReader::new(process.0.stdout.take().context("no output")?).read_line(&mut line)?;
        let url = line
            .trim()
            .strip_prefix("listening on ")
            .with_context(|| format!("{command:?} failed"))?;
        Ok(Self { url: url.into(), process })
    }

    /// A GET, or a POST if there is a body.
    pub fn call(&self, path: &str, body: Option<Value>) -> Result<Value> {
        let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
        let url = format!("{}{path}", self.url);
        let response = match body {
            Some(body) => agent.post(url).content_type("application/json").send(body.to_string()),
            None => agent.get(url).call(),
        };
        Ok(serde_json::from_reader(BufReader::new(response?.into_body().into_reader()))?)
    }

    pub fn peak_megabytes(&self) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.0.id()))?;
        let line =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("no VmHWM")?;
        Ok(line.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0 / 1e6)
    }
}

pub struct Database {
    pub location: String,
    _server: Option<Process>,
    _directory: TempDir,
}

impl Database {
    pub fn sqlite() -> Result<Self> {
        let directory = scratch()?;
        let location = directory.path().join("bench.db").display().to_string();
        Ok(Self { location, _server: None, _directory: directory })
    }

    /// Snapshots and log rewrites are off, so that neither slows it in mid-round.
    pub fn redis() -> Result<Self> {
        let (directory, port) = (scratch()?, free_port()?);
        let mut redis = Command::new("redis-server");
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
            _server: Some(server),
            _directory: directory,
        })
    }

    pub fn postgres() -> Result<Self> {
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
        output(command("initdb").args(["--username=postgres", "--auth=trust", "--encoding=UTF8"]))?;
        let server = command("postgres")
            .args(["-h", "127.0.0.1", "-k", ""])
            .stderr(Stdio::null())
            .spawn()?;
        let server = Process(server, Signal::QUIT);
        wait_until(|| output(command("pg_isready").arg("--host=127.0.0.1")).is_ok())?;
        let location = format!("postgres://postgres@127.0.0.1:{port}/postgres");
        Ok(Self { location, _server: Some(server), _directory: directory })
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

fn free_port() -> Result<u16> {
    Ok(TcpListener::bind("127.0.0.1:0")?.local_addr()?.port())
}

fn wait_until(ready: impl Fn() -> bool) -> Result<()> {
    for _ in 0..600 {
        if ready() {
            return Ok(());
        }
        thread::sleep(Duration::from_millis(50));
    }
    bail!("a database did not start")
}
