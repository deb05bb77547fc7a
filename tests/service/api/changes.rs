use serde_json::json;

use super::at_once;
use crate::support::Server;

on_both_stores!(
    repeating_a_cancel_frees_nothing_more,
    a_reschedule_sent_twice_leaves_one_booking,
    a_reschedule_into_a_full_window_keeps_the_old_place,
    follow_acts_on_the_latest_request_of_a_chain,
);

fn repeating_a_cancel_frees_nothing_more(server: &mut Server) {
    server.create(json!({"slots": 1}));
    let first = server.book(0, 0);
    let cancelled = server.cancel(&first);
    assert_eq!((&cancelled["status"], &cancelled["slot"]), (&json!("cancelled"), &first["slot"]));
    let second = server.book(0, 0);
    assert_eq!(server.cancel(&first), cancelled);
    let third = server.book(0, 0);

    assert_eq!(server.reread(&second)["status"], "assigned");
    assert_eq!((&third["status"], &third["seq"]), (&json!("unmatched"), &json!(4)));
    server.cancel(&second);
    assert_eq!(
        server.reread(&third)["status"],
        "unmatched",
        "the service never revisits a request"
    );
}

fn a_reschedule_sent_twice_leaves_one_booking(server: &mut Server) {
    server.create(json!({"slots": 9}));
    let old = server
        .post("/v1/pools/p/requests", json!({"window": {"first": 0, "last": 0}, "reference": "r"}))
        .is(201);
    let keyed = at_once(4, |_| server.keyed("k").reschedule(&old, 3, 5).is(201));
    let replayed = "slotflip_outcomes_total{outcome=\"replayed\"}";
    assert_eq!(json!(server.metric(replayed)), 3.0, "one was decided, and the others repeat it");
    let new = &keyed[0];
    assert!(keyed.iter().all(|answer| answer == new));
    assert_eq!(
        (&new["replaces"], &new["reference"], &new["slot"]["index"]),
        (&old["id"], &json!("r"), &json!(3))
    );
    server.reschedule(&old, 3, 5).is_problem(409, "request_cancelled");

    let mut statuses = at_once(4, |_| server.reschedule(new, 6, 8).status);
    statuses.sort_unstable();
    assert_eq!(statuses, [201, 409, 409, 409]);

    server.restart();
    let ended = server.reread(&old);
    assert_eq!((&ended["status"], &ended["replaced_by"]), (&json!("cancelled"), &new["id"]));
    assert_eq!(server.cancel(&old), ended);
    assert_eq!(server.all("/v1/pools/p/requests?status=assigned").len(), 1);
}

fn a_reschedule_into_a_full_window_keeps_the_old_place(server: &mut Server) {
    server.create(json!({"slots": 2}));
    let (mine, _) = (server.book(0, 0), server.book(1, 1));
    server.reschedule(&mine, 1, 1).is_problem(409, "no_slot");
    assert_eq!((server.reread(&mine), &server.stats()["seq"]), (mine.clone(), &json!(2)));
    assert_eq!(
        server.reschedule(&mine, 0, 1).is(201)["slot"],
        mine["slot"],
        "its own place counts as free"
    );
}

fn follow_acts_on_the_latest_request_of_a_chain(server: &mut Server) {
    server.create(json!({"slots": 9}));
    let first = server.book(0, 0);
    let path = |action| format!("/v1/pools/p/requests/{}{action}", first["id"].as_str().unwrap());
    let second = server.reschedule(&first, 1, 1).is(201);
    assert_eq!(server.cancel(&first)["replaced_by"], second["id"]);
    assert_eq!(server.get(&path("?follow=true")).is(200), second);
    assert_eq!(server.get(&path("?follow=false&unknown=1")).is(200)["id"], first["id"]);

    let move_on = |key: usize| {
        let body = json!({"window": {"first": 2, "last": 8}});
        server.keyed(&key.to_string()).post(&path("/reschedule?follow=true"), body).is(201)
    };
    let moved = at_once(4, move_on);
    assert_eq!(move_on(0)["id"], moved[0]["id"], "a retry follows nothing further");
    let [latest] = &server.all("/v1/pools/p/requests?status=assigned")[..] else { panic!() };
    assert_eq!(latest["seq"], 6);

    let forged = path("?follow=true").replacen("-8", "-9", 4);
    server.get(&forged).is_problem(404, "not_found");
    for _ in 0..2 {
        let ended = server.send("POST", &path("/cancel?follow=true"), "").is(200);
        assert_eq!((&ended["id"], &ended["status"]), (&latest["id"], &json!("cancelled")));
    }
    assert_eq!(server.stats()["free"], 9);
}
