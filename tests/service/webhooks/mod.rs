//! Every change is posted to the operator's receiver, whatever that receiver does.

mod failover;
mod manners;
mod receiver;
mod tls;
mod turns;

use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;

use self::receiver::{Attempt, Receiver};
use crate::api::column;
use crate::support::{Database, Postgres, Run, Server, eventually, reserve_port};

on_both_stores!(
    later_changes_arrive_signed_and_as_the_feed_lists_them,
    a_pool_that_fails_holds_up_nothing_else_and_is_tried_again,
    a_restart_keeps_the_backlog_and_repeats_nothing_that_was_noted,
    a_message_that_waited_behind_an_erasure_has_no_reference,
    a_pool_made_again_starts_over_with_other_ids,
    the_operator_can_skip_a_change_that_is_refused_for_good,
);

const SECRET: &str = "whsec_c2VjcmV0LWZvci10ZXN0cy1vZi13ZWJob29rcw==";
const BACKLOG: &str = "slotflip_webhook_backlog";
const DELIVERED: &str = r#"slotflip_webhooks_total{outcome="delivered"}"#;
const FAILED: &str = r#"slotflip_webhooks_total{outcome="failed"}"#;

fn settings(url: &str) -> [(&str, &str); 3] {
    [("WEBHOOK_URL", url), ("WEBHOOK_SECRET", SECRET), ("LOG_LEVEL", "trace")]
}

fn turn_on(server: &mut Server) -> Receiver {
    let receiver = Receiver::start();
    server.restart_with(&settings(&receiver.url));
    receiver
}

/// The value at `pointer` in each message.
fn sent(attempts: &[Attempt], pointer: &str) -> Value {
    column(&attempts.iter().map(|attempt| attempt.message.clone()).collect::<Vec<_>>(), pointer)
}

fn count(server: &Server, series: &str) -> u32 {
    server.metric(series).to_string().parse().unwrap()
}

#[track_caller]
fn wait_for(server: &Server, series: &str, value: u32) {
    eventually(&format!("{series} is {value}"), || count(server, series) == value);
}

fn signature_of(attempt: &Attempt, secret: &str) -> String {
    let key = STANDARD.decode(secret.strip_prefix("whsec_").unwrap()).unwrap();
    let [id, time] = ["webhook-id", "webhook-timestamp"].map(|name| &attempt.headers[name]);
    let mac = Hmac::<Sha256>::new_from_slice(&key).unwrap();
    let mac = mac.chain_update(format!("{id}.{time}.{}", attempt.body));
    format!("v1,{}", STANDARD.encode(mac.finalize().into_bytes()))
}

fn book_many(server: &Server, count: usize) {
    let request = json!({"window": {"first": 0, "last": 0}, "reference": "visit-1042"});
    server.post("/v1/pools/p/requests/batch", json!({"requests": vec![request; count]})).is(201);
}

fn later_changes_arrive_signed_and_as_the_feed_lists_them(server: &mut Server) {
    server.create(json!({"slots": 2}));
    let earlier = server.book(1, 1);
    let receiver = turn_on(server);
    server.cancel(&earlier);
    // More than are read at a time.
    book_many(server, 120);

    let attempts = receiver.up_to("p", 122);
    let feed = server.all("/v1/pools/p/changes?after=1");
    assert_eq!(sent(&attempts, "/data"), json!(feed));
    assert_eq!(sent(&attempts, "/type"), column(&feed, "/type"));
    assert_eq!(sent(&attempts, "/timestamp"), column(&feed, "/at"));
    for attempt in &attempts {
        assert_eq!(attempt.request_line, "POST /hook?token=in-the-url HTTP/1.1");
        assert_eq!(attempt.headers["content-type"], "application/json");
        assert_eq!(attempt.headers["webhook-signature"], signature_of(attempt, SECRET));
    }
    wait_for(server, DELIVERED, 121);
    wait_for(server, BACKLOG, 0);
}

