//! `slotflip bounds`

mod claims;

use std::io::Write;

use anyhow::{Result, ensure};

use self::claims::Claim;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  slotflip bounds --seed 7\n\nExits 1 if a measurement contradicts a claim."
)]
pub struct Args {
    /// Settles the sampled rows
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let claims = claims::measure(args.seed);
    // A closed pipe must not hide a mismatch, so the verdict comes before the write's result.
    let written = print(&claims, args.seed, out);
    verdict(&claims).and(written)
}

fn verdict(claims: &[Claim]) -> Result<()> {
    let mismatches = claims.iter().flat_map(|claim| &claim.rows).filter(|row| !row.holds).count();
    ensure!(mismatches == 0, "{mismatches} measurements contradict the paper");
    Ok(())
}

fn print(claims: &[Claim], seed: u64, out: &mut impl Write) -> Result<()> {
    writeln!(out, "\"Online Matching in Convex Bipartite Graphs\", by Feng, Tang, Wang and Wu\n")?;
    writeln!(out, "  {:<44}{:<13}{:<19}verdict", "case", "paper", "measured")?;
    for claim in claims {
        writeln!(out, "\n{}", claim.statement)?;
        for row in &claim.rows {
            let verdict = if row.holds { "ok" } else { "MISMATCH" };
            writeln!(out, "  {:<44}{:<13}{:<19}{verdict}", row.case, row.paper, row.measured)?;
        }
    }
    writeln!(
        out,
        "\nA sampled row (seed {seed}) gives the mean +- one standard error. It is a mismatch if it\n\
         exceeds the bound by more than {} standard errors. All other rows are exact.",
        claims::TOLERANCE
    )?;
    Ok(out.flush()?)
}

#[cfg(test)]
mod tests {
    use super::claims::Row;
    use super::*;
    use crate::matching::bounds::{Fraction, Sample};

    #[test]
    fn one_row_that_does_not_hold_fails_the_check() {
        let check = |row| verdict(&[Claim { statement: "", rows: vec![row] }]).is_ok();
        let sample = |mean| Sample { draws: 100, mean, standard_deviation: 0.01 };
        assert!(check(Row::equal(String::new(), Fraction(1, 2), Fraction(2, 4))));
        assert!(!check(Row::equal(String::new(), Fraction(1, 2), Fraction(2, 3))));
        assert!(check(Row::sampled("", 0.75, sample(0.751))));
        assert!(!check(Row::sampled("", 0.75, sample(0.76))));
    }
}
