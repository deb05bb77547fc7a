//! A second order of the places, in which those of one lane (a resource, say) come together. What
//! a lane has in a window is then one range, as what the whole line has is in the first order.
//!
//! ```text
//! slot      0       1       2               lane A      lane B
//! place     0  1    2  3    4               0  2  4     1  3
//! lane      A  B    A  B    A      offset   0  1  2     3  4
//! ```

use std::ops::Range;

use super::{Line, Packed, PlaceSet, Window};
use crate::work;

#[derive(Debug)]
pub struct Lanes {
    /// By offset.
    places: Packed,
    /// By offset.
    slots: Packed,
    /// By place.
    offsets: Packed,
    /// Each lane's first offset, and then the number of places.
    starts: Vec<u32>,
}

impl Lanes {
    /// `lane_of` gives each place a lane below `count`.
    pub fn new(line: &Line, count: u32, lane_of: impl Fn(u32) -> u32) -> Self {
        work::spend(line.places() as usize / 2);
        let mut starts = vec![0; count as usize + 1];
        for place in 0..line.places() {
            starts[lane_of(place) as usize + 1] += 1;
        }
        for lane in 1..starts.len() {
            starts[lane] += starts[lane - 1];
        }
        let (mut next, below) = (starts.clone(), |limit| Packed::zeros(line.places(), limit));
        let [places, slots, offsets] = [line.places(), line.slots(), line.places()].map(below);
        let mut lanes = Self { places, slots, offsets, starts };
        for slot in 0..line.slots() {
            for place in line.places_of(slot) {
                work::spend(2);
                let offset = &mut next[lane_of(place) as usize];
                lanes.places.set(*offset, place);
                lanes.slots.set(*offset, slot);
                lanes.offsets.set(place, *offset);
                *offset += 1;
            }
        }
        lanes
    }

    pub const fn count(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    pub const fn places(&self) -> u32 {
        self.places.len()
    }

    #[inline]
    pub fn place(&self, offset: u32) -> u32 {
        self.places.at(offset)
    }

    #[inline]
    pub fn slot(&self, offset: u32) -> u32 {
        self.slots.at(offset)
    }

    #[inline]
    pub fn offset(&self, place: u32) -> u32 {
        self.offsets.at(place)
    }

    pub const fn heap_bytes(&self) -> usize {
        self.places.heap_bytes() + self.slots.heap_bytes() + self.offsets.heap_bytes()
    }

    pub fn offsets_in(&self, lane: u32, window: Window) -> Range<u32> {
        let lane = self.starts[lane as usize]..self.starts[lane as usize + 1];
        let start = self.first_near(window.first, lane.clone(), self.guess(window.first, &lane));
        start..self.first_from(window.last + 1, start..lane.end)
    }

    /// The first of `offsets`, which are in one lane, that is in `slot` or a later one.
    pub fn first_from(&self, slot: u32, offsets: Range<u32>) -> u32 {
        self.first_near(slot, offsets.clone(), offsets.start)
    }

    /// Where in a lane `slot` would be if its places were spread evenly, as most are.
    fn guess(&self, slot: u32, lane: &Range<u32>) -> u32 {
        if lane.is_empty() {
            return lane.start;
        }
        let (first, last) = (self.slot(lane.start), self.slot(lane.end - 1));
        let before = u64::from(slot.clamp(first, last) - first);
        lane.start + (before * lane.len() as u64 / u64::from(last - first + 1)) as u32
    }

    /// Searches outwards from `guess` in doubling steps. Halving a long lane instead would miss
    /// the processor's cache at nearly every step.
    fn first_near(&self, slot: u32, offsets: Range<u32>, guess: u32) -> u32 {
        let (mut low, mut high, mut step) = (guess, guess, 1);
        while low > offsets.start && self.slot(low - 1) >= slot {
            (low, high, step) = (low.saturating_sub(step).max(offsets.start), low, 2 * step);
        }
        while high < offsets.end && self.slot(high) < slot {
            (low, high, step) = (high + 1, offsets.end.min(high + step), 2 * step);
        }
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if self.slot(middle) < slot { (middle + 1, high) } else { (low, middle) };
        }
        low
    }

    /// The offsets of the members of `set`.
    pub fn arrange(&self, set: &PlaceSet) -> PlaceSet {
        work::spend(self.places() as usize);
        PlaceSet::from_fn(self.places(), |offset| set.contains(self.place(offset)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_has_the_places_that_a_scan_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let slots = random.u32(1..60);
            let mut end = 1;
            let ends = (0..slots).map(|_| {
                end += random.u32(..6).pow(2);
                end
            });
            let line = Line::Uneven { ends: ends.collect() };
            // The last lane has only the line's end, and some have nothing.
            let lane_of = |place| if place + 9 > line.places() { 3 } else { place * place % 3 };
            let lanes = Lanes::new(&line, 4, lane_of);
            let first = random.u32(..slots);
            let window = Window::new(first, random.u32(first..slots));
            for lane in 0..4 {
                let found = lanes.offsets_in(lane, window).map(|offset| lanes.place(offset));
                assert!(found.eq(line.places_in(window).filter(|&place| lane_of(place) == lane)));
            }
        }
    }
}
