//! The window that a caller asks for, and the slots that it comes to.

use serde::Deserialize;
use serde::de::{self, Deserializer};
use serde_untagged::UntaggedEnumVisitor;
use utoipa::ToSchema;

use crate::matching::Window;
use crate::pool::{
    At, Definition, Entry, Moment, Notice, Period, Reason, Refusal, Span, TimeSpec, json_object,
};
use crate::work;

/// The slots that are acceptable: `first` and `last`, or `from` and `to`, or `around`.
///
/// A time is RFC 3339. Without an offset it is read in the pool's zone; seconds are optional.
#[derive(Debug, Default, Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(as = WantedWindow, examples(json!({"first": 3, "last": 6})))]
pub struct WindowSpec {
    /// The first slot, counted from 0.
    pub first: Option<i64>,
    /// The last slot, included, as are all between the two in time.
    pub last: Option<i64>,
    /// Keeps the slots that start at this time or later. A date alone is that day's start.
    #[schema(value_type = Option<String>)]
    pub from: Option<TimeSpec>,
    /// Keeps the slots that end by this time. A date alone is that day's end.
    #[schema(value_type = Option<String>)]
    pub to: Option<TimeSpec>,
    pub around: Option<Around>,
}

json_object!(WindowSpec);

impl Entry for WindowSpec {}

/// The pool's `window_length` slots that start nearest a slot, which is named by its index or is
/// the one that starts nearest a time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ToSchema)]
#[serde(untagged)]
pub enum Around {
    Slot(i64),
    #[schema(value_type = String)]
    Time(TimeSpec),
}

/// A window in exactly one of its three forms.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WantedWindow {
    Slots { first: i64, last: i64 },
    Times { from: TimeSpec, to: TimeSpec },
    Around(Around),
}

impl TryFrom<WindowSpec> for WantedWindow {
    type Error = Refusal;

    fn try_from(spec: WindowSpec) -> Result<Self, Refusal> {
        match (spec.first, spec.last, spec.from, spec.to, spec.around) {
            (Some(first), Some(last), None, None, None) => Ok(Self::Slots { first, last }),
            (None, None, Some(from), Some(to), None) => Ok(Self::Times { from, to }),
            (None, None, None, None, Some(around)) => Ok(Self::Around(around)),
            _ => Err(bad_window("a window is `first` and `last`, or `from` and `to`, or `around`")),
        }
    }
}

impl From<Window> for WantedWindow {
    fn from(window: Window) -> Self {
        Self::Slots { first: window.first.into(), last: window.last.into() }
    }
}

impl WantedWindow {
    /// The window to record for a request that is made at `now`.
    pub fn for_request(
        self,
        pool: &Definition,
        now: Moment,
        notice: Notice,
    ) -> Result<Span, Refusal> {
        let slots = &pool.slots;
        let first_open = pool.first_open_slot(now, notice);
        work::spend(30);
        let too_soon = |last| {
            let has_started = last < pool.first_open_slot(now, Notice::Overridden);
            Reason::WindowInPast.because(match pool.profile.notice_minutes {
                Some(minutes) if !has_started => format!(
                    "this pool needs {minutes} minutes' notice, and no slot in this window starts that late"
                ),
                _ => "every slot in this window has already started".into(),
            })
        };
        let (window, times) = self.resolve(pool, first_open)?;
        let count = slots.open().places_in(window).len();
        if let Some(length) = pool.profile.window_length
            && length as usize != count
            && !matches!(self, Self::Around(_))
        {
            return Err(Reason::WindowLengthMismatch.because(format!(
                "this pool takes windows of exactly {length} slots, and this one holds {count}"
            )));
        }
        let Some(cut) = slots.open_in(window.first.max(first_open)..window.last + 1) else {
            let refusal = too_soon(window.last);
            return Err(if matches!(self, Self::Around(_)) {
                refusal.at("around")
            } else {
                refusal
            });
        };
        let earliest = pool.cutoff(now, notice).map_or(Moment::MIN, |cutoff| cutoff.plus_micros(1));
        let times =
            times.or(slots.extent(window)).map(|t| Period { start: t.start.max(earliest), ..t });
        Ok(Span::new(cut, times, slots))
    }

    /// The indexes and times to record for a block, which may have any length and lie anywhere. By time
    /// it is every slot touched, since a doctor who is away for part of a slot cannot serve it.
    pub fn for_block(self, pool: &Definition) -> Result<(Option<Window>, Option<Period>), Refusal> {
        let slots = &pool.slots;
        let Self::Times { from, to } = self else {
            return Ok((Some(slots.indexes_of(self.resolve(pool, 0)?.0)), None));
        };
        let period = period(pool, from, to)?;
        if period.start == period.end {
            return Err(Reason::EmptyWindow.because("`from` and `to` are the same time"));
        }
        Ok((
            Window::of(slots.overlapping(period)).map(|window| slots.indexes_of(window)),
            Some(period),
        ))
    }

