//! The calls that can race each other or fail, as data that the allocator and the model both take.

use futures_util::future::join_all;
use serde_json::json;

use super::model::{Ask, Model, Place, Room, Times};
use super::{POOL, World, place, time};
use crate::allocator::{Allocator, CurrentRequest, Decided, Error, PoolHandle};
use crate::pool::{
    Call, Command, Criteria, Id, Notice, Reason, Status, Update, WantedRequest, WantedWindow,
    WantedWindows,
};
use crate::store::rehearsal::Fault;
use crate::testing::wanted;

#[derive(Debug, Clone)]
pub struct Booking {
    pub key: u64,
    pub ask: Ask,
    pub replaces: Option<Id>,
    /// Whether a reschedule leaves its criteria unsaid.
    pub keeps_criteria: bool,
}

#[derive(Debug, Clone)]
pub enum Action {
    Book(Booking),
    Batch(Vec<Ask>),
    AllOrNone(Vec<Ask>),
    BookOnce(Ask),
    Resize(Id, u32),
    Cancel(Id),
    Confirm(Id),
    Block(Times, Room),
    Unblock(Id),
}

/// The `seq`, status and places of each request that a call made or cancelled.
type Answer = Result<Vec<(u32, Status, Vec<Place>)>, Reason>;

pub fn reason<T>(result: Result<T, Error>) -> Result<T, Reason> {
    result.map_err(|error| match error {
        Error::Refused(refusal) | Error::InTheWay(refusal, _) => refusal.reason,
        other => panic!("{other}"),
    })
}

pub fn window((from, to): Times) -> WantedWindow {
    wanted(json!({"from": time(from), "to": time(to)}))
}

pub fn call(overrides: bool) -> Call {
    Call { notice: if overrides { Notice::Overridden } else { Notice::Applies }, ..Call::default() }
}

fn body(ask: &Ask) -> WantedRequest {
    let rooms = ask.rooms.iter().map(|&room| room.into());
    WantedRequest {
        windows: match ask.windows[..] {
            [one] => WantedWindows::One(window(one)),
            _ => WantedWindows::Any(ask.windows.iter().copied().map(window).collect()),
        },
        criteria: Criteria {
            resources: Update::Set((!ask.rooms.is_empty()).then(|| rooms.collect())),
            minutes: Update::Set(ask.minutes.map(|minutes| minutes.unsigned_abs() as u32)),
            prefer: Update::Set(ask.prefer),
        },
        wait: ask.wait,
        hold_seconds: ask.hold.map(|minutes| 60 * minutes.unsigned_abs() as u32),
        reference: ask.reference.map(Into::into),
    }
}

fn shown(pool: &PoolHandle, request: &CurrentRequest) -> (u32, Status, Vec<Place>) {
    let ids = request.state.first_place().into_iter().chain(request.state.later_places());
    (
        request.made.id.seq(),
        request.state.status,
        ids.map(|id| place(&pool.definition.slots, id)).collect(),
    )
}

impl Booking {
    pub async fn send(&self, allocator: &Allocator, call: Call) -> Result<Decided, Error> {
        let (mut wanted, call) = (body(&self.ask), call.keyed(self.key.to_le_bytes()));
        if self.keeps_criteria {
            wanted.criteria = Criteria::default();
        }
        match self.replaces {
            Some(old) => allocator.reschedule(POOL, old.into(), wanted, call).await,
            None => allocator.book(POOL, Command::Book(wanted), call).await,
        }
    }
}

impl Action {
    async fn send(
        &self,
        allocator: &Allocator,
        call: Call,
    ) -> Result<Vec<(u32, Status, Vec<Place>)>, Error> {
        let all =
            |decided: Decided| decided.requests.iter().map(|r| shown(&decided.pool, r)).collect();
        match self {
            Self::Book(booking) => booking.send(allocator, call).await.map(all),
            Self::Batch(asks) => allocator
                .book(POOL, Command::Batch(asks.iter().map(body).collect()), call)
                .await
                .map(all),
            Self::AllOrNone(asks) => allocator
                .book(POOL, Command::AllOrNone(asks.iter().map(body).collect()), call)
                .await
                .map(all),
            Self::BookOnce(ask) => allocator.book_once(POOL, body(ask), call).await.map(all),
            Self::Resize(id, minutes) => {
                let criteria =
                    Criteria { minutes: Update::Set(Some(*minutes)), ..Criteria::default() };
                let wanted = WantedRequest {
                    windows: WantedWindows::AsTheyAre,
                    criteria,
                    ..body(&Ask::default())
                };
                allocator.reschedule(POOL, (*id).into(), wanted, call).await.map(all)
            }
            Self::Cancel(id) => allocator
                .cancel(POOL, (*id).into(), call)
                .await
                .map(|(pool, r)| vec![shown(&pool, &r)]),
            Self::Confirm(id) => allocator.confirm(POOL, *id, call).await.map(|_| vec![]),
            Self::Block(times, room) => allocator
                .block(POOL, window(*times), room.map(Into::into), call)
                .await
                .map(|_| vec![]),
            Self::Unblock(id) => allocator.unblock(POOL, *id, call).await.map(|()| vec![]),
        }
    }

