//! Who stands where, by cell. A cell is one lane's places in one slot: a doctor's one place, or all
//! the unnamed ones. A visit needs any one place in each of its cells, so only their number counts.

use std::ops::Range;

use crate::matching::{PlaceSet, Window};
use crate::pool::Slots;
use crate::pool::choice::Picked;
use crate::work;

pub struct Cell {
    pub slot: u32,
    pub offsets: Range<u32>,
    /// The cell of the same lane that starts as this one ends.
    pub next: Option<u32>,
    /// How many of its places are free. It is negative while a search has overfilled it.
    pub vacant: i32,
}

/// Places are named here by their offsets in the lanes.
pub struct Board {
    pub cells: Vec<Cell>,
    /// By offset.
    pub cell_of: Vec<u32>,
    /// By offset: the `seq` of a booking that may give the place up, or 0.
    pub occupants: Vec<u32>,
    pub free: PlaceSet,
    /// By `seq`: the places of each booking that may move.
    pub bookings: Vec<Picked>,
}

impl Board {
    pub const BYTES_PER_PLACE: usize = size_of::<Cell>() + 9;

    pub fn new(slots: &Slots, free: &PlaceSet) -> Self {
        let lanes = slots.lanes();
        let free = lanes.arrange(free);
        let places = lanes.places() as usize;
        let mut cells = Vec::with_capacity(places);
        let mut cell_of = Vec::with_capacity(places);
        let following: Vec<_> = (0..slots.line.slots()).map(|slot| slots.following(slot)).collect();
        for lane in 0..lanes.count() {
            let first_cell = cells.len();
            let mut rest = lanes.offsets_in(lane, Window::of_length(0, slots.line.slots()));
            while !rest.is_empty() {
                work::spend(4);
                let slot = lanes.slot(rest.start);
                let length = rest.clone().take_while(|&offset| lanes.slot(offset) == slot).count();
                let offsets = rest.start..rest.start + length as u32;
                rest.start = offsets.end;
                cell_of.resize(offsets.end as usize, cells.len() as u32);
                let vacant = free.count_in(offsets.clone()).cast_signed();
                cells.push(Cell { slot, offsets, next: None, vacant });
            }
            for index in first_cell..cells.len() {
                let Some(slot) = following[cells[index].slot as usize] else { continue };
                // Only unnamed places can be in slots that overlap, so it is nearly always the first.
                let later = &cells[index + 1..];
                let found = match later.first() {
                    Some(cell) if cell.slot >= slot => (cell.slot == slot).then_some(0),
                    _ => later.binary_search_by_key(&slot, |cell| cell.slot).ok(),
                };
                cells[index].next = found.map(|skipped| (index + 1 + skipped) as u32);
            }
        }
        Self { cells, cell_of, occupants: vec![0; places], free, bookings: Vec::new() }
    }

    pub fn set_free(&mut self, offset: u32, free: bool) {
        if self.free.contains(offset) != free {
            if free {
                self.free.insert(offset);
            } else {
                self.free.remove(offset);
            }
            self.cells[self.cell_of[offset as usize] as usize].vacant += if free { 1 } else { -1 };
        }
    }

    /// `first` and the cells that follow it without a break.
    pub fn row(&self, first: u32) -> impl Iterator<Item = &Cell> {
        std::iter::successors(Some(&self.cells[first as usize]), |cell| {
            Some(&self.cells[cell.next? as usize])
        })
    }
}
