//! Damages valid cells at random. A reader may refuse the result, but whatever it accepts must be
//! what the cell's own digits spell.

use fastrand::Rng;
use jiff::SignedDuration;
use jiff::civil::date;
use jiff::tz::Offset;

use super::clocks::Clock;
use super::dates::{self, CellTime, DateOrder};
use super::numbers::{self, DecimalMark};

const MUTANTS_PER_CELL: usize = 1500;
const STRAY_CHARACTERS: &str = "00112345679 .,:/-+'(eEtTzapm\0\u{a0}\u{202f}’éİ３٣²年🕘";

/// Up to three changes to `cell`, many times over.
fn mutants(cell: &str) -> impl Iterator<Item = String> {
    let mut random = Rng::with_seed(2036);
    let strays: Vec<char> = STRAY_CHARACTERS.chars().collect();
    (0..MUTANTS_PER_CELL).map(move |_| {
        let mut text: Vec<char> = cell.chars().collect();
        for _ in 0..random.usize(1..=text.len().min(3)) {
            let [here, there] = [(); 2].map(|()| random.usize(..text.len()));
            let stray = strays[random.usize(..strays.len())];
            match random.u8(..5) {
                0 => text[here] = stray,
                1 => text[here] = char::from(text[here] as u8 ^ (1 << random.u8(..8))),
                2 => drop(text.remove(here)),
                3 => text.insert(random.usize(..=text.len()), stray),
                _ => text.swap(here, there),
            }
        }
        text.into_iter().collect()
    })
}

/// Whether `number` can be formatted as `cell`, with some separator, padding and exponent.
fn spells_number(cell: &str, mark: DecimalMark, number: i64) -> bool {
    let (point, grouping) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let cell = cell.replace(['\u{a0}', '\u{202f}'], " ").replace('’', "'");
    let whole = cell.split([point, 'e', 'E']).next().unwrap().trim_start_matches(['+', '-']);
    let digits: Vec<_> = whole.chars().filter(char::is_ascii_digit).map(String::from).collect();
    let thousands: Vec<_> = digits.rchunks(3).rev().map(<[_]>::concat).collect();
    let grouped = [grouping, ' ', '\''].iter().any(|s| thousands.join(&s.to_string()) == whole);
    let plain = cell.replace([grouping, ' ', '\''], "").replace(point, ".");
    (whole == digits.concat() || grouped && !whole.starts_with('0'))
        && plain.parse() == Ok(number as f64)
}

#[test]
fn a_damaged_number_is_refused_or_read_as_written() {
    use DecimalMark::{Comma, Point};
    let mut accepted = 0;
    for (cell, mark, number) in [
        ("1003", Point, 1003),
        ("1003.00", Point, 1003),
        ("-1,000", Point, -1000),
        ("1,234,567.0", Point, 1_234_567),
        ("1.234.567", Comma, 1_234_567),
        ("1 234 567,0", Comma, 1_234_567),
        ("12’345", Point, 12_345),
        ("1.003E+03", Point, 1003),
        ("1,5e1", Comma, 15),
    ] {
        assert!(numbers::readings(cell).contains(&(mark, Some(number))), "{cell}");
        for mutant in mutants(cell) {
            for (mark, reading) in numbers::readings(&mutant) {
                let Some(number) = reading else { continue };
                assert!(spells_number(&mutant, mark, number), "{mutant:?} as {number}, {mark:?}");
                accepted += 1;
            }
        }
    }
    assert!(accepted > 1000, "only {accepted} readings were checked");
}

/// What a run of digits must say.
#[derive(Clone, Copy)]
enum Value {
    Number(i64),
    Nanoseconds(i32),
}

/// Whether the runs of digits are these values in this order, with none to spare. A zero may be
/// left out, and one run may hold several values, as `0930` does.
fn runs_are(runs: &[&str], values: &[Value]) -> bool {
    let is_zero = |value: &Value| matches!(value, Value::Number(0) | Value::Nanoseconds(0));
    let Some((run, later_runs)) = runs.split_first() else { return values.iter().all(is_zero) };
    let Some((value, later_values)) = values.split_first() else { return false };
    let says = |digits: &str| match *value {
        Value::Number(number) => digits.parse() == Ok(number),
        Value::Nanoseconds(count) => format!("{digits:0<9.9}").parse() == Ok(count),
    };
    let starts_run = |width| {
        let (head, tail) = run.split_at(width);
        says(head) && tail.len() % 2 == 0 && runs_are(&[&[tail], later_runs].concat(), later_values)
    };
    says(run) && runs_are(later_runs, later_values)
        || (1..run.len().min(5)).any(starts_run)
        || is_zero(value) && runs_are(runs, later_values)
}

fn runs_of_digits(cell: &str) -> Vec<&str> {
    cell.split(|c: char| !c.is_numeric()).filter(|run| !run.is_empty()).collect()
}

