//! The interface, route by route, on both stores.

mod access;
mod blocks;
mod changes;
mod errors;
mod exports;
mod pools;
mod requests;
mod stats;
mod times;

use serde_json::{Value, json};

/// Six half hours from 09:00 on 2 and 3 June 2036 in Berlin, with two rooms.
pub fn clinic() -> Value {
    let hours = [json!({"open": "09:00", "close": "12:00", "resources": ["Room 1", "Room 2"]})];
    let schedule =
        json!({"from": "2036-06-02", "to": "2036-06-03", "slot_minutes": 30, "hours": hours});
    json!({"time_zone": "Europe/Berlin", "schedule": schedule})
}

/// The value at `pointer` in each item, or null.
fn column(items: &[Value], pointer: &str) -> Value {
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
