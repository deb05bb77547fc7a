//! Debian's PgBouncer, in front of a throwaway cluster.

use std::fs;
use std::net::TcpStream;
use std::process::{Child, Stdio};

use super::{Postgres, eventually, reserve_port};

pub struct Pooler {
    pub port: u16,
    process: Child,
}

impl Pooler {
    /// `mode` is `session` or `transaction`. It opens up to `backends` connections to the server.
    pub fn before(cluster: &Postgres, mode: &str, backends: u32) -> Self {
        let port = reserve_port();
        let settings = format!(
            "[databases]
postgres = host=127.0.0.1 port={} user=postgres
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = {mode}
default_pool_size = {backends}
; Clients take turns on every backend, and a server that is back is found at once.
server_round_robin = 1
server_login_retry = 0.1
",
            cluster.port
        );
        let file = format!("pgbouncer-{port}.ini");
        fs::write(cluster.directory().join(&file), settings).unwrap();
        let mut command = cluster.command("/usr/sbin/pgbouncer");
        let process = command.arg(file).stderr(Stdio::null()).spawn();
        let pooler = Self { port, process: process.expect("PgBouncer is installed") };
        eventually("PgBouncer listens", || TcpStream::connect(("127.0.0.1", port)).is_ok());
        pooler
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}
