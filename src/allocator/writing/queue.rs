//! The commands that wait for one pool's writer.

use parking_lot::Mutex;
use tokio::sync::oneshot;

use crate::allocator::memory::Basis;
use crate::allocator::{Error, PoolHandle};
use crate::pool::{Call, Command, Outcome, limits};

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

    pub fn calls(&self) -> usize {
        self.0.lock().jobs.len()
    }

    /// What waits, up to the weight of one full batch, since on SQLite all pools wait for a commit.
    /// If that is nothing, the writer must stop.
    pub fn take(&self) -> Vec<Job> {
        let mut queue = self.0.lock();
        queue.has_writer = !queue.jobs.is_empty();
        let (mut count, mut weight) = (0, 0);
        while let Some(job) = queue.jobs.get(count)
            && (count == 0 || weight + job.weight() <= limits::BATCH)
        {
            (count, weight) = (count + 1, weight + job.weight());
        }
        queue.weight -= weight;
        let rest = queue.jobs.split_off(count);
        std::mem::replace(&mut queue.jobs, rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matching::Window;
    use crate::pool::WantedWindow;

    #[test]
    fn a_round_takes_jobs_in_order_up_to_one_full_batch() {
        let queue = Queue::default();
        for length in [1, 2, limits::BATCH, limits::BATCH - 1, 1, 1] {
            let command =
                Command::Batch(vec![WantedWindow::from(Window::new(0, 0)).into(); length]);
            let job =
                Job { command, call: Call::default(), basis: None, reply: oneshot::channel().0 };
            queue.push(job, usize::MAX).unwrap();
        }
        let rounds = [(); 5].map(|()| queue.take().iter().map(Job::weight).collect::<Vec<_>>());
        assert_eq!(rounds, [&[1, 2][..], &[limits::BATCH], &[limits::BATCH - 1, 1], &[1], &[]]);
        assert_eq!(queue.0.lock().weight, 0);
    }
}
