use serde_json::{Value, json};

use crate::support::Server;

on_both_stores!(
    the_tight_instance_meets_its_guarantee_exactly,
    the_guarantee_claims_only_what_is_proven,
    bottlenecks_account_for_every_request_beyond_the_optimum,
);

fn the_tight_instance_meets_its_guarantee_exactly(server: &mut Server) {
    let rule =
        server.create(json!({"slots": 10, "window_length": 4, "policy": "flip"}))["rule"].clone();
    for first in [0, 1, 2, 4, 5, 6, 3, 3, 3, 3] {
        server.book(first, first + 3);
        assert_eq!(server.stats()["guarantee"]["ratio"], 0.7);
    }
    let stats = server.stats();
    let expected = json!({
        "seq": 10, "policy": "flip", "rule": rule, "places": 10, "free": 3,
        "requests": 10, "assigned": 7, "unmatched": 3, "cancelled": 0, "optimum": 10, "ratio": 0.7,
        "policies": {"up": 7, "down": 7, "flip": 7.0, "ranking": stats["policies"]["ranking"], "balance": 7},
        "optimum_is_exact": true, "pending": 0, "waiting": 0, "expired": 0,
        "optimum_at_most": 10, "more_at_most": 3, "minutes": null, "minutes_at_most": null, "policies_are_exact": true,
        "worst_order": {"up": 7, "down": 7},
        "guarantee": {"basis": "uniform_windows", "ratio": 0.7, "note": stats["guarantee"]["note"]},
    });
    assert_eq!(stats, expected);
    assert!(stats["guarantee"]["note"].as_str().unwrap().contains("do not depend on the rule"));
    server.restart();
    assert_eq!(server.stats(), expected);
}

fn the_guarantee_claims_only_what_is_proven(server: &mut Server) {
    let claim = |pool: Value, windows: &[(u32, u32)], then: &dyn Fn()| {
        server.delete("/v1/pools/p");
        server.create(pool);
        for &(first, last) in windows {
            server.book(first, last);
        }
        then();
        let guarantee = &server.stats()["guarantee"];
        json!([guarantee["basis"], guarantee["ratio"]])
    };
    let pool = |policy| json!({"slots": 8, "capacity": 2, "policy": policy});
    let (equal, nothing) = ([(0, 1), (4, 5)], &|| ());
    let (none, greedy) = (json!(["none", null]), json!(["greedy", 0.5]));

    assert_eq!(claim(pool("flip"), &[], nothing), none);
    assert_eq!(server.stats()["ratio"], Value::Null);
    assert_eq!(
        claim(pool("flip"), &equal, nothing),
        json!(["uniform_windows", 0.7]),
        "D counts places"
    );
    assert_eq!(claim(pool("up"), &equal, nothing), greedy);
    assert_eq!(claim(pool("ranking"), &equal, nothing), json!(["ranking", 1.0 - (-1.0f64).exp()]));

    let mixed = [(1, 6), (0, 7), (0, 1), (6, 7), (1, 1), (6, 6)];
    assert_eq!(claim(json!({"slots": 8, "policy": "flip"}), &mixed, nothing), greedy);
    assert_eq!(
        (&server.stats()["ratio"], &server.stats()["worst_order"]),
        (&json!(0.5), &Value::Null)
    );
    let uneven = json!({"slots": [{"capacity": 0}, {}, {"capacity": 2}], "window_length": 1, "policy": "flip"});
    assert_eq!(claim(uneven.clone(), &[(1, 1), (2, 2)], nothing), greedy);
    assert_eq!(claim(uneven.clone(), &[(1, 1)], nothing), json!(["uniform_windows", 1.0]));
    assert_eq!(claim(uneven, &[(0, 0)], nothing), greedy);

    assert_eq!(claim(pool("flip"), &equal, &|| drop(server.cancel(&server.book(6, 7)))), none);
    assert_eq!(
        claim(pool("ranking"), &equal, &|| drop(server.reschedule(&server.book(6, 7), 5, 6))),
        none
    );
    let block_and_lift = || {
        let block = server.post("/v1/pools/p/blocks", json!({"window": {"first": 7, "last": 7}}));
        server.delete(block.header("location").unwrap()).is(204);
    };
    assert_eq!(claim(pool("flip"), &equal, &block_and_lift), none);
}

fn bottlenecks_account_for_every_request_beyond_the_optimum(server: &mut Server) {
    server.create(json!({"slots": 8}));
    for (first, last) in [(0, 7), (1, 2), (1, 2), (2, 2), (3, 3), (3, 3), (3, 3), (6, 6)] {
        server.book(first, last);
    }
    let expected = [
        json!({"first": 1, "last": 2, "requests": 3, "places": 2}),
        json!({"first": 3, "last": 3, "requests": 3, "places": 1}),
    ];
    assert_eq!(server.all("/v1/pools/p/bottlenecks?limit=1"), expected);
    assert_eq!(server.all("/v1/pools/p/bottlenecks?first=3"), expected[1..]);
    assert_eq!(server.stats()["optimum"], 8 - 3);
}
