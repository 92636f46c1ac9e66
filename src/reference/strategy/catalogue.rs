//! The strategies, and the parameters that make each an instance of the generic reducer.

use std::fmt;

/// An order in which to contract redexes.
///
/// The first eight are uniform: they are the corners of the beta cube. The next seven are hybrids,
/// which leave operators to a weaker strategy. The last four contract a redex only if its operand
/// is a value, that is, not an application.
///
/// ```
/// use lamrho::reference::Strategy;
///
/// assert_eq!(Strategy::from_name("no"), Some(Strategy::NormalOrder));
/// assert_eq!(Strategy::CallByName.description(), "call by name, to weak head normal form");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// `bn` reduces operators only.
    CallByName,
    /// `bv` reduces everything outside lambdas.
    CallByValue,
    /// `ao` reduces everything, innermost first.
    ApplicativeOrder,
    /// `he` reduces operators and bodies.
    HeadSpine,
    /// `hao` reduces operators, bodies and the operands of redexes.
    HeadApplicativeOrder,
    /// `hbv` reduces operators and the operands of redexes.
    HeadCallByValue,
    /// `nhe` reduces operators, bodies and the operands of stuck applications.
    NonHeadSpine,
    /// `nbn` reduces operators and the operands of stuck applications.
    NonHeadCallByName,
    /// `no` contracts the leftmost outermost redex.
    NormalOrder,
    /// `hn` is `nhe` with `he` for operators.
    HybridNormalOrder,
    /// `h` is `he` with `bn` for operators.
    HeadReduction,
    /// `by-value` is `ao` with `bv` for operators and operands, until they are stuck.
    StrongCallByValue,
    /// `ahead` is `by-value`, but leaves the operands of stuck applications as `bv` gives them.
    Ahead,
    /// `ha` is `ao` with `bv` for operators.
    HybridApplicativeOrder,
    /// `sa` is `ao` with `hao` for operators.
    SpineApplicativeOrder,
    /// `pv` reduces everything outside lambdas.
    PureCallByValue,
    /// `vn` reduces by `pv`, then goes into bodies and stuck applications.
    ValueNormalOrder,
    /// `vh` reduces operators and bodies, and operands by `pv`.
    ValueHeadReduction,
    /// `vs` is `vn` with `vh` for operators.
    ValueSpineOrder,
}

/// When an operand is reduced, and which redexes are contracted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Template {
    /// The operand is reduced once the operator has turned out to be a lambda.
    Plain,
    /// The operand is reduced whatever the operator is.
    Balanced,
    /// As `Balanced`, and a redex whose operand is still an application is stuck.
    Value,
}

/// Which strategy reduces each part, in the order of the fields. `None` leaves a part as it is.
pub(super) struct Recipe {
    pub(super) template: Template,
    pub(super) body: Option<Strategy>,
    pub(super) operator: Strategy,
    pub(super) operand: Option<Strategy>,
    pub(super) stuck_operator: Option<Strategy>,
    pub(super) stuck_operand: Option<Strategy>,
}

