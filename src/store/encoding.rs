//! Pools and events as the bytes that both databases hold.

use std::ops::RangeInclusive;

use super::{Error, Head, Mark, PoolKey};
use crate::pool::{Definition, Event, Profile};

/// Reading one event decodes its whole segment, so segments stay short.
const SEGMENT_EVENTS: u32 = 128;

/// Consecutive events of one pool, each in postcard's encoding, back to back. One row for many
/// events spares the database a row and an index entry for each.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Segment {
    pub first_seq: u32,
    pub last_seq: u32,
    pub bytes: Vec<u8>,
}

impl Segment {
    pub const fn events(&self) -> u32 {
        self.last_seq - self.first_seq + 1
    }

    pub const fn overlaps(&self, seqs: &RangeInclusive<u32>) -> bool {
        self.first_seq <= *seqs.end() && *seqs.start() <= self.last_seq
    }
}

/// Consecutive events, ready to store.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Segments(pub(super) Vec<Segment>);

impl Segments {
    pub fn push(&mut self, event: &Event) -> Result<(), Error> {
        let mut segment = match self.0.pop_if(|last| last.events() < SEGMENT_EVENTS) {
            Some(open) => open,
            None => Segment { first_seq: event.seq, last_seq: 0, bytes: Vec::with_capacity(64) },
        };
        segment.last_seq = event.seq;
        segment.bytes = postcard::to_extend(event, segment.bytes).map_err(corrupt)?;
        self.0.push(segment);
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
                    && last.events() + next.events() <= SEGMENT_EVENTS =>
            {
                last.last_seq = next.last_seq;
                last.bytes.extend_from_slice(&next.bytes);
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
    Ok(Head { key, seq, mark: latest.first().map(Mark::of).unwrap_or_default() })
}

/// The events from the start of `seqs` up to its end or the first gap. `segments` are in order
/// of their first `seq`, and may overlap.
pub fn events(segments: &[Segment], seqs: &RangeInclusive<u32>) -> Result<Vec<Event>, Error> {
    let mut events = Vec::with_capacity(seqs.size_hint().0);
    for segment in segments {
        let mut rest = segment.bytes.as_slice();
        while !rest.is_empty() {
            let wanted = seqs.start() + events.len() as u32;
            if wanted > *seqs.end() {
                return Ok(events);
            }
            let event: Event;
            (event, rest) = postcard::take_from_bytes(rest).map_err(corrupt)?;
            if event.seq == wanted {
                events.push(event);
            }
        }
    }
    Ok(events)
}

/// A pool's definition, ready to store.
#[derive(Debug, Clone)]
pub struct PoolRow {
    pub(super) id: String,
    pub(super) profile: String,
    pub(super) slots: Vec<u8>,
}

impl PoolRow {
    pub fn encode(definition: &Definition) -> Result<Self, Error> {
        Ok(Self {
            id: definition.profile.id.clone(),
            profile: serde_json::to_string(&definition.profile).map_err(corrupt)?,
            slots: postcard::to_stdvec(&definition.slots).map_err(corrupt)?,
        })
    }

    pub(super) fn decode(self) -> Result<Definition, Error> {
        let slots = postcard::from_bytes(&self.slots).map_err(corrupt)?;
        Ok(Definition { profile: profile(&self.profile)?, slots })
    }
}

pub fn profile(json: &str) -> Result<Profile, Error> {
    serde_json::from_str(json).map_err(corrupt)
}

fn corrupt(error: impl std::fmt::Display) -> Error {
    Error::Corrupt(error.to_string())
}
