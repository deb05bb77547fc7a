//! How a pool is doing against hindsight, and what is proven about it.

mod bounds;
mod figures;
mod guarantee;
mod rivals;
mod snapshot;
#[cfg(test)]
mod tests;

pub use figures::Figures;
use figures::{Policies, WorstOrder};
pub use guarantee::Guarantee;
pub use rivals::Served;
pub use snapshot::Snapshot;

use self::guarantee::Sizes;
use super::choice::{Accepted, Chooser};
use super::event::Proof;
use super::state::Totals;
use super::{Definition, Pool};
use crate::matching::{Bottleneck, Hindsight, Rule, Window};

const RIVALS: [Rule; 4] = [Rule::Up, Rule::Down, Rule::Ranking, Rule::Balance];

pub const fn minutes(micros: i128) -> u64 {
    (micros.unsigned_abs() / 60_000_000) as u64
}

/// Statistics that follow one pool. While only new requests arrive, it carries on from where
/// it was; after any event that revises an earlier one, it starts again.
#[derive(Debug)]
pub struct Analysis {
    pub snapshot: Snapshot,
    visits: rivals::LongVisits,
    /// Each rule as if it had been in charge, with how many it would have served.
    rivals: [(Chooser, u32); RIVALS.len()],
    /// Of each live request, from its first slot to its last.
    hindsight: Hindsight,
    /// Whether those are just what the requests accept, as in the paper.
    is_convex: bool,
    sizes: Sizes,
    taken_micros: i128,
    pub figures: Figures,
    bottlenecks: Option<Vec<Bottleneck>>,
}

impl Analysis {
    pub fn new(snapshot: Snapshot) -> Self {
        let visits = snapshot.long_visits();
        let pool = &snapshot.definition;
        let policies_are_exact = visits.choices <= snapshot.most_choices;
        let (places, served) = if policies_are_exact {
            (&*snapshot.usable, 0)
        } else {
            (&visits.leave, visits.served)
        };
        let rival = |rule| (Chooser::new(rule, pool.profile.seed, pool, places.clone()), served);
        let mut analysis = Self {
            rivals: RIVALS.map(rival),
            snapshot,
            visits,
            hindsight: Hindsight::default(),
            is_convex: true,
            sizes: Sizes::NoneYet,
            taken_micros: 0,
            figures: Figures { policies_are_exact, ..Figures::default() },
            bottlenecks: None,
        };
        analysis.absorb();
        analysis
    }

    /// Moves on to a later snapshot of the same pool.
    #[must_use]
    pub fn advance(mut self, snapshot: Snapshot) -> Self {
        if snapshot.totals.revisions != self.snapshot.totals.revisions {
            drop(self);
            return Self::new(snapshot);
        }
        self.snapshot = snapshot;
        if self.snapshot.ledger.seq() != self.figures.seq {
            self.absorb();
        }
        self
    }

    /// Adds `learn` to the policies, which takes about as long as the others together. `first_open`
    /// is as for [`Snapshot::serve`].
    pub fn run_learn(&mut self, first_open: impl Fn(u32) -> u32) {
        if self.figures.policies_are_exact {
            let served = self
                .snapshot
                .serve(Rule::Learn, self.snapshot.definition.profile.seed, 0, first_open)
                .requests;
            self.figures.policies.learn = Some(served);
            self.figures.raise_optimum(served);
        }
    }

    /// By position, in order.
    pub fn bottlenecks(&mut self) -> &[Bottleneck] {
        let Snapshot { definition, usable, .. } = &self.snapshot;
        self.bottlenecks
            .get_or_insert_with(|| self.hindsight.bottlenecks(&definition.slots.line, usable))
    }

    /// What an analysis of `pool` takes at most, with the snapshot that it keeps.
    pub fn heap_bytes_for(pool: &Pool) -> usize {
        let Definition { profile, slots, .. } = &**pool.definition();
        let per_place = match pool.totals.format {
            1 => 6,
            _ if pool.totals.has_minutes => 32 + super::room::Board::BYTES_PER_PLACE,
            _ => 28,
        };
        slots.heap_bytes()
            + per_place * profile.places as usize
            + 10 * profile.slot_count as usize
            + pool.ledger().heap_bytes()
            + (if pool.totals.has_minutes { 64 } else { 2 * size_of::<Window>() })
                * pool.seq() as usize
    }

    /// Takes in the events that `figures` does not cover yet.
    fn absorb(&mut self) {
        let Snapshot { definition, ledger, usable, totals, .. } = &self.snapshot;
        let slots = &definition.slots;
        let line = &definition.slots.line;
        let figures = &mut self.figures;
        (figures.policy, figures.places) = (
            definition.profile.policy,
            self.snapshot.places.len() as u32 - slots.count_withdrawn(self.snapshot.places.clone()),
        );
        let after = std::mem::replace(&mut figures.seq, ledger.seq());
        ledger
            .requests(after + 1..=ledger.seq())
            .for_each(|(_, request)| figures.count(request.status));

        let count_usable = usable.counter();
        self.hindsight.reserve(ledger.live(after).count());
        self.hindsight.extend(ledger.live(after).filter_map(|(_, request)| {
            let accepted = Accepted::of(request, slots);
            if figures.policies_are_exact || accepted.long_visit().is_none() {
                for (rival, served) in &mut self.rivals {
                    *served += u32::from(rival.take(slots, &accepted).is_some());
                }
            }
            let periods = request.taken_places().filter_map(|id| slots.period(slots.slot_of(id)));
            self.taken_micros += periods.map(|period| i128::from(period.micros())).sum::<i128>();
            let hull = accepted.hull()?;
            let size = Sizes::All(count_usable(line.places_in(hull)));
            let is_plain = accepted.is_one_range() && accepted.prefer.is_none();
            let is_alike = is_plain && (self.sizes == size || self.sizes == Sizes::NoneYet);
            self.sizes = if is_alike { size } else { Sizes::Mixed };
            self.is_convex &= accepted.is_one_range();
            Some(hull)
        }));
        self.bottlenecks = None;

        let [up, down, ranking, balance] = self.rivals.each_ref().map(|&(_, served)| served);
        figures.policies =
            Policies { up, down, flip: f64::from(up + down) / 2.0, ranking, balance, learn: None };
        // A longer visit is never one range, so a convex pool has no use for these.
        let wishes = if self.is_convex { Vec::new() } else { self.snapshot.by_end() };
        figures.optimum = if self.is_convex {
            self.hindsight.optimum(line, usable)
        } else {
            self.snapshot.best_around(&self.visits, &wishes)
        };
        let bounds = if self.visits.live == 0 {
            let best = figures.optimum;
            bounds::Bounds { requests: best, more: best - figures.assigned, places: best.into() }
        } else {
            let bounds = self.snapshot.bounds(&wishes);
            figures.optimum = figures.optimum.max(self.snapshot.best_greedy(wishes));
            bounds
        };
        figures.more_at_most = bounds.more;
        figures.optimum_at_most = bounds.requests;
        figures.raise_optimum(up.max(down).max(ranking).max(balance));
        figures.minutes = definition.profile.timed.then(|| minutes(self.taken_micros));
        figures.minutes_at_most =
            definition.profile.timed.then(|| self.snapshot.most_minutes(bounds.places));
        figures.worst_order = (self.sizes != Sizes::Mixed).then(|| {
            let (up, down) = self.hindsight.worst_orders(line, usable);
            WorstOrder { up, down }
        });
        let proof = if self.visits.live > 0 { Proof::Nothing } else { totals.proof };
        figures.guarantee = Guarantee::of(definition, Totals { proof, ..*totals }, self.sizes);
    }
}
