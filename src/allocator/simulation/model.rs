//! The interface's rules, as plainly as they can be written: lists and linear scans. It knows a
//! place only by its time and its resource. Times are minutes.

use crate::matching::{Rule, Seed};
use crate::pool::{Prefer, Reason, Status};
use crate::testing::{balanced_slot, fewest_moves};

pub type Times = (i64, i64);
pub type Room = Option<&'static str>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Place {
    pub start: i64,
    pub end: i64,
    pub seat: u32,
    pub room: Room,
}

#[derive(Debug, Clone, Default)]
pub struct Ask {
    pub windows: Vec<Times>,
    pub rooms: Vec<&'static str>,
    pub minutes: Option<i64>,
    pub prefer: Option<Prefer>,
    pub wait: bool,
    pub hold: Option<i64>,
    pub reference: Option<&'static str>,
}

#[derive(Debug, Clone)]
pub struct Request {
    pub seq: u32,
    pub ask: Ask,
    pub status: Status,
    pub places: Vec<Place>,
    pub expires: Option<i64>,
    pub replaces: Option<u32>,
}

#[derive(Clone)]
pub struct Block {
    pub seq: u32,
    pub times: Times,
    pub room: Room,
}

#[derive(Clone)]
pub struct Model {
    pub rule: Rule,
    pub seed: Seed,
    pub notice: Option<i64>,
    /// The pool's time, and that of its latest event.
    pub now: i64,
    pub latest: i64,
    pub seq: u32,
    /// In the order in which they were added.
    pub places: Vec<Place>,
    pub withdrawn: Vec<Place>,
    pub retired: Vec<Times>,
    pub original_places: u32,
    pub requests: Vec<Request>,
    pub blocks: Vec<Block>,
    pub proves_nothing: bool,
    pub proves_only_half: bool,
}

impl Model {
    pub fn change(&mut self, rule: Rule, notice: Option<i64>, is_new_policy: bool) {
        self.proves_only_half |= is_new_policy;
        let changes = is_new_policy || notice != self.notice;
        (self.rule, self.notice) = (rule, notice);
        self.record(changes);
    }

    pub fn book(
        &mut self,
        mut ask: Ask,
        replaces: Option<u32>,
        overrides: bool,
    ) -> Result<u32, Reason> {
        let mut until = ask.hold.map(|hold| self.now + hold);
        if let Some(old) = replaces.map(|seq| self.changeable(seq, overrides)).transpose()? {
            ask.reference = old.ask.reference;
            ask.hold = old.ask.hold.filter(|_| old.status != Status::Assigned);
            until = old.expires.or(ask.hold.map(|hold| self.now + hold));
        }
        let cutoff = self.cutoff(overrides);
        let has_slot = |&(from, to): &Times, after| {
            self.places.iter().any(|p| {
                p.start >= from && p.end <= to && p.start > after && !self.withdrawn.contains(p)
            })
        };
        let reason = if has_slot(ask.windows.last().unwrap(), i64::MIN) {
            Reason::WindowInPast
        } else {
            Reason::EmptyWindow
        };
        ask.windows.retain(|window| has_slot(window, cutoff));
        if ask.windows.is_empty() {
            return Err(reason);
        }
        ask.windows.iter_mut().for_each(|(from, _)| *from = (cutoff + 1).max(*from));

        let places = self.choose(self.rule, &ask, &|place| self.is_free(place, replaces));
        if let Some(old) = replaces {
            if places.is_empty() {
                return Err(Reason::NoSlot);
            }
            self.end(old, Status::Cancelled);
        }
        self.proves_only_half |=
            ask.windows.len() > 1 || !ask.rooms.is_empty() || ask.prefer.is_some();
        let (seq, status) =
            (self.seq + 1, if ask.wait { Status::Waiting } else { Status::Unmatched });
        self.requests.push(Request { seq, ask, status, places: vec![], expires: None, replaces });
        self.give(seq, places, until);
        self.record(true);
        Ok(seq)
    }

    pub fn has_booked(&self, reference: Option<&str>) -> bool {
        let stands = |r: &Request| {
            r.status == Status::Waiting
                || r.status.has_place() && r.places.iter().any(|place| place.end > self.now)
        };
        self.requests.iter().any(|request| request.ask.reference == reference && stands(request))
    }

