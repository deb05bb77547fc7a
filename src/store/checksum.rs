//! The checksum on every stored row. It is SHA-256 because PostgreSQL has that built in, and
//! must compute it for the rows that an older replica writes.

use crate::work;
use sha2::{Digest, Sha256};

pub type Checksum = [u8; 8];

/// A stored format: the first 8 bytes of the hash of
///
/// ```text
/// | number | number | … | length | part … | length | part … | …      numbers and lengths are
///     8        8            8                 8                       big-endian
/// ```
pub fn checksum(numbers: &[i64], parts: &[&[u8]]) -> Checksum {
    work::spend(parts.iter().map(|part| part.len() / 8).sum());
    let mut hash = Sha256::new();
    for number in numbers {
        hash.update(number.to_be_bytes());
    }
    for part in parts {
        hash.update((part.len() as u64).to_be_bytes());
        hash.update(part);
    }
    let digest = hash.finalize();
    std::array::from_fn(|index| digest[index])
}
