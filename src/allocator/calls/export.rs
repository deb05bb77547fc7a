//! A whole pool, read a part at a time while it goes on changing.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::allocator::memory::LoadedPool;
use crate::allocator::reading::{CurrentRequest, States};
use crate::allocator::{Allocator, Error, PoolHandle};
use crate::budget::Share;
use crate::pool::Ledger;

/// A pool as of one `seq`, to be read a part at a time.
#[derive(Debug, Clone)]
pub struct Export {
    pub pool: PoolHandle,
    pub(in crate::allocator) ledger: Ledger,
    /// The oldest version of the journal's format that can hold it.
    pub format_version: u32,
    _memory: Arc<Share>,
}

impl Export {
    pub(in crate::allocator) fn of(loaded: &LoadedPool) -> Self {
        Self {
            pool: loaded.handle(),
            ledger: loaded.pool.ledger().clone(),
            format_version: loaded.pool.totals.format,
            _memory: Arc::clone(&loaded.share),
        }
    }

    /// The `seq`s after `after`, in runs short enough to hold in memory.
    pub fn parts(&self, after: u32) -> impl Iterator<Item = RangeInclusive<u32>> + use<> {
        const PART: u32 = 1024;
        let last = self.pool.seq();
        (after..last).step_by(PART as usize).map(move |seq| seq + 1..=last.min(seq + PART))
    }
}

impl Allocator {
    pub async fn export(&self, id: &str) -> Result<Export, Error> {
        self.view_durably(id, self.fresh(), |loaded| (loaded.pool.seq(), Export::of(loaded))).await
    }

    pub async fn exported_requests(
        &self,
        export: &Export,
        part: RangeInclusive<u32>,
    ) -> Result<Vec<CurrentRequest>, Error> {
        self.fill_in(&export.pool, States::of(&export.ledger, part)).await
    }
}
