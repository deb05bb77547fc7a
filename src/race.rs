//! Finds one that answers among several hosts or addresses.

use std::fmt::Display;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use tokio::time::sleep;

/// Every candidate is tried within this time, which leaves a call the rest of its own.
const ALL_TRIED: Duration = Duration::from_secs(2);

/// Starts each attempt when an earlier one fails or has had its share of the time. The earlier
/// ones carry on, so that a server which is merely slow is still reached.
pub async fn first_to_succeed<T, E: Display>(
    attempts: Vec<impl Future<Output = Result<T, E>>>,
) -> Result<T, String> {
    let share = ALL_TRIED / attempts.len().max(1) as u32;
    let mut waiting = attempts.into_iter();
    let mut running = FuturesUnordered::new();
    let mut failures = Vec::new();
    loop {
        running.extend(waiting.next());
        tokio::select! {
            ended = running.next() => match ended {
                Some(Ok(found)) => return Ok(found),
                Some(Err(error)) => failures.push(error.to_string()),
                None => break,
            },
            () = sleep(share), if waiting.len() > 0 => {}
        }
    }
    failures.dedup();
    Err(failures.join("; "))
}
