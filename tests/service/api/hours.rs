//! Hours that change, and blocks ahead of the diary.

use serde_json::{Value, json};

use super::{column, given, on};
use crate::support::{Answer, Client, Server, path_of};

on_both_stores!(
    a_shorter_day_withdraws_places_and_strands_its_bookings,
    a_slot_gives_no_place_while_as_many_are_taken_as_its_capacity,
    the_length_of_slots_changes_once_the_old_ones_are_empty,
    leave_is_recorded_before_its_month_is_open,
);

/// On 2 and 3 June.
fn hours(minutes: u32, entries: Value) -> Value {
    json!({"schedule": with(json!({"from": "2036-06-02", "to": "2036-06-03", "slot_minutes": minutes}), "hours", entries)})
}

fn mornings(minutes: u32, close: &str) -> Value {
    hours(minutes, json!([{"open": "09:00", "close": close, "resources": ["Adler"]}]))
}

fn with(mut body: Value, field: &str, value: Value) -> Value {
    body[field] = value;
    body
}

pub fn put(client: &Client, query: &str, body: &Value) -> Answer {
    client.send("PUT", &format!("/v1/pools/p/slots{query}"), body.to_string())
}

fn counts(answer: &Value) -> [u64; 4] {
    ["added_slots", "added_places", "withdrawn_places", "still_assigned_count"]
        .map(|field| answer[field].as_u64().unwrap())
}

