//! What no schedule can beat. The best one for mixed lengths is NP-hard to find, so this solves an
//! easier problem that every schedule also solves: a visit may be split into single slots.

use std::collections::{BTreeMap, BTreeSet};

use super::Snapshot;
use super::rivals::Wish;
use crate::matching::PlaceSet;
use crate::pool::choice::Accepted;
use crate::pool::room::Board;

/// How many ranges of places all the matchings may look at: some seconds of work.
const MOST_WORK: u64 = 40_000_000;

#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    pub requests: u32,
    /// Beside all those that have a place.
    pub more: u32,
    pub places: u64,
}

impl Snapshot {
    pub(super) fn bounds(&self, wishes: &[Wish]) -> Bounds {
        let slots = &self.definition.slots;
        let stretches = Stretches::of(&Board::new(slots, &self.usable));
        let mut work = MOST_WORK;
        let mut most_places = |counts: &dyn Fn(&Wish) -> bool| {
            let chosen = || wishes.iter().filter(|wish| counts(wish));
            if work == 0 {
                return u64::MAX;
            }
            // Setting a matching up is work too, and there can be hundreds of lengths.
            work = work.saturating_sub(wishes.len() as u64 + u64::from(slots.line.places()) / 8);
            let wanted = chosen().map(|wish| (wish.seq, wish.pieces));
            let matched = self.most_matched(PlaceSet::clone(&self.usable), wanted, &mut work);
            matched.min(stretches.hold(&chosen().map(|wish| wish.pieces).collect()))
        };
        let all = most_places(&|_| true);

        // Taking short visits first is best: dropping one never frees enough for two longer ones.
        let mut most_of = |is_kept: &dyn Fn(&Wish) -> bool| {
            let mut by_length = BTreeMap::new();
            let mut used = 0;
            for wish in wishes {
                if is_kept(wish) {
                    used += u64::from(wish.pieces);
                } else {
                    *by_length.entry(wish.pieces).or_insert(0) += 1;
                }
            }
            let mut served = 0;
            while let Some((length, count)) = by_length.pop_first() {
                let places = if by_length.is_empty() {
                    all
                } else {
                    all.min(most_places(&|wish| is_kept(wish) || wish.pieces <= length))
                };
                let fit = u64::min(count, places.saturating_sub(used) / u64::from(length));
                used += fit * u64::from(length);
                served += fit as u32;
            }
            served
        };
        let more = most_of(&|wish| wish.is_served);
        let requests = most_of(&|_| false);

        // Where slots differ, a visit can take more of them than its fewest.
        let (shortest, longest) = slots.lengths();
        let most = |wish: &Wish| {
            Some((wish.seq, Accepted::of(self.ledger.request(wish.seq)?, slots).pieces(shortest)))
        };
        let places = if shortest == longest {
            all
        } else {
            self.most_matched(
                PlaceSet::clone(&self.usable),
                wishes.iter().filter_map(most),
                &mut work,
            )
        };
        Bounds { requests, more, places }
    }

    /// The minutes of the `count` longest usable places.
    pub(super) fn most_minutes(&self, mut count: u64) -> u64 {
        let slots = &self.definition.slots;
        let usable = self.usable.counter();
        let mut by_length = BTreeMap::new();
        for (slot, period) in (0..).zip(&slots.periods) {
            *by_length.entry(period.micros()).or_insert(0) +=
                u64::from(usable(slots.line.places_of(slot)));
        }
        let longest_first = by_length.into_iter().rev().map(|(micros, places): (i64, u64)| {
            let taken = places.min(count);
            count -= taken;
            i128::from(micros) * i128::from(taken)
        });
        super::minutes(longest_first.sum())
    }
}

/// The usable places, as unbroken stretches of one lane. A visit lies within one of them.
#[derive(Default)]
struct Stretches {
    /// How many there are of each length in slots.
    by_length: BTreeMap<usize, u64>,
    /// The places of those whose capacity varies, where a visit can change from seat to seat.
    others: u64,
}

impl Stretches {
    fn of(board: &Board) -> Self {
        let mut is_first: Vec<bool> = board.cells.iter().map(|cell| cell.vacant > 0).collect();
        for next in board.cells.iter().filter(|cell| cell.vacant > 0).filter_map(|cell| cell.next) {
            is_first[next as usize] = false;
        }
        let mut stretches = Self::default();
        for (first, _) in (0..).zip(is_first).filter(|&(_, is_first)| is_first) {
            let capacities = || {
                board
                    .row(first)
                    .map(|cell| u64::from(cell.vacant.unsigned_abs()))
                    .take_while(|&places| places > 0)
            };
            match capacities().min().filter(|&least| Some(least) == capacities().max()) {
                Some(capacity) => {
                    *stretches.by_length.entry(capacities().count()).or_default() += capacity;
                }
                None => stretches.others += capacities().sum::<u64>(),
            }
        }
        stretches
    }

    /// The most places that whole visits of these lengths can take.
    fn hold(&self, lengths: &BTreeSet<u32>) -> u64 {
        /// A longer stretch counts as filled.
        const LONGEST: usize = 2000;
        let mut can_fill = [false; LONGEST];
        can_fill[0] = true;
        for slots in 1..LONGEST {
            can_fill[slots] =
                lengths.range(..=slots as u32).any(|&length| can_fill[slots - length as usize]);
        }
        let filled = |slots: usize| {
            (0..=slots).rfind(|&part| can_fill.get(part) != Some(&false)).unwrap_or(0) as u64
        };
        self.others
            + self.by_length.iter().map(|(&slots, count)| count * filled(slots)).sum::<u64>()
    }
}
