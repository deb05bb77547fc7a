//! Decides a journal's events again, with the code that decided them the first time.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::record::{Body, Decision, Record, Seat};
use crate::matching::Window;
use crate::pool::event::{KeyUse, Lineage};
use crate::pool::{
    Block, Change, Definition, Event, Id, Inconsistent, Moment, Pool, Request, limits,
};

pub struct Audit {
    pool: Pool,
    /// The id of each request, by `seq` from 1.
    ids: Vec<Option<Id>>,
    lineages: HashMap<u32, Lineage>,
    /// The `seq`s that the latest idempotency key stands for.
    keyed: Range<u32>,
}

impl Audit {
    pub fn new(definition: Arc<Definition>) -> Self {
        Self { pool: Pool::new(definition), ids: Vec::new(), lineages: HashMap::new(), keyed: 0..0 }
    }

    pub const fn pool(&self) -> &Pool {
        &self.pool
    }

    /// Checks the next record, and gives the event that it stands for.
    pub fn next(&mut self, record: Record) -> Result<Event, Inconsistent> {
        let Record { seq, at, body, idempotency } = record;
        self.pool.expect_seq(seq)?;
        let key_use = idempotency.flatten().map(KeyUse::from);
        if key_use.is_some_and(|key_use| !(1..=limits::BATCH as u32).contains(&key_use.events)) {
            let why = "has an idempotency key for an impossible number of requests".into();
            return Err(Inconsistent { seq, why });
        }
        let change = self.redecide(body, at).map_err(|why| Inconsistent { seq, why })?;
        let event = Event { seq, at, change, key_use };
        self.pool.apply(&event)?;

        let request = event.request();
        if self.keyed.contains(&seq) && key_use.is_some() {
            return Err(Inconsistent { seq, why: "interrupts a batch".into() });
        }
        if let Some(key_use) = key_use {
            self.keyed = seq..seq + key_use.events;
        }
        self.ids.push(request.map(|request| request.id));
        self.lineages.extend(request.and_then(|request| Some((seq, request.lineage?))));
        Ok(event)
    }

    /// Checks that the journal did not end before the `promised` number of events.
    pub fn finish(&self, promised: u32) -> Result<(), Inconsistent> {
        let expected = promised.max(self.keyed.end.saturating_sub(1));
        if self.pool.seq() >= expected {
            return Ok(());
        }
        let why = format!("is missing: the journal ends, but should run to event {expected}");
        Err(Inconsistent { seq: self.pool.seq() + 1, why })
    }

    fn redecide(&self, body: Body, at: Moment) -> Result<Change, String> {
        let slots = &self.pool.definition().slots;
        Ok(match body {
            Body::Request(decision) => Change::Request(self.request(decision, None, at)?),
            Body::Reschedule { replaces, decision } => {
                if decision.slot.is_none() {
                    return Err("is a reschedule that gives no place".into());
                }
                let earlier = self.lineages.get(&self.known(replaces)?.seq()).copied();
                Change::Request(self.request(
                    decision,
                    Some(Lineage::after(replaces, earlier)),
                    at,
                )?)
            }
            Body::Cancel { request } => Change::Cancel(self.known(request)?),
            Body::Block { id, window, resource } => {
                let resource = resource.map(|name| slots.find_resource(&name)).transpose();
                let resource = resource.map_err(|_| "blocks a resource that the pool lacks")?;
                Change::Block(Block { id, window, resource })
            }
            Body::Unblock { block } => Change::Unblock(
                self.pool.block_in_force(block).map_err(|_| "lifts no block in force")?,
            ),
        })
    }

    fn known(&self, id: Id) -> Result<Id, &'static str> {
        let recorded = id.seq().checked_sub(1).and_then(|index| *self.ids.get(index as usize)?);
        recorded.filter(|&known| known == id).ok_or("names a request that was never made")
    }

    fn request(
        &self,
        decision: Decision,
        lineage: Option<Lineage>,
        at: Moment,
    ) -> Result<Request, String> {
        let Decision { id, window, slot, reference } = decision;
        self.check_window(window, at)?;
        limits::check_text(reference.as_deref())
            .map_err(|r| format!("has a bad reference: {r}"))?;
        let place = self.pool.choose(window, lineage.map(|lineage| lineage.replaces));
        let decided = place.map(|place| Seat::of(place, &self.pool.definition().slots));
        if decided != slot {
            let [journal, rule] = [slot, decided].map(|seat| match seat {
                Some(Seat { index, seat }) => format!("slot {index}, seat {seat}"),
                None => "no place".into(),
            });
            return Err(format!("differs: the journal gives {journal}, but the rule gives {rule}"));
        }
        Ok(Request { id, window, place, reference, lineage })
    }

    fn check_window(&self, window: Window, at: Moment) -> Result<(), &'static str> {
        let definition = self.pool.definition();
        let first_open = definition.first_open_slot(at);
        if !definition.slots.line().contains(window) {
            return Err("has a window outside the pool");
        }
        if window.first < first_open {
            return Err("has a window with a slot that had already started");
        }
        let may_be_cut = first_open > 0 && window.first == first_open;
        match definition.profile.window_length {
            Some(length) if window.length() > length || window.length() < length && !may_be_cut => {
                Err("has a window of another length than the pool's window_length")
            }
            _ => Ok(()),
        }
    }
}
