//! Commits many pools' appends together, and keeps one pool's trouble from the others.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Instant;

use futures_util::future::join_all;
use parking_lot::Mutex;
use tokio_postgres::error::Severity;

use super::QUICK;
use super::append::{Append, execute, only};
use super::batcher::for_each;
use super::connections::{Connections, Purpose, Transaction};
use crate::metrics::Metrics;
use crate::store::{Appended, Error, PoolKey};

/// An append with more bytes than this would delay the others in its statement.
const MOST_SHARED_BYTES: usize = 64 << 10;
const MOST_DAMAGED: usize = 10_000;

/// Commits appends without taking any lock first.
#[derive(Clone)]
pub struct Committer {
    pub connections: Arc<Connections>,
    pub metrics: Arc<Metrics>,
    /// The pools whose rows the server refused when it last saw them alone.
    pub damaged: Arc<Mutex<HashSet<PoolKey>>>,
}

impl Committer {
    /// Whether it would hold up others if it shared their statement.
    pub fn must_go_alone(&self, append: &Append) -> bool {
        append.bytes > MOST_SHARED_BYTES || self.damaged.lock().contains(&append.key())
    }

    pub async fn together(self, appends: Vec<Append>) -> Vec<Result<Appended, Error>> {
        match self.commit(&appends).await {
            Ok(Err(_)) => join_all(appends.iter().map(|append| self.alone(append))).await,
            result => for_each(appends.len(), result.flatten()),
        }
    }

    pub async fn alone(&self, append: &Append) -> Result<Appended, Error> {
        let outcomes = self.commit(std::slice::from_ref(append)).await?;
        let mut damaged = self.damaged.lock();
        if outcomes.is_ok() {
            damaged.remove(&append.key());
        } else if damaged.len() < MOST_DAMAGED {
            damaged.insert(append.key());
        }
        Ok(only(&outcomes?))
    }

    /// The inner error is one pool's damage, which has rolled the whole statement back.
    async fn commit(&self, appends: &[Append]) -> Result<Result<Vec<Appended>, Error>, Error> {
        let began = Instant::now();
        let statement = async {
            let lease = self.connections.lease(Purpose::Commit).await?;
            let outcomes = match execute(&lease, Transaction::Own, appends).await {
                Err(error) if !is_about_rows(&error) => return Err(error.into()),
                outcomes => outcomes.map_err(|error| Error::corrupt(Error::from(error))),
            };
            lease.release().map(|()| outcomes)
        };
        let outcomes = self.connections.within(QUICK, statement).await?;
        let stored = appends.iter().zip(outcomes.iter().flatten());
        let stored = stored.filter(|&(_, &outcome)| outcome == Appended::Durably);
        if let events @ 1.. = stored.map(|(append, _)| append.events()).sum() {
            self.metrics.record_commit(events, began);
        }
        Ok(outcomes)
    }
}

/// Whether the server refused a value (22), found a constraint broken (23), or met a damaged page
/// (XX). Nothing was stored then, so the appends can be sent again.
fn is_about_rows(error: &tokio_postgres::Error) -> bool {
    error.as_db_error().is_some_and(|refusal| {
        refusal.parsed_severity() == Some(Severity::Error)
            && ["22", "23", "XX"].iter().any(|class| refusal.code().code().starts_with(class))
    })
}
