//! What each command prints, and how it exits.

use std::io::Read;

use lamrho::Tier;

use crate::harness::{Folder, OMEGA, command, lamrho, pipe};

#[test]
fn nf_on_every_machine() {
    for machine in ["lazy", "kn", "cek", "subst"] {
        let nf = |rest: &str| lamrho(&format!("nf --machine {machine} {rest}"));
        nf(r"-e '(\x.\a.x) a'").gives(r"\a1.a");
        nf(r"-e '(\f.\y.f y) (\z.z z)'").gives(r"\y.y y");
        nf("--prelude -e 'mul 6 7' --to nat").gives("42");
        let run = nf(r"-e 'id = \x.x; id (id a)' --stats").exits(0).prints("a");
        assert_eq!(run.stat("beta"), [2]);
    }
}

#[test]
#[cfg(native_code)]
fn native_code_is_named_for_perf_on_request() {
    let map = |tier: &str, is_asked: bool| {
        let line = format!(r"nf -e '18 2 (\b. b 0 (\t f.t)) 0' --tier {tier}");
        let mut command = crate::harness::command(&line);
        command.env_remove("LAMRHO_PERF_MAP").envs(is_asked.then_some(("LAMRHO_PERF_MAP", "1")));
        let mut child = command.stdout(std::process::Stdio::null()).spawn().unwrap();
        assert!(child.wait().unwrap().success());
        let path = format!("/tmp/perf-{}.map", child.id());
        let map = std::fs::read_to_string(&path);
        _ = std::fs::remove_file(path);
        map.ok()
    };
    assert!(map("native", true).unwrap().contains(" lamrho: function "));
    assert_eq!(map("optimized", true), None);
    assert_eq!(map("native", false), None);
}

#[test]
fn every_tier_gives_the_same_answers() {
    let nf = |tier: &str| lamrho(&format!("nf --prelude -e 'fact 5' --to nat --stats {tier}"));
    let beta = |tier: &str| nf(tier).exits(0).prints("120").stat("beta");
    for tier in Tier::ALL.iter().map(|tier| format!("--tier {}", tier.name())) {
        beta(&tier);
        lamrho(&format!("eq --prelude -e 'S K K' -e I {tier}")).gives("equal");
        lamrho(&format!("run -e '10 2 #succ #0' {tier}")).gives("#1024");
        pipe(&format!("repl --to nat {tier}"), "mul 6 7").gives("42");
    }
    assert_eq!(beta(""), beta(&format!("--tier {}", Tier::default().name())));
    let saves_steps = beta("--tier plain") > beta("--tier optimized");
    assert_eq!(saves_steps, !cfg!(feature = "plain-only"));
    nf("--tier fast").fails(2, "plain, optimized, native");
}

#[test]
fn input_is_a_file_a_text_or_standard_input() {
    Folder::with(&[("a b.lam", b"a")]).lamrho("nf 'a b.lam'").gives("a");
    lamrho("nf -e '-- comment\na'").gives("a");
    pipe("nf", "a").gives("a");
    pipe("nf -", "a").gives("a");
    pipe("eq - -e a", "a").gives("equal");
}

#[test]
fn bad_usage_exits_2() {
    for (line, part) in [
        ("", "Usage"),
        ("nf -e a -e b", "expected one input, found 2"),
        ("eq -e a", "expected two inputs, found 1"),
        ("eq - -", "only once"),
        ("nf --load -", "only once"),
        ("nf missing.lam", "cannot read missing.lam"),
        ("nf src", "cannot read src"),
        (r"nf '\x.x'", "put -e before it"),
        ("nf -e a --machine fast", "lazy, kn, cek, subst"),
        ("nf -e a --max-memory lots", "512M"),
        ("nf -e a --timeout nan", "seconds"),
        ("nf -e a --lines --to svg", "one term a line"),
        ("reduce -e a --trace --to blc8", "one term a line"),
        ("nf --machine cek -e '#callcc f'", "#callcc"),
        ("nf --machine kn -e '#succ #1'", "#succ"),
    ] {
        lamrho(line).fails(2, part);
    }
}

#[test]
fn an_error_shows_its_line_with_the_place_marked() {
    let run = pipe("nf", "a\n\t名 \\x.(b c\n").exits(2);
    let expected =
        "error: this `(` is never closed\n --> <stdin>:2:7\n2 |     名 \\x.(b c\n  |           ^\n";
    assert_eq!(run.errors, expected);

    let run = pipe("nf", format!("{0}) \u{1b}[2J {0}", "a ".repeat(100_000))).fails(2, ":1:200001");
    assert!(run.errors.len() < 400 && !run.errors.contains('\u{1b}'), "{}", run.errors);
}

#[test]
fn lines_give_a_result_and_statistics_each() {
    let run = pipe("nf --lines --stats", "-- two terms\nid = \\x.x;\nid a\n\nb -- last");
    assert_eq!(run.exits(0).prints("a\nb").stat("beta"), [1, 0]);
    pipe("nf --lines", "a\n(b\nc").exits(2).prints("a").says("<stdin>:2:1");
    pipe("nf --lines --fuel 9", format!("a\n\n{OMEGA}\nc"))
        .exits(3)
        .prints("a")
        .says("<stdin>:3:1");
    pipe("eq --lines - -e 'a\nb'", "b\nb\n").exits(1).prints("different\nequal");
    pipe("eq --lines - -e a", "a\nb\n").exits(2).prints("equal").says("no term for this line");
}

