use std::collections::HashMap;

use jiff::civil::date;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, ToSpan};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::pool::Reason;
use crate::testing::{define, seeded};

fn one_day(zone: &str, day: &str, open: &str, close: &str, minutes: u32) -> Vec<String> {
    let hours = [json!({"open": open, "close": close})];
    let schedule = json!({"from": day, "to": day, "slot_minutes": minutes, "hours": hours});
    let pool = define(json!({"time_zone": zone, "schedule": schedule})).unwrap();
    let starts = pool.slots.periods.iter().map(|period| period.start.timestamp());
    starts.map(|start| start.strftime("%H:%MZ").to_string()).collect()
}

fn refusal(body: Value) -> (Reason, String) {
    let refusal = define(body).unwrap_err();
    (refusal.reason, refusal.pointer)
}

fn slot(start: &str, end: &str, resources: &[&str]) -> Value {
    let [start, end] = [start, end].map(|time| format!("2036-06-02T{time}"));
    json!({"start": start, "end": end, "resources": resources})
}

#[test]
fn slots_step_in_elapsed_time_across_clock_changes() {
    assert_eq!(
        one_day("America/New_York", "2036-03-09", "01:00", "04:00", 60),
        ["06:00Z", "07:00Z"]
    );
    assert_eq!(one_day("America/Chicago", "2036-11-02", "00:00", "06:00", 60).len(), 7);
    assert_eq!(one_day("America/Chicago", "2036-10-31", "07:30", "08:30", 60), ["12:30Z"]);
    assert_eq!(one_day("America/Chicago", "2036-11-03", "07:30", "08:30", 60), ["13:30Z"]);
    assert_eq!(one_day("Asia/Kolkata", "2036-06-02", "09:00", "10:00", 60), ["03:30Z"]);
}

#[test]
fn a_skipped_opening_moves_to_the_gaps_end_and_a_repeated_one_is_the_first() {
    assert_eq!(one_day("America/New_York", "2036-03-09", "02:30", "04:00", 60), ["07:00Z"]);
    assert_eq!(
        one_day("America/New_York", "2036-03-09", "01:00", "02:30", 30),
        ["06:00Z", "06:30Z"]
    );
    assert_eq!(
        one_day("America/Chicago", "2036-11-02", "01:30", "02:30", 60),
        ["06:30Z", "07:30Z"]
    );
    assert_eq!(one_day("America/Chicago", "2036-11-02", "00:30", "01:30", 60), ["05:30Z"]);
}

#[test]
fn slots_start_at_opening_and_end_by_closing() {
    let utc = |open, close, minutes| one_day("UTC", "2036-06-02", open, close, minutes);
    assert_eq!(utc("22:00", "02:00", 60), ["22:00Z", "23:00Z", "00:00Z", "01:00Z"]);
    assert_eq!(utc("00:00", "24:00", 60).len(), 24);
    assert_eq!(utc("09:30", "12:30", 60), ["09:30Z", "10:30Z", "11:30Z"]);
    let long = utc("09:00", "17:00", 45);
    assert_eq!((long.len(), long[9].as_str()), (10, "15:45Z"));
}

#[test]
fn listed_slots_are_sorted_and_equal_ones_merged_in_the_order_given() {
    let plain = json!({"start": "2036-06-02T09:00", "end": "2036-06-02T09:30", "label": "Early"});
    let slots = [
        slot("10:00", "10:30", &["B"]),
        slot("09:00", "09:30", &["B"]),
        plain,
        slot("09:00", "09:30", &["A"]),
    ];
    let pool = define(json!({"slots": slots})).unwrap();
    let seats: Vec<_> =
        (0..4).map(|place| (pool.slots.line.locate(place), pool.slots.resource(place))).collect();
    assert_eq!(
        seats,
        [((0, 0), Some("B")), ((0, 1), None), ((0, 2), Some("A")), ((1, 0), Some("B"))]
    );
    assert_eq!((pool.slots.label(0), pool.slots.label(1)), (Some("Early"), None));
}

#[test]
fn a_clash_names_both_slots() {
    for (start, end, resource) in [
        ("09:15", "09:45", "B"),
        ("09:00", "09:30", "B"),
        ("09:30", "10:00", "B"),
        ("09:30", "10:30", "A"),
        ("09:00", "10:00", "A"),
    ] {
        let slots = [slot("09:00", "10:00", &["A"]), slot(start, end, &[resource])];
        let refusal = define(json!({"slots": slots})).unwrap_err();
        assert_eq!(refusal.reason, Reason::SlotsClash);
        for time in ["09:00", "10:00", start, end] {
            assert!(refusal.detail.contains(time), "{refusal}");
        }
    }
    let staggered = [slot("09:00", "10:00", &["A"]), slot("09:30", "10:30", &["B"])];
    assert_eq!(define(json!({"slots": staggered})).unwrap().profile.slot_count, 2);
}

