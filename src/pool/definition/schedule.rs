//! Lays out slots from weekly opening hours.

use std::collections::BTreeSet;

use jiff::ToSpan;
use jiff::civil::Date;

use super::spec::{Hours, Schedule};
use super::{Assembler, Dates, Draft, Slots, invalid};
use crate::pool::{At, Period, Refusal, TimeSpec, Zone, limits, weekday};
use crate::work;

const DAY: i64 = 24 * 60;

/// One checked entry of `hours`, in minutes from the midnight before it opens.
struct Shift {
    /// From Monday.
    days: [bool; 7],
    open: i64,
    close: i64,
    capacity: u32,
    seats: Vec<Option<u32>>,
}

/// The dates on which a schedule may open.
struct OpenDates {
    from: Date,
    to: Date,
    closed: BTreeSet<Date>,
}

pub fn lay_out(schedule: &Schedule, capacity: u32, zone: &Zone) -> Result<Slots, Refusal> {
    lay_out_on(&OpenDates::of(schedule)?, schedule, capacity, zone)
}

/// What `schedule` speaks for, about every resource.
pub fn dates(schedule: &Schedule, capacity: u32, zone: &Zone) -> Result<Dates, Refusal> {
    let dates = OpenDates::of(schedule)?;
    let period = Period { start: zone.day(dates.from).start, end: zone.day(dates.to).end };
    let eve = dates.from.yesterday().unwrap_or(dates.from);
    // Hours that the schedule never uses may clash on that day.
    let eve = lay_out_on(&OpenDates { from: eve, to: eve, ..dates }, schedule, capacity, zone);
    Ok(Dates {
        period,
        eve: eve.unwrap_or_else(|_| Assembler::new(zone).finish()),
        resources: None,
    })
}

fn lay_out_on(
    dates: &OpenDates,
    schedule: &Schedule,
    capacity: u32,
    zone: &Zone,
) -> Result<Slots, Refusal> {
    let length = i64::from(schedule.slot_minutes);
    limits::within(length, 1..=DAY).at("slot_minutes")?;
    let gap = i64::from(schedule.gap_minutes.unwrap_or(0));
    limits::within(gap, 0..=DAY).at("gap_minutes")?;
    let step = length + gap;
    limits::check_list(schedule.hours.len(), 0..=limits::HOURS_ENTRIES).at("hours")?;

    let mut assembler = Assembler::new(zone);
    let shifts = schedule
        .hours
        .iter()
        .enumerate()
        .map(|(index, hours)| Shift::of(hours, capacity, &mut assembler).at(index).at("hours"));
    let shifts = shifts.collect::<Result<Vec<_>, _>>()?;
    check_size(&shifts, dates.open_days_by_weekday(), step, gap)?;

    let by_weekday: [Vec<usize>; 7] =
        std::array::from_fn(|day| (0..shifts.len()).filter(|&i| shifts[i].days[day]).collect());
    let mut starts = Vec::new();
    for date in dates.open_days() {
        work::spend(10);
        for &index in &by_weekday[weekday(date)] {
            let mut start = zone.wall_clock(date, shifts[index].open);
            let close = zone.wall_clock(date, shifts[index].close);
            while start.plus_minutes(length) <= close {
                starts.push((start, index));
                work::spend(5);
                start = start.plus_minutes(step);
            }
        }
    }
    starts.sort_unstable();
    for (start, index) in starts {
        let Shift { capacity, ref seats, .. } = shifts[index];
        let period = Some(Period { start, end: start.plus_minutes(length) });
        let draft = Draft { label: None, period, capacity, seats, ..Draft::default() };
        assembler.push(draft).at(index).at("hours")?;
    }
    Ok(assembler.finish())
}

