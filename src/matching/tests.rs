use std::collections::BTreeSet;

use proptest::prelude::*;

use super::bounds::{self, Fraction};
use super::instances::Instance;
use super::*;
use crate::testing::{maximum_matching, seeded};

fn windows(pairs: &[(u32, u32)]) -> Vec<Window> {
    pairs.iter().map(|&(first, last)| Window::new(first, last)).collect()
}

#[test]
fn the_hard_instances_give_the_papers_figures() {
    for d in 2..=70 {
        assert_eq!(Instance::tight(d).results(), (2 * d - 1, 2 * d - 1, 3 * d - 2));
        assert_eq!(Instance::down_hard(d).results(), (2 * d - 1, d, 2 * d - 1));
        assert_eq!(Instance::up_hard(d).results(), (d, 2 * d - 1, 2 * d - 1));
    }
    assert_eq!(Instance::three_quarters(4, 10, true).results(), (30, 30, 40));
    assert_eq!(Instance::three_quarters(4, 10, false).results(), (32, 32, 40));
}

#[test]
fn mixed_lengths_push_both_rules_to_one_half() {
    let windows = windows(&[(1, 6), (0, 7), (0, 1), (6, 7), (1, 1), (6, 6)]);
    assert_eq!(Instance { slots: 8, windows }.results(), (3, 3, 6));
}

#[test]
fn the_tight_instance_at_four_step_by_step() {
    let tight = Instance::tight(4);
    let starts: Vec<u32> = tight.windows.iter().map(|window| window.first).collect();
    assert_eq!(starts, [0, 1, 2, 4, 5, 6, 3, 3, 3, 3]);
    let given = |mut rule: Vacancies| -> Vec<u32> {
        tight.windows.iter().filter_map(|w| rule.take(w.first..w.last + 1)).collect()
    };
    assert_eq!(given(Vacancies::up(PlaceSet::full(10))), [0, 1, 2, 4, 5, 6, 3]);
    assert_eq!(given(Vacancies::down(PlaceSet::full(10))), [3, 4, 5, 7, 8, 9, 6]);

    let offsets = bounds::offsets(&tight.windows);
    assert_eq!(offsets, [1, 1, 1, 1, 2, 3, 4, 4, 4, 4]);
    assert_eq!(bounds::bad_indices(&offsets, 4), (vec![5, 6, 7], vec![4, 5, 6]));
}

#[test]
fn no_multiset_of_windows_falls_below_the_guarantee() {
    assert_eq!(exhaustive::least_flip_ratio(2, 7), Fraction(3, 4));
    assert_eq!(exhaustive::least_flip_ratio(3, 8), Fraction(5, 7));
    assert_eq!(exhaustive::least_flip_ratio(4, 10), Fraction(7, 10));
}

#[test]
fn no_rule_beats_the_ceiling_on_the_nested_instance() {
    let mut random = Random::new(Seed::from(1));
    for (m, slots, ceiling, draws) in
        [(3, 6, 13.0 / 18.0, 4000), (5, 120, 0.6867, 400), (7, 5040, 0.6745, 40)]
    {
        assert!((bounds::nested_ceiling(m) - ceiling).abs() < 5e-5);
        for rule in [Rule::Up, Rule::Down, Rule::Ranking] {
            let ratios = (0..draws).map(|_| {
                let instance = Instance::nested(m, &mut random);
                assert_eq!(instance.optimum(), slots);
                f64::from(instance.served(rule, random.seed())) / f64::from(slots)
            });
            let sample = bounds::Sample::of(ratios);
            assert!(sample.mean <= ceiling + 4.0 * sample.standard_error(), "{rule:?} {m}");
        }
    }
}

/// The expected ranks come from a separate implementation of RFC 8439 and the shuffle.
#[test]
fn the_generator_never_changes() {
    assert_eq!(Seed::from(7).ranks(12), [11, 10, 6, 5, 4, 8, 2, 7, 9, 1, 0, 3]);
}

/// Slots of capacity 0 to 3, some places out of use, and windows of any length.
fn demand() -> impl Strategy<Value = (Line, PlaceSet, Vec<Window>)> {
    let capacities = prop::collection::vec(0..4u32, 1..14);
    let picks = prop::collection::vec((0..99u32, 0..5u32), 0..24);
    (capacities, any::<[u64; 2]>(), picks).prop_map(|(capacities, [a, b], picks)| {
        let ends = (1..=capacities.len()).map(|n| capacities[..n].iter().sum()).collect();
        let line = Line::Uneven { ends };
        let mut usable = PlaceSet::full(line.places());
        (0..line.places()).filter(|p| (a & b) >> p & 1 == 1).for_each(|p| usable.remove(p));
        let window = |(start, extra): (u32, u32)| {
            let first = start % line.slots();
            Window::new(first, (first + extra).min(line.slots() - 1))
        };
        let windows = picks.into_iter().map(window).collect();
        (line, usable, windows)
    })
}

