//! A range-minimum tree that finds the best-ranked free place in O(log places).

use std::ops::Range;

/// Sixteen ranks fill one cache line.
const FANOUT: usize = 16;
/// Set on a place that is not free: it then loses to every free one, yet keeps its rank.
const TAKEN: u32 = 1 << 31;

/// Level 0 holds each place's rank; each entry above is the least of `FANOUT` below.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RankTree {
    levels: Vec<Vec<u32>>,
}

impl RankTree {
    /// `ranks` are distinct, and the lower is the better.
    pub fn new(mut ranks: Vec<u32>, is_free: impl Fn(u32) -> bool) -> Self {
        for (place, rank) in (0..).zip(&mut ranks) {
            if !is_free(place) {
                *rank |= TAKEN;
            }
        }
        let levels = std::iter::successors(Some(ranks), |below| {
            (below.len() > 1).then(|| below.chunks(FANOUT).map(least).collect())
        });
        Self { levels: levels.collect() }
    }

    pub fn rank(&self, place: u32) -> u32 {
        self.levels[0][place as usize] & !TAKEN
    }

    pub fn set_free(&mut self, place: u32, free: bool) {
        let mut at = place as usize;
        let rank = self.rank(place);
        self.levels[0][at] = if free { rank } else { rank | TAKEN };
        for height in 1..self.levels.len() {
            at /= FANOUT;
            // From where a better place stands for the group, nothing changes.
            if self.levels[height][at] < rank {
                return;
            }
            self.levels[height][at] = if free { rank } else { least(self.children(height, at)) };
        }
    }

    pub fn best_in(&self, range: Range<u32>) -> Option<u32> {
        let (mut start, mut end) = (range.start as usize, range.end as usize);
        let mut best = (TAKEN, 0, 0);
        for (height, level) in self.levels.iter().enumerate() {
            // Whole groups are left to the level above; only the ragged ends are read here.
            let inner_start = start.next_multiple_of(FANOUT).min(end);
            let inner_end = (end - end % FANOUT).max(inner_start);
            for at in (start..inner_start).chain(inner_end..end) {
                if level[at] < best.0 {
                    best = (level[at], height, at);
                }
            }
            (start, end) = (inner_start / FANOUT, inner_end / FANOUT);
            if start == end {
                break;
            }
        }
        let (rank, height, mut at) = best;
        if rank == TAKEN {
            return None;
        }
        for height in (1..=height).rev() {
            at = at * FANOUT + self.children(height, at).iter().position(|&r| r == rank)?;
        }
        Some(at as u32)
    }

    fn children(&self, height: usize, at: usize) -> &[u32] {
        let below = &self.levels[height - 1];
        &below[at * FANOUT..below.len().min((at + 1) * FANOUT)]
    }
}

fn least(ranks: &[u32]) -> u32 {
    ranks.iter().copied().fold(u32::MAX, u32::min)
}
