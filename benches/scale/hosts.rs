//! What a proof checker does to a machine, so many times over.

use lamrho::{Error, Machine, Signature, Terms, Unfold, Value, syntax};

type Outcome = Result<(), Box<dyn std::error::Error>>;
type Host = fn(usize) -> Outcome;

pub(crate) const ALL: [(&str, Host); 6] = [
    ("shared-terms", shared_terms),
    ("abstractions", abstractions),
    ("solved-constants", solved_constants),
    ("stores", stores),
    ("host-calls", host_calls),
    ("stream", stream),
];

/// Two copies of `t' = f t c t`, compared and normalised.
fn shared_terms(levels: usize) -> Outcome {
    let mut terms = Terms::new();
    let [f, c] = ["f", "c"].map(|name| terms.free(name));
    let [left, right] =
        [(); 2].map(|()| (0..levels).fold(c, |term, _| terms.apply_all(f, [term, c, term])));
    let mut machine = Machine::new(&Signature::new());
    assert!(machine.convertible(&terms, left, right)?);
    machine.normalize(&mut terms, left)?;
    Ok(())
}

/// A product over variables that are all used, closed and then opened with others.
fn abstractions(binders: usize) -> Outcome {
    let signature = Signature::new();
    let mut machine = Machine::new(&signature);
    let [pi, family] =
        [machine.constant(signature.declare("Pi"))?, machine.constant(signature.declare("P"))?];
    let variables =
        (0..2 * binders).map(|_| machine.fresh("x", None)).collect::<Result<Vec<_>, _>>()?;
    let (bound, others) = variables.split_at(binders);
    let mut type_ = machine.apply(family, bound)?;
    for &variable in bound.iter().rev() {
        let function = machine.abstraction(variable, type_)?;
        let product = machine.apply(pi, &[function])?;
        machine.release(function);
        machine.release(std::mem::replace(&mut type_, product));
    }
    for &variable in others {
        machine.scope(|machine| {
            let function = machine.view(type_, Unfold::Definitions)?.arguments()[0];
            machine.apply(function, &[variable]).map(|body| machine.replace(type_, body))
        })?;
    }
    let expected = machine.apply(family, others)?;
    assert!(machine.compare(type_, expected)?);
    Ok(())
}

/// Solves one metavariable after another, and each time looks at a deep term that stays stuck.
fn solved_constants(count: usize) -> Outcome {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    signature.declare("unsolved");
    let stuck = syntax::parse(&format!("{count} #succ unsolved"), &signature, &mut terms)?;
    let (mut machine, zero) = (Machine::new(&signature), terms.natural(0));
    let (stuck, expected) = (machine.evaluate(&terms, stuck, &[])?, machine.natural(0)?);
    for _ in 0..count {
        machine.scope(|machine| -> Outcome {
            let constant = signature.declare("");
            let value = machine.constant(constant)?;
            assert!(!machine.compare(value, expected)?);
            signature.define(constant, &terms, zero)?;
            assert!(machine.compare(value, expected)? && !machine.compare(stuck, expected)?);
            Ok(())
        })?;
    }
    Ok(())
}

/// A hundred stores, each with a term of a hundredth of the size, used in turn.
fn stores(uses: usize) -> Outcome {
    let (signature, mut stores) = (Signature::new(), Vec::new());
    for _ in 0..100 {
        let mut terms = Terms::new();
        stores.push((syntax::parse(&(uses / 100).to_string(), &signature, &mut terms)?, terms));
    }
    let mut machine = Machine::new(&signature);
    for (term, terms) in stores.iter().cycle().take(uses) {
        machine.scope(|machine| machine.evaluate(terms, *term, &[]).map(drop))?;
    }
    Ok(())
}

/// A host function that forces its argument, which calls it again.
fn host_calls(depth: usize) -> Outcome {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let strict = |machine: &mut Machine, arguments: &[Value]| {
        machine.force(arguments[0], Unfold::Definitions).map(Some)
    };
    signature.define_host(signature.declare("strict"), 1, strict)?;
    let term = syntax::parse(&format!("{depth} strict a"), &signature, &mut terms)?;
    let (mut machine, expected) = (Machine::new(&signature), terms.free("a"));
    // A limit lets the stack grow past a gibibyte.
    machine.set_limits(lamrho::Limits::new().memory(8 << 30));
    assert!(machine.convertible(&terms, term, expected)?);
    Ok(())
}

fn stream(cells: usize) -> Outcome {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let term = syntax::parse(r"(\x.x x) (\x.cons a (x x))", &signature, &mut terms)?;
    let mut machine = Machine::new(&signature);
    let rest = machine.evaluate(&terms, term, &[])?;
    for _ in 0..cells {
        machine.scope(|machine| {
            let tail = machine.view(rest, Unfold::Definitions)?.arguments()[1];
            machine.replace(rest, tail);
            Ok::<(), Error>(())
        })?;
    }
    Ok(())
}
