//! The stored keys, in memory and in step with the store.

use std::collections::{HashMap, HashSet};
use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::RwLock;
use sha2::{Digest, Sha256};
use tokio::sync::Mutex;
use uuid::Uuid;

use super::rate::Rates;
use super::{Grant, Key};
use crate::pool::{Moment, Reason, Refusal};
use crate::store::{Error, KeyChange, KeyRow, Store};

/// Lets secret scanners, and this module, tell these secrets from other text.
const PREFIX: &str = "sfk_";
const REFRESH: Duration = Duration::from_secs(1);
/// Keys that could not be checked for this long may have been revoked.
const TRUSTED_FOR: Duration = Duration::from_millis(4500);
/// Guessed secrets cause at most one look at the store in this time.
const LOOK_INTERVAL: Duration = Duration::from_millis(50);

const MOST_KEYS: usize = 100_000;
/// For a key that is kept to some pools, with all that descend from it.
const MOST_IN_FAMILY: usize = 10_000;
/// How often a change is checked again because another replica's came first.
const TRIES: usize = 32;

#[derive(Debug, thiserror::Error)]
pub enum KeyError {
    #[error("the caller's key has been revoked")]
    Revoked,
    #[error("an admin key reaches only keys whose pools lie within its own")]
    TooWide,
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Store(#[from] Error),
}

struct Known {
    /// The secrets are random, so the time that a look-up takes gives nothing away.
    by_digest: HashMap<Vec<u8>, Arc<Key>>,
    version: i64,
    as_of: Instant,
}

pub struct Keyring {
    store: Arc<Store>,
    known: RwLock<Known>,
    /// Held for each look at the store.
    looking: Mutex<()>,
    /// Held for each change, so that this replica's do not compete.
    changing: Mutex<()>,
    rates: Rates,
}

impl Keyring {
    pub async fn load(store: Arc<Store>) -> Result<Self, Error> {
        let known = Known { by_digest: HashMap::new(), version: 0, as_of: Instant::now() };
        let keyring = Self {
            store,
            known: known.into(),
            looking: Mutex::default(),
            changing: Mutex::default(),
            rates: Rates::default(),
        };
        keyring.read_all().await.map(|()| keyring)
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

    /// Checks again a key that was let in a while ago.
    pub async fn recheck(&self, key: &Key) -> Result<(), KeyError> {
        if key.id.is_none() || self.recall(&key.digest).is_some() {
            return Ok(());
        }
        Box::pin(self.refresh(LOOK_INTERVAL)).await?;
        self.recall(&key.digest).map(drop).ok_or(KeyError::Revoked)
    }

    /// Counts a call, or says how long it is until `key` may make one.
    pub fn count_call(&self, key: &Key) -> Result<(), Duration> {
        key.limits().next().map_or(Ok(()), |_| self.rates.admit(key.limits(), Instant::now()))
    }

    /// Oldest first.
    pub async fn all(&self) -> Result<Vec<Arc<Key>>, Error> {
        self.refresh(Duration::ZERO).await?;
        let mut keys: Vec<_> = self.known.read().by_digest.values().cloned().collect();
        keys.sort_unstable_by_key(|key| (key.created_at, key.id));
        Ok(keys)
    }

    /// Returns the key and its secret, which is not kept.
    pub async fn create(
        &self,
        maker: &Key,
        grant: Grant,
        now: Moment,
    ) -> Result<(Arc<Key>, String), KeyError> {
        if !maker.grant.pools.covers(&grant.pools) {
            return Err(KeyError::TooWide);
        }
        let mut random = [0; 32];
        getrandom::fill(&mut random).map_err(|error| Error::Unavailable(error.to_string()))?;
        let secret = format!("{PREFIX}{}", hex::encode(random));
        let id = Uuid::new_v4();

        let making = self.change(maker, |known| {
            known.check_room(maker.family())?;
            let ids: HashSet<_> = known.by_digest.values().filter_map(|key| key.id).collect();
            let key = Key {
                id: Some(id),
                digest: Sha256::digest(&secret).to_vec(),
                grant: grant.clone(),
                created_at: Some(now),
                makers: maker.makers_of_child(|id| ids.contains(&id))?,
                charged_to: maker.family(),
            };
            let json = serde_json::to_string(&key).map_err(|e| Error::Corrupt(e.to_string()))?;
            let row = KeyRow { id: id.to_string(), digest: key.digest.clone(), grant: json };
            Ok((KeyChange::Add(row), Arc::new(key)))
        });
        Ok((making.await?, secret))
    }

    /// With `cascade`, all that descend from it go too. Their pools lie within its own.
    pub async fn revoke(&self, caller: &Key, id: Uuid, cascade: bool) -> Result<(), KeyError> {
        let revoking = self.change(caller, |known| {
            let keys = || known.by_digest.values();
            let key = keys().find(|key| key.id == Some(id));
            let key = key.ok_or_else(|| Reason::NotFound.because("there is no such key"))?;
            if !caller.grant.pools.covers(&key.grant.pools) {
                return Err(KeyError::TooWide);
            }
            let descendants = keys().filter(|key| cascade && key.descends_from(id));
            let ids = descendants.filter_map(|key| key.id).chain([id]);
            Ok((KeyChange::Remove(ids.map(|id| id.to_string()).collect()), ()))
        });
        revoking.await
    }

    /// Stores what `decide` makes of the keys, provided that nobody has changed them meanwhile.
    async fn change<T>(
        &self,
        caller: &Key,
        decide: impl Fn(&Known) -> Result<(KeyChange, T), KeyError>,
    ) -> Result<T, KeyError> {
        let _changing = self.changing.lock().await;
        for _ in 0..TRIES {
            self.refresh(Duration::ZERO).await?;
            let (version, (change, result)) = {
                let known = self.known.read();
                if caller.id.is_some() && !known.by_digest.contains_key(&caller.digest) {
                    return Err(KeyError::Revoked);
                }
                (known.version, decide(&known)?)
            };
            if let Some(new_version) = self.store.change_keys(version, change.clone()).await? {
                // Reading them all again would make each new key cost as much as all before it.
                let _looking = self.looking.lock().await;
                if !self.known.write().follow(version, change, new_version) {
                    self.read_all().await?;
                }
                return Ok(result);
            }
        }
        Err(Error::Unavailable("other replicas keep changing the keys".into()).into())
    }

    /// Follows what other replicas do to the keys.
    pub async fn watch(&self) -> Infallible {
        loop {
            tokio::time::sleep(REFRESH).await;
            self.rates.forget_past(Instant::now());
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
            if self.store.keys_version().await? != version {
                return self.read_all().await;
            }
            self.known.write().as_of = began;
            Ok(())
        };
        let late = |_| Err(Error::Unavailable("the keys could not be read in time".into()));
        tokio::time::timeout(TRUSTED_FOR, look).await.unwrap_or_else(late)
    }

    async fn read_all(&self) -> Result<(), Error> {
        let as_of = Instant::now();
        let version = self.store.keys_version().await?;
        let rows = self.store.keys().await?;
        let decoding =
            tokio::task::spawn_blocking(|| rows.into_iter().filter_map(decode).collect());
        let by_digest = decoding.await?;
        *self.known.write() = Known { by_digest, version, as_of };
        Ok(())
    }
}

impl Known {
    fn check_room(&self, family: Option<Uuid>) -> Result<(), Refusal> {
        let relatives =
            self.by_digest.values().filter(|key| family.is_some() && key.family() == family);
        let full = if relatives.count() >= MOST_IN_FAMILY {
            format!("this key's family has {MOST_IN_FAMILY} keys")
        } else if self.by_digest.len() >= MOST_KEYS {
            format!("there are {MOST_KEYS} keys")
        } else {
            return Ok(());
        };
        Err(Reason::LimitExceeded.because(full + " already; revoke some"))
    }

    /// Makes a change that took the store `from` one version `to` another, if this is at the first.
    fn follow(&mut self, from: i64, change: KeyChange, to: i64) -> bool {
        if self.version != from {
            return false;
        }
        match change {
            KeyChange::Add(row) => self.by_digest.extend(decode(Ok(row))),
            KeyChange::Remove(ids) => {
                let ids: HashSet<Option<Uuid>> = ids.iter().map(|id| id.parse().ok()).collect();
                self.by_digest.retain(|_, key| !ids.contains(&key.id));
            }
        }
        self.version = to;
        true
    }
}

/// A key under its digest. One that is damaged is logged and left out.
fn decode(row: Result<KeyRow, Error>) -> Option<(Vec<u8>, Arc<Key>)> {
    let key = row.and_then(|KeyRow { id, digest, grant }| {
        let key =
            serde_json::from_str(&grant).map_err(|error| Error::Corrupt(error.to_string()))?;
        Ok(Key { id: id.parse().ok(), digest, ..key })
    });
    let key = key.inspect_err(|error| tracing::error!(%error, "a key is left out")).ok()?;
    Some((key.digest.clone(), Arc::new(key)))
}
