//! The commands that wait for one pool's writer.

use parking_lot::Mutex;
use tokio::sync::oneshot;

use crate::allocator::memory::Basis;
use crate::allocator::{Error, PoolHandle};
use crate::pool::{Call, Command, Outcome};

pub struct Job {
    pub command: Command,
    pub call: Call,
    /// What the command was read from, if it names anything in the pool.
    pub basis: Option<Basis>,
    pub reply: oneshot::Sender<Result<(PoolHandle, Outcome), Error>>,
}

impl Job {
    pub fn weight(&self) -> usize {
        self.command.growth().max(1)
    }
}

#[derive(Default)]
pub struct Queue(Mutex<Backlog>);

#[derive(Default)]
struct Backlog {
    jobs: Vec<Job>,
    weight: usize,
    has_writer: bool,
}

impl Queue {
    /// Whether the caller must start the pool's writer.
    /// An empty queue takes any job, so that no limit shuts out a valid batch for good.
    pub fn push(&self, job: Job, limit: usize) -> Result<bool, Error> {
        let mut queue = self.0.lock();
        let weight = queue.weight + job.weight();
        if weight > limit && !queue.jobs.is_empty() {
            return Err(Error::Overloaded);
        }
        queue.weight = weight;
        queue.jobs.push(job);
        Ok(!std::mem::replace(&mut queue.has_writer, true))
    }

    /// Everything that waits. If that is nothing, the writer must stop.
    pub fn take_all(&self) -> Vec<Job> {
        let mut queue = self.0.lock();
        queue.has_writer = !queue.jobs.is_empty();
        queue.weight = 0;
        std::mem::take(&mut queue.jobs)
    }
}
