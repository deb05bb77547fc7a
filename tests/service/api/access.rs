use serde_json::{Value, json};

use crate::support::{Client, Server};

on_both_stores!(
    every_route_in_the_spec_needs_an_admin_key_unless_listed,
    a_booking_key_can_see_a_booking_through,
    without_keys_only_a_loopback_host_is_answered,
    a_foreign_page_cannot_write,
    an_allowed_origin_passes_its_preflight_without_a_key,
);

const ADMIN: &str = "admin-key-for-tests-0001";
const NEXT_ADMIN: &str = "admin-key-for-tests-0002";
const BOOKING: &str = "booking-key-for-tests-01";
const FRONT_END: &str = "https://clinic.example";

fn add_keys(server: &mut Server) {
    let admins = format!("{ADMIN}, {NEXT_ADMIN}");
    let origins = "https://other.example,HTTPS://Clinic.example:443/";
    server.restart_with(&[
        ("ADMIN_KEYS", &admins),
        ("BOOKING_KEYS", BOOKING),
        ("CORS_ORIGIN", origins),
    ]);
}

fn holding(server: &Server, key: &str) -> Client {
    server.with("Authorization", &format!("Bearer {key}"))
}

fn every_route_in_the_spec_needs_an_admin_key_unless_listed(server: &mut Server) {
    let public = ["GET /healthz", "GET /readyz", "GET /openapi.yaml"];
    let booking = [
        "GET /v1/pools/{pool}",
        "GET /v1/pools/{pool}/slots",
        "POST /v1/pools/{pool}/requests",
        "GET /v1/pools/{pool}/requests/{id}",
        "POST /v1/pools/{pool}/requests/{id}/cancel",
        "POST /v1/pools/{pool}/requests/{id}/confirm",
        "POST /v1/pools/{pool}/requests/{id}/reschedule",
    ];
    add_keys(server);
    let spec: Value = yaml_serde::from_str(&server.text("/openapi.yaml")).unwrap();
    let mut walked = 0;
    for (route, operations) in spec["paths"].as_object().unwrap() {
        for (method, operation) in operations.as_object().unwrap() {
            let method = method.to_uppercase();
            let name = format!("{method} {route}");
            let path = route.replace("{pool}", "p").replace("{id}", &uuid::Uuid::nil().to_string());
            let keys = ["", &ADMIN[1..], BOOKING, ADMIN, NEXT_ADMIN];
            let refusals = keys.map(|key| {
                let client =
                    if key.is_empty() { Client::clone(server) } else { holding(server, key) };
                Some(client.send(&method, &path, "{}").status)
                    .filter(|status| [401, 403].contains(status))
            });
            let (expected, kinds_of_key) = match name.as_str() {
                name if public.contains(&name) => ([None; 5], 0),
                name if booking.contains(&name) => ([Some(401), Some(401), None, None, None], 2),
                _ => ([Some(401), Some(401), Some(403), None, None], 1),
            };
            assert_eq!(refusals, expected, "{name}");
            assert_eq!(operation["security"].as_array().unwrap().len(), kinds_of_key, "{name}");
            walked += 1;
        }
    }
    assert!(walked >= 23);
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

    let refused = server.ask("p", 0, 0);
    refused.is_problem(401, "unauthorized");
    assert_eq!(refused.header("www-authenticate"), Some(r#"Bearer realm="slotflip""#));
    let guess = server.with("Authorization", "Bearer guess").get("/v1/pools");
    assert!(guess.header("www-authenticate").unwrap().ends_with(r#"error="invalid_token""#));
    assert_eq!(holding(server, ADMIN).with("Host", "slots.example").stats()["seq"], 3);
}

fn without_keys_only_a_loopback_host_is_answered(server: &mut Server) {
    for host in ["localhost", "LOCALHOST:8080", "127.0.0.1:1", "[::1]:8080"] {
        server.with("Host", host).get("/v1/pools").is(200);
    }
    for host in ["rebound.example", "localhost.example", "127.0.0.1.example:8080"] {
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
