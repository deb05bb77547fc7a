//! Makes room among visits of any length. It tries one move, then two, then three: it puts the
//! request at each start in turn, lifts whoever is in the way, and puts those down likewise.
//!
//! On a grid of equal slots, every way must take as many free places as the request has slots.
//! Two cuts follow from that, and lose no way: `has_space` and `reach`.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use indexmap::IndexMap;
use smallvec::SmallVec;

use super::board::{Board, Cell};
use crate::matching::Window;
use crate::pool::choice::{Accepted, Picked};
use crate::pool::{Ledger, Move, Slots, Way};
use crate::work;

/// How many cells one search may look at.
const MOST_WORK: u64 = 30_000_000;

/// Where a visit could go: `length` cells in a row.
#[derive(Clone, Copy)]
struct Start {
    cell: u32,
    length: u32,
}

impl Start {
    fn cells(self, board: &Board) -> impl Iterator<Item = &Cell> {
        board.row(self.cell).take(self.length as usize)
    }
}

/// What is known of all the visits that accept the same places.
#[derive(Default)]
struct Kind {
    starts: Option<Rc<[Start]>>,
    /// By the number of moves left.
    reach: [Option<u32>; 3],
}

/// The steps that a search has taken.
struct Effort(u64);

impl Effort {
    fn add(&mut self, steps: usize) {
        self.0 += steps as u64;
        work::spend(steps);
    }
}

pub struct Search<'a, 'b> {
    board: &'b mut Board,
    slots: &'a Slots,
    ledger: &'a Ledger,
    first_open: u32,
    request: u32,
    /// How many free places a way must take; 0 if that is not known.
    need: u32,
    kinds: IndexMap<Accepted<'a>, Kind>,
    kind_of: HashMap<u32, usize>,
    /// The number of moves being tried, and how many of the request's starts have failed with it.
    moves: u32,
    tried: usize,
    lifted: Vec<u32>,
    /// Those of `lifted` that have no place yet.
    unplaced: Vec<u32>,
    placed: Vec<(u32, Start)>,
    found: Option<Way<u32, Picked>>,
    work: Effort,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(
        board: &'b mut Board,
        slots: &'a Slots,
        ledger: &'a Ledger,
        first_open: u32,
        request: u32,
    ) -> Self {
        let (kinds, kind_of, lifted, unplaced, placed, found) = Default::default();
        let (shortest, longest) = slots.lengths();
        let on_grid = ledger.request(request).filter(|_| shortest == longest);
        let need = on_grid.map_or(0, |request| Accepted::of(request, slots).pieces(longest));
        Self {
            board,
            slots,
            ledger,
            first_open,
            request,
            need,
            kinds,
            kind_of,
            moves: 0,
            tried: 0,
            lifted,
            unplaced,
            placed,
            found,
            work: Effort(0),
        }
    }

    pub const fn gave_up(&self) -> bool {
        self.work.0 > MOST_WORK
    }

    /// Keeps a booking where it is from now on.
    pub fn pin(&mut self, seq: u32) {
        for place in self.board.bookings.get(seq as usize).cloned().unwrap_or_default() {
            self.board.occupants[self.slots.lanes().offset(place) as usize] = 0;
        }
    }

    /// A way with the fewest moves, and at most `most`. It goes on from where it last stopped.
    pub fn next_way(&mut self, most: u32) -> Option<Way<u32, Picked>> {
        while self.moves <= most && !self.gave_up() {
            if self.moves == 0 || self.has_space() {
                let starts = self.starts(self.request, self.moves);
                while let Some(&start) = starts.get(self.tried).filter(|_| !self.gave_up()) {
                    self.put(self.request, start, self.moves, 0);
                    if self.found.is_some() {
                        return self.found.take();
                    }
                    self.tried += 1;
                }
            }
            (self.moves, self.tried) = (self.moves + 1, 0);
            self.kinds.values_mut().for_each(|kind| kind.reach = [None; 3]);
        }
        None
    }

    /// Tries `seq` at `start` with `left` more moves. The way so far takes `taken` free places.
    fn put(&mut self, seq: u32, start: Start, left: u32, taken: u32) {
        self.work.add(4 + 2 * start.length as usize);
        let taken = taken + self.free_in(start);
        self.occupy(start, 1);
        self.placed.push((seq, start));
        self.clear(start, left, taken);
        self.placed.pop();
        self.occupy(start, -1);
    }

