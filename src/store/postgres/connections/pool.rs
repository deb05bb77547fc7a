//! Lends sessions, and counts each until the server is known to be done with it.
//!
//! A backend that waits for a standby or a lock does not notice that its client has left. A pool
//! that forgot a connection on closing it, as the usual ones do, would fill the server with those.

use std::collections::VecDeque;
use std::future::pending;
use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join;
use parking_lot::Mutex;
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};
use tokio::time::{sleep, timeout};
use tokio_util::task::AbortOnDropHandle;

use super::hosts::Hosts;
use super::session::Session;
use crate::store::Error;

/// The most backends that one replica has.
pub const CONNECTIONS: usize = 16;
/// One is kept back, for asking the server what became of the others.
const SEATS: usize = CONNECTIONS - 1;
/// Commits can all hang at once, and reads must go on.
const COMMIT_SEATS: usize = SEATS - 3;
/// How long an attempt to connect may outlast its caller's interest, counted from its start.
const CONNECTING: Duration = Duration::from_secs(3);

/// What a connection is borrowed for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Read,
    /// A read that comes every second, and so can keep a firewall from forgetting any session.
    Poll,
    /// Its commit may have to wait for a synchronous standby.
    Commit,
}

/// The right to one backend. Idle sessions have none, and none is opened while one is idle.
struct Reservation {
    _any: OwnedSemaphorePermit,
    _commit: Option<OwnedSemaphorePermit>,
}

/// A session that nobody waits for. Dropping this closes it and frees its seat.
struct Abandoned {
    tag: String,
    closing: AbortOnDropHandle<()>,
}

pub struct ConnectionPool {
    pub hosts: Hosts,
    seats: Arc<Semaphore>,
    commit_seats: Arc<Semaphore>,
    /// In the order of their last use.
    idle: Mutex<VecDeque<Session>>,
    abandoned: Mutex<Vec<Abandoned>>,
    /// Why abandoned seats cannot be freed just now, which makes waiting for one pointless.
    outage: Mutex<Option<Error>>,
    runtime: Handle,
}

impl ConnectionPool {
    pub fn new(hosts: Hosts) -> Self {
        Self {
            hosts,
            seats: Arc::new(Semaphore::new(SEATS)),
            commit_seats: Arc::new(Semaphore::new(COMMIT_SEATS)),
            idle: Mutex::default(),
            abandoned: Mutex::default(),
            outage: Mutex::default(),
            runtime: Handle::current(),
        }
    }

    pub async fn lease(self: &Arc<Self>, purpose: Purpose) -> Result<Lease, Error> {
        let commit = match purpose {
            Purpose::Read | Purpose::Poll => None,
            Purpose::Commit => Some(self.wait_for(&self.commit_seats).await?),
        };
        let seat = Reservation { _any: self.wait_for(&self.seats).await?, _commit: commit };
        // The backend that worked last has its plans made and its caches warm.
        let next = if purpose == Purpose::Poll { VecDeque::pop_front } else { VecDeque::pop_back };
        match self.take_idle(next) {
            Some(session) => Ok(self.lend(session, seat)),
            None => self.connect(seat).await,
        }
    }

    /// Neither waits nor connects.
    pub fn lease_idle(self: &Arc<Self>) -> Option<Lease> {
        let seat =
            Reservation { _any: Arc::clone(&self.seats).try_acquire_owned().ok()?, _commit: None };
        Some(self.lend(self.take_idle(VecDeque::pop_front)?, seat))
    }

    pub async fn within<T>(
        self: &Arc<Self>,
        patience: Duration,
        work: impl Future<Output = Result<T, Error>>,
    ) -> Result<T, Error> {
        timeout(patience, work).await.unwrap_or_else(|_| {
            // After a failover the idle connections lead nowhere too.
            self.abandon_idle();
            Err(Error::Unavailable(format!("no answer from PostgreSQL within {patience:?}")))
        })
    }

    /// The tags of the sessions that were abandoned and have not answered since.
    pub fn abandoned(&self) -> Vec<String> {
        let abandoned = self.abandoned.lock();
        let silent = abandoned.iter().filter(|one| !one.closing.is_finished());
        silent.map(|one| one.tag.clone()).collect()
    }

