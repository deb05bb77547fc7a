//! Clients generated from `openapi.yaml`, with default options, against the real binary.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::api::access::{ADMIN, holding};
use crate::replicas::upgrade::{V0_1, V0_2};
use crate::support::{Database, ROOT, Run, Server, isolated};

const SPEC: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi.yaml");

fn parse(yaml: &str) -> Value {
    yaml_serde::from_str(yaml).unwrap()
}

fn spec() -> Value {
    parse(&fs::read_to_string(SPEC).unwrap())
}

#[track_caller]
fn run_without_warnings(command: &mut Command) {
    let run = Run::of(command, "");
    assert!(run.err.is_empty() && !run.out.to_lowercase().contains("warn"), "{run:#?}");
    run.succeeds();
}

/// Runs a script that books, retries, moves, confirms and cancels in the pool `p`, and then books
/// a course and changes the hours.
fn see_a_booking_through(script: &mut Command) {
    let server = Server::start(&Database::sqlite(), &[("ADMIN_KEYS", ADMIN)]);
    run_without_warnings(script.env("URL", format!("http://{}", server.address)).env("KEY", ADMIN));
    let changes = holding(&server, ADMIN).all("/v1/pools/p/changes");
    let types: Vec<_> = changes.iter().map(|change| change["type"].as_str().unwrap()).collect();
    let (booking, course) = types.split_at(4);
    assert_eq!(
        booking,
        ["request.created", "request.created", "request.confirmed", "request.cancelled"]
    );
    assert_eq!(course, ["request.created", "request.created", "pool.changed"]);
}

#[test]
#[ignore = "needs Node.js and `npm --prefix tests/clients ci`"]
fn a_typescript_client_sees_a_booking_through() {
    let (directory, sources) = (TempDir::new().unwrap(), format!("{ROOT}/tests/clients"));
    for name in ["book.ts", "package.json", "tsconfig.json"] {
        fs::copy(format!("{sources}/{name}"), directory.path().join(name)).unwrap();
    }
    let modules = format!("{sources}/node_modules");
    std::os::unix::fs::symlink(&modules, directory.path().join("node_modules")).unwrap();
    let tool = |name| isolated(&format!("{modules}/.bin/{name}"));
    run_without_warnings(
        tool("openapi-typescript").args([SPEC, "--output", "slotflip.ts"]).current_dir(&directory),
    );
    run_without_warnings(tool("tsc").current_dir(&directory));
    see_a_booking_through(isolated("node").arg("book.js").current_dir(&directory));
}

#[test]
#[ignore = "needs the Python packages in .ci/requirements.txt"]
fn a_python_client_sees_a_booking_through() {
    let directory = TempDir::new().unwrap();
    let arguments = ["generate", "--path", SPEC, "--fail-on-warning"];
    run_without_warnings(isolated("openapi-python-client").args(arguments).current_dir(&directory));
    let package = directory.path().join("slotflip-client");
    see_a_booking_through(
        isolated("python3").arg("tests/clients/book.py").env("PYTHONPATH", package),
    );
}

#[test]
#[ignore = "needs the Python package PyYAML"]
fn a_yaml_1_1_parser_reads_the_same_document() {
    let script = "import json, sys, yaml; json.dump(yaml.safe_load(sys.stdin), sys.stdout)";
    let json = Run::of(isolated("python3").args(["-c", script]), fs::read(SPEC).unwrap());
    assert!(serde_json::from_str::<Value>(&json.succeeds()).unwrap() == spec());
}

/// What a generator names its types and functions after.
fn names(spec: &Value) -> BTreeSet<String> {
    let members = |object: &Value| object.as_object().unwrap().clone();
    let operations = members(&spec["paths"]).into_iter().flat_map(|(path, methods)| {
        let name = move |(method, operation): (String, Value)| {
            format!("{method} {path} {} {}", operation["tags"], operation["operationId"])
        };
        members(&methods).into_iter().map(name)
    });
    operations.chain(members(&spec["components"]["schemas"]).keys().cloned()).collect()
}

#[test]
#[ignore = "needs .ci/build-released"]
fn each_releases_schema_names_and_operation_ids_remain() {
    for release in [V0_1, V0_2] {
        let released = parse(&Run::of(isolated(release).arg("openapi"), "").succeeds());
        let lost = &names(&released) - &names(&spec());
        assert!(lost.is_empty(), "{lost:?}");
    }
}

#[test]
fn lists_refer_to_their_items_and_no_field_has_a_default() {
    let spec = spec();
    let schemas = spec["components"]["schemas"].as_object().unwrap();
    for (name, schema) in schemas {
        if let Some(item) = name.strip_prefix("List_") {
            assert!(schemas.contains_key(item), "{item}");
            let reference = &schema["properties"]["items"]["items"]["$ref"];
            assert_eq!(*reference, format!("#/components/schemas/{item}"));
        }
        assert!(
            !schema.to_string().contains(r#""default":"#),
            "TypeScript would require it: {name}"
        );
    }
}

#[test]
fn a_file_comes_as_plain_text_only_to_a_caller_that_accepts_nothing_else() {
    let server = Server::on_sqlite();
    server.create(serde_json::json!({"slots": 1}));
    let plain = server.with("Accept", "text/plain");
    for (path, own_type) in [
        ("/metrics", "application/openmetrics-text"),
        ("/openapi.yaml", "application/yaml"),
        ("/v1/pools/p/journal", "application/x-ndjson"),
    ] {
        assert_eq!(plain.get(path).header("content-type"), Some("text/plain; charset=utf-8"));
        let answer = server.with("Accept", &format!("{own_type}, text/plain;q=0.5")).get(path);
        assert!(answer.header("content-type").unwrap().starts_with(own_type));
    }
    plain.get("/v1/pools/missing/journal").is_problem(404, "not_found");
}
