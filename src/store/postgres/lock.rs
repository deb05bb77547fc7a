//! Commits that take a pool's lock first.

use std::time::Instant;

use futures_util::future::try_join;
use tokio::sync::SemaphorePermit;

use super::append::{Append, extend};
use super::connections::{Lease, Purpose};
use super::{IMPATIENT, Postgres, QUICK, SEGMENTS, SLOW, head, segment};
use crate::pool::Erasure;
use crate::store::{Appended, Commit, Error, Head, PoolKey};

impl Postgres {
    pub async fn lock_pool(&self, key: PoolKey) -> Result<PoolLock<'_>, Error> {
        let lock = async {
            let permit =
                self.lock_permits.acquire().await.map_err(|e| Error::Unavailable(e.to_string()))?;
            let lease = self.connections.lease(Purpose::Commit).await?;
            let sql = "SELECT key, head, mark FROM slotflip_pools WHERE key = $1 FOR NO KEY UPDATE";
            let ((), rows) = try_join(lease.begin(IMPATIENT), lease.query(sql, &[&key.0])).await?;
            lease.check()?;
            let head = head(rows.first().ok_or(Error::Gone)?)?;
            Ok(PoolLock { database: self, lease, head, _permit: permit })
        };
        self.connections.within(QUICK, lock).await
    }
}

/// Holds a pool's row lock, so that the next append cannot be overtaken. Replicas that share
/// a busy pool take turns; otherwise the quickest would win every race. Dropping it rolls back.
pub struct PoolLock<'a> {
    database: &'a Postgres,
    lease: Lease,
    head: Head,
    _permit: SemaphorePermit<'a>,
}

impl PoolLock<'_> {
    pub const fn head(&self) -> Head {
        self.head
    }

    /// Appends `events`, if there are any, and gives the lock up.
    pub async fn finish(self, commit: Commit) -> Result<Appended, Error> {
        let Self { database, lease, head, _permit } = self;
        if commit.events.is_empty() {
            return database
                .connections
                .within(QUICK, lease.commit())
                .await
                .map(|()| Appended::Durably);
        }
        if let Some(erasure) = &commit.erasure {
            database.connections.within(SLOW, scrub(&lease, head, erasure)).await?;
        }
        let began = Instant::now();
        let append = Append::new(head, commit)?;
        let end = async { Ok(lease.script("COMMIT").await?) };
        // Sent together. If the append fails, the server turns the commit into a rollback.
        let statements = try_join(extend(&lease, &append), end);
        let (appended, ()) = database.connections.within(QUICK, statements).await?;
        lease.release()?;
        if appended == Appended::Durably {
            database.committer.metrics.record_commit(append.events(), began);
        }
        Ok(appended)
    }
}

/// Rewrites the stored segments that `erasure` reaches into.
async fn scrub(lease: &Lease, head: Head, erasure: &Erasure) -> Result<(), Error> {
    let sql = "UPDATE slotflip_segments SET events = $3, notes = $4, checksum = $5 WHERE pool = $1 AND first_seq = $2";
    let key = head.key;
    let mut done = 0;
    while let Some(seq) = erasure.next_after(done).filter(|&seq| seq <= head.seq) {
        let rows = lease.query(SEGMENTS, &[&key.0, &seq.cast_signed(), &seq.cast_signed()]).await?;
        let row = rows.first().ok_or_else(|| Error::Corrupt(format!("event {seq} is missing")))?;
        let new = segment(row, key)?.scrubbed(erasure)?;
        let first_seq = new.first_seq.cast_signed();
        let checksum = new.checksum(key);
        lease
            .query(sql, &[&key.0, &first_seq, &new.bytes.events, &new.bytes.notes, &&checksum[..]])
            .await?;
        done = new.last_seq.max(seq);
    }
    Ok(())
}
