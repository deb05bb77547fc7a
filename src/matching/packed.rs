//! A list of numbers, each in no more bits than the largest needs.

use crate::work;

#[derive(Debug, Clone, Default)]
pub struct Packed {
    /// Zero after the last number, and long enough to read a word from any number's first byte.
    bytes: Vec<u8>,
    bits: u32,
    length: u32,
}

impl Packed {
    /// `length` zeros, with room for numbers up to `most`.
    pub fn zeros(length: u32, most: u32) -> Self {
        let mut packed = Self { bits: u32::BITS - most.leading_zeros(), ..Self::default() };
        packed.resize(length);
        packed
    }

    pub const fn len(&self) -> u32 {
        self.length
    }

    pub const fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// 0 past the end.
    #[inline]
    pub fn get(&self, index: u32) -> u32 {
        let (byte, shift) = self.locate(index);
        (self.word(byte) >> shift & self.mask()) as u32
    }

    /// For an `index` that is within the list.
    #[inline]
    pub fn at(&self, index: u32) -> u32 {
        debug_assert!(index < self.length);
        self.get(index)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = u32> {
        (0..self.length).map(|index| self.get(index))
    }

    /// `index` is within the list. A number that does not fit makes all of them wider.
    pub fn set(&mut self, index: u32, number: u32) {
        if u64::from(number) > self.mask() {
            work::spend(self.length as usize);
            let narrow = std::mem::replace(self, Self::zeros(self.length, number));
            (0..).zip(narrow.iter()).for_each(|(index, number)| self.set(index, number));
        }
        let (byte, shift) = self.locate(index);
        let word = self.word(byte) & !(self.mask() << shift) | u64::from(number) << shift;
        self.bytes[byte..byte + size_of::<u64>()].copy_from_slice(&word.to_le_bytes());
    }

    pub fn push(&mut self, number: u32) {
        self.resize(self.length + 1);
        self.set(self.length - 1, number);
    }

    /// Drops numbers from the end, or adds zeros.
    pub fn resize(&mut self, length: u32) {
        let (byte, shift) = self.locate(length);
        if length < self.length {
            self.bytes.truncate(byte + 1);
            self.bytes[byte] &= !(u8::MAX << shift);
        }
        self.bytes.resize(byte + size_of::<u64>(), 0);
        self.length = length;
    }

    pub const fn heap_bytes(&self) -> usize {
        self.bytes.capacity()
    }

    const fn mask(&self) -> u64 {
        !(u64::MAX << self.bits)
    }

    const fn locate(&self, index: u32) -> (usize, usize) {
        let bit = index as usize * self.bits as usize;
        (bit / 8, bit % 8)
    }

    #[inline]
    fn word(&self, byte: usize) -> u64 {
        let bytes = self.bytes.get(byte..).and_then(<[u8]>::first_chunk);
        bytes.map_or(0, |&bytes| u64::from_le_bytes(bytes))
    }
}

impl PartialEq for Packed {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Eq for Packed {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_what_a_plain_list_does_while_it_grows_shrinks_and_widens() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut packed, mut plain) = (Packed::default(), Vec::new());
        for step in 0..3300 {
            if plain.is_empty() || random.u8(..10) == 0 {
                plain.resize(random.usize(..40), 0);
                packed.resize(plain.len() as u32);
            } else {
                let index = random.usize(..plain.len());
                plain[index] = random.u64(..1 << (step / 100)) as u32;
                packed.set(index as u32, plain[index]);
            }
            assert_eq!(packed.iter().collect::<Vec<_>>(), plain);
            assert_eq!(packed.get(packed.len() + random.u32(..100)), 0);
        }
    }
}
