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
    /// What can still be proven after it.
    pub leaves: Proof,
    /// Whether statistics must start again, rather than carry on from the event before.
    pub revises: bool,

    /// The oldest version of the formats that can hold it.
    pub format: u32,
}

impl Change {
    pub fn meaning(&self) -> EventMeaning {
        use ChangeType as Type;
        use Proof::{Greedy, Nothing, Policy};
        use Subject::{Block, Pool, Request, Seq};
        let (subject, shows_as, counts_as, leaves, format) = match *self {
            Self::Request(ref request) => return request.meaning(),
            Self::Cancel(id) => (Request(id), Type::Cancelled, Tally::Cancelled, Nothing, 1),
            Self::Block(it) => (
                Block(it.id),
                Type::BlockCreated,
                Tally::Blocked,
                Nothing,
                if it.indexes.is_some() { 1 } else { 3 },
            ),
            Self::Unblock(it) => (Block(it.id), Type::BlockLifted, Tally::Unblocked, Nothing, 1),
            Self::Place { request, .. } => (Seq(request), Type::Placed, Tally::Placed, Greedy, 2),
            Self::Move { request, from, ref to, ref lifts } => {
                let format = if lifts.is_empty() && to.rest.is_empty() { 2 } else { 3 };
                match from {
                    None => (Seq(request), Type::Placed, Tally::Placed, Greedy, format),
                    Some(_) => (Seq(request), Type::Moved, Tally::Moved, Greedy, format),
                }
            }
            Self::Confirm(request) => (Seq(request), Type::Confirmed, Tally::Confirmed, Policy, 2),
            Self::Expire(request) => (Seq(request), Type::Expired, Tally::Expired, Nothing, 2),
            Self::Lapse(request) => (Seq(request), Type::Lapsed, Tally::Lapsed, Policy, 2),
            Self::AddSlots { ref addition, ends_guarantee } => {
                let leaves = if ends_guarantee || !addition.only_adds() { Nothing } else { Policy };
                (
                    Pool,
                    Type::PoolChanged,
                    Tally::PoolChanged,
                    leaves,
                    if addition.only_adds() { 2 } else { 3 },
                )
            }
            Self::Settings(ref new) => {
                let leaves = if new.policy.is_some() { Greedy } else { Policy };
                let format = new.policy.map_or(2, |policy| policy.format().max(2));
                (Pool, Type::PoolChanged, Tally::PoolChanged, leaves, format)
            }
            Self::Erase(_) => (Pool, Type::Erased, Tally::Erased, Policy, 2),
        };

        EventMeaning { subject, shows_as, counts_as, leaves, revises: true, format }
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
            // Statistics sum up the longer visits before they look at any other request.
            revises: self.lineage.is_some() || terms.is_some_and(|terms| terms.minutes.is_some()),

            format: if self.keeps_start { 3 } else { 1 + u32::from(terms.is_some()) },
        }
    }
}
