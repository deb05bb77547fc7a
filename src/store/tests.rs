use std::path::Path;

use serde_json::json;

use super::segment::{Segment, SegmentRow};
use super::*;
use crate::matching::Window;
use crate::pool::{Analysis, Call, Command, Moment, Pool, Snapshot, WantedRequest, WantedWindow};
use crate::testing::define;

async fn open(file: &Path) -> Store {
    Store::open(&Location::Sqlite(file.into()), Arc::new(Metrics::new())).await.unwrap()
}

async fn create(store: &Store, id: &str) -> (PoolKey, Pool, Vec<Event>) {
    let definition = define(json!({"id": id, "slots": 100})).unwrap();
    assert!(store.create(PoolRow::encode(&definition).unwrap(), Commit::default()).await.unwrap());
    (
        store.end(id, false).await.unwrap().head.unwrap().key,
        Pool::new(Arc::new(definition)),
        Vec::new(),
    )
}

fn head_of(key: PoolKey, journal: &[Event]) -> Head {
    Head {
        key,
        seq: journal.len() as u32,
        fingerprint: journal.last().map(EventFingerprint::of).unwrap_or_default(),
    }
}

async fn grow(store: &Store, (key, pool, journal): &mut (PoolKey, Pool, Vec<Event>), count: usize) {
    let head = head_of(*key, journal);
    let entry = WantedRequest {
        reference: Some("x".repeat(250)),
        ..WantedWindow::from(Window::new(0, 99)).into()
    };
    let outcome =
        pool.execute(&Command::Batch(vec![entry; count]), Call::default(), Moment::MIN).unwrap();
    let mut segments = Segments::default();
    outcome.events().iter().try_for_each(|event| segments.push(event)).unwrap();
    assert_eq!(
        store.append(head, Commit { events: segments, ..Commit::default() }).await.unwrap(),
        Appended::Durably
    );
    journal.extend_from_slice(outcome.events());
}

#[tokio::test]
async fn any_range_reads_back_while_the_intake_is_filed_and_after_reopening() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("test.db");
    let mut store = open(&file).await;
    let mut pools = [create(&store, "a").await, create(&store, "b").await];
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..120 {
        // The largest go in parts.
        let count = if round % 30 == 7 { 1100 } else { random.usize(1..300) };
        grow(&store, &mut pools[random.usize(..2)], count).await;
        if round % 25 == 0 {
            drop(store);
            store = open(&file).await;
        }
        for (key, pool, journal) in pools.iter().filter(|(_, pool, _)| pool.seq() > 0) {
            let head = store.end(&pool.definition().profile.id, false).await.unwrap().head;
            assert_eq!(head, Some(head_of(*key, journal)));
            let first = random.u32(1..=pool.seq());
            let last = random.u32(first..=pool.seq());
            let read = store.read(*key, first..=last).await.unwrap();
            assert!(read == journal[first as usize - 1..last as usize], "{first}..={last}");
        }
    }
    let sql = "SELECT count(*) FROM segments";
    let filed: u32 =
        rusqlite::Connection::open(&file).unwrap().query_row(sql, [], |r| r.get(0)).unwrap();
    assert!(filed > 100, "the intake was hardly filed");
}

#[tokio::test]
async fn a_deleted_pool_is_gone_and_a_gap_is_damage() {
    let directory = tempfile::tempdir().unwrap();
    let store = open(&directory.path().join("test.db")).await;
    let mut pool = create(&store, "a").await;
    grow(&store, &mut pool, 3).await;
    assert!(
        matches!(store.read(pool.0, 2..=4).await, Err(Error::Corrupt(why)) if why == "event 4 is missing")
    );

    assert!(store.delete(pool.0).await.unwrap());
    assert!(matches!(store.read(pool.0, 1..=1).await, Err(Error::Gone)));
    assert_ne!(create(&store, "a").await.0, pool.0);
}

fn count_parts(db: &rusqlite::Connection, condition: &str) -> u32 {
    db.query_row(&format!("SELECT count(*) FROM parts WHERE {condition}"), [], |row| row.get(0))
        .unwrap()
}

