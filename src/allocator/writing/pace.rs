//! What a busy pool's writer does first after a commit: answer, or start the next one.

use std::time::Duration;

/// With fewer calls in a commit, the order makes no difference.
const BUSY_CALLS: usize = 8;
/// A commit that takes this long has spent most of it waiting for the disk or the network.
const SLOW_COMMIT: Duration = Duration::from_millis(1);
const MOST_TURNS: usize = 8;
/// The first turn only writes answers, so one that brings no call is not yet the end.
const MOST_QUIET_TURNS: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// Answer, and go on.
    Plain,
    /// Send the next commit first, so that the answers are written while it waits.
    Overlap,
    /// A quick commit costs processor time above all, so fewer and fuller ones serve more calls.
    /// Answer, and let the calls that are arriving join the queue, until it has this many.
    Gather(usize),
}

impl Pace {
    pub fn after(answered: usize, queued: usize, commit: Duration) -> Self {
        if answered < BUSY_CALLS {
            Self::Plain
        } else if commit >= SLOW_COMMIT {
            Self::Overlap
        } else {
            Self::Gather(answered + queued)
        }
    }

    /// Returns when the next commit should start. It gives other tasks a turn, and never sleeps.
    pub async fn answer(self, send: impl FnOnce() + Send + 'static, queued: impl Fn() -> usize) {
        match self {
            Self::Plain => send(),
            Self::Overlap => drop(tokio::spawn(async { send() })),
            Self::Gather(expected) => {
                send();
                gather(expected, queued).await;
            }
        }
    }
}

async fn gather(expected: usize, queued: impl Fn() -> usize) {
    let mut before = queued();
    let mut quiet_turns = 0;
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
    async fn only_a_busy_pool_with_slow_commits_answers_after_it_has_gone_on() {
        let quick = SLOW_COMMIT / 2;
        for (answered, commit, is_later) in [
            (1, quick, false),
            (1, SLOW_COMMIT, false),
            (64, quick, false),
            (64, SLOW_COMMIT, true),
        ] {
            let (reply, answer) = oneshot::channel();
            Pace::after(answered, 3, commit).answer(|| reply.send(()).unwrap(), || 3).await;
            assert_eq!(answer.is_empty(), is_later);
            answer.await.unwrap();
        }
    }
}
