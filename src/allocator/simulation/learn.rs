//! The rule `learn` as docs/formats.md words it, for a pool of one day and few requests.

use super::model::{Ask, Model, Place};

fn bits(number: usize) -> u32 {
    usize::BITS - number.leading_zeros()
}

impl Model {
    /// `visits` are all that could be given, by time and then seat.
    pub fn learnt(&self, ask: &Ask, visits: Vec<Vec<Place>>, free: &[Place]) -> Option<Vec<Place>> {
        let mut times: Vec<_> = self.places.iter().map(|place| (place.start, place.end)).collect();
        times.sort_unstable();
        times.dedup();
        let slot = |place: &Place| times.iter().position(|&time| time == place.times()).unwrap();
        let earliest_window = |ask: &Ask| {
            let slots = ask.windows.iter().filter_map(|&(from, to)| {
                let first =
                    times.iter().position(|time| time.0 >= from && !self.retired.contains(time))?;
                Some((
                    first,
                    times
                        .iter()
                        .rposition(|time| time.1 <= to && !self.retired.contains(time))
                        .filter(|&last| last >= first)?,
                ))
            });
            slots.min_by_key(|&(first, last)| (first, !last))
        };
        let first = earliest_window(ask)?.0;
        let seen: Vec<_> =
            self.requests.iter().filter_map(|request| earliest_window(&request.ask)).collect();
        let present =
            |count: usize| seen[..count].iter().map(|window| window.0).min().unwrap_or(first);
        let leads: Vec<_> =
            (0..seen.len()).map(|index| seen[index].0 - present(index + 1) + 1).collect();
        let present = present(seen.len()).min(first);
        let now = times
            .iter()
            .take_while(|time| time.0 <= self.cutoff(false) || self.retired.contains(time))
            .count()
            .clamp(present, first);
        let named = self
            .requests
            .iter()
            .filter(|request| {
                !request.ask.rooms.is_empty() && earliest_window(&request.ask).is_some()
            })
            .count() as u128;

        let keeps_gaps = self
            .requests
            .iter()
            .map(|request| &request.ask)
            .chain([ask])
            .any(|ask| self.is_long(ask));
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
        shortlist(visits, free, keeps_gaps)
            .into_iter()
            .min_by_key(|visit| (keeps_gaps && splits(visit), price(&visit[visit.len() / 2])))
    }
}

fn shortlist(mut visits: Vec<Vec<Place>>, free: &[Place], keeps_gaps: bool) -> Vec<Vec<Place>> {
    let all = visits.clone();
    visits.sort_by_key(|visit| {
        let lane = all.iter().position(|other| other[0].room == visit[0].room);
        (!free.iter().filter(|place| place.room == visit[0].room).count(), lane)
    });
    visits.dedup_by_key(|visit| (visit[0].room, visit[0].times()));
    let follows = |index: usize| {
        let pair = index.checked_sub(1).and_then(|before| visits.get(before..=index));
        pair.is_some_and(|pair| {
            (pair[0][0].room, pair[0][0].end) == (pair[1][0].room, pair[1][0].start)
        })
    };
    let kept =
        (0..visits.len()).filter(|&index| !(keeps_gaps && follows(index) && follows(index + 1)));
    kept.take(16).map(|index| visits[index].clone()).collect()
}
