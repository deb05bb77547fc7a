//! The sample pools of `--demo`. Adding them again changes nothing, and never removes a pool.

use std::sync::Arc;

use anyhow::Result;
use jiff::ToSpan;
use jiff::civil::{Date, Weekday};
use serde_json::{Value, json};

use crate::allocator::Allocator;
use crate::matching::Random;
use crate::matching::instances::Instance;
use crate::pool::{
    Around, Call, Command, Criteria, Prefer, Reason, Update, WantedRequest, WantedWindow,
    WantedWindows, WindowSpec, Zone,
};

const DOCTORS: [&str; 5] = ["Doctor A", "Doctor B", "Doctor C", "Doctor D", "Doctor E"];
const MORNING: (&str, &str) = ("08:00", "12:00");
const AFTERNOON: (&str, &str) = ("13:00", "17:00");

pub async fn add(allocator: &Arc<Allocator>) -> Result<()> {
    let tight = Instance::tight(4);
    let spec = json!({
        "id": "demo-tight", "name": "Flip's worst case", "slots": tight.slots, "window_length": 4
    });
    let requests = numbered("sample", 1, tight.windows.into_iter().map(WantedWindow::from));
    if !add_pool(allocator, spec, requests).await? {
        tracing::warn!("another pool has the id demo-tight, and is left as it is");
    }

    // More than a week away, in every zone.
    let monday = Zone::UTC.date_of(allocator.now()).nth_weekday(2, Weekday::Monday)?;
    // An earlier start's week may have bookings in it, so a later week gets a pool of its own.
    for id in ["demo-clinic".to_owned(), format!("demo-clinic-{monday}")] {
        if add_pool(allocator, clinic(&id, monday)?, numbered("sample", 1, patients())).await? {
            break;
        }
    }
    add_practice(allocator).await
}

fn clinic(id: &str, monday: Date) -> Result<Value> {
    Ok(json!({
        "id": id, "name": "Sample clinic", "time_zone": "Europe/Berlin", "window_length": 4,
        "schedule": {
            "from": monday, "to": monday.checked_add(4.days())?, "slot_minutes": 30,
            "hours": [
                {"open": "09:00", "close": "12:00", "resources": ["Room 1", "Room 2"]},
                {"open": "14:00", "close": "16:00", "resources": ["Room 1", "Room 2"],
                 "days": ["mon", "tue", "wed", "thu"]},
            ],
        },
    }))
}

/// Demand over the week's 46 slots, with a rush on Monday morning.
fn patients() -> Vec<WantedWindow> {
    let mut random = Random::new(2036.into());
    let slot = |patient: u32| random.below(if patient.is_multiple_of(4) { 4 } else { 46 });
    (0..64).map(slot).map(|slot| WantedWindow::Around(Around::Slot(slot.into()))).collect()
}

/// A diary of this week and the next two, for trying a receptionist's work. Next Monday is its
/// busy day.
async fn add_practice(allocator: &Arc<Allocator>) -> Result<()> {
    // It opens at 08:00 in Berlin, which is after Sunday has ended in UTC.
    let busy_day = Zone::UTC.date_of(allocator.now()).nth_weekday(1, Weekday::Monday)?;
    let monday = busy_day.checked_sub(1.week())?;
    for id in ["demo-practice".to_owned(), format!("demo-practice-{monday}")] {
        let visits = [busy_day_visits(busy_day)?, other_visits(monday)?].concat();
        if add_pool(allocator, practice(&id, monday)?, numbered("visit", 1001, visits)).await? {
            let away = between(busy_day, ("10:00", "12:00"))?;
            let once = Call::default().keyed("demo-absence");
            allocator.block(&id, away, Some(DOCTORS[2].to_owned()), once).await?;
            break;
        }
    }
    Ok(())
}

fn practice(id: &str, monday: Date) -> Result<Value> {
    let days = ["mon", "tue", "wed", "thu", "fri"];
    let hours = [(MORNING, &DOCTORS[..]), (AFTERNOON, &DOCTORS[..4])].map(|((open, close), doctors)| json!({"days": days, "open": open, "close": close, "resources": doctors}));
    Ok(json!({
        "id": id,
        "name": "Sample practice",
        "time_zone": "Europe/Berlin",
        "policy": "learn",
        "schedule": {"from": monday, "to": monday.checked_add(18.days())?, "slot_minutes": 5, "hours": hours},
    }))
}

