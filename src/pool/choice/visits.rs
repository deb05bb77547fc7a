//! Where in one lane a visit fits: in free places, each of whose slots starts as the last ends.
//! Places are named here by their offsets in the lanes.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::ops::Range;

use super::accepted::Stretch;
use crate::matching::{Lanes, Preference, Vacancies, Window};
use crate::pool::{Moment, Period, Slots};
use crate::work;

#[derive(Clone, Copy)]
pub struct Visits<'a> {
    periods: &'a [Period],
    lanes: &'a Lanes,
    free: &'a Vacancies,
    /// A visit starts in `first_start..end_of_starts`, and lies before `end`.
    first_start: u32,
    end_of_starts: u32,
    end: u32,
    /// None if any one place will do.
    minutes: Option<u16>,
}

/// The visits that can start in one slot.
#[derive(Debug, Clone)]
pub struct Fit {
    /// The slot's places, from the first free one on.
    pub starts: Range<u32>,
    /// A place in their last slot.
    pub last: u32,
    /// How many slots each takes.
    pub count: u32,
}

impl<'a> Visits<'a> {
    pub fn new(
        slots: &'a Slots,
        free: &'a Vacancies,
        lane: u32,
        stretch: Stretch,
        minutes: Option<u16>,
    ) -> Self {
        work::spend(5);
        let lanes = slots.lanes();
        let all = lanes.offsets_in(lane, Window::new(stretch.starts.first, stretch.last));
        let is_cut = stretch.starts.last < stretch.last;
        let end_of_starts =
            if is_cut { lanes.first_from(stretch.starts.last + 1, all.clone()) } else { all.end };
        Self {
            periods: &slots.periods,
            lanes,
            free,
            first_start: all.start,
            end_of_starts,
            end: all.end,
            minutes,
        }
    }

    #[must_use]
    pub fn starting_in(self, window: Window) -> Self {
        let first_from = |slot| self.lanes.first_from(slot, self.first_start..self.end_of_starts);
        Self {
            first_start: first_from(window.first),
            end_of_starts: first_from(window.last + 1),
            ..self
        }
    }

    pub fn free_starts(self) -> u32 {
        self.free.count_in(self.first_start..self.end_of_starts)
    }

    /// The preferred place at which a visit can start.
    pub fn pick(self, preference: Preference) -> Option<u32> {
        let pick_in = |offsets| self.free.pick(preference, offsets);
        let preferred = pick_in(self.first_start..self.end_of_starts)?;
        if self.fits_at(preferred) {
            return Some(preferred);
        }
        match preference {
            Preference::Lowest => pick_in(self.starts().next()?),
            Preference::BestRanked => self.best_ranked(),
            Preference::Highest => pick_in(self.last_start(preferred)?),
        }
    }

    fn fits_at(self, start: u32) -> bool {
        Self { first_start: start, end_of_starts: start + 1, ..self }.starts().next().is_some()
    }

    /// Tries the free places in order of rank. If few of them fit, looking at each start is quicker.
    fn best_ranked(self) -> Option<u32> {
        const OFFSETS_A_TRY: u32 = 64;
        let best_in = |offsets: Range<u32>| {
            let at = self.free.pick(Preference::BestRanked, offsets.clone())?;
            Some(Reverse((
                self.free.order(Preference::BestRanked, at),
                at,
                offsets.start,
                offsets.end,
            )))
        };
        let mut untried: BinaryHeap<_> =
            best_in(self.first_start..self.end_of_starts).into_iter().collect();
        for _ in 0..(self.end_of_starts - self.first_start) / OFFSETS_A_TRY {
            let Reverse((_, at, start, end)) = untried.pop()?;
            if self.fits_at(at) {
                return Some(at);
            }
            untried.extend([start..at, at + 1..end].into_iter().filter_map(best_in));
        }
        self.starts().filter_map(best_in).max().map(|Reverse((_, at, ..))| at)
    }

    /// Starts are found forwards, so this looks at ever longer parts before `last_free`.
    fn last_start(self, last_free: u32) -> Option<Range<u32>> {
        let mut length = 16;
        loop {
            let first_start = last_free.saturating_sub(length).max(self.first_start);
            let found = Self { first_start, ..self }.starts().last();
            if found.is_some() || first_start == self.first_start {
                return found;
            }
            length *= 4;
        }
    }

    pub fn starts(self) -> impl Iterator<Item = Range<u32>> {
        self.fits().map(|fit| fit.starts)
    }

    /// In order. A run of free slots is walked once, however many visits fit in it.
    pub fn fits(self) -> impl Iterator<Item = Fit> {
        let mut next = self.first_start;
        // The end of the last slot tried, and the `last` and `count` that it got to.
        let mut known = (Moment::MIN, 0, 0);
        std::iter::from_fn(move || {
            loop {
                let start = self.free.free().first_in(next..self.end_of_starts)?;
                next = self.after_slot(start);
                work::spend(2);
                let (Some(minutes), Some(period)) = (self.minutes, self.period(start)) else {
                    return Some(Fit { starts: start..next, last: start, count: 1 });
                };
                let goal = period.start.plus_minutes(minutes.into());
                let (mut last, mut count) = match known {
                    (end, last, count @ 2..) if end == period.start => (last, count - 1),
                    _ => (start, 1),
                };
                let mut end = self.period(last)?.end;
                while end < goal
                    && let Some(following) = self.following(last, end)
                {
                    ((last, end), count) = (following, count + 1);
                }
                known = (period.end, last, count);
                if end >= goal {
                    return Some(Fit { starts: start..next, last, count });
                }
                // No later start in this run fits either. Skip it, unless other places lie within it.
                if last < start + count {
                    next = next.max(last + 1);
                }
            }
        })
    }

    /// The places of the visit that starts at `start`, which `pick` gave.
    pub fn visit_from(self, start: u32) -> impl Iterator<Item = u32> {
        let period = self.period(start).unwrap_or(Period { start: Moment::MIN, end: Moment::MIN });
        let goal = period.start.plus_minutes(self.minutes.unwrap_or(0).into());
        std::iter::successors(Some((start, period.end)), move |&(at, end)| {
            (end < goal).then(|| self.following(at, end))?
        })
        .map(|(offset, _)| offset)
    }

    /// The first free place after `offset` in a slot that starts at `start`, and that slot's end.
    #[inline]
    fn following(self, offset: u32, start: Moment) -> Option<(u32, Moment)> {
        let mut next = offset + 1;
        while next < self.end {
            work::spend(1);
            let period = self.period(next)?;
            next = match period.start.cmp(&start) {
                Ordering::Greater => return None,
                Ordering::Equal if self.free.free().contains(next) => {
                    return Some((next, period.end));
                }
                Ordering::Equal => self.free.free().first_in(next..self.end)?,
                // Unnamed places share slots, which can also overlap.
                Ordering::Less => self.free.free().first_in(self.after_slot(next)..self.end)?,
            };
        }
        None
    }

    fn after_slot(self, offset: u32) -> u32 {
        self.lanes.first_from(self.lanes.slot(offset) + 1, offset + 1..self.end)
    }

    fn period(self, offset: u32) -> Option<Period> {
        self.periods.get(self.lanes.slot(offset) as usize).copied()
    }
}
