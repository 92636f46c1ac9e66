//! Trying a comparison directly loses no verdict that folded forms would give.

use lamrho::{Limits, Machine, Tier};

use crate::fixture::{Fixture, Outcome, fuelled};

fn fixture() -> Fixture {
    let mut fixture = Fixture::with("Y fib deep wait id named same z");
    fixture.define("Y", r"\f.(\x.f (x x)) (\x.f (x x))");
    fixture.define("fib", r"\n. #lt n #2 n (#add (fib (#sub n #1)) (fib (#sub n #2)))");
    fixture.define("deep", r"\n. #eq n #0 #0 (#succ (deep (#pred n)))");
    fixture.define("wait", r"\n k. #eq n #0 k (wait (#pred n) k)");
    fixture.define("id", r"\x.x");
    fixture.define("named", "wait #3000 (fib #80)");
    fixture.rule("x k", "same x x k", "k").unwrap();
    fixture
}

fn machines(fixture: &Fixture, memory: usize) -> Vec<Machine> {
    let machine = |&tier| {
        let mut machine = fuelled(&fixture.signature, tier, 0);
        machine.set_limits(Limits::new().fuel(30_000_000).memory(memory));
        machine
    };
    Tier::ALL.iter().map(machine).collect()
}

#[test]
fn a_verdict_is_reached_beside_a_side_that_is_too_costly_to_evaluate() {
    for (left, right, expected) in [
        ("g (deep #100000000000) p", "g #3 q", false),
        (r"g (Y (\r x. r x x) a) (1000 (\x.x) p)", "g a q", false),
        ("fib #80", "id (wait #3000 (fib #80))", true),
        ("named", "fib #80", true),
        ("wait #1000 (fib #80)", "wait #3000 (fib #80)", true),
        ("id (#succ (Y g))", "#succ (wait #50 (Y g))", true),
        ("wait #30000 (deep #100000000000)", "deep #100000000000", true),
    ] {
        let mut fixture = fixture();
        for mut machine in machines(&fixture, 16 << 20) {
            let verdict = fixture.convertible(&mut machine, left, right);
            assert!(
                matches!(verdict, Ok(found) if found == expected),
                "{left}, {right}: {verdict:?}"
            );
        }
    }
}

#[test]
fn choices_that_nest_through_matches_and_callbacks_do_not_multiply() -> Outcome {
    for (body, depth) in [
        ("same (fib #80) (fib (id #80)) (same (nest (#pred n)) (id z) z)", 300),
        (r"(\v. same v (wait #1 v) v) (nest (#pred n))", 600),
        ("asked (nest (#pred n)) (id z)", 3000),
    ] {
        let mut fixture = fixture();
        let [asked, _] = ["asked", "nest"].map(|name| fixture.signature.declare(name));
        fixture.signature.define_host(asked, 2, |machine, sides| {
            Ok(machine.compare(sides[0], sides[1])?.then_some(sides[1]))
        })?;
        fixture.define("nest", &format!(r"\n. #eq n #0 z ({body})"));
        for mut machine in machines(&fixture, 256 << 20) {
            fixture.assert_normalizes(&mut machine, &format!("nest #{depth}"), "z");
        }
    }
    Ok(())
}
