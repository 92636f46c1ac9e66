//! Memory: how much the process has, how much the system allows, and the limit that follows.

use std::fmt;

const UNITS: [&str; 5] = ["", "K", "M", "G", "T"];

/// A limit on memory, and where it comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    /// Its size.
    pub bytes: usize,
    /// What the system allows the whole process, if that has decided it.
    bound: Option<Bound>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Bound {
    name: &'static str,
    bytes: usize,
    /// Whether it counts address space. Growing a buffer takes that for two.
    is_virtual: bool,
}

impl Limit {
    /// The limit that `--max-memory` gives each of some threads.
    ///
    /// Without the flag they share half of the memory of the machine or of the control group, and a
    /// quarter of what `ulimit` allows. The flag may ask for more, but not of `ulimit`.
    pub fn new(asked: Option<usize>, threads: usize) -> Self {
        let bounds = bounds().filter(|bound| bound.is_virtual || asked.is_none());
        let shares = bounds.map(|bound| bound.share(if bound.is_virtual { 4 } else { 8 }, threads));
        let asked = asked.map(|bytes| Self { bytes, bound: None });
        let least = asked.into_iter().chain(shares).min_by_key(|limit| limit.bytes);
        least
            .unwrap_or(Self { bytes: usize::try_from(4_u64 << 30).unwrap_or(1 << 30), bound: None })
    }

    /// The system's bound that the process is about to meet, if any.
    pub(crate) fn reached_ceiling(usage: Usage) -> Option<Self> {
        let sixteenths = |bound: Bound| match bound.is_virtual {
            false => 14,
            // The allocator reserves far more than it uses, so a full address space alone says little.
            true if usage.mapped > bound.share(14, 1).bytes => 7,
            true => 12,
        };
        let reached =
            bounds().find(|&bound| usage.resident > bound.share(sixteenths(bound), 1).bytes)?;
        Some(Self { bytes: reached.bytes, bound: Some(reached) })
    }

    /// Whether allocation may fail long before the machine is full.
    pub(crate) fn is_address_space_short() -> bool {
        bounds().any(|bound| bound.is_virtual)
    }
}

impl Bound {
    fn share(self, sixteenths: usize, threads: usize) -> Limit {
        Limit { bytes: self.bytes / 16 * sixteenths / threads, bound: Some(self) }
    }
}

/// What follows "out of memory, with" in a message.
impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Bound { name, bytes, .. }) = self.bound.filter(|it| it.bytes == self.bytes) {
            return write!(formatter, "little left of {name}, which is {}", show(bytes));
        }
        write!(formatter, "a limit of {} (--max-memory)", show(self.bytes))?;
        match self.bound {
            Some(Bound { name, bytes, .. }) => {
                write!(formatter, ", since {name} is {}", show(bytes))
            }
            None => Ok(()),
        }
    }
}

/// A size as people read it.
pub fn show(bytes: usize) -> String {
    let power = (bytes.max(1).ilog2() as usize / 10).min(UNITS.len() - 1);
    if power == 0 {
        return format!("{bytes} bytes");
    }
    let number = bytes as f64 / 1024_f64.powi(power as i32);
    format!("{} {}iB", (number * 10.0).round() / 10.0, UNITS[power])
}

/// The bytes that this process takes.
#[derive(Clone, Copy)]
pub(crate) struct Usage {
    /// Its own data that is in memory.
    pub(crate) resident: usize,
    /// Its address space.
    mapped: usize,
}

#[cfg(target_os = "linux")]
pub(crate) fn usage() -> Option<Usage> {
    let text = std::fs::read_to_string("/proc/self/statm").ok()?;
    let mut fields = text
        .split(' ')
        .map(|pages| Some(pages.parse::<usize>().ok()? * rustix::param::page_size()));
    let (mapped, all, in_files) = (fields.next()??, fields.next()??, fields.next()??);
    Some(Usage { resident: all.saturating_sub(in_files), mapped })
}

/// Other systems are not asked.
#[cfg(not(target_os = "linux"))]
pub(crate) fn usage() -> Option<Usage> {
    None
}

#[cfg(target_os = "linux")]
fn bounds() -> impl Iterator<Item = Bound> {
    use rustix::process::{Resource, getrlimit};

    static BOUNDS: std::sync::LazyLock<Vec<Bound>> = std::sync::LazyLock::new(|| {
        let system = rustix::system::sysinfo();
        let physical = u128::from(system.totalram) * u128::from(system.mem_unit);
        let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let bounds = [
            ("the machine's memory", u64::try_from(physical).ok(), false),
            (
                "the control group's limit",
                control_group_limit(&groups, "/sys/fs/cgroup".as_ref()),
                false,
            ),
            ("`ulimit -v`", getrlimit(Resource::As).current, true),
            ("`ulimit -d`", getrlimit(Resource::Data).current, true),
        ];
        let bound = |(name, bytes, is_virtual): (_, Option<u64>, _)| {
            Some(Bound { name, bytes: usize::try_from(bytes?).unwrap_or(usize::MAX), is_virtual })
        };
        bounds.into_iter().filter_map(bound).collect()
    });
    BOUNDS.iter().copied()
}

/// Other systems are not asked.
#[cfg(not(target_os = "linux"))]
fn bounds() -> impl Iterator<Item = Bound> {
    std::iter::empty()
}

/// The lowest limit of the process's control groups and their ancestors, in either version.
#[cfg(target_os = "linux")]
fn control_group_limit(groups: &str, root: &std::path::Path) -> Option<u64> {
    let limits = groups.lines().filter_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (folder, file) = match controllers {
            "" => ("", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let ancestors = std::path::Path::new(path.trim_start_matches('/')).ancestors();
        let files = ancestors.map(|group| root.join(folder).join(group).join(file));
        files.filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok()).min()
    });
    limits.min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes() {
        assert_eq!(
            [show(100), show(200 << 20), show(3 << 29)],
            ["100 bytes", "200 MiB", "1.5 GiB"]
        );
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn control_groups() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("a/b/memory.max", "max\n"),
            ("a/memory.max", "3000\n"),
            ("memory/memory.limit_in_bytes", "2000\n"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        assert_eq!(control_group_limit("0::/a/b\n", root.path()), Some(3000));
        assert_eq!(control_group_limit("5:cpu:/a\n4:memory:/gone\n", root.path()), Some(2000));
        assert_eq!(control_group_limit("0::/\n", root.path()), None);
    }
}
