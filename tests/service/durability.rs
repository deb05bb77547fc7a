//! No answered booking is lost, and no file that is not the service's own is touched.

use std::fs;
use std::io::Write;
use std::net::TcpStream;
use std::os::unix::fs::MetadataExt;

use rusqlite::Connection;
use serde_json::json;

use crate::support::{Churn, Database, Run, Server, Workload, eventually, reserve_port, slotflip};

on_both_stores!(
    every_answer_survives_sigkill_after_sigkill,
    clients_that_hang_up_leave_memory_and_journal_alike
);

fn every_answer_survives_sigkill_after_sigkill(server: &mut Server) {
    server.restart_with(&[("LISTEN", &format!("127.0.0.1:{}", reserve_port()))]);
    let (workload, churn) = (Workload::start(server, true), Churn::start(server));
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        workload.advance(random.usize(1..200));
        server.restart();
    }
    churn.finish(server);
    assert!(workload.finish(server) > 0, "no kill met a call");
}

fn clients_that_hang_up_leave_memory_and_journal_alike(server: &mut Server) {
    server.create(json!({"slots": 1000}));
    let body = json!({"window": {"first": 0, "last": 999}}).to_string();
    for key in 0..200 {
        let head = format!(
            "POST /v1/pools/p/requests HTTP/1.1\r\nIdempotency-Key: {key}\r\nContent-Length: {}",
            body.len()
        );
        let mut stream = TcpStream::connect(&server.address).unwrap();
        stream.write_all(format!("{head}\r\n\r\n{body}").as_bytes()).unwrap();
        std::thread::sleep(std::time::Duration::from_micros(key * 5));
    }
    for key in 0..200 {
        server.keyed(&key.to_string()).book(0, 999);
    }
    let stats = server.stats();
    assert_eq!((&stats["assigned"], &stats["free"]), (&json!(200), &json!(800)));
    server.restart();
    assert_eq!(server.stats(), stats);
}

/// A limit on the size of files stands in for the disk.
#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_refuses_writes_until_there_is_room_again() {
    use rustix::process::{Resource, Rlimit, getrlimit, prlimit};

    let database = Database::sqlite();
    let mut command = crate::support::isolated("sh");
    command.args(["-c", "trap '' XFSZ; exec \"$@\"", "sh", crate::support::BINARY, "serve"]);
    command.args(["--listen", "127.0.0.1:0", "--database", &database.location]);
    let mut server = Server::run(command, &database);
    let unlimited = getrlimit(Resource::Fsize);
    let limit = |current| {
        prlimit(Some(server.pid()), Resource::Fsize, Rlimit { current, ..unlimited }).unwrap()
    };

    server.create(json!({"slots": 1000}));
    limit(Some(200_000));
    let answers: Vec<_> =
        (0..100).map(|key| server.keyed(&key.to_string()).ask("p", 0, 999)).collect();
    let stored = answers.iter().take_while(|answer| answer.status == 201).count();
    assert!((1..100).contains(&stored));
    answers[99].is_problem(503, "database_unavailable");
    assert_eq!(server.stats()["free"], 1000 - stored, "an uncommitted decision shows");

    limit(unlimited.current);
    for key in 0..100 {
        assert_eq!(server.keyed(&key.to_string()).book(0, 999)["slot"]["index"], key);
    }
    let stats = server.stats();
    server.restart();
    assert_eq!((server.stats(), &stats["seq"]), (stats.clone(), &json!(100)));
}

#[test]
#[cfg(target_os = "linux")]
fn on_a_full_disk_it_starts_and_serves_reads() {
    use rustix::process::{Resource, Signal, getrlimit, prlimit};

    // After a kill the log and its index are still there. After a clean stop they must be made.
    for signal in [Signal::KILL, Signal::INT] {
        let mut first = Server::on_sqlite();
        first.create(json!({"slots": 2}));
        let booked = first.book(0, 1);
        first.create(json!({"id": "held", "slots": 1}));
        let body = json!({"window": {"first": 0, "last": 0}, "hold_seconds": 1});
        let held = first.post("/v1/pools/held/requests", body).is(201);
        first.signal(signal);
        first.exit_code();

        let mut command = crate::support::isolated("sh");
        command.args([
            "-c",
            "trap '' XFSZ; ulimit -Sf 0; exec \"$@\"",
            "sh",
            crate::support::BINARY,
        ]);
        command.args(["serve", "--listen", "127.0.0.1:0", "--database", &first.database.location]);
        let server = Server::run(command, &first.database);
        server.get("/readyz").is(200);
        assert_eq!(server.reread(&booked), booked);
        server.ask("p", 0, 1).is_problem(503, "database_unavailable");
        std::thread::sleep(std::time::Duration::from_secs(1));
        assert_eq!(server.reread(&held), held, "a hold that cannot be ended shows as it is stored");
        prlimit(Some(server.pid()), Resource::Fsize, getrlimit(Resource::Fsize)).unwrap();
        assert_eq!(server.book(0, 1)["slot"]["index"], 1);
        assert_eq!(server.reread(&held)["status"], "expired");
    }
}

