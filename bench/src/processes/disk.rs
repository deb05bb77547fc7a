//! The disk that servers see: this machine's, or one whose syncs take a millisecond longer.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;
use tempfile::TempDir;

use super::{output, scratch};

const LIBRARY: &str = "slow_sync.so";

#[derive(Default)]
pub struct Disk(Option<TempDir>);

impl Disk {
    pub fn slow() -> Result<Self> {
        let directory = scratch()?;
        // PostgreSQL may run as another user.
        fs::set_permissions(&directory, Permissions::from_mode(0o755))?;
        fs::write(directory.path().join("slow_sync.c"), include_str!("slow_sync.c"))?;
        let mut compile = Command::new("cc");
        output(compile.current_dir(&directory).args([
            "-shared",
            "-fPIC",
            "slow_sync.c",
            "-o",
            LIBRARY,
        ]))?;
        Ok(Self(Some(directory)))
    }

    pub fn variables(&self) -> Option<(&str, PathBuf)> {
        self.0.as_ref().map(|directory| ("LD_PRELOAD", directory.path().join(LIBRARY)))
    }
}
