use std::sync::Arc;

use proptest::prelude::*;
use serde_json::{Value, json};

use super::{Snapshot, *};
use crate::matching::Window;
use crate::testing::{at, balanced_slot, define, seeded, wanted};

const EARLY: &str = "2036-06-01T00:00Z";

/// Slots 0 to 5 on Monday and 6 to 11 on Wednesday, from 09:00 UTC, of 30 minutes each.
fn clinic(policy: &str, window_length: Option<u32>) -> Pool {
    let hours = [json!({"days": ["mon", "wed"], "open": "09:00", "close": "12:00"})];
    let schedule =
        json!({"from": "2036-06-02", "to": "2036-06-04", "slot_minutes": 30, "hours": hours});
    let body = json!({"schedule": schedule, "policy": policy, "window_length": window_length});
    Pool::new(Arc::new(define(body).unwrap()))
}

fn book(window: Value) -> Command {
    Command::Book(wanted(window).into())
}

fn decide(pool: &mut Pool, window: Value, now: &str) -> Result<(Window, Option<u32>), Reason> {
    let outcome =
        pool.execute(&book(window), Call::default(), at(now)).map_err(|refusal| refusal.reason)?;
    let request = outcome.events()[0].request().unwrap();
    Ok((request.span.indexes, request.placement.as_ref().map(|placement| placement.first.0)))
}

fn monday(from: &str, to: &str) -> Value {
    json!({"from": format!("2036-06-02 {from}"), "to": format!("2036-06-02 {to}")})
}

#[test]
fn a_window_holds_only_the_slots_wholly_inside() {
    for policy in ["up", "down"] {
        let pool = &mut clinic(policy, None);
        assert_eq!(decide(pool, monday("09:10", "10:00"), EARLY), Ok((Window::new(1, 1), Some(1))));
        assert_eq!(decide(pool, monday("09:10", "09:50"), EARLY), Err(Reason::EmptyWindow));
    }
}

#[test]
fn a_slot_that_has_started_is_never_given() {
    let window = || monday("09:00", "11:00");
    for now in ["2036-06-02T10:05Z", "2036-06-02T10:00Z"] {
        // The length is checked before the cut, and the cut window is recorded.
        assert_eq!(
            decide(&mut clinic("up", Some(4)), window(), now),
            Ok((Window::new(3, 3), Some(3)))
        );
    }
    assert_eq!(
        decide(&mut clinic("up", None), window(), "2036-06-02T10:30Z"),
        Err(Reason::WindowInPast)
    );
}

#[test]
fn around_slides_to_stay_inside_the_pool_and_clear_of_the_past() {
    let around = |centre: Value, now| {
        decide(&mut clinic("up", Some(4)), json!({"around": centre}), now)
            .map(|(w, _)| (w.first, w.last))
    };
    assert_eq!(around(json!(2), EARLY), Ok((1, 4)));
    assert_eq!(around(json!(5), EARLY), Ok((2, 5)), "Wednesday is further than Monday morning");
    assert_eq!(around(json!(6), EARLY), Ok((6, 9)));
    assert_eq!(around(json!(0), EARLY), Ok((0, 3)));
    assert_eq!(around(json!(11), EARLY), Ok((8, 11)));
    assert_eq!(around(json!(12), EARLY), Err(Reason::InvalidWindow));

    assert_eq!(around(json!("2036-06-02T10:15"), EARLY), Ok((1, 4)), "the earlier on a tie");
    assert_eq!(around(json!("2036-06-02T10:16"), EARLY), Ok((2, 5)));
    assert_eq!(around(json!("2036-06-03T10:00"), EARLY), Err(Reason::EmptyWindow));
    assert_eq!(around(json!("2036-06-02"), EARLY), Err(Reason::InvalidWindow));

    assert_eq!(around(json!(1), "2036-06-02T10:05Z"), Ok((3, 6)));
    assert_eq!(around(json!(0), "2036-06-02T10:05Z"), Err(Reason::WindowInPast));
    assert_eq!(around(json!(10), "2036-06-04T10:35Z"), Ok((10, 11)), "cut, as too few remain");
}

