//! The operator's page at `/` and the reference at `/docs`.

use std::sync::Arc;

use axum::body::Body;
use axum::http::{HeaderValue, header};
use axum::response::Response;
use axum::routing::get;

use crate::http::api::Api;
use crate::http::reply::{self, Problem, Reply};
use crate::page;

const PAGE_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'";
/// Swagger UI sets styles on elements and draws its icons from data URLs.
const DOCS_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; \
    img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

pub fn add_files(mut api: Api) -> Api {
    for &(path, text) in page::ASSETS {
        api = api.file(path, get(move || async move { file(path, text, PAGE_POLICY) }));
    }
    for path in ["/docs/swagger-ui-bundle.js", "/docs/swagger-ui.css"] {
        api = api.file(path, get(move || async move { swagger_ui(path) }));
    }
    for path in ["/docs", "/docs/"] {
        api = api.file(path, get(async || file(".html", page::DOCS, DOCS_POLICY)));
    }
    api.file("/", get(async || file(".html", page::INDEX, PAGE_POLICY)))
}

fn swagger_ui(path: &str) -> Reply {
    let found = utoipa_swagger_ui::serve(path.trim_start_matches("/docs/"), Arc::default());
    let found = found.ok().flatten().ok_or_else(|| Problem::internal("Swagger UI lacks a file"))?;
    Ok(file(path, found.bytes, DOCS_POLICY))
}

fn file(name: &str, body: impl Into<Body>, policy: &'static str) -> Response {
    let content_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    let mut response = reply::document(content_type, body);
    response
        .headers_mut()
        .insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(policy));
    response
}
