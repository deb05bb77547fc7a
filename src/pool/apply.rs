//! Whether an event fits a pool, and what it does to it.

use super::{Change, Event, Id, Pool, RequestState, limits};

/// An event that cannot follow the ones before it.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("event {seq} {why}")]
pub struct Inconsistent {
    pub seq: u32,
    pub why: String,
}

impl Pool {
    /// Folds in an event from a journal. One that does not fit changes nothing.
    pub fn apply(&mut self, event: &Event) -> Result<(), Inconsistent> {
        self.expect_seq(event.seq)?;
        self.check(event).map_err(|why| Inconsistent { seq: event.seq, why: why.into() })?;
        self.enact(event);
        self.commit();
        Ok(())
    }

    pub(super) fn expect_seq(&self, found: u32) -> Result<(), Inconsistent> {
        let seq = self.seq() + 1;
        if found == seq {
            return Ok(());
        }
        Err(Inconsistent { seq, why: format!("is missing: event {found} stands in its place") })
    }

    fn check(&self, event: &Event) -> Result<(), &'static str> {
        require(event.seq <= limits::SEQ, "is beyond the limit on events")?;
        let reused = event.key_use.is_some_and(|r| self.keys.contains_key(&r.call.key));
        require(!reused, "uses an idempotency key a second time")?;
        let slots = &self.definition.slots;
        let new = |id: Id, window| {
            require(id.seq() == event.seq, "has the id of another event")?;
            require(slots.line().contains(window), "has a window outside the pool")
        };
        match &event.change {
            Change::Request(request) => {
                new(request.id, request.window)?;
                let given_up = match request.lineage {
                    Some(lineage) => self.live_place(lineage.replaces)?,
                    None => None,
                };
                let available = request.place.is_none_or(|place| {
                    slots.line().places_in(request.window).contains(&place)
                        && (self.places.vacancies().free().contains(place)
                            || given_up == Some(place) && !self.places.is_blocked(place))
                });
                require(available, "gives a place that is not free in its window")
            }
            Change::Cancel(id) => self.live_place(*id).map(drop),
            Change::Block(block) => {
                require(self.blocks.len() < limits::BLOCKS, "is beyond the limit on blocks")?;
                new(block.id, block.window)
            }
            Change::Unblock(block) => {
                require(self.blocks.get(&block.id.seq()) == Some(block), "lifts no block in force")
            }
        }
    }

    fn live_place(&self, id: Id) -> Result<Option<u32>, &'static str> {
        let request = self.ledger.request(id.seq()).filter(|request| request.is_live());
        Ok(request.ok_or("ends a request that is not live")?.place())
    }

    /// Carries out an event that is known to fit.
    pub(super) fn enact(&mut self, event: &Event) {
        match &event.change {
            Change::Request(request) => {
                if let Some(lineage) = request.lineage {
                    self.update_request(lineage.replaces.seq(), |old| old.end(event.seq));
                }
            }
            Change::Cancel(id) => self.update_request(id.seq(), |request| request.end(event.seq)),
            Change::Block(block) => self.set_block(*block, true),
            Change::Unblock(block) => self.set_block(*block, false),
        }
        self.push_event(event.request().map(RequestState::new), event.change.meaning().revises);
        if let Some(key_use) = event.key_use {
            self.use_key(key_use, event.seq);
        }
    }
}

const fn require(holds: bool, otherwise: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(otherwise) }
}