fn a_pool_that_fails_holds_up_nothing_else_and_is_tried_again(server: &mut Server) {
    let receiver = turn_on(server);
    receiver.answer("p", 307);
    receiver.hang("slow");
    for id in ["p", "slow", "well"] {
        server.create(json!({"id": id, "slots": 9}));
    }
    book_many(server, 2);
    server.ask("slow", 0, 8).is(201);
    receiver.up_to("p", 1);
    receiver.up_to("slow", 1);
    for id in ["p", "slow", "well", "well"] {
        server.ask(id, 0, 8).is(201);
    }
    assert_eq!(sent(&receiver.up_to("well", 2), "/data/seq"), json!([1, 2]));
    wait_for(server, BACKLOG, 5);
    eventually("the failure is logged", || server.log().contains("it answered 307"));
    assert!(count(server, FAILED) > 0);

    for pool in ["p", "slow"] {
        receiver.answer(pool, 200);
    }
    let attempts = receiver.up_to("p", 3);
    let (tries, rest) = attempts.split_at(attempts.len() - 2);
    assert_eq!(sent(rest, "/data/seq"), json!([2, 3]));
    assert!(tries.len() > 1);
    for attempt in tries {
        assert_eq!(attempt.headers["webhook-id"], tries[0].headers["webhook-id"]);
        assert_eq!(attempt.request_line, tries[0].request_line, "a redirect was followed");
    }
    wait_for(server, BACKLOG, 0);
    assert_log_is_discreet(server);
}

#[track_caller]
fn assert_log_is_discreet(server: &Server) {
    let log = server.log();
    for private in [&SECRET[6..30], "in-the-url", "visit-1042"] {
        assert!(!log.contains(private), "{private} is in {log}");
    }
}

fn a_restart_keeps_the_backlog_and_repeats_nothing_that_was_noted(server: &mut Server) {
    let receiver = turn_on(server);
    server.create(json!({"slots": 9}));
    server.book(0, 8);
    receiver.up_to("p", 1);
    receiver.answer("p", 500);
    book_many(server, 2);
    wait_for(server, BACKLOG, 2);
    eventually("the second change fails", || count(server, FAILED) > 0);
    // The gauge is set before progress is stored, so wait for the round after.
    server.book(0, 8);
    wait_for(server, BACKLOG, 3);
    server.book(0, 8);
    wait_for(server, BACKLOG, 4);

    server.kill();
    receiver.answer("p", 204);
    server.restart();
    let seqs = sent(&receiver.up_to("p", 5), "/data/seq");
    let mut seqs = seqs.as_array().unwrap().clone();
    seqs.dedup();
    assert_eq!(seqs, [1, 2, 3, 4, 5]);
    wait_for(server, DELIVERED, 4);
}

fn a_message_that_waited_behind_an_erasure_has_no_reference(server: &mut Server) {
    let receiver = turn_on(server);
    receiver.hang("p");
    server.create(json!({"slots": 1}));
    book_many(server, 2);
    receiver.up_to("p", 1);
    server.post("/v1/pools/p/erasures", json!({"reference": "visit-1042"})).is(200);
    // Longer than what was read counts as fresh.
    std::thread::sleep(Duration::from_millis(100));
    receiver.answer("p", 204);
    let attempts = receiver.up_to("p", 3);
    assert!(attempts[0].body.contains("visit-1042"));
    assert!(attempts[1..].iter().all(|attempt| !attempt.body.contains("visit-1042")));
}

