//! Slots as the journal lists them, in its first line and in an addition.

use std::ops::Deref;

use serde::{Deserialize, Serialize};

use crate::pool::definition::{Assembler, Draft};
use crate::pool::{Moment, Period, Refusal, Slots, Zone, invalid, limits};
use crate::work;

/// No body is larger.
const LABEL_BYTES: u32 = 16 << 20;

/// `count` slots in a row that are alike in every field.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct SlotRun {
    #[serde(default = "one", skip_serializing_if = "is_one")]
    count: u32,
    capacity: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<Box<str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<Moment>,
    #[serde(skip_serializing_if = "Option::is_none")]
    end: Option<Moment>,
    /// For each place, an index into the `resources` beside it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    seats: Vec<Option<u32>>,
}

const fn one() -> u32 {
    1
}

#[expect(clippy::trivially_copy_pass_by_ref, reason = "serde passes a reference")]
const fn is_one(count: &u32) -> bool {
    *count == 1
}

impl SlotRun {
    fn of(slots: &Slots, slot: u32) -> Self {
        work::spend(20 + slots.named_places(slot).map_or(0, |places| places.len()));
        Self {
            count: 1,
            capacity: slots.line.places_of(slot).len() as u32,
            label: slots.label(slot).map(Into::into),
            start: slots.period(slot).map(|period| period.start),
            end: slots.period(slot).map(|period| period.end),
            seats: slots.seats_of(slot),
        }
    }
}

pub fn runs<T>(
    owner: impl Deref<Target = T>,
    slots: fn(&T) -> &Slots,
) -> impl Iterator<Item = SlotRun> {
    let mut each = (0..slots(&owner).line.slots())
        .map(move |slot| SlotRun::of(slots(&owner), slot))
        .peekable();
    std::iter::from_fn(move || {
        let run = each.next()?;
        let count = 1 + std::iter::from_fn(|| each.next_if_eq(&run)).count() as u32;
        Some(SlotRun { count, ..run })
    })
}

pub fn assemble(resources: &[String], runs: &[SlotRun], zone: &Zone) -> Result<Slots, Refusal> {
    let mut assembler = Assembler::new(zone);
    for resource in resources {
        assembler.name(resource)?;
    }
    let count = runs.iter().map(|run| u64::from(run.count)).sum();
    limits::at_most(count, limits::SLOTS, "slots")?;
    let label_bytes =
        |run: &SlotRun| u64::from(run.count) * run.label.as_deref().map_or(0, str::len) as u64;
    limits::at_most(runs.iter().map(label_bytes).sum(), LABEL_BYTES, "bytes of labels")?;
    for run in runs {
        limits::check_text(run.label.as_deref())?;
        if ![0, run.capacity as usize].contains(&run.seats.len()) {
            return Err(invalid("a slot's `seats` do not match its `capacity`"));
        }
        let period = run.start.zip(run.end).map(|(start, end)| Period { start, end });
        for _ in 0..run.count {
            let label = run.label.clone();
            let capacity = run.capacity;
            assembler.push(Draft {
                label,
                period,
                capacity,
                seats: &run.seats,
                ..Draft::default()
            })?;
        }
    }
    Ok(assembler.finish())
}
