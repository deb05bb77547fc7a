//! What `--database` names.

use std::fmt;
use std::path::PathBuf;

#[derive(Clone)]
pub enum Location {
    Sqlite(PathBuf),
    Postgres(String),
}

impl Location {
    /// The error never repeats `text`, which may hold a password.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        match text.split_once("://") {
            Some(("postgres" | "postgresql", _)) => Ok(Self::Postgres(text.to_owned())),
            Some(_) => Err("--database takes the path of a SQLite file or a postgres:// URL"),
            None if text.starts_with("postgres:")
                || text.starts_with("postgresql:")
                || ["host=", "password="].iter().any(|setting| text.contains(setting))
                || text
                    .split_once('@')
                    .is_some_and(|(user, _)| user.contains(':') && !user.contains('\\')) =>
            {
                Err("write PostgreSQL settings as a URL: postgres://USER:PASSWORD@HOST/DATABASE")
            }
            None if text.is_empty() || text == ":memory:" => {
                Err("--database needs a file, because every answer is stored before it is given")
            }
            None => Ok(Self::Sqlite(text.into())),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(f),
            Self::Postgres(_) => f.write_str("the PostgreSQL database"),
        }
    }
}
