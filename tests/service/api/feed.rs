//! `GET changes`.

use std::io::Read;

use rustix::process::Signal;
use serde_json::{Value, json};

use super::{at_once, column};
use crate::connections::begin;
use crate::support::{Database, Postgres, Server, eventually, path_of};

on_both_stores!(
    every_part_has_the_pools_latest_seq,
    every_event_is_listed_once_with_its_subject_as_it_now_stands,
    a_waiting_call_ends_with_the_next_event_or_at_shutdown
);

const CHANGES: &str = "/v1/pools/p/changes";

fn every_event_is_listed_once_with_its_subject_as_it_now_stands(server: &mut Server) {
    server.create(json!({"slots": 3}));
    let ask = |first: u32, last: u32, field: &str, value: Value| {
        server.request(json!({"window": {"first": first, "last": last}, field: value})).is(201)
    };
    let held = ask(0, 1, "hold_seconds", json!(600));
    server.act(&held, "confirm", json!({})).is(200);
    let late = ask(0, 0, "reference", json!("r"));
    server.act(&late, "room", server.all(&format!("{}/room", path_of(&late))).remove(0)).is(200);
    ask(0, 0, "wait", json!(true));
    server.cancel(&late);
    let blocks = [0, 1].map(|slot| {
        server.post("/v1/pools/p/blocks", json!({"window": {"first": slot, "last": slot}}))
    });
    server.delete(blocks[0].header("location").unwrap()).is(204);
    server.change(json!({"name": "New"})).is(200);
    server.post("/v1/pools/p/erasures", json!({"reference": "r"})).is(200);

    let changes = server.all(&format!("{CHANGES}?limit=4"));
    let types = "request.created request.confirmed request.created request.moved request.placed request.created \
                 request.cancelled request.placed block.created block.created block.lifted pool.changed reference.erased";
    assert_eq!(column(&changes, "/type"), json!(types.split(' ').collect::<Vec<_>>()));
    assert_eq!(column(&changes, "/seq"), json!((1..=13).collect::<Vec<_>>()));
    assert_eq!(column(&changes[..9], "/request/seq"), json!([1, 1, 3, 1, 3, 6, 3, 6, null]));
    assert_eq!(
        (&changes[2]["request"], &changes[12]["erased"]),
        (&server.reread(&late), &json!([late["id"]]))
    );
    assert_eq!(
        (&changes[9]["block"], &changes[10]["block"]["id"]),
        (&blocks[1].is(201), &blocks[0].is(201)["id"])
    );
    assert_eq!(server.all(&format!("{CHANGES}?after=11")), changes[11..]);
    assert!(server.all(&format!("{CHANGES}?after=99")).is_empty());
    server.get(&format!("{CHANGES}?wait=11")).is_problem(422, "invalid_field");
}

fn a_waiting_call_ends_with_the_next_event_or_at_shutdown(server: &mut Server) {
    server.create(json!({"slots": 3}));
    assert!(server.all(&format!("{CHANGES}?wait=1")).is_empty());
    let wait = |after: u32| {
        begin(
            server,
            &format!("GET {CHANGES}?wait=10&after={after} HTTP/1.1\r\nConnection: close\r\n\r\n"),
        )
    };
    let answer = |mut stream: std::net::TcpStream| {
        let mut text = String::new();
        stream.read_to_string(&mut text).unwrap();
        text
    };
    let (first, second) = (wait(0), wait(1));
    server.stats();
    server.book(0, 0);
    assert!(answer(first).contains("request.created"));
    server.signal(Signal::INT);
    assert!(answer(second).contains(r#"{"items":[],"next_cursor":null,"#));
    assert_eq!(server.exit_code(), Some(0));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn waiting_calls_hold_no_connection_and_hear_another_replica() {
    let database = Database::postgres(&Postgres::start());
    let [waiter, writer] = [(); 2].map(|()| Server::start(&database, &[]));
    writer.create(json!({"slots": 3}));
    writer.create(json!({"id": "other", "slots": 3}));
    let heard = at_once(41, |index| {
        if index < 40 {
            return waiter.all(&format!("{CHANGES}?wait=10")).len();
        }
        std::thread::sleep(std::time::Duration::from_millis(500));
        eventually("the waiting replica books", || waiter.ask("other", 0, 2).status == 201);
        writer.book(0, 0);
        1
    });
    assert_eq!(heard, [1; 41]);
}

fn every_part_has_the_pools_latest_seq(server: &mut Server) {
    server.create(json!({"slots": 3}));
    let seq = |query| server.get(&format!("/v1/pools/p/changes?{query}")).is(200)["seq"].clone();
    assert_eq!(seq(""), 0);
    for slot in 0..3 {
        server.book(slot, slot);
    }
    assert_eq!(["limit=1", "after=3", "after=99"].map(seq), [3, 3, 3]);
}
