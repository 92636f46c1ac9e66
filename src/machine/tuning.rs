//! The kernel's capacities and thresholds, and a count of the times that each was reached.
//!
//! None of them changes an answer. Tests make them tiny, so that small terms take the paths that
//! only large ones take otherwise.

/// Lists each number with its least value and its usual one.
macro_rules! tuning {
    ($($(#[$doc:meta])* $name:ident: $least:expr, $usual:expr;)*) => {
        /// A value for each capacity and threshold.
        #[derive(Clone, Copy, Debug)]
        pub struct Tuning {
            $($(#[$doc])* pub(crate) $name: usize,)*
        }

        impl Default for Tuning {
            fn default() -> Self {
                Self { $($name: $usual,)* }
            }
        }

        #[cfg(feature = "testing")]
        impl Tuning {
            /// Asks `choose` for each number, given its name, its least value and its usual one.
            /// The answer is kept between those two.
            pub fn draw(mut choose: impl FnMut(&str, usize, usize) -> usize) -> Self {
                Self { $($name: choose(stringify!($name), $least, $usual).clamp($least, $usual),)* }
            }
        }
    };
}

tuning! {
    /// The frames that one block pushes.
    frames: 2, 32;
    /// The operands of one block, which bound its registers.
    operands: 12, 192;
    /// The reductions in one block, which ends the unrolling of a loop.
    betas: 0, 24;
    /// The applications in one argument that are built at once instead of delayed.
    eager: 0, 8;
    /// The runs of a site before it gains a guard. Debug builds hardly wait, so that the small
    /// terms of any test reach hot code.
    heat: 1, if cfg!(debug_assertions) { 2 } else { 200 };
    /// The looks at what a site enters, and so the guards that it may have.
    looks: 1, 3;
    /// The guards on one path.
    guards: 1, 20;
    /// The fields that a guard loads.
    fields: 0, 12;
    /// Code stops growing at this many sites, or at one for each node if this is not tiny.
    sites: 1, 1 << 12;
}

/// Lists the rare paths.
macro_rules! events {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// A fallback, or another path that small terms seldom take.
        #[derive(Clone, Copy, Debug)]
        pub(crate) enum Event {
            $($(#[$doc])* $name,)*
        }

        const NAMES: &[&str] = &[$(stringify!($name),)*];
    };
}

events! {
    /// A site gained a guard.
    Guard,
}

/// How often each event has happened.
#[derive(Clone, Debug)]
pub(crate) struct Tally([u32; NAMES.len()]);

impl Default for Tally {
    fn default() -> Self {
        Self([0; NAMES.len()])
    }
}

impl Tally {
    #[inline]
    pub(crate) fn note(&mut self, event: Event) {
        self.0[event as usize] = self.0[event as usize].saturating_add(1);
    }

    /// Notes the event if it `happened`, and tells whether it did.
    #[inline]
    pub(crate) fn when(&mut self, happened: bool, event: Event) -> bool {
        if happened {
            self.note(event);
        }
        happened
    }

    #[cfg(feature = "testing")]
    pub(crate) fn counts(&self) -> impl Iterator<Item = (&'static str, u32)> {
        NAMES.iter().copied().zip(self.0)
    }
}
