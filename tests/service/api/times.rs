use jiff::{Timestamp, ToSpan};
use serde_json::{Value, json};

use super::{clinic, column};
use crate::support::Server;

on_both_stores!(
    a_time_may_be_spelled_several_ways,
    a_skipped_or_repeated_local_time_is_refused,
    slots_are_filtered_in_the_pools_zone,
    the_past_is_closed_unless_allowed,
);

fn between(server: &Server, from: &str, to: &str) -> crate::support::Answer {
    server.post("/v1/pools/p/requests", json!({"window": {"from": from, "to": to}}))
}

fn daily(zone: &str, from: &str, to: &str, open: &str, close: &str) -> Value {
    let schedule = json!({"from": from, "to": to, "slot_minutes": 60, "hours": [{"open": open, "close": close}]});
    json!({"time_zone": zone, "schedule": schedule})
}

fn a_time_may_be_spelled_several_ways(server: &mut Server) {
    server.create(clinic());
    let slot = json!({
        "index": 7, "seat": 0, "label": null, "resource": "Room 1",
        "start": "2036-06-03T09:30:00+02:00", "end": "2036-06-03T10:00:00+02:00",
    });
    assert_eq!(between(server, "2036-06-03T09:30", "2036-06-03").is(201)["slot"], slot);
    for from in [
        "2036-06-03 09:30:00",
        "2036-06-03T07:30:00.000Z",
        "2036-06-03t13:00+05:30",
        "2036-06-03T09:00:01",
    ] {
        assert_eq!(
            between(server, from, "2036-06-03").is(201)["window"],
            json!({"first": 7, "last": 11})
        );
    }
    assert_eq!(
        between(server, "2036-06-02", "2036-06-02").is(201)["window"],
        json!({"first": 0, "last": 5})
    );
    between(server, "2036-06-04", "2036-06-05").is_problem(422, "empty_window");
    between(server, "2036-06-03T10:00", "2036-06-03T09:00").is_problem(422, "invalid_window");
    for bad in ["tomorrow", "2036-02-30", "9999-12-31", "2036-06-03T09:30+02:00[Europe/Paris]"] {
        assert_eq!(
            between(server, bad, "2036-06-03").is_problem(422, "invalid_field")["pointer"],
            "/window/from"
        );
    }
}

fn a_skipped_or_repeated_local_time_is_refused(server: &mut Server) {
    server.create(daily("America/Chicago", "2036-03-09", "2036-11-02", "00:00", "06:00"));
    for (time, why) in [("2036-03-09T02:30", "skipped"), ("2036-11-02T01:30", "repeated")] {
        let problem = between(server, time, "2036-11-02").is_problem(422, "invalid_window");
        assert!(problem["detail"].as_str().unwrap().contains(why), "{problem}");
    }
    let second = between(server, "2036-11-02T01:00-06:00", "2036-11-02").is(201);
    assert_eq!(
        (&second["slot"]["start"], &second["seq"]),
        (&json!("2036-11-02T01:00:00-06:00"), &json!(1))
    );
}

fn slots_are_filtered_in_the_pools_zone(server: &mut Server) {
    server.create(daily("America/Los_Angeles", "2036-06-01", "2036-06-03", "17:00", "18:00"));
    let starts =
        |query| column(&server.all(&format!("/v1/pools/p/slots?limit=1&{query}")), "/start");
    let [second, third] = ["2036-06-02T17:00:00-07:00", "2036-06-03T17:00:00-07:00"];
    assert_eq!(starts("from=2036-06-02&to=2036-06-02"), json!([second]));
    assert_eq!(starts("from=2036-06-02T09:00:00+05:30"), json!([second, third]));
    assert_eq!(starts("from=2036-06-02T09:00:00%2B05:30"), json!([second, third]));
    assert_eq!(starts("from=2036-06-03+05:30+05:30"), json!([second, third]));
    assert_eq!(starts("from=2036-06-02+17:01"), json!([third]));
}

fn the_past_is_closed_unless_allowed(server: &mut Server) {
    // Two slots have started and two have not.
    let hour = |hours: i64| Timestamp::now() + (hours * 60 - 90).minutes();
    let slots: Vec<_> = (0..4).map(|i| json!({"start": hour(i), "end": hour(i + 1)})).collect();
    server.create(json!({"slots": slots}));
    assert_eq!(column(&server.all("/v1/pools/p/slots"), "/free"), json!([0, 0, 1, 1]));
    assert_eq!(server.stats()["free"], 2);
    server.ask("p", 0, 1).is_problem(422, "window_in_past");
    assert_eq!(server.book(0, 3)["window"], json!({"first": 2, "last": 3}));
    server.post("/v1/pools/p/blocks", json!({"window": {"first": 0, "last": 0}})).is(201);

    server.create(json!({"id": "history", "slots": slots, "allow_past": true}));
    assert_eq!(server.ask("history", 0, 3).is(201)["slot"]["index"], 0);
}
