use std::collections::HashSet;

use serde_json::{Value, json};

use super::{at_once, column};
use crate::support::{Server, slotflip};

on_both_stores!(
    a_pool_has_every_field_with_defaults_filled_in,
    creating_again_keeps_the_coin,
    the_coin_falls_both_ways,
    a_deleted_pool_leaves_nothing_behind,
    listed_slots_keep_their_labels_and_capacities,
);

fn a_pool_has_every_field_with_defaults_filled_in(server: &mut Server) {
    let answer = server.post("/v1/pools", json!({"slots": 10, "capacity": 3}));
    let pool = answer.is(201);
    uuid::Uuid::parse_str(pool["id"].as_str().unwrap()).unwrap();
    assert!(pool["rule"] == "up" || pool["rule"] == "down");
    let expected = json!({
        "id": pool["id"], "name": null, "policy": "flip", "rule": pool["rule"], "slot_count": 10, "places": 30,
        "window_length": null, "timed": false, "time_zone": "UTC", "allow_past": false,
        "created_at": pool["created_at"], "notice_minutes": null,
    });
    assert_eq!(pool, expected);
    assert_eq!(server.get(answer.header("location").unwrap()).is(200), pool);
}

fn creating_again_keeps_the_coin(server: &mut Server) {
    let answers = at_once(8, |_| server.post("/v1/pools", json!({"id": "p", "slots": 5})));
    assert_eq!(answers.iter().filter(|answer| answer.status == 201).count(), 1);
    assert!(answers.iter().all(|answer| answer.text == answers[0].text));

    server.restart();
    let spelled_out = json!({"id": "p", "slots": 5, "capacity": 1, "policy": "flip", "time_zone": "UTC", "name": null});
    assert_eq!(
        server.post("/v1/pools", spelled_out).is(200),
        serde_json::from_str::<Value>(&answers[0].text).unwrap()
    );
    for (field, value) in
        [("slots", json!(6)), ("name", json!("x")), ("policy", json!("up")), ("capacity", json!(2))]
    {
        let mut other = json!({"id": "p", "slots": 5});
        other[field] = value;
        server.post("/v1/pools", other).is_problem(409, "pool_exists");
    }
}

fn the_coin_falls_both_ways(server: &mut Server) {
    let mut made: Vec<_> =
        (0..48).map(|_| server.post("/v1/pools", json!({"slots": 1})).is(201)).collect();
    assert_eq!(made.iter().map(|pool| &pool["rule"]).collect::<HashSet<_>>().len(), 2);
    made.sort_by_key(|pool| pool["id"].to_string());
    assert_eq!(server.all("/v1/pools?limit=7"), made);
}

fn a_deleted_pool_leaves_nothing_behind(server: &mut Server) {
    server.create(json!({"slots": 1}));
    let old = server.keyed("k").book(0, 0);
    assert_eq!(server.stats()["requests"], 1);
    server.delete("/v1/pools/p").is(204);
    for answer in [server.get("/v1/pools/p"), server.delete("/v1/pools/p"), server.ask("p", 0, 0)] {
        answer.is_problem(404, "not_found");
    }

    server.create(json!({"slots": 2, "policy": "down"}));
    let new = server.keyed("k").book(0, 1);
    assert_eq!((&new["seq"], &new["slot"]["index"]), (&json!(1), &json!(1)));
    server.reschedule(&old, 0, 0).is_problem(404, "not_found");
    assert_eq!(server.stats()["places"], 2);
}

fn listed_slots_keep_their_labels_and_capacities(server: &mut Server) {
    let slots = json!([{"label": "'); DROP TABLE pools; --"}, {"capacity": 0}, {"resources": ["A", "B", "C"]}, {}]);
    server.create(json!({"slots": slots, "capacity": 2}));
    assert_eq!(server.book(1, 1)["status"], "unmatched");
    let place = json!({"index": 2, "seat": 0, "label": null, "start": null, "end": null, "resource": "A", "count": 1});
    assert_eq!(server.book(1, 3)["slot"], place);

    server.restart();
    let listed = server.all("/v1/pools/p/slots?limit=3");
    assert_eq!(column(&listed, "/label"), json!([slots[0]["label"], null, null, null]));
    assert_eq!(column(&listed, "/resources"), json!([null, null, ["A", "B", "C"], null]));
    assert_eq!(column(&listed, "/capacity"), json!([2, 0, 3, 2]));
    assert_eq!(column(&listed, "/free"), json!([2, 0, 2, 2]));
    assert_eq!(server.all("/v1/pools/p/slots?first=2"), listed[2..]);
}

#[test]
fn names_that_look_alike_are_refused_unless_a_pool_has_them_already() {
    let mut server = Server::on_sqlite();
    let body = |twins: [&str; 2]| json!({"id": "p", "policy": "up", "slots": twins.map(|name| json!({"resources": [name]}))});
    for twins in [
        ["Room 1", "Room 1 "],
        ["Room 1", "room\u{a0}1"],
        ["R\u{f6}ntgen", "Ro\u{308}ntgen"],
        ["Straße", "STRASSE"],
        ["Room 1", "Room\u{200b} 1"],
    ] {
        let problem = server.post("/v1/pools", body(twins)).is_problem(422, "invalid_field");
        assert_eq!(problem["pointer"], "/slots/1/resources/0");
        assert!(twins.iter().all(|name| problem["detail"].as_str().unwrap().contains(name)));
    }

    server.create(body(["Room 1", "Room 2"]));
    let journal = server.text("/v1/pools/p/journal").replace("Room 2", "room 1");
    server.delete("/v1/pools/p").is(204);
    server.kill();
    slotflip(&["import", "-", "--database", &server.database.location], journal).succeeds();
    server.restart();
    server.post("/v1/pools", body(["Room 1", "room 1"])).is(200);
}

#[test]
fn a_whole_number_may_be_written_with_a_point_or_an_exponent() {
    let server = Server::on_sqlite();
    let create = |body: &str| server.send("POST", "/v1/pools", body);
    let pool =
        create(r#"{"id": "p", "name": "\"4.0\\", "slots": 1.2e1, "capacity": 20E-1}"#).is(201);
    assert_eq!((&pool["name"], &pool["places"]), (&json!("\"4.0\\"), &json!(24)));
    let window = r#"{"window": {"first": 4.0, "last": 4.000}}"#;
    assert_eq!(server.send("POST", "/v1/pools/p/requests", window).is(201)["slot"]["index"], 4);
    for number in ["4.5", "4.00000000000000000001", "1e-1", "-4.0", "1e30"] {
        let problem = create(&format!(r#"{{"slots": {number}}}"#)).is_problem(422, "invalid_field");
        assert_eq!(problem["pointer"], "/slots");
    }
}
