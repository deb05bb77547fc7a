//! Creating, changing, listing and deleting pools.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::allocator::{Allocator, Error, Page, PoolHandle};
use crate::keys::Scope;
use crate::matching::Seed;
use crate::pool::{Call, Command, Definition, Draw, PoolSpec, Profile, Reason, SettingsSpec};
use crate::store::{Commit, Listing, PoolRow};
use crate::work;

/// A fair coin and a seed from the operating system's generator.
fn draw() -> Result<Draw, getrandom::Error> {
    let mut seed = [0; 32];
    getrandom::fill(&mut seed)?;
    Ok(Draw { heads: getrandom::u32()? & 1 == 1, seed: Seed(seed) })
}

impl Allocator {
    /// The pool, and whether this call made it. Asking again gives the same pool and coin.
    pub async fn create(&self, spec: PoolSpec) -> Result<(Profile, bool), Error> {
        let draw = draw().map_err(Error::internal)?;
        let now = self.now();
        let laid_out = self.layout(move || {
            let names = spec.check_names();
            let definition = Definition::new(spec, draw, now)?;
            Ok::<_, Error>((PoolRow::encode(&definition)?, definition, names))
        });
        let (row, wanted, names) = laid_out.await??;

        // Twice, in case the pool in the way is deleted before it can be compared.
        for _ in 0..2 {
            // Names that look alike bar only a new pool: one that has them is still recognised.
            if names.is_ok() && self.store.create(row.clone(), Commit::default()).await? {
                let Profile { id, rule, .. } = &wanted.profile;
                tracing::info!(pool = id, rule = rule.name(), "pool created");
                return Ok((wanted.profile, true));
            }
            let found = async {
                let pool = self
                    .view_durably(&wanted.profile.id, self.fresh(), |loaded| (0, loaded.handle()))
                    .await?;
                Ok::<_, Error>((self.as_created(&pool).await?, pool))
            };
            match found.await {
                Ok((created, pool)) if created.has_terms_of(&wanted) => {
                    return Ok((pool.definition.profile.clone(), false));
                }
                Ok(_) => {
                    names?;
                    let detail = "a pool with this id exists, and its definition differs";
                    return Err(Reason::PoolExists.because(detail).at("id").into());
                }
                Err(error) if error.is(Reason::NotFound) => names.clone()?,
                Err(error) => return Err(error),
            }
        }
        Err(Error::Overloaded)
    }

    /// The definition that a pool started with.
    pub async fn as_created(&self, pool: &PoolHandle) -> Result<Arc<Definition>, Error> {
        if pool.is_as_created {
            return Ok(Arc::clone(&pool.definition));
        }
        let stored = self.store.definition(pool.key).await;
        stored
            .map(Arc::new)
            .map_err(|error| Error::from(error).in_pool(&pool.definition.profile.id))
    }

    pub async fn change_settings(
        &self,
        id: &str,
        spec: SettingsSpec,
        call: Call,
    ) -> Result<PoolHandle, Error> {
        Ok(self.submit(id, Command::ChangeSettings(spec), call, None).await?.0)
    }

    /// Those of `pools`, in order of their ids. One whose settings are damaged is logged and left out.
    pub async fn pools(
        &self,
        pools: &Scope,
        after: &str,
        limit: usize,
    ) -> Result<Page<Profile, String>, Error> {
        let mut found = BTreeMap::new();
        for pattern in pools.patterns() {
            let stem = pattern.stem();
            let is_prefix = pattern.is_prefix();
            let exact = if stem > after { self.store.find(stem).await? } else { None };
            let longer = if is_prefix {
                self.store.list(stem.max(after), limit as u32 + 1).await?
            } else {
                Vec::new()
            };
            let matching =
                exact.into_iter().chain(longer).filter(|listing| listing.id.starts_with(stem));
            found.extend(matching.map(|listing| (listing.id.clone(), listing)));
        }
        let listings = found.into_values();
        let Page { items, next } = Page::of(listings, limit, |listing| listing.id.clone());
        let readable = items.into_iter().filter_map(|Listing { id, profile, .. }| {
            profile
                .inspect_err(|error| tracing::error!(pool = ?id, %error, "left out of a list"))
                .ok()
        });
        Ok(Page { items: readable.collect(), next })
    }

    pub async fn delete(&self, id: &str) -> Result<(), Error> {
        let allocator = self.shared()?;
        let entry = self.table.entry(id)?;
        let Some(Listing { key, .. }) = self.store.find(id).await? else {
            // A second delete takes this for done, so the first must be durable.
            if !self.store.end(id, false).await?.is_durable {
                self.store.end(id, true).await?;
            }
            return Err(Error::no_pool());
        };
        // A task of its own, or a caller who hung up would free the lock before the delete lands.
        let task = self.tasks.spawn(work::metered(async move {
            let mut cache = entry.cache.lock().await;
            cache.forget();
            allocator.store.delete(key).await.inspect(|_| entry.changed.notify_waiters())
        }));
        if !task.await.map_err(Error::internal)?? {
            return Err(Error::no_pool());
        }
        tracing::info!(pool = id, "pool deleted");
        Ok(())
    }
}
