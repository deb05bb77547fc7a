//! `/v1/pools/{pool}/slots`

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::pools;
use crate::allocator::{Page, SlotsReport};
use crate::http::extract::{Cursor, LargeJson, Limit, PoolPath, Query, QueryTime};
use crate::http::reply::{self, List, Reply};
use crate::http::state::App;
use crate::pool::{
    Call, Definition, Id, LocalTime, Moment, MoreSlots, NewHours, Occupancy, Pool, Refusal,
};

/// A part ends early rather than list more names of resources than this.
const MOST_NAMES: usize = 100_000;

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({
    "index": 0, "label": null, "start": "2036-06-02T09:00:00+02:00", "end": "2036-06-02T09:30:00+02:00",
    "resources": ["Room 1", "Room 2"], "capacity": 2, "free": 1, "held": 1, "blocked": 0, "past": false,
    "free_resources": ["Room 2"], "withdrawn_seats": []
})))]
struct Slot<'a> {
    index: u32,
    #[schema(required)]
    label: Option<&'a str>,
    #[schema(required)]
    start: Option<LocalTime>,
    #[schema(required)]
    end: Option<LocalTime>,
    /// By seat. A seat has null if it was merged in from a slot with a plain capacity.
    #[schema(required)]
    resources: Option<Vec<Option<&'a str>>>,
    /// Its places that are not withdrawn.
    capacity: u32,
    /// Places bookable now: not taken, blocked or past.
    free: u32,
    /// Places that requests have, confirmed or not.
    held: u32,
    /// A place can be both taken and blocked.
    blocked: u32,
    /// Whether the slot has started, or starts within the pool's notice, and so is no longer given.
    past: bool,
    /// The resources that are bookable now.
    free_resources: Vec<&'a str>,
    /// The seats that a change of hours took away. `resources` still names them, and `held` counts bookings on them.
    withdrawn_seats: &'a [u32],
}

impl<'a> Slot<'a> {
    fn new(pool: &'a Definition, slot: u32, occupancy: &'a Occupancy) -> Self {
        let slots = &pool.slots;
        let &Occupancy {
            capacity,
            free,
            taken,
            blocked,
            past,
            ref free_resources,
            ref withdrawn_seats,
        } = occupancy;
        let (start, end) = pool.times(slot).unzip();
        Self {
            index: slots.index(slot),
            label: slots.label(slot),
            start,
            end,
            resources: slots
                .named_places(slot)
                .map(|places| places.map(|p| slots.resource(p)).collect()),
            capacity,
            free,
            held: taken,
            blocked,
            past,
            withdrawn_seats,
            free_resources: free_resources
                .iter()
                .map(|&index| &*slots.resources[index as usize])
                .collect(),
        }
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct SlotsQuery {
    /// Keeps timed slots that start at this time or later. A date alone is that day's start.
    #[param(value_type = Option<String>)]
    from: Option<QueryTime>,
    /// Keeps timed slots that end by this time. A date alone is that day's end.
    #[param(value_type = Option<String>)]
    to: Option<QueryTime>,
    /// Keeps this slot and those after it.
    first: Option<u32>,
    /// Keeps the slots that have this resource, and counts only its places.
    resource: Option<String>,
    #[serde(default)]
    #[param(inline)]
    limit: Limit,
    /// The `next_cursor` of the part before.
    #[param(value_type = Option<String>)]
    cursor: Option<Cursor>,
}

impl SlotsQuery {
    /// The slots that pass the filters and follow the cursor.
    fn select(&self, pool: &Pool, now: Moment) -> Result<Page<(u32, Occupancy)>, Refusal> {
        let slots = &pool.definition().slots;
        let within = pool
            .definition()
            .slots_between(self.from.map(|from| from.0), self.to.map(|to| to.0))?;
        let start = within.start.max(Cursor::first_slot(self.cursor, self.first, slots));
        let resource = slots.find_optional_resource(self.resource.as_deref())?;
        let selected = (start..within.end).filter_map(|slot| {
            let mut places = slots.line.places_of(slot);
            let Some(resource) = resource else { return Some((slot, places)) };
            places
                .find(|&place| slots.resource_index(place) == Some(resource))
                .map(|place| (slot, place..place + 1))
        });

        let first_open = pool.first_open_slot(now);
        let mut selected = selected
            .map(|(slot, places)| (slot, pool.occupancy(slot, places, slot < first_open)))
            .filter(|(_, it)| it.capacity > 0 || it.taken > 0 || it.withdrawn_seats.is_empty());
        let mut items = Vec::new();
        let mut names = 0;
        while items.len() < self.limit.0
            && names <= MOST_NAMES
            && let Some((slot, occupancy)) = selected.next()
        {
            names += slots
                .named_places(slot)
                .map_or(occupancy.withdrawn_seats.len(), |places| places.len());
            items.push((slot, occupancy));
        }
        let next = selected.next().and(items.last()).map(|&(slot, _)| slots.index(slot));
        Ok(Page { items, next })
    }
}

/// List slots
#[utoipa::path(
    get, path = "/v1/pools/{pool}/slots", tag = "pools", params(PoolPath, SlotsQuery),
    responses((status = 200, description = "Slots, in order, without those that are withdrawn and empty.", body = List<Slot>)),
)]
pub async fn list_slots(app: App, path: PoolPath, Query(query): Query<SlotsQuery>) -> Reply {
    let seen = app.allocator.inspect(&path.pool, |pool| {
        (Arc::clone(pool.definition()), query.select(pool, app.allocator.now()))
    });
    let (pool, page) = seen.await?;
    reply::list(&page?, |(slot, occupancy)| Slot::new(&pool, *slot, occupancy)).await
}

