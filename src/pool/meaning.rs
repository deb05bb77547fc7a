//! What each kind of event and of command means to the code around the pool. It is said here and
//! nowhere else, with no `_` arm, so that a new kind does not compile until it has said it too.

use super::{Change, Command, Id};
use crate::metrics::Tally;

#[derive(Debug, Clone, Copy)]
pub struct EventMeaning {
    /// What tells it from another event at the same `seq` and instant.
    pub identity: Id,
    /// Whether it changes what earlier events did, so that statistics must start again.
    pub revises: bool,
    /// Whether its work can grow with the size of the pool.
    pub may_be_slow: bool,
    pub counts_as: Tally,
}

impl Change {
    pub const fn meaning(&self) -> EventMeaning {
        let (identity, revises, may_be_slow, counts_as) = match self {
            Self::Request(request) => {
                let tally =
                    if request.place.is_some() { Tally::Assigned } else { Tally::Unmatched };
                (request.id, request.lineage.is_some(), false, tally)
            }
            Self::Cancel(id) => (*id, true, false, Tally::Cancelled),
            Self::Block(block) => (block.id, true, true, Tally::Blocked),
            Self::Unblock(block) => (block.id, true, true, Tally::Unblocked),
        };
        EventMeaning { identity, revises, may_be_slow, counts_as }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct CommandMeaning {
    /// How many events it adds to a pool's growth. What only ends something adds none, and so is
    /// taken even by a pool that is full.
    pub growth: usize,
    /// Whether its work can grow with the size of the pool.
    pub may_be_slow: bool,
}

impl Command {
    pub const fn meaning(&self) -> CommandMeaning {
        let (growth, may_be_slow) = match self {
            Self::Book(_) | Self::Reschedule { .. } => (1, false),
            Self::Batch(requests) => (requests.len(), false),
            Self::Cancel(_) => (0, false),
            Self::Block { .. } => (1, true),
            Self::Unblock(_) => (0, true),
        };
        CommandMeaning { growth, may_be_slow }
    }
}
