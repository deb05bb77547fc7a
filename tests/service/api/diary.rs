//! A pool that grows and changes.

use jiff::{Timestamp, ToSpan};
use serde_json::{Value, json};

use super::{clinic, column, given, on};
use crate::support::{Database, Server, slotflip};

on_both_stores!(
    slots_added_in_the_middle_change_no_index_seat_or_booking,
    an_untimed_pool_grows_longer_and_wider,
    earlier_requests_and_blocks_take_in_added_places,
    a_pool_can_be_renamed_and_given_another_policy,
    the_notice_closes_near_slots_unless_it_is_overridden,
    a_day_can_be_read_by_resource_and_in_order_of_slots,
);

const SLOTS: &str = "/v1/pools/p/slots";

fn hours(from: u8, to: u8, open: &str, close: &str, resources: &[&str]) -> Value {
    let [from, to] = [from, to].map(|day| format!("2036-06-{day:02}"));
    let hours = [json!({"open": open, "close": close, "resources": resources})];
    json!({"schedule": {"from": from, "to": to, "slot_minutes": 30, "hours": hours}})
}

#[track_caller]
fn add(server: &Server, body: Value) -> (u64, u64) {
    let added = server.post(SLOTS, body).is(200);
    assert_eq!(server.all("/v1/pools"), [added["pool"].clone()]);
    (added["added_slots"].as_u64().unwrap(), added["added_places"].as_u64().unwrap())
}

