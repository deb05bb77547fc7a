//! Takes a reference, and all that was derived from it, out of a pool's past.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::pool::{Change, Command, Event, Idempotency, Pool, RequestState};

/// What must go from the events that are stored already. Both lists are `seq`s, in order.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Erasure {
    references: Vec<u32>,
    /// The first events of the keyed calls that made those requests.
    fingerprints: Vec<u32>,
}

impl Erasure {
    /// The first event after `seq` that it changes.
    pub fn next_after(&self, seq: u32) -> Option<u32> {
        let next = |seqs: &[u32]| seqs.get(seqs.partition_point(|&other| other <= seq)).copied();
        next(&self.references).into_iter().chain(next(&self.fingerprints)).min()
    }

    pub fn scrub(&self, event: &mut Event) {
        if let Change::Request(request) = &mut event.change
            && self.references.binary_search(&event.seq).is_ok()
        {
            request.reference = None;
        }
        if let Some(key_use) = &mut event.key_use
            && self.fingerprints.binary_search(&event.seq).is_ok()
        {
            key_use.call.fingerprint = Idempotency::ERASED;
        }
    }
}

impl Pool {
    /// What the `Erase`s among `events` ask of the store, if there are any.
    pub fn erasure<'a>(&self, events: impl Iterator<Item = &'a Event>) -> Option<Erasure> {
        let mut references: Vec<u32> = events.flat_map(Event::erased).copied().collect();
        references.sort_unstable();
        let calls =
            references.iter().filter_map(|&seq| self.keys.get_index(self.key_that_made(seq)?));
        let fingerprints = calls.map(|(_, call)| call.seqs.start).collect();
        (!references.is_empty()).then_some(Erasure { references, fingerprints })
    }

    /// All that can still be compared of a call whose fingerprint is erased.
    pub(in crate::pool) fn could_have_made(&self, command: &Command, seqs: &Range<u32>) -> bool {
        let made = || self.ledger.requests(seqs.start..=seqs.end - 1).count();
        match command {
            Command::Book(_) | Command::BookOnce { .. } => made() == 1,
            Command::Batch(requests) | Command::AllOrNone(requests) => made() == requests.len(),
            Command::Reschedule { old, followed, .. } => self
                .ledger
                .chain(followed.unwrap_or(old.id).seq())
                .skip(1)
                .any(|seq| seqs.contains(&seq)),
            _ => false,
        }
    }

    /// Its position in `keys`, which are in the order of their events.
    pub(in crate::pool) fn key_that_made(&self, seq: u32) -> Option<usize> {
        let index = self.keys.partition_point(|_, call| call.seqs.start <= seq).checked_sub(1)?;
        self.keys[index].seqs.contains(&seq).then_some(index)
    }

    /// Those of `found` that still have their reference, and any that have replaced them since.
    pub(in crate::pool) fn still_to_erase(&self, found: &[u32]) -> Vec<u32> {
        let mut seqs = BTreeSet::new();
        for &seq in found {
            // A chain is followed only as far as it is new.
            let _ = self.ledger.chain(seq).try_for_each(|seq| seqs.insert(seq).then_some(()));
        }
        seqs.into_iter()
            .filter(|&seq| self.ledger.request(seq).is_some_and(RequestState::has_reference))
            .collect()
    }
}
