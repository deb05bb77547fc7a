//! A standby that lacks the last events takes over, and other events get their `seq`s.

use std::sync::Arc;
use std::thread;

use serde_json::{Value, json};

use crate::support::{
    APPEND, Answer, Database, Fault, Postgres, Relay, Server, eventually, path_of,
};

/// A replica whose calls to the database can be held back, and one whose calls cannot.
struct Scene {
    cluster: Arc<Postgres>,
    relay: Relay,
    slow: Server,
    other: Server,
}

impl Scene {
    fn new() -> Self {
        let cluster = Postgres::start();
        let (relay, database) = (Relay::to(cluster.port), Database::postgres(&cluster));
        let other = Server::start(&database, &[]);
        let slow = Server::start(&database.at(Postgres::url(relay.port)), &[]);
        slow.create(json!({"slots": 2}));
        Self { cluster, relay, slow, other }
    }

    /// Makes `call`, and while its statement with `mark` is on its way, every event is lost and
    /// another patient books. Returns the answer, once that patient is seen to be unharmed.
    fn across_a_failover(
        &self,
        mark: &'static [u8],
        call: impl FnOnce() -> Answer + Send,
    ) -> Answer {
        let before = self.relay.delayed();
        self.relay.set(Fault::Delay(mark));
        thread::scope(|scope| {
            let call = scope.spawn(call);
            eventually("the statement is on its way", || self.relay.delayed() > before);
            self.cluster
                .sql("DELETE FROM slotflip_segments; UPDATE slotflip_pools SET head = 0, mark = 0");
            let theirs = self.other.request(hold("theirs")).is(201);
            self.relay.set(Fault::None);
            let answer = call.join().unwrap();
            assert_eq!(self.other.all("/v1/pools/p/requests"), [theirs]);
            answer
        })
    }
}

fn hold(reference: &str) -> Value {
    json!({"window": {"first": 0, "last": 1}, "hold_seconds": 600, "reference": reference})
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_command_does_not_reach_the_request_that_has_taken_its_seq() {
    let window = json!({"window": {"first": 1, "last": 1}});
    for (action, body) in [("cancel", json!({})), ("confirm", json!({})), ("reschedule", window)] {
        let scene = Scene::new();
        let server = &scene.slow;
        let mine = server.request(hold("mine")).is(201);
        let call = || server.act(&mine, action, body);
        scene.across_a_failover(APPEND, call).is_problem(404, "not_found");
    }

    let scene = Scene::new();
    let server = &scene.slow;
    server.request(hold("mine")).is(201);
    let erase = || server.post("/v1/pools/p/erasures", json!({"reference": "mine"}));
    assert_eq!(scene.across_a_failover(b"FOR NO KEY UPDATE", erase).is(200)["requests"], 0);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_read_does_not_show_the_request_that_has_taken_its_seq() {
    let scene = Scene::new();
    let server = &scene.slow;
    let mine = server.request(hold("mine")).is(201);
    // After an erasure, memory has no copy of the events.
    server.post("/v1/pools/p/erasures", json!({"reference": "mine"})).is(200);
    let read = || server.get(&path_of(&mine));
    scene.across_a_failover(b"FROM slotflip_segments", read).is_problem(404, "not_found");
}
