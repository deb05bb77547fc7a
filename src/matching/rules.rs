//! The online rules.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::count_tree::CountTree;
use super::rank_tree::RankTree;
use super::{Lanes, Line, PlaceSet, Window};

/// What picks a place: `up` the lowest free one in the window, `down` the highest, `ranking` the
/// first under a random order of all places, `balance` one in the emptiest slot, and `learn` the one
/// that later requests will miss least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    Up,
    Down,
    Ranking,
    Balance,
    Learn,
}

impl Rule {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Up => "up",
            Self::Down => "down",
            Self::Ranking => "ranking",
            Self::Balance => "balance",
            Self::Learn => "learn",
        }
    }
}

/// Which of several free places comes first. The paper's three rules are no more than this.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Preference {
    Lowest,
    Highest,
    /// Without ranks, a place's rank is its number.
    BestRanked,
}

/// The free places, arranged so that the preferred one in any range is found in O(log places).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Vacancies {
    free: PlaceSet,
    ranks: Option<RankTree>,
    counts: Option<CountTree>,
}

impl Vacancies {
    pub const fn new(free: PlaceSet) -> Self {
        Self { free, ranks: None, counts: None }
    }

    /// `ranks` has one for each place, and no two alike.
    pub fn ranked(free: PlaceSet, ranks: Vec<u32>) -> Self {
        Self { ranks: Some(RankTree::new(ranks, |place| free.contains(place))), free, counts: None }
    }

    /// With a `count_in` that takes O(log places).
    pub fn counted(free: PlaceSet, places: u32) -> Self {
        Self { counts: Some(CountTree::new(&free, places)), free, ranks: None }
    }

    /// The same places and ranks, numbered as `lanes` lists them.
    pub fn by_lane(&self, lanes: &Lanes) -> Self {
        let free = lanes.arrange(&self.free);
        match &self.ranks {
            Some(tree) => Self::ranked(
                free,
                (0..lanes.places()).map(|at| tree.rank(lanes.place(at))).collect(),
            ),
            None if self.counts.is_some() => Self::counted(free, lanes.places()),
            None => Self::new(free),
        }
    }

    pub const fn free(&self) -> &PlaceSet {
        &self.free
    }

    pub fn count_in(&self, range: Range<u32>) -> u32 {
        match &self.counts {
            Some(tree) => tree.count_in(&self.free, range),
            None => self.free.count_in(range),
        }
    }

    #[inline]
    pub fn pick(&self, preference: Preference, range: Range<u32>) -> Option<u32> {
        match (preference, &self.ranks) {
            (Preference::Highest, _) => self.free.last_in(range),
            (Preference::BestRanked, Some(tree)) => tree.best_in(range),
            (Preference::Lowest, _) | (Preference::BestRanked, None) => self.free.first_in(range),
        }
    }

    /// The lower this is, the more `place` is preferred.
    pub fn order(&self, preference: Preference, place: u32) -> u32 {
        match (preference, &self.ranks) {
            (Preference::Highest, _) => !place,
            (Preference::BestRanked, Some(tree)) => tree.rank(place),
            (Preference::Lowest, _) | (Preference::BestRanked, None) => place,
        }
    }

    #[inline]
    pub fn set_free(&mut self, place: u32, free: bool) {
        if free {
            self.free.insert(place);
        } else {
            self.free.remove(place);
        }
        if let Some(tree) = &mut self.ranks {
            tree.set_free(place, free);
        }
        if let Some(tree) = &mut self.counts {
            tree.note(place, free);
        }
    }

    /// Picks a place and takes it.
    #[inline]
    pub fn take(&mut self, preference: Preference, range: Range<u32>) -> Option<u32> {
        let place = self.pick(preference, range)?;
        self.set_free(place, false);
        Some(place)
    }

    /// Serves `windows` in order and counts those that get a place.
    pub fn serve(
        mut self,
        preference: Preference,
        line: &Line,
        windows: impl IntoIterator<Item = Window>,
    ) -> u32 {
        let places = windows.into_iter().filter_map(|w| self.take(preference, line.places_in(w)));
        places.count() as u32
    }
}
