//! nginx with the shipped configuration. Only its addresses and its log's path are changed.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Child, Command};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use super::{Client, Server, eventually, reserve_port};

pub struct Nginx {
    pub client: Client,
    process: Child,
    directory: TempDir,
}

impl Nginx {
    pub fn before(replicas: &[Server]) -> Self {
        let directory = TempDir::new().unwrap();
        // Under root, the workers run as another user.
        fs::set_permissions(&directory, fs::Permissions::from_mode(0o755)).unwrap();
        let address = format!("127.0.0.1:{}", reserve_port());

        let shipped = include_str!("../../../deploy/nginx.conf")
            .replace("listen 8080", &format!("listen {address}"))
            .replace("/var/log/nginx/", "");
        let lines = shipped.lines().filter(|line| !line.contains("replica-2")).map(|line| {
            let copies = if line.contains("replica-1") { replicas } else { &replicas[..1] };
            copies
                .iter()
                .map(|replica| line.replace("replica-1:8080", &replica.address) + "\n")
                .collect::<String>()
        });
        let site: String = lines.collect();
        let paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|kind| format!("{kind}_temp_path {kind};"));
        let main = format!(
            "daemon off; pid pid; events {{}} http {{ access_log off; {}\n{site} }}",
            paths.concat()
        );
        fs::write(directory.path().join("nginx.conf"), main).unwrap();

        let program =
            if Path::new("/usr/sbin/nginx").exists() { "/usr/sbin/nginx" } else { "nginx" };
        let mut command = Command::new(program);
        command.arg("-p").arg(directory.path()).args(["-c", "nginx.conf", "-e", "stderr"]);
        let process = command.spawn().expect("nginx is installed");
        let nginx =
            Self { client: Client::new(address, Duration::from_mins(1)), process, directory };
        eventually("nginx answers", || nginx.client.try_send("GET", "/healthz", b"").is_ok());
        nginx
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.directory.path().join("access.log")).unwrap()
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        // SIGKILL would leave its workers behind.
        kill_process(Pid::from_child(&self.process), Signal::TERM).unwrap();
        self.process.wait().unwrap();
    }
}
