//! The bodies that create, grow and change a pool, as written.

use std::fmt;

use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::matching::Rule;
use crate::pool::{Entry, Refusal, TimeSpec, UpTo, Update, Zone, by_name, json_object, limits};

/// How a pool gets its rule. `flip` becomes `up` or `down` by one fair coin.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Policy {
    #[default]
    Flip,
    Up,
    Down,
    Ranking,
    Balance,
    Learn,
}

impl Policy {
    pub const fn rule(self, heads: bool) -> Rule {
        match (self, heads) {
            (Self::Up, _) | (Self::Flip, true) => Rule::Up,
            (Self::Down, _) | (Self::Flip, false) => Rule::Down,
            (Self::Ranking, _) => Rule::Ranking,
            (Self::Balance, _) => Rule::Balance,
            (Self::Learn, _) => Rule::Learn,
        }
    }

    /// The oldest version of the formats that has it.
    pub const fn format(self) -> u32 {
        match self {
            Self::Flip | Self::Up | Self::Down | Self::Ranking => 1,
            Self::Balance => 2,
            Self::Learn => 3,
        }
    }
}

/// A new pool. Give exactly one of `slots` and `schedule`.
#[derive(Debug, Default, Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(as = NewPool)]
pub struct PoolSpec {
    /// A UUID if absent. With an id, the call is safe to repeat.
    #[schema(pattern = "^[A-Za-z0-9_-]{1,64}$")]
    pub id: Option<String>,
    #[schema(max_length = 256)]
    pub name: Option<String>,
    pub slots: Option<SlotsSpec>,
    pub schedule: Option<Schedule>,
    /// Places per slot, where a slot states none; 1 if absent.
    #[schema(minimum = 1, maximum = 10_000_000)]
    pub capacity: Option<u64>,
    /// If set, every request's window must hold exactly this many slots.
    #[schema(minimum = 1, maximum = 10_000_000)]
    pub window_length: Option<u64>,
    #[serde(default, deserialize_with = "by_name")]
    pub policy: Option<Policy>,
    /// An IANA name; `UTC` if absent.
    #[schema(value_type = Option<String>)]
    pub time_zone: Option<Zone>,
    /// Lets slots that have started be given, to replay history; false if absent.
    pub allow_past: Option<bool>,
    /// A slot that starts within this time counts as started: it is not given, and a booking in
    /// it can no longer be cancelled or rescheduled.
    #[schema(maximum = 527_040)]
    pub notice_minutes: Option<u32>,
}

impl PoolSpec {
    pub fn check_names(&self) -> Result<(), Refusal> {
        super::names::check_names(&[], self.slots.as_ref(), self.schedule.as_ref())
    }
}

/// Slots that a pool must have. Give exactly one of `slots` and `schedule`.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
pub struct MoreSlots {
    /// Without times, this describes the pool again from slot 0.
    pub slots: Option<SlotsSpec>,
    pub schedule: Option<Schedule>,
    /// Places per slot, where a slot states none; 1 if absent.
    #[schema(minimum = 1, maximum = 10_000_000)]
    pub capacity: Option<u64>,
}

/// The hours that a pool must have on the schedule's dates, and no others.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
pub struct NewHours {
    pub schedule: Schedule,
    /// Places per slot, where an entry states none; 1 if absent.
    #[schema(minimum = 1, maximum = 10_000_000)]
    pub capacity: Option<u64>,
    /// Only these resources lose places.
    #[schema(value_type = Option<Vec<String>>, min_items = 1, max_items = 10_000)]
    pub resources: Option<UpTo<{ limits::HOURS_ENTRIES }, String>>,
}

/// What to change about a pool. A field that is absent stays as it is.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(as = PoolChanges, examples(json!({"notice_minutes": 120})))]
pub struct SettingsSpec {
    #[serde(default)]
    #[schema(value_type = Option<String>, max_length = 256)]
    pub name: Update<String>,
    #[serde(default)]
    #[schema(value_type = Option<u32>, maximum = 527_040)]
    pub notice_minutes: Update<u32>,
    /// Any but `flip`, since the coin is tossed once.
    #[serde(default, deserialize_with = "by_name")]
    pub policy: Option<Policy>,
}

