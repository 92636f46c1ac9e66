//! The terms of lambda-n-ways, with their published normal forms and beta counts.

use std::fs;

use crate::harness::{command, corpus, finish};

fn check(machine: &str, counts_like_normal_order: bool) {
    let folder = corpus("lambda-n-ways");
    let run = |line: &str| finish(command(line).current_dir(&folder), b"").exits(0);
    let (mut pairs, mut counted) = (0, 0);
    for entry in fs::read_dir(&folder).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = file.strip_suffix(".nf.lam") else { continue };
        let lines = if name == "lennart" { "" } else { "--lines" };
        let ours = run(&format!("nf {name}.lam {lines} --machine {machine} --to debruijn --stats"));
        let published = run(&format!("print {file} {lines} --to debruijn"));
        assert!(!ours.output.is_empty() && ours.output == published.output, "{name}");
        pairs += 1;

        let text = fs::read_to_string(folder.join(format!("{name}.lam"))).unwrap();
        let counts = if name == "lennart" { vec![Some(119_697)] } else { beta_counts(&text) };
        let beta = ours.stat("beta");
        assert_eq!(beta.len(), counts.len(), "{name}");
        for (ours, published) in beta.into_iter().zip(counts) {
            let Some(published) = published else { continue };
            assert!(
                ours == published || !counts_like_normal_order,
                "{name}: {ours}, not {published}"
            );
            counted += 1;
        }
    }
    assert!(pairs >= 14 && counted >= 300, "only {pairs} pairs and {counted} counts");
}

/// For each term, the count in the comment above it, if there is one.
fn beta_counts(text: &str) -> Vec<Option<u64>> {
    let (mut counts, mut next) = (Vec::new(), None);
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        if let Some(count) = line.strip_prefix("-- numSubsts:") {
            next = Some(count.trim().parse().unwrap());
        } else if !line.starts_with("--") {
            counts.push(next.take());
        }
    }
    counts
}

#[test]
#[ignore = "needs LAMRHO_SHARED"]
fn lazy() {
    check("lazy", false);
}

#[test]
#[ignore = "needs LAMRHO_SHARED"]
fn kn() {
    check("kn", true);
}

#[test]
#[ignore = "needs LAMRHO_SHARED"]
fn subst() {
    check("subst", true);
}
