//! A Lua script over a sorted set. One multiplexed connection pipelines the calls, so Redis
//! shares each sync among all that are waiting.

use anyhow::Result;
use redis::Script;
use redis::aio::MultiplexedConnection;
use uuid::Uuid;

use super::Window;
use crate::SLOTS;

pub struct Backend {
    connection: MultiplexedConnection,
    take: Script,
}

impl Backend {
    pub async fn fill(url: &str) -> Result<Self> {
        let patient = redis::AsyncConnectionConfig::new().set_response_timeout(None);
        let client = redis::Client::open(url)?;
        let mut connection = client.get_multiplexed_async_connection_with_config(&patient).await?;
        for first in (0..SLOTS).step_by(10_000) {
            let members: Vec<_> = (first..first + 10_000).map(|slot| (slot, slot)).collect();
            redis::cmd("ZADD").arg("free").arg(members).exec_async(&mut connection).await?;
        }
        Ok(Self { connection, take: Script::new(include_str!("take.lua")) })
    }

    pub async fn book(&self, id: Uuid, Window { first, last }: Window) -> Result<Option<i32>> {
        let mut call = self.take.key("free");
        call.key("requests")
            .arg(first)
            .arg(last)
            .arg(&id.as_bytes()[..])
            .arg(format!("{first} {last} "));
        Ok(call.invoke_async(&mut self.connection.clone()).await?)
    }
}
