//! The lasting numbers of slots, or of places. Everything works on positions, which go by time
//! and shift when something is added before them. Callers and events see numbers, which never do.
//!
//! ```text
//! position   0    1    2    3    4
//! time       Mon  Tue  Sat  Mon  Tue      the Saturday was added last
//! number     0    1    4    2    3
//! ```

/// Both lists are empty while every number is its position.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Numbering {
    /// By position.
    numbers: Vec<u32>,
    /// By number.
    positions: Vec<u32>,
}

impl Numbering {
    #[inline]
    pub fn number(&self, position: u32) -> u32 {
        self.numbers.get(position as usize).copied().unwrap_or(position)
    }

    #[inline]
    pub fn position(&self, number: u32) -> u32 {
        self.positions.get(number as usize).copied().unwrap_or(number)
    }

    /// Keeps the positions before `start`, and gives those after them the numbers in `rest`.
    pub fn splice(&mut self, start: u32, rest: &[u32]) {
        if self.numbers.is_empty() {
            if (start..).zip(rest).all(|(position, &number)| position == number) {
                return;
            }
            (self.numbers, self.positions) = ((0..start).collect(), (0..start).collect());
        }
        self.numbers.truncate(start as usize);
        self.numbers.extend_from_slice(rest);
        self.positions.resize(self.numbers.len(), 0);
        for (position, &number) in (start..).zip(rest) {
            self.positions[number as usize] = position;
        }
    }

    pub const fn heap_bytes(&self) -> usize {
        size_of::<u32>() * (self.numbers.capacity() + self.positions.capacity())
    }
}
