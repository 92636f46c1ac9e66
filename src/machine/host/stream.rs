//! Runs a program from a stream to a stream, by the conventions of binary lambda calculus.

use std::io::{Read, Write};
use std::mem;

use smallvec::SmallVec;

use super::handles::Value;
use super::input::{Input, Io};
use super::machine::Machine;
use crate::error::{Error, Expected, Fault, Stop};
use crate::machine::code::{Form, Mode};
use crate::machine::heap::{Kind, Ref};
use crate::machine::options::{Engine, Unfold};
use crate::machine::value::{Core, Pause};
use crate::term::{Name, Term, Terms};

impl Machine {
    /// Applies a program to its input as a lazy list, and writes the list that results.
    ///
    /// `input` is read only when the program needs more, and `output` is flushed before each read
    /// and at the end. Each item is written by itself as soon as it is known, so give a buffered
    /// writer for speed. Nothing is kept that the program itself has let go of.
    ///
    /// A result that is no list of such items gives [`Fault::Malformed`]. The limits apply to the
    /// whole run.
    /// Only the [lazy engine](Engine::Lazy) supports this.
    ///
    /// ```
    /// use lamrho::{Io, Machine, Signature, Terms, syntax};
    ///
    /// let (signature, mut terms) = (Signature::new(), Terms::new());
    /// let skip_one = syntax::parse(r"\input. input (\first rest. rest)", &signature, &mut terms)?;
    /// let mut output = Vec::new();
    /// Machine::new(&signature).exec(&mut terms, skip_one, Io::Bytes, &b"slambda"[..], &mut output)?;
    /// assert_eq!(output, b"lambda");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn exec(
        &mut self,
        terms: &mut Terms,
        program: Term,
        io: Io,
        mut input: impl Read,
        mut output: impl Write,
    ) -> Result<(), Error> {
        if self.options.engine != Engine::Lazy {
            return Err(self.options.engine.refuse("lazy input; the lazy machine does"));
        }
        // A program runs as the tree that it stands for. Remembering the values of its shared nodes
        // would slow it, and could keep a stream alive.
        let usual = self.core.budget.replace_shared_weight(usize::MAX);
        let has_definitions = self.signature().revision().changes > 0;
        let release = has_definitions.then_some(self.core.budget.tuning().release);
        let outer_release = mem::replace(&mut self.calls.next_release, release);
        let outcome =
            self.scope(|machine| machine.stream(terms, program, io, &mut input, &mut output));
        self.calls.next_release = outer_release;
        self.core.budget.replace_shared_weight(usual);
        outcome.and(output.flush().map_err(Error::Output))
    }

    fn stream(
        &mut self,
        terms: &mut Terms,
        program: Term,
        io: Io,
        reader: &mut dyn Read,
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let root = terms.id(program);
        let mismatch = self.call(|machine| {
            let program = machine.program(terms, root, Mode::Direct)?;
            let (input, list) = Input::new(machine, io, reader)?;
            let result = machine.core.application_in(Mode::Direct, program, &[list])?;
            let [list, item, bit, scratch] =
                [result, Ref::NULL, Ref::NULL, Ref::NULL].map(|root| machine.handles.add(root));
            let probes = [(); 2].map(|()| machine.handles.add(Ref::NULL));
            let was_running = machine.evaluator.set_running(true);
            let mut run = Run { machine, input, output, scratch, probes, written: 0 };
            let outcome = run.write_all(io, [list, item, bit]);
            let Run { machine, input, written, .. } = run;
            machine.evaluator.set_running(was_running);
            let closed = input.close(machine);
            match outcome {
                Ok(()) => Ok(closed.map(|()| None)?),
                Err(End::Failed(error)) => Err(error),
                Err(End::Mismatch { expected, found, is_probed }) => {
                    closed?;
                    let found = found.get().map(|found| machine.handles.add(found));
                    Ok(Some((
                        written,
                        expected,
                        found,
                        if is_probed { probes.to_vec() } else { Vec::new() },
                    )))
                }
            }
        })?;
        let Some((written, expected, found, probes)) = mismatch else { return Ok(()) };
        let found = found.and_then(|found| self.quote(found, &probes, terms).ok()).map(|body| {
            ["b", "a"][..probes.len()].iter().fold(body, |body, name| terms.lambda(name, body))
        });
        Err(Error::Wrong(Fault::Malformed { written, expected, found }))
    }
}

