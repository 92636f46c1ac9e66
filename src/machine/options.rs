//! The choices that a machine is made with, and those made for each call.

use std::fmt;

use super::tuning::Tuning;
use crate::error::Error;

/// The order of evaluation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// KN with sharing. It finds every normal form that exists, evaluates an argument at most
    /// once, and supports everything but `#callcc`.
    #[default]
    Lazy,
    /// The open-term KN, call by name. It makes exactly the beta reductions of normal order, and
    /// has no rules, primitives or host functions.
    Kn,
    /// CEK, call by value from left to right. It has no rules, and it alone can
    /// [`run`](crate::Machine::run) a program.
    Cek,
}

impl Engine {
    pub(crate) fn refuse(self, what: impl fmt::Display) -> Error {
        let name = match self {
            Self::Lazy => "lazy",
            Self::Kn => "kn",
            Self::Cek => "cek",
        };
        Error::Unsupported(format!("the {name} machine does not support {what}"))
    }
}

/// How much of the kernel a machine uses. A tier changes speed and the lazy engine's count of
/// reductions, and never an answer.
///
/// ```
/// use lamrho::{Machine, Options, Signature, Tier};
///
/// let cautious = Machine::with_options(&Signature::new(), Options::new().tier(Tier::Plain));
/// assert_eq!(Tier::Plain.name(), "plain");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tier {
    /// One block of code for each node, by the rules of the transition table. The optimiser never
    /// runs, so a host need not trust it.
    Plain,
    /// Also links functions, evaluates early and extends hot code behind guards.
    #[cfg_attr(not(feature = "native"), default)]
    Optimized,
    /// Also turns hot code into machine code. It is the default with the feature `native`.
    ///
    /// It needs that feature, Linux on x86-64, and a system that allows executable memory.
    /// Without them it runs as [`Optimized`](Self::Optimized).
    #[cfg_attr(feature = "native", default)]
    Native,
}

impl Tier {
    /// Every tier, the slowest first.
    pub const ALL: &'static [Self] = &[Self::Plain, Self::Optimized, Self::Native];

    /// The name that `--tier` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Optimized => "optimized",
            Self::Native => "native",
        }
    }
}

/// How to make a [`Machine`](crate::Machine).
///
/// ```
/// use lamrho::{Engine, Machine, Options, Signature};
///
/// let options = Options::new().engine(Engine::Kn).eta(true);
/// let machine = Machine::with_options(&Signature::new(), options);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(super) engine: Engine,
    pub(super) tier: Tier,
    pub(super) eta: bool,
    pub(super) collect_always: bool,
    pub(super) tuning: Tuning,
}

impl Options {
    /// The lazy engine, without eta.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the order of evaluation.
    #[must_use]
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// Chooses how much of the kernel runs. The default is the fastest tier that was asked for
    /// as a feature.
    #[must_use]
    pub fn tier(mut self, tier: Tier) -> Self {
        self.tier = tier;
        self
    }

    /// Makes `\x.f x` equal to `f` in conversion and matching. Normal forms are not eta-reduced.
    #[must_use]
    pub fn eta(mut self, eta: bool) -> Self {
        self.eta = eta;
        self
    }

    /// Collects garbage before every step that allocates. This is slow, and meant for tests.
    #[must_use]
    pub fn collect_always(mut self, collect_always: bool) -> Self {
        self.collect_always = collect_always;
        self
    }

    /// Replaces the kernel's capacities and thresholds.
    #[cfg(feature = "testing")]
    #[doc(hidden)]
    #[must_use]
    pub fn tuning(mut self, tuning: Tuning) -> Self {
        self.tuning = tuning;
        self
    }
}

/// Whether a defined constant at the head of a value is unfolded.
///
/// Beta reductions, rules, primitives and host functions apply either way, and unfold their
/// arguments as far as they need.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unfold {
    /// It is.
    #[default]
    Definitions,
    /// It stays folded. Only the lazy engine supports this.
    Nothing,
}
