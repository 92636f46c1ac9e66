//! Ordinary uses meet no exponential or cubic cost. Fuel and memory bound each, and not time.

use lamrho::{
    Engine, Error, Head, Limits, Machine, Options, Signature, Stop, Term, Terms, Tier, Unfold,
};

use crate::fixture::{Fixture, Outcome, assert_stopped, convertible, limited};

/// Sixty levels of `f t c t`.
fn shared_term(signature: &Signature, terms: &mut Terms) -> Term {
    let [f, c] = ["f", "c"].map(|name| {
        terms.constant(signature.lookup(name).unwrap_or_else(|| signature.declare(name)))
    });
    (0..60).fold(c, |term, _| terms.apply_all(f, [term, c, term]))
}

#[test]
fn terms_shared_in_the_store_compare_as_graphs() -> Outcome {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let [left, right] = [(); 2].map(|()| shared_term(&signature, &mut terms));
    assert!(limited(&signature).convertible(&terms, left, right)?);
    Ok(())
}

#[test]
fn terms_shared_in_the_store_normalise_as_graphs() -> Outcome {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let term = shared_term(&signature, &mut terms);
    let normal = limited(&signature).normalize(&mut terms, term)?;
    assert!(terms.len() < 10_000 && terms.equal(normal, term));
    Ok(())
}

#[test]
fn nested_abstractions_take_little_memory() -> Outcome {
    let signature = Signature::new();
    let mut machine = limited(&signature);
    let [pi, family] = ["Pi", "P"].map(|name| machine.constant(signature.declare(name)).unwrap());
    let variables = (0..2000).map(|_| machine.fresh("x", None)).collect::<Result<Vec<_>, _>>()?;
    let applied = machine.apply(family, &variables)?;
    let mut body = applied;
    for &variable in variables.iter().rev() {
        let function = machine.abstraction(variable, body)?;
        body = machine.apply(pi, &[function])?;
    }
    for &variable in &variables {
        let function = machine.view(body, Unfold::Definitions)?.arguments()[0];
        body = machine.apply(function, &[variable])?;
    }
    assert!(machine.compare(body, applied)?);
    Ok(())
}

#[test]
fn host_functions_nest_deeply() -> Outcome {
    let signature = Signature::new();
    signature.define_host(signature.declare("bits"), 1, |machine, arguments| {
        match machine.view(arguments[0], Unfold::Definitions)?.head() {
            Head::Natural(number) => machine.natural(number.bits() as u64).map(Some),
            _ => Ok(None),
        }
    })?;
    assert!(convertible(&signature, "100000 bits #5", "#2")?);
    Ok(())
}

#[test]
fn a_cheap_difference_is_found_behind_a_costly_pair() -> Outcome {
    let signature = Signature::new();
    assert!(!convertible(&signature, r"c (10 10 (\x.x) a) yes", r"c (9 12 (\x.x) a) no")?);
    assert!(!convertible(&signature, r"c ((\x.x x) (\x.x x)) yes", "c a no")?);
    Ok(())
}

#[test]
fn one_term_equals_itself_under_a_rule_that_never_ends() -> Outcome {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let [has, arrow, u] = ["Has", "arrow", "u"].map(|name| terms.constant(signature.declare(name)));
    let left = terms.apply(has, terms.variable(0));
    let right = terms.apply_all(arrow, [left, u]);
    signature.add_rule(&terms, left, right)?;
    let term = terms.apply(has, u);
    let mut machine = limited(&signature);
    let value = machine.evaluate(&terms, term, &[])?;
    let domain = machine.view(value, Unfold::Definitions)?.arguments()[0];
    assert!(machine.compare(value, domain)?);
    Ok(())
}

#[test]
fn open_shared_terms_and_shared_functions_and_redexes_stay_graphs() -> Outcome {
    type Level = fn(&mut Terms, Term) -> Term;
    let levels: [Level; 3] = [
        |terms, below| {
            let other = terms.apply(terms.variable(1), below);
            terms.apply_all(terms.variable(0), [below, other])
        },
        |terms, below| {
            let body = terms.apply_all(terms.variable(0), [below, terms.variable(0), below]);
            terms.lambda("z", body)
        },
        |terms, below| terms.apply(below, below),
    ];
    for (level, &tier) in
        levels.into_iter().flat_map(|level| Tier::ALL.iter().map(move |tier| (level, tier)))
    {
        let mut terms = Terms::new();
        let [left, right] = [(); 2].map(|()| {
            let identity = terms.lambda("x", terms.variable(0));
            let body = (0..3_000).fold(identity, |below, _| level(&mut terms, below));
            ["g", "f"].into_iter().fold(body, |body, name| terms.lambda(name, body))
        });
        let mut machine = Machine::with_options(&Signature::new(), Options::new().tier(tier));
        machine.set_limits(Limits::new().fuel(1_000_000).memory(64 << 20));
        assert!(machine.convertible(&terms, left, right)?);
        machine.normalize(&mut terms, left)?;
        assert!(terms.len() < 1_000_000);
    }
    Ok(())
}

