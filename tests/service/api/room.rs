//! Making room.

use serde_json::{Value, json};

use super::{clinic, column, given};
use crate::support::{Server, path_of, slotflip};

on_both_stores!(
    a_chain_is_proposed_and_applied_whole_or_not_at_all,
    an_absent_doctors_patient_is_seated_elsewhere
);

fn room(server: &Server, request: &Value, query: &str) -> Vec<Value> {
    server.all(&format!("{}/room?{query}", path_of(request)))
}

fn a_chain_is_proposed_and_applied_whole_or_not_at_all(server: &mut Server) {
    server.create(json!({"slots": 4}));
    let [a, b, c] = [(0, 1), (1, 2), (2, 3)].map(|(first, last)| server.book(first, last));
    let late = server.book(0, 1);
    let ways = room(server, &late, "");
    let movers = |way: &Value| column(way["moves"].as_array().unwrap(), "/request");
    assert_eq!(ways.iter().map(movers).collect::<Vec<_>>(), [json!([b["id"], c["id"]])]);
    assert!(room(server, &late, "most_moves=1").is_empty());
    assert!(
        room(
            server,
            &late,
            &format!("keep={},{}", a["id"].as_str().unwrap(), c["id"].as_str().unwrap())
        )
        .is_empty()
    );

    let rival = server.book(3, 3);
    let before = server.all("/v1/pools/p/requests");
    server.act(&late, "room", ways[0].clone()).is_problem(409, "plan_outdated");
    assert_eq!(server.all("/v1/pools/p/requests"), before);
    server.cancel(&rival);
    let mut forged = ways[0].clone();
    forged["moves"][0]["request"] = "00000000-0000-8000-8000-000000000002".into();
    server.act(&late, "room", forged).is_problem(409, "plan_outdated");

    let placed = server.keyed("k").act(&late, "room", ways[0].clone()).is(200);
    assert_eq!(
        (&placed["id"], &placed["status"], &placed["slot"]),
        (&late["id"], &json!("assigned"), &ways[0]["slot"])
    );
    server.restart();
    let again = server.keyed("k").act(&late, "room", ways[0].clone());
    assert_eq!((again.is(200), again.header("idempotency-replayed")), (placed, Some("true")));
    assert_eq!(
        [a, b, c].map(|request| server.reread(&request)["slot"]["index"].clone()),
        [0, 2, 3]
    );
    server.get(&format!("{}/room", path_of(&late))).is_problem(409, "room_not_applicable");
    server.verified_journal();
}

fn an_absent_doctors_patient_is_seated_elsewhere(server: &mut Server) {
    server.create(clinic());
    let [stranded, flexible] = [server.book(0, 0), server.book(0, 1)];
    server
        .post(
            "/v1/pools/p/blocks",
            json!({"window": {"first": 0, "last": 0}, "resource": "Room 1"}),
        )
        .is(201);
    let way = room(server, &stranded, "").remove(0);
    assert_eq!(given(&server.act(&stranded, "room", way).is(200)), "02T09:00 Room 2");
    assert_eq!(given(&server.reread(&flexible)), "02T09:30 Room 1");
    assert_eq!(server.all("/v1/pools/p/blocks")[0]["still_assigned_count"], 0);

    let calendar = server.text("/v1/pools/p/calendar.ics?resource=Room+1");
    let states: Vec<_> = calendar
        .lines()
        .filter(|line| line.starts_with("SEQUENCE") || line.starts_with("STATUS"))
        .collect();
    assert_eq!(states, ["SEQUENCE:1", "STATUS:CANCELLED", "SEQUENCE:1", "STATUS:CONFIRMED"]);
}

#[test]
fn replay_shows_what_making_room_would_gain_and_cost() {
    let with = |moves| {
        let printed = slotflip(
            &["replay", "-", "--slots", "4", "--json", "--most-moves", moves],
            "first,last\n0,1\n1,2\n2,3\n0,1\n",
        );
        serde_json::from_str::<Value>(&printed.succeeds()).unwrap()["room"]["up"].clone()
    };
    assert_eq!(
        [with("1"), with("2")],
        [json!({"served": 3, "moves": 0}), json!({"served": 4, "moves": 2})]
    );
}
