//! Sizes of memory: read, shown, measured, and chosen by default.

const UNITS: [&str; 5] = ["", "K", "M", "G", "T"];

/// Reads a size such as `512M`, `1.5G` or `64KiB`. The units are powers of 1024.
pub(crate) fn parse(text: &str) -> Result<usize, &'static str> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = UNITS.iter().position(|&known| known == unit);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * 1024_f64.powi(power as i32)) as usize)
        }
        _ => Err("expected a size such as 512M or 2G"),
    }
}

/// A size as people read it.
pub(crate) fn show(bytes: usize) -> String {
    let power = (bytes.max(1).ilog2() as usize / 10).min(UNITS.len() - 1);
    if power == 0 {
        return format!("{bytes} bytes");
    }
    let number = bytes as f64 / 1024_f64.powi(power as i32);
    format!("{} {}iB", (number * 10.0).round() / 10.0, UNITS[power])
}

/// The bytes of this process's own data that are in memory. Only Linux tells.
#[cfg(target_os = "linux")]
pub(crate) fn resident() -> Option<usize> {
    let text = std::fs::read_to_string("/proc/self/statm").ok()?;
    let mut pages = text.split(' ').skip(1).map(|field| field.parse::<usize>().ok());
    let (all, in_files) = (pages.next()??, pages.next()??);
    Some(all.saturating_sub(in_files) * rustix::param::page_size())
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn resident() -> Option<usize> {
    None
}

/// Half of the memory of the machine or of the control group, and at most a quarter of what
/// `ulimit -v` and `ulimit -d` allow: growing a buffer takes address space for two.
#[cfg(target_os = "linux")]
pub(crate) fn default_limit() -> usize {
    use rustix::process::{Resource, getrlimit};

    let system = rustix::system::sysinfo();
    let physical = u128::from(system.totalram) * u128::from(system.mem_unit);
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = control_group_limit(&groups, "/sys/fs/cgroup".as_ref());
    let space = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
    let shares = group
        .map(|bytes| bytes / 2)
        .into_iter()
        .chain(space.into_iter().flatten().map(|bytes| bytes / 4));
    usize::try_from(shares.map(u128::from).fold(physical / 2, u128::min)).unwrap_or(usize::MAX)
}

/// Other systems are not asked.
#[cfg(not(target_os = "linux"))]
pub(crate) fn default_limit() -> usize {
    usize::try_from(4_u64 << 30).unwrap_or(1 << 30)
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
        for (text, bytes) in
            [("100", 100), ("64kib", 64 << 10), ("200MB", 200 << 20), ("1.5G", 3 << 29)]
        {
            assert_eq!(parse(text), Ok(bytes));
        }
        for text in ["", "M", "0", "-1M", "12X", "1e3", "inf"] {
            assert!(parse(text).is_err(), "{text}");
        }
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
