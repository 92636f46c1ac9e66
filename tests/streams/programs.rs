//! Programs on streams: against normal forms, and in directed cases.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use lamrho::syntax::{self, blc};
use lamrho::{
    Engine, Error, Expected, Fault, Io, Limits, Machine, Node, Options, Signature, Stop, Term,
    Terms, Tier,
};

use crate::dice::Dice;
use crate::tuning;

const LISTS: &str = r"
    cons = \h t p. p h t; nil = \x y. y; O = \x y. x; I = \x y. y;
    Y = \f. (\x. f (x x)) (\x. f (x x));
    not = \b x y. b y x;
    map = \f l. l (\h t e. cons (f h) (map f t)) nil;
    append = Y (\go l m. l (\h t e p. p h (go t m)) m);
    onto = \l done. l (\h t e. onto t (cons h done)) done;
    tail = \l. l (\h t e. t) nil;
    zip = Y (\go l m. l (\h t e. cons h (go m t)) m);
    last = Y (\go l p. l (\h t e. t (\a b c. go t p) (p h nil)) (\y. y));
";

fn signature() -> Signature {
    let signature = Signature::new();
    syntax::load(LISTS, &signature).unwrap();
    signature
}

fn exec(
    machine: &mut Machine,
    text: &str,
    io: Io,
    input: impl Read,
) -> (Vec<u8>, Result<(), Error>) {
    let (mut terms, mut output) = (Terms::new(), Vec::new());
    let program = syntax::parse(text, machine.signature(), &mut terms).unwrap();
    let outcome = machine.exec(&mut terms, program, io, input, &mut output);
    (output, outcome)
}

/// Gives at most so many bytes at a time.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Read::take(&mut self.0, self.1 as u64).read(buffer)
    }
}

fn list(dice: &mut Dice<'_>, io: Io, depth: usize) -> String {
    if depth == 0 {
        return "input".into();
    }
    let change = if io == Io::Bits {
        "map not A"
    } else {
        dice.pick(&["map (map not) A", r"map (\c. onto c nil) A"])
    };
    let usual =
        ["append A B", "onto A B", "tail A", "zip A B", "last A", r"(\l. zip l l) A", change];
    let odd = [
        "append A free",
        "map tail A",
        "map (cons O) A",
        r"append A (cons (\x. x) nil)",
        "append A O",
    ];
    let form = if dice.one_in(10) { dice.pick(&odd) } else { dice.pick(&usual) };
    let [first, second] = [(); 2].map(|()| format!("({})", list(dice, io, depth - 1)));
    form.replace('A', &first).replace('B', &second)
}

fn encode(items: impl DoubleEndedIterator<Item = String>) -> String {
    items.rfold("nil".into(), |rest, item| format!("(cons {item} {rest})"))
}

fn encode_item(byte: u8, io: Io) -> String {
    let bit = |position: u8| ["O", "I"][usize::from(byte >> position & 1)].to_owned();
    if io == Io::Bits { bit(0) } else { encode((0..8).rev().map(bit)) }
}

fn decode_bit(terms: &Terms, term: Term) -> Option<u8> {
    let Node::Lambda { body, .. } = terms.node(term) else { return None };
    let Node::Lambda { body, .. } = terms.node(body) else { return None };
    [1, 0].iter().position(|&index| terms.node(body) == Node::Variable(index)).map(|bit| bit as u8)
}

/// The items up to the first fault, and whether there is none.
fn decode(terms: &Terms, mut list: Term, item: &dyn Fn(Term) -> Option<u8>) -> (Vec<u8>, bool) {
    let split = |list| {
        let Node::Lambda { body, .. } = terms.node(list) else { return None };
        let Node::Application(function, rest) = terms.node(body) else { return None };
        let Node::Application(head, first) = terms.node(function) else { return None };
        (terms.node(head) == Node::Variable(0)).then_some((item(first)?, rest))
    };
    let mut items = Vec::new();
    while let Some((first, rest)) = split(list) {
        items.push(first);
        list = rest;
    }
    (items, decode_bit(terms, list) == Some(1))
}

fn decode_item(terms: &Terms, item: Term, io: Io) -> Option<u8> {
    if io == Io::Bits {
        return Some(b'0' + decode_bit(terms, item)?);
    }
    let (bits, is_whole) = decode(terms, item, &|bit| decode_bit(terms, bit));
    (is_whole && bits.len() == 8).then(|| bits.iter().fold(0, |byte, bit| byte << 1 | bit))
}

