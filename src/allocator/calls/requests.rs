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
    /// Decides a `Book`, `Batch` or `AllOrNone` command.
    pub async fn book(&self, id: &str, command: Command, call: Call) -> Result<Decided, Error> {
        let (pool, outcome) = self.submit(id, command, call, None).await?;
        self.decided(pool, outcome).await
    }

    /// Books, unless the reference has a booking already.
    pub async fn book_once(
        &self,
        id: &str,
        wanted: WantedRequest,
        call: Call,
    ) -> Result<Decided, Error> {
        /// Among more than this many with one hash, some will have the reference itself.
        const MOST_READ: usize = 64;
        let wanted = &wanted;
        let command = |strangers| Command::BookOnce { wanted: wanted.clone(), strangers };
        let refusal = &match self.book(id, command(Vec::new()), call).await {
            Err(refusal) if refusal.is(Reason::AlreadyBooked) => refusal,
            decided => return decided,
        };
        // The pool goes by a hash of each reference, so its refusal is checked against the journal.
        until_fresh(|| async move {
            let reference = wanted.reference.as_deref().unwrap_or_default();
            let seen = self.view(id, |loaded| {
                (
                    loaded.handle(),
                    loaded
                        .pool
                        .may_have_booked(reference, self.now())
                        .take(MOST_READ)
                        .collect::<Vec<_>>(),
                )
            });
            let (pool, seqs) = seen.await?;
            let events = self.fetch(&pool, seqs).await?;
            let strangers = events.iter().filter(|event| {
                event.request().is_some_and(|made| made.reference != wanted.reference)
            });
            let strangers: Vec<_> = strangers.map(|event| event.seq).collect();
            let is_booked = strangers.len() < events.len();
            // Also if it is, since another try with this call's key may have made that booking.
            match self.submit(id, command(strangers), call, Some(&pool)).await {
                Ok((pool, outcome)) => self.decided(pool, outcome).await,
                Err(error) if !error.is(Reason::AlreadyBooked) => Err(error),
                Err(_) => Err(if is_booked { refusal.clone() } else { Error::Stale }),
            }
        })
        .await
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
