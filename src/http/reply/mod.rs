//! Successful answers.

mod long;
mod problem;

pub use long::long;
pub use problem::{CONTENT_TYPE, Code, Logged, Problem};

use axum::body::Body;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use crate::allocator::Page;
use crate::http::headers::IDEMPOTENCY_REPLAYED;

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

pub async fn list<'a, I: Sync, T: Serialize>(
    page: &'a Page<I, impl ToString + Sync>,
    view: impl Fn(&'a I) -> T + Send,
) -> Reply {
    let list = move || List {
        items: page.items.iter().map(&view).collect(),
        next_cursor: page.next.as_ref().map(ToString::to_string),
    };
    long(StatusCode::OK, page.items.len(), list).await
}

pub fn located(status: StatusCode, location: String, body: &impl Serialize) -> Reply {
    let mut response = json(status, body)?;
    let location = HeaderValue::try_from(location).map_err(Problem::internal)?;
    response.headers_mut().insert(header::LOCATION, location);
    Ok(response)
}

pub fn json(status: StatusCode, body: &impl Serialize) -> Reply {
    let mut bytes = Vec::with_capacity(ITEM_BYTES);
    serde_json::to_writer(&mut bytes, body).map_err(Problem::internal)?;
    Ok(json_document(status, bytes))
}

fn json_document(status: StatusCode, bytes: Vec<u8>) -> Response {
    let mut response = document("application/json", bytes);
    *response.status_mut() = status;
    response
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
