//! Blocking and adding slots, and changing a pool's settings.

use std::sync::Arc;

use super::Decision;
use crate::matching::PlaceSet;
use crate::pool::choice::{Accepted, Chooser};
use crate::pool::event::Proof;
use crate::pool::{
    Addition, At, Block, Change, Id, Moment, Pool, Reason, Refusal, SettingsSpec, WantedSlots,
    WantedWindow, limits,
};
use crate::work;

impl Decision<'_> {
    pub(super) fn block(
        &mut self,
        wanted: WantedWindow,
        resource: Option<&str>,
    ) -> Result<(), Refusal> {
        let pool = &self.pool.definition;
        let (indexes, times) = wanted.for_block(pool).at("window")?;
        let resource = pool.slots.find_optional_resource(resource)?;
        let block = Block { id: Id::mint(self.pool.seq() + 1), indexes, times, resource };
        self.pool.check_block_limit(block, self.now)?;
        self.record(Change::Block(block))
    }

    pub(super) fn add_slots(&mut self, wanted: &WantedSlots) -> Result<(), Refusal> {
        let Some(addition) = self.pool.addition_for(wanted, self.now)?.map(Arc::new) else {
            return Ok(());
        };
        let recorded = self.pool.ends_guarantee(&addition).and_then(|ends_guarantee| {
            self.record(Change::AddSlots { addition: Arc::clone(&addition), ends_guarantee })
        });
        recorded.map_err(|refusal| self.pool.explain(refusal, &addition))?;
        self.pool.prepare();
        Ok(())
    }

    pub(super) fn change_settings(&mut self, spec: &SettingsSpec) -> Result<(), Refusal> {
        let Some(settings) = self.pool.definition.profile.changed_by(spec.clone())? else {
            return Ok(());
        };
        self.record(Change::Settings(settings))?;
        self.pool.prepare();
        Ok(())
    }
}

impl Pool {
    pub fn block_in_force(&self, id: Id) -> Result<Block, Refusal> {
        let block = self.blocks.get(&id.seq()).filter(|block| block.id == id);
        block.copied().ok_or_else(|| Reason::NotFound.because("the pool has no such block"))
    }

    pub(in crate::pool) fn check_block_limit(
        &self,
        new: Block,
        now: Moment,
    ) -> Result<(), Refusal> {
        let counts = |block: &Block| {
            block.period(&self.definition.slots).is_none_or(|period| period.end > now)
        };
        if self.blocks.len() < limits::BLOCKS || !counts(&new) {
            return Ok(());
        }
        let count = self.blocks.values().filter(|block| counts(block)).count() as u64;
        work::spend(self.blocks.len());
        limits::at_most(count + 1, limits::BLOCKS as u32, "blocks that have not ended").map(drop)
    }

    /// Whether a ratio is proven so far, and a request made so far accepts a place of `addition`.
    pub(in crate::pool) fn ends_guarantee(&self, addition: &Addition) -> Result<bool, Refusal> {
        let first_end = addition.slots.period(0).map(|period| period.end);
        if self.totals.proof == Proof::Nothing
            || !addition.only_adds()
            || first_end > self.totals.horizon
        {
            return Ok(false);
        }
        let mut grown = (*self.definition).clone();
        grown.grow(addition, self.merge(addition)?);
        let slots = &grown.slots;
        let is_added = |place| slots.place_id(place).0 >= self.definition.profile.places;
        let added = Chooser::plain(PlaceSet::from_fn(grown.profile.places, is_added));
        let mut requests =
            self.ledger.live(0).rev().filter(|(_, request)| request.span().end(slots) >= first_end);
        Ok(requests.any(|(_, request)| {
            added
                .pick(slots, &Accepted::any_one_place(request.span(), request.terms(), slots))
                .is_some()
        }))
    }
}
