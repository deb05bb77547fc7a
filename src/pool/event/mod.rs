//! What happened in a pool. Events hold outcomes, so reading them back needs no clock, zone
//! data or random generator.

mod block;
mod meaning;
mod terms;

pub use block::Block;
pub use meaning::{ChangeType, Proof, Subject};
pub use terms::{PlaceId, Placement, Prefer, Seat, Span, Terms};

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::pool::{Addition, Idempotency, Moment, Settings};

/// A version 8 UUID: 90 random bits, then the `seq` of the event that it names. It cannot be
/// guessed, yet finding its event needs no index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(transparent)]
pub struct Id(pub Uuid);

impl Id {
    pub fn mint(seq: u32) -> Self {
        let mut bytes = Uuid::new_v4().into_bytes();
        bytes[12..].copy_from_slice(&seq.to_be_bytes());
        Self(uuid::Builder::from_custom_bytes(bytes).into_uuid())
    }

    pub const fn seq(self) -> u32 {
        self.0.as_u128() as u32
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Event {
    pub seq: u32,
    pub at: Moment,
    pub change: Change,
    /// On the first event of a call that had an idempotency key.
    pub key_use: Option<KeyUse>,
}

impl Event {
    /// The requests whose reference it erased.
    pub fn erased(&self) -> &[u32] {
        if let Change::Erase(requests) = &self.change { requests } else { &[] }
    }

    pub const fn request(&self) -> Option<&Request> {
        match &self.change {
            Change::Request(request) => Some(request),
            _ => None,
        }
    }
}

/// Most events name a request by its `seq`, since a pool in memory does not know its id.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Change {
    /// A request was decided. If it replaces another, that one is cancelled in the same step.
    Request(Request),
    Cancel(Id),
    Block(Block),
    Unblock(Block),
    /// A waiting request's turn came.
    Place {
        request: u32,
        placement: Placement,
    },
    /// A step in making room. Without `from`, it is the request that the room was made for.
    Move {
        request: u32,
        from: Option<PlaceId>,
        to: Placement,
        /// These give up their places first, and each gets others in this or a following step. That
        /// lets two swap, and one shift over its own slots.
        lifts: Vec<u32>,
    },
    Confirm(u32),
    /// A hold ran out.
    Expire(u32),
    /// A waiting request's windows have passed.
    Lapse(u32),
    AddSlots {
        addition: Arc<Addition>,
        /// Whether a ratio was proven until now, and an earlier request accepts an added place.
        ends_guarantee: bool,
    },
    Settings(Settings),
    /// These requests, in order, lose their reference.
    Erase(Vec<u32>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Request {
    pub id: Id,
    /// With several windows, from the start of the first to the end of the last.
    pub span: Span,
    pub terms: Option<Arc<Terms>>,
    pub placement: Option<Placement>,
    pub reference: Option<String>,
    pub lineage: Option<Lineage>,
    /// Whether it only changes the length of the one that it replaces, and so no rule placed it.
    pub keeps_start: bool,
}

/// Where a rescheduled request came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Lineage {
    pub replaces: Id,
    /// The first request of the chain.
    pub origin: Id,
    /// How many reschedules led here.
    pub moves: u32,
}

impl Lineage {
    /// The lineage of the request that replaces `id`, whose own lineage is `earlier`.
    pub fn after(id: Id, earlier: Option<Self>) -> Self {
        let (origin, moves) = earlier.map_or((id, 0), |earlier| (earlier.origin, earlier.moves));
        Self { replaces: id, origin, moves: moves + 1 }
    }
}

/// The use of an idempotency key, for a run of events.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct KeyUse {
    pub call: Idempotency,
    pub events: u32,
}
