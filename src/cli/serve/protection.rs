//! Reads the keys, and refuses to start unprotected by accident.

use std::env::{self, VarError};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use clap::builder::BoolishValueParser;

use crate::cli::input;
use crate::http::{FixedKeys, Protection};

// Keys themselves have no flag, because any user of a machine can read a process's arguments.
#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Serve anyone who can connect, without keys
    #[arg(long, env = "SLOTFLIP_NO_AUTH", value_parser = BoolishValueParser::new())]
    no_auth: bool,
    /// A file of keys that may do everything
    #[arg(long, env = "SLOTFLIP_ADMIN_KEYS_FILE", value_name = "PATH")]
    admin_keys_file: Option<PathBuf>,
    /// A file of keys that may only book, and change a booking whose id they know
    #[arg(long, env = "SLOTFLIP_BOOKING_KEYS_FILE", value_name = "PATH")]
    booking_keys_file: Option<PathBuf>,
}

impl Args {
    pub fn resolve(&self, address: SocketAddr) -> Result<Protection> {
        let admin = keys("SLOTFLIP_ADMIN_KEYS", self.admin_keys_file.as_deref())?;
        let booking = keys("SLOTFLIP_BOOKING_KEYS", self.booking_keys_file.as_deref())?;
        if !admin.is_empty() || !booking.is_empty() {
            ensure!(!self.no_auth, "keys are set, and so is --no-auth; choose one");
            ensure!(!admin.overlaps(&booking), "one key is both an admin key and a booking key");
            if admin.is_empty() {
                tracing::warn!("there is no admin key, so no pool can be created here");
            }
            return Ok(Protection::Keys { admin, booking });
        }
        if self.no_auth {
            tracing::warn!("--no-auth: anyone who can connect may read and delete every pool");
            return Ok(Protection::None);
        }
        ensure!(
            address.ip().to_canonical().is_loopback(),
            "{address} is reachable from other machines, and there are no keys; set \
             SLOTFLIP_ADMIN_KEYS, or pass --no-auth if something else guards the service"
        );
        Ok(Protection::Loopback)
    }
}

fn keys(variable: &str, file: Option<&Path>) -> Result<FixedKeys> {
    let listed = match env::var(variable) {
        Ok(list) => list,
        Err(VarError::NotPresent) => String::new(),
        Err(VarError::NotUnicode(_)) => bail!("{variable} is not text"),
    };
    let listed = FixedKeys::parse(&listed).map_err(|why| anyhow!("{variable}: {why}"))?;
    let Some(file) = file else { return Ok(listed) };
    ensure!(listed.is_empty(), "{variable} and {variable}_FILE are both set; choose one");
    let filed = FixedKeys::parse(&input::read_text(file)?)
        .map_err(|why| anyhow!("{}: {why}", file.display()))?;
    ensure!(!filed.is_empty(), "{} holds no key", file.display());
    Ok(filed)
}