/// The values that `cell` must show for this clock; `None` if its letters or signs say otherwise.
fn clock_values(cell: &str, clock: Clock) -> Option<Vec<Value>> {
    let (seconds, letters) = (clock.since_midnight.as_secs(), cell.replace('.', ""));
    let hour = match (letters.contains("am"), letters.contains("pm"), seconds / 3600) {
        (false, false, hour) => hour,
        (true, false, hour @ 0..12) | (false, true, hour @ 12..24) => (hour + 11) % 12 + 1,
        _ => return None,
    };
    let offset = i64::from(clock.offset.map_or(0, Offset::seconds));
    let minus = cell.matches(['+', '-']).next_back() == Some("-");
    let fields = |hour, seconds: i64| [hour, seconds / 60 % 60, seconds % 60].map(Value::Number);
    let fraction = [Value::Nanoseconds(clock.since_midnight.subsec_nanos())];
    let zone = fields(offset.abs() / 3600, offset.abs());
    (offset == 0 || minus == (offset < 0))
        .then(|| [&fields(hour, seconds)[..], &fraction, &zone].concat())
}

fn spells_time(cell: &str, order: DateOrder, time: CellTime) -> bool {
    let cell = cell.to_lowercase();
    let Some(clock) = time.clock.map_or(Some(vec![]), |clock| clock_values(&cell, clock)) else {
        return false;
    };
    let [month, day] = [time.date.month(), time.date.day()].map(|n| Value::Number(n.into()));
    let [long, short] = [time.date.year(), time.date.year() % 100].map(|n| Value::Number(n.into()));
    let month_is_named = cell.contains(&time.date.strftime("%b").to_string().to_lowercase());
    let layouts = [long, short].map(|year| match order {
        _ if month_is_named => vec![vec![day, year], vec![year, day]],
        DateOrder::Dmy => vec![vec![day, month, year], vec![long, month, day]],
        DateOrder::Mdy => vec![vec![month, day, year], vec![long, month, day]],
        DateOrder::Ymd => vec![vec![year, month, day]],
    });
    let year_last = [&[day][..], &clock, &[long]].concat();
    // ISO 8601's leap second is the one before it, as in the service.
    [cell.replace(":60", ":59"), cell].iter().map(|cell| runs_of_digits(cell)).any(|runs| {
        layouts.iter().flatten().any(|date| runs_are(&runs, &[&date[..], &clock].concat()))
            || month_is_named && runs_are(&runs, &year_last)
    })
}

#[test]
fn a_damaged_time_is_refused_or_read_as_written() {
    use DateOrder::{Dmy, Mdy, Ymd};
    let mut accepted = 0;
    for (cell, order, clock, offset_minutes) in [
        ("2036-06-13T21:45:07+02:00", Ymd, "PT21H45M7S", Some(120)),
        ("20360613T2145", Ymd, "PT21H45M", None),
        ("2036年6月13日 21:45", Ymd, "PT21H45M", None),
        ("13.06.2036 23:59:59,999", Dmy, "PT23H59M59.999S", None),
        ("13.6.36 9.45 Uhr", Dmy, "PT9H45M", None),
        ("13/06/2036 24:00 -0500", Dmy, "PT24H", Some(-300)),
        ("6/13/36 12:05 a.m.", Mdy, "PT5M", None),
        ("Friday, June 13th, 2036 at 9PM", Mdy, "PT21H", None),
        ("Fri Jun 13 21:45:07 2036", Mdy, "PT21H45M7S", None),
        ("13 Jun 2036 9:45 GMT+5:30", Dmy, "PT9H45M", Some(330)),
    ] {
        let offset = offset_minutes.map(|minutes| Offset::from_seconds(minutes * 60).unwrap());
        let clock = Some(Clock { since_midnight: clock.parse().unwrap(), offset });
        let known = (order, Some(CellTime { date: date(2036, 6, 13), clock }));
        assert!(dates::readings(cell, Some(order)).contains(&known), "{cell}");
        for mutant in mutants(cell) {
            for (order, reading) in dates::readings(&mutant, Some(order)) {
                let Some(time) = reading else { continue };
                assert!(spells_time(&mutant, order, time), "{mutant:?} as {time:?}, {order:?}");
                accepted += 1;
            }
        }
    }
    assert!(accepted > 1000, "only {accepted} readings were checked");
}

#[test]
fn a_damaged_clock_is_refused_or_read_as_written() {
    let mut accepted = 0;
    for (cell, minutes) in [
        ("945", 585),
        ("0945", 585),
        ("2400", 1440),
        ("214500", 1305),
        ("21.45", 1305),
        ("9:45 PM", 1305),
        ("12 a.m.", 0),
        ("09:45:00+02:00", 585),
    ] {
        let known = dates::clock_alone(cell).unwrap();
        assert_eq!(known.since_midnight, SignedDuration::from_mins(minutes), "{cell}");
        for mutant in mutants(cell).map(|mutant| mutant.to_lowercase()) {
            let Some(clock) = dates::clock_alone(&mutant) else { continue };
            let runs = runs_of_digits(&mutant);
            let spelled = clock_values(&mutant, clock).is_some_and(|v| runs_are(&runs, &v));
            assert!(spelled, "{mutant:?} as {clock:?}");
            accepted += 1;
        }
    }
    assert!(accepted > 1000, "only {accepted} readings were checked");
}
