//! What the figures were measured on.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::process::Command;
use std::time::Instant;

use anyhow::Result;

use crate::processes::{output, postgres_program, scratch};

pub fn describe() -> Result<String> {
    let info = fs::read_to_string("/proc/cpuinfo")?;
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let version = |mut command: Command, word| {
        let line = output(command.arg("--version")).unwrap_or_default();
        line.split(' ').nth(word).unwrap_or("absent").trim_start_matches("v=").trim().to_owned()
    };
    Ok(format!(
        "{} cores of {}; Redis {}; PostgreSQL {}.",
        std::thread::available_parallelism()?,
        model.map_or("an unknown processor", |(_, name)| name),
        version(Command::new("redis-server"), 2),
        version(Command::new(postgres_program("postgres")), 2),
    ))
}

/// The mean time to overwrite 4 KiB and `fdatasync` it.
pub fn sync_micros() -> Result<f64> {
    const WRITES: u32 = 500;
    let directory = scratch()?;
    let file = File::create(directory.path().join("sync"))?;
    file.write_all_at(&[0; 4096], 0)?;
    file.sync_all()?;
    let began = Instant::now();
    for write in 0..WRITES {
        file.write_all_at(&[write as u8; 4096], 0)?;
        file.sync_data()?;
    }
    Ok(began.elapsed().as_secs_f64() * 1e6 / f64::from(WRITES))
}

/// The processor time of all processes and the kernel, since the machine started.
pub fn busy_micros() -> Result<f64> {
    let stat = fs::read_to_string("/proc/stat")?;
    let ticks: Vec<f64> =
        stat.split_whitespace().skip(1).take(7).map(str::parse).collect::<Result<_, _>>()?;
    // All but idle and waiting for the disk, in hundredths of a second.
    Ok(1e4 * (ticks.iter().sum::<f64>() - ticks.iter().skip(3).take(2).sum::<f64>()))
}
