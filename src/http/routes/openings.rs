//! `/v1/pools/{pool}/openings`

use axum::extract::RawQuery;
use serde::Deserialize;
use serde::de::IgnoredAny;
use smallvec::SmallVec;
use utoipa::{IntoParams, ToSchema};

use crate::http::extract::{Cursor, Limit, Override, PoolPath, Query, QueryTime};
use crate::http::reply::{self, List, QuickJson, Reply};
use crate::http::state::App;
use crate::pool::{Id, LocalTime, Opening, OpeningsQuery};

/// A start at which a visit could be booked now.
#[derive(ToSchema)]
#[cfg_attr(test, derive(serde::Serialize))]
#[schema(as = Opening, examples(json!({
    "index": 12, "start": "2036-06-02T09:00:00+02:00", "end": "2036-06-02T09:45:00+02:00", "count": 9,
    "free": 1, "resources": ["Adler"]
})))]
struct OpeningView<'a> {
    /// That of its first slot.
    index: u32,
    start: LocalTime,
    end: LocalTime,
    /// How many slots the visit would take.
    count: u32,
    /// How many such visits could be booked.
    free: u32,
    /// Whose they would be. Unnamed places have no entry.
    #[schema(value_type = Vec<String>)]
    resources: SmallVec<[&'a str; 2]>,
}

reply::quick_object!(OpeningView<'_> { index, start, end, count, free, resources });

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct WantedOpenings {
    /// Keeps the visits that start at this time or later. A date alone is that day's start.
    #[param(value_type = Option<String>)]
    from: Option<QueryTime>,
    /// Keeps the visits that end by this time. A date alone is that day's end.
    #[param(value_type = Option<String>)]
    to: Option<QueryTime>,
    /// The visit's length; one slot if absent.
    #[param(minimum = 1, maximum = 1440)]
    minutes: Option<u32>,
    /// Keeps the starts whose local time of day is a multiple of this many minutes.
    #[param(minimum = 1, maximum = 1440)]
    every: Option<u32>,
    /// Keeps the first so many of each local date.
    #[param(minimum = 1, maximum = 1440)]
    per_day: Option<u32>,
    /// A request whose places count as free, for choosing where to move it.
    #[param(value_type = Option<uuid::Uuid>)]
    instead_of: Option<Id>,
    #[serde(default)]
    #[param(inline)]
    limit: Limit,
    /// The `next_cursor` of the part before.
    #[param(value_type = Option<String>)]
    cursor: Option<Cursor>,
    #[serde(rename = "override")]
    #[param(ignore)]
    _override: Option<IgnoredAny>,
}

/// List openings
///
/// A start is listed exactly when a request for its `start` and `end`, with the same `minutes` and
/// resources, would be served now. A part may be short, or empty, and still have a `next_cursor`.
#[utoipa::path(
    get, path = "/v1/pools/{pool}/openings", tag = "requests",
    params(
        PoolPath, WantedOpenings, Override,
        ("resource" = Option<Vec<String>>, Query, description = "Only this resource's places. Repeat it for any of several."),
    ),
    responses((status = 200, description = "One item for each start, in order of time.", body = List<OpeningView>)),
)]
pub async fn list_openings(
    app: App,
    path: PoolPath,
    flag: Override,
    RawQuery(query): RawQuery,
) -> Reply {
    let (wanted, resources) =
        Query::<WantedOpenings>::with_repeated("resource", &query.unwrap_or_default())?;
    let query = OpeningsQuery {
        from: wanted.from.map(|from| from.0),
        to: wanted.to.map(|to| to.0),
        minutes: wanted.minutes,
        resources,
        every: wanted.every,
        per_day: wanted.per_day,
        instead_of: None,
        notice: flag.call.notice,
        after: wanted.cursor.map(|cursor| cursor.0),
        limit: wanted.limit.0,
    };
    let (pool, page) = app.allocator.openings(&path.pool, query, wanted.instead_of).await?;
    let (slots, zone) = (&pool.definition.slots, &pool.definition.profile.time_zone);
    let view = |&Opening { slot, period, count, free, ref resources }: &Opening| OpeningView {
        index: slots.index(slot),
        start: zone.show(period.start),
        end: zone.show(period.end),
        count,
        free,
        resources: resources.iter().map(|&index| &*slots.resources[index as usize]).collect(),
    };
    reply::list_with(&page, |opening, json| view(opening).write(json)).await
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pool::Zone;

    #[tokio::test]
    async fn openings_are_written_as_serde_would_write_them() {
        let zone = Zone::try_from("America/St_Johns".to_owned()).unwrap();
        let time = |text: &str| zone.show(text.parse::<jiff::Timestamp>().unwrap().into());
        let [start, end] = ["2036-06-02T09:00:00.25Z", "2036-12-02T09:45:00Z"].map(time);
        for names in [&[][..], &["\"Ä\\\n", "B"]] {
            let resources = names.into();
            let opening = OpeningView { index: 12, start, end, count: 9, free: 2, resources };
            reply::assert_is_as_serde_writes(&opening).await;
        }
    }
}
