//! A collection between two calls changes no answer.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use lamrho::{Tier, Unfold};

use crate::fixture::{Fixture, Outcome, fuelled};
use crate::harness::garbage::collect;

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

/// The result has the head and length of the spine, and was taken for it: it became its own result.
#[test]
fn a_spine_may_be_rewritten_and_dropped_during_its_own_match() -> Outcome {
    let (mut fixture, shared) = (Fixture::with("f go wait"), Arc::new(Mutex::new(None)));
    fixture.rule("y", "f go y", "y")?;
    let under_way = Arc::clone(&shared);
    fixture.signature.define_host(fixture.constant("wait"), 1, move |machine, arguments| {
        let spine = under_way.lock().unwrap().take();
        if let Some(spine) = spine {
            machine.force(spine, Unfold::Definitions)?;
            collect(machine);
        }
        Ok(Some(arguments[0]))
    })?;
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, 10_000);
        let spine = fixture.value(&mut machine, "f (wait go) (f a b)");
        *shared.lock().unwrap() = Some(spine);
        fixture.assert_reads_back(&mut machine, spine, "f a b");
    }
    Ok(())
}

struct Bomb;

impl Drop for Bomb {
    fn drop(&mut self) {
        panic!("a destructor");
    }
}

#[test]
fn a_destructor_that_panics_leaves_the_heap_whole() -> Outcome {
    for &tier in Tier::ALL {
        let mut fixture = Fixture::default();
        let mut machine = fuelled(&fixture.signature, tier, 10_000);
        let thunks: Vec<_> = (0..1000)
            .map(|n| fixture.value(&mut machine, &format!(r"(\x y. x y y) f #{n}")))
            .collect();
        // Over 512 KiB alive, so that there are old objects.
        (0..60_000).try_for_each(|n| machine.natural(n).map(drop))?;
        collect(&mut machine);
        // Old thunks get young values.
        for &thunk in &thunks {
            machine.scope(|machine| machine.force(thunk, Unfold::Definitions).map(drop))?;
        }
        // A second panic while the first unwinds would abort.
        for _ in 0..2 {
            machine.scope(|machine| machine.host_value(Arc::new(Bomb)).map(drop))?;
        }
        assert!(catch_unwind(AssertUnwindSafe(|| collect(&mut machine))).is_err());
        collect(&mut machine);
        (0..5000).try_for_each(|n| machine.natural(n).map(drop))?;
        for (n, &thunk) in thunks.iter().enumerate() {
            fixture.assert_reads_back(&mut machine, thunk, &format!("f #{n} #{n}"));
        }
    }
    Ok(())
}

#[test]
fn a_hook_whose_destructor_panics_is_replaced_all_the_same() -> Outcome {
    let mut fixture = Fixture::with("same");
    fixture.rule("x", "same x x", "yes")?;
    let (mut machine, bomb) = (fuelled(&fixture.signature, Tier::default(), 10_000), Bomb);
    machine.set_hook(move |_, _, _| Ok(size_of_val(&bomb) == 0));
    let value = fixture.value(&mut machine, "same a b");
    fixture.assert_reads_back(&mut machine, value, "yes");
    assert!(catch_unwind(AssertUnwindSafe(|| machine.set_hook(|_, _, _| Ok(false)))).is_err());
    fixture.assert_reads_back(&mut machine, value, "same a b");
    Ok(())
}
