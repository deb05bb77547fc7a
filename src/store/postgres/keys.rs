//! The access keys.

use super::connections::Purpose;
use super::{Postgres, QUICK, bytes};
use crate::store::{Error, KeyRow};

impl Postgres {
    pub async fn keys(&self) -> Result<Vec<(KeyRow, Vec<u8>)>, Error> {
        let sql = "SELECT id, digest, allows, checksum FROM slotflip_keys";
        let rows = self.connections.query(Purpose::Read, QUICK, sql, &[]).await?;
        let key = |row: &tokio_postgres::Row| {
            Ok((
                KeyRow { id: row.try_get(0)?, digest: bytes(row, 1)?, grant: row.try_get(2)? },
                bytes(row, 3)?,
            ))
        };
        rows.iter().map(key).collect()
    }

    /// From the keys themselves, since a restore would rewind a counter.
    pub async fn keys_version(&self) -> Result<i64, Error> {
        let sql = "SELECT ('x' || left(encode(sha256(coalesce(string_agg(checksum, '' ORDER BY id), '')), 'hex'), 16))::bit(64)::bigint
                   FROM slotflip_keys";
        let rows = self.connections.query(Purpose::Read, QUICK, sql, &[]).await?;
        Ok(rows.first().map(|row| row.try_get(0)).transpose()?.unwrap_or(0))
    }

    pub async fn add_key(&self, key: KeyRow) -> Result<(), Error> {
        let sql = "INSERT INTO slotflip_keys VALUES ($1, $2, $3, $4)";
        self.connections
            .query(
                Purpose::Commit,
                QUICK,
                sql,
                &[&key.id, &key.digest, &key.grant, &&key.checksum()[..]],
            )
            .await
            .map(drop)
    }

    pub async fn remove_key(&self, id: String) -> Result<(), Error> {
        self.connections
            .query(Purpose::Commit, QUICK, "DELETE FROM slotflip_keys WHERE id = $1", &[&id])
            .await
            .map(drop)
    }
}
