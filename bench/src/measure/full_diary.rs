//! A quarter's diary on a 5-minute grid, of which 19 visits in 20 are booked.

use anyhow::{Result, ensure};
use jiff::{Timestamp, ToSpan};
use serde_json::json;

use super::clinic;
use crate::processes::Service;

const DOCTORS: u32 = 10;
const WEEKS: u32 = 13;
pub const SLOTS_A_DAY: i32 = 96;

pub struct Visit {
    pub doctor: String,
    pub start: Timestamp,
    pub index: i32,
    pub slots: i32,
    pub is_booked: bool,
}

/// They cover every doctor's every day, and are the same each time.
pub fn visits() -> Result<Vec<Visit>> {
    let (mut random, mut visits) = (fastrand::Rng::with_seed(1), Vec::new());
    for (number, day) in (0..).zip(clinic::weekdays().take(5 * WEEKS as usize)) {
        let opens = day.at(8, 0, 0, 0).in_tz("Europe/Berlin")?.timestamp();
        for doctor in 0..DOCTORS {
            let mut slot = 0;
            while slot < SLOTS_A_DAY {
                let slots = (3 * random.i32(1..=4)).min(SLOTS_A_DAY - slot);
                visits.push(Visit {
                    doctor: clinic::doctor(doctor),
                    start: opens + (5 * slot).minutes(),
                    index: SLOTS_A_DAY * number + slot,
                    slots,
                    is_booked: random.u8(..20) > 0,
                });
                slot += slots;
            }
        }
    }
    Ok(visits)
}

pub fn fill(service: &Service, id: &str) -> Result<()> {
    service.post("/v1/pools", &clinic::practice(id, DOCTORS, 7 * WEEKS)?)?;
    let request = |visit: &Visit| json!({"window": {"first": visit.index, "last": visit.index + visit.slots - 1}, "minutes": 5 * visit.slots, "resources": [visit.doctor]});
    visits()?.chunks(1000).try_for_each(|part| {
        service.book(id, part.iter().filter(|visit| visit.is_booked).map(request)).map(drop)
    })
}

/// Whoever is measured must give the starts that the visits leave.
pub fn check(service: &Service) -> Result<()> {
    let free =
        visits()?.into_iter().filter(|visit| !visit.is_booked && visit.doctor == clinic::doctor(0));
    let free: Vec<_> = free.flat_map(|visit| visit.index..visit.index + visit.slots).collect();
    let starts = free
        .windows(9)
        .filter(|run| run[8] == run[0] + 8 && run[0] / SLOTS_A_DAY == run[8] / SLOTS_A_DAY)
        .map(|run| json!(run[0]));
    let listed = service
        .get("/v1/pools/p0/openings?from=2036-06-01&to=2036-12-31&minutes=45&resource=Doctor+0")?;
    ensure!(
        listed["items"]
            .as_array()
            .is_some_and(|items| items.iter().map(|item| item["index"].clone()).eq(starts)),
        "the openings are wrong"
    );
    Ok(())
}