    /// A refusal leaves the model as it was.
    fn expect(&self, model: &mut Model, overrides: bool) -> Answer {
        let mut next = model.clone();
        let mut book = |ask: &Ask, replaces: Option<Id>| {
            next.proves_only_half |= ask.windows.len() > 1;
            next.book(ask.clone(), replaces.map(Id::seq), overrides)
        };
        let seqs = match self {
            Self::Book(booking) => vec![book(&booking.ask, booking.replaces)?],
            Self::Batch(asks) => {
                asks.iter().map(|ask| book(ask, None)).collect::<Result<_, _>>()?
            }
            Self::AllOrNone(asks) => {
                let served = |ask: &Ask| {
                    next.book(ask.clone(), None, overrides).and_then(|seq| {
                        next.request(seq).status.has_place().then_some(seq).ok_or(Reason::NoSlot)
                    })
                };
                let seqs = asks.iter().map(served).collect::<Result<_, _>>()?;
                next.proves_only_half |= asks.iter().any(|ask| ask.windows.len() > 1);
                seqs
            }
            Self::BookOnce(ask) if model.has_booked(ask.reference) => {
                return Err(Reason::AlreadyBooked);
            }
            Self::BookOnce(ask) => vec![book(ask, None)?],
            Self::Resize(id, minutes) => {
                vec![next.resize(id.seq(), (*minutes).into(), overrides)?]
            }
            Self::Cancel(id) => next.cancel(id.seq(), overrides).map(|_| vec![id.seq()])?,
            Self::Confirm(id) => next.confirm(id.seq()).map(|()| vec![])?,
            Self::Block(times, room) => {
                next.block(*times, *room);
                vec![]
            }
            Self::Unblock(id) => next.unblock(id.seq()).map(|()| vec![])?,
        };
        *model = next;
        Ok(seqs
            .into_iter()
            .map(|seq| (seq, model.request(seq).status, model.request(seq).places.clone()))
            .collect())
    }
}

/// Every model that gives these answers, if it takes the actions in some order.
fn orders(model: &Model, seen: &[(&Action, Answer)], overrides: bool, found: &mut Vec<Model>) {
    if seen.is_empty() {
        found.push(model.clone());
    }
    for (index, (action, answer)) in seen.iter().enumerate() {
        let mut next = model.clone();
        if action.expect(&mut next, overrides) == *answer {
            orders(&next, &[&seen[..index], &seen[index + 1..]].concat(), overrides, found);
        }
    }
}

impl World {
    /// Sends all at once, to both replicas. One order of them must explain the answers and the result.
    pub async fn race(&mut self, actions: &[Action], overrides: bool) {
        let replicas = [&self.allocator, &self.other].into_iter().cycle();
        let answers = join_all(
            actions.iter().zip(replicas).map(|(action, to)| action.send(to, call(overrides))),
        )
        .await;
        let seen: Vec<_> = actions.iter().zip(answers.into_iter().map(reason)).collect();
        let mut models = Vec::new();
        orders(&self.model, &seen, overrides, &mut models);

        let (pool, page) = self.allocator.requests(POOL, <_>::default(), None, 1000).await.unwrap();
        let blocks = self.allocator.blocks(POOL, (None, None), 0, 1000).await.unwrap().1.items;
        let fits = |model: &Model| {
            let requests = model.requests.iter().map(|r| (r.seq, r.status, r.places.clone()));
            let made =
                model.blocks.iter().map(|block| (block.seq, Some(block.times.0), block.room));
            let real = blocks.iter().map(|r| r.block).map(|b| {
                (
                    b.id.seq(),
                    b.times.map(|t| super::minutes(t.start)),
                    b.resource_name(&pool.definition.slots),
                )
            });
            model.seq == pool.seq()
                && requests.eq(page.items.iter().map(|r| shown(&pool, r)))
                && made.eq(real)
        };
        self.model =
            models.into_iter().find(fits).unwrap_or_else(|| panic!("no order explains {seen:?}"));
        for (action, answer) in seen {
            if let (Action::Book(booking), Ok(_)) = (action, answer) {
                self.bookings.push(booking.clone());
            }
        }
    }

    pub async fn fail(&mut self, action: &Action, fault: Fault) {
        let Some(rehearsal) = &self.rehearsal else { return };
        *rehearsal.fault.lock() = Some(fault);
        let answer = action.send(&self.allocator, call(false)).await;
        let mut model = self.model.clone();
        let expected = action.expect(&mut model, false);
        if rehearsal.fault.lock().take().is_some() {
            assert_eq!((reason(answer), model.seq), (expected, self.model.seq));
        } else {
            assert!(matches!(answer, Err(Error::Unavailable(_))));
            if fault == Fault::After {
                self.model = model;
            }
        }
    }
}
