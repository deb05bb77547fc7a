//! What the unit tests share.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::pool::{
    Call, Change, Command, Criteria, Definition, Draw, Event, Moment, Move, Pool, Prefer, Refusal,
    Seat, Update, WantedRequest, WantedWindow, WantedWindows, Way, WindowSpec,
};

/// Property tests draw the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2036), failure_persistence: None, ..Config::default() }
}

/// The textbook augmenting-path algorithm, which knows nothing of windows.
pub fn maximum_matching(choices: &[Vec<u32>]) -> u32 {
    fn augment(
        request: usize,
        choices: &[Vec<u32>],
        holders: &mut HashMap<u32, usize>,
        seen: &mut HashSet<u32>,
    ) -> bool {
        choices[request].iter().any(|&place| {
            let movable = seen.insert(place)
                && holders.get(&place).copied().is_none_or(|h| augment(h, choices, holders, seen));
            if movable {
                holders.insert(place, request);
            }
            movable
        })
    }
    let mut holders = HashMap::new();
    for request in 0..choices.len() {
        augment(request, choices, &mut holders, &mut HashSet::new());
    }
    holders.len() as u32
}

/// How few must move for a request with these `choices` to be served. `occupant` gives the
/// choices of whoever has a place, and none if it is free.
pub fn fewest_moves(
    mut choices: Vec<u32>,
    occupant: impl Fn(u32) -> Option<Vec<u32>>,
) -> Option<u32> {
    let mut seen = HashSet::new();
    for moves in 0.. {
        choices.retain(|&place| seen.insert(place));
        let onward: Option<Vec<_>> = choices.iter().map(|&place| occupant(place)).collect();
        match onward {
            None => return Some(moves),
            Some(onward) if onward.is_empty() => break,
            Some(onward) => choices = onward.concat(),
        }
    }
    None
}

/// The rule `balance` as docs/formats.md words it. `accepted` are the slots that could be given.
pub fn balanced_slot(
    free: &[u32],
    capacities: &[u32],
    accepted: &[usize],
    (mut first, mut last): (usize, usize),
) -> Option<usize> {
    let share = |first: usize, last: usize| {
        let sum = |counts: &[u32]| {
            f64::from(counts[first..=last.min(free.len() - 1)].iter().sum::<u32>())
        };
        sum(free) / sum(capacities)
    };
    let best = accepted.iter().map(|&slot| share(slot, slot)).max_by(f64::total_cmp)?;
    while first < last {
        let (middle, length) = (first.midpoint(last), last - first + 1);
        let has_best = |half: std::ops::RangeInclusive<usize>| {
            accepted.iter().any(|slot| half.contains(slot) && share(*slot, *slot) >= best)
        };
        let takes_early = match (has_best(first..=middle), has_best(middle + 1..=last)) {
            (true, true) => {
                share(first.saturating_sub(length), middle) >= share(middle + 1, last + length)
            }
            (early, _) => early,
        };
        if takes_early { last = middle } else { first = middle + 1 }
    }
    Some(first)
}

pub fn at(time: &str) -> Moment {
    time.parse::<jiff::Timestamp>().unwrap().into()
}

/// A pool's definition from its creation body, with a coin that gives `up`.
pub fn define(body: Value) -> Result<Definition, Refusal> {
    let draw = Draw { heads: true, seed: 1.into() };
    Definition::new(serde_json::from_value(body).unwrap(), draw, at("2036-01-01T00:00Z"))
}

pub fn wanted(window: Value) -> WantedWindow {
    serde_json::from_value::<WindowSpec>(window).unwrap().try_into().unwrap()
}

/// Flips a bit, or changes, drops, adds or swaps a byte.
pub fn mutate(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
    let (at, other) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
    match random.u8(..5) {
        0 => bytes[at] ^= 1 << random.u8(..8),
        1 => bytes[at] = bytes[other],
        2 => drop(bytes.remove(at)),
        3 => bytes.insert(at, bytes[other]),
        _ => bytes.swap(at, other),
    }
}

/// A small pool's history, with every kind of event.
pub fn sample_history() -> (Arc<Definition>, Vec<Event>) {
    let day = |date: &str| {
        let hours = [json!({"open": "09:00", "close": "10:00", "resources": ["A", "B"]})];
        json!({"from": date, "to": date, "slot_minutes": 30, "hours": hours})
    };
    let definition = Arc::new(define(json!({"id": "p", "schedule": day("2036-06-03")})).unwrap());
    let (mut pool, mut events) = (Pool::new(Arc::clone(&definition)), Vec::new());
    let mut run = |command: Command, now: &str| {
        let call = Call::default().keyed(pool.seq().to_le_bytes());
        let outcome = pool.execute(&command, call, at(&format!("2036-06-{now}Z"))).unwrap();
        events.extend_from_slice(outcome.events());
        outcome.events()[0].change.clone()
    };
    let made = |change| if let Change::Request(request) = change { request } else { panic!() };
    let (early, week) = ("01T00:00", wanted(json!({"from": "2036-06-02", "to": "2036-06-03"})));
    let plain = WantedRequest { reference: Some("visit-1".into()), ..week.into() };
    let hold = |seconds| WantedRequest { hold_seconds: Some(seconds), ..plain.clone() };
    let criteria = Criteria {
        resources: Update::Set(Some(vec!["A".into()])),
        minutes: Update::Set(Some(60)),
        prefer: Update::Set(Some(Prefer::Latest)),
    };
    let long =
        WantedRequest { windows: WantedWindows::Any(vec![week]), criteria, wait: true, ..hold(60) };

    let old = made(run(Command::Book(hold(60)), early));
    let moved = made(run(
        Command::Reschedule { old: old.into(), followed: None, wanted: week.into() },
        early,
    ));
    run(Command::Confirm(moved.id), early);
    run(Command::Batch(vec![long.clone(), long.clone(), long]), early);
    let Change::Block(block) =
        run(Command::Block { wanted: week, resource: Some("B".into()) }, early)
    else {
        panic!()
    };
    let first_slot =
        made(run(Command::Book(WantedWindow::Slots { first: 0, last: 0 }.into()), early));
    let [from, to] = [0, 1].map(|index| Seat { index, seat: 0 });
    run(
        Command::MakeRoom(
            first_slot.id,
            Way { to: from, moves: vec![Move { request: moved.id, from, to }] },
        ),
        early,
    );
    let more = serde_json::from_value(json!({"schedule": day("2036-06-02")})).unwrap();
    run(Command::AddSlots(definition.lay_out(more).unwrap().into()), early);
    run(Command::Tick, "01T00:05");
    run(Command::Cancel(moved.id), "01T00:05");
    run(Command::Unblock(block.id), "01T00:05");
    let settings = json!({"name": "Linden", "policy": "ranking", "notice_minutes": 60});
    run(Command::ChangeSettings(serde_json::from_value(settings).unwrap()), "01T00:05");
    run(Command::Book(plain), "01T00:05");
    run(Command::Erase(vec![1]), "01T00:05");
    run(Command::Tick, "04T00:00");
    (definition, events)
}
