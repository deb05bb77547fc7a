//! The mathematics, on plain integers: the online rules, the offline optimum, the proven
//! bounds and the instances that meet them.
//!
//! It follows "Online Matching in Convex Bipartite Graphs" by Yilong Feng, Zhihao Gavin Tang,
//! Kangning Wang and Xiaowei Wu. The paper's offline vertices are places here, counted from 0.
//! `lanes`, `augment`, `balance` and `learn` go beyond the paper, and nothing in it depends on them.

mod augment;
mod balance;
pub mod bounds;
mod count_tree;
pub mod exhaustive;
pub mod instances;
mod lanes;
mod learn;
mod line;
mod offline;
mod packed;
mod place_set;
mod rank_tree;
mod ranks;
mod rules;
#[cfg(test)]
mod tests;

pub use augment::{Matching, Run, Search};
pub use balance::Balance;
pub use lanes::Lanes;
pub use learn::{Candidate, Demand, Lesson, Supply};
pub use line::{Line, Window};
pub use offline::{Bottleneck, Hindsight};
pub use packed::Packed;
pub use place_set::PlaceSet;
pub use ranks::{GENERATOR, Random, Seed};
pub use rules::{Preference, Rule, Vacancies};
