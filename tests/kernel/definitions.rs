//! Constants cost what lets do, on every tier, and keep their folded forms where those are needed.

use std::sync::Once;

use lamrho::{Engine, Limits, Machine, Monitor, Options, Stop, Tier, Unfold, syntax};

use crate::fixture::{Fixture, Outcome, assert_stopped, fuelled};

const ALL: Unfold = Unfold::Definitions;

#[test]
fn a_rule_without_arguments_is_evaluated_once() -> Outcome {
    let mut fixture = Fixture::with("c0 after");
    fixture.rule("", "c0", r"\t f. t")?;
    for n in 1..=60 {
        fixture.signature.declare(&format!("c{n}"));
        fixture.rule("", &format!("c{n}"), &format!("c{0} c{0} no", n - 1))?;
    }
    fixture.define("after", r"\n. #eq n #0 c60 (after (#pred n))");
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, 100_000);
        fixture.assert_normalizes(&mut machine, "after #1000", r"\t f.t");
    }
    Ok(())
}

#[test]
fn normalizing_sees_one_folded_definition_twice() -> Outcome {
    let mut fixture = Fixture::with("same slow");
    fixture.rule("x", "same x x", "#1")?;
    fixture.define("slow", r"\b. 64 2 (\b t f. b f t) b");
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, 100_000);
        fixture.assert_normalizes(&mut machine, "same (slow a) (slow a)", "#1");
    }
    Ok(())
}

#[test]
fn one_fixed_point_equals_itself_however_it_is_reached() -> Outcome {
    let mut fixture = Fixture::with("fix tied");
    fixture.define("fix", r"\f.(\x.f (x x)) (\x.f (x x))");
    fixture.define("tied", r"fix (\r n. n z r)");
    let stored = fixture.parse(r"(\f.(\x.f (x x)) (\x.f (x x))) (\r n. n z r)");
    let bodies = [r"\p. g p", r"\p. (\i.i) g p"].map(|text| fixture.parse(text));
    let [left, right] = bodies.map(|body| fixture.terms.apply(body, stored));
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, 100_000);
        assert!(machine.convertible(&fixture.terms, left, right)?, "{tier:?}");
        let long = fixture.value(&mut machine, r"1000 (\x. tied (\z r. x)) (tied a)");
        let [long, short] = [machine.force(long, ALL)?, fixture.value(&mut machine, "tied a")];
        assert!(machine.compare(long, short)?, "{tier:?}");
    }
    Ok(())
}

#[test]
fn a_chain_of_results_is_not_walked_again_for_each_use() -> Outcome {
    let mut fixture = Fixture::with("first unused same");
    fixture.rule("x y", "first x y", "x")?;
    fixture.define("same", r"\x y. x");
    // Any recursive constant makes fuel count such steps.
    fixture.define("unused", "unused");
    for (&tier, head) in Tier::ALL.iter().flat_map(|tier| [(tier, "first"), (tier, "same")]) {
        let list = format!(r"5000 (\k x c n. c x (k ({head} x a) c n)) (\x c n. n) #0");
        let mut machine = fuelled(&fixture.signature, tier, 100_000);
        let normal = fixture.normalize(&mut machine, &list)?;
        fixture.assert_is(normal, &format!(r"\c n.{}n{}", "c #0 (".repeat(5000), ")".repeat(5000)));
        // A host that reads the folded form first makes each item a spine.
        let value = fixture.value(&mut machine, &list);
        for unfold in [Unfold::Nothing, ALL] {
            machine.read_back(value, &[], unfold, &mut fixture.terms)?;
        }
    }
    Ok(())
}

/// The work for a size of 20,000 is at most a little over ten times that for 2,000.
#[track_caller]
fn assert_linear(mut work: impl FnMut(u64) -> u64) {
    let [small, large] = [2_000, 20_000].map(&mut work);
    assert!(large < 15 * small, "{small} and then {large}");
}

