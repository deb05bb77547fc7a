//! Parses JSON, and tells broken syntax from a wrong field.

use std::borrow::Cow;

use serde::de::{DeserializeOwned, IgnoredAny};
use serde_path_to_error::{Path, Segment};

use crate::pool::{Reason, Refusal, invalid};

pub(super) const BOM: &[u8] = "\u{feff}".as_bytes();

pub fn parse_json<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Refusal> {
    let bytes = bytes.strip_prefix(BOM).unwrap_or(bytes);
    let broken =
        |cause: &dyn std::fmt::Display| Reason::InvalidJson.because(format!("not JSON: {cause}"));
    let text =
        str::from_utf8(bytes).map_err(|error| broken(&format!("it must be UTF-8; {error}")))?;
    if let Ok(value) = serde_json::from_str(text) {
        return Ok(value);
    }
    // Tracking the path costs time, so only a failure pays for it.
    serde_json::from_str::<IgnoredAny>(text).map_err(|error| broken(&error))?;
    let text = with_plain_integers(text);
    serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(&text)).map_err(
        |error| {
            let message = error.inner().to_string();
            wrong_field(
                error.path(),
                message.rsplit_once(" at line ").map_or(&message, |(start, _)| start),
            )
        },
    )
}

/// Respells `4.0` and `4e0` as `4` in well-formed JSON. To JSON they are one number, and some
/// languages write no other way, but serde reads only the last as an integer.
fn with_plain_integers(mut json: &str) -> String {
    let mut plain = String::with_capacity(json.len());
    while let Some(start) = json.find(|c: char| c == '"' || c.is_ascii_digit()) {
        let (before, rest) = json.split_at(start);
        let mut escaped = false;
        let end = match rest.strip_prefix('"') {
            Some(text) => text
                .find(|c| {
                    let was_escaped = escaped;
                    escaped = c == '\\' && !was_escaped;
                    c == '"' && !was_escaped
                })
                .map(|quote| quote + 2),
            None => rest.find(|c: char| !c.is_ascii_digit() && !".eE+-".contains(c)),
        };
        let token;
        (token, json) = rest.split_at(end.unwrap_or(rest.len()));
        plain.push_str(before);
        plain.push_str(&whole_number(token).map_or(Cow::from(token), |n| n.to_string().into()));
    }
    plain + json
}

/// By its digits, so that nothing is rounded to a whole number.
fn whole_number(token: &str) -> Option<u64> {
    let (number, exponent) = token.split_once(['e', 'E']).unwrap_or((token, "0"));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let fraction = fraction.trim_end_matches('0');
    let digits: u64 = [whole, fraction].concat().parse().ok()?;
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    let scale = 10u64.checked_pow(exponent.unsigned_abs())?;
    if exponent >= 0 {
        digits.checked_mul(scale)
    } else {
        digits.is_multiple_of(scale).then(|| digits / scale)
    }
}

/// Puts serde's message into the interface's words, and bounds how much input it quotes.
pub(super) fn wrong_field(path: &Path, message: &str) -> Refusal {
    let message = ["u64", "u32"]
        .iter()
        .find_map(|name| Some(format!("{}a whole number, 0 or more", message.strip_suffix(name)?)))
        .or_else(|| Some(format!("{}a whole number", message.strip_suffix("i64")?)))
        .unwrap_or_else(|| message.replace("expected a sequence", "expected a list"));
    let mut refusal = invalid(format!("{message:.400}"));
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
