//! The timed pools that are measured: doctors who work weekdays from 08:00 to 16:00.

use anyhow::Result;
use jiff::civil::{Date, Weekday, date};
use serde_json::{Value, json};

/// A Monday.
pub const FIRST_DAY: Date = date(2036, 6, 2);

pub fn doctor(number: u32) -> String {
    format!("Doctor {number}")
}

pub fn weekdays() -> impl Iterator<Item = Date> {
    FIRST_DAY.series(jiff::Span::new().days(1)).filter(|&day| is_weekday(day))
}

pub fn is_weekday(day: Date) -> bool {
    !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday)
}

/// 24 slots a day, from `first` for `days` days.
pub fn schedule(doctors: u32, first: Date, days: u32) -> Result<Value> {
    let last = first.checked_add(jiff::Span::new().days(days - 1))?;
    let hours = json!({
        "days": ["mon", "tue", "wed", "thu", "fri"], "open": "08:00", "close": "16:00",
        "resources": (0..doctors).map(doctor).collect::<Value>(),
    });
    Ok(
        json!({"from": first.to_string(), "to": last.to_string(), "slot_minutes": 20, "hours": [hours]}),
    )
}

pub fn pool(id: &str, doctors: u32, days: u32) -> Result<Value> {
    Ok(
        json!({"id": id, "time_zone": "Europe/Berlin", "schedule": schedule(doctors, FIRST_DAY, days)?}),
    )
}

/// The same on a 5-minute grid.
pub fn practice(id: &str, doctors: u32, days: u32) -> Result<Value> {
    let mut pool = pool(id, doctors, days)?;
    (pool["schedule"]["slot_minutes"], pool["policy"]) = (5.into(), "up".into());
    Ok(pool)
}

/// Two hours from `hour`.
pub fn window(day: Date, hour: u32) -> Value {
    json!({"from": format!("{day}T{hour:02}:00"), "to": format!("{day}T{:02}:00", hour + 2)})
}
