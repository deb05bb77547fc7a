//! Counts keys' calls in each minute.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use uuid::Uuid;

const MINUTE: Duration = Duration::from_mins(1);

/// It begins at its first call.
struct Minute {
    end: Instant,
    calls: u32,
}

#[derive(Default)]
pub struct Rates(Mutex<HashMap<Uuid, Minute>>);

impl Rates {
    /// Counts a call against each of these keys, or says how long it is until all have room for one.
    pub fn admit(
        &self,
        limits: impl Iterator<Item = (Uuid, u32)> + Clone,
        now: Instant,
    ) -> Result<(), Duration> {
        let mut minutes = self.0.lock();
        let full = limits.clone().filter_map(|(id, most)| {
            minutes.get(&id).filter(|minute| now < minute.end && minute.calls >= most)
        });
        if let Some(end) = full.map(|minute| minute.end).max() {
            return Err(end - now);
        }
        for (id, _) in limits {
            let minute = minutes.entry(id).or_insert(Minute { end: now, calls: 0 });
            if minute.end <= now {
                *minute = Minute { end: now + MINUTE, calls: 0 };
            }
            minute.calls += 1;
        }
        Ok(())
    }

    pub fn forget_past(&self, now: Instant) {
        self.0.lock().retain(|_, minute| now < minute.end);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_minute_says_when_the_next_begins() {
        let (rates, start) = (Rates::default(), Instant::now());
        let admit = |second| {
            let limits = [(Uuid::nil(), 2), (Uuid::max(), 3)].into_iter();
            rates.admit(limits, start + Duration::from_secs(second)).map_err(|wait| wait.as_secs())
        };
        assert_eq!(
            [0, 10, 20, 59, 60, 61, 62].map(admit),
            [Ok(()), Ok(()), Err(40), Err(1), Ok(()), Ok(()), Err(58)]
        );
    }
}
