use jiff::{Timestamp, ToSpan};
use serde_json::{Value, json};

use super::{clinic, column};
use crate::support::Server;

on_both_stores!(
    a_time_may_be_spelled_several_ways,
    a_skipped_or_repeated_local_time_is_refused,
    slots_are_filtered_in_the_pools_zone,
    the_past_is_closed_unless_allowed,
    a_block_by_time_covers_every_slot_that_it_overlaps,
    around_takes_the_slots_nearest_in_time,
    the_end_of_a_day_may_be_spelled_several_ways,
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
        "index": 7, "seat": 0, "label": null, "resource": "Room 1", "count": 1,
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

fn a_block_by_time_covers_every_slot_that_it_overlaps(server: &mut Server) {
    server.create(daily("Europe/Berlin", "2036-06-02", "2036-06-02", "09:00", "12:00"));
    let booked = server.book(0, 0);
    let block = |from: &str, to: &str| {
        let [from, to] = [from, to].map(|clock| format!("2036-06-02T{clock}"));
        server.post("/v1/pools/p/blocks", json!({"window": {"from": from, "to": to}}))
    };
    assert_eq!(block("09:15", "09:30").is(201)["window"], json!({"first": 0, "last": 0}));
    assert_eq!(block("10:00", "11:00").is(201)["window"], json!({"first": 1, "last": 1}));
    assert!(block("08:00", "09:00").is(201)["window"].is_null());
    block("11:10", "11:10").is_problem(422, "empty_window");
    assert_eq!(block("09:30", "11:30").is(201)["still_assigned"], json!([booked["id"]]));
    assert_eq!(server.book(0, 2)["status"], "unmatched");
}

fn around_takes_the_slots_nearest_in_time(server: &mut Server) {
    let hours =
        [json!({"days": ["mon", "tue", "wed", "thu", "fri"], "open": "09:00", "close": "17:00"})];
    let schedule =
        json!({"from": "2036-06-02", "to": "2036-06-13", "slot_minutes": 30, "hours": hours});
    server.create(json!({"time_zone": "Europe/Berlin", "schedule": schedule, "window_length": 3}));
    for (time, first) in [("09T09:00", 80), ("06T16:30", 77), ("09T12:00", 85)] {
        let body = json!({"window": {"around": format!("2036-06-{time}")}});
        let request = server.post("/v1/pools/p/requests", body).is(201);
        assert_eq!(request["window"], json!({"first": first, "last": first + 2}), "{time}");
    }
}

fn the_end_of_a_day_may_be_spelled_several_ways(server: &mut Server) {
    server.create(daily("Europe/Berlin", "2036-06-02", "2036-06-03", "22:00", "24:00"));
    let last = |clock: &str| {
        let to = format!("2036-06-02T{clock}");
        let listed = server.all(&format!("/v1/pools/p/slots?to={to}"));
        let last = between(server, "2036-06-02", &to).is(201)["window"]["last"].clone();
        assert_eq!(listed.last().unwrap()["index"], last);
        last
    };
    for end in
        ["23:59:59", "23:59:59.999", "24:00", "24:00:00+02:00", "23:59:59+02:00", "21:59:59.999Z"]
    {
        assert_eq!(last(end), 1, "{end}");
    }
    assert_eq!(last("23:59:58"), 0);
    between(server, "2036-06-02", "2036-06-02T24:01").is_problem(422, "invalid_field");

    // In Santiago that night has no midnight.
    let mut santiago = daily("America/Santiago", "2036-09-06", "2036-09-06", "22:00", "24:00");
    santiago["id"] = "santiago".into();
    server.create(santiago);
    assert_eq!(server.all("/v1/pools/santiago/slots?to=2036-09-06T24:00").len(), 2);
}
