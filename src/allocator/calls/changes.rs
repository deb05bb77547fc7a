//! A pool's events, each with its request or block as that now stands.

use std::collections::{BTreeSet, HashMap};
use std::pin::pin;
use std::time::{Duration, Instant};

use crate::allocator::memory::Need;
use crate::allocator::reading::{CurrentRequest, States};
use crate::allocator::{Allocator, BlockReport, Error, Export, Page, PoolHandle};
use crate::pool::{At, Change, ChangeType, Event, Id, Moment, Subject, limits};

/// How often a waiting call looks for another replica's events. Calls share each look.
const LOOK_INTERVAL: Duration = Duration::from_millis(100);
/// A page ends early rather than list more erased requests than this.
const MOST_ERASED: usize = 10_000;

#[derive(Debug, Clone)]
pub struct CurrentChange {
    pub seq: u32,
    pub at: Moment,
    pub kind: ChangeType,
    pub request: Option<CurrentRequest>,
    pub block: Option<BlockReport>,
    /// The requests that lost their reference.
    pub erased: Vec<Id>,
    pub erased_count: usize,
}

impl CurrentChange {
    /// Keeps the first `most` of the requests that it lists. Its counts stay.
    pub fn list_at_most(&mut self, most: usize) {
        self.erased.truncate(most);
        self.block.iter_mut().for_each(|report| report.assigned.truncate(most));
    }
}

impl Allocator {
    /// Returns once the pool has an event after `seq`. It holds no lock and no connection meanwhile.
    pub async fn wait_for_change(&self, id: &str, seq: u32) -> Result<(), Error> {
        let entry = self.table.entry(id)?;
        loop {
            let mut changed = pin!(entry.changed.notified());
            changed.as_mut().enable();
            let lately =
                Instant::now().checked_sub(LOOK_INTERVAL).filter(|_| self.store.is_shared());
            if self
                .view_with(id, lately.map_or(Need::Cached, Need::Since), |loaded| {
                    loaded.pool.seq() > seq
                })
                .await?
            {
                return Ok(());
            }
            if self.store.is_shared() {
                let _ = tokio::time::timeout(LOOK_INTERVAL, changed).await;
            } else {
                changed.await;
            }
        }
    }

    /// The events after `after`, in order.
    pub async fn changes(
        &self,
        id: &str,
        after: u32,
        limit: usize,
    ) -> Result<(PoolHandle, Page<CurrentChange>), Error> {
        let export = self.export(id).await?;
        let pool = export.pool.clone();
        let head = export.pool.seq();
        if after >= head {
            return Ok((pool, Page { items: Vec::new(), next: None }));
        }
        let seqs = after + 1..=head.min(after + limit as u32);
        let mut events = self.fetch(&pool, seqs.collect()).await?;
        let mut erased = 0;
        let fits = |event: &&Event| {
            erased += event.erased().len();
            erased <= MOST_ERASED
        };
        events.truncate(events.iter().take_while(fits).count());
        let blocks = self.blocks_of(&export, &mut events).await?;

        let seqs: BTreeSet<u32> = events
            .iter()
            .flat_map(|event| request_of(event).into_iter().chain(event.erased().iter().copied()))
            .collect();
        let requests = self.fill_in(&pool, States::of(&export.ledger, seqs)).await?;
        let request = |seq| {
            requests.get(requests.binary_search_by_key(&seq, |request| request.made.id.seq()).ok()?)
        };
        let change = |event: &Event| CurrentChange {
            seq: event.seq,
            at: event.at,
            kind: event.change.meaning().shows_as,
            request: request_of(event).and_then(request).cloned(),
            block: match event.change {
                Change::Block(block) | Change::Unblock(block) => {
                    Some(blocks.get(&event.seq).cloned().unwrap_or(BlockReport::lifted(block)))
                }
                _ => None,
            },
            erased: event.erased().iter().filter_map(|&seq| Some(request(seq)?.made.id)).collect(),
            erased_count: event.erased().len(),
        };
        let next = events.last().map(|event| event.seq).filter(|&seq| seq < head);
        Ok((pool, Page { items: events.iter().map(change).collect(), next }))
    }

    /// Counts a pool's changes up to `seq` as delivered to the receiver of webhooks.
    pub async fn skip_webhooks(&self, id: &str, seq: u32) -> Result<(), Error> {
        let pool = self.export(id).await?.pool;
        limits::within(seq, 1..=pool.seq()).at("seq")?;
        self.store.mark_delivered(vec![(pool.key, seq)], None).await?;
        Ok(())
    }

    /// Reports on the blocks that `events` made and that are still in force, by `seq`. If they
    /// concern too many bookings, it drops the later events.
    async fn blocks_of(
        &self,
        export: &Export,
        events: &mut Vec<Event>,
    ) -> Result<HashMap<u32, BlockReport>, Error> {
        let made: Vec<_> = events
            .iter()
            .filter_map(
                |event| if let Change::Block(block) = event.change { Some(block) } else { None },
            )
            .collect();
        if made.is_empty() {
            return Ok(HashMap::new());
        }
        let in_force = self.view(&export.pool.definition.profile.id, |loaded| {
            made.into_iter().filter(|block| loaded.pool.block_in_force(block.id).is_ok()).collect()
        });
        let page = self.report(export.clone(), Page { items: in_force.await?, next: None }).await?;
        events.retain(|event| page.next.is_none_or(|last| event.seq <= last));
        Ok(page.items.into_iter().map(|report| (report.block.id.seq(), report)).collect())
    }
}

fn request_of(event: &Event) -> Option<u32> {
    match event.change.meaning().subject {
        Subject::Request(id) => Some(id.seq()),
        Subject::Seq(seq) => Some(seq),
        Subject::Block(_) | Subject::Pool => None,
    }
}
