//! `/v1/pools/{pool}/blocks`

use axum::http::StatusCode;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use crate::http::extract::{
    BlockPath, Cursor, IdempotencyKey, Json, Limit, PoolPath, Query, QueryTime,
};
use crate::http::reply::{self, Code, List, Problem, Reply};
use crate::http::state::App;
use crate::pool::{At, Call, WantedWindow, WindowSpec, json_object};
use crate::views::BlockView;

#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(examples(json!({"window": {"first": 0, "last": 5}})))]
pub struct NewBlock {
    window: WindowSpec,
    /// Blocks only this resource's places.
    resource: Option<String>,
}

json_object!(NewBlock);

/// Take places out of use
///
/// A block moves nobody, may overlap others, and ignores `window_length` and the past. A
/// blocked place stays out of use after its holder cancels. A window by time covers every slot
/// that it overlaps, also those that are added later.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/blocks", tag = "blocks", params(PoolPath, IdempotencyKey), request_body = NewBlock,
    responses((status = 201, description = "The block.", body = BlockView, 
        headers(("Location" = String), ("Idempotency-Replayed" = String, description = "`true` on a repeat.")))),
)]
pub async fn create_block(
    app: App,
    call: Call,
    path: PoolPath,
    key: IdempotencyKey,
    Json(new): Json<NewBlock>,
) -> Reply {
    let wanted = WantedWindow::try_from(new.window).at("window")?;
    let (pool, report, replayed) =
        app.allocator.block(&path.pool, wanted, new.resource, key.on(call)).await?;
    let location = format!("/v1/pools/{}/blocks/{}", path.pool, report.block.id);
    let answer = reply::json(StatusCode::CREATED, &BlockView::new(&pool.definition, &report))?;
    reply::located(reply::mark_replay(answer, replayed), location)
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct BlocksQuery {
    /// Keeps the blocks that end after this time. A date alone is that day's start.
    #[param(value_type = Option<String>)]
    from: Option<QueryTime>,
    /// Keeps the blocks that start before this time. A date alone is that day's end.
    #[param(value_type = Option<String>)]
    to: Option<QueryTime>,
    #[serde(default)]
    #[param(inline)]
    limit: Limit,
    /// The `next_cursor` of the part before.
    #[param(value_type = Option<String>)]
    cursor: Option<Cursor>,
}

/// List blocks
#[utoipa::path(
    get, path = "/v1/pools/{pool}/blocks", tag = "blocks", params(PoolPath, BlocksQuery),
    responses((status = 200, description = "The blocks in force, oldest first.", body = List<BlockView>)),
)]
pub async fn list_blocks(app: App, path: PoolPath, Query(query): Query<BlocksQuery>) -> Reply {
    let after = query.cursor.map_or(0, |cursor| cursor.0);
    let times = (query.from.map(|from| from.0), query.to.map(|to| to.0));
    let (pool, page) = app.allocator.blocks(&path.pool, times, after, query.limit.0).await?;
    reply::list(&page, |report| BlockView::new(&pool.definition, report)).await
}

/// Read a block
#[utoipa::path(
    get, path = "/v1/pools/{pool}/blocks/{id}", tag = "blocks", params(BlockPath),
    responses((status = 200, description = "The block, while it is in force.", body = BlockView)),
)]
pub async fn get_block(app: App, path: BlockPath) -> Reply {
    let (pool, page) =
        app.allocator.blocks(&path.pool, (None, None), path.id.seq().saturating_sub(1), 1).await?;
    let report = page.items.first().filter(|report| report.block.id == path.id);
    let report =
        report.ok_or_else(|| Problem::new(Code::NotFound, "the pool has no such block"))?;
    reply::ok(&BlockView::new(&pool.definition, report))
}

/// Lift a block
#[utoipa::path(
    delete, path = "/v1/pools/{pool}/blocks/{id}", tag = "blocks", params(BlockPath),
    responses((status = 204, description = "Its places are in use again, unless another block covers them.")),
)]
pub async fn lift_block(app: App, call: Call, path: BlockPath) -> Result<StatusCode, Problem> {
    app.allocator.unblock(&path.pool, path.id, call).await?;
    Ok(StatusCode::NO_CONTENT)
}
