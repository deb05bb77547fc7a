//! Finding requests.

use super::history::{CurrentRequest, Summary};
use super::{Allocator, Error, Export, Page, PoolHandle};
use crate::pool::{Id, RequestState, Status};

/// The request that a call is about.
#[derive(Debug, Clone, Copy)]
pub struct Target {
    pub id: Id,
    /// Means the latest request of its chain of reschedules instead.
    pub follow: bool,
}

impl From<Id> for Target {
    fn from(id: Id) -> Self {
        Self { id, follow: false }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Filter {
    pub status: Option<Status>,
    pub reference: Option<String>,
    pub newest_first: bool,
}

impl Allocator {
    pub async fn request(
        &self,
        id: &str,
        target: Target,
    ) -> Result<(PoolHandle, CurrentRequest), Error> {
        let seen = self.view_durably(id, |loaded| {
            let (ledger, named) = (loaded.pool.ledger(), target.id.seq());
            let latest = target.follow.then(|| ledger.latest(named)).filter(|&seq| seq != named);
            let seqs = std::iter::once(named).chain(latest);
            let summaries = seqs.filter_map(|seq| Some(Summary::of((seq, ledger.request(seq)?))));
            let summaries: Vec<_> = summaries.collect();
            (Summary::latest_seq(&summaries), (loaded.handle(), summaries))
        });
        let (pool, summaries) = seen.await?;
        let mut found = self.fill_in(&pool, &summaries).await?;
        let is_real = found.first().is_some_and(|named| named.made.id == target.id);
        Ok((pool, found.pop().filter(|_| is_real).ok_or_else(Error::no_request)?))
    }

    /// The requests that pass `filter`, continuing from the one whose `seq` is `cursor`.
    pub async fn requests(
        &self,
        id: &str,
        filter: Filter,
        cursor: Option<u32>,
        limit: usize,
    ) -> Result<(PoolHandle, Page<CurrentRequest>), Error> {
        let Export { pool, ledger, .. } = self.export(id).await?;
        let Filter { status, reference, newest_first } = filter;
        let may_match = reference.as_deref().map(RequestState::may_have);
        let scan = tokio::task::spawn_blocking(move || {
            let seqs: Box<dyn Iterator<Item = _>> = if newest_first {
                Box::new(
                    ledger.requests(1..=cursor.map_or(u32::MAX, |c| c.saturating_sub(1))).rev(),
                )
            } else {
                Box::new(ledger.requests(cursor.unwrap_or(0).saturating_add(1)..=u32::MAX))
            };
            let passing = seqs.filter(|(_, state)| {
                status.is_none_or(|status| state.status() == status)
                    && may_match.as_ref().is_none_or(|may_match| may_match(state))
            });
            Page::of(passing.map(Summary::of), limit, |summary| summary.seq)
        });
        let Page { items: summaries, next } = scan.await.map_err(Error::internal)?;
        let mut items = self.fill_in(&pool, &summaries).await?;
        items.retain(|request| reference.is_none() || request.made.reference == reference);
        Ok((pool, Page { items, next }))
    }
}
