//! Making room and statistics on a nearly full diary with a fine grid and mixed lengths.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use serde_json::{Value, json};

use super::clinic::{self, FIRST_DAY};
use super::{Samples, millis};
use crate::processes::{Database, Service};

const PRACTITIONERS: u32 = 30;
/// Twelve weeks, which have 60 working days.
const DAYS: u32 = 84;
/// With their lengths, these ask for 105% of the time.
const REQUESTS: usize = 24_200;
const ONE_AT_A_TIME: usize = 200;

pub fn measure(binary: &Path, round: u8, samples: &mut Samples) -> Result<()> {
    let mut random = Rng::with_seed(round.into());
    let database = Database::sqlite()?;
    let service = Service::slotflip(binary, &database.location)?;
    service.post("/v1/pools", &clinic::practice("p", PRACTITIONERS, DAYS)?)?;
    let days: Vec<_> = clinic::weekdays()
        .take_while(|&day| (day - FIRST_DAY).get_days() < DAYS.cast_signed())
        .collect();
    let mut request = || {
        let day = days[random.usize(..days.len())];
        let (from, to) =
            [("08", "16"), ("08", "16"), ("08", "12"), ("12", "16")][random.usize(..4)];
        let named = (random.u8(..5) < 2).then(|| [clinic::doctor(random.u32(..PRACTITIONERS))]);
        json!({
            "window": {"from": format!("{day}T{from}:00"), "to": format!("{day}T{to}:00")},
            "minutes": 15 * random.u32(1..=4), "resources": named,
        })
    };
    let requests: Vec<Value> = (0..REQUESTS).map(|_| request()).collect();

    let began = Instant::now();
    for batch in requests.chunks(1000) {
        service.book("p", batch.iter().cloned())?;
    }
    samples.add("visits batches", millis(began));
    let began = Instant::now();
    for _ in 0..ONE_AT_A_TIME {
        service.post("/v1/pools/p/requests", &request())?;
    }
    samples.add("visits booking", millis(began) / ONE_AT_A_TIME as f64);
    let began = Instant::now();
    ensure!(service.get("/v1/pools/p/stats")?["policies_are_exact"] == true);
    samples.add("visits stats", millis(began));

    let unmatched = service.get("/v1/pools/p/requests?status=unmatched&limit=1000")?;
    let mut searches = Samples::default();
    let mut cut_short = 0;
    for request in unmatched["items"].as_array().context("no items")?.iter().step_by(5) {
        let id = request["id"].as_str().context("no id")?;
        let began = Instant::now();
        let ways = service.get(&format!("/v1/pools/p/requests/{id}/room?most_moves=2"))?;
        searches.add("all", millis(began));
        cut_short += u32::from(ways["exhaustive"] != true);
    }
    samples.add("visits search", searches.median("all").context("nobody was turned away")?);
    samples.add("visits slowest", searches.range("all").map_or(0.0, |(_, most)| most));
    samples.add("visits cut", cut_short.into());
    samples.add("visits memory", service.peak_megabytes()?);
    Ok(())
}
