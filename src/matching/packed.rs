//! A list of numbers, each in no more bits than the largest can need.

#[derive(Debug)]
pub struct Packed {
    /// With room at the end to read a whole word from any number's first byte.
    bytes: Vec<u8>,
    bits: u32,
}

impl Packed {
    /// `length` zeros, each of which can be set once to a number below `limit`.
    pub fn new(length: u32, limit: u32) -> Self {
        let bits = u32::BITS - limit.leading_zeros();
        Self { bytes: vec![0; length as usize * bits as usize / 8 + size_of::<u64>()], bits }
    }

    #[inline]
    pub fn get(&self, index: u32) -> u32 {
        let (byte, shift) = self.locate(index);
        (self.word(byte) >> shift & !(u64::MAX << self.bits)) as u32
    }

    pub fn set(&mut self, index: u32, number: u32) {
        let (byte, shift) = self.locate(index);
        let word = self.word(byte) | u64::from(number) << shift;
        self.bytes[byte..byte + size_of::<u64>()].copy_from_slice(&word.to_le_bytes());
    }

    pub const fn heap_bytes(&self) -> usize {
        self.bytes.capacity()
    }

    #[inline]
    const fn locate(&self, index: u32) -> (usize, usize) {
        let bit = index as usize * self.bits as usize;
        (bit / 8, bit % 8)
    }

    #[inline]
    fn word(&self, byte: usize) -> u64 {
        self.bytes[byte..].first_chunk().map_or(0, |&bytes| u64::from_le_bytes(bytes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_width_come_back_in_whatever_order_they_were_set() {
        let mut random = fastrand::Rng::with_seed(1);
        for limit in (0..32).map(|bits| 1 << bits).chain([3, u32::MAX]) {
            let mut entries: Vec<_> = (0..99).map(|index| (index, random.u32(..limit))).collect();
            entries.push((99, limit - 1));
            random.shuffle(&mut entries);
            let mut packed = Packed::new(100, limit);
            for &(index, number) in &entries {
                packed.set(index, number);
            }
            assert!(entries.iter().all(|&(index, number)| packed.get(index) == number));
        }
    }
}
