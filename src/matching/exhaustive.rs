//! Checks the claimed ratios on every small case.

use std::collections::HashSet;

use super::bounds::{self, Fraction};
use super::{Hindsight, Line, PlaceSet, Preference, Vacancies, Window};

/// Visits every multiset of 1 to `most` windows of length `d`, up to translation. A gap
/// wider than `d` between two starts acts like a gap of `d`, so none is generated.
fn for_each_multiset(d: u32, most: usize, visit: &mut impl FnMut(&Line, &[Window])) {
    fn grow(
        windows: &mut Vec<Window>,
        next: Window,
        most: usize,
        visit: &mut impl FnMut(&Line, &[Window]),
    ) {
        windows.push(next);
        visit(&Line::one_place_each(next.last + 1), windows);
        if windows.len() < most {
            for gap in 0..=next.length() {
                grow(windows, Window::new(next.first + gap, next.last + gap), most, visit);
            }
        }
        windows.pop();
    }
    grow(&mut Vec::new(), Window::of_length(0, d), most, visit);
}

/// The least (up + down) / (2 optimum) over `for_each_multiset`, each rule in its worst order.
pub fn least_flip_ratio(d: u32, most: usize) -> Fraction {
    let mut least = Fraction(1, 1);
    for_each_multiset(d, most, &mut |line, windows| {
        let hindsight = Hindsight::of(windows);
        let places = PlaceSet::full(line.places());
        let (up, down) = hindsight.worst_orders(line, &places);
        let ratio = Fraction(up + down, 2 * hindsight.optimum(line, &places));
        if ratio < least {
            least = ratio;
        }
    });
    least
}

/// How many of `for_each_multiset` have an arrival order in which a rule serves fewer than in
/// the order that the paper calls its worst.
pub fn sets_with_a_worse_order(d: u32, most: usize) -> u32 {
    fn fewest(
        rule: Preference,
        vacancies: &mut Vacancies,
        line: &Line,
        waiting: &mut [Window],
    ) -> u32 {
        let count = waiting.len();
        let arrive_next = |index| {
            waiting.swap(0, index);
            let place = vacancies.take(rule, line.places_in(waiting[0]));
            let served =
                u32::from(place.is_some()) + fewest(rule, vacancies, line, &mut waiting[1..]);
            if let Some(place) = place {
                vacancies.set_free(place, true);
            }
            waiting.swap(0, index);
            served
        };
        (0..count).map(arrive_next).min().unwrap_or(0)
    }
    let mut sets = 0;
    for_each_multiset(d, most, &mut |line, windows| {
        let places = PlaceSet::full(line.places());
        let [up, down] = [Preference::Lowest, Preference::Highest].map(|rule| {
            fewest(rule, &mut Vacancies::new(places.clone()), line, &mut windows.to_vec())
        });
        sets += u32::from((up, down) != Hindsight::of(windows).worst_orders(line, &places));
    });
    sets
}

/// The largest (|H| + |L|) / n over every function of up to `longest` values in `1..=d` that
/// rises by at most 1 a step, which is all that the paper's proof assumes of offsets.
pub fn largest_bad_share(d: u32, longest: usize) -> Fraction {
    fn grow(offsets: &mut Vec<u32>, d: u32, longest: usize, largest: &mut Fraction) {
        for next in 1..=offsets.last().map_or(d, |last| d.min(last + 1)) {
            offsets.push(next);
            let share = bounds::bad_share(offsets, d);
            if share > *largest {
                *largest = share;
            }
            if offsets.len() < longest {
                grow(offsets, d, longest, largest);
            }
            offsets.pop();
        }
    }
    let mut largest = Fraction(0, 1);
    grow(&mut Vec::new(), d, longest, &mut largest);
    largest
}

/// The least that `balance` serves of the optimum, over every sequence of windows on slots with
/// these capacities and every way of breaking its ties.
pub fn least_balance_ratio(capacities: &[u32]) -> Fraction {
    /// What each slot has free, and the windows so far.
    type State = (Vec<u32>, Vec<(u32, u32)>);
    struct Game<'a> {
        line: Line,
        capacities: &'a [u32],
        /// Order matters only through what is free, so each such state is tried once.
        seen: HashSet<State>,
        least: Fraction,
    }
    fn play(game: &mut Game<'_>, free: &[u32], windows: &[(u32, u32)]) {
        let places = game.line.places();
        let slots = game.line.slots();
        let all: Vec<_> = windows.iter().map(|&(first, last)| Window::new(first, last)).collect();
        let optimum = Hindsight::of(&all).optimum(&game.line, &PlaceSet::full(places));
        // Leaving out a request that hindsight cannot serve never helps the rule.
        if optimum < windows.len() as u32 || !game.seen.insert((free.into(), windows.into())) {
            return;
        }
        let ratio = Fraction(places - free.iter().sum::<u32>(), optimum);
        if optimum > 0 && ratio < game.least {
            game.least = ratio;
        }
        let capacities = game.capacities;
        let share = |slot: u32| Fraction(free[slot as usize], capacities[slot as usize]);
        for (first, last) in
            (0..slots).flat_map(|first| (first..slots).map(move |last| (first, last)))
        {
            let mut windows = [windows, &[(first, last)]].concat();
            windows.sort_unstable();
            for slot in (first..=last)
                .filter(|&slot| (first..=last).all(|other| share(other) <= share(slot)))
            {
                let mut free = free.to_vec();
                free[slot as usize] = free[slot as usize].saturating_sub(1);
                play(game, &free, &windows);
            }
        }
    }
    let ends = (1..=capacities.len()).map(|slots| capacities[..slots].iter().sum()).collect();
    let mut game = Game {
        line: Line::Uneven { ends },
        capacities,
        seen: HashSet::new(),
        least: Fraction(1, 1),
    };
    play(&mut game, capacities, &[]);
    game.least
}
