//! What each kind of event means to the code around the pool. It is said here and
//! nowhere else, with no `_` arm, so that a new kind does not compile until it has said it too.

use crate::metrics::Tally;
use crate::pool::{Change, Id, Request, Status};

/// The most that can still be proven about a pool, from the strongest to the weakest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Proof {
    /// Whatever holds for its policy.
    #[default]
    Policy,
    /// Only what holds for any rule that serves a request whenever it can.
    Greedy,
    Nothing,
}

/// What happened.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, utoipa::ToSchema)]
pub enum ChangeType {
    #[serde(rename = "request.created")]
    Created,
    #[serde(rename = "request.placed")]
    Placed,
    #[serde(rename = "request.moved")]
    Moved,
    #[serde(rename = "request.confirmed")]
    Confirmed,
    #[serde(rename = "request.expired")]
    Expired,
    #[serde(rename = "request.lapsed")]
    Lapsed,
    #[serde(rename = "request.cancelled")]
    Cancelled,
    #[serde(rename = "block.created")]
    BlockCreated,
    #[serde(rename = "block.lifted")]
    BlockLifted,
    #[serde(rename = "pool.changed")]
    PoolChanged,
    #[serde(rename = "reference.erased")]
    Erased,
}

/// What an event is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Request(Id),
    /// A request, where the event does not have its id.
    Seq(u32),
    Block(Id),
    Pool,
}

#[derive(Debug, Clone, Copy)]
pub struct EventMeaning {
    pub subject: Subject,
    pub shows_as: ChangeType,
    pub counts_as: Tally,
    pub leaves: Proof,
    /// Whether it changes what earlier events did, so that statistics must start again.
    pub revises: bool,
    /// Whether it changes the stored text of earlier events, so that copies of them must go.
    pub rewrites_history: bool,
    /// Whether its work can grow with the size of the pool.
    pub may_be_slow: bool,
    /// The oldest version of the formats that can hold it.
    pub format: u32,
}

impl Change {
    pub fn meaning(&self) -> EventMeaning {
        use ChangeType as Type;
        use Proof::{Greedy, Nothing, Policy};
        use Subject::{Block, Pool, Seq};

        let first = |subject, shows_as, counts_as, leaves| EventMeaning {
            subject,
            shows_as,
            counts_as,
            leaves,
            revises: true,
            rewrites_history: false,
            may_be_slow: false,
            format: 1,
        };
        let second = |subject, shows_as, counts_as, leaves| EventMeaning {
            format: 2,
            ..first(subject, shows_as, counts_as, leaves)
        };
        let slow = |meaning| EventMeaning { may_be_slow: true, ..meaning };
        let pool_changed =
            |leaves| slow(second(Pool, Type::PoolChanged, Tally::PoolChanged, leaves));
        match *self {
            Self::Request(ref request) => request.meaning(),
            Self::Cancel(id) => {
                first(Subject::Request(id), Type::Cancelled, Tally::Cancelled, Nothing)
            }
            Self::Block(block) => {
                slow(first(Block(block.id), Type::BlockCreated, Tally::Blocked, Nothing))
            }
            Self::Unblock(block) => {
                slow(first(Block(block.id), Type::BlockLifted, Tally::Unblocked, Nothing))
            }
            Self::Place { request, .. } | Self::Move { request, from: None, .. } => {
                second(Seq(request), Type::Placed, Tally::Placed, Greedy)
            }
            Self::Move { request, from: Some(_), .. } => {
                second(Seq(request), Type::Moved, Tally::Moved, Greedy)
            }
            Self::Confirm(request) => {
                second(Seq(request), Type::Confirmed, Tally::Confirmed, Policy)
            }
            Self::Expire(request) => second(Seq(request), Type::Expired, Tally::Expired, Nothing),
            Self::Lapse(request) => second(Seq(request), Type::Lapsed, Tally::Lapsed, Policy),
            Self::AddSlots { ends_guarantee, .. } => {
                pool_changed(if ends_guarantee { Nothing } else { Policy })
            }
            Self::Settings(ref new) => {
                pool_changed(if new.policy.is_some() { Greedy } else { Policy })
            }
            Self::Erase(_) => EventMeaning {
                rewrites_history: true,
                ..slow(second(Pool, Type::Erased, Tally::Erased, Policy))
            },
        }
    }
}

impl Request {
    pub fn status(&self) -> Status {
        match &self.placement {
            Some(placement) if placement.expires_at.is_some() => Status::Pending,
            Some(_) => Status::Assigned,
            None if self.terms.as_ref().is_some_and(|terms| terms.wait) => Status::Waiting,
            None => Status::Unmatched,
        }
    }

    fn meaning(&self) -> EventMeaning {
        let terms = self.terms.as_deref();
        let is_choosy = terms.is_some_and(|t| {
            !t.windows.is_empty() || !t.resources.is_empty() || t.prefer.is_some()
        });
        EventMeaning {
            subject: Subject::Request(self.id),
            shows_as: ChangeType::Created,
            counts_as: match self.status() {
                Status::Assigned => Tally::Assigned,
                Status::Pending => Tally::Pending,
                Status::Waiting => Tally::Waiting,
                Status::Unmatched | Status::Cancelled | Status::Expired => Tally::Unmatched,
            },
            leaves: match (self.lineage, is_choosy) {
                (Some(_), _) => Proof::Nothing,
                (None, true) => Proof::Greedy,
                (None, false) => Proof::Policy,
            },
            // Statistics count a longer visit where it stands, and so take its places from all
            // the requests before it.
            revises: self.lineage.is_some() || terms.is_some_and(|terms| terms.minutes.is_some()),
            may_be_slow: false,
            rewrites_history: false,
            format: if terms.is_some() { 2 } else { 1 },
        }
    }
}
