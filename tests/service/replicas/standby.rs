//! Nothing is vouched for that a failover to the synchronous standby would lose.

use serde_json::json;

use crate::support::{Answer, Database, Postgres, Server, eventually};

#[test]
#[ignore = "needs PostgreSQL"]
fn a_repeat_waits_for_the_standby_whichever_replica_wrote_first() {
    let primary = Postgres::start();
    let standby = primary.synchronous_standby();
    let [writer, other] = [(); 2].map(|()| Server::start(&Database::postgres(&primary), &[]));
    writer.create(json!({"slots": 9}));
    writer.create(json!({"id": "old", "slots": 1}));
    let [kept, cancelled] = [writer.book(0, 0), writer.book(1, 1)];
    let path = format!("/v1/pools/p/requests/{}", cancelled["id"].as_str().unwrap());
    other.reread(&kept);

    standby.crash();
    let calls: [&(dyn Fn(&Server) -> Answer + Sync); 4] = [
        &|server| server.send("POST", &format!("{path}/cancel"), ""),
        &|server| server.keyed("k").ask("p", 2, 8),
        &|server| server.post("/v1/pools", json!({"id": "new", "slots": 1})),
        &|server| server.delete("/v1/pools/old"),
    ];
    for call in calls {
        // Past the moment for which a pool fails calls at once, without trying them.
        std::thread::sleep(std::time::Duration::from_millis(150));
        // The commit shows once its wait is broken off, though the standby lacks it.
        std::thread::scope(|scope| {
            let first_try = scope.spawn(|| call(&writer).status);
            eventually("the first try fails", || {
                break_off_waits(&primary);
                first_try.is_finished()
            });
            assert_eq!(first_try.join().unwrap(), 503);
        });
    }
    assert_eq!(
        primary.sql("SELECT string_agg(id || head, ' ' ORDER BY id) FROM slotflip_pools"),
        "new0 p4"
    );

    let reads: [&(dyn Fn(&Server) -> Answer + Sync); 2] =
        [&|server| server.get(&path), &|server| server.get("/v1/pools/p/requests")];
    std::thread::scope(|scope| {
        let mut repeats = Vec::new();
        for server in [&writer, &other] {
            repeats.extend(
                calls.iter().chain(&reads).map(|call| scope.spawn(move || call(server).status)),
            );
        }
        eventually("every repeat is answered", || {
            break_off_waits(&primary);
            repeats.iter().all(std::thread::ScopedJoinHandle::is_finished)
        });
        assert_eq!(
            repeats.into_iter().map(|call| call.join().unwrap()).collect::<Vec<_>>(),
            [503; 12]
        );
    });
    eventually("what was durable is still read", || {
        other.get(&format!("/v1/pools/p/requests/{}", kept["id"].as_str().unwrap())).status == 200
    });

    standby.resume();
    eventually("the retry is answered", || calls[1](&other).status == 201);
    let booked = calls[1](&other).is(201);
    primary.crash();
    standby.promote();
    let after = Server::start(&Database::postgres(&standby), &[]);
    assert_eq!(after.reread(&booked), booked);
    assert_eq!(after.reread(&cancelled)["status"], "cancelled");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn reads_go_on_while_a_hold_is_overdue_and_the_standby_is_away() {
    let primary = Postgres::start();
    let standby = primary.synchronous_standby();
    let server = Server::start(&Database::postgres(&primary), &[]);
    server.create(json!({"slots": 1}));
    let held =
        server.request(json!({"window": {"first": 0, "last": 0}, "hold_seconds": 3})).is(201);
    standby.crash();
    eventually("ending the hold has failed twice", || {
        assert_eq!(server.all("/v1/pools/p/requests"), std::slice::from_ref(&held));
        server.log().matches("cannot end what is overdue").count() > 1
    });
    standby.resume();
    eventually("it ends", || server.reread(&held)["status"] == "expired");
}

fn break_off_waits(primary: &Postgres) {
    primary
        .sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'");
}
