//! The `Idempotency-Key` header.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use utoipa::IntoParams;

use crate::http::headers::IDEMPOTENCY_KEY;
use crate::http::reply::{Code, Problem};
use crate::pool::Call;

const LONGEST: usize = 255;

#[derive(IntoParams)]
#[into_params(parameter_in = Header)]
pub struct IdempotencyKey {
    /// Makes the call safe to repeat for as long as the pool exists. Use a random UUID.
    #[param(rename = "Idempotency-Key", nullable = false, min_length = 1, max_length = 255)]
    key: Option<String>,
}

impl IdempotencyKey {
    pub fn on(self, call: Call) -> Call {
        self.key.map_or(call, |key| call.keyed(key))
    }
}

impl<S: Sync> FromRequestParts<S> for IdempotencyKey {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let invalid =
            |why: &str| Problem::new(Code::InvalidField, format!("Idempotency-Key {why}"));
        let mut values = parts.headers.get_all(IDEMPOTENCY_KEY).iter();
        let Some(value) = values.next() else { return Ok(Self { key: None }) };
        if values.any(|other| other != value) {
            return Err(invalid("was sent twice, with different values"));
        }
        let key = unquote(value.to_str().map_err(|_| invalid("must be printable ASCII"))?);
        if !(1..=LONGEST).contains(&key.len()) {
            return Err(invalid(&format!("must have 1 to {LONGEST} characters")));
        }
        Ok(Self { key: Some(key) })
    }
}

/// A quoted key (RFC 8941) is the same key as its bare form.
fn unquote(text: &str) -> String {
    let Some(inner) = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
        return text.to_owned();
    };
    let mut characters = inner.chars();
    std::iter::from_fn(|| {
        characters.next().and_then(|c| if c == '\\' { characters.next() } else { Some(c) })
    })
    .collect()
}
