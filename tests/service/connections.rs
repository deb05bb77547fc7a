//! What only a raw connection can show: silences, half-sent calls, resets and shutdown.

use std::io::{ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use rustix::process::Signal;
use serde_json::json;

use crate::support::{Database, Postgres, Server, eventually, slotflip};

const BODY: &str = r#"{"window": {"first": 0, "last": 0}}"#;

pub fn begin(server: &Server, text: &str) -> TcpStream {
    let mut stream = TcpStream::connect(&server.address).unwrap();
    stream.set_read_timeout(Some(Duration::from_mins(1))).unwrap();
    stream.write_all(text.as_bytes()).unwrap();
    stream
}

fn begin_booking(server: &Server) -> TcpStream {
    begin(
        server,
        &format!("POST /v1/pools/p/requests HTTP/1.1\r\nContent-Length: {}\r\n\r\n", BODY.len()),
    )
}

fn until_closed(mut stream: TcpStream) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    text
}

#[test]
fn sigterm_fails_readiness_finishes_accepted_calls_and_exits_zero() {
    let mut server = Server::on_sqlite();
    server.create(json!({"slots": 1}));
    let health = ["health", "--listen", &server.address.clone()];
    slotflip(&health, "").succeeds();
    let mut under_way = begin_booking(&server);

    server.signal(Signal::TERM);
    eventually("readiness fails", || server.get("/readyz").status == 503);
    let address = server.address.parse().unwrap();
    eventually("the port closes", || {
        TcpStream::connect_timeout(&address, Duration::from_millis(100)).is_err()
    });
    slotflip(&health, "").fails(1, "error: ");
    under_way.write_all(BODY.as_bytes()).unwrap();
    assert!(until_closed(under_way).starts_with("HTTP/1.1 201"));
    assert_eq!(server.exit_code(), Some(0));
    server.restart();
    assert_eq!(server.stats()["assigned"], 1);
}

#[test]
fn silent_clients_are_dropped_and_make_room_for_others() {
    let server =
        Server::start(&Database::sqlite(), &[("IDLE_SECONDS", "1"), ("MAX_CONNECTIONS", "4")]);
    let slow_body = begin_booking(&server);
    let silent = ["", "GET /healthz HTTP/1.1\r\nX-Slow: ", "GET /healthz HTTP/1.1\r\n\r\n"]
        .map(|t| begin(&server, t));
    server.get("/healthz").is(200);
    assert_eq!(
        silent.map(|stream| until_closed(stream).starts_with("HTTP/1.1 200")),
        [false, false, true]
    );
    assert!(until_closed(slow_body).contains(r#""code":"request_timeout""#));
}

#[test]
fn an_answer_that_leaves_the_body_unread_says_that_the_connection_ends() {
    let server = Server::on_sqlite();
    let early = until_closed(begin(&server, "POST /nothing HTTP/1.1\r\nContent-Length: 2\r\n\r\n"));
    assert!(early.starts_with("HTTP/1.1 404") && early.contains("connection: close"), "{early}");
    let clients = [server.with("Accept", "*/*"), server.with("Transfer-Encoding", "chunked")];
    let read = clients.map(|client| client.post("/v1/pools", json!({})));
    for answer in read.into_iter().chain([server.get("/nothing")]) {
        assert_eq!(answer.header("connection"), None);
    }
}

#[test]
fn large_bodies_share_a_budget() {
    let server = Server::on_sqlite();
    let nearly_all = format!(
        "POST /v1/pools HTTP/1.1\r\nContent-Length: {}\r\n\r\n{}",
        16 << 20,
        " ".repeat(15 << 20)
    );
    let hogs = [(); 5].map(|()| begin(&server, &nearly_all));
    eventually("one is turned away", || server.log().contains("overloaded"));
    server.create(json!({"slots": 1}));
    drop(hogs);
    eventually("the budget is returned", || {
        server.send("POST", "/v1/pools", " ".repeat(16 << 20)).status == 400
    });
}

#[test]
fn an_idle_connection_outlasts_the_time_for_headers_unless_others_wait() {
    const CALL: &str = "GET /healthz HTTP/1.1\r\n\r\n";
    let server =
        Server::start(&Database::sqlite(), &[("HEADER_SECONDS", "1"), ("MAX_CONNECTIONS", "3")]);
    let answered = |mut stream: &TcpStream| {
        let mut answer = [0; 1024];
        stream.read(&mut answer).is_ok() && answer.starts_with(b"HTTP/1.1 200")
    };
    let [mut idle, mut slow] = [(); 2].map(|()| begin(&server, CALL));
    assert!(answered(&idle) && answered(&slow));
    slow.write_all(b"GET /healthz HTTP/1.1\r\nX-Slow: ").unwrap();
    assert_eq!(until_closed(slow), "");
    idle.write_all(CALL.as_bytes()).unwrap();
    assert!(answered(&idle));

    let crowd = [(); 3].map(|()| begin(&server, CALL));
    assert!(crowd.iter().all(answered));
    assert_eq!(until_closed(idle), "");
}

#[test]
fn a_client_that_closes_its_side_after_the_call_is_answered() {
    let server = Server::on_sqlite();
    server.create(json!({"slots": 1}));
    for _ in 0..20 {
        let mut stream = begin_booking(&server);
        stream.write_all(BODY.as_bytes()).unwrap();
        stream.shutdown(Shutdown::Write).unwrap();
        assert!(until_closed(stream).starts_with("HTTP/1.1 201"));
    }
}

#[test]
fn a_compressed_body_is_415() {
    let server = Server::on_sqlite();
    let answer = server.with("Content-Encoding", "gzip").send("POST", "/v1/pools", [0x1f, 0x8b, 8]);
    answer.is_problem(415, "unsupported_encoding");
    assert_eq!(answer.header("accept-encoding"), Some("identity"));
    server.with("Content-Encoding", "utf-8").create(json!({"slots": 1}));
}

#[test]
fn an_export_that_is_cut_short_resets_its_connection() {
    let mut server = Server::on_sqlite();
    let requests =
        vec![json!({"window": {"first": 0, "last": 0}, "reference": "é".repeat(256)}); 10_000];
    // By a failure of the store, and by the end of the process.
    for kills in [false, true] {
        server.create(json!({"slots": 1}));
        for _ in 0..3 {
            server.post("/v1/pools/p/requests/batch", json!({"requests": requests})).is(201);
        }
        let mut export = begin(&server, "GET /v1/pools/p/requests.csv HTTP/1.0\r\n\r\n");
        export.read_exact(&mut [0; 1000]).unwrap();
        if kills {
            server.kill();
        } else {
            server.delete("/v1/pools/p").is(204);
        }
        let cut = export.read_to_end(&mut Vec::new()).map_err(|error| error.kind());
        assert_eq!(cut, Err(ErrorKind::ConnectionReset));
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_signal_ends_the_wait_for_another_replicas_migration() {
    let cluster = Postgres::start();
    let running = Server::start(&Database::postgres(&cluster), &[]);
    running.create(json!({"slots": 1}));
    let lock = i64::from_be_bytes(*b"slotflip");
    let mut holder = cluster.lock_pools(&format!("pg_advisory_lock({lock})::text = ''"));
    let mut waiting = running.database.serve().spawn().unwrap();
    eventually("it waits", || cluster.sessions_waiting() == 1);
    rustix::process::kill_process(rustix::process::Pid::from_child(&waiting), Signal::TERM)
        .unwrap();
    eventually("it exits", || waiting.try_wait().unwrap().is_some());
    assert_eq!(waiting.wait().unwrap().code(), Some(0));
    holder.wait().unwrap();
}
