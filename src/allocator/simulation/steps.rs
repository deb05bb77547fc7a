//! The random steps, each taken by the allocator and by the model.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::calls::{Action, Booking, call, reason, window};
use super::model::{Ask, Room, Times, accepts};
use super::{POOL, World, place, time};
use crate::allocator::RoomQuery;
use crate::matching::Rule;
use crate::pool::{Id, Prefer, Reason, Seat, Status};
use crate::store::rehearsal::Fault;

/// Slots start within this many minutes.
const DAY: i64 = 600;
const REFERENCES: [Option<&str>; 4] = [None, Some("x"), Some("y"), Some("z")];

/// A few half hours. One in four overlaps its neighbours, which only unnamed places may. If the
/// pool `is_uneven`, two in five are cut into 10 and 20 minutes.
pub fn some_slots(
    random: &mut fastrand::Rng,
    count: usize,
    is_uneven: bool,
) -> Vec<(Times, Vec<Room>)> {
    let mut slots = BTreeMap::new();
    for _ in 0..count {
        let number = random.i64(0..DAY / 30);
        let start = 30 * number;
        let cuts: &[i64] = match number % 5 {
            2 if is_uneven => &[0, 10, 30],
            3 if is_uneven => &[0, 20, 30],
            1 if is_uneven => &[0, 30],
            _ if random.u8(..4) == 0 => &[15, 45],
            _ => &[0, 30],
        };
        for cut in cuts.windows(2) {
            let rooms = [Some("A"), Some("B"), Some("C"), None, None]
                .into_iter()
                .filter(|_| random.u8(..5) < 2);
            slots.insert(
                (start + cut[0], start + cut[1]),
                if cut[0] == 15 { vec![None] } else { rooms.collect() },
            );
        }
    }
    slots.into_iter().collect()
}

pub fn listed(slots: &[(Times, Vec<Room>)]) -> Value {
    let each = slots.iter().flat_map(|&((start, end), ref rooms)| {
        rooms.iter().map(move |room| json!({"start": time(start), "end": time(end), "resources": room.map(|name| [name])}))
    });
    each.collect()
}

impl World {
    /// While it is `calm` nothing is taken back, so that the guarantees get their turn.
    pub async fn step(&mut self, calm: bool) {
        let request = self.random.choice(&self.requests).copied();
        let overrides = self.random.u8(..4) == 0;
        match (self.random.u8(if calm { 13 } else { 0 }..40), request) {
            (0, Some(_)) if !self.bookings.is_empty() => self.retry().await,
            (1, _) => self.block().await,
            (2..=4, _) => {
                let minutes = 5 * self.random.i64(1..8);
                let clock = *self.now.lock();
                self.set_clock(clock - clock.rem_euclid(5) + minutes).await;
            }
            (5, _) => {
                self.allocator.sweep();
                self.allocator.sweep();
                assert_eq!(self.allocator.memory.used(), 0, "an idle pool over budget stayed");
            }
            (6, _) => {
                let clock = *self.now.lock() - if overrides { 40 } else { 1 };
                self.set_clock(clock).await;
            }
            (7, _) => {
                let reference = self.random.choice(REFERENCES).unwrap().unwrap_or("w");
                let erased = self.allocator.erase(POOL, reference, call(false)).await.unwrap();
                assert_eq!(erased, self.model.erase(reference));
            }
            (8, _) => {
                let (action, fault) = (
                    self.some_action(false),
                    if self.random.bool() { Fault::Before } else { Fault::After },
                );
                self.fail(&action, fault).await;
            }
            (9 | 10, _) => {
                let actions = [(); 3].map(|()| self.some_action(false));
                self.race(&actions, overrides).await;
            }
            (11, _) => self.cancel_rivals().await,
            (12, _) if !self.is_plain => self.change_settings().await,
            (13 | 14, _) if !self.is_plain => self.add_slots().await,
            (15..=18, Some(id)) if !self.is_plain => {
                let turned_away = self
                    .requests_that(|status| matches!(status, Status::Unmatched | Status::Waiting));
                self.make_room(turned_away.filter(|_| !overrides).unwrap_or(id)).await;
            }
            (19 | 20, _) if self.changes_hours && !calm => self.set_hours().await,
            (21, _) => {
                let ask = self.some_ask();
                self.compare_openings(&ask, request.filter(|_| ask.wait), overrides).await;
            }
            _ => {
                let action = self.some_action(calm);
                self.race(&[action], overrides).await;
            }
        }
    }