/// Why a run ends before its list does.
enum End {
    Failed(Error),
    /// What was found is null if there is nothing to show. If it `is_probed`, it is a function's
    /// body for the two probes.
    Mismatch {
        expected: Expected,
        found: Ref,
        is_probed: bool,
    },
}

impl<E: Into<Error>> From<E> for End {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

/// An object is held only until it is forced. A function may read any amount of input before it
/// shows which case it is, and its closure would keep all of that alive.
struct Run<'a, 'r> {
    machine: &'a mut Machine,
    input: Input<'r>,
    output: &'a mut dyn Write,
    scratch: Value,
    /// The two variables that the latest function was applied to, to tell what it encodes.
    probes: [Value; 2],
    written: u64,
}

impl Run<'_, '_> {
    fn write_all(&mut self, io: Io, [list, item, bit]: [Value; 3]) -> Result<(), End> {
        loop {
            let cell = self.force_held(list)?;
            if !self.split(cell, [item, list], Expected::List)? {
                return Ok(());
            }
            let byte = match io {
                Io::Bytes => self.byte(item, bit)?,
                Io::Bits => b'0' + self.bit(item)?,
            };
            self.output.write_all(&[byte]).map_err(Error::Output)?;
            self.written += 1;
            // A cyclic list has no end, and takes no evaluation.
            if self.machine.core.budget.tick() {
                self.machine.poll()?;
            }
        }
    }

    #[inline]
    fn byte(&mut self, bits: Value, bit: Value) -> Result<u8, End> {
        let first = self.force_held(bits)?;
        if let Some(byte) = self.input.recognize(self.machine, first) {
            return Ok(byte);
        }
        let hint = Input::hint(self.machine, first);
        let (mut cell, mut byte) = (first, 0);
        for count in 0..8 {
            if !self.split(cell, [bit, bits], Expected::Byte)? {
                return Err(wrong_length(Expected::MoreBits(count)));
            }
            byte = byte << 1 | self.bit(bit)?;
            cell = self.force_held(bits)?;
        }
        if self.split(cell, [bit, bits], Expected::Byte)? {
            return Err(wrong_length(Expected::EndOfByte));
        }
        self.input.note(hint, byte);
        Ok(byte)
    }

    #[inline]
    fn bit(&mut self, held: Value) -> Result<u8, End> {
        let value = self.force_held(held)?;
        if let Some(bit) = evident_bit(&self.machine.core, value) {
            return Ok(bit);
        }
        let body = self.probe(value, Expected::Bit)?;
        let bit = (0..2).find(|&bit| self.is_probe(body, bit.into()));
        bit.ok_or(End::Mismatch { expected: Expected::Bit, found: body, is_probed: true })
    }

    /// Puts the first item of a forced list and its rest in `parts`, unless it is empty.
    #[inline]
    fn split(&mut self, list: Ref, parts: [Value; 2], expected: Expected) -> Result<bool, End> {
        let Machine { core, handles, .. } = self.machine;
        if let Some(indices) = evident_pair(core, list) {
            // The step that is skipped still takes fuel.
            core.budget.count_beta()?;
            for (part, index) in parts.into_iter().zip(indices) {
                handles.set(part, core.captured(list, index)?);
            }
            return Ok(true);
        }
        if evident_bit(core, list) == Some(1) {
            return Ok(false);
        }
        self.split_by_probing(list, parts, expected)
    }

