//! `sslmode`, against servers with each usual kind of certificate.

use std::io::Read;
use std::net::TcpListener;
use std::sync::Arc;
use std::{fs, thread};

use serde_json::json;

use crate::support::{Database, Postgres, Run, Server, eventually};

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

fn database(cluster: &Arc<Postgres>, rest: &str) -> Database {
    let rest = rest
        .replace("PORT", &cluster.port.to_string())
        .replace("DIR", cluster.directory().to_str().unwrap());
    Database::postgres(cluster).at(format!("postgresql://postgres@{rest}"))
}

/// Makes its certificates with these `openssl` commands, and takes only TLS.
fn server_with(commands: &[&str]) -> Arc<Postgres> {
    Postgres::start_with(|cluster| {
        certify(cluster, "root", false);
        for command in commands {
            Run::of(cluster.command("openssl").args(command.split(' ')), "").succeeds();
        }
        let rules = "hostssl template1 all 127.0.0.1/32 cert\nhostssl all all 127.0.0.1/32 trust\n";
        fs::write(cluster.directory().join("data/pg_hba.conf"), rules).unwrap();
        "ssl = on\nssl_cert_file = '../server.crt'\nssl_key_file = '../server.key'\nssl_ca_file = '../root.crt'".into()
    })
}

fn connects(cluster: &Arc<Postgres>, rest: &str) {
    Server::start(&database(cluster, rest), &[]).post("/v1/pools", json!({"slots": 1})).is(201);
}

