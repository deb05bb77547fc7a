//! The one statement by which journals grow, many pools at a time.

use tokio_postgres::Statement;

use super::connections::Lease;
use crate::pool::{Moment, Update};
use crate::store::checksum::Checksum;
use crate::store::pool_row::encode_profile;
use crate::store::segment::{self, Segment};
use crate::store::{Appended, Commit, Error, Head, PoolKey};

/// One statement, so that the server holds the locks only while it works, never while it waits
/// for a replica. It skips a pool that is locked or has moved on, and names those that it took.
const APPEND: &str = "
    WITH moved AS (
        UPDATE slotflip_pools AS pool SET
            head = new.next_head, mark = new.next_mark,
            deadline = CASE WHEN new.sets_deadline THEN new.deadline ELSE pool.deadline END,
            first_profile = CASE WHEN new.profile IS NULL THEN first_profile
                                 ELSE coalesce(first_profile, pool.profile) END,
            profile = coalesce(new.profile, pool.profile),
            profile_checksum = coalesce(new.checksum, profile_checksum)
        FROM unnest($1::bigint[], $2::integer[], $3::bigint[], $4::integer[], $5::bigint[],
                    $6::boolean[], $7::bigint[], $8::text[], $9::bytea[]) WITH ORDINALITY
             AS new (key, head, mark, next_head, next_mark, sets_deadline, deadline, profile, checksum, number),
             LATERAL (SELECT ctid FROM slotflip_pools
                      WHERE (key, head, mark) = (new.key, new.head, new.mark)
                      FOR NO KEY UPDATE SKIP LOCKED) AS locked
        WHERE pool.ctid = locked.ctid
        RETURNING number, pool.key),
    added AS (
        INSERT INTO slotflip_segments (pool, first_seq, last_seq, events, notes, checksum)
        SELECT key, first_seq, last_seq, events, notes, checksum
        FROM moved JOIN unnest($10::bigint[], $11::integer[], $12::integer[], $13::bytea[], $14::bytea[], $15::bytea[])
             AS segment (number, first_seq, last_seq, events, notes, checksum) USING (number))
    SELECT array(SELECT number FROM moved)";

/// One pool's part of the statement. All that can fail is done beforehand, so it fails alone.
pub struct Append {
    from: Head,
    to: Head,
    deadline: Update<Moment>,
    profile: Option<(String, Checksum)>,
    segments: Vec<(Segment, Checksum)>,
}

impl Append {
    pub fn new(from: Head, commit: Commit) -> Result<Self, Error> {
        let Commit { events, deadline, profile, .. } = commit;
        let with_checksum = |segment: Segment| {
            let checksum = segment.checksum(from.key);
            (segment, checksum)
        };
        Ok(Self {
            from,
            to: segment::head(from.key, events.0.last())?,
            deadline,
            profile: profile.map(|profile| encode_profile(from.key, &profile)).transpose()?,
            segments: events.0.into_iter().map(with_checksum).collect(),
        })
    }

    pub const fn key(&self) -> PoolKey {
        self.from.key
    }

    pub const fn next_head(&self) -> Head {
        self.to
    }

    pub const fn events(&self) -> u32 {
        self.to.seq - self.from.seq
    }

    pub fn bytes(&self) -> usize {
        self.segments.iter().map(|(segment, _)| segment.bytes.len()).sum()
    }
}

pub async fn prepare(lease: &Lease) -> Result<Statement, Error> {
    Ok(lease.prepare_cached(APPEND).await?)
}

/// Runs one append in a transaction that is under way.
pub async fn extend(
    lease: &Lease,
    statement: &Statement,
    append: &Append,
) -> Result<Appended, Error> {
    Ok(only(&execute(lease, statement, std::slice::from_ref(append)).await?))
}

pub async fn execute(
    lease: &Lease,
    statement: &Statement,
    appends: &[Append],
) -> Result<Vec<Appended>, tokio_postgres::Error> {
    let numbered = || (1_i64..).zip(appends);
    let segments: Vec<_> = numbered()
        .flat_map(|(number, append)| append.segments.iter().map(move |(s, sum)| (number, s, sum)))
        .collect();
    let row = lease
        .query_one(
            statement,
            &[
                &column(appends, |a| a.from.key.0),
                &column(appends, |a| a.from.seq.cast_signed()),
                &column(appends, |a| a.from.fingerprint.0),
                &column(appends, |a| a.to.seq.cast_signed()),
                &column(appends, |a| a.to.fingerprint.0),
                &column(appends, |a| a.deadline != Update::Keep),
                &column(appends, |a| a.deadline.value().copied().map(Moment::micros)),
                &column(appends, |a| a.profile.as_ref().map(|(json, _)| json)),
                &column(appends, |a| a.profile.as_ref().map(|(_, checksum)| &checksum[..])),
                &column(&segments, |(number, ..)| number),
                &column(&segments, |(_, segment, _)| segment.first_seq.cast_signed()),
                &column(&segments, |(_, segment, _)| segment.last_seq.cast_signed()),
                &column(&segments, |(_, segment, _)| &segment.bytes.events),
                &column(&segments, |(_, segment, _)| &segment.bytes.notes),
                &column(&segments, |(.., checksum)| &checksum[..]),
            ],
        )
        .await?;
    let taken: Vec<i64> = row.try_get(0)?;
    let outcome =
        |number| if taken.contains(&number) { Appended::Durably } else { Appended::Overtaken };
    Ok(numbered().map(|(number, _)| outcome(number)).collect())
}

fn column<'a, T, V>(rows: &'a [T], value: impl Fn(&'a T) -> V) -> Vec<V> {
    rows.iter().map(value).collect()
}

pub fn only(outcomes: &[Appended]) -> Appended {
    outcomes.first().copied().unwrap_or(Appended::Overtaken)
}
