//! A damaged byte costs its own pool an error, and never gives a wrong answer.

use rusqlite::Connection;
use serde_json::json;

use crate::api::at_once;
use crate::support::{Database, Postgres, Run, Server, slotflip};

/// A row where the first events of `p` must be filed.
const STRAY_SEGMENT: &str = "INSERT INTO segments (pool, first_seq, last_seq, events)
                             SELECT key, 1, 1, x'' FROM pools WHERE id = 'p'";

fn check(database: &Database) -> Run {
    slotflip(&["check", "--database", &database.location], "")
}

/// The pool `p`, whose last event is a cancel, and the pool `other`.
fn fill(server: &Server) {
    server.create(json!({"slots": [{"label": "a"}, {"label": "b"}]}));
    server.create(json!({"id": "other", "slots": 100}));
    let first = server.keyed("k").book(0, 1);
    server
        .keyed("b")
        .post("/v1/pools/p/blocks", json!({"window": {"first": 1, "last": 1}}))
        .is(201);
    server.cancel(&first);
}

/// A large commit has the intake filed first, if its own pool has events there.
fn cause_filing(server: &Server) {
    let requests =
        vec![json!({"window": {"first": 0, "last": 0}, "reference": "x".repeat(250)}); 3999];
    for _ in 0..2 {
        server.ask("other", 0, 0).is(201);
        server.post("/v1/pools/other/requests/batch", json!({"requests": requests})).is(201);
    }
}

#[track_caller]
fn only_p_is_damaged(server: &Server, how: &str) {
    for answer in [server.keyed("k").ask("p", 0, 1), server.get("/v1/pools/p/stats")] {
        assert_eq!(answer.status, 500, "{how}: {}", answer.text);
    }
    assert!(server.log().contains("pool p: the stored data is damaged"), "{how}");
    server.ask("other", 0, 99).is(201);
    assert_eq!(server.all("/v1/pools")[0]["id"], "other");

    let found = check(&server.database);
    assert!(
        found.out.starts_with("damaged pool p: ") && found.out.lines().count() == 1,
        "{found:?}"
    );
    found.fails(1, "damaged");
    server.delete("/v1/pools/p").is(204);
    check(&server.database).succeeds();
    server.delete("/v1/pools/other").is(204);
}

#[test]
fn damage_to_any_column_in_sqlite_is_noticed() {
    const LAST: &str = "WHERE first_seq = 3";
    const FILE: &str = "INSERT INTO segments SELECT pool, first_seq, last_seq, events, notes, checksum FROM intake;
                        DELETE FROM intake; UPDATE heads SET seq = 3 WHERE pool IN (SELECT pool FROM segments);";
    let mut sabotage = vec![
        "UPDATE pools SET profile = replace(profile, '\"up\"', '\"down\"') WHERE id = 'p'".into(),
        "UPDATE pools SET slots = CAST(replace(slots, 'a', 'c') AS BLOB) WHERE id = 'p'".into(),
        format!("{FILE} DELETE FROM segments {LAST}"),
        STRAY_SEGMENT.into(),
    ];
    for (table, prepare) in [("intake", ""), ("segments", FILE)] {
        sabotage.extend([
            format!("{prepare} UPDATE {table} SET events = substr(events, 2) {LAST}"),
            format!("{prepare} UPDATE {table} SET notes = x'' WHERE first_seq = 2"),
            format!("{prepare} UPDATE {table} SET last_seq = 2 {LAST}"),
            format!("{prepare} UPDATE {table} SET first_seq = -3 {LAST}"),
            format!(
                "{prepare} PRAGMA foreign_keys = OFF; UPDATE {table} SET pool = pool + 1000 {LAST}"
            ),
        ]);
    }
    for sql in sabotage {
        let mut server = Server::on_sqlite();
        fill(&server);
        assert_eq!(check(&server.database).succeeds(), "ok: 2 pools and 3 events are whole\n");
        server.kill();
        Connection::open(&server.database.location).unwrap().execute_batch(&sql).unwrap();
        server.restart();
        only_p_is_damaged(&server, &sql);
    }
}

