//! What callers ask of a pool, and how a repeated call is recognised.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{Around, Id, Refusal, Request, WantedWindow, WindowSpec, limits};

/// One request, checked as far as it can be without its pool.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WantedRequest {
    pub wanted: WantedWindow,
    pub reference: Option<String>,
}

impl WantedRequest {
    pub fn new(window: WindowSpec, reference: Option<String>) -> Result<Self, Refusal> {
        limits::check_text(reference.as_deref()).map_err(|r| r.at("reference"))?;
        Ok(Self { wanted: WantedWindow::try_from(window).map_err(|r| r.at("window"))?, reference })
    }
}

/// A command that names a request carries one already found in the journal, so its id is real.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Command {
    Book(WantedRequest),
    Batch(Vec<WantedRequest>),
    Cancel(Id),
    /// `followed` is the id that the caller named, if `old` was found by following it.
    Reschedule {
        old: Box<Request>,
        followed: Option<Id>,
        wanted: WantedWindow,
    },
    Block {
        wanted: WantedWindow,
        resource: Option<String>,
    },
    Unblock(Id),
}

/// An idempotency key and the call that it came with, as truncated SHA-256 digests: the key
/// itself is never stored. Both are a stored format, so what goes into them must not change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Idempotency {
    pub key: [u8; 16],
    pub fingerprint: [u8; 8],
}

impl Idempotency {
    pub fn new(key: &[u8], command: &Command) -> Self {
        let mut call = CallHasher(Sha256::new());
        match command {
            Command::Book(entry) => call.text("request").entry(entry),
            Command::Batch(entries) => entries.iter().fold(call.text("batch"), CallHasher::entry),
            Command::Reschedule { followed: Some(id), wanted, .. } => {
                call.text("follow").text(&id.to_string()).wanted(*wanted)
            }
            Command::Reschedule { old, followed: None, wanted } => {
                call.text("reschedule").text(&old.id.to_string()).wanted(*wanted)
            }
            Command::Cancel(id) => call.text("cancel").text(&id.to_string()),
            Command::Block { wanted, resource } => {
                call.text("block").wanted(*wanted).optional("resource", resource.as_deref())
            }
            Command::Unblock(id) => call.text("unblock").text(&id.to_string()),
        };
        let (key, call) = (Sha256::digest(key), call.0.finalize());
        Self { key: std::array::from_fn(|i| key[i]), fingerprint: std::array::from_fn(|i| call[i]) }
    }
}

/// Feeds a call to a hash so that no two calls give the same bytes.
struct CallHasher(Sha256);

impl CallHasher {
    /// Texts hold no NUL, so one ends each.
    fn text(&mut self, text: &str) -> &mut Self {
        self.0.update(text);
        self.0.update([0]);
        self
    }

    fn number(&mut self, number: i64) -> &mut Self {
        self.0.update(number.to_le_bytes());
        self
    }

    fn wanted(&mut self, wanted: WantedWindow) -> &mut Self {
        match wanted {
            WantedWindow::Slots { first, last } => self.text("slots").number(first).number(last),
            WantedWindow::Times { from, to } => {
                self.text("times").text(&from.to_string()).text(&to.to_string())
            }
            WantedWindow::Around(Around::Slot(slot)) => self.text("slot").number(slot),
            WantedWindow::Around(Around::Time(time)) => self.text("time").text(&time.to_string()),
        }
    }

    fn optional(&mut self, name: &str, text: Option<&str>) -> &mut Self {
        match text {
            Some(text) => self.text(name).text(text),
            None => self.text("none"),
        }
    }

    fn entry(&mut self, entry: &WantedRequest) -> &mut Self {
        self.wanted(entry.wanted).optional("reference", entry.reference.as_deref())
    }
}