    fn some_action(&mut self, calm: bool) -> Action {
        let request = self.random.choice(&self.requests).copied();
        match (self.random.u8(if calm { 11 } else { 0 }..24), request) {
            (0..=3, Some(id)) => Action::Cancel(id),
            (4, Some(id)) if self.has_long_visits => Action::Resize(id, self.random.u32(10..100)),
            (4..=6, Some(id)) => {
                let mut ask = Ask { wait: false, hold: None, ..self.some_ask() };
                let keeps_criteria = self.random.bool();
                if keeps_criteria {
                    ask = Ask {
                        windows: ask.windows,
                        wait: false,
                        ..self.model.request(id.seq()).ask.clone()
                    };
                }
                Action::Book(Booking {
                    key: self.random.u64(..),
                    ask,
                    replaces: Some(id),
                    keeps_criteria,
                })
            }
            (7, _) => Action::Block(self.some_times(), self.some_room()),
            (8, _) if !self.blocks.is_empty() => {
                Action::Unblock(*self.random.choice(&self.blocks).unwrap())
            }
            (9 | 10, Some(id)) => Action::Confirm(
                self.requests_that(|status| status == Status::Pending).unwrap_or(id),
            ),
            (11 | 12, _) => Action::Batch([(); 3].map(|()| self.some_ask()).into()),
            (13, _) => {
                Action::AllOrNone([(); 2].map(|()| Ask { wait: false, ..self.some_ask() }).into())
            }
            (14, _) => Action::BookOnce(Ask {
                reference: REFERENCES[self.random.usize(1..4)],
                ..self.some_ask()
            }),
            _ => Action::Book(Booking {
                key: self.random.u64(..),
                ask: self.some_ask(),
                replaces: None,
                keeps_criteria: false,
            }),
        }
    }

    /// Two cancel at once: one has a place, and the other waits for it.
    async fn cancel_rivals(&mut self) {
        let Some(waiting) = self.requests_that(|status| status == Status::Waiting) else { return };
        let ask = self.model.request(waiting.seq()).ask.clone();
        let mut all = self.requests.iter().zip(&self.model.requests);
        let holder = all.find(|(_, r)| {
            r.status.has_place() && r.places.iter().any(|place| accepts(&ask, place))
        });
        let actions: Vec<_> =
            holder.map(|(id, _)| *id).into_iter().chain([waiting]).map(Action::Cancel).collect();
        self.race(&actions, true).await;
    }

    async fn set_clock(&mut self, clock: i64) {
        let before = std::mem::replace(&mut *self.now.lock(), clock);
        self.model.set_clock(clock);
        // A read ends what is overdue, but only a command notices that time ran backwards.
        if clock < before {
            self.allocator.tick(POOL).await.unwrap();
        }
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
        ask.reference = self.random.choice(REFERENCES).unwrap();
        ask
    }

    async fn retry(&mut self) {
        let mut booking = self.random.choice(&self.bookings).unwrap().clone();
        let again = booking.send(&self.allocator, call(false)).await.unwrap();
        let made = &again.requests[0].made;
        assert!(again.replayed && self.requests.contains(&made.id));
        assert_eq!(again.requests, [self.allocator.request(POOL, made.id.into()).await.unwrap().1]);
        // Once its reference is erased, a call's body can no longer be compared.
        if made.reference.is_some() {
            (booking.ask.minutes, booking.keeps_criteria) = (Some(1), false);
            assert_eq!(
                reason(booking.send(&self.allocator, call(false)).await).map(drop),
                Err(Reason::KeyReused)
            );
        }
    }

    async fn block(&mut self) {
        let (times, room) = (self.some_times(), self.some_room());
        let made = reason(
            self.allocator.block(POOL, window(times), room.map(Into::into), call(false)).await,
        );
        self.blocks.extend(made.iter().map(|(_, report, _)| report.block.id));
        let under = made.map(|(_, report, _)| report.assigned.iter().map(|id| id.seq()).collect());
        assert_eq!(under, Ok(self.model.block(times, room)));
    }

    async fn add_slots(&mut self) {
        let slots = some_slots(&mut self.random, 3, self.is_uneven);
        let more = serde_json::from_value(json!({"slots": listed(&slots)})).unwrap();
        let added = reason(self.allocator.add_slots(POOL, more, call(false)).await);
        assert_eq!(
            added.map(|(report, _)| (report.added_places, 0)),
            self.model.set_slots(&slots, None)
        );
    }

