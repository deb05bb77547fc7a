//! The rule `learn` as docs/formats.md words it, for a pool of one day and few requests.

use super::model::{Ask, Model, Place};

fn bits(number: usize) -> u32 {
    usize::BITS - number.leading_zeros()
}

impl Model {
    /// `visits` are all that could be given, by time and then seat.
    pub fn learnt(
        &self,
        ask: &Ask,
        mut visits: Vec<Vec<Place>>,
        free: &[Place],
    ) -> Option<Vec<Place>> {
        let mut times: Vec<_> = self.places.iter().map(|place| (place.start, place.end)).collect();
        times.sort_unstable();
        times.dedup();
        let slot = |place: &Place| times.iter().position(|time| time.0 == place.start).unwrap();
        let earliest_window = |ask: &Ask| {
            let slots = ask.windows.iter().filter_map(|&(from, to)| {
                let first = times.iter().position(|time| time.0 >= from)?;
                Some((
                    first,
                    times.iter().rposition(|time| time.1 <= to).filter(|&last| last >= first)?,
                ))
            });
            slots.min_by_key(|&(first, last)| (first, !last))
        };
        let first = earliest_window(ask)?.0;
        let seen: Vec<_> =
            self.requests.iter().map(|request| earliest_window(&request.ask).unwrap()).collect();
        let present =
            |count: usize| seen[..count].iter().map(|window| window.0).min().unwrap_or(first);
        let leads: Vec<_> =
            (0..seen.len()).map(|index| seen[index].0 - present(index + 1) + 1).collect();
        let present = present(seen.len()).min(first);
        let now =
            times.iter().filter(|time| time.0 <= self.cutoff(false)).count().clamp(present, first);
        let named =
            self.requests.iter().filter(|request| !request.ask.rooms.is_empty()).count() as u128;

        let all = visits.clone();
        visits.sort_by_key(|visit| {
            let lane = all.iter().position(|other| other[0].room == visit[0].room);
            (!free.iter().filter(|place| place.room == visit[0].room).count(), lane)
        });
        visits.dedup_by_key(|visit| (visit[0].room, visit[0].start));
        let follows = |index: usize| {
            let pair = index.checked_sub(1).and_then(|before| visits.get(before..=index));
            pair.is_some_and(|pair| {
                (pair[0][0].room, pair[0][0].end) == (pair[1][0].room, pair[1][0].start)
            })
        };
        let keeps_gaps = self
            .requests
            .iter()
            .map(|request| &request.ask)
            .chain([ask])
            .any(|ask| self.is_long(ask));
        let shortlist = (0..visits.len())
            .filter(|&index| !(keeps_gaps && follows(index) && follows(index + 1)));

        let price = |place: &Place| {
            let mut price = 0;
            for class in 0..8 {
                let members: Vec<_> =
                    seen.iter().filter(|window| bits(window.1 - window.0) == class).collect();
                let lengths: usize = members.iter().map(|window| window.1 - window.0 + 1).sum();
                let Some(length) = lengths.checked_div(members.len()) else { continue };
                let stride = ((1 << class) / 16).max(1);
                for begin in (0..=times.len() - length).step_by(stride) {
                    let window = begin.max(now)..begin + length;
                    let begun = members
                        .iter()
                        .filter(|member| (window.start..begin + stride).contains(&member.0))
                        .count();
                    if begun == 0 || !window.contains(&slot(place)) {
                        continue;
                    }
                    let lead = window.start - present + 1;
                    let least = 1 << lead.ilog2();
                    let count = |range: std::ops::Range<usize>| {
                        leads.iter().filter(|lead| range.contains(lead)).count()
                    };
                    let to_come = 256 * count(0..least)
                        + 256 * count(least..2 * least) * (lead + 1 - least) / least;
                    let [[places, own_places], [free, own_free]] =
                        [&self.places[..], free].map(|list| {
                            let inside =
                                || list.iter().filter(|other| window.contains(&slot(other)));
                            [
                                inside().count() as u128,
                                inside().filter(|other| other.room == place.room).count() as u128,
                            ]
                        });
                    let pressure = ((seen.len() as u128 - named) << 32) / free
                        + (named + 1) * ((own_places << 32) / places) / own_free;
                    price += (begun * to_come) as u128 * pressure;
                }
            }
            price
        };
        let splits = |visit: &[Place]| {
            let beside = || free.iter().filter(|place| place.room == visit[0].room);
            beside().any(|place| place.end == visit[0].start)
                && beside().any(|place| place.start == visit[visit.len() - 1].end)
        };
        shortlist
            .take(16)
            .map(|index| visits[index].clone())
            .min_by_key(|visit| (keeps_gaps && splits(visit), price(&visit[visit.len() / 2])))
    }
}
