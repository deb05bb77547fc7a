//! Prints the results as Markdown tables. A row that was not measured is left out.

use crate::measure::{CASES, SIZES, Samples};

/// A title, the two samples to divide, the least ratio accepted, and the aim.
const RATIOS: [(&str, &str, &str, f64, f64); 9] = [
    ("On SQLite, against (a)", "sqlite", "bare", 0.5, 0.8),
    ("On SQLite, against (b)", "sqlite", "redis", 1.2, 2.0),
    ("On SQLite, against (c)", "sqlite", "statement", 4.0, 8.0),
    ("On PostgreSQL, against (c)", "postgres", "statement", 3.0, 5.0),
    ("With keys, against none", "keys", "sqlite", 0.6, 0.9),
    ("1,000 pools, against one", "pools", "sqlite", 0.6, 0.9),
    ("With `stats` read, against not", "stats", "sqlite", 0.8, 0.95),
    ("`up` decision, against `BTreeSet`", "up btree", "up", 3.0, 10.0),
    ("`down` decision, against `BTreeSet`", "down btree", "down", 3.0, 10.0),
];

const GROWTH: [(&str, &str, &str); 5] = [
    ("First `stats`", "stats", "ms"),
    ("From start to first answer, after SIGKILL", "restart", "ms"),
    ("Peak memory of `serve`, `stats` read", "memory", "MB"),
    ("`replay`, with 20 draws of Ranking", "replay", "ms"),
    ("Peak memory of `replay`", "replay memory", "MB"),
];

pub fn print(samples: &Samples) {
    if let Some(sync) = samples.median("sync") {
        println!("Overwriting 4 KiB and syncing it takes {sync:.0} µs.");
    }
    let load = CASES.iter().filter_map(|case| {
        let (rate, (least, most)) = samples.median(case.name).zip(samples.range(case.name))?;
        let p99 = samples.median(&format!("{} p99", case.name))?;
        Some(format!(
            "`{}` | {} | {rate:.0} | {least:.0} to {most:.0} | {p99:.1} ms",
            case.name, case.title
        ))
    });
    table("Name | Case | Calls a second | Range | p99", load);

    let ratios = RATIOS.iter().filter_map(|&(title, over, under, floor, aim)| {
        let ratio = samples.median(over)? / samples.median(under)?;
        let missed = if ratio < floor { " (below the floor)" } else { "" };
        Some(format!("{title} | {ratio:.2}x{missed} | {floor}x | {aim}x"))
    });
    table("Speed | Measured | Floor | Aim", ratios);

    let decisions = ["up", "down"].iter().filter_map(|rule| {
        let (ours, theirs) = samples.median(rule).zip(samples.median(&format!("{rule} btree")))?;
        Some(format!("`{rule}` | {ours:.1} ns | {theirs:.1} ns"))
    });
    table("One decision | slotflip | `BTreeSet::range` and `remove`", decisions);

    let growth = GROWTH.iter().filter_map(|(title, name, unit)| {
        let [small, large] = SIZES.map(|size| samples.median(&format!("{name} {size}")));
        let (small, large) = small.zip(large)?;
        Some(format!("{title} | {small:.0} {unit} | {large:.0} {unit} | {:.1}x", large / small))
    });
    table("On 1,000,000 slots | 100,000 requests | 1,000,000 requests | Growth", growth);
}

fn table(header: &str, rows: impl Iterator<Item = String>) {
    for (index, row) in rows.enumerate() {
        if index == 0 {
            println!("\n| {header} |\n|{}", " --- |".repeat(header.split('|').count()));
        }
        println!("| {row} |");
    }
}
