//! Who is calling, and whether they may.

use std::sync::Arc;

use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, header};
use percent_encoding::percent_decode_str;
use sha2::{Digest, Sha256};

use super::origins;
use crate::allocator;
use crate::http::gate::FixedKeys;
use crate::http::reply::{Code, Problem};
use crate::keys::{Grant, Key, KeyError, Keyring, Role};

// The challenges of RFC 6750.
const NO_KEY: &str = r#"Bearer realm="slotflip""#;
const BAD_KEY: &str = r#"Bearer realm="slotflip", error="invalid_token""#;
const WEAK_KEY: &str = r#"Bearer realm="slotflip", error="insufficient_scope""#;

/// What a route needs of a caller. In a pool's routes, the pool must also be one of the key's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Public,
    AnyKey,
    Booking,
    /// A desk's key, or a calendar's.
    Calendar,
    Desk,
    Admin,
    /// An admin key for every pool.
    Operator,
}

impl Access {
    pub fn admits(self, grant: &Grant) -> bool {
        match self {
            Self::Public | Self::AnyKey => true,
            Self::Booking => grant.role >= Role::Booking,
            Self::Calendar => grant.role != Role::Booking,
            Self::Desk => grant.role >= Role::Desk,
            Self::Admin => grant.role == Role::Admin,
            Self::Operator => grant.role == Role::Admin && grant.pools.is_everything(),
        }
    }

    const fn in_words(self) -> &'static str {
        match self {
            Self::Public | Self::AnyKey => "a key",
            Self::Booking => "a booking, desk or admin key",
            Self::Calendar => "a calendar, desk or admin key",
            Self::Desk => "a desk or admin key",
            Self::Admin => "an admin key",
            Self::Operator => "an admin key for all pools",
        }
    }
}

pub enum Protection {
    Keys {
        admin: FixedKeys,
        booking: FixedKeys,
    },
    /// No key is needed, and only callers on this machine are answered.
    Loopback,
    /// No key is needed, by the operator's explicit choice.
    None,
}

/// The key that a call is made with. Handlers find it among the call's extensions.
pub type Caller = Arc<Key>;

pub struct Guard {
    protection: Protection,
    pub keyring: Arc<Keyring>,
    admin: Caller,
    booking: Caller,
}

impl Guard {
    pub fn new(protection: Protection, keyring: Arc<Keyring>) -> Self {
        let [admin, booking] = [Role::Admin, Role::Booking]
            .map(|role| Arc::new(Key::unstored(Grant::everywhere(role))));
        Self { protection, keyring, admin, booking }
    }

    pub const fn needs_keys(&self) -> bool {
        matches!(self.protection, Protection::Keys { .. })
    }

    /// The caller, unless the route is public.
    pub async fn admit(&self, needed: Access, call: &Parts) -> Result<Option<Caller>, Problem> {
        // A web page can point a name of its own at 127.0.0.1, but cannot forge this header.
        if matches!(self.protection, Protection::Loopback)
            && !origins::host_is_loopback(&call.headers)
        {
            let detail =
                "without keys, the service answers only to a loopback Host such as localhost";
            return Err(Problem::new(Code::Forbidden, detail));
        }
        if needed == Access::Public {
            return Ok(None);
        }
        let caller = self.identify(needed, call).await?;
        self.keyring.count_call(&caller).map_err(|wait| {
            let seconds = wait.as_secs() + u64::from(wait.subsec_nanos() > 0);
            Problem::new(
                Code::RateLimited,
                "this key, or one that made it, has used up its `calls_per_minute`",
            )
            .with_header(header::RETRY_AFTER, seconds.into())
        })?;
        let pools = &caller.grant.pools;
        if !pools.is_everything()
            && pool_in(call.uri.path())
                .is_some_and(|id| !pools.contains(&percent_decode_str(id).decode_utf8_lossy()))
        {
            return Err(allocator::Error::no_pool().into());
        }
        if !needed.admits(&caller.grant) {
            return Err(forbidden(format!("this call needs {}", needed.in_words())));
        }
        Ok(Some(caller))
    }

    /// For after a wait, during which the caller's key may have been revoked.
    pub async fn readmit(&self, caller: Option<&Caller>) -> Result<(), Problem> {
        match caller {
            Some(caller) => Ok(self.keyring.recheck(caller).await?),
            None => Ok(()),
        }
    }

    async fn identify(&self, needed: Access, call: &Parts) -> Result<Caller, Problem> {
        let in_header = bearer(&call.headers);
        let in_query =
            (in_header.is_none() && needed == Access::Calendar).then(|| query_key(call)).flatten();
        let secret = in_header.or(in_query.as_deref());
        let found = match secret {
            // An address ends up in apps and their logs, so it may carry no stronger key.
            Some(secret) => Some(
                self.find(secret)
                    .await?
                    .filter(|key| in_query.is_none() || key.grant.role == Role::Calendar),
            ),
            None => None,
        };
        match found {
            Some(Some(caller)) => Ok(caller),
            // A key that was revoked must not gain by it.
            _ if !self.needs_keys() && !secret.is_some_and(Keyring::may_have_made) => {
                Ok(Arc::clone(&self.admin))
            }
            Some(None) if in_header.is_none() => {
                Err(unauthorized("`?key=` takes only a calendar key of this service", BAD_KEY))
            }
            Some(None) => Err(unauthorized("this key is not one of the service's", BAD_KEY)),
            None => Err(unauthorized("send a key as `Authorization: Bearer KEY`", NO_KEY)),
        }
    }

    async fn find(&self, secret: &str) -> Result<Option<Caller>, Problem> {
        let digest = Sha256::digest(secret);
        match &self.protection {
            Protection::Keys { admin, .. } if admin.contain(&digest) => {
                Ok(Some(Arc::clone(&self.admin)))
            }
            Protection::Keys { booking, .. } if booking.contain(&digest) => {
                Ok(Some(Arc::clone(&self.booking)))
            }
            _ => match self.keyring.recall(&digest) {
                None => Ok(Box::pin(self.keyring.find(secret)).await?),
                known => Ok(known),
            },
        }
    }
}

impl From<KeyError> for Problem {
    fn from(error: KeyError) -> Self {
        match error {
            KeyError::Revoked => unauthorized(&error.to_string(), BAD_KEY),
            KeyError::TooWide => forbidden(error.to_string()),
            KeyError::Refused(refusal) => refusal.into(),
            KeyError::Store(error) => error.into(),
        }
    }
}

fn unauthorized(detail: &str, challenge: &'static str) -> Problem {
    Problem::new(Code::Unauthorized, detail)
        .with_header(header::WWW_AUTHENTICATE, HeaderValue::from_static(challenge))
}

/// For a key that is real, and does not reach far enough.
pub fn forbidden(detail: impl Into<String>) -> Problem {
    Problem::new(Code::Forbidden, detail)
        .with_header(header::WWW_AUTHENTICATE, HeaderValue::from_static(WEAK_KEY))
}

/// Still percent-encoded.
fn pool_in(path: &str) -> Option<&str> {
    path.strip_prefix("/v1/pools/")?.split('/').next()
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, key) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| key.trim())
}

fn query_key(call: &Parts) -> Option<String> {
    let mut pairs = form_urlencoded::parse(call.uri.query()?.as_bytes());
    pairs.find(|(name, _)| name == "key").map(|(_, secret)| secret.into_owned())
}
