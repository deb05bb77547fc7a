use serde_json::{Value, json};

use crate::support::{Server, slotflip};

fn stats(arguments: &[&str], input: &str) -> Value {
    serde_json::from_str(
        &slotflip(&[&["replay", "-", "--json"], arguments].concat(), input).succeeds(),
    )
    .unwrap()
}

#[test]
fn the_json_is_the_services_statistics_less_what_the_coin_decides() {
    let requests = include_str!("../../../examples/clinic-week.csv");
    let mut replayed = stats(&["--pool", "examples/clinic-week.json"], requests);

    let server = Server::on_sqlite();
    let mut pool: Value =
        serde_json::from_str(include_str!("../../../examples/clinic-week.json")).unwrap();
    pool["policy"] = "flip".into();
    server.create(pool);
    for row in requests.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>()) {
        server
            .post("/v1/pools/p/requests", json!({"window": {"from": row[1], "to": row[2]}}))
            .is(201);
    }
    let mut live = server.stats();
    live.as_object_mut()
        .unwrap()
        .retain(|name, _| !["rule", "free", "assigned", "unmatched", "ratio"].contains(&&**name));
    // These two go by the places given, which in `replay` are those of `up`.
    let own = replayed.as_object_mut().unwrap().remove("without_room").unwrap();
    assert_eq!(replayed["minutes"], own["up"]["minutes"]);
    assert_eq!(live["minutes"], own[server.stats()["rule"].as_str().unwrap()]["minutes"]);
    for name in ["minutes", "more_at_most"] {
        replayed[name] = live[name].clone();
    }
    assert_eq!(
        replayed["policies"].as_object_mut().unwrap().remove("learn").unwrap(),
        own["learn"]["served"]
    );
    // The pool has a seed of its own.
    replayed["policies"]["ranking"] = live["policies"]["ranking"].clone();
    assert_eq!(replayed, live);

    let exported = server.text("/v1/pools/p/requests.csv");
    assert_eq!(stats(&["--slots", "50"], &exported)["worst_order"], live["worst_order"]);
}

#[test]
fn a_booking_that_moved_twice_can_be_counted_once() {
    let server = Server::on_sqlite();
    server.create(json!({"slots": 3}));
    let moved = server.reschedule(&server.book(0, 0), 1, 1).is(201);
    server.reschedule(&moved, 2, 2).is(201);
    let exported = server.text("/v1/pools/p/requests.csv");

    let all = slotflip(&["replay", "-", "--slots", "3"], &exported);
    assert!(all.err.contains("(2 here)") && all.err.contains("--skip-cancelled"), "{all:?}");
    assert!(all.succeeds().contains("Requests: 3 "));
    let live = slotflip(&["replay", "-", "--slots", "3", "--skip-cancelled"], &exported);
    assert_eq!(live.err, "");
    assert!(live.succeeds().contains("1   Slots: 3   Places: 3\nCancelled rows left out: 2"));
}

#[test]
fn only_cancelled_and_expired_rows_are_skipped() {
    let file = "\u{feff}status,first,last,more\nassigned,0,0\nunmatched,0,0\npending,1,1\n\
                waiting,1,1,cancelled\nexpired,2,2\ncancelled,2,2\nCanceled,,\n";
    assert_eq!(stats(&["--slots", "3", "--skip-cancelled"], file)["requests"], 4);
    for (header, why) in [("first,last", "has none"), ("first,last,status,status", "twice")] {
        slotflip(&["replay", "-", "--slots", "3", "--skip-cancelled"], header).fails(1, why);
        assert_eq!(stats(&["--slots", "3"], header)["requests"], 0);
    }
}

#[test]
fn losses_are_split_between_capacity_and_order() {
    let details = stats(&["--slots", "4", "--details"], "first,last\n0,1\n0,0\n3,3\n3,3\n3,3\n");
    assert_eq!((&details["lost_to_capacity"], &details["lost_to_order"]), (&json!(2), &json!(0.5)));
    assert_eq!(
        details["bottlenecks"],
        json!([{"first": 3, "last": 3, "requests": 3, "places": 1}])
    );
}

