//! Reads where webhooks go and what signs them, and refuses half of that.

use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};

use crate::cli::input;
use crate::webhooks::{Receiver, Secrets};

const SECRET: &str = "SLOTFLIP_WEBHOOK_SECRET";

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Post every change of every pool here
    #[arg(long, env = "SLOTFLIP_WEBHOOK_URL", hide_env_values = true, value_name = "URL")]
    webhook_url: Option<String>,
    /// A file with the secrets that sign webhooks
    #[arg(long, env = "SLOTFLIP_WEBHOOK_SECRET_FILE", value_name = "PATH")]
    webhook_secret_file: Option<PathBuf>,
}

impl Args {
    pub fn resolve(&self) -> Result<Option<Receiver>> {
        let variable = std::env::var_os(SECRET).filter(|secret| !secret.is_empty());
        let secret = match (variable, &self.webhook_secret_file) {
            (Some(_), Some(_)) => {
                bail!("{SECRET} and --webhook-secret-file are both set; choose one")
            }
            (Some(secret), None) => Some(secret.to_string_lossy().into_owned()),
            (None, file) => file.as_deref().map(input::read_text).transpose()?,
        };
        match (&self.webhook_url, secret) {
            (None, None) => Ok(None),
            (None, Some(_)) => bail!("a webhook secret is set, and no --webhook-url"),
            (Some(_), None) => bail!("--webhook-url needs {SECRET} or --webhook-secret-file"),
            (Some(url), Some(secret)) => {
                let secret = Secrets::parse(&secret)
                    .map_err(|why| anyhow!("the webhook secret is refused: {why}"))?;
                Receiver::new(url, secret).map(Some).map_err(|why| anyhow!("--webhook-url: {why}"))
            }
        }
    }
}
