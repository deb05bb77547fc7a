//! Reads a `postgres://` URL, with the options that libpq has and the driver lacks.

use std::net::IpAddr;
use std::path::PathBuf;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::{Host, SslMode, SslNegotiation};

use super::tls::{Check, Security};
use crate::store::Error;

const DEFAULT_PORT: u16 = 5432;
/// As in libpq. Templates of URLs often leave these empty.
const UNSET_IF_EMPTY: &str = "sslrootcert sslcert sslkey sslcrl sslcrldir sslpassword requirepeer \
    require_auth passfile ssl_min_protocol_version ssl_max_protocol_version";

pub struct Target {
    /// All but where to connect.
    pub config: Config,
    pub servers: Vec<Server>,
    pub security: Security,
}

pub struct Server {
    pub host: Host,
    /// Stands in for looking the host up.
    pub address: Option<IpAddr>,
    pub port: u16,
}

pub fn parse(url: &str) -> Result<Target, Error> {
    let [front, hosts, path, query] = split(url);
    let mut mode = None;
    let mut security = Security::default();
    let mut places = Vec::new();
    let mut others = Vec::new();
    let mut application = String::from("slotflip");
    for option in query.trim_start_matches('?').split('&').filter(|option| !option.is_empty()) {
        let (name, raw) = option.split_once('=').unwrap_or((option, ""));
        let value = percent_decode_str(raw).decode_utf8_lossy().into_owned();
        match (name, value.as_str()) {
            (_, "") if UNSET_IF_EMPTY.split(' ').any(|known| known == name) => {}
            ("host", _) => {
                let list = raw.replace("%2C", ",").replace("%2c", ",");
                places.extend(list.split(',').map(|host| format!("host={host}")));
            }
            ("hostaddr" | "port", _) => places.push(option.to_owned()),
            ("sslmode", _) => mode = Some(value),
            ("sslrootcert", _) => security.roots = Some(PathBuf::from(value)),
            ("sslcert", _) => security.certificate = Some(value.into()),
            ("sslkey", _) => security.key = Some(value.into()),
            ("ssl", "true") | ("requiressl", "1") => mode = Some("require".into()),
            ("sslsni", "0" | "1") => security.hides_name = value == "0",
            ("ssl_min_protocol_version", _) => security.oldest = Some(tls_version(&value)?),
            ("ssl_max_protocol_version", _) => security.newest = Some(tls_version(&value)?),
            ("keepalives_count", _) => others.push(format!("keepalives_retries={raw}")),
            ("fallback_application_name", _) => application = value,
            _ if changes_nothing(name, &value)? => {}
            _ => others.push(option.to_owned()),
        }
    }

    let mut config = read(&format!("{front}{path}"), &others)?;
    config.ssl_mode(ssl_mode(mode.as_deref(), &mut security)?);
    if config.get_application_name().is_none() {
        config.application_name(application);
    }
    security.direct = config.get_ssl_negotiation() == SslNegotiation::Direct;
    let servers = servers(&read(&format!("{front}{hosts}"), &places)?, hosts)?;
    Ok(Target { config, servers, security })
}

/// Whether an option makes no difference here. One that asks for a protection which is not on
/// offer is refused, since ignoring it would weaken the connection in silence.
fn changes_nothing(name: &str, value: &str) -> Result<bool, Error> {
    match (name, value) {
        ("target_session_attrs", "any" | "read-write" | "primary" | "prefer-standby")
        | ("gssencmode", "disable" | "prefer")
        | ("sslcertmode", "allow")
        | ("requiressl", "0")
        | ("min_protocol_version", "3.0")
        | (
            "client_encoding"
            | "sslcompression"
            | "max_protocol_version"
            | "krbsrvname"
            | "gsslib"
            | "gssdelegation",
            _,
        ) => Ok(true),
        ("target_session_attrs", _) => Err(unsuitable(
            "a writable server is needed, so target_session_attrs may be read-write or primary",
        )),
        (
            "gssencmode"
            | "sslcertmode"
            | "sslcrl"
            | "sslcrldir"
            | "sslpassword"
            | "requirepeer"
            | "require_auth"
            | "passfile"
            | "service"
            | "min_protocol_version",
            _,
        ) => Err(Error::Unsuitable(format!("what {name} asks for is not supported"))),
        _ => Ok(false),
    }
}

/// The `N` of `TLSv1.N`.
fn tls_version(name: &str) -> Result<usize, Error> {
    let known = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"];
    let minor = known.iter().position(|known| known.eq_ignore_ascii_case(name));
    minor.ok_or_else(|| unsuitable("a TLS version is TLSv1.2 or TLSv1.3"))
}

