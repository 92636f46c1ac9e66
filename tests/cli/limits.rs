//! Fuel, time, memory, Ctrl-C and the fixed limits.

use crate::harness::{OMEGA, command, lamrho, pipe};

const MACHINES: [&str; 4] = ["lazy", "kn", "cek", "subst"];
const GROWS: &str = r"(\x.x x x) (\x.x x x)";

#[test]
fn fuel_counts_reductions() {
    for machine in MACHINES {
        let nf = |rest: &str| lamrho(&format!("nf --machine {machine} {rest}"));
        nf(r"-e '(\x.x) ((\x.x) a)' --fuel 2").gives("a");
        nf(r"-e '(\x.x) ((\x.x) a)' --fuel 1").fails(3, "--fuel");
        assert_eq!(nf(&format!("-e '{OMEGA}' --fuel 1000 --stats")).exits(3).stat("beta"), [1000]);
    }
    pipe("run --fuel 1000", OMEGA).fails(3, "--fuel");
    pipe("reduce --fuel 1000", OMEGA).fails(3, "--fuel");
    pipe("trace --fuel 10", OMEGA).exits(3).says("--fuel");
}

#[test]
fn a_timeout_stops_every_command() {
    for line in ["nf", "nf --machine subst", "run", "reduce"] {
        pipe(&format!("{line} --timeout 0.05"), OMEGA).fails(3, "--timeout");
    }
    pipe("eq - -e a --timeout 0.05", OMEGA).exits(3).prints("unknown").says("--timeout");
    lamrho("nf -e a --timeout 1e18").gives("a");
}

#[test]
fn a_timeout_ends_a_command_that_waits_for_a_stream() {
    for (line, verdict) in [("eq - -e a", true), ("nf -e '6 10'", false)] {
        // Nothing is written to the first, and nothing is read from the second.
        let mut child = command(&format!("{line} --timeout 0.2")).spawn().unwrap();
        let _open = child.stdin.take();
        assert_eq!(child.wait().unwrap().code(), Some(3));
        assert_eq!(child.wait_with_output().unwrap().stdout == b"unknown\n", verdict);
    }
}

#[test]
fn memory_is_bounded_on_every_machine() {
    for machine in MACHINES {
        let run = pipe(&format!("nf --machine {machine} --max-memory 20M"), GROWS);
        run.fails(3, "limit of 20 MiB (--max-memory)");
    }
    lamrho("eq --machine kn -e 90000000 -e a --max-memory 20M")
        .exits(3)
        .prints("unknown")
        .says("out of memory");
    pipe("nf --max-memory 1K", "a ".repeat(1000)).fails(3, "larger than the memory limit");
}

#[test]
fn memory_is_bounded_outside_the_machines() {
    let limited = |line: &str, input: &str| pipe(&format!("{line} --max-memory 8M"), input);
    limited("nf", "a = 500000; x").fails(3, "out of memory").says("<stdin>:1:1");
    let definitions = "a = 50000; x\n".repeat(100);
    limited("nf --lines", &definitions).exits(3).says("out of memory");
    limited("print --prelude --to debruijn", "K 500000").fails(3, "--max-memory");
    limited("print --prelude --to nat", "500000").gives("500000");
    // The result's binders have one name, so the printer must look into its body.
    let numeral = pipe("nf --max-memory 24M", "20 2").exits(0).output;
    pipe("nf --to nat", numeral).gives("1048576");
    let huge = r"\x.20000 (\y.y y) (20000 (\r.x x r) x)";
    pipe("nf --to size --max-memory 30M", huge).fails(3, "--max-memory");
    pipe("nf --max-memory 30M", huge).fails(3, "at least 2^64 nodes");

    // Each of these bytes takes three once it is decoded.
    let comment = [&b"x -- "[..], &[0xe9; 500]].concat();
    pipe("nf --max-memory 1K", comment).fails(3, "larger than the memory limit");
}

/// The text and the store fit the limit, and the printer's stack does not. Nothing reads the output,
/// so the command cannot end first.
#[cfg(target_os = "linux")]
#[test]
fn the_memory_of_the_whole_process_is_watched() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "f".to_owned() + &" a".repeat(5_000_000)).unwrap();
    let line = format!("print '{}' --max-memory 52M --timeout 60", file.path().display());
    let mut child = command(&line).spawn().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));
    let errors = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(errors.contains("with a limit of 52 MiB"), "{errors}");
}

#[test]
fn fixed_limits_refuse_by_name() {
    lamrho("nf -e 99999999999999999999999 --to nat").fails(3, "Church numeral");
    lamrho("nf --from debruijn -e 536870912").fails(3, "an index is limited to 536870911");
    lamrho("print --from debruijn -e 536870911").gives("^536870911");
    lamrho(r"run -e '30 (\n.#mul n n) #2'").fails(3, "4194304 bits");

    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 31).unwrap();
    lamrho(&format!("nf '{}' --max-memory 1T", file.path().display())).fails(3, "2147483647 bytes");
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_address_space_gives_an_error_and_no_abort() {
    use std::process::{Command, Stdio};

    use crate::harness::{BINARY, finish};

    let confined = |machine: &str, term: &str| {
        let mut shell = Command::new("sh");
        let script = r#"ulimit -v 2000000 && exec "$0" nf --machine "$1""#;
        shell.args(["-c", script, BINARY, machine]);
        finish(
            shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()),
            term.as_bytes(),
        )
    };
    // The oracle obeys the same limit, but takes many seconds to reach it.
    for machine in ["lazy", "kn", "cek"] {
        confined(machine, r"(\x.x) a").gives("a");
        confined(machine, GROWS).fails(3, "out of memory");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_exits_130() {
    use std::io::{BufRead, BufReader};

    let mut child = command(&format!("nf --lines -e 'a\n{OMEGA}'")).spawn().unwrap();
    // The first result shows that the command is under way.
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    crate::harness::interrupt(&child);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[test]
fn a_bare_size_is_said_to_be_bytes() {
    lamrho("nf -e '2 2' --max-memory 512").fails(3, "is 512 bytes");
}

/// The watchdog and the main thread both find the limit, and either may be first.
#[test]
fn a_stop_always_has_its_message() {
    for size in ["20M", "30M", "40M", "50M"] {
        let term = r"'10000 (\n s z.s n (n s z)) (\s z.z)'";
        lamrho(&format!("nf -e {term} --to shared --max-memory {size}"))
            .exits(3)
            .says("--max-memory");
    }
}

#[test]
#[ignore = "takes a gibibyte"]
fn a_stop_at_a_large_limit_has_its_message() {
    let line = r"nf -e '10000 (\n s z.s n (n s z)) (\s z.z)' --to shared --max-memory 1G";
    lamrho(line).exits(3).says("1 GiB (--max-memory)");
}