#[test]
fn rankings_draws_follow_the_seed() {
    let tight = slotflip(&["instance", "tight", "--d", "200"], "").succeeds();
    let draws =
        |seed| stats(&["--slots", "598", "--details", "--seed", seed], &tight)["ranking"].clone();
    assert_eq!(draws("5"), draws("5"));
    assert_ne!(draws("5"), draws("6"));
    assert!(draws("5")["standard_deviation"].as_f64().unwrap() > 0.0);
}

#[test]
fn the_past_is_allowed_and_around_needs_a_length() {
    let pool = tempfile::NamedTempFile::new().unwrap();
    let slots = json!([{"start": "2016-05-02", "end": "2016-05-02"}]);
    std::fs::write(&pool, json!({"slots": slots, "window_length": 1}).to_string()).unwrap();
    assert_eq!(
        stats(&["--pool", pool.path().to_str().unwrap()], "around\n2016-05-02 10:00\n")["optimum"],
        1
    );

    slotflip(&["replay", "-", "--slots", "9"], "around\n4\n").fails(1, "--window-length");
    assert_eq!(stats(&["--slots", "9", "--window-length", "2"], "around\n4\n4\n4\n")["optimum"], 2);
}

#[test]
fn every_bad_row_is_reported_with_its_line() {
    let file = "Title\r\n\r\nfirst,last,note\r\n0,1,\"two\r\nlines\"\r\n\r\n\r\nx,1\r\n0\r\n2,1\r\n0,9\r\n0,1,a,b\r\n0.5,1\r\n1,1\r\n";
    let errors = slotflip(&["replay", "-", "--slots", "3"], file).fails(1, "6 bad rows");
    let starts = [
        "8: `first` is `x`",
        "9: `last` is empty",
        "10: `first` is 2",
        "11: there is no slot 9",
        "12: the row has 4",
        "13: ",
    ];
    for (line, start) in errors.lines().zip(starts) {
        assert!(line.starts_with(&format!("line {start}")), "{errors}");
    }
    let skipping = slotflip(&["replay", "-", "--slots", "3", "--skip-bad-rows"], file);
    assert_eq!(skipping.err.lines().count(), 6);
    assert!(
        skipping.succeeds().contains("Requests: 2   Slots: 3   Places: 3\nBad rows left out: 6")
    );
}

#[test]
fn a_stray_quote_cannot_hide_rows() {
    for file in [
        "first,last,note\n0,0,\"\n1,1,\"\n",
        "first,last,note\n0,0,\"a\n1,1,b\n",
        "first,last,note\n0,0,\"a\n1,1,\"b\n2,2,c\n",
    ] {
        slotflip(&["replay", "-", "--slots", "3"], file).fails(1, "line 2: a quote opens here");
    }
}

#[test]
fn a_file_that_cannot_be_used_says_why() {
    for (file, why) in [
        ("", "empty"),
        ("0,1\n1,2\n", "no header names `first` and `last`"),
        ("first,last,First\n", "`first` twice"),
        ("first,last,from,to\n", "--columns"),
        ("from,to\n2036-06-02,2036-06-02\n", "--pool"),
        ("PK\u{3}\u{4}", "save the sheet as CSV"),
    ] {
        slotflip(&["replay", "-", "--slots", "3"], file).fails(1, why);
    }
    assert_eq!(
        stats(&["--slots", "3", "--columns", "first-last"], "first,last,from,to\n0,1,x,y\n")["requests"],
        1
    );
    slotflip(&["replay", "missing.csv", "--slots", "3"], "").fails(1, "cannot read missing.csv");
    slotflip(&["replay", "-"], "").fails(2, "--slots");
    slotflip(&["replay", "-", "--slots", "0"], "").fails(2, "--slots: must be at least 1");
}
