//! A replica of an earlier release beside one of today's. `.ci/build-released` builds them.

use std::thread;

use serde_json::{Value, json};

use crate::api::{at_once, clinic};
use crate::support::{
    Answer, Database, Postgres, Run, Server, Workload, eventually, isolated, path_of, slotflip,
};

pub const V0_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/released-58f2756/bin/slotflip");
pub const V0_2: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/released-5024b46/bin/slotflip");

/// Makes two tests of each function that takes a release's binary.
macro_rules! from_each_release {
    ($($test:ident),+ $(,)?) => {
        from_each_release!(from_0_1 V0_1: $($test),+);
        from_each_release!(from_0_2 V0_2: $($test),+);
    };
    ($module:ident $release:ident: $($test:ident),+) => {
        mod $module {
            $(#[test]
            #[ignore = "needs PostgreSQL and the releases"]
            fn $test() {
                super::$test(super::$release);
            })+
        }
    };
}

from_each_release!(
    the_old_replica_fails_no_booking_while_the_new_one_migrates,
    the_old_replica_fails_no_booking_while_a_backup_holds_the_migration_up,
    calls_that_use_nothing_new_work_on_both,
    a_file_that_it_wrote_opens_whole,
);

fn released(release: &str, database: &Database) -> Server {
    Server::run(database.serve_with(release), database)
}

fn old_and_new(release: &str) -> (Server, Server) {
    let old = released(release, &Database::postgres(&Postgres::start()));
    let new = Server::start(&old.database, &[]);
    (old, new)
}

/// Whether `new` says all that `old` does. Answers may gain fields.
fn extends(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(name, old)| new.get(name).is_some_and(|new| extends(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| extends(new, old))
        }
        _ => new == old,
    }
}

fn check(database: &Database) {
    slotflip(&["check", "--database", &database.location], "").succeeds();
}

fn the_old_replica_fails_no_booking_while_the_new_one_migrates(release: &str) {
    let cluster = Postgres::start();
    let old = released(release, &Database::postgres(&cluster));
    let workload = Workload::start(&old, false);
    workload.advance(500);
    let new = Server::start(&old.database, &[]);
    workload.advance(500);
    assert_eq!(workload.finish(&old), 0);
    assert!(!cluster.log().contains("deadlock"));
    assert!(extends(&new.stats(), &old.stats()));
    assert_eq!(cluster.sql("SELECT count(*) FROM slotflip_segments WHERE checksum IS NULL"), "0");
    check(&new.database);
}

fn the_old_replica_fails_no_booking_while_a_backup_holds_the_migration_up(release: &str) {
    let cluster = Postgres::start();
    let old = released(release, &Database::postgres(&cluster));
    let workload = Workload::start(&old, false);
    // What `pg_dump` does first.
    let tables =
        cluster.sql("SELECT string_agg(tablename, ',') FROM pg_tables WHERE schemaname = 'public'");
    let mut backup = cluster.begin(&format!("LOCK {tables} IN ACCESS SHARE MODE; SELECT 1"));
    thread::scope(|scope| {
        let new = scope.spawn(|| Server::start(&old.database, &[]));
        let gave_way = || cluster.log().matches("due to lock timeout").count();
        // The step from 0.2 needs no lock that a backup has.
        eventually("the migration ends or gives way", || new.is_finished() || gave_way() > 3);
        workload.advance(100);
        backup.wait().unwrap();
        new.join().unwrap().get("/readyz").is(200);
        assert_eq!(workload.finish(&old), 0);
    });
}

fn calls_that_use_nothing_new_work_on_both(release: &str) {
    let (old, new) = old_and_new(release);
    for (one, other) in [(&old, &new), (&new, &old)] {
        let mut body = clinic();
        (body["id"], body["policy"]) = ("p".into(), "ranking".into());
        one.post("/v1/pools", body.clone()).is(201);
        other.post("/v1/pools", body).is(200);

        let morning = json!({"window": {"from": "2036-06-02T08:00", "to": "2036-06-02T13:00"}});
        let booked = one.keyed("k").post("/v1/pools/p/requests", morning.clone()).is(201);
        assert_eq!(
            other.keyed("k").post("/v1/pools/p/requests", morning.clone()).is(201)["id"],
            booked["id"]
        );
        one.cancel(&other.reschedule(&booked, 6, 7).is(201));
        let block = one.keyed("b").post("/v1/pools/p/blocks", morning);
        assert_eq!(other.book(0, 5)["status"], "unmatched");
        other.delete(block.header("location").unwrap()).is(204);
        let answers = at_once(40, |index| [one, other][index % 2].book(0, 11));
        assert_eq!(answers.iter().filter(|request| request["status"] == "assigned").count(), 24);

        for part in ["", "/p", "/p/slots", "/p/requests", "/p/stats", "/p/bottlenecks"] {
            let [new, old] =
                [&new, &old].map(|server| server.get(&format!("/v1/pools{part}")).is(200));
            assert!(extends(&new, &old), "{new}\n{old}");
        }
        slotflip(&["verify", "-"], old.text("/v1/pools/p/journal")).succeeds();
        Run::of(isolated(release).args(["verify", "-"]), new.text("/v1/pools/p/journal"))
            .succeeds();
        check(&new.database);
        other.delete("/v1/pools/p").is(204);
    }
}

