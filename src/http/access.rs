//! Who may call what.

use axum::http::{HeaderMap, header};
use sha2::{Digest, Sha256};
use subtle::{Choice, ConstantTimeEq};

use super::origins;
use super::problem::{Code, Problem};

const SHORTEST_KEY: usize = 16;

// The challenges of RFC 6750.
const NO_KEY: &str = r#"Bearer realm="slotflip""#;
const BAD_KEY: &str = r#"Bearer realm="slotflip", error="invalid_token""#;
const WEAK_KEY: &str = r#"Bearer realm="slotflip", error="insufficient_scope""#;

/// The least that a caller needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    Public,
    Booking,
    Admin,
}

/// The keys of one kind. Comparing digests hides even a key's length.
#[derive(Default)]
pub struct Keys(Vec<[u8; 32]>);

impl Keys {
    /// Reads keys separated by commas or line breaks. The error never repeats one.
    pub fn parse(list: &str) -> Result<Self, String> {
        let keys = list.split([',', '\n']).map(str::trim);
        let digest = |(number, key): (u32, &str)| {
            if !key.bytes().all(|byte| byte.is_ascii_graphic()) {
                Err(format!("key {number} holds a space or a character outside ASCII"))
            } else if key.len() < SHORTEST_KEY {
                Err(format!(
                    "key {number} is too short: it needs at least {SHORTEST_KEY} characters \
                     (`openssl rand -hex 24` makes a good one)"
                ))
            } else {
                Ok(Sha256::digest(key).into())
            }
        };
        (1..)
            .zip(keys.filter(|key| !key.is_empty()))
            .map(digest)
            .collect::<Result<_, _>>()
            .map(Self)
    }

    pub const fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.0.iter().any(|key| other.0.contains(key))
    }

    fn contain(&self, digest: &[u8]) -> bool {
        self.0.iter().fold(Choice::from(0), |found, key| found | key[..].ct_eq(digest)).into()
    }
}

pub enum Protection {
    Keys {
        admin: Keys,
        booking: Keys,
    },
    /// No keys, and only for callers on this machine.
    Loopback,
    /// No keys, by the operator's explicit choice.
    None,
}

impl Protection {
    /// Returns the most that the caller is known to be allowed.
    pub(super) fn admit(&self, needed: Access, headers: &HeaderMap) -> Result<Access, Problem> {
        match self {
            // A web page can point a name of its own at 127.0.0.1, but cannot forge this header.
            Self::Loopback if !origins::host_is_loopback(headers) => Err(Problem::new(
                Code::Forbidden,
                "without keys, the service answers only to a loopback Host such as localhost",
            )),
            Self::Keys { admin, booking } if needed > Access::Public => {
                let refuse = |code, detail, challenge| {
                    Problem::new(code, detail).with_header(header::WWW_AUTHENTICATE, challenge)
                };
                let key = bearer(headers).ok_or_else(|| {
                    refuse(Code::Unauthorized, "send a key as `Authorization: Bearer KEY`", NO_KEY)
                })?;
                let digest = Sha256::digest(key);
                match (admin.contain(&digest), booking.contain(&digest), needed) {
                    (true, ..) => Ok(Access::Admin),
                    (_, true, Access::Booking) => Ok(Access::Booking),
                    (_, true, _) => {
                        Err(refuse(Code::Forbidden, "this call needs an admin key", WEAK_KEY))
                    }
                    _ => Err(refuse(
                        Code::Unauthorized,
                        "this key is not one of the service's",
                        BAD_KEY,
                    )),
                }
            }
            Self::Keys { .. } => Ok(Access::Public),
            Self::Loopback | Self::None => Ok(Access::Admin),
        }
    }
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, key) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| key.trim())
}
