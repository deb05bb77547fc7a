//! `slotflip replay`

mod ambiguity;
mod cancelled;
mod clocks;
mod columns;
mod criteria;
mod dates;
#[cfg(test)]
mod mutation_tests;
mod notes;
mod numbers;
mod report;
mod rivals;
mod table;
mod windows;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use clap::value_parser;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use self::cancelled::CancelledRows;
use self::columns::{Field, NamedColumn, WantedColumns, WindowKind};
use self::dates::DateOrder;
use self::notes::Notes;
use self::numbers::DecimalMark;
use self::report::{LeftOut, Report, Statistics};
use self::rivals::Rivals;
use self::table::Table;
use self::windows::WindowReader;
use super::{bad_usage, input, tell};
use crate::http::parse_json;
use crate::matching::bounds::Sample;
use crate::matching::{Random, Rule, Seed};
use crate::pool::{
    Analysis, Call, Command, Definition, Draw, Moment, Policy, Pool, PoolSpec, Reason, SlotsSpec,
    Snapshot, WantedRequest,
};

/// Without `--skip-bad-rows`, only this many are listed; the rest are counted.
const LISTED_BAD_ROWS: u64 = 50;
/// Shorter files finish before a progress bar could be read.
const LONG_FILE_BYTES: usize = 500_000;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("shape").required(true), after_help = "\
Examples:
  slotflip replay demand.csv --slots 40 --capacity 2
  slotflip replay examples/clinic-week.csv --pool examples/clinic-week.json
  slotflip replay export.csv --pool pool.json --date-order dmy --json
  slotflip replay visits.csv --pool pool.json --column from=date+start --column to=date+end

The file has one request a row, in order of arrival, under a header that names first,last or
from,to or around; --column takes other names. Other columns are ignored, and times may lie in
the past.")]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag")]
pub struct Args {
    /// The requests, or - for standard input
    #[arg(value_name = "FILE.csv")]
    file: PathBuf,
    /// The number of slots, counted from 0
    #[arg(long, value_name = "N", group = "shape")]
    slots: Option<u64>,
    /// Places per slot [default: 1]
    #[arg(long, value_name = "C", conflicts_with = "pool")]
    capacity: Option<u64>,
    /// The slots in every window; an `around` column needs it
    #[arg(long, value_name = "D", conflicts_with = "pool")]
    window_length: Option<u64>,
    /// A pool's creation body, as for POST /v1/pools
    #[arg(long, value_name = "POOL.json", group = "shape")]
    pool: Option<PathBuf>,
    /// Print JSON, in the shape of the service's statistics
    #[arg(long)]
    json: bool,
    /// Add Ranking's spread, the losses and every bottleneck to the JSON
    #[arg(long, requires = "json")]
    details: bool,
    /// Settles Ranking's draws
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many seeds to try Ranking with
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = value_parser!(u16).range(2..))]
    draws: u16,
    /// Add what each policy would serve if room were made whenever N moves suffice
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    most_moves: Option<u32>,
    /// How to read a date such as 03/04/2036
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// How to read a number such as 1.000
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// The column that holds first, last, from, to, around, resources, minutes or at; HEADER+HEADER
    /// joins a date and a clock
    #[arg(long = "column", value_name = "NAME=HEADER")]
    named_columns: Vec<NamedColumn>,
    /// Which columns hold the window, if the header names more than one kind
    #[arg(long, value_name = "KIND")]
    columns: Option<WindowKind>,
    /// List bad rows and carry on without them
    #[arg(long)]
    skip_bad_rows: bool,
    /// Leave out rows whose `status` is cancelled or expired, as in the service's own export
    #[arg(long)]
    skip_cancelled: bool,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let wanted = WantedColumns::new(args.columns, &args.named_columns).map_err(bad_usage)?;
    let mut random = Random::new(args.seed.into());
    let has_times = wanted.has(Field::At);
    let mut pool = Pool::new(Arc::new(definition(args, random.seed(), has_times)?));
    ensure!(
        !has_times || pool.definition().profile.timed,
        "`at` is a time, which needs slots with times: describe them with --pool POOL.json"
    );
    // For each request, the first slot that had not begun when it was made.
    let mut first_open = has_times.then(Vec::new);
    let text = input::read_text(&args.file)?;
    let progress = progress_bar(text.len());
    let left_out = Table::find(&text, &wanted)
        .and_then(|table| book_rows(&mut pool, &table, args, &progress, first_open.as_mut()))
        .with_context(|| input::name(&args.file))?;
    drop(text);

    let mut snapshot = Snapshot::of(&pool, Moment::MIN);
    snapshot.most_choices = u64::MAX;
    let mut analysis = Analysis::new(snapshot);
    let ranking = (!args.json || args.details)
        .then(|| sample_ranking(&mut analysis, args.draws, &mut random, &progress));
    let first_open = first_open.unwrap_or_default();
    analysis.run_learn(|seq| first_open.get(seq as usize - 1).copied().unwrap_or(0));
    let timed = pool.definition().profile.timed.then(|| Rivals::of(&mut analysis, 0, &first_open));
    let room = args.most_moves.map(|most_moves| Rivals::of(&mut analysis, most_moves, &first_open));
    let statistics = Statistics { figures: analysis.figures.clone(), without_room: timed, room };
    drop(progress);
    let Some(ranking) = ranking else { return report::print_json(&statistics, out) };
    let mut bottlenecks = analysis.bottlenecks().to_vec();
    bottlenecks.sort_by_key(|range| std::cmp::Reverse(range.requests - range.places));
    let report = Report {
        pool: pool.definition(),
        statistics,
        ranking,
        seed: args.seed,
        left_out,
        bottlenecks,
    };
    if args.json { report.json(out) } else { report.text(out) }
}

