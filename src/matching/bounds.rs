//! The paper's ratios, and the quantities that its proofs are built from.

use super::Window;

/// An exact ratio. Comparisons cross-multiply, so 2/4 equals 1/2.
#[derive(Debug, Clone, Copy)]
pub struct Fraction(pub u32, pub u32);

impl Fraction {
    pub fn value(self) -> f64 {
        f64::from(self.0) / f64::from(self.1)
    }

    fn cross(self, other: Self) -> u64 {
        u64::from(self.0) * u64::from(other.1)
    }
}

impl PartialEq for Fraction {
    fn eq(&self, other: &Self) -> bool {
        self.cross(*other) == other.cross(*self)
    }
}

impl PartialOrd for Fraction {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cross(*other).cmp(&other.cross(*self)))
    }
}

impl std::fmt::Display for Fraction {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (mut divisor, mut rest) = (self.0, self.1);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        write!(f, "{}/{}", self.0 / divisor.max(1), self.1 / divisor.max(1))
    }
}

/// What any rule reaches that serves a request whenever it can.
pub const GREEDY_RATIO: f64 = 0.5;

/// What Ranking reaches on average over its seed.
pub const RANKING_RATIO: f64 = 1.0 - 1.0 / std::f64::consts::E;

/// What Flip reaches on average over its coin, when every window holds `d >= 1` places.
pub const fn flip_ratio(d: u32) -> Fraction {
    Fraction(2 * d - 1, 3 * d - 2)
}

/// What `balance` reaches in every pool whose least capacity above 0 is `b`.
pub fn balance_ratio(b: u32) -> f64 {
    let b = f64::from(b);
    -(-b * b.recip().ln_1p()).exp_m1()
}

/// The paper's `w_m(0)`: no policy's mean on the nested instance of depth `m` is higher.
pub fn nested_ceiling(m: u32) -> f64 {
    let mut tail = 0.0;
    let capped = (1..=m).rev().map(|level| {
        tail += 1.0 / f64::from(level);
        tail.min(1.0)
    });
    capped.sum::<f64>() / f64::from(m)
}

/// The offset function: for each window in order of its start, the position within it,
/// from 1, of the place that the optimum gives it. All windows must be servable.
pub fn offsets(windows: &[Window]) -> Vec<u32> {
    let mut starts: Vec<u32> = windows.iter().map(|window| window.first).collect();
    starts.sort_unstable();
    let mut next_free = 0;
    let offset = |start: u32| {
        next_free = next_free.max(start) + 1;
        next_free - start
    };
    starts.into_iter().map(offset).collect()
}

/// The sets H and L, counted from 1: where the offset is above all `d` before it, and where
/// it is below all `d` after it. Only there can `down`, or `up`, leave a request unserved.
pub fn bad_indices(offsets: &[u32], d: usize) -> (Vec<usize>, Vec<usize>) {
    let (mut high, mut low) = (Vec::new(), Vec::new());
    for (start, run) in offsets.windows(d + 1).enumerate() {
        if run[..d].iter().all(|&earlier| earlier < run[d]) {
            high.push(start + d + 1);
        }
        if run[1..].iter().all(|&later| later > run[0]) {
            low.push(start + 1);
        }
    }
    (high, low)
}

/// (|H| + |L|) / n.
pub fn bad_share(offsets: &[u32], d: u32) -> Fraction {
    let (high, low) = bad_indices(offsets, d as usize);
    Fraction((high.len() + low.len()) as u32, offsets.len() as u32)
}

/// The mean and spread of repeated draws.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub struct Sample {
    pub draws: usize,
    pub mean: f64,
    pub standard_deviation: f64,
}

impl Sample {
    /// `values` holds at least two draws.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Self { draws: values.len(), mean, standard_deviation: (squares / (count - 1.0)).sqrt() }
    }

    pub fn standard_error(self) -> f64 {
        self.standard_deviation / (self.draws as f64).sqrt()
    }
}
