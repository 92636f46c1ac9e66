//! What the benchmarks share.

// Each benchmark uses a part of this.
#![allow(dead_code, unreachable_pub)]

#[cfg(unix)]
mod flame;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use criterion::Criterion;
use lamrho::{Engine, Machine, Options, Signature, Term, Terms, syntax};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

pub const ENGINES: [(&str, Engine); 3] =
    [("lazy", Engine::Lazy), ("kn", Engine::Kn), ("cek", Engine::Cek)];

/// Criterion, with few samples since runs are long, and flame graphs under `--profile-time`.
pub fn criterion() -> Criterion {
    let criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2));
    #[cfg(unix)]
    let criterion = criterion.with_profiler(flame::FlameGraph::default());
    criterion
}

pub fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches").join(name)
}

pub fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// A signature and a store to read terms into.
#[derive(Default)]
pub struct Bench {
    pub signature: Signature,
    pub terms: Terms,
}

impl Bench {
    pub fn parse(&mut self, text: &str) -> Term {
        syntax::parse(text, &self.signature, &mut self.terms).expect("the term is well formed")
    }

    pub fn machine(&self, engine: Engine) -> Machine {
        Machine::with_options(&self.signature, Options::new().engine(engine))
    }
}

/// The shortest of some runs, which is the least disturbed one.
pub fn best_of(runs: usize, mut run: impl FnMut() -> Duration) -> Duration {
    (0..runs).map(|_| run()).min().expect("there is a run")
}

pub fn timed<T>(work: impl FnOnce() -> T) -> (Duration, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed(), result)
}
