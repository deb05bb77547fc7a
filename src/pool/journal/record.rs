//! One event as a line of the journal.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::runs::{SlotRun, runs};
use crate::matching::Window;
use crate::pool::{
    At, Change, Criteria, Definition, Event, Id, Idempotency, KeyUse, Moment, Period, Placement,
    Prefer, Refusal, Request, Seat, Settings, Slots, Span, Terms, Update, WantedRequest,
    WantedWindows, limits,
};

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
    Request(RequestFields),
    Reschedule {
        replaces: Id,
        #[serde(default, skip_serializing_if = "is_default")]
        keeps_start: bool,
        #[serde(flatten)]
        fields: RequestFields,
    },
    Cancel {
        request: Id,
    },
    Block {
        id: Id,
        window: Option<Window>,
        #[serde(skip_serializing_if = "is_default")]
        times: Option<Period>,
        resource: Option<String>,
    },
    Unblock {
        block: Id,
    },
    Place {
        request_seq: u32,
        #[serde(flatten)]
        given: Given,
    },
    Move {
        request_seq: u32,
        from: Option<Seat>,
        to: Seat,
        #[serde(default, skip_serializing_if = "is_default")]
        later_slots: Vec<Seat>,
        #[serde(default, skip_serializing_if = "is_default")]
        lifts: Vec<u32>,
    },
    Confirm {
        request_seq: u32,
    },
    Expire {
        request_seq: u32,
    },
    Lapse {
        request_seq: u32,
    },
    AddSlots {
        first: u32,
        resources: Vec<String>,
        slots: Vec<SlotRun>,
        #[serde(default, skip_serializing_if = "is_default")]
        withdrawn: Vec<u32>,
        #[serde(default, skip_serializing_if = "is_default")]
        restored: Vec<u32>,
    },
    ChangeSettings(Settings),
    Erase {
        request_seqs: Vec<u32>,
    },
}

/// A field that version 1 lacks is written only where it says something.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct RequestFields {
    pub id: Id,
    #[serde(flatten)]
    pub span: SpanFields,
    #[serde(flatten)]
    pub given: Given,
    pub reference: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub windows: Vec<SpanFields>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub resources: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub minutes: Option<u16>,
    #[serde(skip_serializing_if = "is_default")]
    pub prefer: Option<Prefer>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub wait: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub hold_seconds: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct SpanFields {
    window: Window,
    #[serde(skip_serializing_if = "is_default")]
    times: Option<Period>,
}

impl From<Span> for SpanFields {
    fn from(Span { indexes, times }: Span) -> Self {
        Self { window: indexes, times }
    }
}

impl From<SpanFields> for Span {
    fn from(SpanFields { window, times }: SpanFields) -> Self {
        Self { indexes: window, times }
    }
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Given {
    pub slot: Option<Seat>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub later_slots: Vec<Seat>,
    #[serde(skip_serializing_if = "is_default")]
    pub expires_at: Option<Moment>,
}

impl Given {
    pub fn of(placement: Option<&Placement>, slots: &Slots) -> Self {
        placement.map_or_else(Self::default, |placement| Self {
            slot: Some(Seat::of(placement.first, slots)),
            later_slots: placement.rest.iter().map(|&id| Seat::of(id, slots)).collect(),
            expires_at: placement.expires_at,
        })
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
    /// `slots` are the pool's at the time of the event, or at any later time.
    pub fn of(event: Event, slots: &Slots) -> Self {
        let key = event.key_use.map(KeyDigests::from);
        let idempotency = (key.is_some() || event.request().is_some()).then_some(key);
        let seat = |id| Seat::of(id, slots);
        let body = match event.change {
            Change::Request(request) => {
                match (request.lineage, request.keeps_start, RequestFields::of(request, slots)) {
                    (Some(lineage), keeps_start, fields) => {
                        Body::Reschedule { replaces: lineage.replaces, keeps_start, fields }
                    }
                    (None, _, fields) => Body::Request(fields),
                }
            }
            Change::Cancel(request) => Body::Cancel { request },
            Change::Block(block) => Body::Block {
                id: block.id,
                window: block.indexes,
                times: block.times,
                resource: block.resource_name(slots).map(str::to_owned),
            },
            Change::Unblock(block) => Body::Unblock { block: block.id },
            Change::Place { request, placement } => {
                Body::Place { request_seq: request, given: Given::of(Some(&placement), slots) }
            }
            Change::Move { request, from, to, lifts } => Body::Move {
                request_seq: request,
                from: from.map(seat),
                to: seat(to.first),
                later_slots: to.rest.iter().copied().map(seat).collect(),
                lifts,
            },
            Change::Confirm(request_seq) => Body::Confirm { request_seq },
            Change::Expire(request_seq) => Body::Expire { request_seq },
            Change::Lapse(request_seq) => Body::Lapse { request_seq },
            Change::AddSlots { addition, .. } => Body::AddSlots {
                first: addition.first,
                withdrawn: addition.withdrawn.iter().map(|id| id.0).collect(),
                restored: addition.restored.iter().map(|id| id.0).collect(),
                resources: addition.slots.resources.clone(),
                slots: runs(addition, |addition| &addition.slots).collect(),
            },
            Change::Settings(settings) => Body::ChangeSettings(settings),
            Change::Erase(request_seqs) => Body::Erase { request_seqs },
        };
        Self { seq: event.seq, at: event.at, body, idempotency }
    }
}

impl RequestFields {
    /// Its terms, by the checks that a caller's go through.
    pub fn terms(&self, pool: &Definition) -> Result<Option<Arc<Terms>>, Refusal> {
        let Self {
            span,
            windows,
            resources,
            minutes,
            prefer,
            wait,
            hold_seconds,
            reference,
            id: _,
            given: _,
        } = self;
        limits::check_list(windows.len(), 0..=limits::WINDOWS).at("windows")?;
        let criteria = Criteria {
            resources: Update::Set(Some(resources.clone()).filter(|names| !names.is_empty())),
            minutes: Update::Set(minutes.map(u32::from)),
            prefer: Update::Set(*prefer),
        };
        let wanted = WantedRequest {
            windows: WantedWindows::One(span.window.into()),
            criteria,
            wait: *wait,
            hold_seconds: *hold_seconds,
            reference: reference.clone(),
        };
        wanted.checked()?.terms(windows.iter().map(|&span| span.into()).collect(), pool, None)
    }

    fn of(request: Request, slots: &Slots) -> Self {
        let Terms { windows, resources, minutes, prefer, wait, hold_seconds } =
            request.terms.as_deref().cloned().unwrap_or_default();
        Self {
            id: request.id,
            span: request.span.into(),
            given: Given::of(request.placement.as_ref(), slots),
            reference: request.reference,
            windows: windows.into_iter().map(Into::into).collect(),
            resources: resources
                .iter()
                .map(|&index| slots.resources[index as usize].clone())
                .collect(),
            minutes,
            prefer,
            wait,
            hold_seconds,
        }
    }
}
