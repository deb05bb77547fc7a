//! The few bytes of each event that stay in memory. Ids, instants and references stay on disk.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Request;
use crate::matching::Window;

const CHUNK: usize = 4096;
const UNMATCHED: u32 = u32::MAX;
const NOT_A_REQUEST: u32 = u32::MAX - 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Assigned,
    Unmatched,
    Cancelled,
}

impl Status {
    pub const fn of_new(place: Option<u32>) -> Self {
        if place.is_some() { Self::Assigned } else { Self::Unmatched }
    }
}

/// A request as it now stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RequestState {
    pub window: Window,
    place: u32,
    /// The `seq` of the cancel or reschedule that ended it, or 0.
    ended_by: u32,
    reference_hash: u32,
}

impl RequestState {
    const NONE: Self =
        Self { window: Window::new(0, 0), place: NOT_A_REQUEST, ended_by: 0, reference_hash: 0 };

    pub(super) fn new(request: &Request) -> Self {
        Self {
            window: request.window,
            place: request.place.unwrap_or(UNMATCHED),
            ended_by: 0,
            reference_hash: hash_of(request.reference.as_deref()),
        }
    }

    pub(super) const fn end(&mut self, by: u32) {
        self.ended_by = by;
    }

    pub fn place(&self) -> Option<u32> {
        Some(self.place).filter(|&place| place != UNMATCHED)
    }

    pub const fn is_live(&self) -> bool {
        self.ended_by == 0
    }

    /// The `seq` of the latest event that changed the request, if any has.
    pub fn changed_by(&self) -> Option<u32> {
        Some(self.ended_by).filter(|&seq| seq > 0)
    }

    pub fn status(&self) -> Status {
        if self.is_live() { Status::of_new(self.place()) } else { Status::Cancelled }
    }

    /// A quick test that is true for the request's own reference, and rarely for another.
    pub fn may_have(reference: &str) -> impl Fn(&Self) -> bool + use<> {
        let hash = hash_of(Some(reference));
        move |state| state.reference_hash == hash
    }
}

fn hash_of(reference: Option<&str>) -> u32 {
    reference.map_or(0, |reference| {
        let mut hasher = DefaultHasher::new();
        reference.hash(&mut hasher);
        hasher.finish() as u32
    })
}

/// One entry per event. Chunks are shared and copied on write, so a clone is a cheap snapshot.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Ledger {
    full: Vec<Arc<Vec<RequestState>>>,
    newest: Vec<RequestState>,
}

impl Ledger {
    pub const BYTES_PER_EVENT: usize = size_of::<RequestState>();

    /// The `seq` of the latest event; 0 before the first.
    pub const fn seq(&self) -> u32 {
        (self.full.len() * CHUNK + self.newest.len()) as u32
    }

    pub fn request(&self, seq: u32) -> Option<&RequestState> {
        let index = seq.checked_sub(1)? as usize;
        let entry = match self.full.get(index / CHUNK) {
            Some(chunk) => &chunk[index % CHUNK],
            None => self.newest.get(index - self.full.len() * CHUNK)?,
        };
        Some(entry).filter(|entry| entry.place != NOT_A_REQUEST)
    }

    /// The requests among `seqs`, each with its `seq`.
    pub fn requests(
        &self,
        seqs: RangeInclusive<u32>,
    ) -> impl DoubleEndedIterator<Item = (u32, &RequestState)> {
        let seqs = *seqs.start()..(*seqs.end()).min(self.seq()) + 1;
        seqs.filter_map(|seq| Some((seq, self.request(seq)?)))
    }

    /// The windows of the live requests after `seq`, in arrival order.
    pub fn live_windows(&self, after: u32) -> impl Iterator<Item = Window> {
        let requests = self.requests(after + 1..=self.seq());
        requests.filter(|(_, request)| request.is_live()).map(|(_, request)| request.window)
    }

    /// The `seq` of the last request in the chain of reschedules that passes through `seq`.
    pub fn latest(&self, seq: u32) -> u32 {
        let successor = |&seq: &u32| {
            self.request(seq)?.changed_by().filter(|&next| self.request(next).is_some())
        };
        std::iter::successors(Some(seq), successor).last().unwrap_or(seq)
    }

    pub(super) fn push(&mut self, request: Option<RequestState>) {
        if self.newest.len() == CHUNK {
            let full = std::mem::replace(&mut self.newest, Vec::with_capacity(CHUNK));
            self.full.push(Arc::new(full));
        }
        self.newest.push(request.unwrap_or(RequestState::NONE));
    }

    pub(super) fn pop(&mut self) -> Option<RequestState> {
        let request = self.request(self.seq()).copied();
        self.newest.pop();
        if self.newest.is_empty()
            && let Some(chunk) = self.full.pop()
        {
            self.newest = Arc::unwrap_or_clone(chunk);
        }
        request
    }

    pub(super) fn replace(&mut self, seq: u32, new: RequestState) -> RequestState {
        let index = seq as usize - 1;
        let chunk = self.full.get_mut(index / CHUNK).map_or(&mut self.newest, Arc::make_mut);
        std::mem::replace(&mut chunk[index % CHUNK], new)
    }
}
