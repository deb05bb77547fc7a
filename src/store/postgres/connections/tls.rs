//! TLS to PostgreSQL, at each of libpq's levels of checking.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::version::{TLS12, TLS13};
use rustls::{ClientConfig, RootCertStore};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::verifier::{Trust, Verifier, public_key};
use crate::store::Error;

/// What must be true of the server's certificate.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Check {
    Nothing,
    Issuer,
    #[default]
    IssuerAndName,
}

#[derive(Debug, Default)]
pub struct Security {
    pub check: Check,
    /// The system's roots if none.
    pub roots: Option<PathBuf>,
    pub certificate: Option<PathBuf>,
    pub key: Option<PathBuf>,
    /// Limits on the `N` of TLS 1.N.
    pub oldest: Option<usize>,
    pub newest: Option<usize>,
    /// Sends no server name indication.
    pub hides_name: bool,
    /// Starts TLS without asking first.
    pub direct: bool,
}

pub fn connector(security: &Security) -> Result<MakeRustlsConnect, Error> {
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let algorithms = provider.signature_verification_algorithms;
    let allowed = security.oldest.unwrap_or(0)..=security.newest.unwrap_or(usize::MAX);
    let versions = [(3, &TLS13), (2, &TLS12)].into_iter();
    let versions: Vec<_> = versions
        .filter_map(|(minor, version)| allowed.contains(&minor).then_some(version))
        .collect();
    let builder = ClientConfig::builder_with_provider(Arc::clone(&provider))
        .with_protocol_versions(&versions)
        .map_err(refused)?;

    let trust = (security.check != Check::Nothing).then(|| trust(security)).transpose()?;
    let verifier = Arc::new(Verifier { trust, algorithms });
    let builder = builder.dangerous().with_custom_certificate_verifier(verifier);
    let mut config = match (&security.certificate, &security.key) {
        (None, None) => builder.with_no_client_auth(),
        (Some(certificate), Some(key)) => {
            builder.with_client_cert_resolver(Arc::new(identity(certificate, key, &provider)?))
        }
        _ => return Err(Error::Unsuitable("give sslcert and sslkey together".into())),
    };
    config.enable_sni = !security.hides_name;
    if security.direct {
        // The server insists on it, to tell its own protocol from others.
        config.alpn_protocols = vec![b"postgresql".to_vec()];
    }
    Ok(MakeRustlsConnect::new(config))
}

fn trust(security: &Security) -> Result<Trust, Error> {
    let mut roots = RootCertStore::empty();
    let pinned = security.roots.as_deref().map(certificates).transpose()?;
    roots.add_parsable_certificates(
        pinned.clone().unwrap_or_else(|| rustls_native_certs::load_native_certs().certs),
    );
    if roots.is_empty() {
        return Err(Error::Unsuitable("found no root certificate; give sslrootcert=FILE".into()));
    }
    let checks_name = security.check == Check::IssuerAndName;
    Ok(Trust { roots, pinned: pinned.unwrap_or_default(), checks_name })
}

/// rustls's own way refuses a certificate of version 1, which is for the server to judge.
fn identity(
    certificate: &Path,
    key: &Path,
    provider: &CryptoProvider,
) -> Result<SingleCertAndKey, Error> {
    let chain = certificates(certificate)?;
    let own = chain.first().ok_or_else(|| unreadable(certificate, "it holds no certificate"))?;
    let certified = public_key(own).map_err(|error| unreadable(certificate, error))?;
    let key = PrivateKeyDer::from_pem_file(key).map_err(|error| unreadable(key, error))?;
    let key = provider.key_provider.load_private_key(key).map_err(refused)?;
    if key.public_key().is_some_and(|public| public != certified) {
        return Err(Error::Unsuitable("sslkey is not the key of sslcert".into()));
    }
    Ok(CertifiedKey::new(chain, key).into())
}

fn certificates(file: &Path) -> Result<Vec<CertificateDer<'static>>, Error> {
    let all = CertificateDer::pem_file_iter(file).and_then(Iterator::collect);
    all.map_err(|error| unreadable(file, error))
}

fn unreadable(file: &Path, error: impl std::fmt::Display) -> Error {
    Error::Unsuitable(format!("cannot read {}: {error}", file.display()))
}

fn refused(error: impl std::fmt::Display) -> Error {
    Error::Unsuitable(format!("cannot set up TLS: {error}"))
}
