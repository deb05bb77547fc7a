//! Lets calls about different pools share one statement, which costs far more than its rows do.
//! A batch is what gathered while the one before ran. Under load, it briefly waits for more.

use std::time::Duration;

use tokio::sync::{mpsc, oneshot};
use tokio::time::timeout;
use tokio_util::task::AbortOnDropHandle;

use crate::store::Error;

/// The most calls in a batch, and in the queue. Further callers wait to join it.
const MOST: usize = 256;
/// How long a batch may wait for its share of the callers. Timers add up to a millisecond.
const LINGER: Duration = Duration::from_micros(500);
/// Waiting for fewer calls than this saves too little.
const LEAST_AWAITED: usize = 4;

type Reply<R> = oneshot::Sender<Result<R, Error>>;

pub struct Batcher<T, R> {
    calls: mpsc::Sender<(T, Reply<R>)>,
    _task: AbortOnDropHandle<()>,
}

impl<T: Send + 'static, R: Send + 'static> Batcher<T, R> {
    /// `run` gives one result for each input, in order. One batch runs at a time: with two, each
    /// is smaller, and the server spends more on statements than it gains.
    pub fn new<F>(run: impl Fn(Vec<T>) -> F + Send + 'static) -> Self
    where
        F: Future<Output = Vec<Result<R, Error>>> + Send,
    {
        let (calls, mut queue) = mpsc::channel::<(T, Reply<R>)>(MOST);
        let serve = async move {
            let mut batch = Vec::new();
            let mut callers = Callers::default();
            while queue.recv_many(&mut batch, MOST).await > 0 {
                if timeout(LINGER, fill(&mut batch, &mut queue, callers.awaited())).await.is_err() {
                    callers = Callers::awaiting(batch.len());
                }
                let (inputs, replies): (Vec<_>, Vec<_>) =
                    batch.drain(..).filter(|(_, reply)| !reply.is_closed()).unzip();
                if !inputs.is_empty() {
                    let results = run(inputs).await;
                    callers.note(replies.len() + queue.len());
                    for (reply, result) in replies.into_iter().zip(results) {
                        drop(reply.send(result));
                    }
                }
            }
        };
        Self { calls, _task: AbortOnDropHandle::new(tokio::spawn(serve)) }
    }

    /// Its batch starts after this is called, so a read sees all that was committed before.
    pub async fn call(&self, input: T) -> Result<R, Error> {
        let stopped = || Error::Unavailable("the store has stopped".into());
        let (reply, result) = oneshot::channel();
        self.calls.send((input, reply)).await.map_err(|_| stopped())?;
        result.await.map_err(|_| stopped())?
    }
}

/// A moving average of how many calls are under way at once.
#[derive(Default)]
struct Callers(f32);

impl Callers {
    /// For when the others have left, so that only one batch waits for them.
    fn awaiting(count: usize) -> Self {
        Self(2.0 * count as f32)
    }

    fn note(&mut self, count: usize) {
        self.0 += (count as f32 - self.0) / 8.0;
    }

    /// Half of them, so that one half is answered while the other's statement runs. Without this,
    /// the first to return from a large batch starts a statement alone.
    #[expect(clippy::cast_sign_loss, reason = "an average of counts")]
    fn awaited(&self) -> usize {
        Some(self.0 as usize / 2).filter(|&half| half >= LEAST_AWAITED).unwrap_or(0)
    }
}

async fn fill<T>(batch: &mut Vec<T>, queue: &mut mpsc::Receiver<T>, count: usize) {
    while batch.len() < count.min(MOST) && queue.recv_many(batch, MOST - batch.len()).await > 0 {}
}

/// The result for each of `count` calls that succeed or fail together.
pub fn for_each<R: Clone>(count: usize, results: Result<Vec<R>, Error>) -> Vec<Result<R, Error>> {
    match results {
        Ok(results) => results.into_iter().map(Ok).collect(),
        Err(error) => vec![Err(error); count],
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use futures_util::FutureExt;
    use futures_util::future::join_all;
    use parking_lot::Mutex;
    use tokio::time::Instant;

    use super::*;

    type Batches = Arc<Mutex<Vec<Vec<usize>>>>;

    fn doubler() -> (Batcher<usize, usize>, Batches) {
        let batches = Batches::default();
        let seen = Arc::clone(&batches);
        let doubler = Batcher::new(move |inputs: Vec<usize>| {
            seen.lock().push(inputs.clone());
            async move { inputs.iter().map(|input| Ok(input * 2)).collect() }
        });
        (doubler, batches)
    }

    #[tokio::test]
    async fn calls_that_wait_together_share_a_batch_unless_their_caller_has_left() {
        let (doubler, batches) = doubler();
        assert!(doubler.call(99).now_or_never().is_none());
        let results = join_all((0..3).map(|input| doubler.call(input))).await;
        assert_eq!(results.into_iter().map(Result::unwrap).collect::<Vec<_>>(), [0, 2, 4]);
        assert_eq!(*batches.lock(), [[0, 1, 2]]);
    }

    /// The clock moves only when every task waits, so it tells whether a call lingered.
    #[tokio::test(start_paused = true)]
    async fn a_batch_waits_for_half_the_usual_callers_and_only_once_for_those_who_have_left() {
        let (doubler, batches) = doubler();
        let lingers = async |calls| {
            let began = Instant::now();
            join_all((0..calls).map(|input| doubler.call(input))).await;
            began.elapsed() >= LINGER
        };
        assert!(!lingers(1).await);
        for _ in 0..50 {
            join_all((0..21).map(|input| doubler.call(input))).await;
        }

        batches.lock().clear();
        let one_by_one = (0..10).map(async |input| {
            for _ in 0..2 * input {
                tokio::task::yield_now().await;
            }
            doubler.call(input).await.unwrap();
        });
        join_all(one_by_one).await;
        assert_eq!(*batches.lock(), [[0, 1, 2, 3, 4, 5, 6, 7, 8, 9]]);
        assert_eq!(
            [lingers(6).await, lingers(6).await, lingers(1).await, lingers(1).await],
            [true, false, true, false]
        );
    }
}
