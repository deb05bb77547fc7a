//! How a repeated call is recognised.

use sha2::{Digest, Sha256};

use crate::pool::{
    Around, Command, Criteria, Id, Prefer, Seat, Update, WantedRequest, WantedWindow, WantedWindows,
};
use crate::work;

/// The start of an idempotency key's SHA-256.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct KeyDigest([u8; 16]);

impl KeyDigest {
    pub fn of(key: &[u8]) -> Self {
        let digest = Sha256::digest(key);
        Self(std::array::from_fn(|i| digest[i]))
    }
}

/// An idempotency key and the call that it came with, as truncated SHA-256 digests: the key
/// itself is never stored. Both are a stored format, so what goes into them must not change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Idempotency {
    pub key: [u8; 16],
    pub fingerprint: [u8; 8],
}

impl Idempotency {
    /// Stands for the fingerprint of a call with an erased reference, which would confirm a guess.
    pub const ERASED: [u8; 8] = [0; 8];

    pub fn new(key: KeyDigest, command: &Command) -> Self {
        let mut call = CallHasher(Sha256::new());
        match command {
            Command::Book(request) => call.text("request").request(request),
            Command::BookOnce { wanted, .. } => call.text("unique").request(wanted),
            Command::Batch(requests) => {
                requests.iter().fold(call.text("batch"), CallHasher::request)
            }
            Command::AllOrNone(requests) => {
                requests.iter().fold(call.text("all"), CallHasher::request)
            }
            Command::Reschedule { old, followed, wanted } => {
                let route = if followed.is_some() { "follow" } else { "reschedule" };
                call.text(route)
                    .id(followed.unwrap_or(old.id))
                    .windows(&wanted.windows)
                    .criteria(&wanted.criteria)
            }
            Command::Cancel(id) => call.text("cancel").id(*id),
            Command::Confirm(id) => call.text("confirm").id(*id),
            Command::MakeRoom(id, way) => {
                let start = call.text("room").id(*id).seat(way.to);
                way.moves
                    .iter()
                    .fold(start, |call, step| call.id(step.request).seat(step.from).seat(step.to))
            }
            Command::Block { wanted, resource } => {
                call.text("block").window(*wanted).optional("resource", resource.as_deref())
            }
            Command::Unblock(id) => call.text("unblock").id(*id),
            // These say what must be so, not what to do, so repeating one is safe as it is.
            Command::AddSlots(_)
            | Command::ChangeSettings(_)
            | Command::Erase(_)
            | Command::Tick => call.text("ensure"),
        };
        let call = call.0.finalize();
        Self { key: key.0, fingerprint: std::array::from_fn(|i| call[i]) }
    }
}

/// Feeds a call to a hash so that no two calls give the same bytes. A field that a call leaves out
/// adds nothing, so that new fields leave old calls' digests as they were.
struct CallHasher(Sha256);

impl CallHasher {
    /// Texts hold no NUL, so one ends each.
    fn text(&mut self, text: &str) -> &mut Self {
        work::spend(10);
        self.0.update(text);
        self.0.update([0]);
        self
    }

    fn number(&mut self, number: impl Into<i64>) -> &mut Self {
        self.0.update(number.into().to_le_bytes());
        self
    }

    fn id(&mut self, id: Id) -> &mut Self {
        self.text(&id.to_string())
    }

    fn seat(&mut self, seat: Seat) -> &mut Self {
        self.number(seat.index).number(seat.seat)
    }

    fn optional(&mut self, name: &str, text: Option<&str>) -> &mut Self {
        match text {
            Some(text) => self.text(name).text(text),
            None => self.text("none"),
        }
    }

    fn window(&mut self, wanted: WantedWindow) -> &mut Self {
        match wanted {
            WantedWindow::Slots { first, last } => self.text("slots").number(first).number(last),
            WantedWindow::Times { from, to } => {
                self.text("times").text(&from.to_string()).text(&to.to_string())
            }
            WantedWindow::Around(Around::Slot(slot)) => self.text("slot").number(slot),
            WantedWindow::Around(Around::Time(time)) => self.text("time").text(&time.to_string()),
        }
    }

    fn windows(&mut self, wanted: &WantedWindows) -> &mut Self {
        match wanted {
            WantedWindows::One(one) => self.window(*one),
            WantedWindows::AsTheyAre => self.text("stay"),
            WantedWindows::Any(any) => any
                .iter()
                .fold(self.text("windows").number(any.len() as u32), |call, one| call.window(*one)),
        }
    }

    fn criteria(&mut self, Criteria { resources, minutes, prefer }: &Criteria) -> &mut Self {
        if let Update::Set(names) = resources {
            let names = names.as_deref().unwrap_or_default();
            names.iter().fold(self.text("resources").number(names.len() as u32), |call, name| {
                call.text(name)
            });
        }
        if let Update::Set(minutes) = minutes {
            self.text("minutes").number(minutes.unwrap_or(0));
        }
        match prefer {
            Update::Keep => self,
            Update::Set(None) => self.text("either"),
            Update::Set(Some(Prefer::Earliest)) => self.text("earliest"),
            Update::Set(Some(Prefer::Latest)) => self.text("latest"),
        }
    }

    fn request(&mut self, request: &WantedRequest) -> &mut Self {
        let WantedRequest { windows, criteria, wait, hold_seconds, reference } = request;
        self.windows(windows).criteria(criteria);
        if *wait {
            self.text("wait");
        }
        if let Some(seconds) = *hold_seconds {
            self.text("hold").number(seconds);
        }
        self.optional("reference", reference.as_deref())
    }
}
