//! The state of every request, by `seq`.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::pool::RequestState;
use crate::work;

const CHUNK: usize = 1024;

/// One entry per event. Chunks are shared and copied on write, so a clone is a cheap snapshot.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Ledger {
    chunks: Vec<Arc<Vec<Option<RequestState>>>>,
    seq: u32,
}

impl Ledger {
    pub const BYTES_PER_EVENT: usize = size_of::<Option<RequestState>>();

    /// The `seq` of the latest event; 0 before the first.
    pub const fn seq(&self) -> u32 {
        self.seq
    }

    pub const fn heap_bytes(&self) -> usize {
        Self::BYTES_PER_EVENT * self.seq as usize
    }

    #[inline]
    pub fn request(&self, seq: u32) -> Option<&RequestState> {
        let index = seq.checked_sub(1)? as usize;
        self.chunks.get(index / CHUNK)?.get(index % CHUNK)?.as_ref()
    }

    /// The requests among `seqs`, each with its `seq`.
    pub fn requests(
        &self,
        seqs: RangeInclusive<u32>,
    ) -> impl DoubleEndedIterator<Item = (u32, &RequestState)> {
        let seqs = *seqs.start()..(*seqs.end()).min(self.seq) + 1;
        seqs.filter_map(|seq| {
            if (seq as usize).is_multiple_of(CHUNK) {
                work::spend(CHUNK);
            }
            Some((seq, self.request(seq)?))
        })
    }

    /// The live requests after `seq`, in arrival order.
    pub fn live(&self, after: u32) -> impl DoubleEndedIterator<Item = (u32, &RequestState)> {
        self.requests(after + 1..=self.seq).filter(|(_, request)| request.status.is_live())
    }

    /// The same events, with only the requests that `keep` is true of.
    #[must_use]
    pub fn filtered(&self, mut keep: impl FnMut(&RequestState) -> bool) -> Self {
        let nothing = Arc::new(vec![None; CHUNK]);
        let filter = |chunk: &Arc<Vec<Option<RequestState>>>| {
            work::spend(CHUNK);
            let kept: Vec<_> = chunk
                .iter()
                .map(|entry| entry.as_ref().filter(|request| keep(request)).cloned())
                .collect();
            if kept.iter().any(Option::is_some) { kept.into() } else { Arc::clone(&nothing) }
        };
        Self { chunks: self.chunks.iter().map(filter).collect(), ..*self }
    }

    /// `seq`, and then each request that has replaced the one before.
    pub fn chain(&self, seq: u32) -> impl Iterator<Item = u32> {
        let successor = |&seq: &u32| {
            self.request(seq)?.changed_by().filter(|&next| self.request(next).is_some())
        };
        std::iter::successors(Some(seq), successor)
    }

    pub(super) fn push(&mut self, request: Option<RequestState>) {
        self.seq += 1;
        match self.chunks.last_mut().filter(|chunk| chunk.len() < CHUNK) {
            Some(chunk) => Arc::make_mut(chunk).push(request),
            None => self.chunks.push(Arc::new(vec![request])),
        }
    }

    pub(super) fn pop(&mut self) -> Option<RequestState> {
        let request = Arc::make_mut(self.chunks.last_mut()?).pop().flatten();
        self.chunks.pop_if(|chunk| chunk.is_empty());

        self.seq -= 1;
        request
    }

    /// Returns the request that was at `seq`.
    pub(super) fn replace(&mut self, seq: u32, new: RequestState) -> Option<RequestState> {
        let index = seq as usize - 1;
        Arc::make_mut(&mut self.chunks[index / CHUNK])[index % CHUNK].replace(new)
    }
}