    /// Its slots, and the times that it names.
    fn resolve(
        self,
        pool: &Definition,
        first_open: u32,
    ) -> Result<(Window, Option<Period>), Refusal> {
        match self {
            Self::Slots { first, last } => {
                let window =
                    Window::new(slot(pool, first).at("first")?, slot(pool, last).at("last")?);
                if window.first > window.last {
                    let starts = pool.times(window.first).zip(pool.times(window.last));
                    return Err(bad_window(match starts {
                        Some(((from, _), (to, _))) => format!(
                            "windows go by time: `first`, slot {first}, starts at {from}, after \
                             `last`, slot {last}, at {to}"
                        ),
                        None => format!("`first` is {first}, after `last`, {last}"),
                    }));
                }
                let open = pool.slots.open_in(window.first..window.last + 1);
                Ok((
                    open.ok_or_else(|| {
                        Reason::EmptyWindow.because("every slot in this window is withdrawn")
                    })?,
                    None,
                ))
            }
            Self::Times { from, to } => {
                let period = period(pool, from, to)?;
                let slots = pool.slots.inside(Some(period.start), Some(period.end));
                let window = pool.slots.open_in(slots).ok_or_else(|| {
                    let [start, end] =
                        [period.start, period.end].map(|at| pool.profile.time_zone.show(at));
                    Reason::EmptyWindow
                        .because(format!("no slot lies wholly between {start} and {end}"))
                })?;
                Ok((window, Some(period)))
            }
            Self::Around(around) => {
                let open = pool.slots.open();
                let Window { first, last } =
                    centred(pool, around, open.places_before(first_open)).at("around")?;
                Ok((Window::new(open.locate(first).0, open.locate(last).0), None))
            }
        }
    }
}

fn slot(pool: &Definition, index: i64) -> Result<u32, Refusal> {
    let count = pool.profile.slot_count;
    let known = u32::try_from(index).ok().filter(|&index| index < count);
    known.map(|index| pool.slots.slot_at(index)).ok_or_else(|| {
        bad_window(format!("there is no slot {index}; this pool's run from 0 to {}", count - 1))
    })
}

fn period(pool: &Definition, from: TimeSpec, to: TimeSpec) -> Result<Period, Refusal> {
    require_times(pool)?;
    let zone = &pool.profile.time_zone;
    let start = from.as_start(zone).map_err(|why| bad_window(why).at("from"))?;
    let end = to.as_window_end(zone).map_err(|why| bad_window(why).at("to"))?;
    if start > end {
        let (start, end) = (zone.show(start), zone.show(end));
        return Err(bad_window(format!("`from` is {start}, after `to`, {end}")));
    }
    Ok(Period { start, end })
}

/// Here and below, slots are counted among those that are not closed.
fn centred(pool: &Definition, around: Around, first_open: u32) -> Result<Window, Refusal> {
    let Some(length) = pool.profile.window_length else {
        return Err(bad_window("`around` needs a pool with a `window_length`"));
    };
    let centre = match around {
        Around::Slot(index) => pool
            .slots
            .open()
            .places_of(slot(pool, index)?)
            .next()
            .ok_or_else(|| Reason::EmptyWindow.because("that slot is withdrawn"))?,
        Around::Time(time) => nearest(pool, time)?,
    };
    let count = pool.slots.open().places();
    let length = length.min(count);
    let first = first_of_nearest(pool, centre, length);
    // A window that the pool's start pushed forwards has passed when it would have without that.
    let last = if first == 0 { (centre + length / 2).min(length - 1) } else { first + length - 1 };
    if last < first_open {
        return Ok(Window::new(first, last));
    }
    let first = first.max(first_open);
    Ok(Window::new(first, (first + length).min(count) - 1))
}

/// The first of the `length` slots that start nearest the slot `centre`; the later on a tie.
fn first_of_nearest(pool: &Definition, centre: u32, length: u32) -> u32 {
    let start = |slot| start_of(pool, slot);
    let mut low = (centre + 1).saturating_sub(length);
    let mut high = centre.min(pool.slots.open().places() - length);
    while low < high {
        let first = low.midpoint(high);
        if start(first + length) - start(centre) <= start(centre) - start(first) {
            low = first + 1;
        } else {
            high = first;
        }
    }
    low
}

/// The slot that starts nearest `time`; the earlier on a tie.
fn nearest(pool: &Definition, time: TimeSpec) -> Result<u32, Refusal> {
    require_times(pool)?;
    if matches!(time, TimeSpec::Date(_)) {
        return Err(bad_window("`around` needs a time of day, not a date alone"));
    }
    let zone = &pool.profile.time_zone;
    let open = pool.slots.open();
    let time = time.as_start(zone).map_err(bad_window)?;
    let date = zone.date_of(time);
    let day = zone.day(date);
    if pool.slots.open_in(pool.slots.overlapping(day)).is_none() {
        return Err(Reason::EmptyWindow.because(format!("the pool has no slot on {date}")));
    }
    let next = open.places_before(pool.slots.starting_before(time));
    let neighbours = next.saturating_sub(1)..open.places().min(next + 1);
    Ok(neighbours.min_by_key(|&slot| start_of(pool, slot).abs_diff(time.micros())).unwrap_or(0))
}

/// In an untimed pool, the slot's own number.
fn start_of(pool: &Definition, slot: u32) -> i64 {
    pool.slots
        .period(pool.slots.open().locate(slot).0)
        .map_or(i64::from(slot), |period| period.start.micros())
}

fn require_times(pool: &Definition) -> Result<(), Refusal> {
    if pool.profile.timed {
        Ok(())
    } else {
        Err(bad_window("this pool's slots have no times; name slots by their index"))
    }
}

fn bad_window(detail: impl Into<String>) -> Refusal {
    Reason::InvalidWindow.because(detail)
}

impl<'de> Deserialize<'de> for Around {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        UntaggedEnumVisitor::new()
            .expecting("a slot's index or a time")
            .i64(|index| Ok(Self::Slot(index)))
            .string(|text| text.parse().map(Self::Time).map_err(de::Error::custom))
            .deserialize(deserializer)
    }
}
