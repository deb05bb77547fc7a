//! The flags that several commands share.

use std::net::{SocketAddr, ToSocketAddrs};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};

use super::bad_usage;
use crate::metrics::Metrics;
use crate::store::{Location, Store};

#[derive(clap::Args)]
pub struct DatabaseArg {
    /// A SQLite file, or a postgres:// URL
    #[arg(long, env = "SLOTFLIP_DATABASE", hide_env_values = true)]
    #[arg(value_name = "PATH|URL", default_value = "slotflip.db")]
    database: String,
}

impl DatabaseArg {
    pub async fn open(&self, metrics: Arc<Metrics>) -> Result<Store> {
        let location = self.location()?;
        Store::open(&location, metrics).await.with_context(|| format!("cannot open {location}"))
    }

    pub async fn open_to_read(&self) -> Result<Store> {
        let location = self.location()?;
        let store = Store::open_to_read(&location, Arc::new(Metrics::new())).await;
        store.with_context(|| format!("cannot read {location}"))
    }

    /// Not a clap parser, whose errors would repeat the URL and its password.
    fn location(&self) -> Result<Location> {
        Location::parse(&self.database).map_err(bad_usage)
    }
}

#[derive(clap::Args)]
pub struct ListenArg {
    /// The service's address; port 0 takes any free one
    #[arg(long, env = "SLOTFLIP_LISTEN", value_name = "ADDRESS:PORT")]
    #[arg(default_value = "127.0.0.1:8080", value_parser = socket_address)]
    pub listen: SocketAddr,
}

fn socket_address(text: &str) -> Result<SocketAddr> {
    let found = ToSocketAddrs::to_socket_addrs(text).ok();
    found
        .and_then(|all| all.min_by_key(SocketAddr::is_ipv6))
        .ok_or_else(|| anyhow!("expected an address and a port, such as 127.0.0.1:8080"))
}
