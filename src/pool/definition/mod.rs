//! A pool's slots and settings: all about it but its requests and blocks.

mod addition;
mod assemble;
mod listed;
mod names;
mod numbering;
mod schedule;
mod settings;
mod slots;
mod spec;
#[cfg(test)]
mod tests;
mod withdrawal;

use std::ops::Range;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

pub use addition::{Addition, Merged};
pub use assemble::{Assembler, Draft};
pub use settings::Settings;
pub use slots::Slots;
pub use spec::{MoreSlots, NewHours, Policy, PoolSpec, SettingsSpec, SlotsSpec};
pub use withdrawal::{Dates, WantedSlots};

use super::{At, LocalTime, Moment, Reason, Refusal, TimeSpec, Zone, invalid, limits};
use crate::matching::{Rule, Seed};

/// The chance that goes into a new pool.
#[derive(Debug, Clone, Copy)]
pub struct Draw {
    pub heads: bool,
    pub seed: Seed,
}

/// A definition less its slots. Exported journals hold it as JSON, so a new field needs a default.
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub notice_minutes: Option<u32>,
    /// How many of `places` are withdrawn. None is in a pool as it was created.
    #[serde(skip)]
    pub withdrawn: u32,
}

impl Profile {
    /// The oldest version of the formats that can hold a pool created like this.
    pub fn format(&self) -> u32 {
        self.policy.format().max(1 + u32::from(self.notice_minutes.is_some()))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Definition {
    pub profile: Profile,
    pub slots: Slots,
    /// How many places it was created with. Ranking keeps their order.
    original_places: u32,
}

impl Definition {
    pub const fn as_created(profile: Profile, slots: Slots) -> Self {
        Self { original_places: profile.places, profile, slots }
    }

    /// Checks a creation body and lays out its slots.
    pub fn new(spec: PoolSpec, draw: Draw, now: Moment) -> Result<Self, Refusal> {
        let id = spec.id.unwrap_or_else(|| Uuid::new_v4().to_string());
        if !is_pool_id(&id) {
            return Err(invalid("an id is 1 to 64 of the characters A-Z a-z 0-9 _ -").at("id"));
        }
        let time_zone = spec.time_zone.unwrap_or(Zone::UTC);
        let wanted =
            MoreSlots { slots: spec.slots, schedule: spec.schedule, capacity: spec.capacity };
        let field = wanted.field();
        let slots = wanted.lay_out(&time_zone)?;
        if slots.line.slots() == 0 {
            return Err(invalid("a pool needs at least one slot, and this gives none").at(field));
        }

        let slot_count = slots.line.slots();
        limits::within(spec.window_length, 1..=u64::from(slot_count)).at("window_length")?;
        let policy = spec.policy.unwrap_or_default();
        let profile = Profile {
            id,
            name: spec.name,
            policy,
            rule: policy.rule(draw.heads),
            seed: draw.seed,
            slot_count,
            places: slots.line.places(),
            window_length: spec.window_length.map(|length| length as u32),
            timed: !slots.periods.is_empty(),
            time_zone,
            allow_past: spec.allow_past.unwrap_or(false),
            created_at: now,
            notice_minutes: spec.notice_minutes,
            withdrawn: 0,
        };
        profile.check_settings()?;
        Ok(Self::as_created(profile, slots))
    }

    /// Checks a body that asks for more slots, and lays them out on their own.
    pub fn lay_out(&self, more: MoreSlots) -> Result<WantedSlots, Refusal> {
        names::check_names(&self.slots.resources, more.slots.as_ref(), more.schedule.as_ref())?;
        let (zone, capacity) = (&self.profile.time_zone, checked_capacity(more.capacity)?);
        let dates = more
            .schedule
            .as_ref()
            .map(|schedule| schedule::dates(schedule, capacity, zone))
            .transpose();
        Ok(WantedSlots {
            slots: more.lay_out(zone)?,
            dates: dates.at("schedule")?,
            withdraws: false,
        })
    }

    /// Likewise, for hours that replace those of their dates.
    pub fn lay_out_hours(
        &self,
        NewHours { schedule, capacity, resources }: NewHours,
    ) -> Result<WantedSlots, Refusal> {
        if !self.profile.timed {
            return Err(Reason::PoolNotTimed
                .because("a pool without times has no hours; block its places instead"));
        }
        names::check_names(&self.slots.resources, None, Some(&schedule))?;
        let (zone, capacity) = (&self.profile.time_zone, checked_capacity(capacity)?);
        let slots = schedule::lay_out(&schedule, capacity, zone).at("schedule")?;
        let mut dates = schedule::dates(&schedule, capacity, zone).at("schedule")?;
        if let Some(names) = resources {
            limits::check_list(names.len(), 1..=limits::HOURS_ENTRIES).at("resources")?;
            let known = |(index, name): (usize, &String)| {
                let in_body = || slots.find_resource(name).map(|_| name.clone());
                self.slots
                    .find_resource(name)
                    .map(|index| self.slots.resources[index as usize].clone())
                    .or_else(|_| in_body())
                    .at(index)
                    .at("resources")
            };
            dates.resources = Some(names.iter().enumerate().map(known).collect::<Result<_, _>>()?);
        }
        Ok(WantedSlots { slots, dates: Some(dates), withdraws: true })
    }

    pub fn grow(&mut self, addition: &Addition, merged: Merged) {
        self.slots.splice(addition, merged);
        self.profile.withdrawn += addition.withdrawn.len() as u32;
        self.profile.withdrawn -= addition.restored.len() as u32;
        let line = &self.slots.line;
        (self.profile.slot_count, self.profile.places) = (line.slots(), line.places());
    }

    /// Each place's rank under `seed`.
    pub fn ranks(&self, seed: Seed) -> Vec<u32> {
        let by_id = seed.grown_ranks(self.original_places, self.profile.places);
        if self.original_places == self.profile.places {
            return by_id;
        }
        (0..self.profile.places).map(|place| by_id[self.slots.place_id(place).0 as usize]).collect()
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

    /// The slots that a list's `from` and `to` keep.
    pub fn slots_between(
        &self,
        from: Option<TimeSpec>,
        to: Option<TimeSpec>,
    ) -> Result<Range<u32>, Refusal> {
        Ok(match self.moments(from, to)? {
            (None, None) => 0..self.profile.slot_count,
            (from, to) => self.slots.inside(from, to),
        })
    }

    /// What a list's `from` and `to` mean.
    pub fn moments(
        &self,
        from: Option<TimeSpec>,
        to: Option<TimeSpec>,
    ) -> Result<(Option<Moment>, Option<Moment>), Refusal> {
        let zone = &self.profile.time_zone;
        let from = from
            .map(|from| from.as_start(zone))
            .transpose()
            .map_err(|why| invalid(why).at("from"))?;
        let to =
            to.map(|to| to.as_window_end(zone)).transpose().map_err(|why| invalid(why).at("to"))?;
        match (from, to) {
            (None, None) => Ok((None, None)),
            _ if !self.profile.timed => Err(invalid("this pool's slots have no times")
                .at(if from.is_some() { "from" } else { "to" })),
            (Some(from), Some(to)) if from > to => Err(invalid("is before `from`").at("to")),
            _ => Ok((from, to)),
        }
    }

    /// Slots that start by then are no longer given. None if all are.
    pub fn cutoff(&self, now: Moment, notice: Notice) -> Option<Moment> {
        let minutes = self.profile.notice_minutes.filter(|_| notice == Notice::Applies);
        (!self.profile.allow_past).then(|| now.plus_minutes(minutes.unwrap_or(0).into()))
    }

    /// The first slot that may still be given; the slot count if there is none.
    pub fn first_open_slot(&self, now: Moment, notice: Notice) -> u32 {
        let cutoff = self.cutoff(now, notice);
        let started = cutoff.map_or(0, |cutoff| self.slots.starting_before(cutoff.plus_micros(1)));
        self.slots.without_retired(started..self.profile.slot_count).start
    }
}

/// Whether a pool's `notice_minutes` hold for a call.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Notice {
    #[default]
    Applies,
    Overridden,
}

impl MoreSlots {
    /// The field that describes the slots.
    pub const fn field(&self) -> &'static str {
        if self.schedule.is_some() { "schedule" } else { "slots" }
    }

    fn lay_out(self, zone: &Zone) -> Result<Slots, Refusal> {
        let field = self.field();
        let capacity = checked_capacity(self.capacity)?;
        let slots = match (self.slots, self.schedule) {
            (Some(SlotsSpec::Count(count)), None) => Slots::counted(count, capacity),
            (Some(SlotsSpec::List(list)), None) => listed::lay_out(list, capacity, zone),
            (None, Some(schedule)) => {
                limits::check_list(schedule.hours.len(), 1..=limits::HOURS_ENTRIES)
                    .at("hours")
                    .and_then(|()| schedule::lay_out(&schedule, capacity, zone))
            }
            _ => return Err(invalid("give exactly one of `slots` and `schedule`").at("slots")),
        };
        slots.at(field)
    }
}

pub fn is_pool_id(id: &str) -> bool {
    (1..=64).contains(&id.len())
        && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

fn checked_capacity(capacity: Option<u64>) -> Result<u32, Refusal> {
    positive(capacity.unwrap_or(1), limits::PLACES, "places").at("capacity")
}

fn positive(count: u64, most: u32, what: &str) -> Result<u32, Refusal> {
    if count == 0 {
        return Err(invalid("must be at least 1"));
    }
    limits::at_most(count, most, what)
}
