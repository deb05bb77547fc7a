//! Lets calls about different pools share one statement, which costs far more than its rows do.
//! A batch is what gathered while the one before ran.

use tokio::sync::{mpsc, oneshot};
use tokio_util::task::AbortOnDropHandle;

use crate::store::Error;

/// The most calls in a batch, and in the queue. Further callers wait to join it.
const MOST: usize = 256;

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
            while queue.recv_many(&mut batch, MOST).await > 0 {
                let (inputs, replies): (Vec<_>, Vec<_>) =
                    batch.drain(..).filter(|(_, reply)| !reply.is_closed()).unzip();
                if !inputs.is_empty() {
                    let results = run(inputs).await;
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
}
