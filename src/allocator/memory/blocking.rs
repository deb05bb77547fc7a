//! Keeps long work from holding up the threads that serve calls.

use tokio::runtime::{self, RuntimeFlavor};

/// Runs `work` here. If it `may_be_slow`, as a block over millions of places is, this thread's
/// other tasks move elsewhere first.
pub fn run_blocking_if<T>(may_be_slow: bool, work: impl FnOnce() -> T) -> T {
    if may_be_slow && runtime::Handle::current().runtime_flavor() == RuntimeFlavor::MultiThread {
        tokio::task::block_in_place(work)
    } else {
        work()
    }
}
