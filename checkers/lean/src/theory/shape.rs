//! Weak head forms, in Lean's terms.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lamrho::{Head, Machine, Natural, Primitive, Signature, Unfold, Value, View};

use crate::encoding::{Builtins, Encoding, LevelList, Role, SharedUniverses, Type};
use crate::export::{Export, Id};
use crate::failure::{Failure, Result};
use crate::standard::Standard;
use crate::universe::Universe;

/// One thread's view of an export. The checker and the kernel's callbacks share it.
pub(crate) struct Theory {
    pub(crate) export: Arc<Export>,
    pub(crate) standard: Arc<Standard>,
    pub(crate) builtins: Builtins,
    pub(crate) universes: SharedUniverses,
    encoding: Mutex<Encoding>,
}

pub(crate) enum Shape {
    Sort(Universe),
    Pi {
        domain: Value,
        codomain: Value,
    },
    Function,
    Literal(Natural),
    Successor {
        predecessor: Value,
        is_lazy: bool,
    },
    /// A natural that is equal to this one, which has not been evaluated.
    Suspended(Value),
    /// An application of a variable, which is the head of the view.
    Variable(View),
    Constant(Applied),
    /// The first argument is the subject.
    Projection {
        structure: Id,
        field: u32,
        view: View,
    },
    /// A major premise that shows no constructor.
    Exposed(Value),
    /// `Nat.succ` alone, or something ill typed.
    Other,
}

/// A declaration, applied to its levels and perhaps to more.
pub(crate) struct Applied {
    pub(crate) id: Id,
    levels: usize,
    view: View,
}

impl Applied {
    /// The arguments after the levels.
    pub(crate) fn arguments(&self) -> &[Value] {
        &self.view.arguments()[self.levels..]
    }
}

/// A fresh variable, with its type.
#[derive(Clone, Copy)]
pub(crate) struct Bound {
    pub(crate) value: Value,
    pub(crate) type_: Value,
}

impl Bound {
    pub(crate) fn new(machine: &mut Machine, name: &str, type_: Value) -> Result<Self> {
        Ok(Self { value: machine.fresh(name, Some(type_))?, type_ })
    }

    pub(crate) fn values(variables: &[Self]) -> Vec<Value> {
        variables.iter().map(|variable| variable.value).collect()
    }
}

impl Theory {
    pub(super) fn new(export: Arc<Export>, standard: Arc<Standard>, signature: &Signature) -> Self {
        let encoding = Encoding::new(Arc::clone(&export), Arc::clone(&standard), signature);
        let (builtins, universes) = (encoding.symbols.builtins, encoding.universes());
        Self { export, standard, builtins, universes, encoding: Mutex::new(encoding) }
    }

    /// Nothing may be reduced while this is held, since the kernel may then call back.
    pub(crate) fn encoding(&self) -> MutexGuard<'_, Encoding> {
        self.encoding.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn shape(&self, machine: &mut Machine, value: Value) -> Result<Shape> {
        self.shape_with(machine, value, Unfold::Definitions)
    }

    pub(super) fn shape_with(
        &self,
        machine: &mut Machine,
        value: Value,
        unfold: Unfold,
    ) -> Result<Shape> {
        let view = machine.view(value, unfold)?;
        let role = match (view.head(), view.arguments()) {
            (&Head::Constant(constant), &[domain, codomain]) if constant == self.builtins.pi => {
                return Ok(Shape::Pi { domain, codomain });
            }
            (&Head::Constant(constant), _) => self.encoding().symbols.role(constant),
            (Head::Function, _) => return Ok(Shape::Function),
            (Head::Variable(_), _) => return Ok(Shape::Variable(view)),
            (Head::Natural(number), []) => return Ok(Shape::Literal(number.clone())),
            (Head::Primitive(Primitive::Successor), &[predecessor]) => {
                return Ok(Shape::Successor { predecessor, is_lazy: false });
            }
            _ => return Ok(Shape::Other),
        };
        Ok(match (role, view.arguments()) {
            (Role::Sort, &[level]) => {
                self.universes.read(machine, level)?.map_or(Shape::Other, Shape::Sort)
            }
            (Role::LazySuccessor, &[predecessor]) => {
                Shape::Successor { predecessor, is_lazy: true }
            }
            (Role::Suspended, &[natural]) => Shape::Suspended(natural),
            (Role::Expose, &[major]) => Shape::Exposed(major),
            (Role::Projection { structure, field }, [_, ..]) => {
                Shape::Projection { structure, field, view }
            }
            (Role::Declaration(id), arguments)
                if arguments.len() >= self.export[id].levels.len() =>
            {
                Shape::Constant(Applied { id, levels: self.export[id].levels.len(), view })
            }
            _ => Shape::Other,
        })
    }

