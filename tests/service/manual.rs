//! The manual's commands work, and print what it says.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::support::{BINARY, ROOT, Run, Server, isolated, slotflip};

const BORDER: &str = "@@ next block @@";

/// Each `sh` block, with the `text` block after it. Those that build or test are left out.
fn commands(page: &str) -> Vec<(&str, &str)> {
    let blocks: Vec<_> = page.split("```").skip(1).step_by(2).collect();
    let with_output = blocks.iter().enumerate().filter_map(|(index, block)| {
        let output = blocks.get(index + 1).and_then(|next| next.strip_prefix("text\n"));
        Some((block.strip_prefix("sh\n")?, output))
    });
    let runnable = with_output.filter(|(script, _)| !script.starts_with("cargo "));
    runnable.map(|(script, output)| (script, output.expect("a command shows its output"))).collect()
}

fn follow(page: &str) {
    let (server, text) =
        (Server::on_sqlite(), fs::read_to_string(Path::new(ROOT).join(page)).unwrap());
    let commands = commands(&text);
    assert!(!commands.is_empty());
    let mut script = format!("set -euo pipefail\nslotflip() {{ '{BINARY}' \"$@\"; }}\n");
    for (command, _) in &commands {
        writeln!(script, "{}echo '{BORDER}'", command.replace("localhost:8080", &server.address))
            .unwrap();
    }
    let printed = Run::of(isolated("bash").args(["-c", &script]), "").succeeds();

    for ((command, shown), printed) in commands.into_iter().zip(printed.split(BORDER)) {
        let mut rest = printed;
        for part in shown.split(['…', '\n']) {
            let found = rest.split_once(part);
            rest =
                found.unwrap_or_else(|| panic!("{command}\nprinted {printed}\nwithout {part}")).1;
        }
    }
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
