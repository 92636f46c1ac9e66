//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Parser;
use clap::builder::{PathBufValueParser, TypedValueParser};
use lamrho::{Limits, Options, Tier};
use lamrho_driver::flags;

use crate::settings::{Settings, Theory};

/// Checks Dedukti files.
#[derive(Parser)]
#[command(
    name = "lamrho-dedukti",
    version,
    after_help = "Exit status: 0 accepted; 1 rejected; \
    2 usage, or a missing or unreadable file; 3 a limit or an unsupported feature."
)]
pub(crate) struct Arguments {
    /// The files. A module is named after its file
    #[arg(required = true, value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// Seek modules in this folder, after that of the file that needs them
    #[arg(short = 'I', long, value_name = "FOLDER", value_parser = folder())]
    include: Vec<PathBuf>,
    /// Show no notes and no progress
    #[arg(short, long)]
    pub(crate) quiet: bool,
    /// Convert and match up to eta
    #[arg(long)]
    eta: bool,
    /// Allow binders over types, as in the calculus of constructions
    #[arg(long)]
    coc: bool,
    /// Check rules as `dk` does, which accepts some that break typing
    #[arg(long)]
    lax_rules: bool,
    /// Check on this many threads, at most one for each processor
    #[arg(short, long, value_name = "N", default_value = "1", value_parser = flags::threads)]
    jobs: NonZeroUsize,
    /// How much of the kernel runs. This changes speed, and never a verdict
    #[arg(long, default_value = Tier::default().name(), value_parser = flags::tier())]
    tier: Tier,
    /// Stop when one conversion or evaluation needs more reductions than this
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Stop when one thread's machine needs more memory than this. A bare number is in MiB
    #[arg(long, value_name = "SIZE", default_value = "2G", value_parser = memory)]
    max_memory: usize,
}

impl Arguments {
    pub(crate) fn settings(&self) -> Settings {
        Settings {
            theory: Theory { eta: self.eta, coc: self.coc, lax_rules: self.lax_rules },
            folders: self.include.clone(),
            threads: self.jobs,
            options: Options::new().tier(self.tier),
            limits: Limits::new().fuel(self.fuel.unwrap_or(u64::MAX)).memory(self.max_memory),
        }
    }
}

fn folder() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new()
        .try_map(|path| if path.is_dir() { Ok(path) } else { Err("there is no such folder") })
}

fn memory(text: &str) -> Result<usize, &'static str> {
    flags::size(text, 1 << 20)
}
