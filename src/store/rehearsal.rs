//! Makes a SQLite store act as one that replicas share, and fail on cue. For the simulation.

use parking_lot::Mutex;

use super::{Appended, Commit, Error, Head, Sqlite};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// The commit is lost.
    Before,
    /// The commit is stored, and its answer lost.
    After,
}

#[derive(Default)]
pub struct Rehearsal {
    /// What befalls the next commit.
    pub fault: Mutex<Option<Fault>>,
    turn: tokio::sync::Mutex<()>,
}

impl Rehearsal {
    /// For a store with one pool.
    pub(super) async fn append(
        &self,
        database: &Sqlite,
        head: Head,
        commit: Commit,
    ) -> Result<Appended, Error> {
        let _turn = self.turn.lock().await;
        let id = String::from_utf8(database.list("", 1).await?.remove(0).id).unwrap();
        if database.head(&id).await? != Some(head) {
            return Ok(Appended::Overtaken);
        }
        let fault = self.fault.lock().take();
        if fault != Some(Fault::Before) {
            assert_eq!(database.append(head, commit).await?, Appended::Durably);
        }
        fault.map_or(Ok(Appended::Durably), |fault| Err(Error::Unavailable(format!("{fault:?}"))))
    }
}
