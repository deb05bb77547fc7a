//! The random calls, each made on the allocator and on the model.

use serde_json::{Value, json};

use super::model::{Ask, Room, SLOT, Times};
use super::{POOL, World, place, time};
use crate::allocator::{Decided, Error, RoomQuery};
use crate::matching::Rule;
use crate::pool::{
    Call, Command, Criteria, Id, Notice, Prefer, Reason, Seat, Status, Update, WantedRequest,
    WantedWindow, WantedWindows,
};
use crate::testing::wanted;

/// Slots start within this many minutes.
const DAY: i64 = 20 * SLOT;

/// A keyed call, and the `seq` of the request that it made.
#[derive(Clone)]
pub struct KeyedCall {
    key: u64,
    wanted: WantedRequest,
    replaces: Option<Id>,
    made: u32,
}

fn reason<T>(result: Result<T, Error>) -> Result<T, Reason> {
    result.map_err(|error| match error {
        Error::Refused(refusal) => refusal.reason,
        other => panic!("{other}"),
    })
}

fn window((from, to): Times) -> WantedWindow {
    wanted(json!({"from": time(from), "to": time(to)}))
}

fn options(overrides: bool) -> Call {
    let notice = if overrides { Notice::Overridden } else { Notice::Applies };
    Call { notice, ..Call::default() }
}

pub fn listed(slots: &[(i64, Vec<Room>)]) -> Value {
    let each = slots.iter().flat_map(|(start, rooms)| {
        rooms.iter().map(move |room| json!({"start": time(*start), "end": time(start + SLOT), "resources": room.map(|name| [name])}))
    });
    each.collect()
}

impl World {
    /// While it is `calm` nothing is taken back, so that the guarantees get their turn.
    pub async fn step(&mut self, calm: bool) {
        let (request, overrides) =
            (self.random.choice(&self.requests).copied(), self.random.u8(..4) == 0);
        match (self.random.u8(if calm { 17 } else { 0 }..32), request) {
            (0..=3, Some(id)) => {
                let ended = self.allocator.cancel(POOL, id.into(), options(overrides)).await;
                assert_eq!(
                    reason(ended).map(|(_, r)| r.state.status),
                    self.model.cancel(id.seq(), overrides)
                );
            }
            (4..=6, Some(id)) => self.book(Some(id), overrides).await,
            (7, Some(_)) => self.retry().await,
            (8, _) => self.block().await,
            (9 | 10, _) if !self.blocks.is_empty() => {
                let id = *self.random.choice(&self.blocks).unwrap();
                assert_eq!(
                    reason(self.allocator.unblock(POOL, id, options(false)).await),
                    self.model.unblock(id.seq())
                );
            }
            (11 | 12, _) => {
                self.model.pass_time(5 * self.random.i64(1..8));
                *self.now.lock() = self.model.now;
            }
            (13, _) => {
                self.allocator.sweep();
                self.allocator.sweep();
                assert_eq!(self.allocator.memory.used(), 0, "an idle pool over budget stayed");
            }
            _ if self.is_plain => self.book(None, false).await,
            (14, _) => self.change_settings().await,
            (15 | 16, Some(id)) => {
                let pending = self.requests_that(|status| status == Status::Pending).unwrap_or(id);
                assert_eq!(
                    reason(self.allocator.confirm(POOL, pending, options(false)).await).map(drop),
                    self.model.confirm(pending.seq())
                );
            }
            (17 | 18, _) => self.add_slots().await,
            (19..=21, Some(id)) => {
                let turned_away = self
                    .requests_that(|status| matches!(status, Status::Unmatched | Status::Waiting));
                self.make_room(turned_away.filter(|_| !overrides).unwrap_or(id)).await;
            }
            _ => self.book(None, overrides).await,
        }
    }

