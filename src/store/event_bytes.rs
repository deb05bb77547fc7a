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

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Error;
use crate::matching::Window;
use crate::pool::{
    Addition, Block, Change, Event, Id, KeyUse, Lineage, Moment, Period, PlaceId, Placement,
    Request, Settings, Span,
};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct EventBytes {
    pub events: Vec<u8>,
    pub notes: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
enum Kind<'a> {
    // Version 1.
    Request {
        id: Id,
        window: Window,
        place: Option<PlaceId>,
        reference: Option<&'a str>,
        lineage: Option<Lineage>,
        key_use: Option<KeyUse>,
    },
    Cancel(Id),
    Block(Id, Window, Option<u32>),
    Unblock(Id, Window, Option<u32>),
    // Version 2.
    RequestWithTerms(Cow<'a, Request>),
    Place(u32, Cow<'a, Placement>),
    Move(u32, Option<PlaceId>, PlaceId),
    Confirm(u32),
    Expire(u32),
    Lapse(u32),
    AddSlots(Arc<Addition>, bool),
    ChangeSettings(Cow<'a, Settings>),
    Erase(Cow<'a, [u32]>),
}

#[derive(Serialize, Deserialize)]
enum Note {
    KeyUse(KeyUse),
    /// They matter only once slots are added, which version 1 cannot follow anyway.
    Times(Period),
}

impl EventBytes {
    pub fn push(&mut self, event: &Event) -> Result<(), Error> {
        let (mut key_use, mut times) = (event.key_use, None);
        let mut window = |span: Span| {
            times = span.times;
            span.indexes
        };
        let kind = match &event.change {
            Change::Request(request) if request.terms.is_some() => {
                Kind::RequestWithTerms(Cow::Borrowed(request))
            }
            Change::Request(request) => Kind::Request {
                id: request.id,
                window: window(request.span),
                place: request.placement.as_ref().map(|placement| placement.first),
                reference: request.reference.as_deref(),
                lineage: request.lineage,
                key_use: key_use.take(),
            },
            Change::Cancel(id) => Kind::Cancel(*id),
            Change::Block(block) => Kind::Block(block.id, window(block.span), block.resource),
            Change::Unblock(block) => Kind::Unblock(block.id, window(block.span), block.resource),
            Change::Place { request, placement } => Kind::Place(*request, Cow::Borrowed(placement)),
            &Change::Move { request, from, to } => Kind::Move(request, from, to),
            Change::Confirm(request) => Kind::Confirm(*request),
            Change::Expire(request) => Kind::Expire(*request),
            Change::Lapse(request) => Kind::Lapse(*request),
            Change::AddSlots { addition, ends_guarantee } => {
                Kind::AddSlots(Arc::clone(addition), *ends_guarantee)
            }
            Change::Settings(settings) => Kind::ChangeSettings(Cow::Borrowed(settings)),
            Change::Erase(requests) => Kind::Erase(Cow::Borrowed(requests)),
        };
        self.events.reserve(64);
        write(&(event.seq, event.at, kind), &mut self.events)?;
        let mut notes = key_use.map(Note::KeyUse).into_iter().chain(times.map(Note::Times));
        notes.try_for_each(|note| write(&(event.seq, note), &mut self.notes))
    }

    pub const fn len(&self) -> usize {
        self.events.len() + self.notes.len()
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
        decode(&self.events, &self.notes, first_seq, wanted, found)
    }
}

pub fn decode(
    mut events: &[u8],
    mut notes: &[u8],
    first_seq: u32,
    wanted: &RangeInclusive<u32>,
    found: &mut Vec<Event>,
) -> Result<(), Error> {
    let start = found.len();
    for expected in first_seq..=*wanted.end() {
        let Some((seq, at, kind)) = read::<(u32, Moment, Kind)>(&mut events)? else { break };
        if seq != expected {
            return Err(Error::Corrupt(format!("event {seq} stands in the place of {expected}")));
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
            (Some(event), Note::Times(times)) => match &mut event.change {
                Change::Request(Request { span, .. })
                | Change::Block(Block { span, .. })
                | Change::Unblock(Block { span, .. }) => span.times = Some(times),
                _ => return Err(Error::Corrupt(format!("event {seq} has a stray note"))),
            },
        }
    }
    Ok(())
}

impl Kind<'_> {
    fn into_event(self, seq: u32, at: Moment) -> Event {
        let (span, mut used) = (|indexes| Span { indexes, times: None }, None);
        let change = match self {
            Self::Request { id, window, place, reference, lineage, key_use } => {
                let (placement, reference) = (place.map(Into::into), reference.map(Into::into));
                used = key_use;
                Change::Request(Request {
                    id,
                    span: span(window),
                    terms: None,
                    placement,
                    reference,
                    lineage,
                })
            }
            Self::Cancel(id) => Change::Cancel(id),
            Self::Block(id, window, resource) => {
                Change::Block(Block { id, span: span(window), resource })
            }
            Self::Unblock(id, window, resource) => {
                Change::Unblock(Block { id, span: span(window), resource })
            }
            Self::RequestWithTerms(request) => Change::Request(request.into_owned()),
            Self::Place(request, placement) => {
                Change::Place { request, placement: placement.into_owned() }
            }
            Self::Move(request, from, to) => Change::Move { request, from, to },
            Self::Confirm(request) => Change::Confirm(request),
            Self::Expire(request) => Change::Expire(request),
            Self::Lapse(request) => Change::Lapse(request),
            Self::AddSlots(addition, ends_guarantee) => {
                Change::AddSlots { addition, ends_guarantee }
            }
            Self::ChangeSettings(settings) => Change::Settings(settings.into_owned()),
            Self::Erase(requests) => Change::Erase(requests.into_owned()),
        };
        Event { seq, at, change, key_use: used }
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
