//! `slotflip health`

use std::io::{Read, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream};
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};

use super::shared_flags::ListenArg;

const PATIENCE: Duration = Duration::from_secs(4);

#[derive(clap::Args)]
#[command(after_help = "Example:\n  slotflip health --listen 127.0.0.1:8080")]
pub struct Args {
    #[command(flatten)]
    address: ListenArg,
}

pub fn run(args: &Args) -> Result<()> {
    let mut address = args.address.listen;
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    // Flattened to text, since `run` takes a broken pipe for the end of the output.
    let status =
        readiness(address).map_err(|error| anyhow!("no answer from {address}: {error}"))?;
    ensure!(status == "200", "{address} is not ready: /readyz answered {status}");
    Ok(())
}

fn readiness(address: SocketAddr) -> std::io::Result<String> {
    let mut stream = TcpStream::connect_timeout(&address, PATIENCE)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.write_all(b"GET /readyz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")?;
    let mut answer = String::new();
    stream.take(4096).read_to_string(&mut answer)?;
    Ok(answer.split(' ').nth(1).unwrap_or("nothing").to_owned())
}
