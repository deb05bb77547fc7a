//! An access key as both databases hold it. The secret itself is stored nowhere.

use super::Error;
use super::checksum::{Checksum, checksum};

#[derive(Debug, Clone)]
pub struct KeyRow {
    pub id: String,
    /// SHA-256 of the secret.
    pub digest: Vec<u8>,
    /// JSON: what it allows.
    pub grant: String,
}

#[derive(Debug, Clone)]
pub enum KeyChange {
    Add(KeyRow),
    /// By id.
    Remove(Vec<String>),
}

impl KeyRow {
    pub(super) fn checksum(&self) -> Checksum {
        checksum(&[], &[self.id.as_bytes(), &self.digest, self.grant.as_bytes()])
    }

    pub(super) fn checked((row, stored): (Self, Vec<u8>)) -> Result<Self, Error> {
        if stored == row.checksum() {
            return Ok(row);
        }
        Err(Error::Corrupt(format!(
            "the key {:.40} fails its checksum",
            row.id.escape_debug().to_string()
        )))
    }
}
