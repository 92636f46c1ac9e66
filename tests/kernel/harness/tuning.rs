//! Draws the kernel's capacities and thresholds, so that small terms reach its fallbacks.

use std::cell::Cell;

use lamrho::{Options, Tier, Tuning};

use super::dice::Dice;

thread_local!(static IS_SHIPPED: Cell<bool> = const { Cell::new(false) });

/// Does some work in which every threshold that is drawn has the value that ships.
pub fn as_shipped(work: impl FnOnce()) {
    IS_SHIPPED.set(true);
    work();
    IS_SHIPPED.set(false);
}

/// Bytes that depend on the seed alone, by SplitMix64.
pub fn bytes(seed: u64, length: usize) -> Vec<u8> {
    let word = |position: u64| {
        let mixed = seed.wrapping_add(position.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31).to_le_bytes()
    };
    (1..).flat_map(word).take(length).collect()
}

/// Options that depend on the seed alone.
pub fn from_seed(seed: u64) -> Options {
    any_tier(&mut Dice::new(&bytes(seed, 256)))
}

/// Options under which code hardly waits to be optimised, so that small terms reach hot code.
pub fn hot() -> Options {
    Options::new().tuning(Tuning::draw(|name, _, usual| match name {
        "heat" => 2,
        "deep_heat" => 0,
        "native_window" => 1 << 10,
        "native_lead" => 1,
        "native_heat" => 8,
        _ => usual,
    }))
}

/// Options under which code does not wait at all to be optimised or made native.
pub fn at_once() -> Options {
    Options::new().tuning(Tuning::draw(|name, least, usual| match name {
        "heat" | "deep_heat" | "folded_steps" | "native_window" | "native_lead" | "native_heat" => {
            least
        }
        _ => usual,
    }))
}

/// Options for the fastest tier, in which none, a few or most of the numbers are tiny.
pub(super) fn tuned(dice: &mut Dice<'_>) -> Options {
    // The numbers have dice of their own, so that a new one leaves the rest of a case as it was.
    let choices = bytes(dice.below(1 << 24) as u64, 256);
    if IS_SHIPPED.get() {
        return Options::new();
    }
    let dice = &mut Dice::new(&choices);
    let odds = dice.pick(&[0, 8, 4, 4, 2]);
    let has_generations = odds != 0 && dice.one_in(3);
    Options::new().tuning(Tuning::draw(|name, least, usual| match name {
        // Generations need all three at once.
        "nursery" | "old" | "young" if has_generations => least + dice.pick(&[0, 4, 30, 100]),
        // Code that never gets hot tests little.
        "heat" => dice.between(1, 2),
        "deep_heat" => dice.pick(&[0, 0, 0, 1]),
        // A tiny `sweep` should bring sweeps, whether or not they can free anything.
        "code_per_cell" if odds != 0 => 0,
        "plain_runs" => dice.between(1, 3),
        "native_window" | "native_lead" if !dice.one_in(8) => 0,
        "native_window" => 1 << 10,
        "native_lead" => 1,
        "native_heat" => dice.pick(&[1, 1, 2, 5]),
        "folded_steps" if dice.one_in(2) => dice.pick(&[0, 0, 3, 12]),
        _ if odds == 0 || !dice.one_in(odds) => usual,
        _ => least + dice.pick(&[0, 0, 1, 1, 2, 3, 4, 6, 9, 14, 24]),
    }))
}

/// The same, but now and then for a slower tier.
pub(super) fn any_tier(dice: &mut Dice<'_>) -> Options {
    let tier = if dice.one_in(3) { dice.pick(Tier::ALL) } else { Tier::default() };
    tuned(dice).tier(tier)
}
