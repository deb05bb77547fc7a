//! Version 2: terms, longer visits, added slots and changed settings.

use super::v1::{Lineage, Period, Slots, Window};
use super::{Id, Moment, Stored, live};

stored! {
    struct Span { indexes: Window, times: Option<Period> }
    struct Placement { first: u32, rest: Box<[u32]>, expires_at: Option<Moment> }
    struct Terms {
        windows: Box<[Span]>, resources: Box<[u32]>, minutes: Option<u16>, prefer: Option<Prefer>,
        wait: bool, hold_seconds: Option<u32>,
    }
    struct Request {
        id: Id, span: Span, terms: Option<Box<Terms>>, placement: Option<Placement>,
        reference: Option<String>, lineage: Option<Lineage>,
    } without { keeps_start }
    struct Addition<'a> { first: u32, slots: Slots<'a>, new_slots: u32 } without { withdrawn, restored }
    struct Settings { name: Option<String>, notice_minutes: Option<u32>, policy: Option<Policy> }
}

// `Learn` is version 3's. A reader of version 2 fails on it, as it should.
stored! {
    enum Prefer { Earliest, Latest }
    enum Policy { Flip, Up, Down, Ranking, Balance, Learn }
    enum Rule { Up, Down, Ranking, Balance, Learn }
}
