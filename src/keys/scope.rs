//! The pools that a key reaches.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::pool::is_pool_id;

/// A pool's id, or the start of ids followed by `*`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(try_from = "String")]
#[schema(as = PoolPattern, pattern = "^[A-Za-z0-9_-]{1,64}[*]?$", examples("linden-*"))]
pub struct Pattern(String);

impl Pattern {
    pub fn stem(&self) -> &str {
        self.0.trim_end_matches('*')
    }

    pub fn is_prefix(&self) -> bool {
        self.0.ends_with('*')
    }

    fn matches(&self, id: &str) -> bool {
        if self.is_prefix() { id.starts_with(self.stem()) } else { id == self.0 }
    }
}

impl TryFrom<String> for Pattern {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let is_valid = is_pool_id(text.strip_suffix('*').unwrap_or(&text));
        is_valid
            .then_some(Self(text))
            .ok_or("expected a pool's id, or a prefix such as linden-*; null is every pool")
    }
}

/// None is every pool.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Scope(pub Option<Vec<Pattern>>);

impl Scope {
    pub const fn is_everything(&self) -> bool {
        self.0.is_none()
    }

    pub fn patterns(&self) -> Vec<Pattern> {
        self.0.clone().unwrap_or_else(|| vec![Pattern("*".into())])
    }

    pub fn contains(&self, id: &str) -> bool {
        self.0.as_ref().is_none_or(|patterns| patterns.iter().any(|pattern| pattern.matches(id)))
    }

    /// Whether every pool that `other` could ever reach is in this too.
    pub fn covers(&self, other: &Self) -> bool {
        let (Some(own), others) = (&self.0, other.patterns()) else { return true };
        others.iter().all(|other| {
            own.iter()
                .any(|own| own.matches(other.stem()) && (own.is_prefix() || !other.is_prefix()))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scope_covers_another_just_if_it_has_all_that_one_could_match() {
        let scope = |text: &str| {
            Scope(Some(text.split(' ').map(|p| p.to_owned().try_into().unwrap()).collect()))
        };
        let scopes = ["a", "a*", "ab", "ab*", "b", "ab* b", "a ab*"].map(scope);
        let ids = ["a", "aa", "ab", "abc", "b", "bb", "c"];
        for (own, other) in
            scopes.iter().flat_map(|own| scopes.iter().map(move |other| (own, other)))
        {
            let expected = ids.iter().all(|id| own.contains(id) || !other.contains(id));
            assert_eq!(own.covers(other), expected, "{own:?} {other:?}");
            assert!(Scope::default().covers(own) && !own.covers(&Scope::default()));
        }
    }
}
