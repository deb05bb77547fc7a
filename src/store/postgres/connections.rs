//! The connection pool, and the deadlines that turn a hung server into an error.

use std::ops::Deref;
use std::time::Duration;

use deadpool_postgres::{Hook, HookError, Manager, Object, Pool};

use super::{tls, url};
use crate::store::Error;

pub const CONNECTIONS: usize = 16;

/// Overrides the server defaults that would break a promise; stricter commit settings stay. A
/// session that waits for a lock does not notice its client leave, so it gives up first.
const SESSION: &str = "
    SET lock_timeout = '2500ms';
    SET default_transaction_isolation = 'read committed';
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off'";

/// What a connection is borrowed for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Read,
    /// Its commit may have to wait for a synchronous standby.
    Commit,
}

pub struct Connections(Pool);

impl Connections {
    pub fn new(url: &str) -> Result<Self, Error> {
        let (config, security) = url::parse(url)?;
        let configure = Hook::async_fn(|client, _| {
            Box::pin(async { client.batch_execute(SESSION).await.map_err(HookError::Backend) })
        });
        let builder = Pool::builder(Manager::new(config, tls::connector(&security)?));
        let pool = builder.max_size(CONNECTIONS).post_create(configure).build();
        pool.map(Self).map_err(|error| Error::Unsuitable(error.to_string()))
    }

    pub async fn lease(&self, _purpose: Purpose) -> Result<Lease, Error> {
        Ok(Lease { connection: Some(self.0.get().await?), reusable: false })
    }

    pub async fn within<T>(
        &self,
        patience: Duration,
        work: impl Future<Output = Result<T, Error>>,
    ) -> Result<T, Error> {
        tokio::time::timeout(patience, work).await.unwrap_or_else(|_| {
            // After a failover the idle connections lead nowhere too.
            self.0.retain(|_, _| false);
            Err(Error::Unavailable(format!("no answer from PostgreSQL within {patience:?}")))
        })
    }
}

/// A borrowed connection. It is closed unless released, because after an error or a dropped
/// future nobody knows what it is in the middle of.
pub struct Lease {
    connection: Option<Object>,
    reusable: bool,
}

impl Lease {
    /// Gives the connection back. Only if this succeeds did its commits take effect as promised.
    #[expect(clippy::unnecessary_wraps, reason = "callers must be ready for a failure")]
    pub fn release(mut self) -> Result<(), Error> {
        self.reusable = true;
        Ok(())
    }

    pub async fn commit(self) -> Result<(), Error> {
        self.batch_execute("COMMIT").await?;
        self.release()
    }
}

impl Deref for Lease {
    type Target = Object;

    #[expect(clippy::expect_used, reason = "only `drop` takes the connection out")]
    fn deref(&self) -> &Object {
        self.connection.as_ref().expect("a lease holds its connection")
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if !self.reusable {
            drop(self.connection.take().map(Object::take));
        }
    }
}
