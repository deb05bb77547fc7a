//! A seeded workload on the real allocator and SQLite, checked against a model after every step.

mod checks;
mod model;
mod steps;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use parking_lot::Mutex;
use serde_json::json;

use self::model::{Model, Place};
use self::steps::KeyedCall;
use super::{Allocator, Quotas};
use crate::metrics::Metrics;
use crate::pool::{Definition, Draw, Id, Moment, PlaceId, Seat, Slots};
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
        seat: Seat::of(id, slots).seat,
        room,
    }
}

struct World {
    allocator: Arc<Allocator>,
    file: PathBuf,
    now: Arc<Mutex<i64>>,
    model: Model,
    policy: &'static str,
    /// Whether it keeps to what the paper has: one window a request, in a pool that never grows.
    is_plain: bool,
    has_long_visits: bool,
    random: fastrand::Rng,
    calls: Vec<KeyedCall>,
    requests: Vec<Id>,
    blocks: Vec<Id>,
}

async fn start(file: PathBuf, now: Arc<Mutex<i64>>) -> Arc<Allocator> {
    let metrics = Arc::new(Metrics::new());
    let store = Store::open(&Location::Sqlite(file), Arc::clone(&metrics)).await.unwrap();
    let quotas = Quotas { queue_limit: 100, cache_bytes: 0, most_events: 1000 };
    Allocator::new(store.into(), Box::new(move || moment(*now.lock())), quotas, metrics)
}

impl World {
    async fn new(file: PathBuf, policy: &'static str, seed: u64) -> Self {
        let (now, mut random) = (Arc::new(Mutex::new(-45)), fastrand::Rng::with_seed(seed));
        let allocator = start(file.clone(), Arc::clone(&now)).await;
        let slots = Self::some_slots(&mut random, 30);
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
            seq: 0,
            places: vec![],
            original_places: definition.profile.places,
            requests: vec![],
            blocks: vec![],
            proves_nothing: false,
            proves_only_half: false,
        };
        model.add(&slots);
        model.seq = 0;
        let (is_plain, has_long_visits) = (seed.is_multiple_of(6), seed % 3 != 1);
        let (calls, requests, blocks) = Default::default();
        Self {
            allocator,
            file,
            now,
            model,
            policy,
            is_plain,
            has_long_visits,
            random,
            calls,
            requests,
            blocks,
        }
    }

    async fn restart(mut self) -> Self {
        self.allocator.finish().await;
        drop(self.allocator);
        self.allocator = start(self.file.clone(), Arc::clone(&self.now)).await;
        self
    }
}

#[tokio::test]
async fn a_mixed_workload_agrees_with_the_model_at_every_step() {
    let mut kinds = HashSet::new();
    let seeds = std::env::var("SIMULATION_SEEDS").map_or(30, |seeds| seeds.parse().unwrap());
    for (seed, policy) in
        (0..seeds).zip(["flip", "up", "down", "ranking", "balance"].into_iter().cycle())
    {
        println!("seed {seed}");
        let directory = tempfile::tempdir().unwrap();
        let mut world = World::new(directory.path().join("test.db"), policy, seed).await;
        for step in 0..160 {
            world.step(step < seed % 30).await;
            if world.random.u8(..40) == 0 {
                world = world.restart().await;
            }
            world.compare_requests().await;
            if step < 30 || step % 5 == 0 {
                world.compare_statistics().await;
            }
        }
        kinds.extend(world.audit().await);
    }
    assert_eq!(kinds.len(), 11, "a kind of event never came up: {kinds:?}");
}
