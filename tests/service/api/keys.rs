//! Keys that are made through the API.

use std::io::{Read, Write};

use serde_json::{Value, json};

use super::access::{ADMIN, add_keys, holding};
use super::{at_once, clinic, column};
use crate::support::{Client, Database, Postgres, Server, eventually};

on_both_stores!(
    a_key_that_is_revoked_during_its_call_gets_nothing_more,
    a_key_cannot_shed_its_rate_through_those_that_it_makes,
    a_cascade_reaches_past_a_key_that_is_gone,
    a_second_clinic_cannot_see_the_first,
    a_calendar_address_needs_no_header_and_shows_one_resource,
);

fn make(server: &Server, maker: &Client, body: Value) -> (Client, Value) {
    let key = maker.post("/v1/keys", body).is(201);
    (holding(server, key["secret"].as_str().unwrap()), key)
}

fn path(key: &Value) -> String {
    format!("/v1/keys/{}", key["id"].as_str().unwrap())
}

fn a_second_clinic_cannot_see_the_first(server: &mut Server) {
    add_keys(server);
    let operator = holding(server, ADMIN);
    for id in ["birch", "linden", "linden-a", "linden-b", "lindenx", "oak", "zelkova"] {
        operator.create(json!({"id": id, "slots": 1}));
    }
    let (linden, own) = make(
        server,
        &operator,
        json!({"name": "Linden", "role": "admin", "pools": ["oak", "linden-*", "linden-a*"]}),
    );
    let (_, foreign) = make(server, &operator, json!({"role": "desk", "pools": ["birch"]}));
    assert_eq!(
        column(&linden.all("/v1/pools?limit=1"), "/id"),
        json!(["linden-a", "linden-b", "oak"])
    );
    linden.create(json!({"id": "linden-c", "slots": 1}));
    for body in
        [json!({"id": "birch", "slots": 1}), json!({"id": "new", "slots": 1}), json!({"slots": 1})]
    {
        linden.post("/v1/pools", body).is_problem(403, "forbidden");
    }

    for pools in [json!(null), json!(["linden*"]), json!(["oak*"]), json!(["oak", "birch"])] {
        linden
            .post("/v1/keys", json!({"role": "desk", "pools": pools}))
            .is_problem(403, "forbidden");
    }
    let (_, desk) = make(server, &linden, json!({"role": "desk", "pools": ["linden-a"]}));
    linden.delete(&path(&foreign)).is_problem(403, "forbidden");
    server.restart();
    let [linden, desk_client] =
        [&own, &desk].map(|key| holding(server, key["secret"].as_str().unwrap()));
    let listed = linden.all("/v1/keys?limit=1");
    assert_eq!(
        (column(&listed, "/id"), column(&listed, "/secret")),
        (json!([own["id"], desk["id"]]), json!([null, null]))
    );
    let itself = desk_client.get("/v1/keys/self").is(200);
    assert_eq!((&itself["role"], &itself["pools"]), (&json!("desk"), &json!(["linden-a"])));

    linden.delete(&path(&desk)).is(204);
    desk_client.get("/v1/keys/self").is_problem(401, "unauthorized");
    linden.delete(&path(&desk)).is_problem(404, "not_found");
}

fn a_calendar_address_needs_no_header_and_shows_one_resource(server: &mut Server) {
    server.create(clinic());
    let [mine, theirs] = [server.book(0, 0), server.book(0, 0)];
    server.restart_with(&[("ADMIN_KEYS", ADMIN), ("LOG_LEVEL", "trace")]);
    let operator = holding(server, ADMIN);
    let (_, key) =
        make(server, &operator, json!({"role": "calendar", "pools": ["p"], "resource": "Room 1"}));
    let (_, desk) = make(server, &operator, json!({"role": "desk"}));
    let [secret, stronger] = [&key, &desk].map(|key| key["secret"].as_str().unwrap());

    let calendar = server.text(&format!("/v1/pools/p/calendar.ics?key={secret}"));
    assert_eq!(
        [&mine, &theirs].map(|request| calendar.contains(request["id"].as_str().unwrap())),
        [true, false]
    );
    assert!(calendar.contains("REFRESH-INTERVAL;VALUE=DURATION:PT15M\r\nX-PUBLISHED-TTL:PT15M"));
    server
        .get(&format!("/v1/pools/p/calendar.ics?key={secret}&resource=Room+2"))
        .is_problem(403, "forbidden");
    for address in [
        format!("calendar.ics?key={stronger}"),
        format!("calendar.ics?key={ADMIN}"),
        format!("slots?key={secret}"),
    ] {
        server.get(&format!("/v1/pools/p/{address}")).is_problem(401, "unauthorized");
    }
    assert!(!server.log().contains("sfk_") && !server.log().contains(ADMIN));
}

