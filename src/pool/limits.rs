//! The sizes that bound a pool's memory.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::{Reason, Refusal, invalid};

pub const SLOTS: u32 = 10_000_000;
pub const TIMED_SLOTS: u32 = 1_000_000;
pub const PLACES: u32 = 10_000_000;
/// Past this, a pool takes only events that end something.
pub const EVENTS: u32 = 20_000_000;
/// No `seq` gets this far, since only a few events can follow from each of `EVENTS`.
pub const SEQ: u32 = 5 * EVENTS;
pub const BATCH: usize = 10_000;
pub const BOOKING_KEY_BATCH: usize = 50;
pub const BLOCKS: usize = 10_000;
pub const HOURS_ENTRIES: usize = 10_000;
pub const WINDOWS: usize = 100;
pub const RESOURCES: usize = 64;
pub const VISIT_MINUTES: u32 = 24 * 60;
pub const HOLD_SECONDS: u32 = 7 * 24 * 60 * 60;
pub const NOTICE_MINUTES: u32 = 366 * 24 * 60;
pub const WAITING: u32 = 10_000;
pub const MOVES: u32 = 1000;
/// In a way that serves or moves a longer visit.
pub const LONG_MOVES: u32 = 3;
/// In one event.
pub const ERASED: usize = 1000;
pub const TEXT_CHARS: usize = 256;

/// Refuses more than `most` of `what`.
pub fn at_most(count: u64, most: u32, what: &str) -> Result<u32, Refusal> {
    u32::try_from(count).ok().filter(|&count| count <= most).ok_or_else(|| {
        Reason::LimitExceeded.because(format!("a pool holds at most {most} {what}, not {count}"))
    })
}

/// Refuses a number outside `range`, if there is one.
pub fn within<T: PartialOrd + Display>(
    number: impl Into<Option<T>>,
    range: RangeInclusive<T>,
) -> Result<(), Refusal> {
    let fits = number.into().is_none_or(|number| range.contains(&number));
    fits.then_some(())
        .ok_or_else(|| invalid(format!("must be from {} to {}", range.start(), range.end())))
}

/// Refuses a list whose `length` is outside `range`.
pub fn check_list(length: usize, range: RangeInclusive<usize>) -> Result<(), Refusal> {
    let reason = if length == 0 { Reason::InvalidField } else { Reason::LimitExceeded };
    range
        .contains(&length)
        .then_some(())
        .ok_or_else(|| reason.because(format!("give {} to {}", range.start(), range.end())))
}

/// Checks a name, label or reference. The refusal never repeats the text.
pub fn check_text(text: Option<&str>) -> Result<(), Refusal> {
    let Some(text) = text else { return Ok(()) };
    if text.contains('\0') {
        return Err(invalid("text cannot hold the NUL character"));
    }
    match text.chars().count() {
        0..=TEXT_CHARS => Ok(()),
        length => Err(Reason::LimitExceeded
            .because(format!("text holds at most {TEXT_CHARS} characters, not {length}"))),
    }
}

/// How large a pool may grow. Past either, it takes only what ends something.
#[derive(Debug, Clone, Copy)]
pub struct Growth {
    pub events: u32,
    /// For what memory holds of its events.
    pub history_bytes: usize,
}

impl Default for Growth {
    fn default() -> Self {
        Self { events: EVENTS, history_bytes: usize::MAX }
    }
}
