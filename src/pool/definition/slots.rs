//! A pool's slots, one column per attribute, so that a bare count takes no memory.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::positive;
use crate::matching::Line;
use crate::pool::{Moment, Period, Reason, Refusal, limits};

/// Marks a seat that has no resource.
pub(super) const UNNAMED: u32 = u32::MAX;

/// Databases hold this in postcard's encoding: the order and types of the fields are a
/// stored format. A column that no slot uses is empty.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Slots {
    pub(super) line: Line,
    /// By slot.
    pub(super) labels: Vec<Option<Box<str>>>,
    /// By slot. Starts and ends both rise strictly.
    pub(super) periods: Vec<Period>,
    pub(super) resources: Vec<String>,
    /// By place: an index into `resources`, or `UNNAMED`.
    pub(super) seats: Vec<u32>,
}

impl Slots {
    pub fn counted(count: u64, capacity: u32) -> Result<Self, Refusal> {
        let slots = positive(count, limits::SLOTS, "slots")?;
        positive(count * u64::from(capacity), limits::PLACES, "places")?;
        Ok(Self::bare(Line::Even { slots, capacity }))
    }

    pub(super) fn bare(line: Line) -> Self {
        let (labels, periods, resources, seats) = (vec![], vec![], vec![], vec![]);
        Self { line, labels, periods, resources, seats }
    }

    pub const fn line(&self) -> &Line {
        &self.line
    }

    /// Empty unless the pool is timed.
    pub fn periods(&self) -> &[Period] {
        &self.periods
    }

    pub fn period(&self, slot: u32) -> Option<Period> {
        self.periods.get(slot as usize).copied()
    }

    pub fn label(&self, slot: u32) -> Option<&str> {
        self.labels.get(slot as usize)?.as_deref()
    }

    pub fn resources(&self) -> &[String] {
        &self.resources
    }

    /// The index in `resources` of the one that serves `place`.
    pub fn resource_index(&self, place: u32) -> Option<u32> {
        self.seats.get(place as usize).copied().filter(|&index| index != UNNAMED)
    }

    pub fn resource(&self, place: u32) -> Option<&str> {
        self.resource_index(place).map(|index| self.resources[index as usize].as_str())
    }

    pub fn find_resource(&self, name: &str) -> Result<u32, Refusal> {
        let index = self.resources.iter().position(|known| known == name);
        index
            .map(|index| index as u32)
            .ok_or_else(|| Reason::InvalidField.because("the pool has no resource of that name"))
    }

    /// The places of `slot`, if any of them has a resource.
    pub fn named_places(&self, slot: u32) -> Option<Range<u32>> {
        let places = self.line.places_of(slot);
        let seats = self.seats.get(places.start as usize..places.end as usize)?;
        seats.iter().any(|&seat| seat != UNNAMED).then_some(places)
    }

    /// The timed slots that lie wholly inside the given ends.
    pub fn inside(&self, from: Option<Moment>, to: Option<Moment>) -> Range<u32> {
        let start = self.periods.partition_point(|period| Some(period.start) < from);
        let end = self.periods.partition_point(|period| to.is_none_or(|to| period.end <= to));
        start as u32..end as u32
    }

    /// The timed slots that share some time with `period`. Touching at an end shares none.
    pub fn overlapping(&self, period: Period) -> Range<u32> {
        let start = self.periods.partition_point(|slot| slot.end <= period.start);
        let end = self.periods.partition_point(|slot| slot.start < period.end);
        if period.start < period.end { start as u32..end as u32 } else { 0..0 }
    }

    /// A rough figure, for deciding which pools leave memory.
    pub fn heap_bytes(&self) -> usize {
        self.line.heap_bytes()
            + size_of_val(&*self.periods)
            + size_of_val(&*self.seats)
            + 64 * (self.labels.len() + self.resources.len())
    }
}
