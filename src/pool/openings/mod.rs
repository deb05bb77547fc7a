//! The starts at which a visit could be booked now.

#[cfg(test)]
mod tests;

use std::ops::Range;

use smallvec::SmallVec;

use super::choice::{Fit, Stretch, Visits};
use super::{At, Moment, Notice, Period, Pool, Reason, Refusal, Slots, TimeSpec, limits};
use crate::matching::{Vacancies, Window};

/// A part of the list ends once its search has taken about this many steps: a few milliseconds.
const MOST_WORK: usize = 200_000;
/// How many slots are searched at first, in all lanes. Later parts double, up to `MOST_PLACES`.
const PART: u32 = 96;
const MOST_PLACES: u32 = 4096;

#[derive(Debug, Clone)]
pub struct OpeningsQuery {
    pub from: Option<TimeSpec>,
    pub to: Option<TimeSpec>,
    pub minutes: Option<u32>,
    /// Empty for any place.
    pub resources: Vec<String>,
    pub every: Option<u32>,
    pub per_day: Option<u32>,
    /// The `seq` of a request whose places count as free.
    pub instead_of: Option<u32>,
    pub notice: Notice,
    /// The index of the last slot that earlier parts covered.
    pub after: Option<u32>,
    pub limit: usize,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Opening {
    pub slot: u32,
    pub period: Period,
    pub count: u32,
    /// How many such visits could be booked.
    pub free: u32,
    pub resources: SmallVec<[u32; 4]>,
}

impl Pool {
    /// In order of time. If there may be more, it also gives the index to go on after.
    pub fn openings(
        &self,
        query: &OpeningsQuery,
        clock: Moment,
    ) -> Result<(Vec<Opening>, Option<u32>), Refusal> {
        let (pool, slots) = (&*self.definition, &self.definition.slots);
        if !pool.profile.timed {
            return Err(Reason::PoolNotTimed
                .because("a pool without times has no openings; list its slots"));
        }
        let lanes = query.checked_lanes(slots)?;
        let within = pool.slots_between(query.from, query.to)?;
        let first = within.start.max(pool.first_open_slot(self.time_at(clock), query.notice));
        let resume = query.after.map_or(0, |index| slots.slot_at(index).saturating_add(1));
        let without = query
            .instead_of
            .and_then(|seq| self.ledger.request(seq))
            .map(|request| self.places.without(Some(request), slots));
        let free = without.as_ref().unwrap_or(&self.places).free_in_lanes(slots);
        let mut search = Search {
            slots,
            free,
            lanes,
            minutes: query.minutes.map(|minutes| minutes as u16),
            end: within.end,
            work: 0,
        };

        let zone = &pool.profile.time_zone;
        let is_wanted = |period: Period| {
            query.every.is_none_or(|every| {
                zone.time_of_day(period.start).as_micros() % (i128::from(every) * 60_000_000) == 0
            }) && pool.profile.window_length.is_none_or(|length| {
                Window::of(slots.inside(Some(period.start), Some(period.end)))
                    .is_some_and(|window| slots.open().places_in(window).len() == length as usize)
            })
        };
        let longest = (MOST_PLACES / (search.lanes.len() as u32).max(1)).max(PART);
        let mut found = Vec::<Opening>::new();
        let mut next = first.max(resume);
        while let Some(slot) = search.next_free(next)
            && let Some(period) = slots.period(slot)
        {
            // Without `per_day`, all the rest is one day.
            let [day_start, day_end] = query.per_day.map_or([slot, within.end], |_| {
                let day = zone.day(zone.date_of(period.start));
                [day.start, day.end].map(|at| slots.starting_before(at))
            });
            let day_end = day_end.max(slot + 1).min(within.end);
            let mut left = query.per_day.map_or(usize::MAX, |most| most as usize);
            // Those that earlier parts have listed count towards their day.
            next = if day_start < resume { day_start.max(first) } else { slot };
            let mut length = PART;
            while next < day_end && left > 0 {
                if search.work > MOST_WORK && next > resume {
                    return Ok((found, Some(slots.index(next - 1))));
                }
                let part = next..day_end.min(next + length);
                length = (2 * length).min(longest);
                next = part.end;
                for opening in
                    search.openings(part).filter(|opening| is_wanted(opening.period)).take(left)
                {
                    left -= 1;
                    if found.len() == query.limit {
                        let last = found.last().map(|last| slots.index(last.slot));
                        return Ok((found, last));
                    }
                    found.extend(Some(opening).filter(|opening| opening.slot >= resume));
                }
            }
            next = day_end;
        }
        Ok((found, None))
    }
}

impl OpeningsQuery {
    fn checked_lanes(&self, slots: &Slots) -> Result<Vec<u32>, Refusal> {
        limits::within(self.minutes, 1..=limits::VISIT_MINUTES).at("minutes")?;
        limits::within(self.every, 1..=24 * 60).at("every")?;
        limits::within(self.per_day, 1..=24 * 60).at("per_day")?;
        limits::check_list(self.resources.len(), 0..=limits::RESOURCES).at("resource")?;
        if self.resources.is_empty() {
            return Ok((0..slots.lanes().count()).collect());
        }
        let mut lanes = self
            .resources
            .iter()
            .map(|name| slots.find_resource(name))
            .collect::<Result<Vec<_>, _>>()
            .at("resource")?;
        lanes.sort_unstable();
        lanes.dedup();
        Ok(lanes)
    }
}

struct Search<'a> {
    slots: &'a Slots,
    free: &'a Vacancies,
    lanes: Vec<u32>,
    minutes: Option<u16>,
    /// Visits lie before this slot.
    end: u32,
    work: usize,
}

