//! Reads dates and times as people write them.

use std::ops::RangeInclusive;

use jiff::civil::{Date, Time};
use jiff::fmt::temporal::Pieces;

use super::clocks::{self, Clock, WHOLE_DAY};
use crate::pool::{TimeSpec, weekday};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// Chinese, Japanese and Korean put these before the clock, where other words are passed over.
const HALVES_OF_DAY: [(&str, [&str; 5]); 2] = [
    ("am", ["午前", "上午", "오전", "凌晨", "早上"]),
    ("pm", ["午後", "下午", "오후", "晚上", "傍晚"]),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// Day, month, year
    Dmy,
    /// Month, day, year
    Mdy,
    /// Year, month, day
    Ymd,
}

const ORDERS: [DateOrder; 3] = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];

/// A time as a cell shows it, with 24:00 and its offset still to be seen.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CellTime {
    pub date: Date,
    pub clock: Option<Clock>,
}

impl CellTime {
    /// `None` outside the years that a pool knows.
    pub fn spec(self) -> Option<TimeSpec> {
        let Some(clock) = self.clock else { return TimeSpec::new(self.date, None, None).ok() };
        let local = self.date.at(0, 0, 0, 0).checked_add(clock.since_midnight).ok()?;
        TimeSpec::new(local.date(), Some(local.time()), clock.offset).ok()
    }

    /// For `to`, where 24:00 is the day's end even if the clocks skip the next day's 00:00.
    pub fn spec_of_end(self) -> Option<TimeSpec> {
        let day_end = Clock { since_midnight: WHOLE_DAY, offset: None };
        Self { clock: self.clock.filter(|&clock| clock != day_end), ..self }.spec()
    }
}

/// The time under each order of a date's parts, where it is a real one. With no order `given`,
/// dots mean that the day comes first, as they do in every country that writes them, and
/// so does a month's name between two short numbers.
pub fn readings(cell: &str, given: Option<DateOrder>) -> [(DateOrder, Option<CellTime>); 3] {
    if let Some(standard) = iso_8601(cell) {
        return ORDERS.map(|order| (order, Some(standard)));
    }
    let text = normalise(cell);
    let (date, clock_text) = split_clock(&text);
    let clock = clocks::read(clock_text);
    // In `2036-06-03+02:00` the digits are an offset.
    if !clock_text.is_empty() && (clock.is_none() || date.ends_with('+')) {
        return ORDERS.map(|order| (order, None));
    }
    let dotted =
        date.as_bytes().windows(2).filter(|pair| pair[0].is_ascii_digit() && pair[1] == b'.');
    let parts = date_parts(date);
    let has_name = parts.iter().flatten().any(|part| matches!(part, Part::Month(_)));
    let day_first = given.is_none() && (has_name || dotted.count() >= 2);
    let named_day = words(date).find_map(|word| position_of_name(&WEEKDAYS, word));
    let on_that_weekday = |&date: &Date| named_day.is_none_or(|day| day == weekday(date));
    ORDERS.map(|order| {
        let date = parts
            .and_then(|parts| date_in_order(parts, if day_first { DateOrder::Dmy } else { order }));
        let time = date.filter(on_that_weekday).map(|date| CellTime { date, clock });
        (order, time.filter(|time| time.spec().is_some()))
    })
}

/// A clock in a column of its own, where `945`, `0945` and `9.45` can be nothing else.
pub fn clock_alone(cell: &str) -> Option<Clock> {
    let text = lower_case(cell);
    let (digits, rest) = clocks::split_digits(text.trim_start());
    if digits.contains(':') {
        return clocks::read(text.trim_start());
    }
    let has_half = ["am", "pm"].iter().any(|half| rest.trim_start().starts_with(half));
    // A column of numbers with a gap in it is often saved as decimals.
    let digits = digits.strip_suffix(".0").unwrap_or(digits);
    let with_colons = match (digits.split_once('.'), digits.len()) {
        _ if digits.contains(',') => return None,
        // A spreadsheet's 0.25 is a quarter of a day.
        (Some((hour, minute)), _) if hour != "0" && minute.len() == 2 => format!("{hour}:{minute}"),
        (None, 1 | 2) if has_half => digits.into(),
        // 1 to 24 could be hours or minutes.
        (None, 1 | 2) if matches!(digits.parse(), Ok(0 | 25..=59)) => format!("0:{digits}"),
        (None, end @ (3 | 4)) => format!("{}:{}", &digits[..end - 2], &digits[end - 2..]),
        (None, 6) => format!("{}:{}:{}", &digits[..2], &digits[2..4], &digits[4..]),
        _ => return None,
    };
    clocks::read(&(with_colons + rest))
}

/// As the service reads it: `2036-06-02T09:30`, or `20360602T0930`.
fn iso_8601(cell: &str) -> Option<CellTime> {
    let compact = cell.get(..8)?.bytes().all(|byte| byte.is_ascii_digit());
    if !compact && cell.as_bytes().get(4) != Some(&b'-') {
        return None;
    }
    let pieces = Pieces::parse(cell).ok().filter(|p| p.time_zone_annotation().is_none())?;
    let clock = pieces.time().map(|time| Clock {
        since_midnight: time.duration_since(Time::midnight()),
        offset: pieces.to_numeric_offset(),
    });
    Some(CellTime { date: pieces.date(), clock })
}

