//! Reads a time of day, with its offset if it has one. All text here is in lower case.

use std::ops::RangeInclusive;

use jiff::SignedDuration;
use jiff::tz::Offset;

pub const WHOLE_DAY: SignedDuration = SignedDuration::from_hours(24);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Clock {
    /// Up to and including `WHOLE_DAY`, for 24:00.
    pub since_midnight: SignedDuration,
    pub offset: Option<Offset>,
}

/// A clock such as `9:30`, `09:30:00.5 +02:00` or `9 pm`.
pub fn read(text: &str) -> Option<Clock> {
    let (digits, rest) = split_digits(text);
    let mut fields = digits.splitn(3, ':');
    let hour = number(fields.next()?, 0..=24)?;
    let minute = number(fields.next().unwrap_or("0"), 0..=59)?;
    let seconds = seconds(fields.next().unwrap_or("0"))?;

    let rest = rest.trim_start();
    let (hour, zone) = match (rest.strip_prefix("am"), rest.strip_prefix("pm"), hour) {
        (Some(zone), _, 1..=12) => (hour % 12, zone.trim()),
        (_, Some(zone), 1..=12) => (hour % 12 + 12, zone.trim()),
        (None, None, _) => (hour, rest.trim()),
        _ => return None,
    };
    let since_midnight = SignedDuration::from_mins((hour * 60 + minute).into()) + seconds;
    let offset = if zone.is_empty() { None } else { Some(offset(zone)?) };
    (since_midnight <= WHOLE_DAY).then_some(Clock { since_midnight, offset })
}

/// The digits and marks that `text` starts with, and the rest.
pub fn split_digits(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c));
    text.split_at(end.unwrap_or(text.len()))
}

/// One or two digits, with no sign.
fn number(digits: &str, allowed: RangeInclusive<i32>) -> Option<i32> {
    let plain = digits.len() <= 2 && digits.bytes().all(|byte| byte.is_ascii_digit());
    digits.parse().ok().filter(|number| plain && allowed.contains(number))
}

/// In whole numbers, so that 59.999… is never rounded into the next minute.
fn seconds(text: &str) -> Option<SignedDuration> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let plain = fraction.bytes().all(|byte| byte.is_ascii_digit());
    let nanoseconds = format!("{fraction:0<9.9}").parse().ok().filter(|_| plain)?;
    Some(SignedDuration::new(number(whole, 0..=59)?.into(), nanoseconds))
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
    let (hours, minutes) = match digits.split_once(':') {
        Some(fields) => fields,
        None if digits.len() <= 2 => (digits, "0"),
        None => digits.split_at_checked(digits.len() - 2)?,
    };
    // No zone is further out, so `14:00-16:00` is a span of time and not an offset.
    let most_hours = if sign < 0 { 12 } else { 14 };
    let minutes = number(hours, 0..=most_hours)? * 60 + number(minutes, 0..=59)?;
    Offset::from_seconds(sign * minutes * 60).ok()
}
