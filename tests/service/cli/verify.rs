use crate::support::Server;
use serde_json::{Value, json};

use crate::support::{Run, slotflip};

/// A ranking pool's journal with every kind of event. Line `n` holds event `n`, after the header.
const JOURNAL: &str = include_str!("../../fixtures/v1/journal.ndjson");

fn verify_after(change: impl FnOnce(&mut Vec<Value>)) -> Run {
    let mut lines: Vec<Value> =
        JOURNAL.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    change(&mut lines);
    slotflip(&["verify", "-"], lines.iter().map(|line| line.to_string() + "\n").collect::<String>())
}

#[test]
fn an_untouched_journal_passes_however_it_was_saved() {
    assert!(verify_after(|_| ()).succeeds().starts_with("ok: all 12 events"));
    let from_powershell = format!("\u{feff}{}\r\n", JOURNAL.replace('\n', "\r\n"));
    slotflip(
        &["verify", "-"],
        from_powershell.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    )
    .succeeds();
}

#[test]
fn any_missing_event_is_named() {
    for seq in 1..=12 {
        verify_after(|lines| drop(lines.remove(seq))).fails(1, &format!("event {seq} is missing"));
    }
    slotflip(&["verify", "-"], &JOURNAL[..JOURNAL.len() - 9])
        .fails(1, "line 13: event 12 cannot be read");
}

#[test]
fn the_first_event_that_differs_is_named() {
    for (line, pointer, value, saying) in [
        (1, "/slot", Value::Null, "line 2: event 1 differs: the journal gives no place"),
        (2, "/slot/index", json!(11), "event 2 differs"),
        (2, "/window/last", json!(99), "event 2 has a window outside the pool"),
        (
            2,
            "/at",
            json!("2037-01-01T00:00:00Z"),
            "event 2 has a window with a slot that had already started",
        ),
        (
            5,
            "/replaces",
            json!("00000000-0000-8000-8000-000000000001"),
            "event 5 names a request that was never made",
        ),
        (7, "/window", json!({"first": 11, "last": 11}), "event 8 differs"),
        (0, "/seed", json!("0".repeat(64)), "differs"),
        (0, "/rule", json!("up"), "policy cannot give its rule"),
        (0, "/places", json!(1), "do not match"),
        (0, "/slots/0/count", json!(4_000_000_000u32), "at most"),
        (0, "/slots/0/count", json!(9_000_000), "bytes of labels"),
        (0, "/slots/0/end", json!("2036-01-01T00:00:00Z"), "does not end after it starts"),
        (0, "/version", json!(4), "version 4"),
        (0, "/generator/version", json!(2), "generator"),
    ] {
        let change = |lines: &mut Vec<Value>| {
            let (parent, field) = pointer.rsplit_once('/').unwrap();
            lines[line].pointer_mut(parent).unwrap()[field] = value;
        };
        verify_after(change).fails(1, saying);
    }
}

#[test]
fn something_else_is_not_mistaken_for_a_journal() {
    slotflip(&["verify", "-"], "").fails(1, "empty");
    verify_after(|lines| drop(lines.remove(0))).fails(1, "?after=");
}

#[test]
fn a_move_that_the_service_would_refuse_fails_verify() {
    let server = Server::on_sqlite();
    let hours = [json!({"open": "09:00", "close": "11:00"})];
    server.create(json!({"schedule": {"from": "2036-06-02", "to": "2036-06-02", "slot_minutes": 20, "hours": hours}, "policy": "up"}));
    server.book(0, 5);
    server.book(1, 1);
    let long = server.request(json!({"window": {"first": 0, "last": 3}, "minutes": 60})).is(201);
    assert_eq!(long["status"], "unmatched");
    let journal = server.text("/v1/pools/p/journal");
    let with = |seq: u32, from: Option<u32>, at: &str| {
        let seat = |index| json!({"index": index, "seat": 0});
        let line = json!({"seq": 4, "at": at, "type": "move", "request_seq": seq, "from": from.map(seat), "to": seat(3)});
        slotflip(&["verify", "-"], format!("{journal}{line}\n"))
    };
    with(1, Some(0), "2036-06-02T08:59:00Z").succeeds();
    with(1, Some(0), "2036-06-02T09:01:00Z").fails(1, "moves a visit that has begun");
    with(3, None, "2036-06-02T08:59:00Z").fails(1, "not one whole visit");
}

#[test]
fn a_visit_as_long_as_its_resources_slots_is_one_slot_beside_shorter_ones() {
    let server = Server::on_sqlite();
    let slot = |start: &str, end: &str, name: &str| json!({"start": format!("2036-06-02T{start}"), "end": format!("2036-06-02T{end}"), "resources": [name]});
    let slots = [
        slot("09:00", "09:20", "Adler"),
        slot("09:20", "09:30", "Nurse"),
        slot("09:30", "09:50", "Adler"),
    ];
    server.create(json!({"slots": slots, "policy": "up"}));
    let ask = |last| {
        server.request(json!({"window": {"first": 0, "last": last}, "resources": ["Adler"], "minutes": 20})).is(201)
    };
    ask(2);
    let room = format!("{}/room", crate::support::path_of(&ask(1)));
    assert_eq!(
        (&server.stats()["optimum"], &server.stats()["optimum_is_exact"]),
        (&json!(2), &json!(true))
    );
    server.post(&room, server.get(&room).is(200)["items"][0].clone()).is(200);
    slotflip(&["verify", "-"], server.text("/v1/pools/p/journal")).succeeds();
}
