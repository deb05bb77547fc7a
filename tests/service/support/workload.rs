//! Clients that book in one busy pool, `p`, and in many quiet ones, and retry with the same key, and the checks that follow.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use serde_json::{Value, json};

use super::{Client, eventually, slotflip};

const SLOTS: u32 = 1500;
/// Enough that nginx sends some to every replica.
const QUIET_POOLS: usize = 30;
const CLIENTS: u64 = 8;
const MOST_CALLS_EACH: u32 = 50_000;

#[derive(Default)]
struct Progress {
    stop: AtomicBool,
    answered: AtomicUsize,
    failed: AtomicUsize,
}

pub struct Workload {
    clients: Vec<JoinHandle<Vec<Value>>>,
    progress: Arc<Progress>,
}

impl Workload {
    /// Without keys, a failed call cannot be retried, and fails the test.
    pub fn start(entry: &Client, with_keys: bool) -> Self {
        for id in pools() {
            entry.create(json!({"id": id, "slots": SLOTS, "policy": "flip"}));
        }
        let progress = Arc::new(Progress::default());
        let spawn = |number| {
            let patience = Duration::from_secs(if with_keys { 2 } else { 60 });
            let (client, progress) =
                (Client::new(entry.address.clone(), patience), Arc::clone(&progress));
            thread::spawn(move || {
                let mut random = fastrand::Rng::with_seed(number);
                let calls = (0..MOST_CALLS_EACH).take_while(|_| !progress.stop.load(SeqCst));
                let pools = pools();
                let book = |call| {
                    let pool = if random.bool() { 0 } else { random.usize(..pools.len()) };
                    book(
                        &client,
                        &progress,
                        &pools[pool],
                        &format!("{number}-{call}"),
                        random.u32(..SLOTS - 7),
                        with_keys,
                    )
                };
                calls.map(book).collect()
            })
        };
        Self { clients: (0..CLIENTS).map(spawn).collect(), progress }
    }

    /// Waits until `count` more calls have been answered.
    pub fn advance(&self, count: usize) {
        let goal = self.progress.answered.load(SeqCst) + count;
        eventually("more calls are answered", || self.progress.answered.load(SeqCst) >= goal);
    }

    /// Stops, checks every promise, and returns how many tries failed on the way.
    pub fn finish(mut self, entry: &Client) -> usize {
        self.progress.stop.store(true, SeqCst);
        let answers: Vec<Value> =
            self.clients.drain(..).flat_map(|client| client.join().unwrap()).collect();

        let mut stored = Vec::new();
        for pool in pools() {
            let requests = entry.all(&format!("/v1/pools/{pool}/requests?limit=1000"));
            let journal = entry.text(&format!("/v1/pools/{pool}/journal"));
            follows_the_rule(&journal, requests.len());
            slotflip(&["verify", "-"], journal).succeeds();
            stored.extend(requests);
        }
        let by_key: HashMap<_, _> =
            stored.iter().map(|request| (&request["reference"], request)).collect();
        assert_eq!(by_key.len(), stored.len(), "a key was recorded twice");
        assert_eq!(stored.len(), answers.len());
        for answer in &answers {
            assert_eq!(
                by_key.get(&answer["reference"]),
                Some(&answer),
                "an answer was lost or changed"
            );
        }

        self.progress.failed.load(SeqCst)
    }
}

impl Drop for Workload {
    fn drop(&mut self) {
        self.progress.stop.store(true, SeqCst);
    }
}

fn pools() -> Vec<String> {
    std::iter::once("p".into()).chain((0..QUIET_POOLS).map(|n| format!("quiet-{n}"))).collect()
}

fn book(
    client: &Client,
    progress: &Progress,
    pool: &str,
    key: &str,
    first: u32,
    with_key: bool,
) -> Value {
    let body = json!({"window": {"first": first, "last": first + 7}, "reference": key}).to_string();
    let client = if with_key { client.keyed(key) } else { client.clone() };
    let mut request = Value::Null;
    eventually("a booking is answered", || {
        match client.try_send("POST", &format!("/v1/pools/{pool}/requests"), body.as_bytes()) {
            Ok(answer) if answer.status != 503 => {
                request = answer.is(201);
                true
            }
            failure => {
                assert!(with_key, "{failure:?}");
                progress.failed.fetch_add(1, SeqCst);
                false
            }
        }
    });
    progress.answered.fetch_add(1, SeqCst);
    request
}

/// A linear scan of the test's own, which also shows that no place is given twice.
fn follows_the_rule(journal: &str, events: usize) {
    let lines: Vec<Value> =
        journal.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines.len(), 1 + events);
    let mut taken = HashSet::new();
    for (seq, event) in lines.iter().enumerate().skip(1) {
        let [first, last] = ["first", "last"].map(|end| event["window"][end].as_u64().unwrap());
        let free = (first..=last).filter(|slot| !taken.contains(slot));
        let expected = if lines[0]["rule"] == "up" { free.min() } else { free.max() };
        assert_eq!((&event["seq"], event["slot"]["index"].as_u64()), (&json!(seq), expected));
        taken.extend(expected);
    }
}
