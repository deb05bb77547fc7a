//! Changes a visit's length where it stands.

use crate::matching::Window;
use crate::pool::{Id, Lineage, Period, Placement, Pool, Request, Span, Status, Terms};

impl Pool {
    /// The request that replaces a visit with one of `minutes`, from the same place. It keeps its
    /// terms, so that it can still be moved. Its window grows to the visit's end if need be.
    pub fn resized(&self, id: Id, lineage: Lineage, minutes: Option<u16>) -> Option<Request> {
        let slots = &self.definition.slots;
        let old = self.ledger.request(lineage.replaces.seq())?;
        let own: Vec<_> = old.taken_places().collect();
        let vacated = self.vacated_by([old]);
        let is_open = |id| self.is_free_after(id, &vacated);
        let first = own.first().copied().filter(|&first| is_open(first))?;
        let rest = self.later_places(first, Some(minutes?), &own, is_open)?;
        let visit =
            Window::new(slots.slot_of(first), slots.slot_of(*rest.last().unwrap_or(&first)));

        let terms = old.terms().cloned().unwrap_or_default();
        let mut spans =
            if terms.windows.is_empty() { [old.span()].into() } else { terms.windows.clone() };
        let around = spans.iter_mut().filter(|span| span.window(slots).first <= visit.first);
        let span = around.max_by_key(|span| span.window(slots).last)?;
        let window = span.window(slots);
        if window.last < visit.last {
            let start = span.period(slots)?.start;
            let times = Period { start, end: slots.extent(visit)?.end };
            *span = Span::new(window.hull(visit), Some(times), slots);
        }
        Some(Request {
            id,
            span: Span::hull(&spans, slots)?,
            placement: Some(Placement { first, rest, expires_at: old.expires_at() }),
            terms: Some(
                Terms {
                    windows: if terms.windows.is_empty() { Box::default() } else { spans },
                    minutes,
                    wait: false,
                    hold_seconds: terms.hold_seconds.filter(|_| old.status == Status::Pending),
                    ..terms
                }
                .into(),
            ),
            reference: None,
            lineage: Some(lineage),
            keeps_start: true,
        })
    }
}