/// These take the earliest place that they accept, so that the morning is always the same.
fn busy_day_visits(day: Date) -> Result<Vec<WantedRequest>> {
    let ask = |doctor, hours, minutes| -> Result<_> {
        Ok(visit(WantedWindows::One(between(day, hours)?), doctor, minutes, Some(Prefer::Earliest)))
    };
    let [a, b, c, ..] = DOCTORS.map(Some);
    Ok(vec![
        // These fill the early hours, and could come later: so room can be made for the one who waits.
        ask(a, MORNING, 45)?,
        ask(a, MORNING, 30)?,
        ask(a, MORNING, 20)?,
        WantedRequest { wait: true, ..ask(a, ("08:00", "09:00"), 40)? },
        ask(a, ("10:00", "12:00"), 60)?,
        WantedRequest { hold_seconds: Some(604_800), ..ask(b, ("09:00", "12:00"), 30)? },
        ask(b, MORNING, 60)?,
        ask(b, ("09:45", "12:00"), 45)?,
        ask(b, ("10:30", "12:00"), 30)?,
        ask(c, MORNING, 30)?,
        ask(c, MORNING, 60)?,
        // The doctor who will be away is the first who is free then.
        ask(None, ("10:00", "16:00"), 30)?,
        ask(c, ("10:30", "16:00"), 45)?,
    ])
}

/// Visits for half a day or a whole one. Those of the first week also accept that time in the
/// third, so none is refused for lying in the past.
fn other_visits(monday: Date) -> Result<Vec<WantedRequest>> {
    let mut random = Random::new(2036.into());
    let mut visits = Vec::new();
    for day in [0, 1, 2, 3, 4, 7, 8, 9, 10, 11] {
        let is_busy_day = day == 7;
        for _ in 0..if is_busy_day { 32 } else { 50 } {
            let (hours, doctor) = match (
                [MORNING, AFTERNOON, (MORNING.0, AFTERNOON.1)][random.below(3) as usize],
                random.below(10) as usize,
            ) {
                (MORNING, doctor) if is_busy_day => (MORNING, 3 + doctor % 2),
                (_, doctor) if is_busy_day => (AFTERNOON, doctor),
                any => any,
            };
            let on = |day: i32| between(monday.checked_add(day.days())?, hours);
            let windows = if day < 7 {
                WantedWindows::Any(vec![on(day)?, on(14 + day)?])
            } else {
                WantedWindows::One(on(day)?)
            };
            let doctor = DOCTORS.get(doctor).copied().filter(|_| doctor < 4 || hours == MORNING);
            visits.push(visit(
                windows,
                doctor,
                [15, 20, 30, 30, 45, 60][random.below(6) as usize],
                None,
            ));
        }
    }
    Ok(visits)
}

fn visit(
    windows: WantedWindows,
    doctor: Option<&str>,
    minutes: u32,
    prefer: Option<Prefer>,
) -> WantedRequest {
    let criteria = Criteria {
        resources: Update::Set(doctor.map(|name| vec![name.to_owned()])),
        minutes: Update::Set(Some(minutes)),
        prefer: Update::Set(prefer),
    };
    WantedRequest { windows, criteria, wait: false, hold_seconds: None, reference: None }
}

fn between(day: Date, (from, to): (&str, &str)) -> Result<WantedWindow> {
    let times = json!({"from": format!("{day}T{from}"), "to": format!("{day}T{to}")});
    Ok(serde_json::from_value::<WindowSpec>(times)?.try_into()?)
}

/// Gives each a reference, such as `visit-1001`.
fn numbered(
    prefix: &str,
    first: u32,
    requests: impl IntoIterator<Item: Into<WantedRequest>>,
) -> Vec<WantedRequest> {
    let named = |(number, wanted)| WantedRequest {
        reference: Some(format!("{prefix}-{number}")),
        ..wanted
    };
    (first..).zip(requests.into_iter().map(Into::into)).map(named).collect()
}

/// False if the id belongs to a pool with another definition.
async fn add_pool(
    allocator: &Arc<Allocator>,
    spec: Value,
    requests: Vec<WantedRequest>,
) -> Result<bool> {
    let id = match allocator.create(serde_json::from_value(spec)?).await {
        Ok((profile, _)) => profile.id,
        Err(error) if error.is(Reason::PoolExists) => return Ok(false),
        Err(error) => return Err(error.into()),
    };
    allocator.book(&id, Command::Batch(requests), Call::default().keyed("demo")).await?;
    Ok(true)
}
