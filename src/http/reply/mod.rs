//! Successful answers.

mod long;
mod problem;
mod quick;

pub use long::{Buffer, long};
pub use problem::{CONTENT_TYPE, Code, Logged, Problem};
pub use quick::QuickJson;
#[cfg(test)]
pub use quick::assert_is_as_serde_writes;
pub(super) use quick::quick_object;

use std::io::{self, Write};

use axum::body::Body;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use crate::allocator::Page;
use crate::http::gate::SMALL;
use crate::http::headers::IDEMPOTENCY_REPLAYED;

/// Most requests take a little less than this as JSON.
const ITEM_BYTES: usize = 640;

pub type Reply = Result<Response, Problem>;

/// Part of a list.
#[derive(ToSchema)]
#[expect(dead_code, reason = "`list` writes it an item at a time")]
pub struct List<T> {
    items: Vec<T>,
    /// Pass it as `cursor` for the next part; null on the last.
    #[schema(required)]
    next_cursor: Option<String>,
}

pub fn ok(body: &impl Serialize) -> Reply {
    json(StatusCode::OK, body)
}

pub async fn quick(status: StatusCode, body: &(impl QuickJson + Sync)) -> Reply {
    long::written(status, 1, |json| body.write(json)).await
}

pub async fn list<'a, I: Sync, T: Serialize>(
    page: &'a Page<I, impl ToString + Sync>,
    view: impl Fn(&'a I) -> T + Send,
) -> Reply {
    list_with(page, move |item, json| json.value(&view(item))).await
}

/// The same, for items that `write` turns into JSON.
pub async fn list_with<'a, I: Sync>(
    page: &'a Page<I, impl ToString + Sync>,
    write: impl Fn(&'a I, &mut Buffer) -> io::Result<()> + Send,
) -> Reply {
    let list = move |json: &mut Buffer| {
        json.write_all(br#"{"items":["#)?;
        for (index, item) in page.items.iter().enumerate() {
            if index > 0 {
                json.write_all(b",")?;
            }
            write(item, json)?;
        }
        json.write_all(br#"],"next_cursor":"#)?;
        json.value(&page.next.as_ref().map(ToString::to_string))?;
        json.write_all(b"}")
    };
    long::written(StatusCode::OK, page.items.len(), list).await
}

pub fn located(mut response: Response, location: String) -> Reply {
    let location = HeaderValue::try_from(location).map_err(Problem::internal)?;
    response.headers_mut().insert(header::LOCATION, location);
    Ok(response)
}

pub fn json(status: StatusCode, body: &impl Serialize) -> Reply {
    let mut bytes = Vec::with_capacity(ITEM_BYTES);
    serde_json::to_writer(&mut bytes, body).map_err(Problem::internal)?;
    Ok(json_document(status, bytes))
}

fn json_document(status: StatusCode, mut bytes: Vec<u8>) -> Response {
    // What an answer takes beyond this is counted by its length.
    if bytes.capacity() > SMALL {
        bytes.shrink_to_fit();
    }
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
