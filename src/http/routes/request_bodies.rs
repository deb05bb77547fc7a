//! The bodies that ask for places, as written.

use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, SeqAccess, Visitor};
use utoipa::ToSchema;

use crate::pool::{
    Criteria, Prefer, Reason, Refusal, Update, WantedRequest, WantedWindows, WindowSpec, by_name,
    json_object, limits,
};

json_object!(NewRequest, NewBatch, NewWindow);

/// Give `window` or `windows`.
#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(examples(json!({"window": {"first": 3, "last": 6}, "reference": "visit-1042"})))]
pub struct NewRequest {
    window: Option<WindowSpec>,
    /// Any slot in any of these. Those that are empty or past are dropped.
    #[schema(min_items = 1, max_items = 100)]
    windows: Option<Vec<WindowSpec>>,
    /// The caller's own text. Make it an opaque id, never a person's details.
    #[schema(max_length = 256)]
    reference: Option<String>,
    /// Only these resources' places.
    #[schema(min_items = 1, max_items = 64)]
    resources: Option<Vec<String>>,
    /// A visit of at least this length: the fewest slots that cover it, each starting as the last
    /// ends, in one window and with one resource.
    #[schema(minimum = 1, maximum = 1440)]
    minutes: Option<u32>,
    #[serde(default, deserialize_with = "by_name")]
    prefer: Option<Prefer>,
    /// If nothing is free, the request is `waiting`, and gets a place when one comes free.
    wait: Option<bool>,
    /// With a place, the request is `pending`, and loses it unless it is confirmed in this time.
    #[schema(minimum = 1, maximum = 604_800)]
    hold_seconds: Option<u32>,
}

impl NewRequest {
    pub fn checked(self) -> Result<WantedRequest, Refusal> {
        let Self { window, windows, reference, resources, minutes, prefer, wait, hold_seconds } =
            self;
        let criteria = Criteria {
            resources: given(resources),
            minutes: given(minutes),
            prefer: given(prefer),
        };
        let windows = WantedWindows::new(window, windows)?;
        WantedRequest { windows, criteria, wait: wait.unwrap_or(false), hold_seconds, reference }
            .checked()
    }
}

/// In a new request, null and absent are the same call.
fn given<T>(value: Option<T>) -> Update<T> {
    value.map_or(Update::Keep, |value| Update::Set(Some(value)))
}

/// Give `window` or `windows`. The other fields stay as they were if absent; null clears one.
#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(examples(json!({"window": {"first": 5, "last": 8}})))]
pub struct NewWindow {
    window: Option<WindowSpec>,
    #[schema(min_items = 1, max_items = 100)]
    windows: Option<Vec<WindowSpec>>,
    #[serde(default)]
    #[schema(value_type = Option<Vec<String>>, min_items = 1, max_items = 64)]
    resources: Update<Vec<String>>,
    #[serde(default)]
    #[schema(value_type = Option<u32>, minimum = 1, maximum = 1440)]
    minutes: Update<u32>,
    #[serde(default, deserialize_with = "preference")]
    #[schema(value_type = Option<Prefer>)]
    prefer: Update<Prefer>,
}

impl NewWindow {
    pub fn checked(self) -> Result<WantedRequest, Refusal> {
        let Self { window, windows, resources, minutes, prefer } = self;
        let (windows, criteria) =
            (WantedWindows::new(window, windows)?, Criteria { resources, minutes, prefer });
        WantedRequest { windows, criteria, wait: false, hold_seconds: None, reference: None }
            .checked()
    }
}

fn preference<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Update<Prefer>, D::Error> {
    by_name(deserializer).map(Update::Set)
}

#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(examples(json!({"requests": [{"window": {"first": 0, "last": 3}}, {"window": {"around": 5}}]})))]
pub struct NewBatch {
    #[serde(deserialize_with = "up_to_one_too_many")]
    #[schema(min_items = 1, max_items = 10_000)]
    requests: Vec<NewRequest>,
}

impl NewBatch {
    pub fn checked(self) -> Result<Vec<WantedRequest>, Refusal> {
        let size = format!("a batch holds 1 to {} requests", limits::BATCH);
        match self.requests.len() {
            0 => Err(Reason::InvalidField.because(size)),
            1..=limits::BATCH => (0..)
                .zip(self.requests)
                .map(|(index, new)| new.checked().map_err(|r| r.at(index)))
                .collect(),
            _ => Err(Reason::LimitExceeded.because(size)),
        }
    }
}

/// Keeps just enough entries to tell that there are too many.
fn up_to_one_too_many<'de, D: Deserializer<'de>>(list: D) -> Result<Vec<NewRequest>, D::Error> {
    struct Bounded;
    impl<'de> Visitor<'de> for Bounded {
        type Value = Vec<NewRequest>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a list of requests")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
            let entries = std::iter::from_fn(|| list.next_element().transpose());
            let kept: Vec<_> = entries.take(limits::BATCH + 1).collect::<Result<_, _>>()?;
            while kept.len() > limits::BATCH && list.next_element::<IgnoredAny>()?.is_some() {}
            Ok(kept)
        }
    }
    list.deserialize_seq(Bounded)
}
