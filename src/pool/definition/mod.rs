//! Everything about a pool that is fixed at its creation.

mod assemble;
mod listed;
mod names;
mod schedule;
mod slots;
mod spec;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

pub use assemble::{Assembler, Draft};
pub use slots::Slots;
pub use spec::{Policy, PoolSpec, SlotsSpec};

use super::{LocalTime, Moment, Reason, Refusal, Zone, limits};
use crate::matching::{Rule, Seed};

/// The chance that goes into a new pool.
#[derive(Debug, Clone, Copy)]
pub struct Draw {
    pub heads: bool,
    pub seed: Seed,
}

/// A definition less its slots. Databases and journals hold it as JSON, so a new field needs
/// a default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    pub id: String,
    pub name: Option<String>,
    pub policy: Policy,
    pub rule: Rule,
    pub seed: Seed,
    pub slot_count: u32,
    pub places: u32,
    pub window_length: Option<u32>,
    pub timed: bool,
    pub time_zone: Zone,
    pub allow_past: bool,
    pub created_at: Moment,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Definition {
    pub profile: Profile,
    pub slots: Slots,
}

impl Definition {
    /// Checks a creation body and lays out its slots.
    pub fn new(spec: PoolSpec, draw: Draw, now: Moment) -> Result<Self, Refusal> {
        let id = spec.id.unwrap_or_else(|| Uuid::new_v4().to_string());
        if !is_pool_id(&id) {
            return Err(invalid("an id is 1 to 64 of the characters A-Z a-z 0-9 _ -").at("id"));
        }
        limits::check_text(spec.name.as_deref()).map_err(|r| r.at("name"))?;
        let time_zone = spec.time_zone.unwrap_or(Zone::UTC);
        let capacity = positive(spec.capacity.unwrap_or(1), limits::PLACES, "places")
            .map_err(|r| r.at("capacity"))?;

        let slots = match (spec.slots, spec.schedule) {
            (Some(SlotsSpec::Count(count)), None) => {
                Slots::counted(count, capacity).map_err(|r| r.at("slots"))
            }
            (Some(SlotsSpec::List(list)), None) => {
                listed::lay_out(list, capacity, &time_zone).map_err(|r| r.at("slots"))
            }
            (None, Some(schedule)) => {
                schedule::lay_out(&schedule, capacity, &time_zone).map_err(|r| r.at("schedule"))
            }
            _ => Err(invalid("give exactly one of `slots` and `schedule`").at("slots")),
        }?;

        let slot_count = slots.line().slots();
        let window_length = match spec.window_length {
            Some(length) if !(1..=u64::from(slot_count)).contains(&length) => {
                let detail = format!("must be from 1 to the pool's {slot_count} slots");
                return Err(invalid(detail).at("window_length"));
            }
            length => length.map(|length| length as u32),
        };
        let policy = spec.policy.unwrap_or(Policy::Flip);
        let profile = Profile {
            id,
            name: spec.name,
            policy,
            rule: policy.rule(draw.heads),
            seed: draw.seed,
            slot_count,
            places: slots.line().places(),
            window_length,
            timed: !slots.periods().is_empty(),
            time_zone,
            allow_past: spec.allow_past.unwrap_or(false),
            created_at: now,
        };
        Ok(Self { profile, slots })
    }

    /// Whether both were asked for alike, whatever chance and the clock added.
    pub fn has_terms_of(&self, other: &Self) -> bool {
        let Profile { rule, seed, created_at, .. } = self.profile;
        self.slots == other.slots
            && self.profile == Profile { rule, seed, created_at, ..other.profile.clone() }
    }

    /// A timed slot's start and end, in the pool's zone.
    pub fn times(&self, slot: u32) -> Option<(LocalTime, LocalTime)> {
        let zone = &self.profile.time_zone;
        self.slots.period(slot).map(|period| (zone.show(period.start), zone.show(period.end)))
    }

    /// The first slot that may still be given at `now`; the slot count if there is none.
    pub fn first_open_slot(&self, now: Moment) -> u32 {
        if self.profile.allow_past {
            return 0;
        }
        self.slots.periods().partition_point(|period| period.start <= now) as u32
    }
}

pub fn is_pool_id(id: &str) -> bool {
    (1..=64).contains(&id.len())
        && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

fn invalid(detail: impl Into<String>) -> Refusal {
    Reason::InvalidField.because(detail)
}

fn positive(count: u64, most: u32, what: &str) -> Result<u32, Refusal> {
    if count == 0 {
        return Err(invalid("must be at least 1"));
    }
    limits::at_most(count, most, what)
}
