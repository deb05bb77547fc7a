//! Measures slotflip beside what a team would build without it. `bench/run` starts this.

mod baseline;
mod measure;
mod processes;
mod report;

use clap::Parser;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const SLOTS: u32 = 1_000_000;
const WINDOW: u32 = 16;

#[derive(Parser)]
enum Command {
    /// Start everything on loopback, measure it, and print the tables
    Measure(measure::Options),
    /// Serve one baseline
    Baseline {
        kind: baseline::Kind,
        #[arg(default_value = "")]
        url: String,
    },
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Measure(options) => measure::run(&options),
        Command::Baseline { kind, url } => baseline::run(kind, &url),
    }
}
