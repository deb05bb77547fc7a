//! Where in one lane a visit fits: in free places, each of whose slots starts as the last ends.
//! Places are named here by their offsets in the lanes.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::ops::Range;

use super::accepted::Stretch;
use crate::matching::{Preference, Vacancies, Window};
use crate::pool::{Moment, Period, Slots};
use crate::work;

#[derive(Clone, Copy)]
pub struct Visits<'a> {
    slots: &'a Slots,
    free: &'a Vacancies,
    /// A visit starts in `first_start..end_of_starts`, and lies before `end`.
    first_start: u32,
    end_of_starts: u32,
    end: u32,
    /// None if any one place will do.
    minutes: Option<u16>,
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
        let all = slots.lanes().offsets_in(lane, Window::new(stretch.starts.first, stretch.last));
        let is_cut = stretch.starts.last < stretch.last;
        let end_of_starts = if is_cut {
            slots.lanes().first_from(stretch.starts.last + 1, all.clone())
        } else {
            all.end
        };
        Self { slots, free, first_start: all.start, end_of_starts, end: all.end, minutes }
    }

    #[must_use]
    pub fn starting_in(self, window: Window) -> Self {
        let first_from =
            |slot| self.slots.lanes().first_from(slot, self.first_start..self.end_of_starts);
        Self {
            first_start: first_from(window.first),
            end_of_starts: first_from(window.last + 1),
            ..self
        }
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

    /// For each slot in which a visit can start, in order, its places from the first free one on.
    /// A run of free slots is walked once, however many visits fit in it.
    pub fn starts(self) -> impl Iterator<Item = Range<u32>> {
        let mut next = self.first_start;
        // The end of the last slot tried, and how far the run that it is in is known to go.
        let mut known: Option<(Moment, u32)> = None;
        std::iter::from_fn(move || {
            loop {
                let start = self.free.free().first_in(next..self.end_of_starts)?;
                next = self.after_slot(start);
                work::spend(2);
                let (Some(minutes), Some(period)) = (self.minutes, self.period(start)) else {
                    return Some(start..next);
                };
                let goal = period.start.plus_minutes(minutes.into());
                let continues = known.filter(|&(end, _)| end == period.start);
                let mut tip = continues.map_or(start, |(_, tip)| tip.max(start));
                while !self.reaches(tip, goal)
                    && let Some(following) = self.following(tip)
                {
                    tip = following;
                }
                known = Some((period.end, tip));
                if self.reaches(tip, goal) {
                    return Some(start..next);
                }
            }
        })
    }

    /// The places of the visit that starts at `start`, which `pick` gave.
    pub fn visit_from(self, start: u32) -> impl Iterator<Item = u32> {
        let goal = self
            .minutes
            .zip(self.period(start))
            .map(|(minutes, p)| p.start.plus_minutes(minutes.into()));
        std::iter::successors(Some(start), move |&at| {
            goal.filter(|&goal| !self.reaches(at, goal)).and_then(|_| self.following(at))
        })
    }

    /// The first free place in the slot that starts as that of `offset` ends.
    fn following(self, offset: u32) -> Option<u32> {
        work::spend(2);
        let end = self.period(offset)?.end;
        let mut next = offset;
        loop {
            next = self.free.free().first_in(self.after_slot(next)..self.end)?;
            match self.period(next)?.start.cmp(&end) {
                // Unnamed places can be in slots that overlap.
                Ordering::Less => {}
                Ordering::Equal => return Some(next),
                Ordering::Greater => return None,
            }
        }
    }

    fn reaches(self, offset: u32, goal: Moment) -> bool {
        self.period(offset).is_some_and(|period| period.end >= goal)
    }

    fn after_slot(self, offset: u32) -> u32 {
        let lanes = self.slots.lanes();
        lanes.first_from(lanes.slot(offset) + 1, offset + 1..self.end)
    }

    fn period(self, offset: u32) -> Option<Period> {
        self.slots.period(self.slots.lanes().slot(offset))
    }
}
