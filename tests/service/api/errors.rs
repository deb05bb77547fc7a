use serde_json::{Value, json};

use crate::support::Server;

on_both_stores!(
    a_bad_pool_is_refused_with_the_field_named,
    a_bad_request_is_refused_and_records_nothing,
    a_bad_query_is_refused_with_the_parameter_named,
    bodies_are_json_whatever_they_claim,
    wrong_routes_methods_and_sizes_are_problems_too,
);

/// Checks a table with a case a line: the code, the pointer, and the input.
fn check(table: &str, send: impl Fn(&str) -> crate::support::Answer) {
    for case in table.trim().lines() {
        let (code, rest) = case.trim().split_once(' ').unwrap();
        let (pointer, input) = rest.trim_start().split_once(' ').unwrap();
        println!("{case}");
        let problem = send(&input.trim().replace("LONG", &"é".repeat(257))).is_problem(422, code);
        assert_eq!(problem["pointer"], json!(Some(pointer).filter(|&pointer| pointer != "-")));
    }
}

fn a_bad_pool_is_refused_with_the_field_named(server: &mut Server) {
    let pools = r#"
        invalid_field   -                  []
        invalid_field   /slots             {}
        invalid_field   /slots             {"slots": 0}
        invalid_field   /slots             {"slots": -1}
        invalid_field   /slots             {"slots": "3"}
        invalid_field   /slots             {"slots": []}
        limit_exceeded  /slots             {"slots": 10000001}
        limit_exceeded  /slots             {"slots": 18446744073709551615, "capacity": 10000000}
        limit_exceeded  /slots             {"slots": 5000001, "capacity": 2}
        invalid_field   /capacity          {"slots": 1, "capacity": 0}
        invalid_field   /a~1b              {"slots": 1, "a/b": 1}
        invalid_field   /id                {"slots": 1, "id": "a b"}
        invalid_field   /name              {"slots": 1, "name": "a\u0000"}
        limit_exceeded  /name              {"slots": 1, "name": "LONG"}
        invalid_field   /policy            {"slots": 1, "policy": "sideways"}
        invalid_field   /policy            {"slots": 1, "policy": 3}
        invalid_field   /time_zone         {"slots": 1, "time_zone": "Mars/Olympus"}
        invalid_field   /window_length     {"slots": 1, "window_length": 2}
        invalid_field   /slots/1/colour    {"slots": [{}, {"colour": "red"}]}
        limit_exceeded  /slots/1           {"slots": [{"capacity": 10000000}, {}]}
        invalid_field   /slots/0/capacity  {"slots": [{"capacity": 1, "resources": ["A"]}]}
        invalid_field   /slots/0/end       {"slots": [{"start": "2036-06-02T09:00"}]}
        invalid_field   /slots/0/end       {"slots": [{"start": "2036-06-02T09:00", "end": "2036-06-02T09:00"}]}
        invalid_field   /slots/1           {"slots": [{"start": "2036-06-02", "end": "2036-06-02"}, {}]}
        slots_clash     /slots/0/resources/1  {"slots": [{"resources": ["A", "A"]}]}"#;
    check(pools, |body| server.send("POST", "/v1/pools", body));

    let schedules = r#"
        invalid_field   /schedule/to              {"to": "2036-06-01"}
        invalid_field   /schedule/from            {"from": "2036-06-02T09:00"}
        invalid_field   /schedule/slot_minutes    {"slot_minutes": 0}
        invalid_field   /schedule                 {"closed": ["2036-06-02"]}
        limit_exceeded  /schedule                 {"to": "8036-06-02"}
        invalid_field   /schedule/hours/0/close   {"hours": [{"open": "09:00"}]}
        invalid_field   /schedule/hours/0/close   {"hours": [{"open": "09:00", "close": "09:00"}]}
        invalid_field   /schedule/hours/0/open    {"hours": [{"open": "24:00", "close": "09:00"}]}
        invalid_field   /schedule/hours/0/days/0  {"hours": [{"open": "09:00", "close": "10:00", "days": [1]}]}"#;
    check(schedules, |changes| {
        let hours = [json!({"open": "09:00", "close": "17:00"})];
        let mut schedule =
            json!({"from": "2036-06-02", "to": "2036-06-02", "slot_minutes": 30, "hours": hours});
        schedule
            .as_object_mut()
            .unwrap()
            .extend(serde_json::from_str::<serde_json::Map<_, _>>(changes).unwrap());
        server.post("/v1/pools", json!({"schedule": schedule}))
    });
    assert_eq!(server.all("/v1/pools"), [] as [Value; 0]);
}

