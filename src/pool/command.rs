//! What callers ask of a pool.

use super::{Id, Plan, Request, SettingsSpec, Slots, WantedRequest, WantedWindow};

/// A command that names a request carries an id already found in the journal, so it is real.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Command {
    Book(WantedRequest),
    Batch(Vec<WantedRequest>),
    Cancel(Id),
    /// `followed` is the id that the caller named, if `old` was found by following it. Of `wanted`,
    /// only the windows and criteria count.
    Reschedule {
        old: Box<Request>,
        followed: Option<Id>,
        wanted: WantedRequest,
    },
    Confirm(Id),
    MakeRoom(Plan),
    Block {
        wanted: WantedWindow,
        resource: Option<String>,
    },
    Unblock(Id),
    /// Makes sure that the pool has these.
    AddSlots(Box<Slots>),
    ChangeSettings(SettingsSpec),
    /// These requests were found to have one reference, which they and their successors lose.
    Erase(Vec<u32>),
    /// Ends the holds and waits whose time has come.
    Tick,
}
