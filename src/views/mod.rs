//! Requests, blocks and changes as callers see them, in answers and in webhooks alike.

mod request;

use serde::Serialize;
use utoipa::ToSchema;

pub use request::{PlaceView, RequestView, WhyNot};

use crate::allocator::{BlockReport, CurrentChange};
use crate::matching::Window;
use crate::pool::{ChangeType, Definition, Id, LocalTime};

/// Places taken out of use.
#[derive(Serialize, ToSchema)]
#[schema(as = Block, examples(json!({
    "id": "c41d07aa-10be-8f6c-a2d4-91b300000002", "window": {"first": 0, "last": 5}, "resource": "Room 1",
    "still_assigned": ["5b0c9f1e-7a44-8d02-9c31-6e2f00000001"], "still_assigned_count": 1,
    "from": null, "to": null
})))]
pub struct BlockView<'a> {
    id: Id,
    /// The slots that it covers; null while the pool has none at its time.
    #[schema(required)]
    window: Option<Window>,
    #[schema(required)]
    resource: Option<&'a str>,
    /// The requests that have a blocked place, earliest first; the first 10,000 if there are more.
    still_assigned: &'a [Id],
    still_assigned_count: usize,
    /// Null if it was given by index.
    #[schema(required)]
    from: Option<LocalTime>,
    #[schema(required)]
    to: Option<LocalTime>,
}

impl<'a> BlockView<'a> {
    pub fn new(pool: &'a Definition, report: &'a BlockReport) -> Self {
        Self {
            id: report.block.id,
            window: pool
                .slots
                .open_in(report.block.slots(&pool.slots))
                .map(|window| pool.slots.indexes_of(window)),
            resource: report.block.resource_name(&pool.slots),
            still_assigned: &report.assigned,
            still_assigned_count: report.assigned_count,
            from: report.block.times.map(|times| pool.profile.time_zone.show(times.start)),
            to: report.block.times.map(|times| pool.profile.time_zone.show(times.end)),
        }
    }
}

/// One event. A webhook has the same as its `data`.
#[derive(Serialize, ToSchema)]
#[schema(as = Change)]
pub struct ChangeView<'a> {
    seq: u32,
    pub at: LocalTime,
    #[serde(rename = "type")]
    pub kind: ChangeType,
    pool: &'a str,
    /// As it now stands, which may be after later changes.
    #[schema(required)]
    request: Option<RequestView<'a>>,
    /// As it now stands. Once it is lifted, nobody is `still_assigned`.
    #[schema(required)]
    block: Option<BlockView<'a>>,
    /// For `reference.erased`, the requests that lost it.
    #[schema(required)]
    erased: Option<&'a [Id]>,
    /// How many those are. A webhook lists only the first 400, here and in `still_assigned`.
    #[schema(required)]
    erased_count: Option<usize>,
}

impl<'a> ChangeView<'a> {
    pub fn new(pool: &'a Definition, change: &'a CurrentChange) -> Self {
        Self {
            seq: change.seq,
            at: pool.profile.time_zone.show(change.at),
            kind: change.kind,
            pool: &pool.profile.id,
            request: change.request.as_ref().map(|request| RequestView::new(pool, request)),
            block: change.block.as_ref().map(|report| BlockView::new(pool, report)),
            erased: Some(&change.erased[..]).filter(|ids| !ids.is_empty()),
            erased_count: Some(change.erased_count).filter(|&count| count > 0),
        }
    }
}
