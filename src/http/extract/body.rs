//! Reads a JSON body within limits of size, time and shared memory.

use std::sync::Arc;
use std::time::Duration;

use axum::body::HttpBody;
use axum::extract::{FromRequest, Request};
use axum::http::{HeaderValue, header};
use http_body_util::BodyExt;
use serde::de::DeserializeOwned;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::json::{BOM, parse_json};
use crate::http::gate::{Access, Caller};
use crate::http::reply::{Code, Problem};
use crate::http::state::Shared;
use crate::work;

const SMALL: usize = 64 << 10;
const LARGE: usize = 16 << 20;
/// A booking key may be public, and must not be able to take the whole budget.
const LARGE_FOR_BOOKING: usize = 256 << 10;
/// A parsed body takes up to this many times its length: a name of one letter takes 32 bytes.
const EXPANSION: usize = 8;

const SMALL_TIMEOUT: Duration = Duration::from_secs(10);
const LARGE_TIMEOUT: Duration = Duration::from_mins(1);

/// The bytes that large bodies may take together.
pub struct BodyBudget {
    /// Beyond `SMALL` each. A body that finds no room here is refused.
    as_sent: Arc<Semaphore>,
    /// A body that has arrived waits for room here.
    parsed: Arc<Semaphore>,
}

impl Default for BodyBudget {
    fn default() -> Self {
        let [as_sent, parsed] = [4, EXPANSION].map(|times| Semaphore::new(times * LARGE).into());
        Self { as_sent, parsed }
    }
}

/// A body of up to 64 KiB, whatever its `Content-Type`.
pub struct Json<T>(pub T);

/// A body of up to 16 MiB. Its share of the memory budget lasts as long as the second field.
pub struct LargeJson<T>(pub T, pub Vec<OwnedSemaphorePermit>);

impl<T: DeserializeOwned> FromRequest<Arc<Shared>> for Json<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, shared: &Arc<Shared>) -> Result<Self, Problem> {
        let (bytes, _) = read(request, SMALL, SMALL_TIMEOUT, shared).await?;
        Ok(Self(parse_json(&bytes)?))
    }
}

impl<T: DeserializeOwned + Send + 'static> FromRequest<Arc<Shared>> for LargeJson<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, shared: &Arc<Shared>) -> Result<Self, Problem> {
        let is_staff =
            request.extensions().get::<Caller>().is_some_and(|key| Access::Desk.admits(&key.grant));
        let (limit, patience) =
            if is_staff { (LARGE, LARGE_TIMEOUT) } else { (LARGE_FOR_BOOKING, SMALL_TIMEOUT) };
        let (bytes, mut share) = read(request, limit, patience, shared).await?;
        if bytes.len() > SMALL {
            let room = Arc::clone(&shared.body_budget.parsed)
                .acquire_many_owned((EXPANSION * bytes.len()) as u32);
            share.push(room.await.map_err(Problem::internal)?);
        }
        let parsing = work::job(move || Ok(Self(parse_json(&bytes)?, share)));
        parsing.await.map_err(Problem::internal)?
    }
}

async fn read(
    request: Request,
    limit: usize,
    patience: Duration,
    shared: &Shared,
) -> Result<(Vec<u8>, Vec<OwnedSemaphorePermit>), Problem> {
    let budget = &shared.body_budget.as_sent;
    let caller = request.extensions().get::<Caller>().cloned();
    let is_encoded = request.headers().contains_key(header::CONTENT_ENCODING);
    let mut body = request.into_body();
    let too_large =
        || Problem::new(Code::BodyTooLarge, format!("this route takes {limit} bytes at most"));
    if body.size_hint().lower() > limit as u64 {
        return Err(too_large());
    }
    let reading = async {
        let mut bytes = Vec::new();
        let mut share = Vec::new();
        while !body.is_end_stream()
            && let Some(frame) = body.frame().await
        {
            let frame =
                frame.map_err(|_| Problem::new(Code::InvalidJson, "the body was cut off"))?;
            let Ok(data) = frame.into_data() else { continue };
            let length = bytes.len() + data.len();
            if length > limit {
                return Err(too_large());
            }
            while length > SMALL * (1 + share.len()) {
                share.push(Arc::clone(budget).try_acquire_many_owned(SMALL as u32).map_err(
                    |_| {
                        Problem::new(
                            Code::Overloaded,
                            "too many large bodies are in progress; retry",
                        )
                    },
                )?);
            }
            bytes.extend_from_slice(&data);
        }
        // Judged by the bytes too, since some clients put a character set in that header.
        if is_encoded && !bytes.trim_ascii_start().starts_with(b"{") && !bytes.starts_with(BOM) {
            let problem = Problem::new(Code::UnsupportedEncoding, "send it uncompressed");
            return Err(
                problem.with_header(header::ACCEPT_ENCODING, HeaderValue::from_static("identity"))
            );
        }
        shared.service.guard.readmit(caller.as_ref()).await?;
        Ok((bytes, share))
    };
    tokio::time::timeout(patience, reading).await.unwrap_or_else(|_| {
        Err(Problem::new(
            Code::RequestTimeout,
            format!("the body took over {patience:?} to arrive"),
        ))
    })
}
