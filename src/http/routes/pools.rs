//! `/v1/pools`

use axum::Extension;
use axum::http::StatusCode;
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::extract::{Json, LargeJson, PageQuery, PoolPath, Query};
use crate::http::gate::{Caller, forbidden};
use crate::http::reply::{self, List, Problem, Reply};
use crate::http::state::App;
use crate::matching::Rule;
use crate::pool::{Call, LocalTime, Policy, PoolSpec, Profile, SettingsSpec, is_pool_id};

/// An ordered list of slots, numbered from 0, with one policy.
#[derive(Serialize, ToSchema)]
#[schema(as = Pool, examples(json!({
    "id": "demo", "name": "Demo", "policy": "flip", "rule": "down", "slot_count": 10, "places": 10,
    "window_length": 4, "timed": false, "time_zone": "UTC", "allow_past": false,
    "created_at": "2036-05-30T08:15:00+00:00", "notice_minutes": null
})))]
pub struct PoolView<'a> {
    id: &'a str,
    #[schema(required)]
    name: Option<&'a str>,
    policy: Policy,
    rule: Rule,
    /// How many indexes are given out, also to slots that were withdrawn since.
    slot_count: u32,
    /// The capacities of all slots, added up.
    places: u32,
    #[schema(required)]
    window_length: Option<u32>,
    timed: bool,
    time_zone: &'a str,
    allow_past: bool,
    created_at: LocalTime,
    /// A slot that starts within this time counts as started.
    #[schema(required)]
    notice_minutes: Option<u32>,
}

impl<'a> From<&'a Profile> for PoolView<'a> {
    fn from(profile: &'a Profile) -> Self {
        Self {
            id: &profile.id,
            name: profile.name.as_deref(),
            policy: profile.policy,
            rule: profile.rule,
            slot_count: profile.slot_count,
            places: profile.places - profile.withdrawn,
            window_length: profile.window_length,
            timed: profile.timed,
            time_zone: profile.time_zone.name(),
            allow_past: profile.allow_past,
            created_at: profile.time_zone.show(profile.created_at),
            notice_minutes: profile.notice_minutes,
        }
    }
}

/// Create a pool
///
/// Its coin and seed are drawn once, and stored before the answer.
#[utoipa::path(
    post, path = "/v1/pools", tag = "pools",
    request_body(content = PoolSpec, examples(
        ("counted" = (value = json!({"id": "demo", "slots": 10, "window_length": 4}))),
        ("listed" = (value = json!({"slots": [{"label": "Channel 1"}, {"label": "Channel 6", "capacity": 2}]}))),
        ("scheduled" = (value = json!({
            "id": "clinic", "time_zone": "Europe/Berlin",
            "schedule": {"from": "2036-06-02", "to": "2036-06-06", "slot_minutes": 30,
                "hours": [{"open": "09:00", "close": "12:00", "resources": ["Room 1", "Room 2"]}]}
        }))),
    )),
    responses(
        (status = 201, description = "The new pool.", body = PoolView, headers(("Location" = String))),
        (status = 200, description = "A pool with this id and definition existed already.", body = PoolView),
    ),
)]
pub async fn create_pool(
    app: App,
    Extension(caller): Extension<Caller>,
    LargeJson(spec, _memory): LargeJson<PoolSpec>,
) -> Reply {
    let pools = &caller.grant.pools;
    if !pools.is_everything() && !spec.id.as_deref().is_some_and(|id| pools.contains(id)) {
        return Err(forbidden("this key may create only a pool whose `id` is among its own"));
    }
    let (profile, is_new) = app.allocator.create(spec).await?;
    let status = if is_new { StatusCode::CREATED } else { StatusCode::OK };
    let answer = reply::json(status, &PoolView::from(&profile))?;
    reply::located(answer, format!("/v1/pools/{}", profile.id))
}

struct PoolId(String);

impl std::str::FromStr for PoolId {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        is_pool_id(text).then(|| Self(text.into())).ok_or(())
    }
}

/// List pools
#[utoipa::path(
    get, path = "/v1/pools", tag = "pools", params(PageQuery),
    responses((status = 200, description = "The key's pools, in order of their ids.", body = List<PoolView>)),
)]
pub async fn list_pools(
    app: App,
    Extension(caller): Extension<Caller>,
    Query(query): Query<PageQuery>,
) -> Reply {
    let after = query.after()?.map(|PoolId(id)| id).unwrap_or_default();
    let page = app.allocator.pools(&caller.grant.pools, &after, query.limit.0).await?;
    reply::list(&page, PoolView::from).await
}

/// Read a pool
#[utoipa::path(
    get, path = "/v1/pools/{pool}", tag = "pools", params(PoolPath),
    responses((status = 200, description = "The pool.", body = PoolView)),
)]
pub async fn get_pool(app: App, path: PoolPath) -> Reply {
    let allocator = &app.allocator;
    allocator
        .inspect(&path.pool, |pool| reply::ok(&PoolView::from(&pool.definition().profile)))
        .await?
}

/// Change a pool
///
/// The change is an event in its journal. Bookings stay where they are.
#[utoipa::path(
    patch, path = "/v1/pools/{pool}", tag = "pools", params(PoolPath), request_body = SettingsSpec,
    responses((status = 200, description = "The pool.", body = PoolView)),
)]
pub async fn change_pool(
    app: App,
    call: Call,
    path: PoolPath,
    Json(spec): Json<SettingsSpec>,
) -> Reply {
    let pool = app.allocator.change_settings(&path.pool, spec, call).await?;
    reply::ok(&PoolView::from(&pool.definition.profile))
}

/// Delete a pool
///
/// Its requests and idempotency keys go with it, and its id may be used again.
#[utoipa::path(
    delete, path = "/v1/pools/{pool}", tag = "pools", params(PoolPath),
    responses((status = 204, description = "The pool is gone.")),
)]
pub async fn delete_pool(app: App, path: PoolPath) -> Result<StatusCode, Problem> {
    app.allocator.delete(&path.pool).await?;
    Ok(StatusCode::NO_CONTENT)
}
