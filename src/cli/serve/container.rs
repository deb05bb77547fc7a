//! Fits the default memory for pools to the container that the service runs in.

use std::fs;
use std::path::Path;

const DEFAULT_CACHE_BYTES: usize = 1 << 30;

/// A third of the limit, if that is less. The rest is for bodies, answers and connections.
pub fn default_cache_bytes() -> usize {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limit = memory_limit(&groups, Path::new("/sys/fs/cgroup"));
    limit.map_or(DEFAULT_CACHE_BYTES, |limit| DEFAULT_CACHE_BYTES.min(limit / 3))
}

/// The least limit of the process's control group and those above it, in either of Linux's two
/// layouts. A container may see its own group as the root, under whatever name.
fn memory_limit(groups: &str, root: &Path) -> Option<usize> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            "memory" => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let files = Path::new(group).ancestors().map(|group| root.join(group).join(file));
        files.filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok()).min()
    };
    groups.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_on_the_way_to_the_root_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("pod/memory.max", "300\n"),
            ("pod/app/memory.max", "max\n"),
            ("other/memory.max", "100\n"),
            ("memory/memory.limit_in_bytes", "200\n"),
        ] {
            let file = root.path().join(file);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, text).unwrap();
        }
        let limits = ["0::/pod/app", "3:cpu:/other\n2:memory:/docker/1a2b", "0::/", ""];
        assert_eq!(
            limits.map(|groups| memory_limit(groups, root.path())),
            [Some(300), Some(200), None, None]
        );
    }
}
