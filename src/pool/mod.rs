//! A pool as a state machine. Its state is a fold of its events; it is handed the time and
//! does no I/O.
//!
//! `decide` turns a `command` into events. `apply` says whether an `event` fits and what it does,
//! through the few changes of `undo`, each of which can be taken back.

mod apply;
mod choice;
mod command;
mod decide;
mod definition;
mod erasure;
mod event;
mod idempotency;
pub mod journal;
mod ledger;
pub mod limits;
mod meaning;
mod object;
mod places;
mod refusal;
mod request_state;
mod room;
mod state;
mod stats;
mod terms;
#[cfg(test)]
mod tests;
mod time;
mod undo;
mod waiting;
mod wanted;
mod way;

pub use apply::Inconsistent;
pub use command::{Call, Command};
pub use decide::Outcome;
pub use definition::{
    Addition, Definition, Draw, MoreSlots, Notice, Policy, PoolSpec, Profile, Settings,
    SettingsSpec, Slots, SlotsSpec, is_pool_id,
};
pub use erasure::Erasure;
pub use event::{Block, Change, Event, Id, KeyUse, Lineage, Request};
pub use idempotency::{Idempotency, KeyDigest};
pub use ledger::Ledger;
pub use meaning::{ChangeType, Subject};
pub(crate) use object::json_object;
pub use object::{Entry, UpTo, Update, by_name};
pub use refusal::{At, Reason, Refusal, invalid};
pub use request_state::{RequestState, Status};
pub use state::{Occupancy, Pool};
pub use stats::{Analysis, Figures, Snapshot, WithRoom};
pub use terms::{PlaceId, Placement, Prefer, Seat, Span, Terms};
pub use time::{LocalTime, Moment, Period, TimeSpec, Zone, weekday};
pub use wanted::{Around, Criteria, WantedRequest, WantedWindow, WantedWindows, WindowSpec};
pub use way::{Move, Way};
