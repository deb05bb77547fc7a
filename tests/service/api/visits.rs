//! Visits of any length.

use serde_json::{Value, json};

use super::{column, given, on};
use crate::support::{Database, Server, path_of, slotflip};

on_both_stores!(
    a_longer_visit_shifts_over_its_own_slots_whole_and_for_good,
    an_absent_practitioners_long_visit_is_re_seated,
    a_visit_changes_its_length_where_it_stands,
    statistics_say_what_is_known_from_both_sides,
);

/// Quarter hours from 09:00 to 11:00 on 2 and 3 June.
pub fn practice(names: &[&str]) -> Value {
    let mut hours = json!({"open": "09:00", "close": "11:00"});
    if !names.is_empty() {
        hours["resources"] = json!(names);
    }
    json!({"schedule": {"from": "2036-06-02", "to": "2036-06-03", "slot_minutes": 15, "hours": [hours]}, "policy": "up"})
}

pub fn ask(server: &Server, from: &str, to: &str, minutes: u32) -> Value {
    server.request(json!({"window": on(2, from, to), "minutes": minutes})).is(201)
}

fn ways(server: &Server, request: &Value) -> Vec<Value> {
    let answer = server.get(&format!("{}/room", path_of(request))).is(200);
    assert_eq!(answer["exhaustive"], true);
    answer["items"].as_array().unwrap().clone()
}

