//! How a store fails. No message holds a password, a key or a reference.

#[derive(Debug, Clone, thiserror::Error)]
pub enum Error {
    /// Trying again may help. A write may or may not have happened.
    #[error("{0}")]
    Unavailable(String),
    /// The database, or the way it is named, cannot be used by this program.
    #[error("{0}")]
    Unsuitable(String),
    #[error("the stored data is damaged: {0}")]
    Corrupt(String),
    #[error("the pool was deleted")]
    Gone,
    #[error("another slotflip process has taken the database over")]
    Superseded,
}

impl Error {
    pub(super) fn corrupt(cause: impl std::fmt::Display) -> Self {
        Self::Corrupt(cause.to_string())
    }

    pub fn wrong_end() -> Self {
        Self::corrupt("its last event is not the one on record")
    }

    pub(super) fn older_schema() -> Self {
        Self::Unsuitable(
            "it is from an older version of slotflip, and has no checksums yet; `slotflip serve` \
             adds them as it starts"
                .into(),
        )
    }

    pub(super) fn newer_schema(found: usize, known: usize) -> Self {
        Self::Unsuitable(format!(
            "it was written by a newer version of slotflip (schema {found}; this version knows \
             up to {known}), so upgrade slotflip"
        ))
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::Error::{IntegralValueOutOfRange, InvalidColumnType};
        use rusqlite::ErrorCode::{DatabaseCorrupt, NotADatabase};
        use rusqlite::ffi::{SQLITE_CONSTRAINT_FOREIGNKEY, SQLITE_CONSTRAINT_PRIMARYKEY};

        match (&error, error.sqlite_error_code()) {
            (IntegralValueOutOfRange(..) | InvalidColumnType(..), _)
            | (_, Some(DatabaseCorrupt | NotADatabase)) => Self::corrupt(error),
            // A row is in the way, or one is missing.
            (rusqlite::Error::SqliteFailure(failure, _), _)
                if [SQLITE_CONSTRAINT_PRIMARYKEY, SQLITE_CONSTRAINT_FOREIGNKEY]
                    .contains(&failure.extended_code.get()) =>
            {
                Self::corrupt(error)
            }
            _ => Self::Unavailable(error.to_string()),
        }
    }
}

impl From<tokio_postgres::Error> for Error {
    fn from(error: tokio_postgres::Error) -> Self {
        // The server's DETAIL can quote a row, so only its message is kept.
        Self::Unavailable(match (error.as_db_error(), std::error::Error::source(&error)) {
            (Some(refusal), _) => refusal.message().to_owned(),
            (None, Some(cause)) => format!("{error}: {cause}"),
            (None, None) => error.to_string(),
        })
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Unavailable(error.to_string())
    }
}

impl From<tokio::task::JoinError> for Error {
    fn from(error: tokio::task::JoinError) -> Self {
        Self::Unavailable(error.to_string())
    }
}
