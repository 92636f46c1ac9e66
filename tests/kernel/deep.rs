//! Deep terms are read, normalised, compared, printed and dropped on a small native stack.

use std::thread;

use lamrho::syntax;

use crate::fixture::{ENGINES, Fixture, setting};

/// One frame for each level of any of these terms would overflow this many bytes.
const STACK: usize = 256 << 10;

/// `shape` gives, for a depth, a term and its normal form.
fn check(shape: fn(usize) -> [String; 2]) {
    let work = move || {
        let [text, normal] = shape(setting("LAMRHO_DEPTH", 30_000));
        let mut fixture = Fixture::default();
        let [term, normal] = [text, normal].map(|text| fixture.parse(&text));
        let other = fixture.parse("other");
        let [left, right] = [term, normal].map(|term| fixture.terms.apply(other, term));
        let [left, right] = [(left, other), (right, left)].map(|(f, a)| fixture.terms.apply(f, a));
        for engine in ENGINES {
            let mut machine = fixture.machine(engine);
            let found = machine.normalize(&mut fixture.terms, term).unwrap();
            assert!(fixture.terms.equal(found, normal), "{engine:?}");
            assert!(machine.convertible(&fixture.terms, term, normal).unwrap(), "{engine:?}");
            assert!(!machine.convertible(&fixture.terms, left, right).unwrap(), "{engine:?}");
            let printed = syntax::display(&fixture.terms, found, &fixture.signature).to_string();
            let reread = fixture.parse(&printed);
            assert!(fixture.terms.equal(reread, normal), "{engine:?}");
        }
    };
    thread::Builder::new().stack_size(STACK).spawn(work).unwrap().join().unwrap();
}

fn each(depth: usize, piece: impl Fn(usize) -> String) -> String {
    (0..depth).map(piece).collect()
}

fn nested(depth: usize, open: &str, inside: &str) -> String {
    format!("{}{inside}{}", open.repeat(depth), ")".repeat(depth))
}

#[test]
fn lambdas() {
    check(|depth| {
        let binders = each(depth, |level| format!(r"\x{level}."));
        [format!(r"{binders}(\y.y) x0"), format!("{binders}x0")]
    });
}

#[test]
fn lambdas_whose_variables_are_all_used() {
    check(|depth| {
        let binders = each(depth, |level| format!(r"\x{level}."));
        let uses = each(depth, |level| format!(" x{level}"));
        [format!(r"{binders}(\y.y){uses}"), format!("{binders}{uses}")]
    });
}

#[test]
fn lambdas_between_applications_whose_variables_are_all_used() {
    check(|depth| {
        let binders = each(depth, |level| format!(r"f \x{level}."));
        let uses = each(depth, |level| format!(" x{level}"));
        [format!(r"{binders}(\y.y){uses}"), format!("{binders}{uses}")]
    });
}

#[test]
fn parentheses() {
    check(|depth| [nested(depth, "(", r"(\x.x) a"), "a".into()]);
}

#[test]
fn left_applications() {
    check(|depth| [format!(r"(\x.x{}) a", " x".repeat(depth)), "a ".repeat(depth + 1)]);
    check(|depth| [format!("{}a", r"(\x.x) ".repeat(depth)), "a".into()]);
}

#[test]
fn right_applications() {
    check(|depth| [format!(r"(\g.{}) f", nested(depth, "g (", "a")), nested(depth, "f (", "a")]);
    check(|depth| [nested(depth, r"(\x.x) (", "a"), "a".into()]);
}

#[test]
fn lets() {
    check(|depth| {
        let lets = each(depth, |level| format!("let x{} = f x{level} in ", level + 1));
        [format!("{lets}x{depth}"), nested(depth, "f (", "x0")]
    });
}

#[test]
fn lets_of_closed_functions() {
    check(|depth| {
        let lets = each(depth, |level| format!(r"let g{} = \x.g{level} x in ", level + 1));
        [format!(r"let g0 = \x.x in {lets}g{depth} a"), "a".into()]
    });
}
