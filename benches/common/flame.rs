//! Flame graphs from criterion's `--profile-time`.

use std::fs::{self, File};
use std::path::Path;

use criterion::profiler::Profiler;
use pprof::ProfilerGuard;

/// Samples a second.
const FREQUENCY: i32 = 997;

#[derive(Default)]
pub struct FlameGraph(Option<ProfilerGuard<'static>>);

impl Profiler for FlameGraph {
    fn start_profiling(&mut self, _: &str, _: &Path) {
        self.0 = Some(ProfilerGuard::new(FREQUENCY).expect("the profiler starts"));
    }

    fn stop_profiling(&mut self, _: &str, folder: &Path) {
        let guard = self.0.take().expect("profiling has started");
        let report = guard.report().build().expect("the samples make a report");
        fs::create_dir_all(folder).expect("criterion's folder is writable");
        let file =
            File::create(folder.join("flamegraph.svg")).expect("criterion's folder is writable");
        report.flamegraph(file).expect("the flame graph is written");
    }
}
