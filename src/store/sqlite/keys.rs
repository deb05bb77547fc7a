//! The access keys.

use super::Sqlite;
use crate::store::{Error, KeyRow};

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

    pub async fn add_key(&self, key: KeyRow) -> Result<(), Error> {
        let row = move |db: &rusqlite::Connection| {
            db.execute(
                "INSERT INTO access_keys VALUES (?1, ?2, ?3, ?4)",
                (&key.id, &key.digest, &key.grant, key.checksum()),
            )
        };
        self.write(row).await.map(drop)
    }

    pub async fn remove_key(&self, id: String) -> Result<(), Error> {
        self.write(move |db| db.execute("DELETE FROM access_keys WHERE id = ?1", [id]))
            .await
            .map(drop)
    }
}
