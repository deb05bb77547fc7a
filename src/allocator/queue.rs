//! The commands that wait for one pool's writer.

use parking_lot::Mutex;
use tokio::sync::oneshot;

use super::loaded::Basis;
use super::{Error, PoolHandle};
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
        self.command.meaning().growth.max(1)
    }
}

#[derive(Default)]
pub struct Queue(Mutex<Waiting>);

#[derive(Default)]
struct Waiting {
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

impl Queue {
    /// An empty queue takes any job, so that no limit shuts out a valid batch for good.
    pub fn push(&self, job: Job, limit: usize) -> Result<Writer, Error> {
        let mut queue = self.0.lock();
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

    pub fn len(&self) -> usize {
        self.0.lock().jobs.len()
    }

    /// Everything that waits. If that is nothing, the writer must stop.
    pub fn take_all(&self) -> Vec<Job> {
        let mut queue = self.0.lock();
        queue.has_writer = !queue.jobs.is_empty();
        queue.weight = 0;
        std::mem::take(&mut queue.jobs)
    }
}
