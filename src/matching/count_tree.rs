//! A Fenwick tree that counts the members of a set in any range in O(log places).

use std::ops::Range;

use super::PlaceSet;

/// The set itself counts within one word.
const WORD: u32 = u64::BITS;

/// Entry `i` counts the members of the `i & -i` words that end before word `i`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CountTree(Vec<u32>);

impl CountTree {
    pub fn new(set: &PlaceSet, places: u32) -> Self {
        let count = set.counter();
        let entry = |end: u32| count(WORD * (end & end.wrapping_sub(1))..WORD * end);
        Self((0..=places / WORD).map(entry).collect())
    }

    /// Notes that `place` has joined the set, or left it.
    pub fn note(&mut self, place: u32, joined: bool) {
        let mut at = (place / WORD) as usize + 1;
        while let Some(count) = self.0.get_mut(at) {
            *count = if joined { *count + 1 } else { *count - 1 };
            at += at & at.wrapping_neg();
        }
    }

    pub fn count_in(&self, set: &PlaceSet, range: Range<u32>) -> u32 {
        let before = |place: u32| {
            let entries =
                std::iter::successors(Some(place / WORD), |&at| Some(at & at.checked_sub(1)?));
            entries.map(|at| self.0[at as usize]).sum::<u32>()
                + set.count_in(place / WORD * WORD..place)
        };
        before(range.end) - before(range.start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_counts_as_a_scan_does_while_members_come_and_go() {
        let mut random = fastrand::Rng::with_seed(1);
        for places in [1, 63, 64, 65, 128, 1000, 4096] {
            let mut set = PlaceSet::from_fn(places, |place| place % 3 > 0);
            let mut tree = CountTree::new(&set, places);
            for _ in 0..300 {
                let place = random.u32(..places);
                tree.note(place, !set.contains(place));
                if set.contains(place) {
                    set.remove(place);
                } else {
                    set.insert(place);
                }
                let start = random.u32(..=places);
                let range = start..random.u32(start..=places);
                let scanned = range.clone().filter(|&place| set.contains(place)).count();
                assert_eq!(tree.count_in(&set, range) as usize, scanned);
            }
        }
    }
}
