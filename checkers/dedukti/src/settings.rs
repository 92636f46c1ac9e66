//! The choices that hold for a whole run.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use lamrho::{Limits, Options};

/// What is accepted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Theory {
    /// Whether `x => f x` is `f`.
    pub(crate) eta: bool,
    /// Whether a binder's domain may be a kind.
    pub(crate) coc: bool,
    /// Whether a rule may rest on what `dk` assumes without proof.
    pub(crate) lax_rules: bool,
}

#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) theory: Theory,
    /// Where modules are sought, after the folder of the file that needs them.
    pub(crate) folders: Vec<PathBuf>,
    pub(crate) threads: NonZeroUsize,
    /// The kernel's options, but for eta, which the theory sets.
    pub(crate) options: Options,
    pub(crate) limits: Limits,
}

impl Settings {
    /// The plain theory, on one thread.
    pub(crate) fn new(limits: Limits) -> Self {
        let (theory, folders, options) = Default::default();
        Self { theory, folders, threads: NonZeroUsize::MIN, options, limits }
    }
}
