//! Which places are taken, blocked and free.

use std::sync::Arc;

use super::{Block, Definition, Slots};
use crate::matching::{PlaceSet, Vacancies};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Places {
    /// Neither taken nor blocked.
    vacancies: Vacancies,
    /// Not blocked, or blocked and still taken. Statistics share it.
    usable: Arc<PlaceSet>,
    /// How many blocks cover each place; empty until the first block.
    blocks: Vec<u16>,
}

impl Places {
    pub fn new(definition: &Definition) -> Self {
        let profile = &definition.profile;
        let all = PlaceSet::full(profile.places);
        let vacancies = Vacancies::new(profile.rule, profile.seed, profile.places, all.clone());
        Self { vacancies, usable: Arc::new(all), blocks: Vec::new() }
    }

    pub const fn vacancies(&self) -> &Vacancies {
        &self.vacancies
    }

    pub const fn usable(&self) -> &Arc<PlaceSet> {
        &self.usable
    }

    pub fn is_blocked(&self, place: u32) -> bool {
        self.blocks.get(place as usize).is_some_and(|&count| count > 0)
    }

    pub fn count_blocked(&self, places: std::ops::Range<u32>) -> u32 {
        let counts = self.blocks.get(places.start as usize..places.end as usize);
        counts.unwrap_or_default().iter().filter(|&&count| count > 0).count() as u32
    }

    pub fn set_taken(&mut self, place: u32, taken: bool) {
        if self.is_blocked(place) {
            self.set_usable(place, taken);
        } else {
            self.vacancies.set_free(place, !taken);
        }
    }

    pub fn block(&mut self, block: Block, slots: &Slots) {
        self.blocks.resize(slots.line().places() as usize, 0);
        for place in block.places(slots) {
            self.blocks[place as usize] += 1;
            if self.vacancies.free().contains(place) {
                self.vacancies.set_free(place, false);
                self.set_usable(place, false);
            }
        }
    }

    pub fn unblock(&mut self, block: Block, slots: &Slots) {
        for place in block.places(slots) {
            self.blocks[place as usize] -= 1;
            if !self.is_blocked(place) && !self.usable.contains(place) {
                self.vacancies.set_free(place, true);
                self.set_usable(place, true);
            }
        }
    }

    fn set_usable(&mut self, place: u32, usable: bool) {
        let set = Arc::make_mut(&mut self.usable);
        if usable { set.insert(place) } else { set.remove(place) }
    }
}

impl Block {
    pub fn resource_name(self, slots: &Slots) -> Option<&str> {
        slots.resources().get(self.resource? as usize).map(String::as_str)
    }

    fn places(self, slots: &Slots) -> impl Iterator<Item = u32> {
        slots.line().places_in(self.window).filter(move |&place| self.concerns(place, slots))
    }

    /// Whether this block takes `place`, one in its window, out of use.
    pub fn concerns(self, place: u32, slots: &Slots) -> bool {
        self.resource.is_none() || self.resource == slots.resource_index(place)
    }
}
