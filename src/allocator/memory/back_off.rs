//! Fails calls at once for a moment after the database has failed. Otherwise each caller in line
//! behind a hung database would wait out a timeout of its own.

use std::time::{Duration, Instant};

use crate::allocator::Error;

const PAUSE: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct BackOff(Option<(Instant, String)>);

impl BackOff {
    pub fn note(&mut self, error: &Error) {
        if let Error::Unavailable(cause) = error {
            self.0 = Some((Instant::now(), cause.clone()));
        }
    }

    pub fn check(&self) -> Result<(), Error> {
        match &self.0 {
            Some((at, cause)) if at.elapsed() < PAUSE => Err(Error::Unavailable(cause.clone())),
            _ => Ok(()),
        }
    }
}
