//! The commands that wait for one pool's writer.

use parking_lot::Mutex;
use tokio::sync::oneshot;

use super::{Error, PoolHandle};
use crate::pool::{Command, Idempotency, Notice, Outcome};
use crate::store::PoolKey;

/// What a caller sends beside a command.
#[derive(Debug, Clone, Copy, Default)]
pub struct Options<'a> {
    pub key: Option<&'a [u8]>,
    pub notice: Notice,
}

/// A command for the pool that has a given id.
pub struct Submission {
    pub command: Command,
    pub key: Option<Idempotency>,
    pub notice: Notice,
    /// The pool in which the command's request was found, if it names one.
    pub only_in: Option<PoolKey>,
}

impl Submission {
    pub fn new(command: Command, options: Options<'_>, only_in: Option<&PoolHandle>) -> Self {
        let key = options.key.map(|key| Idempotency::new(key, &command));
        Self { command, key, notice: options.notice, only_in: only_in.map(|handle| handle.key) }
    }
}

pub struct Job {
    pub submission: Submission,
    pub reply: oneshot::Sender<Result<(PoolHandle, Outcome), Error>>,
}

impl Job {
    pub fn weight(&self) -> usize {
        self.submission.command.meaning().growth.max(1)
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
