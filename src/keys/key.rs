//! A key, and what it owes to the keys that made it.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::Grant;
use crate::pool::{Moment, Reason, Refusal};

const MOST_MAKERS: usize = 32;

/// Databases hold it as JSON, so a new field needs a default.
#[derive(Debug, Serialize, Deserialize)]
pub struct Key {
    /// None for a key from a variable or a file.
    #[serde(skip)]
    pub id: Option<Uuid>,
    /// SHA-256 of its secret.
    #[serde(skip)]
    pub(super) digest: Vec<u8>,
    #[serde(flatten)]
    pub grant: Grant,
    pub created_at: Option<Moment>,
    /// The stored keys that it descends from, ending with the one that made it.
    #[serde(default)]
    pub(super) makers: Vec<Maker>,
    /// The first of them that was kept to some pools, whose allowance of keys it uses.
    pub(super) charged_to: Option<Uuid>,
}

/// Its limit is copied, so that revoking it sheds nothing.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Maker {
    id: Uuid,
    calls_per_minute: Option<u32>,
}

impl Key {
    pub const fn unstored(grant: Grant) -> Self {
        Self {
            id: None,
            digest: Vec::new(),
            grant,
            created_at: None,
            makers: Vec::new(),
            charged_to: None,
        }
    }

    pub fn created_by(&self) -> Option<Uuid> {
        self.makers.last().map(|maker| maker.id)
    }

    pub(super) fn descends_from(&self, id: Uuid) -> bool {
        self.makers.iter().any(|maker| maker.id == id)
    }

    /// The key whose allowance this one and its descendants share, unless it is for every pool.
    pub(super) fn family(&self) -> Option<Uuid> {
        self.charged_to.or(self.id.filter(|_| !self.grant.pools.is_everything()))
    }

    /// Each key that its calls count against, with that key's limit.
    pub(super) fn limits(&self) -> impl Iterator<Item = (Uuid, u32)> + Clone {
        self.lineage().filter_map(|maker| Some((maker.id, maker.calls_per_minute?)))
    }

    /// The makers of a key that this one makes. One that is revoked stays only if its limit still
    /// matters, so a key can replace itself any number of times.
    pub(super) fn makers_of_child(
        &self,
        exists: impl Fn(Uuid) -> bool,
    ) -> Result<Vec<Maker>, Refusal> {
        let mut makers: Vec<Maker> = Vec::new();
        for maker in self.lineage() {
            let least = makers.iter().filter_map(|earlier| earlier.calls_per_minute).min();
            let is_tighter = |limit| least.is_none_or(|least| limit < least);
            if exists(maker.id) || maker.calls_per_minute.is_some_and(is_tighter) {
                makers.push(maker);
            }
        }
        if makers.len() > MOST_MAKERS {
            let detail = format!("a key descends from at most {MOST_MAKERS}; use an earlier maker");
            return Err(Reason::LimitExceeded.because(detail));
        }
        Ok(makers)
    }

    fn lineage(&self) -> impl Iterator<Item = Maker> + Clone {
        let own = self.id.map(|id| Maker { id, calls_per_minute: self.grant.calls_per_minute });
        self.makers.iter().copied().chain(own)
    }
}
