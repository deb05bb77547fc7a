//! One connection to a writable server, perhaps through a pooler.
//!
//! A pooler may run each transaction on another backend, which it shares with other clients. So
//! each setting is made for one transaction, and only [`Prepared`] gives a statement a name.

use std::fmt::Write;
use std::future::poll_fn;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Poll, ready};

use futures_util::future::join3;
use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_postgres::{AsyncMessage, Client, Config, Connection, Row, SimpleQueryMessage, Socket};
use tokio_postgres_rustls::MakeRustlsConnect;
use tokio_util::task::AbortOnDropHandle;
use uuid::Uuid;

use super::Parameter;
use super::prepared::Prepared;
use crate::store::Error;

/// As `server_version_num`. It is the first that has `plan_cache_mode`.
const OLDEST_VERSION: u32 = 120_000;
const FIRST_WITH_TRANSACTION_TIMEOUT: u32 = 170_000;

/// The defaults are the role's and the URL's, whatever another client has left on this backend.
const FACTS: &str = "
    SET LOCAL search_path TO DEFAULT;
    SET LOCAL synchronous_commit TO DEFAULT;
    SELECT current_setting('transaction_read_only'), current_setting('server_version_num'),
           current_setting('synchronous_commit'),
           coalesce((SELECT relnamespace::regnamespace::text FROM pg_class
                     WHERE oid = to_regclass('slotflip_migrations')), quote_ident(current_schema())),
           pg_backend_pid()";

/// The functions in `0003_pooler.sql` make the same settings.
const BEGIN: &str = concat!(
    "BEGIN ISOLATION LEVEL READ COMMITTED; SHOW transaction_read_only;",
    "SET LOCAL statement_timeout = 0;",
    // A backend that waits for a lock does not notice its client leave, so it gives up first.
    "SET LOCAL lock_timeout = '2500ms';",
    // Every statement here has one good plan, by index.
    "SET LOCAL enable_seqscan = off; SET LOCAL jit = off;",
    // A commit that the standby may lack shows only as a warning.
    "SET LOCAL client_min_messages = warning;",
);

const READ_ONLY: &str = "the server is a standby or read-only, and a writable one is needed";
const UNCONFIRMED: &str = "a commit's wait for the synchronous standby was cancelled";

type Answer<T> = Result<T, tokio_postgres::Error>;

/// The transaction that a function is called in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Transaction {
    Begun,
    Own,
}

