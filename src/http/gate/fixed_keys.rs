//! The keys that come from a variable or a file.

use sha2::{Digest, Sha256};
use subtle::{Choice, ConstantTimeEq};

const SHORTEST_KEY: usize = 16;

/// The keys of one kind. Comparing digests hides even a key's length.
#[derive(Default)]
pub struct FixedKeys(Vec<[u8; 32]>);

impl FixedKeys {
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

    pub(in crate::http) fn contain(&self, digest: &[u8]) -> bool {
        self.0.iter().fold(Choice::from(0), |found, key| found | key[..].ct_eq(digest)).into()
    }
}
