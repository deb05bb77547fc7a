//! Schedules that could have been: another rule's, or one that hindsight finds.

use super::Snapshot;
use crate::matching::{Matching, PlaceSet, Rule, Run, Search, Seed};
use crate::pool::RequestState;
use crate::pool::choice::{Accepted, Chooser};
use crate::pool::room::Diary;

/// The visits that can take several slots, as they stand.
#[derive(Debug)]
pub struct LongVisits {
    pub live: u32,
    pub served: u32,
    /// The usable places that they leave to all others.
    pub leave: PlaceSet,
    /// How many places they accept in all. A rule may look at each.
    pub choices: u64,
}

/// What a rule makes of the live requests.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Served {
    pub requests: u32,
    pub moves: u64,
    /// How often the search for room reached its limit of work.
    pub searches_cut_short: u32,
    micros: i128,
    /// From the first slot of each one's windows to the start of its visit, added up.
    wait_micros: i128,
}

impl Served {
    pub const fn minutes(&self) -> u64 {
        super::minutes(self.micros)
    }

    pub fn mean_wait_minutes(&self) -> f64 {
        self.wait_micros as f64 / 60e6 / f64::from(self.requests.max(1))
    }
}

impl Snapshot {
    pub(super) fn requests(&self) -> impl Iterator<Item = (u32, &RequestState, Accepted<'_>)> {
        self.ledger
            .live(0)
            .map(|(seq, request)| (seq, request, Accepted::of(request, &self.definition.slots)))
    }

    pub(super) fn long_visits(&self) -> LongVisits {
        let slots = &self.definition.slots;
        let mut visits =
            LongVisits { live: 0, served: 0, leave: PlaceSet::clone(&self.usable), choices: 0 };
        let mut runs = Vec::new();
        let candidates = self.requests().take_while(|_| self.totals.has_minutes);
        for (_, request, accepted) in
            candidates.filter(|(.., accepted)| accepted.long_visit().is_some())
        {
            visits.live += 1;
            visits.served += u32::from(request.status.has_place());
            request.taken_places().for_each(|id| visits.leave.remove(slots.place_at(id)));
            accepted.runs(slots, &mut runs);
            visits.choices += runs
                .drain(..)
                .map(|(Run::InLine(run) | Run::InLane(run))| run.len() as u64)
                .sum::<u64>();
        }
        visits
    }

    /// The best schedule with the longer visits where they stand. Without any, it is the optimum.
    pub(super) fn best_around(&self, visits: &LongVisits, wishes: &[Wish]) -> u32 {
        let singles = wishes.iter().filter(|wish| !wish.is_long).map(|wish| (wish.seq, 1));
        visits.served + self.most_matched(visits.leave.clone(), singles, &mut { u64::MAX }) as u32
    }

    /// The better of two quick schedules: windows that end first go first, or short visits do.
    pub(super) fn best_greedy(&self, mut wishes: Vec<Wish>) -> u32 {
        let slots = &self.definition.slots;
        let serve = |wishes: &[Wish]| {
            let mut chooser = Chooser::plain(PlaceSet::clone(&self.usable));
            let requests = wishes.iter().filter_map(|wish| self.ledger.request(wish.seq));
            let served = requests.filter_map(|request| {
                let mut accepted = Accepted::of(request, slots);
                accepted.prefer = None;
                chooser.take(slots, &accepted)
            });
            served.count() as u32
        };
        let by_end = serve(&wishes);
        wishes.sort_by_key(|wish| wish.pieces);
        by_end.max(serve(&wishes))
    }

    /// The live requests in the order of Glover's greedy.
    pub(super) fn by_end(&self) -> Vec<Wish> {
        let longest = self.definition.slots.lengths().1;
        let wish = |(seq, request, accepted): (u32, &RequestState, Accepted<'_>)| {
            Some(Wish {
                last: accepted.hull()?.last,
                takes_anyone: !accepted.names_resources(),
                pieces: accepted.pieces(longest),
                seq,
                is_long: accepted.long_visit().is_some(),
                is_served: request.status.has_place(),
            })
        };
        let mut wishes: Vec<_> = self.requests().filter_map(wish).collect();
        wishes.sort_unstable();
        wishes
    }

