//! Ends holds and waits on time even if nobody calls. The store knows each pool's next deadline,
//! so any replica can do it, whether or not it has the pool in memory.

use std::collections::HashSet;
use std::convert::Infallible;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;

use crate::allocator::{Allocator, Error};
use crate::pool::{Call, Command, Reason};

const INTERVAL: Duration = Duration::from_secs(1);
const MOST_AT_ONCE: u32 = 2000;

impl Allocator {
    pub(in crate::allocator) async fn tick(&self, id: &str) -> Result<(), Error> {
        let ticked = self.submit(id, Command::Tick, Call::default(), None).await.map(drop);
        // SQLite fails at once, so there every read can afford to try for itself.
        let may_hang = ticked.is_err() && self.store.is_shared();
        *self.table.entry(id)?.tick_failed_at.lock() = may_hang.then(|| self.now());
        ticked
    }

    /// A commit that hangs keeps the pool from its readers. So after a failure, one that needs no
    /// pool goes first.
    async fn tick_cautiously(&self, id: &str) -> Result<(), Error> {
        if self.table.entry(id)?.tick_failed_at.lock().is_some() {
            self.store.end(id, true).await?;
        }
        self.tick(id).await
    }

    /// One pool that is slow or broken does not hold up the others.
    pub(in crate::allocator) async fn watch_deadlines(&self) -> Infallible {
        let mut under_way = HashSet::new();
        let mut ticks = FuturesUnordered::new();
        let mut interval = tokio::time::interval(INTERVAL);
        interval.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                Some(id) = ticks.next() => drop(under_way.remove(&id)),
                _ = interval.tick() => {
                    // A database that is down shows in every call, and needs no word here.
                    let overdue = self.store.overdue(self.now(), MOST_AT_ONCE).await.unwrap_or_default();
                    let room = MOST_AT_ONCE as usize - under_way.len();
                    for id in overdue.into_iter().filter(|id| under_way.insert(id.clone())).take(room) {
                        ticks.push(self.tick_logged(id));
                    }
                }
            }
        }
    }

    async fn tick_logged(&self, id: String) -> String {
        match self.tick_cautiously(&id).await {
            Err(error) if !error.is(Reason::NotFound) => {
                tracing::warn!(pool = id, %error, "cannot end what is overdue");
            }
            _ => {}
        }
        id
    }
}
