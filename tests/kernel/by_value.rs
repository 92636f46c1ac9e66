//! Programs on the CEK machine.

use std::sync::Arc;

use lamrho::{Engine, Error, Fault, Head, Limits, Machine, Primitive, Term, Unfold, Value};

use crate::fixture::Fixture;
use crate::harness::judge::Task;

const FIX: &str = r"(\f.(\x.f (\v.x x v)) (\x.f (\v.x x v)))";

fn run(fixture: &mut Fixture, text: &str, limits: Limits) -> Result<Term, Error> {
    let (mut machine, program) = (fixture.machine(Engine::Cek), fixture.parse(text));
    machine.set_limits(limits);
    Task::Run.attempt(&mut machine, &mut fixture.terms, Some(program))
}

#[track_caller]
fn assert_runs(fixture: &mut Fixture, text: &str, limits: Limits, expected: &str) {
    let value = run(fixture, text, limits).expect(text);
    fixture.assert_is(value, expected);
}

/// A function of `n` that is `base` at zero and `step` elsewhere, in which `self` is the function.
fn recursion(base: &str, step: &str) -> String {
    format!(r"{FIX} (\self n.#eq n #0 (\u.{base}) (\u.{step}) #0)")
}

#[test]
fn programs_give_their_values() {
    for (text, expected) in [
        (r"#succ (#succ (#callcc (\k.#succ #10)))", "#13"),
        (r"#succ (#succ (#callcc (\k.#succ (k #10))))", "#12"),
        ("10 2 #succ #0", "#1024"),
        (r"(\x y.x ((\z.z) y)) (#add #1)", r"\y.#add #1 ((\z.z) y)"),
        (r"#callcc (\k.k)", "#continuation"),
        (r"#callcc (\k.(k #1) (k #2))", "#1"),
        (
            r"(\p.p (\k n.#lt n #5 (\u.k (\z.z k (#succ n))) (\u.n) #0)) (#callcc (\k z.z k #0))",
            "#5",
        ),
    ] {
        assert_runs(&mut Fixture::default(), text, Limits::new(), expected);
    }
}

#[test]
fn a_program_that_goes_wrong_says_how() {
    for (text, fault) in [
        (r"(\x.#1) (\y.missing)", Fault::Unbound("missing".into())),
        (r"\x.x (\y.y x) (\z.^3) missing", Fault::LooseIndex(3)),
        (r"\(x:missing).^0", Fault::Unbound("missing".into())),
        ("#3 #4", Fault::AppliedNatural(3.into())),
        (r"#succ (\x.x)", Fault::ExpectedNatural(Primitive::Successor)),
    ] {
        let result = run(&mut Fixture::default(), text, Limits::new());
        assert!(matches!(&result, Err(Error::Wrong(found)) if *found == fault), "{result:?}");
    }
}

#[test]
fn tail_calls_take_no_stack() {
    let mut fixture = Fixture::with("call");
    let call =
        |machine: &mut Machine, values: &[Value]| machine.apply(values[0], &values[1..]).map(Some);
    fixture.signature.define_host(fixture.constant("call"), 2, call).unwrap();
    for step in ["self (#pred n)", "call self (#pred n)", r"#callcc (\k.self (#pred n))"] {
        let text = format!("{} #1000000", recursion("#7", step));
        assert_runs(&mut fixture, &text, Limits::new().memory(8 << 20), "#7");
    }
}

#[test]
fn a_deep_recursion_completes_and_may_capture_every_level() {
    for step in ["#succ (self (#pred n))", r"#succ (#callcc (\k.k (self (#pred n))))"] {
        let text = format!("{} #300000", recursion("#0", step));
        assert_runs(&mut Fixture::default(), &text, Limits::new().memory(256 << 20), "#300000");
    }
}

#[test]
fn a_host_value_passes_through_a_program_and_is_no_function() {
    let mut fixture = Fixture::with("open read");
    let open = |machine: &mut Machine, _: &[Value]| machine.host_value(Arc::new(41_u64)).map(Some);
    let read = |machine: &mut Machine, values: &[Value]| {
        let view = machine.view(values[0], Unfold::Definitions)?;
        let Head::Host(content) = view.head() else { return Ok(None) };
        content.downcast_ref::<u64>().map(|&number| machine.natural(number)).transpose()
    };
    fixture.signature.define_host(fixture.constant("open"), 1, open).unwrap();
    fixture.signature.define_host(fixture.constant("read"), 1, read).unwrap();
    assert_runs(&mut fixture, r"(\file.#succ (read file)) (open #0)", Limits::new(), "#42");
    let result = run(&mut fixture, "open #0 #0", Limits::new());
    assert!(matches!(result, Err(Error::Wrong(Fault::AppliedHostValue))), "{result:?}");
}
