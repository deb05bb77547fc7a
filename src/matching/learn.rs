//! The rule that gives the place which the requests still to come will miss least.
//!
//! It expects them to be like the latest ones: in how long their windows are, when in the day those
//! begin, how far ahead they lie, and how often they name a lane. A place's **price** adds up, over
//! the windows that hold it, the requests still expected there for each of its free places.
//!
//! ```text
//! slot                 0  1  2  3  4  5     expected / free
//! mornings            [.  #  .]                3 / 2
//! whole days          [.  #  .  .  .  .]       5 / 5
//! price              2.5   2.5  1  1  1     so a request for any time gets slot 3
//! ```
//!
//! Journals are verified by this rule, so it must not change. `docs/formats.md` states it exactly.

use std::collections::VecDeque;

use super::{Lanes, Line, Vacancies, Window};

/// How many requests it remembers. Older ones are forgotten, so it follows demand that drifts.
const REMEMBERED: usize = 4096;
/// The earliest window among this many requests stands for the present.
const RECENT: usize = 128;
/// It looks at the rest of a day, but at no fewer slots than the first and no more than the second.
const REACH: (u32, u32) = (8, 1440);
/// Of the windows of one class that hold a slot, it prices at most this many, evenly spaced.
const SAMPLES: u32 = 16;

/// What is learnt from one request.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Lesson {
    pub window: Window,
    pub names_lanes: bool,
    pub is_long: bool,
}

/// A visit that could be given: its lane, and the slot in its middle.
#[derive(Debug, Clone, Copy)]
pub struct Candidate {
    pub lane: u32,
    pub slot: u32,
}

/// The free places, in both orders.
#[derive(Clone, Copy)]
pub struct Supply<'a> {
    pub line: &'a Line,
    pub lanes: &'a Lanes,
    pub in_line: &'a Vacancies,
    pub in_lane: &'a Vacancies,
}

/// The remembered windows whose lengths round up to one power of two.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
struct Class {
    count: u32,
    lengths: u64,
    /// Entry `i` counts those that begin in the first `i + 1` slots of their day.
    begun: Vec<u32>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Demand {
    /// Its slots are the days, and its places the pool's slots.
    days: Line,
    /// Oldest first, each with its lead: how many slots after the present its window began, plus 1.
    lessons: VecDeque<(Lesson, u32)>,
    /// By the number of bits in a window's length less 1.
    classes: [Class; 32],
    /// How many leads have each number of bits.
    leads: [u32; 32],
    named: u32,
    long: u32,
}

impl Demand {
    /// No earlier request than the latest this many has any effect.
    pub const HORIZON: usize = REMEMBERED + RECENT;
    /// How many candidates are worth pricing.
    pub const SHORTLIST: usize = 16;
    pub const BYTES_PER_LESSON: usize = 2 * size_of::<(Lesson, u32)>();

    pub fn new(days: Line) -> Self {
        let (lessons, classes, leads) = Default::default();
        Self { days, lessons, classes, leads, named: 0, long: 0 }
    }

    pub fn forget(&mut self) {
        *self = Self::new(std::mem::replace(&mut self.days, Line::one_place_each(0)));
    }

    pub fn note(&mut self, lesson: Lesson) {
        let lead = lesson.window.first - self.present(lesson.window.first) + 1;
        if self.lessons.len() == REMEMBERED
            && let Some((oldest, lead)) = self.lessons.pop_front()
        {
            self.count(oldest, lead, -1);
        }
        self.lessons.push_back((lesson, lead));
        self.count(lesson, lead, 1);
    }

    pub const fn expects_long_visits(&self) -> bool {
        self.long > 0
    }

    /// The slots of the day that has `slot`.
    pub fn day(&self, slot: u32) -> Window {
        let slots = self.days.places_of(self.days.locate(slot).0);
        Window::new(slots.start, slots.end - 1)
    }

    /// The starts to choose among. Nobody waits much longer than under `up`, which gives `earliest`.
    pub fn near(&self, earliest: u32) -> Window {
        Window::of_length(
            earliest,
            (self.day(earliest).last + 1 - earliest).clamp(REACH.0, REACH.1),
        )
    }

