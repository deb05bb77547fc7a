//! How a pool is doing against hindsight, and what is proven about it.

use std::sync::Arc;

use serde::Serialize;
use utoipa::ToSchema;

use super::{Definition, Ledger, Policy, Pool, Status};
use crate::matching::{Bottleneck, Hindsight, PlaceSet, Rule, Vacancies, Window, bounds};

/// A pool as of one `seq`.
#[derive(Debug, Clone)]
pub struct Snapshot {
    pub definition: Arc<Definition>,
    pub ledger: Ledger,
    /// Places bookable at the time of the snapshot.
    pub free: u32,
    pub(super) usable: Arc<PlaceSet>,
    pub(super) revisions: u32,
}

/// The statistics that depend on the journal alone.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Figures {
    pub seq: u32,
    pub assigned: u32,
    pub unmatched: u32,
    pub cancelled: u32,
    pub optimum: u32,
    pub policies: Policies,
    pub worst_order: Option<WorstOrder>,
    pub guarantee: Guarantee,
}

impl Figures {
    pub const fn requests(&self) -> u32 {
        self.assigned + self.unmatched + self.cancelled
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
}

/// What each rule serves of the live requests in its worst arrival order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
pub struct WorstOrder {
    pub up: u32,
    pub down: u32,
}

/// The share of the optimum that is proven for this pool.
#[derive(Debug, Clone, Default, PartialEq, Serialize, ToSchema)]
pub struct Guarantee {
    pub basis: Basis,
    #[schema(required)]
    pub ratio: Option<f64>,
    /// The claim and its conditions, in one sentence.
    pub note: String,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    #[default]
    None,
    UniformWindows,
    Ranking,
    Greedy,
}

impl Guarantee {
    fn of(policy: Policy, revised: bool, sizes: Sizes) -> Self {
        let claim = |basis, ratio, note: &str| Self { basis, ratio, note: note.into() };
        match (policy, sizes) {
            _ if revised => claim(
                Basis::None,
                None,
                "No ratio is proven once anything has been cancelled, rescheduled or blocked.",
            ),
            (_, Sizes::NoneYet) => {
                claim(Basis::None, None, "There are no requests yet, so nothing is claimed.")
            }
            (Policy::Flip, Sizes::All(1)) => claim(
                Basis::UniformWindows,
                Some(1.0),
                "Every window holds one place, so there is no choice to make and any rule is optimal.",
            ),
            (Policy::Flip, Sizes::All(d @ 2..)) => {
                let ratio = bounds::flip_ratio(d);
                let note = format!(
                    "With windows of {d} places, Flip serves at least {ratio} of the optimum on \
                     average over the coin, provided the windows asked for do not depend on the \
                     rule or on earlier answers; one pool alone can be near 1/2."
                );
                claim(Basis::UniformWindows, Some(ratio.value()), &note)
            }
            (Policy::Ranking, _) => claim(
                Basis::Ranking,
                Some(bounds::RANKING_RATIO),
                "Ranking serves at least 1 - 1/e of the optimum on average over the seed, \
                 provided the windows asked for and their order do not depend on the seed or on \
                 earlier answers.",
            ),
            _ => claim(
                Basis::Greedy,
                Some(bounds::GREEDY_RATIO),
                "A request is served whenever its window has a free place, which always gives at \
                 least half of the optimum.",
            ),
        }
    }
}

/// How many usable places the windows seen so far hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Sizes {
    NoneYet,
    All(u32),
    Mixed,
}

/// Statistics that follow one pool. While only new requests arrive, it carries on from where
/// it was; after a cancel, reschedule or block it starts again.
#[derive(Debug)]
pub struct Analysis {
    snapshot: Snapshot,
    /// Up, down and Ranking, as if each had been in charge.
    rivals: [Vacancies; 3],
    hindsight: Hindsight,
    sizes: Sizes,
    figures: Figures,
    bottlenecks: Option<Vec<Bottleneck>>,
}

impl Analysis {
    pub fn new(snapshot: Snapshot) -> Self {
        let profile = &snapshot.definition.profile;
        let rivals = [Rule::Up, Rule::Down, Rule::Ranking].map(|rule| {
            Vacancies::new(rule, profile.seed, profile.places, PlaceSet::clone(&snapshot.usable))
        });
        let mut analysis = Self {
            snapshot,
            rivals,
            hindsight: Hindsight::default(),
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
        if snapshot.revisions != self.snapshot.revisions {
            drop(self);
            return Self::new(snapshot);
        }
        self.snapshot = snapshot;
        if self.snapshot.ledger.seq() != self.figures.seq {
            self.absorb();
        }
        self
    }

    pub const fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    pub const fn figures(&self) -> &Figures {
        &self.figures
    }

    pub fn bottlenecks(&mut self) -> &[Bottleneck] {
        let Snapshot { definition, usable, .. } = &self.snapshot;
        self.bottlenecks
            .get_or_insert_with(|| self.hindsight.bottlenecks(definition.slots.line(), usable))
    }

    /// What an analysis of `pool` takes at most, with the snapshot that it keeps.
    pub fn heap_bytes_for(pool: &Pool) -> usize {
        let Definition { profile, slots } = &**pool.definition();
        let per_event = Ledger::BYTES_PER_EVENT + 2 * size_of::<Window>();
        slots.heap_bytes()
            + 5 * profile.places as usize
            + 4 * profile.slot_count as usize
            + per_event * pool.seq() as usize
    }

    /// Takes in the events that `figures` does not cover yet.
    fn absorb(&mut self) {
        let Snapshot { definition, ledger, usable, revisions, .. } = &self.snapshot;
        let (line, figures) = (definition.slots.line(), &mut self.figures);
        let after = std::mem::replace(&mut figures.seq, ledger.seq());

        let count_usable = usable.counter();
        for (_, request) in ledger.requests(after + 1..=ledger.seq()) {
            match request.status() {
                Status::Assigned => figures.assigned += 1,
                Status::Unmatched => figures.unmatched += 1,
                Status::Cancelled => figures.cancelled += 1,
            }
            if request.is_live() {
                let size = Sizes::All(count_usable(line.places_in(request.window)));
                let alike = self.sizes == size || self.sizes == Sizes::NoneYet;
                self.sizes = if alike { size } else { Sizes::Mixed };
            }
        }

        let Policies { up, down, flip, ranking } = &mut figures.policies;
        for (rival, served) in self.rivals.iter_mut().zip([&mut *up, &mut *down, ranking]) {
            *served += rival.serve(line, ledger.live_windows(after));
        }
        *flip = f64::from(*up + *down) / 2.0;

        self.hindsight.extend(ledger.live_windows(after));
        self.bottlenecks = None;
        figures.optimum = self.hindsight.optimum(line, usable);
        figures.worst_order = (self.sizes != Sizes::Mixed).then(|| {
            let (up, down) = self.hindsight.worst_orders(line, usable);
            WorstOrder { up, down }
        });
        figures.guarantee = Guarantee::of(definition.profile.policy, *revisions > 0, self.sizes);
    }
}
