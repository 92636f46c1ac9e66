//! A verdict depends neither on what came before it, nor on the order of the sides.

use lamrho::{
    Engine, Error, Head, Machine, Node, Signature, SignatureError, Stop, Terms, Unfold, syntax,
};

use crate::fixture::{Fixture, Outcome, assert_stopped, convertible};
use crate::harness::tuning;

#[test]
fn hot_code_gives_the_cold_verdict() -> Outcome {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let (many, seven) = ("a ".repeat(26), "a ".repeat(7));
    let left =
        format!(r"\n a. (\g. (\f. (\p. n (\z. (\u.z) p) (p a)) (f {seven})) (g a)) (n {many})");
    let right = format!(r"\n a. n (\z.z) (n {many} a {seven} a)");
    let [left, right] =
        [left, right].map(|text| syntax::parse(&text, &signature, &mut terms).unwrap());
    let mut machine = Machine::with_options(&signature, tuning::hot());
    for round in 0..1000 {
        assert!(machine.convertible(&terms, left, right)?, "round {round}");
    }
    Ok(())
}

#[test]
fn forcing_changes_no_verdict_under_eta() -> Outcome {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let [g, s, z] = ["g", "S", "z"].map(|name| terms.constant(signature.declare(name)));
    let short = terms.apply(g, s);
    signature.add_rule(&terms, short, z)?;
    let long = syntax::parse(r"g (\x. S x)", &signature, &mut terms)?;
    let mut machine = Machine::with_options(&signature, tuning::hot().eta(true));
    let (short, long) =
        (machine.evaluate(&terms, short, &[])?, machine.evaluate(&terms, long, &[])?);
    machine.force(short, Unfold::Definitions)?;
    assert!(machine.compare(short, long)?);
    Ok(())
}

#[test]
fn a_term_equals_itself_after_a_matched_constant_is_defined() -> Outcome {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let matched = signature.declare("c");
    let [f, d, z] = ["f", "d", "z"].map(|name| terms.constant(signature.declare(name)));
    let c = terms.constant(matched);
    let term = terms.apply(f, c);
    signature.add_rule(&terms, term, z)?;
    let mut machine = Machine::with_options(&signature, tuning::hot());
    let old = machine.evaluate(&terms, term, &[])?;
    machine.force(old, Unfold::Definitions)?;
    assert_eq!(signature.define(matched, &terms, d), Err(SignatureError::Matched("c".into())));
    let new = machine.evaluate(&terms, term, &[])?;
    assert!(machine.compare(old, new)?);
    Ok(())
}

#[test]
fn a_replaced_hook_leaves_nothing_behind() -> Outcome {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let [same, z] = ["same", "z"].map(|name| terms.constant(signature.declare(name)));
    let left = terms.apply_all(same, [terms.variable(0), terms.variable(0)]);
    signature.add_rule(&terms, left, z)?;
    let term = syntax::parse("d = same p q; d", &signature, &mut terms)?;
    let mut machine = Machine::with_options(&signature, tuning::hot());
    machine.set_hook(|machine, left, right| {
        let mut is_free = |value| {
            Ok::<_, Error>(matches!(
                machine.view(value, Unfold::Definitions)?.head(),
                Head::Free(_)
            ))
        };
        Ok(is_free(left)? && is_free(right)?)
    });
    assert!(machine.convertible(&terms, term, z)?);
    machine.set_hook(|_, _, _| Ok(false));
    assert!(!machine.convertible(&terms, term, z)?);
    Ok(())
}

