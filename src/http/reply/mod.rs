//! Successful answers.

mod problem;

pub use problem::{CONTENT_TYPE, Code, Logged, Problem};

use axum::body::Body;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::gate::SMALL;
use crate::http::headers::IDEMPOTENCY_REPLAYED;
use crate::work;

/// Most requests take a little less than this as JSON.
const ITEM_BYTES: usize = 640;

pub type Reply = Result<Response, Problem>;

/// Part of a list.
#[derive(Serialize, ToSchema)]
pub struct List<T> {
    items: Vec<T>,
    /// Pass it as `cursor` for the next part; null on the last.
    #[schema(required)]
    next_cursor: Option<String>,
}

pub fn ok(body: &impl Serialize) -> Reply {
    json(StatusCode::OK, body)
}

pub fn list<T: Serialize>(
    items: impl IntoIterator<Item = T>,
    next: Option<impl ToString>,
) -> Reply {
    let list =
        List { items: items.into_iter().collect(), next_cursor: next.map(|next| next.to_string()) };
    with_room_for(list.items.len(), StatusCode::OK, &list)
}

pub fn located(status: StatusCode, location: String, body: &impl Serialize) -> Reply {
    let mut response = json(status, body)?;
    let location = HeaderValue::try_from(location).map_err(Problem::internal)?;
    response.headers_mut().insert(header::LOCATION, location);
    Ok(response)
}

pub fn json(status: StatusCode, body: &impl Serialize) -> Reply {
    with_room_for(1, status, body)
}

/// For a body that is mostly this many requests.
pub fn with_room_for(items: usize, status: StatusCode, body: &impl Serialize) -> Reply {
    work::spend(100 * items);
    let mut bytes = Vec::with_capacity(ITEM_BYTES * items);
    serde_json::to_writer(&mut bytes, body).map_err(Problem::internal)?;
    // What an answer takes beyond this is counted by its length.
    if bytes.capacity() > SMALL {
        bytes.shrink_to_fit();
    }
    let mut response = document("application/json", bytes);
    *response.status_mut() = status;
    Ok(response)
}

pub fn mark_replay(mut response: Response, replayed: bool) -> Response {
    if replayed {
        response.headers_mut().insert(IDEMPOTENCY_REPLAYED, HeaderValue::from_static("true"));
    }
    response
}

pub fn document(content_type: &'static str, body: impl Into<Body>) -> Response {
    let mut response = Response::new(body.into());
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}
