//! Each policy in detail: its minutes and waits, and what making room would gain and cost.

use std::io::Write;

use anyhow::Result;
use serde::Serialize;

use crate::matching::Rule;
use crate::pool::{Analysis, Figures, Served};

#[derive(Debug, Clone, Copy, Serialize)]
struct Outcome<T> {
    served: T,
    moves: T,
    #[serde(skip_serializing_if = "Option::is_none")]
    minutes: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mean_wait_minutes: Option<f64>,
}

/// If room is made at every arrival that finds nothing, with up to `most_moves`, and all agree.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Rivals {
    most_moves: u32,
    up: Outcome<u64>,
    down: Outcome<u64>,
    /// The mean of `up` and `down`.
    flip: Outcome<f64>,
    /// One draw.
    ranking: Outcome<u64>,
    balance: Outcome<u64>,
    learn: Outcome<u64>,
    searches_cut_short: u32,
}

impl Outcome<u64> {
    fn mean_with(self, other: Self) -> Outcome<f64> {
        let mean = |a: u64, b: u64| (a + b) as f64 / 2.0;
        Outcome {
            served: mean(self.served, other.served),
            moves: mean(self.moves, other.moves),
            minutes: self.minutes.zip(other.minutes).map(|(a, b)| mean(a, b)),
            mean_wait_minutes: self
                .mean_wait_minutes
                .zip(other.mean_wait_minutes)
                .map(|(a, b)| a.midpoint(b)),
        }
    }
}

impl Rivals {
    /// `first_open` has an entry for each request, or none at all.
    pub fn of(analysis: &mut Analysis, most_moves: u32, first_open: &[u32]) -> Self {
        let profile = &analysis.snapshot.definition.profile;
        let first_open = |seq: u32| first_open.get(seq as usize - 1).copied().unwrap_or(0);
        let all = [Rule::Up, Rule::Down, Rule::Ranking, Rule::Balance, Rule::Learn]
            .map(|rule| analysis.snapshot.serve(rule, profile.seed, most_moves, first_open));
        let [up, down, ranking, balance, learn] = all.map(|served: Served| {
            analysis.figures.raise_optimum(served.requests);
            Outcome {
                served: served.requests.into(),
                moves: served.moves,
                minutes: profile.timed.then(|| served.minutes()),
                mean_wait_minutes: profile.timed.then(|| served.mean_wait_minutes()),
            }
        });
        let searches_cut_short = all.iter().map(|served| served.searches_cut_short).sum();
        Self {
            most_moves,
            up,
            down,
            flip: up.mean_with(down),
            ranking,
            balance,
            learn,
            searches_cut_short,
        }
    }

    pub fn text(&self, figures: &Figures, out: &mut impl Write) -> Result<()> {
        let makes_room = self.most_moves > 0;
        match self.most_moves {
            0 => writeln!(out, "\nTime booked, and the mean wait from the window's first slot:")?,
            1 => writeln!(out, "\nMaking room with up to 1 move, if everyone agrees:")?,
            moves => writeln!(out, "\nMaking room with up to {moves} moves, if everyone agrees:")?,
        }
        let served = format!("{:>12}{:>12}{:>12}", "Served", yardstick(figures), "Moves");
        let times = self.up.minutes.map_or("", |_| "     Minutes  Wait, min.");
        writeln!(out, "Policy  {}{times}", if makes_room { &served } else { "" })?;
        let whole = |outcome: Outcome<u64>| outcome.mean_with(outcome);
        for (name, outcome, decimals) in [
            ("up", whole(self.up), 0),
            ("down", whole(self.down), 0),
            ("flip", self.flip, 1),
            ("ranking", whole(self.ranking), 0),
            ("balance", whole(self.balance), 0),
            ("learn", whole(self.learn), 0),
        ] {
            let Outcome { served, moves, minutes, mean_wait_minutes } = outcome;
            write!(out, "{name:<8}")?;
            if makes_room {
                write!(
                    out,
                    "{served:>12.decimals$}{:>12}{moves:>12.decimals$}",
                    share(served, figures)
                )?;
            }
            if let Some((minutes, wait)) = minutes.zip(mean_wait_minutes) {
                write!(out, "{minutes:>12.decimals$}{wait:>12.1}")?;
            }
            writeln!(out)?;
        }
        if self.searches_cut_short > 0 {
            writeln!(
                out,
                "Searches for room that reached their limit of work: {}",
                self.searches_cut_short
            )?;
        }
        Ok(())
    }
}

/// The heading of a column of [`share`]s.
pub const fn yardstick(figures: &Figures) -> &'static str {
    if figures.optimum_is_exact { "Of optimum" } else { "Of bound" }
}

/// Of what no schedule beats, so that it never claims too much.
pub fn share(served: f64, figures: &Figures) -> String {
    let bound = f64::from(figures.optimum_at_most);
    if bound > 0.0 { format!("{:.1}%", 100.0 * served / bound) } else { "-".into() }
}
