//! Making, moving, confirming and cancelling requests.

use std::ops::Range;

use crate::allocator::calls::WhichRequest;
use crate::allocator::error::until_fresh;
use crate::allocator::reading::{CurrentRequest, States};
use crate::allocator::{Allocator, Error, PoolHandle};
use crate::pool::{Call, Command, Id, Outcome, Reason, WantedRequest};

/// The requests that one call made, now or on an earlier try with the same key.
#[derive(Debug)]
pub struct Decided {
    pub pool: PoolHandle,
    pub requests: Vec<CurrentRequest>,
    pub replayed: bool,
}

impl Allocator {
    /// Decides a `Book` or `Batch` command.
    pub async fn book(&self, id: &str, command: Command, call: Call) -> Result<Decided, Error> {
        let (pool, outcome) = self.submit(id, command, call, None).await?;
        self.decided(pool, outcome).await
    }

    pub async fn reschedule(
        &self,
        id: &str,
        target: WhichRequest,
        wanted: WantedRequest,
        call: Call,
    ) -> Result<Decided, Error> {
        let wanted = &wanted;
        until_fresh(|| async move {
            let (pool, old) = self.request(id, target).await?;
            let may_move_on = target.follow && old.state.status.is_live();
            let command = Command::Reschedule {
                old: Box::new(old.made),
                followed: target.follow.then_some(target.id),
                wanted: wanted.clone(),
            };
            match self.submit(id, command, call, Some(&pool)).await {
                Err(error) if may_move_on && error.is(Reason::RequestCancelled) => {
                    Err(Error::Stale)
                }
                Err(error) => Err(error),
                Ok((pool, outcome)) => self.decided(pool, outcome).await,
            }
        })
        .await
    }

    pub async fn cancel(
        &self,
        id: &str,
        target: WhichRequest,
        call: Call,
    ) -> Result<(PoolHandle, CurrentRequest), Error> {
        until_fresh(|| async move {
            let (pool, found) = self.request(id, target).await?;
            if !found.state.status.is_live() {
                return Ok((pool, found));
            }
            let (_, outcome) =
                self.submit(id, Command::Cancel(found.made.id), call, Some(&pool)).await?;
            if outcome.events().is_empty() {
                // It has ended since it was read, perhaps by a reschedule that is to be followed.
                return Err(Error::Stale);
            }
            self.reread(id, found.made.id).await
        })
        .await
    }

    pub async fn confirm(
        &self,
        id: &str,
        request: Id,
        call: Call,
    ) -> Result<(PoolHandle, CurrentRequest), Error> {
        until_fresh(|| async move {
            let (pool, _) = self.request(id, request.into()).await?;
            self.submit(id, Command::Confirm(request), call, Some(&pool)).await?;
            self.reread(id, request).await
        })
        .await
    }

    async fn decided(&self, pool: PoolHandle, outcome: Outcome) -> Result<Decided, Error> {
        match outcome {
            Outcome::Recorded(events) => {
                let mut requests = Vec::with_capacity(events.len());
                requests.extend(events.into_iter().filter_map(CurrentRequest::made_by));
                Ok(Decided { pool, requests, replayed: false })
            }
            Outcome::Replayed(seqs) => Box::pin(self.replayed(pool, seqs)).await,
        }
    }

    async fn replayed(&self, pool: PoolHandle, seqs: Range<u32>) -> Result<Decided, Error> {
        let seen = self.view_durably(&pool.definition.profile.id, self.fresh(), |loaded| {
            let states = States::of(loaded.pool.ledger(), seqs.clone());
            (
                states.latest_seq(),
                loaded.basis().continues(pool.basis).then(|| (loaded.handle(), states)),
            )
        });
        let (pool, states) = seen.await?.ok_or(Error::Stale)?;
        Ok(Decided { requests: self.fill_in(&pool, states).await?, pool, replayed: true })
    }
}
