//! A copy of a journal's latest events, as compact as on disk. Most reads are about those.

use super::event_bytes::{self, EventBytes};
use crate::pool::{Change, Event};

#[derive(Debug, Default)]
pub struct RecentEvents {
    first_seq: u32,
    bytes: EventBytes,
    /// Where each event starts, and where its notes do.
    starts: Vec<(u32, u32)>,
}

impl RecentEvents {
    /// At either limit, the older half goes.
    pub const MOST: u32 = 4096;
    const MOST_BYTES: usize = 256 << 10;

    pub const fn heap_bytes(&self) -> usize {
        self.bytes.events.capacity()
            + self.bytes.notes.capacity()
            + self.starts.capacity() * size_of::<(u32, u32)>()
    }

    /// Takes the events of whole commits, in order.
    pub fn extend<'a>(&mut self, events: impl Iterator<Item = &'a Event>) {
        let mut has_erased = false;
        for event in events {
            has_erased |= !event.erased().is_empty();
            self.push(event);
        }
        if has_erased {
            *self = Self::default();
        }
    }

    pub fn get(&self, seq: u32) -> Option<Event> {
        let index = seq.checked_sub(self.first_seq)? as usize;
        let (start, end) = (self.starts.get(index)?, self.starts.get(index + 1));
        let end = end.copied().unwrap_or_else(|| self.end());
        let events = self.bytes.events.get(start.0 as usize..end.0 as usize)?;
        let notes = self.bytes.notes.get(start.1 as usize..end.1 as usize)?;
        let mut found = Vec::with_capacity(1);
        event_bytes::decode(events, notes, seq, &(seq..=seq), &mut found).ok()?;
        found.pop()
    }

    fn push(&mut self, event: &Event) {
        if event.seq != self.first_seq + self.starts.len() as u32 {
            *self = Self { first_seq: event.seq, ..Self::default() };
        }
        if self.starts.len() >= Self::MOST as usize || self.bytes.len() >= Self::MOST_BYTES {
            self.drop_older_half();
        }
        self.starts.push(self.end());
        // One that may be large is left to the store.
        if !matches!(event.change, Change::AddSlots { .. }) && self.bytes.push(event).is_err() {
            *self = Self::default();
        }
    }

    fn drop_older_half(&mut self) {
        let half = self.starts.len() / 2;
        let (events, notes) = self.starts[half];
        self.first_seq += half as u32;
        self.starts.drain(..half);
        self.bytes.events.drain(..events as usize);
        self.bytes.notes.drain(..notes as usize);
        for start in &mut self.starts {
            *start = (start.0 - events, start.1 - notes);
        }
    }

    const fn end(&self) -> (u32, u32) {
        (self.bytes.events.len() as u32, self.bytes.notes.len() as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matching::Window;
    use crate::pool::{Id, Period, Request, Span};

    fn event(seq: u32, change: Change) -> Event {
        Event {
            seq,
            at: crate::testing::at("2036-06-02T08:00:00Z").plus_micros(seq.into()),
            change,
            key_use: None,
        }
    }

    /// Every third has a note.
    fn request(seq: u32, reference_bytes: usize) -> Event {
        let at = crate::testing::at("2036-06-02T08:00:00Z");
        let times = seq.is_multiple_of(3).then_some(Period { start: at, end: at });
        let request = Request {
            keeps_start: false,
            id: Id(uuid::Uuid::from_u128(seq.into())),
            span: Span { indexes: Window { first: 0, last: seq }, times },
            terms: None,
            placement: None,
            reference: Some("r".repeat(reference_bytes)),
            lineage: None,
        };
        event(seq, Change::Request(request))
    }

    #[test]
    fn it_gives_back_the_latest_events_and_stays_small() {
        for reference_bytes in [1, 1000] {
            let events: Vec<_> = (7..10_000).map(|seq| request(seq, reference_bytes)).collect();
            let mut recent = RecentEvents::default();
            events.chunks(50).for_each(|commit| recent.extend(commit.iter()));
            let kept: Vec<_> = (0..11_000).filter_map(|seq| recent.get(seq)).collect();
            assert!(kept.len() > 100 && events.ends_with(&kept));
            assert!(recent.heap_bytes() < 3 * RecentEvents::MOST_BYTES);
        }
    }

    #[test]
    fn an_erasure_takes_every_copy_up_to_the_end_of_its_commit() {
        let mut recent = RecentEvents::default();
        recent.extend([request(1, 1)].iter());
        recent.extend([event(2, Change::Erase([1].into())), request(3, 1)].iter());
        recent.extend([request(4, 1)].iter());
        assert_eq!([1, 2, 3, 4].map(|seq| recent.get(seq).is_some()), [false, false, false, true]);
    }
}
