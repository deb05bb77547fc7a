//! Events as the bytes that both databases hold, in postcard's encoding. The order of fields and
//! variants here is a stored format: add variants at the end, and never change one.
//!
//! ```text
//! events:  | seq | at | kind | its fields … | seq | at | kind | …
//! notes:   | seq | kind | its fields … | …
//! ```
//!
//! A replica of version 1 may be reading the same rows. It never looks at `notes`, so those hold
//! what it can do without. It fails on a kind that it does not know, so whatever it would get
//! wrong must be written as such a kind.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::Error;
use crate::matching::Window;
use crate::pool::{Block, Change, Event, Id, KeyUse, Lineage, Moment, Request};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct EventBytes {
    pub events: Vec<u8>,
    pub notes: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
enum Kind<'a> {
    Request {
        id: Id,
        window: Window,
        place: Option<u32>,
        reference: Option<&'a str>,
        lineage: Option<Lineage>,
        key_use: Option<KeyUse>,
    },
    Cancel(Id),
    Block(Block),
    Unblock(Block),
}

#[derive(Serialize, Deserialize)]
enum Note {
    KeyUse(KeyUse),
}

impl EventBytes {
    pub fn push(&mut self, event: &Event) -> Result<(), Error> {
        let mut key_use = event.key_use;
        let kind = match &event.change {
            Change::Request(request) => Kind::Request {
                id: request.id,
                window: request.window,
                place: request.place,
                reference: request.reference.as_deref(),
                lineage: request.lineage,
                key_use: key_use.take(),
            },
            Change::Cancel(id) => Kind::Cancel(*id),
            Change::Block(block) => Kind::Block(*block),
            Change::Unblock(block) => Kind::Unblock(*block),
        };
        self.events.reserve(64);
        write(&(event.seq, event.at, kind), &mut self.events)?;
        let mut notes = key_use.map(Note::KeyUse).into_iter();
        notes.try_for_each(|note| write(&(event.seq, note), &mut self.notes))
    }

    pub fn extend(&mut self, later: &Self) {
        self.events.extend_from_slice(&later.events);
        self.notes.extend_from_slice(&later.notes);
    }

    /// Adds the `wanted` events to `found`. The first one here must be `first_seq`.
    pub fn decode(
        &self,
        first_seq: u32,
        wanted: &RangeInclusive<u32>,
        found: &mut Vec<Event>,
    ) -> Result<(), Error> {
        let (mut events, mut notes) = (self.events.as_slice(), self.notes.as_slice());
        let start = found.len();
        for expected in first_seq..=*wanted.end() {
            let Some((seq, at, kind)) = read::<(u32, Moment, Kind)>(&mut events)? else { break };
            if seq != expected {
                return Err(Error::Corrupt(format!(
                    "event {seq} stands in the place of {expected}"
                )));
            }
            if wanted.contains(&seq) {
                found.push(kind.into_event(seq, at));
            }
        }
        while let Some((seq, note)) = read::<(u32, Note)>(&mut notes)? {
            let index = seq.checked_sub(*wanted.start()).map(|offset| start + offset as usize);
            match (index.and_then(|index| found.get_mut(index)), note) {
                (None, _) => {}
                (Some(event), Note::KeyUse(key_use)) => event.key_use = Some(key_use),
            }
        }
        Ok(())
    }
}

impl Kind<'_> {
    fn into_event(self, seq: u32, at: Moment) -> Event {
        let (change, key_use) = match self {
            Self::Request { id, window, place, reference, lineage, key_use } => {
                let reference = reference.map(str::to_owned);
                (Change::Request(Request { id, window, place, reference, lineage }), key_use)
            }
            Self::Cancel(id) => (Change::Cancel(id), None),
            Self::Block(block) => (Change::Block(block), None),
            Self::Unblock(block) => (Change::Unblock(block), None),
        };
        Event { seq, at, change, key_use }
    }
}

fn write(value: &impl Serialize, bytes: &mut Vec<u8>) -> Result<(), Error> {
    *bytes = postcard::to_extend(value, std::mem::take(bytes)).map_err(Error::corrupt)?;
    Ok(())
}

/// The next value, or none at the end.
fn read<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> Result<Option<T>, Error> {
    if bytes.is_empty() {
        return Ok(None);
    }
    let value;
    (value, *bytes) = postcard::take_from_bytes(bytes).map_err(Error::corrupt)?;
    Ok(Some(value))
}
