//! What one caller can take is bounded, and what is live can always be ended.

use std::io::Read;

use serde_json::{Value, json};

use crate::api::at_once;
use crate::connections::begin;
use crate::support::{BINARY, Client, Database, Server, eventually, isolated};

const ADMIN: &str = "admin-key-for-tests";
const BOOKING: &str = "booking-key-for-tests";
const LIST: &str = "/v1/pools/p/slots?limit=1000";

/// A server that aborts if it takes more than `megabytes`, and an admin's client.
fn capped(megabytes: u32, cache_mb: &str) -> (Server, Client) {
    let database = Database::sqlite();
    let mut command = isolated("sh");
    let script = format!("ulimit -d {}; exec \"$@\"", megabytes << 10);
    command.args(["-c", &script, "sh", BINARY, "serve", "--cache-mb", cache_mb]);
    command.args(["--listen", "127.0.0.1:0", "--database", &database.location]);
    command.env("SLOTFLIP_ADMIN_KEYS", ADMIN).env("SLOTFLIP_BOOKING_KEYS", BOOKING);
    // Reserved address space counts against this cap, so the allocator is told to take little.
    command.env("MIMALLOC_ARENA_RESERVE", "32MiB").env("TOKIO_WORKER_THREADS", "2");
    let server = Server::run(command, &database);
    let admin = server.with("Authorization", &format!("Bearer {ADMIN}"));
    (server, admin)
}

#[test]
fn unread_answers_share_a_budget_and_leave_room_for_others() {
    let (server, admin) = capped(450, "64");
    let names: Vec<_> = (0..32).map(|n| format!("{n:0>250}")).collect();
    let hours = [json!({"open": "00:00", "close": "24:00", "resources": names})];
    let schedule =
        json!({"from": "2036-06-02", "to": "2036-06-02", "slot_minutes": 1, "hours": hours});
    admin.create(json!({"schedule": schedule}));

    // Together 500 MB, and each more than the kernel buffers.
    let call = format!("GET {LIST} HTTP/1.1\r\nAuthorization: Bearer {BOOKING}\r\n\r\n");
    let unread = [(); 60].map(|()| begin(&server, &call));
    let statuses = unread.each_ref().map(|mut stream| {
        let mut start = [0; 12];
        stream.read_exact(&mut start).unwrap();
        String::from_utf8_lossy(&start[9..]).into_owned()
    });
    assert!(statuses.contains(&"200".into()) && statuses.contains(&"503".into()), "{statuses:?}");

    let booking = server.with("Authorization", &format!("Bearer {BOOKING}"));
    booking.book(0, 0);
    admin.get(LIST).is(200);
    drop(unread);
    eventually("the budget is returned", || booking.get(LIST).status == 200);
}

#[test]
fn pools_that_load_at_once_share_the_cache() {
    let (_server, admin) = capped(400, "64");
    admin.create(json!({"slots": 10}));
    // Together 640 MB.
    for pool in 0..40 {
        admin.create(json!({"id": pool.to_string(), "slots": 4_000_000, "policy": "ranking"}));
    }
    let statuses = at_once(41, |pool| match pool {
        40 => admin.ask("p", 0, 9).status,
        _ => admin.ask(&pool.to_string(), 0, 0).status,
    });
    assert!(statuses.iter().all(|status| [201, 503].contains(status)), "{statuses:?}");
    assert!(statuses[40] == 201 && statuses[..40].contains(&201), "{statuses:?}");
    // The gauge is set once a second, so it may not count these pools yet.
    let used = || admin.metric("slotflip_cache_bytes");
    crate::support::eventually("a large pool is counted", || used() > 16e6);
    assert!(used() <= f64::from(64 << 20));
}

#[test]
fn a_pool_at_its_limit_of_events_can_still_end_what_is_live() {
    let mut server = Server::start(&Database::sqlite(), &[("MAX_EVENTS", "3")]);
    server.create(json!({"slots": 3}));
    let booked: Vec<Value> = vec![server.keyed("k").book(0, 2), server.book(0, 2)];
    let block = server.post("/v1/pools/p/blocks", json!({"window": {"first": 2, "last": 2}}));
    server.ask("p", 0, 2).is_problem(422, "limit_exceeded");
    assert_eq!(server.keyed("k").book(0, 2), booked[0]);

    for request in &booked {
        server.cancel(request);
    }
    server.delete(block.header("location").unwrap()).is(204);
    server.restart();
    assert_eq!((&server.stats()["seq"], &server.stats()["free"]), (&json!(6), &json!(3)));
}

#[test]
fn bodies_of_many_short_entries_stay_within_their_budget() {
    let (_server, admin) = capped(250, "64");
    admin.create(json!({"slots": 1}));
    let room = format!("{}/room", crate::support::path_of(&admin.book(0, 0)));
    let repeated = |entry: &str, count| vec![entry; count].join(",");
    let hundred = format!(r#"{{"windows":[{}]}}"#, repeated("{}", 100));
    let (batch, seat) = ("/v1/pools/p/requests/batch", r#"{"index":0,"seat":0}"#);
    let step = format!(r#"{{"request":"{}","from":{seat},"to":{seat}}}"#, "0".repeat(32));
    for (path, around, entry) in [
        (batch, r#"{"requests":[{"windows":[LIST]}]}"#, "{}"),
        (batch, r#"{"requests":[{"window":{"around":0},"resources":[LIST]}]}"#, r#""a""#),
        (batch, r#"{"requests":[LIST]}"#, &hundred),
        (&room, r#"{"moves":[LIST]}"#, &step),
        ("/v1/pools", r#"{"schedule":{"hours":[LIST]}}"#, r#"{"open":"","close":""}"#),
        ("/v1/pools", r#"{"slots":[{"resources":[LIST]}]}"#, r#""""#),
    ] {
        let body = around.replace("LIST", &repeated(entry, (3 << 20) / (entry.len() + 1)));
        assert_eq!(at_once(4, |_| admin.send("POST", path, &body).status), [422; 4], "{around}");
    }
}