    /// The most of `places` that can be given if each request takes up to so many of those that it
    /// accepts, in a row or not. The greedy comes close, and augmenting paths do the rest. Once
    /// `work` is used up, whatever is undecided counts as given.
    pub(super) fn most_matched(
        &self,
        places: PlaceSet,
        wanted: impl Iterator<Item = (u32, u32)>,
        work: &mut u64,
    ) -> u64 {
        let slots = &self.definition.slots;
        let mut matching = Matching::new(slots.lanes(), places, |seq, runs: &mut Vec<Run>| {
            if let Some(request) = self.ledger.request(seq) {
                Accepted::of(request, slots).runs(slots, runs);
            }
        });
        let mut matched = 0;
        let mut lacking = Vec::new();
        for (seq, count) in wanted {
            matched += u64::from(count);
            lacking.extend(Some((seq, matching.fill(seq, count))).filter(|&(_, count)| count > 0));
        }
        for (seq, mut count) in lacking {
            while count > 0 && matching.work < *work {
                match matching.shortest_chain(seq, u32::MAX, *work) {
                    Search::Found(chain) => matching.shift(seq, &chain),
                    Search::GaveUp => break,
                    Search::None => {
                        matched -= u64::from(count);
                        break;
                    }
                }
                count -= 1;
            }
        }
        *work = work.saturating_sub(matching.work);
        matched
    }

    /// Serves the requests in their order by `rule`. For one that finds nothing it makes room with
    /// up to `most_moves`, as if everyone agreed. `first_open` is the first slot that had not begun
    /// when the request with that `seq` was made.
    pub fn serve(
        &self,
        rule: Rule,
        seed: Seed,
        most_moves: u32,
        first_open: impl Fn(u32) -> u32,
    ) -> Served {
        let slots = &self.definition.slots;
        let usable = || PlaceSet::clone(&self.usable);
        let mut chooser = Chooser::new(rule, seed, &self.definition, usable());
        let mut diary = (most_moves > 0)
            .then(|| Diary::new(slots, &self.ledger, usable(), self.totals.has_minutes));
        let period = |place| slots.period(slots.line.locate(place).0);
        let start = |places: &[u32]| {
            period(places[0]).map_or(0, |period| i128::from(period.start.micros()))
        };
        let mut served = Served::default();
        for (seq, _, accepted) in self.requests() {
            if let Some(learner) = &mut chooser.learner {
                learner.advance(slots, &self.ledger, seq - 1, first_open(seq));
            }
            let mut way =
                chooser.pick(slots, &accepted).map(|to| crate::pool::Way { to, moves: Vec::new() });
            if let Some(diary) = &mut diary {
                if way.is_none() {
                    let ways = diary.ways(seq, first_open(seq), most_moves, 1);
                    served.searches_cut_short +=
                        u32::from(!ways.as_ref().is_some_and(|ways| ways.is_exhaustive));
                    way = ways.and_then(|mut ways| ways.items.pop());
                }
                if let Some(way) = &way {
                    diary.apply(seq, way);
                }
            }
            let Some(way) = way else { continue };
            let left = way.moves.iter().map(|step| (&step.from, true));
            let taken = way
                .moves
                .iter()
                .map(|step| &step.to)
                .chain([&way.to])
                .map(|places| (places, false));
            for (places, is_left) in left.chain(taken) {
                let sign = if is_left { -1 } else { 1 };
                served.wait_micros += sign * start(places);
                for &place in places {
                    chooser.set_free(slots, place, is_left);
                    served.micros +=
                        sign * period(place).map_or(0, |period| i128::from(period.micros()));
                }
            }
            let opens = accepted.hull().and_then(|hull| slots.period(hull.first));
            served.wait_micros -= opens.map_or(0, |period| i128::from(period.start.micros()));
            served.requests += 1;
            served.moves += way.moves.len() as u64;
        }
        served
    }
}

/// A request as hindsight sorts it. Of those that end alike, the ones that name resources have
/// fewer places to go to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wish {
    last: u32,
    takes_anyone: bool,
    /// The fewest slots that it can take.
    pub pieces: u32,
    pub seq: u32,
    is_long: bool,
    pub is_served: bool,
}