fn a_shorter_day_withdraws_places_and_strands_its_bookings(server: &mut Server) {
    server.create(with(mornings(30, "11:00"), "policy", json!("down")));
    let late = server.request(json!({"window": on(2, "09:00", "11:00")})).is(201);
    let hold =
        server.request(json!({"window": on(3, "09:00", "11:00"), "hold_seconds": 600})).is(201);
    let shorter = mornings(30, "10:00");
    assert_eq!(server.post("/v1/pools/p/slots", shorter.clone()).is(200)["not_in_body"], 4);
    let tried = put(server, "?dry_run=true", &shorter).is(200);
    assert_eq!(
        (counts(&tried), &tried["pool"]["places"], &server.stats()["seq"]),
        ([0, 0, 4, 2], &json!(4), &json!(2))
    );
    assert_eq!(tried["still_assigned"], json!([late["id"], hold["id"]]));
    assert_eq!(put(server, "", &shorter).is(200), tried);
    server.restart();
    assert_eq!(
        (counts(&put(server, "", &shorter).is(200)), &server.stats()["seq"]),
        ([0, 0, 0, 2], &json!(3))
    );
    assert_eq!(server.all("/v1/pools")[0]["places"], 4);
    assert_eq!(server.all("/v1/pools/p/changes?after=2")[0]["type"], "pool.changed");

    let slots = || server.all("/v1/pools/p/slots?to=2036-06-02");
    assert_eq!(
        [column(&slots(), "/index"), column(&slots(), "/capacity")],
        [json!([0, 1, 3]), json!([1, 1, 0])]
    );
    server.act(&hold, "confirm", json!({})).is_problem(409, "place_blocked");
    let way = server.all(&format!("{}/room", path_of(&late))).remove(0);
    assert_eq!(given(&server.act(&late, "room", way).is(200)), "02T09:00 Adler");
    assert_eq!(column(&slots(), "/index"), json!([0, 1]));
    server.request(json!({"window": on(2, "10:00", "11:00")})).is_problem(422, "empty_window");

    assert_eq!(counts(&put(server, "", &mornings(30, "11:00")).is(200)), [4, 4, 0, 0]);
    server.act(&hold, "confirm", json!({})).is(200);
    assert_eq!(
        put(server, "", &with(shorter, "resources", json!(["Adler", "Nobody"]))).is(422)["pointer"],
        "/resources/1"
    );
    assert_eq!(
        counts(
            &put(server, "", &with(hours(30, json!([])), "resources", json!(["Adler"]))).is(200)
        ),
        [0, 0, 8, 2]
    );
    assert!(server.verified_journal().contains(r#""version":3"#));
}

fn a_slot_gives_no_place_while_as_many_are_taken_as_its_capacity(server: &mut Server) {
    let room = |capacity: u32| {
        with(hours(60, json!([{"open": "09:00", "close": "10:00"}])), "capacity", json!(capacity))
    };
    server.create(with(room(5), "policy", json!("up")));
    let ask = |wait: bool| {
        server.request(json!({"window": on(2, "09:00", "10:00"), "wait": wait})).is(201)
    };
    let booked = [(); 4].map(|()| ask(false));
    assert_eq!(counts(&put(server, "", &room(2)).is(200)), [0, 0, 6, 2]);
    let waiting = ask(true);
    for (index, status) in [(0, "waiting"), (1, "waiting"), (3, "assigned")] {
        server.cancel(&booked[index]);
        assert_eq!(server.reread(&waiting)["status"], status);
        assert_eq!(server.all("/v1/pools/p/slots")[0]["free"], 0);
    }
    assert_eq!(server.reread(&waiting)["slot"]["seat"], 0);
    server.verified_journal();
}

fn the_length_of_slots_changes_once_the_old_ones_are_empty(server: &mut Server) {
    server.create(with(
        with(mornings(30, "10:00"), "policy", json!("up")),
        "window_length",
        json!(2),
    ));
    let ask = |to: &str, wait: bool| {
        server.request(json!({"window": on(2, "09:00", to), "minutes": 30, "wait": wait}))
    };
    let [first, second, waiting] = [false, false, true].map(|wait| ask("10:00", wait).is(201));
    let fine = mornings(15, "10:00");
    for query in ["?dry_run=true", ""] {
        assert_eq!(
            put(server, query, &fine).is_problem(409, "places_in_use")["requests"],
            json!([first["id"], second["id"]])
        );
    }
    server.post("/v1/pools/p/slots", fine.clone()).is_problem(422, "slots_clash");
    put(server, "", &hours(30, json!([]))).is(200);
    let [first, _] = [first, second].map(|request| server.cancel(&request));
    assert_eq!(counts(&put(server, "", &fine).is(200)), [8, 8, 0, 0]);
    server.restart();
    assert_eq!(server.reread(&first), first);
    let slot = &server.reread(&waiting)["slot"];
    assert_eq!([&slot["index"], &slot["count"]], [4, 2]);
    assert_eq!(
        column(&server.all("/v1/pools/p/slots"), "/index"),
        json!([4, 5, 6, 7, 8, 9, 10, 11])
    );
    assert_eq!(
        server.request(json!({"window": {"around": "2036-06-02T09:30"}})).is(201)["window"],
        json!({"first": 6, "last": 7})
    );
    assert_eq!(server.stats()["optimum"], 2);
    server.verified_journal();
}

fn leave_is_recorded_before_its_month_is_open(server: &mut Server) {
    server.create(mornings(60, "10:00"));
    let leave = server
        .post(
            "/v1/pools/p/blocks",
            json!({"window": {"from": "2036-08-04", "to": "2036-08-05"}, "resource": "Adler"}),
        )
        .is(201);
    assert_eq!(
        [&leave["window"], &leave["from"], &leave["to"]],
        [&Value::Null, &json!("2036-08-04T00:00:00+00:00"), &json!("2036-08-06T00:00:00+00:00")]
    );
    server.restart();
    let mut august = mornings(60, "10:00");
    (august["schedule"]["from"], august["schedule"]["to"]) =
        (json!("2036-08-04"), json!("2036-08-06"));
    put(server, "", &august).is(200);
    assert_eq!(column(&server.all("/v1/pools/p/openings?from=2036-08-01"), "/index"), json!([4]));
    assert_eq!(
        column(&server.all("/v1/pools/p/blocks?from=2036-08-05"), "/window"),
        json!([{"first": 2, "last": 3}])
    );
    assert!(server.all("/v1/pools/p/blocks?to=2036-08-03").is_empty());
    server.verified_journal();
}

#[test]
fn a_night_belongs_to_the_date_on_which_it_opens() {
    let server = Server::on_sqlite();
    let mut nights = hours(60, json!([{"open": "22:00", "close": "02:00"}]));
    server.create(nights.clone());
    nights["schedule"]["from"] = json!("2036-06-03");
    assert_eq!(counts(&put(&server, "", &nights).is(200)), [0; 4]);
    server.create(json!({"id": "untimed", "slots": 3}));
    server
        .send("PUT", "/v1/pools/untimed/slots", nights.to_string())
        .is_problem(422, "pool_not_timed");
}
