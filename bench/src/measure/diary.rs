//! How a pool of 10 doctors fares when it is grown every night and filled, year after year.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};
use fastrand::Rng;
use jiff::civil::Date;
use serde_json::{Value, json};

use super::clinic::{self, FIRST_DAY};
use super::{Samples, millis};
use crate::processes::{Database, Service};

pub const YEARS: [usize; 2] = [1, 10];
const DOCTORS: u32 = 10;
const DAYS_AHEAD: u32 = 90;
/// With their lengths, these ask for a little more than a day has.
const REQUESTS_A_DAY: usize = 200;

pub fn measure(binary: &Path, round: u8, samples: &mut Samples) -> Result<()> {
    let mut random = Rng::with_seed(round.into());
    for years in YEARS {
        let mut add = |name: &str, value| samples.add(format!("diary {name} {years}"), value);
        let database = Database::sqlite()?;
        let service = Service::slotflip(binary, &database.location)?;
        let (requests, last_addition) = grow(&service, years, &mut random)?;
        add("addition", last_addition);
        drop(service);

        let began = Instant::now();
        let service = Service::slotflip(binary, &database.location)?;
        service.get("/v1/pools/p/slots?limit=1")?;
        add("load", millis(began));
        let began = Instant::now();
        ensure!(service.get("/v1/pools/p/stats?from=2036-09-01&to=2036-09-30")?["requests"] != 0);
        add("month", millis(began));
        let began = Instant::now();
        ensure!(service.get("/v1/pools/p/stats")?["requests"] == requests);
        add("stats", millis(began));
        add("memory", service.peak_megabytes()?);
        add("longest", longest_decision(&service)?);
    }
    Ok(())
}

/// Returns how many requests it made, and the milliseconds that the last addition took.
fn grow(service: &Service, years: usize, random: &mut Rng) -> Result<(usize, f64)> {
    service.post("/v1/pools", &clinic::pool("p", DOCTORS, DAYS_AHEAD)?)?;
    let (mut requests, mut last_addition) = (0, 0.0);
    for day in FIRST_DAY.series(jiff::Span::new().days(1)).take(365 * years) {
        let (body, began) =
            (json!({"schedule": clinic::schedule(DOCTORS, day, DAYS_AHEAD)?}), Instant::now());
        if service.post("/v1/pools/p/slots", &body)?["added_slots"] != 0 {
            last_addition = millis(began);
        }
        if clinic::is_weekday(day) {
            let batch: Result<Vec<_>> = (0..REQUESTS_A_DAY).map(|_| request(day, random)).collect();
            requests += service.book("p", batch?)?.len();
        }
    }
    Ok((requests, last_addition))
}

/// A quarter each: one doctor, either of two days, a long visit, and the earliest place.
fn request(day: Date, random: &mut Rng) -> Result<Value> {
    let hour = random.u32(8..=14);
    let window = clinic::window(day, hour);
    Ok(match random.u8(..4) {
        0 => json!({"window": window, "resources": [clinic::doctor(random.u32(..DOCTORS))]}),
        1 => json!({"windows": [window, clinic::window(day.tomorrow()?, hour)]}),
        2 => {
            json!({"window": window, "minutes": 40, "resources": random.bool().then(|| [clinic::doctor(random.u32(..DOCTORS))])})
        }
        _ => json!({"window": window, "prefer": "earliest"}),
    })
}

/// The slowest of some requests whose window is the whole diary, under each kind of policy.
fn longest_decision(service: &Service) -> Result<f64> {
    let everything = json!({"from": "2036-01-01", "to": "2056-01-01"});
    let doctors: Value = (1..DOCTORS).map(clinic::doctor).collect();
    let mut longest = 0.0_f64;
    for policy in ["up", "ranking", "balance"] {
        service.patch("/v1/pools/p", &json!({"policy": policy}))?;
        for (resources, minutes) in [
            (&Value::Null, None),
            (&doctors, None),
            (&Value::Null, Some(40)),
            (&doctors, Some(480)),
            (&doctors, Some(500)),
        ] {
            let body = json!({"window": everything, "resources": resources, "minutes": minutes});
            let began = Instant::now();
            service.post("/v1/pools/p/requests", &body)?;
            longest = longest.max(millis(began));
        }
    }
    Ok(longest)
}
