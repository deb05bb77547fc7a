//! Reads requests back. Memory knows how each stands; the journal has the rest.

use crate::allocator::memory::READ_EVENTS;
use crate::allocator::{Allocator, Error, PoolHandle};
use crate::pool::{Change, Event, Id, Ledger, Moment, Request, RequestState};
use crate::store::{self, EventFingerprint};

/// Events this close together are read in one go, along with those between.
const NEARBY: u32 = 256;

/// A request as it was made, and what has become of it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CurrentRequest {
    pub made: Request,
    pub state: RequestState,
    pub created_at: Moment,
    pub changed_at: Moment,
    pub replaced_by: Option<Id>,
}

impl CurrentRequest {
    /// The request that an event made, as it stood at that moment.
    pub(in crate::allocator) fn made_by(event: Event) -> Option<Self> {
        let Change::Request(made) = event.change else { return None };
        Some(Self {
            state: RequestState::new(&made),
            made,
            created_at: event.at,
            changed_at: event.at,
            replaced_by: None,
        })
    }
}

/// What memory knows of some requests, each with its `seq`.
#[derive(Debug, Default)]
pub struct States(pub Vec<(u32, RequestState)>);

impl States {
    pub fn of(ledger: &Ledger, seqs: impl IntoIterator<Item = u32>) -> Self {
        Self(seqs.into_iter().filter_map(|seq| Some((seq, ledger.request(seq)?.clone()))).collect())
    }

    /// The latest event that they rest on.
    pub fn latest_seq(&self) -> u32 {
        self.0.iter().map(|(seq, state)| state.changed_by().unwrap_or(*seq)).max().unwrap_or(0)
    }
}

impl Allocator {
    pub(in crate::allocator) async fn fill_in(
        &self,
        pool: &PoolHandle,
        states: States,
    ) -> Result<Vec<CurrentRequest>, Error> {
        let seqs =
            states.0.iter().flat_map(|(seq, state)| [Some(*seq), state.changed_by()]).flatten();
        let found = self.fetch(pool, seqs.collect()).await?;
        let at = |seq| Some(&found[found.binary_search_by_key(&seq, |event| event.seq).ok()?]);
        let complete = |(seq, state): (u32, RequestState)| {
            let event = at(seq)?;
            let change = state.changed_by().map_or(Some(None), |seq| at(seq).map(Some))?;
            Some(CurrentRequest {
                made: event.request()?.clone(),
                state,
                created_at: event.at,
                changed_at: change.unwrap_or(event).at,
                replaced_by: change.and_then(Event::request).map(|next| next.id),
            })
        };
        let requests: Option<_> = states.0.into_iter().map(complete).collect();
        requests.ok_or_else(|| Error::internal("a request is not in the journal"))
    }

    /// The ids of the requests at `seqs`, in `seq` order.
    pub(in crate::allocator) async fn ids(
        &self,
        pool: &PoolHandle,
        seqs: Vec<u32>,
    ) -> Result<Vec<Id>, Error> {
        Ok(self
            .fetch(pool, seqs)
            .await?
            .iter()
            .filter_map(|event| Some(event.request()?.id))
            .collect())
    }

    /// The events at `seqs`, in `seq` order.
    pub async fn fetch(&self, pool: &PoolHandle, mut seqs: Vec<u32>) -> Result<Vec<Event>, Error> {
        seqs.sort_unstable();
        seqs.dedup();
        let mut found = Vec::with_capacity(seqs.len());
        {
            let recent = pool.recent.read();
            seqs.retain(|&seq| recent.get(seq).map(|event| found.push(event)).is_none());
        }
        if !seqs.is_empty() {
            let read = self.read(pool, &seqs, &mut found).await;
            // Afterwards, so that it covers what was read, and explains an event that was missing.
            self.check_basis(pool).await?;
            read.map_err(|error| Error::from(error).in_pool(&pool.definition.profile.id))?;
            found.sort_unstable_by_key(|event| event.seq);
        }
        Ok(found)
    }

    async fn read(
        &self,
        pool: &PoolHandle,
        seqs: &[u32],
        found: &mut Vec<Event>,
    ) -> Result<(), store::Error> {
        let together = |a: &u32, b: &u32| b - a <= NEARBY && a / READ_EVENTS == b / READ_EVENTS;
        for run in seqs.chunk_by(together) {
            let events = self.store.read(pool.key, run[0]..=run[run.len() - 1]).await?;
            found.extend(events.into_iter().filter(|event| run.binary_search(&event.seq).is_ok()));
        }
        Ok(())
    }

    /// Fails unless the store still has the history that `pool` was read from.
    async fn check_basis(&self, pool: &PoolHandle) -> Result<(), Error> {
        if !self.store.is_shared() {
            return Ok(());
        }
        let known = pool.head();
        let stands = match self.store.end(&pool.definition.profile.id, false).await?.head {
            Some(head) if head.key == known.key && head.seq > known.seq => {
                let last = self.store.read(known.key, known.seq..=known.seq).await?;
                last.first().map(EventFingerprint::of) == Some(known.fingerprint)
            }
            head => head == Some(known),
        };
        if stands { Ok(()) } else { Err(Error::Stale) }
    }
}
