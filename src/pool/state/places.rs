//! Which places are taken, out of use, and free.
//!
//! Each place counts the reasons that keep it out of use: the blocks over it, its withdrawal, and
//! its slot's being short of places. Whatever the reason, a booking on it stands.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::matching::{PlaceSet, Vacancies};
use crate::pool::choice::Chooser;
use crate::pool::{Block, Definition, PlaceId, RequestState, Slots};
use crate::work;

/// A slot in which bookings stand on withdrawn unnamed places. Those use up its capacity too, so
/// as many of its empty seats are kept back, from the highest down.
#[derive(Debug, Clone)]
struct Shortage {
    /// Its unnamed capacity, less what is taken.
    spare: i64,
    /// In order.
    kept_back: Vec<u32>,
}

#[derive(Debug, Clone)]
pub struct Places {
    /// Neither taken nor out of use.
    chooser: Chooser,
    /// In use, or still taken. Statistics share it.
    usable: Arc<PlaceSet>,
    /// By place, up to the last that was ever out of use.
    reasons: Arc<Vec<u32>>,
    /// By slot.
    shortages: BTreeMap<u32, Shortage>,
}

impl Places {
    pub fn new(places: u32) -> Self {
        let all = PlaceSet::full(places);
        Self {
            chooser: Chooser::plain(all.clone()),
            usable: Arc::new(all),
            reasons: Arc::default(),
            shortages: BTreeMap::new(),
        }
    }

    pub const fn free(&self) -> &PlaceSet {
        self.chooser.free()
    }

    /// The same, by their offsets in the lanes.
    pub fn free_in_lanes(&self, slots: &Slots) -> &Vacancies {
        self.chooser.in_lane(slots)
    }

    pub const fn usable(&self) -> &Arc<PlaceSet> {
        &self.usable
    }

