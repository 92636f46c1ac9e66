//! Calls on whole terms: normalising, comparing and running them.

use super::handles::Value;
use super::machine::{Job, Machine};
use crate::error::{Error, Stop};
use crate::machine::code::Mode;
use crate::machine::evaluate::check_is_closed;
use crate::machine::heap::Ref;
use crate::machine::options::{Engine, Unfold};
use crate::term::{Id, Term, Terms};

impl Machine {
    /// The normal form of a term, with all definitions unfolded, in the same store.
    ///
    /// Free names and loose indices are variables. On the lazy engine the result is a graph, which
    /// may be far smaller than the tree that it stands for.
    pub fn normalize(&mut self, terms: &mut Terms, term: Term) -> Result<Term, Error> {
        let root = terms.id(term);
        self.call(|machine| {
            let closure = machine.program(terms, root, machine.core.direct_mode())?;
            machine.with_reader(terms, true, |machine, terms| {
                machine.reader.start(&mut machine.core, &[], terms)?;
                machine.reader.set_out(closure, Unfold::Definitions, terms);
                machine.finish_reading(terms)
            })
        })
    }

    /// Goes on with a [`normalize`](Self::normalize) that has just run out of fuel or been
    /// cancelled, with fresh fuel and the same store. Any other call in between abandons it, and
    /// this then gives [`Error::Unsupported`]. So it does if the call was cancelled while it was
    /// still reading the term, and should just be made again.
    ///
    /// Fuel that was too little for one step, for one rule match, for one call of a host function,
    /// or to get back to where the work had stopped, is added to the next call's.
    pub fn resume_normalize(&mut self, terms: &mut Terms) -> Result<Term, Error> {
        self.resume(Job::Normalize(terms.stamp()), |machine| {
            machine.with_reader(terms, true, |machine, terms| {
                // An evaluation goes on from its stack. If the lazy engine was stopped anywhere else,
                // its thunks keep the work.
                let has_run = !machine.core.is_lazy() || machine.evaluator.is_paused();
                if !has_run {
                    machine.clear_run()?;
                }
                machine.reader.take_up(&mut machine.core, has_run, terms)?;
                machine.finish_reading(terms)
            })
        })
    }

    /// Whether two terms are convertible; see [`compare`](Self::compare).
    ///
    /// ```
    /// use lamrho::{Machine, Signature, Terms, syntax};
    ///
    /// let (signature, mut terms) = (Signature::new(), Terms::new());
    /// let power = syntax::parse("3 2", &signature, &mut terms)?;
    /// let eight = syntax::parse("8", &signature, &mut terms)?;
    /// assert!(Machine::new(&signature).convertible(&terms, power, eight)?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn convertible(&mut self, terms: &Terms, left: Term, right: Term) -> Result<bool, Error> {
        let (left, right) = (terms.id(left), terms.id(right));
        self.call(|machine| {
            // Linking would give the two sides different copies of a recursive function.
            if left == right {
                terms.check_signature(machine.signature().stamp());
                return Ok(true);
            }
            machine.compare_anew(|machine| {
                Ok([
                    machine.program(terms, left, Mode::Folded)?,
                    machine.program(terms, right, Mode::Folded)?,
                ])
            })
        })
    }

    /// Runs a closed program on the [CEK engine](Engine::Cek), to a value.
    ///
    /// Unlike in normalising, `#callcc` works, and what would be stuck is [`Error::Wrong`]. A
    /// continuation reaches as far as the nearest host function, whose own calls are part of the run.
    ///
    /// ```
    /// use lamrho::{Engine, Head, Limits, Machine, Options, Signature, Terms, Unfold, syntax};
    ///
    /// let (signature, mut terms) = (Signature::new(), Terms::new());
    /// let program = syntax::parse("10 2 #succ #0", &signature, &mut terms)?;
    /// let mut machine = Machine::with_options(&signature, Options::new().engine(Engine::Cek));
    /// machine.set_limits(Limits::new().fuel(100));
    /// let mut outcome = machine.run(&terms, program);
    /// while let Err(lamrho::Error::Stopped(lamrho::Stop::Fuel)) = outcome {
    ///     outcome = machine.resume_run();
    /// }
    /// let view = machine.view(outcome?, Unfold::Definitions)?;
    /// assert!(matches!(view.head(), Head::Natural(n) if n.to_u64() == Some(1024)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run(&mut self, terms: &Terms, term: Term) -> Result<Value, Error> {
        let root = terms.id(term);
        if self.options.engine != Engine::Cek {
            return Err(self.options.engine.refuse("running a program; the cek machine does"));
        }
        self.call(|machine| {
            check_is_closed(&mut machine.core, terms, root)?;
            let closure = machine.program(terms, root, Mode::Folded)?;
            machine.running(|machine| machine.force_object(closure, Unfold::Definitions))
        })
    }

    /// Goes on with a [`run`](Self::run), as [`resume_normalize`](Self::resume_normalize) does.
    pub fn resume_run(&mut self) -> Result<Value, Error> {
        self.resume(Job::Run, |machine| {
            machine.running(|machine| {
                let outcome =
                    machine.solver.resume_force(&mut machine.core, &mut machine.evaluator);
                machine.finish_forcing(outcome)
            })
        })
    }

    fn running(
        &mut self,
        run: impl FnOnce(&mut Self) -> Result<Ref, Error>,
    ) -> Result<Value, Error> {
        let was_running = self.evaluator.set_running(true);
        let result = run(self);
        self.evaluator.set_running(was_running);
        if let Err(error) = &result {
            self.suspend(Job::Run, error);
        }
        result.map(|value| self.handles.add(value))
    }

    /// The closure of a whole term, for a call that gives the host no lazy value.
    pub(super) fn program(&mut self, terms: &Terms, root: Id, mode: Mode) -> Result<Ref, Stop> {
        let Self { core, evaluator, solver, .. } = self;
        solver.start_call();
        core.set_shows_values(false);
        let node = core.code.import(&mut core.heap, &mut core.budget, (terms, root))?;
        let node = evaluator.link(core, node)?;
        core.top_closure(node).map(|closure| core.made_in(mode, node, closure))
    }
}
