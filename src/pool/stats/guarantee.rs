//! What is proven about a pool.

use serde::Serialize;
use utoipa::ToSchema;

use crate::matching::bounds;
use crate::pool::event::Proof;
use crate::pool::state::Totals;
use crate::pool::{Definition, Policy};

/// The share of the optimum that is proven for this pool.
#[derive(Debug, Clone, Default, PartialEq, Serialize, ToSchema)]
pub struct Guarantee {
    pub basis: Grounds,
    #[schema(required)]
    pub ratio: Option<f64>,
    /// The claim and its conditions, in one sentence.
    pub note: String,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = Basis)]
pub enum Grounds {
    #[default]
    None,
    UniformWindows,
    Ranking,
    Greedy,
    Balance,
}

impl Guarantee {
    pub(super) fn of(pool: &Definition, totals: Totals, sizes: Sizes) -> Self {
        let claim = |basis, ratio, note: &str| Self { basis, ratio, note: note.into() };
        let policy = Some(pool.profile.policy).filter(|_| totals.proof == Proof::Policy);
        match (policy, sizes) {
            _ if totals.proof == Proof::Nothing && totals.format == 1 => claim(
                Grounds::None,
                None,
                "No ratio is proven once anything has been cancelled, rescheduled or blocked.",
            ),
            _ if totals.proof == Proof::Nothing => claim(
                Grounds::None,
                None,
                "No ratio is proven once anything has been cancelled, rescheduled, blocked or withdrawn, a hold \
                 has run out, a visit takes several slots, or an earlier request accepts an added place.",
            ),
            (_, Sizes::NoneYet) => {
                claim(Grounds::None, None, "There are no requests yet, so nothing is claimed.")
            }
            (Some(Policy::Flip), Sizes::All(1)) => claim(
                Grounds::UniformWindows,
                Some(1.0),
                "Every window holds one place, so there is no choice to make and any rule is optimal.",
            ),
            (Some(Policy::Flip), Sizes::All(d @ 2..)) => {
                let ratio = bounds::flip_ratio(d);
                let note = format!(
                    "With windows of {d} places, Flip serves at least {ratio} of the optimum on \
                     average over the coin, provided the windows asked for do not depend on the \
                     rule or on earlier answers; one pool alone can be near 1/2."
                );
                claim(Grounds::UniformWindows, Some(ratio.value()), &note)
            }
            (Some(Policy::Balance), _) => {
                let line = &pool.slots.line;
                let capacities = (0..line.slots()).map(|slot| line.places_of(slot).len() as u32);
                let b = capacities.filter(|&capacity| capacity > 0).min().unwrap_or(1);
                let note = format!(
                    "With a least capacity of {b}, Balance serves at least 1 - 1/(1+1/{b})^{b} of the \
                     optimum in every pool, for any windows and however callers react."
                );
                claim(Grounds::Balance, Some(bounds::balance_ratio(b)), &note)
            }
            (Some(Policy::Ranking), _) => claim(
                Grounds::Ranking,
                Some(bounds::RANKING_RATIO),
                "Ranking serves at least 1 - 1/e of the optimum on average over the seed, \
                 provided the windows asked for and their order do not depend on the seed or on \
                 earlier answers.",
            ),
            _ => claim(
                Grounds::Greedy,
                Some(bounds::GREEDY_RATIO),
                "A request is served whenever its window has a free place, which always gives at \
                 least half of the optimum.",
            ),
        }
    }
}

/// How many usable places the windows seen so far hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sizes {
    NoneYet,
    All(u32),
    Mixed,
}
