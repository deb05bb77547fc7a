//! Replicas share a pooler's backends with each other, and with other programs.

use serde_json::json;

use crate::api::at_once;
use crate::support::{Database, Postgres, Run, Server};

/// What another client of the pooler gets for `sql`.
fn ask(cluster: &Postgres, database: &Database, sql: &str) -> String {
    let mut psql = cluster.command("psql");
    Run::of(psql.args(["-XqtA", &database.location]), sql).succeeds().trim().into()
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn reads_beside_creations_and_deletions_change_nothing() {
    let database = Database::pooled(&Postgres::start(), "transaction", 3);
    let replicas = [(); 2].map(|()| Server::start(&database, &[]));
    for index in 0..4 {
        replicas[0].create(json!({"id": format!("kept-{index}"), "slots": 100}));
    }
    at_once(8, |index| {
        let server = &replicas[index % 2];
        for _ in 0..25 {
            if index < 4 {
                server.ask(&format!("kept-{index}"), 0, 99).is(201);
                replicas[1 - index % 2].get(&format!("/v1/pools/kept-{index}/requests")).is(200);
                server.get("/readyz").is(200);
            } else {
                server.create(json!({"id": format!("brief-{index}"), "slots": 1}));
                server.delete(&format!("/v1/pools/brief-{index}")).is(204);
            }
        }
    });
    assert_eq!(replicas[0].all("/v1/pools").len(), 4);
    for index in 0..4 {
        assert_eq!(replicas[1].all(&format!("/v1/pools/kept-{index}/requests")).len(), 25);
    }
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn nothing_is_left_on_a_backend() {
    let cluster = Postgres::start_with(|_| "synchronous_commit = off".into());
    let database = Database::pooled(&cluster, "transaction", 1);
    let state = "SELECT name, setting FROM pg_settings WHERE source = 'session' AND name <> 'application_name';
                 SELECT name FROM pg_prepared_statements";
    let before = ask(&cluster, &database, state);
    let server = Server::start(&database, &[]);
    server.create(json!({"slots": 1}));
    server.request(json!({"window": {"first": 0, "last": 0}, "reference": "r"})).is(201);
    server.post("/v1/pools/p/erasures", json!({"reference": "r"})).is(200);
    server.verified_journal();
    assert_eq!(ask(&cluster, &database, state), before);
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn what_another_client_leaves_on_a_backend_loses_no_answer() {
    let cluster = Postgres::start_with(|_| "wal_writer_delay = 10s".into());
    let database = Database::pooled(&cluster, "transaction", 1);
    let earlier = Server::start(&database, &[]);
    // `pg_dump` leaves the second.
    ask(&cluster, &database, "SET synchronous_commit = off; SET search_path = ''");
    let later = Server::start(&database, &[]);
    earlier.create(json!({"slots": 100}));
    let answered: Vec<_> = (0..20).map(|turn| [&earlier, &later][turn / 10].book(0, 99)).collect();
    cluster.crash();
    cluster.resume();
    let after = Server::start(&Database::direct(&cluster), &[]);
    assert_eq!(after.all("/v1/pools/p/requests"), answered);
}
