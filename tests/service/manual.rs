//! The manual's commands work, and print what it says.

use std::fmt::Write;
use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::net::TcpListener;
use std::path::Path;

use crate::support::{BINARY, Database, ROOT, Run, Server, eventually, isolated, slotflip};

const BORDER: &str = "@@ next block @@";

fn read(page: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(ROOT).join(page)).unwrap()
}

fn blocks(page: &str) -> Vec<&str> {
    page.split("```").skip(1).step_by(2).collect()
}

/// Each `sh` block, with the `text` block after it. Those that build, test, serve or generate a
/// client are left out.
fn commands(page: &str) -> Vec<(&str, &str)> {
    let blocks = blocks(page);
    let with_output = blocks.iter().enumerate().filter_map(|(index, block)| {
        let output = blocks.get(index + 1).and_then(|next| next.strip_prefix("text\n"));
        Some((block.strip_prefix("sh\n")?, output))
    });
    let is_left_out =
        |line: &str| ["cargo ", "slotflip serve ", "npx "].iter().any(|s| line.starts_with(s));
    let runnable = with_output.filter(|(script, _)| !script.lines().any(is_left_out));
    runnable.map(|(script, output)| (script, output.expect("a command shows its output"))).collect()
}

/// `…` and a line's end in `shown` stand for any text.
fn assert_shows(source: &str, printed: &str, shown: &str) {
    let mut rest = printed;
    for part in shown.split(['…', '\n']) {
        let found = rest.split_once(part);
        rest = found.unwrap_or_else(|| panic!("{source}\nprinted {printed}\nwithout {part}")).1;
    }
}

/// The service and the page's commands both get `settings`.
fn follow_with(page: &str, settings: &[(&str, &str)]) -> Server {
    let (server, text) = (Server::start(&Database::sqlite(), settings), read(page));
    let commands = commands(&text);
    assert!(!commands.is_empty());
    let mut script = format!("set -euo pipefail\nslotflip() {{ '{BINARY}' \"$@\"; }}\n");
    for (name, value) in settings {
        writeln!(script, "SLOTFLIP_{name}='{value}'").unwrap();
    }
    for (command, _) in &commands {
        writeln!(script, "{}echo '{BORDER}'", command.replace("localhost:8080", &server.address))
            .unwrap();
    }
    let printed = Run::of(isolated("bash").args(["-c", &script]), "").succeeds();
    for ((command, shown), printed) in commands.into_iter().zip(printed.split(BORDER)) {
        assert_shows(command, printed, shown);
    }
    server
}

fn follow(page: &str) {
    follow_with(page, &[]);
}

/// The first call that reaches `receiver`, as it was sent.
fn first_call(receiver: &TcpListener) -> String {
    let mut accepted = None;
    receiver.set_nonblocking(true).unwrap();
    eventually("a webhook comes", || {
        accepted = receiver.accept().ok();
        accepted.is_some()
    });
    let (stream, _) = accepted.unwrap();
    stream.set_nonblocking(false).unwrap();
    let (mut stream, mut call) = (BufReader::new(stream), String::new());
    while !call.ends_with("\r\n\r\n") {
        assert!(stream.read_line(&mut call).unwrap() > 0, "{call}");
    }
    let length = call.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    stream.take(length.unwrap()).read_to_string(&mut call).unwrap();
    call
}

#[test]
fn the_readme_demo_works() {
    follow("README.md");
}

#[test]
fn the_booking_guide_works() {
    follow("docs/booking.md");
}

#[test]
fn the_guide_to_other_systems_works() {
    let (page, receiver) = ("docs/integrations.md", TcpListener::bind("127.0.0.1:0").unwrap());
    let _server = follow_with(
        page,
        &[
            ("ADMIN_KEYS", "an-admin-key-for-the-manual"),
            ("WEBHOOK_SECRET", &format!("whsec_{}", "A".repeat(32))),
            ("WEBHOOK_URL", &format!("http://{}/hooks", receiver.local_addr().unwrap())),
        ],
    );
    let text = read(page);
    let shown = blocks(&text).into_iter().find_map(|block| block.strip_prefix("http\n"));
    assert_shows("the receiver", &first_call(&receiver), shown.unwrap());
}

#[test]
fn the_offline_examples_work() {
    follow("docs/commands.md");
    follow("docs/algorithm.md");
}

#[test]
fn every_setting_is_documented_and_has_a_variable() {
    let (help, page) =
        (slotflip(&["serve", "--help"], "").succeeds(), include_str!("../../docs/operations.md"));
    let flags: Vec<_> =
        help.lines().filter_map(|line| line.strip_prefix("      --")?.split(' ').next()).collect();
    assert!(flags.len() > 10);
    for flag in flags {
        assert!(page.contains(&format!("`--{flag}`")), "{flag}");
        assert!(
            help.contains(&format!("SLOTFLIP_{}", flag.to_uppercase().replace('-', "_"))),
            "{flag}"
        );
    }
}
