//! What a booking front end needs: openings, all or none, and one booking each.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use serde_json::{Value, json};

use super::access::{ADMIN, add_keys, holding};
use super::visits::practice;
use super::{at_once, column, given, on};
use crate::support::{Client, Server};

on_both_stores!(
    openings_are_what_could_be_booked_now,
    a_course_is_booked_whole_or_not_at_all,
    a_reference_gets_one_booking_however_many_ask_at_once,
);

const BATCH: &str = "/v1/pools/p/requests/batch";

/// An admin and a booking key, for a pool made of `body`.
fn keys(server: &mut Server, body: Value) -> (Client, Client) {
    add_keys(server);
    let admin = holding(server, ADMIN);
    admin.create(body);
    let key = admin.post("/v1/keys", json!({"role": "booking"})).is(201);
    (admin, holding(server, key["secret"].as_str().unwrap()))
}

fn a_course_is_booked_whole_or_not_at_all(server: &mut Server) {
    let (admin, patient) = keys(server, practice(&["Adler"]));
    let visit = |day| json!({"window": on(day, "09:00", "09:30"), "minutes": 30});
    let course = |visits: Vec<Value>| json!({"all_or_none": true, "requests": visits});
    let refused = patient.keyed("k").post(BATCH, course(vec![visit(2), visit(3), visit(2)]));
    assert_eq!(refused.is_problem(409, "no_slot")["pointer"], "/requests/2");
    let waits = json!({"window": on(2, "09:00", "09:30"), "wait": true});
    assert_eq!(
        patient.post(BATCH, course(vec![visit(3), waits])).is(422)["pointer"],
        "/requests/1/wait"
    );
    patient.post(BATCH, course(vec![visit(2); 51])).is_problem(403, "forbidden");
    patient.post(BATCH, course(vec![visit(2); 50])).is_problem(409, "no_slot");
    patient.post(BATCH, json!({"requests": [visit(2)]})).is_problem(403, "forbidden");
    assert_eq!(admin.stats()["seq"], 0);

    let booked = patient.keyed("k").post(BATCH, course(vec![visit(2), visit(3)])).is(201);
    assert_eq!(
        [0, 1].map(|index| given(&booked["items"][index])),
        ["02T09:00 Adler", "03T09:00 Adler"]
    );
    assert_eq!(patient.keyed("k").post(BATCH, course(vec![visit(2), visit(3)])).is(201), booked);
    let plain = json!({"requests": [visit(2), visit(3)]});
    admin.keyed("k").post(BATCH, plain).is_problem(422, "idempotency_key_reused");
    admin.verified_journal();
}

fn a_reference_gets_one_booking_however_many_ask_at_once(server: &mut Server) {
    server.create(practice(&["Adler", "Brandt"]));
    let ask = |client: &Client, reference: Option<&str>| {
        client.post(
            "/v1/pools/p/requests?unique=true",
            json!({"window": on(2, "09:00", "11:00"), "reference": reference}),
        )
    };
    let answers = at_once(8, |index| ask(&server.keyed(&index.to_string()), Some("ana")));
    let winners: Vec<_> = (0..8).filter(|&index| answers[index].status == 201).collect();
    let [winner] = winners[..] else { panic!("{winners:?}") };
    server.restart();
    let booked = ask(&server.keyed(&winner.to_string()), Some("ana")).is(201);
    assert_eq!(booked, answers[winner].is(201));
    ask(server, Some("ana")).is_problem(409, "already_booked");
    assert_eq!(ask(server, None).is(422)["pointer"], "/reference");
    server
        .post(&format!("{BATCH}?unique=true"), json!({"requests": []}))
        .is_problem(422, "invalid_field");

    let moved =
        server.act(&booked, "reschedule", json!({"window": on(3, "09:00", "11:00")})).is(201);
    ask(server, Some("ana")).is_problem(409, "already_booked");
    server.cancel(&moved);
    ask(server, Some("ana")).is(201);

    // Two references that the service's memory cannot tell apart.
    let mut seen = std::collections::HashMap::new();
    let hash = |text: &String| BuildHasherDefault::<DefaultHasher>::default().hash_one(text) as u32;
    let mut texts = (0..1_000_000).map(|number: u32| number.to_string());
    let twins =
        texts.find_map(|text| Some([seen.insert(hash(&text), text.clone())?, text])).unwrap();
    for status in [201, 409] {
        assert_eq!(twins.each_ref().map(|twin| ask(server, Some(twin)).status), [status; 2]);
    }
}

fn openings_are_what_could_be_booked_now(server: &mut Server) {
    let (admin, patient) = keys(server, practice(&["Adler", "Brandt"]));
    let booked = patient
        .request(json!({"window": on(2, "09:30", "10:00"), "minutes": 30, "resources": ["Adler"]}))
        .is(201);
    let list = |query: &str| patient.all(&format!("/v1/pools/p/openings?minutes=45&{query}"));
    let starts = |query: &str| column(&list(query), "/index");
    assert_eq!(
        list("to=2036-06-02&resource=Adler")[0],
        json!({"index": 4, "start": "2036-06-02T10:00:00+00:00", "end": "2036-06-02T10:45:00+00:00", "count": 3, "free": 1, "resources": ["Adler"]})
    );
    assert_eq!(
        column(&list("to=2036-06-02&resource=Brandt&%72esource=Adler"), "/free"),
        json!([1, 1, 1, 1, 2, 2])
    );
    assert_eq!(starts("resource=Adler&every=60"), json!([4, 8, 12]));
    assert_eq!(starts("resource=Adler&per_day=2&limit=1"), json!([4, 5, 8, 9]));
    let id = booked["id"].as_str().unwrap();
    assert_eq!(
        starts(&format!("resource=Adler&to=2036-06-02T10:00&instead_of={id}")),
        json!([0, 1])
    );

    for (query, status) in [
        ("resource=Nobody", 422),
        ("every=0", 422),
        ("day=1", 422),
        ("override=true", 403),
        ("instead_of=00000000-0000-8000-8000-000000000001", 404),
    ] {
        patient.get(&format!("/v1/pools/p/openings?{query}")).is(status);
    }
    admin.get("/v1/pools/p/openings?override=true").is(200);
    admin.create(json!({"id": "untimed", "slots": 3}));
    patient.get("/v1/pools/untimed/openings").is_problem(422, "pool_not_timed");
}
