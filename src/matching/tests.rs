use std::collections::BTreeSet;

use proptest::prelude::*;

use super::bounds::{self, Fraction};
use super::instances::Instance;
use super::*;
use crate::testing::{balanced_slot, fewest_moves, maximum_matching, seeded};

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
    let given = |rule| -> Vec<u32> {
        let mut vacancies = Vacancies::new(PlaceSet::full(10));
        tight.windows.iter().filter_map(|w| vacancies.take(rule, w.first..w.last + 1)).collect()
    };
    assert_eq!(given(Preference::Lowest), [0, 1, 2, 4, 5, 6, 3]);
    assert_eq!(given(Preference::Highest), [3, 4, 5, 7, 8, 9, 6]);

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
        for preference in [Preference::Lowest, Preference::Highest, Preference::BestRanked] {
            let ratios = (0..draws).map(|_| {
                let instance = Instance::nested(m, &mut random);
                assert_eq!(instance.optimum(), slots);
                f64::from(instance.served(preference, random.seed())) / f64::from(slots)
            });
            let sample = bounds::Sample::of(ratios);
            assert!(sample.mean <= ceiling + 4.0 * sample.standard_error(), "{preference:?} {m}");
        }
    }
}

/// The expected ranks come from a separate implementation of RFC 8439 and the shuffle.
#[test]
fn the_generator_never_changes() {
    assert_eq!(Seed::from(7).ranks(12), [11, 10, 6, 5, 4, 8, 2, 7, 9, 1, 0, 3]);
}

#[test]
fn added_places_leave_the_order_uniform_and_the_old_places_as_they_were() {
    let order = |ranks: &[u32]| {
        let mut places: Vec<_> = (0..ranks.len()).collect();
        places.sort_by_key(|&place| ranks[place]);
        places
    };
    let mut counts = std::collections::HashMap::<_, u32>::new();
    for seed in (0..12_000).map(Seed::from) {
        let [two, three, four] = [2, 3, 4].map(|places| seed.grown_ranks(2, places));
        assert_eq!((order(&four[..2]), order(&four[..3])), (order(&two), order(&three)));
        *counts.entry(four).or_default() += 1;
    }
    // 500 each are expected, with a standard deviation of 22.
    assert!(
        counts.len() == 24 && counts.values().all(|count| (410..590).contains(count)),
        "{counts:?}"
    );
}