#[test]
fn a_batch_that_a_kill_cuts_short_between_its_parts_leaves_nothing() {
    let mut server = Server::on_sqlite();
    server.create(json!({"slots": 9}));
    let file = Connection::open(&server.database.location).unwrap();
    let parts =
        || -> u32 { file.query_row("SELECT count(*) FROM parts", [], |row| row.get(0)).unwrap() };
    // The commit that would claim the parts waits here until it is killed.
    let stall = "CREATE TRIGGER stall BEFORE INSERT ON segments BEGIN
        SELECT count(*) FROM (WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n); END";
    file.execute_batch(stall).unwrap();
    let request = json!({"window": {"first": 0, "last": 8}, "reference": "x".repeat(250)});
    let body = json!({"requests": vec![request; 3000]}).to_string();
    let call = format!(
        "POST /v1/pools/p/requests/batch HTTP/1.1\r\nContent-Length: {}\r\n\r\n{body}",
        body.len()
    );
    let _batch = crate::connections::begin(&server, &call);
    eventually("parts are written", || parts() > 0);
    server.kill();

    file.execute_batch("DROP TRIGGER stall").unwrap();
    server.restart();
    assert_eq!(server.book(0, 8)["seq"], 1);
    eventually("they are swept", || parts() == 0);
}

#[test]
fn others_are_served_during_a_long_delete_and_a_restart_finishes_it() {
    let mut server = Server::on_sqlite();
    server.create(json!({"id": "large", "slots": 1}));
    server.create(json!({"slots": 9}));
    // A delete never decodes segments, so these stand in for millions of events.
    let file = Connection::open(&server.database.location).unwrap();
    file.execute_batch(
        "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200000)
         INSERT INTO segments (pool, first_seq, last_seq, events) SELECT 1, i, i, x'00' FROM n",
    )
    .unwrap();
    let count = |table: &str| -> u32 {
        file.query_row(&format!("SELECT count(*) FROM {table}"), [], |row| row.get(0)).unwrap()
    };
    let _delete = crate::connections::begin(&server, "DELETE /v1/pools/large HTTP/1.1\r\n\r\n");
    eventually("the pool is gone", || server.all("/v1/pools").len() == 1);
    server.book(0, 8);
    server.get("/readyz").is(200);
    server.kill();
    assert!(count("segments") > 0, "they were answered only after the delete");

    server.restart();
    server.create(json!({"id": "large", "slots": 1}));
    eventually("the delete is finished", || (count("segments"), count("pools")) == (0, 2));
}

#[test]
fn a_failed_commit_takes_back_what_any_call_changed() {
    let server = Server::on_sqlite();
    server.create(json!({"slots": 3}));
    let kept = server.book(0, 0);
    server
        .request(json!({"window": {"first": 0, "last": 0}, "wait": true, "reference": "r"}))
        .is(201);
    server.post("/v1/pools/p/slots", json!({"slots": 7})).is(200);
    let held =
        server.request(json!({"window": {"first": 3, "last": 3}, "hold_seconds": 600})).is(201);
    server.book(4, 5);
    let late = server.book(4, 4);
    let way = server.all(&format!("{}/room", crate::support::path_of(&late))).remove(0);
    let block = server.post("/v1/pools/p/blocks", json!({"window": {"first": 6, "last": 6}}));
    let state = || {
        ["slots", "requests", "blocks", "stats"]
            .map(|part| server.text(&format!("/v1/pools/p/{part}")))
    };
    let before = state();

    let saboteur = Connection::open(&server.database.location).unwrap();
    saboteur
        .execute_batch(
            "CREATE TRIGGER fail BEFORE INSERT ON intake BEGIN SELECT RAISE(FAIL, 'no'); END;
             CREATE TRIGGER fail_filing BEFORE INSERT ON segments BEGIN SELECT RAISE(FAIL, 'no'); END",
        )
        .unwrap();
    for answer in [
        server.keyed("k").ask("p", 1, 2),
        server.reschedule(&kept, 1, 2),
        server.post(
            &format!("/v1/pools/p/requests/{}/cancel", kept["id"].as_str().unwrap()),
            json!({}),
        ),
        server.post("/v1/pools/p/blocks", json!({"window": {"first": 0, "last": 2}})),
        server.post("/v1/pools/p/slots", json!({"slots": 9, "capacity": 2})),
        server.post(
            "/v1/pools/p/requests/batch",
            json!({"requests": vec![json!({"window": {"first": 1, "last": 2}}); 3]}),
        ),
        server.act(&held, "confirm", json!({})),
        server.act(&late, "room", way),
        server.delete(block.header("location").unwrap()),
        server.post("/v1/pools/p/erasures", json!({"reference": "r"})),
        server.change(json!({"policy": "down"})),
    ] {
        answer.is_problem(503, "database_unavailable");
    }
    assert_eq!(state(), before);

    saboteur.execute_batch("DROP TRIGGER fail; DROP TRIGGER fail_filing").unwrap();
    assert_eq!(server.keyed("k").book(0, 2)["slot"]["index"], 1);
    slotflip(&["verify", "-"], server.text("/v1/pools/p/journal")).succeeds();
}

