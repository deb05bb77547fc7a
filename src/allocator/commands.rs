//! Making, moving, confirming and cancelling requests.

use std::ops::Range;

use super::history::{CurrentRequest, States};
use super::queries::Target;
use super::{Allocator, Error, PoolHandle};
use crate::pool::{Call, Command, Id, Outcome, Reason, Status, WantedRequest};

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
    pub async fn book(&self, id: &str, command: Command, call: Call) -> Result<Decided, Error> {
        let (pool, outcome) = self.submit(id, command, call, None).await?;
        self.decided(pool, outcome).await
    }

    pub async fn reschedule(
        &self,
        id: &str,
        target: Target,
        wanted: WantedRequest,
        call: Call,
    ) -> Result<Decided, Error> {
        for _ in 0..FOLLOWS {
            let (pool, old) = self.request(id, target).await?;
            let (was_live, followed) =
                (old.state.status.is_live(), target.follow.then_some(target.id));
            let command =
                Command::Reschedule { old: Box::new(old.made), followed, wanted: wanted.clone() };
            match self.submit(id, command, call, Some(&pool)).await {
                Err(error) if target.follow && was_live && error.is(Reason::RequestCancelled) => {}
                result => {
                    let (pool, outcome) = result?;
                    return self.decided(pool, outcome).await;
                }
            }
        }
        Err(Error::Overloaded)
    }

    pub async fn cancel(
        &self,
        id: &str,
        target: Target,
        call: Call,
    ) -> Result<(PoolHandle, CurrentRequest), Error> {
        for _ in 0..FOLLOWS {
            let (pool, mut found) = self.request(id, target).await?;
            if !found.state.status.is_live() {
                return Ok((pool, found));
            }
            // With no event, it has ended since it was read, perhaps by a reschedule.
            if let Some(event) = self
                .submit(id, Command::Cancel(found.made.id), call, Some(&pool))
                .await?
                .1
                .events()
                .first()
            {
                (found.state.status, found.changed_at) = (Status::Cancelled, event.at);
                return Ok((pool, found));
            }
        }
        Err(Error::Overloaded)
    }

    pub async fn confirm(
        &self,
        id: &str,
        request: Id,
        call: Call,
    ) -> Result<(PoolHandle, CurrentRequest), Error> {
        let (pool, _) = self.request(id, request.into()).await?;
        self.submit(id, Command::Confirm(request), call, Some(&pool)).await?;
        self.request(id, request.into()).await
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
        let seen = self.view_durably(&pool.definition.profile.id, |loaded| {
            let states = States::of(loaded.pool.ledger(), seqs.clone());
            (states.latest_seq(), (loaded.key == pool.key).then(|| (loaded.handle(), states)))
        });
        let (pool, states) = seen.await?.ok_or_else(Error::no_pool)?;
        Ok(Decided { requests: self.fill_in(&pool, states).await?, pool, replayed: true })
    }
}