#[derive(Serialize, ToSchema)]
#[schema(as = AddedSlots)]
struct Growth<'a> {
    added_slots: u32,
    added_places: u32,
    pool: pools::PoolView<'a>,
    /// How many places on the schedule's dates the body lacks. They stay; `PUT` withdraws them. Null without a schedule.
    #[schema(required)]
    not_in_body: Option<usize>,
}

/// Add slots
///
/// Makes sure that the pool has these slots, so it is safe to repeat. A slot that the pool has
/// gains the resources that it lacks, and its unnamed places rise to the number given. Slots that
/// have started are skipped. No index, seat or booking changes.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/slots", tag = "pools", params(PoolPath),
    request_body(content = MoreSlots, example = json!({"schedule": {
        "from": "2036-06-07", "to": "2036-06-07", "slot_minutes": 30,
        "hours": [{"open": "09:00", "close": "12:00", "resources": ["Room 1"]}]
    }})),
    responses((status = 200, description = "What the pool lacked.", body = Growth)),
)]
pub async fn add_slots(
    app: App,
    call: Call,
    path: PoolPath,
    LargeJson(more, _memory): LargeJson<MoreSlots>,
) -> Reply {
    let (SlotsReport { definition, added_slots, added_places, .. }, not_in_body) =
        app.allocator.add_slots(&path.pool, more, call).await?;
    reply::ok(&Growth {
        added_slots,
        added_places,
        pool: (&definition.profile).into(),
        not_in_body,
    })
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct HoursQuery {
    /// Answers the same, and changes nothing.
    #[serde(default)]
    dry_run: bool,
}

#[derive(Serialize, ToSchema)]
struct ChangedHours<'a> {
    added_slots: u32,
    added_places: u32,
    withdrawn_places: u32,
    /// The bookings on withdrawn places on those dates, earliest first; the first 10,000 if there are more.
    still_assigned: Vec<Id>,
    still_assigned_count: usize,
    pool: pools::PoolView<'a>,
}

/// Change the hours
///
/// Gives the schedule's dates exactly its hours. It adds as `POST` does, and withdraws every other
/// place on those dates that has not started. Nobody is moved or cancelled: a booking on a withdrawn
/// place is treated as one on a blocked place. It is safe to repeat.
#[utoipa::path(
    put, path = "/v1/pools/{pool}/slots", tag = "pools", params(PoolPath, HoursQuery),
    request_body(content = NewHours, example = json!({"schedule": {
        "from": "2036-06-06", "to": "2036-06-06", "slot_minutes": 30,
        "hours": [{"open": "09:00", "close": "11:00", "resources": ["Room 1"]}]
    }})),
    responses((status = 200, description = "What changed, and whom that concerns.", body = ChangedHours)),
)]
pub async fn set_hours(
    app: App,
    call: Call,
    path: PoolPath,
    Query(query): Query<HoursQuery>,
    LargeJson(hours, _memory): LargeJson<NewHours>,
) -> Reply {
    let (report, still_assigned, still_assigned_count) =
        app.allocator.set_hours(&path.pool, hours, query.dry_run, call).await?;
    let SlotsReport { definition, added_slots, added_places, withdrawn_places } = report;
    reply::ok(&ChangedHours {
        added_slots,
        added_places,
        withdrawn_places,
        still_assigned,
        still_assigned_count,
        pool: (&definition.profile).into(),
    })
}
