use serde_json::{Value, json};

use crate::support::{Client, Server};

on_both_stores!(
    every_route_in_the_spec_admits_just_its_roles_in_just_their_pools,
    a_booking_key_can_see_a_booking_through,
    without_keys_only_a_loopback_host_is_answered,
    a_foreign_page_cannot_write,
    an_allowed_origin_passes_its_preflight_without_a_key,
);

pub const ADMIN: &str = "admin-key-for-tests-0001";
const NEXT_ADMIN: &str = "admin-key-for-tests-0002";
const BOOKING: &str = "booking-key-for-tests-01";
const FRONT_END: &str = "https://clinic.example";

pub fn add_keys(server: &mut Server) {
    let admins = format!("{ADMIN}, {NEXT_ADMIN}");
    let origins = "https://other.example,HTTPS://Clinic.example:443/";
    server.restart_with(&[
        ("ADMIN_KEYS", &admins),
        ("BOOKING_KEYS", BOOKING),
        ("CORS_ORIGIN", origins),
    ]);
}

pub fn holding(server: &Server, key: &str) -> Client {
    server.with("Authorization", &format!("Bearer {key}"))
}

/// The roles that may call each route, by their initials. Those not listed are for admins.
const ROLES: &[(&str, &[&str])] = &[
    ("cbda", &["GET /v1/keys/self"]),
    ("cda", &["GET {pool}/calendar.ics"]),
    (
        "bda",
        &[
            "GET {pool}",
            "GET {pool}/slots",
            "GET {pool}/openings",
            "POST {pool}/requests",
            "POST {pool}/requests/batch",
            "GET {pool}/requests/{id}",
            "POST {pool}/requests/{id}/cancel",
            "POST {pool}/requests/{id}/confirm",
            "POST {pool}/requests/{id}/reschedule",
        ],
    ),
    (
        "da",
        &[
            "GET /v1/pools",
            "GET {pool}/requests",
            "GET {pool}/requests/{id}/room",
            "POST {pool}/requests/{id}/room",
            "GET {pool}/blocks",
            "POST {pool}/blocks",
            "GET {pool}/blocks/{id}",
            "DELETE {pool}/blocks/{id}",
            "GET {pool}/stats",
            "GET {pool}/bottlenecks",
            "GET {pool}/changes",
            "GET {pool}/requests.csv",
        ],
    ),
];

fn every_route_in_the_spec_admits_just_its_roles_in_just_their_pools(server: &mut Server) {
    add_keys(server);
    let admin = holding(server, NEXT_ADMIN);
    let scoped = ["calendar", "booking", "desk", "admin"].map(|role| {
        let key = admin.post("/v1/keys", json!({"role": role, "pools": ["own-*"]})).is(201);
        (&role[..1], holding(server, key["secret"].as_str().unwrap()))
    });
    admin.create(json!({"id": "other", "slots": 1}));
    let no_pool = admin.get("/v1/pools/missing").text;
    let spec: Value = yaml_serde::from_str(&server.text("/openapi.yaml")).unwrap();
    let operations = spec["paths"].as_object().unwrap().iter().flat_map(|(route, operations)| {
        operations
            .as_object()
            .unwrap()
            .iter()
            .map(move |(method, operation)| (method.to_uppercase(), route, operation))
    });
    let operations: Vec<_> = operations.collect();
    assert!(operations.len() >= 34);

    for (method, route, operation) in operations {
        let name = format!("{method} {}", route.replace("/v1/pools/{pool}", "{pool}"));
        let call = |client: &Client, pool| {
            let path =
                route.replace("{pool}", pool).replace("{id}", &uuid::Uuid::nil().to_string());
            client.send(&method, &path, "[]")
        };
        let refusal =
            |client: &Client| Some(call(client, "own-1").status).filter(|s| [401, 403].contains(s));
        let schemes = operation["security"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|s| s.get("calendar_key_in_address").is_none())
            .count();
        if ["GET /healthz", "GET /readyz", "GET /openapi.yaml"].contains(&&*name) {
            assert_eq!((refusal(server), schemes), (None, 0), "{name}");
            continue;
        }
        let roles =
            ROLES.iter().find(|(_, names)| names.contains(&&*name)).map_or("a", |(roles, _)| roles);
        let fixed = [
            Client::clone(server),
            holding(server, &ADMIN[1..]),
            holding(server, BOOKING),
            holding(server, ADMIN),
        ];
        let expected = [Some(401), Some(401), (!roles.contains('b')).then_some(403), None];
        assert_eq!((fixed.each_ref().map(refusal), schemes), (expected, roles.len()), "{name}");
        for (role, client) in &scoped {
            let may = roles.contains(role)
                && !["GET /metrics", "POST {pool}/webhooks/skip"].contains(&&*name);
            assert_eq!(refusal(client), (!may).then_some(403), "{name} as {role}");
            for other in ["other", "%6Fther"].iter().filter(|_| route.contains("{pool}")) {
                assert_eq!(call(client, other).text, no_pool, "{name} as {role}");
            }
        }
    }
    for (method, path) in [("HEAD", "/v1/pools"), ("GET", "/v1/unknown"), ("DELETE", "/v1/pools")] {
        assert_eq!(server.send(method, path, "").status, 401);
    }
}

