//! Prints the results as Markdown tables. A row that was not measured is left out.

use std::fmt::Display;

use crate::measure::{CASES, NEIGHBOURS, SIZES, Samples, WAITING, YEARS};

/// Two cases that are compared.
const RATIOS: &[(&str, &str)] = &[
    ("sqlite", "bare"),
    ("sqlite", "redis"),
    ("sqlite", "statement"),
    ("keys", "sqlite"),
    ("stats", "sqlite"),
    ("pools", "sqlite"),
    ("read", "bare"),
    ("read-old", "bare"),
    ("postgres", "statement"),
    ("pg-pools", "statement"),
    ("nginx-2", "nginx-1"),
    ("nginx-pools-2", "nginx-pools-1"),
    ("mix", "clinics"),
    ("pg-mix", "pg-clinics"),
    ("pooled", "pooled-statement"),
    ("desk", "practices"),
    ("pg-desk", "pg-practices"),
    ("openings", "gaps"),
    ("openings", "query"),
    ("pg-openings", "gaps"),
    ("pg-openings", "query"),
    ("crowd", "clinics"),
    ("pg-crowd", "pg-clinics"),
    ("doctor", "diary"),
    ("long", "diary"),
    ("learn", "diary"),
];

/// A title, the name of the samples, and their unit.
type Row = (&'static str, &'static str, &'static str);

const DIARY: [Row; 6] = [
    ("From start to first answer, after SIGKILL", "diary load", "ms"),
    ("`stats` for one month", "diary month", "ms"),
    ("First `stats`", "diary stats", "ms"),
    ("Peak memory, `stats` read", "diary memory", "MB"),
    ("One night's addition", "diary addition", "ms"),
    ("Slowest request over the whole diary", "diary longest", "ms"),
];

/// A title, the name of the samples, and those that they are a multiple of.
const VISITS: [Row; 5] = [
    ("One booking, on one connection", "visits booking", "visits booking"),
    ("A search for room, at the median", "visits search", "visits booking"),
    ("The slowest search", "visits slowest", "visits booking"),
    ("Making the bookings in batches", "visits batches", "visits batches"),
    ("First `stats`", "visits stats", "visits batches"),
];

const GROWTH: [Row; 5] = [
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
        let cpu = samples.median(&format!("{} cpu", case.name))?;
        let against =
            RATIOS.iter().filter(|&&(over, _)| over == case.name).filter_map(|(_, under)| {
                Some(format!("{:.2}x `{under}`", samples.ratio(case.name, samples, under)?))
            });
        Some(format!(
            "`{}` | {} | {rate:.0} | {least:.0} to {most:.0} | {p99:.1} ms | {cpu:.0} µs | {}",
            case.name,
            case.title,
            against.collect::<Vec<_>>().join(", ")
        ))
    });
    table("Name | Case | Calls a second | Range | p99 | Processor | Against", load);

    let memory = CASES.iter().filter_map(|case| {
        Some(format!(
            "`{}` | {:.0} MB",
            case.name,
            samples.median(&format!("{} memory", case.name))?
        ))
    });
    table("Name | Peak memory", memory);

    let neighbours = NEIGHBOURS.iter().filter_map(|(name, _)| {
        let p99 = samples.median(name)?;
        Some(format!(
            "{name} | {p99:.1} ms | {:.1}x",
            samples.ratio(name, samples, NEIGHBOURS[0].0)?
        ))
    });
    table("The neighbour | A quiet clinic's p99 | Against the first", neighbours);
    if let Some((memory, peak)) = samples.median("usual memory").zip(samples.median("usual peak")) {
        println!("\nA million usual requests take {memory:.0} MB, and {peak:.0} MB at the peak.");
    }
    let decisions = ["up", "down"].iter().filter_map(|rule| {
        let (ours, theirs) = samples.median(rule).zip(samples.median(&format!("{rule} btree")))?;
        Some(format!("`{rule}` | {ours:.1} ns | {theirs:.1} ns"))
    });
    table("One decision | slotflip | `BTreeSet::range` and `remove`", decisions);

    table(
        "On 1,000,000 slots | 100,000 requests | 1,000,000 requests | Growth",
        growth(samples, &GROWTH, SIZES),
    );
    let visits = VISITS.iter().filter_map(|&(title, name, unit)| {
        let time = samples.median(name)?;
        Some(format!("{title} | {time:.1} ms | {:.1}x", time / samples.median(unit)?))
    });
    table("30 practitioners | Time | Against the booking, or the batches", visits);
    if let Some((memory, cut)) = samples.median("visits memory").zip(samples.median("visits cut")) {
        println!(
            "\nPeak memory was {memory:.0} MB, and {cut} searches reached their limit of work."
        );
    }
    table("10 doctors | One year | Ten years | Growth", growth(samples, &DIARY, YEARS));
    table(
        "One at a time | Nobody waits | 10,000 wait | Growth",
        growth(samples, &[("A cancel", "cancel", "µs")], WAITING),
    );
}

pub fn compare(samples: &Samples, others: &Samples) {
    let rows = CASES.iter().filter_map(|case| {
        let (ratio, theirs) =
            samples.ratio(case.name, others, case.name).zip(others.median(case.name))?;
        let (least, most) = others.range(case.name)?;
        Some(format!("`{}` | {theirs:.0} | {least:.0} to {most:.0} | {ratio:.2}x", case.name))
    });
    table("Name | Calls a second of `--beside` | Range | slotflip against it", rows);
}

fn growth(
    samples: &Samples,
    rows: &[Row],
    sizes: [impl Display + Copy; 2],
) -> impl Iterator<Item = String> {
    rows.iter().filter_map(move |(title, name, unit)| {
        let [small, large] = sizes.map(|size| samples.median(&format!("{name} {size}")));
        let (small, large) = small.zip(large)?;
        Some(format!("{title} | {small:.0} {unit} | {large:.0} {unit} | {:.1}x", large / small))
    })
}

fn table(header: &str, rows: impl Iterator<Item = String>) {
    for (index, row) in rows.enumerate() {
        if index == 0 {
            println!("\n| {header} |\n|{}", " --- |".repeat(header.split('|').count()));
        }
        println!("| {row} |");
    }
}
