//! Sets `cfg(native_code)` where the native tier is wanted and can run.

use std::env::var;

fn main() {
    let has = |feature: &str| var(format!("CARGO_FEATURE_{feature}")).is_ok();
    let is = |key: &str, value: &str| var(format!("CARGO_CFG_{key}")).is_ok_and(|set| set == value);
    let is_wanted = (has("NATIVE") || has("CLI")) && !has("PLAIN_ONLY");
    let can_run = is("TARGET_ARCH", "x86_64")
        && is("TARGET_OS", "linux")
        && is("TARGET_POINTER_WIDTH", "64")
        && var("CARGO_CFG_MIRI").is_err();
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(native_code)");
    if is_wanted && can_run {
        println!("cargo::rustc-cfg=native_code");
    }
}
