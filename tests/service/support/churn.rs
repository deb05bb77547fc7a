//! Clients that wait, hold, confirm, cancel, make room and add slots in the pool `q`, retrying
//! whatever fails, and the checks that follow.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use serde_json::{Value, json};

use super::{Answer, Client, eventually, path_of, slotflip};

const CLIENTS: u64 = 3;
const MOST_ROUNDS: u32 = 3000;

pub struct Churn {
    clients: Vec<JoinHandle<Vec<Value>>>,
    stop: Arc<AtomicBool>,
}

impl Churn {
    pub fn start(entry: &Client) -> Self {
        entry.create(json!({"id": "q", "slots": 4}));
        let stop = Arc::new(AtomicBool::new(false));
        let spawn = |number| {
            let (client, stop) =
                (Client::new(entry.address.clone(), Duration::from_secs(2)), Arc::clone(&stop));
            let mut random = fastrand::Rng::with_seed(number);
            let rounds = (0..MOST_ROUNDS).take_while(move |_| !stop.load(SeqCst));
            thread::spawn(move || rounds.map(|round| play(&client, round, &mut random)).collect())
        };
        Self { clients: (0..CLIENTS).map(spawn).collect(), stop }
    }

    pub fn finish(mut self, entry: &Client) {
        self.stop.store(true, SeqCst);
        let answers: Vec<Value> =
            self.clients.drain(..).flat_map(|client| client.join().unwrap()).collect();
        let stored = entry.all("/v1/pools/q/requests?limit=1000");
        assert_eq!(stored.len(), answers.len(), "a request was lost or recorded twice");
        for answer in &answers {
            let now = stored.iter().find(|request| request["id"] == answer["id"]).unwrap();
            let is_final = ["assigned", "cancelled", "expired"]
                .iter()
                .any(|&status| answer["status"] == status);
            assert!(!is_final || now["status"] == answer["status"], "{answer} became {now}");
        }
        let mut places = HashSet::new();
        for request in
            stored.iter().filter(|r| r["status"] == "assigned" || r["status"] == "pending")
        {
            assert!(places.insert(&request["slot"]), "given twice: {request}");
        }
        let journal = entry.text("/v1/pools/q/journal");
        assert!(
            journal.contains(r#""type":"add_slots""#) && journal.contains(r#""type":"confirm""#)
        );
        slotflip(&["verify", "-"], journal).succeeds();
    }
}

impl Drop for Churn {
    fn drop(&mut self) {
        self.stop.store(true, SeqCst);
    }
}

/// Makes one request, does something with it, and returns the last that was heard of it.
fn play(client: &Client, round: u32, random: &mut fastrand::Rng) -> Value {
    let send = |method, path: &str, body: &Value, key: u64| {
        retried(&client.keyed(&key.to_string()), method, path, body)
    };
    let slots = 4 + round / 2;
    let more = json!({"slots": slots, "capacity": 1 + (round / 10).min(1)});
    send("POST", "/v1/pools/q/slots", &more, 0).is(200);

    let first = slots - random.u32(2..=4);
    let window = json!({"first": first, "last": first + random.u32(..2)});
    let body = json!({"window": window, "wait": random.bool(), "hold_seconds": random.choice([None, Some(1), Some(600)]).unwrap()});
    let request = send("POST", "/v1/pools/q/requests", &body, random.u64(..)).is(201);
    let path = |action| format!("{}/{action}", path_of(&request));
    let answer = match (random.u8(..4), request["slot"].is_null()) {
        (0, _) => send("POST", &path("cancel"), &Value::Null, 0),
        (1, _) => return request,
        (_, false) => send("POST", &path("confirm"), &Value::Null, 0),
        (_, true) => {
            let found = send("GET", &path("room"), &Value::Null, 0);
            let way = serde_json::from_str::<Value>(&found.text).unwrap()["items"][0].clone();
            if way.is_null() {
                return request;
            }
            send("POST", &path("room"), &way, random.u64(..))
        }
    };
    if answer.status == 409 { request } else { answer.is(200) }
}

fn retried(client: &Client, method: &str, path: &str, body: &Value) -> Answer {
    let mut answer = None;
    eventually("a call is answered", || {
        answer = client
            .try_send(method, path, body.to_string().as_bytes())
            .ok()
            .filter(|answer| answer.status != 503);
        answer.is_some()
    });
    answer.unwrap()
}
