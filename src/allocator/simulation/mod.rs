//! A seeded workload on the real allocator and SQLite, checked against a model after every step.

mod model;

use std::path::PathBuf;
use std::sync::Arc;

use parking_lot::Mutex;
use serde_json::json;

use self::model::{Model, Span};
use super::{Allocator, Decided, Error, Filter, Settings};
use crate::matching::Window;
use crate::metrics::Metrics;
use crate::pool::journal::{Audit, Record, header_parts, read_header};
use crate::pool::{
    Command, Definition, Draw, Id, Moment, Reason, Status, WantedRequest, WantedWindow,
};
use crate::store::{Location, PoolRow, Segments, Store};
use crate::testing::at;

const POOL: &str = "clinic";
const SLOTS: u32 = 16;
const OPENS: &str = "2036-06-02T09:00Z";

/// A call with its key, and the `seq` of the request that it made.
#[derive(Clone, Copy)]
struct Call {
    key: u64,
    window: Span,
    replaces: Option<Id>,
    made: u32,
}

struct World {
    allocator: Arc<Allocator>,
    file: PathBuf,
    now: Arc<Mutex<Moment>>,
    model: Model,
    random: fastrand::Rng,
    calls: Vec<Call>,
    requests: Vec<Id>,
    blocks: Vec<Id>,
}

async fn start(file: PathBuf, now: Arc<Mutex<Moment>>) -> Arc<Allocator> {
    let metrics = Arc::new(Metrics::new());
    let store = Store::open(&Location::Sqlite(file), Arc::clone(&metrics)).await.unwrap();
    Allocator::new(
        store,
        Box::new(move || *now.lock()),
        Settings { queue_limit: 100, cache_bytes: 0, most_events: 1000 },
        metrics,
    )
}

fn reason<T>(result: Result<T, Error>) -> Result<T, Reason> {
    result.map_err(|error| match error {
        Error::Refused(refusal) => refusal.reason,
        other => panic!("{other}"),
    })
}

fn wanted((first, last): Span) -> WantedWindow {
    Window::new(first, last).into()
}

impl World {
    async fn new(file: PathBuf, policy: &str, seed: u64) -> Self {
        let now = Arc::new(Mutex::new(at(OPENS).plus_minutes(-45)));
        let allocator = start(file.clone(), Arc::clone(&now)).await;
        let hours = json!([
            {"open": "09:00", "close": "17:00", "resources": ["A"]},
            {"open": "11:00", "close": "15:00", "resources": ["B"]},
        ]);
        let schedule =
            json!({"from": "2036-06-02", "to": "2036-06-02", "slot_minutes": 30, "hours": hours});
        let spec =
            serde_json::from_value(json!({"id": POOL, "policy": policy, "schedule": schedule}))
                .unwrap();
        // Made directly, so that the coin and the ranks follow the seed too.
        let draw = Draw { heads: seed.is_multiple_of(8), seed: seed.into() };
        let definition = Definition::new(spec, draw, *now.lock()).unwrap();
        let row = PoolRow::encode(&definition).unwrap();
        assert!(allocator.store.create(row, Segments::default()).await.unwrap());

        let rooms = |slot| if (4..12).contains(&slot) { &["A", "B"][..] } else { &["A"] };
        let places: Vec<_> =
            (0..SLOTS).flat_map(|slot| rooms(slot).iter().map(move |&room| (slot, room))).collect();
        let (rule, ranks) =
            (definition.profile.rule, definition.profile.seed.ranks(places.len() as u32));
        let model = Model {
            rule,
            ranks,
            places,
            started_slots: 0,
            seq: 0,
            requests: vec![],
            blocks: vec![],
        };
        let random = fastrand::Rng::with_seed(seed);
        Self {
            allocator,
            file,
            now,
            model,
            random,
            calls: vec![],
            requests: vec![],
            blocks: vec![],
        }
    }

    async fn restart(mut self) -> Self {
        self.allocator.finish().await;
        drop(self.allocator);
        self.allocator = start(self.file.clone(), Arc::clone(&self.now)).await;
        self
    }

    /// The first steps only book, so that the guarantee and equal windows get their turn.
    async fn step(&mut self, calm: bool) {
        let first = self.random.u32(..SLOTS);
        let window = (first, self.random.u32(first..SLOTS.min(first + 4)));
        let request = self.random.choice(&self.requests).copied();
        match (if calm { 19 } else { self.random.u8(..20) }, request) {
            (0..=2, Some(id)) => {
                self.model.cancel(id.seq());
                assert_eq!(
                    self.allocator.cancel(POOL, id.into()).await.unwrap().1.status,
                    Status::Cancelled
                );
            }
            (3..=5, Some(id)) => self.book(window, Some(id)).await,
            (6 | 7, Some(_)) => self.retry().await,
            (8, _) => {
                let room = self.random.choice([None, Some("A"), Some("B")]).unwrap();
                let (_, report, _) = self
                    .allocator
                    .block(POOL, wanted(window), room.map(Into::into), None)
                    .await
                    .unwrap();
                let assigned: Vec<_> = report.assigned.iter().map(|id| id.seq()).collect();
                assert_eq!(assigned, self.model.block(window, room));
                self.blocks.push(report.block.id);
            }
            (9 | 10, _) if !self.blocks.is_empty() => {
                let id = *self.random.choice(&self.blocks).unwrap();
                assert_eq!(
                    reason(self.allocator.unblock(POOL, id).await),
                    self.model.unblock(id.seq())
                );
            }
            (11, _) => {
                let now = self.allocator.now().plus_minutes(15 * self.random.i64(1..4));
                *self.now.lock() = now;
                let started =
                    (0..SLOTS).filter(|&slot| at(OPENS).plus_minutes(30 * i64::from(slot)) <= now);
                self.model.started_slots = started.count() as u32;
            }
            (12, _) => {
                self.allocator.sweep();
                self.allocator.sweep();
                assert!(self.allocator.memory.used() == 0, "an idle pool over budget stayed");
            }
            _ => self.book(window, None).await,
        }
    }