    pub fn resize(&mut self, seq: u32, minutes: i64, overrides: bool) -> Result<u32, Reason> {
        let old = self.changeable(seq, overrides)?;
        let first = *old.places.first().ok_or(Reason::NoSlot)?;
        if first.start <= self.now && !overrides {
            return Err(Reason::TooLate);
        }
        let mut free: Vec<_> = self
            .places
            .iter()
            .copied()
            .filter(|place| self.is_empty(place, Some(seq)) && self.spare(place, Some(seq)) > 0)
            .collect();
        free.sort_by_key(|place| (!old.places.contains(place), place.seat));
        let anywhere = Ask {
            windows: vec![(first.start, i64::MAX)],
            minutes: Some(minutes),
            ..Ask::default()
        };
        let places = visit(&anywhere, &first, &free)
            .filter(|_| free.contains(&first))
            .ok_or(Reason::NoSlot)?;
        let mut ask = Ask {
            minutes: Some(minutes),
            wait: false,
            hold: old.ask.hold.filter(|_| old.expires.is_some()),
            ..old.ask
        };
        let last_end = |to: i64| self.live_places().map(|p| p.end).filter(|&end| end <= to).max();
        let window = ask
            .windows
            .iter_mut()
            .filter(|window| window.0 <= first.start)
            .max_by_key(|window| last_end(window.1))
            .unwrap();
        window.1 = window.1.max(places[places.len() - 1].end);
        self.end(seq, Status::Cancelled);
        self.requests.push(Request { seq: self.seq + 1, ask, places, replaces: Some(seq), ..old });
        let made = self.seq + 1;
        self.record(true);
        Ok(made)
    }

    pub fn cancel(&mut self, seq: u32, overrides: bool) -> Result<Status, Reason> {
        match self.changeable(seq, overrides) {
            Err(Reason::TooLate) => return Err(Reason::TooLate),
            Err(_) => {}
            Ok(_) => {
                self.end(seq, Status::Cancelled);
                self.record(true);
            }
        }
        Ok(self.request(seq).status)
    }

    pub fn confirm(&mut self, seq: u32) -> Result<(), Reason> {
        let request = self.changeable(seq, true)?;
        let was_pending = request.status == Status::Pending;
        if request.places.is_empty() {
            return Err(Reason::NoSlot);
        }
        if was_pending && request.places.iter().any(|place| self.is_blocked(place)) {
            return Err(Reason::PlaceBlocked);
        }
        self.give(seq, request.places, None);
        self.record(was_pending);
        Ok(())
    }

    /// Returns who still has a place under the block.
    pub fn block(&mut self, times: Times, room: Room) -> Vec<u32> {
        let block = Block { seq: self.seq + 1, times, room };
        let under = self
            .requests
            .iter()
            .filter(|r| r.status.has_place() && r.places.iter().any(|p| block.covers(p)));
        let under = under.map(|request| request.seq).collect();
        self.blocks.push(block);
        self.proves_nothing = true;
        self.record(true);
        under
    }

    pub fn unblock(&mut self, seq: u32) -> Result<(), Reason> {
        self.blocks.remove(self.blocks.iter().position(|b| b.seq == seq).ok_or(Reason::NotFound)?);
        self.record(true);
        Ok(())
    }

    /// Returns how many requests had the reference.
    pub fn erase(&mut self, reference: &str) -> usize {
        let found = self
            .requests
            .iter_mut()
            .filter_map(|r| r.ask.reference.take_if(|own| *own == reference));
        let count = found.count();
        self.record(count > 0);
        count
    }

    pub fn set_clock(&mut self, clock: i64) {
        self.now = if self.latest == clock + 1 { self.latest } else { clock };
        for request in &mut self.requests {
            let ends = request.ask.windows.iter().map(|window| window.1).max();
            let new = match request.status {
                Status::Pending if request.expires <= Some(self.now) => Status::Expired,
                Status::Waiting if ends <= Some(self.now) => Status::Unmatched,
                _ => continue,
            };
            self.proves_nothing |= new == Status::Expired;
            (request.status, self.seq, self.latest) = (new, self.seq + 1, self.now);
        }
        self.record(false);
    }

    /// How few bookings must move for a request to be served, if any number will do.
    pub fn fewest_moves(&self, seq: u32, keep: &[u32], most: u32) -> Result<Option<u32>, Reason> {
        let request = self.changeable(seq, true)?;
        if !request.places.is_empty() && !request.places.iter().any(|place| self.is_blocked(place))
        {
            return Err(Reason::RoomNotApplicable);
        }
        let choices = |ask: &Ask| {
            (0..)
                .zip(&self.places)
                .filter(|(_, p)| self.is_open_to(ask, p))
                .map(|(id, _)| id)
                .collect()
        };
        if let Some(moves) =
            (0..=most.min(3)).find(|&moves| self.can_rearrange(&[seq], keep, moves))
        {
            return Ok(Some(moves));
        }
        if self.is_long(&request.ask) {
            return Ok(None);
        }
        Ok(fewest_moves(choices(&request.ask), |id| {
            let occupant = self.occupant(&self.places[id as usize])?;
            let may_move = occupant.status == Status::Assigned
                && !self.is_long(&occupant.ask)
                && !keep.contains(&occupant.seq);
            Some(if may_move { choices(&occupant.ask) } else { vec![] })
        }))
    }

