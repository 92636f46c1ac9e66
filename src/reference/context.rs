//! Contexts: terms or closures with a hole.

use super::frame::{Context, Frame};
use super::support::Meter;
use super::tree::{Kind, Tree};
use crate::error::{Error, Stop};
use crate::term::Branch;

/// A syntax that has applications and abstractions.
pub(super) trait Syntax: Clone + 'static {
    /// The child on that branch, if there is one, and the frame that it leaves.
    fn open(&self, branch: Branch) -> Option<(Frame<Self>, Self)>;

    /// Puts this in the hole of a frame.
    fn plug(self, frame: &Frame<Self>) -> Self;
}

impl Syntax for Tree {
    fn open(&self, branch: Branch) -> Option<(Frame<Self>, Self)> {
        Some(match (self.kind(), branch) {
            (Kind::Application(m, n), Branch::Function) => (Frame::Operator(n.clone()), m.clone()),
            (Kind::Application(m, n), Branch::Argument) => (Frame::Operand(m.clone()), n.clone()),
            (Kind::Lambda { name, body, .. }, Branch::Body) => {
                (Frame::Body(name.clone()), body.clone())
            }
            _ => return None,
        })
    }

    fn plug(self, frame: &Frame<Self>) -> Self {
        match frame.clone() {
            Frame::Operator(operand) => self.apply(operand),
            Frame::Operand(operator) => operator.apply(self),
            Frame::Body(name) => Self::lambda(name, None, self),
        }
    }
}

/// The leftmost outermost redex, if there is one, and the context around it.
pub(super) fn decompose<T: Syntax>(
    whole: &T,
    meter: &Meter,
    is_redex: impl Fn(&T) -> Result<bool, Error>,
) -> Result<Option<(Context<T>, T)>, Error> {
    let (mut context, mut focus) = (Context::new(), whole.clone());
    while !is_redex(&focus)? {
        meter.poll()?;
        let mut next = focus.open(Branch::Function).or_else(|| focus.open(Branch::Body));
        // From a leaf, go up to the nearest operand that has not been searched.
        while next.is_none() {
            meter.poll()?;
            let Some((frame, rest)) = context.split() else { return Ok(None) };
            focus = focus.plug(frame);
            if let Frame::Operator(_) = frame {
                next = focus.open(Branch::Argument);
            }
            context = rest.clone();
        }
        if let Some((frame, child)) = next {
            (context, focus) = (context.with(frame), child);
        }
    }
    Ok(Some((context, focus)))
}

/// Fills the hole that these frames surround, the innermost first.
pub(super) fn recompose<'a, T: Syntax>(
    mut frames: impl Iterator<Item = &'a Frame<T>>,
    focus: T,
    meter: &Meter,
) -> Result<T, Stop> {
    frames.try_fold(focus, |inside, frame| meter.poll().map(|()| inside.plug(frame)))
}
