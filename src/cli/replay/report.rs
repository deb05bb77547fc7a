//! What `replay` prints.

use std::io::Write;

use anyhow::Result;
use serde::Serialize;

use super::rivals::{Rivals, share, yardstick};
use crate::cli::printable;
use crate::matching::Bottleneck;
use crate::matching::bounds::Sample;
use crate::pool::{Definition, Figures};

const LISTED_BOTTLENECKS: usize = 5;

#[derive(Serialize)]
pub struct Statistics {
    #[serde(flatten)]
    pub figures: Figures,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub without_room: Option<Rivals>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub room: Option<Rivals>,
}

pub fn print_json(value: &impl Serialize, out: &mut impl Write) -> Result<()> {
    Ok(writeln!(out, "{}", serde_json::to_string_pretty(value)?)?)
}

/// Counts of the rows that were not replayed.
#[derive(Clone, Copy)]
pub struct LeftOut {
    pub bad: u64,
    pub cancelled: u64,
}

pub struct Report<'a> {
    pub pool: &'a Definition,
    pub statistics: Statistics,
    pub ranking: Sample,
    pub seed: u64,
    pub left_out: LeftOut,
    /// The worst first.
    pub bottlenecks: Vec<Bottleneck>,
}

impl Report<'_> {
    pub fn json(&self, out: &mut impl Write) -> Result<()> {
        #[derive(Serialize)]
        struct FullReport<'a> {
            #[serde(flatten)]
            statistics: &'a Statistics,
            ranking: Sample,
            /// These two are what is proven, and so the least that they can be.
            lost_to_capacity: u32,
            /// By Flip.
            lost_to_order: f64,
            skipped_rows: u64,
            bottlenecks: &'a [Bottleneck],
        }
        let figures = &self.statistics.figures;
        let details = FullReport {
            statistics: &self.statistics,
            ranking: self.ranking,
            lost_to_capacity: figures.requests - figures.optimum_at_most,
            lost_to_order: f64::from(figures.optimum) - figures.policies.flip,
            skipped_rows: self.left_out.bad,
            bottlenecks: &self.bottlenecks,
        };
        print_json(&details, out)
    }

    pub fn text(&self, out: &mut impl Write) -> Result<()> {
        let figures = &self.statistics.figures;
        let pool = self.pool;
        let requests = figures.requests;
        writeln!(
            out,
            "Requests: {requests}   Slots: {}   Places: {}",
            pool.profile.slot_count, pool.profile.places
        )?;
        if self.left_out.bad > 0 {
            writeln!(out, "Bad rows left out: {}", self.left_out.bad)?;
        }
        if self.left_out.cancelled > 0 {
            writeln!(out, "Cancelled rows left out: {}", self.left_out.cancelled)?;
        }
        self.optimum(out)?;
        self.policies(out)?;
        for rivals in self.statistics.without_room.iter().chain(&self.statistics.room) {
            rivals.text(figures, out)?;
        }
        if let Some(worst) = figures.worst_order {
            writeln!(
                out,
                "\nIn their worst arrival orders, up serves {} and down {}.",
                worst.up, worst.down
            )?;
        }
        writeln!(out, "\nGuarantee for flip:\n{}", wrap(&figures.guarantee.note))?;

        let count = self.bottlenecks.len();
        if count == 0 {
            let all_fit = if figures.optimum == requests {
                ": with hindsight, every request fits"
            } else {
                " by a count of requests and places alone"
            };
            return Ok(writeln!(out, "\nNo bottlenecks{all_fit}.")?);
        }
        writeln!(
            out,
            "\nWorst bottlenecks ({} of {count}), where only more places would help:",
            count.min(LISTED_BOTTLENECKS)
        )?;
        for range in self.bottlenecks.iter().take(LISTED_BOTTLENECKS) {
            let (requests, places) = (range.requests, range.places);
            writeln!(
                out,
                "  {}: short by {} (requests {requests}, places {places})",
                describe(pool, range),
                requests - places
            )?;
        }
        Ok(())
    }

    fn optimum(&self, out: &mut impl Write) -> Result<()> {
        let Figures { requests, optimum, optimum_at_most, optimum_is_exact, more_at_most, .. } =
            self.statistics.figures;
        let lost = requests - optimum_at_most;
        if optimum_is_exact {
            writeln!(out, "\nOptimum, with hindsight: {optimum}")?;
            writeln!(out, "Lost to lack of capacity, under any policy: {lost}")?;
        } else {
            writeln!(
                out,
                "\nOptimum, with hindsight: at least {optimum}, and at most {optimum_at_most}"
            )?;
            writeln!(out, "Lost to lack of capacity, under any policy: at least {lost}")?;
        }
        if let Some(minutes) = self.statistics.figures.minutes_at_most {
            writeln!(out, "Minutes that any schedule books: at most {minutes}")?;
            writeln!(out, "More that fit beside all whom `up` serves: at most {more_at_most}")?;
        }
        Ok(writeln!(out)?)
    }

    fn policies(&self, out: &mut impl Write) -> Result<()> {
        let figures = &self.statistics.figures;
        let policies = figures.policies;
        let optimum = f64::from(figures.optimum);
        let Sample { draws, mean, standard_deviation } = self.ranking;
        let spread =
            format!("  mean of {draws} draws, s.d. {standard_deviation:.1}, --seed {}", self.seed);
        let least = if figures.optimum_is_exact { "" } else { ", at least" };
        writeln!(
            out,
            "Policy        Served{:>12}  Lost to arrival order{least}",
            yardstick(figures)
        )?;
        for (name, served, decimals, note) in [
            ("up", policies.up.into(), 0, ""),
            ("down", policies.down.into(), 0, ""),
            ("flip", policies.flip, 1, "  mean of up and down"),
            ("ranking", mean, 1, &spread),
            ("balance", policies.balance.into(), 0, ""),
            ("learn", policies.learn.unwrap_or_default().into(), 0, ""),
        ] {
            let share = share(served, figures);
            let lost = optimum - served;
            writeln!(out, "{name:<8}{served:>12.decimals$}{share:>12}{lost:>12.decimals$}{note}")?;
        }
        Ok(())
    }
}

fn describe(pool: &Definition, range: &Bottleneck) -> String {
    let slots = format!("slots {} to {}", range.first, range.last);
    if let Some(((start, _), (_, end))) = pool.times(range.first).zip(pool.times(range.last)) {
        let [start, end] =
            [start, end].map(|time| format!("{:.16}", time.to_string().replace('T', " ")));
        return format!("{slots}, {start} to {end}");
    }
    match pool.slots.label(range.first).zip(pool.slots.label(range.last)) {
        Some((first, last)) => printable(&format!("{slots}, {first} to {last}")),
        None => slots,
    }
}

/// Indents a sentence and breaks it to fit a terminal.
fn wrap(sentence: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in sentence.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < 80 => line.extend([" ", word]),
            _ => lines.push(format!("  {word}")),
        }
    }
    lines.join("\n")
}
