//! What a request can ask beyond one window.

use serde_json::{Value, json};

use super::{clinic, given, on};
use crate::support::{Server, slotflip};

on_both_stores!(
    a_request_may_name_resources_windows_and_a_preference,
    a_long_visit_is_taken_and_given_up_as_one,
    a_reschedule_keeps_what_its_body_leaves_unsaid,
);

fn a_request_may_name_resources_windows_and_a_preference(server: &mut Server) {
    server.create(clinic());
    let body = json!({
        "windows": [on(3, "09:00", "09:30"), on(1, "09:00", "12:00"), on(2, "11:30", "12:00")],
        "resources": ["Room 2"],
    });
    let first = server.keyed("k").request(body.clone()).is(201);
    assert_eq!(
        (&first["window"], &first["windows"], &first["resources"]),
        (
            &json!({"first": 5, "last": 6}),
            &json!([{"first": 6, "last": 6}, {"first": 5, "last": 5}]),
            &body["resources"]
        )
    );
    let rest = server.post("/v1/pools/p/requests/batch", json!({"requests": [body, body]})).is(201);
    assert_eq!(
        [&first, &rest["items"][0], &rest["items"][1]].map(given),
        ["02T11:30 Room 2", "03T09:00 Room 2", "nothing"]
    );
    let latest =
        server.request(json!({"window": on(2, "09:00", "12:00"), "prefer": "latest"})).is(201);
    assert_eq!(given(&latest), "02T11:30 Room 1");

    server.restart();
    assert_eq!(server.keyed("k").request(body.clone()).is(201), first);
    server
        .keyed("k")
        .request(json!({"windows": body["windows"]}))
        .is_problem(422, "idempotency_key_reused");
    let stats = server.stats();
    assert_eq!(
        (&stats["optimum"], &stats["optimum_is_exact"], &stats["worst_order"]),
        (&json!(3), &json!(true), &Value::Null)
    );
    server.verified_journal();
}

fn a_long_visit_is_taken_and_given_up_as_one(server: &mut Server) {
    server.create(clinic());
    server.book(1, 1);
    let visit = |minutes: u32| {
        server.request(json!({"window": {"first": 0, "last": 11}, "minutes": minutes})).is(201)
    };
    let long = visit(70);
    assert_eq!((given(&long).as_str(), &long["slot"]["count"]), ("02T09:00 Room 2", &json!(3)));
    assert_eq!(long["slot"]["end"], "2036-06-02T10:30:00+02:00");
    assert_eq!(
        [180, 181, 30].map(|minutes| given(&visit(minutes))),
        ["03T09:00 Room 1", "nothing", "02T09:00 Room 1"]
    );
    assert!(
        server
            .text("/v1/pools/p/calendar.ics")
            .contains("DTSTART:20360602T070000Z\r\nDTEND:20360602T083000Z")
    );
    let stats = server.stats();
    assert_eq!(
        (&stats["optimum"], &stats["optimum_is_exact"], &stats["guarantee"]["basis"]),
        (&json!(4), &json!(false), &json!("none"))
    );

    let block = server.post(
        "/v1/pools/p/blocks",
        json!({"window": {"first": 1, "last": 2}, "resource": "Room 2"}),
    );
    assert_eq!(block.is(201)["still_assigned"], json!([long["id"]]));
    server.delete(block.header("location").unwrap()).is(204);
    server.restart();
    server.cancel(&long);
    assert_eq!(server.stats()["free"], stats["free"].as_u64().unwrap() + 3);
    server.verified_journal();
}

fn a_reschedule_keeps_what_its_body_leaves_unsaid(server: &mut Server) {
    server.create(clinic());
    let body = json!({"window": on(2, "09:00", "10:00"), "resources": ["Room 2"], "minutes": 60, "prefer": "latest"});
    let first = server.request(body).is(201);
    let second =
        server.act(&first, "reschedule", json!({"window": on(2, "09:00", "10:30")})).is(201);
    assert_eq!((given(&second).as_str(), &second["slot"]["count"]), ("02T09:30 Room 2", &json!(2)));
    let cleared = json!({"windows": [on(3, "09:00", "12:00")], "resources": null, "prefer": null});
    let third = server.act(&second, "reschedule", cleared).is(201);
    assert_eq!(
        (given(&third).as_str(), &third["minutes"], &third["resources"]),
        ("03T09:00 Room 1", &json!(60), &Value::Null)
    );
    let csv = server.text("/v1/pools/p/requests.csv");
    assert!(csv.lines().nth(2).unwrap().ends_with(",2,,Room 2,60,latest,false,,"), "{csv}");
}

