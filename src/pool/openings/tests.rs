use std::sync::Arc;

use serde_json::json;

use super::*;
use crate::pool::{Call, Command, Criteria, Update, WantedRequest};
use crate::testing::{at, define, wanted};

fn visit(period: Period, query: &OpeningsQuery) -> Command {
    let resources = Update::Set(Some(query.resources.clone()).filter(|names| !names.is_empty()));
    let criteria =
        Criteria { resources, minutes: Update::Set(query.minutes), ..Criteria::default() };
    Command::Book(WantedRequest {
        criteria,
        ..wanted(json!({"from": period.start, "to": period.end})).into()
    })
}

#[test]
fn an_opening_is_listed_exactly_when_booking_it_succeeds_also_when_the_clocks_change() {
    let mut random = fastrand::Rng::with_seed(1);
    let nights = [
        ("Europe/Berlin", "2036-03-29", "2036-03-30"),
        ("Europe/Berlin", "2036-10-25", "2036-10-26"),
        ("Australia/Lord_Howe", "2036-10-04", "2036-10-05"),
    ];
    for (round, (zone, from, to)) in nights.into_iter().cycle().take(24).enumerate() {
        let step = [15, 20][round % 2];
        let hours = json!([{"open": "23:00", "close": "05:00", "resources": ["A", "B"]}, {"open": "01:00", "close": "04:00", "capacity": 2}]);
        let schedule = json!({"from": from, "to": to, "slot_minutes": if zone.starts_with('A') { 15 } else { step }, "hours": hours});
        let policy = ["up", "learn", "down", "balance"][round % 4];
        let pool = &mut Pool::new(Arc::new(define(json!({"time_zone": zone, "schedule": schedule, "policy": policy, "notice_minutes": 50})).unwrap()));
        let definition = Arc::clone(pool.definition());
        let (periods, zone) = (&definition.slots.periods, &definition.profile.time_zone);
        let mut some_query = || OpeningsQuery {
            from: None,
            to: None,
            minutes: random.choice([None, Some(15), Some(40), Some(90)]).unwrap(),
            resources: ["A", "B"]
                .into_iter()
                .filter(|_| random.u8(..3) == 0)
                .map(Into::into)
                .collect(),
            every: random.choice([None, Some(60)]).unwrap(),
            per_day: random.choice([None, Some(3)]).unwrap(),
            instead_of: None,
            notice: Notice::Applies,
            after: None,
            limit: random.usize(1..9),
        };
        let early = at("2036-01-01T00:00Z");
        for period in periods.iter().step_by(4) {
            drop(pool.execute(
                &visit(Period { end: period.start.plus_minutes(150), ..*period }, &some_query()),
                Call::default(),
                early,
            ));
        }
        let (mut query, now) = (some_query(), periods[round].start);
        let mut listed = Vec::new();
        loop {
            let (part, next) = pool.openings(&query, now).unwrap();
            listed.extend(part.into_iter().map(|opening| (opening.period, opening.free)));
            let Some(next) = next else { break };
            query.after = Some(next);
        }

        let mut expected: Vec<(Period, u32)> = Vec::new();
        for first in periods {
            let micros = first.micros();
            let count = (i64::from(query.minutes.unwrap_or(1)) * 60_000_000 + micros - 1) / micros;
            let period = Period { end: first.start.plus_micros(count * micros), ..*first };
            let mut copy = pool.clone();
            let books = || {
                copy.execute(&visit(period, &query), Call::default(), now).ok()?.events()[0]
                    .request()?
                    .placement
                    .clone()
            };
            let free = std::iter::from_fn(books).count() as u32;
            let that_day = expected
                .iter()
                .filter(|(earlier, _)| zone.date_of(earlier.start) == zone.date_of(period.start))
                .count();
            let is_on_the_hour = zone.show(period.start).to_string()[14..16] == *"00";
            if free > 0
                && (query.every.is_none() || is_on_the_hour)
                && query.per_day.is_none_or(|most| that_day < most as usize)
            {
                expected.push((period, free));
            }
        }
        assert!(!expected.is_empty());
        assert_eq!(listed, expected, "{query:?}");
    }
}

#[test]
fn a_search_that_finds_nothing_stops_early_and_goes_on_from_there() {
    let schedule = json!({"from": "2036-01-02", "to": "2041-01-01", "slot_minutes": 5, "hours": [{"open": "08:00", "close": "16:00", "resources": ["A", "B"]}]});
    let pool = Pool::new(Arc::new(define(json!({"schedule": schedule})).unwrap()));
    let mut query = OpeningsQuery {
        from: None,
        to: None,
        minutes: Some(485),
        resources: Vec::new(),
        every: None,
        per_day: Some(1),
        instead_of: None,
        notice: Notice::Applies,
        after: None,
        limit: 10,
    };
    let parts = std::iter::from_fn(|| {
        let (found, next) = pool.openings(&query, Moment::MIN).unwrap();
        assert!(found.is_empty() && next.is_none_or(|next| Some(next) > query.after));
        query.after = next;
        next
    });
    assert!((1..10).contains(&parts.count()));
}
