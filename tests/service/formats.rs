//! What a released version stored opens whole. Never edit a fixture; add a folder per version.

use serde_json::{Value, json};

use crate::support::{Database, Postgres, Server, slotflip};

const JOURNAL: &str = include_str!("../fixtures/v1/journal.ndjson");
const JOURNAL_2: &str = include_str!("../fixtures/v2/journal.ndjson");
const JOURNAL_3: &str = include_str!("../fixtures/v3/journal.ndjson");

/// The pool `p` has this journal, every kind of call is still recognised by its key, and nothing
/// is added by repeating them.
fn serve_sample(database: &Database, journal: &str, keyed_calls: &str, whole: &str) -> Server {
    let server = Server::start(database, &[]);
    for call in serde_json::from_str::<Vec<Value>>(keyed_calls).unwrap() {
        let answer = server
            .keyed(call["key"].as_str().unwrap())
            .post(call["path"].as_str().unwrap(), call["body"].clone());
        assert_eq!(
            (answer.status / 100, answer.header("idempotency-replayed")),
            (2, Some("true")),
            "{call}"
        );
    }
    let parse = |journal: &str| {
        journal.lines().map(|line| serde_json::from_str(line).unwrap()).collect::<Vec<Value>>()
    };
    assert_eq!(parse(&server.text("/v1/pools/p/journal")), parse(journal));
    let checked = slotflip(&["check", "--database", &database.location], "").succeeds();
    assert_eq!(checked, format!("ok: {whole} are whole\n"));
    server
}

fn holds_the_sample(database: &Database) {
    let calls = include_str!("../fixtures/v1/keyed-calls.json");
    let server = serve_sample(database, JOURNAL, calls, "2 pools and 13 events");
    assert_eq!(server.get("/v1/pools/counted/stats").is(200)["free"], 5);
    assert!(server.text("/v1/pools/p/calendar.ics").contains("SEQUENCE:2"));
}

/// It has every kind of event.
fn serve_sample_2(database: &Database) -> Server {
    let calls = include_str!("../fixtures/v2/keyed-calls.json");
    let server = serve_sample(database, JOURNAL_2, calls, "1 pool and 24 events");
    let stats = server.stats();
    assert_eq!((&stats["places"], &stats["waiting"]), (&json!(21), &json!(1)));
    server
}

fn knows_the_sample_key(server: &Server) {
    let secret = include_str!("../fixtures/v2/calendar-key.txt").trim();
    let holder = server.with("Authorization", &format!("Bearer {secret}"));
    assert_eq!(holder.get("/v1/keys/self").is(200)["resource"], "Room 3");
}

fn sqlite_from(dump: &str) -> Database {
    let database = Database::sqlite();
    rusqlite::Connection::open(&database.location).unwrap().execute_batch(dump).unwrap();
    database
}

#[test]
fn a_version_1_sqlite_database_opens() {
    holds_the_sample(&sqlite_from(include_str!("../fixtures/v1/sqlite.sql")));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_version_1_postgres_database_opens() {
    let cluster = Postgres::start();
    cluster.sql(include_str!("../fixtures/v1/postgres.sql"));
    holds_the_sample(&Database::postgres(&cluster));
}

#[test]
fn a_version_1_journal_imports() {
    let database = Database::sqlite();
    for journal in [JOURNAL, include_str!("../fixtures/v1/counted.ndjson")] {
        slotflip(&["import", "-", "--database", &database.location], journal).succeeds();
    }
    holds_the_sample(&database);
}

#[test]
fn a_version_2_sqlite_database_opens() {
    let database = sqlite_from(include_str!("../fixtures/v2/sqlite.sql"));
    slotflip(&["check", "--database", &database.location], "").succeeds();
    knows_the_sample_key(&serve_sample_2(&database));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_version_2_postgres_database_opens() {
    let cluster = Postgres::start();
    cluster.sql(include_str!("../fixtures/v2/postgres.sql"));
    knows_the_sample_key(&serve_sample_2(&Database::postgres(&cluster)));
}

#[test]
fn a_version_2_journal_verifies_and_imports() {
    let database = Database::sqlite();
    slotflip(&["verify", "-"], JOURNAL_2).succeeds();
    slotflip(&["import", "-", "--database", &database.location], JOURNAL_2).succeeds();
    serve_sample_2(&database);
}

/// It has every kind of event that is new in version 3, and decisions of `learn`.
fn serve_sample_3(database: &Database) {
    let calls = include_str!("../fixtures/v3/keyed-calls.json");
    let stats = serve_sample(database, JOURNAL_3, calls, "1 pool and 19 events").stats();
    assert_eq!((&stats["places"], &stats["minutes"]), (&json!(46), &json!(250)));
}

#[test]
fn a_version_3_sqlite_database_opens() {
    let dump = include_str!("../fixtures/v3/sqlite.sql");
    for more in ["", include_str!("../fixtures/v3/sqlite-parts.sql")] {
        serve_sample_3(&sqlite_from(&[dump, more].concat()));
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_version_3_postgres_database_opens() {
    let cluster = Postgres::start();
    cluster.sql(include_str!("../fixtures/v3/postgres.sql"));
    serve_sample_3(&Database::postgres(&cluster));
}

#[test]
fn a_version_3_journal_verifies_and_imports() {
    let database = Database::sqlite();
    slotflip(&["import", "-", "--database", &database.location], JOURNAL_3).succeeds();
    serve_sample_3(&database);
}
