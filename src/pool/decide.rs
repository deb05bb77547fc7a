//! Turns a command into events.

use std::ops::Range;

use super::event::{KeyUse, Lineage};
use super::{
    Block, Change, Command, Event, Id, Idempotency, Moment, Pool, Reason, Refusal, Request,
    WantedRequest, WantedWindow, limits,
};
use crate::matching::Window;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outcome {
    /// These events now count in the pool. Store them, or revert them, before anyone looks.
    /// There are none if the command had nothing left to do.
    Recorded(Vec<Event>),
    /// The key was seen before, and made the requests at these `seq`s.
    Replayed(Range<u32>),
}

impl Outcome {
    pub fn events(&self) -> &[Event] {
        match self {
            Self::Recorded(events) => events,
            Self::Replayed(_) => &[],
        }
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
        if matches!(command, Command::Cancel(id) if !self.is_live(*id)) {
            return Ok(Outcome::Recorded(Vec::new()));
        }
        let weight = command.weight();
        if !matches!(command, Command::Cancel(_) | Command::Unblock(_)) {
            self.check_growth(weight, limits)?;
        }
        let key_use = call.map(|call| KeyUse { call, events: weight as u32 });

        let change = match command {
            Command::Batch(entries) => return self.batch(entries, key_use, now),
            Command::Book(entry) => self.book(self.window(entry.wanted, now)?, entry),
            Command::Reschedule { old, wanted, .. } => self.reschedule(old, *wanted, now)?,
            Command::Cancel(id) => Change::Cancel(*id),
            Command::Block { wanted, resource } => self.block(*wanted, resource.as_deref())?,
            Command::Unblock(id) => Change::Unblock(self.block_in_force(*id)?),
        };
        Ok(Outcome::Recorded(vec![self.record(change, key_use, now)]))
    }

    fn check_growth(&self, events: usize, limits: GrowthLimits) -> Result<(), Refusal> {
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

    fn record(&mut self, change: Change, key_use: Option<KeyUse>, at: Moment) -> Event {
        let event = Event { seq: self.seq() + 1, at, change, key_use };
        self.enact(&event);
        event
    }

    fn window(&self, wanted: WantedWindow, now: Moment) -> Result<Window, Refusal> {
        wanted.for_request(&self.definition, now).map_err(|r| r.at("window"))
    }

    fn is_live(&self, id: Id) -> bool {
        self.ledger.request(id.seq()).is_some_and(super::RequestState::is_live)
    }

    fn book(&self, window: Window, entry: &WantedRequest) -> Change {
        Change::Request(Request {
            id: Id::mint(self.seq() + 1),
            window,
            place: self.choose(window, None),
            reference: entry.reference.clone(),
            lineage: None,
        })
    }

    fn batch(
        &mut self,
        entries: &[WantedRequest],
        mut key_use: Option<KeyUse>,
        now: Moment,
    ) -> Result<Outcome, Refusal> {
        let windows = entries.iter().enumerate().map(|(index, entry)| {
            self.window(entry.wanted, now).map_err(|r| r.at(index).at("requests"))
        });
        let windows = windows.collect::<Result<Vec<_>, _>>()?;
        let events = windows.into_iter().zip(entries).map(|(window, entry)| {
            let change = self.book(window, entry);
            self.record(change, key_use.take(), now)
        });
        Ok(Outcome::Recorded(events.collect()))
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