#[test]
fn bad_terms_name_their_field_and_record_nothing() {
    let server = Server::on_sqlite();
    server.create(clinic());
    let window = on(2, "09:00", "12:00");
    for (field, value, pointer) in [
        ("resources", json!([]), "/resources"),
        ("resources", json!(vec!["Room 1"; 65]), "/resources"),
        ("resources", json!(["Room 1", "Room 9"]), "/resources/1"),
        ("minutes", json!(0), "/minutes"),
        ("minutes", json!(1441), "/minutes"),
        ("prefer", json!(1), "/prefer"),
        ("hold_seconds", json!(604_801), "/hold_seconds"),
        ("windows", json!([window]), "/windows"),
    ] {
        assert_eq!(
            server.request(json!({"window": window, field: value})).is(422)["pointer"],
            pointer
        );
    }
    for (windows, pointer) in [
        (json!([]), "/windows"),
        (json!(vec![&window; 101]), "/windows"),
        (json!([on(1, "09:00", "12:00")]), "/windows"),
        (json!([window, {"first": 0, "last": 99}]), "/windows/1/last"),
    ] {
        assert_eq!(server.request(json!({"windows": windows})).is(422)["pointer"], pointer);
    }
    assert_eq!(server.stats()["seq"], 0);
    server.create(json!({"id": "untimed", "slots": 2}));
    let long = json!({"window": {"first": 0, "last": 1}, "minutes": 60});
    assert_eq!(server.post("/v1/pools/untimed/requests", long).is(422)["pointer"], "/minutes");
}

#[test]
fn balance_fills_the_emptiest_slot_and_has_a_guarantee_of_its_own() {
    let server = Server::on_sqlite();
    server.create(
        json!({"slots": [{"capacity": 2}, {"capacity": 0}, {"capacity": 4}], "policy": "balance"}),
    );
    assert_eq!(
        [(); 4].map(|()| server.book(0, 2)["slot"]["index"].as_u64().unwrap()),
        [0, 2, 2, 0]
    );
    let stats = server.stats();
    assert_eq!(
        (&stats["guarantee"]["basis"], &stats["policies"]["balance"]),
        (&json!("balance"), &json!(4))
    );
    assert!((stats["guarantee"]["ratio"].as_f64().unwrap() - 5.0 / 9.0).abs() < 1e-12);
    server.verified_journal();
}

#[test]
fn learn_keeps_the_hours_that_others_ask_for_and_spreads_the_work() {
    let server = Server::on_sqlite();
    let hours = [json!({"open": "09:00", "close": "13:00", "resources": ["Adler", "Brandt"]})];
    let schedule =
        json!({"from": "2036-06-02", "to": "2036-06-03", "slot_minutes": 60, "hours": hours});
    server.create(json!({"schedule": schedule, "policy": "up"}));
    let ask = |day: u8, to: u8| {
        let window = json!({"from": format!("2036-06-0{day}T09:00"), "to": format!("2036-06-0{day}T{to}:00")});
        server.post("/v1/pools/p/requests", json!({"window": window})).is(201)["slot"].clone()
    };
    let mornings = || [(); 4].map(|()| !ask(3, 11).is_null());
    ask(2, 11);
    ask(2, 11);
    server.change(json!({"policy": "learn"})).is(200);

    let flexible = [(); 4].map(|()| ask(3, 13));
    assert!(
        flexible.iter().all(|slot| slot["start"].as_str() >= Some("2036-06-03T11")),
        "{flexible:?}"
    );
    assert_ne!(flexible[0]["resource"], flexible[1]["resource"]);
    assert_eq!(mornings(), [true; 4]);
    assert_eq!(server.stats()["guarantee"]["basis"], "greedy");
    server.verified_journal();
}

#[test]
fn replay_reads_resources_and_minutes_only_when_they_are_named() {
    let pool = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&pool, clinic().to_string()).unwrap();
    let file = "first,last,resources,minutes\n0,1,Room 1,60\n0,1,Room 1,\n0,1,Room 1; Room 2,30\n";
    let replay = |flags: &str| {
        let start = ["replay", "-", "--json", "--pool", pool.path().to_str().unwrap()];
        slotflip(&start.into_iter().chain(flags.split_whitespace()).collect::<Vec<_>>(), file)
    };
    let optimum = |flags| {
        serde_json::from_str::<Value>(&replay(flags).succeeds()).unwrap()["optimum"].clone()
    };
    assert_eq!(
        [
            optimum(""),
            optimum("--column resources=resources"),
            optimum("--column resources=resources --column minutes=minutes")
        ],
        [3, 3, 2]
    );
    replay("--column resources=minutes").fails(1, "line 2: `resources`: the pool has no resource");
}

#[test]
fn a_resource_is_found_however_its_accent_is_encoded() {
    let server = Server::on_sqlite();
    server.create(json!({"slots": [{"resources": ["Salle A", "Salle \u{e9}"]}]}));
    let body = json!({"window": {"first": 0, "last": 0}, "resources": ["Salle e\u{301}"]});
    assert_eq!(server.request(body).is(201)["slot"]["resource"], "Salle \u{e9}");
}
