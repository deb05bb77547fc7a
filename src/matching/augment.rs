//! Augmenting paths, for requests that accept more than one range of places. A request that finds
//! nothing free takes another's place, who takes another's, until one moves to a free place.
//!
//! The edges are never listed. A search takes each place out of a set as it reaches it, so its
//! work is that of the places it reaches, however many requests accept them.

use std::ops::Range;

use super::{Lanes, PlaceSet};
use crate::work;

/// Places that are consecutive in one of the two orders.
#[derive(Debug, Clone)]
pub enum Run {
    InLine(Range<u32>),
    InLane(Range<u32>),
}

/// A set of places that can be searched in both orders.
struct TwoWaySet<'a> {
    lanes: &'a Lanes,
    in_line: PlaceSet,
    in_lane: PlaceSet,
}

impl<'a> TwoWaySet<'a> {
    fn new(lanes: &'a Lanes, in_line: PlaceSet) -> Self {
        Self { lanes, in_lane: lanes.arrange(&in_line), in_line }
    }

    fn first_in(&self, run: &Run) -> Option<u32> {
        match run {
            Run::InLine(places) => self.in_line.first_in(places.clone()),
            Run::InLane(offsets) => {
                self.in_lane.first_in(offsets.clone()).map(|at| self.lanes.place(at))
            }
        }
    }

    fn lowest(&self, runs: &[Run]) -> Option<u32> {
        runs.iter().filter_map(|run| self.first_in(run)).min()
    }

    fn insert(&mut self, place: u32) {
        self.in_line.insert(place);
        self.in_lane.insert(self.lanes.offset(place));
    }

    fn remove(&mut self, place: u32) {
        self.in_line.remove(place);
        self.in_lane.remove(self.lanes.offset(place));
    }
}

/// A place that a search has reached, and the step from which it did.
struct Reached {
    place: u32,
    parent: Option<u32>,
    moves: u32,
}

/// Who has which place. `accepts` lists a request's places into the buffer that it is handed.
pub struct Matching<'a, Accepts> {
    accepts: Accepts,
    /// By place; meaningful where it is taken.
    occupants: Vec<u32>,
    free: TwoWaySet<'a>,
    /// The places whose occupants may move, less those known to lead to no free place.
    movable: TwoWaySet<'a>,
    dead_ends: Vec<u32>,
    runs: Vec<Run>,
    /// How many runs have been looked at.
    pub work: u64,
}

impl<'a, Accepts: Fn(u32, &mut Vec<Run>)> Matching<'a, Accepts> {
    pub fn new(lanes: &'a Lanes, free: PlaceSet, accepts: Accepts) -> Self {
        let places = lanes.places() as usize;
        let movable = TwoWaySet::new(lanes, PlaceSet::from_fn(places as u32, |_| false));
        let free = TwoWaySet::new(lanes, free);
        Self {
            accepts,
            occupants: vec![0; places],
            free,
            movable,
            dead_ends: Vec::new(),
            runs: Vec::new(),
            work: 0,
        }
    }

    pub fn occupant(&self, place: u32) -> u32 {
        self.occupants[place as usize]
    }

    /// Gives `request` a place from which it may be moved again.
    pub fn seat(&mut self, request: u32, place: u32) {
        self.occupants[place as usize] = request;
        self.free.remove(place);
        self.movable.insert(place);
    }

    pub fn vacate(&mut self, place: u32) {
        self.dead_ends.drain(..).for_each(|place| self.movable.insert(place));
        self.movable.remove(place);
        self.free.insert(place);
    }

    /// Gives `request` up to `count` of its lowest free places. Returns how many it still lacks.
    pub fn fill(&mut self, request: u32, mut count: u32) -> u32 {
        let mut next = self.lowest_free(request);
        while let Some(place) = next.filter(|_| count > 0) {
            self.seat(request, place);
            count -= 1;
            self.work += self.runs.len() as u64;
            work::spend(4 * self.runs.len());
            next = if count > 0 { self.free.lowest(&self.runs) } else { None };
        }
        count
    }

    /// Keeps the occupant of `place` where it is.
    pub fn pin(&mut self, place: u32) {
        self.movable.remove(place);
    }

    fn lowest_free(&mut self, request: u32) -> Option<u32> {
        self.runs.clear();
        (self.accepts)(request, &mut self.runs);
        self.work += self.runs.len() as u64;
        work::spend(4 * self.runs.len());
        self.free.lowest(&self.runs)
    }

    /// Gives `request` the first place of `chain`, and moves each occupant on to the next.
    pub fn shift(&mut self, mut request: u32, chain: &[u32]) {
        for &place in chain {
            let displaced = self.occupant(place);
            self.seat(request, place);
            request = displaced;
        }
    }

    /// A shortest chain for `shift`, with at most `most_moves` places before its last, which is
    /// free. It gives up once this matching's searches have looked at `most_work` runs in all.
    pub fn shortest_chain(&mut self, request: u32, most_moves: u32, most_work: u64) -> Search {
        if let Some(free) = self.lowest_free(request) {
            return Search::Found(vec![free]);
        }
        let mut reached = Vec::new();
        let found = self.breadth_first(most_moves, most_work, &mut reached);
        // What a complete search reached in vain stays a dead end for as long as no place comes
        // free, so later searches need not look there.
        let is_dead_end =
            matches!(found, Search::None) && reached.last().is_some_and(|v| v.moves < most_moves);
        if is_dead_end {
            self.dead_ends.extend(reached.iter().map(|step| step.place));
        } else {
            for step in reached {
                self.movable.insert(step.place);
            }
        }
        found
    }

    /// Starts from `self.runs`. Each occupant is asked for a free place as soon as it is reached.
    fn breadth_first(
        &mut self,
        most_moves: u32,
        most_work: u64,
        reached: &mut Vec<Reached>,
    ) -> Search {
        let mut runs = self.runs.clone();
        let mut parent = None;
        let mut moves = 1;
        while moves <= most_moves {
            for run in &runs {
                while let Some(place) = self.movable.first_in(run) {
                    self.movable.remove(place);
                    reached.push(Reached { place, parent, moves });
                    if let Some(free) = self.lowest_free(self.occupant(place)) {
                        let path = std::iter::successors(reached.last(), |v| {
                            Some(&reached[v.parent? as usize])
                        });
                        let mut chain: Vec<u32> =
                            std::iter::once(free).chain(path.map(|v| v.place)).collect();
                        chain.reverse();
                        return Search::Found(chain);
                    }
                    if self.work > most_work {
                        return Search::GaveUp;
                    }
                }
            }
            let next = parent.map_or(0, |index| index + 1);
            let Some(step) = reached.get(next as usize) else { break };
            (parent, moves) = (Some(next), step.moves + 1);
            runs.clear();
            (self.accepts)(self.occupant(step.place), &mut runs);
        }
        Search::None
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Search {
    Found(Vec<u32>),
    None,
    GaveUp,
}