#[test]
fn a_host_call_on_cek_costs_the_same_at_any_depth() -> Outcome {
    let mut fixture = Fixture::with("h down");
    fixture
        .signature
        .define_host(fixture.constant("h"), 1, |_, arguments| Ok(Some(arguments[0])))?;
    fixture.define("down", r"\n. #eq n #0 (\u. #0) (\u. #succ (down (h (#pred n)))) #0");
    assert_linear(|depth| {
        let program = fixture.parse(&format!("down #{depth}"));
        let mut machine = fixture.machine(Engine::Cek);
        machine.run(&fixture.terms, program).unwrap();
        machine.work()
    });
    Ok(())
}

#[test]
fn no_kind_of_constant_copies_the_arguments_that_wait() -> Outcome {
    let mut fixture = Fixture::with("defined simple nested twice host box a");
    let flip = r"b (\t f.f) (\t f.t)";
    fixture.define("defined", &format!(r"\u b. {flip}"));
    fixture.rule("x b", "simple (box x) b", flip)?;
    fixture.rule("b", "nested (box a) b", flip)?;
    fixture.rule("x b", "twice x x b", flip)?;
    fixture
        .signature
        .define_host(fixture.constant("host"), 1, |_, arguments| Ok(Some(arguments[0])))?;
    for step in ["defined a", "simple (box a)", "nested (box a)", "twice a a", "host (defined a)"] {
        for &tier in Tier::ALL {
            assert_linear(|count| {
                let mut machine = fuelled(&fixture.signature, tier, 10_000_000);
                let text = format!(r"{} (100 (\b. {step} b)) (\t f.t)", count / 100);
                let [long, short] =
                    [&text, r"\t f.t"].map(|text| fixture.value(&mut machine, text));
                assert!(machine.compare(long, short).unwrap());
                machine.work()
            });
        }
    }
    Ok(())
}

/// `after n` counts down, and then gives this.
fn long_computation(result: &str) -> Fixture {
    let mut fixture = Fixture::with("after id slow c a");
    fixture.define("id", r"\x.x");
    fixture.define("slow", r"\b. 64 2 (\b t f. b f t) b");
    fixture.define("after", &format!(r"\n held. #eq n #0 ({result}) (after (#pred n) held)"));
    fixture
}

#[test]
fn what_the_host_holds_stays_folded_through_a_long_computation() -> Outcome {
    let mut fixture = long_computation("held (id a)");
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, 1_000_000);
        let held = fixture.value(&mut machine, "id (id c)");
        let whole = fixture.value_in(&mut machine, "x", "after #5000 x", &[held]);
        let part = machine.view(whole, ALL)?.arguments()[0];
        machine.read_back(whole, &[], ALL, &mut fixture.terms)?;
        for (value, expected) in
            [(held, "id (id c)"), (whole, "after #5000 (id (id c))"), (part, "id a")]
        {
            let folded = machine.read_back(value, &[], Unfold::Nothing, &mut fixture.terms)?;
            fixture.assert_is(folded, expected);
        }
    }
    Ok(())
}

#[test]
fn a_costly_part_of_a_long_result_is_compared_folded_wherever_it_lies() -> Outcome {
    let names: String = (0..70).map(|n| format!(" x{n}")).collect();
    for part in [
        format!("{}slow a{}", r"(\p k. k p) (".repeat(20), ")".repeat(20)),
        format!(r"\{names}. c{names} (slow x0)"),
        r"let box = \x k. k x in box (slow a)".into(),
        r"(\f.(\x.f (x x)) (\x.f (x x))) (\r n. n (slow a) r) (\x y. x)".into(),
    ] {
        let mut fixture = long_computation(&format!("c ({part})"));
        for &tier in Tier::ALL {
            let mut machine = fuelled(&fixture.signature, tier, 1_000_000);
            assert!(fixture.convertible(&mut machine, "after #5000 a", &format!("c ({part})"))?);
        }
    }
    Ok(())
}

#[test]
fn a_common_form_is_found_after_both_heads_are_known() -> Outcome {
    let mut fixture = long_computation("held");
    fixture.signature.declare("huge");
    fixture.define("huge", r"\x s. 64 2 s x");
    fixture.signature.declare("wait");
    fixture.define("wait", r"\x. after #5000 (huge x)");
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, 20_000_000);
        assert!(fixture.convertible(&mut machine, "wait a", "huge a")?);
    }
    Ok(())
}

