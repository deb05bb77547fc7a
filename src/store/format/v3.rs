//! Version 3: withdrawn places.

use super::v1::Slots;
use super::v2::{Policy, Rule};
use super::{Moment, Seed, Stored, Zone, live};

stored! {
    struct Addition<'a> { first: u32, slots: Slots<'a>, new_slots: u32, withdrawn: Vec<u32>, restored: Vec<u32> }
    /// Stored as JSON. While it uses nothing of a later version, it is also that of an earlier one.
    struct Profile {
        id: String, name: Option<String>, policy: Policy, rule: Rule, seed: Seed, slot_count: u32,
        places: u32, window_length: Option<u32>, timed: bool, time_zone: Zone, allow_past: bool,
        created_at: Moment,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        notice_minutes: Option<u32>,
        #[serde(default, skip_serializing_if = "is_zero")]
        withdrawn: u32,
    }
}

#[expect(clippy::trivially_copy_pass_by_ref, reason = "serde passes a reference")]
const fn is_zero(count: &u32) -> bool {
    *count == 0
}
