//! Runs every measurement once a round, so that a slow minute of the machine hits them all.

mod clinic;
mod decision;
mod diary;
pub mod full_diary;
mod load;
mod machine;
mod neighbours;
mod scale;
mod visits;
mod waiting;

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};

pub use diary::YEARS;
pub use load::CASES;
pub use neighbours::NEIGHBOURS;
pub use scale::SIZES;
pub use waiting::WAITING;

use crate::processes::Disk;
use crate::report;

#[derive(clap::Args)]
pub struct Options {
    /// The binary to measure
    #[arg(long)]
    slotflip: PathBuf,
    /// Another binary, such as an earlier release, to put under the same loads in the same rounds
    #[arg(long)]
    beside: Option<PathBuf>,
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u8).range(1..))]
    rounds: u8,
    /// The length of each run of wrk
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..=60))]
    seconds: u8,
    /// Measure only these: names from the first table, `decision`, `scale`, `growth`, `visits`, `waiting`,
    /// `neighbours` or `usual`
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// Add a millisecond to every sync of the servers under wrk
    #[arg(long)]
    slow_sync: bool,
}

/// Every value measured, by name and in order of the rounds.
#[derive(Default)]
pub struct Samples(HashMap<String, Vec<f64>>);

impl Samples {
    fn add(&mut self, name: impl Into<String>, value: f64) {
        self.0.entry(name.into()).or_default().push(value);
    }

    pub fn median(&self, name: &str) -> Option<f64> {
        self.0.get(name).cloned().map(median)
    }

    /// Taken within each round, so that the machine's slow minutes cancel out.
    pub fn ratio(&self, name: &str, others: &Self, other: &str) -> Option<f64> {
        let pairs = self.0.get(name)?.iter().zip(others.0.get(other)?);
        Some(median(pairs.map(|(over, under)| over / under).collect()))
    }

    pub fn range(&self, name: &str) -> Option<(f64, f64)> {
        let values = || self.0.get(name).into_iter().flatten().copied();
        values().reduce(f64::min).zip(values().reduce(f64::max))
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

pub fn run(options: &Options) -> Result<()> {
    let wanted =
        |name: &str| options.only.is_empty() || options.only.iter().any(|only| only == name);
    let disk = if options.slow_sync { Disk::slow()? } else { Disk::default() };
    let mut samples = Samples::default();
    let mut others = Samples::default();
    for round in 1..=options.rounds {
        eprintln!("round {round} of {}", options.rounds);
        samples.add("sync", machine::sync_micros()?);
        for case in CASES.iter().filter(|case| wanted(case.name)) {
            let mut binaries = vec![(&options.slotflip, &mut samples)];
            binaries.extend(options.beside.as_ref().map(|binary| (binary, &mut others)));
            // So that neither always has the machine as the other left it.
            if round.is_multiple_of(2) {
                binaries.reverse();
            }
            for (binary, samples) in binaries {
                case.measure(binary, options, &disk, round, samples).context(case.name)?;
            }
        }
        if wanted("decision") {
            decision::measure(round, &mut samples)?;
        }
        if wanted("scale") {
            scale::measure(&options.slotflip, round, &mut samples)?;
        }
        if wanted("growth") {
            diary::measure(&options.slotflip, round, &mut samples)?;
        }
        if wanted("visits") {
            visits::measure(&options.slotflip, round, &mut samples)?;
        }
        if wanted("neighbours") {
            neighbours::measure(&options.slotflip, options.seconds, &mut samples)?;
        }
        if wanted("usual") {
            scale::usual_memory(&options.slotflip, &mut samples)?;
        }
        if wanted("waiting") {
            waiting::measure(&options.slotflip, &mut samples)?;
        }
    }
    println!("{}", machine::describe()?);
    println!(
        "Medians of {} interleaved rounds, with {} s of load each.",
        options.rounds, options.seconds
    );
    report::print(&samples);
    report::compare(&samples, &others);
    Ok(())
}

fn millis(since: Instant) -> f64 {
    since.elapsed().as_secs_f64() * 1e3
}