#[test]
fn an_endless_function_is_compared_by_its_definition_after_a_long_computation() -> Outcome {
    let mut fixture = long_computation("held");
    for (name, body) in [
        ("Y", r"\f.(\x.f (x x)) (\x.f (x x))"),
        ("f", r"Y (\r n. n a (r (g n)))"),
        ("other", r"Y (\r n. n a (r (g (id n))))"),
        ("wait", r"\n held. #eq n #0 held (wait (#pred n) held)"),
        ("linger", r"\n held. #eq n #0 held (linger (#pred n) held)"),
    ] {
        fixture.signature.declare(name);
        fixture.define(name, body);
    }
    for (&tier, right) in
        Tier::ALL.iter().flat_map(|tier| [(tier, "other"), (tier, "wait #5000 other")])
    {
        let mut machine = fuelled(&fixture.signature, tier, 5_000_000);
        assert!(fixture.convertible(&mut machine, "linger #5000 f", right)?, "{right} on {tier:?}");
    }
    Ok(())
}

#[test]
fn resuming_does_not_go_down_a_deep_stack_again() {
    let mut fixture = Fixture::with("deep");
    fixture.define("deep", r"\n. #eq n #0 #0 (#succ (deep (#pred n)))");
    assert_linear(|depth| {
        let term = fixture.parse(&format!("deep #{depth}"));
        let mut machine = fuelled(&fixture.signature, Tier::default(), 500);
        let mut outcome = machine.normalize(&mut fixture.terms, term);
        while outcome.is_err() {
            assert_stopped(outcome, Stop::Fuel);
            outcome = machine.resume_normalize(&mut fixture.terms);
        }
        fixture.assert_is(outcome.unwrap(), &format!("#{depth}"));
        machine.work()
    });
}

#[test]
fn a_new_hook_undoes_what_the_old_one_allowed_in_a_long_computation() -> Outcome {
    let mut fixture = long_computation("held");
    ["same", "pick", "b"].into_iter().for_each(|name| _ = fixture.signature.declare(name));
    fixture.rule("x", "same x x", r"\u. c")?;
    fixture.rule("", "pick c", "yes")?;
    fixture.signature.declare("ask");
    fixture.define("ask", r"\u. after #100 (pick (same a b u))");
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, 1_000_000);
        let value = fixture.value(&mut machine, "after #100 (ask a)");
        machine.set_hook(|_, _, _| Ok(true));
        fixture.assert_reads_back(&mut machine, value, "yes");
        machine.set_hook(|_, _, _| Ok(false));
        fixture.assert_reads_back(&mut machine, value, "pick (same a b a)");
    }
    Ok(())
}

#[test]
fn a_collection_can_be_cancelled_and_loses_nothing() -> Outcome {
    let mut fixture = Fixture::with("cancel");
    let monitor = Monitor::new();
    let (watched, first) = (monitor.clone(), Once::new());
    // This fills the heap before the machine next looks at the limits.
    fixture.signature.define_host(fixture.constant("cancel"), 1, move |machine, arguments| {
        machine.apply(arguments[0], &vec![arguments[0]; 1 << 20])?;
        first.call_once(|| watched.cancel());
        Ok(Some(arguments[0]))
    })?;
    let mut machine = Machine::with_options(&fixture.signature, Options::new());
    let kept = fixture.value(&mut machine, r"50000 (\r. s r) z");
    machine.read_back(kept, &[], ALL, &mut fixture.terms)?;
    machine.set_limits(Limits::new().monitor(&monitor));
    let term = fixture.parse("cancel done");
    assert_stopped(machine.normalize(&mut fixture.terms, term), Stop::Cancelled);
    assert!(machine.events().any(|event| event == ("CollectionCancelled", 1)));

    monitor.reset();
    let normal = machine.resume_normalize(&mut fixture.terms)?;
    assert_eq!(syntax::display(&fixture.terms, normal, &fixture.signature).to_string(), "done");
    let expected = fixture.value(&mut machine, "50000 s z");
    assert!(machine.compare(kept, expected)?);
    Ok(())
}
