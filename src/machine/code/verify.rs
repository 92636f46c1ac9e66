//! Checks that a block keeps the invariants which the unchecked loop relies on.
//!
//! This reads the instructions alone, as the loop would run them, and shares no code with either
//! compiler. It knows of each register only what those instructions prove.

use smallvec::SmallVec;

use super::instruction::{
    Charge, Instruction, MAX_ARITY, MIN_CAPTURES, Mode, Operation, REGISTERS, Tag,
};
use super::source::{Code, Form};
use crate::machine::heap::{Header, Kind, NodeId, application};
use crate::machine::options::Engine;

/// Which invariant a block breaks.
pub(crate) type Flaw = &'static str;

/// What a register is known to hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fact {
    Unset,
    /// Some object. By value, it is a value.
    Object,
    /// A thunk itself, and no indirection to one, so it may be overwritten.
    Thunk,
    Function,
    Neutral,
}

#[derive(Clone)]
struct Verifier<'a> {
    code: &'a Code,
    engine: Engine,
    registers: SmallVec<[Fact; 64]>,
}

/// Checks the blocks of a node's entry, and those that start at `path` and lie behind its guards.
pub(crate) fn verify(code: &Code, mode: Mode, node: NodeId, path: &[u32]) -> Result<(), Flaw> {
    let engine = code.engine;
    let entry = code.entry(mode, node);
    let arity = usize::from(entry.arity);
    require(arity <= MAX_ARITY && (arity > 0) == code.is_lambda(node), "the arity is wrong")?;
    require(entry.charge.betas() >= arity as u64, "the charge lacks the arguments' reductions")?;
    require(entry.captures == code.captures[node.index()], "the captures are miscounted")?;
    let captures = usize::from(entry.captures);
    for taken in arity.min(1)..=arity {
        let mut registers =
            SmallVec::from_elem(Fact::Unset, MAX_ARITY + captures.max(MIN_CAPTURES));
        registers[..taken].fill(Fact::Object);
        registers[MAX_ARITY..][..captures].fill(Fact::Object);
        let start = match taken == arity {
            true => entry.start,
            false => *(code.partial_starts.get(entry.partials as usize + taken - 1))
                .ok_or("a partial application has no block")?,
        };
        // Entering a thunk pushes its update.
        let pushed = usize::from(arity == 0);
        Verifier { code, engine, registers }.block(start, entry.charge, pushed, path)?;
    }
    Ok(())
}

fn require(holds: bool, flaw: Flaw) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(flaw) }
}

