//! `/v1/pools/{pool}/requests`

use std::fmt;

use axum::extract::State;
use axum::http::StatusCode;
use serde::de::{Deserializer, IgnoredAny, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::request_view::RequestView;
use crate::allocator::{Decided, Filter, Target};
use crate::http::extract::{
    Cursor, IdempotencyKey, Json, LargeJson, Limit, Path, PoolPath, Query, RequestPath,
};
use crate::http::problem::Problem;
use crate::http::reply::{self, List, Reply};
use crate::http::state::App;
use crate::pool::{
    Command, Reason, Refusal, Status, WantedRequest, WantedWindow, WindowSpec, json_object, limits,
};

json_object!(NewRequest, NewBatch, NewWindow);

#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(examples(json!({"window": {"first": 3, "last": 6}, "reference": "visit-1042"})))]
pub struct NewRequest {
    window: WindowSpec,
    /// The caller's own text. Make it an opaque id, never a person's details.
    #[schema(max_length = 256)]
    reference: Option<String>,
}

/// Ask for a slot
///
/// The request is decided at once and for good, and is on disk before the answer.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/requests", tag = "requests",
    params(PoolPath, IdempotencyKey), request_body = NewRequest,
    responses((
        status = 201, description = "Recorded, as `assigned` or as `unmatched`.", body = RequestView,
        headers(("Location" = String), ("Idempotency-Replayed" = String, description = "`true` on a repeat.")),
    )),
)]
pub async fn create_request(
    State(app): App,
    Path(path): Path<PoolPath>,
    key: IdempotencyKey,
    Json(new): Json<NewRequest>,
) -> Reply {
    let command = Command::Book(WantedRequest::new(new.window, new.reference)?);
    created(&app.service.allocator.book(&path.pool, command, key.bytes()).await?)
}

#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(examples(json!({"requests": [{"window": {"first": 0, "last": 3}}, {"window": {"around": 5}}]})))]
pub struct NewBatch {
    #[serde(deserialize_with = "up_to_one_too_many")]
    #[schema(min_items = 1, max_items = 10_000)]
    requests: Vec<NewRequest>,
}

impl NewBatch {
    fn into_entries(self) -> Result<Vec<WantedRequest>, Refusal> {
        let size = format!("a batch holds 1 to {} requests", limits::BATCH);
        match self.requests.len() {
            0 => Err(Reason::InvalidField.because(size)),
            1..=limits::BATCH => (0..)
                .zip(self.requests)
                .map(|(index, new)| {
                    WantedRequest::new(new.window, new.reference).map_err(|r| r.at(index))
                })
                .collect(),
            _ => Err(Reason::LimitExceeded.because(size)),
        }
    }
}

/// Keeps just enough entries to tell that there are too many.
fn up_to_one_too_many<'de, D: Deserializer<'de>>(list: D) -> Result<Vec<NewRequest>, D::Error> {
    struct Bounded;
    impl<'de> Visitor<'de> for Bounded {
        type Value = Vec<NewRequest>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a list of requests")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
            let entries = std::iter::from_fn(|| list.next_element().transpose());
            let kept: Vec<_> = entries.take(limits::BATCH + 1).collect::<Result<_, _>>()?;
            while kept.len() > limits::BATCH && list.next_element::<IgnoredAny>()?.is_some() {}
            Ok(kept)
        }
    }
    list.deserialize_seq(Bounded)
}

#[derive(Serialize, ToSchema)]
struct Batch<'a> {
    items: Vec<RequestView<'a>>,
}