/// Lower case, with the rarer spellings of a clock put into the usual one.
fn normalise(cell: &str) -> String {
    let text = lower_case(cell);
    // JavaScript adds a zone's name after its offset.
    let text = text
        .split_once(" (")
        .filter(|(time, name)| match time.split_once("gmt") {
            Some((_, "")) => !name.contains(char::is_numeric),
            offset => offset.is_some(),
        })
        .map_or(&*text, |(time, _)| time);
    let digits = |part: &str, lengths: RangeInclusive<usize>| {
        lengths.contains(&part.bytes().take_while(u8::is_ascii_digit).count())
    };
    // C's `ctime` puts the year after the clock.
    if let Some((start, year)) = text
        .rsplit_once(' ')
        .filter(|(start, year)| start.contains(':') && year.len() == 4 && digits(year, 4..=4))
    {
        return format!("{year} {start}");
    }
    let dotted_clock = text.match_indices(' ').take(8).find_map(|(space, _)| {
        let (date, (hour, rest)) = (&text[..space], text[space + 1..].split_once('.')?);
        let fits = hour.len() <= 2
            && digits(hour, 1..=2)
            && digits(rest, 2..=2)
            && date_parts(date).is_some();
        fits.then(|| format!("{date} {hour}:{rest}"))
    });
    dotted_clock.unwrap_or_else(|| text.into())
}

/// Also spells each half of the day as `am` or `pm`, after the clock.
fn lower_case(cell: &str) -> String {
    let text = cell.to_lowercase().replace("a.m.", "am").replace("p.m.", "pm");
    let moved = HALVES_OF_DAY.iter().filter(|_| !text.is_ascii()).find_map(|(half, words)| {
        let (date, after) = words.iter().find_map(|word| text.split_once(word))?;
        let (clock, zone) = clocks::split_digits(after.trim_start());
        // Japanese counts each half from 0.
        let clock = clock.strip_prefix("0:").map_or(clock.into(), |rest| format!("12:{rest}"));
        (!clock.is_empty()).then(|| format!("{date} {clock} {half}{zone}"))
    });
    let text = moved.unwrap_or(text);
    text.trim_end_matches(" uhr").into()
}

/// The clock starts with the digits before the first colon, or before a closing `am` or `pm`.
fn split_clock(text: &str) -> (&str, &str) {
    let before_half =
        || Some(text.strip_suffix("am").or(text.strip_suffix("pm"))?.trim_end().len());
    let Some(hour_end) = text.find(':').or_else(before_half) else { return (text, "") };
    text.split_at(text[..hour_end].trim_end_matches(|c: char| c.is_ascii_digit()).len())
}

#[derive(Clone, Copy)]
enum Part {
    /// One or two digits.
    Short(i8),
    Year(i16),
    Month(i8),
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    // A digit of another script stays in its word, or `1３` would be read as 1.
    text.split(|c: char| !c.is_ascii_alphabetic() && !c.is_numeric())
        .filter(|word| !["", "t", "at", "of"].contains(word))
}

fn position_of_name(names: &[&str], word: &str) -> Option<usize> {
    names.iter().position(|name| word.len() >= 3 && name.starts_with(word))
}

fn date_parts(text: &str) -> Option<[Part; 3]> {
    let words = words(text).filter(|word| position_of_name(&WEEKDAYS, word).is_none());
    let part = |word: &str| {
        let suffixes = ["st", "nd", "rd", "th", "t"];
        let digits = suffixes.iter().find_map(|suffix| word.strip_suffix(suffix)).unwrap_or(word);
        match position_of_name(&MONTHS, word) {
            Some(index) => Some(Part::Month(index as i8 + 1)),
            None if digits.len() == 4 => digits.parse().ok().map(Part::Year),
            None => digits.parse().ok().filter(|_| digits.len() <= 2).map(Part::Short),
        }
    };
    words.take(4).map(part).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn date_in_order(parts: [Part; 3], order: DateOrder) -> Option<Date> {
    use Part::{Month, Short, Year};
    let year = |part| match part {
        Year(year) => Some(year),
        // As POSIX reads a year of two digits.
        Short(year) => Some(i16::from(year) + if year < 69 { 2000 } else { 1900 }),
        Month(_) => None,
    };
    let date = |y, month, day| Date::new(year(y)?, month, day).ok();
    match parts {
        [y @ Short(_), Month(m), Short(d)] if order == DateOrder::Ymd => date(y, m, d),
        [y @ Year(_), Short(m) | Month(m), Short(d)]
        | [Short(d), Month(m), y]
        | [Month(m), Short(d), y] => date(y, m, d),
        [Short(d), Short(m), y] if order == DateOrder::Dmy => date(y, m, d),
        [Short(m), Short(d), y] if order == DateOrder::Mdy => date(y, m, d),
        [y, Short(m), Short(d)] if order == DateOrder::Ymd => date(y, m, d),
        _ => None,
    }
}
