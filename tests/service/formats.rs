//! What a released version stored opens whole. Never edit a fixture; add a folder per version.

use serde_json::{Value, json};

use crate::support::{Database, Postgres, Server, slotflip};

const JOURNAL: &str = include_str!("../fixtures/v1/journal.ndjson");

fn holds_the_sample(database: &Database) {
    let server = Server::start(database, &[]);
    let parse = |journal: &str| {
        journal.lines().map(|line| serde_json::from_str(line).unwrap()).collect::<Vec<Value>>()
    };
    assert_eq!(parse(&server.text("/v1/pools/p/journal")), parse(JOURNAL));
    assert_eq!(server.get("/v1/pools/counted/stats").is(200)["free"], 5);
    assert!(server.text("/v1/pools/p/calendar.ics").contains("SEQUENCE:2"));

    // Every kind of call is still recognised by its key.
    let calls: Value =
        serde_json::from_str(include_str!("../fixtures/v1/keyed-calls.json")).unwrap();
    for call in calls.as_array().unwrap() {
        let answer = server
            .keyed(call["key"].as_str().unwrap())
            .post(call["path"].as_str().unwrap(), call["body"].clone());
        assert_eq!(
            (answer.status, answer.header("idempotency-replayed")),
            (201, Some("true")),
            "{call}"
        );
    }
    assert_eq!(server.stats()["seq"], json!(12));
    let checked = slotflip(&["check", "--database", &database.location], "").succeeds();
    assert_eq!(checked, "ok: 2 pools and 13 events are whole\n");
}

#[test]
fn a_version_1_sqlite_database_opens() {
    let database = Database::sqlite();
    let file = rusqlite::Connection::open(&database.location).unwrap();
    file.execute_batch(include_str!("../fixtures/v1/sqlite.sql")).unwrap();
    holds_the_sample(&database);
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