    /// A copy that is ready for no rule, as if `leaving` had given its places up.
    #[must_use]
    pub fn without(&self, leaving: Option<&RequestState>, slots: &Slots) -> Self {
        let (usable, reasons) = (Arc::clone(&self.usable), Arc::clone(&self.reasons));
        let mut places = Self {
            chooser: self.chooser.without_rule(),
            usable,
            reasons,
            shortages: self.shortages.clone(),
        };
        leaving
            .into_iter()
            .flat_map(RequestState::taken_places)
            .for_each(|id| places.set_taken(slots, slots.place_at(id), false));
        places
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

    pub fn heap_bytes(&self) -> usize {
        size_of::<u32>() * self.reasons.capacity() + 128 * self.shortages.len()
    }

    pub fn is_taken(&self, place: u32) -> bool {
        self.usable.contains(place) && !self.free().contains(place)
    }

    pub fn is_out_of_use(&self, place: u32) -> bool {
        self.reasons(place) > 0
    }

    /// How many of `places`, which are in `slot`, are under a block and not withdrawn.
    pub fn count_blocked(&self, slots: &Slots, slot: u32, places: Range<u32>) -> u32 {
        let is_blocked = |&place: &u32| {
            self.reasons(place) > self.is_kept_back(slot, place).into()
                && !slots.is_withdrawn(place)
        };
        if self.reasons.is_empty() { 0 } else { places.filter(is_blocked).count() as u32 }
    }

    /// Whether `place` could be given once the places `vacated`, which are in order, were given up.
    pub fn is_free_after(&self, slots: &Slots, place: u32, vacated: &[u32]) -> bool {
        if self.free().contains(place) {
            return true;
        }
        let slot = slots.line.locate(place).0;
        let is_alike = |place| {
            slots.line.places_of(slot).contains(&place) && slots.resource_index(place).is_none()
        };
        let has_room = |shortage: &Shortage| {
            vacated
                .iter()
                .copied()
                .filter(|&place| is_alike(place))
                .fold(shortage.spare, |spare, _| spare + 1)
                > 0
        };
        (!self.is_taken(place) || vacated.binary_search(&place).is_ok())
            && self.reasons(place) == u32::from(self.is_kept_back(slot, place))
            && self.shortages.get(&slot).filter(|_| is_alike(place)).is_none_or(has_room)
    }

    #[inline]
    pub fn set_taken(&mut self, slots: &Slots, place: u32, taken: bool) {
        if self.is_out_of_use(place) {
            self.set_usable(place, taken);
        } else {
            self.chooser.set_free(slots, place, !taken);
        }
        if !slots.withdrawn.is_empty() && slots.resource_index(place).is_none() {
            let slot = slots.line.locate(place).0;
            if slots.is_withdrawn(place) || self.shortages.contains_key(&slot) {
                self.keep_to_capacity(slots, slot);
            }
        }
    }

    /// Applies `block` to the places from `first_place` on.
    pub fn block(&mut self, block: Block, slots: &Slots, first_place: u32) {
        let places = block.places(slots);
        work::spend(places.len());
        self.close(
            slots,
            (places.start.max(first_place)..places.end)
                .filter(|&place| block.concerns(place, slots)),
        );
    }

    pub fn unblock(&mut self, block: Block, slots: &Slots) {
        let places = block.places(slots);
        work::spend(places.len());
        self.reopen(slots, places.filter(|&place| block.concerns(place, slots)));
    }

    /// For places that `slots` have as withdrawn, in order.
    pub fn withdraw(&mut self, slots: &Slots, places: &[u32]) {
        work::spend(places.len());
        self.close(slots, places.iter().copied());
        let unnamed = places.iter().filter(|&&place| slots.resource_index(place).is_none());
        let mut concerned: Vec<_> = unnamed.map(|&place| slots.line.locate(place).0).collect();
        concerned.dedup();
        for slot in concerned {
            self.keep_to_capacity(slots, slot);
        }
    }

    /// The taken places from `first_place` on.
    pub fn taken(&self, slots: &Slots, first_place: u32) -> Vec<PlaceId> {
        (first_place..slots.line.places())
            .filter(|&place| self.is_taken(place))
            .map(|place| slots.place_id(place))
            .collect()
    }

    /// Starts afresh from `first_slot` on, where `slots` have changed, with nothing out of use.
    pub fn refill(&mut self, slots: &Slots, first_slot: u32, taken: &[PlaceId]) {
        let mut free = self.free().clone();
        let places = slots.line.places_before(first_slot)..slots.line.places();
        free.refill(places.clone());
        for &id in taken {
            free.remove(slots.place_at(id));
        }
        self.chooser = Chooser::plain(free);
        Arc::make_mut(&mut self.usable).refill(places.clone());
        Arc::make_mut(&mut self.reasons).truncate(places.start as usize);
        self.shortages.split_off(&first_slot);
    }

    fn reasons(&self, place: u32) -> u32 {
        self.reasons.get(place as usize).copied().unwrap_or(0)
    }

    fn is_kept_back(&self, slot: u32, place: u32) -> bool {
        self.shortages
            .get(&slot)
            .is_some_and(|shortage| shortage.kept_back.binary_search(&place).is_ok())
    }

    fn keep_to_capacity(&mut self, slots: &Slots, slot: u32) {
        work::spend(slots.line.places_of(slot).len());
        if let Some(old) = self.shortages.remove(&slot) {
            self.reopen(slots, old.kept_back.into_iter());
        }
        let unnamed =
            || slots.line.places_of(slot).filter(|&place| slots.resource_index(place).is_none());
        let stranded =
            unnamed().filter(|&place| slots.is_withdrawn(place) && self.is_taken(place)).count();
        if stranded > 0 {
            let mut empty: Vec<_> = unnamed()
                .filter(|&place| !slots.is_withdrawn(place) && !self.is_taken(place))
                .collect();
            let spare = (empty.len().cast_signed() - stranded.cast_signed()) as i64;
            let kept_back = empty.split_off(empty.len().saturating_sub(stranded));
            self.close(slots, kept_back.iter().copied());
            self.shortages.insert(slot, Shortage { spare, kept_back });
        }
    }

    fn close(&mut self, slots: &Slots, places: impl Iterator<Item = u32>) {
        for place in places {
            let reasons = Arc::make_mut(&mut self.reasons);
            reasons.resize(reasons.len().max(place as usize + 1), 0);
            reasons[place as usize] += 1;
            if self.free().contains(place) {
                self.chooser.set_free(slots, place, false);
                self.set_usable(place, false);
            }
        }
    }

    fn reopen(&mut self, slots: &Slots, places: impl Iterator<Item = u32>) {
        for place in places {
            Arc::make_mut(&mut self.reasons)[place as usize] -= 1;
            if !self.is_out_of_use(place) && !self.usable.contains(place) {
                self.chooser.set_free(slots, place, true);
                self.set_usable(place, true);
            }
        }
    }

    fn set_usable(&mut self, place: u32, usable: bool) {
        let set = Arc::make_mut(&mut self.usable);
        if usable { set.insert(place) } else { set.remove(place) }
    }
}
