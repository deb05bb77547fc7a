//! Making, moving and cancelling requests.

use std::ops::Range;
use std::sync::Arc;

use super::history::{CurrentRequest, Summary};
use super::queries::Target;
use super::queue::Submission;
use super::{Allocator, Error, PoolHandle};
use crate::pool::{Command, Outcome, Reason, Status, WantedWindow};

/// How often to follow a chain of reschedules that others are extending at the same time.
const FOLLOWS: usize = 16;

/// The requests that one call made, now or on an earlier try with the same key.
#[derive(Debug)]
pub struct Decided {
    pub pool: PoolHandle,
    pub requests: Vec<CurrentRequest>,
    pub replayed: bool,
}

impl Allocator {
    /// Decides a `Book` or `Batch` command.
    pub async fn book(
        self: &Arc<Self>,
        id: &str,
        command: Command,
        key: Option<&[u8]>,
    ) -> Result<Decided, Error> {
        let (pool, outcome) = self.submit(id, Submission::new(command, key, None)).await?;
        self.decided(pool, outcome).await
    }

    pub async fn reschedule(
        self: &Arc<Self>,
        id: &str,
        target: Target,
        wanted: WantedWindow,
        key: Option<&[u8]>,
    ) -> Result<Decided, Error> {
        for _ in 0..FOLLOWS {
            let (pool, old) = self.request(id, target).await?;
            let was_live = old.status != Status::Cancelled;
            let followed = target.follow.then_some(target.id);
            let command = Command::Reschedule { old: Box::new(old.made), followed, wanted };
            match self.submit(id, Submission::new(command, key, Some(&pool))).await {
                Err(error) if target.follow && was_live && error.is(Reason::RequestCancelled) => {}
                decided => return self.decided(pool, decided?.1).await,
            }
        }
        Err(Error::Overloaded)
    }

    pub async fn cancel(
        self: &Arc<Self>,
        id: &str,
        target: Target,
    ) -> Result<(PoolHandle, CurrentRequest), Error> {
        for _ in 0..FOLLOWS {
            let (pool, found) = self.request(id, target).await?;
            if found.status == Status::Cancelled {
                return Ok((pool, found));
            }
            let submission = Submission::new(Command::Cancel(found.made.id), None, Some(&pool));
            // With no event, it has ended since it was read, perhaps by a reschedule.
            if let Some(event) = self.submit(id, submission).await?.1.events().first() {
                let cancelled =
                    CurrentRequest { status: Status::Cancelled, changed_at: event.at, ..found };
                return Ok((pool, cancelled));
            }
        }
        Err(Error::Overloaded)
    }

    async fn decided(&self, pool: PoolHandle, outcome: Outcome) -> Result<Decided, Error> {
        match outcome {
            Outcome::Recorded(events) => {
                let requests = events.into_iter().filter_map(CurrentRequest::made_by).collect();
                Ok(Decided { pool, requests, replayed: false })
            }
            Outcome::Replayed(seqs) => Box::pin(self.replayed(pool, seqs)).await,
        }
    }

    async fn replayed(&self, pool: PoolHandle, seqs: Range<u32>) -> Result<Decided, Error> {
        let summaries = self.view_durably(&pool.definition.profile.id, |loaded| {
            let summaries = Summary::all(loaded.pool.ledger(), seqs.start..=seqs.end - 1);
            (Summary::latest_seq(&summaries), (loaded.key == pool.key).then_some(summaries))
        });
        let summaries = summaries.await?.ok_or_else(Error::no_pool)?;
        Ok(Decided { requests: self.fill_in(&pool, &summaries).await?, pool, replayed: true })
    }
}
