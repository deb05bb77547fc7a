//! Instants, zones, and times as callers write them. Zone data is compiled in, so nothing
//! here depends on the host.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::str::FromStr;

use jiff::civil::{Date, DateTime, Time};
use jiff::fmt::temporal::{DateTimePrinter, Pieces};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Every date in these years has a next day, and an RFC 3339 form in every zone.
const YEARS: RangeInclusive<i16> = 1900..=9000;
const LAST_SECOND: Time = Time::constant(23, 59, 59, 0);

/// An instant, to the microsecond. Text formats hold it as RFC 3339 in UTC.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Moment(i64);

impl Moment {
    pub const MIN: Self = Self(i64::MIN);

    pub const fn micros(self) -> i64 {
        self.0
    }

    pub const fn plus_minutes(self, minutes: i64) -> Self {
        self.plus_micros(minutes * 60_000_000)
    }

    pub const fn plus_micros(self, micros: i64) -> Self {
        Self(self.0.saturating_add(micros))
    }

    pub fn timestamp(self) -> Timestamp {
        Timestamp::from_microsecond(self.0).unwrap_or(Timestamp::MIN)
    }
}

impl From<Timestamp> for Moment {
    fn from(timestamp: Timestamp) -> Self {
        Self(timestamp.as_microsecond())
    }
}

impl Serialize for Moment {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            self.timestamp().serialize(serializer)
        } else {
            self.0.serialize(serializer)
        }
    }
}

impl<'de> Deserialize<'de> for Moment {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            Timestamp::deserialize(deserializer).map(Self::from)
        } else {
            i64::deserialize(deserializer).map(Self)
        }
    }
}

/// From `start` up to, but not including, `end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Period {
    pub start: Moment,
    pub end: Moment,
}

impl Period {
    pub const fn micros(self) -> i64 {
        self.end.0.saturating_sub(self.start.0)
    }
}

/// An IANA time zone, stored by name.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Zone(TimeZone);

impl Zone {
    pub const UTC: Self = Self(TimeZone::UTC);

    pub fn name(&self) -> &str {
        self.0.iana_name().unwrap_or("UTC")
    }

    pub fn show(&self, moment: Moment) -> LocalTime {
        let timestamp = moment.timestamp();
        // RFC 3339 has no seconds in offsets, which some zones had until 1972.
        let minutes = self.0.to_offset(timestamp).seconds() / 60;
        let offset = Offset::from_seconds(minutes * 60).unwrap_or(Offset::UTC);
        LocalTime((timestamp, offset))
    }

    pub fn offset_micros(&self, moment: Moment) -> i64 {
        i64::from(self.0.to_offset(moment.timestamp()).seconds()) * 1_000_000
    }

    /// What the clock shows, as the time since 00:00.
    pub fn time_of_day(&self, moment: Moment) -> SignedDuration {
        self.0.to_datetime(moment.timestamp()).time().duration_since(Time::MIN)
    }

    pub fn date_of(&self, moment: Moment) -> Date {
        self.0.to_datetime(moment.timestamp()).date()
    }

    pub fn day(&self, date: Date) -> Period {
        let [start, end] = [0, 24 * 60].map(|minutes| self.wall_clock(date, minutes));
        Period { start, end }
    }

    /// When the clock first shows `minutes` past the midnight that starts `date`, or, if it
    /// skips that time, when the gap ends.
    pub fn wall_clock(&self, date: Date, minutes: i64) -> Moment {
        let local = date.at(0, 0, 0, 0).saturating_add(SignedDuration::from_mins(minutes));
        match self.0.to_ambiguous_timestamp(local).offset() {
            AmbiguousOffset::Unambiguous { offset }
            | AmbiguousOffset::Fold { before: offset, .. } => at_offset(local, offset),
            AmbiguousOffset::Gap { after, .. } => {
                let before_gap = at_offset(local, after);
                let change = self.0.following(before_gap.timestamp()).next();
                change.map_or(before_gap, |change| change.timestamp().into())
            }
        }
    }

    fn exactly(&self, local: DateTime) -> Result<Moment, String> {
        let zone = self.name();
        match self.0.to_ambiguous_timestamp(local).offset() {
            AmbiguousOffset::Unambiguous { offset } => Ok(at_offset(local, offset)),
            AmbiguousOffset::Gap { .. } => {
                Err(format!("{local} is skipped in {zone}, because the clocks go forward"))
            }
            AmbiguousOffset::Fold { before, after } => Err(format!(
                "{local} is repeated in {zone}, because the clocks go back; write {} or {}",
                self.show(at_offset(local, before)),
                self.show(at_offset(local, after)),
            )),
        }
    }
}

/// Counted from 0 for Monday.
pub fn weekday(date: Date) -> usize {
    date.weekday().to_monday_zero_offset().unsigned_abs().into()
}

fn at_offset(local: DateTime, offset: Offset) -> Moment {
    offset.to_timestamp(local).unwrap_or(Timestamp::MAX).into()
}

impl PartialEq for Zone {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl TryFrom<String> for Zone {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        match TimeZone::get(&name) {
            Ok(zone) if !zone.is_unknown() => Ok(Self(zone)),
            _ => Err(format!("{name:.64} is not an IANA time zone, such as Europe/Berlin")),
        }
    }
}

