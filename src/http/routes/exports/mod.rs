//! The exports. Each shows a pool as of one `seq`, and is streamed a part at a time.

mod calendar;
mod spreadsheet;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::RangeInclusive;
use std::sync::Arc;

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::IntoResponse;
use axum::{BoxError, Extension};
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use serde::Deserialize;
use utoipa::IntoParams;

use self::calendar::{Calendar, Selection};
use crate::allocator::{Allocator, CurrentRequest, Export};
use crate::http::extract::{PoolPath, Query};
use crate::http::gate::{Caller, forbidden};
use crate::http::reply::{self, Code, Problem, Reply};
use crate::http::state::App;
use crate::pool::journal::{Record, header_parts};
use crate::pool::{Definition, PlaceId, Refusal};

type Chunk = Result<Vec<u8>, BoxError>;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct CalendarQuery {
    /// Keeps the requests that were given a place of this resource.
    resource: Option<String>,
    /// Leaves out the visits that ended more than this many days ago.
    past_days: Option<u16>,
    /// `false` leaves out what was cancelled.
    cancelled: Option<bool>,
    /// Read at the gate.
    #[serde(rename = "key")]
    #[param(ignore)]
    _key: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct CsvQuery {
    /// Keeps the requests that were given a place of this resource.
    resource: Option<String>,
    /// Starts with a byte-order mark, without which Excel misreads letters outside ASCII.
    #[serde(default)]
    bom: bool,
}

/// The one resource that an export is about, if any.
#[derive(Clone, Copy, Hash)]
struct Only(Option<u32>);

impl Only {
    fn named(resource: Option<&str>, pool: &Definition) -> Result<Self, Refusal> {
        pool.slots.find_optional_resource(resource).map(Self)
    }

    fn keeps(self, pool: &Definition, place: Option<PlaceId>) -> bool {
        self.0.is_none()
            || self.0 == place.and_then(|id| pool.slots.resource_index(pool.slots.place_at(id)))
    }
}

/// Export requests as CSV
///
/// A cell that a spreadsheet would run as a formula gets a leading `'`.
#[utoipa::path(
    get, path = "/v1/pools/{pool}/requests.csv", tag = "exports", params(PoolPath, CsvQuery),
    responses((status = 200, description = "One request a row, in UTF-8.", body = String, content_type = "text/csv")),
)]
pub async fn export_csv(
    app: App,
    Extension(caller): Extension<Caller>,
    path: PoolPath,
    Query(query): Query<CsvQuery>,
) -> Reply {
    let allocator = &app.allocator;
    let export = allocator.export(&path.pool).await?;
    let pool = Arc::clone(&export.pool.definition);
    let only = Only::named(query.resource.as_deref(), &pool)?;
    let rows = requests(allocator, export).map(move |part| {
        spreadsheet::rows(
            &pool,
            part?.iter().filter(|request| only.keeps(&pool, request.state.first_place())),
        )
    });
    let header = [if query.bom { "\u{feff}" } else { "" }, spreadsheet::HEADER].concat();
    let chunks = stream::iter([Ok(header.into())]).chain(rows);
    download(
        &app,
        caller,
        "text/csv; charset=utf-8",
        &format!("{}-requests.csv", path.pool),
        chunks,
    )
}

/// Export bookings as a calendar
///
/// An event keeps the first request's id as its UID across reschedules, with a rising SEQUENCE.
/// An app that can send no header gives a calendar key as `?key=`. It is sent as gzip to a caller
/// that accepts that.
#[utoipa::path(
    get, path = "/v1/pools/{pool}/calendar.ics", tag = "exports", params(PoolPath, CalendarQuery),
    responses(
        (status = 200, description = "iCalendar (RFC 5545).", body = String, content_type = "text/calendar", headers(("ETag" = String))),
        (status = 304, description = "It is as it was when it had the `ETag` in `If-None-Match`."),
    ),
)]
pub async fn export_calendar(
    app: App,
    Extension(caller): Extension<Caller>,
    path: PoolPath,
    Query(query): Query<CalendarQuery>,
    headers: HeaderMap,
) -> Reply {
    let key_resource = caller.grant.resource.clone();
    let resource = key_resource.as_deref().or(query.resource.as_deref());
    if query.resource.as_deref().is_some_and(|asked| Some(asked) != resource) {
        return Err(forbidden("this key is for another resource's calendar"));
    }
    let allocator = &app.allocator;
    let export = allocator.export(&path.pool).await?;
    let pool = Arc::clone(&export.pool.definition);
    if !pool.profile.timed {
        return Err(Problem::new(
            Code::PoolNotTimed,
            "a pool without times has no calendar; use requests.csv",
        ));
    }
    let since =
        query.past_days.map(|days| allocator.now().plus_minutes(-24 * 60 * i64::from(days)));
    let selection = Selection {
        only: Only::named(resource, &pool)?,
        first_slot: since.map_or(0, |since| pool.slots.ending_by(since.plus_micros(-1))),
        has_cancelled: query.cancelled.unwrap_or(true),
    };
    let tag = entity_tag((export.pool.head(), selection, resource));
    let mut response = if is_known(&tag, &headers) {
        StatusCode::NOT_MODIFIED.into_response()
    } else {
        let opening = stream::iter([Ok(calendar::opening(&pool.profile, resource))]);
        let mut calendar = Calendar::new(selection, pool);
        let events = requests(allocator, export).map_ok(move |part| calendar.events(&part));
        let chunks = opening.chain(events).chain(stream::iter([Ok(calendar::CLOSING.into())]));
        download(
            &app,
            caller,
            "text/calendar; charset=utf-8",
            &format!("{}.ics", path.pool),
            chunks,
        )?
    };
    response.headers_mut().extend([
        (header::ETAG, format!("W/{tag}").try_into().map_err(Problem::internal)?),
        (header::CACHE_CONTROL, HeaderValue::from_static("private, no-cache")),
    ]);
    Ok(response)
}

