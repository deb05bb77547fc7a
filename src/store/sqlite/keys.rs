//! The access keys.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use rusqlite::Connection;

use super::Sqlite;
use crate::store::{Error, KeyChange, KeyRow};

impl Sqlite {
    pub async fn keys(&self) -> Result<Vec<(KeyRow, Vec<u8>)>, Error> {
        self.query(|db| {
            let text = |row: &rusqlite::Row<'_>, column| {
                super::rows::bytes(row, column).map(|b| String::from_utf8_lossy(&b).into_owned())
            };
            let mut all =
                db.prepare_cached("SELECT id, digest, allows, checksum FROM access_keys")?;
            let key = |row: &rusqlite::Row<'_>| {
                Ok((
                    KeyRow { id: text(row, 0)?, digest: row.get(1)?, grant: text(row, 2)? },
                    row.get(3)?,
                ))
            };
            all.query_map([], key)?.collect()
        })
        .await
    }

    pub fn keys_version(&self) -> i64 {
        self.keys_version.load(SeqCst)
    }

    pub async fn change_keys(&self, version: i64, change: KeyChange) -> Result<Option<i64>, Error> {
        let current = Arc::clone(&self.keys_version);
        let changing = self.writer()?.run(move |writer| {
            if current.load(SeqCst) != version {
                return Ok(None);
            }
            let written = writer.transaction(|| Ok(write(&writer.db, &change)?));
            // After a failure too, whose outcome is unknown.
            current.store(version + 1, SeqCst);
            written.map(|()| Some(version + 1))
        });
        changing.await
    }
}

fn write(db: &Connection, change: &KeyChange) -> rusqlite::Result<()> {
    match change {
        KeyChange::Add(key) => {
            let sql = "INSERT INTO access_keys VALUES (?1, ?2, ?3, ?4)";
            db.execute(sql, (&key.id, &key.digest, &key.grant, key.checksum())).map(drop)
        }
        KeyChange::Remove(ids) => {
            let mut delete = db.prepare("DELETE FROM access_keys WHERE id = ?1")?;
            ids.iter().try_for_each(|id| delete.execute([id]).map(drop))
        }
    }
}