    /// Whether `lifted`, with `more` other bookings that are lifted too, can all be put down again.
    fn can_rearrange(&self, lifted: &[u32], keep: &[u32], more: u32) -> bool {
        if more == 0 {
            return self.can_place(lifted, &self.free_without(lifted));
        }
        let may_move = |r: &&Request| {
            r.status == Status::Assigned
                && r.places[0].start > self.cutoff(false)
                && !keep.contains(&r.seq)
                && r.seq != lifted[0]
                && lifted[1..].iter().all(|&seq| seq < r.seq)
        };
        let mut others = self.requests.iter().filter(may_move);
        others.any(|other| self.can_rearrange(&[lifted, &[other.seq]].concat(), keep, more - 1))
    }

    fn free_without(&self, lifted: &[u32]) -> Vec<Place> {
        let staying =
            self.requests.iter().filter(|r| r.status.has_place() && !lifted.contains(&r.seq));
        let taken: Vec<_> = staying.flat_map(|r| &r.places).collect();
        let open =
            self.places.iter().filter(|p| p.start > self.cutoff(false) && !self.is_blocked(p));
        open.filter(|place| !taken.contains(place)).copied().collect()
    }

    fn can_place(&self, seqs: &[u32], free: &[Place]) -> bool {
        let Some((seq, others)) = seqs.split_first() else { return true };
        let ask = &self.requests.iter().find(|request| request.seq == *seq).unwrap().ask;
        free.iter().filter_map(|first| visit(ask, first, free)).any(|visit| {
            let left: Vec<_> =
                free.iter().copied().filter(|place| !visit.contains(place)).collect();
            self.can_place(others, &left)
        })
    }

    /// Makes all moves at once, and checks that they are allowed. Only first seats are binding.
    pub fn shift(&mut self, moves: &[(u32, Place)]) {
        let mut free = self.free_without(&moves.iter().map(|&(seq, _)| seq).collect::<Vec<_>>());
        free.sort_by_key(|place| (place.times(), place.seat));
        for (_, first) in moves {
            free.remove(free.iter().position(|place| place == first).unwrap());
        }
        for (seq, first) in moves {
            let request = self.request(*seq).clone();
            let places = visit(&request.ask, first, &free).unwrap();
            free.retain(|place| !places.contains(place));
            self.seq += 1 + u32::from(request.status == Status::Pending);
            self.give(*seq, places, None);
        }
        for place in
            moves.iter().flat_map(|&(seq, _)| self.request(seq).places.clone()).collect::<Vec<_>>()
        {
            assert!(
                self.spare(&place, self.occupant(&place).map(|occupant| occupant.seq)) > 0,
                "over capacity"
            );
        }
        self.proves_only_half = true;
        self.latest = self.now;
        self.record(false);
    }

    /// The places that `rule` gives, of those that are `free`.
    pub fn choose(&self, rule: Rule, ask: &Ask, free: &dyn Fn(&Place) -> bool) -> Vec<Place> {
        let mut sorted = self.places.clone();
        sorted.sort_by_key(|place| (place.times(), place.seat));
        let open: Vec<_> = sorted.iter().copied().filter(free).collect();
        let mut visits: Vec<_> = open.iter().filter_map(|first| visit(ask, first, &open)).collect();
        match (ask.prefer, rule) {
            (Some(Prefer::Earliest), _) | (None, Rule::Up) => {}
            (Some(Prefer::Latest), _) | (None, Rule::Down) => visits.reverse(),
            (None, Rule::Ranking) => {
                let ranks = self.seed.grown_ranks(self.original_places, self.places.len() as u32);
                visits.sort_by_key(|visit| {
                    ranks[self.places.iter().position(|p| *p == visit[0]).unwrap()]
                });
            }
            (None, Rule::Learn) => return self.learnt(ask, visits, &open).unwrap_or_default(),
            (None, Rule::Balance) => {
                let slots: Vec<_> = sorted.chunk_by(|a, b| a.times() == b.times()).collect();
                let count = |counts: &dyn Fn(&Place) -> bool| {
                    slots
                        .iter()
                        .map(|s| s.iter().filter(|p| counts(p)).count() as u32)
                        .collect::<Vec<_>>()
                };
                let slot_of = |visit: &Vec<Place>| {
                    slots.iter().position(|slot| slot[0].times() == visit[0].times()).unwrap()
                };
                let inside: Vec<_> = (0..slots.len())
                    .filter(|&slot| {
                        is_in_time(ask, &slots[slot][0])
                            && !self.retired.contains(&slots[slot][0].times())
                    })
                    .collect();
                let hull = inside.first().copied().zip(inside.last().copied()).unwrap_or_default();
                let accepted: Vec<_> = visits.iter().map(slot_of).collect();
                let best = balanced_slot(&count(free), &count(&|_| true), &accepted, hull);
                visits.retain(|visit| Some(slot_of(visit)) == best);
            }
        }
        visits.into_iter().next().unwrap_or_default()
    }

