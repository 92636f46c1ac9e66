//! Which axioms a proof may use, and how Lean spells its three standard ones.

use rustc_hash::FxHashMap;

use super::reach::{Reach, Walker};
use crate::export::{Export, Expression, Form, Id, Kind, Level, LevelForm, Name};
use crate::verdict::Refusal;

/// Each standard axiom, and the declarations that give it its meaning.
pub(super) const STANDARD: [(&str, &[&str]); 3] = [
    ("propext", &["Iff", "Iff.intro", "Eq", "Eq.refl"]),
    ("Quot.sound", &["Quot", "Quot.mk", "Eq", "Eq.refl"]),
    ("Classical.choice", &["Nonempty", "Nonempty.intro"]),
];

#[derive(Clone, Copy)]
enum Role {
    Axiom,
    /// A type with so many parameters, and this one constructor.
    Type(usize, &'static str),
    Constructor,
    /// Its type is checked with the rules of quotients.
    Quotient,
}

/// Names, counts of level parameters, roles and types. Variables are de Bruijn indices.
const SPELLINGS: [(&str, usize, Role, &str); 11] = [
    ("propext", 0, Role::Axiom, "Sort 0 → Sort 0 → Iff #1 #0 → Eq.{1} (Sort 0) #2 #1"),
    ("Classical.choice", 1, Role::Axiom, "Sort u → Nonempty.{u} #0 → #1"),
    (
        "Quot.sound",
        1,
        Role::Axiom,
        "Sort u → (#0 → #1 → Sort 0) → #1 → #2 → #2 #1 #0 → \
         Eq.{u} (Quot.{u} #4 #3) (Quot.mk.{u} #4 #3 #2) (Quot.mk.{u} #4 #3 #1)",
    ),
    ("Iff", 0, Role::Type(2, "Iff.intro"), "Sort 0 → Sort 0 → Sort 0"),
    ("Iff.intro", 0, Role::Constructor, "Sort 0 → Sort 0 → (#1 → #1) → (#1 → #3) → Iff #3 #2"),
    ("Eq", 1, Role::Type(2, "Eq.refl"), "Sort u → #0 → #1 → Sort 0"),
    ("Eq.refl", 1, Role::Constructor, "Sort u → #0 → Eq.{u} #1 #0 #0"),
    ("Nonempty", 1, Role::Type(1, "Nonempty.intro"), "Sort u → Sort 0"),
    ("Nonempty.intro", 1, Role::Constructor, "Sort u → #0 → Nonempty.{u} #1"),
    ("Quot", 1, Role::Quotient, ""),
    ("Quot.mk", 1, Role::Quotient, ""),
];

/// More than any standard type has.
const MOST_NODES: usize = 64;
/// The declarations that a message shows at each end of a long path.
const PATH_END: usize = 6;

/// A rejection for each item in reach that itself mentions an axiom which it may not use.
pub(super) fn refusals<'a>(
    export: &'a Export,
    reach: &'a Reach<'_>,
    permitted: &[Id],
) -> impl Iterator<Item = Refusal> + use<'a> {
    let reasons = reach.axioms().filter_map(|id| Some((id, objection(export, id, permitted)?)));
    let reasons: FxHashMap<_, _> = reasons.collect();
    let (end, mut walker) =
        (if reasons.is_empty() { 0 } else { export.items.len() }, Walker::new());
    (0..end).filter(|&position| reach.contains(position)).filter_map(move |position| {
        let mut axiom = None;
        walker.walk(export, position, |id| axiom = axiom.or(reasons.get_key_value(&id)));
        let (&axiom, reason) = axiom?;
        // Another item may share the expression that has the axiom.
        walker.forget();
        let path = [reach.path(position), vec![axiom]].concat();
        let (start, end) = match path.len() > 2 * PATH_END + 1 {
            true => (&path[..PATH_END], &path[path.len() - PATH_END..]),
            false => (&path[..], &[][..]),
        };
        let show =
            |ids: &[Id]| ids.iter().map(|&id| export.show(id)).collect::<Vec<_>>().join(" → ");
        let end =
            if end.is_empty() { String::new() } else { format!(" → ⋯ → {}", show(end)) };
        Some(Refusal::of(export, path[0], format!("{reason}\n  path: {}{end}", show(start))))
    })
}

