//! Answers with many items. No budget counts one until it is whole, so only a few large ones are
//! written at a time. The others wait without a thread, and without what they had written.

use std::io::{self, Write};

use axum::http::StatusCode;
use serde::Serialize;
use tokio::sync::{Semaphore, SemaphorePermit};

use super::{ITEM_BYTES, Problem, Reply, json_document};
use crate::pool::LocalTime;
use crate::work;

/// An answer that grows past this needs a turn. A thousand requests do not.
const LARGE: usize = 1 << 20;
/// Work is reported each time that about this much has been written.
const STRETCH: usize = 32 << 10;
const LONGEST_TIME: usize = r#""-009999-12-31T23:59:59.999999999+00:00""#.len();
static TURNS: Semaphore = Semaphore::const_new(2);

/// For a body that is mostly this many items. It may be asked for twice.
pub async fn long<T: Serialize>(
    status: StatusCode,
    items: usize,
    body: impl Fn() -> T + Send,
) -> Reply {
    written(status, items, move |json| json.value(&body())).await
}

/// The same, for a body that writes its own JSON.
pub async fn written(
    status: StatusCode,
    items: usize,
    write: impl Fn(&mut Buffer) -> io::Result<()> + Send,
) -> Reply {
    let mut turn = None;
    loop {
        work::spend(100 * items);
        let bytes = Vec::with_capacity(LARGE.min(ITEM_BYTES * items));
        let mut buffer = Buffer { stop: bytes.capacity().min(STRETCH), bytes, turn };
        match write(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => drop(buffer),
            Err(error) => return Err(Problem::internal(error)),
            Ok(()) => return Ok(json_document(status, buffer.bytes)),
        }
        turn = Some(TURNS.acquire().await.map_err(Problem::internal)?);
    }
}

pub struct Buffer {
    bytes: Vec<u8>,
    /// Where this stretch ends, which is within the capacity.
    stop: usize,
    turn: Option<SemaphorePermit<'static>>,
}

impl Buffer {
    pub fn value(&mut self, value: &(impl Serialize + ?Sized)) -> io::Result<()> {
        Ok(serde_json::to_writer(self, value)?)
    }

    /// As `value`, without looking for characters to escape.
    pub fn time(&mut self, time: LocalTime) -> io::Result<()> {
        // It goes straight into the bytes, which must not grow without a turn.
        self.make_room(LONGEST_TIME)?;
        self.write_all(b"\"")?;
        time.append_to(&mut self.bytes);
        self.write_all(b"\"")
    }

    #[inline]
    fn make_room(&mut self, more: usize) -> io::Result<()> {
        let needed = self.bytes.len() + more;
        if needed > self.stop { self.next_stretch(needed) } else { Ok(()) }
    }

    #[cold]
    fn next_stretch(&mut self, needed: usize) -> io::Result<()> {
        work::spend(STRETCH / 4);
        if needed > self.bytes.capacity() {
            self.grow(needed)?;
        }
        self.stop = self.bytes.capacity().min(needed + STRETCH);
        Ok(())
    }

    fn grow(&mut self, needed: usize) -> io::Result<()> {
        if needed <= LARGE {
            // No further, so that the byte that passes it comes here again.
            self.bytes.reserve_exact((2 * needed).min(LARGE) - self.bytes.len());
        } else {
            if self.turn.is_none() {
                self.turn = Some(TURNS.try_acquire().or(Err(io::ErrorKind::WouldBlock))?);
            }
            self.bytes.reserve(needed - self.bytes.len());
        }
        Ok(())
    }
}

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.make_room(bytes.len())?;
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::pin::pin;

    use axum::body::to_bytes;
    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn an_answer_reports_its_work_also_where_it_need_not_grow() {
        let write = |pieces| {
            let bytes = Vec::with_capacity(LARGE);
            let mut buffer = Buffer { bytes, stop: STRETCH, turn: None };
            (0..pieces).try_for_each(|_| buffer.write_all(&[0; 100])).unwrap();
        };
        assert!(!work::is_reported(|| write(100)));
        assert!(work::is_reported(|| write(1000)));
    }

    #[tokio::test]
    async fn only_a_large_answer_waits_for_a_turn_and_it_then_comes_whole() {
        let answer = |length| long(StatusCode::OK, 1, move || vec![7; length]);
        let others = TURNS.acquire_many(2).await.unwrap();
        let mut large = pin!(answer(2 * LARGE));
        assert!(large.as_mut().now_or_never().is_none());
        // A list of `n` digits takes `2n + 1` bytes.
        assert!(answer(LARGE / 2 - 1).now_or_never().is_some_and(|reply| reply.is_ok()));
        assert!(answer(LARGE / 2).now_or_never().is_none());

        drop(others);
        let body = to_bytes(large.await.ok().unwrap().into_body(), usize::MAX).await.unwrap();
        assert!(serde_json::from_slice::<Vec<u8>>(&body).unwrap() == vec![7; 2 * LARGE]);
    }
}
