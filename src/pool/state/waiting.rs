//! The requests that wait, and which of them a free place could serve.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::matching::Window;
use crate::pool::choice::Accepted;
use crate::pool::{Ledger, RequestState, Slots};

/// Beyond this many slots, asking every waiting request is quicker than asking the index.
const MOST_LOOKUPS: u32 = 256;

/// Finds the windows that hold a slot, at no cost for those that do not. A window is cut in two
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
    fn set(&mut self, seq: u32, request: &RequestState, slots: &Slots, present: bool) {
        for Window { first, last } in Accepted::of(request, slots).windows() {
            let level = u32::BITS - (first ^ last).leading_zeros();
            for key in [(level, first, seq), (level, last, seq)] {
                if present {
                    self.0.insert(key)
                } else {
                    self.0.remove(&key)
                };
            }
        }
    }

    fn holding(&self, slot: u32, slots: u32) -> impl Iterator<Item = u32> {
        (0..=u32::BITS - slots.leading_zeros()).flat_map(move |level| {
            let size = (1 << level) >> 1;
            let (low, high) = match (size, slot & size) {
                (0, _) => (slot, slot),
                (_, 0) => (slot & !(size - 1), slot),
                _ => (slot, slot | (size - 1)),
            };
            self.0.range((level, low, 0)..=(level, high, u32::MAX)).map(|&(.., seq)| seq)
        })
    }
}

#[derive(Debug, Clone, Default)]
pub struct WaitingList {
    all: BTreeSet<u32>,
    /// By position, so an addition drops it. Folding a journal never makes it.
    index: Option<Index>,
    /// Where places have come free since the waiting were last served.
    freed: Vec<Window>,
    /// Those who may now be served, each with the freed slots that concern it.
    candidates: BTreeMap<u32, Window>,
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
            self.freed.extend(Window::of(slots));
        }
    }

    /// Says that nobody who waits can be served.
    pub fn settle(&mut self) {
        self.freed.clear();
        self.candidates.clear();
    }

    /// The oldest request that a freed place may serve, with the freed slots in its windows.
    /// Each is given once, until more places come free.
    pub fn next_candidate(&mut self, ledger: &Ledger, slots: &Slots) -> Option<(u32, Window)> {
        let freed = std::mem::take(&mut self.freed);
        let mut add = |seq, window: Window| {
            self.candidates
                .entry(seq)
                .and_modify(|known| *known = known.hull(window))
                .or_insert(window);
        };
        if freed.iter().map(|window| u64::from(window.length())).sum::<u64>() > MOST_LOOKUPS.into()
        {
            let hull = freed.into_iter().reduce(Window::hull)?;
            self.all.iter().for_each(|&seq| add(seq, hull));
        } else if !freed.is_empty() {
            let index = self.index.get_or_insert_with(|| {
                let mut index = Index::default();
                for (seq, request) in
                    self.all.iter().filter_map(|&seq| Some((seq, ledger.request(seq)?)))
                {
                    index.set(seq, request, slots, true);
                }
                index
            });
            for slot in freed.into_iter().flat_map(|window| window.first..=window.last) {
                index
                    .holding(slot, slots.line.slots())
                    .for_each(|seq| add(seq, Window::new(slot, slot)));
            }
        }
        self.candidates.pop_first()
    }
}
