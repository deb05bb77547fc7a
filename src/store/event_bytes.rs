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

use serde::{Deserialize, Serialize};

use super::Error;
use super::format::{Stored, v1, v2, v3};
use crate::pool::{Block, Change, Event, Id, Moment, PlaceId, Request, Span};
use crate::work;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct EventBytes {
    pub events: Vec<u8>,
    pub notes: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
enum Kind<'a> {
    // Version 1.
    Request(Id, v1::Window, Option<u32>, Option<&'a str>, Option<v1::Lineage>, Option<v1::KeyUse>),
    Cancel(Id),
    Block(Id, v1::Window, Option<u32>),
    Unblock(Id, v1::Window, Option<u32>),
    // Version 2.
    RequestWithTerms(v2::Request),
    Place(u32, v2::Placement),
    Move(u32, Option<u32>, u32),
    Confirm(u32),
    Expire(u32),
    Lapse(u32),
    AddSlots(Box<v2::Addition<'a>>, bool),
    ChangeSettings(v2::Settings),
    Erase(Cow<'a, [u32]>),
    // Version 3.
    MoveVisit(u32, Option<u32>, v2::Placement, Cow<'a, [u32]>),
    Resize(v2::Request),
    BlockAhead(Id, Option<u32>),
    UnblockAhead(Id, Option<u32>),
    ChangeHours(Box<v3::Addition<'a>>),
}

#[derive(Serialize, Deserialize)]
enum Note {
    KeyUse(v1::KeyUse),
    /// They matter only once slots are added, which version 1 cannot follow anyway.
    Times(v1::Period),
}

impl EventBytes {
    pub fn push(&mut self, event: &Event) -> Result<(), Error> {
        work::spend(
            20 + if let Change::AddSlots { addition, .. } = &event.change {
                addition.places() as usize + addition.withdrawn.len()
            } else {
                0
            },
        );
        let mut key_use = event.key_use.as_ref().map(v1::KeyUse::store);
        let mut times = None;
        let mut window = |span: &Span| {
            times = Stored::store(&span.times);
            Stored::store(&span.indexes)
        };
        let kind = match &event.change {
            Change::Request(Request {
                id,
                span,
                terms: None,
                placement,
                reference,
                lineage,
                keeps_start: false,
            }) => Kind::Request(
                *id,
                window(span),
                placement.as_ref().map(|placement| placement.first.0),
                reference.as_deref(),
                Stored::store(lineage),
                key_use.take(),
            ),
            Change::Request(request) if request.keeps_start => Kind::Resize(Stored::store(request)),
            Change::Request(request) => Kind::RequestWithTerms(Stored::store(request)),
            Change::Cancel(id) => Kind::Cancel(*id),
            Change::Block(block) | Change::Unblock(block) => {
                times = Stored::store(&block.times);
                match (Stored::store(&block.indexes), matches!(event.change, Change::Block(_))) {
                    (Some(window), true) => Kind::Block(block.id, window, block.resource),
                    (Some(window), false) => Kind::Unblock(block.id, window, block.resource),
                    (None, true) => Kind::BlockAhead(block.id, block.resource),
                    (None, false) => Kind::UnblockAhead(block.id, block.resource),
                }
            }
            Change::Place { request, placement } => Kind::Place(*request, Stored::store(placement)),
            Change::Move { request, from, to, lifts } => match event.change.meaning().format {
                2 => Kind::Move(*request, Stored::store(from), to.first.0),
                _ => {
                    Kind::MoveVisit(*request, Stored::store(from), Stored::store(to), lifts.into())
                }
            },
            Change::Confirm(request) => Kind::Confirm(*request),
            Change::Expire(request) => Kind::Expire(*request),
            Change::Lapse(request) => Kind::Lapse(*request),
            Change::AddSlots { addition, .. } if !addition.only_adds() => {
                Kind::ChangeHours(Stored::store(addition))
            }
            Change::AddSlots { addition, ends_guarantee } => {
                Kind::AddSlots(Stored::store(addition), *ends_guarantee)
            }
            Change::Settings(settings) => Kind::ChangeSettings(Stored::store(settings)),
            Change::Erase(requests) => Kind::Erase(requests.into()),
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
    work::spend(events.len() / 2);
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
            (Some(event), Note::KeyUse(key_use)) => event.key_use = Some(key_use.load()),
            (Some(event), Note::Times(times)) => match &mut event.change {
                Change::Request(request) => request.span.times = Some(times.load()),
                Change::Block(block) | Change::Unblock(block) => block.times = Some(times.load()),
                _ => return Err(Error::Corrupt(format!("event {seq} has a stray note"))),
            },
        }
    }
    Ok(())
}

impl Kind<'_> {
    fn into_event(self, seq: u32, at: Moment) -> Event {
        let span = |window: v1::Window| Span { indexes: window.load(), times: None };
        let block = |id, window: Option<v1::Window>, resource| Block {
            id,
            indexes: window.load(),
            times: None,
            resource,
        };
        let mut used = None;
        let change = match self {
            Self::Request(id, window, place, reference, lineage, key_use) => {
                used = key_use.load();
                Change::Request(Request {
                    id,
                    span: span(window),
                    terms: None,
                    placement: place.map(|place| PlaceId(place).into()),
                    reference: reference.load(),
                    lineage: lineage.load(),
                    keeps_start: false,
                })
            }
            Self::Cancel(id) => Change::Cancel(id),
            Self::Block(id, window, resource) => Change::Block(block(id, Some(window), resource)),
            Self::Unblock(id, window, resource) => {
                Change::Unblock(block(id, Some(window), resource))
            }
            Self::BlockAhead(id, resource) => Change::Block(block(id, None, resource)),
            Self::UnblockAhead(id, resource) => Change::Unblock(block(id, None, resource)),
            Self::Resize(request) => {
                Change::Request(Request { keeps_start: true, ..request.load() })
            }
            Self::RequestWithTerms(request) => Change::Request(request.load()),
            Self::Place(request, placement) => {
                Change::Place { request, placement: placement.load() }
            }
            Self::Move(request, from, to) => Change::Move {
                request,
                from: from.load(),
                to: PlaceId(to).into(),
                lifts: Vec::new(),
            },
            Self::MoveVisit(request, from, to, lifts) => Change::Move {
                request,
                from: from.load(),
                to: to.load(),
                lifts: lifts.into_owned(),
            },
            Self::Confirm(request) => Change::Confirm(request),
            Self::Expire(request) => Change::Expire(request),
            Self::Lapse(request) => Change::Lapse(request),
            Self::AddSlots(addition, ends_guarantee) => {
                Change::AddSlots { addition: addition.load(), ends_guarantee }
            }
            Self::ChangeHours(addition) => {
                Change::AddSlots { addition: addition.load(), ends_guarantee: false }
            }
            Self::ChangeSettings(settings) => Change::Settings(settings.load()),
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