/// One of the schema's functions, by what it returns. One value costs the server less than a table.
#[derive(Debug, Clone, Copy)]
pub enum Function {
    Rows(&'static str),
    Array(&'static str),
}

pub struct Session {
    client: Client,
    /// A comment that starts each statement, by which the server can tell whose it is.
    pub tag: String,
    /// Quoted, if need be.
    schema: String,
    /// The value of `synchronous_commit`.
    durability: &'static str,
    begin: String,
    /// Whether a function has found that the server's defaults do not suit it.
    calls_need_transaction: AtomicBool,
    prepared: Prepared,
    trouble: Arc<Mutex<Option<&'static str>>>,
    _driver: AbortOnDropHandle<()>,
}

impl Session {
    pub async fn open(config: Config, tls: MakeRustlsConnect) -> Result<Self, Error> {
        let (client, connection) = config.connect(tls).await?;
        let trouble = Arc::default();
        let driver = AbortOnDropHandle::new(tokio::spawn(drive(connection, Arc::clone(&trouble))));

        let facts = client.simple_query(FACTS).await?;
        let fact = |column| first_row_value(&facts, column);
        if fact(0) != Some("off") {
            return Err(Error::Unavailable(READ_ONLY.into()));
        }
        let version = fact(1).and_then(|number| number.parse().ok()).unwrap_or(0);
        if version < OLDEST_VERSION {
            return Err(Error::Unsuitable("PostgreSQL 12 or later is needed".into()));
        }
        let durability = if fact(2) == Some("remote_apply") { "remote_apply" } else { "on" };
        let no_schema = || Error::Unsuitable("the role's search_path has no schema".into());
        let schema = fact(3).ok_or_else(no_schema)?.to_owned();

        let mut begin = format!(
            "{BEGIN} SET LOCAL search_path = {schema}; SET LOCAL synchronous_commit = {durability};"
        );
        if version >= FIRST_WITH_TRANSACTION_TIMEOUT {
            begin += "SET LOCAL transaction_timeout = 0;";
        }
        Ok(Self {
            prepared: Prepared::new(&client, fact(4).and_then(|id| id.parse().ok())).await,
            client,
            tag: format!("/* {} */", Uuid::new_v4().simple()),
            schema,
            durability,
            begin,
            calls_need_transaction: AtomicBool::new(false),
            trouble,
            _driver: driver,
        })
    }

    pub fn is_closed(&self) -> bool {
        self.client.is_closed()
    }

    /// Starts a transaction with the settings that the promises rest on, and then runs `more`.
    pub async fn begin(&self, more: &str) -> Answer<()> {
        let said = self.client.simple_query(&[&self.tag, &self.begin, more].concat()).await?;
        if first_row_value(&said, 0) != Some("off") {
            *self.trouble.lock() = Some(READ_ONLY);
        }
        Ok(())
    }

    /// Statements without parameters, in a transaction that has begun.
    pub async fn script(&self, sql: &str) -> Answer<()> {
        self.client.batch_execute(&[&self.tag, sql].concat()).await
    }

    /// One statement, in a transaction that has begun.
    pub async fn query(&self, sql: &str, parameters: &[&dyn Parameter]) -> Answer<Vec<Row>> {
        let typed: Vec<_> = parameters.iter().map(|parameter| parameter.typed()).collect();
        self.client.query_typed(&[&self.tag, sql].concat(), &typed).await
    }

    /// One statement in a transaction of its own, in one round trip. If the statement fails, the
    /// server turns the commit into a rollback.
    pub async fn transact(&self, sql: &str, parameters: &[&dyn Parameter]) -> Answer<Vec<Row>> {
        let (begun, rows, ended) =
            join3(self.begin(""), self.query(sql, parameters), self.script("COMMIT")).await;
        begun.and(rows).and_then(|rows| ended.map(|()| rows))
    }

    /// Calls one of the schema's functions. A transaction of its own is the bare statement, which
    /// costs less, unless the function finds the server's defaults unsuitable and gives nothing.
    pub async fn call(
        &self,
        transaction: Transaction,
        function: Function,
        arguments: &[&dyn Parameter],
    ) -> Answer<Vec<Row>> {
        let parameters = [&[&self.schema as _, &self.durability as _], arguments].concat();
        let (from, function) = match function {
            Function::Rows(name) => ("* FROM ", name),
            Function::Array(name) => ("", name),
        };
        let mut sql = format!("SELECT {from}{}.{function}($1", self.schema);
        (2..=parameters.len()).for_each(|number| _ = write!(sql, ",${number}"));
        sql.push(')');

        if transaction == Transaction::Begun {
            return self.query(&sql, &parameters).await;
        }
        if !self.calls_need_transaction.load(Relaxed) {
            let rows = match self.prepared.query(&self.client, &self.tag, &sql, &parameters).await {
                Some(rows) => rows?,
                None => self.query(&sql, &parameters).await?,
            };
            let is_null =
                |row: &Row| from.is_empty() && matches!(row.try_get(0), Ok(None::<Vec<i32>>));
            if !rows.first().is_none_or(is_null) {
                return Ok(rows);
            }
            self.calls_need_transaction.store(true, Relaxed);
        }
        Box::pin(self.transact(&sql, &parameters)).await
    }

    /// Fails if, beside its answers so far, the server has said something that voids them.
    pub fn check(&self) -> Result<(), Error> {
        self.trouble.lock().map_or(Ok(()), |why| Err(Error::Unavailable(why.into())))
    }
}

fn first_row_value(messages: &[SimpleQueryMessage], column: usize) -> Option<&str> {
    messages.iter().find_map(|message| match message {
        SimpleQueryMessage::Row(row) => row.try_get(column).ok()?,
        _ => None,
    })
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
            match ready!(connection.poll_message(context)) {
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
