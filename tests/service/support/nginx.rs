//! nginx with the shipped configuration. Only its addresses and its log's path are changed.

use std::fs;
use std::net::TcpStream;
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
        Self::before_addresses(&replicas.iter().map(|r| r.address.clone()).collect::<Vec<_>>())
    }

    pub fn before_addresses(replicas: &[String]) -> Self {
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
                .map(|replica| line.replace("replica-1:8080", replica) + "\n")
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
        command.stderr(fs::File::create(directory.path().join("error.log")).unwrap());
        let process = command.spawn().expect("nginx is installed");
        let nginx =
            Self { client: Client::new(address, Duration::from_mins(1)), process, directory };
        // A call would reach a replica, and so change what nginx thinks of it.
        eventually("nginx listens", || {
            assert!(!nginx.log().contains("[emerg]"), "{}", nginx.log());
            TcpStream::connect(&nginx.client.address).is_ok()
        });
        nginx
    }

    /// Both the access log and the error log.
    pub fn log(&self) -> String {
        let read = |name| fs::read_to_string(self.directory.path().join(name)).unwrap_or_default();
        read("access.log") + &read("error.log")
    }

    /// Leaves nginx nowhere to put a large body, as a full disk would.
    pub fn lose_temporary_files(&self) {
        fs::remove_dir_all(self.directory.path().join("client_body")).unwrap();
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        // SIGKILL would leave its workers behind.
        kill_process(Pid::from_child(&self.process), Signal::TERM).unwrap();
        self.process.wait().unwrap();
    }
}
