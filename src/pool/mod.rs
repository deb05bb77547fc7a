//! A pool as a state machine. Its state is a fold of its events; it is handed the time and
//! does no I/O.
//!
//! Imports point down this list: `journal`, `stats`, `room` and `openings` read a pool; `decide` turns a command
//! into events; `state` takes events in, can take them back, and has `choice` pick places; `command`,
//! `wanted` and `event` are what goes in and comes out; `definition` has the slots; then `values`.

mod choice;
mod command;
mod decide;
mod definition;
mod event;
pub mod journal;
pub mod limits;
mod openings;
mod room;
mod state;
mod stats;
#[cfg(test)]
mod tests;
mod values;
mod wanted;

pub use choice::Accepted;
pub use command::{Call, Command, Idempotency, Move, Way};
pub use decide::Outcome;
pub use definition::{
    Addition, Definition, Draw, MoreSlots, NewHours, Notice, Policy, PoolSpec, Profile, Settings,
    SettingsSpec, Slots, SlotsSpec, WantedSlots, is_pool_id,
};
pub use event::{
    Block, Change, ChangeType, Event, Id, KeyUse, Lineage, PlaceId, Placement, Prefer, Request,
    Seat, Span, Subject, Terms,
};
pub use openings::{Opening, OpeningsQuery};
pub use room::{RoomSearch, Ways};
pub use state::{Erasure, Inconsistent, Ledger, Occupancy, Pool, RequestState, Status};
pub use stats::{Analysis, Figures, Served, Snapshot};
pub(crate) use values::json_object;
pub use values::{
    At, Entry, LocalTime, Moment, Period, Reason, Refusal, TimeSpec, UpTo, Update, Zone, by_name,
    invalid, weekday,
};
pub use wanted::{Around, Criteria, WantedRequest, WantedWindow, WantedWindows, WindowSpec};
