//! `/v1/pools/{pool}/changes` and `/v1/pools/{pool}/webhooks/skip`

use std::time::Duration;

use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::http::extract::{Cursor, Json, Limit, PoolPath, Query};
use crate::http::reply::{self, Problem, Reply};
use crate::http::state::App;
use crate::pool::{At, json_object, limits};
use crate::views::ChangeView;

const MOST_WAIT_SECONDS: u32 = 10;

/// Part of a pool's changes.
#[derive(Serialize, ToSchema)]
#[schema(as = List_Change)]
struct Changes<'a> {
    items: Vec<ChangeView<'a>>,
    /// Pass it as `cursor` for the next part; null on the last.
    #[schema(required)]
    next_cursor: Option<String>,
    /// That of the pool's latest event. If it is less than `after`, the pool was restored or made again.
    seq: u32,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ChangesQuery {
    /// The `seq` of the last change that the caller has; 0 if absent.
    after: Option<u32>,
    /// If there is nothing new, how many seconds to wait for it.
    #[param(maximum = 10)]
    wait: Option<u32>,
    #[serde(default)]
    #[param(inline)]
    limit: Limit,
    /// The `next_cursor` of the part before.
    #[param(value_type = Option<String>)]
    cursor: Option<Cursor>,
}

/// List changes
#[utoipa::path(
    get, path = "/v1/pools/{pool}/changes", tag = "changes", params(PoolPath, ChangesQuery),
    responses((status = 200, description = "Every event once, in `seq` order.", body = Changes)),
)]
pub async fn list_changes(app: App, path: PoolPath, Query(query): Query<ChangesQuery>) -> Reply {
    let after = query.after.max(query.cursor.map(|cursor| cursor.0)).unwrap_or(0);
    let wait = query.wait.unwrap_or(0);
    limits::within(wait, 0..=MOST_WAIT_SECONDS).at("wait")?;
    if wait > 0 {
        tokio::select! {
            changed = app.allocator.wait_for_change(&path.pool, after) => changed?,
            () = tokio::time::sleep(Duration::from_secs(wait.into())) => {}
            () = app.shutdown.stop_waiting.cancelled() => {}
        }
    }
    let (pool, page) = app.allocator.changes(&path.pool, after, query.limit.0).await?;
    let changes = || Changes {
        items: page.items.iter().map(|change| ChangeView::new(&pool.definition, change)).collect(),
        next_cursor: page.next.map(|seq| seq.to_string()),
        seq: pool.seq(),
    };
    reply::long(StatusCode::OK, page.items.len(), changes).await
}

#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(examples(json!({"seq": 1})))]
pub struct Skip {
    /// That of the change, as the log names it.
    #[schema(minimum = 1)]
    seq: u32,
}

json_object!(Skip);

/// Skip a webhook
///
/// For a change that the receiver will never take, and that holds up the pool's later ones. It and
/// all before it count as delivered. They stay in the list of changes.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/webhooks/skip", tag = "changes", params(PoolPath), request_body = Skip,
    responses((status = 204, description = "Delivery goes on with the next change.")),
)]
pub async fn skip_webhook(
    app: App,
    path: PoolPath,
    Json(skip): Json<Skip>,
) -> Result<StatusCode, Problem> {
    app.allocator.skip_webhooks(&path.pool, skip.seq).await?;
    Ok(StatusCode::NO_CONTENT)
}
