//! Turns a command into events.

use std::ops::Range;

use super::event::{KeyUse, Lineage};
use super::{
    Block, Change, Command, Event, Id, Idempotency, Moment, Pool, Reason, Refusal, Request,
    WantedRequest, WantedWindow, limits,
};
use crate::matching::Window;
use crate::metrics::Tally;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outcome {
    /// These events now count in the pool. Commit or roll back before anyone looks.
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

/// How large a pool may grow. Past either, it takes only what ends something.
#[derive(Debug, Clone, Copy)]
pub struct GrowthLimits {
    pub events: u32,
    /// For what memory holds of its events.
    pub history_bytes: usize,
}

impl GrowthLimits {
    pub const WIDEST: Self = Self { events: limits::EVENTS, history_bytes: usize::MAX };
}

impl Pool {
    /// Decides a command at `now` and applies the result. A refusal changes nothing.
    pub fn execute(
        &mut self,
        command: &Command,
        call: Option<Idempotency>,
        now: Moment,
        limits: GrowthLimits,
    ) -> Result<Outcome, Refusal> {
        // The key comes first, so that a retry gets its answer even once the window has passed.
        if let Some(call) = call
            && let Some(earlier) = self.keys.get(&call.key)
        {
            if earlier.fingerprint != call.fingerprint {
                let detail = "this Idempotency-Key was used with another route or body";
                return Err(Reason::KeyReused.because(detail));
            }
            return Ok(Outcome::Replayed(earlier.seqs.clone()));
        }
        self.check_growth(command.meaning().growth, limits)?;

        let (start, mut events) = (self.savepoint(), Vec::new());
        self.decide(command, now, &mut events).inspect_err(|_| self.roll_back_to(start))?;
        let key_use = call.map(|call| KeyUse { call, events: events.len() as u32 });
        if let Some((first, key_use)) = events.first_mut().zip(key_use) {
            first.key_use = Some(key_use);
            self.use_key(key_use, first.seq);
        }
        Ok(Outcome::Recorded(events))
    }

    /// Records any number of events, each of which sees those before it.
    fn decide(
        &mut self,
        command: &Command,
        now: Moment,
        events: &mut Vec<Event>,
    ) -> Result<(), Refusal> {
        let mut record = |pool: &mut Self, change| {
            let event = Event { seq: pool.seq() + 1, at: now, change, key_use: None };
            pool.enact(&event);
            events.push(event);
        };
        let change = match command {
            Command::Book(request) => self.book(request, now)?,
            Command::Batch(requests) => {
                for (index, request) in requests.iter().enumerate() {
                    let change = self.book(request, now).map_err(|r| r.at(index).at("requests"))?;
                    record(self, change);
                }
                return Ok(());
            }
            Command::Reschedule { old, wanted, .. } => self.reschedule(old, *wanted, now)?,
            Command::Cancel(id) if !self.is_live(*id) => return Ok(()),
            Command::Cancel(id) => Change::Cancel(*id),
            Command::Block { wanted, resource } => self.block(*wanted, resource.as_deref())?,
            Command::Unblock(id) => Change::Unblock(self.block_in_force(*id)?),
        };
        record(self, change);
        Ok(())
    }

    fn check_growth(&self, events: usize, limits: GrowthLimits) -> Result<(), Refusal> {
        if events == 0 {
            return Ok(());
        }
        limits::at_most(u64::from(self.seq()) + events as u64, limits.events, "events")?;
        if self.history_bytes() < limits.history_bytes {
            return Ok(());
        }
        Err(Reason::LimitExceeded.because(
            "this pool's requests fill its share of the service's memory; raise --cache-mb",
        ))
    }

    /// The place that the rule gives in `window`, as if `replaced` had given its own up.
    pub(super) fn choose(&self, window: Window, replaced: Option<Id>) -> Option<u32> {
        let given_up = replaced
            .and_then(|id| self.ledger.request(id.seq())?.place())
            .filter(|&place| !self.places.is_blocked(place));
        self.places.vacancies().pick_with(self.definition.slots.line().places_in(window), given_up)
    }

    pub(super) fn block_in_force(&self, id: Id) -> Result<Block, Refusal> {
        let block = self.blocks.get(&id.seq()).filter(|block| block.id == id);
        block.copied().ok_or_else(|| Reason::NotFound.because("the pool has no such block"))
    }

    fn window(&self, wanted: WantedWindow, now: Moment) -> Result<Window, Refusal> {
        wanted.for_request(&self.definition, now).map_err(|r| r.at("window"))
    }

    fn is_live(&self, id: Id) -> bool {
        self.ledger.request(id.seq()).is_some_and(super::RequestState::is_live)
    }

    fn book(&self, request: &WantedRequest, now: Moment) -> Result<Change, Refusal> {
        let window = self.window(request.wanted, now)?;
        Ok(Change::Request(Request {
            id: Id::mint(self.seq() + 1),
            window,
            place: self.choose(window, None),
            reference: request.reference.clone(),
            lineage: None,
        }))
    }

    fn reschedule(
        &self,
        old: &Request,
        wanted: WantedWindow,
        now: Moment,
    ) -> Result<Change, Refusal> {
        if !self.is_live(old.id) {
            let detail = "this request was already cancelled or rescheduled";
            return Err(Reason::RequestCancelled.because(detail));
        }
        let window = self.window(wanted, now)?;
        let Some(place) = self.choose(window, Some(old.id)) else {
            let detail = "nothing is free in that window; the request stays as it was";
            return Err(Reason::NoSlot.because(detail));
        };
        Ok(Change::Request(Request {
            id: Id::mint(self.seq() + 1),
            window,
            place: Some(place),
            reference: old.reference.clone(),
            lineage: Some(Lineage::after(old.id, old.lineage)),
        }))
    }

    fn block(&self, wanted: WantedWindow, resource: Option<&str>) -> Result<Change, Refusal> {
        limits::at_most(self.blocks.len() as u64 + 1, limits::BLOCKS as u32, "blocks at a time")?;
        let window = wanted.for_block(&self.definition).map_err(|r| r.at("window"))?;
        let resource = resource.map(|name| self.definition.slots.find_resource(name)).transpose();
        let resource = resource.map_err(|r| r.at("resource"))?;
        Ok(Change::Block(Block { id: Id::mint(self.seq() + 1), window, resource }))
    }
}
