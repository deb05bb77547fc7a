//! An `https` receiver gets messages only if a trusted root vouches for its address.

use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ServerConfig, ServerConnection, StreamOwned};
use serde_json::json;

use super::receiver::Receiver;
use super::{DELIVERED, FAILED, SECRET, count, signature_of, wait_for};
use crate::support::{Database, Run, Server, eventually};

fn certify(directory: &Path, name: &str, more: &str) {
    let arguments = format!(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 \
         -keyout {name}.key -out {name}.crt -subj /CN={name} {more}"
    );
    let mut openssl = Command::new("openssl");
    Run::of(openssl.current_dir(directory).args(arguments.split_whitespace()), "").succeeds();
}

/// Its certificate is from `root`, for `address`.
fn receiver(directory: &Path, address: &str) -> Receiver {
    let signed = "-CA root.crt -CAkey root.key -addext basicConstraints=CA:FALSE";
    certify(directory, "own", &format!("{signed} -addext subjectAltName=IP:{address}"));
    let chain = vec![CertificateDer::from_pem_file(directory.join("own.crt")).unwrap()];
    let key = PrivateKeyDer::from_pem_file(directory.join("own.key")).unwrap();
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let config =
        ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let config = config.unwrap().with_no_client_auth().with_single_cert(chain, key);
    let config = Arc::new(config.unwrap());
    Receiver::start_behind("https", move |stream| {
        StreamOwned::new(ServerConnection::new(Arc::clone(&config)).unwrap(), stream)
    })
}

fn book_with(receiver: &Receiver, roots: &Path) -> Server {
    let database = Database::sqlite();
    let mut command = database.serve();
    command.env("SLOTFLIP_WEBHOOK_URL", &receiver.url).env("SLOTFLIP_WEBHOOK_SECRET", SECRET);
    command.env("SSL_CERT_FILE", roots).env_remove("SSL_CERT_DIR");
    let server = Server::run(command, &database);
    server.create(json!({"slots": 1}));
    server.book(0, 0);
    server
}

#[test]
#[ignore = "needs openssl"]
fn a_message_goes_only_to_a_receiver_whose_certificate_checks_out() {
    let directory = tempfile::tempdir().unwrap();
    let directory = directory.path();
    certify(directory, "root", "");
    certify(directory, "stranger", "");

    let genuine = receiver(directory, "127.0.0.1");
    let _server = book_with(&genuine, &directory.join("root.crt"));
    let attempt = &genuine.up_to("p", 1)[0];
    assert_eq!(attempt.headers["webhook-signature"], signature_of(attempt, super::SECRET));

    for (address, roots) in [("127.0.0.1", "stranger.crt"), ("127.0.0.2", "root.crt")] {
        let server = book_with(&receiver(directory, address), &directory.join(roots));
        wait_for(&server, FAILED, 1);
        assert_eq!(count(&server, DELIVERED), 0);
        eventually("the cause is logged", || server.log().contains("invalid peer certificate"));
    }
}
