//! The rule that gives a place in the slot with the largest share of its places free. It is
//! `RelativeBalance`, from "Optimal Algorithms for Online b-Matching with Variable Vertex
//! Capacities" by Susanne Albers and Sebastian Schubert, whose bound holds for any tie-break.

use std::ops::Range;

use super::bounds::Fraction;
use super::{Line, PlaceSet, Window};

const FANOUT: usize = 8;
const NOTHING: Fraction = Fraction(0, 1);

/// A tree over the slots. At height 0 a node is one slot, and each above sums up `FANOUT` of those
/// below it.
#[derive(Debug, Clone)]
pub struct Balance {
    /// By height: how many places each node has free.
    free: Vec<Vec<u32>>,
    /// By height, from 1: the largest share of any one slot.
    best: Vec<Vec<Fraction>>,
}

impl Balance {
    pub fn new(line: &Line, free: &PlaceSet) -> Self {
        let by_slot = (0..line.slots()).map(|slot| free.count_in(line.places_of(slot))).collect();
        let mut tree = Self { free: vec![by_slot], best: Vec::new() };
        while tree.free[tree.best.len()].len() > 1 {
            let height = tree.best.len();
            let sums: Vec<u32> =
                tree.free[height].chunks(FANOUT).map(|group| group.iter().sum()).collect();
            let best = (0..sums.len()).map(|at| tree.best_below(line, height + 1, at)).collect();
            tree.free.push(sums);
            tree.best.push(best);
        }
        tree
    }

    /// Notes that one place in `slot` came free, or was taken.
    pub fn count(&mut self, line: &Line, slot: u32, freed: bool) {
        let mut at = slot as usize;
        for level in &mut self.free {
            level[at] = if freed { level[at] + 1 } else { level[at] - 1 };
            at /= FANOUT;
        }
        at = slot as usize;
        for height in 1..=self.best.len() {
            at /= FANOUT;
            let best = self.best_below(line, height, at);
            if std::mem::replace(&mut self.best[height - 1][at], best) == best {
                break;
            }
        }
    }

    fn share(&self, line: &Line, slot: u32) -> Fraction {
        Fraction(self.free[0][slot as usize], (line.places_of(slot).len() as u32).max(1))
    }

    /// The rule's slot among `windows`, in O(log^2 slots) for each of them.
    pub fn pick(
        &self,
        line: &Line,
        windows: &(impl Iterator<Item = Window> + Clone),
    ) -> Option<u32> {
        let best_in = |part: Window| {
            let mut best = NOTHING;
            for window in windows.clone().filter_map(|window| window.intersection(part)) {
                cover(window, |height, nodes| {
                    best = larger(best, self.best_of(line, height, nodes));
                });
            }
            best
        };
        let hull = windows.clone().reduce(Window::hull)?;
        let best = best_in(hull);
        (best.0 > 0).then(|| self.break_tie(line, hull, |half| best_in(half) == best))
    }

    /// The same for a request that not every free place will do for. `starts` gives the slots that
    /// suit it in a part of `hull`, and is asked only about parts that the tree cannot rule out.
    pub fn pick_among<S: Iterator<Item = u32>>(
        &self,
        line: &Line,
        hull: Window,
        starts: impl Fn(Window) -> S,
    ) -> Option<u32> {
        const HEIGHT: usize = 2;
        const GROUP: u32 = FANOUT.pow(HEIGHT as u32) as u32;
        let parts = |window: Window| {
            (window.first / GROUP..=window.last / GROUP).filter_map(move |group| {
                let most =
                    self.best.get(HEIGHT - 1).map_or(Fraction(1, 1), |level| level[group as usize]);
                Some((Window::of_length(group * GROUP, GROUP).intersection(window)?, most))
            })
        };
        let shares = |part| starts(part).map(|slot| self.share(line, slot));
        let mut best = NOTHING;
        for (part, most) in parts(hull) {
            let mut shares = (most > best).then(|| shares(part)).into_iter().flatten();
            while most > best
                && let Some(share) = shares.next()
            {
                best = larger(best, share);
            }
        }
        let holds_best = |half| {
            parts(half).any(|(part, most)| most >= best && shares(part).any(|share| share == best))
        };
        (best.0 > 0).then(|| self.break_tie(line, hull, holds_best))
    }

    /// Halves `range` until one slot is left, always into a half that holds a best slot. If both
    /// do, it takes the emptier once each is widened outwards by the length of the range.
    fn break_tie(
        &self,
        line: &Line,
        mut range: Window,
        holds_best: impl Fn(Window) -> bool,
    ) -> u32 {
        let share = |first: u32, last: u32| {
            let window = Window::new(first, last.min(line.slots() - 1));
            let mut free = 0;
            cover(window, |height, nodes| free += self.free[height][nodes].iter().sum::<u32>());
            Fraction(free, line.places_in(window).len() as u32)
        };
        while range.first < range.last {
            let middle = range.first.midpoint(range.last);
            let length = range.length();
            let (early, late) =
                (Window::new(range.first, middle), Window::new(middle + 1, range.last));
            let takes_late = !holds_best(early)
                || holds_best(late)
                    && share(late.first, late.last + length)
                        > share(early.first.saturating_sub(length), middle);
            range = if takes_late { late } else { early };
        }
        range.first
    }

    #[inline]
    fn best_of(&self, line: &Line, height: usize, nodes: Range<usize>) -> Fraction {
        match (height, line) {
            (0, &Line::Even { capacity, .. }) => {
                Fraction(self.free[0][nodes].iter().copied().max().unwrap_or(0), capacity)
            }
            (0, _) => nodes.map(|slot| self.share(line, slot as u32)).fold(NOTHING, larger),
            _ => self.best[height - 1][nodes].iter().copied().fold(NOTHING, larger),
        }
    }

    fn best_below(&self, line: &Line, height: usize, node: usize) -> Fraction {
        let end = self.free[height - 1].len().min((node + 1) * FANOUT);
        self.best_of(line, height - 1, node * FANOUT..end)
    }
}

/// Visits runs of nodes, each with its height, that together stand for just the slots of `window`.
#[inline]
fn cover(window: Window, mut visit: impl FnMut(usize, Range<usize>)) {
    let mut start = window.first as usize;
    let mut end = window.last as usize + 1;
    let mut height = 0;
    // Whole groups are left to the level above, once they are enough to be worth it.
    while end - start > 4 * FANOUT {
        let (inner_start, inner_end) = (start.div_ceil(FANOUT), end / FANOUT);
        visit(height, start..inner_start * FANOUT);
        visit(height, inner_end * FANOUT..end);
        (start, end, height) = (inner_start, inner_end, height + 1);
    }
    visit(height, start..end);
}

fn larger(a: Fraction, b: Fraction) -> Fraction {
    if b > a { b } else { a }
}
