//! A verified block and all those behind its guards, as one list of actions on values.
//!
//! A value is set once, and most have a *home* from which they can be loaded when they are needed.
//! No field of an object changes within a block, so a guard need not load any.

use std::ops::Range;

use smallvec::SmallVec;

use crate::machine::code::{Charge, Instruction, MAX_ARITY, MIN_CAPTURES, Mode, Operation, Tag};
use crate::machine::heap::{Header, Kind, NodeId};
use crate::machine::value::Core;

/// A position in [`Tree::homes`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Value(u32);

impl Value {
    /// The closure that is entered.
    pub(super) const CLOSURE: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Home {
    /// It is set in a register.
    Nowhere,
    /// So many bytes from the top of the stack as it was, until a frame is pushed there.
    Frame(i32),
    /// So many bytes after an object that has no home.
    Field(Value, i32),
    /// The object so many bytes after the first that the path allocates.
    Fresh(i32, Header),
    Atom(u32),
}

/// A frame to push. An update makes its thunk a black hole.
#[derive(Clone, Copy)]
pub(super) struct Push {
    pub(super) tag: u8,
    pub(super) value: Value,
    pub(super) is_update: bool,
}

/// What is known of the object that a path enters.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Unknown,
    Function(NodeId),
    Neutral,
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    /// Sets the word at this offset in the path's new objects.
    Header(i32, Header),
    Field(i32, Value),
    Update {
        thunk: Value,
        value: Value,
    },
    /// Follows the indirections of `source` to `object`, whose header the next guards test.
    Open {
        source: Value,
        object: Value,
    },
    /// The actions up to `end` are for an object with this header, and the later ones for others.
    Guard {
        header: Header,
        end: usize,
    },
    /// The optimiser would still like to look at this place.
    Count,
    /// Sets the frame at this offset from the top of the stack as it was.
    Push(i32, Push),
    /// Ends a path that has moved `free` and `stack` by so many bytes.
    Enter {
        head: Value,
        target: Target,
        allocated: i32,
        pushed: i32,
        charge: Charge,
    },
}

#[derive(Default)]
pub(super) struct Tree {
    pub(super) actions: Vec<Action>,
    homes: Vec<Home>,
    /// Each value with the position of an action that needs it, in order.
    uses: Vec<(u32, u32)>,
    first_uses: Vec<u32>,
    /// The most work that any path does.
    pub(super) work: usize,
}

/// How far one path through the tree has come.
#[derive(Clone)]
struct Path {
    registers: SmallVec<[Value; 64]>,
    frames: SmallVec<[Push; 1]>,
    /// The arguments that it has taken, and the words that it has allocated.
    taken: usize,
    allocated: usize,
    betas: usize,
}

impl Tree {
    /// Reads the block of a node that starts at `start`, and takes so many arguments.
    pub(super) fn read(
        &mut self,
        core: &Core,
        (mode, node): (Mode, NodeId),
        start: u32,
        taken: usize,
    ) {
        self.actions.clear();
        self.homes.clear();
        self.uses.clear();
        self.work = 0;
        let closure = self.add(Home::Nowhere);
        let entry = core.code.entry(mode, node);
        let captures = usize::from(entry.captures);
        // The verifier has shown that the other registers are not read.
        let mut registers = SmallVec::from_elem(closure, MAX_ARITY + captures.max(MIN_CAPTURES));
        for (position, register) in (1..).zip(&mut registers[..taken]) {
            *register = self.add(Home::Frame(-4 * position));
        }
        for (field, register) in (1..).zip(&mut registers[MAX_ARITY..][..captures]) {
            *register = self.add(Home::Field(closure, 4 * field));
        }
        let is_whole = taken == usize::from(entry.arity);
        let betas = if is_whole { entry.charge.betas() as usize } else { taken };
        let mut path = Path { registers, frames: SmallVec::new(), taken, allocated: 0, betas };
        if taken == 0 && core.is_lazy() {
            path.frames.push(Push { tag: Tag::UPDATE as u8, value: closure, is_update: false });
        }
        self.block(core, start, path);
        self.index_uses();
    }

    pub(super) fn home(&self, value: Value) -> Home {
        self.homes[value.0 as usize]
    }

    /// The argument whose frame is so many bytes from the top of the stack as it was.
    pub(super) fn argument_at(&self, bytes: i32) -> Option<Value> {
        let position =
            self.homes.iter().take(1 + MAX_ARITY).position(|&home| home == Home::Frame(bytes));
        position.map(|position| Value(position as u32))
    }

    /// The first of these actions that needs a value, or may need it to load another.
    pub(super) fn next_use(&self, value: Value, actions: Range<usize>) -> Option<usize> {
        let [first, last] = [value.0, value.0 + 1].map(|at| self.first_uses[at as usize] as usize);
        let uses = &self.uses[first..last];
        let next = uses.get(uses.partition_point(|&(_, action)| (action as usize) < actions.start));
        next.map(|&(_, action)| action as usize).filter(|action| actions.contains(action))
    }

    fn index_uses(&mut self) {
        self.uses.sort_unstable();
        self.first_uses.clear();
        for (position, &(value, _)) in (0..).zip(&self.uses) {
            self.first_uses.resize(self.first_uses.len().max(value as usize + 1), position);
        }
        self.first_uses.resize(self.homes.len() + 1, self.uses.len() as u32);
    }

    fn add(&mut self, home: Home) -> Value {
        self.homes.push(home);
        Value(self.homes.len() as u32 - 1)
    }

    fn act(&mut self, action: Action, needed: &[Value]) {
        let position = self.actions.len() as u32;
        for &value in needed {
            self.uses.push((value.0, position));
            if let Home::Field(object, _) = self.home(value) {
                self.uses.push((object.0, position));
            }
        }
        self.actions.push(action);
    }