    pub fn is_long(&self, ask: &Ask) -> bool {
        self.live_places()
            .any(|place| accepts(ask, place) && Some(place.end - place.start) < ask.minutes)
    }

    pub fn cutoff(&self, overrides: bool) -> i64 {
        self.now + self.notice.filter(|_| !overrides).unwrap_or(0)
    }

    pub fn is_blocked(&self, place: &Place) -> bool {
        self.withdrawn.contains(place) || self.blocks.iter().any(|block| block.covers(place))
    }

    pub fn occupant(&self, place: &Place) -> Option<&Request> {
        self.requests.iter().find(|r| r.status.has_place() && r.places.contains(place))
    }

    pub fn request(&mut self, seq: u32) -> &mut Request {
        self.requests.iter_mut().find(|request| request.seq == seq).unwrap()
    }

    /// Ends every change. Each waiting request is tried, oldest first, whatever has changed.
    pub fn record(&mut self, is_event: bool) {
        let before = self.seq;
        self.seq += u32::from(is_event);
        let waiting: Vec<_> =
            self.requests.iter().filter(|r| r.status == Status::Waiting).cloned().collect();
        for Request { seq, mut ask, .. } in waiting {
            ask.windows
                .iter_mut()
                .for_each(|(from, _)| *from = (self.cutoff(false) + 1).max(*from));
            let places = self.choose(self.rule, &ask, &|place| self.is_free(place, None));
            self.seq += u32::from(!places.is_empty());
            self.give(seq, places, ask.hold.map(|hold| self.now + hold));
        }
        if self.seq > before {
            self.latest = self.now;
        }
    }

    fn give(&mut self, seq: u32, places: Vec<Place>, until: Option<i64>) {
        let Some(first) = places.first() else { return };
        let request = self.request(seq);
        request.expires = until.map(|until| until.min(first.start));
        request.status = if until.is_some() { Status::Pending } else { Status::Assigned };
        request.places = places;
    }

    fn end(&mut self, seq: u32, status: Status) {
        self.request(seq).status = status;
        self.proves_nothing = true;
    }

    fn changeable(&self, seq: u32, overrides: bool) -> Result<Request, Reason> {
        let request = self.requests.iter().find(|request| request.seq == seq).unwrap();
        let is_near = request.places.first().is_some_and(|place| place.start <= self.cutoff(false));
        match request.status {
            Status::Cancelled => Err(Reason::RequestCancelled),
            Status::Expired => Err(Reason::RequestExpired),
            Status::Assigned if is_near && self.notice.is_some() && !overrides => {
                Err(Reason::TooLate)
            }
            _ => Ok(request.clone()),
        }
    }

    fn is_open_to(&self, ask: &Ask, place: &Place) -> bool {
        accepts(ask, place) && !self.is_blocked(place) && place.start > self.cutoff(false)
    }
}

impl Block {
    fn covers(&self, place: &Place) -> bool {
        place.start < self.times.1
            && self.times.0 < place.end
            && (self.room.is_none() || self.room == place.room)
    }
}

/// The visit that starts at `first` and goes on in the first of `free` that fit.
pub fn visit(ask: &Ask, first: &Place, free: &[Place]) -> Option<Vec<Place>> {
    let mut visit = vec![*Some(first).filter(|first| accepts(ask, first))?];
    while let end = visit[visit.len() - 1].end
        && end < first.start + ask.minutes.unwrap_or(0)
    {
        visit.push(*free.iter().find(|p| p.start == end && p.room == first.room)?);
    }
    let end = visit[visit.len() - 1].end;
    ask.windows.iter().any(|&(from, to)| from <= first.start && end <= to).then_some(visit)
}

fn is_in_time(ask: &Ask, place: &Place) -> bool {
    ask.windows.iter().any(|&(from, to)| from <= place.start && place.end <= to)
}

pub fn accepts(ask: &Ask, place: &Place) -> bool {
    is_in_time(ask, place)
        && (ask.rooms.is_empty() || place.room.is_some_and(|room| ask.rooms.contains(&room)))
}
