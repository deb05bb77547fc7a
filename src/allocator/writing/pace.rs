//! When a pool's writer starts its next commit: before a round's answers go out, or after.

use std::time::Duration;

/// With fewer calls in a round, the order makes no difference.
const BUSY_CALLS: usize = 8;
/// A round that takes this long has spent most of it waiting for the disk or the network.
const SLOW_ROUND: Duration = Duration::from_millis(1);
const MOST_TURNS: usize = 8;
/// The first turn only writes answers, so one that brings no call is not yet the end.
const MOST_QUIET_TURNS: usize = 2;

/// Has a round's answers sent, and returns when the next round should start. It never sleeps.
pub async fn answer(
    calls: usize,
    took: Duration,
    send: impl FnOnce() + Send + 'static,
    queued: impl Fn() -> usize,
) {
    if calls < BUSY_CALLS {
        send();
    } else if took >= SLOW_ROUND {
        // They are written while the next commit waits.
        tokio::spawn(async { send() });
    } else {
        // A quick commit costs processor time above all, so fewer and fuller ones serve more calls.
        let expected = calls + queued();
        send();
        gather(expected, queued).await;
    }
}

/// Lets the calls that are arriving join the queue.
async fn gather(expected: usize, queued: impl Fn() -> usize) {
    let (mut before, mut quiet_turns) = (queued(), 0);
    for _ in 0..MOST_TURNS {
        tokio::task::yield_now().await;
        let now = queued();
        quiet_turns = if now > before { 0 } else { quiet_turns + 1 };
        if now >= expected || quiet_turns == MOST_QUIET_TURNS {
            return;
        }
        before = now;
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use tokio::sync::oneshot;

    use super::*;

    /// How many turns a gathering takes if each brings this many calls.
    async fn turns(expected: usize, arrivals: &[usize]) -> usize {
        let looks = Cell::new(0);
        gather(expected, || arrivals.iter().take(looks.replace(looks.get() + 1)).sum()).await;
        looks.get() - 1
    }

    #[tokio::test]
    async fn gathering_ends_when_all_are_back_or_nobody_comes_or_it_has_gone_on_too_long() {
        assert_eq!(turns(64, &[0, 40, 24, 5]).await, 3);
        assert_eq!(turns(64, &[]).await, MOST_QUIET_TURNS);
        assert_eq!(turns(64, &[0, 1, 0, 1]).await, 4 + MOST_QUIET_TURNS);
        assert_eq!(turns(64, &[1; 64]).await, MOST_TURNS);
    }

    #[tokio::test]
    async fn only_a_busy_pool_with_slow_rounds_answers_after_it_has_gone_on() {
        let quick = SLOW_ROUND / 2;
        for (calls, took) in [(1, quick), (1, SLOW_ROUND), (64, quick), (64, SLOW_ROUND)] {
            let (reply, answered) = oneshot::channel();
            answer(calls, took, || reply.send(()).unwrap(), || 3).await;
            assert_eq!(answered.is_empty(), (calls, took) == (64, SLOW_ROUND));
            answered.await.unwrap();
        }
    }
}
