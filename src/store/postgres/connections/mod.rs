//! The connections to PostgreSQL, and the deadlines that turn a hung server into an error.

mod hosts;
mod parameter;
mod pool;
mod prepared;
mod session;
mod tls;
mod url;
mod verifier;
mod watch;

use std::sync::Arc;
use std::time::Duration;

use tokio_postgres::Row;
use tokio_util::task::AbortOnDropHandle;

use self::hosts::Hosts;
pub use self::parameter::Parameter;
use self::pool::ConnectionPool;
pub use self::pool::{CONNECTIONS, Lease, Purpose};
pub use self::session::{Function, Transaction};
use crate::store::Error;

pub struct Connections {
    pool: Arc<ConnectionPool>,
    _watch: AbortOnDropHandle<()>,
}

impl Connections {
    pub fn new(url: &str) -> Result<Self, Error> {
        let pool = Arc::new(ConnectionPool::new(Hosts::new(url::parse(url)?)?));
        let watch = tokio::spawn(watch::run(Arc::clone(&pool)));
        Ok(Self { pool, _watch: AbortOnDropHandle::new(watch) })
    }

    /// Waits without end, so call it [`within`](Self::within) a deadline.
    pub async fn lease(&self, purpose: Purpose) -> Result<Lease, Error> {
        self.pool.lease(purpose).await
    }

    /// One statement, in a transaction of its own.
    pub async fn query(
        &self,
        purpose: Purpose,
        patience: Duration,
        sql: &str,
        parameters: &[&dyn Parameter],
    ) -> Result<Vec<Row>, Error> {
        let statement = async {
            let lease = self.lease(purpose).await?;
            let rows = lease.transact(sql, parameters).await;
            lease.release_with(rows)
        };
        self.within(patience, statement).await
    }

    pub async fn within<T>(
        &self,
        patience: Duration,
        work: impl Future<Output = Result<T, Error>>,
    ) -> Result<T, Error> {
        self.pool.within(patience, work).await
    }
}
