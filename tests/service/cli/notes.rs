//! `replay` says when a file that it can read may mean something else.

use serde_json::json;

use super::saved_files::{INDEXED, TIMED, pool_file, replay};

/// Standard error, for a pool in São Paulo with more slots than the highest clock.
#[track_caller]
fn notes_on(file: &str) -> String {
    let hours = json!([{"open": "08:00", "close": "22:00"}]);
    let schedule =
        json!({"from": "2036-06-01", "to": "2036-07-31", "slot_minutes": 15, "hours": hours});
    let mut pool = json!({"schedule": schedule, "time_zone": "America/Sao_Paulo"});
    if file.contains("around") {
        pool["window_length"] = 3.into();
    }
    let run = replay(&["--pool", pool_file(pool.to_string()).path().to_str().unwrap()], file);
    assert_eq!(run.code, Some(0), "{run:?}");
    run.err
}

#[test]
fn dates_saved_as_midnights_get_a_note() {
    for (file, effect) in [
        (
            "around\n2036-06-03T00:00:00Z\n2036-06-04T00:00:00Z\n",
            "is 2036-06-02T21:00:00-03:00 in America/Sao_Paulo",
        ),
        ("around\n3 Jun 2036 12:00 AM\n", "is not near that day's slots"),
        ("from,to\n2036-06-03T00:00Z,2036-06-03T23:59:59Z\n", "is 2036-06-02T21:00:00-03:00"),
        ("from,to\n2036-06-01T12:30:00Z,2036-06-03T00:00:00Z\n", "in `to`, every time"),
        ("from,to\n2036-06-03 00:00:00,2036-06-05 00:00:00\n", "leaves out that whole day"),
    ] {
        let notes = notes_on(file);
        assert!(notes.contains("every time is at midnight") && notes.contains(effect), "{notes}");
    }
    replay(TIMED, "around\n2036-06-07T00:00:00Z\n").fails(1, "every time is at midnight");
}

#[test]
fn times_that_mean_what_they_say_get_none() {
    for file in [
        "around\n2036-06-03T00:00:00Z\n2036-06-03T12:00:00Z\n2036-06-04T00:00:00Z\n",
        "from,to\n2036-06-03,2036-06-04\n",
        "from,to\n2036-06-03T00:00-03:00,2036-06-03 23:59:59\n",
    ] {
        assert_eq!(notes_on(file), "", "{file}");
    }
}

#[test]
fn indexes_against_a_timed_pool_get_a_note() {
    for file in ["around\n3\n", "first,last\n3,5\n", "around\n2036-06-03 09:00\n3\n"] {
        assert!(notes_on(file).contains("`3` is read as a slot's index"), "{file}");
    }
}

#[test]
fn a_clock_is_never_silently_an_index() {
    for notes in [
        notes_on("date,around\n2036-06-03,945\n2036-06-03,1030\n"),
        notes_on("around\n9.00\n"),
        replay(INDEXED, "first,last\n0945,1030\n").err,
        replay(INDEXED, "day,first,last\n03.06.2036,945,1030\n").err,
    ] {
        assert!(notes.contains("could be a clock") && notes.contains("--column"), "{notes}");
    }
    assert_eq!(replay(INDEXED, "first,last\n945,1030\n").err, "");
}
