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

#[cfg(test)]
mod tests {
    use super::*;

    /// The example that the Standard Webhooks libraries test themselves with.
    #[test]
    fn a_known_message_gets_its_known_signature() {
        let secret = Secret::parse("whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw\n").unwrap();
        assert_eq!(
            secret.sign("msg_p5jXN8AQM9LWM0D4loKWxJek", 1_614_265_330, br#"{"test": 2432232314}"#),
            "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="
        );
    }
}
