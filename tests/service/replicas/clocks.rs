//! Replicas whose clocks disagree.

use std::fs;

use jiff::{Timestamp, ToSpan};
use serde_json::{Value, json};

use super::upgrade::V0_2;
use crate::support::{BINARY, Database, Postgres, Server, eventually, slotflip};

/// A replica whose clock is off by `offset`, such as `-30s`.
fn skewed(binary: &str, database: &Database, offset: &str) -> Server {
    let folders = fs::read_dir("/usr/lib").unwrap().flatten();
    let mut libraries = folders.map(|folder| folder.path().join("faketime/libfaketimeMT.so.1"));
    let mut serve = database.serve_with(binary);
    serve
        .env("LD_PRELOAD", libraries.find(|path| path.exists()).expect("libfaketime is installed"));
    serve.env("FAKETIME", offset).env("FAKETIME_DONT_FAKE_MONOTONIC", "1");
    Server::run(serve, database)
}

/// Slot 0 starts in 30 s. By the clock of a replica that is `ahead`, it has started and its hold
/// has ended, though someone waits for it. Returns that request, and a hold on slot 1.
fn after_a_clock_that_was(ahead: &str, binary: &str, server: &Server) -> [Value; 2] {
    let starts = [30, 9000].map(|seconds| Timestamp::now() + seconds.seconds());
    let slots = starts.map(|start| json!({"start": start, "end": start + 2.hours()}));
    server.create(json!({"slots": slots}));
    let [_, held] = [0, 1].map(|slot| {
        let window = json!({"first": slot, "last": slot});
        server.request(json!({"window": window, "hold_seconds": 8000})).is(201)
    });
    let waiting = server.request(json!({"window": {"first": 0, "last": 0}, "wait": true})).is(201);
    assert_eq!(skewed(binary, &server.database, ahead).stats()["expired"], 1);
    [waiting, held]
}

fn replica(binary: &str) -> Server {
    let database = Database::direct(&Postgres::start());
    Server::run(database.serve_with(binary), &database)
}

#[test]
#[ignore = "needs PostgreSQL and libfaketime"]
fn a_slot_that_has_started_for_one_replica_has_for_the_next() {
    let server = replica(BINARY);
    let [_, held] = after_a_clock_that_was("+40s", BINARY, &server);
    server.act(&held, "confirm", json!({})).is(200);
    assert_eq!(server.all("/v1/pools/p/slots")[0]["past"], true);
    server.ask("p", 0, 0).is_problem(422, "window_in_past");
    server.verified_journal();
}

#[test]
#[ignore = "needs PostgreSQL and libfaketime"]
fn a_wild_clock_does_not_stick_and_lets_nobody_overtake() {
    let server = replica(BINARY);
    let [waiting, _] = after_a_clock_that_was("+1h", BINARY, &server);
    assert_eq!(server.book(0, 0)["status"], "unmatched");
    assert_eq!(server.reread(&waiting)["status"], "assigned");
    server.verified_journal();
}

#[test]
#[ignore = "needs PostgreSQL, libfaketime and the releases"]
fn a_journal_in_which_version_0_2_let_time_run_backwards_passes() {
    let old = replica(V0_2);
    let [_, held] = after_a_clock_that_was("+40s", V0_2, &old);
    old.act(&held, "confirm", json!({})).is(200);
    assert_eq!(old.book(0, 0)["status"], "assigned");
    slotflip(&["verify", "-"], old.text("/v1/pools/p/journal")).succeeds();
}

/// It served such a request only once a place came free in its window, even one of no use to it.
#[test]
#[ignore = "needs PostgreSQL, libfaketime and the releases"]
fn a_journal_in_which_version_0_2_came_late_to_a_slot_that_had_opened_again_passes() {
    let old = replica(V0_2);
    let slots = [(30, "A"), (9000, "B")].map(|(seconds, name)| {
        let start = Timestamp::now() + seconds.seconds();
        json!({"start": start, "end": start + 2.hours(), "resources": [name]})
    });
    old.create(json!({"slots": slots}));
    let window = |first, last| json!({"first": first, "last": last});
    old.request(json!({"window": window(0, 0), "hold_seconds": 8000})).is(201);
    let other = old.book(1, 1);
    let waiting =
        old.request(json!({"window": window(0, 1), "resources": ["A"], "wait": true})).is(201);
    assert_eq!(skewed(V0_2, &old.database, "+40s").stats()["expired"], 1);
    assert_eq!(old.book(1, 1)["status"], "unmatched");
    assert_eq!(old.reread(&waiting)["status"], "waiting");
    old.act(&other, "cancel", json!({})).is(200);
    assert_eq!(old.reread(&waiting)["status"], "assigned");
    slotflip(&["verify", "-"], old.text("/v1/pools/p/journal")).succeeds();
}

#[test]
#[ignore = "needs PostgreSQL and libfaketime"]
fn a_clock_far_from_the_databases_is_logged() {
    let server = skewed(BINARY, &Database::postgres(&Postgres::start()), "-30s");
    eventually("it warns", || server.log().contains("a second behind PostgreSQL's"));
}
