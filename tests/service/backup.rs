//! The recipes of docs/backup.md, exactly as printed, while clients book.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::support::{BINARY, Database, Postgres, Run, Server, Workload, isolated};

/// Runs the two `sh` blocks under `heading` around more bookings, then serves `restored`.
fn back_up_and_restore(
    heading: &str,
    live: &Database,
    restored: &Database,
    directory: &Path,
    file: &str,
) {
    let section = include_str!("../../docs/backup.md").split_once(heading).unwrap().1;
    let mut blocks = section.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let mut run_next = || {
        let script =
            format!("set -eu\nslotflip() {{ '{BINARY}' \"$@\"; }}\n{}", blocks.next().unwrap());
        let mut bash = isolated("bash");
        bash.args(["-c", &script]).current_dir(directory);
        bash.env("SLOTFLIP_DATABASE", &live.location).env("RESTORED", &restored.location);
        Run::of(&mut bash, "").succeeds()
    };
    let events = |server: &Server| -> Vec<String> {
        server.text("/v1/pools/p/journal").lines().skip(1).map(Into::into).collect()
    };

    let mut server = Server::start(live, &[]);
    let workload = Workload::start(&server, false);
    workload.advance(500);
    let before = events(&server);
    run_next();
    assert_eq!(fs::metadata(directory.join(file)).unwrap().mode() & 0o777, 0o600);
    workload.advance(100);
    workload.finish(&server);
    let after = events(&server);
    server.kill();

    assert!(run_next().starts_with("ok: 31 pools"));
    let server = Server::start(restored, &[]);
    let kept = events(&server);
    assert!(kept.starts_with(&before) && after.starts_with(&kept) && kept.len() < after.len());
    assert_eq!(server.book(0, 7)["seq"], kept.len() + 1);
}

#[test]
#[ignore = "needs the sqlite3 shell"]
fn the_sqlite_recipe_works_under_load() {
    let directory = tempfile::tempdir().unwrap();
    let database =
        Database::sqlite().at(directory.path().join("slotflip.db").display().to_string());
    back_up_and_restore("## SQLite", &database, &database, directory.path(), "backup.db");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_postgres_recipe_works_under_load() {
    let (cluster, directory) = (Postgres::start(), tempfile::tempdir().unwrap());
    cluster.sql("CREATE DATABASE postgres_restored");
    let live = Database::postgres(&cluster);
    let restored = live.clone().at(format!("{}_restored", live.location));
    back_up_and_restore("## PostgreSQL", &live, &restored, directory.path(), "backup.dump");
}
