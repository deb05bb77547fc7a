//! Turns a command into events.

mod hours;
mod requests;
mod resize;
mod room;
mod settle;
mod slots;

use std::ops::Range;

use super::{
    Call, Change, Command, Event, Idempotency, KeyUse, Moment, Notice, Pool, Reason, Refusal,
    limits,
};
use crate::metrics::Tally;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outcome {
    /// These events now count in the pool. Keep them or roll back before anyone looks.
    /// There are none if the command had nothing left to do.
    Recorded(Vec<Event>),
    /// The key was seen before, and made the events at these `seq`s.
    Replayed(Range<u32>),
}

impl Outcome {
    pub fn events(&self) -> &[Event] {
        match self {
            Self::Recorded(events) => events,
            Self::Replayed(_) => &[],
        }
    }

    pub fn tallies(&self) -> impl Iterator<Item = Tally> {
        let replayed = matches!(self, Self::Replayed(_)).then_some(Tally::Replayed);
        self.events().iter().map(|event| event.change.meaning().counts_as).chain(replayed)
    }
}

/// One command being decided. Each event that it records sees those before it.
struct Decision<'a> {
    pool: &'a mut Pool,
    now: Moment,
    notice: Notice,
    key: Option<Idempotency>,
    events: Vec<Event>,
}

impl Pool {
    /// Decides a command and applies the result, with all that follows from it for those who wait.
    /// A refusal changes nothing. If the pool's next deadline has come, a `Tick` must go first.
    pub fn execute(
        &mut self,
        command: &Command,
        call: Call,
        clock: Moment,
    ) -> Result<Outcome, Refusal> {
        let now = self.time_at(clock);
        let key = call.key.map(|key| Idempotency::new(key, command));
        // The key comes first, so that a retry gets its answer even once the window has passed.
        if let Some(key) = key
            && let Some(earlier) = self.keys.get(&key.key)
        {
            let may_be_same = earlier.fingerprint == Idempotency::ERASED
                && self.could_have_made(command, &earlier.seqs);
            if earlier.fingerprint != key.fingerprint && !may_be_same {
                let detail = "this Idempotency-Key was used with another route or body";
                return Err(Reason::KeyReused.because(detail));
            }
            return Ok(Outcome::Replayed(earlier.seqs.clone()));
        }
        let start = self.savepoint();
        let events = Vec::with_capacity(command.growth().max(1));
        let mut decision = Decision { pool: self, now, notice: call.notice, key, events };
        match decision.run(command) {
            Ok(()) => Ok(Outcome::Recorded(decision.events)),
            Err(refusal) => {
                self.roll_back_to(start);
                self.waiting.settle();
                Err(refusal)
            }
        }
    }
}

impl Decision<'_> {
    fn run(&mut self, command: &Command) -> Result<(), Refusal> {
        self.check_growth(command.growth())?;
        match command {
            Command::Book(request) => self.book(request),
            Command::BookOnce { wanted, strangers } => self.book_once(wanted, strangers),
            Command::Batch(requests) => self.book_each(requests, Self::book),
            Command::AllOrNone(requests) => self.book_each(requests, Self::book_or_refuse),
            Command::Reschedule { old, wanted, .. } => self.reschedule(old, wanted),
            Command::Cancel(id) => self.cancel(*id),
            Command::Confirm(id) => self.confirm(*id),
            Command::MakeRoom(id, way) => self.make_room(*id, way),
            Command::Block { wanted, resource } => self.block(*wanted, resource.as_deref()),
            Command::Unblock(id) => self.record(Change::Unblock(self.pool.block_in_force(*id)?)),
            Command::AddSlots(wanted) => self.add_slots(wanted),
            Command::ChangeSettings(spec) => self.change_settings(spec),
            Command::Erase(found) => self.erase(found),
            Command::Tick => self.end_overdue(),
        }?;
        let key_use = self.key.map(|call| KeyUse { call, events: self.events.len() as u32 });
        if let Some((first, key_use)) = self.events.first_mut().zip(key_use) {
            first.key_use = Some(key_use);
            self.pool.use_key(key_use, first.seq);
        }
        self.serve_waiting()
    }

    fn record(&mut self, change: Change) -> Result<(), Refusal> {
        let event = Event { seq: self.pool.seq() + 1, at: self.now, change, key_use: None };
        self.pool.enact(&event)?;
        self.events.push(event);
        Ok(())
    }

    fn check_growth(&self, events: usize) -> Result<(), Refusal> {
        if events == 0 {
            return Ok(());
        }
        let most = self.pool.growth_limits;
        limits::at_most(u64::from(self.pool.seq()) + events as u64, most.events, "events")?;
        if self.pool.history_bytes() < most.history_bytes {
            return Ok(());
        }
        Err(Reason::LimitExceeded.because(
            "this pool's requests fill its share of the service's memory; raise --cache-mb",
        ))
    }
}