#[test]
fn a_late_retry_still_gets_its_answer() {
    let (mut pool, command) = (clinic("up", None), book(monday("09:00", "10:00")));
    let call = Call::default().keyed("key");
    pool.execute(&command, call, at(EARLY)).unwrap();
    assert_eq!(pool.execute(&command, call, at("2037-01-01T00:00Z")), Ok(Outcome::Replayed(1..2)));
}

#[test]
fn a_window_cut_by_the_past_ends_the_uniform_guarantee() {
    let mut pool = clinic("flip", Some(4));
    let mut ratio_after = |now| {
        decide(&mut pool, monday("09:00", "11:00"), now).unwrap();
        Analysis::new(Snapshot::of(&pool, at(now))).figures.guarantee.ratio
    };
    assert_eq!(ratio_after(EARLY), Some(0.7));
    assert_eq!(ratio_after("2036-06-02T09:05Z"), Some(0.5));
}

#[test]
fn a_snapshot_is_not_disturbed_by_later_events() {
    let mut pool = Pool::new(Arc::new(define(json!({"slots": 10_000})).unwrap()));
    let entry = WantedRequest::from(WantedWindow::from(Window::new(0, 9999)));
    let booked =
        pool.execute(&Command::Batch(vec![entry; 9000]), Call::default(), Moment::MIN).unwrap();
    let snapshot = Snapshot::of(&pool, Moment::MIN);
    for index in [0, 1023, 1024, 8999] {
        let id = booked.events()[index].request().unwrap().id;
        pool.execute(&Command::Cancel(id), Call::default(), Moment::MIN).unwrap();
    }
    let assigned = |snapshot| Analysis::new(snapshot).figures.assigned;
    assert_eq!((assigned(snapshot), assigned(Snapshot::of(&pool, Moment::MIN))), (9000, 8996));
}

#[test]
fn a_pool_that_fills_its_memory_takes_only_what_ends_something() {
    let (mut pool, command) = (clinic("up", None), book(json!({"first": 0, "last": 11})));
    pool.growth_limits = limits::Growth { events: 1000, history_bytes: 2000 };
    let mut keyed = |key: u8| {
        pool.execute(&command, Call::default().keyed([key]), at(EARLY))
            .map_err(|refusal| refusal.reason)
    };
    let id = keyed(0).unwrap().events()[0].request().unwrap().id;
    assert_eq!((1..100).find_map(|key| keyed(key).err()), Some(Reason::LimitExceeded));
    assert_eq!(
        pool.execute(&Command::Cancel(id), Call::default(), at(EARLY)).unwrap().events().len(),
        1
    );
}

#[test]
fn a_freed_place_concerns_only_those_who_wait_for_it() {
    let mut pool = Pool::new(Arc::new(define(json!({"slots": 70})).unwrap()));
    let ask = |first, last| WantedRequest {
        wait: true,
        ..WantedWindow::from(Window::new(first, last)).into()
    };
    let windows: Vec<_> =
        (0..70).flat_map(|first| (first..70).map(move |last| (first, last))).collect();
    let requests =
        std::iter::repeat_n(&(0, 69), 70).chain(&windows).map(|&(first, last)| ask(first, last));
    pool.execute(&Command::Batch(requests.collect()), Call::default(), Moment::MIN).unwrap();
    for slot in 0..70 {
        pool.waiting.note_freed(slot..slot + 1);
        let asked = std::iter::from_fn(|| {
            pool.waiting.next_candidate(&pool.ledger, &pool.definition.slots)
        });
        let expected =
            (71..).zip(&windows).filter(|(_, w)| (w.0..=w.1).contains(&slot)).map(|(seq, _)| seq);
        assert!(asked.eq(expected));
        pool.waiting.settle();
    }
}