#[test]
fn output_agrees_with_the_normal_form() {
    let signature = signature();
    let (mut whole, mut faulty) = (0, 0);
    for seed in 0..400 {
        let choices = tuning::bytes(!seed, 256);
        let dice = &mut Dice::new(&choices);
        let io = dice.pick(&[Io::Bytes, Io::Bits]);
        let input: Vec<_> =
            tuning::bytes(seed << 20, dice.below(12)).iter().map(|byte| byte & 0x93).collect();
        let (program, step) =
            (format!(r"\input. {}", list(dice, io, seed as usize % 4)), dice.between(1, 5));

        let mut terms = Terms::new();
        let applied =
            format!("({program}) {}", encode(input.iter().map(|&byte| encode_item(byte, io))));
        let applied = syntax::parse(&applied, &signature, &mut terms).unwrap();
        let mut reference = Machine::with_options(&signature, Options::new().tier(Tier::Plain));
        reference.set_limits(Limits::new().fuel(20_000));
        // A recursion on what is no list may have no normal form.
        let Ok(normal) = reference.normalize(&mut terms, applied) else { continue };
        let (expected, is_whole) = decode(&terms, normal, &|item| decode_item(&terms, item, io));
        *if is_whole { &mut whole } else { &mut faulty } += 1;

        for options in [tuning::from_seed(seed), tuning::hot().collect_always(seed % 8 == 0)] {
            let mut machine = Machine::with_options(&signature, options);
            let (output, outcome) = exec(&mut machine, &program, io, Trickle(&input, step));
            assert_eq!(output, expected, "{seed} {program}");
            match outcome {
                Ok(()) => assert!(is_whole, "{seed} {program}"),
                Err(Error::Wrong(Fault::Malformed { written, .. })) => {
                    assert_eq!(
                        (written, is_whole),
                        (expected.len() as u64, false),
                        "{seed} {program}"
                    );
                }
                Err(error) => panic!("{seed} {program}: {error}"),
            }
        }
    }
    assert!(whole > 250 && faulty > 15, "{whole} {faulty}");
}

#[test]
fn a_fault_says_what_came() {
    let signature = signature();
    for (text, io, wanted, shown) in [
        (r"\i. free", Io::Bytes, Expected::List, Some("free")),
        (r"\i x. x", Io::Bytes, Expected::List, Some(r"\a.\b.a b")),
        (r"\i p q. p O nil p", Io::Bits, Expected::List, Some(r"\a.\b.a O nil a")),
        (r"\i. nil i ^3", Io::Bytes, Expected::List, Some("^3")),
        (r"\i. free i", Io::Bytes, Expected::List, Some("free (unread input)")),
        (r"\i. cons #1 i", Io::Bytes, Expected::Byte, Some("#1")),
        (r"\i p. p (\x y. p) nil", Io::Bits, Expected::Bit, None),
        (r"\i. cons (cons O nil) i", Io::Bytes, Expected::MoreBits(1), None),
        (r"\i. cons (Y (cons O)) i", Io::Bytes, Expected::EndOfByte, None),
    ] {
        let mut terms = Terms::new();
        let program = syntax::parse(text, &signature, &mut terms).unwrap();
        let outcome =
            Machine::new(&signature).exec(&mut terms, program, io, io::empty(), io::sink());
        let Err(Error::Wrong(Fault::Malformed { written: 0, expected, found })) = outcome else {
            panic!("{text}: {outcome:?}")
        };
        // Linking may put a definition in the place of its name.
        let found = found.map(|term| Machine::new(&signature).normalize(&mut terms, term).unwrap());
        let shown = shown.map(|shown| syntax::parse(shown, &signature, &mut terms).unwrap());
        let shown = shown.map(|term| Machine::new(&signature).normalize(&mut terms, term).unwrap());
        let print = |term| syntax::display(&terms, term, &signature).to_string();
        assert_eq!((expected, found.map(print)), (wanted, shown.map(print)), "{text}");
    }
}

#[test]
fn a_pair_may_take_its_second_argument_at_once() {
    let (output, outcome) =
        exec(&mut Machine::new(&signature()), r"\i p q. p I i q", Io::Bits, &b"0"[..]);
    assert_eq!((&output[..], outcome.is_ok()), (&b"10"[..], true));
}

