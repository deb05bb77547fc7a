//! `/v1/pools/{pool}/requests/{id}/room`

use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::allocator::RoomQuery;
use crate::http::extract::{IdempotencyKey, LargeJson, Query, RequestPath};
use crate::http::reply::{self, Reply};
use crate::http::state::App;
use crate::pool::{
    At, Call, Definition, Entry, Id, Move, Placement, Refusal, Request, Seat, UpTo, Way, invalid,
    json_object, limits,
};
use crate::views::{PlaceView, RequestView};

const MOST_WAYS: u32 = 100;

#[derive(Serialize, ToSchema)]
#[schema(as = List_Room)]
struct Rooms<'a> {
    items: Vec<Room<'a>>,
    /// Always null.
    #[schema(required)]
    next_cursor: Option<String>,
    /// False if the search reached its limit of work. There may then be other ways, or shorter ones.
    exhaustive: bool,
}

/// One way to serve a request: it gets `slot`, once each of `moves` is made.
#[derive(Serialize, ToSchema)]
struct Room<'a> {
    slot: PlaceView<'a>,
    /// All happen at once. Among visits of one slot, the first gives up `slot`, and each later one the
    /// place that the one before it takes.
    moves: Vec<MoveView<'a>>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Move)]
struct MoveView<'a> {
    request: Id,
    #[schema(required)]
    reference: Option<&'a str>,
    from: PlaceView<'a>,
    to: PlaceView<'a>,
}

impl<'a> Room<'a> {
    fn new(pool: &'a Definition, way: &'a Way<Request, Placement>) -> Self {
        let place = |at: &Placement| PlaceView::new(pool, at.first, at.rest.iter().copied());
        let moves = way.moves.iter().map(|Move { request, from, to }| MoveView {
            request: request.id,
            reference: request.reference.as_deref(),
            from: place(from),
            to: place(to),
        });
        Self { slot: place(&way.to), moves: moves.collect() }
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct FindQuery {
    /// How many bookings may move; 3 if absent.
    #[param(maximum = 1000)]
    most_moves: Option<u32>,
    /// The most alternatives to list; 5 if absent.
    #[param(minimum = 1, maximum = 100)]
    limit: Option<u32>,
    /// The ids of bookings that must not move, separated by commas.
    keep: Option<String>,
}

impl FindQuery {
    fn checked(self) -> Result<RoomQuery, Refusal> {
        limits::within(self.most_moves, 0..=limits::MOVES).at("most_moves")?;
        limits::within(self.limit, 1..=MOST_WAYS).at("limit")?;
        let ids = self
            .keep
            .iter()
            .flat_map(|ids| ids.split(','))
            .map(str::trim)
            .filter(|id| !id.is_empty());
        let keep = ids.map(|id| id.parse().map(Id)).collect::<Result<_, _>>();
        Ok(RoomQuery {
            most_moves: self.most_moves.unwrap_or(3),
            limit: self.limit.unwrap_or(5) as usize,
            keep: keep.map_err(|_| invalid("expected ids, separated by commas").at("keep"))?,
        })
    }
}

/// Find ways to make room
///
/// For a request that is unmatched, waiting or on a blocked place. Only assigned bookings that have
/// not started move, and only to places that they accept. A way that serves or moves a longer visit
/// has at most 3 moves. Nothing changes: ask those concerned, and then apply one item.
#[utoipa::path(
    get, path = "/v1/pools/{pool}/requests/{id}/room", tag = "requests", params(RequestPath, FindQuery),
    responses((
        status = 200, body = Rooms,
        description = "Alternatives, fewest moves first, each starting with another booking.",
    )),
)]
pub async fn find_room(app: App, path: RequestPath, Query(query): Query<FindQuery>) -> Reply {
    let (pool, ways) = app.allocator.find_room(&path.pool, path.id, query.checked()?).await?;
    let items = ways.items.iter().map(|way| Room::new(&pool.definition, way)).collect();
    let rooms = Rooms { items, next_cursor: None, exhaustive: ways.is_exhaustive };
    reply::long(StatusCode::OK, rooms.items.len(), || &rooms).await
}

/// An item of `GET room`, as it was given. Only the fields named here are read.
#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self")]
pub struct ChosenRoom {
    slot: ChosenPlace,
    #[schema(value_type = Vec<ChosenMove>, max_items = 1000)]
    moves: UpTo<{ limits::MOVES as usize }, ChosenMove>,
}

#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self")]
struct ChosenMove {
    request: Id,
    from: ChosenPlace,
    to: ChosenPlace,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(remote = "Self")]
struct ChosenPlace {
    index: u32,
    seat: u32,
}

json_object!(ChosenRoom, ChosenMove, ChosenPlace);

impl Entry for ChosenMove {}

impl ChosenRoom {
    fn checked(&self) -> Result<Way<Id, Seat>, Refusal> {
        limits::check_list(self.moves.len(), 0..=limits::MOVES as usize).at("moves")?;
        let seat = |ChosenPlace { index, seat }| Seat { index, seat };
        let step = |step: &ChosenMove| Move {
            request: step.request,
            from: seat(step.from),
            to: seat(step.to),
        };
        Ok(Way { to: seat(self.slot), moves: self.moves.iter().map(step).collect() })
    }
}

/// Make room
///
/// Applies one item whole, or changes nothing. Everyone keeps their id and their window.
#[utoipa::path(
    post, path = "/v1/pools/{pool}/requests/{id}/room", tag = "requests",
    params(RequestPath, IdempotencyKey), request_body = ChosenRoom,
    responses((
        status = 200, description = "The request, now `assigned`.", body = RequestView,
        headers(("Idempotency-Replayed" = String, description = "`true` on a repeat.")),
    )),
)]
pub async fn make_room(
    app: App,
    call: Call,
    path: RequestPath,
    key: IdempotencyKey,
    LargeJson(chosen, _memory): LargeJson<ChosenRoom>,
) -> Reply {
    let (pool, request, replayed) =
        app.allocator.make_room(&path.pool, path.id, chosen.checked()?, key.on(call)).await?;
    Ok(reply::mark_replay(reply::ok(&RequestView::new(&pool.definition, &request))?, replayed))
}
