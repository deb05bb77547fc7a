//! Bookings as iCalendar (RFC 5545). Written line by line, because the libraries for the
//! format build a whole calendar in memory.

use crate::allocator::Request;
use crate::pool::{Definition, Moment, Profile, Status};

pub const CLOSING: &str = "END:VCALENDAR\r\n";
const LINE_BYTES: usize = 75;

pub fn opening(pool: &Profile) -> Vec<u8> {
    let mut lines = Lines::default();
    lines.add("BEGIN", "VCALENDAR");
    lines.add("VERSION", "2.0");
    lines.add("PRODID", "-//slotflip//slotflip//EN");
    lines.add("X-WR-CALNAME", title(pool));
    lines.0.into_bytes()
}

/// One event for each request that has or had a place and was not replaced by another.
pub fn events(pool: &Definition, requests: &[Request]) -> Vec<u8> {
    let mut lines = Lines::default();
    for request in requests.iter().filter(|request| request.replaced_by.is_none()) {
        let booking = &request.booking;
        let Some(place) = booking.place else { continue };
        let (slot, _) = pool.slots.line().locate(place);
        let Some(period) = pool.slots.period(slot) else { continue };
        let (uid, moves) = booking.lineage.map_or((booking.id, 0), |l| (l.origin, l.moves));
        let cancelled = request.status == Status::Cancelled;

        lines.add("BEGIN", "VEVENT");
        lines.add("UID", &uid.to_string());
        // Calendars ignore a change, a cancellation too, unless its SEQUENCE is higher.
        lines.add("SEQUENCE", &(moves + u32::from(cancelled)).to_string());
        lines.add("STATUS", if cancelled { "CANCELLED" } else { "CONFIRMED" });
        lines.add("DTSTAMP", &utc(request.created_at));
        lines.add("DTSTART", &utc(period.start));
        lines.add("DTEND", &utc(period.end));
        let summary = booking.reference.as_deref().or(pool.slots.label(slot));
        lines.add("SUMMARY", summary.unwrap_or(title(&pool.profile)));
        if let Some(resource) = pool.slots.resource(place) {
            lines.add("LOCATION", resource);
        }
        lines.add("END", "VEVENT");
    }
    lines.0.into_bytes()
}

fn title(pool: &Profile) -> &str {
    pool.name.as_deref().unwrap_or(&pool.id)
}

fn utc(moment: Moment) -> String {
    moment.timestamp().strftime("%Y%m%dT%H%M%SZ").to_string()
}

#[derive(Default)]
struct Lines(String);

impl Lines {
    /// Adds a property, escaped as text and folded between characters.
    fn add(&mut self, name: &str, text: &str) {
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
