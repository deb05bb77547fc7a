//! `slotflip instance`

use std::io::Write;

use anyhow::Result;
use clap::{ValueEnum, value_parser};

use super::{bad_usage, tell};
use crate::matching::Random;
use crate::matching::instances::Instance;
use crate::pool::limits;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slotflip instance tight --d 4 | slotflip replay - --slots 10
  slotflip instance three-quarters --d 4 --k 10 --continuation even
  slotflip instance nested --m 5 --seed 7

The --slots to give `replay` is told on standard error.")]
pub struct Args {
    construction: Construction,
    /// The length of every window; not for nested
    #[arg(long, default_value_t = 4, value_parser = value_parser!(u32).range(2..=3_000_000))]
    d: u32,
    /// For three-quarters: the number of blocks
    #[arg(long, default_value_t = 10, value_parser = value_parser!(u32).range(2..))]
    k: u32,
    /// For three-quarters: which borders the second phase straddles
    #[arg(long, default_value = "odd")]
    continuation: Continuation,
    /// For nested: the depth, which gives m! slots
    #[arg(long, default_value_t = 5, value_parser = value_parser!(u32).range(1..=10))]
    m: u32,
    /// For nested: settles which parts are dropped
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

#[derive(Clone, Copy, ValueEnum)]
enum Construction {
    /// Flip's worst case: either rule serves 2d-1 of 3d-2
    Tight,
    /// `up` serves d of 2d-1
    UpHard,
    /// `down` serves d of 2d-1
    DownHard,
    /// No policy averages more than 3/4 + 1/(2k) over the two continuations
    ThreeQuarters,
    /// With mixed lengths, no policy stays above 1 - 1/e as m grows
    Nested,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Continuation {
    Odd,
    Even,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let &Args { construction, d, k, continuation, m, seed } = args;
    let instance = match construction {
        Construction::Tight => Instance::tight(d),
        Construction::UpHard => Instance::up_hard(d),
        Construction::DownHard => Instance::down_hard(d),
        Construction::Nested => Instance::nested(m, &mut Random::new(seed.into())),
        Construction::ThreeQuarters => {
            if !d.is_multiple_of(2) || !k.is_multiple_of(2) {
                return Err(bad_usage("three-quarters needs an even --d and an even --k"));
            }
            limits::at_most(u64::from(d) * u64::from(k), limits::SLOTS, "slots")
                .map_err(bad_usage)?;
            Instance::three_quarters(d, k, continuation == Continuation::Odd)
        }
    };
    writeln!(out, "first,last")?;
    for window in &instance.windows {
        writeln!(out, "{},{}", window.first, window.last)?;
    }
    out.flush()?;
    tell(format_args!("replay this with --slots {}", instance.slots));
    Ok(())
}
