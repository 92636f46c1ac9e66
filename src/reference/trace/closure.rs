//! The closures of λρ̃, which KN and CEK use too, and σ, which flattens one to a term.

use crate::error::Stop;
use crate::reference::context::{Syntax, recompose};
use crate::reference::frame::{Context, Frame};
use crate::reference::name::Name;
use crate::reference::support::{List, Meter, Shared};
use crate::reference::tree::{Builder, Kind, Tree};
use crate::term::Branch;
use crate::term::Primitive;

#[derive(Clone)]
pub(super) struct Closure(Shared<Form>);

pub(super) type Environment = List<Closure>;

pub(super) enum Form {
    /// `M[ρ]`
    Proper(Tree, Environment),
    /// `n̄`, the parameter of the nth lambda from the outside.
    Level(u32),
    /// `⌊M⌋`, whose indices are absolute: they refer to no environment.
    Ground(Tree),
    /// `ƛ.C`
    Abstraction(Name, Closure),
    /// `C·C`
    Application(Closure, Closure),
    /// A context that CEK has captured.
    Continuation(Context<Closure>),
}

impl From<Form> for Closure {
    fn from(form: Form) -> Self {
        Self(Shared::new(form))
    }
}

impl Closure {
    /// `M[ε]`
    pub(super) fn of(tree: Tree) -> Self {
        Form::Proper(tree, Environment::new()).into()
    }

    pub(super) fn proper(tree: &Tree, environment: &Environment) -> Self {
        Form::Proper(tree.clone(), environment.clone()).into()
    }

    pub(super) fn ground(tree: Tree) -> Self {
        Form::Ground(tree).into()
    }

    /// `B[l̄:ρ]`, a body whose parameter is that level.
    pub(super) fn under(body: &Tree, level: u32, environment: &Environment) -> Self {
        Self::proper(body, &environment.with(Form::Level(level).into()))
    }

    pub(super) fn form(&self) -> &Form {
        &self.0
    }

    /// σ of this closure in a context.
    pub(super) fn flatten_in(&self, context: &Context<Self>, meter: &Meter) -> Result<Tree, Stop> {
        recompose(context.iter(), self.clone(), meter)?.flatten(meter)
    }

    /// σ: carries out every delayed substitution.
    pub(super) fn flatten(&self, meter: &Meter) -> Result<Tree, Stop> {
        let mut flat = Builder::new((self.clone(), 0));
        while let Some((mut closure, level)) = flat.next(meter)? {
            while let Form::Proper(tree, environment) = closure.form()
                && let Kind::Variable(index) = tree.kind()
            {
                meter.poll()?;
                closure = look_up(*index, environment, level);
            }
            match closure.form() {
                Form::Proper(tree, environment) => match tree.kind() {
                    Kind::Lambda { name, body, .. } if tree.loose_depth() > 0 => {
                        let body = Self::under(body, level + 1, environment);
                        flat.lambda(name, None, (body, level + 1));
                    }
                    Kind::Application(m, n) if tree.loose_depth() > 0 => {
                        let [m, n] = [m, n].map(|part| (Self::proper(part, environment), level));
                        flat.application(m, n);
                    }
                    _ => flat.tree(tree.clone()),
                },
                Form::Level(bound) => flat.tree(Tree::variable(level - bound)),
                Form::Ground(tree) => flat.tree(tree.clone()),
                Form::Abstraction(name, body) => flat.lambda(name, None, (body.clone(), level + 1)),
                Form::Application(m, n) => flat.application((m.clone(), level), (n.clone(), level)),
                Form::Continuation(_) => {
                    flat.tree(Tree::new(Kind::Primitive(Primitive::Continuation)));
                }
            }
        }
        Ok(flat.take())
    }
}

/// What `n[ρ]` is under `level` lambdas: the nth binding, or `⌊n - |ρ| + l⌋` if there is none.
pub(super) fn look_up(index: u32, environment: &Environment, level: u32) -> Closure {
    environment.iter().nth(index as usize).cloned().unwrap_or_else(|| {
        Closure::ground(Tree::variable(index - environment.iter().count() as u32 + level))
    })
}

impl Syntax for Closure {
    fn open(&self, branch: Branch) -> Option<(Frame<Self>, Self)> {
        let (frame, child) = match (self.form(), branch) {
            (Form::Abstraction(name, body), Branch::Body) => (Frame::Body(name.clone()), body),
            (Form::Application(m, n), Branch::Function) => (Frame::Operator(n.clone()), m),
            (Form::Application(m, n), Branch::Argument) => (Frame::Operand(m.clone()), n),
            _ => return None,
        };
        Some((frame, child.clone()))
    }

    fn plug(self, frame: &Frame<Self>) -> Self {
        Self::from(match frame.clone() {
            Frame::Operator(operand) => Form::Application(self, operand),
            Frame::Operand(operator) => Form::Application(operator, self),
            Frame::Body(name) => Form::Abstraction(name, self),
        })
    }
}
