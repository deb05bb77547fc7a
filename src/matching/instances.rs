//! The paper's five constructions. Each has one place per slot and a perfect matching.

use std::iter::repeat_n;

use super::{Balance, Hindsight, Line, PlaceSet, Preference, Random, Seed, Vacancies, Window};

/// Windows in arrival order.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Instance {
    pub slots: u32,
    pub windows: Vec<Window>,
}

impl Instance {
    /// Flip's worst case: either rule serves 2d-1 of 3d-2.
    pub fn tight(d: u32) -> Self {
        let starts = (0..d - 1).chain(d..2 * d - 1).chain(repeat_n(d - 1, d as usize));
        Self::uniform(3 * d - 2, d, starts)
    }

    /// `down` serves d of 2d-1.
    pub fn down_hard(d: u32) -> Self {
        Self::uniform(2 * d - 1, d, (0..d - 1).chain(repeat_n(d - 1, d as usize)))
    }

    /// `up` serves d of 2d-1.
    pub fn up_hard(d: u32) -> Self {
        Self::uniform(2 * d - 1, d, (1..d).rev().chain(repeat_n(0, d as usize)))
    }

    /// `k` blocks of `d` slots, both even. Half of each block is asked for; then requests
    /// straddle every other border, starting with the first (`odd`) or the second.
    pub fn three_quarters(d: u32, k: u32, odd: bool) -> Self {
        let half = d / 2;
        let mut groups: Vec<(u32, u32)> = (0..k).map(|block| (block * d, half)).collect();
        if !odd {
            groups.extend([(0, half), ((k - 1) * d, half)]);
        }
        let borders = (if odd { 1 } else { 2 }..k).step_by(2);
        groups.extend(borders.map(|border| (border * d - half, d)));
        let starts = groups.into_iter().flat_map(|(start, count)| repeat_n(start, count as usize));
        Self::uniform(k * d, d, starts)
    }

    /// `m!` slots. A range is split in `level` parts and asked for once per slot of one part;
    /// one part, drawn at random, is never asked for again, and the others go a level down.
    pub fn nested(m: u32, random: &mut Random) -> Self {
        fn build(range: Window, level: u32, random: &mut Random, windows: &mut Vec<Window>) {
            let part = range.length() / level;
            windows.extend(repeat_n(range, part as usize));
            let dropped = random.below(level);
            for kept in (0..level).filter(|&index| index != dropped) {
                let inner = Window::of_length(range.first + kept * part, part);
                build(inner, level - 1, random, windows);
            }
        }
        let slots = (1..=m).product();
        let mut windows = Vec::new();
        build(Window::of_length(0, slots), m, random, &mut windows);
        Self { slots, windows }
    }

    fn uniform(slots: u32, d: u32, starts: impl Iterator<Item = u32>) -> Self {
        Self { slots, windows: starts.map(|first| Window::of_length(first, d)).collect() }
    }

    /// Only `BestRanked` reads the seed.
    pub fn served(&self, preference: Preference, seed: Seed) -> u32 {
        let free = PlaceSet::full(self.slots);
        let vacancies = if preference == Preference::BestRanked {
            Vacancies::ranked(free, seed.ranks(self.slots))
        } else {
            Vacancies::new(free)
        };
        vacancies.serve(preference, &Line::one_place_each(self.slots), self.windows.iter().copied())
    }

    pub fn served_by_balance(&self) -> u32 {
        let line = Line::one_place_each(self.slots);
        let mut balance = Balance::new(&line, &PlaceSet::full(self.slots));
        let take = |&window| {
            let slot = balance.pick(&line, &std::iter::once(window));
            slot.inspect(|&slot| balance.count(&line, slot, false))
        };
        self.windows.iter().filter_map(take).count() as u32
    }

    /// What `up` serves, what `down` serves, and the optimum.
    pub fn results(&self) -> (u32, u32, u32) {
        let [up, down] =
            [Preference::Lowest, Preference::Highest].map(|end| self.served(end, Seed::from(0)));
        (up, down, self.optimum())
    }

    pub fn optimum(&self) -> u32 {
        let line = Line::one_place_each(self.slots);
        let places = PlaceSet::full(self.slots);
        Hindsight::of(&self.windows).optimum(&line, &places)
    }
}
