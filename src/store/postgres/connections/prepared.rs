//! Keeps the two functions' calls prepared, so that the server need not parse and plan each.
//!
//! A prepared statement has a name on one backend, so it needs a direct connection. On logging in,
//! a client is told which process to name if it cancels a query. A pooler has to pass such a cancel
//! on to whichever backend then runs the query, so it makes a number up.

use std::collections::HashMap;
use std::convert::Infallible;
use std::future::{Ready, ready};
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};

use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_postgres::error::SqlState;
use tokio_postgres::tls::{ChannelBinding, TlsConnect, TlsStream};
use tokio_postgres::{Client, Error, Row, Statement};

use super::Parameter;

/// By their text. None if the connection is not known to be direct.
pub struct Prepared(Mutex<Option<HashMap<String, Statement>>>);

impl Prepared {
    /// `backend` is the process id of the backend that has just answered `client`.
    pub async fn new(client: &Client, backend: Option<i32>) -> Self {
        let is_direct = backend.is_some() && backend == process_to_cancel(client).await;
        Self(Mutex::new(is_direct.then(HashMap::new)))
    }

    /// One statement, outside any transaction. None if it has not run, and must go without a name.
    pub async fn query(
        &self,
        client: &Client,
        tag: &str,
        sql: &str,
        parameters: &[&dyn Parameter],
    ) -> Option<Result<Vec<Row>, Error>> {
        let known = self.0.lock().as_ref()?.get(sql).cloned();
        let (values, types): (Vec<_>, Vec<_>) = parameters.iter().map(|one| one.typed()).unzip();
        let run = async {
            if let Some(statement) = known {
                return client.query(&statement, &values).await;
            }
            let statement = client.prepare_typed(&[tag, sql].concat(), &types).await?;
            self.0.lock().as_mut().map(|all| all.insert(sql.to_owned(), statement.clone()));
            client.query(&statement, &values).await
        };
        let rows = run.await;
        // Some pooler may give a true id. It still cannot swap one call for another, since each has
        // its own number of parameters.
        let code = rows.as_ref().err().and_then(Error::code);
        if let Some(&(SqlState::INVALID_SQL_STATEMENT_NAME | SqlState::DUPLICATE_PSTATEMENT)) = code
        {
            *self.0.lock() = None;
            return None;
        }
        Some(rows)
    }
}

/// The driver shows it only in a request to cancel, so this has one written to memory.
async fn process_to_cancel(client: &Client) -> Option<i32> {
    let mut written = Vec::new();
    client.cancel_token().cancel_query_raw(Transcript(&mut written), NoHandshake).await.ok()?;
    let &[a, b, c, d, _, _, _, _] = written.last_chunk()?;
    Some(i32::from_be_bytes([a, b, c, d]))
}

/// Stands in for a server: it agrees to TLS, and keeps what it is sent.
struct Transcript<'a>(&'a mut Vec<u8>);

impl AsyncRead for Transcript<'_> {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut &b"S"[..]).poll_read(context, buffer)
    }
}

impl AsyncWrite for Transcript<'_> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.0).poll_write(context, bytes)
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

impl TlsStream for Transcript<'_> {
    fn channel_binding(&self) -> ChannelBinding {
        ChannelBinding::none()
    }
}

struct NoHandshake;

impl<'a> TlsConnect<Transcript<'a>> for NoHandshake {
    type Stream = Transcript<'a>;
    type Error = Infallible;
    type Future = Ready<Result<Transcript<'a>, Infallible>>;

    fn connect(self, stream: Transcript<'a>) -> Self::Future {
        ready(Ok(stream))
    }
}
