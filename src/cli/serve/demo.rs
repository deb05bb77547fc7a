//! The sample pools of `--demo`. Adding them again changes nothing, and never removes a pool.

use std::sync::Arc;

use anyhow::Result;
use jiff::ToSpan;
use jiff::civil::{Date, Weekday};
use serde_json::{Value, json};

use crate::allocator::{Allocator, Options};
use crate::matching::instances::Instance;
use crate::matching::{Random, Window};
use crate::pool::{Around, Command, Reason, WantedRequest, WantedWindow, Zone};

pub async fn add(allocator: &Arc<Allocator>) -> Result<()> {
    let tight = Instance::tight(4);
    let spec = json!({
        "id": "demo-tight", "name": "Flip's worst case", "slots": tight.slots, "window_length": 4
    });
    let windows = tight.windows.into_iter().map(Window::into).collect();
    if !add_pool(allocator, spec, windows).await? {
        tracing::warn!("another pool has the id demo-tight, and is left as it is");
    }

    // More than a week away, in every zone.
    let monday = Zone::UTC.date_of(allocator.now()).nth_weekday(2, Weekday::Monday)?;
    // An earlier start's week may have bookings in it, so a later week gets a pool of its own.
    for id in ["demo-clinic".to_owned(), format!("demo-clinic-{monday}")] {
        if add_pool(allocator, clinic(&id, monday)?, patients()).await? {
            break;
        }
    }
    Ok(())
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

/// False if the id belongs to a pool with another definition.
async fn add_pool(
    allocator: &Arc<Allocator>,
    spec: Value,
    windows: Vec<WantedWindow>,
) -> Result<bool> {
    let id = match allocator.create(serde_json::from_value(spec)?).await {
        Ok((profile, _)) => profile.id,
        Err(error) if error.is(Reason::PoolExists) => return Ok(false),
        Err(error) => return Err(error.into()),
    };
    let entry = |(number, wanted)| WantedRequest {
        reference: Some(format!("sample-{number}")),
        ..WantedWindow::into(wanted)
    };
    let batch = Command::Batch((1..).zip(windows).map(entry).collect());
    allocator.book(&id, batch, Options { key: Some(b"demo"), ..Options::default() }).await?;
    Ok(true)
}
