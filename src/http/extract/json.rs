//! Parses JSON, and tells broken syntax from a wrong field.

use serde::de::{DeserializeOwned, IgnoredAny};
use serde_path_to_error::{Path, Segment};

use crate::pool::{Reason, Refusal};

pub fn parse_json<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Refusal> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let broken =
        |cause: &dyn std::fmt::Display| Reason::InvalidJson.because(format!("not JSON: {cause}"));
    let text =
        str::from_utf8(bytes).map_err(|error| broken(&format!("it must be UTF-8; {error}")))?;
    if let Ok(value) = serde_json::from_str(text) {
        return Ok(value);
    }
    // Tracking the path costs time, so only a failure pays for it.
    serde_json::from_str::<IgnoredAny>(text).map_err(|error| broken(&error))?;
    serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(text)).map_err(
        |error| {
            let message = error.inner().to_string();
            wrong_field(
                error.path(),
                message.rsplit_once(" at line ").map_or(&message, |(start, _)| start),
            )
        },
    )
}

/// Puts serde's message into the interface's words, and bounds how much input it quotes.
pub(super) fn wrong_field(path: &Path, message: &str) -> Refusal {
    let message = ["u64", "u32"]
        .iter()
        .find_map(|name| Some(format!("{}a whole number, 0 or more", message.strip_suffix(name)?)))
        .or_else(|| Some(format!("{}a whole number", message.strip_suffix("i64")?)))
        .unwrap_or_else(|| message.replace("expected a sequence", "expected a list"));
    let mut refusal = Reason::InvalidField.because(format!("{message:.400}"));
    if let Some(name) = message.strip_prefix("missing field `") {
        refusal = refusal.at(name.trim_end_matches('`'));
    }
    path.iter().rev().fold(refusal, |refusal, segment| match segment {
        Segment::Seq { index } => refusal.at(index),
        Segment::Map { key } => {
            refusal.at(format!("{key:.100}").replace('~', "~0").replace('/', "~1"))
        }
        Segment::Enum { .. } | Segment::Unknown => refusal,
    })
}