#[test]
fn an_oversized_schedule_is_refused_before_it_is_laid_out() {
    let schedule = |to, hours| json!({"schedule": {"from": "2036-01-01", "to": to, "slot_minutes": 1, "hours": hours}});
    // A refusal during the layout would point at one entry of `hours`.
    let early = (Reason::LimitExceeded, "/schedule".to_owned());
    assert_eq!(
        refusal(schedule("8999-12-31", json!([{"open": "00:00", "close": "24:00"}]))),
        early
    );
    let roomy = json!([{"open": "00:00", "close": "24:00", "capacity": 10_000}]);
    assert_eq!(refusal(schedule("2036-01-01", roomy)), early);
}

#[test]
fn entries_that_merge_count_once_towards_the_limit_on_slots() {
    let hours = vec![json!({"open": "00:00", "close": "24:00"}); 70];
    let schedule =
        json!({"from": "2036-01-01", "to": "2036-01-10", "slot_minutes": 1, "hours": hours});
    let profile = define(json!({"schedule": schedule})).unwrap().profile;
    assert_eq!((profile.slot_count, profile.places), (14_400, 1_008_000));
}

/// A zone, and a date shortly before one of its clock changes if it has any.
fn zone_and_date() -> impl Strategy<Value = (TimeZone, jiff::civil::Date)> {
    let names: Vec<_> = jiff::tz::db().available().map(|name| name.to_string()).collect();
    (prop::sample::select(names), 1975..2040i16, 0..3i64).prop_map(|(name, year, lead)| {
        let zone = TimeZone::get(&name).unwrap();
        let new_year = zone.to_timestamp(date(year, 1, 1).at(12, 0, 0, 0)).unwrap();
        let change = zone.following(new_year).next().map_or(new_year, |change| change.timestamp());
        let day = zone.to_datetime(change).date() - lead.days();
        (zone, day)
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn schedules_keep_to_their_hours_in_every_zone(
        (zone, from) in zone_and_date(),
        shifts in prop::collection::vec((0..96i64, 1..96i64), 1..4),
        minutes in prop::sample::select(vec![15i64, 20, 45, 60, 90]),
    ) {
        let clock = |quarter: i64| format!("{:02}:{:02}", quarter / 4 % 24, quarter % 4 * 15);
        let hours = shifts.iter().enumerate().map(|(room, &(open, length))| {
            json!({"open": clock(open), "close": clock(open + length), "resources": [room.to_string()]})
        });
        let schedule = json!({
            "from": from, "to": from + 2.days(), "slot_minutes": minutes, "hours": hours.collect::<Vec<_>>()
        });

        // The model watches the wall clock, minute by minute, until it first reaches a time.
        let reaches = |day: i64, quarter: i64| {
            let wanted = from.at(0, 0, 0, 0) + SignedDuration::from_mins((day * 96 + quarter) * 15);
            let early = TimeZone::UTC.to_timestamp(wanted).unwrap() - SignedDuration::from_hours(15);
            early.series(1.minute()).find(|&instant| zone.to_datetime(instant) >= wanted).unwrap()
        };
        let mut expected = Vec::new();
        for (room, &(open, length)) in shifts.iter().enumerate() {
            for day in 0..3 {
                let (opens, closes) = (reaches(day, open), reaches(day, open + length));
                let starts = opens.series(minutes.minutes()).take_while(|&s| s + minutes.minutes() <= closes);
                expected.extend(starts.map(|start| (Moment::from(start), room.to_string())));
            }
        }
        expected.sort();
        prop_assume!(!expected.is_empty());

        let slots = define(json!({"time_zone": zone.iana_name(), "schedule": schedule})).unwrap().slots;
        prop_assert!(slots.periods.is_sorted_by(|a, b| a.start < b.start));
        let (mut found, mut busy_until) = (Vec::new(), HashMap::new());
        for place in 0..slots.line.places() {
            let period = slots.period(slots.line.locate(place).0).unwrap();
            let room = slots.resource(place).unwrap();
            prop_assert_eq!(period.end, period.start.plus_minutes(minutes));
            prop_assert!(busy_until.insert(room, period.end).is_none_or(|end| end <= period.start));
            found.push((period.start, room.to_owned()));
        }
        prop_assert_eq!(found, expected);
    }
}