/// Ask for many slots
///
/// The requests are decided in order. One invalid entry refuses all.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/requests/batch", tag = "requests",
    params(PoolPath, IdempotencyKey), request_body = NewBatch,
    responses((
        status = 201, description = "All recorded, each as `assigned` or as `unmatched`.", body = Batch,
        headers(("Idempotency-Replayed" = String, description = "`true` on a repeat.")),
    )),
)]
pub async fn create_batch(
    State(app): App,
    Path(path): Path<PoolPath>,
    key: IdempotencyKey,
    LargeJson(batch, _memory): LargeJson<NewBatch>,
) -> Reply {
    let command = Command::Batch(batch.into_entries().map_err(|r| r.at("requests"))?);
    let decided = app.service.allocator.book(&path.pool, command, key.bytes()).await?;
    let items =
        decided.requests.iter().map(|r| RequestView::new(&decided.pool.definition, r)).collect();
    Ok(reply::mark_replay(reply::json(StatusCode::CREATED, &Batch { items })?, decided.replayed))
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum SortOrder {
    #[default]
    Asc,
    Desc,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct RequestsQuery {
    status: Option<Status>,
    /// Keeps the requests with exactly this reference.
    reference: Option<String>,
    /// `desc` lists the newest first.
    #[serde(default)]
    #[param(inline)]
    order: SortOrder,
    #[serde(default)]
    #[param(inline)]
    limit: Limit,
    #[param(inline)]
    cursor: Option<Cursor>,
}

/// List requests
#[utoipa::path(
    get, path = "/v1/pools/{pool}/requests", tag = "requests", params(PoolPath, RequestsQuery),
    responses((status = 200, description = "Requests, in `seq` order.", body = List<RequestView>)),
)]
pub async fn list_requests(
    State(app): App,
    Path(path): Path<PoolPath>,
    Query(query): Query<RequestsQuery>,
) -> Reply {
    let RequestsQuery { status, reference, order, limit, cursor } = query;
    limits::check_text(reference.as_deref()).map_err(|r| r.at("reference"))?;
    let filter = Filter { status, reference, newest_first: order == SortOrder::Desc };
    let cursor = cursor.map(|cursor| cursor.0);
    let (pool, page) = app.service.allocator.requests(&path.pool, filter, cursor, limit.0).await?;
    reply::list(
        page.items.iter().map(|request| RequestView::new(&pool.definition, request)),
        page.next,
    )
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
    const fn target(&self, path: &RequestPath) -> Target {
        Target { id: path.id, follow: self.follow }
    }
}

/// Read a request
#[utoipa::path(
    get, path = "/v1/pools/{pool}/requests/{id}", tag = "requests", params(RequestPath, FollowQuery),
    responses((status = 200, description = "The request as it now stands.", body = RequestView)),
)]
pub async fn get_request(
    State(app): App,
    Path(path): Path<RequestPath>,
    Query(query): Query<FollowQuery>,
) -> Reply {
    let (pool, request) = app.service.allocator.request(&path.pool, query.target(&path)).await?;
    reply::ok(&RequestView::new(&pool.definition, &request))
}

/// Cancel a request
///
/// Frees its place. Repeating this changes nothing. If the answer has `replaced_by`, the booking
/// was moved and still stands: `follow` cancels it wherever it now is.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/requests/{id}/cancel", tag = "requests", params(RequestPath, FollowQuery),
    responses((status = 200, description = "The cancelled request.", body = RequestView)),
)]
pub async fn cancel_request(
    State(app): App,
    Path(path): Path<RequestPath>,
    Query(query): Query<FollowQuery>,
) -> Reply {
    let (pool, request) = app.service.allocator.cancel(&path.pool, query.target(&path)).await?;
    reply::ok(&RequestView::new(&pool.definition, &request))
}

#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(examples(json!({"window": {"first": 5, "last": 8}})))]
pub struct NewWindow {
    window: WindowSpec,
}

/// Move a request
///
/// In one step, decides a new request as if the old place were given up, and cancels the old
/// one. If nothing is free, nothing changes.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/requests/{id}/reschedule", tag = "requests",
    params(RequestPath, FollowQuery, IdempotencyKey), request_body = NewWindow,
    responses((
        status = 201, description = "The new request, with `replaces`.", body = RequestView,
        headers(("Location" = String), ("Idempotency-Replayed" = String, description = "`true` on a repeat.")),
    )),
)]
pub async fn reschedule_request(
    State(app): App,
    Path(path): Path<RequestPath>,
    Query(query): Query<FollowQuery>,
    key: IdempotencyKey,
    Json(new): Json<NewWindow>,
) -> Reply {
    let wanted = WantedWindow::try_from(new.window).map_err(|r| r.at("window"))?;
    created(
        &app.service
            .allocator
            .reschedule(&path.pool, query.target(&path), wanted, key.bytes())
            .await?,
    )
}

fn created(decided: &Decided) -> Reply {
    let request =
        decided.requests.first().ok_or_else(|| Problem::internal("no request was made"))?;
    let view = RequestView::new(&decided.pool.definition, request);
    let mut id = [0; uuid::fmt::Hyphenated::LENGTH];
    let id = view.id.0.hyphenated().encode_lower(&mut id);
    let location = ["/v1/pools/", view.pool, "/requests/", id].concat();
    Ok(reply::mark_replay(reply::located(StatusCode::CREATED, location, &view)?, decided.replayed))
}