fn a_file_that_it_wrote_opens_whole(release: &str) {
    let mut old = released(release, &Database::sqlite());
    old.create(json!({"slots": 100}));
    let requests =
        vec![json!({"window": {"first": 0, "last": 99}, "reference": "x".repeat(250)}); 3000];
    for _ in 0..3 {
        old.post("/v1/pools/p/requests/batch", json!({"requests": requests})).is(201);
    }
    let journal = old.text("/v1/pools/p/journal");
    old.kill();
    assert!(Server::start(&old.database, &[]).text("/v1/pools/p/journal") == journal);
    check(&old.database);
    Run::of(&mut old.database.serve_with(V0_1), "").fails(1, "newer version of slotflip");
}

#[test]
#[ignore = "needs PostgreSQL and the releases"]
fn version_0_1_answers_500_for_a_pool_that_uses_something_of_0_2() {
    let (old, new) = old_and_new(V0_1);
    let ask = |field: &str, value: Value| {
        new.request(json!({"window": {"first": 0, "last": 1}, field: value}))
    };
    let created = |field: &str, value: Value| {
        let mut body = clinic();
        (body["id"], body[field]) = ("p".into(), value);
        new.delete("/v1/pools/p").is(204);
        new.post("/v1/pools", body)
    };
    let uses: [&dyn Fn() -> Answer; 11] = [
        &|| ask("resources", json!(["Room 2"])),
        &|| ask("minutes", json!(60)),
        &|| ask("prefer", json!("latest")),
        &|| ask("wait", json!(true)),
        &|| ask("hold_seconds", json!(600)),
        &|| {
            new.post(
                "/v1/pools/p/slots",
                json!({"slots": [{"start": "2036-06-01", "end": "2036-06-01"}]}),
            )
        },
        &|| new.change(json!({"policy": "down"})),
        &|| {
            let late = [new.book(0, 0), new.book(0, 0)];
            new.act(&late[1], "room", new.all(&format!("{}/room", path_of(&late[1]))).remove(0))
        },
        &|| {
            ask("reference", json!("r")).is(201);
            new.post("/v1/pools/p/erasures", json!({"reference": "r"}))
        },
        &|| created("notice_minutes", json!(60)),
        &|| created("policy", json!("balance")),
    ];
    old.create(json!({"id": "plain", "slots": 100}));
    for (index, use_it) in uses.into_iter().enumerate() {
        old.create(clinic());
        let booked = old.book(0, 1);
        assert!(use_it().status < 300, "{index}");
        for answer in [
            old.ask("p", 0, 11),
            old.get(&path_of(&booked)),
            old.get("/v1/pools/p/slots"),
            old.get("/v1/pools/p"),
        ] {
            assert_eq!(answer.status, 500, "{index}: {}", answer.text);
        }
        let listed = old.get("/v1/pools");
        assert!(
            listed.status == 500 || extends(&new.get("/v1/pools").is(200), &listed.is(200)),
            "{index}"
        );
        old.ask("plain", 0, 99).is(201);
        old.delete("/v1/pools/p").is(204);
    }
}

#[test]
#[ignore = "needs PostgreSQL and the releases"]
fn version_0_2_answers_500_for_a_pool_that_uses_something_of_0_3() {
    use crate::api::visits::{ask, practice};

    let (old, new) = old_and_new(V0_2);
    old.create(json!({"id": "plain", "slots": 100}));
    for action in ["room", "reschedule"] {
        old.create(practice(&[]));
        let hour = ask(&old, "09:00", "10:30", 60);
        let late = ask(&new, "09:00", "09:30", 30);
        old.reread(&late);
        match action {
            "room" => new
                .act(&late, action, new.all(&format!("{}/room", path_of(&late))).remove(0))
                .is(200),
            _ => new.act(&hour, action, json!({"minutes": 15})).is(201),
        };
        for answer in [old.ask("p", 0, 7), old.get(&path_of(&hour)), old.get("/v1/pools/p/slots")] {
            assert_eq!(answer.status, 500, "{action}: {}", answer.text);
        }
        Run::of(isolated(V0_2).args(["verify", "-"]), new.text("/v1/pools/p/journal"))
            .fails(1, "version 3");
        old.ask("plain", 0, 99).is(201);
        old.delete("/v1/pools/p").is(204);
    }
}
