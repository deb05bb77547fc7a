//! Where journals end. Every read asks this, so many pools are looked up at a time.

use std::sync::Arc;

use tokio_postgres::Row;

use super::batcher::for_each;
use super::connections::{Connections, Function, Purpose, Transaction};
use super::{QUICK, head};
use crate::store::{End, Error};

/// The message is written to the log, so this commit waits until the standby has all that came
/// before. Unlike a row, it needs no lock.
const WAIT: &str = "
    SELECT key, head, mark, message IS NOT NULL
    FROM pg_logical_emit_message(true, 'slotflip', '') AS message
    LEFT JOIN slotflip_pools ON id = $1";

pub async fn look(connections: Arc<Connections>, ids: Vec<String>) -> Vec<Result<End, Error>> {
    let statement = async {
        let lease = connections.lease(Purpose::Read).await?;
        let rows = lease.call(Transaction::Own, Function::Rows("slotflip_ends"), &[&ids]).await;
        lease.release_with(rows)
    };
    match connections.within(QUICK, statement).await {
        Ok(rows) => rows.iter().map(end).collect(),
        Err(error) => for_each(ids.len(), Err(error)),
    }
}

pub async fn wait_until_durable(connections: &Connections, id: &str) -> Result<End, Error> {
    let rows = connections.query(Purpose::Commit, QUICK, WAIT, &[&id]).await?;
    end(rows.first().ok_or_else(|| Error::Unavailable("a query gave no row".into()))?)
}

fn end(row: &Row) -> Result<End, Error> {
    let exists = row.try_get::<_, Option<i64>>(0)?.is_some();
    Ok(End { head: exists.then(|| head(row)).transpose()?, is_durable: row.try_get(3)? })
}
