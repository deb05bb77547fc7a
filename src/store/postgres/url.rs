//! Reads a `postgres://` URL, with the TLS options that libpq has and the driver lacks.

use std::path::PathBuf;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::SslMode;

use super::tls::{Check, Security};
use crate::store::Error;

pub fn parse(url: &str) -> Result<(Config, Security), Error> {
    // As in libpq, credentials come before the first `/`, and may hold a `?`.
    let authority = url.find("://").map_or(0, |scheme| scheme + 3);
    let host = url[authority..].find(['@', '/']).map_or(0, |at| authority + at);
    let host = if url[host..].starts_with('@') { host } else { authority };
    let (base, query) = url.split_at(url[host..].find('?').map_or(url.len(), |at| host + at));

    let (mut mode, mut security, mut others) = (None, Security::default(), Vec::new());
    for option in query.trim_start_matches('?').split('&').filter(|option| !option.is_empty()) {
        let (name, value) = option.split_once('=').unwrap_or((option, ""));
        let value = percent_decode_str(value).decode_utf8_lossy().into_owned();
        match name {
            "sslmode" => mode = Some(value),
            "sslrootcert" => security.roots = Some(PathBuf::from(value)),
            "sslcert" => security.certificate = Some(value.into()),
            "sslkey" => security.key = Some(value.into()),
            _ => others.push(option),
        }
    }
    let system_roots = security.roots.take_if(|roots| roots.as_os_str() == "system").is_some();
    let has_roots = security.roots.is_some();
    let default_mode = if system_roots { "verify-full" } else { "prefer" };
    let ssl_mode;
    (ssl_mode, security.check) = match mode.as_deref().unwrap_or(default_mode) {
        "verify-full" => (SslMode::Require, Check::IssuerAndName),
        // Anyone can get a certificate from a public authority, so the issuer alone proves nothing.
        _ if system_roots => {
            return Err(unsuitable("sslrootcert=system needs sslmode=verify-full"));
        }
        "verify-ca" | "require" if has_roots => (SslMode::Require, Check::Issuer),
        "verify-ca" => return Err(unsuitable("sslmode=verify-ca needs sslrootcert=FILE")),
        "require" => (SslMode::Require, Check::Nothing),
        "prefer" | "allow" => (SslMode::Prefer, Check::Nothing),
        "disable" => (SslMode::Disable, Check::Nothing),
        _ => {
            return Err(unsuitable(
                "sslmode is one of disable, allow, prefer, require, verify-ca and verify-full",
            ));
        }
    };

    // The driver would take any `@` for the end of the credentials.
    let mut config: Config = format!("{base}?{}", others.join("&").replace('@', "%40")).parse()?;
    config.ssl_mode(ssl_mode);
    if config.get_application_name().is_none() {
        config.application_name("slotflip");
    }
    Ok((config, security))
}

fn unsuitable(why: &str) -> Error {
    Error::Unsuitable(why.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn credentials_may_hold_the_signs_that_split_a_url() {
        for url in [
            "postgres://me%40corp:a?b@db/name?sslmode=require",
            "postgres://db/name?user=me@corp&password=a%3Fb&sslmode=require",
        ] {
            let (config, _) = parse(url).unwrap();
            assert_eq!(
                (config.get_user(), config.get_password()),
                (Some("me@corp"), Some(&b"a?b"[..]))
            );
            assert_eq!(
                (config.get_dbname(), config.get_ssl_mode()),
                (Some("name"), SslMode::Require)
            );
        }
    }
}
