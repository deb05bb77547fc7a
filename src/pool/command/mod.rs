//! What callers ask of a pool.

mod idempotency;
mod way;

pub use idempotency::{Idempotency, KeyDigest};
pub use way::{Move, Way};

use std::sync::Arc;

use crate::pool::{
    Id, Moment, Notice, Request, Seat, SettingsSpec, WantedRequest, WantedSlots, WantedWindow,
};

/// What a caller sends beside a command.
#[derive(Debug, Clone, Copy, Default)]
pub struct Call {
    pub key: Option<KeyDigest>,
    pub notice: Notice,
    /// When its sender stops waiting. Another try may be refused after that, and this one must
    /// not undo the refusal.
    pub given_up_at: Option<Moment>,
}

impl Call {
    pub fn is_given_up(&self, now: Moment) -> bool {
        self.given_up_at.is_some_and(|at| at <= now)
    }

    #[must_use]
    pub fn keyed(self, key: impl AsRef<[u8]>) -> Self {
        Self { key: Some(KeyDigest::of(key.as_ref())), ..self }
    }
}

/// A command that names a request carries an id already found in the journal, so it is real.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Command {
    Book(WantedRequest),
    /// Refused if [`Pool::may_have_booked`](super::Pool::may_have_booked) has any but `strangers`: those whose
    /// reference was found to be another.
    BookOnce {
        wanted: WantedRequest,
        strangers: Vec<u32>,
    },
    Batch(Vec<WantedRequest>),
    /// A batch that is refused unless every entry gets a place.
    AllOrNone(Vec<WantedRequest>),
    Cancel(Id),
    /// `followed` is the id that the caller named, if `old` was found by following it. Of `wanted`,
    /// only the windows and criteria count.
    Reschedule {
        old: Box<Request>,
        followed: Option<Id>,
        wanted: WantedRequest,
    },
    Confirm(Id),
    MakeRoom(Id, Way<Id, Seat>),
    Block {
        wanted: WantedWindow,
        resource: Option<String>,
    },
    Unblock(Id),
    /// Makes sure that the pool has these, and perhaps no others on their dates.
    AddSlots(Arc<WantedSlots>),
    ChangeSettings(SettingsSpec),
    /// These requests were found to have one reference, which they and their successors lose.
    Erase(Vec<u32>),
    /// Ends the holds and waits whose time has come.
    Tick,
}

impl Command {
    /// How many events it adds to a pool's growth. What only ends or settles something adds none,
    /// and so is taken even by a pool that is full.
    pub const fn growth(&self) -> usize {
        match self {
            Self::Book(_)
            | Self::BookOnce { .. }
            | Self::Reschedule { .. }
            | Self::Block { .. }
            | Self::AddSlots(_)
            | Self::ChangeSettings(_) => 1,
            Self::Batch(requests) | Self::AllOrNone(requests) => requests.len(),
            Self::MakeRoom(_, way) => way.moves.len() + 1,
            Self::Cancel(_) | Self::Confirm(_) | Self::Unblock(_) | Self::Erase(_) | Self::Tick => {
                0
            }
        }
    }
}
