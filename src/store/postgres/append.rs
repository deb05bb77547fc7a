//! The one statement by which journals grow, many pools at a time. The server holds its locks
//! only while it works, never while it waits for a replica.

use std::slice;

use super::connections::{Function, Lease, Parameter, Transaction};
use crate::pool::{Moment, Update};
use crate::store::checksum::Checksum;
use crate::store::pool_row::encode_profile;
use crate::store::segment::{self, Segment};
use crate::store::{Appended, Commit, Error, Head, PoolKey};

/// In `0003_pooler.sql`.
const FUNCTION: Function = Function::Array("slotflip_append");

/// One pool's part of the statement. All that can fail is done beforehand, so it fails alone.
pub struct Append {
    from: Head,
    to: Head,
    deadline: Update<Moment>,
    profile: Option<(String, Checksum)>,
    segments: Vec<(Segment, Checksum)>,
    pub bytes: usize,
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
            bytes: events.bytes(),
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

    fn changes_facts(&self) -> bool {
        self.deadline != Update::Keep || self.profile.is_some()
    }
}

/// Runs one append in a transaction that has begun.
pub async fn extend(lease: &Lease, append: &Append) -> Result<Appended, Error> {
    Ok(only(&execute(lease, Transaction::Begun, slice::from_ref(append)).await?))
}

pub async fn execute(
    lease: &Lease,
    transaction: Transaction,
    appends: &[Append],
) -> Result<Vec<Appended>, tokio_postgres::Error> {
    let numbered = || (1_i32..).zip(appends);
    let segments: Vec<_> = numbered()
        .flat_map(|(number, append)| append.segments.iter().map(move |(s, sum)| (number, s, sum)))
        .collect();
    let columns: [&dyn Parameter; 15] = [
        &column(appends, |a| a.from.key.0),
        &column(appends, |a| a.from.seq.cast_signed()),
        &column(appends, |a| a.from.fingerprint.0),
        &column(appends, |a| a.to.seq.cast_signed()),
        &column(appends, |a| a.to.fingerprint.0),
        &column(&segments, |(number, ..)| *number),
        &column(&segments, |(_, segment, _)| segment.first_seq.cast_signed()),
        &column(&segments, |(_, segment, _)| segment.last_seq.cast_signed()),
        &column(&segments, |(_, segment, _)| &segment.bytes.events[..]),
        &column(&segments, |(_, segment, _)| &segment.bytes.notes[..]),
        &column(&segments, |(.., checksum)| &checksum[..]),
        &column(appends, |a| a.deadline != Update::Keep),
        &column(appends, |a| a.deadline.value().copied().map(Moment::micros)),
        &column(appends, |a| a.profile.as_ref().map(|(json, _)| json.as_str())),
        &column(appends, |a| a.profile.as_ref().map(|(_, checksum)| &checksum[..])),
    ];
    // Most commits change no deadline and no profile, and leave the last four out.
    let needed = if appends.iter().any(Append::changes_facts) { 15 } else { 11 };
    let rows = lease.call(transaction, FUNCTION, &columns[..needed]).await?;
    let taken: Vec<i32> = rows.first().map(|row| row.try_get(0)).transpose()?.unwrap_or_default();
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
