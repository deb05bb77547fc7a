//! Settings, overload, logs and metrics.

use rusqlite::Connection;
use serde_json::{Value, json};

use crate::api::at_once;
use crate::support::{Database, Run, Server, eventually};

const KEY: &str = "a-secret-admin-key-0123";

#[test]
fn unsafe_or_mistaken_settings_are_refused_at_the_start() {
    let database = Database::sqlite();
    let start = |settings: &[(&str, &str)]| {
        Run::of(
            database.serve().envs(settings.iter().map(|(n, v)| (format!("SLOTFLIP_{n}"), v))),
            "",
        )
    };
    start(&[("LISTEN", "0.0.0.0:0")]).fails(1, "--no-auth");
    start(&[("ADMIN_KEYS", KEY), ("NO_AUTH", "true")]).fails(1, "choose one");
    start(&[("ADMIN_KEYS", KEY), ("BOOKING_KEYS", KEY)])
        .fails(1, "both an admin key and a booking key");
    start(&[("ADMIN_KEYS_FILE", "/dev/null")]).fails(1, "holds no key");
    start(&[("CORS_ORIGIN", "*")]).fails(2, "an origin is a scheme and a host");
    start(&[("DATABASE", ":memory:")]).fails(2, "needs a file");
    for (name, value, code, saying) in [
        ("BOOKING_KEYS", &format!("{KEY},hunter2")[..], 1, "key 2 is too short"),
        ("DATABASE", "postgres:/u:hunter2@127.0.0.1/d", 2, "postgres://"),
        ("DATABASE", "u:hunter2@127.0.0.1/d", 2, "postgres://"),
        ("DATABASE", "", 2, "needs a file"),
        ("DATABASE", "mysql://u:hunter2@127.0.0.1/d", 2, "postgres://"),
        (
            "DATABASE",
            "postgres://u:hunter2@127.0.0.1:1/d",
            1,
            "cannot open the PostgreSQL database",
        ),
    ] {
        assert!(!start(&[(name, value)]).fails(code, saying).contains("hunter2"));
    }
}

#[test]
fn a_variable_set_to_nothing_means_its_default() {
    let blank = ["DEMO", "NO_AUTH", "ADMIN_KEYS", "ADMIN_KEYS_FILE", "CORS_ORIGIN", "LOG_FORMAT"];
    let server = Server::start(&Database::sqlite(), &blank.map(|name| (name, "")));
    assert!(server.all("/v1/pools").is_empty());
    server.with("Host", "slots.example").get("/v1/pools").is(403);
}

#[test]
fn keys_may_come_from_a_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("\u{feff}{KEY}\r\nanother-key-of-some-length\r\n")).unwrap();
    let server =
        Server::start(&Database::sqlite(), &[("ADMIN_KEYS_FILE", file.path().to_str().unwrap())]);
    server.get("/v1/pools").is(401);
    server.with("Authorization", &format!("Bearer {KEY}")).get("/v1/pools").is(200);
}

#[test]
fn the_demo_lies_in_the_future_and_is_added_once() {
    let mut server = Server::start(&Database::sqlite(), &[("DEMO", "true")]);
    server.restart();
    assert_eq!(server.get("/v1/pools/demo-tight/stats").is(200)["requests"], 10);
    let slots = server.all("/v1/pools/demo-clinic/slots");
    assert!(slots.len() == 46 && slots.iter().all(|slot| slot["past"] == false));
    let stats = server.get("/v1/pools/demo-practice/stats").is(200);
    let absences = server.all("/v1/pools/demo-practice/blocks");
    assert_eq!((&stats["waiting"], &stats["pending"]), (&json!(1), &json!(1)));
    assert_eq!((absences.len(), &absences[0]["still_assigned_count"]), (1, &json!(2)));

    // As if it had been made in an earlier week.
    server.delete("/v1/pools/demo-clinic").is(204);
    let old = server.create(json!({"id": "demo-clinic", "slots": 1}));
    server.restart();
    let pools = server.all("/v1/pools");
    assert_eq!((pools.len(), &pools[0], &pools[1]["timed"]), (4, &old, &json!(true)));
}

#[test]
fn a_full_queue_answers_503_and_records_nothing_for_it() {
    let server = Server::start(&Database::sqlite(), &[("QUEUE_LIMIT", "3")]);
    server.create(json!({"slots": 100}));
    server.book(0, 99);
    let stall = Connection::open(&server.database.location).unwrap();
    stall.execute_batch("BEGIN IMMEDIATE").unwrap();
    let answers = std::thread::scope(|scope| {
        let calls = scope.spawn(|| at_once(30, |_| server.ask("p", 0, 99)));
        eventually("one is turned away", || server.log().contains("overloaded"));
        assert!(server.metric("slotflip_queue_depth") >= 3.0);
        drop(stall);
        calls.join().unwrap()
    });
    let overloaded = answers.iter().find(|answer| answer.text.contains("overloaded")).unwrap();
    overloaded.is_problem(503, "overloaded");
    assert_eq!(
        server.stats()["requests"],
        1 + answers.iter().filter(|answer| answer.status == 201).count()
    );
    assert!(server.metric("slotflip_queue_depth") == 0.0);
}

#[test]
fn logs_carry_request_ids_and_no_secrets() {
    let settings = [("LOG_FORMAT", "json"), ("LOG_LEVEL", "trace"), ("ADMIN_KEYS", KEY)];
    let server = Server::start(&Database::sqlite(), &settings);
    let admin = server.with("Authorization", &format!("Bearer {KEY}"));
    admin.create(json!({"slots": 1}));
    let body = json!({"window": {"first": 0, "last": 0}, "reference": "secret-reference"});
    let request = admin
        .keyed("secret-key")
        .with("X-Request-Id", "trace-1")
        .post("/v1/pools/p/requests", body)
        .is(201);
    admin.reread(&request);
    admin.get("/v1/pools/p/requests?reference=secret-reference").is(200);
    admin.post("/v1/pools/p/requests", json!({"window": "secret-reference"})).is(422);
    let refused = server
        .with("Authorization", "Bearer secret-guess")
        .with("X-Request-Id", "a \"secret\"")
        .get("/v1/secret");

    let log = server.log();
    assert!(!log.contains("secret") && !log.contains(request["id"].as_str().unwrap()), "{log}");
    let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let line = |id: &str| lines.iter().find(|line| line["request_id"] == id).unwrap();
    assert_eq!(line("trace-1")["route"], "/v1/pools/{pool}/requests");
    assert_eq!(line(refused.header("x-request-id").unwrap())["code"], "unauthorized");
}

#[test]
fn metrics_count_by_route_and_outcome_and_never_by_pool() {
    let server = Server::on_sqlite();
    server.create(json!({"id": "private-name", "slots": 1}));
    for key in ["a", "b", "b"] {
        server.keyed(key).ask("private-name", 0, 0).is(201);
    }
    server.get("/private-name").is(404);
    let latency = r#"http_request_duration_seconds_count{method="POST",route="/v1/pools/{pool}/requests",status="201"}"#;
    for (series, value) in [
        (latency, 3.0),
        (r#"outcomes_total{outcome="assigned"}"#, 1.0),
        (r#"outcomes_total{outcome="unmatched"}"#, 1.0),
        (r#"outcomes_total{outcome="replayed"}"#, 1.0),
        ("commit_size_sum", 2.0),
    ] {
        assert_eq!(Some(server.metric(&format!("slotflip_{series}"))), Some(value), "{series}");
    }
    assert!(!server.text("/metrics").contains("private-name"));
}
