//! `/v1/pools/{pool}/slots`

use std::ops::Range;
use std::sync::Arc;

use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::http::extract::{Cursor, Limit, Path, PoolPath, Query, QueryTime};
use crate::http::reply::{self, List, Reply};
use crate::http::state::App;
use crate::pool::{Definition, LocalTime, Occupancy, Reason, Refusal};

/// A part ends early rather than list more names of resources than this.
const MOST_NAMES: usize = 100_000;

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({
    "index": 0, "label": null, "start": "2036-06-02T09:00:00+02:00", "end": "2036-06-02T09:30:00+02:00",
    "resources": ["Room 1", "Room 2"], "capacity": 2, "free": 1, "held": 1, "blocked": 0, "past": false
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
    capacity: u32,
    /// Places bookable now: not held, blocked or past.
    free: u32,
    held: u32,
    /// A place can be both held and blocked.
    blocked: u32,
    /// Whether the slot has started, and so is no longer given.
    past: bool,
}

impl<'a> Slot<'a> {
    fn new(pool: &'a Definition, index: u32, occupancy: Occupancy) -> Self {
        let slots = &pool.slots;
        let Occupancy { free, taken, blocked, past } = occupancy;
        let (start, end) = pool.times(index).unzip();
        Self {
            index,
            label: slots.label(index),
            start,
            end,
            resources: slots
                .named_places(index)
                .map(|places| places.map(|p| slots.resource(p)).collect()),
            capacity: slots.line().places_of(index).len() as u32,
            free,
            held: taken,
            blocked,
            past,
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
    /// Keeps slots from this index on.
    first: Option<u32>,
    #[serde(default)]
    #[param(inline)]
    limit: Limit,
    #[param(inline)]
    cursor: Option<Cursor>,
}

impl SlotsQuery {
    /// The slots that pass the filters and follow the cursor.
    fn select(&self, pool: &Definition) -> Result<Range<u32>, Refusal> {
        let invalid = |field, why: String| Reason::InvalidField.because(why).at(field);
        let zone = &pool.profile.time_zone;
        let from = self
            .from
            .map(|from| from.0.as_start(zone))
            .transpose()
            .map_err(|w| invalid("from", w))?;
        let to =
            self.to.map(|to| to.0.as_window_end(zone)).transpose().map_err(|w| invalid("to", w))?;
        let slots = match (from, to) {
            (None, None) => 0..pool.profile.slot_count,
            _ if !pool.profile.timed => {
                let field = if from.is_some() { "from" } else { "to" };
                return Err(invalid(field, "this pool's slots have no times".into()));
            }
            (Some(from), Some(to)) if from > to => {
                return Err(invalid("to", "is before `from`".into()));
            }
            _ => pool.slots.inside(from, to),
        };
        Ok(slots.start.max(self.first.unwrap_or(0)).max(Cursor::next(self.cursor))..slots.end)
    }
}

/// List slots
#[utoipa::path(
    get, path = "/v1/pools/{pool}/slots", tag = "pools", params(PoolPath, SlotsQuery),
    responses((status = 200, description = "Slots, in order.", body = List<Slot>)),
)]
pub async fn list_slots(
    State(app): App,
    Path(path): Path<PoolPath>,
    Query(query): Query<SlotsQuery>,
) -> Reply {
    let allocator = &app.service.allocator;
    let seen = allocator.inspect(&path.pool, |pool| {
        let (definition, now) = (Arc::clone(pool.definition()), allocator.now());
        let selected = query.select(&definition)?;
        let (mut part, mut names) = (Vec::new(), 0);
        for slot in selected.clone().take(query.limit.0) {
            part.push((slot, pool.occupancy(slot, now)));
            names += definition.slots.named_places(slot).map_or(0, |places| places.len());
            if names > MOST_NAMES {
                break;
            }
        }
        let next = part.last().map(|&(slot, _)| slot).filter(|slot| slot + 1 < selected.end);
        Ok::<_, Refusal>((definition, part, next))
    });
    let (pool, part, next) = seen.await??;
    reply::list(part.into_iter().map(|(slot, occupancy)| Slot::new(&pool, slot, occupancy)), next)
}
