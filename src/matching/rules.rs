//! The three online rules.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::rank_tree::RankTree;
use super::{Line, PlaceSet, Seed, Window};

/// What picks a place: `up` the lowest free one in the window, `down` the highest, and
/// `ranking` the first under a random order of all places.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    Up,
    Down,
    Ranking,
}

impl Rule {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Up => "up",
            Self::Down => "down",
            Self::Ranking => "ranking",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Preference {
    Lowest,
    Highest,
    Ranked(RankTree),
}

/// The free places, arranged so that one rule picks among them in O(log places).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Vacancies {
    free: PlaceSet,
    preference: Preference,
}

impl Vacancies {
    pub fn up(free: PlaceSet) -> Self {
        Self { free, preference: Preference::Lowest }
    }

    pub fn down(free: PlaceSet) -> Self {
        Self { free, preference: Preference::Highest }
    }

    /// `free` is a subset of `0..places`. Only `ranking` reads the seed.
    pub fn new(rule: Rule, seed: Seed, places: u32, free: PlaceSet) -> Self {
        let preference = match rule {
            Rule::Up => Preference::Lowest,
            Rule::Down => Preference::Highest,
            Rule::Ranking => {
                Preference::Ranked(RankTree::new(seed.ranks(places), |p| free.contains(p)))
            }
        };
        Self { free, preference }
    }

    pub const fn free(&self) -> &PlaceSet {
        &self.free
    }

    /// The free place in `range` that the rule prefers.
    #[inline]
    pub fn pick(&self, range: Range<u32>) -> Option<u32> {
        match &self.preference {
            Preference::Lowest => self.free.first_in(range),
            Preference::Highest => self.free.last_in(range),
            Preference::Ranked(tree) => tree.best_in(range),
        }
    }

    /// What `pick` would give if `extra` were free too.
    pub fn pick_with(&self, range: Range<u32>, extra: Option<u32>) -> Option<u32> {
        let extra = extra.filter(|place| range.contains(place));
        self.pick(range).into_iter().chain(extra).min_by_key(|&place| match &self.preference {
            Preference::Lowest => place,
            Preference::Highest => !place,
            Preference::Ranked(tree) => tree.rank(place),
        })
    }

    #[inline]
    pub fn set_free(&mut self, place: u32, free: bool) {
        if free {
            self.free.insert(place);
        } else {
            self.free.remove(place);
        }
        if let Preference::Ranked(tree) = &mut self.preference {
            tree.set_free(place, free);
        }
    }

    /// Picks a place and takes it.
    #[inline]
    pub fn take(&mut self, range: Range<u32>) -> Option<u32> {
        let place = self.pick(range)?;
        self.set_free(place, false);
        Some(place)
    }

    /// Serves `windows` in order and counts those that get a place.
    pub fn serve(&mut self, line: &Line, windows: impl IntoIterator<Item = Window>) -> u32 {
        let places = windows.into_iter().filter_map(|window| self.take(line.places_in(window)));
        places.count() as u32
    }
}
