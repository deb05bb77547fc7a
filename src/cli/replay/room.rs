//! What making room would have gained, and how many calls to patients it would have cost.

use std::io::Write;

use anyhow::Result;
use serde::Serialize;

use crate::matching::Rule;
use crate::pool::{Snapshot, WithRoom};

#[derive(Debug, Clone, Copy, Serialize)]
struct Gain<T> {
    served: T,
    moves: T,
}

/// Each policy's figures if room is made at every arrival that finds nothing, and all agree to move.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct RoomMade {
    most_moves: u32,
    up: Gain<u64>,
    down: Gain<u64>,
    /// The mean of `up` and `down`.
    flip: Gain<f64>,
    /// One draw.
    ranking: Gain<u64>,
    balance: Gain<u64>,
}

impl RoomMade {
    pub fn of(snapshot: &Snapshot, most_moves: u32) -> Self {
        let [up, down, ranking, balance] = [Rule::Up, Rule::Down, Rule::Ranking, Rule::Balance]
            .map(|rule| {
                let WithRoom { served, moves } =
                    snapshot.serve(rule, snapshot.definition.profile.seed, most_moves);
                Gain { served: served.into(), moves }
            });
        let mean = |a: u64, b: u64| (a + b) as f64 / 2.0;
        let flip = Gain { served: mean(up.served, down.served), moves: mean(up.moves, down.moves) };
        Self { most_moves, up, down, flip, ranking, balance }
    }

    pub fn text(&self, optimum: u32, out: &mut impl Write) -> Result<()> {
        let plural = if self.most_moves == 1 { "" } else { "s" };
        writeln!(
            out,
            "\nMaking room with up to {} move{plural}, if everyone agrees:",
            self.most_moves
        )?;
        writeln!(out, "Policy        Served  Of optimum       Moves")?;
        let whole =
            |Gain { served, moves }: Gain<u64>| Gain { served: served as f64, moves: moves as f64 };
        for (name, Gain { served, moves }, decimals) in [
            ("up", whole(self.up), 0),
            ("down", whole(self.down), 0),
            ("flip", self.flip, 1),
            ("ranking", whole(self.ranking), 0),
            ("balance", whole(self.balance), 0),
        ] {
            writeln!(
                out,
                "{name:<8}{served:>12.decimals$}{:>12}{moves:>12.decimals$}",
                share(served, optimum)
            )?;
        }
        Ok(())
    }
}

pub fn share(served: f64, optimum: u32) -> String {
    if optimum > 0 { format!("{:.1}%", 100.0 * served / f64::from(optimum)) } else { "-".into() }
}
