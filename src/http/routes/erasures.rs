//! `/v1/pools/{pool}/erasures`

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::http::extract::{Json, PoolPath};
use crate::http::reply::{self, Reply};
use crate::http::state::App;
use crate::pool::{At, Call, json_object, limits};

#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(examples(json!({"reference": "visit-1042"})))]
pub struct NewErasure {
    #[schema(max_length = 256)]
    reference: String,
}

json_object!(NewErasure);

#[derive(Serialize, ToSchema)]
#[schema(as = Erasure)]
struct Erased {
    /// How many had the reference.
    requests: usize,
}

/// Erase a reference
///
/// The requests that have exactly this reference lose it, in every answer and in the database.
/// They keep their places. It is safe to repeat.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/erasures", tag = "requests", params(PoolPath), request_body = NewErasure,
    responses((status = 200, description = "It is gone.", body = Erased)),
)]
pub async fn erase_reference(
    app: App,
    call: Call,
    path: PoolPath,
    Json(new): Json<NewErasure>,
) -> Reply {
    limits::check_text(Some(&new.reference)).at("reference")?;
    reply::ok(&Erased { requests: app.allocator.erase(&path.pool, &new.reference, call).await? })
}