#[test]
fn input_is_read_when_needed_and_after_a_flush() {
    struct Logged<'a>(&'a RefCell<String>);
    impl Read for Logged<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.borrow_mut().push('r');
            (&b"1"[..]).read(buffer)
        }
    }
    impl Write for Logged<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.borrow_mut().push_str(str::from_utf8(bytes).unwrap());
            Ok(bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            self.0.borrow_mut().push('f');
            Ok(())
        }
    }
    let (signature, mut terms, log) = (signature(), Terms::new(), RefCell::default());
    let text = r"\i. cons O (i (\h t. cons h (cons h (t (\h t. cons h nil)))))";
    let program = syntax::parse(text, &signature, &mut terms).unwrap();
    Machine::new(&signature)
        .exec(&mut terms, program, Io::Bits, Logged(&log), Logged(&log))
        .unwrap();
    assert_eq!(*log.borrow(), "0fr11fr1f");
}

#[test]
fn what_has_passed_is_not_kept() {
    let input = tuning::bytes(1, 400_000);
    for (text, expected) in [
        (r"\i. i", &input[..]),
        (r"map (\c. c)", &input),
        (r"\i. append i nil", &input),
        ("last", &input[input.len() - 1..]),
    ] {
        let mut machine = Machine::new(&signature());
        machine.set_limits(Limits::new().memory(2 << 20));
        let (output, outcome) = exec(&mut machine, text, Io::Bytes, &input[..]);
        assert!(outcome.is_ok() && output == expected, "{text}: {outcome:?}");
    }
}

#[test]
fn a_loop_through_definitions_keeps_no_history() {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let program =
        syntax::parse(include_str!("../../programs/count.lam"), &signature, &mut terms).unwrap();
    let mut machine = Machine::new(&signature);
    machine.set_limits(Limits::new().memory(2 << 20));
    let expected: String = (1..=50_000).map(|number| format!("{number}\n")).collect();
    let mut output = vec![0; expected.len()];
    let outcome = machine.exec(&mut terms, program, Io::Bytes, io::empty(), &mut output[..]);
    assert!(
        matches!(outcome, Err(Error::Output(_))) && output == expected.as_bytes(),
        "{outcome:?}"
    );
}

#[test]
fn a_definition_dies_once_the_program_has_passed_it() {
    let (signature, mut terms) = (signature(), Terms::new());
    let [ruled, bit] = [signature.declare("ruled"), signature.lookup("I").unwrap()]
        .map(|constant| terms.constant(constant));
    signature.add_rule(&terms, ruled, bit).unwrap();
    let mut machine = Machine::new(&signature);
    machine.set_limits(Limits::new().memory(2 << 20));
    let text = r"zeros = (\x. x x) (\x. cons O (x x));
        \i. (6 10) (\go l. l (\h t. go t)) (\l. cons ruled nil) zeros";
    let (output, outcome) = exec(&mut machine, text, Io::Bits, io::empty());
    assert!(outcome.is_ok() && output == b"1", "{outcome:?}");
}

#[test]
fn a_definition_that_is_still_to_be_used_is_evaluated_once() {
    let mut machine = Machine::new(&signature());
    let calls = Arc::new(AtomicUsize::new(0));
    let (counter, signature) = (Arc::clone(&calls), machine.signature().clone());
    let count = move |_: &mut Machine, arguments: &[_]| {
        counter.fetch_add(1, Ordering::Relaxed);
        Ok(Some(arguments[0]))
    };
    signature.define_host(signature.declare("noted"), 1, count).unwrap();
    // Only the code of `later` mentions `costly` while the long list is built.
    let text = r"costly = noted I; later = \u. cons costly nil;
        \i. costly i (5 10) (\go l. go (cons O l)) (\l. l (\h t. later l)) nil";
    let (output, outcome) = exec(&mut machine, text, Io::Bits, io::empty());
    assert!(outcome.is_ok() && output == b"1", "{outcome:?}");
    assert_eq!(calls.load(Ordering::Relaxed), 1);
}

#[test]
fn definitions_may_need_each_other_or_themselves() {
    let (signature, mut terms) = (signature(), Terms::new());
    let [even, odd] = ["even", "odd"].map(|name| signature.declare(name));
    for (constant, text) in [(even, r"\l. l (\h t e. odd t) O"), (odd, r"\l. l (\h t e. even t) I")]
    {
        let body = syntax::parse(text, &signature, &mut terms).unwrap();
        signature.define(constant, &terms, body).unwrap();
    }
    let mut machine = Machine::new(&signature);
    machine.set_limits(Limits::new().fuel(1000));
    let text = r"\(i:nil). cons (even i) (cons (odd i) nil)";
    assert_eq!(exec(&mut machine, text, Io::Bits, &b"000"[..]).0, b"10");
    let outcome = exec(&mut machine, "itself = itself; itself", Io::Bits, io::empty()).1;
    assert!(matches!(outcome, Err(Error::Stopped(Stop::Fuel))));
}

