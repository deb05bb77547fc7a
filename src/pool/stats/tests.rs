//! The bounds and the search for room, against trying everything on small random diaries.

use serde_json::json;

use super::{Analysis, Snapshot};
use crate::matching::{Rule, Window};
use crate::pool::{
    Call, Command, Criteria, Id, Moment, Pool, RoomSearch, Seat, Status, Update, WantedRequest,
    WantedWindow,
};
use crate::testing::{at, define};

/// A request, and every list of places that would do for it.
struct Asked {
    id: Id,
    visits: Vec<Vec<u32>>,
}

/// Nine slots with two rooms and up to two unnamed places, a block, and eight requests.
fn diary(seed: u64) -> (Pool, Vec<Asked>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let time = |minutes: i64| at("2036-06-02T09:00Z").plus_minutes(minutes).timestamp().to_string();
    let (mut slots, mut times, mut lanes) = (Vec::new(), Vec::new(), Vec::new());
    let mut start = 0;
    for slot in 0..9 {
        let end = start + if seed.is_multiple_of(2) { 10 } else { 10 * random.i64(1..3) };
        let rooms: Vec<_> = ["A", "B"]
            .into_iter()
            .filter(|&room| {
                !seed.is_multiple_of(3) && (slot == 0 || room == "A" || random.u8(..4) > 0)
            })
            .collect();
        let unnamed =
            if seed % 3 == 1 { 0 } else { random.usize(usize::from(rooms.is_empty())..3) };
        slots.extend(
            rooms
                .iter()
                .map(|room| json!({"start": time(start), "end": time(end), "resources": [room]})),
        );
        slots.push(json!({"start": time(start), "end": time(end), "capacity": unnamed}));
        lanes.extend(rooms.into_iter().chain(vec![""; unnamed]).map(|room| (slot, room)));
        times.push((start, end));
        start = end + if random.u8(..8) == 0 { 5 } else { 0 };
    }
    let policy = ["up", "down", "ranking", "balance"][random.usize(..4)];
    let mut pool = Pool::new(define(json!({"slots": slots, "policy": policy})).unwrap().into());
    let mut asked = Vec::new();
    for round in 0..9 {
        let mut run = |command| {
            pool.execute(&command, Call::default(), Moment::MIN).unwrap().events()[0].clone()
        };
        let first = random.u32(..7);
        if round == seed % 14 {
            run(Command::Block { wanted: Window::new(first, first).into(), resource: None });
            continue;
        }
        let last = random.u32(first + 1..9);
        let minutes = random.u32(1..5) * 10;
        let room = ["A", "B"].get(random.usize(..6)).filter(|_| !seed.is_multiple_of(3));
        let criteria = Criteria {
            resources: Update::Set(room.map(|&room| vec![room.into()])),
            minutes: Update::Set(Some(minutes)),
            prefer: Update::Keep,
        };
        let hold_seconds = (random.u8(..8) == 0).then_some(60);
        let event = run(Command::Book(WantedRequest {
            criteria,
            hold_seconds,
            ..WantedWindow::from(Window::new(first, last)).into()
        }));

        let places = || {
            (0..).zip(&lanes).filter(|(_, (slot, name))| {
                (first..=last).contains(slot) && room.is_none_or(|room| room == name)
            })
        };
        let (mut open, mut visits): (Vec<Vec<u32>>, _) =
            (places().map(|(place, _)| vec![place]).collect(), Vec::new());
        while let Some(visit) = open.pop() {
            let [(from, name), (to, _)] =
                [visit[0], visit[visit.len() - 1]].map(|place| lanes[place as usize]);
            if times[to as usize].1 - times[from as usize].0 >= minutes.into() {
                visits.push(visit);
                continue;
            }
            let next = places().filter(|(_, (slot, other))| {
                times[*slot as usize].0 == times[to as usize].1 && *other == name
            });
            open.extend(next.map(|(place, _)| [&visit[..], &[place]].concat()));
        }
        asked.push(Asked { id: event.request().unwrap().id, visits });
    }
    pool.keep();
    (pool, asked)
}

/// The most `worth` of any schedule on `free` that serves all who `must` be.
fn best(
    asked: &[&Asked],
    free: u64,
    must: &dyn Fn(&Asked) -> bool,
    worth: &dyn Fn(&[u32]) -> u64,
) -> Option<u64> {
    let mut reached = std::collections::HashMap::from([(free, 0)]);
    for request in asked {
        let mut next =
            if must(request) { std::collections::HashMap::new() } else { reached.clone() };
        for (&free, &value) in &reached {
            for visit in request.visits.iter().filter(|visit| mask(visit) & !free == 0) {
                next.insert(
                    free & !mask(visit),
                    (value + worth(visit))
                        .max(next.get(&(free & !mask(visit))).copied().unwrap_or(0)),
                );
            }
        }
        reached = next;
    }
    reached.into_values().max()
}

