//! Version 1: slots, and what plain requests and blocks are made of.

use std::fmt;

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Cow, Id, Moment, Stored, live};
use crate::matching::Packed;
use crate::work;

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
        seats: Seats<'a>,
    } without { indexes, place_ids, withdrawn, reach, derived }
}

stored! {
    enum Line { Even { slots: u32, capacity: u32 }, Uneven { ends: Vec<u32> } }
}

/// A list with each place's index into `resources`, or `u32::MAX`. Unpacked, it could take 40 MB.
#[derive(Default)]
pub struct Seats<'a>(Cow<'a, Packed>);

stored! { impl for Seats<'a> as Packed { |seats| Self(Cow::Borrowed(seats)), |seats| seats.0.into_owned() } }

impl Serialize for Seats<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|seat| seat.wrapping_sub(1)))
    }
}

impl<'de> Deserialize<'de> for Seats<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for Seats<'_> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of seats")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self, A::Error> {
        let mut seats = self.0.into_owned();
        while let Some(index) = list.next_element::<u32>()? {
            work::spend(1);
            seats.push(index.wrapping_add(1));
        }
        Ok(Self(Cow::Owned(seats)))
    }
}