fn a_bad_request_is_refused_and_records_nothing(server: &mut Server) {
    server.create(json!({"slots": 10, "window_length": 2}));
    let requests = r#"
        invalid_field           /window         {}
        invalid_field           /window         {"window": [0, 1, null, null, null]}
        invalid_field           /window/first   {"window": {"first": 0.5, "last": 1}}
        invalid_field           /window/start   {"window": {"start": 0}}
        invalid_window          /window         {"window": {"first": 0}}
        invalid_window          /window         {"window": {"first": 0, "last": 1, "around": 0}}
        invalid_window          /window         {"window": {"first": 1, "last": 0}}
        invalid_window          /window/first   {"window": {"first": -1, "last": 0}}
        invalid_window          /window/last    {"window": {"first": 9, "last": 4294967296}}
        invalid_window          /window/around  {"window": {"around": 10}}
        invalid_window          /window         {"window": {"from": "2036-06-02", "to": "2036-06-02"}}
        window_length_mismatch  /window         {"window": {"first": 0, "last": 2}}
        invalid_field           /reference      {"window": {"around": 1}, "reference": "\u0000"}
        invalid_field           /reference      {"window": {"around": 1}, "reference": "\ud800"}
        limit_exceeded          /reference      {"window": {"around": 1}, "reference": "LONG"}"#;
    check(requests, |body| server.send("POST", "/v1/pools/p/requests", body));
    assert_eq!(server.stats()["seq"], 0);
    server
        .post(
            "/v1/pools/p/requests",
            json!({"window": {"around": 1}, "reference": "é".repeat(256)}),
        )
        .is(201);
}

fn a_bad_query_is_refused_with_the_parameter_named(server: &mut Server) {
    server.create(json!({"slots": 10}));
    let queries = "
        invalid_field  /limit      /v1/pools?limit=0
        invalid_field  /cursor     /v1/pools?cursor=%00
        invalid_field  /limit      /v1/pools/p/slots?limit=1001
        invalid_field  /from       /v1/pools/p/slots?from=2036-06-02
        invalid_field  /cursor     /v1/pools/p/requests?cursor=x
        invalid_field  /status     /v1/pools/p/requests?status=done
        invalid_field  /state      /v1/pools/p/requests?state=assigned
        invalid_field  /reference  /v1/pools/p/requests?reference=%00
        invalid_field  /after      /v1/pools/p/journal?after=-1";
    check(queries, |path| server.get(path));
    for list in ["slots", "requests", "blocks", "bottlenecks"] {
        assert_eq!(
            server.get(&format!("/v1/pools/p/{list}?cursor=4294967295")).is(200)["items"],
            json!([])
        );
    }
}

fn bodies_are_json_whatever_they_claim(server: &mut Server) {
    let form = server.with("Content-Type", "application/x-www-form-urlencoded");
    form.send("POST", "/v1/pools", "\u{feff}{\"slots\": 1}").is(201);
    let deep = "[".repeat(100_000);
    for broken in
        [&b""[..], b"{", b"{\"slots\": \"x\",}", b"{\"name\": \"\xe9\"}", b"{} {}", deep.as_bytes()]
    {
        server.send("POST", "/v1/pools", broken).is_problem(400, "invalid_json");
    }
}

fn wrong_routes_methods_and_sizes_are_problems_too(server: &mut Server) {
    server.create(json!({"slots": 1}));
    for path in [
        "/nothing",
        "/v1/pools/q",
        "/v1/pools/%00",
        "/v1/pools/%ff/stats",
        "/v1/pools/p/requests/1",
    ] {
        server.get(path).is_problem(404, "not_found");
    }
    let answer = server.delete("/v1/pools/p/stats");
    answer.is_problem(405, "method_not_allowed");
    assert_eq!(answer.header("allow"), Some("GET,HEAD"));

    let window = r#"{"window": {"first": 0, "last": 0}}"#;
    for (path, body, limit) in
        [("/v1/pools/p/requests", window, 64 << 10), ("/v1/pools", r#"{"slots": 1}"#, 16 << 20)]
    {
        let padded = |length: usize| body.to_owned() + &" ".repeat(length - body.len());
        for client in [server.with("Accept", "*/*"), server.with("Transfer-Encoding", "chunked")] {
            client.send("POST", path, padded(limit)).is(201);
            client.send("POST", path, padded(limit + 1)).is_problem(413, "body_too_large");
        }
    }
}
