//! Counts one key's calls in each minute.

use std::time::{Duration, Instant};

use parking_lot::Mutex;

const MINUTE: Duration = Duration::from_mins(1);

/// When the current minute began, which is at its first call, and how many calls it has had.
#[derive(Debug, Default)]
pub struct Rate(Mutex<Option<(Instant, u32)>>);

impl Rate {
    /// Counts a call, or says how long it is until there is room for one.
    pub fn admit(&self, most: u32, now: Instant) -> Result<(), Duration> {
        let mut minute = self.0.lock();
        minute.take_if(|(began, _)| now >= *began + MINUTE);
        let (began, calls) = minute.get_or_insert((now, 0));
        if *calls >= most {
            return Err((*began + MINUTE).saturating_duration_since(now));
        }
        *calls += 1;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_minute_says_when_the_next_begins() {
        let (rate, start) = (Rate::default(), Instant::now());
        let admit = |second| {
            rate.admit(2, start + Duration::from_secs(second)).map_err(|wait| wait.as_secs())
        };
        assert_eq!(
            [0, 10, 20, 59, 60, 61, 62].map(admit),
            [Ok(()), Ok(()), Err(40), Err(1), Ok(()), Ok(()), Err(58)]
        );
    }
}
