//! `learn` in a pool: what it is taught, and which visits it prices.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::visits::Visits;
use super::{Accepted, Picked};
use crate::matching::{Candidate, Demand, Lesson, Line, Preference, Supply, Window};
use crate::pool::{Definition, Ledger, Period, Slots};

/// It follows from the ledger alone, and reads that only when a place is to be picked.
#[derive(Debug, Clone)]
pub struct Learner {
    demand: Demand,
    /// The latest event that it knows of.
    seq: u32,
    first_open: u32,
}

impl Learner {
    pub fn new(pool: &Definition) -> Self {
        Self { demand: Demand::new(days(pool)), seq: 0, first_open: 0 }
    }

    /// Takes in the requests up to `seq`.
    pub fn advance(&mut self, slots: &Slots, ledger: &Ledger, seq: u32, first_open: u32) {
        let lessons = ledger.requests(self.seq + 1..=seq).rev().filter_map(|(_, request)| {
            let accepted = Accepted::of(request, slots);
            let stretch = accepted.stretches.first()?;
            Some(Lesson {
                window: Window::new(stretch.starts.first, stretch.last),
                names_lanes: accepted.names_resources(),
                is_long: accepted.long_visit().is_some(),
            })
        });
        let newest_first: SmallVec<[_; 2]> = lessons.take(Demand::HORIZON).collect();
        for lesson in newest_first.into_iter().rev() {
            self.demand.note(lesson);
        }
        (self.seq, self.first_open) = (seq, first_open);
    }

    /// For when the events after `seq` are taken back.
    pub fn roll_back(&mut self, seq: u32) {
        if seq < self.seq {
            self.demand.forget();
            self.seq = 0;
        }
    }

    pub fn pick(
        &self,
        slots: &Slots,
        supply: Supply<'_>,
        accepted: &Accepted<'_>,
    ) -> Option<Picked> {
        let Supply { lanes, in_lane, .. } = supply;
        let search = |lane, stretch| Visits::new(slots, in_lane, lane, stretch, accepted.minutes);
        let firsts = accepted.in_lanes(lanes).filter_map(|(lane, stretch)| {
            Some((lane, search(lane, stretch).pick(Preference::Lowest)?))
        });
        let mut firsts: SmallVec<[_; 16]> = firsts.collect();
        firsts.dedup_by_key(|(lane, _)| *lane);
        let near = self.demand.near(firsts.iter().map(|&(_, start)| lanes.slot(start)).min()?);
        firsts.retain(|(_, start)| lanes.slot(*start) <= near.last);
        // Whoever has most left that day comes first, which spreads the work.
        let day = self.demand.day(near.first);
        firsts.sort_by_cached_key(|&(lane, start)| {
            (Reverse(in_lane.count_in(lanes.offsets_in(lane, day))), lanes.place(start))
        });

        let keeps_gaps = accepted.minutes.is_some() || self.demand.expects_long_visits();
        let mut visits = SmallVec::<[Picked; Demand::SHORTLIST]>::new();
        let mut candidates = SmallVec::<[_; Demand::SHORTLIST]>::new();
        for (lane, _) in firsts {
            let searches =
                accepted.stretches.iter().map(|&stretch| search(lane, stretch).starting_in(near));
            let starts: SmallVec<[_; 32]> = searches
                .flat_map(|it| it.starts().map(move |offsets| (it, offsets.start)))
                .collect();
            let period = |index: usize| slots.period(lanes.slot(starts.get(index)?.1));
            let follows = |index: usize| {
                index > 0
                    && period(index - 1).zip(period(index)).is_some_and(|(a, b)| a.end == b.start)
            };
            // A visit in the middle of a gap leaves two short ones.
            let kept = (0..starts.len())
                .filter(|&index| !(keeps_gaps && follows(index) && follows(index + 1)));
            for (search, start) in
                kept.map(|index| starts[index]).take(Demand::SHORTLIST - visits.len())
            {
                let offsets: Picked = search.visit_from(start).collect();
                candidates.push(Candidate { lane, slot: lanes.slot(offsets[offsets.len() / 2]) });
                visits.push(offsets);
            }
            if visits.len() == Demand::SHORTLIST {
                break;
            }
        }
        let prices =
            self.demand.prices(supply, &candidates, accepted.hull()?.first, self.first_open);
        let has_free = |lane, slot: Option<u32>| {
            slot.is_some_and(|slot| {
                in_lane
                    .free()
                    .first_in(lanes.offsets_in(lane, Window::of_length(slot, 1)))
                    .is_some()
            })
        };
        // The end of a window can lie in the middle of a gap too.
        let splits = |index: usize| {
            let (lane, visit): (_, &Picked) = (candidates[index].lane, &visits[index]);
            has_free(lane, slots.preceding(lanes.slot(visit[0])))
                && has_free(lane, slots.following(lanes.slot(visit[visit.len() - 1])))
        };
        let visit = &visits[(0..visits.len())
            .min_by_key(|&index| (keeps_gaps && splits(index), prices[index]))?];
        Some(visit.iter().map(|&offset| lanes.place(offset)).collect())
    }
}

/// In an untimed pool each slot is a day. In a timed one they keep the offset of the slot with index
/// 0, so that a later change to the zone's rules cannot alter what `verify` decides.
fn days(pool: &Definition) -> Line {
    const DAY: i64 = 24 * 60 * 60_000_000;
    let slots = &pool.slots;
    let Some(first) = slots.period(slots.slot_at(0)) else {
        return Line::one_place_each(slots.line.slots());
    };
    let offset = pool.profile.time_zone.offset_micros(first.start);
    let day = |period: &Period| (period.start.micros() + offset).div_euclid(DAY);
    let ends = slots.periods.chunk_by(|a, b| day(a) == day(b)).scan(0, |end, day| {
        *end += day.len() as u32;
        Some(*end)
    });
    Line::Uneven { ends: ends.collect() }
}
