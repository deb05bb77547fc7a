//! `slotflip check`

use std::io::Write;
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::printable;
use super::shared_flags::DatabaseArg;
use crate::pool::Pool;
use crate::store::{Error, EventFingerprint, Listing, Store};

const POOLS_AT_A_TIME: u32 = 1000;
const EVENTS_AT_A_TIME: u32 = 4096;

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  slotflip check --database backup.db

It changes nothing, and may run while the database is being served. Exits 1 if anything is damaged.")]
pub struct Args {
    #[command(flatten)]
    database: DatabaseArg,
}

#[derive(Default)]
struct Findings {
    pools: u64,
    events: u64,
    faults: Vec<String>,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let Findings { pools, events, faults } =
        runtime.block_on(async { check_all(&args.database.open_to_read().await?).await })?;
    // A closed pipe must not hide damage, so the verdict comes before the write's result.
    let written = faults.iter().try_for_each(|fault| writeln!(out, "{}", printable(fault)));
    let written = written.and_then(|()| out.flush());
    ensure!(faults.is_empty(), "the database is damaged; restore what is named from a backup");
    written?;
    let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let (pools, events) = (counted(pools, "pool"), counted(events, "event"));
    Ok(writeln!(out, "ok: {pools} and {events} are whole")?)
}

async fn check_all(store: &Store) -> Result<Findings> {
    let mut findings = Findings::default();
    let structural = match store.structural_faults().await {
        Err(Error::Corrupt(why)) => vec![why],
        other => other?,
    };
    findings.faults.extend(structural.iter().map(|why| format!("damaged file: {why}")));

    let keys = store.keys().await?.into_iter().filter_map(Result::err);
    findings.faults.extend(keys.map(|error| format!("damaged key: {error}")));

    let mut after = String::new();
    loop {
        let listings = store.list(&after, POOLS_AT_A_TIME).await?;
        let Some(last) = listings.last().filter(|last| last.id > after) else {
            return Ok(findings);
        };
        after.clone_from(&last.id);
        for listing in listings {
            let id = listing.id.clone();
            match check_pool(store, listing).await {
                Ok(events) => {
                    findings.pools += 1;
                    findings.events += u64::from(events);
                }
                Err(Error::Corrupt(why)) => {
                    findings.faults.push(format!("damaged pool {id}: {why}"));
                }
                Err(Error::Gone) => {}
                Err(error) => return Err(error.into()),
            }
        }
    }
}

/// Reads every byte of a pool and folds its events. Returns how many it has.
async fn check_pool(store: &Store, listing: Listing) -> Result<u32, Error> {
    listing.profile?;
    let head = store.head(&listing.id).await?.ok_or(Error::Gone)?;
    let mut pool = Pool::new(Arc::new(store.definition(head.key).await?));
    let mut fingerprint = EventFingerprint::default();
    while pool.seq() < head.seq {
        let seqs = pool.seq() + 1..=head.seq.min(pool.seq() + EVENTS_AT_A_TIME);
        for event in store.read(head.key, seqs).await? {
            pool.apply(&event).map_err(|fault| Error::Corrupt(fault.to_string()))?;
            fingerprint = EventFingerprint::of(&event);
        }
    }
    if fingerprint == head.fingerprint { Ok(head.seq) } else { Err(Error::wrong_end()) }
}
