//! Runs every measurement once a round, so that a slow minute of the machine hits them all.

mod decision;
mod load;
mod machine;
mod scale;

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::Result;

pub use load::CASES;
pub use scale::SIZES;

use crate::report;

#[derive(clap::Args)]
pub struct Options {
    /// The binary to measure
    #[arg(long)]
    slotflip: PathBuf,
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u8).range(1..))]
    rounds: u8,
    /// The length of each run of wrk
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..=60))]
    seconds: u8,
    /// Measure only these: names from the first table, `decision` or `scale`
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
}

/// Every value measured, by name.
#[derive(Default)]
pub struct Samples(HashMap<String, Vec<f64>>);

impl Samples {
    fn add(&mut self, name: impl Into<String>, value: f64) {
        let values = self.0.entry(name.into()).or_default();
        values.insert(values.partition_point(|&other| other < value), value);
    }

    pub fn median(&self, name: &str) -> Option<f64> {
        let values = self.0.get(name)?;
        Some(f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2]))
    }

    pub fn range(&self, name: &str) -> Option<(f64, f64)> {
        self.0.get(name).map(|values| (values[0], values[values.len() - 1]))
    }
}

pub fn run(options: &Options) -> Result<()> {
    let wanted =
        |name: &str| options.only.is_empty() || options.only.iter().any(|only| only == name);
    let mut samples = Samples::default();
    for round in 1..=options.rounds {
        eprintln!("round {round} of {}", options.rounds);
        samples.add("sync", machine::sync_micros()?);
        for case in CASES.iter().filter(|case| wanted(case.name)) {
            case.measure(options, round, &mut samples)?;
        }
        if wanted("decision") {
            decision::measure(round, &mut samples)?;
        }
        if wanted("scale") {
            scale::measure(&options.slotflip, round, &mut samples)?;
        }
    }
    println!("{}", machine::describe()?);
    println!(
        "Medians of {} interleaved rounds, with {} s of load each.",
        options.rounds, options.seconds
    );
    report::print(&samples);
    Ok(())
}
