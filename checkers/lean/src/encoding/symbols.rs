//! The kernel's constants, and what each stands for. One is declared when it is first mentioned.

use lamrho::{Constant, Signature, Terms};
use rustc_hash::FxHashMap;

use super::levels::{LevelList, SharedUniverses};
use crate::export::{Export, Id};
use crate::failure::{Failure, Result};
use crate::standard::Operation;
use crate::universe::{Universe, positions};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// Takes a domain, and the codomain as a function.
    Pi,
    /// Takes a level.
    Sort,
    /// `Nat.succ`, where its argument must not be evaluated.
    LazySuccessor,
    /// Takes a natural, and is equal to it. It keeps arithmetic from evaluating an open operand.
    Suspended,
    /// Takes a major premise, and gives it as a constructor's application if it can.
    Expose,
    /// Takes the number of a string literal.
    Text,
    /// Takes the declaration's levels, and then its arguments.
    Declaration(Id),
    /// Takes a structure, without its parameters.
    Projection { structure: Id, field: u32 },
    /// Takes the values of the parameters on which this level depends.
    Level(Universe),
    /// Part of the machinery of arithmetic. It is never stuck.
    Arithmetic,
}

#[derive(Clone, Copy)]
pub(crate) struct Builtins {
    pub(crate) pi: Constant,
    pub(crate) sort: Constant,
    pub(crate) lazy_successor: Constant,
    pub(crate) suspended: Constant,
    pub(crate) expose: Constant,
    pub(crate) text: Constant,
}

pub(crate) struct Symbols {
    pub(super) signature: Signature,
    pub(crate) builtins: Builtins,
    roles: Vec<Role>,
    constants: FxHashMap<Role, Constant>,
    /// For each native operation, the constant that takes the operands which are not literals.
    fallbacks: FxHashMap<Id, Constant>,
    /// The declarations that have a constant, and have yet to give it its meaning.
    pub(super) pending: Vec<(Id, Constant)>,
    /// The operations that are computed natively. One must be here before it is first mentioned.
    pub(crate) native: FxHashMap<Id, Operation>,
}

impl Symbols {
    pub(super) fn new(signature: &Signature) -> Self {
        let roles =
            [Role::Pi, Role::Sort, Role::LazySuccessor, Role::Suspended, Role::Expose, Role::Text];
        let [pi, sort, lazy_successor, suspended, expose, text] =
            roles.map(|_| signature.declare(""));
        Self {
            signature: signature.clone(),
            builtins: Builtins { pi, sort, lazy_successor, suspended, expose, text },
            roles: roles.into(),
            constants: FxHashMap::default(),
            fallbacks: FxHashMap::default(),
            pending: Vec::new(),
            native: FxHashMap::default(),
        }
    }

    pub(crate) fn role(&self, constant: Constant) -> Role {
        self.roles[constant.index()]
    }

    /// A new constant. A declaration may have a second one, for the applications that its first
    /// has given up on.
    pub(super) fn declare(&mut self, role: Role) -> Constant {
        self.roles.push(role);
        self.signature.declare("")
    }

    /// The constant of a role, and whether it is new.
    fn find_or_declare(&mut self, role: Role) -> (Constant, bool) {
        if let Some(&known) = self.constants.get(&role) {
            return (known, false);
        }
        let constant = self.declare(role);
        self.constants.insert(role, constant);
        (constant, true)
    }

    pub(super) fn declaration(&mut self, id: Id) -> Constant {
        let (constant, is_new) = self.find_or_declare(Role::Declaration(id));
        if is_new {
            self.pending.push((id, constant));
        }
        constant
    }

    /// A native operation without its fast path. It gets its meaning when the operation does.
    pub(super) fn fallback(&mut self, id: Id) -> Constant {
        self.declaration(id);
        if let Some(&known) = self.fallbacks.get(&id) {
            return known;
        }
        let constant = self.declare(Role::Declaration(id));
        self.fallbacks.insert(id, constant);
        constant
    }

    /// Gives a declaration that has not been mentioned a constant without its meaning.
    pub(crate) fn withhold(&mut self, id: Id) -> Constant {
        self.find_or_declare(Role::Declaration(id)).0
    }

    /// The constant with the rule `projection (constructor … field …) ⟶ field`.
    pub(super) fn projection(
        &mut self,
        export: &Export,
        structure: Id,
        field: u32,
    ) -> Result<Constant> {
        let found = export.only_constructor(structure);
        let Some((id, constructor)) = found.filter(|(_, found)| found.fields > field as usize)
        else {
            let name = export.show(structure);
            return Err(Failure::rejected(format!("`{name}` has no projection {field}")));
        };
        let (constant, is_new) = self.find_or_declare(Role::Projection { structure, field });
        if is_new {
            let mut terms = Terms::new();
            let arity =
                (export[id].levels.len() + constructor.parameters + constructor.fields) as u32;
            let variables: Vec<_> = (0..arity).rev().map(|index| terms.variable(index)).collect();
            let (head, maker) = (terms.constant(constant), terms.constant(self.declaration(id)));
            let pattern = terms.apply_all(maker, variables);
            let left = terms.apply(head, pattern);
            let right = terms.variable(constructor.fields as u32 - 1 - field);
            self.signature.add_rule(&terms, left, right)?;
        }
        Ok(constant)
    }

    /// The function from the parameters on which a level depends to that level.
    pub(super) fn level(
        &mut self,
        universes: &SharedUniverses,
        level: Universe,
    ) -> Result<Constant> {
        let (constant, is_new) = self.find_or_declare(Role::Level(level));
        if is_new {
            let (parameters, universes) = (universes.lock().parameters(level), universes.clone());
            let arity = positions(parameters).count();
            self.signature.define_host(constant, arity, move |machine, arguments| {
                let mut values = LevelList::new();
                for &argument in arguments {
                    let Some(value) = universes.read(machine, argument)? else { return Ok(None) };
                    values.push(value);
                }
                let argument = |position: usize| {
                    values[(parameters & ((1 << position) - 1)).count_ones() as usize]
                };
                let result = universes.lock().substitute(level, argument)?;
                machine.natural(u64::from(result.0)).map(Some)
            })?;
        }
        Ok(constant)
    }
}