/// Any command, about the pool's earlier `events` where it needs one.
fn command(pool: &Pool, events: &[Event], (kind, a, b): (u8, u32, u32)) -> Command {
    let wanted = WantedWindow::from(Window::new(a % 6, (a % 6 + b % 3).min(5)));
    let hold_seconds = Some(1 + b % 4).filter(|_| a % 5 == 0);
    let request = WantedRequest {
        reference: Some(b.to_string()),
        wait: a % 4 == 1,
        hold_seconds,
        ..wanted.into()
    };
    match (kind % 12, events.get(b as usize % events.len().max(1)).map(|event| &event.change)) {
        (0, Some(Change::Request(old))) => Command::Cancel(old.id),
        (1 | 2, Some(Change::Request(old))) => Command::Reschedule {
            old: Box::new(old.clone()),
            followed: None,
            wanted: wanted.into(),
        },
        (3, Some(Change::Request(old))) => Command::Confirm(old.id),
        (_, Some(Change::Block(block))) => Command::Unblock(block.id),
        (4, _) => Command::Block { wanted, resource: None },
        // Long enough, now and then, to cross the ledger's chunks.
        (5, _) => Command::Batch(vec![request; if a % 50 == 2 { 1020 } else { 3 }]),
        (6, _) => {
            let slots: Vec<_> = (0..a % 9).map(|slot| json!({"capacity": b >> slot & 3})).collect();
            let more = serde_json::from_value(json!({"slots": slots})).unwrap();
            Command::AddSlots(pool.definition.lay_out(more).unwrap().into())
        }
        (8, Some(Change::Request(old))) => Command::Erase(vec![old.id.seq()]),
        (7, _) => {
            let policy = ["up", "down", "ranking", "balance", "learn"][a as usize % 5];
            Command::ChangeSettings(serde_json::from_value(json!({"policy": policy})).unwrap())
        }
        _ => Command::Book(request),
    }
}

fn assert_same(one: &mut Pool, other: &mut Pool) {
    let state = |pool: &mut Pool| {
        let line = &pool.definition.slots.line;
        let slots: Vec<_> = (0..line.slots())
            .map(|slot| pool.occupancy(slot, line.places_of(slot), false))
            .collect();
        let kept = (
            slots,
            pool.blocks.clone(),
            pool.keys.clone(),
            pool.totals,
            pool.deadlines.clone(),
            pool.waiting.len(),
        );
        // What the rule's own structures hold shows in what it gives.
        let rest = Command::Batch(vec![WantedWindow::from(Window::new(0, 5)).into(); 20]);
        let given = pool.clone().execute(&rest, Call::default(), Moment::MIN).unwrap();
        (
            kept,
            given
                .events()
                .iter()
                .map(|event| event.request().unwrap().placement.clone())
                .collect::<Vec<_>>(),
        )
    };
    assert_eq!(state(one), state(other));
    assert!(one.ledger == other.ledger && one.places.usable() == other.places.usable());
    assert_eq!(one.definition, other.definition);
}

proptest! {
    #![proptest_config(seeded(192))]

    #[test]
    fn state_is_a_fold_of_the_events_and_rolling_back_unfolds_it(
        policy in prop::sample::select(vec!["up", "down", "ranking", "balance", "learn"]),
        steps in prop::collection::vec(any::<(u8, u32, u32)>(), 1..40),
        share in 0..100usize,
    ) {
        let definition = Arc::new(define(json!({"slots": 6, "capacity": 2, "policy": policy})).unwrap());
        let (mut pool, mut events) = (Pool::new(Arc::clone(&definition)), Vec::new());
        let (commit_after, mut kept) = (steps.len() * share / 100, 0);
        for (index, step) in steps.into_iter().enumerate() {
            let command = command(&pool, &events, step);
            let now = at(EARLY).plus_micros(i64::from(index as u32) * 1_000_000);
            let call = Call::default().keyed([step.1 as u8]);
            for outcome in [pool.execute(&Command::Tick, Call::default(), now), pool.execute(&command, call, now)] {
                events.extend(outcome.iter().flat_map(Outcome::events).cloned());
            }
            if index < commit_after {
                pool.keep();
                kept = events.len();
            }
        }
        let reload = |events: &[Event]| {
            let mut pool = Pool::new(Arc::clone(&definition));
            events.iter().try_for_each(|event| pool.apply(event)).unwrap();
            pool
        };
        assert_same(&mut pool, &mut reload(&events));
        pool.roll_back();
        assert_same(&mut pool, &mut reload(&events[..kept]));
    }
}

