//! Which places are taken, blocked and free.

use std::ops::Range;
use std::sync::Arc;

use crate::matching::{PlaceSet, Rule, Vacancies};
use crate::pool::choice::Chooser;
use crate::pool::{Block, Definition, PlaceId, RequestState, Slots};

#[derive(Debug, Clone)]
pub struct Places {
    /// Neither taken nor blocked.
    chooser: Chooser,
    /// Not blocked, or blocked and still taken. Statistics share it.
    usable: Arc<PlaceSet>,
    /// How many blocks cover each place; empty until the first block.
    blocks: Arc<Vec<u32>>,
}

impl Places {
    pub fn new(places: u32) -> Self {
        let all = PlaceSet::full(places);
        Self { chooser: Chooser::plain(all.clone()), usable: Arc::new(all), blocks: Arc::default() }
    }

    pub const fn free(&self) -> &PlaceSet {
        self.chooser.free()
    }

    /// The same, by their offsets in the lanes.
    pub fn free_in_lanes(&self, slots: &Slots) -> &Vacancies {
        self.chooser.in_lane(slots)
    }

    /// The same as if a request had given its places up. It is a copy, and ready for no rule.
    #[must_use]
    pub fn without(&self, request: &RequestState, slots: &Slots) -> Self {
        let mut places = Self {
            chooser: self.chooser.without_rule(),
            usable: Arc::clone(&self.usable),
            blocks: Arc::clone(&self.blocks),
        };
        request.taken_places().for_each(|id| places.set_taken(slots, slots.place_at(id), false));
        places
    }

    /// The one that it is ready for.
    pub const fn rule(&self) -> Rule {
        self.chooser.rule
    }

    /// Folding a journal picks nothing, so what the pool's rule needs is made only here.
    pub fn chooser(&mut self, pool: &Definition) -> &mut Chooser {
        let rule = pool.profile.rule;
        if self.chooser.rule != rule {
            self.chooser = Chooser::new(rule, pool.profile.seed, pool, self.free().clone());
        }
        &mut self.chooser
    }

    /// For when the events after `seq` are taken back.
    pub fn unlearn(&mut self, seq: u32) {
        if let Some(learner) = &mut self.chooser.learner {
            learner.roll_back(seq);
        }
    }

    pub const fn usable(&self) -> &Arc<PlaceSet> {
        &self.usable
    }

    pub fn heap_bytes(&self) -> usize {
        size_of::<u32>() * self.blocks.capacity()
    }

    pub fn is_blocked(&self, place: u32) -> bool {
        self.blocks.get(place as usize).is_some_and(|&count| count > 0)
    }

    pub fn count_blocked(&self, places: Range<u32>) -> u32 {
        let counts = self.blocks.get(places.start as usize..places.end as usize);
        counts.unwrap_or_default().iter().filter(|&&count| count > 0).count() as u32
    }

    #[inline]
    pub fn set_taken(&mut self, slots: &Slots, place: u32, taken: bool) {
        if self.is_blocked(place) {
            self.set_usable(place, taken);
        } else {
            self.chooser.set_free(slots, place, !taken);
        }
    }

    /// Applies `block` to the places from `first_place` on.
    pub fn block(&mut self, block: Block, slots: &Slots, first_place: u32) {
        Arc::make_mut(&mut self.blocks).resize(slots.line.places() as usize, 0);
        let places = block.places(slots);
        for place in (places.start.max(first_place)..places.end)
            .filter(|&place| block.concerns(place, slots))
        {
            Arc::make_mut(&mut self.blocks)[place as usize] += 1;
            if self.free().contains(place) {
                self.chooser.set_free(slots, place, false);
                self.set_usable(place, false);
            }
        }
    }

    pub fn unblock(&mut self, block: Block, slots: &Slots) {
        for place in block.places(slots).filter(|&place| block.concerns(place, slots)) {
            Arc::make_mut(&mut self.blocks)[place as usize] -= 1;
            if !self.is_blocked(place) && !self.usable.contains(place) {
                self.chooser.set_free(slots, place, true);
                self.set_usable(place, true);
            }
        }
    }

    /// The taken places from `first_place` on.
    pub fn taken(&self, slots: &Slots, first_place: u32) -> Vec<PlaceId> {
        let is_taken = |&place: &u32| self.usable.contains(place) && !self.free().contains(place);
        (first_place..slots.line.places())
            .filter(is_taken)
            .map(|place| slots.place_id(place))
            .collect()
    }

    /// Starts afresh from `first_place` on, where `slots` have changed, with nothing blocked.
    pub fn refill(&mut self, slots: &Slots, first_place: u32, taken: &[PlaceId]) {
        let mut free = self.free().clone();
        let places = first_place..slots.line.places();
        free.refill(places.clone());
        for &id in taken {
            free.remove(slots.place_at(id));
        }
        self.chooser = Chooser::plain(free);
        Arc::make_mut(&mut self.usable).refill(places.clone());
        if !self.blocks.is_empty() {
            let blocks = Arc::make_mut(&mut self.blocks);
            blocks.truncate(places.start as usize);
            blocks.resize(places.end as usize, 0);
        }
    }

    fn set_usable(&mut self, place: u32, usable: bool) {
        let set = Arc::make_mut(&mut self.usable);
        if usable { set.insert(place) } else { set.remove(place) }
    }
}
