//! The exports. Each shows a pool as of one `seq`, and is streamed a part at a time.

mod calendar;
mod spreadsheet;

use std::ops::RangeInclusive;
use std::sync::Arc;

use axum::BoxError;
use axum::body::Body;
use axum::extract::State;
use axum::http::{HeaderValue, header};
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use serde::Deserialize;
use utoipa::IntoParams;

use crate::allocator::{Allocator, Export, Request};
use crate::http::App;
use crate::http::extract::{Path, PoolPath, Query};
use crate::http::problem::{Code, Problem};
use crate::http::reply::{self, Reply};
use crate::pool::Definition;
use crate::pool::journal::{Record, header_parts};

type Chunk = Result<Vec<u8>, BoxError>;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ResourceQuery {
    /// Keeps the requests that were given a place of this resource.
    resource: Option<String>,
}

/// Export requests as CSV
///
/// A cell that a spreadsheet would run as a formula gets a leading `'`.
#[utoipa::path(
    get, path = "/v1/pools/{pool}/requests.csv", tag = "exports", params(PoolPath, ResourceQuery),
    responses((status = 200, description = "One request a row, in UTF-8.", body = String, content_type = "text/csv")),
)]
pub async fn export_csv(
    State(app): App,
    Path(path): Path<PoolPath>,
    Query(query): Query<ResourceQuery>,
) -> Reply {
    let allocator = &app.service.allocator;
    let export = allocator.export(&path.pool).await?;
    let rows = requests(allocator, export, &query, spreadsheet::rows)?;
    let chunks = stream::iter([Ok(spreadsheet::HEADER.into())]).chain(rows);
    download("text/csv; charset=utf-8", &format!("{}-requests.csv", path.pool), chunks)
}

/// Export bookings as a calendar
///
/// An event keeps the first request's id as its UID across reschedules, with a rising SEQUENCE.
#[utoipa::path(
    get, path = "/v1/pools/{pool}/calendar.ics", tag = "exports", params(PoolPath, ResourceQuery),
    responses((status = 200, description = "iCalendar (RFC 5545).", body = String, content_type = "text/calendar")),
)]
pub async fn export_calendar(
    State(app): App,
    Path(path): Path<PoolPath>,
    Query(query): Query<ResourceQuery>,
) -> Reply {
    let allocator = &app.service.allocator;
    let export = allocator.export(&path.pool).await?;
    let profile = &export.pool.definition.profile;
    if !profile.timed {
        return Err(Problem::new(
            Code::PoolNotTimed,
            "a pool without times has no calendar; use requests.csv",
        ));
    }
    let opening = stream::iter([Ok(calendar::opening(profile))]);
    let events =
        requests(allocator, export, &query, |pool, part| Ok(calendar::events(pool, part)))?;
    let chunks = opening.chain(events).chain(stream::iter([Ok(calendar::CLOSING.into())]));
    download("text/calendar; charset=utf-8", &format!("{}.ics", path.pool), chunks)
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct JournalQuery {
    /// Gives only the events after this `seq`, without the definition.
    after: Option<u32>,
}

/// Export the journal
///
/// The definition, with the coin and seed, then each event. `slotflip verify` and
/// `slotflip import` read it.
#[utoipa::path(
    get, path = "/v1/pools/{pool}/journal", tag = "exports", params(PoolPath, JournalQuery),
    responses((status = 200, description = "One JSON object a line.", body = String, content_type = "application/x-ndjson")),
)]
pub async fn export_journal(
    State(app): App,
    Path(path): Path<PoolPath>,
    Query(query): Query<JournalQuery>,
) -> Reply {
    let allocator = &app.service.allocator;
    let export = allocator.export(&path.pool).await?;
    let header = query
        .after
        .is_none()
        .then(|| header_parts(Arc::clone(&export.pool.definition), export.seq()));
    let header = stream::iter(header.into_iter().flatten())
        .chunks(256)
        .map(|parts| Ok(parts.into_iter().collect::<Result<String, _>>()?.into_bytes()));
    let events = in_parts(
        allocator,
        export,
        query.after.unwrap_or(0),
        |allocator, export, part| async move {
            let mut lines = Vec::new();
            for event in allocator.exported_events(&export, part).await? {
                serde_json::to_writer(
                    &mut lines,
                    &Record::of(event, &export.pool.definition.slots),
                )?;
                lines.push(b'\n');
            }
            Ok(lines)
        },
    );
    download("application/x-ndjson", &format!("{}-journal.ndjson", path.pool), header.chain(events))
}

fn requests(
    allocator: &Arc<Allocator>,
    export: Export,
    query: &ResourceQuery,
    render: fn(&Definition, &[Request]) -> Chunk,
) -> Result<impl Stream<Item = Chunk> + use<>, Problem> {
    let slots = &export.pool.definition.slots;
    let only = query.resource.as_deref().map(|name| slots.find_resource(name)).transpose();
    let only = only.map_err(|r| r.at("resource"))?;
    Ok(in_parts(allocator, export, 0, move |allocator, export, part| async move {
        let pool = &export.pool.definition;
        let mut requests = allocator.exported_requests(&export, part).await?;
        requests.retain(|request| {
            only.is_none()
                || request.booking.place.and_then(|p| pool.slots.resource_index(p)) == only
        });
        render(pool, &requests)
    }))
}

/// Renders the next part only when the client has taken the last.
fn in_parts<Render, Rendered>(
    allocator: &Arc<Allocator>,
    export: Export,
    after: u32,
    render: Render,
) -> impl Stream<Item = Chunk> + use<Render, Rendered>
where
    Render: Fn(Arc<Allocator>, Arc<Export>, RangeInclusive<u32>) -> Rendered,
    Rendered: Future<Output = Chunk>,
{
    let (allocator, export) = (Arc::clone(allocator), Arc::new(export));
    stream::iter(export.parts(after))
        .then(move |part| render(Arc::clone(&allocator), Arc::clone(&export), part))
}

/// A failure half way breaks the connection, so that a client cannot take a part for the whole.
fn download(
    content_type: &'static str,
    name: &str,
    chunks: impl Stream<Item = Chunk> + Send + 'static,
) -> Reply {
    let chunks = chunks.inspect_err(|error| tracing::error!(%error, "an export was cut short"));
    let mut response = reply::document(content_type, Body::from_stream(chunks));
    let disposition = HeaderValue::try_from(format!("attachment; filename=\"{name}\""));
    response
        .headers_mut()
        .insert(header::CONTENT_DISPOSITION, disposition.map_err(Problem::internal)?);
    Ok(response)
}
