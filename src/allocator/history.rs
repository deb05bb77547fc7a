//! Reads requests back. Memory knows how each stands; the journal has the rest.

use std::ops::RangeInclusive;

use super::loaded::READ_EVENTS;
use super::{Allocator, Error, PoolHandle};
use crate::pool::{Change, Event, Id, Ledger, Moment, Request, RequestState, Status};

/// Events this close together are read in one go, along with those between.
const NEARBY: u32 = 256;

/// A request as it was made, and what has become of it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CurrentRequest {
    pub made: Request,
    pub created_at: Moment,
    pub changed_at: Moment,
    pub status: Status,
    pub replaced_by: Option<Id>,
}

impl CurrentRequest {
    /// The request that an event made, as it stood at that moment.
    pub(super) fn made_by(event: Event) -> Option<Self> {
        let Change::Request(made) = event.change else { return None };
        let status = Status::of_new(made.place);
        Some(Self { made, created_at: event.at, changed_at: event.at, status, replaced_by: None })
    }
}

/// What memory knows of a request.
#[derive(Debug, Clone, Copy)]
pub struct Summary {
    pub seq: u32,
    status: Status,
    changed_by: Option<u32>,
}

impl Summary {
    pub fn of((seq, state): (u32, &RequestState)) -> Self {
        Self { seq, status: state.status(), changed_by: state.changed_by() }
    }

    pub fn latest_seq(summaries: &[Self]) -> u32 {
        summaries.iter().map(|summary| summary.changed_by.unwrap_or(summary.seq)).max().unwrap_or(0)
    }

    pub fn all(ledger: &Ledger, seqs: RangeInclusive<u32>) -> Vec<Self> {
        ledger.requests(seqs).map(Self::of).collect()
    }
}

impl Allocator {
    pub(super) async fn fill_in(
        &self,
        pool: &PoolHandle,
        summaries: &[Summary],
    ) -> Result<Vec<CurrentRequest>, Error> {
        let seqs =
            summaries.iter().flat_map(|summary| [Some(summary.seq), summary.changed_by]).flatten();
        let found = self.fetch(pool, seqs.collect()).await?;
        let at = |seq| Some(&found[found.binary_search_by_key(&seq, |event| event.seq).ok()?]);
        let complete = |summary: &Summary| {
            let made = CurrentRequest::made_by(at(summary.seq)?.clone())?;
            let Some(change) = summary.changed_by.map(at) else { return Some(made) };
            let (changed_at, replaced_by) = (change?.at, change?.request().map(|next| next.id));
            Some(CurrentRequest { status: summary.status, changed_at, replaced_by, ..made })
        };
        let requests: Option<_> = summaries.iter().map(complete).collect();
        requests.ok_or_else(|| Error::internal("a request is not in the journal"))
    }

    /// The events at `seqs`, in `seq` order.
    pub(super) async fn fetch(
        &self,
        pool: &PoolHandle,
        mut seqs: Vec<u32>,
    ) -> Result<Vec<Event>, Error> {
        seqs.sort_unstable();
        let together = |a: &u32, b: &u32| b - a <= NEARBY && a / READ_EVENTS == b / READ_EVENTS;
        let mut found = Vec::with_capacity(seqs.len());
        for run in seqs.chunk_by(together) {
            let events = self.read(pool, run[0]..=run[run.len() - 1]).await?;
            found.extend(events.into_iter().filter(|event| run.binary_search(&event.seq).is_ok()));
        }
        Ok(found)
    }

    pub(super) async fn read(
        &self,
        pool: &PoolHandle,
        seqs: RangeInclusive<u32>,
    ) -> Result<Vec<Event>, Error> {
        let events = self.store.read(pool.key, seqs).await;
        events.map_err(|error| Error::from(error).in_pool(&pool.definition.profile.id))
    }
}
