//! What a change of hours comes to, and whom it concerns.

use crate::pool::{Addition, Moment, Notice, Period, Pool, Reason, Refusal, WantedSlots};

impl Pool {
    /// The notice is for patients: a locum can still be added for this afternoon.
    fn started(&self, clock: Moment) -> Option<Moment> {
        self.definition.cutoff(self.time_at(clock), Notice::Overridden)
    }

    pub fn addition_for(
        &self,
        wanted: &WantedSlots,
        now: Moment,
    ) -> Result<Option<Addition>, Refusal> {
        let pool = &self.definition;
        pool.slots.addition_for(wanted, self.started(now), &pool.profile.time_zone, |place| {
            self.places.is_taken(place)
        })
    }

    /// The `seq`s of the bookings that stand on withdrawn places which `wanted` speaks for.
    pub fn stranded(&self, wanted: &WantedSlots, now: Moment) -> Vec<u32> {
        let slots = &self.definition.slots;
        let Some(dates) = wanted.dates.as_ref().filter(|_| self.definition.profile.withdrawn > 0)
        else {
            return Vec::new();
        };
        let concerned = dates.slots(slots, self.started(now));
        self.standing_on(|place| {
            slots.is_withdrawn(place)
                && concerned.contains(&slots.line.locate(place).0)
                && dates.concern(slots, place)
        })
    }

    /// The `seq`s of the bookings on withdrawn places that clash with the places that `addition` brings.
    pub fn in_the_way_of(&self, addition: &Addition) -> Vec<u32> {
        let (slots, added) = (&self.definition.slots, &addition.slots);
        let restored = addition.restored.iter().map(|&id| (slots, slots.place_at(id)));
        let new = (0..added.line.places()).map(|place| (added, place)).chain(restored);
        let mut new: Vec<_> = new
            .filter_map(|(slots, place)| {
                Some((slots.period(slots.line.locate(place).0)?, slots.resource(place)))
            })
            .collect();
        new.sort_unstable();
        new.dedup();
        let holds =
            |outer: Period, inner: Period| outer.start <= inner.start && inner.end <= outer.end;
        let clashes = |place| {
            let Some(old) = slots.period(slots.line.locate(place).0) else { return false };
            let later = &new[new.partition_point(|(period, _)| period.end <= old.start)..];
            let mut overlapping = later
                .iter()
                .take_while(|(period, _)| period.start < old.end)
                .filter(|(period, _)| *period != old);
            overlapping.any(|&(period, resource)| {
                holds(old, period)
                    || holds(period, old)
                    || resource.is_some() && resource == slots.resource(place)
            })
        };
        self.standing_on(|place| addition.leaves_withdrawn(slots, place) && clashes(place))
    }

    /// Tells a clash that bookings cause from one that is in the hours themselves.
    pub(super) fn explain(&self, refusal: Refusal, addition: &Addition) -> Refusal {
        let slots = &self.definition.slots;
        let in_the_way = if refusal.reason == Reason::SlotsClash {
            self.in_the_way_of(addition)
        } else {
            Vec::new()
        };
        let firsts = in_the_way.iter().filter_map(|&seq| self.ledger.request(seq)?.first_place());
        let Some((start, _)) =
            firsts.map(|id| slots.slot_of(id)).min().and_then(|slot| self.definition.times(slot))
        else {
            return refusal;
        };
        Reason::PlacesInUse.because(format!("new slots clash with old ones that are still booked, first at {start}; move or cancel those bookings"))
    }

    fn standing_on(&self, concerns: impl Fn(u32) -> bool) -> Vec<u32> {
        let standing = self.ledger.live(0).filter(|(_, request)| {
            request.taken_places().any(|id| concerns(self.definition.slots.place_at(id)))
        });
        standing.map(|(seq, _)| seq).collect()
    }
}
