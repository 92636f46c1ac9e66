//! What the hook and host functions are promised, whatever they do and whenever they are stopped.

use lamrho::{Engine, Error, Head, Limits, Machine, Options, Stop, Tier, Unfold, Value};

use crate::fixture::{Fixture, Outcome, fuelled};

/// A hook with one fact: `\y. a …` equals `\y. b …`.
fn a_is_b_under_one_binder(
    machine: &mut Machine,
    left: Value,
    right: Value,
) -> Result<bool, Error> {
    let (y, mut heads) = (machine.fresh("y", None)?, Vec::new());
    for side in [left, right] {
        let Head::Function = machine.view(side, Unfold::Definitions)?.head() else {
            return Ok(false);
        };
        let body = machine.apply(side, &[y])?;
        if let Head::Free(name) = machine.view(body, Unfold::Definitions)?.head() {
            heads.push(name.to_string());
        }
    }
    heads.sort();
    Ok(heads == ["a", "b"])
}

#[test]
fn the_hook_is_asked_about_an_inner_lambda_whatever_was_evaluated_before() -> Outcome {
    let mut fixture = Fixture::default();
    let padding = " y".repeat(70);
    let inner = ["a", "b"].map(|head| fixture.parse(&format!(r"\y. {head}{padding}")));
    let [left, right] = inner.map(|inner| fixture.terms.lambda("x", inner));
    let unrelated = fixture.terms.apply(inner[0], inner[1]);
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, 10_000);
        machine.set_hook(a_is_b_under_one_binder);
        assert!(machine.convertible(&fixture.terms, left, right)?, "{tier:?}");
        machine.evaluate(&fixture.terms, unrelated, &[])?;
        assert!(machine.convertible(&fixture.terms, left, right)?, "{tier:?}");
    }
    Ok(())
}

#[test]
fn a_run_in_slices_gets_past_a_host_function_that_calls_back() -> Outcome {
    let mut fixture = Fixture::with("call");
    fixture.signature.define_host(fixture.constant("call"), 1, |machine, arguments| {
        let body = machine.apply(arguments[0], &[arguments[0]])?;
        machine.force(body, Unfold::Definitions).map(Some)
    })?;
    let program = fixture.parse(r"call (\u. 200 #succ #0)");
    for &tier in Tier::ALL {
        let options = Options::new().engine(Engine::Cek).tier(tier);
        let mut machine = Machine::with_options(&fixture.signature, options);
        machine.set_limits(Limits::new().fuel(100));
        let (mut outcome, mut slices) = (machine.run(&fixture.terms, program), 1);
        while matches!(outcome, Err(Error::Stopped(Stop::Fuel))) && slices < 10 {
            (outcome, slices) = (machine.resume_run(), slices + 1);
        }
        fixture.assert_reads_back(&mut machine, outcome?, "#200");
    }
    Ok(())
}

#[test]
fn a_hook_that_a_callback_sets_takes_over_when_the_call_ends() -> Outcome {
    let mut fixture = Fixture::with("same renew");
    fixture.rule("x", "same x x", "yes")?;
    fixture.signature.define_host(fixture.constant("renew"), 1, |machine, _| {
        machine.set_hook(|_, _, _| Ok(false));
        Ok(None)
    })?;
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, 10_000);
        machine.set_hook(|machine, _, _| {
            machine.set_hook(|_, _, _| Ok(false));
            Ok(true)
        });
        let value = fixture.value(&mut machine, "same a b");
        fixture.assert_reads_back(&mut machine, value, "yes");
        fixture.assert_reads_back(&mut machine, value, "same a b");
        fixture.assert_normalizes(&mut machine, "renew a", "renew a");
    }
    Ok(())
}