#[test]
fn a_file_that_is_not_its_own_is_refused_and_left_alone() {
    let foreign = Database::sqlite();
    Connection::open(&foreign.location)
        .unwrap()
        .execute_batch("CREATE TABLE pools (depth)")
        .unwrap();
    for contents in
        [fs::read(&foreign.location).unwrap(), b"x".to_vec(), b"first,last\n".repeat(500)]
    {
        fs::write(&foreign.location, &contents).unwrap();
        Run::of(&mut foreign.serve(), "").fails(1, "it is not a slotflip database");
        assert_eq!(fs::read(&foreign.location).unwrap(), contents);
        assert_eq!(
            fs::read_dir(std::path::Path::new(&foreign.location).parent().unwrap())
                .unwrap()
                .count(),
            1
        );
    }
}

#[test]
fn a_database_from_a_newer_version_is_refused() {
    let database = Server::on_sqlite().database.clone();
    Connection::open(&database.location).unwrap().pragma_update(None, "user_version", 99).unwrap();
    Run::of(&mut database.serve(), "").fails(1, "newer version of slotflip");
}

#[test]
fn a_second_process_on_one_file_is_refused() {
    let server = Server::on_sqlite();
    let alias = format!("{}.link", server.database.location);
    std::os::unix::fs::symlink(&server.database.location, &alias).unwrap();
    for database in [server.database.clone(), server.database.clone().at(alias)] {
        Run::of(&mut database.serve(), "").fails(1, "in use by another slotflip process");
    }
    server.create(json!({"slots": 1}));
}

#[test]
fn two_processes_never_both_write_even_without_the_lock_file() {
    let mut old = Server::on_sqlite();
    old.create(json!({"slots": 3}));
    old.book(0, 2);
    fs::remove_file(format!("{}-lock", old.database.location)).unwrap();
    let new = Server::start(&old.database, &[]);
    let late =
        old.try_send("POST", "/v1/pools/p/requests", br#"{"window": {"first": 0, "last": 2}}"#);
    assert!(!late.is_ok_and(|answer| answer.status != 503));
    assert_eq!(old.exit_code(), Some(1));
    assert!(old.log().contains("has taken the database over"));
    assert_eq!(new.book(0, 2)["slot"]["index"], 1);
}

#[test]
fn the_file_is_private_and_a_delete_erases() {
    let server = Server::on_sqlite();
    server.create(json!({"slots": 3}));
    let requests =
        vec![json!({"window": {"first": 0, "last": 2}, "reference": "erase-me".repeat(30)}); 3000];
    for _ in 0..3 {
        server.post("/v1/pools/p/requests/batch", json!({"requests": requests})).is(201);
    }
    let files = ["", "-wal"].map(|suffix| format!("{}{suffix}", server.database.location));
    let holds_it = |file| fs::read(file).unwrap().windows(8).any(|bytes| bytes == b"erase-me");
    assert!(files.iter().any(holds_it));
    server.delete("/v1/pools/p").is(204);
    assert!(!files.iter().any(holds_it));
    assert!(files.iter().all(|file| fs::metadata(file).unwrap().mode() & 0o777 == 0o600));
}

#[test]
fn a_pool_that_left_memory_comes_back_whole() {
    let server = Server::start(&Database::sqlite(), &[("CACHE_MB", "0")]);
    server.create(json!({"slots": 2}));
    let first = server.keyed("k").book(0, 1);
    eventually("it is counted", || {
        server.reread(&first) == first && server.metric("slotflip_pools_in_memory") > 0.0
    });
    eventually("it leaves", || server.metric("slotflip_pools_in_memory") == 0.0);
    assert_eq!(server.keyed("k").book(0, 1), first);
    assert_eq!(server.book(0, 1)["slot"]["index"], 1);
}

#[test]
fn sqlite_needs_no_temporary_file() {
    let (database, temporary) = (Database::sqlite(), tempfile::tempdir().unwrap());
    // SQLite removes such a file as soon as it has made it, which leaves only this trace.
    let last_used = || temporary.path().metadata().unwrap().modified().unwrap();
    let before = last_used();
    let mut serve = database.serve();
    serve.env("SQLITE_TMPDIR", temporary.path());
    let server = Server::run(serve, &database);
    server.create(json!({"slots": 1}));
    let request = json!({"window": {"first": 0, "last": 0}, "reference": "r".repeat(250)});
    for _ in 0..2 {
        server
            .post("/v1/pools/p/requests/batch", json!({"requests": vec![&request; 3000]}))
            .is(201);
    }
    server.post("/v1/pools/p/erasures", json!({"reference": request["reference"]})).is(200);
    server.delete("/v1/pools/p").is(204);
    assert_eq!(last_used(), before);
}
