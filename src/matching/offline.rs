//! What hindsight knows: the optimum, the ranges that prove it, and the worst arrival orders.

use serde::Serialize;

use super::Preference::{Highest, Lowest};
use super::{Line, PlaceSet, Vacancies, Window};

/// Slots in which the requests that lie wholly inside outnumber the usable places.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub struct Bottleneck {
    pub first: u32,
    pub last: u32,
    pub requests: u32,
    pub places: u32,
}

/// A multiset of windows, kept in order of their last slot.
#[derive(Debug, Default)]
pub struct Hindsight {
    by_end: Vec<Window>,
}

impl Hindsight {
    pub fn of(windows: &[Window]) -> Self {
        let mut hindsight = Self::default();
        hindsight.extend(windows.iter().copied());
        hindsight
    }

    /// Growing step by step would leave as much behind again, until the allocator returns it.
    pub fn reserve(&mut self, windows: usize) {
        self.by_end.reserve(windows);
    }

    pub fn extend(&mut self, windows: impl IntoIterator<Item = Window>) {
        let sorted = self.by_end.len();
        self.by_end.extend(windows);
        // Sorting the newcomers first leaves two runs, which the stable sort merges in one pass.
        self.by_end[sorted..].sort_unstable_by_key(|window| window.last);
        if sorted > 0 {
            self.by_end.sort_by_key(|window| window.last);
        }
    }

    /// The size of a maximum matching. Glover's greedy (by window end, lowest free place) is
    /// exact for any mix of lengths.
    pub fn optimum(&self, line: &Line, usable: &PlaceSet) -> u32 {
        Vacancies::new(usable.clone()).serve(Lowest, line, self.by_end.iter().copied())
    }

    /// What `up` and `down` serve in their worst arrival orders: `up` from the last window to
    /// the first, `down` the reverse. The paper proves this only for windows of equal size.
    pub fn worst_orders(&self, line: &Line, usable: &PlaceSet) -> (u32, u32) {
        let ascending = self.by_end.iter().copied();
        (
            Vacancies::new(usable.clone()).serve(Lowest, line, ascending.clone().rev()),
            Vacancies::new(usable.clone()).serve(Highest, line, ascending),
        )
    }

    /// The smallest disjoint ranges whose excesses add up to the requests that no matching
    /// can serve, in slot order.
    ///
    /// They are the windows that alternating paths reach from a request Glover's greedy leaves
    /// out. Every holder met on such a path came earlier in the greedy's order, so its window
    /// ends no later, and a range only ever grows leftwards.
    pub fn bottlenecks(&self, line: &Line, usable: &PlaceSet) -> Vec<Bottleneck> {
        let mut vacancies = Vacancies::new(usable.clone());
        // For each slot, how far left the windows of its holders go.
        let mut reach: Vec<u32> = (0..line.slots()).collect();
        let mut left_out = Vec::new();
        for &window in &self.by_end {
            let slot = if let Some(place) = vacancies.take(Lowest, line.places_in(window)) {
                line.locate(place).0
            } else {
                left_out.push(window.last);
                window.last
            };
            reach[slot as usize] = reach[slot as usize].min(window.first);
        }

        let mut ranges = Vec::new();
        while let Some(&last) = left_out.last() {
            let mut first = reach[last as usize];
            let mut slot = last;
            while slot > first {
                slot -= 1;
                first = first.min(reach[slot as usize]);
            }
            let excess = left_out.iter().rev().take_while(|&&end| end >= first).count();
            left_out.truncate(left_out.len() - excess);
            let places = usable.count_in(line.places_in(Window::new(first, last)));
            ranges.push(Bottleneck { first, last, requests: places + excess as u32, places });
        }
        ranges.reverse();
        ranges
    }
}