#[test]
fn a_shared_value_stays_shared_under_an_abstraction() -> Outcome {
    let mut fixture = Fixture::default();
    let mut machine = limited(&fixture.signature);
    let f = fixture.value(&mut machine, "f");
    let [x, y] = [machine.fresh("x", None)?, machine.fresh("y", None)?];
    let mut sides = [x, y];
    for side in [0, 1].repeat(200) {
        let other = machine.apply(f, &[sides[side]])?;
        sides[side] = machine.apply(f, &[sides[side], other])?;
    }
    let function = machine.abstraction(x, sides[0])?;
    let renamed = machine.apply(function, &[y])?;
    assert!(machine.compare(renamed, sides[1])? && !machine.compare(renamed, sides[0])?);
    Ok(())
}

#[test]
fn a_recursive_higher_order_rule_takes_linear_memory() -> Outcome {
    let mut fixture = Fixture::with("depth s");
    fixture.rule("F", r"depth (\x.s (F x))", "#succ (depth F)")?;
    fixture.rule("", r"depth (\x.x)", "#0")?;
    let mut machine = limited(&fixture.signature);
    fixture.assert_normalizes(&mut machine, r"depth (\x.20000 s x)", "#20000");
    assert!(machine.stats().collections < 40, "{:?}", machine.stats());
    Ok(())
}

#[test]
fn quoting_a_chain_of_closed_closures_is_linear() -> Outcome {
    let mut fixture = Fixture::default();
    let mut machine = limited(&fixture.signature);
    let (mut value, step) =
        (fixture.value(&mut machine, "a"), fixture.parse_open("c", r"\x.c (\y.c)"));
    for _ in 0..3_000 {
        value = machine.evaluate(&fixture.terms, step, &[value])?;
    }
    machine.quote(value, &[], &mut fixture.terms)?;
    assert!(fixture.terms.len() < 20_000);
    Ok(())
}

#[test]
fn solving_a_constant_wakes_only_what_was_stuck_on_it() -> Outcome {
    let mut fixture = Fixture::with("f c near far other");
    fixture.rule("X", "f (c X)", "X")?;
    let mut machine = limited(&fixture.signature);
    // Matching a stuck spine again would look at the limits, and this lets nothing do so.
    let cancelled = lamrho::Monitor::new();
    cancelled.cancel();
    let [deep, near, other] =
        ["50000 f far", "f near", "f other"].map(|text| fixture.value(&mut machine, text));
    for value in [deep, near, other] {
        machine.force(value, Unfold::Definitions)?;
    }
    fixture.define("near", "c a");
    fixture.assert_reads_back(&mut machine, near, "a");
    machine.set_limits(Limits::new().monitor(&cancelled));
    assert_eq!(machine.view(deep, Unfold::Definitions)?.arguments().len(), 1);
    fixture.define("far", "50000 c done");
    assert_stopped(machine.force(deep, Unfold::Definitions), Stop::Cancelled);
    machine.set_limits(Limits::new());
    fixture.assert_reads_back(&mut machine, deep, "done");
    Ok(())
}

#[test]
fn many_stores_in_turn_are_each_taken_in_once() -> Outcome {
    let stores: Vec<_> = (0..40)
        .map(|_| {
            let mut fixture = Fixture::default();
            (fixture.parse("2000"), fixture.terms)
        })
        .collect();
    let mut machine = limited(&Signature::new());
    for (term, terms) in stores.iter().cycle().take(4_000) {
        machine.scope(|machine| machine.evaluate(terms, *term, &[]).map(drop))?;
    }
    assert!(machine.stats().collections < 20, "{:?}", machine.stats());
    Ok(())
}

#[test]
fn a_walked_stream_takes_flat_memory() -> Outcome {
    let mut fixture = Fixture::with("cons");
    let mut machine = fixture.machine(Engine::Lazy);
    machine.set_limits(Limits::new().memory(4 << 20));
    let mut rest = fixture.value(&mut machine, r"(\x.x x) (\x.cons a (x x))");
    for step in 0..300_000 {
        let scope = machine.open_scope();
        let mut tail = [machine.view(rest, Unfold::Definitions)?.arguments()[1]];
        if step % 3 == 0 {
            machine.replace(rest, tail[0]);
            machine.close_scope(scope, &mut []);
        } else {
            machine.close_scope(scope, &mut tail);
            machine.release(std::mem::replace(&mut rest, tail[0]));
        }
    }
    Ok(())
}

#[test]
fn the_stack_of_nested_host_functions_counts_as_memory() -> Outcome {
    let fixture = Fixture::with("strict");
    let strict = |machine: &mut Machine, arguments: &[_]| {
        machine.force(arguments[0], Unfold::Definitions).map(Some)
    };
    fixture.signature.define_host(fixture.constant("strict"), 1, strict)?;
    let result = convertible(&fixture.signature, r"(\x.x x) (\x.strict (x x))", "a");
    assert!(matches!(result, Err(Error::Stopped(Stop::Memory))), "{result:?}");
    Ok(())
}

#[test]
fn a_pattern_looks_for_its_variable_once_in_each_shared_part() -> Outcome {
    let mut fixture = Fixture::with("f g");
    fixture.rule("F", r"f (\x y.g (F y))", "done")?;
    // Each part has a variable older than `x` and a newer one, so only a walk shows that it lacks `x`.
    let lets: String =
        (0..60).map(|n| format!("let p{0} = c p{n} q{n}; q{0} = c q{n} p{n} in ", n + 1)).collect();
    let text = format!(r"\a.f (\x y.let p0 = a y; q0 = y a in {lets} g p60)");
    let mut machine = limited(&fixture.signature);
    fixture.assert_normalizes(&mut machine, &text, r"\a.done");
    Ok(())
}