    /// Lifts someone from each cell of `start` that is overfilled, in every way that there is.
    fn clear(&mut self, start: Start, left: u32, taken: u32) {
        let full = start.cells(self.board).find(|cell| cell.vacant < 0);
        let Some(offsets) = full.map(|cell| cell.offsets.clone()) else {
            return self.put_next(left, taken);
        };
        for offset in offsets.filter(|_| left > 0) {
            self.work.add(1);
            let seq = self.board.occupants[offset as usize];
            if self.is_done() {
                return;
            }
            if self.may_move(seq) && !self.lifted.contains(&seq) {
                self.lift(seq, true);
                self.lifted.push(seq);
                self.unplaced.push(seq);
                self.clear(start, left - 1, taken);
                self.unplaced.pop();
                self.lifted.pop();
                self.lift(seq, false);
            }
        }
    }

    fn put_next(&mut self, left: u32, taken: u32) {
        // The longest first, since it fails soonest.
        let length = |&index: &usize| self.board.bookings[self.unplaced[index] as usize].len();
        let Some(index) = (0..self.unplaced.len()).max_by_key(length) else {
            self.found = Some(self.way());
            return;
        };
        // With no move left, trying costs less than working this out.
        if left > 0 && taken < self.need {
            let reach: u32 =
                self.unplaced.clone().into_iter().map(|seq| self.reach(seq, left)).sum();
            if taken + reach < self.need {
                return;
            }
        }
        let seq = self.unplaced.remove(index);
        for &start in &*self.starts(seq, left) {
            if self.is_done() {
                break;
            }
            self.put(seq, start, left, taken);
        }
        self.unplaced.insert(index, seq);
    }

    /// The starts that `seq` accepts, by time and then by seat. With no move `left`, only free ones.
    fn starts(&mut self, seq: u32, left: u32) -> Rc<[Start]> {
        let kind = self.kind(seq);
        if let Some(known) = self.kinds[kind].starts.as_ref().filter(|_| left > 0) {
            return Rc::clone(known);
        }
        let Some((accepted, _)) = self.kinds.get_index(kind) else { return Rc::default() };
        let (board, lanes) = (&*self.board, self.slots.lanes());
        let mut starts = Vec::new();
        for (lane, stretch) in accepted.in_lanes(lanes) {
            self.work.add(8);
            let mut offsets = lanes.offsets_in(lane, stretch.starts);
            while let Some(offset) =
                if left > 0 { offsets.next() } else { board.free.first_in(offsets.clone()) }
                && !self.gave_up()
            {
                let cell = board.cell_of[offset as usize];
                let first = &board.cells[cell as usize];
                offsets.start = first.offsets.end;
                let end = |slot| self.slots.period(slot).map(|period| period.end);
                let minutes = accepted.long_visit().unwrap_or(0).into();
                let goal =
                    self.slots.period(first.slot).map(|period| period.start.plus_minutes(minutes));
                let mut usable = board
                    .row(cell)
                    .take_while(|cell| cell.slot <= stretch.last && (left > 0 || cell.vacant > 0));
                self.work.add(2);
                let last = usable.position(|cell| {
                    self.work.add(1);
                    end(cell.slot) >= goal
                });
                starts.extend(last.map(|last| Start { cell, length: last as u32 + 1 }));
            }
        }
        starts.sort_by_cached_key(|start| {
            lanes.place(board.cells[start.cell as usize].offsets.start)
        });
        let starts: Rc<[Start]> = starts.into();
        if left > 0 {
            // Kept starts take memory, so they count for more.
            self.work.add(16 * starts.len());
            self.kinds[kind].starts = Some(Rc::clone(&starts));
        }
        starts
    }

    /// The most free places that `seq`, and up to `left` others that it displaces, could take.
    fn reach(&mut self, seq: u32, left: u32) -> u32 {
        let kind = self.kind(seq);
        if let Some(known) = self.kinds[kind].reach[left as usize] {
            return known;
        }
        let mut best = 0;
        for &start in &*self.starts(seq, 1) {
            if best >= self.need || self.gave_up() {
                best = self.need;
                break;
            }
            let Some(in_the_way) = self.in_the_way(start) else { continue };
            let mut onward = 0;
            for other in in_the_way {
                // Each of `count` displaced here leaves the others that many moves fewer.
                onward = (1..=left)
                    .map(|count| count * self.reach(other, left - count))
                    .fold(onward, u32::max);
            }
            best = best.max(self.free_in(start) + onward);
        }
        self.kinds[kind].reach[left as usize] = Some(best);
        best
    }

