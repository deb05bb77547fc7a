//! Judges the server's certificate.
//!
//! PostgreSQL's manual makes certificates that the web's rules refuse: of X.509 version 1, or
//! their own authority. They are taken where no chain has to be followed.

use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::{CertificateDer, ServerName, SubjectPublicKeyInfoDer, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::sign::public_key_to_spki;
use rustls::{
    CertificateError, DigitallySignedStruct, Error, OtherError, RootCertStore, SignatureScheme,
};
use x509_cert::der::oid::db::rfc4519::COMMON_NAME;
use x509_cert::der::{Decode, Encode};
use x509_cert::ext::pkix::{BasicConstraints, SubjectAltName};
use x509_cert::{Certificate, TbsCertificate, Version};

#[derive(Debug)]
pub struct Verifier {
    /// Any certificate will do if none.
    pub trust: Option<Trust>,
    pub algorithms: WebPkiSupportedAlgorithms,
}

#[derive(Debug)]
pub struct Trust {
    pub roots: RootCertStore,
    /// Certificates that the server may present as they are.
    pub pinned: Vec<CertificateDer<'static>>,
    pub checks_name: bool,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let Some(trust) = &self.trust else { return Ok(ServerCertVerified::assertion()) };
        let name = trust.checks_name.then_some(name);
        let chained = ParsedCertificate::try_from(certificate).and_then(|parsed| {
            let roots = &trust.roots;
            let all = self.algorithms.all;
            verify_server_cert_signed_by_trust_anchor(&parsed, roots, intermediates, now, all)?;
            name.map_or(Ok(()), |name| verify_server_name(&parsed, name))
        });
        match chained {
            Ok(()) => {}
            Err(_) if trust.pinned.contains(certificate) => check_pinned(certificate, name, now)?,
            Err(error) => return Err(with_advice(certificate, error)),
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        if ParsedCertificate::try_from(certificate).is_ok() {
            return crypto::verify_tls12_signature(message, certificate, signed, &self.algorithms);
        }
        // rustls takes a bare key only in TLS 1.3.
        let key = public_key(certificate)?;
        let bits = contents(certificate)?.subject_public_key_info.subject_public_key;
        let schemes = self.algorithms.mapping.iter().filter(|(scheme, _)| *scheme == signed.scheme);
        let verified = schemes.flat_map(|(_, algorithms)| *algorithms).any(|algorithm| {
            public_key_to_spki(&algorithm.public_key_alg_id(), bits.raw_bytes()) == key
                && algorithm.verify_signature(bits.raw_bytes(), message, signed.signature()).is_ok()
        });
        verified
            .then(HandshakeSignatureValid::assertion)
            .ok_or(CertificateError::BadSignature.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(certificate)?;
        crypto::verify_tls13_signature_with_raw_key(message, &key, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

/// Of a certificate of any version.
pub fn public_key(
    certificate: &CertificateDer<'_>,
) -> Result<SubjectPublicKeyInfoDer<'static>, Error> {
    if let Ok(parsed) = ParsedCertificate::try_from(certificate) {
        return Ok(parsed.subject_public_key_info());
    }
    let key = contents(certificate)?.subject_public_key_info.to_der();
    Ok(key.map_err(|_| CertificateError::BadEncoding)?.into())
}

fn contents(certificate: &CertificateDer<'_>) -> Result<TbsCertificate, Error> {
    let parsed = Certificate::from_der(certificate).map_err(|_| CertificateError::BadEncoding)?;
    Ok(parsed.tbs_certificate)
}

fn check_pinned(
    certificate: &CertificateDer<'_>,
    name: Option<&ServerName<'_>>,
    now: UnixTime,
) -> Result<(), Error> {
    let contents = contents(certificate)?;
    if now.as_secs() < contents.validity.not_before.to_unix_duration().as_secs() {
        return Err(CertificateError::NotValidYet.into());
    }
    if now.as_secs() > contents.validity.not_after.to_unix_duration().as_secs() {
        return Err(CertificateError::Expired.into());
    }
    match name {
        None => Ok(()),
        Some(name) if has_alternative_names(&contents) => {
            verify_server_name(&ParsedCertificate::try_from(certificate)?, name)
        }
        Some(name) if has_common_name(&contents, &name.to_str()) => Ok(()),
        Some(_) => Err(advice("the server's certificate has another name than the URL's host")),
    }
}

fn has_alternative_names(contents: &TbsCertificate) -> bool {
    !matches!(contents.get::<SubjectAltName>(), Ok(None))
}

fn has_common_name(contents: &TbsCertificate, host: &str) -> bool {
    let wildcard = host.split_once('.').map(|(_, domain)| format!("*.{domain}"));
    let mut parts = contents.subject.0.iter().flat_map(|part| part.0.iter());
    parts.find(|part| part.oid == COMMON_NAME).is_some_and(|name| {
        let is = |text: &str| name.value.value().eq_ignore_ascii_case(text.as_bytes());
        is(host) || wildcard.as_deref().is_some_and(is)
    })
}

/// Says what to change, if the certificate is of a kind that psql would have taken.
fn with_advice(certificate: &CertificateDer<'_>, error: Error) -> Error {
    let (Ok(contents), Error::InvalidCertificate(fault)) = (contents(certificate), &error) else {
        return error;
    };
    let is_authority = matches!(contents.get::<BasicConstraints>(), Ok(Some((_, is))) if is.ca);
    let why = match fault {
        _ if contents.version == Version::V1 => "is of X.509 version 1",
        CertificateError::Other(_) if is_authority => "is that of an authority",
        CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. }
            if !has_alternative_names(&contents) =>
        {
            "has no alternative names"
        }
        _ => return error,
    };
    advice(&format!(
        "the server's certificate {why}; give that very certificate as sslrootcert, or issue one \
         with subjectAltName=DNS:HOST and basicConstraints=CA:FALSE"
    ))
}

fn advice(text: &str) -> Error {
    Error::Other(OtherError(Arc::new(std::io::Error::other(text))))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use rustls::pki_types::pem::PemObject;

    use super::*;

    /// Self-signed for `CN=*.example.org`, and valid for one day.
    const PINNED: &str = "\
-----BEGIN CERTIFICATE-----
MIIBRDCB96ADAgECAhQL5WIZloxQdOApyv8riFz6o4zXXDAFBgMrZXAwGDEWMBQG
A1UEAwwNKi5leGFtcGxlLm9yZzAeFw0yNjEyMjAwNDU5MTBaFw0yNjEyMjEwNDU5
MTBaMBgxFjAUBgNVBAMMDSouZXhhbXBsZS5vcmcwKjAFBgMrZXADIQDr7weVOzcj
4fT1wJrwHmRcJ3wKJ+JLa0b1m0Q4Q0xJ+KNTMFEwHQYDVR0OBBYEFPg8FO//xvVM
W9T5d7b6RKJHHtS+MB8GA1UdIwQYMBaAFPg8FO//xvVMW9T5d7b6RKJHHtS+MA8G
A1UdEwEB/wQFMAMBAf8wBQYDK2VwA0EABVeiI+j24um0UfpH7DyuAa/zjlMIkKBS
/iDzrzRmpxRcghXmz0NM8+yvoMNSNXXHD8szZO0vDulrqSlJ6wv+CA==
-----END CERTIFICATE-----";

    #[test]
    fn a_pinned_certificate_holds_only_for_its_name_and_its_dates() {
        let certificate = CertificateDer::from_pem_slice(PINNED.as_bytes()).unwrap();
        let from = contents(&certificate).unwrap().validity.not_before.to_unix_duration().as_secs();
        let holds = |host: &'static str, seconds| {
            let now = UnixTime::since_unix_epoch(Duration::from_secs(seconds));
            check_pinned(&certificate, Some(&host.try_into().unwrap()), now).is_ok()
        };
        assert!(holds("DB.example.org", from) && holds("db.example.org", from + 86_400));
        assert!(!holds("db.example.org", from - 1) && !holds("db.example.org", from + 86_402));
        assert!(!holds("example.org", from) && !holds("a.db.example.org", from));
    }
}