    pub(crate) fn levels(&self, machine: &mut Machine, applied: &Applied) -> Result<LevelList> {
        let mut levels = LevelList::new();
        for &level in &applied.view.arguments()[..applied.levels] {
            // Only an earlier declaration that is ill typed can cause this, and it fails first.
            let missing = || Failure::declined("a constant has a level that cannot be read");
            levels.push(self.universes.read(machine, level)?.ok_or_else(missing)?);
        }
        Ok(levels)
    }

    /// The domain of a Π type, and its codomain as a function.
    pub(crate) fn as_pi(
        &self,
        machine: &mut Machine,
        type_: Type,
    ) -> Result<Option<(Value, Value)>> {
        let Type::Value(value) = type_ else { return Ok(None) };
        Ok(match self.shape(machine, value)? {
            Shape::Pi { domain, codomain } => Some((domain, codomain)),
            _ => None,
        })
    }

    pub(crate) fn as_sort(&self, machine: &mut Machine, type_: Type) -> Result<Option<Universe>> {
        Ok(match type_ {
            Type::Sort(level) => Some(level),
            Type::Value(value) => match self.shape(machine, value)? {
                Shape::Sort(level) => Some(level),
                _ => None,
            },
        })
    }

    pub(crate) fn as_constant(
        &self,
        machine: &mut Machine,
        type_: Type,
    ) -> Result<Option<Applied>> {
        let Type::Value(value) = type_ else { return Ok(None) };
        Ok(match self.shape(machine, value)? {
            Shape::Constant(applied) => Some(applied),
            _ => None,
        })
    }

    pub(crate) fn value(&self, machine: &mut Machine, type_: Type) -> Result<Value> {
        match type_ {
            Type::Sort(level) => self.encoding().sort(machine, level),
            Type::Value(value) => Ok(value),
        }
    }

    pub(crate) fn are_equal(&self, machine: &mut Machine, left: Type, right: Type) -> Result<bool> {
        Ok(match (left, right) {
            (Type::Value(left), Type::Value(right)) => machine.compare(left, right)?,
            (Type::Sort(level), other) | (other, Type::Sort(level)) => {
                self.as_sort(machine, other)? == Some(level)
            }
        })
    }

    /// A declaration at some levels, applied.
    pub(crate) fn apply(
        &self,
        machine: &mut Machine,
        id: Id,
        levels: &[Universe],
        arguments: &[Value],
    ) -> Result<Value> {
        let mut encoding = self.encoding();
        let assignment = encoding.assign(id, levels);
        let constant = encoding.constant(machine, id, assignment)?;
        Ok(machine.apply(constant, arguments)?)
    }

    /// The Π type that binds `variables` in `body`.
    pub(crate) fn pi(
        &self,
        machine: &mut Machine,
        variables: &[Bound],
        body: Value,
    ) -> Result<Value> {
        let pi = machine.constant(self.builtins.pi)?;
        variables.iter().rev().try_fold(body, |body, variable| {
            let codomain = machine.abstraction(variable.value, body)?;
            Ok(machine.apply(pi, &[variable.type_, codomain])?)
        })
    }
}
