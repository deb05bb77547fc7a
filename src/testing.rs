//! What the unit tests share.

use std::collections::{HashMap, HashSet};

use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

use crate::pool::{Definition, Draw, Moment, Refusal, WindowSpec, Wish};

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

pub fn wish(window: Value) -> Wish {
    serde_json::from_value::<WindowSpec>(window).unwrap().try_into().unwrap()
}
