//! Finds the requests that stand for one reference.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::request_state::hash_of;
use crate::pool::{Moment, Pool, RequestState, Status};
use crate::work;

/// The hash of the reference and the `seq` of each request that waits or has a place. It is made
/// when it is first asked.
#[derive(Debug, Clone, Default)]
pub struct References(OnceLock<BTreeSet<(u32, u32)>>);

impl References {
    pub fn set(&mut self, seq: u32, request: &RequestState, present: bool) {
        if let Some(index) = self.0.get_mut()
            && let Some(entry) = entry(seq, request)
        {
            if present {
                index.insert(entry)
            } else {
                index.remove(&entry)
            };
        }
    }

    pub fn heap_bytes(&self) -> usize {
        self.0.get().map_or(0, |index| 16 * index.len())
    }
}

fn entry(seq: u32, request: &RequestState) -> Option<(u32, u32)> {
    let stands = request.status.has_place() || request.status == Status::Waiting;
    (stands && request.has_reference()).then_some((request.reference_hash, seq))
}

impl Pool {
    /// The requests with this reference that wait, or whose visit has not ended. Rarely, one has another.
    pub fn may_have_booked(
        &self,
        reference: &str,
        clock: Moment,
    ) -> impl Iterator<Item = u32> + use<'_> {
        let index = work::once(&self.references.0, 4 * self.seq() as usize, || {
            self.ledger.live(0).filter_map(|(seq, request)| entry(seq, request)).collect()
        });
        let (hash, now, slots) = (hash_of(reference), self.time_at(clock), &self.definition.slots);
        let end =
            move |seq| Some(slots.period(slots.slot_of(self.ledger.request(seq)?.ends()?.1))?.end);
        index
            .range((hash, 0)..=(hash, u32::MAX))
            .rev()
            .map(|&(_, seq)| seq)
            .filter(move |&seq| end(seq).is_none_or(|end| end > now))
    }
}