fn a_pool_made_again_starts_over_with_other_ids(server: &mut Server) {
    let receiver = turn_on(server);
    for changes in [1, 2] {
        server.create(json!({"slots": 1}));
        book_many(server, changes);
        receiver.up_to("p", changes as u64);
        server.delete("/v1/pools/p").is(204);
    }
    let attempts = receiver.up_to("p", 2);
    assert_eq!(sent(&attempts, "/data/seq"), json!([1, 1, 2]));
    assert_ne!(attempts[0].headers["webhook-id"], attempts[1].headers["webhook-id"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_store_that_cannot_note_progress_causes_no_repeats() {
    let (cluster, receiver) = (Postgres::start(), Receiver::start());
    let server = Server::start(&Database::postgres(&cluster), &settings(&receiver.url));
    server.create(json!({"slots": 2}));
    cluster.sql("ALTER TABLE slotflip_deliveries ADD CONSTRAINT stuck CHECK (seq = 0)");
    server.book(0, 1);
    eventually("it fails twice", || server.log().matches("cannot send webhooks").count() > 1);
    server.book(0, 1);
    cluster.sql("ALTER TABLE slotflip_deliveries DROP CONSTRAINT stuck");
    assert_eq!(sent(&receiver.up_to("p", 2), "/data/seq"), json!([1, 2]));
}

#[test]
fn an_absent_receiver_is_logged_without_its_address() {
    let url = format!("http://127.0.0.1:{}/in-the-url", reserve_port());
    let server = Server::start(&Database::sqlite(), &settings(&url));
    server.create(json!({"slots": 1}));
    book_many(&server, 3);
    eventually("it is logged", || server.log().contains(r#"a webhook failed pool="p" seq=1"#));
    wait_for(&server, BACKLOG, 3);
    assert_log_is_discreet(&server);
}

#[test]
fn each_of_several_secrets_signs_and_they_can_come_from_a_file() {
    let next = format!("whsec_{}", "A".repeat(32));
    let (receiver, file) = (Receiver::start(), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&file, format!("{SECRET}, {next}\n")).unwrap();
    let path = file.path().to_str().unwrap();
    let settings = [("WEBHOOK_URL", &*receiver.url), ("WEBHOOK_SECRET_FILE", path)];
    let server = Server::start(&Database::sqlite(), &settings);
    server.create(json!({"slots": 1}));
    server.book(0, 0);
    let attempt = &receiver.up_to("p", 1)[0];
    let signatures = [SECRET, &next].map(|secret| signature_of(attempt, secret));
    assert_eq!(attempt.headers["webhook-signature"], signatures.join(" "));
}

#[test]
fn a_bad_url_or_secret_is_refused_at_start_and_not_repeated() {
    let (database, good) = (Database::sqlite(), "http://127.0.0.1/private");
    for (url, secret, saying) in [
        (Some("127.0.0.1/private"), SECRET, "expected an http://"),
        (Some("ftp://127.0.0.1/private"), SECRET, "expected an http://"),
        (Some("http://me:private@127.0.0.1/"), SECRET, "no user name"),
        (Some("http://127.0.0.1/#private"), SECRET, "no fragment"),
        (Some("http://127.0.0.1:65536/private"), SECRET, "its port"),
        (Some(good), "", "needs SLOTFLIP_WEBHOOK_SECRET"),
        (Some(good), &SECRET[6..], "secret is refused"),
        (Some(good), "whsec_privateA", "secret is refused"),
        (Some(good), "whsec_private, and not base64 though long", "secret is refused"),
        (None, SECRET, "no --webhook-url"),
    ] {
        let mut serve = database.serve();
        serve.args(url.iter().flat_map(|url| ["--webhook-url", url]));
        let said = Run::of(serve.env("SLOTFLIP_WEBHOOK_SECRET", secret), "").fails(1, saying);
        assert!(!said.contains("private") && !said.contains(&SECRET[6..30]), "{said}");
    }
}

fn the_operator_can_skip_a_change_that_is_refused_for_good(server: &mut Server) {
    let receiver = turn_on(server);
    receiver.behave(receiver::Manner { headers: "Retry-After: 3600\r\n", ..Default::default() });
    receiver.answer("p", 422);
    server.create(json!({"slots": 1}));
    book_many(server, 3);
    wait_for(server, FAILED, 1);
    receiver.answer("p", 204);
    let skip = |seq| server.post("/v1/pools/p/webhooks/skip", json!({"seq": seq}));
    skip(4).is_problem(422, "invalid_field");
    skip(1).is(204);
    assert_eq!(sent(&receiver.up_to("p", 3), "/data/seq"), json!([1, 2, 3]));
    wait_for(server, BACKLOG, 0);
    skip(1).is(204);
    book_many(server, 1);
    assert_eq!(sent(&receiver.up_to("p", 4), "/data/seq"), json!([1, 2, 3, 4]));
}
