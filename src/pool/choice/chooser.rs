//! The free places, with whatever a rule needs in order to pick among them.

use std::sync::OnceLock;

use smallvec::SmallVec;

use super::Accepted;
use super::learner::Learner;
use super::visits::Visits;
use crate::matching::{Balance, PlaceSet, Preference, Rule, Seed, Supply, Vacancies, Window};
use crate::pool::{Definition, Prefer, Slots};
use crate::work;

/// One place, or those of a longer visit in order.
pub type Picked = SmallVec<[u32; 2]>;

#[derive(Debug, Clone)]
pub struct Chooser {
    pub rule: Rule,
    in_line: Vacancies,
    /// Made when a request first needs it.
    in_lane: OnceLock<Vacancies>,
    balance: Option<Balance>,
    pub learner: Option<Box<Learner>>,
}

impl Chooser {
    /// The cheapest to make and to keep, whose rule is `up`.
    pub const fn plain(free: PlaceSet) -> Self {
        Self {
            rule: Rule::Up,
            in_line: Vacancies::new(free),
            in_lane: OnceLock::new(),
            balance: None,
            learner: None,
        }
    }

    /// Only `ranking` reads the seed.
    pub fn new(rule: Rule, seed: Seed, pool: &Definition, free: PlaceSet) -> Self {
        work::spend(match rule {
            Rule::Up | Rule::Down => 0,
            _ => 4 * pool.profile.places.max(pool.profile.slot_count) as usize,
        });
        let balance = (rule == Rule::Balance).then(|| Balance::new(&pool.slots.line, &free));
        let learner = (rule == Rule::Learn).then(|| Learner::new(pool).into());
        let in_line = match rule {
            Rule::Ranking => Vacancies::ranked(free, pool.ranks(seed)),
            Rule::Learn => Vacancies::counted(free, pool.profile.places),
            Rule::Up | Rule::Down | Rule::Balance => Vacancies::new(free),
        };
        Self { rule, in_lane: OnceLock::new(), in_line, balance, learner }
    }

    #[must_use]
    pub fn without_rule(&self) -> Self {
        let in_lane = self.in_lane.get().map(|in_lane| Vacancies::new(in_lane.free().clone()));
        Self {
            in_lane: in_lane.map(OnceLock::from).unwrap_or_default(),
            ..Self::plain(self.free().clone())
        }
    }

    pub const fn free(&self) -> &PlaceSet {
        self.in_line.free()
    }

    /// The free places, by their offsets in the lanes.
    pub fn in_lane(&self, slots: &Slots) -> &Vacancies {
        work::once(&self.in_lane, 0, || self.in_line.by_lane(slots.lanes()))
    }

    /// `place` must not be so already.
    #[inline]
    pub fn set_free(&mut self, slots: &Slots, place: u32, free: bool) {
        self.in_line.set_free(place, free);
        if let Some(in_lane) = self.in_lane.get_mut() {
            in_lane.set_free(slots.lanes().offset(place), free);
        }
        if let Some(balance) = &mut self.balance {
            balance.count(&slots.line, slots.line.locate(place).0, free);
        }
    }

    /// Picks a place and takes it.
    pub fn take(&mut self, slots: &Slots, accepted: &Accepted<'_>) -> Option<Picked> {
        let picked = self.pick(slots, accepted)?;
        picked.iter().for_each(|&place| self.set_free(slots, place, false));
        Some(picked)
    }

    #[inline]
    pub fn pick(&self, slots: &Slots, accepted: &Accepted<'_>) -> Option<Picked> {
        let preference = match (accepted.prefer, self.rule) {
            (Some(Prefer::Earliest), _) | (None, Rule::Up | Rule::Balance) => Preference::Lowest,
            (Some(Prefer::Latest), _) | (None, Rule::Down) => Preference::Highest,
            (None, Rule::Ranking) => Preference::BestRanked,
            (None, Rule::Learn) => {
                let supply = Supply {
                    line: &slots.line,
                    lanes: slots.lanes(),
                    in_line: &self.in_line,
                    in_lane: self.in_lane(slots),
                };
                return self.learner.as_ref()?.pick(slots, supply, accepted);
            }
        };
        if accepted.needs_lanes() {
            return self.pick_in_lanes(slots, accepted, preference);
        }
        let line = &slots.line;
        let in_line = &self.in_line;
        let place =
            if let Some(balance) = self.balance.as_ref().filter(|_| accepted.prefer.is_none()) {
                in_line.pick(preference, line.places_of(balance.pick(line, &accepted.windows())?))
            } else {
                let picks =
                    accepted.windows().filter_map(|w| in_line.pick(preference, line.places_in(w)));
                picks.min_by_key(|&place| in_line.order(preference, place))
            };
        place.map(|place| SmallVec::from_slice(&[place]))
    }

    fn pick_in_lanes(
        &self,
        slots: &Slots,
        accepted: &Accepted<'_>,
        preference: Preference,
    ) -> Option<Picked> {
        let lanes = slots.lanes();
        let line = &slots.line;
        let free = self.in_lane(slots);
        let searches = accepted
            .in_lanes(lanes)
            .map(|(lane, stretch)| Visits::new(slots, free, lane, stretch, accepted.minutes));

        let slot = match self.balance.as_ref().filter(|_| accepted.prefer.is_none()) {
            Some(balance) => {
                let all: SmallVec<[_; 4]> = searches.clone().collect();
                let starts = |part| {
                    all.iter()
                        .flat_map(move |visits| visits.starting_in(part).starts())
                        .map(|offsets| lanes.slot(offsets.start))
                };
                Some(balance.pick_among(line, accepted.hull()?, starts)?)
            }
            None => None,
        };
        let picks = searches.filter_map(|visits| {
            Some((
                visits,
                slot.map_or(visits, |slot| visits.starting_in(Window::of_length(slot, 1)))
                    .pick(preference)?,
            ))
        });
        let (visits, start) =
            picks.min_by_key(|&(_, start)| self.in_line.order(preference, lanes.place(start)))?;
        Some(visits.visit_from(start).map(|offset| lanes.place(offset)).collect())
    }
}
