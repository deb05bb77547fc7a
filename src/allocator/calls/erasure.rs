//! Erasing a reference.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::allocator::error::until_fresh;
use crate::allocator::memory::READ_EVENTS;
use crate::allocator::{Allocator, Error, Export};
use crate::pool::{Call, Command, Event, RequestState, limits};
use crate::store::SEGMENT_EVENTS;

/// What one event can list. On SQLite, every pool waits while they are rewritten.
const SEGMENTS_A_COMMIT: usize = limits::ERASED / SEGMENT_EVENTS as usize;

impl Allocator {
    /// Returns how many requests had the reference.
    pub async fn erase(&self, id: &str, reference: &str, call: Call) -> Result<usize, Error> {
        let count = &AtomicUsize::new(0);
        until_fresh(|| self.find_and_erase(id, reference, call, count)).await?;
        // Also when nothing was found, since this may be the retry of a call that failed here.
        if !self.store.purge().await? {
            return Err(Error::Unfinished(
                "the reference is gone from every answer, but a reader such as a backup keeps old \
                 copies in SQLite's log; repeat this call once the reader is done",
            ));
        }
        Ok(count.load(Relaxed))
    }

    async fn find_and_erase(
        &self,
        id: &str,
        reference: &str,
        call: Call,
        count: &AtomicUsize,
    ) -> Result<(), Error> {
        let Export { pool, ledger, .. } = self.export(id).await?;
        let may_match = RequestState::may_have(reference);
        let scan = move || {
            ledger
                .requests(1..=u32::MAX)
                .filter(|(_, state)| may_match(state))
                .map(|(seq, _)| seq)
                .collect::<Vec<_>>()
        };
        let has_it = |event: &&Event| {
            event.request().is_some_and(|request| request.reference.as_deref() == Some(reference))
        };
        let mut found = Vec::new();
        for part in self.scan(id, scan).await?.chunks(READ_EVENTS as usize) {
            found.extend(
                self.fetch(&pool, part.into()).await?.iter().filter(has_it).map(|event| event.seq),
            );
        }
        let runs: Vec<_> =
            found.chunk_by(|a, b| a / SEGMENT_EVENTS == b / SEGMENT_EVENTS).collect();
        for part in runs.chunks(SEGMENTS_A_COMMIT) {
            let (_, outcome) =
                self.submit(id, Command::Erase(part.concat()), call, Some(&pool)).await?;
            count.fetch_add(
                outcome.events().iter().map(|event| event.erased().len()).sum(),
                Relaxed,
            );
        }
        Ok(())
    }
}
