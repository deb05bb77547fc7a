//! One try at posting one message.

use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::Bytes;
use hyper::{HeaderMap, Request, Uri, header};
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::Client;
use hyper_util::rt::{TokioExecutor, TokioTimer};
use jiff::Timestamp;
use jiff::fmt::rfc2822::DateTimeParser;
use rustls::{ClientConfig, RootCertStore};
use tokio::time::{Instant, timeout_at};

use super::Secrets;
use super::connector::Connector;

const PATIENCE: Duration = Duration::from_secs(15);
/// An answer's body is read only so that its connection can be used again.
const MOST_ANSWER_BYTES: usize = 64 << 10;

pub struct Failure {
    pub cause: String,
    /// How long the receiver asked to be left alone.
    pub retry_after: Option<Duration>,
}

impl<E: Into<anyhow::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self { cause: format!("{:#}", error.into()), retry_after: None }
    }
}

/// The client follows no redirect and uses no proxy, so it connects nowhere but to `url`.
pub struct Receiver {
    url: Uri,
    secrets: Secrets,
    client: Client<HttpsConnector<Connector>, Full<Bytes>>,
    /// Makes a new connection for each message.
    fresh_client: Client<HttpsConnector<Connector>, Full<Bytes>>,
}

impl Receiver {
    /// No error, here or later, repeats `url`, whose path may hold a token.
    pub fn new(url: &str, secrets: Secrets) -> Result<Self, &'static str> {
        const SHAPE: &str =
            "expected an http:// or https:// URL, with no user name and no fragment";
        let url: Uri = Some(url)
            .filter(|url| !url.contains('#'))
            .and_then(|url| url.parse().ok())
            .ok_or(SHAPE)?;
        let authority = url
            .authority()
            .filter(|a| !a.host().is_empty() && !a.as_str().contains('@'))
            .ok_or(SHAPE)?;
        if authority.as_str() != authority.host()
            && authority.port_u16().is_none_or(|port| port == 0)
        {
            return Err("its port must be from 1 to 65535");
        }
        let mut roots = RootCertStore::empty();
        match url.scheme_str() {
            Some("http") => {}
            Some("https") => {
                if roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs).0
                    == 0
                {
                    return Err("found no root certificate to check it with; set SSL_CERT_FILE");
                }
            }
            _ => return Err(SHAPE),
        }
        let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
        let tls = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|_| "cannot set up TLS")?;
        let connector = HttpsConnectorBuilder::new()
            .with_tls_config(tls.with_root_certificates(roots).with_no_client_auth())
            .https_or_http()
            .enable_http1()
            .wrap_connector(Connector::default());
        let fresh_client = Client::builder(TokioExecutor::new())
            .pool_max_idle_per_host(0)
            .build(connector.clone());
        let client = Client::builder(TokioExecutor::new())
            .pool_timer(TokioTimer::new())
            // Below the 5 s after which many servers close an idle connection.
            .pool_idle_timeout(Duration::from_secs(4))
            .build(connector);
        Ok(Self { url, secrets, client, fresh_client })
    }

    /// Succeeds on a 2xx.
    pub async fn post(&self, id: &str, body: Vec<u8>) -> Result<(), Failure> {
        let timestamp = Timestamp::now().as_second();
        let request = Request::post(&self.url)
            .header(header::CONTENT_TYPE, "application/json")
            .header(header::USER_AGENT, concat!("slotflip/", env!("CARGO_PKG_VERSION")))
            .header("webhook-id", id)
            .header("webhook-timestamp", timestamp)
            .header("webhook-signature", self.secrets.sign(id, timestamp, &body))
            .body(Full::from(body))?;
        let exchange = async {
            match self.client.request(request.clone()).await {
                // A receiver may close a connection between two messages, without saying so.
                Err(error) if !error.is_connect() => self.fresh_client.request(request).await,
                answer => answer,
            }
        };
        let deadline = Instant::now() + PATIENCE;
        let late = |_| anyhow::anyhow!("no answer within {PATIENCE:?}");
        let (head, body) = timeout_at(deadline, exchange).await.map_err(late)??.into_parts();
        let _ = timeout_at(deadline, Limited::new(body, MOST_ANSWER_BYTES).collect()).await;
        if head.status.is_success() {
            return Ok(());
        }
        let cause = format!("it answered {}", head.status);
        Err(Failure { cause, retry_after: retry_after(&head.headers, Timestamp::now()) })
    }
}

/// The header holds seconds or a date.
fn retry_after(headers: &HeaderMap, now: Timestamp) -> Option<Duration> {
    let text = headers.get(header::RETRY_AFTER)?.to_str().ok()?.trim();
    text.parse().ok().map(Duration::from_secs).or_else(|| {
        let date = DateTimeParser::new().parse_timestamp(text).ok()?;
        now.duration_until(date).try_into().ok()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date_to_come() {
        let now = "2036-06-02T09:00:00Z".parse().unwrap();
        let read = |text: &str| {
            let headers = HeaderMap::from_iter([(header::RETRY_AFTER, text.parse().unwrap())]);
            retry_after(&headers, now).map(|wait| wait.as_secs())
        };
        let dates = ["Mon, 02 Jun 2036 09:01:00 GMT", "Mon, 02 Jun 2036 08:00:00 GMT"];
        assert_eq!(
            ["120", dates[0], dates[1], "soon"].map(read),
            [Some(120), Some(60), None, None]
        );
    }
}
