//! Bookings a second under wrk. Every run gets a new server and an empty database.

use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::{Options, Samples};
use crate::processes::{Database, Service, output, scratch};
use crate::{SLOTS, WINDOW};

#[derive(Clone, Copy, PartialEq)]
enum Target {
    Bare,
    Redis,
    Statement,
    OnSqlite,
    OnPostgres { replicas: u32 },
}

#[derive(Clone, Copy, PartialEq)]
enum Twist {
    None,
    Keys,
    ManyPools,
    Stats,
    OneConnection,
}

pub struct Case {
    pub name: &'static str,
    pub title: &'static str,
    target: Target,
    twist: Twist,
}

const fn case(name: &'static str, title: &'static str, target: Target, twist: Twist) -> Case {
    Case { name, title, target, twist }
}

const ONE_REPLICA: Target = Target::OnPostgres { replicas: 1 };

pub const CASES: [Case; 13] = [
    case("bare", "(a) parses and answers JSON", Target::Bare, Twist::None),
    case("redis", "(b) Redis, `appendfsync always`", Target::Redis, Twist::None),
    case("statement", "(c) PostgreSQL, one statement", Target::Statement, Twist::None),
    case("sqlite", "slotflip on SQLite", Target::OnSqlite, Twist::None),
    case("keys", "on SQLite, a key on every call", Target::OnSqlite, Twist::Keys),
    case("pools", "on SQLite, 1,000 pools of 1,000 slots", Target::OnSqlite, Twist::ManyPools),
    case("stats", "on SQLite, `stats` read once a second", Target::OnSqlite, Twist::Stats),
    case("postgres", "slotflip on PostgreSQL", ONE_REPLICA, Twist::None),
    case(
        "replicas",
        "on PostgreSQL, two replicas, one pool",
        Target::OnPostgres { replicas: 2 },
        Twist::None,
    ),
    case("redis-1", "(b), one connection", Target::Redis, Twist::OneConnection),
    case("statement-1", "(c), one connection", Target::Statement, Twist::OneConnection),
    case("sqlite-1", "on SQLite, one connection", Target::OnSqlite, Twist::OneConnection),
    case("postgres-1", "on PostgreSQL, one connection", ONE_REPLICA, Twist::OneConnection),
];

struct Run {
    calls: f64,
    seconds: f64,
    p99_millis: f64,
}

impl Case {
    pub fn measure(&self, options: &Options, round: u8, samples: &mut Samples) -> Result<()> {
        let database = match self.target {
            Target::Bare | Target::OnSqlite => Database::sqlite(),
            Target::Redis => Database::redis(),
            Target::Statement | Target::OnPostgres { .. } => Database::postgres(),
        }?;
        let services = self.start(options, &database.location)?;
        let runs = self.load(&services, options.seconds, round).context(self.name)?;

        if self.is_slotflip() {
            let stats = |pool| services[0].call(&format!("/v1/pools/p{pool}/stats"), None);
            let recorded =
                (0..self.pools()).map(|pool| stats(pool)?["requests"].as_f64().context("no count"));
            let answered: f64 = runs.iter().map(|run| run.calls).sum();
            ensure!(
                recorded.sum::<Result<f64>>()? >= answered,
                "{}: answers without records",
                self.name
            );
        }
        samples.add(self.name, runs.iter().map(|run| run.calls / run.seconds).sum());
        samples.add(
            format!("{} p99", self.name),
            runs.iter().map(|run| run.p99_millis).fold(0.0, f64::max),
        );
        Ok(())
    }

    const fn is_slotflip(&self) -> bool {
        matches!(self.target, Target::OnSqlite | Target::OnPostgres { .. })
    }

    fn pools(&self) -> u32 {
        if self.twist == Twist::ManyPools { 1000 } else { 1 }
    }

    fn start(&self, options: &Options, location: &str) -> Result<Vec<Service>> {
        let slotflip = || Service::slotflip(&options.slotflip, location);
        let services = match self.target {
            Target::Bare => vec![Service::baseline("bare", "")?],
            Target::Redis => vec![Service::baseline("redis", location)?],
            Target::Statement => vec![Service::baseline("postgres", location)?],
            Target::OnSqlite => vec![slotflip()?],
            Target::OnPostgres { replicas } => {
                (0..replicas).map(|_| slotflip()).collect::<Result<_>>()?
            }
        };
        if self.is_slotflip() {
            for pool in 0..self.pools() {
                let body = json!({"id": format!("p{pool}"), "slots": SLOTS / self.pools(), "window_length": WINDOW});
                services[0].call("/v1/pools", Some(body))?;
            }
        } else if self.target != Target::Bare {
            // A baseline that gave a slot twice would not be doing the same job.
            let book = || {
                services[0]
                    .call("/v1/pools/p0/requests", Some(json!({"window": {"first": 0, "last": 0}})))
            };
            ensure!(
                book()?["slot"] == 0 && book()?["status"] == "unmatched",
                "{} is wrong",
                self.name
            );
        }
        Ok(services)
    }

    fn load(&self, services: &[Service], seconds: u8, round: u8) -> Result<Vec<Run>> {
        let directory = scratch()?;
        let script = directory.path().join("book.lua");
        fs::write(&script, include_str!("../book.lua"))?;
        let connections = if self.twist == Twist::OneConnection { 1 } else { 64 / services.len() };
        let wrk = |(index, service): (usize, &Service)| {
            let mut wrk = Command::new("wrk");
            wrk.args(["-t1", &format!("-c{connections}"), &format!("-d{seconds}s"), "-s"])
                .arg(&script);
            wrk.args([
                &service.url,
                "--",
                &self.pools().to_string(),
                &(SLOTS / self.pools()).to_string(),
            ]);
            wrk.arg(if self.twist == Twist::Keys { "keyed" } else { "plain" })
                .arg(format!("{round}{index}"));
            move || parse(&output(&mut wrk)?)
        };

        thread::scope(|scope| {
            let (finished, tick) = mpsc::channel::<()>();
            let reader = scope.spawn(move || {
                while self.twist == Twist::Stats
                    && tick.recv_timeout(Duration::from_millis(950))
                        == Err(RecvTimeoutError::Timeout)
                {
                    services[0].call("/v1/pools/p0/stats", None)?;
                }
                anyhow::Ok(())
            });
            let clients: Vec<_> =
                services.iter().enumerate().map(|each| scope.spawn(wrk(each))).collect();
            let runs = clients
                .into_iter()
                .map(|client| client.join().ok().context("a thread failed")?)
                .collect();
            drop(finished);
            reader.join().ok().context("a thread failed")?.and(runs)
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
