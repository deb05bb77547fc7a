//! Waiting and holds.

use std::time::Duration;

use jiff::{Timestamp, ToSpan};
use serde_json::{Value, json};

use super::{at_once, column};
use crate::support::{Server, eventually, slotflip};

on_both_stores!(
    the_oldest_who_waits_is_served_in_the_commit_that_frees_a_place,
    a_hold_is_confirmed_or_passes_to_the_next_in_line,
    deadlines_are_met_though_nobody_calls_and_the_pool_is_not_in_memory,
    a_hold_on_a_blocked_place_is_not_confirmed_but_can_be_re_seated,
    a_confirm_that_races_its_expiry_has_one_outcome,
);

fn ask(server: &Server, slot: u32, mut terms: Value) -> Value {
    terms["window"] = json!({"first": slot, "last": slot});
    server.request(terms).is(201)
}

fn statuses(server: &Server) -> Value {
    column(&server.all("/v1/pools/p/requests"), "/status")
}

fn the_oldest_who_waits_is_served_in_the_commit_that_frees_a_place(server: &mut Server) {
    server.create(json!({"slots": 2}));
    let (booked, block) = (
        server.book(0, 0),
        server.post("/v1/pools/p/blocks", json!({"window": {"first": 1, "last": 1}})),
    );
    let waiting = [1, 0, 0, 0].map(|slot| ask(server, slot, json!({"wait": true})));
    server.cancel(&waiting[1]);
    server.restart();
    assert_eq!((&server.stats()["waiting"], &server.stats()["unmatched"]), (&json!(3), &json!(3)));

    server.cancel(&booked);
    assert_eq!(
        statuses(server),
        json!(["cancelled", "waiting", "cancelled", "assigned", "waiting"])
    );
    server.delete(block.header("location").unwrap()).is(204);
    server.post("/v1/pools/p/slots", json!({"slots": 1, "capacity": 2})).is(200);
    assert_eq!(
        statuses(server),
        json!(["cancelled", "assigned", "cancelled", "assigned", "assigned"])
    );

    let journal = server.verified_journal();
    let last = journal.lines().last().unwrap();
    let cut = journal.replace(last, "").replacen(r#""events":13"#, r#""events":12"#, 1);
    slotflip(&["verify", "-"], cut).fails(1, "event 13 is missing");
}

fn a_hold_is_confirmed_or_passes_to_the_next_in_line(server: &mut Server) {
    server.create(json!({"slots": 3}));
    let held = ask(server, 0, json!({"hold_seconds": 3600}));
    let moved = server.reschedule(&held, 1, 1).is(201);
    assert!(held["expires_at"].is_string());
    assert_eq!((&moved["status"], &moved["expires_at"]), (&json!("pending"), &held["expires_at"]));
    server.act(&held, "confirm", json!({})).is_problem(409, "request_cancelled");
    let confirmed = server.act(&moved, "confirm", json!({})).is(200);
    assert_eq!(
        (&confirmed["status"], &confirmed["expires_at"]),
        (&json!("assigned"), &Value::Null)
    );
    assert_eq!(server.act(&moved, "confirm", json!({})).is(200), confirmed);

    let brief = ask(server, 2, json!({"hold_seconds": 1}));
    let next = ask(server, 2, json!({"wait": true, "hold_seconds": 3600}));
    std::thread::sleep(Duration::from_secs(1));
    assert_eq!(
        [&brief, &next].map(|request| server.reread(request)["status"].clone()),
        ["expired", "pending"]
    );
    server.act(&brief, "confirm", json!({})).is_problem(409, "request_expired");
    assert_eq!(server.cancel(&brief)["status"], "expired");
    let stats = server.stats();
    assert_eq!(
        ["assigned", "pending", "cancelled", "expired"].map(|field| &stats[field]),
        [2, 1, 2, 1]
    );
    server.verified_journal();
}

fn deadlines_are_met_though_nobody_calls_and_the_pool_is_not_in_memory(server: &mut Server) {
    let start = Timestamp::now() + 3.seconds();
    server.create(json!({"slots": [{"start": start, "end": start + 1.second()}]}));
    let held = ask(server, 0, json!({"hold_seconds": 3600}));
    assert_eq!(held["expires_at"], held["slot"]["start"]);
    ask(server, 0, json!({"wait": true}));
    server.restart();
    eventually("both end", || {
        ["expired", "lapsed"].iter().all(|kind| {
            server.metric(&format!("slotflip_outcomes_total{{outcome=\"{kind}\"}}")) > 0.0
        })
    });
    assert_eq!(statuses(server), json!(["expired", "unmatched"]));
    server.verified_journal();
}

fn a_confirm_that_races_its_expiry_has_one_outcome(server: &mut Server) {
    server.create(json!({"slots": 40}));
    // The first has an hour, so that both outcomes occur however slow the machine is.
    let outcomes = at_once(40, |slot| {
        let held =
            ask(server, slot as u32, json!({"hold_seconds": if slot == 0 { 3600 } else { 1 }}));
        let next = ask(server, slot as u32, json!({"wait": true}));
        let expires: Timestamp = held["expires_at"].as_str().unwrap().parse().unwrap();
        let moment = expires + (i64::from(slot as u32) * 2 - 60).milliseconds();
        if slot > 0 {
            std::thread::sleep(
                Timestamp::now().duration_until(moment).try_into().unwrap_or_default(),
            );
        }
        (server.act(&held, "confirm", json!({})).status, held, next)
    });
    for (status, held, next) in &outcomes {
        let seen = [held, next].map(|request| server.reread(request)["status"].clone());
        assert_eq!(
            json!([status, seen]),
            if *status == 200 {
                json!([200, ["assigned", "waiting"]])
            } else {
                json!([409, ["expired", "assigned"]])
            }
        );
    }
    assert_eq!((outcomes[0].0, outcomes[39].0), (200, 409));
    server.verified_journal();
}

#[test]
fn at_most_ten_thousand_wait() {
    let server = Server::on_sqlite();
    server.create(json!({"slots": 2}));
    server.book(0, 0);
    let waits = json!({"window": {"first": 0, "last": 0}, "wait": true});
    server.post("/v1/pools/p/requests/batch", json!({"requests": vec![&waits; 10_000]})).is(201);
    assert_eq!(server.request(waits).is_problem(422, "limit_exceeded")["pointer"], "/wait");
    assert_eq!(ask(&server, 1, json!({"wait": true}))["status"], "assigned");
}

fn a_hold_on_a_blocked_place_is_not_confirmed_but_can_be_re_seated(server: &mut Server) {
    server.create(json!({"slots": 2}));
    let held =
        server.request(json!({"window": {"first": 0, "last": 1}, "hold_seconds": 600})).is(201);
    server.post("/v1/pools/p/blocks", json!({"window": {"first": 0, "last": 0}})).is(201);
    server.act(&held, "confirm", json!({})).is_problem(409, "place_blocked");
    assert_eq!(server.reread(&held), held);
    let way = server.all(&format!("{}/room", crate::support::path_of(&held))).remove(0);
    assert_eq!(server.act(&held, "room", way).is(200)["slot"]["index"], 1);
    server.verified_journal();
}
