//! Every route, with who may call it and the errors that are its own.

mod blocks;
mod changes;
mod erasures;
mod exports;
mod files;
mod keys;
mod openings;
mod operations;
mod pools;
mod request_bodies;
mod request_list;
mod requests;
mod room;
mod slots;
mod stats;

use tower_http::compression::CompressionLayer;
use utoipa_axum::router::UtoipaMethodRouterExt;
use utoipa_axum::routes;

use super::api::Api;
use super::gate::Access::{AnyKey, Booking, Calendar, Desk, Operator, Public};
use super::reply::Code::{
    self, AlreadyBooked, DatabaseUnavailable, EmptyWindow, IdempotencyKeyReused, InvalidField,
    InvalidWindow, LimitExceeded, NoSlot, PlaceBlocked, PlacesInUse, PlanOutdated, PoolExists,
    PoolNotTimed, RequestCancelled, RequestExpired, RoomNotApplicable, ShuttingDown, SlotsClash,
    TooLate, WindowInPast, WindowLengthMismatch,
};

const DECIDING: &[Code] = &[
    InvalidWindow,
    WindowLengthMismatch,
    EmptyWindow,
    WindowInPast,
    LimitExceeded,
    IdempotencyKeyReused,
];
const BAD_QUERY: &[Code] = &[InvalidField];

pub fn all() -> Api {
    let api = Api::new()
        .route(routes!(pools::create_pool), &[PoolExists, SlotsClash, LimitExceeded])
        .open_to(Desk, routes!(pools::list_pools), BAD_QUERY)
        .open_to(Booking, routes!(pools::get_pool), &[])
        .route(routes!(pools::change_pool), &[LimitExceeded])
        .route(routes!(pools::delete_pool), &[])
        .open_to(Booking, routes!(slots::list_slots), BAD_QUERY)
        .route(routes!(slots::add_slots), &[PlacesInUse, SlotsClash, LimitExceeded])
        .route(routes!(slots::set_hours), &[PlacesInUse, SlotsClash, LimitExceeded, PoolNotTimed])
        .open_to(
            Booking,
            routes!(openings::list_openings),
            &[InvalidField, LimitExceeded, PoolNotTimed],
        )
        .open_to(Booking, routes!(requests::create_request), &[DECIDING, &[AlreadyBooked]].concat())
        .open_to(Booking, routes!(requests::create_batch), &[DECIDING, &[NoSlot]].concat())
        .open_to(Desk, routes!(request_list::list_requests), &[InvalidField, LimitExceeded])
        .open_to(Booking, routes!(requests::get_request), BAD_QUERY)
        .open_to(Booking, routes!(requests::cancel_request), &[InvalidField, TooLate])
        .open_to(
            Booking,
            routes!(requests::confirm_request),
            &[NoSlot, PlaceBlocked, RequestCancelled, RequestExpired],
        )
        .open_to(
            Booking,
            routes!(requests::reschedule_request),
            &[DECIDING, &[NoSlot, RequestCancelled, RequestExpired, TooLate]].concat(),
        )
        .open_to(
            Desk,
            routes!(room::find_room),
            &[InvalidField, LimitExceeded, RequestCancelled, RequestExpired, RoomNotApplicable],
        )
        .open_to(
            Desk,
            routes!(room::make_room),
            &[PlanOutdated, LimitExceeded, IdempotencyKeyReused],
        )
        .open_to(
            Desk,
            routes!(blocks::create_block),
            &[InvalidWindow, EmptyWindow, LimitExceeded, IdempotencyKeyReused],
        )
        .open_to(Desk, routes!(blocks::list_blocks), BAD_QUERY)
        .open_to(Desk, routes!(blocks::get_block), &[])
        .open_to(Desk, routes!(blocks::lift_block), &[])
        .open_to(Desk, routes!(stats::get_stats), BAD_QUERY)
        .open_to(Desk, routes!(stats::list_bottlenecks), BAD_QUERY)
        .open_to(Desk, routes!(exports::export_csv), BAD_QUERY)
        .open_to(
            Calendar,
            routes!(exports::export_calendar).layer(CompressionLayer::new()),
            &[InvalidField, PoolNotTimed],
        )
        .route(routes!(exports::export_journal), BAD_QUERY)
        .open_to(Desk, routes!(changes::list_changes), BAD_QUERY)
        .open_to(Operator, routes!(changes::skip_webhook), &[])
        .route(routes!(erasures::erase_reference), &[LimitExceeded])
        .route(routes!(keys::create_key), &[LimitExceeded])
        .route(routes!(keys::list_keys), BAD_QUERY)
        .open_to(AnyKey, routes!(keys::get_own_key), &[])
        .route(routes!(keys::revoke_key), BAD_QUERY)
        .open_to(Operator, routes!(operations::get_metrics), &[])
        .open_to(Public, routes!(operations::check_health), &[])
        .open_to(Public, routes!(operations::check_readiness), &[DatabaseUnavailable, ShuttingDown])
        .open_to(Public, routes!(operations::get_openapi), &[]);
    files::add_files(api)
}
