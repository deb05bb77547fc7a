//! Keeps one pool's damage from failing the transactions that all pools share.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::store::{Error, PoolKey};

/// The pools whose rows SQLite has refused. They take no more events until a restart, and those
/// that they have in the intake stay there.
#[derive(Default)]
pub struct Quarantine(RefCell<BTreeMap<PoolKey, Error>>);

impl Quarantine {
    pub fn holds(&self, key: PoolKey) -> bool {
        self.0.borrow().contains_key(&key)
    }

    pub fn check(&self, key: PoolKey) -> Result<(), Error> {
        self.0.borrow().get(&key).map_or(Ok(()), |damage| Err(damage.clone()))
    }

    pub fn keys(&self) -> Vec<PoolKey> {
        self.0.borrow().keys().copied().collect()
    }

    /// Runs `transaction` again for as long as it fails by putting one more pool in here. A
    /// savepoint would not do, since SQLite ends a transaction's writes at a damaged page.
    pub fn retry(&self, transaction: impl Fn() -> Result<(), Error>) -> Result<(), Error> {
        loop {
            let known = self.0.borrow().len();
            let result = transaction();
            if self.0.borrow().len() == known {
                return result;
            }
        }
    }

    /// Does one pool's part of such a transaction, unless the pool is in here.
    pub fn part(
        &self,
        key: PoolKey,
        work: impl FnOnce() -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.holds(key) {
            return Ok(());
        }
        work().inspect_err(|error| {
            if let Error::Corrupt(_) = error {
                self.0.borrow_mut().insert(key, error.clone());
            }
        })
    }
}
