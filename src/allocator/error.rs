//! Why a call was not answered as asked.

use crate::pool::{Id, Inconsistent, Reason, Refusal};
use crate::store;

#[derive(Debug, Clone, thiserror::Error)]
pub enum Error {
    /// Nothing was recorded.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// Likewise, because of these requests.
    #[error("{0}")]
    InTheWay(Refusal, Box<[Id]>),
    #[error("too much is waiting")]
    Overloaded,
    #[error("this try came too late, by its X-Request-Start and this replica's clock")]
    GivenUp,
    /// What was read of a pool no longer holds, and nothing was recorded on the strength of it.
    #[error("the pool changed while it was being read")]
    Stale,
    /// The outcome of a write is unknown.
    #[error("the database is unavailable: {0}")]
    Unavailable(String),
    /// Part of the work is done, and repeating the call does the rest.
    #[error("{0}")]
    Unfinished(&'static str),
    #[error("{0}")]
    Internal(String),
}

impl Error {
    pub fn no_pool() -> Self {
        Reason::NotFound.because("there is no such pool").into()
    }

    pub(super) fn no_request() -> Self {
        Reason::NotFound.because("the pool has no such request").into()
    }

    pub(super) fn internal(cause: impl std::fmt::Display) -> Self {
        Self::Internal(cause.to_string())
    }

    /// Names the pool in what the log will say of a failure.
    #[must_use]
    pub(super) fn in_pool(self, id: &str) -> Self {
        match self {
            Self::Internal(cause) => Self::Internal(format!("pool {id}: {cause}")),
            other => other,
        }
    }

    pub fn is(&self, reason: Reason) -> bool {
        matches!(self, Self::Refused(refusal) if refusal.reason == reason)
    }
}

impl From<store::Error> for Error {
    fn from(error: store::Error) -> Self {
        match error {
            store::Error::Gone => Self::no_pool(),
            store::Error::Unavailable(cause) => Self::Unavailable(cause),
            store::Error::Superseded => Self::Unavailable(error.to_string()),
            store::Error::Unsuitable(_) | store::Error::Corrupt(_) => Self::internal(error),
        }
    }
}

impl From<Inconsistent> for Error {
    fn from(fault: Inconsistent) -> Self {
        store::Error::Corrupt(fault.to_string()).into()
    }
}

/// Runs work that reads before it writes, and again whenever what it read has gone stale.
pub(super) async fn until_fresh<T, F>(work: impl Fn() -> F) -> Result<T, Error>
where
    F: Future<Output = Result<T, Error>>,
{
    const TRIES: usize = 16;
    for _ in 0..TRIES {
        match work().await {
            Err(Error::Stale) => {}
            result => return result,
        }
    }
    Err(Error::Overloaded)
}