/// Long enough for the earliest requests to be forgotten.
#[test]
fn learn_decides_alike_after_a_load_and_after_a_commit_that_failed() {
    let definition =
        Arc::new(define(json!({"slots": 3000, "capacity": 2, "policy": "learn"})).unwrap());
    let mut random = fastrand::Rng::with_seed(1);
    let mut batch = |arrivals: std::ops::Range<u32>| {
        let windows =
            arrivals.map(|n| Window::of_length(n / 2 + random.u32(..60), random.u32(1..7)));
        Command::Batch(windows.map(|window| WantedWindow::from(window).into()).collect())
    };
    let run = |pool: &mut Pool, command: &Command| {
        pool.execute(command, Call::default(), Moment::MIN).unwrap().events().to_vec()
    };
    let [mut live, mut loaded] = [(); 2].map(|()| Pool::new(Arc::clone(&definition)));
    run(&mut live, &batch(0..4600)).iter().try_for_each(|event| loaded.apply(event)).unwrap();
    live.keep();
    let mut failed = live.clone();
    run(&mut failed, &batch(0..300));
    failed.roll_back();

    let next = batch(4600..4900);
    let [live, loaded, failed] = [live, loaded, failed].map(|mut pool| {
        run(&mut pool, &next)
            .iter()
            .map(|event| event.request().unwrap().placement.clone())
            .collect::<Vec<_>>()
    });
    assert!(live == loaded && live == failed);
}

#[test]
fn blocks_that_have_ended_do_not_count_towards_the_limit() {
    let pool = &mut clinic("up", None);
    let mut block = |day: &str, now| {
        let command =
            Command::Block { wanted: wanted(json!({"from": day, "to": day})), resource: None };
        pool.execute(&command, Call::default(), at(now)).map(drop).map_err(|refusal| refusal.reason)
    };
    (0..limits::BLOCKS).try_for_each(|_| block("2036-06-03", EARLY)).unwrap();
    assert_eq!(block("2036-06-04", EARLY), Err(Reason::LimitExceeded));
    assert_eq!(block("2036-06-04", "2036-06-04T00:00Z"), Ok(()));
}

/// The simulation's windows are too short for the searches that pass over parts of one.
#[test]
fn balance_and_ranking_give_a_long_window_what_a_look_at_every_start_gives() {
    let hours = [json!({"open": "00:00", "close": "24:00", "resources": ["A", "B", "C"]})];
    let schedule =
        json!({"from": "2036-06-02", "to": "2036-06-05", "slot_minutes": 15, "hours": hours});
    let mut random = fastrand::Rng::with_seed(1);
    for policy in ["balance", "ranking"] {
        let pool = &mut Pool::new(Arc::new(
            define(json!({"schedule": schedule, "policy": policy})).unwrap(),
        ));
        let ranks = pool.definition.ranks(pool.definition.profile.seed);
        for _ in 0..500 {
            let (lane, length, first, last) = (
                random.usize(..3),
                random.usize(1..4),
                random.usize(..150),
                random.usize(200..384),
            );
            let is_free =
                |slot: usize, lane: usize| pool.places.free().contains((3 * slot + lane) as u32);
            let starts: Vec<_> = (first..=last + 1 - length)
                .filter(|&start| (start..start + length).all(|slot| is_free(slot, lane)))
                .collect();
            let free: Vec<_> = (0..384)
                .map(|slot| (0..3).filter(|&lane| is_free(slot, lane)).count() as u32)
                .collect();
            let expected = match policy {
                "balance" => balanced_slot(&free, &[3; 384], &starts, (first, last)),
                _ => starts.into_iter().min_by_key(|slot| ranks[3 * slot + lane]),
            };
            let criteria = Criteria {
                resources: Update::Set(Some(vec![["A", "B", "C"][lane].into()])),
                minutes: Update::Set(Some(15 * length as u32)),
                prefer: Update::Keep,
            };
            let request = WantedRequest {
                criteria,
                ..WantedWindow::from(Window::new(first as u32, last as u32)).into()
            };
            let outcome =
                pool.execute(&Command::Book(request), Call::default(), at(EARLY)).unwrap();
            assert_eq!(
                outcome.events()[0]
                    .request()
                    .unwrap()
                    .placement
                    .as_ref()
                    .map(|it| it.first.0 as usize / 3),
                expected
            );
        }
    }
}
