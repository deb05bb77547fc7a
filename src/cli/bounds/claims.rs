//! Each claim of the paper, and its measurement by the code that serves.

use crate::matching::Preference::{BestRanked, Highest, Lowest};
use crate::matching::bounds::{self, Fraction, Sample};
use crate::matching::instances::Instance;
use crate::matching::{Random, exhaustive};

/// In standard errors. Chance takes a mean this far above its bound about once in three million.
pub const TOLERANCE: f64 = 5.0;
const LENGTHS: [u32; 4] = [2, 4, 16, 1000];

pub struct Claim {
    pub statement: &'static str,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub case: String,
    pub paper: String,
    pub measured: String,
    pub holds: bool,
}

impl Row {
    pub fn equal<T: PartialEq + ToString + Copy>(case: String, paper: T, measured: T) -> Self {
        Self {
            case,
            holds: paper == measured,
            paper: paper.to_string(),
            measured: measured.to_string(),
        }
    }

    pub fn sampled(case: &str, ceiling: f64, sample: Sample) -> Self {
        Self {
            case: format!("{case}, {} draws", sample.draws),
            paper: format!("<= {ceiling:.4}"),
            measured: format!("{:.4} +- {:.4}", sample.mean, sample.standard_error()),
            holds: sample.mean <= ceiling + TOLERANCE * sample.standard_error(),
        }
    }
}

pub fn measure(seed: u64) -> Vec<Claim> {
    let random = &mut Random::new(seed.into());
    vec![
        each_rule_alone(),
        flip(),
        worst_orders(),
        bad_indices(),
        three_quarters(random),
        nested(random),
        balance(),
    ]
}

fn each_rule_alone() -> Claim {
    let rows = LENGTHS.into_iter().flat_map(|d| {
        let ((up, _, up_best), (_, down, down_best)) =
            (Instance::up_hard(d).results(), Instance::down_hard(d).results());
        let paper = Fraction(d, 2 * d - 1);
        [
            Row::equal(format!("up on up-hard, d={d}"), paper, Fraction(up, up_best)),
            Row::equal(format!("down on down-hard, d={d}"), paper, Fraction(down, down_best)),
        ]
    });
    Claim {
        statement: "Each rule alone can be held to d/(2d-1) of the optimum",
        rows: rows.collect(),
    }
}

fn flip() -> Claim {
    let tight = LENGTHS.map(|d| {
        let (up, down, optimum) = Instance::tight(d).results();
        Row::equal(format!("tight, d={d}"), bounds::flip_ratio(d), Fraction(up + down, 2 * optimum))
    });
    let least = [(2, 7), (3, 8), (4, 10)].map(|(d, most)| {
        let case = format!("least of all sets of <= {most} windows, d={d}");
        Row::equal(case, bounds::flip_ratio(d), exhaustive::least_flip_ratio(d, most))
    });
    let rows = tight.into_iter().chain(least).collect();
    Claim { statement: "Flip serves (2d-1)/(3d-2) on average, and no more can be promised", rows }
}

fn worst_orders() -> Claim {
    let rows = [(2, 6), (3, 6)].map(|(d, most)| {
        let case = format!("sets of <= {most} with a worse order, d={d}");
        Row::equal(case, 0, exhaustive::sets_with_a_worse_order(d, most))
    });
    let statement = "Up does worst from the last window to the first, and down the other way";
    Claim { statement, rows: rows.into() }
}

fn bad_indices() -> Claim {
    let paper = |d| Fraction(2 * d - 2, 3 * d - 2);
    let tight = LENGTHS.map(|d| {
        let share = bounds::bad_share(&bounds::offsets(&Instance::tight(d).windows), d);
        Row::equal(format!("offset function of tight, d={d}"), paper(d), share)
    });
    let most = [(2, 14), (3, 12), (4, 11)].map(|(d, longest)| {
        let case = format!("most of all offset functions, n <= {longest}, d={d}");
        Row::equal(case, paper(d), exhaustive::largest_bad_share(d, longest))
    });
    let rows = tight.into_iter().chain(most).collect();
    Claim { statement: "Bad indices: (|H| + |L|) / n is at most (2d-2)/(3d-2)", rows }
}

fn three_quarters(random: &mut Random) -> Claim {
    let mut rows = Vec::new();
    for (d, k) in [(4, 10), (4, 100)] {
        let both = [true, false].map(|odd| Instance::three_quarters(d, k, odd));
        let optimum = both.iter().map(Instance::optimum).sum();
        let mut mean = |preference| {
            let seed = random.seed();
            Fraction(both.iter().map(|instance| instance.served(preference, seed)).sum(), optimum)
        };
        let paper = Fraction(3 * k + 2, 4 * k);
        for (name, preference) in [("up", Lowest), ("down", Highest)] {
            let measured = mean(preference);
            rows.push(Row {
                case: format!("{name}, d={d}, k={k}"),
                paper: format!("<= {:.4}", paper.value()),
                measured: format!("{:.4}", measured.value()),
                holds: measured <= paper,
            });
        }
        let sample = Sample::of((0..500).map(|_| mean(BestRanked).value()));
        rows.push(Row::sampled(&format!("ranking, d={d}, k={k}"), paper.value(), sample));
    }
    Claim { statement: "No policy averages over 3/4 + 1/(2k) on the two continuations", rows }
}

fn nested(random: &mut Random) -> Claim {
    let mut rows = Vec::new();
    for (m, draws) in [(3, 4000), (5, 1000), (7, 200)] {
        for (name, preference) in [
            ("up", Some(Lowest)),
            ("down", Some(Highest)),
            ("ranking", Some(BestRanked)),
            ("balance", None),
        ] {
            let sample = Sample::of((0..draws).map(|_| {
                let instance = Instance::nested(m, random);
                let seed = random.seed();
                let served = preference
                    .map_or_else(|| instance.served_by_balance(), |it| instance.served(it, seed));
                Fraction(served, instance.optimum()).value()
            }));
            rows.push(Row::sampled(&format!("{name}, m={m}"), bounds::nested_ceiling(m), sample));
        }
    }
    let [limit, far] =
        [bounds::RANKING_RATIO, bounds::nested_ceiling(1_000_000)].map(|x| format!("{x:.5}"));
    rows.push(Row::equal(
        "w_m(0) at m=1000000, against 1 - 1/e".into(),
        limit.as_str(),
        far.as_str(),
    ));
    Claim {
        statement: "With mixed lengths no policy averages over w_m(0), which tends to 1 - 1/e",
        rows,
    }
}

fn balance() -> Claim {
    let cases: [&[u32]; 5] = [&[1, 1, 1, 1], &[2, 2, 2], &[3, 3, 3], &[2, 3, 2], &[1, 4, 2]];
    let rows = cases.map(|capacities| {
        let bound = bounds::balance_ratio(capacities.iter().copied().min().unwrap_or(1));
        let least = exhaustive::least_balance_ratio(capacities);
        Row {
            case: format!("every case and tie-break on {capacities:?}"),
            paper: format!(">= {bound:.4}"),
            measured: format!("{:.4}", least.value()),
            holds: least.value() >= bound - f64::EPSILON,
        }
    });
    let statement =
        "Balance serves 1 - 1/(1+1/b)^b, for a least capacity of b (Albers and Schubert)";
    Claim { statement, rows: rows.into() }
}
