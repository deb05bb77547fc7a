//! One event as a line of the journal.

use serde::{Deserialize, Serialize};

use crate::matching::Window;
use crate::pool::event::KeyUse;
use crate::pool::{Change, Event, Id, Idempotency, Moment, Request, Slots};

#[derive(Debug, Serialize, Deserialize)]
pub struct Record {
    pub(super) seq: u32,
    pub(super) at: Moment,
    #[serde(flatten)]
    pub(super) body: Body,
    /// A request always has this field, and another event only if it had a key.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[expect(clippy::option_option, reason = "absent and null are both written")]
    pub(super) idempotency: Option<Option<KeyDigests>>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum Body {
    Request(Decision),
    Reschedule {
        replaces: Id,
        #[serde(flatten)]
        decision: Decision,
    },
    Cancel {
        request: Id,
    },
    Block {
        id: Id,
        window: Window,
        resource: Option<String>,
    },
    Unblock {
        block: Id,
    },
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Decision {
    pub id: Id,
    pub window: Window,
    pub slot: Option<Seat>,
    pub reference: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Seat {
    pub index: u32,
    pub seat: u32,
}

impl Seat {
    pub fn of(place: u32, slots: &Slots) -> Self {
        let (index, seat) = slots.line().locate(place);
        Self { index, seat }
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct KeyDigests {
    #[serde(with = "hex")]
    key: [u8; 16],
    #[serde(with = "hex")]
    fingerprint: [u8; 8],
    requests: u32,
}

impl From<KeyDigests> for KeyUse {
    fn from(KeyDigests { key, fingerprint, requests }: KeyDigests) -> Self {
        Self { call: Idempotency { key, fingerprint }, events: requests }
    }
}

impl From<KeyUse> for KeyDigests {
    fn from(KeyUse { call, events }: KeyUse) -> Self {
        Self { key: call.key, fingerprint: call.fingerprint, requests: events }
    }
}

impl Record {
    pub fn of(event: Event, slots: &Slots) -> Self {
        let key = event.key_use.map(KeyDigests::from);
        let idempotency = (key.is_some() || event.request().is_some()).then_some(key);
        let body = match event.change {
            Change::Request(request) => match (request.lineage, Decision::of(request, slots)) {
                (Some(lineage), decision) => {
                    Body::Reschedule { replaces: lineage.replaces, decision }
                }
                (None, decision) => Body::Request(decision),
            },
            Change::Cancel(request) => Body::Cancel { request },
            Change::Block(block) => Body::Block {
                id: block.id,
                window: block.window,
                resource: block.resource_name(slots).map(str::to_owned),
            },
            Change::Unblock(block) => Body::Unblock { block: block.id },
        };
        Self { seq: event.seq, at: event.at, body, idempotency }
    }
}

impl Decision {
    fn of(request: Request, slots: &Slots) -> Self {
        Self {
            id: request.id,
            window: request.window,
            slot: request.place.map(|place| Seat::of(place, slots)),
            reference: request.reference,
        }
    }
}
