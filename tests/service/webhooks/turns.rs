//! Which pool sends when, while there are too many or the store is in trouble.

use std::collections::HashMap;
use std::time::Duration;

use serde_json::json;

use super::receiver::{Manner, Receiver};
use super::{BACKLOG, FAILED, book_many, count, settings, turn_on, wait_for};
use crate::support::{Database, Fault, Postgres, Relay, Server, eventually};

#[test]
fn with_more_pools_than_may_send_at_once_each_gets_its_turns() {
    const POOLS: usize = 140;
    const BACKLOG_EACH: u64 = 40;
    let mut server = Server::on_sqlite();
    let receiver = turn_on(&mut server);
    // A turn is then two or three messages.
    receiver.behave(Manner { delay: Duration::from_millis(900), ..Manner::default() });
    let requests = vec![json!({"window": {"first": 0, "last": 0}}); BACKLOG_EACH as usize];
    for id in 0..POOLS {
        server.create(json!({"id": id.to_string(), "slots": 1}));
        server
            .post(&format!("/v1/pools/{id}/requests/batch"), json!({"requests": requests}))
            .is(201);
    }
    eventually("every pool has had four turns", || {
        std::thread::sleep(Duration::from_millis(500));
        let changes =
            receiver.attempts().into_iter().map(|attempt| attempt.message["data"].clone());
        let latest: HashMap<_, _> =
            changes.map(|c| (c["pool"].clone(), c["seq"].as_u64())).collect();
        assert!(latest.values().all(|&seq| seq < Some(BACKLOG_EACH)), "one has finished first");
        latest.values().filter(|&&seq| seq > Some(9)).count() == POOLS
    });
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_store_that_fails_ends_no_pause() {
    let (cluster, receiver) = (Postgres::start(), Receiver::start());
    let server = Server::start(&Database::postgres(&cluster), &settings(&receiver.url));
    receiver.behave(Manner { headers: "Retry-After: 3600\r\n", ..Manner::default() });
    receiver.answer("p", 503);
    for id in ["p", "well"] {
        server.create(json!({"id": id, "slots": 1}));
    }
    book_many(&server, 1);
    wait_for(&server, FAILED, 1);
    cluster.sql("ALTER TABLE slotflip_deliveries RENAME TO away");
    eventually("the store fails", || server.log().contains("cannot send webhooks"));
    cluster.sql("ALTER TABLE away RENAME TO slotflip_deliveries");
    for seq in 1..=2 {
        server.ask("well", 0, 0).is(201);
        receiver.up_to("well", seq);
    }
    assert_eq!(receiver.up_to("p", 1).len(), 1);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_store_that_is_slower_than_a_round_leaves_time_to_send() {
    let (cluster, receiver) = (Postgres::start(), Receiver::start());
    let relay = Relay::to(cluster.port);
    relay.set(Fault::Slow(b"LEFT JOIN slotflip_deliveries"));
    let database = Database::direct(&cluster).at(Postgres::url(relay.port));
    let server = Server::start(&database, &settings(&receiver.url));
    server.create(json!({"slots": 1}));
    book_many(&server, 3);
    assert_eq!(receiver.up_to("p", 3).len(), 3);
}

#[test]
fn a_pool_that_is_deleted_during_its_turn_is_no_failure() {
    let mut server = Server::on_sqlite();
    let receiver = turn_on(&mut server);
    receiver.hang("p");
    server.create(json!({"slots": 1}));
    book_many(&server, 2);
    receiver.up_to("p", 1);
    server.delete("/v1/pools/p").is(204);
    wait_for(&server, BACKLOG, 0);
    // Longer than what was read counts as fresh.
    std::thread::sleep(Duration::from_millis(100));
    receiver.answer("p", 204);

    server.create(json!({"id": "later", "slots": 1}));
    server.ask("later", 0, 0).is(201);
    receiver.up_to("later", 1);
    assert_eq!((receiver.up_to("p", 1).len(), count(&server, FAILED)), (1, 0));
    assert!(!server.log().contains("a webhook failed"));
}
