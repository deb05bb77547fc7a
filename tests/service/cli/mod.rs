//! The offline commands.

mod named_columns;
mod notes;
mod paper;
mod replay;
mod saved_files;
mod verify;

use std::process::Stdio;

use crate::support::{BINARY, isolated, slotflip};

#[test]
fn every_command_has_help_with_an_example() {
    for command in [
        "serve",
        "replay",
        "verify",
        "import",
        "check",
        "instance",
        "bounds",
        "health",
        "completions",
    ] {
        assert!(slotflip(&[command, "--help"], "").succeeds().contains("Example"), "{command}");
    }
    slotflip(&[], "").fails(2, "Usage");
    assert!(slotflip(&["completions", "bash"], "").succeeds().contains("--date-order"));
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let replay = "replay examples/clinic-week.csv --pool examples/clinic-week.json";
    for arguments in ["instance tight --d 100000", "completions zsh", "openapi", "--help", replay] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = isolated(BINARY)
            .args(arguments.split(' '))
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert_eq!(
            (output.status.code(), String::from_utf8(output.stderr).unwrap()),
            (Some(0), String::new())
        );
    }
}

#[test]
fn the_checked_in_openapi_document_is_the_routers() {
    let current = slotflip(&["openapi"], "").succeeds();
    assert!(
        current == include_str!("../../../openapi.yaml"),
        "run: cargo run -- openapi > openapi.yaml"
    );
    assert!(crate::support::Server::on_sqlite().text("/openapi.yaml") == current);
}