#[test]
fn loaded_files_build_on_each_other() {
    let folder = Folder::with(&[
        ("a.lam", b"two = succ 1;"),
        ("b.lam", b"four = mul two two;"),
        ("c.lam", b"a"),
    ]);
    folder.lamrho("nf --load a.lam --load b.lam --prelude -e 'succ four' --to nat").gives("5");
    folder.lamrho("nf --load c.lam -e a").fails(2, "expected a definition").says("c.lam:1:1");
}

#[test]
fn the_inputs_of_eq_keep_their_definitions_apart() {
    lamrho("eq -e 'a = b; a' -e 'a'").exits(1).prints("different");
    lamrho("eq -e 'a' -e 'a = b; a'").exits(1).prints("different");
    lamrho("eq --prelude -e 'K = x; K' -e 'K x K'").gives("equal");
}

#[test]
fn a_free_name_of_the_prelude_gives_a_hint() {
    lamrho("nf -e 'mul 0 0'").exits(0).says("`mul` is a free variable here; --prelude defines it");
    lamrho("nf -e 'mul 6 7' --to nat").fails(2, "--prelude");
    lamrho("eq -e 'S K K' -e I").exits(1).says("--prelude");
    lamrho("run -e 'id #1'").fails(1, "--prelude");
    lamrho(r"nf -e '(\x.a) mul'").gives("a");
}

#[test]
fn run_gives_values() {
    lamrho(r"run -e '#succ (#succ (#callcc (\k.#succ #10)))'").gives("#13");
    lamrho(r"run -e '#succ (#succ (#callcc (\k.#succ (k #10))))'").gives("#12");
    lamrho("run -e '10 2 #succ #0'").gives("#1024");
    lamrho("run --prelude -e 'fact 5 #succ #0' --to nat").gives("120");
    lamrho(r"run -e '(\x.\y.(\z.z) x) #1'").gives(r"\y.(\z.z) #1");
    let sum = r"sum = \n.#eq n #0 (\u.#0) (\u.#add n (sum (#pred n))) #0; sum #100";
    pipe("run", sum).gives("#5050");
}

#[test]
fn run_says_what_went_wrong_and_where() {
    for (program, what, place) in [
        ("(\\x.x) (\\x.x)\n  oops", "`oops` is not bound", ":2:3"),
        ("unused = oops;\nused = \\x.oops;\nused", "`oops` is not bound", ":2:11"),
        ("f = \\x.x #2;\ng = \\x.x #3;\ng (f (\\y.y))", "#2 is applied", ":2:8"),
        ("#add (#succ #1)\n (#succ (\\x.x))", "#succ is applied to", ":2:3"),
        ("#succ (#callcc (\\k.k k))", "#succ is applied to", ":1:1"),
        ("(\\x.x) (2 #5 #0)", "#5 is applied", ":1:9"),
    ] {
        pipe("run", program).fails(1, what).says(&format!("<stdin>{place}\n"));
    }
    let folder = Folder::with(&[("a.lam", b"\napply = \\f.f #0;")]);
    folder.lamrho("run --load a.lam -e 'apply #1'").fails(1, "a.lam:2:12\n");
    pipe("run --lines", "f = \\x.x x;\n#1\nf #2").exits(1).prints("#1").says("<stdin>:1:8\n");
}

#[test]
fn reduce_follows_the_strategy() {
    let term = r"-e '(\x.\y.x) ((\z.z) a)'";
    lamrho(&format!("reduce {term}")).gives(r"\y.a");
    lamrho(&format!("reduce --strategy bn {term}")).gives(r"\y.(\z.z) a");
    lamrho(&format!("reduce --strategy bv --trace {term}"))
        .gives("(\\x.\\y.x) [(\\z.z) a]\n[(\\x.\\y.x) a]\n\\y.a");
    lamrho("reduce --prelude --trace -e 'I a'").gives("[I] a\n[(\\x.x) a]\na");
    lamrho(&format!("reduce --trace --fuel 1 -e '{OMEGA}'"))
        .exits(3)
        .prints(&format!("[{OMEGA}]\n[{OMEGA}]"));
}

#[test]
fn trace_prints_a_state_and_its_rule_on_each_line() {
    for machine in ["kn", "cek", "closures", "eval-apply"] {
        let run =
            lamrho(&format!(r"trace --machine {machine} -e '(\x.x) (\y.y)' --stats")).exits(0);
        assert_eq!(run.stat("beta"), [1]);
        let text = String::from_utf8(run.output).unwrap();
        let (steps, last) = text.trim_end().rsplit_once('\n').unwrap();
        assert!(steps.lines().all(|line| line.contains("  -- ")) && !last.contains("--"), "{text}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child = command("nf -e '6 10'").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn help_version_and_completions() {
    lamrho("--version").gives(concat!("lamrho ", env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish"] {
        let script = lamrho(&format!("completions {shell}")).exits(0).output;
        assert!(String::from_utf8(script).unwrap().contains("max-memory"));
    }
    let help = String::from_utf8(lamrho("--help").exits(0).output).unwrap();
    let examples: Vec<_> = help.lines().filter_map(|line| line.strip_prefix("  lamrho ")).collect();
    assert!(examples.len() >= 5);
    for example in examples {
        assert!(!lamrho(example).exits(0).output.is_empty());
    }
}