    /// The bookings under `start` that may move. None if too many must, or one that may not.
    fn in_the_way(&mut self, start: Start) -> Option<SmallVec<[u32; 8]>> {
        let mut all = SmallVec::new();
        let mut must_move = 0;
        for cell in start.cells(self.board) {
            self.work.add(cell.offsets.len());
            let occupants =
                &self.board.occupants[cell.offsets.start as usize..cell.offsets.end as usize];
            for &seq in occupants.iter().filter(|&&seq| seq != 0) {
                if all.last() != Some(&seq) {
                    all.push(seq);
                    must_move +=
                        u32::from(occupants.len() == 1 && !all[..all.len() - 1].contains(&seq));
                    self.work.add(4);
                }
            }
            if must_move > self.moves || occupants == [0] && !self.was_free(cell.offsets.start) {
                return None;
            }
        }
        Some(all)
    }

    /// Whether enough is free in all the windows that this many moves can reach.
    fn has_space(&mut self) -> bool {
        let Some(mut reached) = self.hull(self.request) else { return false };
        let (line, lanes) = (&self.slots.line, self.slots.lanes());
        for round in 0..=self.moves {
            let mut free = 0;
            for place in line.places_in(reached) {
                self.work.add(1);
                let offset = lanes.offset(place);
                free += u32::from(self.board.free.contains(offset));
                if free >= self.need || self.gave_up() {
                    return true;
                }
                let seq = self.board.occupants[offset as usize];
                if seq != 0 && round < self.moves {
                    self.work.add(4);
                    reached = self.hull(seq).into_iter().fold(reached, Window::hull);
                }
            }
        }
        false
    }

    /// Gives everyone the lowest seats that are free once all have left theirs.
    fn way(&mut self) -> Way<u32, Picked> {
        let lanes = self.slots.lanes();
        let board = &*self.board;
        let mut given = HashSet::new();
        let mut places_of = |seq| -> Picked {
            let starts = self.placed.iter().filter(|(placed, _)| *placed == seq);
            let cells = starts.flat_map(|(_, start)| start.cells(board));
            let seats = cells.filter_map(|cell| {
                cell.offsets.clone().find(|&at| board.free.contains(at) && given.insert(at))
            });
            seats.map(|offset| lanes.place(offset)).collect()
        };
        let to = places_of(self.request);
        let step = |&request: &u32| Move {
            request,
            from: board.bookings[request as usize].clone(),
            to: places_of(request),
        };
        Way { to, moves: self.lifted.iter().map(step).collect() }
    }

    fn occupy(&mut self, start: Start, visits: i32) {
        let mut cell = start.cell;
        for _ in 0..start.length {
            self.board.cells[cell as usize].vacant -= visits;
            cell = self.board.cells[cell as usize].next.unwrap_or(cell);
        }
    }

    /// A blocked place is of no use once it is given up, and so has no occupant here.
    fn lift(&mut self, seq: u32, is_lifted: bool) {
        for index in 0..self.board.bookings[seq as usize].len() {
            let offset = self.slots.lanes().offset(self.board.bookings[seq as usize][index]);
            self.work.add(2);
            if self.board.occupants[offset as usize] == seq {
                self.board.set_free(offset, is_lifted);
            }
        }
    }

    /// How many cells of `start` had a free place before anyone was lifted.
    fn free_in(&self, start: Start) -> u32 {
        let cells = start.cells(self.board);
        // A large cell counts as having one, which keeps this quick and the bound true.
        cells
            .filter(|cell| {
                cell.offsets.len() > 64 || cell.offsets.clone().any(|offset| self.was_free(offset))
            })
            .count() as u32
    }

    fn was_free(&self, offset: u32) -> bool {
        self.board.occupants[offset as usize] == 0 && self.board.free.contains(offset)
    }

    fn may_move(&self, seq: u32) -> bool {
        let first = self.board.bookings.get(seq as usize).and_then(|places| places.first());
        first.is_some_and(|&place| place >= self.slots.line.places_before(self.first_open))
    }

    const fn is_done(&self) -> bool {
        self.found.is_some() || self.gave_up()
    }

    fn hull(&mut self, seq: u32) -> Option<Window> {
        let kind = self.kind(seq);
        self.kinds.get_index(kind)?.0.hull()
    }

    fn kind(&mut self, seq: u32) -> usize {
        *self.kind_of.entry(seq).or_insert_with(|| {
            self.work.add(200);
            let accepted =
                self.ledger.request(seq).map(|request| Accepted::of(request, self.slots));
            let entry = self.kinds.entry(accepted.unwrap_or_default().from(self.first_open));
            let index = entry.index();
            entry.or_default();
            index
        })
    }
}