/// A count of slots, or a list of them.
#[derive(Debug, ToSchema)]
#[serde(untagged)]
#[schema(as = NewSlots)]
pub enum SlotsSpec {
    Count(u64),
    // A body can hold millions of `{}`, so those take no more than a pointer each.
    #[schema(value_type = Vec<SlotSpec>)]
    List(Vec<Option<Box<SlotSpec>>>),
}

type ResourceNames = UpTo<{ limits::PLACES as usize }, String>;

/// One listed slot. Either all have `start` and `end`, or none has.
#[derive(Debug, Default, PartialEq, Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(as = NewSlot)]
pub struct SlotSpec {
    #[schema(value_type = Option<String>, max_length = 256)]
    pub label: Option<Box<str>>,
    #[schema(value_type = Option<String>, example = "2036-06-02T09:00")]
    pub start: Option<TimeSpec>,
    #[schema(value_type = Option<String>, example = "2036-06-02T09:30")]
    pub end: Option<TimeSpec>,
    /// May be 0. Not with `resources`.
    pub capacity: Option<u64>,
    /// Names of interchangeable staff or rooms: one place each, in this order.
    #[schema(value_type = Option<Vec<String>>)]
    pub resources: Option<ResourceNames>,
}

/// Weekly opening hours, from which timed slots are generated.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
pub struct Schedule {
    /// The first date.
    #[schema(value_type = String, format = Date)]
    pub from: TimeSpec,
    /// The last date, included.
    #[schema(value_type = String, format = Date)]
    pub to: TimeSpec,
    #[schema(minimum = 1, maximum = 1440)]
    pub slot_minutes: u32,
    /// The time between one slot's end and the next one's start; 0 if absent.
    #[schema(maximum = 1440)]
    pub gap_minutes: Option<u32>,
    #[schema(value_type = Vec<Hours>)]
    pub hours: UpTo<{ limits::HOURS_ENTRIES }, Hours>,
    /// Dates on which no entry opens.
    #[schema(value_type = Option<Vec<String>>)]
    pub closed: Option<Vec<TimeSpec>>,
}

/// Slots step from `open` in elapsed minutes and end by `close`.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
pub struct Hours {
    /// Every day if absent.
    pub days: Option<Vec<Day>>,
    #[schema(example = "09:00")]
    pub open: String,
    /// May be `24:00`. A time before `open` is on the next day.
    #[schema(example = "12:00")]
    pub close: String,
    /// Not with `resources`.
    pub capacity: Option<u64>,
    #[schema(value_type = Option<Vec<String>>)]
    pub resources: Option<ResourceNames>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case", variant_identifier, expecting = "a day such as \"mon\"")]
pub enum Day {
    Mon,
    Tue,
    Wed,
    Thu,
    Fri,
    Sat,
    Sun,
}

json_object!(PoolSpec, MoreSlots, NewHours, SettingsSpec, SlotSpec, Schedule, Hours);

impl Entry for Hours {}

/// By hand, because an untagged derive buffers the whole list and hides which entry is wrong.
impl<'de> Deserialize<'de> for SlotsSpec {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct CountOrList;
        impl<'de> Visitor<'de> for CountOrList {
            type Value = SlotsSpec;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a positive whole number or a list of slots")
            }

            fn visit_u64<E: de::Error>(self, count: u64) -> Result<SlotsSpec, E> {
                Ok(SlotsSpec::Count(count))
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<SlotsSpec, A::Error> {
                let mut slots = Vec::new();
                while let Some(slot) = list.next_element::<SlotSpec>()? {
                    slots.push((slot != SlotSpec::default()).then(|| Box::new(slot)));
                }
                Ok(SlotsSpec::List(slots))
            }
        }
        deserializer.deserialize_any(CountOrList)
    }
}