/// For an answer that follows from `inputs` alone.
fn entity_tag(inputs: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    (inputs, env!("CARGO_PKG_VERSION")).hash(&mut hasher);
    format!("\"{:016x}\"", hasher.finish())
}

fn is_known(tag: &str, headers: &HeaderMap) -> bool {
    let lists = headers.get_all(header::IF_NONE_MATCH).iter().flat_map(HeaderValue::to_str);
    let mut known = lists.flat_map(|list| list.split(',')).map(str::trim);
    known.any(|known| known == "*" || known.trim_start_matches("W/") == tag)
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
    app: App,
    Extension(caller): Extension<Caller>,
    path: PoolPath,
    Query(query): Query<JournalQuery>,
) -> Reply {
    let allocator = &app.allocator;
    let export = allocator.export(&path.pool).await?;
    let header = match query.after {
        None => Some(header_parts(
            allocator.as_created(&export.pool).await?,
            export.format_version,
            export.pool.seq(),
        )),
        Some(_) => None,
    };
    let header = stream::iter(header.into_iter().flatten())
        .chunks(256)
        .map(|parts| Ok(parts.into_iter().collect::<Result<String, _>>()?.into_bytes()));
    let events = in_parts(
        allocator,
        export,
        query.after.unwrap_or(0),
        |allocator, export, part| async move {
            let mut lines = Vec::new();
            for event in allocator.fetch(&export.pool, part.collect()).await? {
                serde_json::to_writer(
                    &mut lines,
                    &Record::of(event, &export.pool.definition.slots),
                )?;
                lines.push(b'\n');
            }
            Ok(lines)
        },
    );
    download(
        &app,
        caller,
        "application/x-ndjson",
        &format!("{}-journal.ndjson", path.pool),
        header.chain(events),
    )
}

fn requests(
    allocator: &Arc<Allocator>,
    export: Export,
) -> impl Stream<Item = Result<Vec<CurrentRequest>, BoxError>> + use<> {
    in_parts(allocator, export, 0, |allocator, export, part| async move {
        Ok(allocator.exported_requests(&export, part).await?)
    })
}

/// Reads the next part only when the client has taken the last.
fn in_parts<Read, Part>(
    allocator: &Arc<Allocator>,
    export: Export,
    after: u32,
    read: Read,
) -> impl Stream<Item = Part::Output> + use<Read, Part>
where
    Read: Fn(Arc<Allocator>, Arc<Export>, RangeInclusive<u32>) -> Part,
    Part: Future,
{
    let allocator = Arc::clone(allocator);
    let export = Arc::new(export);
    stream::iter(export.parts(after))
        .then(move |part| read(Arc::clone(&allocator), Arc::clone(&export), part))
}

/// A failure half way breaks the connection, so that a client cannot take a part for the whole.
fn download(
    app: &App,
    caller: Caller,
    content_type: &'static str,
    name: &str,
    chunks: impl Stream<Item = Chunk> + Send + 'static,
) -> Reply {
    let keyring = Arc::clone(&app.guard.keyring);
    let chunks = chunks.and_then(move |chunk| {
        let keyring = Arc::clone(&keyring);
        let caller = Arc::clone(&caller);
        async move { Ok(keyring.recheck(&caller).await.map(|()| chunk)?) }
    });
    let chunks = chunks.inspect_err(|error| tracing::error!(%error, "an export was cut short"));
    let mut response = reply::document(content_type, Body::from_stream(chunks));
    let disposition = HeaderValue::try_from(format!("attachment; filename=\"{name}\""));
    response
        .headers_mut()
        .insert(header::CONTENT_DISPOSITION, disposition.map_err(Problem::internal)?);
    Ok(response)
}