fn mask(places: &[u32]) -> u64 {
    places.iter().map(|place| 1 << place).sum()
}

fn places(pool: &Pool, contains: impl Fn(u32) -> bool) -> u64 {
    mask(&(0..pool.definition.profile.places).filter(|&place| contains(place)).collect::<Vec<_>>())
}

#[test]
fn no_bound_is_too_low_and_no_known_schedule_too_good() {
    let mut tight = 0;
    for seed in 0..90 {
        let (pool, asked) = diary(seed);
        let asked: Vec<_> = asked.iter().collect();
        let slots = &pool.definition.slots;
        let usable = places(&pool, |place| pool.places.usable().contains(place));
        let is_served =
            |request: &Asked| pool.ledger.request(request.id.seq()).unwrap().status.has_place();
        let length = |&place: &u32| {
            slots.period(slots.line.locate(place).0).unwrap().micros().unsigned_abs() / 60_000_000
        };
        let optimum = best(&asked, usable, &|_| false, &|_| 1).unwrap() as u32;
        let keeping = best(&asked, usable, &is_served, &|_| 1).unwrap() as u32;
        let minutes = best(&asked, usable, &|_| false, &|visit| visit.iter().map(length).sum());
        for most_choices in [0, u64::MAX] {
            let mut snapshot = Snapshot::of(&pool, Moment::MIN);
            snapshot.most_choices = most_choices;
            let with_room = snapshot.serve(Rule::Down, 1.into(), 3, |_| 0);
            let figures = Analysis::new(snapshot).figures;
            assert!(
                (figures.optimum.max(with_room.requests)..=figures.optimum_at_most)
                    .contains(&optimum),
                "{seed}: {figures:?}"
            );
            assert!(
                figures.assigned <= figures.optimum
                    && keeping <= figures.assigned + figures.more_at_most,
                "{seed}"
            );
            assert!(
                Some(with_room.minutes()) <= minutes && minutes <= figures.minutes_at_most,
                "{seed}"
            );
            assert_eq!(figures.policies_are_exact, most_choices > 0, "{seed}");
            tight += u32::from(figures.optimum_at_most == optimum);
        }
    }
    assert!(tight > 40, "only {tight} of 180 bounds were met");
}

#[test]
fn the_first_way_has_the_fewest_moves_and_every_way_can_be_applied() {
    let mut by_moves = [0; 5];
    for seed in 0..900 {
        let (pool, asked) = diary(seed);
        let state = |request: &Asked| pool.ledger.request(request.id.seq()).unwrap();
        for request in asked.iter().filter(|request| pool.needs_room(request.id).is_ok()) {
            let others: Vec<_> = asked
                .iter()
                .filter(|other| other.id != request.id && state(other).status == Status::Assigned)
                .collect();
            let works = |set: &u32| {
                let lifted: Vec<_> = (0..)
                    .zip(&others)
                    .filter(|(bit, _)| set >> bit & 1 == 1)
                    .map(|(_, other)| *other)
                    .chain([request])
                    .collect();
                let is_left =
                    |place| lifted.iter().any(|r| state(r).taken_places().any(|id| id.0 == place));
                let free = places(&pool, |place| {
                    pool.places.free().contains(place)
                        || is_left(place) && !pool.places.is_out_of_use(place)
                });
                best(&lifted, free, &|_| true, &|_| 1).is_some()
            };
            let fewest = (0..=3).find(|&moves| {
                (0..1_u32 << others.len())
                    .filter(|set| set.count_ones() == moves)
                    .any(|set| works(&set))
            });
            let ways =
                RoomSearch::new(&pool, request.id, Moment::MIN).unwrap().ways(3, 3, &[]).unwrap();
            assert_eq!(
                (ways.items.first().map(|way| way.moves.len() as u32), ways.is_exhaustive),
                (fewest, true),
                "{seed}"
            );
            assert!(ways.items.is_sorted_by_key(|way| way.moves.len()));
            by_moves[fewest.unwrap_or(4) as usize] += 1;
            for way in &ways.items {
                let id = |&seq: &u32| asked.iter().map(|other| other.id).find(|id| id.seq() == seq);
                let way = way.renamed(id, |at| Seat::of(at.first, &pool.definition.slots)).unwrap();
                let mut pool = pool.clone();
                pool.execute(&Command::MakeRoom(request.id, way), Call::default(), Moment::MIN)
                    .unwrap();
                pool.keep();
                assert!(pool.needs_room(request.id).is_err());
            }
        }
    }
    assert!(by_moves.iter().all(|&count| count > 2), "{by_moves:?}");
}