#[test]
fn a_key_past_its_rate_is_told_when_to_come_back() {
    let server = Server::start(&Database::sqlite(), &[("ADMIN_KEYS", ADMIN)]);
    let operator = holding(&server, ADMIN);
    let (limited, key) =
        make(&server, &operator, json!({"role": "booking", "calls_per_minute": 3}));
    assert_eq!([(); 3].map(|()| limited.get("/v1/keys/self").status), [200; 3]);
    make(&server, &operator, json!({"role": "booking"})).0.get("/v1/keys/self").is(200);
    let refused = limited.get("/v1/keys/self");
    refused.is_problem(429, "rate_limited");
    assert!((1..=60).contains(&refused.header("retry-after").unwrap().parse::<u32>().unwrap()));

    let secret = key["secret"].as_str().unwrap().as_bytes();
    for file in
        ["", "-wal"].map(|end| std::fs::read(format!("{}{end}", server.database.location)).unwrap())
    {
        assert!(!file.windows(secret.len()).any(|bytes| bytes == secret));
    }
}

#[test]
fn a_bad_key_names_its_field_and_a_keyless_service_stays_keyless() {
    let server = Server::on_sqlite();
    for (field, value, pointer) in [
        ("role", json!("owner"), "/role"),
        ("role", json!(null), "/role"),
        ("pools", json!([]), "/pools"),
        ("pools", json!(["a*b"]), "/pools/0"),
        ("resource", json!("Room 1"), "/resource"),
        ("calls_per_minute", json!(0), "/calls_per_minute"),
    ] {
        let mut body = json!({"role": "desk"});
        body[field] = value;
        assert_eq!(
            server.post("/v1/keys", body).is_problem(422, "invalid_field")["pointer"],
            pointer
        );
    }
    let (desk, key) = make(&server, &server, json!({"role": "desk"}));
    server.delete(&path(&key)).is(204);
    desk.get("/v1/keys/self").is_problem(401, "unauthorized");
    let itself = server.get("/v1/keys/self").is(200);
    assert_eq!((&itself["role"], &itself["keys_required"]), (&json!("admin"), &json!(false)));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_key_works_at_once_on_another_replica_and_is_revoked_there_too() {
    let cluster = Postgres::start_with(|_| "log_statement = all".into());
    let [maker, other] =
        [(); 2].map(|()| Server::start(&Database::postgres(&cluster), &[("ADMIN_KEYS", ADMIN)]));
    let operator = holding(&maker, ADMIN);
    operator.create(json!({"slots": 1000}));
    let (client, key) = make(&other, &operator, json!({"role": "booking"}));
    client.book(0, 999);

    let (began, looks) =
        (std::time::Instant::now(), || cluster.log().matches("slotflip_keys").count() as u64);
    let before = looks();
    for _ in 0..200 {
        client.book(0, 999);
    }
    assert!(
        looks() - before <= 2 * (began.elapsed().as_secs() + 2),
        "each replica looks once a second"
    );
    operator.delete(&path(&key)).is(204);
    eventually("it is revoked", || client.ask("p", 0, 999).status == 401);
}

fn admin_of_p() -> Value {
    json!({"role": "admin", "pools": ["p"]})
}

fn a_key_cannot_shed_its_rate_through_those_that_it_makes(server: &mut Server) {
    let limited = json!({"role": "admin", "pools": ["p"], "calls_per_minute": 5});
    let (first, first_key) = make(server, server, limited);
    let (second, second_key) = make(server, &first, admin_of_p());
    assert_eq!(
        [&first_key["created_by"], &second_key["created_by"]],
        [&Value::Null, &first_key["id"]]
    );
    second.delete(&path(&first_key)).is(204);
    let (third, _) = make(server, &second, admin_of_p());
    assert_eq!([&third; 3].map(|key| key.get("/v1/keys/self").status), [200, 200, 429]);
    second.get("/v1/keys/self").is_problem(429, "rate_limited");
}

fn a_cascade_reaches_past_a_key_that_is_gone(server: &mut Server) {
    let (root, root_key) = make(server, server, admin_of_p());
    let (_, unrelated) = make(server, server, admin_of_p());
    // More replacements than a key may have makers.
    let mut latest = make(server, &root, admin_of_p());
    for _ in 0..40 {
        let next = make(server, &latest.0, admin_of_p());
        next.0.delete(&path(&latest.1)).is(204);
        latest = next;
    }
    server.restart();
    server.delete(&format!("{}?cascade=true", path(&root_key))).is(204);
    assert_eq!(column(&server.all("/v1/keys"), "/id"), json!([unrelated["id"]]));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_family_of_keys_keeps_to_its_allowance_across_replicas() {
    let cluster = Postgres::start();
    let replicas = [(); 2].map(|()| Server::start(&Database::postgres(&cluster), &[]));
    let (clinic, key) = make(&replicas[0], &replicas[0], admin_of_p());
    let (_, child) = make(&replicas[0], &clinic, admin_of_p());
    cluster.sql(&format!(
        "INSERT INTO slotflip_keys
         SELECT new, digest, allows, substring(sha256(int8send(36) || new::bytea || int8send(32) || digest
                                     || int8send(length(allows)) || allows::bytea) FOR 8)
         FROM (SELECT allows, md5(n::text)::uuid::text AS new, sha256(int4send(n)) AS digest
               FROM slotflip_keys, generate_series(1, 9995) AS n WHERE id = '{}') AS copies",
        child["id"].as_str().unwrap()
    ));
    let mut statuses = at_once(8, |index| {
        let secret = [&key, &child][index / 4]["secret"].as_str().unwrap();
        holding(&replicas[index % 2], secret).post("/v1/keys", admin_of_p()).status
    });
    statuses.sort_unstable();
    assert_eq!(statuses, [201, 201, 201, 422, 422, 422, 422, 422]);
    let (other_clinic, _) = make(&replicas[1], &replicas[1], admin_of_p());
    make(&replicas[1], &other_clinic, admin_of_p());
}

fn a_key_that_is_revoked_during_its_call_gets_nothing_more(server: &mut Server) {
    server.create(json!({"slots": 2}));
    let request = json!({"window": {"first": 0, "last": 0}, "reference": "r".repeat(250)});
    // Its export is more than the kernel buffers.
    for _ in 0..4 {
        server
            .post("/v1/pools/p/requests/batch", json!({"requests": vec![&request; 10_000]}))
            .is(201);
    }
    let (_, key) = make(server, server, admin_of_p());
    let begin = |line: &str, headers: &str| {
        let secret = key["secret"].as_str().unwrap();
        let head =
            format!("{line} HTTP/1.1\r\nConnection: close\r\nAuthorization: Bearer {secret}");
        crate::connections::begin(server, &format!("{head}\r\n{headers}\r\n"))
    };
    let body = request.to_string();
    let length = format!("Expect: 100-continue\r\nContent-Length: {}\r\n", body.len());
    let poll = begin("GET /v1/pools/p/changes?after=40000&wait=10", "");
    let mut export = begin("GET /v1/pools/p/journal", "");
    let mut slow = begin("POST /v1/pools/p/requests", &length);
    // Their first bytes show that they were let in.
    for stream in [&mut export, &mut slow] {
        stream.read_exact(&mut [0; 12]).unwrap();
    }

    server.delete(&path(&key)).is(204);
    slow.write_all(body.as_bytes()).unwrap();
    assert_eq!(server.book(1, 1)["seq"], 40_001);
    for stream in [poll, slow] {
        let answer = std::io::read_to_string(stream).unwrap();
        assert!(answer.contains("HTTP/1.1 401"), "{answer}");
    }
    assert!(std::io::read_to_string(export).is_err(), "the export was not cut short");
}