#[test]
fn conversion_is_symmetric_when_one_side_has_domains() -> Outcome {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let constant = signature.declare("Unit");
    let typed = syntax::parse(r"\(x:Unit).\(y:Unit).y", &signature, &mut terms)?;
    let plain = syntax::parse(r"\x y.x", &signature, &mut terms)?;
    let mut machine = Machine::with_options(&signature, tuning::hot());
    let unit = machine.constant(constant)?;
    machine.set_hook(move |machine, left, right| {
        for side in [left, right] {
            let is_variable =
                matches!(machine.view(side, Unfold::Definitions)?.head(), Head::Variable(_));
            match machine.domain(side)? {
                Some(domain) if is_variable && machine.compare(domain, unit)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    });
    assert!(machine.convertible(&terms, typed, plain)?);
    assert!(machine.convertible(&terms, plain, typed)?);
    Ok(())
}

/// `isConst (\x. F) --> yes` and `k (\x. F) --> F`.
fn binding_rules(signature: &Signature) -> Outcome {
    let mut terms = Terms::new();
    let [is_const, yes, k] =
        ["isConst", "yes", "k"].map(|name| terms.constant(signature.declare(name)));
    let pattern = terms.lambda("x", terms.variable(1));
    let [first, second] = [is_const, k].map(|head| terms.apply(head, pattern));
    signature.add_rule(&terms, first, yes)?;
    Ok(signature.add_rule(&terms, second, terms.variable(0))?)
}

#[test]
fn a_variable_of_a_pattern_is_out_of_scope() -> Outcome {
    let signature = Signature::new();
    signature.define_host(signature.declare("nf"), 1, |machine, arguments| {
        let mut terms = Terms::new();
        match machine.read_back(arguments[0], &[], Unfold::Definitions, &mut terms) {
            Ok(term) => machine.evaluate(&terms, term, &[]).map(Some),
            Err(Error::OutOfScope) => Ok(Some(arguments[0])),
            Err(error) => Err(error),
        }
    })?;
    binding_rules(&signature)?;
    assert!(!convertible(&signature, r"isConst (\x. nf x)", "yes")?);
    Ok(())
}

#[test]
fn a_closed_term_reads_back_closed() -> Outcome {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    binding_rules(&signature)?;
    let term = syntax::parse(r"K = \a b.a; k (\x. K yes x)", &signature, &mut terms)?;
    let mut machine = Machine::with_options(&signature, tuning::hot());
    let value = machine.evaluate(&terms, term, &[])?;
    let folded = machine.read_back(value, &[], Unfold::Nothing, &mut terms)?;
    let mut pending = vec![folded];
    while let Some(term) = pending.pop() {
        match terms.node(term) {
            Node::Application(function, argument) => pending.extend([function, argument]),
            node => assert!(!matches!(node, Node::Free(_)), "{node:?}"),
        }
    }
    Ok(())
}

#[test]
fn an_error_in_a_discarded_argument_is_no_answer() -> Outcome {
    let signature = Signature::new();
    signature
        .define_host(signature.declare("fail"), 1, |_, _| Err(Error::Host("not needed".into())))?;
    syntax::load(r"K = \a b.a;", &signature)?;
    assert!(convertible(&signature, r"K u (23 (\n. #mul n n) #2)", "K u #0")?);
    assert!(convertible(&signature, "K u (fail u)", "K u #0")?);
    Ok(())
}

#[test]
fn an_error_in_a_needed_argument_is_the_answer() {
    let mut fixture = Fixture::with("fail id");
    let fail = |_: &mut Machine, _: &[_]| Err(Error::Host("needed".into()));
    fixture.signature.define_host(fixture.constant("fail"), 1, fail).unwrap();
    fixture.define("id", r"\x.x");
    let mut machine = fixture.machine(Engine::Lazy);
    // Each level would try its arguments again, were the failure not remembered.
    let result = fixture.convertible(&mut machine, "60 id (fail u)", "60 id u");
    assert_eq!(result.unwrap_err().to_string(), "needed");
    let result = fixture.convertible(&mut machine, r"id (23 (\n.#mul n n) #2)", "id #0");
    assert_stopped(result, Stop::NaturalSize);
}

#[test]
fn an_error_hides_no_equality_of_slow_arguments_and_no_earlier_difference() {
    let mut fixture = Fixture::with("fail f");
    let fail = |_: &mut Machine, _: &[_]| Err(Error::Host("not needed".into()));
    fixture.signature.define_host(fixture.constant("fail"), 1, fail).unwrap();
    fixture.define("f", r"\x.fail a");
    let slow = r"(5 10 (\x.x) a)";
    assert!(convertible(&fixture.signature, &format!("f {slow}"), "f a").unwrap());
    assert!(!convertible(&fixture.signature, &format!("c {slow} (fail a)"), "c b b").unwrap());
}

#[test]
fn eta_reaches_every_kind_of_pattern_and_the_primitives() {
    let mut fixture = Fixture::with("f g S K yes");
    fixture.define("K", r"\a b.a");
    fixture.rule("X", "f (S X)", "X").unwrap();
    fixture.rule("", r"g (\x.x)", "yes").unwrap();
    let mut machine = Machine::with_options(&fixture.signature, tuning::hot().eta(true));
    for (text, expected) in [
        (r"f (\x.S a x)", "a"),
        (r"f (\x y.S (K a x) (\z.x z) y)", "a"),
        (r"g (\x y.x y)", "yes"),
        (r"#succ (\x.#1 x)", "#2"),
        (r"f (\x.S x x)", r"f (\x.S x x)"),
        (r"f (\x y.S a y x)", r"f (\x y.S a y x)"),
    ] {
        fixture.assert_normalizes(&mut machine, text, expected);
    }
}

#[test]
fn a_replaced_hook_leaves_nothing_in_values_that_rest_on_its_rewrites() {
    let mut fixture = Fixture::with("same test z yes");
    fixture.rule("X", "same X X", "z").unwrap();
    fixture.rule("", "test z", "yes").unwrap();
    for collect_always in [false, true] {
        let mut machine =
            Machine::with_options(&fixture.signature, tuning::hot().collect_always(collect_always));
        let [inner, test, z, yes] =
            ["same (p a) (q a)", "test", "z", "yes"].map(|text| fixture.value(&mut machine, text));
        let outer = machine.apply(test, &[inner]).unwrap();
        machine.set_hook(|machine, left, _| {
            Ok(matches!(machine.view(left, Unfold::Definitions)?.head(), Head::Free(_)))
        });
        assert!(machine.compare(inner, z).unwrap() && machine.compare(outer, yes).unwrap());
        machine.set_hook(|_, _, _| Ok(false));
        assert!(!machine.compare(outer, yes).unwrap() && !machine.compare(inner, z).unwrap());
    }
}

#[test]
fn a_variable_has_no_domain_where_the_two_sides_disagree_on_it() {
    let mut fixture = Fixture::default();
    let mut machine = fixture.machine(Engine::Lazy);
    let unit = fixture.value(&mut machine, "Unit");
    machine.set_hook(move |machine, left, right| {
        match (machine.variable_domain(left)?, machine.variable_domain(right)?) {
            (Some(left), Some(right)) => {
                Ok(machine.compare(left, unit)? && machine.compare(right, unit)?)
            }
            _ => Ok(false),
        }
    });
    for (left, right, expected) in [
        (r"\(x:Unit).\(y:Unit).y", r"\(x:(\t.t) Unit).\(y:Unit).x", true),
        (r"\(x:Unit).\(y:Unit).y", r"\(x:Nat).\(y:Nat).x", false),
        (r"\(x:Unit).zero", r"\(x:Unit).one", false),
    ] {
        assert_eq!(fixture.convertible(&mut machine, left, right).unwrap(), expected);
        assert_eq!(fixture.convertible(&mut machine, right, left).unwrap(), expected);
    }
}

#[test]
fn a_hook_cannot_let_a_variable_out_of_its_pattern() -> Outcome {
    let mut fixture = Fixture::default();
    binding_rules(&fixture.signature)?;
    let mut machine = fixture.machine(Engine::Lazy);
    machine.set_hook(|_, _, _| Ok(true));
    fixture.assert_normalizes(&mut machine, r"k (\x.f x)", r"k (\x.f x)");
    Ok(())
}
