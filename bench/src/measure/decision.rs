//! The cost of one `up` or `down` decision, beside the standard library's ordered set.

// The product's own file: the crate keeps it private.
#[path = "../../../src/matching/place_set.rs"]
#[expect(dead_code, reason = "only the decision is measured")]
mod place_set;

use std::collections::BTreeSet;
use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, ensure};

use self::place_set::PlaceSet;
use super::Samples;
use crate::{SLOTS, WINDOW};

pub fn measure(round: u8, samples: &mut Samples) -> Result<()> {
    let mut random = fastrand::Rng::with_seed(round.into());
    let starts: Vec<u32> = (0..SLOTS).map(|_| random.u32(..=SLOTS - WINDOW)).collect();
    for (rule, up) in [("up", true), ("down", false)] {
        let mut words = PlaceSet::full(SLOTS);
        let (ours, our_sum) = time(&starts, |window| {
            let place = if up { words.first_in(window) } else { words.last_in(window) };
            place.inspect(|&place| words.remove(place))
        });
        let mut tree: BTreeSet<u32> = (0..SLOTS).collect();
        let (theirs, their_sum) = time(&starts, |window| {
            let place = if up { tree.range(window).next() } else { tree.range(window).next_back() };
            place.copied().inspect(|place| _ = tree.remove(place))
        });
        ensure!(our_sum == their_sum, "the two sets gave different places");
        samples.add(rule, ours);
        samples.add(format!("{rule} btree"), theirs);
    }
    Ok(())
}

/// Nanoseconds per decision, and the sum of the places given.
fn time(starts: &[u32], mut take: impl FnMut(std::ops::Range<u32>) -> Option<u32>) -> (f64, u64) {
    let began = Instant::now();
    let places = starts.iter().filter_map(|&first| take(black_box(first..first + WINDOW)));
    let sum = places.map(u64::from).sum();
    (began.elapsed().as_secs_f64() * 1e9 / starts.len() as f64, sum)
}
