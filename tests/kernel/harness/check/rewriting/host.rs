//! A host at its most awkward: its callbacks replace the hook or panic, and so do its destructors.

use std::panic::resume_unwind;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;

use lamrho::{Error, Head, Machine, Signature, Unfold, Value};

use crate::harness::check::patterns::are_among;
use crate::harness::generate::CALLBACKS;

/// What a hook does.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hook {
    /// It equates `Pa` with `Pb`.
    pub(super) equates_constants: bool,
    /// It equates `\y. Fa t` with `\y. Fb t`, but not their bodies.
    pub(super) equates_functions: bool,
    /// It sets the planned hook whenever it is asked.
    pub(super) renews: bool,
}

/// The payload of a panic in a callback.
pub(super) struct CallbackPanic;

/// The payload of a panic in a destructor.
pub(super) struct DestructorPanic;

#[derive(Default)]
pub(super) struct Plans {
    /// The hook that a callback is to set.
    pub(super) hook: Hook,
    /// Whether one has.
    pub(super) was_hook_set: bool,
    /// How many callbacks run before one panics.
    pub(super) panic_after: Option<usize>,
}

/// What a case shares with its callbacks and host values.
#[derive(Default)]
pub(super) struct Host {
    plans: Mutex<Plans>,
    /// Whether the destructor of a [`Token`] panics.
    pub(super) is_armed: AtomicBool,
    /// How many destructors have panicked.
    pub(super) panics: AtomicUsize,
    /// How many tokens have not been dropped.
    pub(super) tokens: AtomicUsize,
}

/// A value whose destructor may panic.
pub(super) struct Token(Arc<Host>);

impl Drop for Token {
    fn drop(&mut self) {
        self.0.tokens.fetch_sub(1, Relaxed);
        if self.0.is_armed.load(Relaxed) && !thread::panicking() {
            self.0.panics.fetch_add(1, Relaxed);
            // Unlike `panic!`, this prints nothing, and a fuzzer does not take it for a finding.
            resume_unwind(Box::new(DestructorPanic));
        }
    }
}

impl Host {
    pub(super) fn plans(&self) -> MutexGuard<'_, Plans> {
        self.plans.lock().expect("nothing panics under the lock")
    }

    pub(super) fn token(self: &Arc<Self>) -> Token {
        self.tokens.fetch_add(1, Relaxed);
        Token(Arc::clone(self))
    }

    pub(super) fn define_callbacks(self: &Arc<Self>, signature: &Signature) {
        for name in CALLBACKS {
            let host = Arc::clone(self);
            let function = move |machine: &mut Machine, arguments: &[Value]| {
                host.enter_callback();
                match name {
                    "fail" => return Err(Error::Host("it fails".into())),
                    "renew" => host.renew(machine),
                    _ => _ = machine.host_value(Arc::new(host.token()))?,
                }
                machine.force(arguments[0], Unfold::Definitions).map(Some)
            };
            signature.define_host(signature.lookup(name).expect(name), 1, function).expect(name);
        }
    }

    /// Sets a hook, which may own a token.
    pub(super) fn set_hook(
        self: &Arc<Self>,
        machine: &mut Machine,
        hook: Hook,
        token: Option<Token>,
    ) {
        let lookup = |name| machine.signature().lookup(name).expect(name);
        let [constants, functions] = [["Pa", "Pb"], ["Fa", "Fb"]].map(|names| names.map(lookup));
        let host = Arc::clone(self);
        machine.set_hook(move |machine, left, right| {
            let _owned = &token;
            host.enter_callback();
            if hook.renews {
                host.renew(machine);
            }
            if hook.equates_constants && are_among(machine, constants, [left, right])? {
                return Ok(true);
            }
            let mut is_function = |side| {
                let view = machine.view(side, Unfold::Definitions)?;
                Ok::<_, Error>(matches!(view.head(), Head::Function))
            };
            if !(hook.equates_functions && is_function(left)? && is_function(right)?) {
                return Ok(false);
            }
            let variable = [machine.fresh("y", None)?];
            let bodies = [machine.apply(left, &variable)?, machine.apply(right, &variable)?];
            are_among(machine, functions, bodies)
        });
    }

    fn renew(self: &Arc<Self>, machine: &mut Machine) {
        let hook = self.plans().hook;
        self.set_hook(machine, hook, None);
        self.plans().was_hook_set = true;
    }

    fn enter_callback(&self) {
        let left = self.plans().panic_after;
        self.plans().panic_after = left.and_then(|left| left.checked_sub(1));
        if left == Some(0) {
            resume_unwind(Box::new(CallbackPanic));
        }
    }
}