    /// Applied to `a` and `b`, a pair gives `a item rest b`, and the empty list gives `b`.
    fn split_by_probing(
        &mut self,
        list: Ref,
        parts: [Value; 2],
        expected: Expected,
    ) -> Result<bool, End> {
        let mut body = self.probe(list, expected)?;
        if self.is_probe(body, 1) {
            return Ok(false);
        }
        let mut arguments = SmallVec::<[Ref; 4]>::new();
        let head = self.machine.core.gather(body, |argument| arguments.push(argument));
        if let [last, rest, item] = arguments[..]
            && self.is_probe(head, 0)
        {
            let handles = &mut self.machine.handles;
            handles.set(parts[0], item);
            handles.set(parts[1], rest);
            handles.set(self.scratch, body);
            let last = self.force(last)?;
            body = self.take(self.scratch);
            if self.is_probe(last, 1) {
                return Ok(true);
            }
        }
        Err(End::Mismatch { expected, found: body, is_probed: true })
    }

    /// Applies a function to two variables. They are new, so that no part of a result can pass off
    /// an earlier one as its own.
    fn probe(&mut self, function: Ref, expected: Expected) -> Result<Ref, End> {
        let Machine { core, handles, .. } = self.machine;
        if !core.heap.header(function).is_function() {
            return Err(End::Mismatch { expected, found: function, is_probed: false });
        }
        let mut fresh = |probe| -> Result<Ref, Stop> {
            core.fresh(Name::ANONYMOUS, Ref::NULL).inspect(|&variable| handles.set(probe, variable))
        };
        let variables = [fresh(self.probes[0])?, fresh(self.probes[1])?];
        let body = core.application_in(Mode::Direct, function, &variables)?;
        Ok(self.force(body)?)
    }

    #[inline]
    fn is_probe(&self, value: Ref, position: usize) -> bool {
        value == self.machine.handles.get(self.probes[position])
    }

    #[inline]
    fn take(&mut self, held: Value) -> Ref {
        let object = self.machine.handles.get(held);
        self.machine.handles.set(held, Ref::NULL);
        object
    }

    #[inline]
    fn force_held(&mut self, held: Value) -> Result<Ref, Error> {
        let object = self.take(held);
        match self.machine.core.heap.inspect(object) {
            (value, header) if header.is_value() && !header.is(Kind::Spine) => Ok(value),
            (object, _) => self.force(object),
        }
    }

    /// Forces an object, and reads input whenever the evaluation stops for it.
    fn force(&mut self, object: Ref) -> Result<Ref, Error> {
        let Machine { core, evaluator, solver, .. } = self.machine;
        let mut outcome = solver.force(core, evaluator, object, Unfold::Definitions);
        let resume = |machine: &mut Machine| {
            machine.solver.resume_force(&mut machine.core, &mut machine.evaluator)
        };
        loop {
            match self.machine.serve(outcome, resume) {
                Err(Pause::Input) => {
                    self.output.flush().map_err(Error::Output)?;
                    self.input.read_more(self.machine)?;
                    outcome = resume(self.machine);
                }
                outcome => return outcome.map_err(|pause| self.machine.give_up(pause)),
            }
        }
    }
}

fn wrong_length(expected: Expected) -> End {
    End::Mismatch { expected, found: Ref::NULL, is_probed: false }
}

/// The body of a flat closure's lambda.
#[inline]
fn body(core: &Core, value: Ref) -> Option<Form> {
    let header = core.heap.header(value);
    match header.is_function_closure().then(|| core.code.form(header.node()))? {
        Form::Lambda { body, .. } => Some(core.code.form(body)),
        _ => None,
    }
}

/// The bit that a closure is, if its code says so.
#[inline]
fn evident_bit(core: &Core, value: Ref) -> Option<u8> {
    let Form::Lambda { body, .. } = body(core, value)? else { return None };
    match core.code.form(body) {
        Form::Variable(index @ 0..=1) => Some(1 - index as u8),
        _ => None,
    }
}

/// The free indices `x` and `y` of a closure whose code is `\p. p x y`.
#[inline]
fn evident_pair(core: &Core, value: Ref) -> Option<[u32; 2]> {
    let Form::Application(function, second) = body(core, value)? else { return None };
    let Form::Application(head, first) = core.code.form(function) else { return None };
    match [head, first, second].map(|node| core.code.form(node)) {
        [Form::Variable(0), Form::Variable(x @ 1..), Form::Variable(y @ 1..)] => {
            Some([x - 1, y - 1])
        }
        _ => None,
    }
}
