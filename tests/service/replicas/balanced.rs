//! Three replicas behind the shipped nginx configuration.

use std::sync::Arc;

use rustix::process::Signal;
use serde_json::json;

use crate::support::{Database, Nginx, Postgres, Server, Workload, eventually, reserve_port};

fn deployment() -> (Nginx, Vec<Server>, Arc<Postgres>) {
    let cluster = Postgres::start();
    let start = |_| {
        Server::start(
            &Database::postgres(&cluster),
            &[("LISTEN", &format!("127.0.0.1:{}", reserve_port()))],
        )
    };
    let replicas: Vec<_> = (0..3).map(start).collect();
    (Nginx::before(&replicas), replicas, cluster)
}

fn wait_until_it_books(replica: &Server) {
    let booked = || {
        ["assigned", "unmatched"]
            .map(|o| replica.metric(&format!("slotflip_outcomes_total{{outcome=\"{o}\"}}")))
    };
    let before = booked();
    eventually("the replica takes bookings", || booked() > before);
}

#[test]
#[ignore = "needs PostgreSQL and nginx"]
fn nothing_is_lost_or_doubled_as_replicas_and_the_database_fail_in_turn() {
    let (nginx, mut replicas, cluster) = deployment();
    let workload = Workload::start(&nginx.client, true);
    for replica in &mut replicas {
        wait_until_it_books(replica);
        replica.kill();
        workload.advance(100);
        replica.restart();

        wait_until_it_books(replica);
        replica.freeze();
        workload.advance(100);
        replica.signal(Signal::CONT);

        wait_until_it_books(replica);
        cluster.crash();
        cluster.resume();
        workload.advance(100);
    }
    replicas.iter().for_each(wait_until_it_books);
    assert!(workload.finish(&nginx.client) > 0, "no fault met a call");
    assert!(replicas.iter().all(|replica| replica.stats() == replicas[0].stats()));
}

#[test]
#[ignore = "needs PostgreSQL and nginx"]
fn a_rolling_restart_fails_no_call_even_without_keys() {
    let (nginx, mut replicas, _cluster) = deployment();
    let workload = Workload::start(&nginx.client, false);
    for replica in &mut replicas {
        wait_until_it_books(replica);
        replica.signal(Signal::TERM);
        assert_eq!(replica.exit_code(), Some(0));
        workload.advance(100);
        replica.restart();
        wait_until_it_books(replica);
    }
    assert_eq!(workload.finish(&nginx.client), 0);
}

#[test]
#[ignore = "needs PostgreSQL and nginx"]
fn the_proxy_keeps_the_services_conventions() {
    let (nginx, replicas, _cluster) = deployment();
    let proxy = &nginx.client;
    proxy.with("Origin", &format!("http://{}", proxy.address)).create(json!({"slots": 1}));
    proxy.keyed("k").get("/v1/pools/p/requests?limit=0").is_problem(422, "invalid_field");
    proxy.get("/v1/pools/p/requests?reference=secret").is(200);
    proxy.send("POST", "/v1/pools", " ".repeat(17 << 20)).is_problem(413, "body_too_large");
    drop(replicas);
    proxy.ask("p", 0, 0).is_problem(503, "overloaded");
    proxy.keyed("k").ask("p", 0, 0).is_problem(503, "overloaded");
    assert!(nginx.log().contains("POST 201") && !nginx.log().contains("secret"));
}
