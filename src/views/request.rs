//! A request as callers see it.

use serde::Serialize;
use utoipa::ToSchema;

use crate::allocator::CurrentRequest;
use crate::matching::Window;
use crate::pool::{Accepted, Definition, Id, LocalTime, PlaceId, Prefer, Status, Terms};
use crate::work;

#[derive(Serialize, ToSchema)]
#[schema(as = Request, examples(json!({
    "id": "5b0c9f1e-7a44-8d02-9c31-6e2f00000001", "pool": "demo", "seq": 1, "status": "assigned",
    "window": {"first": 3, "last": 6},
    "slot": {"index": 6, "seat": 0, "label": null, "start": null, "end": null, "resource": null, "count": 1},
    "reference": "visit-1042", "replaces": null, "replaced_by": null,
    "created_at": "2036-05-30T08:15:00+00:00", "windows": null, "resources": null, "minutes": null,
    "prefer": null, "wait": false, "hold_seconds": null, "expires_at": null, "reason": null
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
    pub slot: Option<PlaceView<'a>>,
    #[schema(required)]
    pub reference: Option<&'a str>,
    #[schema(required)]
    pub replaces: Option<Id>,
    #[schema(required)]
    pub replaced_by: Option<Id>,
    pub created_at: LocalTime,
    /// Those of the `windows` asked for that were neither empty nor past. `window` spans them.
    #[schema(required)]
    pub windows: Option<Vec<Window>>,
    #[schema(required)]
    pub resources: Option<Vec<&'a str>>,
    #[schema(required)]
    pub minutes: Option<u16>,
    #[schema(required)]
    pub prefer: Option<Prefer>,
    pub wait: bool,
    #[schema(required)]
    pub hold_seconds: Option<u32>,
    /// When its hold runs out, or ran out. Null once it is confirmed.
    #[schema(required)]
    pub expires_at: Option<LocalTime>,
    /// Null unless it is `unmatched` or `waiting`.
    #[schema(required)]
    pub reason: Option<WhyNot>,
}

/// `too_long` if the visit would not fit its windows even in an empty diary, and otherwise `full`.
#[derive(Clone, Copy, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum WhyNot {
    TooLong,
    Full,
}

/// One seat in one slot, and any that follow it in a longer visit.
#[derive(Clone, Copy, Serialize, ToSchema)]
#[schema(as = Place)]
pub struct PlaceView<'a> {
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
    /// How many slots the visit takes. `end` is the end of the last.
    pub count: u32,
}

impl<'a> PlaceView<'a> {
    pub fn new(
        pool: &'a Definition,
        first: PlaceId,
        mut later: impl DoubleEndedIterator<Item = PlaceId> + ExactSizeIterator,
    ) -> Self {
        let slots = &pool.slots;
        let place = slots.place_at(first);
        let (slot, seat) = slots.line.locate(place);
        let count = 1 + later.len() as u32;
        let extent =
            slots.extent(Window::new(slot, later.next_back().map_or(slot, |id| slots.slot_of(id))));
        Self {
            index: slots.index(slot),
            seat,
            label: slots.label(slot),
            start: extent.map(|extent| pool.profile.time_zone.show(extent.start)),
            end: extent.map(|extent| pool.profile.time_zone.show(extent.end)),
            resource: slots.resource(place),
            count,
        }
    }
}

impl<'a> RequestView<'a> {
    pub fn new(pool: &'a Definition, request: &'a CurrentRequest) -> Self {
        let CurrentRequest { made, state, .. } = request;
        let plain = Terms::default();
        work::spend(
            100 + made
                .terms
                .as_ref()
                .map_or(0, |terms| 10 * (terms.windows.len() + terms.resources.len())),
        );
        let Terms { windows, resources, minutes, prefer, wait, hold_seconds } =
            made.terms.as_deref().unwrap_or(&plain);
        let name = |&index: &u32| pool.slots.resources[index as usize].as_str();
        Self {
            id: made.id,
            pool: &pool.profile.id,
            seq: made.id.seq(),
            status: state.status,
            window: made.span.indexes,
            slot: state
                .first_place()
                .map(|first| PlaceView::new(pool, first, state.later_places())),
            reference: made.reference.as_deref(),
            replaces: made.lineage.map(|lineage| lineage.replaces),
            replaced_by: request.replaced_by,
            created_at: pool.profile.time_zone.show(request.created_at),
            windows: unless_empty(windows, |span| span.indexes),
            resources: unless_empty(resources, name),
            minutes: *minutes,
            prefer: *prefer,
            wait: *wait,
            hold_seconds: *hold_seconds,
            reason: matches!(state.status, Status::Unmatched | Status::Waiting).then(|| {
                if Accepted::of(state, &pool.slots).fits_empty(&pool.slots) {
                    WhyNot::Full
                } else {
                    WhyNot::TooLong
                }
            }),
            expires_at: state.expires_at().map(|moment| pool.profile.time_zone.show(moment)),
        }
    }
}

fn unless_empty<T, U>(items: &[T], show: impl Fn(&T) -> U) -> Option<Vec<U>> {
    (!items.is_empty()).then(|| items.iter().map(show).collect())
}
