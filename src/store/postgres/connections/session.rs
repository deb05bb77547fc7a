//! One connection to a writable server, with the settings that the promises rest on.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Poll, ready};
use std::time::SystemTime;

use deadpool_postgres::ClientWrapper;
use futures_util::future::try_join;
use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_postgres::{AsyncMessage, Config, Connection, Socket};
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::store::Error;

/// Each is set even to the value that it has, because only then does a reload leave it alone.
const SETTINGS: &str = "
    SET statement_timeout = 0;
    -- A session that waits for a lock does not notice its client leave, so it gives up first.
    SET lock_timeout = '2500ms';
    -- Every statement here has one good plan, by index, whatever its arrays' lengths and however
    -- small the tables were when it was prepared.
    SET plan_cache_mode = force_generic_plan;
    SET enable_seqscan = off;
    SET jit = off;
    SET default_transaction_isolation = 'read committed';
    -- A commit that the standby may lack shows only as a warning.
    SET client_min_messages = warning;
    SELECT set_config(name, value, false) FROM (VALUES
        ('synchronous_commit',
            CASE current_setting('synchronous_commit') WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END),
        ('search_path', current_setting('search_path')),
        ('idle_session_timeout', '0'),
        ('transaction_timeout', '0')) AS wanted (name, value)
    -- Older servers lack the last two.
    WHERE current_setting(name, true) IS NOT NULL";

const FACTS: &str = "SELECT current_setting('transaction_read_only') = 'on',
                            pg_backend_pid(), now(), pg_postmaster_start_time()";

const READ_ONLY: &str = "the server is a standby or read-only, and a writable one is needed";
const UNCONFIRMED: &str = "a commit's wait for the synchronous standby was cancelled";

/// A session's process on the server. The times tell it from others that have the same number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Backend {
    pub pid: i32,
    pub alive_at: SystemTime,
    pub server_start: SystemTime,
}

pub struct Session {
    pub client: ClientWrapper,
    pub backend: Backend,
    trouble: Arc<Mutex<Option<&'static str>>>,
}

impl Session {
    pub async fn open(config: Config, tls: MakeRustlsConnect) -> Result<Self, Error> {
        let (client, connection) = config.connect(tls).await?;
        let trouble = Arc::default();
        let client =
            ClientWrapper::new(client, tokio::spawn(drive(connection, Arc::clone(&trouble))));
        let ((), facts) =
            try_join(client.batch_execute(SETTINGS), client.query_typed_one(FACTS, &[])).await?;
        if facts.try_get(0)? {
            return Err(Error::Unavailable(READ_ONLY.into()));
        }
        let backend = Backend {
            pid: facts.try_get(1)?,
            alive_at: facts.try_get(2)?,
            server_start: facts.try_get(3)?,
        };
        Ok(Self { client, backend, trouble })
    }

    /// Fails if, beside its answers so far, the server has said something that voids them.
    pub fn check(&self) -> Result<(), Error> {
        self.trouble.lock().map_or(Ok(()), |why| Err(Error::Unavailable(why.into())))
    }
}

/// Moves a connection's messages, and notes what the server says unasked.
async fn drive(
    mut connection: Connection<Socket, impl AsyncRead + AsyncWrite + Unpin>,
    trouble: Arc<Mutex<Option<&'static str>>>,
) {
    let ended = poll_fn(|context| {
        loop {
            // Held while answers are handed over, so that whoever has one also sees this.
            let mut trouble = trouble.lock();
            let message = connection.poll_message(context);
            if connection.parameter("default_transaction_read_only") == Some("on") {
                *trouble = Some(READ_ONLY);
            }
            match ready!(message) {
                // Its text is translated, and its code is that of any warning.
                Some(Ok(AsyncMessage::Notice(notice)))
                    if notice.routine() == Some("SyncRepWaitForLSN")
                        || notice.message().contains("wait for synchronous replication") =>
                {
                    *trouble = Some(UNCONFIRMED);
                }
                Some(Ok(_)) => {}
                Some(Err(error)) => return Poll::Ready(Some(Error::from(error))),
                None => return Poll::Ready(None),
            }
        }
    });
    if let Some(cause) = ended.await {
        tracing::warn!(%cause, "lost a connection to PostgreSQL");
    }
}
