//! The command line.

use std::path::PathBuf;

use clap::Parser;
use clap::builder::{PathBufValueParser, TypedValueParser};
use lamrho::{Limits, Options};
use lamrho_driver::SharedFlags;

use crate::settings::{Settings, Theory};

/// Checks Dedukti files.
#[derive(Parser)]
#[command(
    name = "lamrho-dedukti",
    version,
    after_help = "The default of --max-memory is 2G.\n\nExit status: 0 accepted; 1 rejected; \
    2 usage, or a missing or unreadable file; 3 a limit or an unsupported feature."
)]
pub(crate) struct Arguments {
    /// The files, or - for standard input. A module is named after its file
    #[arg(required = true, value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// Seek modules in this folder, after that of the file that needs them
    #[arg(short = 'I', long, value_name = "FOLDER", value_parser = folder())]
    include: Vec<PathBuf>,
    /// Convert and match up to eta
    #[arg(long)]
    eta: bool,
    /// Allow binders over types, as in the calculus of constructions
    #[arg(long)]
    coc: bool,
    /// Check rules as `dk` does, which accepts some that break typing
    #[arg(long)]
    lax_rules: bool,
    #[command(flatten)]
    pub(crate) shared: SharedFlags,
}

impl Arguments {
    pub(crate) fn settings(&self, limits: Limits) -> Settings {
        Settings {
            theory: Theory { eta: self.eta, coc: self.coc, lax_rules: self.lax_rules },
            folders: self.include.clone(),
            threads: self.shared.jobs,
            options: Options::new().tier(self.shared.tier),
            limits,
        }
    }
}

fn folder() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new()
        .try_map(|path| if path.is_dir() { Ok(path) } else { Err("there is no such folder") })
}
