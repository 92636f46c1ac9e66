//! A collection between two calls changes no answer.

use lamrho::{Tier, Unfold};

use crate::fixture::{Fixture, Outcome, collect, fuelled};

#[test]
fn a_comparison_gives_the_same_verdict_after_a_collection() -> Outcome {
    let mut fixture = Fixture::with("second");
    fixture.rule("x y", "second x y", "y")?;
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, 10_000);
        let left = fixture.value(&mut machine, r"second (#pow #2 #9999999) (\z.z)");
        let right = fixture.value(&mut machine, r"second (#pow #3 #9999999) (\z.z)");
        assert!(machine.compare(left, right)?);
        collect(&mut machine);
        assert!(machine.compare(left, right)?, "{tier:?}");
    }
    Ok(())
}

#[test]
fn a_collection_does_not_change_which_rule_applies() -> Outcome {
    let mut fixture = Fixture::with("down f d");
    fixture.define("down", r"\n. #eq n #0 short (down (#pred n))");
    fixture.rule("x y", "f x y", "#2")?;
    fixture.rule("x", "f x", "down #40")?;
    fixture.define("d", "f a");
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, 10_000);
        fixture.assert_normalizes(&mut machine, "d", "short");
        fixture.assert_normalizes(&mut machine, "d b", "#2");
        collect(&mut machine);
        fixture.assert_normalizes(&mut machine, "d b", "#2");
    }
    Ok(())
}

#[test]
fn a_prefix_that_was_rewritten_to_its_own_head_survives_a_longer_rule() -> Outcome {
    for &tier in Tier::ALL {
        let mut fixture = Fixture::with("eat");
        fixture.rule("x", "eat x", "eat")?;
        let mut machine = fuelled(&fixture.signature, tier, 10_000);
        let [prefix, b] = ["eat (g a)", "b"].map(|text| fixture.value(&mut machine, text));
        let [long, twin] = [(); 2].map(|()| machine.apply(prefix, &[b]).unwrap());
        assert!(machine.compare(long, twin)?);
        machine.force(prefix, Unfold::Definitions)?;
        collect(&mut machine);
        fixture.rule("x y", "eat x y", "eat")?;
        assert!(machine.compare(long, prefix)?, "{tier:?}");
    }
    Ok(())
}