    async fn send(&self, call: Call) -> Result<Decided, Reason> {
        let (key, wanted) = (call.key.to_le_bytes(), wanted(call.window));
        let book = Command::Book(WantedRequest { wanted, reference: None });
        reason(match call.replaces {
            Some(old) => self.allocator.reschedule(POOL, old.into(), wanted, Some(&key)).await,
            None => self.allocator.book(POOL, book, Some(&key)).await,
        })
    }

    async fn book(&mut self, window: Span, replaces: Option<Id>) {
        let call = Call { key: self.random.u64(..), window, replaces, made: self.model.seq + 1 };
        let made = self.send(call).await.map(|decided| decided.requests[0].made.id);
        assert_eq!(made.map(Id::seq), self.model.book(window, replaces.map(Id::seq)));
        self.calls.extend(made.map(|_| call));
        self.requests.extend(made);
    }

    async fn retry(&mut self) {
        let call = *self.random.choice(&self.calls).unwrap();
        let again = self.send(call).await.unwrap();
        assert!(again.replayed);
        let id = self.requests.iter().find(|id| id.seq() == call.made).unwrap();
        assert_eq!(again.requests, [self.allocator.request(POOL, (*id).into()).await.unwrap().1]);
        let other = Call { window: (0, SLOTS - 1), ..call };
        assert_eq!(self.send(other).await.map(drop), Err(Reason::KeyReused));
    }

    async fn compare(&self) {
        let (_, page) = self.allocator.requests(POOL, Filter::default(), None, 1000).await.unwrap();
        assert_eq!(page.items.len(), self.model.requests.len());
        for (real, expected) in page.items.iter().zip(&self.model.requests) {
            let made = &real.made;
            let seen = model::Request {
                seq: made.id.seq(),
                window: (made.window.first, made.window.last),
                place: made.place,
                live: real.status != Status::Cancelled,
                replaces: made.lineage.map(|lineage| lineage.replaces.seq()),
            };
            assert_eq!(seen, *expected);
            let successor = self.model.requests.iter().find(|next| next.replaces == Some(seen.seq));
            assert_eq!(real.replaced_by.map(Id::seq), successor.map(|next| next.seq));
        }

        let read = self.allocator.analyse(POOL, |analysis| {
            let excess: u32 = analysis.bottlenecks().iter().map(|b| b.requests - b.places).sum();
            (analysis.figures().clone(), analysis.snapshot().free, excess)
        });
        let (figures, free, excess) = read.await.unwrap();
        let stats = model::Stats {
            assigned: figures.assigned,
            unmatched: figures.unmatched,
            cancelled: figures.cancelled,
            free,
            optimum: figures.optimum,
            policies: [figures.policies.up, figures.policies.down, figures.policies.ranking],
            worst_order: figures.worst_order.map(|worst| (worst.up, worst.down)),
            guaranteed: figures.guarantee.ratio.is_some(),
        };
        assert_eq!((figures.seq, stats), (self.model.seq, self.model.stats()));
        assert_eq!(excess, figures.assigned + figures.unmatched - figures.optimum);
    }

    /// The exported journal passes an audit, and gives back exactly what was stored.
    async fn audit(&self) {
        let export = self.allocator.export(POOL).await.unwrap();
        let pool = &export.pool.definition;
        let header: String =
            header_parts(Arc::clone(pool), export.seq()).map(Result::unwrap).collect();
        let (definition, promised) = read_header(header.as_bytes()).unwrap();
        assert_eq!(definition, **pool);
        let mut audit = Audit::new(Arc::new(definition));
        for event in self.allocator.exported_events(&export, 1..=export.seq()).await.unwrap() {
            let line = serde_json::to_string(&Record::of(event.clone(), &pool.slots)).unwrap();
            assert_eq!(audit.next(serde_json::from_str(&line).unwrap()), Ok(event));
        }
        assert_eq!(audit.finish(promised), Ok(()));
    }
}

#[tokio::test]
async fn a_mixed_workload_agrees_with_the_model_at_every_step() {
    for (seed, policy) in (0..24).zip(["flip", "up", "down", "ranking"].into_iter().cycle()) {
        println!("seed {seed}");
        let directory = tempfile::tempdir().unwrap();
        let mut world = World::new(directory.path().join("test.db"), policy, seed).await;
        for step in 0..200 {
            world.step(step < seed).await;
            if world.random.u8(..40) == 0 {
                world = world.restart().await;
            }
            world.compare().await;
        }
        world.audit().await;
    }
}