impl Verifier<'_> {
    fn block(
        mut self,
        start: u32,
        charge: Charge,
        mut pushed: usize,
        path: &[u32],
    ) -> Result<(), Flaw> {
        use Operation::*;
        let mut rest = self.code.instructions.get(start as usize..).unwrap_or_default();
        let (mut allocated, at_entry) = (0, pushed);
        loop {
            let instruction = rest.split_off_first().ok_or("the block has no end")?;
            let Instruction { operation, register, operands, word, .. } = *instruction;
            let after = |first: Operation| operation as usize - first as usize;
            match operation {
                Allocate0 | Allocate1 | Allocate2 | Allocate3 | Allocate4 | Allocate5
                | Allocate6 => {
                    let mut fields =
                        SmallVec::<[u8; 16]>::from_slice(&operands[..after(Allocate0)]);
                    while let Some(more) = rest.first().filter(|next| next.operation == Append) {
                        fields.extend(more.operands.into_iter().take(more.word as usize));
                        rest = &rest[1..];
                    }
                    let fact = self.object(Header(word), &fields)?;
                    self.set(fact)?;
                    allocated += 1 + fields.len();
                }
                Append => return Err("fields are added to no object"),
                Answer1 | Answer2 | Answer3 => {
                    let fact = self.object(Header(word), &operands[..=after(Answer1)])?;
                    self.update(register, fact)?;
                    self.set(fact)?;
                    allocated += 2 + after(Answer1);
                }
                Return1 | Return2 | Return3 => {
                    self.object(Header(word), &operands[..=after(Return1)])?;
                    allocated += 2 + after(Return1);
                    break;
                }
                Atom => {
                    let atom = self.code.atoms.get(word as usize);
                    require(atom.is_some(), "there is no such atom")?;
                    let is_function = self.code.is_function_atom(word);
                    self.set(if is_function { Fact::Function } else { Fact::Object })?;
                }
                Update => self.update(register, self.get(operands[0])?)?,
                Push6 => pushed += self.push(&operands, word)?,
                Suspend0 | Suspend1 | Suspend2 | Suspend3 | Suspend4 | Suspend5 | Suspend6 => {
                    pushed += 1 + self.push(&operands[..after(Suspend0)], word)?;
                    self.overwrite(register)?;
                }
                Enter0 | Enter1 | Enter2 | Enter3 | Enter4 | Enter5 | Enter6 => {
                    pushed += self.push(&operands[..after(Enter0)], word)?;
                    self.get(register)?;
                    break;
                }
                Guard0 | Guard1 | Guard2 | Guard3 | Guard4 | GuardMany => {
                    require(pushed == at_entry, "a guard comes after a push")?;
                    let many = usize::from(operands[0]);
                    let fields = if operation == GuardMany { many } else { after(Guard0) };
                    self.guard(instruction, fields, path)?;
                }
                Count | CountCold => _ = self.get(register)?,
                CountPlain => {}
            }
        }
        let needed = allocated.max(pushed).max(charge.betas() as usize);
        require(charge.0 <= 0 && needed <= charge.work(), "the charge does not cover the block")
    }

    fn get(&self, register: u8) -> Result<Fact, Flaw> {
        let fact = self.registers.get(usize::from(register)).copied();
        fact.filter(|&fact| fact != Fact::Unset).ok_or("a register is read before it is set")
    }

    fn set(&mut self, fact: Fact) -> Result<(), Flaw> {
        self.registers.push(fact);
        require(self.registers.len() <= REGISTERS, "there are too many registers")
    }

    /// What an object with this header is, and how many fields it has.
    fn shape(&self, header: Header) -> Result<(Fact, usize), Flaw> {
        if header.is_closure() {
            let node = header.node();
            require(node.index() < self.code.len(), "there is no such node")?;
            require(!self.code.is_wide(node), "a wide node has a flat closure")?;
            let fact = match (self.code.form(node), header.is_function_closure()) {
                (Form::Lambda { .. }, true) if !header.is_marked() => Fact::Function,
                (Form::Application(..) | Form::Constant(_), false) => Fact::Thunk,
                _ => return Err("a closure's header does not suit its node"),
            };
            return Ok((fact, usize::from(self.code.captures[node.index()])));
        }
        let has_arguments = (2..=1 + application::MAX_ARGUMENTS).contains(&header.length());
        match () {
            _ if header == Header::BLACKHOLE && self.engine == Engine::Lazy => Ok((Fact::Thunk, 0)),
            _ if header.is(Kind::Apply) && has_arguments => Ok((Fact::Thunk, header.length())),
            _ if header.is(Kind::Rigid) && has_arguments => Ok((Fact::Neutral, header.length())),
            _ => Err("a block may not make or open an object of this kind"),
        }
    }

    fn object(&self, header: Header, fields: &[u8]) -> Result<Fact, Flaw> {
        let (fact, length) = self.shape(header)?;
        require(fields.len() == length, "an object has the wrong number of fields")?;
        require(header.is_closure() || !header.is_visited(), "a new cell is marked as visited")?;
        for &field in fields {
            let is_thunk = self.get(field)? == Fact::Thunk;
            require(!is_thunk || self.engine != Engine::Cek, "a thunk is captured by value")?;
        }
        if fact == Fact::Neutral {
            require(self.get(fields[0])? == Fact::Neutral, "a rigid cell's function may reduce")?;
        }
        Ok(fact)
    }

    fn update(&mut self, thunk: u8, value: Fact) -> Result<(), Flaw> {
        require(matches!(value, Fact::Function | Fact::Neutral), "a thunk is given no value")?;
        self.overwrite(thunk)
    }

    fn overwrite(&mut self, thunk: u8) -> Result<(), Flaw> {
        require(self.engine == Engine::Lazy, "only the lazy engine updates")?;
        require(self.get(thunk)? == Fact::Thunk, "what is overwritten may be no thunk")?;
        self.registers[usize::from(thunk)] = Fact::Object;
        Ok(())
    }

    /// Gives the number of frames.
    fn push(&self, operands: &[u8], tags: u32) -> Result<usize, Flaw> {
        for (position, &operand) in operands.iter().enumerate() {
            let (tag, is_thunk) =
                (tags >> (2 * position) & 0b11, self.get(operand)? == Fact::Thunk);
            let fits = match self.engine {
                Engine::Cek if is_thunk => tag == Tag::Pending as u32,
                Engine::Cek => tag == Tag::Argument as u32 || tag == Tag::Call as u32,
                _ => tag == Tag::Argument as u32,
            };
            require(fits, "a frame's tag does not suit its object")?;
        }
        Ok(operands.len())
    }

    fn guard(&self, guard: &Instruction, fields: usize, path: &[u32]) -> Result<(), Flaw> {
        self.get(guard.register)?;
        let header = Header(guard.word);
        let (fact, length) =
            if header.is_neutral() { (Fact::Neutral, 0) } else { self.shape(header)? };
        require(header != Header::BLACKHOLE, "a guard enters a black hole")?;
        require(fields == length, "a guard loads the wrong number of fields")?;
        if !path.contains(&guard.target) {
            return Ok(());
        }
        let mut behind = self.clone();
        behind.registers[usize::from(guard.register)] = fact;
        (0..fields).try_for_each(|_| behind.set(Fact::Object))?;
        behind.block(guard.target, guard.guard_charge(), 0, path)
    }
}