/// The pool to replay in: always `flip`, and open to the past unless the rows say when they were made.
fn definition(args: &Args, seed: Seed, has_times: bool) -> Result<Definition> {
    let build = |spec| {
        let spec = PoolSpec { policy: Some(Policy::Flip), allow_past: Some(!has_times), ..spec };
        Definition::new(spec, Draw { heads: true, seed }, Moment::MIN)
    };
    if let Some(path) = &args.pool {
        return build(read_pool_file(path)?).with_context(|| input::name(path));
    }
    let slots = args.slots.map(SlotsSpec::Count);
    let capacity = args.capacity;
    let window_length = args.window_length;
    build(PoolSpec { slots, capacity, window_length, ..PoolSpec::default() }).map_err(|refusal| {
        bad_usage(format!(
            "--{}: {}",
            refusal.pointer.trim_start_matches('/').replace('_', "-"),
            refusal.detail
        ))
    })
}

/// A legacy code page changes only names, never the figures, so the file is read if it can be.
fn read_pool_file(path: &Path) -> Result<PoolSpec> {
    let file = input::read_and_decode(path)?;
    let name = input::name(path);
    let spec = parse_json(file.text.as_bytes());
    if file.encoding_is_guessed {
        // In Shift-JIS, GBK and Big5, half of a character can be a backslash.
        let broken = spec.as_ref().is_err_and(|refusal| refusal.reason == Reason::InvalidJson);
        ensure!(!broken, "{name} is not UTF-8, and not JSON in Windows-1252; save it as UTF-8");
        tell(format_args!(
            "note: {name} is not UTF-8, so it is read as Windows-1252; \
             if it is in another encoding its names are garbled, so save it as UTF-8"
        ));
    }
    spec.context(name)
}

