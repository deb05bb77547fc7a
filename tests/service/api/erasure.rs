//! Erasing a reference.

use std::fs;

use serde_json::{Value, json};

use super::{clinic, column};
use crate::support::{Database, Postgres, Run, Server, slotflip};

on_both_stores!(
    a_reference_goes_from_every_answer_and_its_keys_still_work,
    a_repeat_finishes_an_erasure_that_a_kill_cut_short
);

const SECRET: &str = "visit-of-someone";

fn erase(server: &Server, pool: &str, reference: &str) -> Value {
    server.post(&format!("/v1/pools/{pool}/erasures"), json!({"reference": reference})).is(200)["requests"].clone()
}

fn with(reference: &str) -> Value {
    json!({"window": {"first": 0, "last": 11}, "reference": reference})
}

fn files(server: &Server) -> String {
    let read = |end| fs::read(format!("{}{end}", server.database.location)).unwrap_or_default();
    String::from_utf8_lossy(&["", "-wal", "-shm"].map(read).concat()).into_owned()
}

fn a_reference_goes_from_every_answer_and_its_keys_still_work(server: &mut Server) {
    server.create(clinic());
    let first = server.keyed("k").request(with(SECRET)).is(201);
    let moved = server.reschedule(&first, 3, 3).is(201);
    let batch = |server: &Server| {
        server
            .keyed("b")
            .post("/v1/pools/p/requests/batch", json!({"requests": [with("kept"), with(SECRET)]}))
            .is(201)
    };
    batch(server);
    let fingerprints = |journal: &str| {
        let lines: Vec<Value> = journal
            .lines()
            .skip(1)
            .take(3)
            .map(|line| serde_json::from_str(line).unwrap())
            .collect();
        column(&lines, "/idempotency/fingerprint")
    };
    assert_eq!(
        [erase(server, "p", SECRET), erase(server, "p", SECRET), erase(server, "p", "unknown")],
        [3, 0, 0]
    );

    for _ in 0..2 {
        for part in ["requests", "requests.csv", "calendar.ics", "journal", "changes"] {
            let text = server.text(&format!("/v1/pools/p/{part}"));
            assert!(text.contains("kept") && !text.contains(SECRET), "{part}");
        }
        assert!(server.all(&format!("/v1/pools/p/requests?reference={SECRET}")).is_empty());
        assert_eq!(
            fingerprints(&server.verified_journal()),
            json!(["0000000000000000", null, "0000000000000000"])
        );
        for guess in [SECRET, "someone else"] {
            let again = server.keyed("k").request(with(guess)).is(201);
            assert_eq!(
                (&again["id"], &again["reference"], &again["replaced_by"]),
                (&first["id"], &Value::Null, &moved["id"])
            );
        }
        assert_eq!(
            (&server.reread(&moved)["slot"], &batch(server)["items"][0]["reference"]),
            (&moved["slot"], &json!("kept"))
        );
        server.keyed("k").reschedule(&moved, 5, 5).is_problem(422, "idempotency_key_reused");
        server.keyed("b").request(with(SECRET)).is_problem(422, "idempotency_key_reused");
        server.restart();
    }
    assert_eq!(server.reschedule(&moved, 4, 4).is(201)["reference"], Value::Null);
    slotflip(&["check", "--database", &server.database.location], "").succeeds();
}

fn a_repeat_finishes_an_erasure_that_a_kill_cut_short(server: &mut Server) {
    server.create(clinic());
    for round in 0..6 {
        let reference = format!("round-{round}");
        server
            .post("/v1/pools/p/requests/batch", json!({"requests": vec![with(&reference); 3000]}))
            .is(201);
        let body = json!({"reference": reference}).to_string();
        let call = format!(
            "POST /v1/pools/p/erasures HTTP/1.1\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        );
        let _erasing = crate::connections::begin(server, &call);
        std::thread::sleep(std::time::Duration::from_millis(20 + 25 * round));
        server.restart();
        let journal = server.text("/v1/pools/p/journal");
        slotflip(&["verify", "-"], &journal).succeeds();
        assert_eq!(erase(server, "p", &reference), journal.matches(&reference).count());
        assert!(!server.text("/v1/pools/p/journal").contains(&reference));
    }
}

#[test]
fn nothing_is_left_of_a_batch_that_was_stored_in_parts() {
    let server = Server::on_sqlite();
    server.create(clinic());
    let reference = |number: usize| format!("<ref-{}>{}", number % 500, "x".repeat(240));
    let requests: Vec<_> = (0..1500).map(|number| with(&reference(number))).collect();
    server.post("/v1/pools/p/requests/batch", json!({"requests": requests})).is(201);
    assert!(files(&server).contains("<ref-7>"));
    assert_eq!(erase(&server, "p", &reference(7)), 3);
    assert!(!files(&server).contains("<ref-7>"));
    assert_eq!(server.text("/v1/pools/p/journal").matches("<ref-").count(), 1497);
    server.delete("/v1/pools/p").is(204);
    assert!(!files(&server).contains("<ref-"));
}

/// SQLite moves rows about as they shrink and as their neighbours go, and may leave copies behind.
#[test]
fn nothing_is_left_in_sqlites_files_whatever_was_deleted_around_it() {
    let (server, mut random) = (Server::on_sqlite(), fastrand::Rng::with_seed(14));
    let reference = |pool: usize, number: usize| {
        format!("<ref-{pool}-{number}>{}", "x".repeat(number * 7 % 90))
    };
    for pool in 0..6 {
        server.create(json!({"id": pool.to_string(), "slots": 12}));
    }
    for round in 0..40 {
        for pool in 0..6 {
            let requests: Vec<_> = (0..random.usize(1..12))
                .map(|_| with(&reference(pool, random.usize(..30))))
                .collect();
            server
                .post(&format!("/v1/pools/{pool}/requests/batch"), json!({"requests": requests}))
                .is(201);
        }
        // This files what is new, so the pools' segments lie mixed on the same pages.
        server.post("/v1/pools/5/requests", with(&round.to_string())).is(201);
        erase(&server, "5", &round.to_string());
    }
    assert!(files(&server).contains("<ref-0-1>"));
    for pool in 0..6 {
        if pool % 2 == 0 {
            server.delete(&format!("/v1/pools/{pool}")).is(204);
            assert!(!files(&server).contains(&format!("<ref-{pool}-")), "pool {pool}");
        }
        for number in (0..30).filter(|_| pool % 2 == 1) {
            erase(&server, &pool.to_string(), &reference(pool, number));
            assert!(!files(&server).contains(&format!("<ref-{pool}-{number}>")), "{pool} {number}");
        }
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn nothing_is_left_in_a_dump_or_on_a_second_replica() {
    let cluster = Postgres::start();
    let [eraser, other] = [(); 2].map(|()| Server::start(&Database::postgres(&cluster), &[]));
    other.create(clinic());
    let booked = other.keyed("k").request(with(SECRET)).is(201);
    let is_dumped = || {
        Run::of(cluster.command("pg_dump").arg(&other.database.location), "")
            .succeeds()
            .contains(&hex::encode(SECRET))
    };
    assert!(is_dumped());
    assert_eq!(erase(&eraser, "p", SECRET), 1);
    assert!(!is_dumped());
    assert_eq!(other.reread(&booked)["reference"], Value::Null);
    assert_eq!(other.keyed("k").request(with("a guess")).is(201)["id"], booked["id"]);
}