fn a_longer_visit_shifts_over_its_own_slots_whole_and_for_good(server: &mut Server) {
    server.create(practice(&[]));
    let hour = ask(server, "09:00", "10:30", 60);
    let late = ask(server, "09:00", "09:30", 30);
    assert_eq!((&hour["reason"], &late["reason"]), (&Value::Null, &json!("full")));
    assert_eq!(ask(server, "09:00", "09:30", 45)["reason"], "too_long");
    let [way] = &ways(server, &late)[..] else { panic!() };
    assert_eq!(
        [&way["slot"]["count"], &way["moves"][0]["to"]["count"], &way["moves"][0]["to"]["index"]],
        [2, 4, 2]
    );

    let rival = ask(server, "10:15", "10:30", 15);
    let before = server.all("/v1/pools/p/requests");
    server.act(&late, "room", way.clone()).is_problem(409, "plan_outdated");
    server.cancel(&rival);
    let with_moves = |count| json!({"slot": way["slot"], "moves": vec![&way["moves"][0]; count]});
    server.act(&late, "room", with_moves(0)).is_problem(409, "plan_outdated");
    server.act(&late, "room", with_moves(2)).is_problem(422, "invalid_field");
    server.act(&late, "room", with_moves(4)).is_problem(422, "limit_exceeded");
    assert_eq!(server.all("/v1/pools/p/requests")[..3], before[..3]);

    let placed = server.keyed("k").act(&late, "room", way.clone()).is(200);
    server.restart();
    assert_eq!(server.keyed("k").act(&late, "room", way.clone()).is(200), placed);
    assert_eq!([given(&placed), given(&server.reread(&hour))], ["02T09:00 -", "02T09:30 -"]);
    let changes = server.all("/v1/pools/p/changes?after=5");
    assert_eq!(column(&changes, "/type"), json!(["request.moved", "request.placed"]));
    assert!(
        server
            .text("/v1/pools/p/calendar.ics")
            .contains("DTSTART:20360602T093000Z\r\nDTEND:20360602T103000Z")
    );
    let list = |query| {
        column(
            &server
                .all(&format!("/v1/pools/p/requests?from=2036-06-02T10:00&status=assigned{query}")),
            "/id",
        )
    };
    assert_eq!([list(""), list("&overlapping=true")], [json!([]), json!([hour["id"]])]);

    let journal = server.verified_journal();
    assert!(journal.starts_with(r#"{"format":"slotflip-journal","version":3"#));
    let copy = Database::sqlite();
    slotflip(&["import", "-", "--database", &copy.location], &journal).succeeds();
    assert_eq!(Server::start(&copy, &[]).text("/v1/pools/p/journal"), journal);
    let dropped = journal.replace(r#""lifts":[1]"#, r#""lifts":[1,4]"#);
    slotflip(&["verify", "-"], dropped).fails(1, "lifts a request that is not assigned");
}

fn an_absent_practitioners_long_visit_is_re_seated(server: &mut Server) {
    server.create(practice(&["A", "B"]));
    let stranded = ask(server, "09:00", "10:00", 60);
    let other = ask(server, "09:00", "11:00", 45);
    server
        .post("/v1/pools/p/blocks", json!({"window": on(2, "09:45", "10:00"), "resource": "A"}))
        .is(201);
    let placed = server.act(&stranded, "room", ways(server, &stranded).remove(0)).is(200);
    assert_eq!([given(&placed), given(&server.reread(&other))], ["02T09:00 B", "02T09:00 A"]);
    let calendar = server.text("/v1/pools/p/calendar.ics?resource=A");
    let lines: Vec<_> = calendar
        .lines()
        .filter(|line| line.starts_with("STATUS") || line.starts_with("DTEND"))
        .collect();
    assert_eq!(
        lines,
        [
            "STATUS:CANCELLED",
            "DTEND:20360602T100000Z",
            "STATUS:CONFIRMED",
            "DTEND:20360602T094500Z"
        ]
    );
    server.verified_journal();
}

fn a_visit_changes_its_length_where_it_stands(server: &mut Server) {
    let mut pool = practice(&["A", "B"]);
    pool["policy"] = "down".into();
    server.create(pool);
    let visit = ask(server, "09:00", "09:30", 30);
    let resize =
        |visit: &Value, minutes: u32| server.act(visit, "reschedule", json!({"minutes": minutes}));
    let longer = resize(&visit, 60).is(201);
    assert_eq!(
        (given(&longer), &longer["slot"]["count"], &longer["replaces"]),
        (given(&visit), &json!(4), &visit["id"])
    );
    let next = json!({"window": on(2, "09:45", "10:15"), "minutes": 30, "resources": [visit["slot"]["resource"]], "wait": true});
    let next = server.request(next).is(201);
    resize(&next, 15).is_problem(409, "no_slot");
    let shorter = resize(&longer, 45).is(201);
    assert_eq!(server.reread(&next)["status"], "assigned");
    resize(&shorter, 46).is_problem(409, "no_slot");
    server
        .act(&shorter, "reschedule", json!({"minutes": 15, "prefer": "latest"}))
        .is_problem(422, "invalid_field");
    server.restart();
    assert_eq!(server.reread(&shorter), shorter);
    server.verified_journal();
}

#[test]
fn only_an_override_changes_a_visit_that_is_under_way() {
    let server = Server::on_sqlite();
    let start = jiff::Timestamp::now() + jiff::SignedDuration::from_secs(5);
    let at = |minutes| start + jiff::SignedDuration::from_mins(minutes);
    server.create(
        json!({"slots": [{"start": at(0), "end": at(10)}, {"start": at(10), "end": at(20)}]}),
    );
    let visit = server.book(0, 0);
    crate::support::eventually("it begins", || jiff::Timestamp::now() > start);
    server.act(&visit, "reschedule", json!({"minutes": 20})).is_problem(409, "too_late");
    let longer = server.act(&visit, "reschedule?override=true", json!({"minutes": 20})).is(201);
    assert_eq!([&longer["slot"]["index"], &longer["slot"]["count"]], [0, 2]);
    server.verified_journal();
}

fn statistics_say_what_is_known_from_both_sides(server: &mut Server) {
    server.create(practice(&[]));
    ask(server, "09:00", "10:00", 30);
    ask(server, "09:00", "09:30", 30);
    server.request(json!({"window": {"from": "2036-06-02T10:45", "to": "2036-06-03"}})).is(201);
    let figures = |query: &str| {
        let stats = server.get(&format!("/v1/pools/p/stats{query}")).is(200);
        let names = [
            "/requests",
            "/places",
            "/free",
            "/policies/up",
            "/policies/down",
            "/optimum",
            "/optimum_at_most",
            "/more_at_most",
            "/minutes",
            "/minutes_at_most",
        ];
        names.map(|name| stats.pointer(name).unwrap().as_u64().unwrap())
    };
    assert_eq!(figures(""), [3, 16, 13, 2, 3, 3, 3, 1, 45, 75]);
    assert_eq!(figures("?from=2036-06-02&to=2036-06-02"), [2, 8, 5, 1, 2, 2, 2, 1, 30, 60]);
    assert_eq!(figures("?from=2036-06-04"), [0; 10]);
    server.get("/v1/pools/p/stats?from=2036-06-03&to=2036-06-01").is_problem(422, "invalid_field");
    (0..2).for_each(|_| drop(server.book(8, 8)));
    assert_eq!(
        [
            server.all("/v1/pools/p/bottlenecks?to=2036-06-02").len(),
            server.all("/v1/pools/p/bottlenecks?from=2036-06-03").len()
        ],
        [0, 1]
    );
}

fn replay(rows: &str, flags: &[&str]) -> crate::support::Run {
    let pool = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&pool, practice(&[]).to_string()).unwrap();
    let start =
        ["replay", "-", "--pool", pool.path().to_str().unwrap(), "--column", "minutes=minutes"];
    slotflip(&[&start, flags].concat(), format!("from,to,minutes,made\n{rows}"))
}

#[test]
fn replay_runs_each_policy_and_claims_only_what_is_proven() {
    let two = "2036-06-02 09:00,2036-06-02 10:00,30,\n2036-06-02 09:00,2036-06-02 09:30,30,\n";
    let report = replay(two, &["--most-moves", "1"]).succeeds();
    assert!(
        report.contains("under any policy: 0\n") && report.contains("every request fits"),
        "{report}"
    );
    assert!(
        report.contains("up                 2      100.0%           1          60        15.0"),
        "{report}"
    );
    // Four slots would do, but the first visit always takes the middle of the second's.
    let crossed = "2036-06-02 09:15,2036-06-02 09:45,30,\n2036-06-02 09:00,2036-06-02 10:00,30,\n";
    let report = replay(crossed, &[]).succeeds();
    assert!(
        report.contains("at least 1, and at most 2") && !report.contains("every request fits"),
        "{report}"
    );
}

#[test]
fn replay_gives_no_slot_that_had_begun_when_the_request_was_made() {
    let rows = "2036-06-02 09:00,2036-06-02 10:00,30,2036-06-01 12:00\n2036-06-02 09:00,2036-06-02 09:45,30,2036-06-02 09:05\n";
    let served = |flags: &[&str]| {
        let report = replay(rows, &[&["--json", "--most-moves", "2"], flags].concat()).succeeds();
        serde_json::from_str::<Value>(&report).unwrap()["room"]["up"]["served"].clone()
    };
    assert_eq!([served(&[]), served(&["--column", "at=made"])], [2, 1]);
    let unsorted = format!("{rows}2036-06-03,2036-06-03,30,2036-06-01\n");
    replay(&unsorted, &["--column", "at=made"]).fails(1, "line 4: `at` is earlier");
}
