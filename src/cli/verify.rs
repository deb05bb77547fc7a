//! `slotflip verify`

use std::io::{BufRead, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};

use super::input;
use crate::pool::journal::{Audit, read_header};
use crate::pool::{Definition, Event, Pool};

/// The first line and an addition list slots.
const LONGEST_LINE: u64 = 1 << 30;

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  curl -o journal.ndjson localhost:8080/v1/pools/demo/journal
  slotflip verify journal.ndjson

This shows that the journal follows its own coin and seed. It cannot show that the coin was fair,
or that the journal is the one the service wrote.")]
pub struct Args {
    /// An export of GET /v1/pools/{pool}/journal, or - for standard input
    #[arg(value_name = "JOURNAL.ndjson")]
    journal: PathBuf,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let (created, pool) = audit(&args.journal, |_| Ok(()))?;
    let id = &created.profile.id;
    let rule = created.profile.rule;
    let events = pool.seq();
    let rules = if pool.definition().profile.rule == rule {
        format!("the rule `{}` gives", rule.name())
    } else {
        "its rules give".into()
    };
    Ok(writeln!(out, "ok: all {events} events of pool {id} are what {rules}")?)
}

/// Checks a whole journal, passing on each event. Returns the pool as it was created, and as
/// it now is.
pub fn audit(
    path: &Path,
    each: impl FnMut(&Event) -> Result<()>,
) -> Result<(Arc<Definition>, Pool)> {
    let lines = Lines { reader: input::open(path)?, number: 0, line: Vec::new() };
    audit_lines(lines, each).with_context(|| input::name(path))
}

fn audit_lines(
    mut lines: Lines<impl BufRead>,
    mut each: impl FnMut(&Event) -> Result<()>,
) -> Result<(Arc<Definition>, Pool)> {
    let (number, header) = lines.next()?.context("the file is empty")?;
    let (definition, promised) =
        read_header(header).map_err(|why| anyhow!("line {number}: {why}"))?;
    let definition = Arc::new(definition);

    let mut audit = Audit::new(Arc::clone(&definition));
    while let Some((number, line)) = lines.next()? {
        let record = serde_json::from_slice(line).map_err(|error| {
            let seq = audit.pool.seq() + 1;
            anyhow!(
                "line {number}: event {seq} cannot be read: {}",
                error.to_string().replace("line 1 ", "")
            )
        })?;
        each(&audit.next(record).with_context(|| format!("line {number}"))?)?;
    }
    audit.finish(promised)?;
    Ok((definition, audit.pool))
}

struct Lines<R> {
    reader: R,
    number: u64,
    line: Vec<u8>,
}

impl<R: BufRead> Lines<R> {
    /// The next line that is not blank, with its number.
    fn next(&mut self) -> Result<Option<(u64, &[u8])>> {
        loop {
            self.number += 1;
            self.line.clear();
            let length =
                self.reader.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut self.line)?;
            ensure!(
                (length as u64) < LONGEST_LINE,
                "line {} is too long for a journal",
                self.number
            );
            ensure!(
                str::from_utf8(&self.line).is_ok(),
                "line {} is not UTF-8, as an export is",
                self.number
            );
            if length == 0 {
                return Ok(None);
            }
            if !self.line.trim_ascii().is_empty() {
                return Ok(Some((self.number, self.line.trim_ascii())));
            }
        }
    }
}