/// Refuses an oversized schedule by arithmetic on one week, as if the clocks never changed.
/// Laying out one that passes takes bounded work, and meets the exact limits on the way.
fn check_size(shifts: &[Shift], open_days: [u64; 7], step: i64, gap: i64) -> Result<(), Refusal> {
    let mut places = 0u64;
    // For each minute of the week, in how many weeks a slot starts at it.
    let mut starts = vec![0; 7 * DAY as usize];
    for shift in shifts {
        let count = (shift.close - shift.open + gap) / step;
        work::spend(7 * count.unsigned_abs() as usize);
        for day in (0..7).filter(|&day| shift.days[day]) {
            // An entry that gives nothing still costs a visit on each of its days.
            let each_day = (count.unsigned_abs() * u64::from(shift.capacity.max(1))).max(1);
            places = places.saturating_add(each_day * open_days[day]);
            for minute in (0..count).map(|slot| shift.open + slot * step) {
                let at = (day * DAY as usize + minute.unsigned_abs() as usize) % starts.len();
                starts[at] = open_days[day].max(starts[at]);
            }
        }
    }
    limits::at_most(starts.iter().sum(), limits::TIMED_SLOTS, "timed slots")?;
    limits::at_most(places, limits::PLACES, "places").map(drop)
}

impl Shift {
    fn of(hours: &Hours, capacity: u32, assembler: &mut Assembler<'_>) -> Result<Self, Refusal> {
        let open = minutes(&hours.open)
            .filter(|&open| open < DAY)
            .ok_or_else(|| invalid("expected a time from 00:00 to 23:59").at("open"))?;
        let close = minutes(&hours.close)
            .ok_or_else(|| invalid("expected a time from 00:00 to 24:00").at("close"))?;
        if open == close {
            let detail = "`close` equals `open`; for a whole day, write 00:00 to 24:00";
            return Err(invalid(detail).at("close"));
        }
        let mut days = [hours.days.is_none(); 7];
        for &day in hours.days.iter().flatten() {
            days[day as usize] = true;
        }
        if days == [false; 7] {
            return Err(invalid("name at least one day, or leave `days` out").at("days"));
        }
        let (capacity, seats) =
            assembler.seating(hours.capacity, hours.resources.as_deref(), capacity)?;
        let close = if close < open { close + DAY } else { close };
        Ok(Self { days, open, close, capacity, seats })
    }
}

/// Reads `HH:MM`, up to `24:00`. Zero seconds may follow, as SQL and some forms write them.
fn minutes(text: &str) -> Option<i64> {
    let (hour, rest) = text.split_once(':')?;
    let minute = rest.strip_suffix(":00").unwrap_or(rest);
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    if hour.len() > 2 || minute.len() != 2 || !digits(hour) || !digits(minute) {
        return None;
    }
    let (hour, minute): (i64, i64) = (hour.parse().ok()?, minute.parse().ok()?);
    Some(hour * 60 + minute).filter(|&total| minute < 60 && total <= DAY)
}

impl OpenDates {
    fn of(schedule: &Schedule) -> Result<Self, Refusal> {
        let date = |spec| match spec {
            TimeSpec::Date(date) => Ok(date),
            _ => Err(invalid("expected a date alone, such as 2036-06-02")),
        };
        let from = date(schedule.from).at("from")?;
        let to = date(schedule.to).at("to")?;
        if to < from {
            return Err(invalid(format!("{to} is before `from`, {from}")).at("to"));
        }
        let closed = schedule.closed.iter().flatten().enumerate();
        let closed = closed.map(|(index, &spec)| date(spec).at(index).at("closed"));
        Ok(Self { from, to, closed: closed.collect::<Result<_, _>>()? })
    }

    fn open_days(&self) -> impl Iterator<Item = Date> {
        let all = self.from.series(1.day()).take_while(|&date| date <= self.to);
        all.filter(|date| !self.closed.contains(date))
    }

    fn open_days_by_weekday(&self) -> [u64; 7] {
        let days = self.from.duration_until(self.to).as_hours().unsigned_abs() / 24 + 1;
        let mut counts = [days / 7; 7];
        for extra in 0..(days % 7) as usize {
            counts[(weekday(self.from) + extra) % 7] += 1;
        }
        for &date in self.closed.range(self.from..=self.to) {
            counts[weekday(date)] -= 1;
        }
        counts
    }
}
