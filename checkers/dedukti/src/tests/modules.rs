//! Qualified names, and how modules are found.

use super::*;

fn with_folders(folders: &[&str]) -> Settings {
    Settings { folders: folders.iter().map(PathBuf::from).collect(), ..settings() }
}

#[test]
fn qualified_and_private_names() {
    let first = "#NAME first. T : Type. t : T. private p : T. private def q := first.p.";
    let with = |second| run_files(&[("in/first.dk", first), ("second.dk", second)], settings());
    let outcome = with("#REQUIRE first. require first. t : first.T. #EVAL t. #EVAL first.t.");
    assert_eq!(outcome.output, ["t", "first.t"]);
    assert!(with("#ASSERT t : first.T.").error.contains("`t` is not declared"));
    assert!(with("def u := first.q.").error.contains("`first.q` is private"));
    assert!(with("#ASSERTNOT first.p : Type.").error.contains("`first.p` is private"));
    assert_eq!(with("#REQUIRE second.").status, 0);
}

#[test]
fn quoted_modules() {
    let main = "require {|a.b c|}. t : {|a.b c|}.{|T.|}. #INFER {|my-main|}.t. #EVAL {|m|}.+.";
    let texts = [("my-main.dk", main), ("a.b c.dk", "{|T.|} : Type."), ("m.dk", "+ : Type.")];
    assert_eq!(run_named(&["my-main.dk"], &texts, settings()).output, ["{|a.b c|}.{|T.|}", "m.+"]);
}

#[test]
fn modules_are_found_beside_their_user_and_then_in_the_folders() {
    let texts = [
        ("app/main.dk", "A : Type.\n#EVAL near.here. def a (x : A) := far.t. #INFER a. bad : a."),
        ("app/near.dk", "here : Type. #PRINT \"unseen\". #unseen."),
        ("one/near.dk", "wrong"),
        ("one/far.dk", "t : deep.T."),
        ("one/deep.dk", "T : Type."),
        ("two/far.dk", "wrong"),
    ];
    let outcome = run_named(&["app/main.dk"], &texts, with_folders(&["one", "two"]));
    assert_eq!(outcome.output, ["near.here", "A -> deep.T"]);
    assert!(outcome.notes.is_empty() && outcome.error.starts_with("app/main.dk:2: in `bad`"));
}

#[test]
fn a_module_that_is_found_is_checked() {
    let texts =
        [("main.dk", "#REQUIRE base. #PRINT \"unseen\"."), ("base.dk", "T : Type. t : T T.")];
    let outcome = run_named(&["main.dk"], &texts, settings());
    assert!(outcome.output.is_empty() && outcome.error.starts_with("base.dk:1: in `t`"));
}

#[test]
fn named_files_come_in_any_order_and_are_read_once() {
    let texts =
        [("a/main.dk", "t : base.T. #PRINT \"main\"."), ("b/base.dk", "T : Type. #EVAL T.")];
    assert_eq!(run_files(&texts, settings()).output, ["T", "main"]);
}

#[test]
fn a_missing_module_is_no_verdict() {
    fails("\nt : gone.T.", 2, "test.dk:3: in `t`: no module `gone`");
    fails("#ASSERTNOT gone.t : N.", 2, "no module `gone`");
    let texts = [("main.dk", "require {|in/base|}."), ("in/base.dk", "")];
    assert_eq!(run_named(&["main.dk"], &texts, settings()).status, 2);
    assert_eq!(run_named(&["gone.dk"], &texts, settings()).status, 2);
}

#[test]
fn a_module_has_one_file() {
    assert_eq!(run_files(&[("a/m.dk", ""), ("b/m.dk", "")], settings()).status, 2);
    let texts =
        [("a/x.dk", "require m."), ("a/m.dk", ""), ("b/y.dk", "require m."), ("b/m.dk", "")];
    let outcome = run_named(&["a/x.dk", "b/y.dk"], &texts, settings());
    assert_eq!(outcome.error, "b/y.dk:1: b/m.dk is a second file for the module `m`, after a/m.dk");
}

#[test]
fn a_circle_is_refused() {
    let texts = [("a.dk", "require b."), ("b.dk", "T : Type. require c."), ("c.dk", "t : b.T.")];
    let outcome = run_named(&["a.dk"], &texts, settings());
    assert_eq!(outcome.error, "c.dk:1: in `t`: a module needs itself: b needs c needs b");
}

#[test]
fn a_modules_rules_hold_from_where_it_is_first_needed() {
    let main = "#ASSERTNOT base.a == base.b. require more. #ASSERT base.a == base.b.";
    let base = "T : Type. def a : T. b : T.";
    let texts = [("main.dk", main), ("base.dk", base), ("more.dk", "[] base.a --> base.b.")];
    assert_eq!(run_named(&["main.dk"], &texts, settings()).status, 0);
}

#[test]
fn a_long_chain_of_modules() {
    let files: Vec<_> =
        (0..3000).map(|at| (format!("{at}.dk"), format!("require {}.", at + 1))).collect();
    let texts: Vec<_> = files.iter().map(|(path, text)| (&path[..], &text[..])).collect();
    assert!(run_named(&["0.dk"], &texts, settings()).error.contains("no module `3000`"));
}
