//! One try at posting one message.

use std::sync::Arc;
use std::time::Duration;

use axum::body::Bytes;
use axum::http::{Request, Uri, header};
use http_body_util::{BodyExt, Full, Limited};
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::Client;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::{TokioExecutor, TokioTimer};
use rustls::{ClientConfig, RootCertStore};
use tokio::time::{Instant, timeout_at};

use super::Secret;

const PATIENCE: Duration = Duration::from_secs(15);
/// An answer's body is read only so that its connection can be used again.
const MOST_ANSWER_BYTES: usize = 64 << 10;

/// The client follows no redirect and uses no proxy, so it connects nowhere but to `url`.
pub struct Receiver {
    url: Uri,
    secret: Secret,
    client: Client<HttpsConnector<HttpConnector>, Full<Bytes>>,
}

impl Receiver {
    /// No error, here or later, repeats `url`, whose path may hold a token.
    pub fn new(url: &str, secret: Secret) -> Result<Self, &'static str> {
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
            .enable_http1();
        let mut tcp = HttpConnector::new();
        tcp.enforce_http(false);
        tcp.set_nodelay(true);
        let client = Client::builder(TokioExecutor::new())
            .pool_timer(TokioTimer::new())
            // Below the 5 s after which many servers close an idle connection.
            .pool_idle_timeout(Duration::from_secs(4))
            .build(connector.wrap_connector(tcp));
        Ok(Self { url, secret, client })
    }

    /// Succeeds on a 2xx.
    pub async fn post(&self, id: &str, body: Vec<u8>) -> Result<(), String> {
        let timestamp = jiff::Timestamp::now().as_second();
        let request = Request::post(&self.url)
            .header(header::CONTENT_TYPE, "application/json")
            .header(header::USER_AGENT, concat!("slotflip/", env!("CARGO_PKG_VERSION")))
            .header("webhook-id", id)
            .header("webhook-timestamp", timestamp)
            .header("webhook-signature", self.secret.sign(id, timestamp, &body))
            .body(body.into())
            .map_err(|error| error.to_string())?;
        let deadline = Instant::now() + PATIENCE;
        let answer = timeout_at(deadline, self.client.request(request))
            .await
            .map_err(|_| format!("no answer within {PATIENCE:?}"))?;
        let (head, body) =
            answer.map_err(|error| format!("{:#}", anyhow::Error::from(error)))?.into_parts();
        let _ = timeout_at(deadline, Limited::new(body, MOST_ANSWER_BYTES).collect()).await;
        if head.status.is_success() { Ok(()) } else { Err(format!("it answered {}", head.status)) }
    }
}
