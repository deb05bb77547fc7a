//! What the unit tests share.

use std::collections::{HashMap, HashSet};

use proptest::test_runner::{Config, RngSeed};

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
