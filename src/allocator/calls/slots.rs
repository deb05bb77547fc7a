//! Adding slots, and changing a pool's hours.

use std::sync::Arc;

use super::blocks::MOST_LISTED;
use crate::allocator::error::until_fresh;
use crate::allocator::memory::{LoadedPool, Need};
use crate::allocator::{Allocator, Error, PoolHandle};
use crate::pool::{
    Call, Change, Command, Definition, Id, MoreSlots, NewHours, Notice, Outcome, Pool, Reason,
    Refusal, WantedSlots,
};

/// What a call did to a pool's slots, or would do.
#[derive(Debug)]
pub struct SlotsReport {
    pub definition: Arc<Definition>,
    pub added_slots: u32,
    pub added_places: u32,
    pub withdrawn_places: u32,
}

impl SlotsReport {
    fn of(definition: Arc<Definition>, outcome: &Outcome) -> Self {
        let (added_slots, added_places, withdrawn_places) =
            match outcome.events().first().map(|event| &event.change) {
                Some(Change::AddSlots { addition, .. }) => {
                    (addition.new_slots, addition.places(), addition.withdrawn.len() as u32)
                }
                _ => (0, 0, 0),
            };
        Self { definition, added_slots, added_places, withdrawn_places }
    }
}

/// A body's slots, and the pool in whose zone they were laid out.
struct LaidOut<'a> {
    id: &'a str,
    pool: PoolHandle,
    wanted: Arc<WantedSlots>,
    /// The one that describes them.
    field: &'static str,
}

impl LaidOut<'_> {
    fn command(&self) -> Command {
        Command::AddSlots(Arc::clone(&self.wanted))
    }

    /// Another pool may have taken the id meanwhile.
    fn check(&self, loaded: &LoadedPool) -> Result<PoolHandle, Error> {
        (loaded.key == self.pool.key).then(|| loaded.handle()).ok_or_else(Error::no_pool)
    }
}

impl Allocator {
    /// Makes sure that a pool has these slots. For a schedule, it also counts the other places on its dates.
    pub async fn add_slots(
        &self,
        id: &str,
        more: MoreSlots,
        call: Call,
    ) -> Result<(SlotsReport, Option<usize>), Error> {
        let laid_out = self.lay_out(id, more.field(), move |pool| pool.lay_out(more)).await?;
        let report = until_fresh(|| self.commit_slots(&laid_out, call)).await?;
        let (pool, wanted, now) = (&report.definition, &laid_out.wanted, self.now());
        let others = move || {
            wanted.dates.as_ref().map(|_| {
                pool.slots.surplus(wanted, pool.cutoff(now, Notice::Overridden), |_| false).len()
            })
        };
        let others = self.scan(id, others).await?;
        Ok((report, others))
    }

    /// Gives some dates exactly these hours. It also gives the earliest of the bookings that then
    /// stand on withdrawn places, and the count of all.
    pub async fn set_hours(
        &self,
        id: &str,
        hours: NewHours,
        is_dry_run: bool,
        call: Call,
    ) -> Result<(SlotsReport, Vec<Id>, usize), Error> {
        let laid_out = &self.lay_out(id, "schedule", move |pool| pool.lay_out_hours(hours)).await?;
        if is_dry_run {
            return until_fresh(|| self.rehearse(laid_out, true)).await;
        }
        let report = until_fresh(|| self.commit_slots(laid_out, call)).await?;
        if report.definition.profile.withdrawn == 0 {
            return Ok((report, Vec::new(), 0));
        }
        let (_, ids, count) = until_fresh(|| self.rehearse(laid_out, false)).await?;
        Ok((report, ids, count))
    }

    async fn lay_out<'a>(
        &self,
        id: &'a str,
        field: &'static str,
        lay_out: impl FnOnce(&Definition) -> Result<WantedSlots, Refusal> + Send + 'static,
    ) -> Result<LaidOut<'a>, Error> {
        let pool = self.view(id, LoadedPool::handle).await?;
        let (entry, definition) = (self.table.entry(id)?, Arc::clone(&pool.definition));
        // So that one pool never has every layout.
        let _turn = entry.scan.lock().await;
        let wanted = self.layout(move || lay_out(&definition)).await??.into();
        Ok(LaidOut { id, pool, wanted, field })
    }

    async fn commit_slots(&self, laid_out: &LaidOut<'_>, call: Call) -> Result<SlotsReport, Error> {
        let pool =
            self.view_with(laid_out.id, Need::Cached, |loaded| laid_out.check(loaded)).await??;
        match self.submit(laid_out.id, laid_out.command(), call, Some(&pool)).await {
            Ok((pool, outcome)) => Ok(SlotsReport::of(pool.definition, &outcome)),
            // A rehearsal names the bookings, unless they have gone since.
            Err(error) if error.is(Reason::PlacesInUse) => {
                self.rehearse(laid_out, true).await.and(Err(Error::Stale))
            }
            Err(Error::Refused(refusal)) if refusal.reason != Reason::NotFound => {
                Err(refusal.at(laid_out.field).into())
            }
            Err(error) => Err(error),
        }
    }

    /// Finds who is stranded in a copy of the pool. If it `applies` the slots to the copy first, it
    /// gives what committing them would.
    async fn rehearse(
        &self,
        laid_out: &LaidOut<'_>,
        applies: bool,
    ) -> Result<(SlotsReport, Vec<Id>, usize), Error> {
        let _memory = self.reserve_for_analysis(laid_out.id).await?;
        let seen = self.view(laid_out.id, |loaded| {
            laid_out.check(loaded).map(|pool| (pool, loaded.pool.rehearsal()))
        });
        let (pool, mut copy): (_, Pool) = seen.await??;
        let (command, wanted, now) = (laid_out.command(), Arc::clone(&laid_out.wanted), self.now());
        let tried = self.scan(laid_out.id, || {
            let outcome = if applies {
                copy.execute(&command, Call::default(), now)
            } else {
                Ok(Outcome::Recorded(Vec::new()))
            };
            let seqs = match &outcome {
                Ok(_) => copy.stranded(&wanted, now),
                Err(refusal) if refusal.reason == Reason::PlacesInUse => {
                    let addition = copy.addition_for(&wanted, now).ok().flatten();
                    addition.map(|addition| copy.in_the_way_of(&addition)).unwrap_or_default()
                }
                Err(_) => Vec::new(),
            };
            (outcome.map(|outcome| SlotsReport::of(Arc::clone(copy.definition()), &outcome)), seqs)
        });
        let (report, mut seqs) = tried.await?;
        let count = seqs.len();
        seqs.truncate(MOST_LISTED);
        let ids = self.ids(&pool, seqs).await?;
        match report.map_err(|refusal| refusal.at(laid_out.field)) {
            Ok(report) => Ok((report, ids, count)),
            Err(refusal) if ids.is_empty() => Err(refusal.into()),
            Err(refusal) => Err(Error::InTheWay(refusal, ids.into())),
        }
    }
}
