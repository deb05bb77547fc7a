//! Offers a file as `text/plain` too, since generators drop an answer whose type they do not know.

use axum::extract::Request;
use axum::http::{HeaderValue, header};
use axum::middleware::Next;
use axum::response::Response;
use utoipa::openapi::path::Operation;
use utoipa::openapi::{Content, Object, RefOr, Type};

const PLAIN: &str = "text/plain";

/// Adds the type if the operation needs it, and says whether it did.
pub fn offer(operation: &mut Operation) -> bool {
    let Some(RefOr::T(success)) = operation.responses.responses.get_mut("200") else {
        return false;
    };
    let is_known = |name: &String| name == "application/json" || name.starts_with("text/");
    if success.content.keys().all(is_known) {
        return false;
    }
    success.description += " With `Accept: text/plain`, the same bytes come as that type.";
    success
        .content
        .insert(PLAIN.into(), Content::new(Some(Object::with_type(Type::String))).into());
    true
}

/// Only for a caller that accepts nothing else: Prometheus lists the type too, as a last resort.
pub async fn relabel(request: Request, next: Next) -> Response {
    let is_wanted = request.headers().get(header::ACCEPT).is_some_and(|accept| accept == PLAIN);
    let mut response = next.run(request).await;
    if is_wanted && response.status().is_success() {
        let plain = HeaderValue::from_static("text/plain; charset=utf-8");
        response.headers_mut().insert(header::CONTENT_TYPE, plain);
    }
    response.headers_mut().append(header::VARY, HeaderValue::from_static("accept"));
    response
}
