//! Programs on standard input and output, and numerals that are never stored.

use std::io::{Read, Write};

use crate::harness::{Folder, OMEGA, command, lamrho, pipe};

#[test]
fn the_example_programs_work() {
    let bytes: Vec<u8> = (0..=255).collect();
    assert_eq!(pipe("exec programs/upper.lam", &bytes).exits(0).output, bytes.to_ascii_uppercase());
    pipe("exec programs/reverse.lam", "\nlambda").gives("adbmal");
    assert_eq!(pipe("exec programs/reverse.lam --io bits", "1101\n").exits(0).output, b"01011");
}

#[test]
fn a_closed_pipe_ends_an_endless_program_quietly() {
    let mut child = command("exec programs/count.lam").spawn().unwrap();
    let expected: String = (1..=1200).map(|number| format!("{number}\n")).collect();
    let mut start = vec![0; expected.len()];
    child.stdout.take().unwrap().read_exact(&mut start).unwrap();
    assert_eq!(start, expected.as_bytes());
    let rest = child.wait_with_output().unwrap();
    assert_eq!((rest.status.code(), rest.stderr), (Some(0), Vec::new()));
}

#[test]
fn output_comes_before_a_wait_and_before_endless_work() {
    let program = format!(r"\i p.p (\x y.y) (i (\h t p.p h ({OMEGA})))");
    let mut child =
        command(&format!("exec --io bits --timeout 60 -e '{program}'")).spawn().unwrap();
    let (mut output, mut bit) = (child.stdout.take().unwrap(), [0]);
    output.read_exact(&mut bit).unwrap();
    assert_eq!(&bit, b"1");
    child.stdin.as_mut().unwrap().write_all(b"0").unwrap();
    output.read_exact(&mut bit).unwrap();
    assert_eq!(&bit, b"0");
    assert!(child.try_wait().unwrap().is_none());
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn a_program_may_come_with_its_input() {
    // A space is the identity, and four bits to spare.
    let folder =
        Folder::with(&[("a.blc8", b" one "), ("a.Blc", b" one "), ("text.Blc", b"0010\n")]);
    folder.pipe("exec a.blc8", "two\n").gives("one two");
    folder.pipe("exec a.Blc", "two\n").gives("one two");
    folder.pipe("exec text.Blc", "two\n").gives("two");
    pipe("exec", " two\n").gives("two");
    assert_eq!(pipe("exec --io bits", "0010110").exits(0).output, b"110");
    pipe("exec", [0, 0]).fails(2, "the bits end before the term does, at byte 2");
    lamrho("exec --from blc").fails(2, "PROGRAM");
    lamrho("exec a.lam -e x").fails(2, "cannot be used with");
    lamrho("exec -e x --load -").fails(2, "--load");
}

#[test]
fn faults_and_limits_keep_what_was_written() {
    let run = pipe(r"exec -e '\i.i (\h t p.p h oops)'", "\nx").exits(1);
    assert_eq!(run.says("after 1 byte of output, expected a list, found `oops`").output, b"\n");
    lamrho(r"exec -e '\i.pair i i'").fails(1, "--prelude");
    let run = lamrho("exec programs/count.lam --fuel 5000 --stats").exits(3).says("--fuel");
    assert!(run.output.starts_with(b"1\n2\n3\n") && run.stat("beta")[0] <= 5000);
    lamrho("exec programs/count.lam --timeout 0.1").exits(3).says("--timeout");
    pipe("exec programs/reverse.lam --max-memory 4M", vec![0; 4 << 20]).fails(3, "--max-memory");
}

#[test]
fn numerals_need_not_fit_in_memory() {
    lamrho("nf -e '7 10' --to nat --max-memory 8M").gives("10000000");
    lamrho("nf -e 12345678 --to nat --max-memory 8M").gives("12345678");
    lamrho("nf --prelude -e 'big = 100000000; isZero big' --max-memory 8M").gives(r"\t.\f.f");
    // A literal is still a normal form wherever steps are limited or promised.
    lamrho("nf -e 1100000 --to nat --fuel 0").gives("1100000");
    assert_eq!(lamrho("nf -e 1100000 --to nat --machine kn --stats").exits(0).stat("beta"), [0]);
    lamrho(r"nf -e '\(s:T).\z.s z' --to nat").gives("1");
}
