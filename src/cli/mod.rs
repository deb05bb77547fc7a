//! Flags, start-up, and the offline commands.

mod bounds;
mod check;
mod health;
mod import;
mod input;
mod instance;
mod replay;
mod serve;
mod shared_flags;
mod verify;

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser};

const EXAMPLES: &str = "\
Examples:
  slotflip serve --demo
  slotflip replay demand.csv --slots 40 --capacity 2
  slotflip instance tight --d 4 | slotflip replay - --slots 10
  curl localhost:8080/v1/pools/demo/journal | slotflip verify -

Exit codes: 0 done, 1 bad input or a failed check, 2 bad usage.";

/// Gives each request a place in its window, and never gives one twice
#[derive(Parser)]
#[command(name = "slotflip", version, after_help = EXAMPLES, max_term_width = 100)]
enum Command {
    /// Run the HTTP service
    Serve(serve::Args),
    /// Try every policy on a CSV file of requests, against the optimum
    Replay(replay::Args),
    /// Decide every event of an exported journal again
    Verify(verify::Args),
    /// Restore a pool from an exported journal
    Import(import::Args),
    /// Read a whole database, and name each damaged pool
    Check(check::Args),
    /// Print one of the paper's hard instances as CSV
    Instance(instance::Args),
    /// Measure the paper's claims with this code
    Bounds(bounds::Args),
    /// Exit 0 if the service on this machine is ready, for container health checks
    Health(health::Args),
    /// Print the OpenAPI document
    Openapi,
    /// Print completions for a shell
    #[command(after_help = "Example:\n  source <(slotflip completions bash)")]
    Completions { shell: clap_complete::Shell },
}

/// Runs the `slotflip` command line. The first argument is the program's name.
///
/// Returns 0 when done, 1 for bad input or a failed check, and 2 for bad usage. The cause of a
/// failure goes to standard error.
///
/// ```
/// use std::process::ExitCode;
///
/// assert_eq!(slotflip::run(["slotflip", "instance", "tight", "--d", "3"]), ExitCode::SUCCESS);
/// assert_eq!(slotflip::run(["slotflip", "instance", "loose"]), ExitCode::from(2));
/// ```
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let command = parse(arguments).map_err(anyhow::Error::from);
    let Err(error) = command.and_then(execute) else { return ExitCode::SUCCESS };
    if let Some(usage) = error.downcast_ref::<clap::Error>() {
        let _ = usage.print();
        return ExitCode::from(if usage.use_stderr() { 2 } else { 0 });
    }
    // Whoever reads the output has seen enough, as `head` does.
    if error.downcast_ref().is_some_and(|e: &io::Error| e.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    tell(format_args!("error: {error:#}"));
    ExitCode::FAILURE
}

/// Deployment files often set a variable to nothing rather than leave it out, so that means the
/// default. Not so for the database: replicas would each start on a file of their own.
fn parse(
    arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>,
) -> Result<Command, clap::Error> {
    let ignore_if_blank = |flag: clap::Arg| {
        let blank = flag.get_env().and_then(std::env::var_os).is_some_and(|value| value.is_empty());
        if blank && flag.get_id() != "database" { flag.env(None) } else { flag }
    };
    let parser = Command::command().mut_subcommands(|command| command.mut_args(ignore_if_blank));
    Command::from_arg_matches(&parser.try_get_matches_from(arguments)?)
}

fn execute(command: Command) -> Result<()> {
    let out = &mut BufWriter::new(io::stdout());
    match command {
        Command::Serve(args) => serve::run(args),
        Command::Replay(args) => replay::run(&args, out),
        Command::Verify(args) => verify::run(&args, out),
        Command::Import(args) => import::run(&args, out),
        Command::Check(args) => check::run(&args, out),
        Command::Instance(args) => instance::run(&args, out),
        Command::Bounds(args) => bounds::run(&args, out),
        Command::Health(args) => health::run(&args),
        Command::Openapi => Ok(out.write_all(crate::http::openapi()?.as_bytes())?),
        Command::Completions { shell } => {
            // Through a buffer, because the generator panics on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "slotflip", &mut script);
            Ok(out.write_all(&script)?)
        }
    }?;
    Ok(out.flush()?)
}

/// Writes to standard error. Text from a user's file cannot steer the terminal through it, and
/// unlike `eprintln!` it does not panic when the stream is closed.
fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{}", printable(&message.to_string()));
}

fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

/// An error that exits with 2.
fn bad_usage(message: impl std::fmt::Display) -> anyhow::Error {
    clap::Error::raw(clap::error::ErrorKind::ValueValidation, format!("{message}\n")).into()
}
