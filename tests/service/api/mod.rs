//! The interface, route by route, on both stores.

pub mod access;
mod blocks;
mod changes;
mod diary;
mod erasure;
mod errors;
mod exports;
mod feed;
mod front_end;
pub mod hours;
mod keys;
mod pools;
mod practice;
mod requests;
mod room;
mod snapshots;
mod stats;
mod terms;
mod times;
pub mod visits;
mod waiting;

use serde_json::{Value, json};

/// Six half hours from 09:00 on 2 and 3 June 2036 in Berlin, with two rooms.
pub fn clinic() -> Value {
    let hours = [json!({"open": "09:00", "close": "12:00", "resources": ["Room 1", "Room 2"]})];
    let schedule =
        json!({"from": "2036-06-02", "to": "2036-06-03", "slot_minutes": 30, "hours": hours});
    json!({"time_zone": "Europe/Berlin", "schedule": schedule})
}

/// A window on one day of June 2036.
pub fn on(day: u8, from: &str, to: &str) -> Value {
    json!({"from": format!("2036-06-{day:02}T{from}"), "to": format!("2036-06-{day:02}T{to}")})
}

/// The day, the clock and the resource that a request was given.
pub fn given(request: &Value) -> String {
    let slot = &request["slot"];
    slot["start"].as_str().map_or("nothing".into(), |start| {
        format!("{} {}", &start[8..16], slot["resource"].as_str().unwrap_or("-"))
    })
}

/// The value at `pointer` in each item, or null.
pub fn column(items: &[Value], pointer: &str) -> Value {
    items.iter().map(|item| item.pointer(pointer).cloned().unwrap_or_default()).collect()
}

/// Runs `count` calls at the same moment.
pub fn at_once<T: Send>(count: usize, call: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (start, call) = (&std::sync::Barrier::new(count), &call);
    std::thread::scope(|scope| {
        let run = |index| {
            scope.spawn(move || {
                start.wait();
                call(index)
            })
        };
        let threads: Vec<_> = (0..count).map(run).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}
