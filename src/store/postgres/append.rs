//! The one statement by which journals grow, many pools at a time.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Instant;

use futures_util::future::join_all;
use parking_lot::Mutex;
use tokio_postgres::Statement;
use tokio_postgres::error::Severity;

use super::QUICK;
use super::batcher::for_each;
use super::connections::{Connections, Lease, Purpose};
use crate::metrics::Metrics;
use crate::pool::{Moment, Update};
use crate::store::checksum::Checksum;
use crate::store::pool_row::encode_profile;
use crate::store::segment::{self, Segment};
use crate::store::{Appended, Commit, Error, Head, PoolKey};

/// An append with more bytes than this would delay the others in its statement.
const MOST_SHARED_BYTES: usize = 64 << 10;
const MOST_DAMAGED: usize = 10_000;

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

    pub const fn next_head(&self) -> Head {
        self.to
    }

    pub const fn events(&self) -> u32 {
        self.to.seq - self.from.seq
    }

    fn is_large(&self) -> bool {
        self.segments.iter().map(|(segment, _)| segment.bytes.len()).sum::<usize>()
            > MOST_SHARED_BYTES
    }
}

/// Commits appends without taking any lock first.
#[derive(Clone)]
pub struct Committer {
    pub connections: Arc<Connections>,
    pub metrics: Arc<Metrics>,
    /// The pools whose rows the server refused when it last saw them alone.
    pub damaged: Arc<Mutex<HashSet<PoolKey>>>,
}

impl Committer {
    /// Whether it would hold up others if it shared their statement.
    pub fn must_go_alone(&self, append: &Append) -> bool {
        append.is_large() || self.damaged.lock().contains(&append.from.key)
    }

    pub async fn together(self, appends: Vec<Append>) -> Vec<Result<Appended, Error>> {
        match self.commit(&appends).await {
            Ok(Err(_)) => join_all(appends.iter().map(|append| self.alone(append))).await,
            result => for_each(appends.len(), result.flatten()),
        }
    }

    pub async fn alone(&self, append: &Append) -> Result<Appended, Error> {
        let outcomes = self.commit(std::slice::from_ref(append)).await?;
        let mut damaged = self.damaged.lock();
        if outcomes.is_ok() {
            damaged.remove(&append.from.key);
        } else if damaged.len() < MOST_DAMAGED {
            damaged.insert(append.from.key);
        }
        Ok(only(&outcomes?))
    }

    /// The inner error is one pool's damage, which has rolled the whole statement back.
    async fn commit(&self, appends: &[Append]) -> Result<Result<Vec<Appended>, Error>, Error> {
        let began = Instant::now();
        let statement = async {
            let lease = self.connections.lease(Purpose::Commit).await?;
            let outcomes = match execute(&lease, &prepare(&lease).await?, appends).await {
                Err(error) if !is_about_rows(&error) => return Err(error.into()),
                outcomes => outcomes.map_err(|error| Error::corrupt(Error::from(error))),
            };
            lease.release().map(|()| outcomes)
        };
        let outcomes = self.connections.within(QUICK, statement).await?;
        let stored = appends.iter().zip(outcomes.iter().flatten());
        let stored = stored.filter(|&(_, &outcome)| outcome == Appended::Durably);
        if let events @ 1.. = stored.map(|(append, _)| append.events()).sum() {
            self.metrics.record_commit(events, began);
        }
        Ok(outcomes)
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

async fn execute(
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

fn only(outcomes: &[Appended]) -> Appended {
    outcomes.first().copied().unwrap_or(Appended::Overtaken)
}

/// Whether the server refused a value (22), found a constraint broken (23), or met a damaged page
/// (XX). Nothing was stored then, so the appends can be sent again.
fn is_about_rows(error: &tokio_postgres::Error) -> bool {
    error.as_db_error().is_some_and(|refusal| {
        refusal.parsed_severity() == Some(Severity::Error)
            && ["22", "23", "XX"].iter().any(|class| refusal.code().code().starts_with(class))
    })
}
