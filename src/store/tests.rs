use std::path::Path;

use serde_json::json;

use super::*;
use crate::matching::Window;
use crate::pool::{Command, Entry, Moment, Pool};
use crate::testing::define;

async fn open(file: &Path) -> Store {
    Store::open(&Location::Sqlite(file.into()), Arc::new(Metrics::new())).await.unwrap()
}

async fn create(store: &Store, id: &str) -> (PoolKey, Pool, Vec<Event>) {
    let definition = define(json!({"id": id, "slots": 100})).unwrap();
    assert!(
        store.create(PoolRow::encode(&definition).unwrap(), Segments::default()).await.unwrap()
    );
    (store.head(id).await.unwrap().unwrap().key, Pool::new(Arc::new(definition)), Vec::new())
}

fn head_of(key: PoolKey, journal: &[Event]) -> Head {
    Head { key, seq: journal.len() as u32, mark: journal.last().map(Mark::of).unwrap_or_default() }
}

async fn grow(store: &Store, (key, pool, journal): &mut (PoolKey, Pool, Vec<Event>), count: usize) {
    let head = head_of(*key, journal);
    let entry = Entry { wish: Window::new(0, 99).into(), reference: Some("x".repeat(250)) };
    let outcome = pool.execute(&Command::Batch(vec![entry; count]), None, Moment::MIN).unwrap();
    let mut segments = Segments::default();
    outcome.events().iter().try_for_each(|event| segments.push(event)).unwrap();
    assert_eq!(store.append(head, segments).await.unwrap(), Appended::Durably);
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
        grow(&store, &mut pools[random.usize(..2)], random.usize(1..300)).await;
        if round % 25 == 0 {
            drop(store);
            store = open(&file).await;
        }
        for (key, pool, journal) in pools.iter().filter(|(_, pool, _)| pool.seq() > 0) {
            let head = store.head(&pool.definition().profile.id).await.unwrap();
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
