//! The requests that wait, and which of them a free place could serve.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use crate::matching::Window;
use crate::pool::choice::Accepted;
use crate::pool::{Ledger, RequestState, Slots};
use crate::work;

/// When more slots than this come free, most who wait are concerned, and no index is made.
const FEW_SLOTS: u32 = 256;

/// Finds the windows that meet another, at no cost for those that do not. A window is cut in two
/// at the highest bit in which its ends differ. Its early part then ends an aligned block of
/// slots, and its late part starts the next, so one end says all about either.
///
/// ```text
/// blocks of 4    | 0  1  2  3 | 4  5  6  7 |
/// window 2 to 5        [2 ----|--- 5]          stored as (level 3, slot 2) and (level 3, slot 5)
/// ```
#[derive(Debug, Clone, Default)]
struct Index(BTreeSet<(u32, u32, u32)>);

impl Index {
    fn of(all: &BTreeSet<u32>, ledger: &Ledger, slots: &Slots) -> Self {
        let mut index = Self::default();
        for (seq, request) in all.iter().filter_map(|&seq| Some((seq, ledger.request(seq)?))) {
            index.set(seq, request, slots, true);
        }
        index
    }

    fn set(&mut self, seq: u32, request: &RequestState, slots: &Slots, present: bool) {
        for key in Accepted::of(request, slots).windows().flat_map(|window| Self::keys(seq, window))
        {
            work::spend(15);
            if present {
                self.0.insert(key)
            } else {
                self.0.remove(&key)
            };
        }
    }

    const fn keys(seq: u32, Window { first, last }: Window) -> [(u32, u32, u32); 2] {
        let level = u32::BITS - (first ^ last).leading_zeros();
        [(level, first, seq), (level, last, seq)]
    }

    /// It may name a request several times.
    fn meeting(&self, Window { first, last }: Window, slots: u32) -> impl Iterator<Item = u32> {
        (0..=u32::BITS - slots.leading_zeros()).flat_map(move |level| {
            let size = (1_u32 << level) >> 1;
            let in_block = size.saturating_sub(1);
            let low = if first & size == 0 { first & !in_block } else { first };
            let high = if last & size == 0 { last } else { last | in_block };
            self.0.range((level, low, 0)..=(level, high, u32::MAX)).map(|&(.., seq)| seq)
        })
    }
}

#[derive(Debug, Clone, Default)]
pub struct WaitingList {
    all: BTreeSet<u32>,
    /// By position, so an addition drops it. Folding a journal never makes it.
    index: Option<Index>,
    /// Spans the places that have come free since the waiting were last served.
    freed: Option<Window>,
    /// Those whom that may serve and who have not been asked, the oldest last.
    candidates: Option<Vec<u32>>,
}

impl WaitingList {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn heap_bytes(&self) -> usize {
        8 * self.all.len() + 24 * self.index.as_ref().map_or(0, |index| index.0.len())
    }

    pub fn set(&mut self, seq: u32, request: &RequestState, slots: &Slots, present: bool) {
        if present {
            self.all.insert(seq)
        } else {
            self.all.remove(&seq)
        };
        if let Some(index) = &mut self.index {
            index.set(seq, request, slots, present);
        }
    }

    /// Forgets every position, because slots were added or taken back.
    pub fn forget_positions(&mut self) {
        *self = Self { all: std::mem::take(&mut self.all), ..Self::default() };
    }

    #[inline]
    pub fn note_freed(&mut self, slots: Range<u32>) {
        if !self.all.is_empty() {
            self.freed = self.freed.into_iter().chain(Window::of(slots)).reduce(Window::hull);
            self.candidates = None;
        }
    }

    /// Says that nobody who waits can be served.
    pub fn settle(&mut self) {
        (self.freed, self.candidates) = (None, None);
    }

    pub const fn freed(&self) -> Option<Window> {
        self.freed
    }

    /// The oldest request that a freed place may serve. Each is given once, until more places come free.
    pub fn next_candidate(&mut self, ledger: &Ledger, slots: &Slots) -> Option<u32> {
        let freed = self.freed?;
        let candidates = self.candidates.get_or_insert_with(|| {
            let mut seqs: Vec<_> = if self.index.is_none() && freed.length() > FEW_SLOTS {
                self.all.iter().copied().collect()
            } else {
                let index = self.index.get_or_insert_with(|| Index::of(&self.all, ledger, slots));
                index.meeting(freed, slots.line.slots()).inspect(|_| work::spend(3)).collect()
            };
            seqs.sort_unstable_by_key(|&seq| Reverse(seq));
            seqs.dedup();
            seqs
        });
        candidates.pop()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_names_exactly_the_windows_that_meet_another() {
        const SLOTS: u32 = 19;
        let windows: Vec<_> = (0..SLOTS)
            .flat_map(|first| (first..SLOTS).map(move |last| Window::new(first, last)))
            .collect();
        let index = Index((0..).zip(&windows).flat_map(|(seq, &w)| Index::keys(seq, w)).collect());
        for &freed in &windows {
            let meets = |&(_, w): &(u32, &Window)| w.first <= freed.last && freed.first <= w.last;
            let expected: BTreeSet<_> =
                (0..).zip(&windows).filter(meets).map(|(seq, _)| seq).collect();
            assert_eq!(index.meeting(freed, SLOTS).collect::<BTreeSet<_>>(), expected, "{freed:?}");
        }
    }
}
