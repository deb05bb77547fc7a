//! How a pool is doing against hindsight, and what is proven about it.

mod guarantee;
mod rivals;

use std::sync::Arc;

pub use guarantee::Guarantee;
pub use rivals::WithRoom;
use serde::Serialize;
use utoipa::ToSchema;

use self::guarantee::Sizes;
use super::choice::{Accepted, Chooser};
use super::event::Proof;
use super::state::Totals;
use super::{Definition, Ledger, Moment, Policy, Pool, Status};
use crate::matching::{Bottleneck, Hindsight, PlaceSet, Rule, Window};

const RIVALS: [Rule; 4] = [Rule::Up, Rule::Down, Rule::Ranking, Rule::Balance];

/// What statistics need of a pool, in a form that later events do not disturb.
#[derive(Debug, Clone)]
pub struct Snapshot {
    pub definition: Arc<Definition>,
    pub ledger: Ledger,
    /// Places bookable at the time of the snapshot.
    pub free: u32,
    pub(super) usable: Arc<PlaceSet>,
    pub(super) totals: Totals,
}

impl Snapshot {
    pub fn of(pool: &Pool, now: Moment) -> Self {
        let line = &pool.definition.slots.line;
        let open = line.places_before(pool.first_open_slot(now))..line.places();
        Self {
            definition: Arc::clone(&pool.definition),
            ledger: pool.ledger.clone(),
            usable: Arc::clone(pool.places.usable()),
            totals: pool.totals,
            free: pool.places.free().count_in(open),
        }
    }
}

/// The statistics that do not depend on how the coin fell.
#[derive(Debug, Clone, Default, PartialEq, Serialize, ToSchema)]
#[schema(as = Hindsight)]
pub struct Figures {
    /// The figures are exact as of this event.
    pub seq: u32,
    pub policy: Policy,
    /// The pool's total.
    pub places: u32,
    /// `assigned` + `unmatched` + `cancelled`.
    pub requests: u32,
    #[serde(skip)]
    pub assigned: u32,
    #[serde(skip)]
    pub unmatched: u32,
    pub cancelled: u32,
    /// The most live requests that could be served on the usable places: those not blocked,
    /// or blocked and still taken.
    pub optimum: u32,
    pub policies: Policies,
    /// Null unless all windows hold the same number of usable places.
    #[schema(required)]
    pub worst_order: Option<WorstOrder>,
    pub guarantee: Guarantee,
    /// False while a visit of several slots is live. Those are counted where they stand.
    pub optimum_is_exact: bool,
    /// How many of `assigned` are holds.
    pub pending: u32,
    /// How many of `unmatched` are waiting.
    pub waiting: u32,
    /// How many of `cancelled` are holds that ran out.
    pub expired: u32,
}

impl Figures {
    fn count(&mut self, status: Status) {
        self.requests += 1;
        *match status {
            Status::Assigned | Status::Pending => &mut self.assigned,
            Status::Unmatched | Status::Waiting => &mut self.unmatched,
            Status::Cancelled | Status::Expired => &mut self.cancelled,
        } += 1;
        self.pending += u32::from(status == Status::Pending);
        self.waiting += u32::from(status == Status::Waiting);
        self.expired += u32::from(status == Status::Expired);
    }
}

/// What each policy would have served of the live requests, in their order, on the usable places.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, ToSchema)]
pub struct Policies {
    pub up: u32,
    pub down: u32,
    /// The mean of `up` and `down`.
    pub flip: f64,
    /// One draw, from the pool's seed.
    pub ranking: u32,
    pub balance: u32,
}

/// What each rule serves of the live requests in its worst arrival order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
pub struct WorstOrder {
    pub up: u32,
    pub down: u32,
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
    pub figures: Figures,
    bottlenecks: Option<Vec<Bottleneck>>,
}

impl Analysis {
    pub fn new(snapshot: Snapshot) -> Self {
        let visits = snapshot.long_visits();
        let pool = &snapshot.definition;
        let rival = |rule| {
            (Chooser::new(rule, pool.profile.seed, pool, visits.leave.clone()), visits.served)
        };
        let mut analysis = Self {
            rivals: RIVALS.map(rival),
            snapshot,
            visits,
            hindsight: Hindsight::default(),
            is_convex: true,
            sizes: Sizes::NoneYet,
            figures: Figures::default(),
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
            + 2 * size_of::<Window>() * pool.seq() as usize
    }

    /// Takes in the events that `figures` does not cover yet.
    fn absorb(&mut self) {
        let Snapshot { definition, ledger, usable, totals, .. } = &self.snapshot;
        let slots = &definition.slots;
        let line = &definition.slots.line;
        let figures = &mut self.figures;
        (figures.policy, figures.places) = (definition.profile.policy, definition.profile.places);
        let after = std::mem::replace(&mut figures.seq, ledger.seq());
        ledger
            .requests(after + 1..=ledger.seq())
            .for_each(|(_, request)| figures.count(request.status));

        let count_usable = usable.counter();
        self.hindsight.reserve(ledger.live(after).count());
        self.hindsight.extend(ledger.live(after).filter_map(|(_, request)| {
            let accepted = Accepted::of(request, slots);
            if accepted.long_visit().is_none() {
                for (rival, served) in &mut self.rivals {
                    *served += u32::from(rival.take(slots, &accepted).is_some());
                }
            }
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
            Policies { up, down, flip: f64::from(up + down) / 2.0, ranking, balance };
        figures.optimum = if self.is_convex {
            self.hindsight.optimum(line, usable)
        } else {
            self.snapshot.optimum(&self.visits)
        };
        figures.optimum_is_exact = self.visits.live == 0;
        figures.worst_order = (self.sizes != Sizes::Mixed).then(|| {
            let (up, down) = self.hindsight.worst_orders(line, usable);
            WorstOrder { up, down }
        });
        let proof = if self.visits.live > 0 { Proof::Nothing } else { totals.proof };
        figures.guarantee = Guarantee::of(definition, Totals { proof, ..*totals }, self.sizes);
    }
}
