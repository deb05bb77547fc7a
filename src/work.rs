//! Keeps long work from holding up the threads that serve calls.
//!
//! Whatever can take long reports its steps to [`spend`], and need not know where it runs. In a
//! [`metered`] task, that hands the thread's other tasks on once the task has had its time. In a
//! [`job`], it ends the job once nobody waits for it. Anywhere else it does nothing. Work that has
//! a thread to itself also lets other threads onto its core.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::panic::resume_unwind;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock, Weak};
use std::time::{Duration, Instant};

use tokio::runtime::{Handle, RuntimeFlavor};
use tokio::task::{JoinError, block_in_place, spawn_blocking};

/// A step is about 10 ns of work. After this many, the clock is read.
const STEPS_A_LOOK: usize = 10_000;
/// How long a task may keep a serving thread at a time.
const TURN: Duration = Duration::from_millis(1);
const STEPS_A_TURN: usize = 100_000;
/// How long another thread is given to take over.
const HANDOVER: Duration = Duration::from_micros(200);

/// How many more tasks may keep their thread. Pools get half of the runtime's spare threads, since
/// the one that takes over must be among them.
static FOR_POOLS: AtomicUsize = AtomicUsize::new(256);
/// Each takes megabytes that no budget counts. Few keep one for long: a scan for each pool, and
/// the large answers whose turn it is.
static FOR_CONNECTIONS: AtomicUsize = AtomicUsize::new(8);

#[derive(Clone, Copy)]
struct Turn {
    /// When the clock was first read.
    began: Option<Instant>,
    handovers: u32,
    threads_left: &'static AtomicUsize,
}

thread_local! {
    static STEPS_LEFT: Cell<usize> = const { Cell::new(STEPS_A_LOOK) };
    static CURRENT: Cell<Option<Turn>> = const { Cell::new(None) };
    static CALLER: RefCell<Option<Weak<()>>> = const { RefCell::new(None) };
}

/// For work that is about to be done. A loop can report each round, or all of them beforehand.
#[inline]
pub fn spend(steps: usize) {
    match STEPS_LEFT.get().checked_sub(steps) {
        Some(left) => STEPS_LEFT.set(left),
        None => look(steps),
    }
}

#[cold]
fn look(steps: usize) {
    STEPS_LEFT.set(STEPS_A_LOOK);
    let callers = CALLER.with_borrow(|caller| caller.as_ref().map(Weak::strong_count));
    if callers == Some(0) {
        // This is no panic: it calls no hook, and `job` has nobody left to tell.
        resume_unwind(Box::new(()));
    }
    if callers.is_some() || CURRENT.get().is_some_and(|turn| turn.handovers > 0) {
        // The kernel can leave a thread that wakes here waiting for milliseconds, and one call
        // wakes several.
        std::thread::yield_now();
    }
    let Some(mut turn) = CURRENT.get() else { return };
    let spent = turn.began.get_or_insert_with(Instant::now).elapsed();
    // A handover cannot be confirmed, so it is repeated each time that the work has doubled.
    let is_due = spent > TURN.saturating_mul(1 << turn.handovers.min(20))
        || steps > STEPS_A_TURN && turn.handovers == 0;
    let may = || {
        turn.handovers > 0
            || turn.threads_left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_ok()
    };
    if is_due && Handle::current().runtime_flavor() == RuntimeFlavor::MultiThread && may() {
        turn.handovers += 1;
        // If another thread has taken the tasks by the end of this, the runtime leaves them there.
        block_in_place(|| std::thread::sleep(HANDOVER));
    }
    CURRENT.set(Some(turn));
}

/// For every task that works on a pool.
pub fn metered<T>(task: impl Future<Output = T>) -> impl Future<Output = T> {
    metered_among(&FOR_POOLS, task)
}

pub fn metered_connection<T>(task: impl Future<Output = T>) -> impl Future<Output = T> {
    metered_among(&FOR_CONNECTIONS, task)
}

fn metered_among<T>(
    threads_left: &'static AtomicUsize,
    task: impl Future<Output = T>,
) -> impl Future<Output = T> {
    struct EndOfTurn;
    impl Drop for EndOfTurn {
        fn drop(&mut self) {
            if let Some(turn) = CURRENT.take().filter(|turn| turn.handovers > 0) {
                turn.threads_left.fetch_add(1, Relaxed);
            }
        }
    }
    // Boxed at once, since spawning copies a task several times.
    let mut task = Box::pin(task);
    poll_fn(move |context| {
        CURRENT.set(Some(Turn { began: None, handovers: 0, threads_left }));
        let _end = EndOfTurn;
        task.as_mut().poll(context)
    })
}

/// Runs `work` on another thread, and stops it if this future is dropped. It must change nothing
/// that others use.
pub async fn job<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, JoinError> {
    struct EndOfJob;
    impl Drop for EndOfJob {
        fn drop(&mut self) {
            CALLER.set(None);
        }
    }
    let presence = Arc::new(());
    let caller = Arc::downgrade(&presence);
    spawn_blocking(move || {
        CALLER.set(Some(caller));
        let _end = EndOfJob;
        work()
    })
    .await
}

/// As `OnceLock::get_or_init`, for a value that takes `steps` to make. It makes its own rather
/// than wait for another thread's, since waiting would keep a serving thread too.
#[inline]
pub fn once<T>(cell: &OnceLock<T>, steps: usize, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| make_once(cell, steps, make))
}

#[cold]
fn make_once<T>(cell: &OnceLock<T>, steps: usize, make: impl FnOnce() -> T) -> &T {
    spend(steps);
    let value = make();
    cell.get_or_init(|| value)
}

/// Whether `work` reports enough steps to be looked at. It is stopped there.
#[cfg(test)]
pub fn is_reported<T>(work: impl FnOnce() -> T) -> bool {
    STEPS_LEFT.set(STEPS_A_LOOK);
    CALLER.set(Some(Weak::new()));
    let ended = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    CALLER.set(None);
    ended.is_err_and(|cause| cause.is::<()>())
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use tokio::sync::oneshot;

    use super::*;

    /// Whether `is_done` came true within some seconds of work.
    fn work_until(is_done: impl Fn() -> bool) -> bool {
        let began = Instant::now();
        while !is_done() && began.elapsed() < Duration::from_secs(20) {
            spend(1);
        }
        is_done()
    }

    #[tokio::test(flavor = "multi_thread", worker_threads = 1)]
    async fn other_tasks_run_while_several_work_on_without_an_await() {
        let started = Arc::new(AtomicUsize::new(0));
        let tasks = [(); 3].map(|()| {
            let started = Arc::clone(&started);
            tokio::spawn(metered(async move {
                started.fetch_add(1, Relaxed);
                work_until(|| started.load(Relaxed) == 3)
            }))
        });
        for task in tasks {
            assert!(task.await.unwrap());
        }
    }

    #[tokio::test]
    async fn a_job_stops_once_its_caller_has_left() {
        let ((announce, under_way), (held, released)) =
            (oneshot::channel(), oneshot::channel::<()>());
        let ran_on = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&ran_on);
        let work = job(move || {
            let _held = held;
            announce.send(()).unwrap();
            flag.store(!work_until(|| false), Relaxed);
        });
        tokio::select! {
            _ = work => panic!(),
            _ = under_way => {}
        }
        released.await.unwrap_err();
        assert!(!ran_on.load(Relaxed));
    }
}
