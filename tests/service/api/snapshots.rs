//! Whole answers, as they were when last reviewed. After a change, run with `INSTA_UPDATE=always`
//! and read the difference.

use std::fmt::Write;

use serde_json::{Value, json};

use super::{clinic, on};
use crate::support::{Answer, Server, path_of};

/// Takes out what chance and the clock decide. An id keeps its `seq`.
fn settle(value: &mut Value) {
    match value {
        Value::String(text) if text.len() == 36 && text.matches('-').count() == 4 => {
            *text = format!("id {}", u32::from_str_radix(&text[28..], 16).unwrap());
        }
        Value::Array(items) => items.iter_mut().for_each(settle),
        Value::Object(fields) => {
            for (name, field) in fields {
                if !field.is_null()
                    && ["at", "created_at", "expires_at", "ranking"].contains(&name.as_str())
                {
                    *field = "varies".into();
                }
                settle(field);
            }
        }
        _ => {}
    }
}

#[test]
fn a_morning_in_whole_answers() {
    let server = Server::on_sqlite();
    let mut all = String::new();
    let mut keep = |name: &str, answer: Answer| {
        let body = answer.is(answer.status);
        let mut settled = body.clone();
        settle(&mut settled);
        writeln!(all, "{name}: {} {settled:#}\n", answer.status).unwrap();
        body
    };
    let mut pool = clinic();
    (pool["id"], pool["policy"]) = ("p".into(), "up".into());
    keep("create", server.post("/v1/pools", pool));
    let ask =
        |to| json!({"window": on(2, "09:00", to), "resources": ["Room 1"], "reference": "visit-1"});
    let first = keep("book", server.request(ask("10:00")));
    let late = keep("turned away", server.request(ask("09:30")));
    let ways = keep("find room", server.get(&format!("{}/room", path_of(&late))));
    keep("make room", server.act(&late, "room", ways["items"][0].clone()));
    let terms = json!({"windows": [on(3, "09:00", "11:00")], "minutes": 60, "prefer": "latest", "wait": true, "hold_seconds": 600});
    let held = keep("hold", server.request(terms));
    keep("confirm", server.act(&held, "confirm", json!({})));
    keep("reschedule", server.reschedule(&first, 4, 5));
    keep("refusal", server.reschedule(&first, 4, 5));
    keep("block", server.post("/v1/pools/p/blocks", json!({"window": on(2, "09:00", "09:30")})));
    keep("cancel", server.act(&held, "cancel", json!({})));
    keep("erase", server.post("/v1/pools/p/erasures", json!({"reference": "visit-1"})));
    for list in
        ["slots?limit=1", "requests?order=slot&limit=1", "changes?after=7", "stats", "bottlenecks"]
    {
        keep(list, server.get(&format!("/v1/pools/p/{list}")));
    }
    insta::assert_snapshot!(all);
}
