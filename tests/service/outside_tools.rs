//! Checks made by tools from outside Rust. `.ci/run` installs them.

use serde_json::json;

use crate::api::clinic;
use crate::support::{BINARY, Database, ROOT, Run, Server, isolated};

#[test]
#[ignore = "needs Chromium, Node.js and `npm --prefix tests ci`"]
fn the_page_works_in_a_browser() {
    let files = std::fs::read_dir(format!("{ROOT}/tests/browser")).unwrap();
    let paths = files.map(|file| file.unwrap().path());
    let mut node = isolated("node");
    node.args(["--test", "--test-reporter=tap", "--test-concurrency=2"])
        .args(paths.filter(|path| path.to_string_lossy().ends_with(".test.js")))
        .env("BINARY", BINARY);
    let report = Run::of(&mut node, "").succeeds();
    assert!(report.contains("# fail 0") && !report.contains("# pass 0"), "{report}");
}

#[test]
#[ignore = "needs schemathesis"]
fn generated_calls_get_no_5xx_and_no_answer_outside_the_spec() {
    const KEY: &str = "admin-key-for-tests";
    let server = Server::start(&Database::sqlite(), &[("ADMIN_KEYS", KEY)]);
    let admin = server.with("Authorization", &format!("Bearer {KEY}"));
    admin.create(clinic());
    let request = admin.book(0, 11);
    admin.reschedule(&admin.book(0, 0), 1, 1).is(201);
    let block =
        admin.post("/v1/pools/p/blocks", json!({"window": {"first": 0, "last": 0}})).is(201);

    // The tool leaves caches where it runs.
    let directory = tempfile::tempdir().unwrap();
    let mut schemathesis = isolated("schemathesis");
    schemathesis.current_dir(&directory).args([
        "--config-file",
        &format!("{ROOT}/.ci/schemathesis.toml"),
        "run",
    ]);
    schemathesis.args([
        &format!("{ROOT}/openapi.yaml"),
        "--url",
        &format!("http://{}", server.address),
    ]);
    schemathesis
        .env("KEY", KEY)
        .env("REQUEST", request["id"].as_str().unwrap())
        .env("BLOCK", block["id"].as_str().unwrap());
    println!("{}", Run::of(&mut schemathesis, "").succeeds());
    assert!(
        admin.stats()["seq"].as_u64().unwrap() > 10,
        "the generated calls never reached a decision"
    );
}
