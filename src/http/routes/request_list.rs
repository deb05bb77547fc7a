//! `GET /v1/pools/{pool}/requests`

use serde::Deserialize;
use utoipa::IntoParams;

use crate::allocator::{Filter, ListOrder, ListPosition, Page};
use crate::http::extract::{Cursor, Limit, Pair, PoolPath, Query, QueryTime};
use crate::http::reply::{self, List, QuickJson, Reply};
use crate::http::state::App;
use crate::pool::{At, PlaceId, Status, limits};
use crate::views::RequestView;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct RequestsQuery {
    status: Option<Status>,
    /// Keeps the requests with exactly this reference.
    reference: Option<String>,
    /// Keeps the requests that were given a slot that starts at this time or later.
    #[param(value_type = Option<String>)]
    from: Option<QueryTime>,
    /// Keeps the requests whose first slot ends by this time. A date alone is that day's end.
    #[param(value_type = Option<String>)]
    to: Option<QueryTime>,
    /// Also keeps the visits that began before `from` and reach into it.
    #[serde(default)]
    overlapping: bool,
    /// Keeps the requests that were given a place of this resource.
    resource: Option<String>,
    /// `desc` lists the newest first, and `slot` goes by the place given.
    #[serde(default)]
    #[param(inline)]
    order: ListOrder,
    #[serde(default)]
    #[param(inline)]
    limit: Limit,
    /// The `next_cursor` of the part before.
    #[param(value_type = Option<String>)]
    cursor: Option<Cursor<Pair<u32, '-', u32>>>,
}

/// List requests
#[utoipa::path(
    get, path = "/v1/pools/{pool}/requests", tag = "requests", params(PoolPath, RequestsQuery),
    responses((status = 200, description = "Requests, in `seq` order unless `order` says otherwise.", body = List<RequestView>)),
)]
pub async fn list_requests(app: App, path: PoolPath, Query(query): Query<RequestsQuery>) -> Reply {
    let RequestsQuery { status, reference, from, to, overlapping, resource, order, limit, cursor } =
        query;
    limits::check_text(reference.as_deref()).at("reference")?;
    let filter = Filter {
        status,
        reference,
        from: from.map(|from| from.0),
        to: to.map(|to| to.0),
        overlapping,
        resource,
        order,
    };
    let cursor =
        cursor.map(|Cursor(Pair(seq, place))| ListPosition { seq, place: place.map(PlaceId) });
    let (pool, page) = app.allocator.requests(&path.pool, filter, cursor, limit.0).await?;
    let next = page.next.map(|at| Pair::<_, '-', _>(at.seq, at.place.map(|id| id.0)));
    let page = Page { items: page.items, next };
    let view = |request| RequestView::new(&pool.definition, request);
    reply::list_with(&page, |request, json| view(request).write(json)).await
}
