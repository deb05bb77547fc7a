//! Which server a replica uses, with what settings, and over how many connections.

use std::sync::Arc;
use std::thread;

use serde_json::json;

use crate::api::at_once;
use crate::support::{Database, Fault, Postgres, Relay, Run, Server, eventually};

const OURS: &str = "FROM pg_stat_activity WHERE application_name = 'slotflip'";

/// A replica with the pool `p`.
fn serve(database: &Database) -> Server {
    let server = Server::start(database, &[]);
    server.create(json!({"slots": 100}));
    server
}

fn listing(cluster: &Arc<Postgres>, ports: &[u16]) -> Database {
    let hosts: Vec<_> = ports.iter().map(|port| format!("127.0.0.1:{port}")).collect();
    Database::postgres(cluster).at(format!("postgres://postgres@{}/postgres", hosts.join(",")))
}

fn with_options(cluster: &Arc<Postgres>, options: &str) -> Database {
    Database::postgres(cluster).at(format!("{}?{options}", Postgres::url(cluster.port)))
}

fn backends(cluster: &Postgres) -> u32 {
    cluster.sql(&format!("SELECT count(*) {OURS}")).parse().unwrap()
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_synchronous_standby_has_every_answered_booking() {
    let primary = Postgres::start();
    let standby = primary.synchronous_standby();
    let server = serve(&listing(&primary, &[primary.port, standby.port]));
    let answered = server.book(0, 99);

    standby.crash();
    server.ask("p", 0, 99).is_problem(503, "database_unavailable");
    eventually("the commit waits", || primary.commits_waiting() == 1);
    primary.crash();
    standby.resume();
    standby.promote();
    eventually("it finds the new primary", || server.get("/readyz").status == 200);
    assert_eq!(server.all("/v1/pools/p/requests"), [answered]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_reload_does_not_weaken_commits() {
    let cluster = Postgres::start_with(|_| "wal_writer_delay = 10s".into());
    let server = serve(&Database::postgres(&cluster));
    cluster.set("synchronous_commit", "off");
    let answered: Vec<_> = (0..20).map(|_| server.book(0, 99)).collect();
    cluster.crash();
    cluster.resume();
    eventually("it serves again", || server.get("/readyz").status == 200);
    assert_eq!(server.all("/v1/pools/p/requests"), answered);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_commit_has_its_settings_whoever_sets_others() {
    let cluster = Postgres::start();
    drop(serve(&Database::postgres(&cluster)));
    cluster.sql(
        "CREATE TABLE seen (n serial, settings text);
         CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
             INSERT INTO seen (settings) SELECT string_agg(current_setting(name), ', ')
             FROM unnest('{synchronous_commit, transaction_isolation, client_min_messages,
                           statement_timeout, lock_timeout}'::text[]) name;
             RETURN NULL;
         END $$;
         CREATE TRIGGER note AFTER INSERT ON slotflip_segments EXECUTE FUNCTION note()",
    );
    let commits_with = |server: &Server, level: &str| {
        server.book(0, 99);
        let seen = cluster.sql("SELECT settings FROM public.seen ORDER BY n DESC LIMIT 1");
        assert_eq!(seen, format!("{level}, read committed, warning, 0, 2500ms"));
    };
    for (given, kept) in
        [("off", "on"), ("local", "on"), ("remote_write", "on"), ("remote_apply", "remote_apply")]
    {
        let options = format!("options=-csynchronous_commit%3D{given}%20-clock_timeout%3D0");
        commits_with(&Server::start(&with_options(&cluster, &options), &[]), kept);
    }

    let earlier = Server::start(&Database::postgres(&cluster), &[]);
    for (name, value) in [
        ("synchronous_commit", "local"),
        ("default_transaction_isolation", "serializable"),
        ("client_min_messages", "error"),
        ("statement_timeout", "1min"),
    ] {
        cluster.set(name, value);
    }
    commits_with(&earlier, "on");
    cluster.sql("ALTER ROLE postgres SET synchronous_commit = off");
    commits_with(&Server::start(&Database::postgres(&cluster), &[]), "on");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_log_warns_of_settings_that_no_session_can_keep() {
    let cluster = Postgres::start_with(|_| "full_page_writes = off".into());
    let server = serve(&Database::postgres(&cluster));
    eventually("it warns", || server.log().contains("full_page_writes off"));
    assert!(!server.log().contains("fsync"));
    cluster.set("fsync", "off");
    eventually("it warns again", || server.log().contains("fsync off"));
    assert_eq!(server.log().matches("full_page_writes").count(), 1);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_commit_whose_wait_for_the_standby_is_cancelled_is_no_success() {
    let primary = Postgres::start_with(|_| "client_min_messages = error".into());
    let standby = primary.synchronous_standby();
    let server = serve(&Database::postgres(&primary));
    standby.crash();
    let cancel = format!("SELECT pg_cancel_backend(pid) {OURS} AND wait_event = 'SyncRep'");
    for (path, body) in [
        ("/v1/pools/p/requests", json!({"window": {"first": 0, "last": 9}})),
        ("/v1/pools", json!({"slots": 1})),
    ] {
        thread::scope(|scope| {
            let call = scope.spawn(|| server.post(path, body));
            eventually("a wait is cancelled", || primary.sql(&cancel) == "t");
            call.join().unwrap().is_problem(503, "database_unavailable");
        });
    }
    assert!(server.log().contains("standby was cancelled"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_standby_is_never_used() {
    let primary = Postgres::start();
    drop(serve(&Database::postgres(&primary)));
    let standby = primary.standby();
    Run::of(&mut Database::postgres(&standby).serve(), "").fails(1, "standby or read-only");

    standby.sql("SELECT pg_wal_replay_pause()");
    let server = Server::start(&listing(&primary, &[standby.port, primary.port]), &[]);
    server.create(json!({"id": "new", "slots": 1}));
    assert_eq!(at_once(20, |_| server.get("/v1/pools/new").status), [200; 20]);

    primary.crash();
    server.get("/readyz").is_problem(503, "database_unavailable");
    server.get("/v1/pools/new").is_problem(503, "database_unavailable");
    standby.promote();
    eventually("it is ready", || server.get("/readyz").status == 200);
    server.book(0, 99);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_server_that_turns_read_only_is_left_until_it_turns_back() {
    let cluster = Postgres::start();
    let server = serve(&Database::postgres(&cluster));
    cluster.set("default_transaction_read_only", "on");
    for path in ["/readyz", "/v1/pools/p", "/readyz"] {
        server.get(path).is_problem(503, "database_unavailable");
    }
    assert!(server.log().contains("standby or read-only"));
    cluster.set("default_transaction_read_only", "off");
    eventually("it is ready", || server.get("/readyz").status == 200);
    eventually("it books again", || server.ask("p", 0, 99).status == 201);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn commits_that_hang_keep_their_connections_and_leave_some_for_reads() {
    let primary = Postgres::start();
    let standby = primary.synchronous_standby();
    let server = serve(&Database::postgres(&primary));
    for index in 0..60 {
        server.create(json!({"id": format!("p{index}"), "slots": 1}));
    }
    standby.crash();
    for wave in 0..3 {
        // Bookings share a connection, and each new pool takes its own.
        let answers = at_once(40, |index| match index {
            0..20 => server.ask(&format!("p{}", 20 * wave + index), 0, 0),
            _ => server.post("/v1/pools", json!({"slots": 1})),
        });
        assert!(answers.iter().all(|answer| answer.status == 503));
        assert_eq!(at_once(20, |_| server.get("/v1/pools/p/slots").status), [200; 20]);
        assert_eq!(primary.commits_waiting(), 12);
        assert!(backends(&primary) <= 16);
    }
    standby.resume();
    eventually("it books again", || server.ask("p", 0, 99).status == 201);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn backends_cut_off_by_the_network_are_ended_and_replaced() {
    let cluster = Postgres::start();
    let relay = Relay::to(cluster.port);
    let server = serve(&listing(&cluster, &[relay.port]));
    // Reads that wait for a lock make it open all that it may.
    let lock = "BEGIN; LOCK slotflip_pools; SELECT pg_sleep(1); COMMIT";
    eventually("every connection is open", || {
        thread::scope(|scope| {
            let holder = scope.spawn(|| cluster.sql(lock));
            while !holder.is_finished() {
                at_once(20, |_| server.get("/readyz"));
            }
        });
        backends(&cluster) >= 15
    });
    let pids = cluster.sql(&format!("SELECT array_agg(pid) {OURS}"));

    relay.set(Fault::Partition);
    assert_eq!(at_once(20, |_| server.get("/readyz").status), [503; 20]);
    relay.set(Fault::None);
    eventually("it books again", || server.ask("p", 0, 99).status == 201);
    let left = format!("SELECT count(*) {OURS} AND pid = ANY ('{pids}')");
    eventually("the old backends are gone", || cluster.sql(&left) == "0");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn frozen_hosts_are_passed_over_and_then_left_alone() {
    let cluster = Postgres::start();
    let [frozen, first, second] = [(); 3].map(|()| Relay::to(cluster.port));
    frozen.set(Fault::Silence);
    let server = serve(&listing(&cluster, &[frozen.port, first.port, second.port]));
    assert_eq!(at_once(20, |_| server.ask("p", 0, 99).status), [201; 20]);

    first.set(Fault::Silence);
    eventually("it moves on", || server.ask("p", 0, 99).status == 201);
    // Without a memory, each new connection would begin with the frozen hosts.
    eventually("a new connection goes straight to the host that works", || {
        let before = [&frozen, &first, &second].map(Relay::accepted);
        cluster.sql(&format!("SELECT pg_terminate_backend(pid) {OURS}"));
        server.ask("p", 0, 99).status == 201
            && [frozen.accepted(), first.accepted()] == before[..2]
            && second.accepted() > before[2]
    });
}

#[test]
#[ignore = "needs PostgreSQL"]
fn connect_timeout_covers_a_server_that_accepts_and_says_nothing() {
    let cluster = Postgres::start();
    let relay = Relay::to(cluster.port);
    relay.set(Fault::Silence);
    let url = format!("{}?connect_timeout=1", Postgres::url(relay.port));
    Run::of(&mut Database::postgres(&cluster).at(url).serve(), "").fails(1, "connect_timeout");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_urls_that_psql_takes_are_taken() {
    let cluster = Postgres::start_with(|cluster| {
        format!("unix_socket_directories = '{}'", cluster.directory().display())
    });
    let (port, directory) = (cluster.port, cluster.directory().display());
    let options = [
        "target_session_attrs=primary&gssencmode=disable&client_encoding=LATIN1",
        "target_session_attrs=prefer-standby&gssencmode=prefer&sslcompression=0&sslsni=0",
        "sslcert=&sslkey=&sslrootcert=&sslcrl=&sslpassword=&ssl_min_protocol_version=",
        "keepalives=1&keepalives_idle=30&keepalives_interval=5&keepalives_count=3",
        "fallback_application_name=other&ssl_min_protocol_version=TLSv1.2&krbsrvname=postgres",
    ];
    let places = [
        format!("/postgres?hostaddr=127.0.0.1&port={port}"),
        format!("/postgres?host={directory}&port={port}&sslmode=require"),
        format!("/postgres?host={directory}/missing,127.0.0.1&port={port}"),
        format!(":{port}/postgres?host={directory}"),
        format!("127.0.0.1/postgres?port={port}"),
    ];
    let urls = options.map(|options| with_options(&cluster, options).location).into_iter();
    for url in urls.chain(places.map(|place| format!("postgres://postgres@{place}"))) {
        Run::of(cluster.command("psql").args(["-X", &url]), "SELECT").succeeds();
        let server = Server::start(&Database::postgres(&cluster).at(url), &[]);
        server.post("/v1/pools", json!({"slots": 1, "name": "Röntgen ☢"})).is(201);
        assert!(server.all("/v1/pools").iter().all(|pool| pool["name"] == "Röntgen ☢"));
    }
    for (options, saying) in [
        ("target_session_attrs=standby", "a writable server is needed"),
        ("gssencmode=require", "gssencmode asks for is not supported"),
        ("sslpassword=secret", "sslpassword asks for is not supported"),
        ("ssl=true", "does not support TLS"),
        ("sslmodes=require", "unknown option"),
    ] {
        let said = Run::of(&mut with_options(&cluster, options).serve(), "").fails(1, saying);
        assert!(!said.contains("secret"));
    }
}
