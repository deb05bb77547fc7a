//! A pool as a state machine. Its state is a fold of its events; it is handed the time and
//! does no I/O.
//!
//! `decide` turns a `command` into events. `apply` says whether an `event` fits and what it does,
//! through the few changes of `undo`, each of which can be taken back.

mod apply;
mod command;
mod decide;
mod definition;
mod event;
pub mod journal;
mod ledger;
pub mod limits;
mod meaning;
mod object;
mod places;
mod refusal;
mod state;
mod stats;
#[cfg(test)]
mod tests;
mod time;
mod undo;
mod wanted;

pub use apply::Inconsistent;
pub use command::{Command, Idempotency, WantedRequest};
pub use decide::{GrowthLimits, Outcome};
pub use definition::{Definition, Draw, Policy, PoolSpec, Profile, Slots, SlotsSpec, is_pool_id};
pub use event::{Block, Change, Event, Id, KeyUse, Lineage, Request};
pub use ledger::{Ledger, RequestState, Status};
pub(crate) use object::json_object;
pub use refusal::{Reason, Refusal};
pub use state::{Occupancy, Pool};
pub use stats::{Analysis, Guarantee, Policies, Snapshot, WorstOrder};
pub use time::{LocalTime, Moment, Period, TimeSpec, Zone, weekday};
pub use wanted::{Around, WantedWindow, WindowSpec};
