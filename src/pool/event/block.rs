//! Places taken out of use.

use std::ops::Range;

use super::Id;
use crate::matching::Window;
use crate::pool::{Period, Slots};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Block {
    pub id: Id,
    /// Of the first and last slot that it had when it was made; none if it lay ahead of them.
    pub indexes: Option<Window>,
    /// None if it was given by index.
    pub times: Option<Period>,
    /// An index into the pool's resources; none blocks every place in the window.
    pub resource: Option<u32>,
}

impl Block {
    pub fn resource_name(self, slots: &Slots) -> Option<&str> {
        slots.resources.get(self.resource? as usize).map(String::as_str)
    }

    /// The slots that it now covers.
    pub fn slots(self, slots: &Slots) -> Range<u32> {
        let named = || {
            self.indexes
                .map(|indexes| slots.window_at(indexes))
                .map_or(0..0, |window| window.first..window.last + 1)
        };
        self.times.map_or_else(named, |times| slots.overlapping(times))
    }

    /// None in an untimed pool.
    pub fn period(self, slots: &Slots) -> Option<Period> {
        self.times.or_else(|| slots.extent(slots.window_at(self.indexes?)))
    }

    /// All places of its slots, whether or not it `concerns` them.
    pub fn places(self, slots: &Slots) -> Range<u32> {
        let covered = self.slots(slots);
        slots.line.places_before(covered.start)..slots.line.places_before(covered.end)
    }

    pub fn concerns(self, place: u32, slots: &Slots) -> bool {
        self.resource.is_none() || self.resource == slots.resource_index(place)
    }
}
