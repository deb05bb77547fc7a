//! The stored keys, in memory and in step with the store.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::RwLock;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tokio::sync::Mutex;
use uuid::Uuid;

use super::Grant;
use super::rate::Rate;
use crate::pool::Moment;
use crate::store::{Error, KeyRow, Store};

/// Lets secret scanners, and this module, tell these secrets from other text.
const PREFIX: &str = "sfk_";
const REFRESH: Duration = Duration::from_secs(1);
/// Keys that could not be checked for this long may have been revoked.
const TRUSTED_FOR: Duration = Duration::from_millis(4500);
/// Guessed secrets cause at most one look at the store in this time.
const LOOK_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Debug, Serialize, Deserialize)]
pub struct Key {
    /// None for a key from a variable or a file.
    #[serde(skip)]
    pub id: Option<Uuid>,
    #[serde(flatten)]
    pub grant: Grant,
    pub created_at: Option<Moment>,
    #[serde(skip)]
    rate: Rate,
}

impl Key {
    pub fn unstored(grant: Grant) -> Self {
        Self { id: None, grant, created_at: None, rate: Rate::default() }
    }

    /// Counts a call, or says how long it is until the key may make one.
    pub fn count_call(&self) -> Result<(), Duration> {
        self.grant.calls_per_minute.map_or(Ok(()), |most| self.rate.admit(most, Instant::now()))
    }
}

struct Known {
    /// The secrets are random, so the time that a look-up takes gives nothing away.
    by_digest: HashMap<Vec<u8>, Arc<Key>>,
    version: Option<i64>,
    as_of: Instant,
}

pub struct Keyring {
    store: Arc<Store>,
    known: RwLock<Known>,
    /// Held for each look at the store.
    looking: Mutex<()>,
}

impl Keyring {
    pub const MOST_KEYS: usize = 10_000;

    pub async fn load(store: Arc<Store>) -> Result<Self, Error> {
        let known = Known { by_digest: HashMap::new(), version: None, as_of: Instant::now() };
        let keyring = Self { store, known: known.into(), looking: Mutex::default() };
        keyring.reload().await.map(|()| keyring)
    }

    pub fn may_have_made(secret: &str) -> bool {
        secret.starts_with(PREFIX)
    }

    /// From memory alone. None if `find` must be asked.
    pub fn recall(&self, digest: &[u8]) -> Option<Arc<Key>> {
        let known = self.known.read();
        let is_current = !self.store.is_shared() || known.as_of.elapsed() < TRUSTED_FOR;
        known.by_digest.get(digest).filter(|_| is_current).cloned()
    }

    /// Also finds a key that another replica made a moment ago.
    pub async fn find(&self, secret: &str) -> Result<Option<Arc<Key>>, Error> {
        if self.store.is_shared() && secret.starts_with(PREFIX) {
            self.refresh(LOOK_INTERVAL).await?;
        }
        Ok(self.recall(&Sha256::digest(secret)))
    }

    /// Oldest first.
    pub async fn all(&self) -> Result<Vec<Arc<Key>>, Error> {
        self.refresh(Duration::ZERO).await?;
        let mut keys: Vec<_> = self.known.read().by_digest.values().cloned().collect();
        keys.sort_unstable_by_key(|key| (key.created_at, key.id));
        Ok(keys)
    }

    /// Returns the key and its secret, which is not kept.
    pub async fn create(&self, grant: Grant, now: Moment) -> Result<(Key, String), Error> {
        let mut random = [0; 32];
        getrandom::fill(&mut random).map_err(|error| Error::Unavailable(error.to_string()))?;
        let (id, secret) = (Uuid::new_v4(), format!("{PREFIX}{}", hex::encode(random)));
        let key = Key { id: Some(id), created_at: Some(now), ..Key::unstored(grant) };
        let grant =
            serde_json::to_string(&key).map_err(|error| Error::Corrupt(error.to_string()))?;
        self.store
            .add_key(KeyRow { id: id.to_string(), digest: Sha256::digest(&secret).to_vec(), grant })
            .await?;
        self.reload().await.map(|()| (key, secret))
    }

    pub async fn revoke(&self, id: Uuid) -> Result<(), Error> {
        self.store.remove_key(id.to_string()).await?;
        self.reload().await
    }

    /// Follows what other replicas do to the keys.
    pub async fn watch(&self) -> Infallible {
        loop {
            tokio::time::sleep(REFRESH).await;
            // A failure shows in the calls that are refused for it.
            let _ = self.refresh(Duration::ZERO).await;
        }
    }

    /// Callers who arrive during one look share the next, which starts no sooner than `pause`
    /// after the last.
    async fn refresh(&self, pause: Duration) -> Result<(), Error> {
        let asked = Instant::now();
        let look = async {
            let _looking = self.looking.lock().await;
            let (as_of, version) = {
                let known = self.known.read();
                (known.as_of, known.version)
            };
            if as_of >= asked {
                return Ok(());
            }
            tokio::time::sleep_until((as_of + pause).into()).await;
            let began = Instant::now();
            if Some(self.store.keys_version().await?) != version {
                return self.read_all().await;
            }
            self.known.write().as_of = began;
            Ok(())
        };
        let late = |_| Err(Error::Unavailable("the keys could not be read in time".into()));
        tokio::time::timeout(TRUSTED_FOR, look).await.unwrap_or_else(late)
    }

    async fn reload(&self) -> Result<(), Error> {
        let _looking = self.looking.lock().await;
        self.known.write().version = None;
        self.read_all().await
    }

    async fn read_all(&self) -> Result<(), Error> {
        let (as_of, version) = (Instant::now(), Some(self.store.keys_version().await?));
        let decode = |row: KeyRow| {
            // One that is known keeps its count of calls.
            let known = self.known.read().by_digest.get(&row.digest).cloned();
            let new = || {
                serde_json::from_str(&row.grant)
                    .map(|key| Arc::new(Key { id: row.id.parse().ok(), ..key }))
            };
            let key =
                known.map_or_else(new, Ok).map_err(|error| Error::Corrupt(error.to_string()))?;
            Ok((row.digest, key))
        };
        let keys = self.store.keys().await?.into_iter().filter_map(|row| {
            row.and_then(decode)
                .inspect_err(|error| tracing::error!(%error, "a key is left out"))
                .ok()
        });
        let by_digest = keys.collect();
        *self.known.write() = Known { by_digest, version, as_of };
        Ok(())
    }
}
