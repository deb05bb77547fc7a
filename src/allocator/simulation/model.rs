//! The interface's rules, as plainly as they can be written: lists and linear scans.

use crate::matching::Rule;
use crate::pool::Reason;
use crate::testing::maximum_matching;

pub type Span = (u32, u32);

#[derive(Debug, Clone, PartialEq)]
pub struct Request {
    pub seq: u32,
    pub window: Span,
    pub place: Option<u32>,
    pub live: bool,
    pub replaces: Option<u32>,
}

pub struct Block {
    pub seq: u32,
    pub window: Span,
    pub room: Option<&'static str>,
}

#[derive(Debug, PartialEq)]
pub struct Stats {
    pub assigned: u32,
    pub unmatched: u32,
    pub cancelled: u32,
    pub free: u32,
    pub optimum: u32,
    /// Up, down and Ranking.
    pub policies: [u32; 3],
    pub worst_order: Option<(u32, u32)>,
    pub guaranteed: bool,
}

pub struct Model {
    pub rule: Rule,
    pub ranks: Vec<u32>,
    /// The slot and room of each place.
    pub places: Vec<(u32, &'static str)>,
    pub started_slots: u32,
    pub seq: u32,
    pub requests: Vec<Request>,
    pub blocks: Vec<Block>,
}

impl Model {
    pub fn book(&mut self, (first, last): Span, replaces: Option<u32>) -> Result<u32, Reason> {
        if replaces.is_some_and(|old| !self.request(old).live) {
            return Err(Reason::RequestCancelled);
        }
        if last < self.started_slots {
            return Err(Reason::WindowInPast);
        }
        let window = (first.max(self.started_slots), last);
        let open = self.inside(window).filter(|&place| {
            !self.is_blocked(place)
                && self.holder(place).is_none_or(|holder| Some(holder) == replaces)
        });
        let place = self.prefer(self.rule, open);
        if let Some(old) = replaces {
            place.ok_or(Reason::NoSlot)?;
            self.request(old).live = false;
        }
        self.seq += 1;
        self.requests.push(Request { seq: self.seq, window, place, live: true, replaces });
        Ok(self.seq)
    }

    pub fn cancel(&mut self, seq: u32) {
        if std::mem::take(&mut self.request(seq).live) {
            self.seq += 1;
        }
    }

    /// Returns who still holds a place under the block.
    pub fn block(&mut self, window: Span, room: Option<&'static str>) -> Vec<u32> {
        self.seq += 1;
        let block = Block { seq: self.seq, window, room };
        let covered = self.inside(window).filter(|&place| self.covers(&block, place));
        let mut holders: Vec<_> = covered.filter_map(|place| self.holder(place)).collect();
        holders.sort_unstable();
        self.blocks.push(block);
        holders
    }

    pub fn unblock(&mut self, seq: u32) -> Result<(), Reason> {
        self.blocks
            .remove(self.blocks.iter().position(|block| block.seq == seq).ok_or(Reason::NotFound)?);
        self.seq += 1;
        Ok(())
    }

    pub fn stats(&self) -> Stats {
        let live: Vec<_> = self.requests.iter().filter(|request| request.live).collect();
        let usable = |&place: &u32| !self.is_blocked(place) || self.holder(place).is_some();
        let choices: Vec<Vec<u32>> =
            live.iter().map(|r| self.inside(r.window).filter(usable).collect()).collect();
        let worst_order =
            choices.iter().all(|places| places.len() == choices[0].len()).then(|| {
                let mut sorted = choices.clone();
                sorted.sort();
                let down = self.serve(Rule::Down, &sorted);
                sorted.reverse();
                (self.serve(Rule::Up, &sorted), down)
            });
        let future = self.inside((self.started_slots, u32::MAX));
        let assigned = live.iter().filter(|request| request.place.is_some()).count();
        let untouched = self.seq as usize == live.len();
        Stats {
            assigned: assigned as u32,
            unmatched: (live.len() - assigned) as u32,
            cancelled: (self.requests.len() - live.len()) as u32,
            free: future.filter(|&p| !self.is_blocked(p) && self.holder(p).is_none()).count()
                as u32,
            optimum: maximum_matching(&choices),
            policies: [Rule::Up, Rule::Down, Rule::Ranking].map(|rule| self.serve(rule, &choices)),
            worst_order,
            guaranteed: untouched && !live.is_empty(),
        }
    }

    fn serve(&self, rule: Rule, choices: &[Vec<u32>]) -> u32 {
        let mut taken = Vec::new();
        for places in choices {
            taken.extend(
                self.prefer(rule, places.iter().copied().filter(|place| !taken.contains(place))),
            );
        }
        taken.len() as u32
    }

    fn prefer(&self, rule: Rule, places: impl Iterator<Item = u32>) -> Option<u32> {
        match rule {
            Rule::Up => places.min(),
            Rule::Down => places.max(),
            Rule::Ranking => places.min_by_key(|&place| self.ranks[place as usize]),
        }
    }

    fn request(&mut self, seq: u32) -> &mut Request {
        self.requests.iter_mut().find(|request| request.seq == seq).unwrap()
    }

    fn inside(&self, (first, last): Span) -> impl Iterator<Item = u32> {
        (0..)
            .zip(&self.places)
            .filter(move |(_, (slot, _))| (first..=last).contains(slot))
            .map(|(p, _)| p)
    }

    fn holder(&self, place: u32) -> Option<u32> {
        self.requests.iter().find(|r| r.live && r.place == Some(place)).map(|request| request.seq)
    }

    fn is_blocked(&self, place: u32) -> bool {
        self.blocks.iter().any(|block| self.covers(block, place))
    }

    fn covers(&self, block: &Block, place: u32) -> bool {
        let (slot, room) = self.places[place as usize];
        (block.window.0..=block.window.1).contains(&slot) && block.room.is_none_or(|r| r == room)
    }
}