    /// Guards bound the depth of this recursion.
    fn block(&mut self, core: &Core, start: u32, mut path: Path) {
        use Operation::*;
        let mut opened = None;
        for instruction in &core.code.instructions()[start as usize..] {
            let Instruction { operation, register, operands, word, .. } = *instruction;
            let after = |first: Operation| operation as usize - first as usize;
            let was_opened = opened.take() == Some(register);
            match operation {
                Allocate0 | Allocate1 | Allocate2 | Allocate3 | Allocate4 | Allocate5
                | Allocate6 => _ = self.allocate(&mut path, word, &operands[..after(Allocate0)]),
                Append => self.append(&mut path, &operands[..operands.len().min(word as usize)]),
                Answer1 | Answer2 | Answer3 => {
                    let value = self.allocate(&mut path, word, &operands[..=after(Answer1)]);
                    self.update(path.get(register), value);
                }
                Return1 | Return2 | Return3 => {
                    let head = self.allocate(&mut path, word, &operands[..=after(Return1)]);
                    return self.enter(core, path, head);
                }
                Atom => path.registers.push(self.add(Home::Atom(word))),
                Update => self.update(path.get(register), path.get(operands[0])),
                Push6 => path.push(&operands, word),
                Suspend0 | Suspend1 | Suspend2 | Suspend3 | Suspend4 | Suspend5 | Suspend6 => {
                    path.push(&operands[..after(Suspend0)], word);
                    let value = path.get(register);
                    path.frames.push(Push { tag: Tag::UPDATE as u8, value, is_update: true });
                }
                Enter0 | Enter1 | Enter2 | Enter3 | Enter4 | Enter5 | Enter6 => {
                    path.push(&operands[..after(Enter0)], word);
                    let head = path.get(register);
                    return self.enter(core, path, head);
                }
                Guard0 | Guard1 | Guard2 | Guard3 | Guard4 | GuardMany => {
                    if !was_opened {
                        let (source, object) = (path.get(register), self.add(Home::Nowhere));
                        self.act(Action::Open { source, object }, &[source]);
                        path.registers[usize::from(register)] = object;
                    }
                    opened = Some(register);
                    let many = usize::from(operands[0]);
                    let fields = if operation == GuardMany { many } else { after(Guard0) };
                    self.guard(core, instruction, fields, path.clone());
                }
                Count | CountCold | CountPlain => self.act(Action::Count, &[]),
            }
        }
        unreachable!("a verified block has an end")
    }

    fn allocate(&mut self, path: &mut Path, header: u32, fields: &[u8]) -> Value {
        let (offset, header) = (4 * path.allocated as i32, Header(header));
        self.act(Action::Header(offset, header), &[]);
        path.allocated += 1;
        self.append(path, fields);
        let object = self.add(Home::Fresh(offset, header));
        path.registers.push(object);
        object
    }

    fn append(&mut self, path: &mut Path, fields: &[u8]) {
        for &field in fields {
            let value = path.get(field);
            self.act(Action::Field(4 * path.allocated as i32, value), &[value]);
            path.allocated += 1;
        }
    }

    fn update(&mut self, thunk: Value, value: Value) {
        self.act(Action::Update { thunk, value }, &[thunk, value]);
    }

    fn guard(&mut self, core: &Core, guard: &Instruction, fields: usize, mut path: Path) {
        let (position, header) = (self.actions.len(), Header(guard.word));
        self.act(Action::Guard { header, end: 0 }, &[]);
        let object = path.get(guard.register);
        for field in 1..=fields as i32 {
            path.registers.push(self.add(Home::Field(object, 4 * field)));
        }
        path.betas += guard.guard_charge().betas() as usize;
        self.block(core, guard.target, path);
        self.actions[position] = Action::Guard { header, end: self.actions.len() };
    }

    fn enter(&mut self, core: &Core, mut path: Path, head: Value) {
        // Neither a function nor a neutral value is ever overwritten.
        let header = match self.home(head) {
            Home::Fresh(_, header) => Some(header),
            Home::Atom(position) => Some(core.heap.header(core.code.atom_at(&core.heap, position))),
            _ => None,
        };
        let target = match header {
            Some(header) if header.is_function_closure() => Target::Function(header.node()),
            Some(header) if header.is(Kind::Rigid) => Target::Neutral,
            _ => Target::Unknown,
        };
        // A thunk that has its value at once needs no frame.
        if let ([frame], Target::Function(_) | Target::Neutral) = (&path.frames[..], target)
            && path.taken == 0
            && core.is_lazy()
        {
            self.update(frame.value, head);
            path.frames.clear();
        }
        let taken = path.taken as i32;
        for (position, &frame) in (-taken..).zip(&path.frames) {
            self.act(Action::Push(4 * position, frame), &[frame.value]);
        }
        let work = path.allocated.max(path.frames.len()).max(path.betas).max(1);
        self.work = self.work.max(work);
        let (allocated, pushed) =
            (4 * path.allocated as i32, 4 * (path.frames.len() as i32 - taken));
        let charge = Charge::new(work, path.betas);
        self.act(Action::Enter { head, target, allocated, pushed, charge }, &[head]);
    }
}

impl Path {
    fn get(&self, register: u8) -> Value {
        self.registers[usize::from(register)]
    }

    /// Two bits of `tags` for each operand give its tag.
    fn push(&mut self, operands: &[u8], tags: u32) {
        for (position, &operand) in operands.iter().enumerate() {
            let tag = (tags >> (2 * position) & 0b11) as u8;
            self.frames.push(Push { tag, value: self.get(operand), is_update: false });
        }
    }
}
