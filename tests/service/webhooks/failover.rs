//! Replicas are killed while a receiver, which verifies with another library, fails and hangs.

use std::fs;
use std::io::Write;
use std::process::{Child, Stdio};

use serde_json::{Value, json};
use tempfile::NamedTempFile;

use super::{BACKLOG, SECRET, count, settings};
use crate::api::column;
use crate::support::{Database, Postgres, Relay, Server, eventually, isolated, reserve_port};

const POOLS: [&str; 3] = ["a", "b", "c"];

/// `tests/clients/receiver.py`
struct Receiver {
    url: String,
    process: Child,
    output: NamedTempFile,
}

impl Receiver {
    fn start() -> Self {
        let (port, output) = (reserve_port().to_string(), NamedTempFile::new().unwrap());
        let mut python = isolated("python3");
        python.args(["tests/clients/receiver.py", &port]).env("SECRET", SECRET);
        let process = python.stdin(Stdio::piped()).stdout(output.reopen().unwrap()).spawn();
        let url = format!("http://127.0.0.1:{port}/");
        let receiver = Self { url, process: process.unwrap(), output };
        eventually("the receiver listens", || !receiver.records("listening").is_empty());
        receiver
    }

    fn set(&self, mode: &str) {
        writeln!(self.process.stdin.as_ref().unwrap(), "{mode}").unwrap();
    }

    fn records(&self, outcome: &str) -> Vec<Value> {
        let text = fs::read_to_string(&self.output).unwrap();
        // The last line may be half written.
        let records = text.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        records.filter(|record| record["outcome"] == outcome).collect()
    }

    /// The first arrival of each of the pool's changes.
    fn accepted(&self, pool: &str) -> Vec<Value> {
        let mut ids = std::collections::HashSet::new();
        let mut records = self.records("accept");
        records.retain(|record| record["data"]["pool"] == pool && ids.insert(record["id"].clone()));
        records
    }
}

impl Drop for Receiver {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

fn book_everywhere(replicas: &[Server]) {
    for replica in replicas {
        for pool in POOLS {
            replica.ask(pool, 0, 99).is(201);
        }
    }
}

/// The replica that sends, which shows only while it is behind.
fn sender(replicas: &[Server]) -> usize {
    let mut found = None;
    eventually("a replica sends", || {
        found = replicas.iter().position(|replica| count(replica, BACKLOG) > 0);
        found.is_some()
    });
    found.unwrap()
}

#[test]
#[ignore = "needs PostgreSQL and the Python package standardwebhooks"]
fn every_change_arrives_in_order_while_the_receiver_and_replicas_fail() {
    let (receiver, database) = (Receiver::start(), Database::postgres(&Postgres::start()));
    let start = |_| Server::start(&database, &settings(&receiver.url));
    let mut replicas: Vec<_> = (0..3).map(start).collect();
    for id in POOLS {
        replicas[0].create(json!({"id": id, "slots": 100}));
    }
    for mode in ["accept", "fail"] {
        receiver.set(mode);
        eventually("the mode takes effect", || {
            book_everywhere(&replicas);
            std::thread::sleep(std::time::Duration::from_millis(200));
            !receiver.records(mode).is_empty()
        });
    }

    // Dropping a replica sends it SIGKILL.
    replicas.remove(sender(&replicas));
    receiver.set("hang");
    book_everywhere(&replicas);
    eventually("another replica takes over", || !receiver.records("hang").is_empty());
    let second = sender(&replicas);
    eventually("it gives up waiting", || replicas[second].log().contains("no answer within"));

    replicas.remove(second);
    receiver.set("accept");
    book_everywhere(&replicas);
    for pool in POOLS {
        let feed = replicas[0].all(&format!("/v1/pools/{pool}/changes"));
        eventually("every change arrives", || receiver.accepted(pool).len() >= feed.len());
        assert_eq!(column(&receiver.accepted(pool), "/data"), json!(feed));
    }
    assert_eq!(receiver.records("unverified"), [Value::Null; 0]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn events_that_take_the_seqs_of_delivered_and_lost_ones_are_delivered() {
    let (primary, receiver) = (Postgres::start(), super::Receiver::start());
    let port = reserve_port();
    let url = format!("postgres://postgres@127.0.0.1:{},127.0.0.1:{port}/postgres", primary.port);
    let server = Server::start(&Database::direct(&primary).at(url), &settings(&receiver.url));
    server.create(json!({"slots": 9}));
    let standby = primary.standby();
    standby.crash();
    // The sender is then left with progress that it could not store.
    primary.sql("ALTER TABLE slotflip_deliveries ADD CONSTRAINT stuck CHECK (seq = 0)");
    super::book_many(&server, 2);
    receiver.up_to("p", 2);
    eventually("it cannot note that", || server.log().contains("cannot send webhooks"));

    primary.crash();
    standby.resume();
    standby.promote();
    let successor = Server::start(&Database::direct(&standby), &[]);
    let booked = [(); 3].map(|()| successor.book(0, 8));
    let _relay = Relay::between(port, standby.port);
    let attempts = receiver.up_to("p", 3);
    assert_eq!(super::sent(&attempts[2..], "/data/request"), json!(booked));
}
