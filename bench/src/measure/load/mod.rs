//! Calls a second under wrk. Every run gets new servers and an empty database.

mod cases;
mod workload;

use std::path::Path;
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use serde_json::json;

pub use self::cases::CASES;
use self::cases::{Case, Target};
use self::workload::Workload;
use super::{Options, Samples, full_diary, machine};
use crate::SLOTS;
use crate::processes::{Database, Disk, Nginx, Service, output, scratch};

struct Run {
    calls: f64,
    seconds: f64,
    p99_millis: f64,
}

impl Case {
    pub fn measure(
        &self,
        binary: &Path,
        options: &Options,
        disk: &Disk,
        round: u8,
        samples: &mut Samples,
    ) -> Result<()> {
        let database = match self.target {
            Target::Bare | Target::Sqlite => Database::sqlite(),
            Target::Redis => Database::redis(disk),
            Target::Statement | Target::Query(_) | Target::Postgres | Target::Balanced(_) => {
                Database::postgres(disk, false)
            }
            Target::PooledStatement | Target::Pooled => Database::postgres(disk, true),
        }?;
        let services = self.start(binary, disk, &database.location)?;
        let (service, is_balanced) = (&services[0], matches!(self.target, Target::Balanced(_)));
        let nginx = is_balanced.then(|| Nginx::before(&services)).transpose()?;
        let given = self.prepare(service)?;
        if self.workload == Workload::Openings {
            full_diary::check(service)?;
        }
        let busy = machine::busy_micros()?;
        let url = nginx.as_ref().map_or(&service.url, |nginx| &nginx.url);
        let run =
            self.beside_readers(service, || self.load(url, &given, options.seconds, round))?;

        samples.add(format!("{} cpu", self.name), (machine::busy_micros()? - busy) / run.calls);
        if self.is_slotflip() && ["plain", "keyed"].contains(&self.workload.calls()) {
            let recorded = (0..self.workload.pools()).map(|pool| {
                service.get(&format!("/v1/pools/p{pool}/stats"))?["requests"]
                    .as_f64()
                    .context("no count")
            });
            ensure!(recorded.sum::<Result<f64>>()? >= run.calls, "answers without records");
        }
        if let Workload::Crowd(_) = self.workload {
            samples.add(format!("{} memory", self.name), service.peak_megabytes()?);
        }
        samples.add(self.name, run.calls / run.seconds);
        samples.add(format!("{} p99", self.name), run.p99_millis);
        Ok(())
    }

    const fn is_slotflip(&self) -> bool {
        matches!(
            self.target,
            Target::Sqlite | Target::Postgres | Target::Pooled | Target::Balanced(_)
        )
    }

    fn start(&self, binary: &Path, disk: &Disk, location: &str) -> Result<Vec<Service>> {
        let slotflip =
            || Service::slotflip_with(binary, location, disk, &self.workload.variables());
        Ok(match self.target {
            Target::Bare => vec![Service::baseline("bare", "")?],
            Target::Redis => vec![Service::baseline("redis", location)?],
            Target::Statement => vec![Service::baseline("postgres", location)?],
            Target::PooledStatement => vec![Service::baseline("pooled", location)?],
            Target::Query(name) => vec![Service::baseline(name, location)?],
            Target::Sqlite | Target::Postgres | Target::Pooled => vec![slotflip()?],
            Target::Balanced(replicas) => {
                (0..replicas).map(|_| slotflip()).collect::<Result<_>>()?
            }
        })
    }

    fn prepare(&self, service: &Service) -> Result<String> {
        if self.is_slotflip() {
            return self.workload.prepare(service);
        }
        if let Target::Query(_) = self.target {
            return Ok(String::new());
        }
        // A baseline that gave a slot twice would not be doing the same job.
        let book =
            || service.post("/v1/pools/p0/requests", &json!({"window": {"first": 0, "last": 0}}));
        let is_right = book()?["slot"] == 0 && book()?["status"] == "unmatched";
        ensure!(is_right || self.target == Target::Bare, "the baseline is wrong");
        Ok(String::new())
    }

    fn load(&self, url: &str, given: &str, seconds: u8, round: u8) -> Result<Run> {
        let directory = scratch()?;
        fs::write(directory.path().join("calls.lua"), include_str!("calls.lua"))?;
        fs::write(directory.path().join("given"), given)?;
        let connections = if self.workload == Workload::OneConnection { 1 } else { 64 };
        let pools = self.workload.pools();
        let mut wrk = Command::new("wrk");
        wrk.current_dir(&directory);
        wrk.args([
            "-t1",
            &format!("-c{connections}"),
            &format!("-d{seconds}s"),
            "-scalls.lua",
            url,
        ]);
        wrk.args(["--", self.workload.calls()]);
        wrk.args([pools, SLOTS / pools, round.into()].map(|number| number.to_string()))
            .arg("given");
        parse(&output(&mut wrk)?)
    }

    fn beside_readers(&self, service: &Service, load: impl FnOnce() -> Result<Run>) -> Result<Run> {
        thread::scope(|scope| {
            let (finished, tick) = mpsc::channel::<()>();
            let reader = scope.spawn(move || {
                while self.workload == Workload::Stats
                    && tick.recv_timeout(Duration::from_millis(950))
                        == Err(RecvTimeoutError::Timeout)
                {
                    service.get("/v1/pools/p0/stats")?;
                }
                anyhow::Ok(())
            });
            let run = load();
            drop(finished);
            reader.join().ok().context("a thread failed")?.and(run)
        })
    }
}

fn parse(printed: &str) -> Result<Run> {
    let line = printed
        .lines()
        .find_map(|line| line.strip_prefix("RESULT "))
        .context("wrk gave no result")?;
    let numbers: Vec<f64> = line.split(' ').map(str::parse).collect::<Result<_, _>>()?;
    let [calls, micros, p99_micros, errors] = numbers[..] else {
        anyhow::bail!("wrk printed {line}")
    };
    ensure!(errors == 0.0, "{errors} calls failed");
    Ok(Run { calls, seconds: micros / 1e6, p99_millis: p99_micros / 1e3 })
}