    /// Frees the seats of the abandoned sessions that are `done`, or notes why nobody can tell.
    pub fn settle(&self, done: Result<Vec<String>, Error>) {
        if let Ok(done) = &done {
            self.abandoned.lock().retain(|one| !done.contains(&one.tag));
        }
        *self.outage.lock() = done.err();
    }

    async fn wait_for(&self, seats: &Arc<Semaphore>) -> Result<OwnedSemaphorePermit, Error> {
        if seats.available_permits() == 0
            && let Some(error) = self.outage.lock().clone()
        {
            return Err(error);
        }
        let permit = Arc::clone(seats).acquire_owned().await;
        permit.map_err(|error| Error::Unavailable(error.to_string()))
    }

    fn take_idle(&self, next: fn(&mut VecDeque<Session>) -> Option<Session>) -> Option<Session> {
        let mut idle = self.idle.lock();
        std::iter::from_fn(|| next(&mut idle)).find(|session| !session.is_closed())
    }

    /// In a task of its own, so that a caller who leaves does not leave a backend uncounted.
    async fn connect(self: &Arc<Self>, seat: Reservation) -> Result<Lease, Error> {
        let (pool, (mut caller, answer)) = (Arc::clone(self), oneshot::channel());
        self.runtime.spawn(async move {
            let session = tokio::select! {
                session = pool.hosts.connect() => session,
                _ = join(caller.closed(), sleep(CONNECTING)) => return,
            };
            if let Err(Ok(unwanted)) = caller.send(session.map(|session| pool.lend(session, seat)))
            {
                drop(unwanted.release());
            }
        });
        answer.await.map_err(|error| Error::Unavailable(error.to_string()))?
    }

    fn lend(self: &Arc<Self>, session: Session, seat: Reservation) -> Lease {
        Lease { held: Some((session, seat)), pool: Arc::clone(self) }
    }

    fn abandon_idle(self: &Arc<Self>) {
        std::iter::from_fn(|| self.lease_idle()).take(SEATS).for_each(drop);
    }

    fn abandon(&self, session: Session, seat: Reservation) {
        let tag = session.tag.clone();
        let closing = AbortOnDropHandle::new(self.runtime.spawn(async move {
            // Answers come in order, so after this one the backend has nothing left to wait for.
            // A broken connection proves nothing: its backend may be waiting still.
            if session.script("").await.is_err() {
                pending::<()>().await;
            }
            drop((session, seat));
        }));
        let mut abandoned = self.abandoned.lock();
        abandoned.retain(|one| !one.closing.is_finished());
        abandoned.push(Abandoned { tag, closing });
    }
}

/// A borrowed connection. It is abandoned unless released, because after an error or a dropped
/// future nobody knows what it is in the middle of.
pub struct Lease {
    held: Option<(Session, Reservation)>,
    pool: Arc<ConnectionPool>,
}

impl Lease {
    /// Gives the connection back. Only if this succeeds did its commits take effect as promised.
    pub fn release(mut self) -> Result<(), Error> {
        // A server that has turned read-only would fail one call for each idle session.
        self.session().check().inspect_err(|_| self.pool.abandon_idle())?;
        if let Some((session, _seat)) = self.held.take() {
            self.pool.idle.lock().push_back(session);
        }
        Ok(())
    }

    /// Gives the connection back if a whole transaction gave this `result`.
    pub fn release_with<T>(self, result: Result<T, tokio_postgres::Error>) -> Result<T, Error> {
        let value = result?;
        self.release().map(|()| value)
    }

    pub async fn commit(self) -> Result<(), Error> {
        let ended = self.script("COMMIT").await;
        self.release_with(ended)
    }

    #[expect(clippy::expect_used, reason = "only the end of a lease takes its session out")]
    fn session(&self) -> &Session {
        &self.held.as_ref().expect("a lease holds its session").0
    }
}

impl Deref for Lease {
    type Target = Session;

    fn deref(&self) -> &Session {
        self.session()
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some((session, seat)) = self.held.take() {
            self.pool.abandon(session, seat);
        }
    }
}
