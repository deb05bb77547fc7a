//! A set of places that finds its first or last member in any range in O(log places).

use std::ops::Range;

/// A tree of 64-bit words. The lowest level has one bit per place; each level above has one
/// bit per word below, set while that word is not zero. Four levels cover 16,777,216 places.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PlaceSet {
    leaves: Vec<u64>,
    summaries: Vec<Vec<u64>>,
}

impl PlaceSet {
    /// All of `0..places`.
    pub fn full(places: u32) -> Self {
        Self::of_leaves(ones(places as usize))
    }

    /// Those of `0..places` that are members by `contains`.
    pub fn from_fn(places: u32, contains: impl Fn(u32) -> bool) -> Self {
        let mut leaves = vec![0; places.div_ceil(64) as usize];
        for place in 0..places {
            leaves[place as usize / 64] |= u64::from(contains(place)) << (place % 64);
        }
        Self::of_leaves(leaves)
    }

    fn of_leaves(leaves: Vec<u64>) -> Self {
        let summarise = |below: &Vec<u64>| {
            let bits = |words: &[u64]| {
                words.iter().rfold(0, |bits, &word| bits << 1 | u64::from(word != 0))
            };
            (below.len() > 1).then(|| below.chunks(64).map(bits).collect())
        };
        Self { summaries: std::iter::successors(summarise(&leaves), summarise).collect(), leaves }
    }

    /// Keeps the members before `range`, and has all of `range` after them.
    pub fn refill(&mut self, range: Range<u32>) {
        let mut leaves = std::mem::take(&mut self.leaves);
        let (word, bit) = (range.start as usize / 64, range.start % 64);
        let kept = leaves.get(word).map_or(u64::MAX, |old| old | u64::MAX << bit);
        leaves.truncate(word);
        leaves.extend(ones(range.end as usize - 64 * word));
        if let Some(first) = leaves.get_mut(word) {
            *first &= kept;
        }
        *self = Self::of_leaves(leaves);
    }

    #[inline]
    pub fn contains(&self, place: u32) -> bool {
        self.leaves[place as usize / 64] >> (place % 64) & 1 == 1
    }

    #[inline]
    pub fn insert(&mut self, place: u32) {
        let mut at = place as usize;
        for level in std::iter::once(&mut self.leaves).chain(&mut self.summaries) {
            level[at / 64] |= 1 << (at % 64);
            at /= 64;
        }
    }

    #[inline]
    pub fn remove(&mut self, place: u32) {
        let mut at = place as usize;
        for level in std::iter::once(&mut self.leaves).chain(&mut self.summaries) {
            let word = &mut level[at / 64];
            *word &= !(1 << (at % 64));
            if *word != 0 {
                return;
            }
            at /= 64;
        }
    }

    /// The lowest member in `range`.
    #[inline]
    pub fn first_in(&self, range: Range<u32>) -> Option<u32> {
        let (mut low, mut high) = ends(&range)?;
        for (height, level) in self.levels().enumerate() {
            let onward = level[low / 64] >> (low % 64);
            if onward != 0 {
                let bit = low + onward.trailing_zeros() as usize;
                let place = self.descend(height, bit, u64::trailing_zeros);
                return (place < range.end).then_some(place);
            }
            if low / 64 == high / 64 {
                break;
            }
            (low, high) = (low / 64 + 1, high / 64);
        }
        None
    }

    /// The highest member in `range`.
    #[inline]
    pub fn last_in(&self, range: Range<u32>) -> Option<u32> {
        let (mut low, mut high) = ends(&range)?;
        for (height, level) in self.levels().enumerate() {
            let backward = level[high / 64] << (63 - high % 64);
            if backward != 0 {
                let bit = high - backward.leading_zeros() as usize;
                let place = self.descend(height, bit, u64::ilog2);
                return (place >= range.start).then_some(place);
            }
            if low / 64 == high / 64 {
                break;
            }
            (low, high) = (low / 64, high / 64 - 1);
        }
        None
    }

    /// The number of members in `range`, in time proportional to its length.
    pub fn count_in(&self, range: Range<u32>) -> u32 {
        let Some((low, high)) = ends(&range) else {
            return 0;
        };
        let words = &self.leaves[low / 64..=high / 64];
        let before = self.leaves[low / 64] & !(u64::MAX << (low % 64));
        let after = self.leaves[high / 64] & !(u64::MAX >> (63 - high % 64));
        let all: u32 = words.iter().map(|word| word.count_ones()).sum();
        all - before.count_ones() - after.count_ones()
    }

    /// Counts ranges in constant time each, after one pass over the set.
    pub fn counter(&self) -> impl Fn(Range<u32>) -> u32 {
        let mut total = 0;
        let mut before_word = vec![0];
        before_word.extend(self.leaves.iter().map(|word| {
            total += word.count_ones();
            total
        }));
        let before = move |at: u32| before_word[at as usize / 64] + self.count_in(at & !63..at);
        move |range| before(range.end) - before(range.start)
    }

    #[inline]
    fn levels(&self) -> impl Iterator<Item = &Vec<u64>> {
        std::iter::once(&self.leaves).chain(&self.summaries)
    }

    /// Follows a set bit at `height` down to a place, taking the bit that `choose` names.
    #[inline]
    fn descend(&self, height: usize, bit: usize, choose: impl Fn(u64) -> u32) -> u32 {
        let Some(between) = height.checked_sub(1) else {
            return bit as u32;
        };
        let step = |at: usize, level: &Vec<u64>| at * 64 + choose(level[at]) as usize;
        let word = self.summaries[..between].iter().rev().fold(bit, step);
        step(word, &self.leaves) as u32
    }
}

/// The first and last index of a range that is not empty.
#[inline]
fn ends(range: &Range<u32>) -> Option<(usize, usize)> {
    (!range.is_empty()).then(|| (range.start as usize, range.end as usize - 1))
}

fn ones(bits: usize) -> Vec<u64> {
    let mut words = vec![u64::MAX; bits / 64];
    if !bits.is_multiple_of(64) {
        words.push((1 << (bits % 64)) - 1);
    }
    words
}