/// Decides every row as the service would, and returns how many were left out.
fn book_rows(
    pool: &mut Pool,
    table: &Table<'_>,
    args: &Args,
    progress: &ProgressBar,
    mut first_open: Option<&mut Vec<u32>>,
) -> Result<LeftOut> {
    let definition = Arc::clone(pool.definition());
    let profile = &definition.profile;
    ensure!(
        table.kind() != WindowKind::FromTo || profile.timed,
        "`from` and `to` are times, which need slots with times: describe them with --pool POOL.json"
    );
    ensure!(
        table.kind() != WindowKind::Around || profile.window_length.is_some(),
        "`around` needs a length: give --window-length, or `window_length` in the pool's file"
    );
    let mut cancelled = CancelledRows::new(&table.header, args.skip_cancelled)?;
    let windows =
        progress.suspend(|| WindowReader::for_table(table, args.date_order, args.decimal_mark))?;

    let mut notes = Notes::new(profile, &table.header, &windows);
    let (mut booked, mut bad) = (0_u64, 0);
    table.for_each_row(|row| {
        progress.set_position(row.offset as u64);
        if row.cells.as_ref().is_ok_and(|&cells| cancelled.leave_out(cells)) {
            return;
        }
        let decided = row.cells.and_then(|cells| {
            let wanted = windows.read(cells)?;
            notes.observe(row.line, cells);
            let criteria = criteria::read(cells, &windows, &definition.slots)?;
            let request = WantedRequest { criteria, ..wanted.into() }.checked();
            let mut now = Moment::MIN;
            if first_open.is_some() {
                let at = windows.time_spec(cells.required(Field::At)?)?;
                now = at.as_start(&profile.time_zone).map_err(|why| format!("`at`: {why}"))?;
                if Some(now) < pool.totals.latest_at {
                    return Err(
                        "`at` is earlier than in a row above; sort the file by that column".into(),
                    );
                }
            }
            let decided = request
                .and_then(|request| pool.execute(&Command::Book(request), Call::default(), now));
            decided.map_err(|refusal| criteria::explain(&refusal))?;
            if let Some(all) = &mut first_open {
                all.push(pool.first_open_slot(now));
            }
            Ok(())
        });
        pool.keep();
        booked += u64::from(decided.is_ok());
        if let Err(why) = decided {
            bad += 1;
            if args.skip_bad_rows || bad <= LISTED_BAD_ROWS {
                progress.suspend(|| tell(format_args!("line {}: {why}", row.line)));
            }
        }
    })?;
    for note in notes.finish().chain(cancelled.note()) {
        progress.suspend(|| tell(format_args!("note: {note}")));
    }
    if bad > 0 && !args.skip_bad_rows {
        let listed = if bad > LISTED_BAD_ROWS {
            format!(" (the first {LISTED_BAD_ROWS} are listed)")
        } else {
            String::new()
        };
        let rows = if bad == 1 { "row" } else { "rows" };
        let advice =
            if booked == 0 { format!("\n{}", table.header.advice()) } else { String::new() };
        bail!("{bad} bad {rows}{listed}; correct the file, or pass --skip-bad-rows{advice}");
    }
    Ok(LeftOut { bad, cancelled: cancelled.left_out() })
}

/// What Ranking serves under the pool's own seed and `draws - 1` more.
fn sample_ranking(
    analysis: &mut Analysis,
    draws: u16,
    random: &mut Random,
    progress: &ProgressBar,
) -> Sample {
    progress.set_message("ranking");
    progress.set_length(draws.into());
    let own = analysis.figures.policies.ranking;
    let more = (1..draws).map(|draw| {
        progress.set_position(draw.into());
        let served = analysis.snapshot.serve(Rule::Ranking, random.seed(), 0, |_| 0).requests;
        analysis.figures.raise_optimum(served);
        served
    });
    Sample::of(std::iter::once(own).chain(more).map(f64::from))
}

/// Drawn on standard error, and only if that is a terminal.
fn progress_bar(bytes: usize) -> ProgressBar {
    match ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%") {
        Ok(style) if bytes >= LONG_FILE_BYTES => ProgressBar::new(bytes as u64)
            .with_style(style)
            .with_message("reading")
            .with_finish(ProgressFinish::AndClear),
        _ => ProgressBar::hidden(),
    }
}
