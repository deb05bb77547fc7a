//! Starts servers on loopback, each with a fresh directory, and ends them when they are dropped.

mod database;
mod disk;
mod nginx;
mod service;

use std::net::TcpListener;
use std::process::{Child, Command};
use std::time::Duration;
use std::{env, thread};

use anyhow::{Context, Result, bail, ensure};
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

pub use self::database::{Database, postgres_program};
pub use self::disk::Disk;
pub use self::nginx::Nginx;
pub use self::service::{ADMIN_KEY, Service};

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
    bail!("a server did not start")
}