/// Into the scheme with the credentials, the hosts, the path and the query.
fn split(url: &str) -> [&str; 4] {
    // As in libpq, credentials come before the first `/`, and may hold a `?`.
    let authority = url.find("://").map_or(0, |scheme| scheme + 3);
    let host = url[authority..].find(['@', '/']).map_or(0, |at| authority + at);
    let host = if url[host..].starts_with('@') { host } else { authority };
    let (base, query) = url.split_at(url[host..].find('?').map_or(url.len(), |at| host + at));
    let (front, rest) = base.split_at(base.find('@').map_or(authority, |at| at + 1));
    let (hosts, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    [front, hosts, path, query]
}

fn read(base: &str, options: &[String]) -> Result<Config, Error> {
    // The driver would take any `@` for the end of the credentials.
    Ok(format!("{base}?{}", options.join("&").replace('@', "%40")).parse()?)
}

/// Pairs the hosts, addresses and ports that the driver found in `authority` and the options.
fn servers(found: &Config, authority: &str) -> Result<Vec<Server>, Error> {
    let addresses = found.get_hostaddrs();
    let mut hosts = found.get_hosts().to_vec();
    if authority.starts_with(':') {
        hosts.retain(|host| *host != Host::Tcp(String::new()));
    }
    if hosts.is_empty() {
        hosts.extend(addresses.iter().map(|address| Host::Tcp(address.to_string())));
    }
    if hosts.is_empty() {
        return Err(unsuitable("the URL needs a host, or host=DIRECTORY for a socket"));
    }
    if !addresses.is_empty() && addresses.len() != hosts.len() {
        return Err(unsuitable("give one hostaddr for each host"));
    }

    let fits = |ports: &&[u16]| ports.len() <= 1 || ports.len() == hosts.len();
    // The driver gives each host of the authority a port, even if an option names another.
    let implied = authority.split_terminator(',').count();
    let ports = [Some(found.get_ports()), found.get_ports().get(implied..)];
    let ports = ports.into_iter().flatten().find(|ports| fits(ports));
    let ports = ports.ok_or_else(|| unsuitable("give one port, or one for each host"))?;

    let server = |(index, host)| {
        let address: Option<IpAddr> = addresses.get(index).copied();
        let host = match (host, address) {
            (Host::Tcp(name), _) if !name.is_empty() => Host::Tcp(name),
            (_, Some(address)) => Host::Tcp(address.to_string()),
            (host, None) => host,
        };
        let port = ports.get(index).or(ports.first()).copied().unwrap_or(DEFAULT_PORT);
        Server { host, address, port }
    };
    Ok(hosts.into_iter().enumerate().map(server).collect())
}

/// Also settles what `security` checks.
fn ssl_mode(mode: Option<&str>, security: &mut Security) -> Result<SslMode, Error> {
    let system_roots = security.roots.take_if(|roots| roots.as_os_str() == "system").is_some();
    let has_roots = security.roots.is_some();
    let default_mode = if system_roots { "verify-full" } else { "prefer" };
    let ssl_mode;
    (ssl_mode, security.check) = match mode.unwrap_or(default_mode) {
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
    Ok(ssl_mode)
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
            let config = parse(url).unwrap().config;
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

    #[test]
    fn each_host_gets_its_port() {
        for (url, expected) in [
            ("postgres://a,b:2,[::1]:3/db", &[("a", 5432), ("b", 2), ("::1", 3)][..]),
            ("postgres://u:p/w@a:1", &[("a", 1)]),
            ("postgres://a/db?port=2", &[("a", 2)]),
            ("postgres:///db?host=a,b&port=1,2", &[("a", 1), ("b", 2)]),
            ("postgres:///db?host=a%2Cb&port=1", &[("a", 1), ("b", 1)]),
            ("postgres:///db?host=a&port=1&host=b&port=2", &[("a", 1), ("b", 2)]),
            ("postgres://:1/db?host=a", &[("a", 1)]),
            ("postgres://:1/db?hostaddr=127.0.0.1", &[("127.0.0.1", 1)]),
        ] {
            let servers = parse(url).unwrap().servers.into_iter();
            let found: Vec<_> = servers.map(|server| (server.host, server.port)).collect();
            let expected = expected.iter().map(|&(name, port)| (Host::Tcp(name.into()), port));
            assert_eq!(found, expected.collect::<Vec<_>>(), "{url}");
        }
        for url in [
            "postgres:///db",
            "postgres://a,b/db?hostaddr=127.0.0.1",
            "postgres:///db?host=a,b,c&port=1,2",
        ] {
            assert!(matches!(parse(url), Err(Error::Unsuitable(_))), "{url}");
        }
    }
}
