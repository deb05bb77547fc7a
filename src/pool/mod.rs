//! A pool as a state machine. Its state is a fold of its events; it is handed the time and
//! does no I/O.

mod command;
mod decide;
mod definition;
mod event;
pub mod journal;
mod ledger;
pub mod limits;
mod object;
mod places;
mod refusal;
mod state;
mod stats;
#[cfg(test)]
mod tests;
mod time;
mod wish;

pub use command::{Command, Entry, Idempotency};
pub use decide::{Outcome, Room};
pub use definition::{Definition, Draw, Policy, PoolSpec, Profile, Slots, SlotsSpec, is_pool_id};
pub use event::{Block, Booking, Change, Event, Id, Lineage, Receipt};
pub use ledger::{Ledger, Standing, Status};
pub(crate) use object::json_object;
pub use refusal::{Reason, Refusal};
pub use state::{Inconsistent, Occupancy, Pool};
pub use stats::{Analysis, Guarantee, Policies, Snapshot, WorstOrder};
pub use time::{LocalTime, Moment, Period, TimeSpec, Zone, weekday};
pub use wish::{Around, WindowSpec, Wish};
