use serde_json::{Value, json};

use super::{at_once, column};
use crate::support::Server;

on_both_stores!(
    a_request_is_recorded_whether_or_not_it_gets_a_place,
    fifty_at_once_share_three_places,
    a_key_sent_twice_makes_one_request,
    a_key_belongs_to_one_call_in_one_pool,
    places_fill_in_the_rules_order,
    ranking_keeps_its_order_across_a_restart,
    a_batch_is_all_or_nothing,
    lists_page_and_filter,
);

const REQUESTS: &str = "/v1/pools/p/requests";
const BATCH: &str = "/v1/pools/p/requests/batch";

fn a_request_is_recorded_whether_or_not_it_gets_a_place(server: &mut Server) {
    server.create(json!({"slots": 10, "window_length": 1}));
    let body = json!({"window": {"around": 3}, "reference": "é\n\"x\""});
    let slot = json!({"index": 3, "seat": 0, "label": null, "start": null, "end": null, "resource": null, "count": 1});
    for (seq, status, slot) in [(1, "assigned", slot), (2, "unmatched", Value::Null)] {
        let answer = server.post(REQUESTS, body.clone());
        let request = answer.is(201);
        let expected = json!({
            "id": request["id"], "pool": "p", "seq": seq, "status": status, "window": {"first": 3, "last": 3},
            "slot": slot, "reference": body["reference"], "replaces": null, "replaced_by": null,
            "created_at": request["created_at"], "windows": null, "resources": null, "minutes": null,
            "prefer": null, "wait": false, "hold_seconds": null, "expires_at": null,
            "reason": slot.is_null().then_some("full"),
        });
        assert_eq!(request, expected);
        assert_eq!(server.get(answer.header("location").unwrap()).is(200), expected);
    }
    // The right `seq`, but not the right id.
    server
        .get(&format!("{REQUESTS}/00000000-0000-8000-8000-000000000001"))
        .is_problem(404, "not_found");
}

fn fifty_at_once_share_three_places(server: &mut Server) {
    server.create(json!({"slots": 5}));
    let mut answers = at_once(50, |_| server.book(0, 2));
    answers.sort_by_key(|request| request["seq"].as_u64());
    assert_eq!(column(&answers[..3], "/slot/index"), json!([0, 1, 2]));
    assert!(answers[3..].iter().all(|request| request["status"] == "unmatched"));
    server.restart();
    assert_eq!(server.all(REQUESTS), answers);
}

fn a_key_sent_twice_makes_one_request(server: &mut Server) {
    server.create(json!({"slots": 5}));
    let answers = at_once(16, |_| server.keyed("k").ask("p", 0, 4));
    let first = answers[0].is(201);
    assert!(answers.iter().all(|answer| answer.is(201) == first));
    assert_eq!(
        answers.iter().filter(|answer| answer.header("idempotency-replayed").is_none()).count(),
        1
    );

    server.restart();
    let respelled = r#"{"reference": null, "window": {"last": 4, "first": 0}}"#;
    let again = server.keyed("\"k\"").send("POST", REQUESTS, respelled);
    assert_eq!(
        (again.is(201), again.header("idempotency-replayed")),
        (first.clone(), Some("true"))
    );
    assert_eq!(server.stats()["requests"], 1);
    assert_eq!(
        server.cancel(&first),
        server.keyed("k").book(0, 4),
        "a replay shows how it now stands"
    );
}

fn a_key_belongs_to_one_call_in_one_pool(server: &mut Server) {
    server.create(json!({"slots": 5}));
    server.create(json!({"slots": 5, "id": "other"}));
    let keyed = server.keyed(&"k".repeat(255));
    keyed.ask("p", 0, 9).is_problem(422, "invalid_window");
    let first = keyed.book(0, 4);
    let window = json!({"first": 0, "last": 4});
    for answer in [
        keyed.ask("p", 0, 3),
        keyed.post(REQUESTS, json!({"window": window, "reference": ""})),
        keyed.post(BATCH, json!({"requests": [{"window": window}]})),
        keyed.reschedule(&first, 0, 4),
    ] {
        answer.is_problem(422, "idempotency_key_reused");
    }
    assert_ne!(keyed.ask("other", 0, 4).is(201)["id"], first["id"]);
    for bad in [&"k".repeat(256), "\"\""] {
        server.keyed(bad).ask("p", 0, 4).is_problem(422, "invalid_field");
    }
    assert_eq!(server.stats()["seq"], 1);
}

