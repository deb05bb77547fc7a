//! Who sends webhooks, and how far they have got.

use std::time::Duration;

use super::connections::Purpose;
use super::{Postgres, QUICK, seq};
use crate::store::{Epoch, Error, PoolKey, Undelivered};

/// A promoted standby started at another time, and a restore makes the table's file anew.
const EPOCH: &str = "(extract(epoch FROM pg_postmaster_start_time()) * 1e6)::bigint
                     # pg_relation_filenode('slotflip_pools')::bigint";

/// The server's clock decides, so replicas' clocks need not agree.
const CLAIM: &str = "
    WITH claimed AS (
        INSERT INTO slotflip_webhook AS old VALUES (true, $1, now() + make_interval(secs => $2))
        ON CONFLICT (started) DO UPDATE SET sender = $1, until = excluded.until
        WHERE old.sender = $1 OR old.until < now()
        RETURNING sender
    ), skipped AS (
        INSERT INTO slotflip_deliveries
        SELECT key, head FROM slotflip_pools WHERE NOT EXISTS (SELECT FROM slotflip_webhook)
        ON CONFLICT (pool) DO UPDATE SET seq = excluded.seq
    )";

impl Postgres {
    pub async fn claim_webhooks(
        &self,
        sender: i64,
        lease: Duration,
    ) -> Result<Option<Epoch>, Error> {
        let sql = format!("{CLAIM} SELECT {EPOCH} FROM claimed");
        let rows = self
            .connections
            .query(Purpose::Commit, QUICK, &sql, &[&sender, &lease.as_secs_f64()])
            .await?;
        Ok(rows.first().map(|row| row.try_get(0).map(Epoch)).transpose()?)
    }

    pub async fn undelivered(&self, after: i64, limit: u32) -> Result<Vec<Undelivered>, Error> {
        let sql = "SELECT key, id, coalesce(seq, 0), head FROM slotflip_pools LEFT JOIN slotflip_deliveries ON pool = key
                   WHERE key > $1 AND head > coalesce(seq, 0) ORDER BY key LIMIT $2";
        let rows =
            self.connections.query(Purpose::Read, QUICK, sql, &[&after, &i64::from(limit)]).await?;
        let pool = |row: &tokio_postgres::Row| {
            Ok(Undelivered {
                key: PoolKey(row.try_get(0)?),
                id: row.try_get(1)?,
                delivered: seq(row, 2)?,
                head: seq(row, 3)?,
            })
        };
        rows.iter().map(pool).collect()
    }

    /// A pool that is being deleted is passed over. So is one that is locked for some other
    /// reason, whose events are then at worst sent again.
    pub async fn mark_delivered(
        &self,
        progress: Vec<(PoolKey, u32)>,
        epoch: Option<Epoch>,
    ) -> Result<bool, Error> {
        let sql = format!(
            "WITH marked AS (
                INSERT INTO slotflip_deliveries AS old
                SELECT key, new.seq FROM slotflip_pools JOIN unnest($1, $2) AS new (key, seq) USING (key)
                WHERE ({EPOCH} = $3) IS NOT FALSE FOR KEY SHARE OF slotflip_pools SKIP LOCKED
                ON CONFLICT (pool) DO UPDATE SET seq = greatest(old.seq, excluded.seq))
            SELECT WHERE ({EPOCH} = $3) IS NOT FALSE"
        );
        let (keys, seqs): (Vec<_>, Vec<_>) =
            progress.iter().map(|(key, seq)| (key.0, seq.cast_signed())).unzip();
        let rows = self
            .connections
            .query(Purpose::Commit, QUICK, &sql, &[&keys, &seqs, &epoch.map(|epoch| epoch.0)])
            .await?;
        Ok(!rows.is_empty())
    }
}
