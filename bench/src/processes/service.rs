//! slotflip or a baseline, and calls to it.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use rustix::process::Signal;
use serde_json::Value;

use super::{Disk, Process};

/// Sent with every call that sets something up. A service without keys ignores it.
pub const ADMIN_KEY: &str = "admin-key-of-the-benchmark";

/// Dropping it sends SIGKILL.
pub struct Service {
    pub url: String,
    agent: ureq::Agent,
    process: Process,
}

impl Service {
    pub fn slotflip(binary: &Path, database: &str) -> Result<Self> {
        Self::slotflip_with(binary, database, &Disk::default(), &[])
    }

    pub fn slotflip_with(
        binary: &Path,
        database: &str,
        disk: &Disk,
        variables: &[(&str, &str)],
    ) -> Result<Self> {
        let mut command = Command::new(binary);
        command.env_clear().envs(disk.variables()).envs(variables.iter().copied());
        Self::start(command.args(["serve", "--listen", "127.0.0.1:0", "--database", database]))
    }

    pub fn baseline(kind: &str, url: &str) -> Result<Self> {
        Self::start(Command::new(env::current_exe()?).env_clear().args(["baseline", kind, url]))
    }

    fn start(command: &mut Command) -> Result<Self> {
        let child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (mut process, mut line) = (Process(child, Signal::KILL), String::new());
        BufReader::new(process.0.stdout.take().context("no output")?).read_line(&mut line)?;
        let url = line
            .trim()
            .strip_prefix("listening on ")
            .with_context(|| format!("{command:?} failed"))?;
        let agent = ureq::Agent::config_builder().proxy(None).http_status_as_error(false);
        Ok(Self { url: url.into(), agent: agent.build().into(), process })
    }

    pub fn get(&self, path: &str) -> Result<Value> {
        let call = self.agent.get(format!("{}{path}", self.url));
        answer(call.header("Authorization", format!("Bearer {ADMIN_KEY}")).call()?)
    }

    pub fn post(&self, path: &str, body: &Value) -> Result<Value> {
        send(self.agent.post(format!("{}{path}", self.url)), body)
    }

    pub fn patch(&self, path: &str, body: &Value) -> Result<Value> {
        send(self.agent.patch(format!("{}{path}", self.url)), body)
    }

    pub fn put(&self, path: &str, body: &Value) -> Result<Value> {
        send(self.agent.put(format!("{}{path}", self.url)), body)
    }

    /// Makes `requests` in one call, and returns their ids.
    pub fn book(
        &self,
        pool: &str,
        requests: impl IntoIterator<Item = Value>,
    ) -> Result<Vec<String>> {
        let body = serde_json::json!({"requests": requests.into_iter().collect::<Value>()});
        let made = self.post(&format!("/v1/pools/{pool}/requests/batch"), &body)?;
        let items = made["items"].as_array().context("no items")?;
        items.iter().map(|item| Ok(item["id"].as_str().context("no id")?.to_owned())).collect()
    }

    pub fn peak_megabytes(&self) -> Result<f64> {
        self.megabytes("VmHWM")
    }

    /// A line of the process's status.
    pub fn megabytes(&self, name: &str) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.0.id()))?;
        let line = status
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(':'))
            .context("no such line")?;
        Ok(line.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0 / 1e6)
    }
}

fn send(call: ureq::RequestBuilder<ureq::typestate::WithBody>, body: &Value) -> Result<Value> {
    let call = call
        .content_type("application/json")
        .header("Authorization", format!("Bearer {ADMIN_KEY}"));
    answer(if body.is_null() { call.send_empty() } else { call.send(body.to_string()) }?)
}

fn answer(response: ureq::http::Response<ureq::Body>) -> Result<Value> {
    let status = response.status();
    let body = response.into_body().with_config().limit(1 << 30).read_to_vec()?;
    ensure!(status.is_success(), "{status}: {}", String::from_utf8_lossy(&body));
    Ok(serde_json::from_slice(&body)?)
}
