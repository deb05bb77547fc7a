//! A calendar's address holds its key, so no log may quote an address.

use serde_json::json;

use crate::api::access::{ADMIN, holding};
use crate::api::clinic;
use crate::support::{Database, Nginx, Server, eventually};

#[test]
#[ignore = "needs nginx"]
fn a_key_in_an_address_reaches_neither_the_proxys_log_nor_the_services() {
    let settings = [("ADMIN_KEYS", ADMIN), ("LOG_LEVEL", "trace")];
    let mut server = Server::start(&Database::sqlite(), &settings);
    let nginx = Nginx::before(std::slice::from_ref(&server));
    let admin = holding(&server, ADMIN);
    admin.create(clinic());
    let key = admin.post("/v1/keys", json!({"role": "calendar", "pools": ["p"]})).is(201);
    let secret = key["secret"].as_str().unwrap();

    let call = |id: &str, path: &str, status| {
        let address = format!("{path}key={secret}");
        let client = nginx.client.with("X-Request-Id", id).with("Referer", &address);
        client.get(&address).is(status);
        eventually("the proxy logs it", || nginx.log().contains(&format!("{id} GET {status}")));
    };
    for (id, path, status) in [
        ("subscribed", "/v1/pools/p/calendar.ics?", 200),
        ("foreign-pool", "/v1/pools/other/calendar.ics?", 404),
        ("bad-query", "/v1/pools/p/calendar.ics?colour=red&", 422),
        ("other-route", "/v1/pools/p/requests?", 401),
    ] {
        call(id, path, status);
        eventually("the service logs it", || server.log().contains(id));
    }
    // nginx refuses these two itself, the second before it has read the whole request line.
    call("internal-path", "/keyed?", 404);
    nginx.client.get(&format!("/?key={secret}&{}", "x".repeat(10_000))).is(414);
    server.kill();
    call("no-replica", "/v1/pools/p/calendar.ics?", 503);

    for log in [nginx.log(), server.log()] {
        assert!(!log.contains(secret) && !log.contains(ADMIN), "{log}");
    }
}
