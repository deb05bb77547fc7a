//! `sslmode`, against a server with a certificate from a private root.

use std::fs;
use std::io::Read;
use std::net::TcpListener;
use std::thread;

use serde_json::json;

use crate::support::{Database, Postgres, Run, Server};

fn certify(cluster: &Postgres, name: &str, signed_by_root: bool) {
    let mut openssl = cluster.command("openssl");
    openssl.args("req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2".split(' '));
    openssl.args(format!("-keyout {name}.key -out {name}.crt -subj /CN={name}").split(' '));
    if signed_by_root {
        openssl.args("-CA root.crt -CAkey root.key -addext basicConstraints=CA:FALSE".split(' '));
        openssl.args(["-addext", &format!("subjectAltName=DNS:{name}")]);
    }
    Run::of(&mut openssl, "").succeeds();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn each_mode_checks_what_libpq_checks() {
    let cluster = Postgres::start_with(|cluster| {
        for (name, signed_by_root) in
            [("root", false), ("stranger", false), ("localhost", true), ("postgres", true)]
        {
            certify(cluster, name, signed_by_root);
        }
        let only_tls =
            "hostssl template1 all 127.0.0.1/32 cert\nhostssl all all 127.0.0.1/32 trust\n";
        fs::write(cluster.directory().join("data/pg_hba.conf"), only_tls).unwrap();
        "ssl = on\nssl_cert_file = '../localhost.crt'\nssl_key_file = '../localhost.key'\nssl_ca_file = '../root.crt'".into()
    });
    let database = |rest: &str| {
        let rest = rest
            .replace("PORT", &cluster.port.to_string())
            .replace("DIR", cluster.directory().to_str().unwrap());
        Database::postgres(&cluster).at(format!("postgresql://postgres@{rest}"))
    };
    for accepted in [
        "localhost:PORT/postgres?sslmode=verify-full&sslrootcert=DIR/root.crt",
        "127.0.0.1:PORT/postgres?sslmode=verify-ca&sslrootcert=DIR/root.crt&connect_timeout=5",
        "127.0.0.1:PORT/postgres?sslmode=require",
        "127.0.0.1:PORT/postgres?sslmode=allow",
        "127.0.0.1:PORT/postgres",
        "127.0.0.1:PORT/template1?sslcert=DIR/postgres.crt&sslkey=DIR/postgres.key",
    ] {
        Server::start(&database(accepted), &[]).post("/v1/pools", json!({"slots": 1})).is(201);
    }
    for (refused, saying) in [
        (
            "127.0.0.1:PORT/postgres?sslmode=verify-full&sslrootcert=DIR/root.crt",
            "not valid for name",
        ),
        (
            "localhost:PORT/postgres?sslmode=verify-full&sslrootcert=DIR/stranger.crt",
            "UnknownIssuer",
        ),
        ("localhost:PORT/postgres?sslmode=verify-ca&sslrootcert=DIR/stranger.crt", "UnknownIssuer"),
        ("localhost:PORT/postgres?sslmode=require&sslrootcert=DIR/stranger.crt", "UnknownIssuer"),
        ("localhost:PORT/postgres?sslrootcert=system", "UnknownIssuer"),
        ("localhost:PORT/postgres?sslmode=verify-full&sslrootcert=DIR/missing.crt", "cannot read"),
        ("localhost:PORT/postgres?sslmode=disable", "no encryption"),
        ("localhost:PORT/postgres?sslmode=yes", "sslmode is one of"),
        ("localhost:PORT/template1", "client certificate"),
    ] {
        Run::of(&mut database(refused).serve(), "").fails(1, saying);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn require_never_falls_back_to_plain_text() {
    let database = Database::postgres(&Postgres::start());
    let url = format!("{}?sslmode=require", database.location);
    Run::of(&mut database.clone().at(url).serve(), "").fails(1, "does not support TLS");
}

#[test]
fn direct_negotiation_opens_with_a_hello_that_names_the_protocol() {
    // Stands in for PostgreSQL 17, the first to take it.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = Postgres::url(listener.local_addr().unwrap().port());
    let hello = thread::spawn(move || {
        let (mut client, mut header) = (listener.accept().unwrap().0, [0; 5]);
        client.read_exact(&mut header).unwrap();
        assert_eq!(header[0], 22, "not a TLS handshake");
        let mut hello = vec![0; u16::from_be_bytes([header[3], header[4]]).into()];
        client.read_exact(&mut hello).unwrap();
        hello
    });
    let database = Database::sqlite().at(format!("{url}?sslmode=require&sslnegotiation=direct"));
    Run::of(&mut database.serve(), "").fails(1, "TLS handshake");
    let alpn = b"\x00\x10\x00\x0d\x00\x0b\x0apostgresql";
    assert!(hello.join().unwrap().windows(alpn.len()).any(|bytes| bytes == alpn));
}
