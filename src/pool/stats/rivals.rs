//! What the live requests would have come to in other hands: hindsight's, or another rule's.

use super::Snapshot;
use crate::matching::{Matching, PlaceSet, Rule, Run, Search, Seed};
use crate::pool::choice::{Accepted, Chooser};

/// The visits that can take several slots. Placing those best is NP-hard, so they are counted
/// where they stand.
#[derive(Debug)]
pub struct LongVisits {
    pub live: u32,
    pub served: u32,
    /// The usable places that they leave to all others.
    pub leave: PlaceSet,
}

/// What a rule serves if room is made for each request that finds nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct WithRoom {
    pub served: u32,
    pub moves: u64,
}

impl Snapshot {
    pub(super) fn long_visits(&self) -> LongVisits {
        let slots = &self.definition.slots;
        let mut visits = LongVisits { live: 0, served: 0, leave: PlaceSet::clone(&self.usable) };
        for (_, request) in self.ledger.live(0) {
            let has_minutes = request.terms().is_some_and(|terms| terms.minutes.is_some());
            if has_minutes && Accepted::of(request, slots).long_visit().is_some() {
                visits.live += 1;
                visits.served += u32::from(request.status.has_place());
                request.taken_places().for_each(|id| visits.leave.remove(slots.place_at(id)));
            }
        }
        visits
    }

    /// The size of a maximum matching, whatever the requests accept. Glover's greedy comes close,
    /// and augmenting paths do the rest.
    pub(super) fn optimum(&self, visits: &LongVisits) -> u32 {
        // Of requests that end alike, those that name resources have fewer places to go to.
        let order = |(seq, accepted): (u32, Accepted<'_>)| {
            Some((accepted.hull()?.last, !accepted.names_resources(), seq))
        };
        let mut requests: Vec<_> = self.single_requests().filter_map(order).collect();
        requests.sort_unstable();
        let mut matching = self.matching(visits);
        let mut served = visits.served + requests.len() as u32;
        requests.retain(|&(.., seq)| matching.fill(seq, 1) > 0);
        for (.., seq) in requests {
            match matching.shortest_chain(seq, u32::MAX, u64::MAX) {
                Search::Found(chain) => matching.shift(seq, &chain),
                Search::None | Search::GaveUp => served -= 1,
            }
        }
        served
    }

    /// Serves the requests in their order by `rule`, with a chain of up to `most_moves` for each
    /// that finds nothing, as if everyone agreed to move.
    pub fn serve(&self, rule: Rule, seed: Seed, most_moves: u32) -> WithRoom {
        let visits = self.long_visits();
        let slots = &self.definition.slots;
        let mut matching = (most_moves > 0).then(|| self.matching(&visits));
        let mut result = WithRoom { served: visits.served, moves: 0 };
        let mut chooser = Chooser::new(rule, seed, &self.definition, visits.leave);
        for (seq, accepted) in self.single_requests() {
            if let Some(picked) = chooser.take(slots, &accepted) {
                result.served += 1;
                if let Some(matching) = &mut matching {
                    matching.shift(seq, &picked);
                }
            } else if let Some(matching) = &mut matching
                && let Search::Found(chain) = matching.shortest_chain(seq, most_moves, u64::MAX)
            {
                matching.shift(seq, &chain);
                chooser.set_free(slots, chain[chain.len() - 1], false);
                result = WithRoom {
                    served: result.served + 1,
                    moves: result.moves + chain.len() as u64 - 1,
                };
            }
        }
        result
    }

    fn single_requests(&self) -> impl Iterator<Item = (u32, Accepted<'_>)> {
        let all = self
            .ledger
            .live(0)
            .map(|(seq, request)| (seq, Accepted::of(request, &self.definition.slots)));
        all.filter(|(_, accepted)| accepted.long_visit().is_none())
    }

    fn matching(&self, visits: &LongVisits) -> Matching<'_, impl Fn(u32, &mut Vec<Run>) + use<'_>> {
        let slots = &self.definition.slots;
        Matching::new(slots.lanes(), visits.leave.clone(), |seq, runs: &mut Vec<Run>| {
            if let Some(request) = self.ledger.request(seq) {
                Accepted::of(request, slots).runs(slots, runs);
            }
        })
    }
}
