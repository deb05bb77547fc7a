//! `/v1/pools/{pool}/requests`

use axum::Extension;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize, Serializer};
use utoipa::{IntoParams, ToSchema};

use super::request_bodies::{NewBatch, NewRequest, NewWindow};
use crate::allocator::{Decided, WhichRequest};
use crate::http::extract::{
    IdempotencyKey, Json, LargeJson, Override, PoolPath, Query, RequestPath,
};
use crate::http::gate::{Access, Caller, forbidden};
use crate::http::reply::{self, Problem, Reply};
use crate::http::state::App;
use crate::pool::{At, Call, Command, invalid, limits};
use crate::views::RequestView;

// Unknown parameters pass, as they do on routes that take none.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct UniqueQuery {
    /// Refuses the request if one with its `reference` is waiting, or has a place that has not ended.
    #[serde(default)]
    unique: bool,
}

/// Ask for a slot
///
/// The request is decided at once, and is on disk before the answer.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/requests", tag = "requests",
    params(PoolPath, UniqueQuery, Override, IdempotencyKey), request_body = NewRequest,
    responses((
        status = 201, description = "Recorded, with a place or without: read `status`.", body = RequestView,
        headers(("Location" = String), ("Idempotency-Replayed" = String, description = "`true` on a repeat.")),
    )),
)]
pub async fn create_request(
    app: App,
    path: PoolPath,
    flag: Override,
    key: IdempotencyKey,
    Query(query): Query<UniqueQuery>,
    Json(new): Json<NewRequest>,
) -> Reply {
    let (wanted, call) = (new.checked()?, key.on(flag.call));
    let decided = if query.unique {
        Box::pin(app.allocator.book_once(&path.pool, wanted, call)).await
    } else {
        app.allocator.book(&path.pool, Command::Book(wanted), call).await
    };
    created(&decided?).await
}

#[derive(Serialize, ToSchema)]
struct Batch<'a> {
    #[serde(serialize_with = "views")]
    #[schema(value_type = Vec<RequestView>)]
    items: &'a Decided,
}

/// One at a time, since those of a full batch would take megabytes.
fn views<S: Serializer>(decided: &Decided, serializer: S) -> Result<S::Ok, S::Error> {
    let Decided { pool, requests, .. } = decided;
    serializer.collect_seq(requests.iter().map(|r| RequestView::new(&pool.definition, r)))
}

/// Ask for many slots
///
/// The requests are decided in order. One invalid entry refuses all. With `all_or_none`, so does one
/// that gets no place. A booking key may send only such a batch, of up to 50 entries.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/requests/batch", tag = "requests",
    params(PoolPath, Override, IdempotencyKey), request_body = NewBatch,
    responses((
        status = 201, description = "All recorded, each with a place or without.", body = Batch,
        headers(("Idempotency-Replayed" = String, description = "`true` on a repeat.")),
    )),
)]
pub async fn create_batch(
    app: App,
    Extension(caller): Extension<Caller>,
    path: PoolPath,
    flag: Override,
    key: IdempotencyKey,
    Query(query): Query<UniqueQuery>,
    LargeJson(batch, _memory): LargeJson<NewBatch>,
) -> Reply {
    if query.unique {
        return Err(invalid("works only on a single request").at("unique").into());
    }
    if !Access::Desk.admits(&caller.grant) && !batch.is_modest() {
        return Err(forbidden(format!(
            "a booking key may send a batch only with `all_or_none`, and of up to {} entries",
            limits::BOOKING_KEY_BATCH
        )));
    }
    let command = batch.checked().at("requests")?;
    let decided = app.allocator.book(&path.pool, command, key.on(flag.call)).await?;
    let batch = || Batch { items: &decided };
    let answer = reply::long(StatusCode::CREATED, decided.requests.len(), batch).await?;
    Ok(reply::mark_replay(answer, decided.replayed))
}

// Unknown parameters pass, as they do on routes that take none.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct FollowQuery {
    /// Acts on the latest request of this one's chain of reschedules.
    #[serde(default)]
    follow: bool,
}

impl FollowQuery {
    const fn target(&self, path: &RequestPath) -> WhichRequest {
        WhichRequest { id: path.id, follow: self.follow }
    }
}

/// Read a request
#[utoipa::path(
    get, path = "/v1/pools/{pool}/requests/{id}", tag = "requests", params(RequestPath, FollowQuery),
    responses((status = 200, description = "The request as it now stands.", body = RequestView)),
)]
pub async fn get_request(app: App, path: RequestPath, Query(query): Query<FollowQuery>) -> Reply {
    let (pool, request) = app.allocator.request(&path.pool, query.target(&path)).await?;
    reply::quick(StatusCode::OK, &RequestView::new(&pool.definition, &request)).await
}

/// Cancel a request
///
/// Frees its place. Repeating this changes nothing. If the answer has `replaced_by`, the booking
/// was moved and still stands: `follow` cancels it wherever it now is.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/requests/{id}/cancel", tag = "requests",
    params(RequestPath, FollowQuery, Override),
    responses((status = 200, description = "The cancelled request.", body = RequestView)),
)]
pub async fn cancel_request(
    app: App,
    path: RequestPath,
    Query(query): Query<FollowQuery>,
    flag: Override,
) -> Reply {
    let (pool, request) = app.allocator.cancel(&path.pool, query.target(&path), flag.call).await?;
    reply::quick(StatusCode::OK, &RequestView::new(&pool.definition, &request)).await
}

/// Confirm a hold
///
/// Makes a `pending` request `assigned`. Repeating this changes nothing.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/requests/{id}/confirm", tag = "requests", params(RequestPath),
    responses((status = 200, description = "The request as it now stands.", body = RequestView)),
)]
pub async fn confirm_request(app: App, call: Call, path: RequestPath) -> Reply {
    let (pool, request) = app.allocator.confirm(&path.pool, path.id, call).await?;
    reply::quick(StatusCode::OK, &RequestView::new(&pool.definition, &request)).await
}

/// Move a request
///
/// In one step, decides a new request as if the old place were given up, and cancels the old
/// one. If nothing is free, nothing changes.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/requests/{id}/reschedule", tag = "requests",
    params(RequestPath, FollowQuery, Override, IdempotencyKey), request_body = NewWindow,
    responses((
        status = 201, description = "The new request, with `replaces`.", body = RequestView,
        headers(("Location" = String), ("Idempotency-Replayed" = String, description = "`true` on a repeat.")),
    )),
)]
pub async fn reschedule_request(
    app: App,
    path: RequestPath,
    Query(query): Query<FollowQuery>,
    flag: Override,
    key: IdempotencyKey,
    Json(new): Json<NewWindow>,
) -> Reply {
    let (wanted, call) = (new.checked()?, key.on(flag.call));
    created(&app.allocator.reschedule(&path.pool, query.target(&path), wanted, call).await?).await
}

async fn created(decided: &Decided) -> Reply {
    let request =
        decided.requests.first().ok_or_else(|| Problem::internal("no request was made"))?;
    let view = RequestView::new(&decided.pool.definition, request);
    let answer = reply::quick(StatusCode::CREATED, &view).await?;
    let mut id = [0; uuid::fmt::Hyphenated::LENGTH];
    let id = view.id.0.hyphenated().encode_lower(&mut id);
    let location = ["/v1/pools/", view.pool, "/requests/", id].concat();
    reply::located(reply::mark_replay(answer, decided.replayed), location)
}
