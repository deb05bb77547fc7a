//! Several processes on one PostgreSQL database behave as one service.

mod balanced;
mod clocks;
mod connecting;
mod faults;
mod lost_events;
mod pooler;
mod proxy_log;
mod standby;
mod tls;
pub mod upgrade;

use serde_json::json;

use crate::api::at_once;
use crate::support::{Database, Postgres, Run, Server, eventually, reserve_port, slotflip};

fn replicas(count: usize) -> Vec<Server> {
    let database = Database::postgres(&Postgres::start());
    at_once(count, |_| Server::start(&database, &[]))
}

#[test]
#[ignore = "needs PostgreSQL"]
fn replicas_that_start_together_share_places_and_keys() {
    let all = replicas(4);
    all[0].create(json!({"slots": 100}));
    let answers = at_once(48, |index| all[index % 4].book(0, 9));
    let mut given: Vec<_> =
        answers.iter().filter_map(|request| request["slot"]["index"].as_u64()).collect();
    given.sort_unstable();
    assert_eq!(given, (0..10).collect::<Vec<_>>());

    let keyed = at_once(16, |index| all[index % 4].keyed("k").book(10, 99));
    assert!(keyed.iter().all(|request| *request == keyed[0]));
    assert!(all.iter().all(|replica| replica.stats()["requests"] == 49));
    slotflip(&["verify", "-"], all[3].text("/v1/pools/p/journal")).succeeds();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn every_call_sees_every_earlier_answer() {
    let [one, other] = &replicas(2)[..] else { unreachable!() };
    one.create(json!({"slots": 100}));
    for slot in 0..30 {
        let (writer, reader) = if slot % 3 == 0 { (one, other) } else { (other, one) };
        let request = writer.book(0, 99);
        assert_eq!(request["slot"]["index"], slot);
        match slot % 4 {
            0 => assert_eq!(reader.reread(&request), request),
            1 => assert_eq!(reader.stats()["seq"], slot + 1),
            2 => assert_eq!(reader.all("/v1/pools/p/slots")[slot]["free"], 0),
            _ => assert_eq!(reader.all("/v1/pools/p/requests").last(), Some(&request)),
        }
    }
    // A refusal must not rest on what a replica remembers.
    let (mine, theirs) = (one.book(50, 50), one.book(51, 51));
    for _ in 0..10 {
        one.reschedule(&mine, 51, 51).is_problem(409, "no_slot");
    }
    other.cancel(&theirs);
    one.reschedule(&mine, 51, 51).is(201);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_pool_made_again_is_new_to_a_replica_that_cached_the_old() {
    let [cached, other] = &replicas(2)[..] else { unreachable!() };
    let remake = |slots: u32| {
        other.delete("/v1/pools/p").is(204);
        other.create(json!({"slots": slots, "policy": "down"}));
        // To the same `seq` as the cached pool's.
        other.book(0, 0);
    };
    cached.create(json!({"slots": 2}));
    let old = cached.keyed("k").book(0, 1);
    assert_eq!(cached.stats()["places"], 2);

    remake(3);
    assert_eq!(cached.stats()["places"], 3);
    cached.reschedule(&old, 0, 1).is_problem(404, "not_found");
    remake(5);
    assert_eq!(cached.keyed("k").book(0, 4)["slot"]["index"], 4, "the cached pool has no slot 4");
    remake(5);
    assert_eq!(cached.keyed("k").book(0, 3)["seq"], 2);
    other.delete("/v1/pools/p").is(204);
    cached.ask("p", 0, 1).is_problem(404, "not_found");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_schema_from_a_newer_version_is_refused() {
    let cluster = Postgres::start();
    let database = Server::start(&Database::postgres(&cluster), &[]).database.clone();
    cluster.sql("INSERT INTO slotflip_migrations VALUES (99)");
    Run::of(&mut database.serve(), "").fails(1, "newer version of slotflip");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn replicas_that_add_slots_and_book_at_once_never_give_a_place_twice() {
    let all = replicas(3);
    all[0].create(crate::api::clinic());
    let week = json!({"window": {"from": "2036-06-01", "to": "2036-06-09"}, "wait": true});
    at_once(12, |index| {
        for step in 0..12 {
            let server = &all[(index + step) % 3];
            if index < 3 {
                // Ever earlier, so that each addition shifts every position.
                let [start, end] =
                    [0, 1].map(|half| format!("2036-06-01T{:02}:{half}0", 20 - step));
                let slot = json!({"start": start, "end": end, "resources": ["Room 1", format!("Locum {index}")]});
                server.post("/v1/pools/p/slots", json!({"slots": [slot]})).is(200);
            } else {
                server.request(week.clone()).is(201);
            }
        }
    });
    let assigned = all[1].all("/v1/pools/p/requests?status=assigned");
    let places: std::collections::HashSet<_> = assigned.iter().map(crate::api::given).collect();
    assert_eq!((assigned.len(), places.len()), (72, 72));
    assert_eq!(all[2].stats()["waiting"], 36);
    all[0].verified_journal();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_hold_runs_out_though_the_replica_that_made_it_is_gone() {
    let mut all = replicas(2);
    all[0].create(json!({"slots": 1}));
    all[0].request(json!({"window": {"first": 0, "last": 0}, "hold_seconds": 2})).is(201);
    all[0].kill();
    eventually("it expires", || {
        all[1].metric(r#"slotflip_outcomes_total{outcome="expired"}"#) > 0.0
    });
    assert_eq!(all[1].book(0, 0)["status"], "assigned");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn each_pool_in_a_shared_commit_gets_its_own_events_deadline_and_name() {
    let cluster = Postgres::start();
    let server = Server::start(&Database::postgres(&cluster), &[]);
    let id = |index: usize| format!("p{index:02}");
    for index in 0..24 {
        server.create(json!({"id": id(index), "slots": 1000}));
    }
    let plain = json!({"window": {"first": 0, "last": 999}});
    let hold = json!({"window": {"first": 0, "last": 999}, "hold_seconds": 600});
    for round in 0..5 {
        at_once(24, |index| {
            let path = format!("/v1/pools/{}", id(index));
            match index % 4 {
                0 => server.post(&format!("{path}/requests"), plain.clone()).is(201),
                1 => server.post(&format!("{path}/requests"), hold.clone()).is(201),
                2 => {
                    server.send("PATCH", &path, format!(r#"{{"name": "{index}-{round}"}}"#)).is(200)
                }
                _ => server
                    .post(&format!("{path}/requests/batch"), json!({"requests": vec![&plain; 130]}))
                    .is(201),
            }
        });
    }
    assert!(server.metric("slotflip_commit_duration_seconds_count") < 120.0, "none was shared");

    let expected = (0..24).map(|index| {
        let name = if index % 4 == 2 { format!("{index}-4") } else { String::new() };
        let (events, is_held) = (if index % 4 == 3 { 650 } else { 5 }, index % 4 == 1);
        format!("{events} {is_held} {name};")
    });
    let stored = "SELECT string_agg(format('%s %s %s;', head, (deadline IS NOT NULL)::text,
                  profile::json->>'name'), '' ORDER BY id) FROM slotflip_pools";
    assert_eq!(cluster.sql(stored).trim(), expected.collect::<String>());
    let checked = slotflip(&["check", "--database", &server.database.location], "").succeeds();
    assert_eq!(checked, "ok: 24 pools and 3990 events are whole\n");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_replica_that_waits_for_a_migration_refuses_connections() {
    let cluster = Postgres::start();
    let lock = i64::from_be_bytes(*b"slotflip");
    let mut migration = cluster.begin(&format!("SELECT pg_advisory_xact_lock({lock})"));
    let address = format!("127.0.0.1:{}", reserve_port());
    std::thread::scope(|scope| {
        let starting =
            scope.spawn(|| Server::start(&Database::postgres(&cluster), &[("LISTEN", &address)]));
        eventually("it waits", || cluster.sessions_waiting() == 1);
        let connected = std::net::TcpStream::connect(&address).map(drop).map_err(|e| e.kind());
        migration.wait().unwrap();
        assert_eq!(connected, Err(std::io::ErrorKind::ConnectionRefused));
        starting.join().unwrap().get("/readyz").is(200);
    });
}
