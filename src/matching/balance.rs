//! The rule that gives a place in the slot with the largest share of its places free. It is
//! `RelativeBalance`, from "Optimal Algorithms for Online b-Matching with Variable Vertex
//! Capacities" by Susanne Albers and Sebastian Schubert, whose bound holds for any tie-break.

use super::bounds::Fraction;
use super::{Line, PlaceSet, Window};

const FANOUT: usize = 8;

/// What a run of slots has free.
#[derive(Debug, Clone, Copy)]
struct Summary {
    free: u32,
    /// The largest share of any one slot.
    best: Fraction,
}

impl Summary {
    const EMPTY: Self = Self { free: 0, best: Fraction(0, 1) };

    fn and(self, other: Self) -> Self {
        let best = if other.best > self.best { other.best } else { self.best };
        Self { free: self.free + other.free, best }
    }
}

/// A tree over the slots. Each node sums up `FANOUT` of those below it.
#[derive(Debug, Clone)]
pub struct Balance {
    /// By slot.
    free: Vec<u32>,
    levels: Vec<Vec<Summary>>,
}

impl Balance {
    pub fn new(line: &Line, free: &PlaceSet) -> Self {
        let free = (0..line.slots()).map(|slot| free.count_in(line.places_of(slot))).collect();
        let mut balance = Self { free, levels: Vec::new() };
        let mut width = line.slots() as usize;
        while width > 1 {
            width = width.div_ceil(FANOUT);
            let height = balance.levels.len();
            let level = (0..width).map(|group| balance.group(line, height, group)).collect();
            balance.levels.push(level);
        }
        balance
    }

    /// Notes that one place in `slot` came free, or was taken.
    pub fn count(&mut self, line: &Line, slot: u32, freed: bool) {
        let mut at = slot as usize;
        self.free[at] = if freed { self.free[at] + 1 } else { self.free[at] - 1 };
        for height in 0..self.levels.len() {
            at /= FANOUT;
            let (old, share) = (self.levels[height][at], self.share(line, slot));
            let free = if freed { old.free + 1 } else { old.free - 1 };
            // Only if this slot was the best of the group must the rest be looked at.
            let was_best = !freed && Fraction(share.0 + 1, share.1) == old.best;
            self.levels[height][at] = if was_best {
                self.group(line, height, at)
            } else {
                Summary { free, ..old.and(Summary { free: 0, best: share }) }
            };
        }
    }

    fn share(&self, line: &Line, slot: u32) -> Fraction {
        Fraction(self.free[slot as usize], (line.places_of(slot).len() as u32).max(1))
    }

    /// The rule's slot among `windows`, in O(log^2 slots) for each of them.
    pub fn pick(
        &self,
        line: &Line,
        windows: &(impl Iterator<Item = Window> + Clone),
    ) -> Option<u32> {
        let best_in = |part: Window| {
            let parts = windows.clone().filter_map(|window| window.intersection(part));
            parts.map(|part| self.summary(line, part)).fold(Summary::EMPTY, Summary::and).best
        };
        let hull = windows.clone().reduce(Window::hull)?;
        let best = best_in(hull);
        (best.0 > 0).then(|| self.break_tie(line, hull, |half| best_in(half) == best))
    }

    /// The same among `slots`, which lie in `hull`, by looking at each. It is for a request that
    /// not every free place will do for, since the tree knows nothing of that.
    #[expect(clippy::stable_sort_primitive, reason = "see below")]
    pub fn pick_among(
        &self,
        line: &Line,
        hull: Window,
        slots: impl Iterator<Item = u32>,
    ) -> Option<u32> {
        let (mut best, mut tied) = (Fraction(0, 1), Vec::new());
        for slot in slots {
            let share = self.share(line, slot);
            if share > best {
                best = share;
                tied.clear();
            }
            tied.extend((share == best).then_some(slot));
        }
        // They come as a few sorted runs, which this sort merges.
        tied.sort();
        let holds_best = |half: Window| {
            let next = tied.get(tied.partition_point(|&slot| slot < half.first));
            next.is_some_and(|&slot| slot <= half.last)
        };
        (best.0 > 0).then(|| self.break_tie(line, hull, holds_best))
    }

    /// Halves `range` until one slot is left, always into a half that holds a best slot. If both
    /// do, it takes the emptier once each is widened outwards by the length of the range.
    fn break_tie(
        &self,
        line: &Line,
        mut range: Window,
        holds_best: impl Fn(Window) -> bool,
    ) -> u32 {
        let share = |first: u32, last: u32| {
            let window = Window::new(first, last.min(line.slots() - 1));
            Fraction(self.summary(line, window).free, line.places_in(window).len() as u32)
        };
        while range.first < range.last {
            let (middle, length) = (range.first.midpoint(range.last), range.length());
            let (early, late) =
                (Window::new(range.first, middle), Window::new(middle + 1, range.last));
            let takes_late = !holds_best(early)
                || holds_best(late)
                    && share(late.first, late.last + length)
                        > share(early.first.saturating_sub(length), middle);
            range = if takes_late { late } else { early };
        }
        range.first
    }

    fn summary(&self, line: &Line, window: Window) -> Summary {
        let (mut start, mut end) = (window.first as usize, window.last as usize + 1);
        let mut summary = Summary::EMPTY;
        for height in 0..=self.levels.len() {
            // Whole groups are left to the level above; only the ragged ends are read here.
            let inner_start = start.next_multiple_of(FANOUT).min(end);
            let inner_end = (end - end % FANOUT).max(inner_start);
            for at in (start..inner_start).chain(inner_end..end) {
                summary = summary.and(self.node(line, height, at));
            }
            (start, end) = (inner_start / FANOUT, inner_end / FANOUT);
            if start == end {
                break;
            }
        }
        summary
    }

    /// At height 0 it is one slot.
    #[inline]
    fn node(&self, line: &Line, height: usize, at: usize) -> Summary {
        match height.checked_sub(1) {
            None => Summary { free: self.free[at], best: self.share(line, at as u32) },
            Some(level) => self.levels[level][at],
        }
    }

    fn group(&self, line: &Line, height: usize, group: usize) -> Summary {
        let width = height.checked_sub(1).map_or(self.free.len(), |level| self.levels[level].len());
        let members = group * FANOUT..width.min((group + 1) * FANOUT);
        members.map(|at| self.node(line, height, at)).fold(Summary::EMPTY, Summary::and)
    }
}
