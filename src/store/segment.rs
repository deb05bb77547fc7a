//! Runs of consecutive events of one pool. One row for many events spares the database a row and
//! an index entry for each.
//!
//! ```text
//! | pool | first_seq | last_seq | events             | notes         | checksum |
//! |  7   |    41     |    43    | ev 41 ev 42 ev 43  | note on ev 42 | 8 bytes  |
//!  \______________________ what the checksum covers _______________/
//! ```

use std::ops::RangeInclusive;

use super::checksum::{Checksum, checksum};
use super::event_bytes::EventBytes;
use super::{Error, EventFingerprint, Head, PoolKey};
use crate::pool::{Change, Erasure, Event};

/// Reading one event checks and decodes its whole segment, so segments stay short. Readers take
/// any length.
pub const SEGMENT_EVENTS: u32 = 32;
const SEGMENT_BYTES: usize = 32 << 10;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Segment {
    pub first_seq: u32,
    pub last_seq: u32,
    pub bytes: EventBytes,
}

impl Segment {
    pub const fn events(&self) -> u32 {
        self.last_seq - self.first_seq + 1
    }

    pub const fn overlaps(&self, seqs: &RangeInclusive<u32>) -> bool {
        self.first_seq <= *seqs.end() && *seqs.start() <= self.last_seq
    }

    const fn has_room_for(&self, events: u32, bytes: usize) -> bool {
        self.events() + events <= SEGMENT_EVENTS && self.bytes.len() + bytes <= SEGMENT_BYTES
    }

    pub fn scrubbed(&self, erasure: &Erasure) -> Result<Self, Error> {
        let mut bytes = EventBytes::default();
        for mut event in events(std::slice::from_ref(self), &(self.first_seq..=self.last_seq))? {
            erasure.scrub(&mut event);
            bytes.push(&event)?;
        }
        Ok(Self { bytes, ..*self })
    }

    pub fn checksum(&self, key: PoolKey) -> Checksum {
        let EventBytes { events, notes } = &self.bytes;
        checksum(&[key.0, self.first_seq.into(), self.last_seq.into()], &[events, notes])
    }
}

/// A segment as a database gave it. It is trusted only through [`Self::check`].
#[derive(Debug, Clone)]
pub struct SegmentRow {
    pub first_seq: i64,
    pub last_seq: i64,
    pub bytes: EventBytes,
    pub checksum: Vec<u8>,
}

impl SegmentRow {
    pub fn belongs_to(&self, key: PoolKey) -> bool {
        let EventBytes { events, notes } = &self.bytes;
        self.checksum == checksum(&[key.0, self.first_seq, self.last_seq], &[events, notes])
    }

    pub fn check(self, key: PoolKey) -> Result<Segment, Error> {
        match (u32::try_from(self.first_seq), u32::try_from(self.last_seq)) {
            (Ok(first_seq @ 1..), Ok(last_seq))
                if first_seq <= last_seq && self.belongs_to(key) =>
            {
                Ok(Segment { first_seq, last_seq, bytes: self.bytes })
            }
            _ => Err(Error::Corrupt(format!(
                "events {} to {} fail their checksum",
                self.first_seq, self.last_seq
            ))),
        }
    }
}

/// Consecutive events, ready to store.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Segments(pub(super) Vec<Segment>);

impl Segments {
    pub fn bytes(&self) -> usize {
        self.0.iter().map(|segment| segment.bytes.len()).sum()
    }

    pub fn push(&mut self, event: &Event) -> Result<(), Error> {
        // Encoded in place if it is sure to be small, which spares most events an allocation.
        let is_small = !matches!(event.change, Change::AddSlots { .. } | Change::Erase(_));
        if let Some(last) = self.0.last_mut().filter(|last| is_small && last.has_room_for(1, 0)) {
            last.last_seq = event.seq;
            return last.bytes.push(event);
        }
        let mut alone =
            Segment { first_seq: event.seq, last_seq: event.seq, bytes: EventBytes::default() };
        alone.bytes.push(event)?;
        self.join(alone);
        Ok(())
    }

    pub const fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds a segment, joining it to the last one if both fit in one.
    pub(super) fn join(&mut self, next: Segment) {
        match self.0.last_mut() {
            Some(last)
                if last.last_seq + 1 == next.first_seq
                    && last.has_room_for(next.events(), next.bytes.len()) =>
            {
                last.last_seq = next.last_seq;
                last.bytes.extend(&next.bytes);
            }
            _ => self.0.push(next),
        }
    }

    pub(super) fn events(&self) -> u32 {
        self.0.iter().map(Segment::events).sum()
    }
}

/// The head of a journal whose last segment is `last`.
pub fn head(key: PoolKey, last: Option<&Segment>) -> Result<Head, Error> {
    let seq = last.map_or(0, |segment| segment.last_seq);
    let latest = events(last.map_or(&[], std::slice::from_ref), &(seq..=seq))?;
    Ok(Head { key, seq, fingerprint: latest.first().map(EventFingerprint::of).unwrap_or_default() })
}

/// The events from the start of `seqs` up to its end or the first gap. `segments` are in order
/// of their first `seq`, and may overlap.
pub fn events(segments: &[Segment], seqs: &RangeInclusive<u32>) -> Result<Vec<Event>, Error> {
    let mut events = Vec::with_capacity(seqs.size_hint().0);
    for segment in segments {
        let wanted = seqs.start() + events.len() as u32..=*seqs.end();
        if segment.first_seq > *wanted.start() {
            break;
        }
        segment.bytes.decode(segment.first_seq, &wanted, &mut events)?;
    }
    Ok(events)
}