impl Strategy {
    /// Every strategy.
    pub const ALL: &'static [Self] = &[
        Self::CallByName,
        Self::CallByValue,
        Self::ApplicativeOrder,
        Self::HeadSpine,
        Self::HeadApplicativeOrder,
        Self::HeadCallByValue,
        Self::NonHeadSpine,
        Self::NonHeadCallByName,
        Self::NormalOrder,
        Self::HybridNormalOrder,
        Self::HeadReduction,
        Self::StrongCallByValue,
        Self::Ahead,
        Self::HybridApplicativeOrder,
        Self::SpineApplicativeOrder,
        Self::PureCallByValue,
        Self::ValueNormalOrder,
        Self::ValueHeadReduction,
        Self::ValueSpineOrder,
    ];

    /// The short name, as `lamrho reduce --strategy` takes it.
    pub fn name(self) -> &'static str {
        self.texts().0
    }

    /// The strategy with that short name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|strategy| strategy.name() == name)
    }

    /// The full name and the form of the results, as a line of help.
    pub fn description(self) -> &'static str {
        self.texts().1
    }

    fn texts(self) -> (&'static str, &'static str) {
        match self {
            Self::CallByName => ("bn", "call by name, to weak head normal form"),
            Self::CallByValue => ("bv", "call by value, to weak normal form"),
            Self::ApplicativeOrder => ("ao", "applicative order, to normal form"),
            Self::HeadSpine => ("he", "head spine, to head normal form"),
            Self::HeadApplicativeOrder => ("hao", "head applicative order, to head normal form"),
            Self::HeadCallByValue => ("hbv", "head call by value, to weak head normal form"),
            Self::NonHeadSpine => ("nhe", "non-head spine, to normal form"),
            Self::NonHeadCallByName => ("nbn", "non-head call by name, to weak normal form"),
            Self::NormalOrder => ("no", "normal order, to normal form"),
            Self::HybridNormalOrder => ("hn", "hybrid normal order, to normal form"),
            Self::HeadReduction => ("h", "head reduction, to head normal form"),
            Self::StrongCallByValue => ("by-value", "strong call by value, to normal form"),
            Self::Ahead => ("ahead", "the ahead machine, to head normal form with weak operands"),
            Self::HybridApplicativeOrder => ("ha", "hybrid applicative order, to normal form"),
            Self::SpineApplicativeOrder => ("sa", "spine applicative order, to normal form"),
            Self::PureCallByValue => ("pv", "pure call by value, to value weak normal form"),
            Self::ValueNormalOrder => ("vn", "value normal order, to value normal form"),
            Self::ValueHeadReduction => ("vh", "value head reduction, to value needed normal form"),
            Self::ValueSpineOrder => ("vs", "value spine order, to value normal form"),
        }
    }

    #[rustfmt::skip]
    pub(super) fn recipe(self) -> Recipe {
        use Template::{Balanced, Plain, Value};
        let (bn, bv, he) = (Self::CallByName, Self::CallByValue, Self::HeadSpine);
        let (hao, pv, vh) = (Self::HeadApplicativeOrder, Self::PureCallByValue, Self::ValueHeadReduction);
        let own = Some(self);
        let (template, body, operator, operand, stuck_operator, stuck_operand) = match self {
            Self::CallByName             => (Plain,    None, self, None,     None, None),
            Self::CallByValue            => (Plain,    None, self, own,      None, own),
            Self::ApplicativeOrder       => (Plain,    own,  self, own,      None, own),
            Self::HeadSpine              => (Plain,    own,  self, None,     None, None),
            Self::HeadApplicativeOrder   => (Plain,    own,  self, own,      None, None),
            Self::HeadCallByValue        => (Plain,    None, self, own,      None, None),
            Self::NonHeadSpine           => (Plain,    own,  self, None,     None, own),
            Self::NonHeadCallByName      => (Plain,    None, self, None,     None, own),
            Self::NormalOrder            => (Balanced, own,  bn,   None,     own,  own),
            Self::HybridNormalOrder      => (Balanced, own,  he,   None,     own,  own),
            Self::HeadReduction          => (Balanced, own,  bn,   None,     own,  None),
            Self::StrongCallByValue      => (Balanced, own,  bv,   Some(bv), own,  own),
            Self::Ahead                  => (Balanced, own,  bv,   Some(bv), own,  None),
            Self::HybridApplicativeOrder => (Plain,    own,  bv,   own,      own,  own),
            Self::SpineApplicativeOrder  => (Plain,    own,  hao,  own,      own,  own),
            Self::PureCallByValue        => (Value,    None, self, own,      None, None),
            Self::ValueNormalOrder       => (Value,    own,  pv,   Some(pv), own,  own),
            Self::ValueHeadReduction     => (Value,    own,  self, Some(pv), None, None),
            Self::ValueSpineOrder        => (Value,    own,  vh,   Some(pv), own,  own),
        };
        Recipe { template, body, operator, operand, stuck_operator, stuck_operand }
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