impl From<Zone> for String {
    fn from(zone: Zone) -> Self {
        zone.name().to_owned()
    }
}

/// RFC 3339, with the offset of the pool's zone.
#[derive(Debug, Clone, Copy, utoipa::ToSchema)]
#[schema(as = Time, value_type = String, format = DateTime, examples("2036-06-02T09:00:00+02:00"))]
pub struct LocalTime((Timestamp, Offset));

impl LocalTime {
    /// As `Display` does, but quicker.
    pub fn append_to(self, text: &mut Vec<u8>) {
        let (timestamp, offset) = self.0;
        // A `Vec` takes whatever it is given.
        let _ = DateTimePrinter::new().print_timestamp_with_offset(&timestamp, offset, text);
    }
}

impl Display for LocalTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (timestamp, offset) = self.0;
        timestamp.display_with_offset(offset).fmt(f)
    }
}

impl Serialize for LocalTime {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A time as written, before a pool's zone gives it meaning.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub enum TimeSpec {
    /// With the offset that it was written in.
    Instant(Moment, Offset),
    Local(DateTime),
    Date(Date),
    /// `24:00` on a date. The next day may have no `00:00`, if the clocks change then.
    EndOf(Date),
}

impl TimeSpec {
    pub fn new(date: Date, time: Option<Time>, offset: Option<Offset>) -> Result<Self, String> {
        if !YEARS.contains(&date.year()) {
            return Err(format!("years run from {} to {}", YEARS.start(), YEARS.end()));
        }
        Ok(match (time.map(|time| date.to_datetime(time)), offset) {
            (Some(local), Some(offset)) => Self::Instant(at_offset(local, offset), offset),
            (Some(local), None) => Self::Local(local),
            (None, _) => Self::Date(date),
        })
    }

    /// The time meant; for a date alone, that day's start.
    pub fn as_start(self, zone: &Zone) -> Result<Moment, String> {
        match self {
            Self::Instant(moment, _) => Ok(moment),
            Self::Local(local) => zone.exactly(local),
            Self::Date(date) => Ok(zone.day(date).start),
            Self::EndOf(date) => Ok(zone.day(date).end),
        }
    }

    /// The time meant; for a date alone, that day's end.
    pub fn as_end(self, zone: &Zone) -> Result<Moment, String> {
        match self {
            Self::Date(date) => Ok(zone.day(date).end),
            time => time.as_start(zone),
        }
    }

    /// As `as_end`, but a day's last second is its end too, which is how many programs write
    /// it. The day is the pool's, or that of the offset given.
    pub fn as_window_end(self, zone: &Zone) -> Result<Moment, String> {
        let end_of_day = |local: DateTime, zone: &Zone| {
            (local.time() >= LAST_SECOND).then(|| zone.day(local.date()).end)
        };
        let end = match self {
            Self::Local(local) => end_of_day(local, zone),
            Self::Instant(moment, offset) => [zone, &Zone(TimeZone::fixed(offset))]
                .into_iter()
                .find_map(|zone| end_of_day(zone.0.to_datetime(moment.timestamp()), zone))
                // Not in the first of two last hours, on a night when the clocks go back.
                .filter(|end| *end <= moment.plus_minutes(1)),
            Self::Date(_) | Self::EndOf(_) => None,
        };
        end.map_or_else(|| self.as_end(zone), Ok)
    }

    /// Reads a time whose hour is 24, which RFC 3339 lacks and ISO 8601 has.
    fn at_24_00(text: &str) -> Option<Self> {
        let (date, clock) = text.split_at_checked("2036-06-02T".len())?;
        match format!("{date}00{}", clock.strip_prefix("24")?).parse().ok()? {
            Self::Local(local) if local.time() == Time::MIN => Some(Self::EndOf(local.date())),
            Self::Instant(moment, offset)
                if offset.to_datetime(moment.timestamp()).time() == Time::MIN =>
            {
                Some(Self::Instant(moment.plus_minutes(24 * 60), offset))
            }
            _ => None,
        }
    }
}

impl FromStr for TimeSpec {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let malformed = |cause: &dyn Display| {
            format!("{text:.64} is not a time such as 2036-06-02T09:30:00+02:00: {cause}")
        };
        let pieces = match Pieces::parse(text) {
            Ok(pieces) => pieces,
            Err(error) => {
                return Self::at_24_00(text).ok_or_else(|| malformed(&format!("{error:.200}")));
            }
        };
        if pieces.time_zone_annotation().is_some() {
            return Err(malformed(&"a zone in brackets is not read; give an offset"));
        }
        Self::new(pieces.date(), pieces.time(), pieces.to_numeric_offset())
            .map_err(|why| malformed(&why))
    }
}

impl TryFrom<String> for TimeSpec {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl Display for TimeSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Instant(moment, _) => moment.timestamp().fmt(f),
            Self::Local(local) => local.fmt(f),
            Self::Date(date) => date.fmt(f),
            Self::EndOf(date) => write!(f, "{date}T24:00:00"),
        }
    }
}