    /// A few slots. One in four overlaps its neighbours, which only unnamed places may.
    pub fn some_slots(random: &mut fastrand::Rng, count: usize) -> Vec<(i64, Vec<Room>)> {
        let slot = |_| {
            let (start, rooms) =
                (SLOT * random.i64(0..DAY / SLOT), [Some("A"), Some("B"), Some("C"), None, None]);
            if random.u8(..4) == 0 {
                (start + SLOT / 2, vec![None])
            } else {
                (start, rooms.into_iter().filter(|_| random.u8(..5) < 2).collect())
            }
        };
        let slots: std::collections::BTreeMap<_, _> = (0..count).map(slot).collect();
        slots.into_iter().collect()
    }

    fn requests_that(&mut self, wanted: impl Fn(Status) -> bool) -> Option<Id> {
        let ids = self.requests.iter().zip(&self.model.requests).filter(|(_, r)| wanted(r.status));
        self.random.choice(ids.map(|(id, _)| *id).collect::<Vec<_>>())
    }

    fn some_times(&mut self) -> Times {
        let from = 15 * self.random.i64((self.model.now / 15 - 2).min(DAY / 15 - 4)..DAY / 15);
        (from, from + 15 * self.random.i64(1..12))
    }

    /// One of the rooms that the pool has so far.
    fn some_room(&mut self) -> Room {
        self.random.choice(&self.model.places).unwrap().room
    }

    fn some_ask(&mut self) -> Ask {
        let mut ask = Ask { windows: vec![self.some_times()], ..Ask::default() };
        let features = if self.is_plain { 0 } else { self.random.u16(..) & self.random.u16(..) };
        let has = |bit: u8| features >> bit & 1 == 1;
        (0..3).filter(|&bit| has(bit) && has(0)).for_each(|_| ask.windows.push(self.some_times()));
        (3..5).filter(|&bit| has(bit)).for_each(|_| ask.rooms.extend(self.some_room()));
        ask.minutes = (has(5) && self.has_long_visits).then(|| self.random.i64(20..100));
        ask.prefer =
            has(6).then(|| if self.random.bool() { Prefer::Earliest } else { Prefer::Latest });
        ask.wait = has(7) || has(8);
        ask.hold = has(9).then(|| self.random.i64(1..90));
        ask
    }

    async fn send(&self, call: &KeyedCall, overrides: bool) -> Result<Decided, Reason> {
        let (key, wanted) = (call.key.to_le_bytes(), call.wanted.clone());
        let options = options(overrides).keyed(key);
        reason(match call.replaces {
            Some(old) => self.allocator.reschedule(POOL, old.into(), wanted, options).await,
            None => self.allocator.book(POOL, Command::Book(wanted), options).await,
        })
    }

    async fn book(&mut self, replaces: Option<Id>, overrides: bool) {
        let mut ask = self.some_ask();
        let mut criteria = Criteria {
            resources: Update::Set(
                (!ask.rooms.is_empty())
                    .then(|| ask.rooms.iter().map(|&room| room.into()).collect()),
            ),
            minutes: Update::Set(ask.minutes.map(|minutes| minutes.unsigned_abs() as u32)),
            prefer: Update::Set(ask.prefer),
        };
        if let Some(old) = replaces {
            (ask.wait, ask.hold) = (false, None);
            if self.random.bool() {
                criteria = Criteria::default();
                ask = Ask {
                    windows: ask.windows,
                    wait: false,
                    ..self.model.request(old.seq()).ask.clone()
                };
            }
        }
        let windows = match ask.windows[..] {
            [one] => WantedWindows::One(window(one)),
            _ => WantedWindows::Any(ask.windows.iter().copied().map(window).collect()),
        };
        let hold_seconds = ask.hold.map(|minutes| 60 * minutes.unsigned_abs() as u32);
        let wanted =
            WantedRequest { windows, criteria, wait: ask.wait, hold_seconds, reference: None };
        let call =
            KeyedCall { key: self.random.u64(..), wanted, replaces, made: self.model.seq + 1 };

        let made = self.send(&call, overrides).await.map(|decided| decided.requests[0].made.id);
        let gave_windows = ask.windows.len() > 1;
        assert_eq!(made.map(Id::seq), self.model.book(ask, replaces.map(Id::seq), overrides));
        self.model.proves_only_half |= gave_windows && made.is_ok();
        self.calls.extend(made.map(|_| call));
        self.requests.extend(made);
    }

