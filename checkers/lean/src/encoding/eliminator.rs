//! Recursors and the eliminators of quotients, as rewrite rules.
//!
//! ```text
//! ι       rec … (constructor … fields)  ⟶  body
//! eta     rec … s                       ⟶  body, with the projections of s for the fields
//! K       rec α a motive minor a h      ⟶  minor
//! resume  rec … (suspended n)           ⟶  rec … n
//! expose  rec … h                       ⟶  rec' … (expose h)
//! ```
//!
//! The last is for a major premise that may be a proof. Such a premise may hide its constructor in
//! a theorem, which the kernel does not unfold. `rec'` has the ι rules alone.

use lamrho::{Constant, Primitive, Term};

use super::symbols::Role;
use super::term::Translator;
use crate::export::{Form, Id, Quotient, Recursor, Rule};
use crate::failure::Result;

/// The arguments of a left side, and a supply of variables that occur nowhere else.
struct Left {
    arguments: Vec<Term>,
    next: u32,
}

impl Left {
    /// The first `count` arguments are the variables that lie just outside `inner` others.
    fn new(translator: &Translator<'_>, count: usize, inner: usize) -> Self {
        let indices = (inner..inner + count).rev();
        let arguments =
            indices.map(|index| translator.store.terms.variable(index as u32)).collect();
        Self { arguments, next: (inner + count) as u32 }
    }

    fn unused(&mut self, translator: &Translator<'_>, count: usize) -> Vec<Term> {
        let start = self.next;
        self.next += count as u32;
        (start..self.next).map(|index| translator.store.terms.variable(index)).collect()
    }

    fn ignore(&mut self, translator: &Translator<'_>, count: usize) {
        let unused = self.unused(translator, count);
        self.arguments.extend(unused);
    }
}

pub(super) fn add_rule(
    translator: &mut Translator<'_>,
    head: Constant,
    arguments: impl IntoIterator<Item = Term>,
    right: Term,
) -> Result<()> {
    let terms = &mut translator.store.terms;
    let head = terms.constant(head);
    let left = terms.apply_all(head, arguments);
    Ok(translator.symbols.signature.add_rule(terms, left, right)?)
}

pub(super) fn add_recursor(
    translator: &mut Translator<'_>,
    id: Id,
    constant: Constant,
    recursor: &Recursor,
) -> Result<()> {
    let export = translator.export;
    let fixed = export[id].levels.len() + recursor.fixed();
    let constructor = recursor.rules.first().and_then(|rule| export.constructor(rule.constructor));
    let Some(inductive) = constructor.map(|constructor| constructor.inductive) else {
        return Ok(());
    };
    let is_data = is_never_a_proposition(translator, inductive)?;
    if is_data && export.structure(inductive).is_some() {
        return add_eta(translator, constant, recursor, fixed, inductive);
    }
    if recursor.has_k {
        add_k(translator, constant, recursor, fixed)?;
    }
    for rule in &recursor.rules {
        add_iota(translator, constant, recursor, fixed, rule)?;
    }
    if is_data || !recursor.is_large {
        return Ok(());
    }
    let exposed = translator.symbols.declare(Role::Declaration(id));
    for rule in &recursor.rules {
        add_iota(translator, exposed, recursor, fixed, rule)?;
    }
    // A proof is equal to others as it stands, so with a motive in `Prop` nothing is exposed.
    let arity = fixed + recursor.indices + 1;
    forward(translator, [constant, exposed], arity, FirstLevel::Zero, Major::Unchanged)?;
    forward(translator, [constant, exposed], arity, FirstLevel::Any, Major::Exposed)
}

/// Whether the spelling of an inductive type shows that its values are never proofs.
fn is_never_a_proposition(translator: &mut Translator<'_>, inductive: Id) -> Result<bool> {
    let export = translator.export;
    let (_, result) = export.expressions.telescope(export[inductive].type_);
    let Form::Sort(level) = export.expressions.form(result) else { return Ok(false) };
    let assignment = translator.levels.generic(&export[inductive].levels);
    let level = translator.levels.value(export, level, assignment)?;
    Ok(translator.levels.universes.lock().is_never_zero(level))
}