#[test]
fn balance_meets_its_bound_exactly_where_that_is_one_half() {
    assert_eq!(exhaustive::least_balance_ratio(&[1, 1]), Fraction(1, 2));
    // The first request accepts both slots, and two more only the one that it was given.
    assert_eq!(exhaustive::least_balance_ratio(&[2, 2]), Fraction(2, 3));
    assert!(
        (bounds::balance_ratio(1) - 0.5).abs() < 1e-12
            && (bounds::balance_ratio(2) - 5.0 / 9.0).abs() < 1e-12
    );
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
        rule in prop::sample::select(vec![Preference::Lowest, Preference::Highest, Preference::BestRanked]),
        places in prop::sample::select(vec![1u32, 15, 16, 17, 256, 257, 700, 4200]),
        seed: u64,
        steps in prop::collection::vec(any::<(u32, u32, Option<u32>)>(), 0..200),
    ) {
        let ranks = Seed::from(seed).ranks(places);
        let mut vacancies = Vacancies::ranked(PlaceSet::full(places), ranks.clone());
        let mut free = vec![true; places as usize];
        for (a, b, returned) in steps {
            let start = a % places;
            let range = start..start + ((b % (places - start + 1)) >> (a % 7));
            let returned = returned.map(|place| place % places);
            if let Some(place) = returned {
                vacancies.set_free(place, true);
                free[place as usize] = true;
            }
            let open = range.clone().filter(|&place| free[place as usize]);
            let expected = match rule {
                Preference::Lowest => open.min(),
                Preference::Highest => open.max(),
                Preference::BestRanked => open.min_by_key(|&place| ranks[place as usize]),
            };
            prop_assert_eq!(vacancies.take(rule, range), expected);
            if let Some(place) = expected {
                free[place as usize] = false;
            }
        }
    }

    #[test]
    fn a_refilled_set_keeps_its_start(members: Vec<bool>, start: usize, added in 0..200u32) {
        let (places, start) = (members.len() as u32, (start % (members.len() + 1)) as u32);
        let mut set = PlaceSet::from_fn(places, |place| members[place as usize]);
        set.refill(start..places + added);
        let expected = PlaceSet::from_fn(places + added, |place| place >= start || members[place as usize]);
        prop_assert_eq!(set, expected);
    }

    #[test]
    fn balance_agrees_with_plain_halving(
        capacities in prop_oneof![
            prop::collection::vec(0..4u32, 1..600),
            (1..4u32, 1..600usize).prop_map(|(capacity, slots)| vec![capacity; slots]),
        ],
        steps in prop::collection::vec(any::<(usize, usize, bool)>(), 0..150),
    ) {
        let ends = (1..=capacities.len()).map(|n| capacities[..n].iter().sum()).collect();
        let line = if capacities.iter().all(|&capacity| capacity == capacities[0].max(1)) {
            Line::Even { slots: capacities.len() as u32, capacity: capacities[0] }
        } else {
            Line::Uneven { ends }
        };
        let (mut balance, mut free) = (Balance::new(&line, &PlaceSet::full(line.places())), capacities.clone());
        for (a, b, gives_back) in steps {
            let (a, b) = (a % free.len(), b % free.len());
            if gives_back && free[a] < capacities[a] {
                free[a] += 1;
                balance.count(&line, a as u32, true);
            }
            let (first, last) = (a.min(b), a.max(b));
            let accepted: Vec<_> = (first..=last).filter(|&slot| free[slot] > 0).collect();
            let expected = balanced_slot(&free, &capacities, &accepted, (first, last));
            let picked = balance.pick(&line, &std::iter::once(Window::new(first as u32, last as u32)));
            prop_assert_eq!(picked.map(|slot| slot as usize), expected);
            if let Some(slot) = expected {
                free[slot] -= 1;
                balance.count(&line, slot as u32, false);
            }
        }
    }

    #[test]
    fn a_chain_is_valid_and_shortest_and_missing_only_if_none_exists(
        requests in prop::collection::vec((0..12u32, 0..3u32, prop::option::of(0..2u32)), 1..40),
        most_moves in prop::sample::select(vec![0, 1, 2, 3, 100]),
    ) {
        let line = Line::Even { slots: 14, capacity: 2 };
        let lanes = Lanes::new(&line, 2, |place| place % 2);
        let window = |request: u32| Window::of_length(requests[request as usize].0, requests[request as usize].1 + 1);
        let lane = |request: u32| requests[request as usize].2;
        let choices = |request| -> Vec<u32> {
            line.places_in(window(request)).filter(|place| lane(request).is_none_or(|l| l == place % 2)).collect()
        };
        let mut matching = Matching::new(&lanes, PlaceSet::full(28), |request, runs: &mut Vec<_>| {
            runs.push(lane(request).map_or(Run::InLine(line.places_in(window(request))), |lane| {
                Run::InLane(lanes.offsets_in(lane, window(request)))
            }));
        });
        let mut occupants = [None; 28];
        for request in 0..requests.len() as u32 {
            let fewest = fewest_moves(choices(request), |place| occupants[place as usize].map(choices));
            let chain = match matching.shortest_chain(request, most_moves, u64::MAX) {
                Search::Found(chain) => chain,
                Search::None | Search::GaveUp => Vec::new(),
            };
            prop_assert_eq!((chain.len() as u32).checked_sub(1), fewest.filter(|&moves| moves <= most_moves));
            matching.shift(request, &chain);
            let mut mover = Some(request);
            for &place in &chain {
                prop_assert!(choices(mover.unwrap()).contains(&place));
                mover = std::mem::replace(&mut occupants[place as usize], mover);
            }
            prop_assert!(chain.is_empty() || mover.is_none());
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