fn is_refused(cluster: &Arc<Postgres>, rest: &str, saying: &str) {
    Run::of(&mut database(cluster, rest).serve(), "").fails(1, saying);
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
    for accepted in [
        "localhost:PORT/postgres?sslmode=verify-full&sslrootcert=DIR/root.crt",
        "127.0.0.1:PORT/postgres?sslmode=verify-ca&sslrootcert=DIR/root.crt&connect_timeout=5",
        "127.0.0.1:PORT/postgres?sslmode=require",
        "127.0.0.1:PORT/postgres?sslmode=allow",
        ":PORT/postgres?hostaddr=127.0.0.1&sslmode=require",
        "localhost:PORT/postgres?hostaddr=127.0.0.1&sslmode=verify-full&sslrootcert=DIR/root.crt",
        "127.0.0.1:PORT/postgres",
        "127.0.0.1:PORT/template1?sslcert=DIR/postgres.crt&sslkey=DIR/postgres.key",
    ] {
        connects(&cluster, accepted);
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
        is_refused(&cluster, refused, saying);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_direct_connection_prepares_its_appends_and_loses_none_if_the_name_goes() {
    let cluster = Postgres::start_with(|cluster| {
        certify(cluster, "localhost", false);
        "ssl = on\nssl_cert_file = '../localhost.crt'\nssl_key_file = '../localhost.key'".into()
    });
    let servers = ["disable", "prefer", "require"].map(|mode| {
        Server::start(&database(&cluster, &format!("127.0.0.1:PORT/postgres?sslmode={mode}")), &[])
    });
    cluster.sql(
        "CREATE TABLE seen (is_named boolean);
         CREATE FUNCTION forget() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
             INSERT INTO seen SELECT current_query() IN (SELECT statement FROM pg_prepared_statements);
             DEALLOCATE ALL;
             RETURN NULL;
         END $$;
         CREATE TRIGGER forget AFTER INSERT ON slotflip_segments FOR EACH ROW EXECUTE FUNCTION forget()",
    );
    for (pool, server) in ["a", "b", "c"].into_iter().zip(&servers) {
        server.create(json!({"id": pool, "slots": 20}));
        assert_eq!(server.ask(pool, 0, 19).is(201)["seq"], 1);
    }
    assert_eq!(cluster.sql("SELECT count(*) FROM seen WHERE is_named"), "3");
    for seq in 2..=20 {
        assert_eq!(servers[0].ask("a", 0, 19).is(201)["seq"], seq);
    }
    assert_ne!(cluster.sql("SELECT count(*) FROM seen WHERE NOT is_named"), "0");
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

#[test]
#[ignore = "needs PostgreSQL"]
fn certificates_without_extensions_serve_where_no_chain_is_followed() {
    // As PostgreSQL's manual makes them. Before OpenSSL 3.2 they are of version 1.
    let cluster = server_with(&[
        "req -new -nodes -out server.csr -keyout server.key -subj /CN=localhost",
        "x509 -req -in server.csr -text -CA root.crt -CAkey root.key -CAcreateserial -out server.crt",
        "req -new -nodes -out client.csr -keyout client.key -subj /CN=postgres",
        "x509 -req -in client.csr -text -CA root.crt -CAkey root.key -out client.crt",
    ]);
    for accepted in [
        "localhost:PORT/postgres",
        "localhost:PORT/postgres?sslmode=require&ssl_min_protocol_version=TLSv1.3",
        "localhost:PORT/postgres?sslmode=verify-full&sslrootcert=DIR/server.crt",
        "localhost:PORT/template1?sslcert=DIR/client.crt&sslkey=DIR/client.key",
    ] {
        connects(&cluster, accepted);
    }
    let older = "localhost:PORT/postgres?ssl_max_protocol_version=TLSv1.2&application_name=older";
    let _server = Server::start(&database(&cluster, older), &[]);
    let version = "SELECT DISTINCT version FROM pg_stat_ssl JOIN pg_stat_activity USING (pid)
                   WHERE application_name = 'older'";
    assert_eq!(cluster.sql(version), "TLSv1.2");

    for (refused, saying) in [
        ("localhost:PORT/postgres?sslmode=verify-full&sslrootcert=DIR/root.crt", "subjectAltName"),
        ("localhost:PORT/template1?sslcert=DIR/client.crt&sslkey=DIR/server.key", "not the key"),
    ] {
        is_refused(&cluster, refused, saying);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_self_signed_certificate_is_its_own_root_and_no_other_is() {
    let cluster = server_with(&[
        "req -new -x509 -nodes -text -out server.crt -keyout server.key -subj /CN=localhost",
        "req -new -x509 -nodes -text -out twin.crt -keyout twin.key -subj /CN=localhost",
    ]);
    connects(&cluster, "localhost:PORT/postgres?sslmode=verify-full&sslrootcert=DIR/server.crt");
    connects(&cluster, "127.0.0.1:PORT/postgres?sslmode=verify-ca&sslrootcert=DIR/server.crt");
    for (refused, saying) in [
        ("127.0.0.1:PORT/postgres?sslmode=verify-full&sslrootcert=DIR/server.crt", "another name"),
        (
            "localhost:PORT/postgres?sslmode=verify-ca&sslrootcert=DIR/twin.crt",
            "that very certificate",
        ),
    ] {
        is_refused(&cluster, refused, saying);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_pinned_certificates_alternative_names_replace_its_common_name() {
    let cluster = server_with(&[
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-521 -nodes -out server.crt \
         -keyout server.key -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1",
    ]);
    let pinned = "PORT/postgres?sslmode=verify-full&sslrootcert=DIR/server.crt";
    connects(&cluster, &format!("127.0.0.1:{pinned}"));
    is_refused(&cluster, &format!("localhost:{pinned}"), "not valid for name");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn renewed_certificates_are_used_without_a_restart() {
    let make = "req -new -x509 -nodes -out server.crt -keyout server.key -subj /CN=localhost";
    let cluster = server_with(&[make]);
    let url = "localhost:PORT/postgres?sslmode=verify-full&sslrootcert=DIR/server.crt";
    let server = Server::start(&database(&cluster, url), &[]);
    cluster.crash();
    Run::of(cluster.command("openssl").args(make.split(' ')), "").succeeds();
    cluster.resume();
    eventually("it connects again", || server.get("/readyz").status == 200);
}
