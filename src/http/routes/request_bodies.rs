//! The bodies that ask for places, as written.

use serde::{Deserialize, Deserializer};
use utoipa::ToSchema;

use crate::pool::{
    At, Command, Criteria, Entry, Prefer, Refusal, UpTo, Update, WantedRequest, WantedWindows,
    WindowSpec, by_name, invalid, json_object, limits,
};

json_object!(NewRequest, NewBatch, NewWindow);

type Windows = UpTo<{ limits::WINDOWS }, WindowSpec>;
type ResourceList = UpTo<{ limits::RESOURCES }, String>;

/// Give `window` or `windows`.
#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(examples(json!({"window": {"first": 3, "last": 6}, "reference": "visit-1042"})))]
pub struct NewRequest {
    window: Option<WindowSpec>,
    /// Any slot in any of these. Those that are empty or past are dropped.
    #[schema(value_type = Option<Vec<WindowSpec>>, min_items = 1, max_items = 100)]
    windows: Option<Windows>,
    /// The caller's own text. Make it an opaque id, never a person's details.
    #[schema(max_length = 256)]
    reference: Option<String>,
    /// Only these resources' places.
    #[schema(value_type = Option<Vec<String>>, min_items = 1, max_items = 64)]
    resources: Option<ResourceList>,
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
            resources: given(resources.map(|names| names.0.into())),
            minutes: given(minutes),
            prefer: given(prefer),
        };
        let windows = WantedWindows::new(window, windows.map(|all| all.0.into()))?;
        WantedRequest { windows, criteria, wait: wait.unwrap_or(false), hold_seconds, reference }
            .checked()
    }
}

/// In a new request, null and absent are the same call.
fn given<T>(value: Option<T>) -> Update<T> {
    value.map_or(Update::Keep, |value| Update::Set(Some(value)))
}

/// Give `window` or `windows`. The other fields stay as they were if absent; null clears one. With
/// `minutes` alone, the visit keeps its start and resource.
#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(examples(json!({"window": {"first": 5, "last": 8}})))]
pub struct NewWindow {
    window: Option<WindowSpec>,
    #[schema(value_type = Option<Vec<WindowSpec>>, min_items = 1, max_items = 100)]
    windows: Option<Windows>,
    #[serde(default)]
    #[schema(value_type = Option<Vec<String>>, min_items = 1, max_items = 64)]
    resources: Update<ResourceList>,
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
        let windows = if window.is_some() || windows.is_some() || minutes.value().is_none() {
            WantedWindows::new(window, windows.map(|all| all.0.into()))?
        } else if resources == Update::Keep && prefer == Update::Keep {
            WantedWindows::AsTheyAre
        } else {
            return Err(invalid("without one, only `minutes` can change").at("window"));
        };
        let criteria =
            Criteria { resources: resources.map(|names| names.0.into()), minutes, prefer };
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
    #[schema(value_type = Vec<NewRequest>, min_items = 1, max_items = 10_000)]
    requests: UpTo<{ limits::BATCH }, CheckedRequest>,
    /// If an entry gets no place, nothing is recorded. No entry may then `wait`.
    all_or_none: Option<bool>,
}

impl NewBatch {
    /// Whether a booking key may send it.
    pub fn is_modest(&self) -> bool {
        self.all_or_none == Some(true) && self.requests.len() <= limits::BOOKING_KEY_BATCH
    }

    pub fn checked(self) -> Result<Command, Refusal> {
        limits::check_list(self.requests.len(), 1..=limits::BATCH)?;
        let requests: Vec<_> = (0..)
            .zip(self.requests.0)
            .map(|(index, entry)| entry.0.at(index))
            .collect::<Result<_, _>>()?;
        if self.all_or_none != Some(true) {
            return Ok(Command::Batch(requests));
        }
        match requests.iter().position(|request| request.wait) {
            Some(index) => {
                Err(invalid("with `all_or_none`, no entry can wait").at("wait").at(index))
            }
            None => Ok(Command::AllOrNone(requests)),
        }
    }
}

/// Checked as it is read, because it then takes far less memory than as written.
#[derive(Deserialize)]
#[serde(from = "NewRequest")]
struct CheckedRequest(Result<WantedRequest, Refusal>);

impl From<NewRequest> for CheckedRequest {
    fn from(new: NewRequest) -> Self {
        Self(new.checked())
    }
}

impl Entry for CheckedRequest {
    fn is_refused(&self) -> bool {
        self.0.is_err()
    }
}
