//! How slots map onto the single line of places that the rules work on.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// Consecutive slots, both ends included.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
pub struct Window {
    pub first: u32,
    pub last: u32,
}

impl Window {
    pub const fn new(first: u32, last: u32) -> Self {
        Self { first, last }
    }

    /// The window of `length` slots from `first`. `length` is at least 1.
    pub const fn of_length(first: u32, length: u32) -> Self {
        Self::new(first, first + length - 1)
    }

    pub const fn length(self) -> u32 {
        self.last - self.first + 1
    }
}

/// All places of a pool, ordered by slot and then by seat. Cheap to clone.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Line {
    /// Every slot has the same capacity, which is at least 1.
    Even { slots: u32, capacity: u32 },
    /// Entry `i` is the number of places in slots `0..=i`.
    Uneven { ends: Arc<[u32]> },
}

impl Line {
    pub const fn one_place_each(slots: u32) -> Self {
        Self::Even { slots, capacity: 1 }
    }

    pub fn slots(&self) -> u32 {
        match self {
            Self::Even { slots, .. } => *slots,
            Self::Uneven { ends } => ends.len() as u32,
        }
    }

    pub fn places(&self) -> u32 {
        self.places_before(self.slots())
    }

    /// The number of places in the slots before `slot`, which may be one past the last.
    pub fn places_before(&self, slot: u32) -> u32 {
        match self {
            Self::Even { capacity, .. } => slot * capacity,
            Self::Uneven { ends } => slot.checked_sub(1).map_or(0, |i| ends[i as usize]),
        }
    }

    pub fn places_in(&self, window: Window) -> Range<u32> {
        self.places_before(window.first)..self.places_before(window.last + 1)
    }

    pub fn places_of(&self, slot: u32) -> Range<u32> {
        self.places_in(Window::new(slot, slot))
    }

    /// The slot and seat of a place.
    pub fn locate(&self, place: u32) -> (u32, u32) {
        let slot = match self {
            Self::Even { capacity, .. } => place / capacity,
            Self::Uneven { ends } => ends.partition_point(|&end| end <= place) as u32,
        };
        (slot, place - self.places_before(slot))
    }

    pub fn contains(&self, window: Window) -> bool {
        window.first <= window.last && window.last < self.slots()
    }

    pub fn heap_bytes(&self) -> usize {
        match self {
            Self::Even { .. } => 0,
            Self::Uneven { ends } => size_of_val(&**ends),
        }
    }
}
