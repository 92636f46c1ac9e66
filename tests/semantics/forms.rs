//! The grammars of irreducible terms.

use lambda_calculus::Term::{self as Model, Abs, App, Var};
use lamrho::reference::Strategy;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Any,
    WeakHead,
    Weak,
    Head,
    /// A head normal form whose operands are weak normal forms.
    Ahead,
    Normal,
    ValueWeak,
    ValueNeeded,
    ValueNormal,
}

use Form::*;

impl Form {
    pub(crate) fn promised_by(strategy: Strategy) -> Self {
        match strategy.description().split_once(", to ").unwrap().1 {
            "weak head normal form" => WeakHead,
            "weak normal form" => Weak,
            "head normal form" => Head,
            "head normal form with weak operands" => Ahead,
            "normal form" => Normal,
            "value weak normal form" => ValueWeak,
            "value needed normal form" => ValueNeeded,
            "value normal form" => ValueNormal,
            other => panic!("no grammar for {other}"),
        }
    }

    pub(crate) fn holds(self, term: &Model) -> bool {
        let (body, operand) = match self {
            Any => return true,
            WeakHead => (Any, Any),
            Weak | ValueWeak => (Any, self),
            Head => (Head, Any),
            Ahead => (Ahead, Weak),
            ValueNeeded => (ValueNeeded, ValueWeak),
            Normal | ValueNormal => (self, self),
        };
        match term {
            Var(_) => true,
            Abs(inside) => body.holds(inside),
            App(parts) => {
                let by_value = matches!(self, ValueWeak | ValueNeeded | ValueNormal);
                let blocked = by_value && matches!(parts.1, App(_));
                let is_redex = matches!(parts.0, Abs(_)) && !blocked;
                !is_redex && self.holds(&parts.0) && operand.holds(&parts.1)
            }
        }
    }
}
