//! One fault at a time, each at its worst moment.

use std::thread;

use rustix::process::Signal;
use serde_json::json;

use crate::api::at_once;
use crate::support::{APPEND, Database, Fault, Postgres, Relay, Server, eventually, slotflip};

fn through_a_relay() -> (Server, Relay) {
    let cluster = Postgres::start();
    let relay = Relay::to(cluster.port);
    let server = Server::start(&Database::postgres(&cluster).at(Postgres::url(relay.port)), &[]);
    server.create(json!({"slots": 100}));
    server.book(0, 99);
    (server, relay)
}

fn is_unavailable(server: &Server) {
    let answers = at_once(30, |index| match index % 5 {
        0 => server.get("/readyz"),
        1 => server.get("/v1/pools/p/stats"),
        2 => server.get("/v1/pools/p/slots"),
        3 => server.post("/v1/pools", json!({"slots": 1})),
        _ => server.ask("p", 0, 99),
    });
    for answer in answers {
        answer.is_problem(503, "database_unavailable");
    }
    server.get("/healthz").is(200);
}

/// Up to `unknown` of the bookings that got 503 may have been stored.
fn recovers(server: &Server, unknown: u64) {
    eventually("it serves again", || server.get("/v1/pools/p").status == 200);
    server.get("/readyz").is(200);
    let earlier = server.book(0, 99)["slot"]["index"].as_u64().unwrap();
    assert!((1..=1 + unknown).contains(&earlier), "{earlier}");
    assert_eq!(server.stats()["assigned"], earlier + 1);
    slotflip(&["verify", "-"], server.text("/v1/pools/p/journal")).succeeds();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_crashed_database_gives_503_and_keeps_every_answer() {
    // With this default left in force, the crash would lose the booking.
    let cluster =
        Postgres::start_with(|_| "synchronous_commit = off\nwal_writer_delay = 10s".into());
    let server = Server::start(&Database::postgres(&cluster), &[]);
    server.create(json!({"slots": 100}));
    let answered = server.book(0, 99);
    cluster.crash();
    is_unavailable(&server);
    cluster.resume();
    // A pooler can keep a statement until the server is back.
    recovers(&server, if std::env::var_os("TEST_POOL_MODE").is_some() { 6 } else { 0 });
    assert_eq!(server.reread(&answered), answered);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_hung_database_gives_503_until_it_answers_again() {
    let (server, relay) = through_a_relay();
    relay.set(Fault::Silence);
    is_unavailable(&server);
    relay.set(Fault::None);
    recovers(&server, 0);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_commit_whose_acknowledgement_is_lost_counts_once() {
    let (server, relay) = through_a_relay();
    relay.set(Fault::LoseAcknowledgement);
    server.keyed("k").ask("p", 0, 99).is_problem(503, "database_unavailable");

    eventually("it serves again", || server.ask("p", 0, 99).status == 201);
    let retry = server.keyed("k").ask("p", 0, 99);
    assert_eq!(
        (&retry.is(201)["seq"], retry.header("idempotency-replayed")),
        (&json!(2), Some("true"))
    );
    assert_eq!(server.stats()["assigned"], 3);
    slotflip(&["verify", "-"], server.text("/v1/pools/p/journal")).succeeds();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_replica_frozen_with_a_pools_lock_loses_it() {
    let cluster = Postgres::start();
    let [frozen, healthy] = [(); 2].map(|()| Server::start(&Database::postgres(&cluster), &[]));
    frozen.create(json!({"slots": 100}));

    // The replica queues for the lock, is frozen, and is then granted it.
    let mut holder = cluster.lock_pools("id = 'p'");
    thread::scope(|scope| {
        let stuck = scope.spawn(|| frozen.keyed("k").ask("p", 0, 99));
        eventually("it waits for the lock", || cluster.sessions_waiting() == 1);
        frozen.freeze();
        holder.wait().unwrap();
        eventually("it holds the lock", || cluster.sessions_waiting() == 0);

        assert_eq!(healthy.book(0, 99)["slot"]["index"], 0);
        assert!(cluster.log().contains("idle-in-transaction timeout"), "it never had the lock");
        frozen.signal(Signal::CONT);
        stuck.join().unwrap().is_problem(503, "database_unavailable");
    });
    eventually("it serves again", || frozen.keyed("k").ask("p", 0, 99).status == 201);
    assert_eq!(healthy.keyed("k").book(0, 99)["slot"]["index"], 1);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn more_locked_pools_than_connections_do_not_stall_another() {
    let cluster = Postgres::start();
    let server = Server::start(&Database::postgres(&cluster), &[]);
    server.create(json!({"slots": 100}));
    for index in 0..40 {
        server.create(json!({"id": format!("locked-{index}"), "slots": 1}));
    }
    let mut holder = cluster.lock_pools("id <> 'p'");
    thread::scope(|scope| {
        let stuck = scope
            .spawn(|| at_once(40, |index| server.ask(&format!("locked-{index}"), 0, 0).status));
        eventually("all wait", || server.metric("slotflip_queue_depth") >= 40.0);
        server.book(0, 99);
        assert!(
            server.metric("slotflip_queue_depth") >= 40.0,
            "it was served only after they gave up"
        );
        assert_eq!(stuck.join().unwrap(), [503; 40]);
    });
    holder.wait().unwrap();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_replica_notices_a_restored_journal_that_has_grown_back() {
    let cluster = Postgres::start();
    let [cached, other] = [(); 2].map(|()| Server::start(&Database::postgres(&cluster), &[]));
    cached.create(json!({"slots": 100}));
    cached.book(0, 0);
    cluster.sql("CREATE TABLE backup AS TABLE slotflip_pools");
    // To the length that the replica remembers, and beyond it; before a write, and before a read.
    for (regrown, reads_first) in [(1, false), (3, false), (1, true), (3, true)] {
        let restore = || {
            cluster.sql(
                "DELETE FROM slotflip_segments WHERE first_seq > 1;
                 UPDATE slotflip_pools SET (head, mark) = (SELECT head, mark FROM backup)",
            )
        };
        restore();
        assert_eq!(cached.book(1, 1)["seq"], 2);
        restore();
        let taken: Vec<_> = (0..regrown).map(|slot| other.book(5 + slot, 5 + slot)).collect();
        if reads_first {
            assert_eq!(cached.all("/v1/pools/p/requests")[1..], taken);
            assert_eq!(cached.all("/v1/pools/p/slots")[1]["free"], 1);
        }
        assert_eq!(cached.book(5, 5)["status"], "unmatched");
        slotflip(&["verify", "-"], cached.text("/v1/pools/p/journal")).succeeds();
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn calls_that_give_up_on_a_lock_leave_no_session_waiting() {
    let cluster = Postgres::start();
    let server = Server::start(&Database::postgres(&cluster), &[]);
    server.create(json!({"slots": 1}));
    let mut holder = cluster.lock_pools("id = 'p'");
    server.ask("p", 0, 0).is_problem(503, "database_unavailable");
    eventually("no session waits", || cluster.sessions_waiting() == 0);
    holder.wait().unwrap();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_damaged_or_overtaken_pool_fails_none_that_share_its_commit() {
    let cluster = Postgres::start();
    let [server, rival] = [(); 2].map(|()| Server::start(&Database::postgres(&cluster), &[]));
    let id = |index: usize| format!("p{index}");
    for index in 0..24 {
        server.create(json!({"id": id(index), "slots": 100}));
    }
    // Rows where the next events must go.
    cluster.sql(
        "INSERT INTO slotflip_segments SELECT key, 6, 6, '' FROM slotflip_pools WHERE id LIKE 'p%0'",
    );
    for round in 0..10 {
        rival.ask("p1", 99, 99).is(201);
        let answers = at_once(24, |index| server.ask(&id(index), 0, 98));
        for (index, answer) in answers.into_iter().enumerate() {
            if index % 10 == 0 && round >= 5 {
                answer.is_problem(500, "internal");
            } else {
                let slot = answer.is(201)["slot"]["index"].as_u64();
                assert_eq!(slot, Some(round), "pool {index}");
            }
        }
    }
    assert!(
        server.metric("slotflip_commit_duration_seconds_count") < 225.0,
        "no commit was shared"
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_try_that_is_given_up_while_it_waits_is_not_decided() {
    let cluster = Postgres::start();
    let server = Server::start(&Database::postgres(&cluster), &[]);
    server.create(json!({"slots": 1}));
    let sent = |seconds_ago: i64, timeout| {
        let start = (jiff::Timestamp::now().as_millisecond() - 1000 * seconds_ago) as f64 / 1000.0;
        server.with("X-Request-Start", &format!("t={start}")).with("X-Request-Timeout", timeout)
    };
    let mut holder = cluster.lock_pools("true");
    thread::scope(|scope| {
        let late = scope.spawn(|| sent(0, "0.5").ask("p", 0, 0));
        eventually("it waits", || cluster.sessions_waiting() == 1 || late.is_finished());
        thread::sleep(std::time::Duration::from_millis(500));
        holder.wait().unwrap();
        late.join().unwrap().is_problem(503, "overloaded");
    });
    sent(60, "30").delete("/v1/pools/p").is_problem(503, "overloaded");
    sent(60, "30").get("/v1/pools/p").is(200);
    assert_eq!(sent(60, "").book(0, 0)["seq"], 1, "the start alone sets no limit");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_cancel_answers_with_the_place_that_it_got_on_its_way() {
    let cluster = Postgres::start();
    let (relay, database) = (Relay::to(cluster.port), Database::postgres(&cluster));
    let other = Server::start(&database, &[]);
    let slow = Server::start(&database.at(Postgres::url(relay.port)), &[]);
    other.create(json!({"slots": 1}));
    let placed = other.book(0, 0);
    let waiting = other.request(json!({"window": {"first": 0, "last": 0}, "wait": true})).is(201);
    relay.set(Fault::Delay(APPEND));
    thread::scope(|scope| {
        let cancel = scope.spawn(|| slow.cancel(&waiting));
        eventually("it has read its request", || relay.delayed() > 0);
        other.cancel(&placed);
        relay.set(Fault::None);
        let answer = cancel.join().unwrap();
        assert_eq!((&answer, &answer["slot"]), (&other.reread(&waiting), &placed["slot"]));
    });
}
