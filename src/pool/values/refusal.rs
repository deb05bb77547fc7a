//! Why a pool will not do what it was asked. A refusal records nothing.

use std::fmt::{self, Display};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    InvalidJson,
    InvalidField,
    InvalidWindow,
    WindowLengthMismatch,
    EmptyWindow,
    WindowInPast,
    LimitExceeded,
    SlotsClash,
    KeyReused,
    NoSlot,
    AlreadyBooked,
    RequestCancelled,
    RequestExpired,
    TooLate,
    PlaceBlocked,
    PlacesInUse,
    PlanOutdated,
    RoomNotApplicable,
    PoolExists,
    PoolNotTimed,
    NotFound,
}

impl Reason {
    pub fn because(self, detail: impl Into<String>) -> Refusal {
        Refusal { reason: self, detail: detail.into(), pointer: String::new() }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct Refusal {
    pub reason: Reason,
    pub detail: String,
    /// A JSON pointer to the field at fault; empty if there is none.
    pub pointer: String,
}

impl Refusal {
    /// Places the fault under `path`. Callers add their part as the error travels outwards.
    #[must_use]
    pub fn at(mut self, path: impl Display) -> Self {
        self.pointer = format!("/{path}{}", self.pointer);
        self
    }
}

/// [`Refusal::at`] for a result.
pub trait At {
    #[must_use]
    fn at(self, path: impl Display) -> Self;
}

impl<T> At for Result<T, Refusal> {
    fn at(self, path: impl Display) -> Self {
        self.map_err(|refusal| refusal.at(path))
    }
}

pub fn invalid(detail: impl Into<String>) -> Refusal {
    Reason::InvalidField.because(detail)
}

impl Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.pointer.is_empty() {
            write!(f, "{}: ", self.pointer)?;
        }
        f.write_str(&self.detail)
    }
}
