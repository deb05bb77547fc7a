//! The connections that read, and the thread on which a query runs.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rusqlite::Connection;
use tokio::sync::Semaphore;

use crate::store::Error;

/// A brief query that takes longer than this has waited for the disk.
const BRIEF: Duration = Duration::from_millis(1);
/// The next ones then run on other threads, for this many times as long as it took.
const COLD_FACTOR: u32 = 4;

pub struct Readers {
    idle: Arc<Mutex<Vec<Connection>>>,
    permits: Arc<Semaphore>,
    cold_until: Mutex<Instant>,
}

impl Readers {
    pub fn new(connections: Vec<Connection>) -> Self {
        Self {
            permits: Arc::new(Semaphore::new(connections.len())),
            idle: Arc::new(Mutex::new(connections)),
            cold_until: Mutex::new(Instant::now()),
        }
    }

    pub async fn on_a_thread<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T, Error> {
        let permit = Arc::clone(&self.permits).acquire_owned().await.map_err(|_| lost())?;
        let idle = Arc::clone(&self.idle);
        tokio::task::spawn_blocking(move || (run(&idle, query), permit).0).await?
    }

    /// For a query that touches a few pages. While those come from memory, it runs on the
    /// caller's thread, since handing it to another costs more than the query does.
    pub async fn briefly<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T, Error> {
        if Instant::now() < *self.cold_until.lock() {
            return self.on_a_thread(query).await;
        }
        let _permit = self.permits.acquire().await.map_err(|_| lost())?;
        let began = Instant::now();
        let result = run(&self.idle, query);
        let took = began.elapsed();
        if took > BRIEF {
            *self.cold_until.lock() = Instant::now() + COLD_FACTOR * took;
        }
        result
    }
}

fn run<T>(
    idle: &Mutex<Vec<Connection>>,
    query: impl FnOnce(&Connection) -> rusqlite::Result<T>,
) -> Result<T, Error> {
    let connection = idle.lock().pop().ok_or_else(lost)?;
    let result = query(&connection);
    idle.lock().push(connection);
    Ok(result?)
}

fn lost() -> Error {
    Error::Unavailable("no connection for reading is left".into())
}
