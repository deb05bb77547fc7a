//! Requests as CSV (RFC 4180).

use super::Chunk;
use crate::allocator::CurrentRequest;
use crate::pool::Definition;
use crate::views::RequestView;

pub const HEADER: &str = "id,seq,status,first,last,slot,seat,label,start,end,resource,reference,\
                          replaces,replaced_by,created_at,count,windows,resources,minutes,prefer,wait,\
                          hold_seconds,expires_at\r\n";

pub fn rows<'a>(pool: &Definition, requests: impl Iterator<Item = &'a CurrentRequest>) -> Chunk {
    let mut csv = csv::WriterBuilder::new()
        .has_headers(false)
        .terminator(csv::Terminator::CRLF)
        .from_writer(Vec::new());
    for request in requests {
        let view = RequestView::new(pool, request);
        let windows = view
            .windows
            .iter()
            .flatten()
            .map(|window| format!("{}..{}", window.first, window.last));
        let resources = view.resources.as_ref().map(|names| names.join(";"));
        let terms = (
            view.slot.map(|slot| slot.count),
            windows.collect::<Vec<_>>().join(";"),
            resources.as_deref().map(inert),
            view.minutes,
            view.prefer,
            view.wait,
            view.hold_seconds,
            view.expires_at,
        );
        csv.serialize((
            view.id,
            view.seq,
            view.status,
            view.window.first,
            view.window.last,
            view.slot.map(|slot| slot.index),
            view.slot.map(|slot| slot.seat),
            view.slot.and_then(|slot| slot.label).map(inert),
            view.slot.and_then(|slot| slot.start),
            view.slot.and_then(|slot| slot.end),
            view.slot.and_then(|slot| slot.resource).map(inert),
            view.reference.map(inert),
            view.replaces,
            view.replaced_by,
            view.created_at,
            terms,
        ))?;
    }
    Ok(csv.into_inner()?)
}

/// Keeps a spreadsheet from running any of `text`, by a `'` wherever a formula could start a cell.
/// One that expects another separator than the comma sees no quoting, and splits the text itself.
fn inert(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for (index, cell) in text.split_inclusive([';', '|', '\t', '\r', '\n']).enumerate() {
        // Some skip leading space, or take full-width signs.
        let start = cell.trim_start_matches(|c: char| c.is_whitespace() || index > 0 && c == '"');
        if start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
            || index == 0 && cell.starts_with(['\t', '\r', '\n'])
        {
            safe.push('\'');
        }
        safe.push_str(cell);
    }
    safe
}
