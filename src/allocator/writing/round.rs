//! The decisions that share one commit.

use std::borrow::Cow;

use crate::allocator::Error;
use crate::allocator::memory::LoadedPool;
use crate::allocator::writing::Job;
use crate::metrics::Tally;
use crate::pool::{Call, Command, Event, Moment, Outcome, Pool, Update};
use crate::store::{Commit, EventFingerprint};

pub type Outcomes = Vec<Result<Outcome, Error>>;

/// Its decisions count in the pool until it is kept or rolled back.
#[must_use]
pub struct Round {
    /// What ending the overdue holds and waits came to. That goes before any job.
    tick: Option<Outcome>,
    outcomes: Outcomes,
    deadline_before: Option<Moment>,
    redefinitions_before: u32,
}

impl Round {
    pub fn decide(loaded: &mut LoadedPool, jobs: &[Job], now: Moment) -> Self {
        let basis = loaded.basis();
        let pool = &mut loaded.pool;
        let deadline_before = pool.next_deadline();
        let redefinitions_before = pool.totals.redefinitions;
        let needs_tick = pool.is_overdue(now) || pool.steps_back(now);

        let tick =
            needs_tick.then(|| pool.execute(&Command::Tick, Call::default(), now).ok()).flatten();
        let decide = |job: &Job| match job.basis {
            _ if job.call.is_given_up(now) => Err(Error::GivenUp),
            Some(earlier) if !basis.continues(earlier) => Err(Error::Stale),
            _ => Ok(pool.execute(&job.command, job.call, now)?),
        };
        let outcomes = jobs.iter().map(decide).collect();
        Self { tick, outcomes, deadline_before, redefinitions_before }
    }

    pub fn to_commit(&self, pool: &Pool) -> Result<Commit, Error> {
        let mut commit =
            Commit { erasure: pool.erasure(self.events()).map(Box::new), ..Commit::default() };
        for event in self.events() {
            let mut event = Cow::Borrowed(event);
            if let Some(erasure) = &commit.erasure {
                erasure.scrub(event.to_mut());
            }
            commit.events.push(&event)?;
        }
        if pool.next_deadline() != self.deadline_before {
            commit.deadline = Update::Set(pool.next_deadline());
        }
        if pool.totals.redefinitions != self.redefinitions_before {
            commit.profile = Some(pool.definition().profile.clone().into());
        }
        Ok(commit)
    }

    pub fn tallies(&self) -> impl Iterator<Item = Tally> {
        let refusals =
            self.outcomes.iter().filter(|outcome| outcome.is_err()).map(|_| Tally::Refused);
        self.tick
            .iter()
            .chain(self.outcomes.iter().flatten())
            .flat_map(Outcome::tallies)
            .chain(refusals)
    }

    /// For once its commit is durable.
    pub fn keep(self, loaded: &mut LoadedPool) -> Outcomes {
        loaded.fingerprint =
            self.events().next_back().map_or(loaded.fingerprint, EventFingerprint::of);
        loaded.durable = Some(loaded.pool.seq());
        loaded.recent.write().extend(self.events());
        loaded.pool.keep();
        self.outcomes
    }

    fn events(&self) -> impl DoubleEndedIterator<Item = &Event> {
        self.tick.iter().chain(self.outcomes.iter().flatten()).flat_map(Outcome::events)
    }
}
