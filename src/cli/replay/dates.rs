//! Reads dates and times as people write them.

use std::ops::RangeInclusive;

use jiff::SignedDuration;
use jiff::civil::Date;
use jiff::tz::Offset;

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

/// The time under each order of a date's parts, where it is a real one. With no order `given`,
/// dots mean that the day comes first, as they do in every country that writes them, and
/// so does a month's name between two short numbers.
pub fn readings(cell: &str, given: Option<DateOrder>) -> [(DateOrder, Option<TimeSpec>); 3] {
    if cell.as_bytes().get(4) == Some(&b'-')
        && let Ok(standard) = cell.parse()
    {
        return ORDERS.map(|order| (order, Some(standard)));
    }
    let text = normalise(cell);
    let (date, clock) = split_clock(&text);
    let dotted =
        date.as_bytes().windows(2).filter(|pair| pair[0].is_ascii_digit() && pair[1] == b'.');
    let parts = date_parts(date);
    let has_name = parts.iter().flatten().any(|part| matches!(part, Part::Month(_)));
    let day_first = given.is_none() && (has_name || dotted.count() >= 2);
    let named_day = words(date).find_map(|word| position_of_name(&WEEKDAYS, word));
    let on_that_weekday = |&date: &Date| named_day.is_none_or(|day| day == weekday(date));
    let compact = compact(cell);
    ORDERS.map(|order| {
        let date = parts
            .and_then(|parts| date_in_order(parts, if day_first { DateOrder::Dmy } else { order }));
        let time = date.filter(on_that_weekday).and_then(|date| at_clock(date, clock));
        (order, time.or(compact))
    })
}

/// Lower case, with the rarer spellings of a clock put into the usual one.
fn normalise(cell: &str) -> String {
    let text = cell.to_lowercase().replace("a.m.", "am").replace("p.m.", "pm");
    // JavaScript adds a zone's name after its offset.
    let text = text
        .split_once(" (")
        .filter(|(time, _)| time.contains("gmt"))
        .map_or(&*text, |(time, _)| time);
    let text = text.trim_end_matches(" uhr");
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

/// ISO 8601 without separators, such as `20360602T0930`.
fn compact(cell: &str) -> Option<TimeSpec> {
    cell.get(..8)?.bytes().all(|byte| byte.is_ascii_digit()).then(|| cell.parse().ok())?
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
    text.split(|c: char| !c.is_ascii_alphanumeric())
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

fn at_clock(date: Date, clock: &str) -> Option<TimeSpec> {
    if clock.is_empty() {
        return TimeSpec::new(date, None, None).ok();
    }
    let (digits, rest) = clock.split_at(
        clock.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(clock.len()),
    );
    let mut fields = digits.splitn(3, ':');
    let hour: i64 = fields.next()?.parse().ok()?;
    let minute: i64 = fields.next().map_or(Ok(0), str::parse).ok().filter(|&minute| minute < 60)?;
    let second = fields
        .next()
        .map_or(Ok(0.0), |s| s.replace(',', ".").parse())
        .ok()
        .filter(|&s| s < 60.0)?;

    let rest = rest.trim_start();
    let (hour, zone) = match (rest.strip_prefix("am"), rest.strip_prefix("pm"), hour) {
        (Some(zone), _, 1..=12) => (hour % 12, zone),
        (_, Some(zone), 1..=12) => (hour % 12 + 12, zone),
        (None, None, 0..=24) => (hour, rest),
        _ => return None,
    };
    let elapsed = SignedDuration::from_mins(hour * 60 + minute)
        + SignedDuration::try_from_secs_f64(second).ok()?;
    let local = date
        .at(0, 0, 0, 0)
        .checked_add(elapsed)
        .ok()
        .filter(|_| elapsed <= SignedDuration::from_hours(24))?;
    let offset = if zone.trim().is_empty() { None } else { Some(offset(zone.trim())?) };
    TimeSpec::new(local.date(), Some(local.time()), offset).ok()
}

/// `z`, `utc` or `gmt`, or an offset such as `+02`, `+0200` or `gmt+02:00`. Names such as `ist`
/// mean several zones, and are not read.
fn offset(zone: &str) -> Option<Offset> {
    let rest = ["z", "utc", "gmt"].iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    if rest.is_empty() {
        return Some(Offset::UTC);
    }
    let (sign, digits) =
        rest.strip_prefix('+').map(|d| (1, d)).or(rest.strip_prefix('-').map(|d| (-1, d)))?;
    let digits = digits.replace(':', "");
    let number = i32::from(digits.parse::<u16>().ok()?);
    let (hours, minutes) =
        if digits.len() <= 2 { (number, 0) } else { (number / 100, number % 100) };
    Offset::from_seconds(sign * (hours * 60 + minutes) * 60).ok().filter(|_| minutes < 60)
}
