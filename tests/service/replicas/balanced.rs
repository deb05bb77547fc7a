//! Replicas behind the shipped nginx configuration.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use rustix::process::Signal;
use serde_json::json;

use crate::support::{
    Churn, Database, Nginx, Postgres, Server, Workload, eventually, reserve_port,
};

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

#[test]
#[ignore = "needs PostgreSQL and nginx"]
fn a_try_that_a_frozen_replica_kept_does_not_undo_its_retrys_refusal() {
    let (nginx, replicas, _cluster) = deployment();
    let proxy = &nginx.client;
    proxy.create(json!({"slots": 2}));
    let [mine, theirs] = [proxy.book(0, 0), proxy.book(1, 1)];
    let has_booked = |replica: &Server| replica.metric("slotflip_commit_size_count") > 0.0;
    let (first, others): (Vec<_>, Vec<_>) = replicas.iter().partition(|r| has_booked(r));

    first[0].freeze();
    proxy.keyed("k").reschedule(&mine, 1, 1).is_problem(409, "no_slot");
    others[0].cancel(&theirs);
    first[0].signal(Signal::CONT);
    let answered = || first[0].text("/metrics").contains("reschedule");
    eventually("the first try is answered", answered);
    assert_eq!(others[0].reread(&mine), mine);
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
    let (workload, churn) = (Workload::start(&nginx.client, true), Churn::start(&nginx.client));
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
    churn.finish(&nginx.client);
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

/// Two stand-ins for replicas that die as soon as a call reaches them, and the calls that did.
fn dying_replicas() -> ([String; 2], mpsc::Receiver<String>) {
    let (reached, calls) = mpsc::channel();
    let addresses = [reached.clone(), reached].map(|reached| {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        thread::spawn(move || {
            for connection in listener.incoming().take(3) {
                let mut lines = BufReader::new(connection.unwrap()).lines();
                reached.send(lines.next().unwrap().unwrap()).unwrap();
            }
        });
        address
    });
    (addresses, calls)
}

#[test]
#[ignore = "needs nginx"]
fn a_call_that_reached_a_replica_is_sent_again_only_if_that_is_safe() {
    for (method, path, keyed, times) in [
        ("GET", "/v1/pools/p/changes?wait=10", false, 2),
        ("POST", "/v1/pools/p/requests", true, 2),
        ("POST", "/v1/pools/p/requests/batch", true, 2),
        ("POST", "/v1/pools/p/requests/r/reschedule?follow=true", true, 2),
        ("POST", "/v1/pools/p/requests/r/room", true, 2),
        ("POST", "/v1/pools/p/blocks", true, 2),
        ("POST", "/v1/pools/p/blocks", false, 1),
        ("POST", "/v1/pools/p/requests", false, 1),
        ("POST", "/v1/pools", true, 1),
        ("PATCH", "/v1/pools/p", true, 1),
        ("DELETE", "/v1/pools/p", false, 1),
        ("DELETE", "/v1/pools/p/requests/r", true, 1),
    ] {
        let (addresses, calls) = dying_replicas();
        let nginx = Nginx::before_addresses(&addresses);
        let client = if keyed { nginx.client.keyed("k") } else { nginx.client.clone() };
        client.send(method, path, "").is_problem(503, "overloaded");
        let expected = vec![format!("{method} {path} HTTP/1.1"); times];
        assert_eq!(calls.try_iter().collect::<Vec<_>>(), expected);
        eventually("it is logged", || nginx.log().contains(&format!(" {method} 503 ")));
    }
}

#[test]
#[ignore = "needs nginx"]
fn a_delete_passes_a_dead_replica_and_waits_for_a_slow_one() {
    let server = Server::on_sqlite();
    let dead = format!("127.0.0.1:{}", reserve_port());
    let start = || Nginx::before_addresses(&[dead.clone(), server.address.clone()]);
    let scout = start();
    let goes_to_the_dead = |id: &String| {
        scout.client.with("X-Request-Id", id).get(&format!("/v1/pools/{id}")).is(404);
        eventually("it is logged", || scout.log().contains(&format!(" {id} GET ")));
        scout.log().contains(&dead)
    };
    let id = (0..100).map(|n| format!("p{n}")).find(goes_to_the_dead).unwrap();
    server.create(json!({"id": id, "slots": 1}));
    // The scout has learnt that it is dead.
    let (nginx, path) = (start(), format!("/v1/pools/{id}"));
    server.freeze();
    thread::scope(|scope| {
        let delete = scope.spawn(|| nginx.client.delete(&path));
        // Longer than any other call may take.
        thread::sleep(Duration::from_secs(16));
        server.signal(Signal::CONT);
        let answer = delete.join().unwrap();
        assert_eq!((answer.status, answer.header("access-control-allow-origin")), (204, None));
    });
    eventually("it is logged", || nginx.log().contains(&format!("{dead} : {}", server.address)));
    server.get(&path).is_problem(404, "not_found");
    drop(server);
    nginx.client.delete(&path).is_problem(503, "overloaded");
}

#[test]
#[ignore = "needs nginx"]
fn the_proxy_leaves_ids_and_origins_to_the_service() {
    let allowed = "https://clinic.example";
    let replicas = [Server::start(&Database::sqlite(), &[("CORS_ORIGIN", allowed)])];
    let nginx = Nginx::before(&replicas);
    for (sent, kept) in [("mine-1", true), ("not plain", false), (&"x".repeat(65), false)] {
        let answer = nginx.client.with("X-Request-Id", sent).get("/v1/pools/missing");
        let ids: Vec<_> = answer.headers.get_all("x-request-id").iter().collect();
        assert_eq!((ids.len(), ids[0] == sent), (1, kept));
        let id = ids[0].to_str().unwrap();
        eventually("both log it", || nginx.log().contains(id) && replicas[0].log().contains(id));
    }
    for (origin, expected) in [(allowed, &[allowed][..]), ("https://other.example", &[])] {
        let page = nginx.client.with("Origin", origin).with("Access-Control-Request-Method", "GET");
        for (method, path) in
            [("GET", "/v1/pools"), ("DELETE", "/v1/pools/p"), ("OPTIONS", "/v1/pools")]
        {
            let headers = page.send(method, path, "").headers;
            let found: Vec<_> = headers.get_all("access-control-allow-origin").iter().collect();
            assert_eq!(found, expected, "{method} from {origin}");
        }
    }
}

#[test]
#[ignore = "needs nginx"]
fn the_proxys_own_errors_can_be_read_and_traced_and_log_no_query() {
    let nginx = Nginx::before_addresses(&[format!("127.0.0.1:{}", reserve_port())]);
    nginx.lose_temporary_files();
    for (method, path, length, status, code) in [
        ("POST", "/v1/pools", 0, 503, "overloaded"),
        ("GET", "/v1/pools/p/calendar.ics", 0, 503, "overloaded"),
        ("DELETE", "/v1/pools/p", 0, 503, "overloaded"),
        ("POST", "/v1/pools", 17 << 20, 413, "body_too_large"),
        ("POST", "/v1/pools", 1 << 16, 500, "internal"),
        ("POST", "/keyed", 0, 404, "not_found"),
    ] {
        let id = format!("{method}-{status}");
        let client = nginx.client.with("X-Request-Id", &id).with("Origin", "https://page.example");
        let answer = client.send(method, &format!("{path}?key=secret"), " ".repeat(length));
        answer.is_problem(status, code);
        let headers =
            ["x-request-id", "access-control-allow-origin", "access-control-expose-headers"];
        assert_eq!(
            headers.map(|name| answer.header(name)),
            [Some(id.as_str()), Some("*"), Some("Retry-After, X-Request-Id")]
        );
        eventually("it is logged", || nginx.log().contains(&format!("{id} {method} {status}")));
    }
    assert!(!nginx.log().contains("secret"), "{}", nginx.log());
}
