//! How memory, statistics, restarts and `replay` grow with the number of requests.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::{Samples, clinic, millis};
use crate::processes::{Database, Service, output, scratch};
use crate::{SLOTS, WINDOW};

pub const SIZES: [usize; 2] = [100_000, 1_000_000];

pub fn measure(binary: &Path, round: u8, samples: &mut Samples) -> Result<()> {
    let mut random = fastrand::Rng::with_seed(round.into());
    for size in SIZES {
        let firsts: Vec<u32> = (0..size).map(|_| random.u32(..=SLOTS - WINDOW)).collect();
        let mut add = |name: &str, value| samples.add(format!("{name} {size}"), value);
        serve(binary, &firsts, &mut add)?;
        replay(binary, &firsts, &mut add)?;
    }
    Ok(())
}

fn serve(binary: &Path, firsts: &[u32], add: &mut impl FnMut(&str, f64)) -> Result<()> {
    let request = |first: &u32| json!({"window": {"first": first, "last": first + WINDOW - 1}});
    let database = Database::sqlite()?;
    let service = Service::slotflip(binary, &database.location)?;
    service.post("/v1/pools", &json!({"id": "p", "slots": SLOTS}))?;
    for batch in firsts.chunks(1000) {
        service.book("p", batch.iter().map(request))?;
    }
    let began = Instant::now();
    ensure!(service.get("/v1/pools/p/stats")?["requests"] == firsts.len());
    add("stats", millis(began));
    add("memory", service.peak_megabytes()?);
    drop(service);

    let began = Instant::now();
    let service = Service::slotflip(binary, &database.location)?;
    ensure!(service.post("/v1/pools/p/requests", &request(&0))?["seq"] == firsts.len() + 1);
    add("restart", millis(began));
    Ok(())
}

fn replay(binary: &Path, firsts: &[u32], add: &mut impl FnMut(&str, f64)) -> Result<()> {
    let directory = scratch()?;
    let [file, peak] = ["requests.csv", "peak"].map(|name| directory.path().join(name));
    let mut text = String::from("first,last\n");
    firsts.iter().try_for_each(|first| writeln!(text, "{first},{}", first + WINDOW - 1))?;
    std::fs::write(&file, text)?;

    let mut timed = Command::new("time");
    timed.args(["--format=%M", "--output"]).arg(&peak).arg(binary).arg("replay").arg(&file);
    let began = Instant::now();
    output(timed.args(["--slots", &SLOTS.to_string()]))?;
    add("replay", millis(began));
    let kilobytes: f64 =
        std::fs::read_to_string(peak)?.trim().parse().context("GNU time gave no size")?;
    add("replay memory", kilobytes * 1024.0 / 1e6);
    Ok(())
}

/// A million requests by date, each with a doctor and a length, that about fill a 5-minute grid.
pub fn usual_memory(binary: &Path, samples: &mut Samples) -> Result<()> {
    const DOCTORS: u32 = 100;
    const WEEKS: u32 = 156;
    let (database, mut random) = (Database::sqlite()?, fastrand::Rng::with_seed(1));
    let service = Service::slotflip(binary, &database.location)?;
    service.post("/v1/pools", &clinic::practice("p", DOCTORS, 7 * WEEKS)?)?;
    let days: Vec<_> =
        clinic::weekdays().take(5 * WEEKS as usize).map(|day| day.to_string()).collect();
    let mut request = |_| {
        let day = &days[random.usize(..days.len())];
        json!({"window": {"from": day, "to": day}, "minutes": 15 * random.u32(1..=4), "resources": [clinic::doctor(random.u32(..DOCTORS))]})
    };
    for _ in 0..1000 {
        service.book("p", (0..1000).map(&mut request))?;
    }
    samples.add("usual memory", service.megabytes("VmRSS")?);
    samples.add("usual peak", service.peak_megabytes()?);
    Ok(())
}
