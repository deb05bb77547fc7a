//! Checks the paper's claims on every small case.

use super::bounds::{self, Fraction};
use super::{Hindsight, Line, PlaceSet, Vacancies, Window};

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
        let (hindsight, places) = (Hindsight::of(windows), PlaceSet::full(line.places()));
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
    fn fewest(vacancies: &mut Vacancies, line: &Line, waiting: &mut [Window]) -> u32 {
        let count = waiting.len();
        let arrive_next = |index| {
            waiting.swap(0, index);
            let place = vacancies.take(line.places_in(waiting[0]));
            let served = u32::from(place.is_some()) + fewest(vacancies, line, &mut waiting[1..]);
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
        let [up, down] = [Vacancies::up, Vacancies::down]
            .map(|rule| fewest(&mut rule(places.clone()), line, &mut windows.to_vec()));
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