fn a_booking_key_can_see_a_booking_through(server: &mut Server) {
    server.create(json!({"slots": 2}));
    add_keys(server);
    let desk = server.with("Authorization", &format!("bearer  {BOOKING}"));
    let moved = desk.reschedule(&desk.book(0, 0), 1, 1).is(201);
    assert_eq!(desk.cancel(&moved), desk.reread(&moved));
    desk.get("/v1/pools/p/requests").is_problem(403, "forbidden");
    desk.act(&moved, "cancel?override=true", json!({})).is_problem(403, "forbidden");

    let refused = server.ask("p", 0, 0);
    refused.is_problem(401, "unauthorized");
    assert_eq!(refused.header("www-authenticate"), Some(r#"Bearer realm="slotflip""#));
    let guess = server.with("Authorization", "Bearer guess").get("/v1/pools");
    assert!(guess.header("www-authenticate").unwrap().ends_with(r#"error="invalid_token""#));
    assert_eq!(holding(server, ADMIN).with("Host", "slots.example").stats()["seq"], 3);
}

fn without_keys_only_a_loopback_host_is_answered(server: &mut Server) {
    for host in ["localhost", "LOCALHOST:8080", "127.0.0.1", "127.0.0.1:1", "[::1]", "[::1]:80"] {
        server.with("Host", host).get("/v1/pools").is(200);
    }
    for host in [
        "rebound.example",
        "localhost.example",
        "127.0.0.1.example:8080",
        "localhost1",
        "localhost:1@a.example",
        "[::2]",
    ] {
        server.with("Host", host).get("/v1/pools").is_problem(403, "forbidden");
    }
    server.restart_with(&[("NO_AUTH", "true")]);
    server.with("Host", "slots.example").get("/v1/pools").is(200);
}

fn a_foreign_page_cannot_write(server: &mut Server) {
    server.create(json!({"slots": 5}));
    let refuses_strangers = |client: &Client| {
        for origin in
            ["https://stranger.example", "null", "http://127.0.0.1:1", "https://clinic.example.net"]
        {
            client.with("Origin", origin).ask("p", 0, 4).is_problem(403, "forbidden");
            client.with("Origin", origin).delete("/v1/pools/p").is_problem(403, "forbidden");
        }
        client.with("Origin", &format!("http://{}", client.address)).book(0, 4);
    };
    refuses_strangers(server);
    server.restart_with(&[("NO_AUTH", "1")]);
    refuses_strangers(server);
    add_keys(server);
    refuses_strangers(&holding(server, ADMIN));
    assert_eq!(holding(server, ADMIN).stats()["requests"], 3);
}

fn an_allowed_origin_passes_its_preflight_without_a_key(server: &mut Server) {
    server.create(json!({"slots": 5}));
    add_keys(server);
    let preflight = |origin| {
        let asking = server.with("Origin", origin).with("Access-Control-Request-Method", "POST");
        asking.send("OPTIONS", "/v1/pools/p/requests", "")
    };
    let allowed = preflight(FRONT_END);
    assert_eq!(
        (allowed.status, allowed.header("access-control-allow-origin")),
        (200, Some(FRONT_END))
    );
    assert!(
        allowed
            .header("access-control-allow-headers")
            .unwrap()
            .contains("authorization,content-type,idempotency-key")
    );
    assert_eq!(preflight("https://stranger.example").header("access-control-allow-origin"), None);

    for (key, status) in [(BOOKING, 201), ("wrong", 401)] {
        let answer = holding(server, key).with("Origin", FRONT_END).ask("p", 0, 4);
        assert_eq!(
            (answer.status, answer.header("access-control-allow-origin")),
            (status, Some(FRONT_END))
        );
        assert!(
            answer
                .header("access-control-expose-headers")
                .unwrap()
                .contains("location,retry-after,idempotency-replayed")
        );
    }
}