impl Search<'_> {
    /// The first slot from `first` on in which any of its lanes has a free place.
    fn next_free(&mut self, first: u32) -> Option<u32> {
        let window = (first < self.end).then(|| Window::new(first, self.end - 1))?;
        let lanes = self.slots.lanes();
        self.work += 4 * self.lanes.len();
        let firsts = self
            .lanes
            .iter()
            .filter_map(|&lane| self.free.free().first_in(lanes.offsets_in(lane, window)));
        firsts.map(|offset| lanes.slot(offset)).min()
    }

    /// Those that start in `part`, which is not empty.
    fn openings(&mut self, part: Range<u32>) -> impl Iterator<Item = Opening> {
        let lanes = self.slots.lanes();
        let stretch = Stretch { starts: Window::new(part.start, part.end - 1), last: self.end - 1 };
        let Self { slots, free, minutes, .. } = *self;
        let visits_in = move |lane| Visits::new(slots, free, lane, stretch, minutes);
        let mut fits = Vec::new();
        for &lane in &self.lanes {
            let visits = visits_in(lane);
            fits.extend(visits.fits().map(|fit| (lanes.slot(fit.starts.start), lane, fit)));
            self.work += 4 + part.len().min(visits.free_starts() as usize);
        }
        fits.sort_unstable_by_key(|(_, _, fit)| lanes.place(fit.starts.start));
        let mut fits = fits.into_iter().peekable();
        std::iter::from_fn(move || {
            let &(slot, _, Fit { last, count, .. }) = fits.peek()?;
            let period = slots.extent(Window::new(slot, lanes.slot(last)))?;
            let mut opening = Opening { slot, period, count, free: 0, resources: SmallVec::new() };
            self.work += count as usize;
            while let Some((_, lane, fit)) = fits.next_if(|fit| fit.0 == slot) {
                if (lane as usize) < slots.resources.len() {
                    opening.resources.push(lane);
                    opening.free += 1;
                } else {
                    let free_in = |offset| {
                        free.count_in(
                            lanes.offsets_in(lane, Window::of_length(lanes.slot(offset), 1)),
                        )
                    };
                    let visit = visits_in(lane).visit_from(fit.starts.start);
                    opening.free += visit.map(free_in).min().unwrap_or(0);
                }
            }
            Some(opening)
        })
    }
}
