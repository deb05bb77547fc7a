use serde_json::json;

use super::{clinic, column};
use crate::support::Server;

on_both_stores!(
    a_block_moves_nobody_and_outlasts_a_cancel,
    a_place_returns_when_its_last_block_is_lifted,
    a_block_sent_twice_with_one_key_is_one_block,
);

const BLOCKS: &str = "/v1/pools/p/blocks";

fn a_block_moves_nobody_and_outlasts_a_cancel(server: &mut Server) {
    server.create(clinic());
    let (in_room_one, _) = (server.book(0, 0), server.book(0, 0));
    let away = json!({"window": {"from": "2036-06-02", "to": "2036-06-02"}, "resource": "Room 1"});
    let block = server.post(BLOCKS, away).is(201);
    assert_eq!(
        (&block["window"], &block["resource"]),
        (&json!({"first": 0, "last": 5}), &json!("Room 1"))
    );
    assert_eq!(block["still_assigned"], json!([in_room_one["id"]]));
    assert_eq!(server.all(BLOCKS), [block]);
    assert_eq!(server.reread(&in_room_one), in_room_one);
    assert_eq!(server.book(1, 1)["slot"]["resource"], "Room 2");

    server.cancel(&in_room_one);
    server.restart();
    assert_eq!(server.book(0, 0)["status"], "unmatched");
    assert_eq!(server.all(BLOCKS)[0]["still_assigned"], json!([]));

    let unknown = json!({"window": {"first": 0, "last": 0}, "resource": "Room 9"});
    assert_eq!(
        server.post(BLOCKS, unknown).is_problem(422, "invalid_field")["pointer"],
        "/resource"
    );
}

fn a_place_returns_when_its_last_block_is_lifted(server: &mut Server) {
    server.create(json!({"slots": 4, "window_length": 1}));
    let block = |first, last| {
        let answer = server.post(BLOCKS, json!({"window": {"first": first, "last": last}}));
        answer.header("location").unwrap().to_owned()
    };
    let free = || column(&server.all("/v1/pools/p/slots"), "/free");
    let (early, late) = (block(0, 1), block(1, 2));
    assert_eq!((free(), server.all(&format!("{BLOCKS}?limit=1")).len()), (json!([0, 0, 0, 1]), 2));
    assert_eq!(server.get(&early).is(200), server.all(BLOCKS)[0]);
    server.delete(&early).is(204);
    server.get(&early).is_problem(404, "not_found");
    server.delete(&early).is_problem(404, "not_found");
    assert_eq!(free(), json!([1, 0, 0, 1]));
    server.delete(&late).is(204);
    assert_eq!(free(), json!([1, 1, 1, 1]));
}

fn a_block_sent_twice_with_one_key_is_one_block(server: &mut Server) {
    server.create(json!({"slots": 4}));
    server.book(0, 0);
    let block = |server: &Server, last: u32| {
        server.keyed("k").post(BLOCKS, json!({"window": {"first": 0, "last": last}}))
    };
    let first = block(server, 1);
    server.restart();
    let again = block(server, 1);
    assert_eq!(
        (again.is(201), again.header("idempotency-replayed")),
        (first.is(201), Some("true"))
    );
    assert_eq!(server.all(BLOCKS), [first.is(201)]);
    block(server, 2).is_problem(422, "idempotency_key_reused");

    server.delete(first.header("location").unwrap()).is(204);
    assert_eq!(block(server, 1).is(201)["still_assigned_count"], 0);
    assert!(server.all(BLOCKS).is_empty(), "a late retry blocks nothing again");
    crate::support::slotflip(&["verify", "-"], server.text("/v1/pools/p/journal")).succeeds();
}
