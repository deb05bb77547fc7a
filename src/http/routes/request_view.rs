//! A request as callers see it.

use serde::Serialize;
use utoipa::ToSchema;

use crate::allocator::CurrentRequest;
use crate::matching::Window;
use crate::pool::{Definition, Id, LocalTime, Status};

#[derive(Serialize, ToSchema)]
#[schema(as = Request, examples(json!({
    "id": "5b0c9f1e-7a44-8d02-9c31-6e2f00000001", "pool": "demo", "seq": 1, "status": "assigned",
    "window": {"first": 3, "last": 6},
    "slot": {"index": 6, "seat": 0, "label": null, "start": null, "end": null, "resource": null},
    "reference": "visit-1042", "replaces": null, "replaced_by": null,
    "created_at": "2036-05-30T08:15:00+00:00"
})))]
pub struct RequestView<'a> {
    /// Whoever has this and a booking key can read, cancel or move the request.
    pub id: Id,
    pub pool: &'a str,
    /// Every event in a pool takes the next number, from 1.
    pub seq: u32,
    pub status: Status,
    pub window: Window,
    /// Null if nothing was free. It stays as it was after a cancel.
    #[schema(required)]
    pub slot: Option<Place<'a>>,
    #[schema(required)]
    pub reference: Option<&'a str>,
    #[schema(required)]
    pub replaces: Option<Id>,
    #[schema(required)]
    pub replaced_by: Option<Id>,
    pub created_at: LocalTime,
}

/// One seat in one slot.
#[derive(Clone, Copy, Serialize, ToSchema)]
pub struct Place<'a> {
    pub index: u32,
    pub seat: u32,
    #[schema(required)]
    pub label: Option<&'a str>,
    #[schema(required)]
    pub start: Option<LocalTime>,
    #[schema(required)]
    pub end: Option<LocalTime>,
    #[schema(required)]
    pub resource: Option<&'a str>,
}

impl<'a> RequestView<'a> {
    pub fn new(pool: &'a Definition, request: &'a CurrentRequest) -> Self {
        let made = &request.made;
        let slot = made.place.map(|place| {
            let (index, seat) = pool.slots.line().locate(place);
            let (start, end) = pool.times(index).unzip();
            let (label, resource) = (pool.slots.label(index), pool.slots.resource(place));
            Place { index, seat, label, start, end, resource }
        });
        Self {
            id: made.id,
            pool: &pool.profile.id,
            seq: made.id.seq(),
            status: request.status,
            window: made.window,
            slot,
            reference: made.reference.as_deref(),
            replaces: made.lineage.map(|lineage| lineage.replaces),
            replaced_by: request.replaced_by,
            created_at: pool.profile.time_zone.show(request.created_at),
        }
    }
}
