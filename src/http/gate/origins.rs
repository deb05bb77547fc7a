//! Keeps web pages from driving the service through a user's browser, except those allowed.

use std::net::IpAddr;
use std::str::FromStr;
use std::time::Duration;

use axum::extract::Request;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, Uri, header};
use tower_http::cors::{AllowOrigin, CorsLayer};

use crate::http::headers::{IDEMPOTENCY_KEY, IDEMPOTENCY_REPLAYED, REQUEST_ID};
use crate::http::reply::{Code, Problem};

/// A scheme and host, spelled as a browser sends them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Origin(HeaderValue);

impl FromStr for Origin {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const SHAPE: &str = "an origin is a scheme and a host, such as https://clinic.example";
        let uri: Uri = text.trim().to_ascii_lowercase().parse().map_err(|_| SHAPE)?;
        let (scheme, authority) = uri.scheme_str().zip(uri.authority()).ok_or(SHAPE)?;
        if uri.path() != "/" || uri.query().is_some() || text.contains(['*', '@', '#']) {
            return Err(SHAPE);
        }
        let host = without_default_port(scheme, authority.as_str());
        format!("{scheme}://{host}").parse().map(Self).map_err(|_| SHAPE)
    }
}

pub fn cors(allowed: &[Origin]) -> Option<CorsLayer> {
    (!allowed.is_empty()).then(|| {
        CorsLayer::new()
            .allow_origin(AllowOrigin::list(allowed.iter().map(|origin| origin.0.clone())))
            .allow_methods([Method::GET, Method::POST, Method::PUT, Method::PATCH, Method::DELETE])
            .allow_headers([
                header::AUTHORIZATION,
                header::CONTENT_TYPE,
                IDEMPOTENCY_KEY,
                REQUEST_ID,
            ])
            .expose_headers([
                header::LOCATION,
                header::RETRY_AFTER,
                IDEMPOTENCY_REPLAYED,
                REQUEST_ID,
            ])
            .max_age(Duration::from_mins(10))
    })
}

/// CORS only hides an answer from a page; a form's POST would still take effect.
pub fn check(allowed: &[Origin], request: &Request) -> Result<(), Problem> {
    let headers = request.headers();
    let trusted =
        |origin| allowed.iter().any(|a| a.0 == origin) || is_own(origin, headers) == Some(true);
    if request.method().is_safe() || headers.get_all(header::ORIGIN).iter().all(trusted) {
        return Ok(());
    }
    let detail = "pages of this origin may not write; allow it with --cors-origin";
    Err(Problem::new(Code::Forbidden, detail))
}

/// The scheme is not compared, since TLS ends at a proxy.
fn is_own(origin: &HeaderValue, headers: &HeaderMap) -> Option<bool> {
    let (scheme, origin) = origin.to_str().ok()?.split_once("://")?;
    let host = headers.get(header::HOST)?.to_str().ok()?;
    let [origin, host] = [origin, host].map(|authority| without_default_port(scheme, authority));
    Some(origin.eq_ignore_ascii_case(host))
}

fn without_default_port<'a>(scheme: &str, authority: &'a str) -> &'a str {
    authority.strip_suffix(if scheme == "https" { ":443" } else { ":80" }).unwrap_or(authority)
}

/// True without a `Host` too, because every browser sends one.
pub fn host_is_loopback(headers: &HeaderMap) -> bool {
    headers.get_all(header::HOST).iter().all(|host| {
        Authority::try_from(host.as_bytes()).is_ok_and(|authority| {
            let name = authority.host().trim_matches(['[', ']']);
            name.eq_ignore_ascii_case("localhost")
                || name.parse().is_ok_and(|address: IpAddr| address.to_canonical().is_loopback())
        })
    })
}
