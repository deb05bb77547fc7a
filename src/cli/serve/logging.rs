//! Sends logs to standard error.

use std::io::IsTerminal;

use clap::ValueEnum;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// `info` logs failures and admin writes; `debug` logs every call
    #[arg(long, env = "SLOTFLIP_LOG_LEVEL", value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,
    /// How to write each line of the log
    #[arg(long, env = "SLOTFLIP_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    log_format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

impl Args {
    pub fn start(&self) {
        let lines = tracing_subscriber::fmt::layer()
            .with_writer(std::io::stderr)
            .with_ansi(std::io::stderr().is_terminal())
            .with_target(false)
            .log_internal_errors(false);
        let lines = match self.log_format {
            Format::Text => lines.boxed(),
            Format::Json => lines.json().flatten_event(true).boxed(),
        };
        // Libraries stay silent at every level: the PostgreSQL driver would log statements' values.
        let own = Targets::new().with_target(env!("CARGO_CRATE_NAME"), self.log_level);
        // A program that calls `run` may have set up logging of its own.
        let _ = tracing_subscriber::registry().with(own).with(lines).try_init();
    }
}