    async fn retry(&mut self) {
        let mut call = self.random.choice(&self.calls).unwrap().clone();
        let again = self.send(&call, false).await.unwrap();
        assert!(again.replayed);
        let id = self.requests.iter().find(|id| id.seq() == call.made).unwrap();
        assert_eq!(again.requests, [self.allocator.request(POOL, (*id).into()).await.unwrap().1]);
        call.wanted.criteria.minutes = Update::Set(Some(1));
        assert_eq!(self.send(&call, false).await.map(drop), Err(Reason::KeyReused));
    }

    async fn block(&mut self) {
        let (times, room) = (self.some_times(), self.some_room());
        let made = reason(
            self.allocator.block(POOL, window(times), room.map(Into::into), options(false)).await,
        );
        self.blocks.extend(made.iter().map(|(_, report, _)| report.block.id));
        let under = made.map(|(_, report, _)| report.assigned.iter().map(|id| id.seq()).collect());
        assert_eq!(under, self.model.block(times, room));
    }

    async fn add_slots(&mut self) {
        let slots = Self::some_slots(&mut self.random, 3);
        let more = serde_json::from_value(json!({"slots": listed(&slots)})).unwrap();
        assert_eq!(
            self.allocator.add_slots(POOL, more, options(false)).await.unwrap().2,
            self.model.add(&slots)
        );
    }

    async fn change_settings(&mut self) {
        let rule =
            self.random.choice([Rule::Up, Rule::Down, Rule::Ranking, Rule::Balance]).unwrap();
        let notice = self.random.choice([None, Some(0), Some(45), Some(100)]).unwrap();
        let spec =
            serde_json::from_value(json!({"policy": rule, "notice_minutes": notice})).unwrap();
        self.allocator.change_settings(POOL, spec, options(false)).await.unwrap();
        let old = std::mem::replace(&mut self.policy, rule.name());
        self.model.change(rule, notice, old != self.policy);
    }

    async fn make_room(&mut self, id: Id) {
        let (most_moves, keep) =
            (self.random.u32(1..5), *self.random.choice(&self.requests).unwrap());
        let found = self
            .allocator
            .find_room(POOL, id, RoomQuery { most_moves, limit: 3, keep: vec![keep] })
            .await;
        let found = reason(found);
        let fewest = self
            .model
            .fewest_moves(id.seq(), &[keep.seq()])
            .map(|moves| moves.filter(|&m| m <= most_moves));
        assert_eq!(
            found
                .as_ref()
                .map(|(_, all)| all.first().map(|p| p.moves.len() as u32))
                .map_err(|&r| r),
            fewest
        );
        let Ok((pool, proposals)) = found else { return };
        assert!(proposals.is_sorted_by_key(|proposal| proposal.moves.len()));
        let Some(proposal) = self.random.choice(&proposals) else { return };

        let slots = &pool.definition.slots;
        let way = proposal.renamed(|made| Some(made.id), |&at| Seat::of(at, slots)).unwrap();
        self.allocator.make_room(POOL, id, way.clone(), options(false)).await.unwrap();
        assert_eq!(
            reason(self.allocator.make_room(POOL, id, way, options(false)).await).map(drop),
            Err(Reason::PlanOutdated)
        );
        assert!(!proposal.moves.iter().any(|step| step.request.id == keep));
        let steps = proposal
            .moves
            .iter()
            .rev()
            .map(|step| (step.request.id, step.to))
            .chain([(id, proposal.to)]);
        self.model.shift(&steps.map(|(id, to)| (id.seq(), place(slots, to))).collect::<Vec<_>>());
    }
}
