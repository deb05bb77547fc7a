//! The access keys that are made through the API. A `grant` says what one allows, within its
//! `scope`. The `keyring` has them all in memory, so checking one never asks the database.

mod grant;
mod key;
mod keyring;
mod rate;
mod scope;

pub use grant::{Grant, Role};
pub use key::Key;
pub use keyring::{KeyError, Keyring};
pub use scope::{Pattern, Scope};
