//! The one statement by which journals grow, many pools at a time.

use std::slice;
use std::sync::LazyLock;

use tokio_postgres::Statement;
use tokio_postgres::types::ToSql;

use super::connections::Lease;
use crate::pool::{Moment, Update};
use crate::store::checksum::Checksum;
use crate::store::pool_row::encode_profile;
use crate::store::segment::{self, Segment};
use crate::store::{Appended, Commit, Error, Head, PoolKey};

/// One statement, so that the server holds the locks only while it works, never while it waits
/// for a replica. It skips a pool that is locked or has moved on, and numbers those that it took.
///
/// `$1` to `$5` and `$12` to `$15` have an item for each pool, and `$6` to `$11` for each segment.
/// Looking items up costs the server less than joining them would.
fn statement(facts: &str) -> String {
    format!(
        "WITH moved AS (
            UPDATE slotflip_pools
            SET head = ($4::integer[])[{NUMBER}], mark = ($5::bigint[])[{NUMBER}] {facts}
            WHERE ctid = ANY (array(
                SELECT ctid FROM slotflip_pools
                WHERE key = ANY ($1::bigint[])
                  AND head = ($2::integer[])[{NUMBER}] AND mark = ($3::bigint[])[{NUMBER}]
                FOR NO KEY UPDATE SKIP LOCKED))
            RETURNING {NUMBER} AS number),
        added AS (
            INSERT INTO slotflip_segments (pool, first_seq, last_seq, events, notes, checksum)
            SELECT $1[number], first_seq, last_seq, events, notes, checksum
            FROM (SELECT unnest($6::integer[]), unnest($7::integer[]), unnest($8::integer[]),
                         unnest($9::bytea[]), unnest($10::bytea[]), unnest($11::bytea[]))
                 AS segment (number, first_seq, last_seq, events, notes, checksum)
            WHERE number = ANY (array(SELECT number FROM moved)))
        SELECT array(SELECT number FROM moved)"
    )
}

/// Which of the statement's pools a row is, from 1.
const NUMBER: &str = "array_position($1::bigint[], key)";

/// Most commits change no deadline and no profile, and need only the first 11 parameters.
static EVENTS_ALONE: LazyLock<String> = LazyLock::new(|| statement(""));
static WITH_FACTS: LazyLock<String> = LazyLock::new(|| {
    statement(&format!(
        ", deadline = CASE WHEN ($12::boolean[])[{NUMBER}] THEN ($13::bigint[])[{NUMBER}] ELSE deadline END,
         first_profile = CASE WHEN ($14::text[])[{NUMBER}] IS NULL THEN first_profile
                              ELSE coalesce(first_profile, profile) END,
         profile = coalesce($14[{NUMBER}], profile),
         profile_checksum = coalesce(($15::bytea[])[{NUMBER}], profile_checksum)"
    ))
});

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
            segments: events.into_long().0.into_iter().map(with_checksum).collect(),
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

    fn changes_facts(&self) -> bool {
        self.deadline != Update::Keep || self.profile.is_some()
    }

    pub fn bytes(&self) -> usize {
        self.segments.iter().map(|(segment, _)| segment.bytes.len()).sum()
    }
}

pub async fn prepare(lease: &Lease, appends: &[Append]) -> Result<Statement, Error> {
    let sql = if appends.iter().any(Append::changes_facts) { &WITH_FACTS } else { &EVENTS_ALONE };
    Ok(lease.prepare_cached(sql).await?)
}

/// Runs one append in a transaction that is under way.
pub async fn extend(
    lease: &Lease,
    statement: &Statement,
    append: &Append,
) -> Result<Appended, Error> {
    Ok(only(&execute(lease, statement, slice::from_ref(append)).await?))
}

/// `statement` was prepared for these `appends`.
pub async fn execute(
    lease: &Lease,
    statement: &Statement,
    appends: &[Append],
) -> Result<Vec<Appended>, tokio_postgres::Error> {
    let numbered = || (1_i32..).zip(appends);
    let segments: Vec<_> = numbered()
        .flat_map(|(number, append)| append.segments.iter().map(move |(s, sum)| (number, s, sum)))
        .collect();
    let columns: [&(dyn ToSql + Sync); 15] = [
        &column(appends, |a| a.from.key.0),
        &column(appends, |a| a.from.seq.cast_signed()),
        &column(appends, |a| a.from.fingerprint.0),
        &column(appends, |a| a.to.seq.cast_signed()),
        &column(appends, |a| a.to.fingerprint.0),
        &column(&segments, |(number, ..)| number),
        &column(&segments, |(_, segment, _)| segment.first_seq.cast_signed()),
        &column(&segments, |(_, segment, _)| segment.last_seq.cast_signed()),
        &column(&segments, |(_, segment, _)| &segment.bytes.events),
        &column(&segments, |(_, segment, _)| &segment.bytes.notes),
        &column(&segments, |(.., checksum)| &checksum[..]),
        &column(appends, |a| a.deadline != Update::Keep),
        &column(appends, |a| a.deadline.value().copied().map(Moment::micros)),
        &column(appends, |a| a.profile.as_ref().map(|(json, _)| json)),
        &column(appends, |a| a.profile.as_ref().map(|(_, checksum)| &checksum[..])),
    ];
    let row = lease.query_one(statement, &columns[..statement.params().len()]).await?;
    let taken: Vec<i32> = row.try_get(0)?;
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
