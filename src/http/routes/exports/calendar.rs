//! Bookings as iCalendar (RFC 5545). Written line by line, because the libraries for the
//! format build a whole calendar in memory.

use std::collections::HashMap;
use std::sync::Arc;

use uuid::Uuid;

use super::Only;
use crate::allocator::CurrentRequest;
use crate::matching::Window;
use crate::pool::{Definition, Moment, PlaceId, Profile, Status};
use crate::work;

pub const CLOSING: &str = "END:VCALENDAR\r\n";
const REFRESH: &str = "PT15M";
const LINE_BYTES: usize = 75;

pub fn opening(pool: &Profile, resource: Option<&str>) -> Vec<u8> {
    let mut lines = ContentLines::default();
    lines.add("BEGIN", "VCALENDAR");
    lines.add("VERSION", "2.0");
    lines.add("PRODID", "-//slotflip//slotflip//EN");
    lines.add(
        "X-WR-CALNAME",
        &std::iter::once(title(pool)).chain(resource).collect::<Vec<_>>().join(": "),
    );
    // RFC 7986, and what Outlook and Apple's apps read instead.
    lines.add("REFRESH-INTERVAL;VALUE=DURATION", REFRESH);
    lines.add("X-PUBLISHED-TTL", REFRESH);
    // A calendar needs at least one component, even while nobody is booked.
    for (name, value) in [
        ("BEGIN", "VTIMEZONE"),
        ("TZID", "UTC"),
        ("BEGIN", "STANDARD"),
        ("DTSTART", "19700101T000000"),
        ("TZOFFSETFROM", "+0000"),
        ("TZOFFSETTO", "+0000"),
        ("END", "STANDARD"),
        ("END", "VTIMEZONE"),
    ] {
        lines.add(name, value);
    }
    lines.0.into_bytes()
}

/// Which visits a calendar has.
#[derive(Clone, Copy, Hash)]
pub(super) struct Selection {
    pub only: Only,
    /// Those that end before this slot are left out.
    pub first_slot: u32,
    pub has_cancelled: bool,
}

/// One event for each chain of reschedules, written when its last request comes by.
pub struct Calendar {
    selection: Selection,
    pool: Arc<Definition>,
    unfinished: HashMap<Uuid, Appointment>,
}

/// What a chain's requests so far come to.
#[derive(Default)]
struct Appointment {
    /// Calendars ignore a change, a cancellation too, unless its SEQUENCE is higher.
    sequence: u32,
    /// The first and last place of its latest visit that belongs in this calendar.
    visit: Option<(PlaceId, PlaceId)>,
}

impl Calendar {
    pub(super) fn new(selection: Selection, pool: Arc<Definition>) -> Self {
        Self { selection, pool, unfinished: HashMap::new() }
    }

    /// `requests` come in `seq` order, from one call to the next.
    pub fn events(&mut self, requests: &[CurrentRequest]) -> Vec<u8> {
        let mut lines = ContentLines::default();
        for request in requests {
            let CurrentRequest { made, state, .. } = request;
            let uid = made.lineage.map_or(made.id, |lineage| lineage.origin).0;
            let mut chain = self.unfinished.remove(&uid).unwrap_or_default();
            let belongs = |ends: &(PlaceId, _)| self.selection.only.keeps(&self.pool, Some(ends.0));
            let current = state.ends().filter(belongs);
            let former = state.former_visits().iter().copied().find(belongs);
            chain.visit = current.or(former).or(chain.visit);
            chain.sequence += u32::from(state.changes);
            if request.replaced_by.is_some() {
                self.unfinished.insert(uid, chain);
                continue;
            }
            let status = match state.status {
                // To a resource, a booking that moved to another is a cancelled one.
                Status::Assigned if current.is_some() => "CONFIRMED",
                Status::Pending if current.is_some() => "TENTATIVE",
                _ if self.selection.has_cancelled => "CANCELLED",
                _ => continue,
            };
            self.event(&mut lines, uid, request, &chain, status);
        }
        lines.0.into_bytes()
    }

    fn event(
        &self,
        lines: &mut ContentLines,
        uid: Uuid,
        request: &CurrentRequest,
        chain: &Appointment,
        status: &str,
    ) {
        let Definition { profile, slots, .. } = &*self.pool;
        let Some((first, last)) = chain.visit else { return };
        let window = Window::new(slots.slot_of(first), slots.slot_of(last));
        let period = slots.extent(window).filter(|_| window.last >= self.selection.first_slot);
        let Some(period) = period else { return };

        lines.add("BEGIN", "VEVENT");
        lines.add("UID", &uid.to_string());
        lines.add("SEQUENCE", &chain.sequence.to_string());
        lines.add("STATUS", status);
        lines.add("DTSTAMP", &utc(request.changed_at));
        lines.add("DTSTART", &utc(period.start));
        lines.add("DTEND", &utc(period.end));
        let summary = request.made.reference.as_deref().or(slots.label(window.first));
        lines.add("SUMMARY", summary.unwrap_or(title(profile)));
        if let Some(resource) = slots.resource(slots.place_at(first)) {
            lines.add("LOCATION", resource);
        }
        lines.add("END", "VEVENT");
    }
}

fn title(pool: &Profile) -> &str {
    pool.name.as_deref().unwrap_or(&pool.id)
}

fn utc(moment: Moment) -> String {
    moment.timestamp().strftime("%Y%m%dT%H%M%SZ").to_string()
}

#[derive(Default)]
struct ContentLines(String);

impl ContentLines {
    /// Adds a property, escaped as text and folded between characters.
    fn add(&mut self, name: &str, text: &str) {
        work::spend(10 + text.len());
        self.0.extend([name, ":"]);
        let mut used = name.len() + 1;
        for character in text.replace("\r\n", "\n").chars() {
            let mut buffer = [0; 4];
            let piece = match character {
                '\\' => "\\\\",
                ';' => "\\;",
                ',' => "\\,",
                '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => "\\n",
                // The format has no way to write these.
                control if control.is_control() && control != '\t' => " ",
                other => other.encode_utf8(&mut buffer),
            };
            if used + piece.len() > LINE_BYTES {
                self.0.push_str("\r\n ");
                used = 1;
            }
            self.0.push_str(piece);
            used += piece.len();
        }
        self.0.push_str("\r\n");
    }
}
