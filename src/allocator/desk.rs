//! What the allocator keeps for one pool id: its queue, its state and its statistics.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use parking_lot::Mutex;
use tokio::sync::Mutex as AsyncMutex;

use super::Error;
use super::analysis::Study;
use super::cache::Cache;
use super::writer::Job;

pub struct Desk {
    pub id: String,
    /// The writer holds this from deciding until the commit, so nobody sees what is uncommitted.
    pub cache: Arc<AsyncMutex<Cache>>,
    pub study: Arc<AsyncMutex<Option<Study>>>,
    queue: Mutex<Queue>,
    idle_sweeps: AtomicU32,
    heap_bytes: Mutex<Option<usize>>,
}

#[derive(Default)]
struct Queue {
    jobs: Vec<Job>,
    weight: usize,
    has_writer: bool,
}

/// Whether the caller must start the pool's writer.
#[must_use]
pub enum Writer {
    Running,
    Needed,
}

impl Desk {
    pub fn new(id: &str) -> Self {
        Self {
            id: id.to_owned(),
            cache: Arc::default(),
            study: Arc::default(),
            queue: Mutex::default(),
            idle_sweeps: AtomicU32::new(0),
            heap_bytes: Mutex::new(Some(0)),
        }
    }

    /// An empty queue takes any job, so that no limit shuts out a valid batch for good.
    pub fn enqueue(&self, job: Job, limit: usize) -> Result<Writer, Error> {
        let mut queue = self.queue.lock();
        let weight = queue.weight + job.weight();
        if weight > limit && !queue.jobs.is_empty() {
            return Err(Error::Overloaded);
        }
        queue.weight = weight;
        queue.jobs.push(job);
        Ok(if std::mem::replace(&mut queue.has_writer, true) {
            Writer::Running
        } else {
            Writer::Needed
        })
    }

    /// Everything that waits. If that is nothing, the writer must stop.
    pub fn take_jobs(&self) -> Vec<Job> {
        let mut queue = self.queue.lock();
        queue.has_writer = !queue.jobs.is_empty();
        queue.weight = 0;
        std::mem::take(&mut queue.jobs)
    }

    /// Roughly what the pool takes in memory, as last seen; none if it holds no pool.
    pub fn heap_bytes(&self) -> Option<usize> {
        let mut last_seen = self.heap_bytes.lock();
        if let (Ok(cache), Ok(study)) = (self.cache.try_lock(), self.study.try_lock()) {
            let analysis = study.as_ref().map_or(0, |study| study.analysis.heap_bytes());
            *last_seen = cache.heap_bytes().map(|pool| pool + analysis);
        }
        *last_seen
    }

    pub fn touch(&self) {
        self.idle_sweeps.store(0, Ordering::Relaxed);
    }

    /// Counts one sweep, and returns how many came before it since the last use.
    pub fn age(&self) -> u32 {
        self.idle_sweeps.fetch_add(1, Ordering::Relaxed)
    }
}
