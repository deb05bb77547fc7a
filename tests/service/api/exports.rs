use std::collections::HashMap;

use serde_json::{Value, json};

use super::clinic;
use crate::support::{Run, Server, eventually, isolated, slotflip};

on_both_stores!(
    csv_parses_back_and_runs_no_formula,
    a_calendar_event_keeps_its_uid_through_moves,
    a_booking_that_leaves_a_resource_is_cancelled_in_its_calendar,
    text_cannot_break_out_of_a_calendar_line,
    a_calendar_is_valid_when_empty_and_stamps_the_latest_change,
    a_calendar_can_leave_out_the_past_and_the_cancelled,
    a_calendar_is_sent_compressed_and_only_if_it_has_changed,
    long_exports_hold_every_event_once,
    an_imported_pool_carries_on_where_it_was,
);

type Fields = HashMap<String, String>;

fn book(server: &Server, reference: &str) -> Value {
    server
        .post(
            "/v1/pools/p/requests",
            json!({"window": {"first": 0, "last": 11}, "reference": reference}),
        )
        .is(201)
}

fn rows(server: &Server, query: &str) -> Vec<Fields> {
    let text = server.text(&format!("/v1/pools/p/requests.csv{query}"));
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn events(server: &Server, query: &str) -> Vec<Fields> {
    let text = server.text(&format!("/v1/pools/p/calendar.ics{query}"));
    assert!(text.ends_with("END:VCALENDAR\r\n"));
    assert!(
        text.split("\r\n").all(|line| line.len() <= 75 && !line.contains(['\r', '\n'])),
        "{text}"
    );
    let calendar = ical::IcalParser::new(text.as_bytes()).next().unwrap().unwrap();
    let fields = |event: ical::parser::ical::component::IcalEvent| {
        event
            .properties
            .into_iter()
            .map(|property| (property.name, property.value.unwrap()))
            .collect()
    };
    calendar.events.into_iter().map(fields).collect()
}

fn csv_parses_back_and_runs_no_formula(server: &mut Server) {
    server.create(clinic());
    let cases = [
        ("a, \"b\"\nc", "a, \"b\"\nc"),
        ("=1+1", "'=1+1"),
        ("x;=1+1;", "x;'=1+1;"),
        ("x\t @a|+b\n-c;\"=d", "x\t' @a|'+b\n'-c;'\"=d"),
        ("a-1;b, -2", "a-1;b, -2"),
        ("+1", "'+1"),
        ("-1", "'-1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("\t1", "'\t1"),
        (" =1", "' =1"),
        ("1=1", "1=1"),
    ];
    let made = cases.map(|(reference, _)| book(server, reference));
    let all = rows(server, "");
    assert_eq!(
        all.iter().map(|row| &row["reference"]).collect::<Vec<_>>(),
        cases.map(|(_, cell)| cell)
    );
    let second =
        ["id", "status", "slot", "seat", "resource", "start", "replaces"].map(|name| &all[1][name]);
    assert_eq!(
        second,
        [
            made[1]["id"].as_str().unwrap(),
            "assigned",
            "0",
            "1",
            "Room 2",
            "2036-06-02T09:00:00+02:00",
            ""
        ]
    );

    assert_eq!(
        rows(server, "?resource=Room+2"),
        all.into_iter().skip(1).step_by(2).collect::<Vec<_>>()
    );
    let [plain, marked] =
        ["", "?bom=true"].map(|q| server.text(&format!("/v1/pools/p/requests.csv{q}")));
    assert!(plain.starts_with("id,") && marked == format!("\u{feff}{plain}"));
    server.get("/v1/pools/p/requests.csv?resource=Room+9").is_problem(422, "invalid_field");
}

fn a_calendar_event_keeps_its_uid_through_moves(server: &mut Server) {
    server.create(clinic());
    let reference = "é".repeat(100);
    let first = book(server, &reference);
    let expect = |sequence, status, start| {
        let [event] = &events(server, "")[..] else { panic!("not one event") };
        let seen = ["UID", "SEQUENCE", "STATUS", "DTSTART", "SUMMARY"].map(|name| &event[name]);
        assert_eq!(seen, [first["id"].as_str().unwrap(), sequence, status, start, &reference]);
    };
    expect("0", "CONFIRMED", "20360602T070000Z");
    let second = server.reschedule(&first, 1, 1).is(201);
    expect("1", "CONFIRMED", "20360602T073000Z");
    let third = server.reschedule(&second, 6, 6).is(201);
    expect("2", "CONFIRMED", "20360603T070000Z");
    server.cancel(&third);
    expect("3", "CANCELLED", "20360603T070000Z");
    assert_eq!(
        ["Room+1", "Room+2"].map(|room| events(server, &format!("?resource={room}")).len()),
        [1, 0]
    );
}

fn a_booking_that_leaves_a_resource_is_cancelled_in_its_calendar(server: &mut Server) {
    server.create(clinic());
    let (first, _) = (book(server, "moves"), server.book(1, 1));
    let in_room = |room| {
        let mine = events(server, &format!("?resource=Room+{room}"))
            .into_iter()
            .filter(|e| e["UID"] == first["id"]);
        mine.map(|event| format!("{} {} {}", event["STATUS"], event["SEQUENCE"], event["DTSTART"]))
            .collect::<Vec<_>>()
    };
    let second = server.reschedule(&first, 1, 1).is(201);
    assert_eq!(
        [1, 2].map(in_room),
        [["CANCELLED 1 20360602T070000Z"], ["CONFIRMED 1 20360602T073000Z"]]
    );
    server.reschedule(&second, 2, 2).is(201);
    assert_eq!(
        [1, 2].map(in_room),
        [["CONFIRMED 2 20360602T080000Z"], ["CANCELLED 2 20360602T073000Z"]]
    );
}

fn a_calendar_is_valid_when_empty_and_stamps_the_latest_change(server: &mut Server) {
    server.create(clinic());
    let empty = server.text("/v1/pools/p/calendar.ics");
    assert_eq!(ical::IcalParser::new(empty.as_bytes()).next().unwrap().unwrap().timezones.len(), 1);

    let booked = book(server, "r");
    let stamp = || events(server, "")[0]["DTSTAMP"].clone();
    let now = || jiff::Timestamp::now().strftime("%Y%m%dT%H%M%SZ").to_string();
    let made = stamp();
    eventually("a second has passed", || now() > made);
    assert_eq!(stamp(), made);
    server.cancel(&booked);
    assert!(made < stamp() && stamp() <= now());
}

fn text_cannot_break_out_of_a_calendar_line(server: &mut Server) {
    server.create(clinic());
    book(server, "a;b,c\\d\r\nEND:VEVENT\rX\u{7}");
    assert_eq!(events(server, "")[0]["SUMMARY"], r"a\;b\,c\\d\nEND:VEVENT\nX");
    server.create(json!({"id": "untimed", "slots": 1}));
    server.get("/v1/pools/untimed/calendar.ics").is_problem(422, "pool_not_timed");
}

fn long_exports_hold_every_event_once(server: &mut Server) {
    server.create(clinic());
    let requests = vec![json!({"window": {"first": 0, "last": 11}}); 2500];
    server.post("/v1/pools/p/requests/batch", json!({"requests": requests})).is(201);
    assert!(rows(server, "").iter().map(|row| row["seq"].parse::<u32>().unwrap()).eq(1..=2500));
    assert_eq!(events(server, "").len(), 24);

    let journal = server.text("/v1/pools/p/journal");
    let header: Value = serde_json::from_str(journal.lines().next().unwrap()).unwrap();
    assert_eq!(
        (&header["version"], &header["rule"], &header["events"]),
        (&json!(1), &json!("up"), &json!(2500))
    );
    assert!(!server.text("/v1/pools/p").contains(header["seed"].as_str().unwrap()));
    for after in [0, 1030, 2500, 9999] {
        let later = server.text(&format!("/v1/pools/p/journal?after={after}"));
        assert!(later.lines().eq(journal.lines().skip(after + 1)), "after {after}");
    }
}

fn an_imported_pool_carries_on_where_it_was(target: &mut Server) {
    let source = Server::on_sqlite();
    let mut pool = clinic();
    pool["policy"] = "ranking".into();
    source.create(pool);
    let first = source.keyed("first").book(0, 5);
    source.cancel(&source.reschedule(&first, 6, 11).is(201));
    source
        .post(
            "/v1/pools/p/blocks",
            json!({"window": {"first": 0, "last": 3}, "resource": "Room 2"}),
        )
        .is(201);
    let requests = vec![json!({"window": {"first": 0, "last": 5}}); 10_000];
    for _ in 0..4 {
        source.post("/v1/pools/p/requests/batch", json!({"requests": requests})).is(201);
    }
    let journal = source.text("/v1/pools/p/journal");

    target.kill();
    let import = |journal: &str| {
        slotflip(&["import", "-", "--database", &target.database.location], journal)
    };
    import(journal.trim_end().rsplit_once('\n').unwrap().0).fails(1, "event 40004 is missing");
    assert_eq!(import(&journal).succeeds(), "imported pool p with 40004 events\n");
    import(&journal).fails(1, "exists already");
    target.restart();

    for path in ["", "/journal", "/stats", "/slots", "/blocks", "/requests", "/calendar.ics"] {
        let path = format!("/v1/pools/p{path}");
        assert!(target.text(&path) == source.text(&path), "{path}");
    }
    assert_eq!(target.keyed("first").book(0, 5), source.reread(&first));
    assert_eq!(target.book(0, 11)["slot"], source.book(0, 11)["slot"]);
}

fn a_calendar_can_leave_out_the_past_and_the_cancelled(server: &mut Server) {
    let at = |hours| jiff::Timestamp::now() + jiff::SignedDuration::from_hours(hours);
    let slots =
        [-80, -49, -20, 5, 9].map(|hours| json!({"start": at(hours), "end": at(hours + 2)}));
    server.create(json!({"slots": slots, "allow_past": true}));
    let booked = ["a", "b", "c", "d", "e"].map(|reference| {
        server.request(json!({"window": {"first": 0, "last": 4}, "reference": reference})).is(201)
    });
    server.cancel(&booked[3]);
    for (query, expected) in [
        ("", "abcde"),
        ("?past_days=2", "bcde"),
        ("?past_days=0", "de"),
        ("?cancelled=false", "abce"),
        ("?past_days=1&cancelled=false", "ce"),
    ] {
        let found: String = events(server, query).iter().map(|event| &*event["SUMMARY"]).collect();
        assert_eq!(found, expected, "{query}");
    }
    server.get("/v1/pools/p/calendar.ics?past_days=-1").is_problem(422, "invalid_field");
}

fn a_calendar_is_sent_compressed_and_only_if_it_has_changed(server: &mut Server) {
    const PATH: &str = "/v1/pools/p/calendar.ics";
    server.create(clinic());
    book(server, "visit-1042");
    let whole = server.get(PATH);
    let tags = format!(r#""other", {}"#, whole.header("etag").unwrap());
    server.restart();
    let returning = server.with("If-None-Match", &tags);
    assert_eq!((returning.get(PATH).status, &*returning.get(PATH).text), (304, ""));
    returning.get(&format!("{PATH}?resource=Room+2")).is(200);

    let mut curl = isolated("curl");
    curl.args([
        "--silent",
        "--include",
        "--compressed",
        &format!("http://{}{PATH}", server.address),
    ]);
    let said = Run::of(&mut curl, "").succeeds();
    assert!(said.contains("content-encoding: gzip") && said.ends_with(&whole.text), "{said}");

    server.post("/v1/pools/p/erasures", json!({"reference": "visit-1042"})).is(200);
    assert!(!returning.text(PATH).contains("visit-1042"));
}
