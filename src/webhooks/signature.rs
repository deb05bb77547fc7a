//! Signs a message, so that its receiver knows who sent it and when.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_PAD_INDIFFERENT};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

pub struct Secret(Hmac<Sha256>);

impl Secret {
    /// The error never repeats `text`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let bytes = text
            .trim()
            .strip_prefix("whsec_")
            .and_then(|rest| STANDARD_PAD_INDIFFERENT.decode(rest).ok());
        let key = bytes
            .filter(|bytes| (24..=64).contains(&bytes.len()))
            .and_then(|bytes| Hmac::new_from_slice(&bytes).ok());
        key.map(Self).ok_or(
            "a secret is `whsec_` and then 24 to 64 bytes in base64 \
             (`echo whsec_$(openssl rand -base64 32)` makes one)",
        )
    }

    /// The value of `webhook-signature`.
    pub fn sign(&self, id: &str, timestamp: i64, body: &[u8]) -> String {
        let mac = self.0.clone().chain_update(format!("{id}.{timestamp}.")).chain_update(body);
        format!("v1,{}", STANDARD.encode(mac.finalize().into_bytes()))
    }
}
