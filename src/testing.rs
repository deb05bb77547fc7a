//! What the unit tests share.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::pool::{
    Change, Command, Definition, Draw, Event, GrowthLimits, Idempotency, Moment, Pool, Refusal,
    WantedRequest, WantedWindow, WindowSpec,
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
    let hours = [json!({"open": "09:00", "close": "11:00", "resources": ["A", "B"]})];
    let schedule =
        json!({"from": "2036-06-02", "to": "2036-06-02", "slot_minutes": 30, "hours": hours});
    let definition = Arc::new(define(json!({"id": "p", "schedule": schedule})).unwrap());
    let (mut pool, mut events) = (Pool::new(Arc::clone(&definition)), Vec::new());
    let mut run = |command: Command| {
        let call = Idempotency::new(&pool.seq().to_le_bytes(), &command);
        let outcome = pool
            .execute(&command, Some(call), at("2036-06-01T00:00Z"), GrowthLimits::WIDEST)
            .unwrap();
        events.extend_from_slice(outcome.events());
        outcome.events()[0].change.clone()
    };
    let wanted = wanted(json!({"from": "2036-06-02", "to": "2036-06-02"}));
    let entry = WantedRequest { wanted, reference: Some("visit-1".into()) };
    let Change::Request(old) = run(Command::Batch(vec![entry; 2])) else { panic!() };
    let moved = run(Command::Reschedule { old: old.into(), followed: None, wanted });
    let block = run(Command::Block { wanted, resource: Some("B".into()) });
    let (Change::Request(moved), Change::Block(block)) = (moved, block) else { panic!() };
    run(Command::Cancel(moved.id));
    run(Command::Unblock(block.id));
    (definition, events)
}
