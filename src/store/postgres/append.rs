//! The one statement by which journals grow.

use tokio_postgres::Statement;

use super::connections::Lease;
use crate::pool::{Moment, Update};
use crate::store::pool_row::encode_profile;
use crate::store::segment::{self, Segment};
use crate::store::{Appended, Commit, Error, Head};

/// One statement, so that the server holds the lock only while it works, never while it waits
/// for a replica. It skips a locked row so that a stalled pool ties up no connection.
const APPEND: &str = "
    WITH moved AS (
        UPDATE slotflip_pools SET
            head = $4, mark = $5,
            deadline = CASE WHEN $11 THEN $12 ELSE deadline END,
            first_profile = CASE WHEN $13::text IS NULL THEN first_profile ELSE coalesce(first_profile, profile) END,
            profile = coalesce($13, profile),
            profile_checksum = coalesce($14, profile_checksum)
        WHERE key = (SELECT key FROM slotflip_pools WHERE key = $1 AND head = $2 AND mark = $3
                     FOR NO KEY UPDATE SKIP LOCKED)
        RETURNING key)
    INSERT INTO slotflip_segments (pool, first_seq, last_seq, events, notes, checksum)
    SELECT key, added.*
    FROM moved, unnest($6::integer[], $7::integer[], $8::bytea[], $9::bytea[], $10::bytea[]) AS added";

pub async fn prepare(lease: &Lease) -> Result<Statement, Error> {
    Ok(lease.prepare_cached(APPEND).await?)
}

/// Stores `segments`, which are all or part of `commit`'s.
pub async fn extend(
    lease: &Lease,
    append: &Statement,
    head: Head,
    commit: &Commit,
    segments: &[Segment],
) -> Result<Appended, Error> {
    let firsts: Vec<i32> = segments.iter().map(|s| s.first_seq.cast_signed()).collect();
    let lasts: Vec<i32> = segments.iter().map(|s| s.last_seq.cast_signed()).collect();
    let events: Vec<&[u8]> = segments.iter().map(|s| &s.bytes.events[..]).collect();
    let notes: Vec<&[u8]> = segments.iter().map(|s| &s.bytes.notes[..]).collect();
    let checksums: Vec<Vec<u8>> = segments.iter().map(|s| s.checksum(head.key).into()).collect();
    let next = segment::head(head.key, segments.last())?;
    let (from, to) = (head.seq.cast_signed(), next.seq.cast_signed());
    let (sets_deadline, deadline) =
        (commit.deadline != Update::Keep, commit.deadline.value().copied().map(Moment::micros));
    let profile =
        commit.profile.as_ref().map(|profile| encode_profile(head.key, profile)).transpose()?;
    let (profile, checksum) = profile.map(|(json, checksum)| (json, checksum.to_vec())).unzip();
    let rows = lease
        .execute(
            append,
            &[
                &head.key.0,
                &from,
                &head.fingerprint.0,
                &to,
                &next.fingerprint.0,
                &firsts,
                &lasts,
                &events,
                &notes,
                &checksums,
                &sets_deadline,
                &deadline,
                &profile,
                &checksum,
            ],
        )
        .await?;
    Ok(if rows == 0 { Appended::Overtaken } else { Appended::Durably })
}
