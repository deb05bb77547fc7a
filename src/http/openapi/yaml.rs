//! Writes the document so that YAML 1.1 reads it as YAML 1.2 does.
//!
//! The serializer follows 1.2 and leaves times bare. To a 1.1 parser, such as Python's, `12:00` is
//! then the number 720 and `2036-06-02` a date.

use utoipa::openapi::OpenApi;

pub fn write(document: &OpenApi) -> anyhow::Result<String> {
    Ok(document.to_yaml()?.lines().map(quote_time).collect())
}

fn quote_time(line: &str) -> String {
    match line.rsplit_once(' ') {
        Some((lead, value)) if leads_to_value(lead) && is_time(value) => {
            format!("{lead} '{value}'\n")
        }
        _ => format!("{line}\n"),
    }
}

/// Whether this is only a key or a list's dash, and so not part of a sentence.
fn leads_to_value(lead: &str) -> bool {
    let key = lead.trim_start_matches([' ', '-']);
    lead.ends_with([':', '-']) && !key.contains(' ')
}

fn is_time(value: &str) -> bool {
    value.starts_with(|first: char| first.is_ascii_digit())
        && value.contains([':', '-'])
        && value.chars().all(|c| c.is_ascii_digit() || "-:.+TZ".contains(c))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_values_that_are_times_are_quoted() {
        for (line, expected) in [
            ("  close: 12:00", "  close: '12:00'\n"),
            ("  - from: 2036-06-02", "  - from: '2036-06-02'\n"),
            ("  - 2036-06-02T09:00:00+02:00", "  - '2036-06-02T09:00:00+02:00'\n"),
        ] {
            assert_eq!(quote_time(line), expected);
        }
        for line in ["  ratio: 0.7", "  first: -1", "  description: Such as: 12:00", "  at 12:00"] {
            assert_eq!(quote_time(line), format!("{line}\n"));
        }
    }
}
