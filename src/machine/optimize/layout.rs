//! Decides which planned objects are built, and in which registers.
//!
//! It only reads what planning knows. And once an object is built, it is what it was built as,
//! whatever planning learns later: that is the one thing that planning asks of it.

use smallvec::SmallVec;

use super::symbolic::{Operand, Plan, Symbolic};
use crate::error::Stop;
use crate::machine::code::{Mode, Step, Tag};
use crate::machine::heap::{Header, Kind};
use crate::machine::value::Core;

#[derive(Clone, Copy)]
struct Place {
    register: u8,
    /// Whether it was built as a rigid cell.
    is_rigid: bool,
}

#[derive(Clone, Default)]
pub(super) struct Layout {
    mode: Mode,
    /// By operand.
    places: Vec<Option<Place>>,
    /// The registers in use. There are no more of them than operands.
    pub(super) registers: usize,
    /// The steps that have yet to be emitted, and the words that the block allocates so far.
    pub(super) steps: Vec<Step>,
    pub(super) allocated: usize,
}

impl Layout {
    pub(super) fn clear(&mut self, mode: Mode) {
        self.mode = mode;
        self.places.clear();
        self.steps.clear();
        (self.registers, self.allocated) = (0, 0);
    }

    fn find(&self, operand: Operand) -> Option<Place> {
        self.places.get(operand.index()).copied().flatten()
    }

    pub(super) fn register(&self, operand: Operand) -> Option<u8> {
        self.find(operand).map(|place| place.register)
    }

    /// Gives an operand the next register.
    pub(super) fn assign(&mut self, operand: Operand, is_rigid: bool) -> u8 {
        let register = self.registers as u8;
        if self.places.len() <= operand.index() {
            self.places.resize(operand.index() + 16, None);
        }
        self.places[operand.index()] = Some(Place { register, is_rigid });
        self.registers += 1;
        register
    }

    /// Whether the operand is, or would now be built as, a variable of some sort or a rigid cell.
    pub(super) fn is_neutral(&self, state: &Symbolic, mut operand: Operand) -> bool {
        loop {
            operand = state.resolve(operand);
            match (state.get(operand), self.find(operand)) {
                (Plan::Neutral, _) => return true,
                (_, Some(place)) => return place.is_rigid,
                (Plan::Apply { first, .. }, None) => operand = state.fields[usize::from(first)],
                _ => return false,
            }
        }
    }

    /// The register that holds an operand, which is built on its first use.
    pub(super) fn place(
        &mut self,
        core: &mut Core,
        state: &Symbolic,
        operand: Operand,
    ) -> Result<u8, Stop> {
        let operand = state.resolve(operand);
        if let Some(register) = self.register(operand) {
            return Ok(register);
        }
        let header = match state.get(operand) {
            Plan::Atom(position) => return Ok(self.place_atom(operand, position)),
            Plan::Closure(node, _) if core.code.is_closed(node) && core.code.is_lambda(node) => {
                let position = core.code.closed_function(&mut core.heap, node)?;
                return Ok(self.place_atom(operand, position));
            }
            Plan::Closure(node, _) => core.code.header(node),
            Plan::Apply { length, .. } => {
                let kind = if self.is_neutral(state, operand) { Kind::Rigid } else { Kind::Apply };
                Header::cell(kind, length.into())
            }
            Plan::Evaluating => Header::BLACKHOLE,
            Plan::Unknown | Plan::Neutral | Plan::Evaluated(_) => unreachable!("it has a register"),
        };
        let mut fields = SmallVec::<[u8; 16]>::new();
        for part in state.parts(&core.code, operand) {
            fields.push(self.place(core, state, part)?);
        }
        self.allocated += 1 + fields.len();
        let register = self.assign(operand, header.is(Kind::Rigid));
        self.steps.extend(fields.into_iter().map(Step::Field));
        self.steps.push(Step::Allocate(self.mode.header(header), register));
        Ok(register)
    }

    fn place_atom(&mut self, operand: Operand, position: u32) -> u8 {
        let register = self.assign(operand, false);
        self.steps.push(Step::Atom(position, register));
        register
    }

    /// Adds the steps that push the frames and enter `head`, and gives the work of the whole block.
    /// The places stay as they were, for the code that branches off before these steps.
    pub(super) fn leave(
        &mut self,
        core: &mut Core,
        state: &Symbolic,
        head: Operand,
    ) -> Result<usize, Stop> {
        let (registers, allocated, is_lazy) = (self.registers, self.allocated, core.is_lazy());
        let is_update = |tag| is_lazy && tag == Tag::UPDATE;
        for &(_, operand) in state.frames.iter().filter(|&&(tag, _)| !is_update(tag)) {
            self.place(core, state, operand)?;
        }
        let head = self.place(core, state, head)?;
        for &(tag, operand) in &state.frames {
            // A thunk that is still not in the heap has no other user, so it needs no update.
            let Some(register) = self.register(state.resolve(operand)) else { continue };
            self.steps.push(if is_update(tag) {
                Step::Suspend(register)
            } else {
                Step::Push(tag, register)
            });
        }
        self.steps.push(Step::Enter(head));

        for place in &mut self.places {
            *place = place.filter(|place| usize::from(place.register) < registers);
        }
        self.registers = registers;
        Ok(std::mem::replace(&mut self.allocated, allocated).max(state.frames.len()))
    }
}
