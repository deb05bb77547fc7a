//! `slotflip import`

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::shared_flags::DatabaseArg;
use super::verify;
use crate::metrics::Metrics;
use crate::pool::Update;
use crate::store::{Commit, PoolRow, Segments};

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  curl -o clinic.ndjson localhost:8080/v1/pools/clinic/journal
  slotflip import clinic.ndjson --database postgres://slotflip@localhost/slotflip

The journal is verified first, and then stored whole or not at all, with its coin, ids and
idempotency keys. A SQLite file must not be in use by `serve`.")]
pub struct Args {
    /// An export of GET /v1/pools/{pool}/journal, or - for standard input
    #[arg(value_name = "JOURNAL.ndjson")]
    journal: PathBuf,
    #[command(flatten)]
    database: DatabaseArg,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let mut events = Segments::default();
    let (definition, pool) = verify::audit(&args.journal, |event| Ok(events.push(event)?))?;
    let id = &definition.profile.id;
    let count = pool.seq();
    let profile = (pool.totals.redefinitions > 0).then(|| pool.definition().profile.clone().into());
    let commit =
        Commit { events, deadline: Update::Set(pool.next_deadline()), profile, erasure: None };
    drop(pool);

    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let created = runtime.block_on(async {
        let store = args.database.open(Arc::new(Metrics::new())).await?;
        store.create(PoolRow::encode(&definition)?, commit).await.context("cannot store the pool")
    })?;
    ensure!(created, "a pool with the id {id} exists already, and was left as it is");
    Ok(writeln!(out, "imported pool {id} with {count} events")?)
}