/// Why an axiom may not be used, unless it is permitted and means what its name says.
fn objection(export: &Export, axiom: Id, permitted: &[Id]) -> Option<String> {
    let name = export.show(axiom);
    Some(if permitted.contains(&axiom) {
        let (own, others) = STANDARD.iter().find(|(name, _)| export.find(name) == Some(axiom))?;
        let wrong = [own].into_iter().chain(*others).find(|name| !is_standard(export, name))?;
        match wrong == own {
            true => format!("it uses an axiom `{name}` that does not have the standard statement"),
            false => format!(
                "it uses the axiom `{name}`, with an `{wrong}` that is not the standard one"
            ),
        }
    } else if name.is_ascii() {
        format!("it uses the axiom `{name}`, which is not permitted")
    } else {
        // It may look just like one that is permitted.
        let spell =
            |it: char| if it.is_ascii() { it.into() } else { format!("<U+{:04X}>", u32::from(it)) };
        let spelt: String = name.chars().map(spell).collect();
        format!("it uses the axiom `{name}`, spelt `{spelt}`, which is not permitted")
    })
}

fn is_standard(export: &Export, name: &str) -> bool {
    let &(_, levels, role, type_) = SPELLINGS.iter().find(|it| it.0 == name).expect("it is listed");
    let Some(id) = export.find(name).filter(|&id| export[id].levels.len() == levels) else {
        return false;
    };
    let has_role = match (role, &export[id].kind) {
        (Role::Quotient, kind) => return matches!(kind, Kind::Quotient(_)),
        (Role::Axiom, Kind::Axiom) | (Role::Constructor, Kind::Constructor(_)) => true,
        (Role::Type(parameters, constructor), Kind::Inductive(found)) => {
            found.parameters == parameters
                && Id::each(&found.mutual).count() == 1
                && export.find(constructor).is_some_and(|only| *found.constructors == [only])
        }
        _ => false,
    };
    let mut speller =
        Speller { export, parameter: export[id].levels.first().copied(), nodes: MOST_NODES };
    has_role && speller.spell(export[id].type_).is_some_and(|spelt| spelt == type_)
}

/// Writes a type as [`SPELLINGS`] does. It gives up at whatever those do not have.
struct Speller<'a> {
    export: &'a Export,
    parameter: Option<Name>,
    nodes: usize,
}

impl Speller<'_> {
    fn spell(&mut self, expression: Expression) -> Option<String> {
        self.nodes = self.nodes.checked_sub(1)?;
        let (names, nodes) = (&self.export.names, &self.export.expressions);
        let is_product = |part| matches!(nodes.form(part), Form::Pi(_));
        let mut part = |part, is_enclosed: bool| {
            self.spell(part).map(|text| if is_enclosed { format!("({text})") } else { text })
        };
        Some(match nodes.form(expression) {
            Form::Variable(index) => format!("#{index}"),
            Form::Pi(binder) => {
                format!(
                    "{} → {}",
                    part(binder.domain, is_product(binder.domain))?,
                    part(binder.body, false)?
                )
            }
            Form::Application(function, argument) => {
                let is_atom =
                    matches!(nodes.form(argument), Form::Variable(_) | Form::Constant(..));
                format!("{} {}", part(function, is_product(function))?, part(argument, !is_atom)?)
            }
            Form::Sort(level) => format!("Sort {}", self.level(level)?),
            Form::Constant(name, levels) => {
                let (name, ..) = SPELLINGS.iter().find(|it| names.known(it.0) == name)?;
                match *levels {
                    [] => (*name).into(),
                    [level] => format!("{name}.{{{}}}", self.level(level)?),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }

    fn level(&self, level: Level) -> Option<char> {
        let nodes = &self.export.expressions;
        match nodes.level(level) {
            LevelForm::Zero => Some('0'),
            LevelForm::Successor(inner) if nodes.level(inner) == LevelForm::Zero => Some('1'),
            LevelForm::Parameter(name) if Some(name) == self.parameter => Some('u'),
            _ => None,
        }
    }
}