fn add_iota(
    translator: &mut Translator<'_>,
    head: Constant,
    recursor: &Recursor,
    fixed: usize,
    rule: &Rule,
) -> Result<()> {
    let export = translator.export;
    let constructor = export.constructor(rule.constructor).expect("the reader has seen to it");
    let mut left = Left::new(translator, fixed, constructor.fields);
    left.ignore(translator, recursor.indices);
    let ignored = export[rule.constructor].levels.len() + constructor.parameters;
    let mut parts = left.unused(translator, ignored);
    parts.extend(Left::new(translator, constructor.fields, 0).arguments);

    let right = translator.term(rule.body, (recursor.fixed() + constructor.fields) as u32)?;
    let is_successor = translator.standard.successor() == Some(rule.constructor);
    let (terms, builtins) = (&mut translator.store.terms, translator.symbols.builtins);
    let makers = match is_successor {
        true => {
            vec![terms.primitive(Primitive::Successor), terms.constant(builtins.lazy_successor)]
        }
        false => vec![translator.head(rule.constructor)],
    };
    for maker in makers {
        let major = translator.store.terms.apply_all(maker, parts.iter().copied());
        add_rule(translator, head, left.arguments.iter().copied().chain([major]), right)?;
    }
    if is_successor {
        let terms = &mut translator.store.terms;
        let [recursor, suspended] = [head, builtins.suspended].map(|it| terms.constant(it));
        let resumed = terms.apply_all(recursor, left.arguments.iter().chain(&parts).copied());
        left.arguments.push(terms.apply_all(suspended, parts));
        add_rule(translator, head, left.arguments, resumed)?;
    }
    Ok(())
}

fn add_eta(
    translator: &mut Translator<'_>,
    head: Constant,
    recursor: &Recursor,
    fixed: usize,
    structure: Id,
) -> Result<()> {
    let fields = translator.export.structure(structure).map_or(0, |(_, found)| found.fields);
    let mut left = Left::new(translator, fixed, 0);
    left.ignore(translator, 1);
    let major = left.arguments[fixed];
    let body = translator.term(recursor.rules[0].body, (recursor.fixed() + fields) as u32)?;
    let terms = &mut translator.store.terms;
    let mut right = (0..fields).fold(body, |body, _| terms.lambda("x", body));
    for field in 0..fields as u32 {
        let projection = translator.symbols.projection(translator.export, structure, field)?;
        let projection = terms.constant(projection);
        let value = terms.apply(projection, major);
        right = terms.apply(right, value);
    }
    add_rule(translator, head, left.arguments, right)
}

/// Adds the short cut for K, if each index of the constructor is a parameter.
///
/// K proper looks at the type of the proof, which `expose` does. That type can fit where the
/// indices do not, since conversion is not transitive.
fn add_k(
    translator: &mut Translator<'_>,
    head: Constant,
    recursor: &Recursor,
    fixed: usize,
) -> Result<()> {
    let (rule, nodes) = (&recursor.rules[0], &translator.export.expressions);
    let (binders, result) = nodes.telescope(translator.export[rule.constructor].type_);
    if binders.len() != recursor.parameters {
        return Ok(());
    }
    let mut left = Left::new(translator, fixed, 0);
    for &index in nodes.spine(result).1.iter().skip(recursor.parameters) {
        let Form::Variable(parameter) = nodes.form(index) else { return Ok(()) };
        let between = (recursor.motives + recursor.minors) as u32;
        left.arguments.push(translator.store.terms.variable(parameter + between));
    }
    left.ignore(translator, 1);
    let right = translator.term(rule.body, recursor.fixed() as u32)?;
    add_rule(translator, head, left.arguments, right)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum FirstLevel {
    Zero,
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Major {
    Unchanged,
    Exposed,
}

/// Adds the rule that hands an application from one constant to another.
fn forward(
    translator: &mut Translator<'_>,
    [from, to]: [Constant; 2],
    arity: usize,
    level: FirstLevel,
    major: Major,
) -> Result<()> {
    let mut arguments = Left::new(translator, arity, 0).arguments;
    let terms = &mut translator.store.terms;
    if level == FirstLevel::Zero {
        arguments[0] = terms.natural(0);
    }
    let mut passed = arguments.clone();
    if major == Major::Exposed {
        let expose = terms.constant(translator.symbols.builtins.expose);
        passed[arity - 1] = terms.apply(expose, passed[arity - 1]);
    }
    let to = terms.constant(to);
    let right = terms.apply_all(to, passed);
    add_rule(translator, from, arguments, right)
}

/// `Quot.lift u v α r β f h (Quot.mk _ _ _ a) ⟶ f a` and `Quot.ind u α r β f (Quot.mk _ _ _ a) ⟶ f a`.
pub(super) fn add_quotient(
    translator: &mut Translator<'_>,
    id: Id,
    constant: Constant,
    part: Quotient,
) -> Result<()> {
    let Some(maker) = translator.export.quotient(Quotient::Constructor) else { return Ok(()) };
    let maker = translator.head(maker);
    let before = part.level_count() + part.major_position();
    let mut left = Left::new(translator, before, 0);
    let (function, parts) = (left.arguments[part.level_count() + 3], left.unused(translator, 4));
    let right = translator.store.terms.apply(function, parts[3]);
    left.arguments.push(translator.store.terms.apply_all(maker, parts));
    add_rule(translator, constant, left.arguments.iter().copied(), right)?;
    if part == Quotient::Lift {
        // A quotient of a proposition is a proposition.
        let exposed = translator.symbols.declare(Role::Declaration(id));
        add_rule(translator, exposed, left.arguments, right)?;
        forward(translator, [constant, exposed], before + 1, FirstLevel::Zero, Major::Exposed)?;
    }
    Ok(())
}
