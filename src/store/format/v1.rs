//! Version 1: slots, and what plain requests and blocks are made of.

use super::{Cow, Id, Moment, Stored, live};

stored! {
    struct Window { first: u32, last: u32 }
    struct Period { start: Moment, end: Moment }
    struct Lineage { replaces: Id, origin: Id, moves: u32 }
    struct Idempotency { key: [u8; 16], fingerprint: [u8; 8] }
    struct KeyUse { call: Idempotency, events: u32 }
    struct Slots<'a> {
        line: Line,
        labels: Cow<'a, [Option<Box<str>>]>,
        periods: Vec<Period>,
        resources: Cow<'a, [String]>,
        seats: Cow<'a, [u32]>,
    } without { indexes, place_ids, withdrawn, reach, derived }
}

stored! {
    enum Line { Even { slots: u32, capacity: u32 }, Uneven { ends: Vec<u32> } }
}
