//! A seeded workload on the real allocator and SQLite, checked against a model after every step.

mod calls;
mod checks;
mod hours;
mod learn;
mod model;
mod steps;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use serde_json::json;

use self::calls::Booking;
use self::model::{Model, Place};
use super::{Allocator, Quotas};
use crate::metrics::Metrics;
use crate::pool::{Definition, Draw, Id, Moment, PlaceId, Seat, Slots};
use crate::store::rehearsal::Rehearsal;
use crate::store::{Commit, Location, PoolRow, Store};
use crate::testing::at;

const POOL: &str = "clinic";
/// The model's minute 0.
const OPENS: &str = "2036-06-02T09:00Z";

fn moment(minutes: i64) -> Moment {
    at(OPENS).plus_minutes(minutes)
}

fn time(minutes: i64) -> String {
    moment(minutes).timestamp().to_string()
}

fn minutes(moment: Moment) -> i64 {
    (moment.micros() - at(OPENS).micros()) / 60_000_000
}

fn place(slots: &Slots, id: PlaceId) -> Place {
    let room =
        ["A", "B", "C"].into_iter().find(|&room| slots.resource(slots.place_at(id)) == Some(room));
    Place {
        start: minutes(slots.period(slots.slot_of(id)).unwrap().start),
        end: minutes(slots.period(slots.slot_of(id)).unwrap().end),
        seat: Seat::of(id, slots).seat,
        room,
    }
}

#[expect(clippy::struct_excessive_bools, reason = "each is a feature that a run has or lacks")]
struct World {
    /// The replica whose turn it is, and the other. In half of the runs they are the same.
    allocator: Arc<Allocator>,
    other: Arc<Allocator>,
    rehearsal: Option<Arc<Rehearsal>>,
    file: PathBuf,
    now: Arc<Mutex<i64>>,
    model: Model,
    policy: &'static str,
    /// Whether it keeps to what the paper has: one window a request, in a pool that never grows.
    is_plain: bool,
    has_long_visits: bool,
    is_uneven: bool,
    changes_hours: bool,
    random: fastrand::Rng,
    bookings: Vec<Booking>,
    requests: Vec<Id>,
    blocks: Vec<Id>,
}

async fn start(
    file: &Path,
    now: &Arc<Mutex<i64>>,
    rehearsal: Option<Arc<Rehearsal>>,
) -> [Arc<Allocator>; 2] {
    let metrics = Arc::new(Metrics::new());
    let mut store =
        Store::open(&Location::Sqlite(file.into()), Arc::clone(&metrics)).await.unwrap();
    if let Store::Sqlite(database) = &mut store {
        database.rehearsal = rehearsal;
    }
    let store = Arc::new(store);
    let replica = || {
        let quotas = Quotas { queue_limit: 100, cache_bytes: 0, most_events: 1000 };
        let now = Arc::clone(now);
        Allocator::new(
            Arc::clone(&store),
            Box::new(move || moment(*now.lock())),
            quotas,
            Arc::clone(&metrics),
        )
    };
    let first = replica();
    [if store.is_shared() { replica() } else { Arc::clone(&first) }, first]
}

impl World {
    async fn new(file: PathBuf, policy: &'static str, seed: u64) -> Self {
        let (now, mut random) = (Arc::new(Mutex::new(-45)), fastrand::Rng::with_seed(seed));
        let rehearsal = (seed % 4 >= 2).then(Arc::default);
        let [allocator, other] = start(&file, &now, rehearsal.clone()).await;
        let is_uneven = seed % 3 == 2;
        let slots = steps::some_slots(&mut random, 30, is_uneven);
        let spec = json!({"id": POOL, "policy": policy, "slots": steps::listed(&slots)});
        // Made directly, so that the coin and the ranks follow the seed too.
        let draw = Draw { heads: seed.is_multiple_of(2), seed: seed.into() };
        let definition =
            Definition::new(serde_json::from_value(spec).unwrap(), draw, moment(-45)).unwrap();
        assert!(
            allocator
                .store
                .create(PoolRow::encode(&definition).unwrap(), Commit::default())
                .await
                .unwrap()
        );

        let mut model = Model {
            rule: definition.profile.rule,
            seed: draw.seed,
            notice: None,
            now: -45,
            latest: i64::MIN,
            seq: 0,
            places: vec![],
            withdrawn: vec![],
            retired: vec![],
            original_places: definition.profile.places,
            requests: vec![],
            blocks: vec![],
            proves_nothing: false,
            proves_only_half: false,
        };
        model.set_slots(&slots, None).unwrap();
        (model.seq, model.latest) = (0, i64::MIN);
        let (is_plain, has_long_visits) = (seed.is_multiple_of(6), seed % 3 != 1);
        let (bookings, requests, blocks) = Default::default();
        Self {
            allocator,
            other,
            rehearsal,
            file,
            now,
            model,
            policy,
            is_plain,
            has_long_visits,
            is_uneven,
            changes_hours: !is_plain && seed % 5 < 3,
            random,
            bookings,
            requests,
            blocks,
        }
    }

    async fn restart(mut self) -> Self {
        self.allocator.finish().await;
        self.other.finish().await;
        drop((self.allocator, self.other));
        [self.allocator, self.other] = start(&self.file, &self.now, self.rehearsal.clone()).await;
        self
    }
}

#[tokio::test]
async fn a_mixed_workload_agrees_with_the_model_at_every_step() {
    let mut kinds = HashSet::new();
    let seeds = std::env::var("SIMULATION_SEEDS").map_or(30, |seeds| seeds.parse().unwrap());
    for (seed, policy) in (0..seeds)
        .zip(["flip", "up", "down", "ranking", "balance", "learn", "learn"].into_iter().cycle())
    {
        println!("seed {seed}");
        let directory = tempfile::tempdir().unwrap();
        let mut world = World::new(directory.path().join("test.db"), policy, seed).await;
        for step in 0..160 {
            world.step(step < seed % 30).await;
            if world.random.u8(..40) == 0 {
                world = world.restart().await;
            }
            if world.random.bool() {
                std::mem::swap(&mut world.allocator, &mut world.other);
            }
            world.compare_requests().await;
            if step < 30 || step % 5 == 0 {
                world.compare_statistics().await;
            }
        }
        kinds.extend(world.audit().await);
    }
    assert_eq!(kinds.len(), 12, "a kind of event never came up: {kinds:?}");
}
