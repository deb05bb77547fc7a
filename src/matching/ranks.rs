//! Turns a seed into a random order of places.
//!
//! Stored pools depend on this exact output, so the shuffle is spelled out here: libraries
//! keep ChaCha's stream stable but reserve the right to change how they shuffle.

use std::fmt;

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use serde::{Deserialize, Serialize};

/// The name and version under which journals record this generator.
pub const GENERATOR: (&str, u32) = ("chacha20-fisher-yates", 1);
/// Enough for any place's number.
const PLACE_BITS: u32 = 24;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Seed(#[serde(with = "hex")] pub [u8; 32]);

impl Seed {
    /// A uniformly random permutation of `0..places`.
    pub fn ranks(self, places: u32) -> Vec<u32> {
        self.grown_ranks(places, places)
    }

    /// The same, in which the first `original` places keep the order that `ranks` gives them.
    pub fn grown_ranks(self, original: u32, places: u32) -> Vec<u32> {
        let mut random = Random::new(self);
        let mut ranks: Vec<u32> = (0..original).collect();
        for place in (1..original).rev() {
            ranks.swap(place as usize, random.below(place + 1) as usize);
        }
        if places == original {
            return ranks;
        }
        // Every place gets a random number, and those of the original ones are dealt out in the
        // order of their ranks. All numbers are then still independent and uniform.
        let mut draw = || random.0.next_u64() >> PLACE_BITS << PLACE_BITS;
        let mut numbers: Vec<u64> = (0..original).map(|_| draw()).collect();
        numbers.sort_unstable();
        (0..).zip(&mut numbers).for_each(|(rank, number)| *number |= rank);
        numbers.extend((original..places).map(|place| draw() | u64::from(place)));
        numbers.sort_unstable();

        let mut merged = vec![0; places as usize];
        for (rank, number) in (0..).zip(numbers) {
            merged[number as usize % (1 << PLACE_BITS)] = rank;
        }
        for rank in &mut ranks {
            *rank = merged[*rank as usize];
        }
        ranks.extend_from_slice(&merged[original as usize..]);
        ranks
    }
}

impl From<u64> for Seed {
    fn from(number: u64) -> Self {
        let mut bytes = [0; 32];
        bytes[..8].copy_from_slice(&number.to_le_bytes());
        Self(bytes)
    }
}

impl fmt::Debug for Seed {
    /// Whoever knows the seed can defeat Ranking, so it stays out of logs.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Seed(..)")
    }
}

/// A repeatable stream of random choices.
pub struct Random(ChaCha20Rng);

impl Random {
    pub fn new(seed: Seed) -> Self {
        Self(ChaCha20Rng::from_seed(seed.0))
    }

    /// A number in `0..bound`, by scaling 64 bits. The bias is below `bound` / 2^64.
    pub fn below(&mut self, bound: u32) -> u32 {
        ((u128::from(self.0.next_u64()) * u128::from(bound)) >> 64) as u32
    }

    pub fn seed(&mut self) -> Seed {
        let mut bytes = [0; 32];
        self.0.fill_bytes(&mut bytes);
        Seed(bytes)
    }
}
