//! Signs a message, so that its receiver knows who sent it and when.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_PAD_INDIFFERENT};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

/// Each signs every message, so that a receiver can move from one to the next.
pub struct Secrets(Vec<Hmac<Sha256>>);

impl Secrets {
    /// Reads secrets separated by commas or line breaks. The error never repeats `list`.
    pub fn parse(list: &str) -> Result<Self, &'static str> {
        let key = |text: &str| {
            let bytes = STANDARD_PAD_INDIFFERENT.decode(text.strip_prefix("whsec_")?).ok()?;
            Hmac::new_from_slice(&bytes).ok().filter(|_| (24..=64).contains(&bytes.len()))
        };
        let texts = list.split([',', '\n']).map(str::trim).filter(|text| !text.is_empty());
        let keys: Option<Vec<_>> = texts.map(key).collect();
        keys.filter(|keys| !keys.is_empty()).map(Self).ok_or(
            "a secret is `whsec_` and then 24 to 64 bytes in base64 \
             (`echo whsec_$(openssl rand -base64 32)` makes one)",
        )
    }

    /// The value of `webhook-signature`.
    pub fn sign(&self, id: &str, timestamp: i64, body: &[u8]) -> String {
        let signature = |key: &Hmac<Sha256>| {
            let mac = key.clone().chain_update(format!("{id}.{timestamp}.")).chain_update(body);
            format!("v1,{}", STANDARD.encode(mac.finalize().into_bytes()))
        };
        self.0.iter().map(signature).collect::<Vec<_>>().join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example that the Standard Webhooks libraries test themselves with.
    #[test]
    fn a_known_message_gets_its_known_signature() {
        let secret = Secrets::parse("whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw\n").unwrap();
        assert_eq!(
            secret.sign("msg_p5jXN8AQM9LWM0D4loKWxJek", 1_614_265_330, br#"{"test": 2432232314}"#),
            "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="
        );
    }
}