    /// The price of each of `candidates`, which come lane by lane. They are for a request whose
    /// windows begin at `first`, while slots before `first_open` are closed to others.
    pub fn prices(
        &self,
        supply: Supply<'_>,
        candidates: &[Candidate],
        first: u32,
        first_open: u32,
    ) -> [u128; Self::SHORTLIST] {
        let mut prices = [0; Self::SHORTLIST];
        let hull = candidates.iter().map(|it| Window::of_length(it.slot, 1)).reduce(Window::hull);
        let Some(hull) = hull else { return prices };
        let present = self.present(first);
        let now = present.max(first_open).min(first);
        let unnamed = self.lessons.len() as u64 - u64::from(self.named);
        for (window, expected) in self.expected(hull, present, now) {
            let places = supply.line.places_in(window);
            let anyones =
                (unnamed << 32) / u64::from(supply.in_line.count_in(places.clone()).max(1));
            let mut lane_price = None;
            for (candidate, price) in candidates.iter().zip(&mut prices) {
                if !(window.first..=window.last).contains(&candidate.slot) {
                    continue;
                }
                lane_price.take_if(|(lane, _)| *lane != candidate.lane);
                // A lane is asked for by name in proportion to its places.
                let (_, own) = *lane_price.get_or_insert_with(|| {
                    let offsets = supply.lanes.offsets_in(candidate.lane, window);
                    let share = ((offsets.len() as u64) << 32) / places.len() as u64;
                    (
                        candidate.lane,
                        u64::from(self.named + 1) * share
                            / u64::from(supply.in_lane.count_in(offsets).max(1)),
                    )
                });
                *price += u128::from(expected) * u128::from(anyones + own);
            }
        }
        prices
    }

    /// The sampled windows that overlap `slots`, cut at `now`, each with the demand still expected in it.
    fn expected(
        &self,
        slots: Window,
        present: u32,
        now: u32,
    ) -> impl Iterator<Item = (Window, u64)> {
        let classes = (0..).zip(&self.classes).filter(|(_, class)| class.count > 0);
        classes.flat_map(move |(bits, class): (u32, _)| {
            let length = (class.lengths / u64::from(class.count)) as u32;
            let stride = ((1 << bits) / SAMPLES).max(1);
            let earliest = (slots.first + 1)
                .saturating_sub(length)
                .next_multiple_of(stride)
                .max(now / stride * stride);
            let latest = slots.last.min(self.days.places() - length);
            (earliest..=latest).step_by(stride as usize).filter_map(move |first| {
                let window = Window::new(first.max(now), first + length - 1);
                let begun = self.begun(class, Window::new(window.first, first + stride - 1));
                (begun > 0).then(|| (window, begun * self.leads_up_to(window.first - present + 1)))
            })
        })
    }

    /// How many of `class` would begin in `slots`, if every day had all of them.
    fn begun(&self, class: &Class, slots: Window) -> u64 {
        let [(first_day, first), (last_day, last)] =
            [slots.first, slots.last].map(|slot| self.days.locate(slot));
        let through =
            |position: u32| class.begun.get(position as usize).map_or(class.count, |&count| count);
        u64::from(last_day - first_day) * u64::from(class.count) + u64::from(through(last))
            - u64::from(first.checked_sub(1).map_or(0, through))
    }

    /// In 256ths, how many requests came with at most this lead. For a window that is so far off,
    /// those are still to come.
    fn leads_up_to(&self, lead: u32) -> u64 {
        let bits = bits(lead);
        let least = 1 << (bits - 1);
        let shorter: u32 = self.leads[..bits].iter().sum();
        256 * u64::from(shorter)
            + 256 * u64::from(self.leads[bits]) * u64::from(lead + 1 - least) / u64::from(least)
    }

    /// Requests do not say when they were made, and in an untimed pool there is no clock at all.
    fn present(&self, first: u32) -> u32 {
        self.lessons
            .iter()
            .rev()
            .take(RECENT - 1)
            .map(|(lesson, _)| lesson.window.first)
            .fold(first, u32::min)
    }

    fn count(&mut self, Lesson { window, names_lanes, is_long }: Lesson, lead: u32, sign: i32) {
        let add = |count: &mut u32| *count = count.wrapping_add_signed(sign);
        let position = self.days.locate(window.first).1.min(REACH.1) as usize;
        let class = &mut self.classes[bits(window.length() - 1)];
        class.begun.resize(class.begun.len().max(position), class.count);
        class.begun[position..].iter_mut().for_each(add);
        add(&mut class.count);
        add(&mut self.leads[bits(lead)]);
        class.lengths =
            class.lengths.wrapping_add_signed(i64::from(sign) * i64::from(window.length()));
        if names_lanes {
            add(&mut self.named);
        }
        if is_long {
            add(&mut self.long);
        }
    }
}

const fn bits(number: u32) -> usize {
    (u32::BITS - number.leading_zeros()) as usize
}
