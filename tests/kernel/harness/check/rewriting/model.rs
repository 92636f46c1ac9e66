//! The oracle's side of a case. It runs no callback, so it has a signature of its own, in which
//! host functions and what the hook equates are definitions.

use lamrho::reference::Oracle;
use lamrho::{Signature, Terms, syntax};

use super::host::Hook;
use crate::harness::generate::{Meaning, System, parse};
use crate::harness::judge;

/// The oracle gives up after so many reductions, or on a larger normal form.
const FUEL: u64 = 1_000;
const SIZE: u64 = 400;

#[derive(Clone)]
pub(super) struct Model {
    pub(super) signature: Signature,
    eta: bool,
}

/// An answer of the oracle's, and fuel that is plenty for it.
pub(super) type Answer<T> = Option<(T, u64)>;

/// A signature with the constants of a system, and its library.
pub(super) fn declare(system: &System) -> Signature {
    let signature = Signature::new();
    system.constants().for_each(|name| _ = signature.declare(&name));
    system.library.iter().for_each(|meaning| meaning.add_to(&signature));
    signature
}

impl Model {
    pub(super) fn new(system: &System, meanings: &[Meaning], hook: Hook, eta: bool) -> Self {
        let signature = declare(system);
        let definitions = [
            ("strict", r"\x.x", true),
            ("renew", r"\x.x", true),
            ("fail", r"\x.#pow #2 #9999999", true),
            ("Pb", "Pa", hook.equates_constants),
            // They occur only under lambdas that nothing but conversion applies.
            ("Fb", "Fa", hook.equates_functions),
        ];
        for (name, body, _) in definitions.into_iter().filter(|definition| definition.2) {
            Meaning::definition(name, body).add_to(&signature);
        }
        meanings.iter().for_each(|meaning| meaning.add_to(&signature));
        Self { signature, eta }
    }

    fn oracle(&self) -> Oracle {
        judge::oracle(&self.signature, self.eta, FUEL)
    }

    pub(super) fn normal_form(&self, text: &str) -> Answer<String> {
        let (mut terms, mut oracle) = (Terms::new(), self.oracle());
        let term = parse(text, &self.signature, &mut terms);
        let normal = oracle.normalize(&mut terms, term).ok()?;
        terms.checked_size(normal).filter(|&size| size < SIZE)?;
        let text = syntax::display(&terms, normal, &self.signature).to_string();
        Some((text, judge::fuel_to_compare(oracle.stats().reductions())))
    }

    pub(super) fn verdict(&self, texts: [&str; 2]) -> Answer<bool> {
        let (mut terms, mut oracle) = (Terms::new(), self.oracle());
        let [left, right] = texts.map(|text| parse(text, &self.signature, &mut terms));
        let verdict = oracle.convertible(&terms, left, right).ok()?;
        Some((verdict, judge::fuel_to_compare(oracle.stats().reductions())))
    }

    /// Whether a machine's normal form is the oracle's, but for what the hook equates.
    pub(super) fn is_same(&self, hook: Hook, found: &str, expected: &str) -> bool {
        let mut found = found.to_owned();
        if hook.equates_constants {
            found = found.replace("Pb", "Pa");
        }
        if hook.equates_functions {
            found = found.replace("Fb", "Fa");
        }
        let (mut terms, mut oracle) = (Terms::new(), self.oracle());
        let [found, expected] =
            [&found, expected].map(|text| parse(text, &self.signature, &mut terms));
        if !self.eta {
            return terms.equal(found, expected);
        }
        // Of two rules that agree, one may give `Wrap x` where the other keeps `\y. Wrap x y`.
        oracle.normalize(&mut terms, found).is_ok_and(|normal| terms.equal(normal, found))
            && oracle.convertible(&terms, found, expected).is_ok_and(|equal| equal)
    }
}
