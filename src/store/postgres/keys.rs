//! The access keys.

use tokio_postgres::Row;

use super::connections::Purpose;
use super::{IMPATIENT, Postgres, QUICK, bytes};
use crate::store::{Error, KeyChange, KeyRow};

const VERSION: &str = "SELECT version FROM slotflip_keys_version";

impl Postgres {
    pub async fn keys(&self) -> Result<Vec<(KeyRow, Vec<u8>)>, Error> {
        let sql = "SELECT id, digest, allows, checksum FROM slotflip_keys";
        let rows = self.connections.query(Purpose::Read, QUICK, sql, &[]).await?;
        let key = |row: &Row| {
            Ok((
                KeyRow { id: row.try_get(0)?, digest: bytes(row, 1)?, grant: row.try_get(2)? },
                bytes(row, 3)?,
            ))
        };
        rows.iter().map(key).collect()
    }

    pub async fn keys_version(&self) -> Result<i64, Error> {
        version(&self.connections.query(Purpose::Read, QUICK, VERSION, &[]).await?)
    }

    pub async fn change_keys(&self, known: i64, change: KeyChange) -> Result<Option<i64>, Error> {
        let transaction = async {
            let lease = self.connections.lease(Purpose::Commit).await?;
            lease.begin(IMPATIENT).await?;
            if version(&lease.query(&format!("{VERSION} FOR UPDATE"), &[]).await?)? != known {
                return lease.commit().await.map(|()| None);
            }
            match &change {
                KeyChange::Add(key) => {
                    let sql = "INSERT INTO slotflip_keys VALUES ($1, $2, $3, $4)";
                    lease
                        .query(sql, &[&key.id, &key.digest, &key.grant, &&key.checksum()[..]])
                        .await
                }
                KeyChange::Remove(ids) => {
                    lease.query("DELETE FROM slotflip_keys WHERE id = ANY ($1)", &[ids]).await
                }
            }?;
            let changed = version(&lease.query(VERSION, &[]).await?)?;
            lease.commit().await.map(|()| Some(changed))
        };
        self.connections.within(QUICK, transaction).await
    }
}

fn version(rows: &[Row]) -> Result<i64, Error> {
    Ok(rows.first().ok_or_else(|| Error::corrupt("the keys have no version"))?.try_get(0)?)
}