#[test]
fn failures_leave_the_machine_usable() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::Other.into())
        }
    }
    let signature = signature();
    signature
        .define_host(signature.declare("thing"), 1, |machine, _| {
            machine.host_value(Arc::new(())).map(Some)
        })
        .unwrap();
    let mut machine = Machine::new(&signature);
    machine.set_limits(Limits::new().fuel(1000));
    let mut run = |text, input: &mut dyn Read| exec(&mut machine, text, Io::Bits, input).1;
    assert!(matches!(run(r"\i. i", &mut Broken), Err(Error::Input(_))));
    assert!(matches!(run(r"\i. i", &mut io::repeat(1)), Err(Error::Stopped(Stop::Fuel))));
    assert!(matches!(
        run(r"ones = cons I ones; \i. ones", &mut Broken),
        Err(Error::Stopped(Stop::Fuel))
    ));
    assert!(matches!(run(r"\i. #1 i", &mut Broken), Err(Error::Wrong(Fault::AppliedNatural(_)))));
    assert!(matches!(
        run(r"\i. thing i i", &mut io::repeat(1)),
        Err(Error::Wrong(Fault::AppliedHostValue))
    ));
    assert_eq!(exec(&mut machine, "tail", Io::Bytes, &b"ok"[..]).0, b"k");

    let mut terms = Terms::new();
    let identity = syntax::parse(r"\i. i", &signature, &mut terms).unwrap();
    let outcome = machine.exec(&mut terms, identity, Io::Bytes, &b"ab"[..], &mut [0][..]);
    assert!(matches!(outcome, Err(Error::Output(_))));
    let mut by_value = Machine::with_options(&signature, Options::new().engine(Engine::Cek));
    assert!(matches!(exec(&mut by_value, "tail", Io::Bits, Broken).1, Err(Error::Unsupported(_))));
}

#[test]
fn a_host_function_may_look_at_the_input() {
    let signature = signature();
    let forcing = signature.declare("forcing");
    signature
        .define_host(forcing, 1, |machine, arguments| {
            machine.force(arguments[0], lamrho::Unfold::Definitions).map(Some)
        })
        .unwrap();
    let text = r"\i. forcing (tail (forcing (tail i)))";
    let (output, outcome) =
        exec(&mut Machine::new(&signature), text, Io::Bytes, Trickle(b"abcd", 1));
    assert!(outcome.is_ok() && output == b"cd", "{outcome:?}");
}

#[test]
fn merging_keeps_the_term() {
    let limits = Limits::new();
    let mut merged_any = false;
    for seed in 0..2000 {
        let (bytes, mut terms) = (tuning::bytes(seed, 64), Terms::new());
        let Ok((tree, rest)) = blc::parse_bytes(&bytes, &mut terms, &limits) else { continue };
        let (length, mut stream) = (terms.len(), bytes.iter().copied());
        let graph =
            blc::Reader::new(&limits).merge(true).take_bytes(&mut stream, &mut terms).unwrap();
        assert!(terms.equal(tree, graph) && stream.len() == rest.len(), "{seed}");
        merged_any |= terms.len() < 2 * length;
    }
    assert!(merged_any);
}

#[test]
fn a_comparison_may_read_input_while_other_pairs_wait() {
    let (signature, mut terms) = (signature(), Terms::new());
    let [same, go, c] = ["same", "go", "c"].map(|name| terms.constant(signature.declare(name)));
    let [k, t, h] = [0, 1, 2].map(|index| terms.variable(index));
    let left = terms.apply_all(same, [t, t, k]);
    signature.add_rule(&terms, left, k).unwrap();
    let cell = terms.apply_all(c, [h, t]);
    let left = terms.apply_all(go, [cell, k]);
    let right = r"same (\x y z w. ^1 (\p q. c)) (\x y z w. c) ^0";
    let right = syntax::parse(right, &signature, &mut terms).unwrap();
    signature.add_rule(&terms, left, right).unwrap();

    let waiting = |delay| {
        format!(r"\input. same (c ({delay} (\x.x) input (\h t. c)) (\x y.y)) (c c (\a b.b)) input")
    };
    for program in (0..2_000).step_by(47).map(waiting).chain([r"\input. go (input c) input".into()])
    {
        for chunk in [1, 2] {
            let mut machine = Machine::new(&signature);
            let (output, outcome) = exec(&mut machine, &program, Io::Bytes, Trickle(b"hi", chunk));
            assert!(outcome.is_ok() && output == b"hi", "{program}: {outcome:?}");
        }
    }
}