fn slots_added_in_the_middle_change_no_index_seat_or_booking(server: &mut Server) {
    server.create(clinic());
    let booked = [server.book(6, 6), server.book(6, 6)];
    assert_eq!(add(server, hours(2, 2, "11:30", "13:00", &["Room 1"])), (2, 2));
    assert_eq!(add(server, hours(3, 3, "09:00", "09:30", &["Locum", "Room 2"])), (0, 1));
    assert_eq!(add(server, hours(2, 3, "09:00", "12:00", &["Room 1"])), (0, 0));
    assert_eq!(server.stats()["seq"], 4, "a call that adds nothing records nothing");
    server.restart();

    assert_eq!(booked.each_ref().map(|request| server.reread(request)), booked);
    assert_eq!(
        column(&server.all(&format!("{SLOTS}?limit=2&first=5")), "/index"),
        json!([5, 12, 13, 6, 7, 8, 9, 10, 11])
    );
    let locum = server.book(6, 6);
    assert_eq!((given(&locum).as_str(), &locum["slot"]["seat"]), ("03T09:00 Locum", &json!(2)));
    assert_eq!(given(&server.book(13, 7)), "02T12:30 Room 1");
    server.ask("p", 6, 12).is_problem(422, "invalid_window");

    let mut created = clinic();
    (created["id"], created["policy"]) = ("p".into(), "up".into());
    assert_eq!(server.post("/v1/pools", created).is(200)["slot_count"], 14);

    let (journal, copy) = (server.verified_journal(), Database::sqlite());
    assert!(journal.starts_with(r#"{"format":"slotflip-journal","version":2,"#));
    slotflip(&["import", "-", "--database", &copy.location], &journal).succeeds();
    let copy = Server::start(&copy, &[]);
    for part in ["", "/p/slots", "/p/requests", "/p/stats", "/p/journal"] {
        assert_eq!(
            copy.text(&format!("/v1/pools{part}")),
            server.text(&format!("/v1/pools{part}"))
        );
    }
}

fn an_untimed_pool_grows_longer_and_wider(server: &mut Server) {
    server.create(json!({"slots": 2}));
    let booked = [server.book(0, 0), server.book(1, 1)];
    assert_eq!(add(server, json!({"slots": 1})), (0, 0));
    assert_eq!(add(server, json!({"slots": 3, "capacity": 2})), (1, 4));
    assert_eq!(
        add(
            server,
            json!({"slots": [{"resources": ["A"]}, {}, {"capacity": 3}, {"label": "new"}]})
        ),
        (1, 3)
    );
    server.restart();
    assert_eq!(column(&server.all(SLOTS), "/free"), json!([2, 1, 3, 1]));
    assert_eq!(booked.each_ref().map(|request| server.reread(request)), booked);
    assert_eq!(server.book(1, 3)["slot"]["seat"], 1);
    server.verified_journal();
}

fn earlier_requests_and_blocks_take_in_added_places(server: &mut Server) {
    server.create(clinic());
    let late = json!({"window": on(2, "11:30", "18:00")});
    let [_, _, turned_away] = [(); 3].map(|()| server.request(late.clone()).is(201));
    add(server, hours(4, 4, "09:00", "12:00", &["Room 1"]));
    assert_eq!(
        (&server.stats()["optimum"], &server.stats()["guarantee"]["basis"]),
        (&json!(2), &json!("greedy"))
    );
    add(server, hours(2, 2, "14:00", "14:30", &["Room 1"]));
    assert_eq!(
        (&server.stats()["optimum"], &server.stats()["guarantee"]["basis"]),
        (&json!(3), &json!("none"))
    );
    assert_eq!(server.reread(&turned_away), turned_away, "the service moves nobody by itself");

    server
        .post(
            "/v1/pools/p/blocks",
            json!({"window": on(3, "11:00", "14:10"), "resource": "Room 1"}),
        )
        .is(201);
    add(server, hours(3, 3, "14:00", "15:00", &["Room 1", "Room 2"]));
    server.restart();
    let afternoon = server.all(&format!("{SLOTS}?from=2036-06-03T14:00&to=2036-06-03"));
    assert_eq!(column(&afternoon, "/free_resources"), json!([["Room 2"], ["Room 1", "Room 2"]]));
}

#[test]
fn a_bad_addition_names_its_field_and_records_nothing() {
    let server = Server::on_sqlite();
    server.create(clinic());
    let mut shorter = hours(2, 2, "09:00", "10:00", &["Doctor C"]);
    shorter["schedule"]["slot_minutes"] = 20.into();
    let mut endless = hours(2, 2, "00:00", "24:00", &["Room 1"]);
    endless["schedule"]["to"] = "8999-01-01".into();
    for (body, code, pointer, saying) in [
        (shorter, "slots_clash", "/schedule", "finer grid"),
        (
            hours(2, 2, "11:45", "12:15", &["Room 1"]),
            "slots_clash",
            "/schedule",
            "Room 1 is in both",
        ),
        (
            hours(4, 4, "09:00", "10:00", &["room 1"]),
            "invalid_field",
            "/schedule/hours/0/resources/0",
            "Room 1",
        ),
        (endless, "limit_exceeded", "/schedule", "at most"),
        (json!({"slots": 20}), "invalid_field", "/slots", "`start`"),
        (json!({}), "invalid_field", "/slots", "exactly one"),
        (
            json!({"slots": [{"start": "2036-07-01", "end": "2036-07-01", "capacity": 10_000_000}]}),
            "limit_exceeded",
            "/slots",
            "places",
        ),
    ] {
        let problem = server.post(SLOTS, body).is_problem(422, code);
        assert!(
            problem["pointer"] == pointer && problem["detail"].as_str().unwrap().contains(saying),
            "{problem}"
        );
    }
    let passed = json!({"slots": [{"start": "2020-01-01T09:00", "end": "2020-01-01T10:00"}]});
    assert_eq!((add(&server, passed), &server.stats()["seq"]), ((0, 0), &json!(0)));
}

#[test]
fn a_gap_lies_between_slots_and_not_after_the_last() {
    let server = Server::on_sqlite();
    let mut body = hours(2, 2, "09:00", "10:50", &["A"]);
    body["schedule"]["gap_minutes"] = 10.into();
    server.create(body);
    let ends = server
        .all(SLOTS)
        .iter()
        .map(|slot| slot["end"].as_str().unwrap()[11..16].to_owned())
        .collect::<Vec<_>>();
    assert_eq!(ends, ["09:30", "10:10", "10:50"]);
    assert_eq!(
        server.request(json!({"window": on(2, "09:00", "12:00"), "minutes": 60})).is(201)["status"],
        "unmatched"
    );
}

fn a_pool_can_be_renamed_and_given_another_policy(server: &mut Server) {
    server.create(json!({"slots": 9, "name": "Old", "policy": "ranking"}));
    server.book(4, 4);
    server.change(json!({"name": "New"})).is(200);
    assert_eq!(server.stats()["guarantee"]["basis"], "ranking");
    let pool = server.change(json!({"policy": "down"})).is(200);
    assert_eq!((&pool["name"], &pool["rule"]), (&json!("New"), &json!("down")));
    assert_eq!(server.change(json!({"policy": "down", "name": "New"})).is(200), pool);
    server.restart();
    assert_eq!(
        (server.all("/v1/pools"), &server.book(0, 8)["slot"]["index"]),
        (vec![pool], &json!(8))
    );
    assert_eq!(
        (&server.stats()["seq"], &server.stats()["guarantee"]["basis"]),
        (&json!(4), &json!("greedy"))
    );
    assert_eq!(server.change(json!({"name": null})).is(200)["name"], Value::Null);
    for (field, value) in
        [("policy", json!("flip")), ("notice_minutes", json!(5)), ("slots", json!(3))]
    {
        assert_eq!(
            server.change(json!({field: value})).is_problem(422, "invalid_field")["pointer"],
            format!("/{field}")
        );
    }
    server.verified_journal();
}

fn the_notice_closes_near_slots_unless_it_is_overridden(server: &mut Server) {
    let now = Timestamp::now();
    let slots: Vec<_> = (1..4).map(|hour| json!({"start": now + hour.hours(), "end": now + (hour + 1).hours(), "capacity": 2})).collect();
    server.create(json!({"slots": slots, "notice_minutes": 90}));
    let soon = json!({"first": 0, "last": 0});
    for body in [json!({"window": soon}), json!({"windows": [soon]})] {
        let problem = server.request(body).is_problem(422, "window_in_past");
        assert!(problem["detail"].as_str().unwrap().contains("90 minutes' notice"), "{problem}");
    }
    assert_eq!(server.book(0, 2)["slot"]["index"], 1);
    let window = json!({"window": {"first": 0, "last": 2}});
    let near = server.post("/v1/pools/p/requests?override=true", window.clone()).is(201);
    assert_eq!(near["slot"]["index"], 0);

    for action in ["cancel", "reschedule"] {
        server.act(&near, action, window.clone()).is_problem(409, "too_late");
    }
    let moved = server.act(&near, "reschedule?override=true", window).is(201);
    server.act(&moved, "cancel?override=true", json!({})).is(200);
    server.cancel(&moved);
    let hold = json!({"window": {"first": 0, "last": 0}, "hold_seconds": 600});
    server.cancel(&server.post("/v1/pools/p/requests?override=true", hold).is(201));
    server.change(json!({"notice_minutes": null})).is(200);
    assert_eq!(server.book(0, 2)["slot"]["index"], 0);
    server.verified_journal();
}

fn a_day_can_be_read_by_resource_and_in_order_of_slots(server: &mut Server) {
    server.create(clinic());
    add(server, hours(2, 2, "08:00", "08:30", &["Room 2"]));
    let backwards = server.ask("p", 0, 12).is_problem(422, "invalid_window");
    assert_eq!(
        backwards["detail"],
        "/window: windows go by time: `first`, slot 0, starts at 2036-06-02T09:00:00+02:00, after \
         `last`, slot 12, at 2036-06-02T08:00:00+02:00"
    );
    for slot in [7, 3, 3, 3, 12, 0] {
        server.book(slot, slot);
    }
    let seqs =
        |query: &str| column(&server.all(&format!("/v1/pools/p/requests?limit=2&{query}")), "/seq");
    assert_eq!(seqs("order=slot"), json!([6, 7, 3, 4, 2, 5]));
    assert_eq!(seqs("order=slot&from=2036-06-02&to=2036-06-02"), json!([6, 7, 3, 4]));
    assert_eq!(seqs("order=desc&resource=Room+2"), json!([6, 4]));
    server.get("/v1/pools/p/requests?resource=Nobody").is_problem(422, "invalid_field");

    let own = server.all(&format!("{SLOTS}?resource=Room+1&to=2036-06-02T10:00&limit=1"));
    assert_eq!(
        ["/index", "/capacity", "/held"].map(|field| column(&own, field)),
        [json!([0, 1]), json!([1, 1]), json!([1, 0])]
    );
}
