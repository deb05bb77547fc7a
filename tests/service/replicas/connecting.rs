//! Which server a replica uses, with what settings, and over how many connections.

use serde_json::json;

use crate::support::{Database, Postgres, Server, eventually};

#[test]
#[ignore = "needs PostgreSQL"]
fn a_synchronous_standby_has_every_answered_booking() {
    let primary = Postgres::start();
    let standby = primary.synchronous_standby();
    let server = Server::start(&Database::postgres(&primary), &[]);
    server.create(json!({"slots": 100}));
    let answered = server.book(0, 99);

    standby.crash();
    server.ask("p", 0, 99).is_problem(503, "database_unavailable");
    eventually("the commit waits", || primary.commits_waiting() == 1);
    primary.crash();
    standby.resume();
    standby.promote();
    let server = Server::start(&Database::postgres(&standby), &[]);
    assert_eq!(server.all("/v1/pools/p/requests"), [answered]);
}
