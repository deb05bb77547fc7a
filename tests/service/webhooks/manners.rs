//! Receivers that are awkward, but within their rights.

use std::time::Duration;

use serde_json::json;

use super::receiver::Manner;
use super::{FAILED, book_many, count, turn_on};
use crate::support::{Server, eventually};

#[test]
fn one_that_closes_after_each_answer_causes_no_pause() {
    let mut server = Server::on_sqlite();
    let receiver = turn_on(&mut server);
    receiver.behave(Manner { headers: "", linger: Duration::from_millis(20), ..Manner::default() });
    server.create(json!({"slots": 1}));
    book_many(&server, 20);
    eventually("all arrive", || {
        assert_eq!(count(&server, FAILED), 0);
        receiver.attempts().len() == 20
    });
}

#[test]
fn one_that_names_a_pause_gets_it() {
    let mut server = Server::on_sqlite();
    let receiver = turn_on(&mut server);
    receiver.behave(Manner { headers: "Retry-After: 7\r\n", ..Manner::default() });
    receiver.answer("p", 429);
    server.create(json!({"slots": 1}));
    book_many(&server, 1);
    eventually("it is tried again", || receiver.attempts().len() > 1);
    let sent_at =
        |index: usize| receiver.attempts()[index].headers["webhook-timestamp"].parse::<u64>();
    assert!(sent_at(1).unwrap() >= sent_at(0).unwrap() + 7);
}

#[test]
fn one_that_takes_only_20_kb_gets_every_change() {
    let mut server = Server::on_sqlite();
    server.create(json!({"slots": 1, "capacity": 3000}));
    book_many(&server, 3000);
    let receiver = turn_on(&mut server);
    server.post("/v1/pools/p/blocks", json!({"window": {"first": 0, "last": 0}})).is(201);
    server.post("/v1/pools/p/erasures", json!({"reference": "visit-1042"})).is(200);
    let attempts = receiver.up_to("p", 3005);
    assert!(attempts.iter().all(|attempt| attempt.body.len() < 20_000));
    assert_eq!(attempts[0].message["data"]["block"]["still_assigned_count"], 3000);
    assert_eq!(super::sent(&attempts, "/data/erased_count"), json!([null, 991, 992, 992, 25]));
}
