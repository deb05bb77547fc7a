//! Finds the writable server among a URL's hosts, and among each host's addresses.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::net::lookup_host;
use tokio::time::timeout;
use tokio_postgres::Config;
use tokio_postgres::config::{Host, LoadBalanceHosts, SslMode, SslNegotiation};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::session::Session;
use super::tls::{self, Security};
use super::url::{Server, Target};
use crate::race::first_to_succeed;
use crate::store::Error;

pub struct Hosts {
    config: Config,
    servers: Vec<Server>,
    security: Arc<Security>,
    /// The server and the address that worked last, and so are tried first.
    last: Mutex<(usize, Option<IpAddr>)>,
}

impl Hosts {
    pub fn new(Target { config, servers, security }: Target) -> Result<Self, Error> {
        let first = match config.get_load_balance_hosts() {
            LoadBalanceHosts::Random => random_below(servers.len()),
            _ => 0,
        };
        tls::connector(&security)?;
        Ok(Self { config, servers, security: security.into(), last: Mutex::new((first, None)) })
    }

    pub async fn connect(&self) -> Result<Session, Error> {
        // The files are read for each connection, as psql does, since certificates get renewed.
        let security = Arc::clone(&self.security);
        let tls = tokio::task::spawn_blocking(move || tls::connector(&security)).await?;
        let tls = &tls.map_err(|error| Error::Unavailable(error.to_string()))?;
        let (last, last_address) = *self.last.lock();
        let mut servers: Vec<_> = self.servers.iter().enumerate().collect();
        servers.sort_by_key(|&(index, _)| index != last);
        let attempts = servers.into_iter().map(|(index, server)| async move {
            match self.connect_to(server, last_address, tls).await {
                Ok((session, address)) => Ok((session, (index, address))),
                // By number, since a badly escaped password can end up in a host's name.
                Err(error) if self.servers.len() > 1 => {
                    Err(Error::Unavailable(format!("host {}: {error}", index + 1)))
                }
                Err(error) => Err(error),
            }
        });
        let (session, found) =
            first_to_succeed(attempts.collect()).await.map_err(Error::Unavailable)?;
        *self.last.lock() = found;
        Ok(session)
    }

    async fn connect_to(
        &self,
        server: &Server,
        preferred: Option<IpAddr>,
        tls: &MakeRustlsConnect,
    ) -> Result<(Session, Option<IpAddr>), Error> {
        let mut config = self.config.clone();
        config.port(server.port);
        let mut addresses = match (&server.host, server.address) {
            (Host::Tcp(name), Some(address)) => {
                config.host(name);
                vec![address]
            }
            (Host::Tcp(name), None) => {
                config.host(name);
                lookup_host((name.as_str(), server.port)).await?.map(|found| found.ip()).collect()
            }
            #[cfg(unix)]
            (Host::Unix(directory), _) => {
                // As in libpq: a server offers no TLS on a socket.
                config.host_path(directory).ssl_mode(SslMode::Disable);
                config.ssl_negotiation(SslNegotiation::Postgres);
                return Ok((open(config, tls).await?, None));
            }
        };
        if config.get_load_balance_hosts() == LoadBalanceHosts::Random {
            let first = random_below(addresses.len());
            addresses.rotate_left(first);
        }
        addresses.sort_by_key(|&address| Some(address) != preferred);
        let attempts = addresses.into_iter().map(|address| {
            let mut config = config.clone();
            config.hostaddr(address);
            async move { Ok::<_, Error>((open(config, tls).await?, Some(address))) }
        });
        first_to_succeed(attempts.collect()).await.map_err(Error::Unavailable)
    }
}

/// The driver's own `connect_timeout` ends at the TCP handshake, which a frozen server passes.
async fn open(config: Config, tls: &MakeRustlsConnect) -> Result<Session, Error> {
    let patience = config.get_connect_timeout().copied().unwrap_or(Duration::MAX);
    timeout(patience, Session::open(config, tls.clone())).await.unwrap_or_else(|_| {
        Err(Error::Unavailable(format!("no answer within connect_timeout, {patience:?}")))
    })
}

fn random_below(count: usize) -> usize {
    (getrandom::u32().unwrap_or(0) as usize).checked_rem(count).unwrap_or(0)
}
