//! One prepared `FOR UPDATE SKIP LOCKED` statement per booking.

use anyhow::{Context, Result};
use deadpool_postgres::{Manager, Pool};
use tokio_postgres::NoTls;
use tokio_postgres::types::Type;
use uuid::Uuid;

use super::Window;
use crate::SLOTS;

const CONNECTIONS: usize = 16;

/// Deleting from a table of free slots writes less than updating a table of all.
const BOOK: &str = "
    WITH taken AS (
        DELETE FROM free_slots
        WHERE slot = (SELECT slot FROM free_slots WHERE slot BETWEEN $2 AND $3
                      ORDER BY slot LIMIT 1 FOR UPDATE SKIP LOCKED)
        RETURNING slot)
    INSERT INTO requests VALUES ($1, $2, $3, (SELECT slot FROM taken)) RETURNING slot";

pub struct Backend {
    pool: Pool,
    /// A pooler keeps no prepared statement.
    is_pooled: bool,
}

pub fn connect(url: &str, is_pooled: bool) -> Result<Pool> {
    let mut config: tokio_postgres::Config = url.parse()?;
    // Otherwise the planner may plan every call afresh.
    if !is_pooled {
        config.options("-c plan_cache_mode=force_generic_plan");
    }
    Ok(Pool::builder(Manager::new(config, NoTls)).max_size(CONNECTIONS).build()?)
}

impl Backend {
    pub async fn fill(url: &str, is_pooled: bool) -> Result<Self> {
        let pool = connect(url, is_pooled)?;
        let client = pool.get().await?;
        for statement in [
            &format!("CREATE TABLE free_slots AS SELECT generate_series(0, {SLOTS} - 1) AS slot"),
            "ALTER TABLE free_slots ADD PRIMARY KEY (slot)",
            "CREATE TABLE requests (id uuid PRIMARY KEY, first integer, last integer, slot integer,
                                    created_at timestamptz DEFAULT now())",
            "VACUUM (FREEZE, ANALYZE) free_slots",
            "CHECKPOINT",
        ] {
            client.batch_execute(statement).await?;
        }
        Ok(Self { pool, is_pooled })
    }

    pub async fn book(&self, id: Uuid, window: Window) -> Result<Option<i32>> {
        let client = self.pool.get().await?;
        if self.is_pooled {
            let rows = client
                .query_typed(
                    BOOK,
                    &[(&id, Type::UUID), (&window.first, Type::INT4), (&window.last, Type::INT4)],
                )
                .await?;
            return Ok(rows.first().context("no row")?.try_get(0)?);
        }
        let statement = client.prepare_cached(BOOK).await?;
        Ok(client.query_one(&statement, &[&id, &window.first, &window.last]).await?.try_get(0)?)
    }
}