    /// Mostly on the pool's own grid, since another is refused while the old one is booked.
    async fn set_hours(&mut self) {
        let (step, shift) =
            self.random.choice([(30, 0), (30, 0), (30, 0), (30, 15), (15, 0), (60, 0)]).unwrap();
        let only = self.random.bool().then(|| self.some_room()).flatten();
        let (mut hours, mut slots) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for room in [Some("A"), Some("B"), None, None]
            .into_iter()
            .filter(|_| only.is_none())
            .chain(only.map(Some))
        {
            let (open, close) =
                (60 * self.random.i64(0..6) + shift, 60 * self.random.i64(6..=DAY / 60));
            hours.push(json!({"open": &time(open)[11..16], "close": &time(close)[11..16], "resources": room.map(|name| [name])}));
            for start in (open..=close - step).step_by(step.unsigned_abs() as usize) {
                slots.entry((start, start + step)).or_default().push(room);
            }
        }
        let body = json!({"schedule": {"from": "2036-06-02", "to": "2036-06-02", "slot_minutes": step, "hours": hours}, "resources": only.map(|name| [name])});
        let concerns = |room| only.is_none() || room == only;
        let mut answers = Vec::new();
        for is_dry_run in [true, false] {
            let answer = self
                .allocator
                .set_hours(
                    POOL,
                    serde_json::from_value(body.clone()).unwrap(),
                    is_dry_run,
                    call(false),
                )
                .await;
            answers.push(reason(answer).map(|(report, ids, _)| {
                (
                    (report.added_places, report.withdrawn_places),
                    ids.iter().map(|id| id.seq()).collect::<Vec<_>>(),
                )
            }));
        }
        let expected =
            self.model.set_slots(&Vec::from_iter(slots), Some(&concerns)).map(|counts| {
                let is_stranded = |place| {
                    self.model.withdrawn.contains(place)
                        && place.start > self.model.now
                        && concerns(place.room)
                };
                let stranded = self
                    .model
                    .requests
                    .iter()
                    .filter(|r| r.status.has_place() && r.places.iter().any(is_stranded));
                (counts, stranded.map(|request| request.seq).collect())
            });
        assert_eq!(answers, [expected.clone(), expected]);
    }

    async fn change_settings(&mut self) {
        let rule = self
            .random
            .choice([Rule::Up, Rule::Down, Rule::Ranking, Rule::Balance, Rule::Learn])
            .unwrap();
        let notice = self.random.choice([None, Some(0), Some(45), Some(100)]).unwrap();
        let spec =
            serde_json::from_value(json!({"policy": rule, "notice_minutes": notice})).unwrap();
        self.allocator.change_settings(POOL, spec, call(false)).await.unwrap();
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
        let found = reason(found).map(|(pool, ways)| {
            assert!(ways.is_exhaustive);
            (pool, ways.items)
        });
        let fewest = self
            .model
            .fewest_moves(id.seq(), &[keep.seq()], most_moves)
            .map(|moves| moves.filter(|&m| m <= most_moves));
        let moves = found
            .as_ref()
            .map(|(_, all)| all.first().map(|p| p.moves.len() as u32))
            .map_err(|&r| r);
        // The model's search does not know that a slot can be over its capacity.
        assert!(
            moves == fewest || self.model.has_shortage() && moves.is_ok(),
            "{moves:?} {fewest:?}"
        );
        let Ok((pool, proposals)) = found else { return };
        assert!(proposals.is_sorted_by_key(|proposal| proposal.moves.len()));
        let Some(proposal) = self.random.choice(&proposals) else { return };

        let slots = &pool.definition.slots;
        let way = proposal.renamed(|made| Some(made.id), |at| Seat::of(at.first, slots)).unwrap();
        self.allocator.make_room(POOL, id, way.clone(), call(false)).await.unwrap();
        assert_eq!(
            reason(self.allocator.make_room(POOL, id, way, call(false)).await).map(drop),
            Err(Reason::PlanOutdated)
        );
        assert!(!proposal.moves.iter().any(|step| step.request.id == keep));
        let steps = proposal
            .moves
            .iter()
            .rev()
            .map(|step| (step.request.id, step.to.first))
            .chain([(id, proposal.to.first)]);
        self.model.shift(&steps.map(|(id, to)| (id.seq(), place(slots, to))).collect::<Vec<_>>());
    }
}