fn optimum_by_augmenting(line: &Line, usable: &PlaceSet, windows: &[Window]) -> u32 {
    let choices = |&w| line.places_in(w).filter(|&p| usable.contains(p)).collect();
    maximum_matching(&windows.iter().map(choices).collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn the_place_set_agrees_with_a_btree(
        places in prop::sample::select(vec![1u32, 63, 64, 65, 4096, 4097, 270_000]),
        steps in prop::collection::vec(any::<(bool, u32, u32, u32)>(), 0..60),
    ) {
        // Starting empty makes searches cross whole words and levels.
        let (mut set, mut model) = (PlaceSet::full(places), BTreeSet::new());
        (0..places).for_each(|place| set.remove(place));
        for (insert, place, a, b) in steps {
            if insert {
                set.insert(place % places);
                model.insert(place % places);
            } else if let Some(&member) = model.range(place % places..).next() {
                set.remove(member);
                model.remove(&member);
            }
            let (a, b) = (a % (places + 1), b % (places + 1));
            let range = a.min(b)..a.max(b);
            let members = model.range(range.clone()).copied();
            prop_assert_eq!(set.first_in(range.clone()), members.clone().next());
            prop_assert_eq!(set.last_in(range.clone()), members.clone().next_back());
            prop_assert_eq!(set.count_in(range.clone()) as usize, members.clone().count());
            prop_assert_eq!(set.counter()(range) as usize, members.count());
        }
    }

    #[test]
    fn each_rule_agrees_with_a_linear_scan(
        rule in prop::sample::select(vec![Rule::Up, Rule::Down, Rule::Ranking]),
        places in prop::sample::select(vec![1u32, 15, 16, 17, 256, 257, 700, 4200]),
        seed: u64,
        steps in prop::collection::vec(any::<(u32, u32, Option<u32>)>(), 0..200),
    ) {
        let ranks = Seed::from(seed).ranks(places);
        let mut vacancies = Vacancies::new(rule, seed.into(), places, PlaceSet::full(places));
        let mut free = vec![true; places as usize];
        for (a, b, returned) in steps {
            let start = a % places;
            let range = start..start + ((b % (places - start + 1)) >> (a % 7));
            let returned = returned.map(|place| place % places);
            let predicted = vacancies.pick_with(range.clone(), returned);
            if let Some(place) = returned {
                vacancies.set_free(place, true);
                free[place as usize] = true;
            }
            let open = range.clone().filter(|&place| free[place as usize]);
            let expected = match rule {
                Rule::Up => open.min(),
                Rule::Down => open.max(),
                Rule::Ranking => open.min_by_key(|&place| ranks[place as usize]),
            };
            prop_assert_eq!(predicted, expected);
            prop_assert_eq!(vacancies.take(range), expected);
            if let Some(place) = expected {
                free[place as usize] = false;
            }
        }
    }

    #[test]
    fn the_optimum_agrees_with_augmenting_paths((line, usable, windows) in demand()) {
        let (early, late) = windows.split_at(windows.len() / 2);
        let mut hindsight = Hindsight::of(early);
        hindsight.extend(late.iter().copied());
        prop_assert_eq!(
            hindsight.optimum(&line, &usable),
            optimum_by_augmenting(&line, &usable, &windows)
        );
    }

    #[test]
    fn bottlenecks_prove_the_optimum_and_are_the_smallest((line, usable, windows) in demand()) {
        let ranges = Hindsight::of(&windows).bottlenecks(&line, &usable);
        let optimum = optimum_by_augmenting(&line, &usable, &windows);
        for range in &ranges {
            let inside = windows.iter().filter(|w| range.first <= w.first && w.last <= range.last);
            let places = line.places_in(Window::new(range.first, range.last));
            prop_assert_eq!(range.requests as usize, inside.count());
            prop_assert_eq!(range.places as usize, places.filter(|&p| usable.contains(p)).count());
            prop_assert!(range.requests > range.places);
        }
        let excess: u32 = ranges.iter().map(|range| range.requests - range.places).sum();
        prop_assert_eq!(excess, windows.len() as u32 - optimum);

        // Any proof must cover each request that some maximum matching leaves out.
        let mut needed: Vec<Window> = (0..windows.len())
            .filter(|&i| {
                let others = [&windows[..i], &windows[i + 1..]].concat();
                optimum_by_augmenting(&line, &usable, &others) == optimum
            })
            .map(|i| windows[i])
            .collect();
        needed.sort_by_key(|window| window.first);
        needed.dedup_by(|next, merged| {
            let overlaps = next.first <= merged.last;
            if overlaps {
                merged.last = merged.last.max(next.last);
            }
            overlaps
        });
        let found: Vec<_> = ranges.iter().map(|r| Window::new(r.first, r.last)).collect();
        prop_assert_eq!(found, needed);
    }
}
