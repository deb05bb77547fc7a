//! nginx with the shipped configuration. Only its addresses and its log's path are changed.

use std::fs;
use std::net::TcpStream;
use std::process::Command;

use anyhow::{Context, Result};
use rustix::process::Signal;
use tempfile::TempDir;

use super::{Process, Service, free_port, scratch, wait_until};

pub struct Nginx {
    pub url: String,
    _process: Process,
    _directory: TempDir,
}

impl Nginx {
    pub fn before(replicas: &[Service]) -> Result<Self> {
        let (directory, address) = (scratch()?, format!("127.0.0.1:{}", free_port()?));
        let mut site = include_str!("../../../deploy/nginx.conf")
            .replace("listen 8080", &format!("listen {address}"))
            .replace("/var/log/nginx/", "");
        for (number, replica) in (1..).zip(replicas) {
            site = site.replace(&format!("replica-{number}:8080"), &replica.url["http://".len()..]);
        }
        let site: Vec<_> = site.lines().filter(|line| !line.contains("server replica-")).collect();
        let paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|kind| format!("{kind}_temp_path {kind};"));
        let main = format!(
            "daemon off; pid pid; events {{}} http {{ access_log off; {}\n{} }}",
            paths.concat(),
            site.join("\n")
        );
        fs::write(directory.path().join("nginx.conf"), main)?;
        let mut nginx = Command::new("/usr/sbin/nginx");
        nginx.arg("-p").arg(directory.path()).args(["-c", "nginx.conf", "-e", "stderr"]);
        let process = Process(nginx.spawn().context("cannot run nginx")?, Signal::TERM);
        wait_until(|| TcpStream::connect(&address).is_ok())?;
        Ok(Self { url: format!("http://{address}"), _process: process, _directory: directory })
    }
}