fn places_fill_in_the_rules_order(server: &mut Server) {
    for (policy, slots, seats) in [
        ("up", json!([0, 0, 1, 1, null]), json!([0, 1, 0, 1, null])),
        ("down", json!([1, 1, 0, 0, null]), json!([1, 0, 1, 0, null])),
    ] {
        server.create(json!({"id": policy, "slots": 3, "capacity": 2, "policy": policy}));
        let given: Vec<_> = (0..5).map(|_| server.ask(policy, 0, 1).is(201)).collect();
        assert_eq!((column(&given, "/slot/index"), column(&given, "/slot/seat")), (slots, seats));
    }
}

fn ranking_keeps_its_order_across_a_restart(server: &mut Server) {
    assert_eq!(server.create(json!({"slots": 1000, "policy": "ranking"}))["rule"], "ranking");
    let before: Vec<_> = (0..20).map(|_| server.book(0, 999)).collect();
    assert!(!before.is_sorted_by_key(|request| request["slot"]["index"].as_u64()));
    for request in &before {
        server.cancel(request);
    }
    server.restart();
    let after: Vec<_> = (0..20).map(|_| server.book(0, 999)).collect();
    assert_eq!(column(&after, "/slot"), column(&before, "/slot"));
}

fn a_batch_is_all_or_nothing(server: &mut Server) {
    server.create(json!({"slots": 9000}));
    let good = json!({"window": {"first": 0, "last": 8999}});
    let outside = json!({"requests": [good, good, {"window": {"first": 0, "last": 9000}}]});
    assert_eq!(
        server.post(BATCH, outside).is_problem(422, "invalid_window")["pointer"],
        "/requests/2/window/last"
    );
    server.post(BATCH, json!({"requests": []})).is_problem(422, "invalid_field");
    server.post(BATCH, json!({"requests": vec![&good; 10_003]})).is_problem(422, "limit_exceeded");
    assert_eq!(server.stats()["seq"], 0);

    let largest = json!({"requests": vec![&good; 10_000]});
    let answer = server.keyed("k").post(BATCH, largest.clone()).is(201);
    let expected: Value = (0..10_000).map(|index| json!((index < 9000).then_some(index))).collect();
    assert!(column(answer["items"].as_array().unwrap(), "/slot/index") == expected);
    server.restart();
    assert!(server.keyed("k").post(BATCH, largest).is(201) == answer);
}

fn lists_page_and_filter(server: &mut Server) {
    server.create(json!({"slots": 2}));
    let book = |reference| {
        server.post(REQUESTS, json!({"window": {"first": 0, "last": 1}, "reference": reference}))
    };
    let made = ["a b", "c", "a b"].map(|reference| book(reference).is(201));
    assert_eq!(server.all(&format!("{REQUESTS}?limit=1")), made);
    assert_eq!(server.get(&format!("{REQUESTS}?limit=3")).is(200)["next_cursor"], Value::Null);

    server.cancel(&made[1]);
    for (query, seqs) in [
        ("order=desc", json!([3, 2, 1])),
        ("status=assigned", json!([1])),
        ("status=cancelled", json!([2])),
        ("reference=a+b", json!([1, 3])),
        ("reference=a%20b&status=unmatched", json!([3])),
        ("reference=", json!([])),
    ] {
        assert_eq!(
            column(&server.all(&format!("{REQUESTS}?limit=1&{query}")), "/seq"),
            seqs,
            "{query}"
        );
    }
}