#[tokio::test]
async fn large_slots_are_stored_in_parts_that_go_with_their_pool() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("test.db");
    let (store, db) = (open(&file).await, rusqlite::Connection::open(&file).unwrap());
    let hours = [json!({"open": "00:00", "close": "24:00", "resources": ["A", "B"]})];
    let schedule =
        json!({"from": "2036-06-01", "to": "2036-06-30", "slot_minutes": 1, "hours": hours});
    let [a, b] = ["a", "b"].map(|id| define(json!({"id": id, "schedule": schedule})).unwrap());
    let add = |definition| store.create(PoolRow::encode(definition).unwrap(), Commit::default());
    let (first, again, other, _) = tokio::join!(add(&a), add(&a), add(&b), store.purge());
    assert!(first.unwrap() != again.unwrap() && other.unwrap());

    for definition in [&a, &b] {
        let listing = store.find(&definition.profile.id).await.unwrap().unwrap();
        assert_eq!(listing.slots_bytes, PoolRow::encode(definition).unwrap().slots.len());
        assert!(store.small_definition(listing.key).await.unwrap().is_none());
        assert!(store.definition(listing.key).await.unwrap() == *definition);
        assert!(count_parts(&db, &format!("pool = {}", listing.key.0)) > 50);
        assert!(store.delete(listing.key).await.unwrap());
    }
    assert_eq!(count_parts(&db, "true"), 0);
}

#[tokio::test]
async fn parts_of_a_commit_that_never_came_are_never_read_and_do_not_stay() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("test.db");
    let (store, db) = (open(&file).await, rusqlite::Connection::open(&file).unwrap());
    let mut pool = create(&store, "a").await;
    // A large commit, small ones that get filed, and none at all.
    for counts in [&[1100][..], &[300, 1], &[], &[1100]] {
        for seq in (pool.1.seq() + 1..).take(100) {
            db.execute("INSERT INTO parts VALUES (?1, ?2, 1, x'ff')", (pool.0.0, seq)).unwrap();
        }
        for &count in counts {
            grow(&store, &mut pool, count).await;
        }
        if counts.is_empty() {
            store.purge().await.unwrap();
        }
        assert_eq!(count_parts(&db, "bytes = x'ff'"), 0, "{counts:?}");
        assert!(store.read(pool.0, 1..=pool.1.seq()).await.unwrap() == pool.2);
    }
    assert!(count_parts(&db, "true") > 60);
}

/// A segment with every kind of event and of note.
fn sample_segment() -> (Vec<Event>, Segment) {
    let events = crate::testing::sample_history().1;
    let mut segments = Segments::default();
    events.iter().try_for_each(|event| segments.push(event)).unwrap();
    (events, segments.0.remove(0))
}

#[test]
fn a_segment_with_any_one_bit_flipped_is_refused() {
    let ((events, segment), key) = (sample_segment(), PoolKey(7));
    let Segment { first_seq, last_seq, bytes } = segment.clone();
    let checksum = segment.checksum(key).into();
    let row =
        SegmentRow { first_seq: first_seq.into(), last_seq: last_seq.into(), bytes, checksum };
    let read = segment::events(&[row.clone().check(key).unwrap()], &(first_seq..=last_seq));
    assert_eq!(read.unwrap(), events);

    let columns: [fn(&mut SegmentRow) -> &mut Vec<u8>; 3] =
        [|row| &mut row.bytes.events, |row| &mut row.bytes.notes, |row| &mut row.checksum];
    for column in columns {
        for bit in 0..8 * column(&mut row.clone()).len() {
            let mut damaged = row.clone();
            column(&mut damaged)[bit / 8] ^= 1 << (bit % 8);
            assert!(damaged.check(key).is_err());
        }
    }
    for flip in (0..64).map(|bit| 1 << bit) {
        assert!(row.clone().check(PoolKey(key.0 ^ flip)).is_err());
        assert!(SegmentRow { first_seq: row.first_seq ^ flip, ..row.clone() }.check(key).is_err());
        assert!(SegmentRow { last_seq: row.last_seq ^ flip, ..row.clone() }.check(key).is_err());
    }
}

/// What was damaged before it had a checksum gets this far.
#[test]
fn mutated_events_never_panic_the_decoder_or_the_pool() {
    let (definition, _) = crate::testing::sample_history();
    let (segment, mut random) = (sample_segment().1, fastrand::Rng::with_seed(10));
    let mut refused = 0;
    for round in 0..4000 {
        let mut mutant = segment.clone();
        let bytes = if round % 8 == 0 { &mut mutant.bytes.notes } else { &mut mutant.bytes.events };
        crate::testing::mutate(bytes, &mut random);
        let mut pool = Pool::new(Arc::clone(&definition));
        let events = segment::events(&[mutant], &(1..=segment.last_seq));
        let fits = events.is_ok_and(|events| events.iter().all(|event| pool.apply(event).is_ok()));
        refused += u32::from(!fits);
        Analysis::new(Snapshot::of(&pool, Moment::MIN));
    }
    assert!((1000..4000).contains(&refused), "{refused}");
}