#[test]
fn damage_outlasts_the_filing_of_newer_events() {
    let mut server = Server::on_sqlite();
    fill(&server);
    server.kill();
    let sql = "UPDATE intake SET checksum = x'00' WHERE first_seq = 3";
    Connection::open(&server.database.location).unwrap().execute_batch(sql).unwrap();
    server.restart();
    cause_filing(&server);
    server.restart();
    only_p_is_damaged(&server, sql);
}

#[test]
fn a_pool_that_cannot_be_filed_fails_no_other_and_loses_nothing() {
    let mut server = Server::on_sqlite();
    fill(&server);
    let database = Connection::open(&server.database.location).unwrap();
    database.execute_batch(STRAY_SEGMENT).unwrap();
    cause_filing(&server);
    server.ask("p", 0, 1).is_problem(500, "internal");
    server.ask("other", 0, 99).is(201);

    database.execute_batch("DELETE FROM segments WHERE pool = 1 AND events = x''").unwrap();
    server.restart();
    cause_filing(&server);
    assert_eq!(server.ask("p", 0, 1).is(201)["seq"], 4);
    assert_eq!(check(&server.database).succeeds(), "ok: 2 pools and 16005 events are whole\n");
}

#[test]
fn a_pool_whose_row_is_lost_fails_none_that_share_its_commit() {
    let server = Server::on_sqlite();
    let id = |index: usize| format!("p{index}");
    for index in 0..24 {
        server.create(json!({"id": id(index), "slots": 100}));
        server.ask(&id(index), 99, 99).is(201);
    }
    let sql = "PRAGMA foreign_keys = OFF; DELETE FROM pools WHERE id LIKE 'p%0'";
    Connection::open(&server.database.location).unwrap().execute_batch(sql).unwrap();

    // A hold has a deadline, which must belong to a pool.
    let hold = json!({"window": {"first": 0, "last": 98}, "hold_seconds": 600});
    let answers = at_once(24, |index| {
        server.post(&format!("/v1/pools/{}/requests", id(index)), hold.clone())
    });
    for (index, answer) in answers.into_iter().enumerate() {
        assert_eq!(answer.status, if index % 10 == 0 { 500 } else { 201 }, "pool {index}");
    }
    server.create(json!({"id": "other", "slots": 100}));
    cause_filing(&server);
    assert_eq!(check(&server.database).succeeds(), "ok: 22 pools and 8042 events are whole\n");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn damage_to_any_column_in_postgres_is_noticed() {
    let cluster = Postgres::start();
    let mut server = Server::start(&Database::postgres(&cluster), &[]);
    for sql in [
        "pools SET profile = replace(profile, '\"up\"', '\"down\"') WHERE id = 'p'",
        "pools SET slots = set_bit(slots, 50, 1 - get_bit(slots, 50)) WHERE id = 'p'",
        "pools SET head = 2 WHERE id = 'p'",
        "pools SET head = 4 WHERE id = 'p'",
        "pools SET mark = mark # 1 WHERE id = 'p'",
        "segments SET events = set_bit(events, 100, 1 - get_bit(events, 100)) WHERE first_seq = 1",
        "segments SET notes = '' WHERE first_seq = 2",
        "segments SET last_seq = 2 WHERE first_seq = 3",
        "segments SET first_seq = 7 WHERE first_seq = 3",
    ] {
        fill(&server);
        check(&server.database).succeeds();
        cluster.sql(&format!("UPDATE slotflip_{sql}"));
        server.restart();
        only_p_is_damaged(&server, sql);
    }
}

#[test]
fn check_changes_nothing_and_names_what_it_cannot_read() {
    let database = Database::sqlite();
    check(&database).fails(1, "cannot read");
    assert!(!std::fs::exists(&database.location).unwrap());
    let old = Connection::open(&database.location).unwrap();
    old.execute_batch(include_str!("../fixtures/v1/sqlite.sql")).unwrap();
    check(&database).fails(1, "no checksums yet");
    assert_eq!(old.query_row("PRAGMA user_version", [], |row| row.get(0)), Ok(1));
}
