//! A dependent type checker: products, a universe, and naturals with their eliminator.
//!
//! Programs are `lam` terms over four constants:
//!
//! | Term | Meaning |
//! | --- | --- |
//! | `Pi A (\x.B)` | The dependent product |
//! | `U` | The universe of small types. It is a type, and not itself small |
//! | `Nat`, `#0`, `#succ` | The naturals, which are the kernel's native ones |
//! | `rec (\n.P) z s n` | Induction on `n`, into any type `P` |
//!
//! The checker holds the typing rules and nothing else: types are the machine's values,
//! substitution is `apply`, equality is `compare`, and `rec` computes by two rewrite rules.

use std::collections::HashMap;
use std::error::Error;

use lamrho::{
    Constant, Head, Machine, Node, Primitive, Signature, Term, Terms, Unfold, Value, syntax,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The type of `rec P`, as a function of `P`.
const INDUCTION: &str =
    r"\P. Pi (P #0) \z. Pi (Pi Nat \n. Pi (P n) \h. P (#succ n)) \s. Pi Nat \n. P n";

/// The constants of the theory, and the type of each name.
struct Theory {
    pi: Constant,
    universe: Constant,
    nat: Constant,
    rec: Constant,
    induction: Value,
    successor_type: Value,
    types: HashMap<Constant, Value>,
}

struct Checker {
    machine: Machine,
    theory: Theory,
}

impl Checker {
    fn new() -> Result<Self> {
        let signature = Signature::new();
        let [pi, universe, nat, rec] =
            ["Pi", "U", "Nat", "rec"].map(|name| signature.declare(name));

        // The lambdas only give names to the loose indices that are a rule's variables.
        let mut terms = Terms::new();
        for sides in [["rec P z s #0", "z"], ["rec P z s (#succ n)", "s n (rec P z s n)"]] {
            let [left, right] = sides.map(|side| -> Result<Term> {
                let mut term =
                    syntax::parse(&format!(r"\P z s n. {side}"), &signature, &mut terms)?;
                while let Node::Lambda { body, .. } = terms.node(term) {
                    term = body;
                }
                Ok(term)
            });
            signature.add_rule(&terms, left?, right?)?;
        }

        // Values made outside every scope last as long as the machine.
        let mut machine = Machine::new(&signature);
        let mut value = |text| -> Result<Value> {
            let term = syntax::parse(text, &signature, &mut terms)?;
            Ok(machine.evaluate(&terms, term, &[])?)
        };
        let (induction, successor_type) = (value(INDUCTION)?, value(r"Pi Nat \n. Nat")?);
        let types = HashMap::from([(nat, value("U")?)]);
        let theory = Theory { pi, universe, nat, rec, induction, successor_type, types };
        Ok(Self { machine, theory })
    }

    /// Adds a definition, or with no body an axiom. After an error nothing has been added.
    fn declare(&mut self, name: &str, type_: &str, body: Option<&str>) -> Result<()> {
        let signature = self.machine.signature().clone();
        let mut terms = Terms::new();
        let type_ = syntax::parse(type_, &signature, &mut terms)?;
        let body = body.map(|body| syntax::parse(body, &signature, &mut terms)).transpose()?;
        let type_ = self.machine.scope(|machine| -> Result<Value> {
            let type_ = Judge::new(machine, &self.theory, &terms).judge(type_, body)?;
            Ok(machine.keep(type_))
        })?;
        let constant = signature.declare(name);
        self.theory.types.insert(constant, type_);
        Ok(body.map_or(Ok(()), |body| signature.define(constant, &terms, body))?)
    }

    /// Checks a term against a type, and prints its normal form.
    fn normalize(&mut self, term: &str, type_: &str) -> Result<String> {
        let signature = self.machine.signature().clone();
        let mut terms = Terms::new();
        let type_ = syntax::parse(type_, &signature, &mut terms)?;
        let term = syntax::parse(term, &signature, &mut terms)?;
        self.machine.scope(|machine| {
            Judge::new(machine, &self.theory, &terms).judge(type_, Some(term)).map(drop)
        })?;
        let normal = self.machine.normalize(&mut terms, term)?;
        Ok(syntax::display(&terms, normal, &signature).to_string())
    }
}

/// What is left to show. Evaluation is lazy, so a goal may hold the value of a term that an
/// earlier goal has yet to check: nothing is reduced before it is known to be well typed.
enum Goal {
    IsType(Term),
    /// The family is `\x.B`, where `B` is a type for each `x` of the domain.
    IsFamily {
        family: Term,
        domain: Value,
        small: bool,
    },
    HasType(Term, Value),
    /// A function of type `found`, given these arguments from the last on, has type `expected`.
    Applies {
        found: Value,
        arguments: Vec<Term>,
        expected: Value,
    },
}

/// Proves goals from an explicit stack, so that no term is too deep.
struct Judge<'a> {
    machine: &'a mut Machine,
    theory: &'a Theory,
    terms: &'a Terms,
    /// The variables in scope, the innermost last.
    variables: Vec<Value>,
    /// The name and type of each.
    binders: Vec<(&'a str, Value)>,
    /// Each with the number of variables in its scope. The next is the last.
    goals: Vec<(Goal, usize)>,
}

impl<'a> Judge<'a> {
    fn new(machine: &'a mut Machine, theory: &'a Theory, terms: &'a Terms) -> Self {
        Self { machine, theory, terms, variables: vec![], binders: vec![], goals: vec![] }
    }

    /// Checks a type and a term of it, and gives the type's value.
    fn judge(mut self, type_: Term, term: Option<Term>) -> Result<Value> {
        let value = self.evaluate(type_)?;
        self.require(term.map(|term| Goal::HasType(term, value)));
        self.require([Goal::IsType(type_)]);
        while let Some((goal, depth)) = self.goals.pop() {
            self.variables.truncate(depth);
            self.binders.truncate(depth);
            match goal {
                Goal::IsType(term) => self.is_type(term)?,
                Goal::IsFamily { family, domain, small } => {
                    let (_, body) = self.enter(family, domain)?;
                    let universe = self.machine.constant(self.theory.universe)?;
                    let goal =
                        if small { Goal::HasType(body, universe) } else { Goal::IsType(body) };
                    self.require([goal]);
                }
                Goal::HasType(term, expected) => self.has_type(term, expected)?,
                Goal::Applies { found, arguments, expected } => {
                    self.applies(found, arguments, expected)?;
                }
            }
        }
        Ok(value)
    }

    fn is_type(&mut self, term: Term) -> Result<()> {
        let (head, arguments) = spine(self.terms, term);
        match (head, &arguments[..]) {
            (Node::Constant(head), []) if head == self.theory.universe => {}
            (Node::Constant(head), &[family, domain]) if head == self.theory.pi => {
                let value = self.evaluate(domain)?;
                let family = Goal::IsFamily { family, domain: value, small: false };
                self.require([Goal::IsType(domain), family]);
            }
            _ => {
                let universe = self.machine.constant(self.theory.universe)?;
                self.require([Goal::HasType(term, universe)]);
            }
        }
        Ok(())
    }

    fn has_type(&mut self, term: Term, expected: Value) -> Result<()> {
        let theory = self.theory;
        let (head, mut arguments) = spine(self.terms, term);
        let mut motive = None;
        let found = match (head, &arguments[..]) {
            (Node::Lambda { .. }, []) => {
                let (domain, codomain) = self.product(expected)?;
                let (variable, body) = self.enter(term, domain)?;
                let expected = self.machine.apply(codomain, &[variable])?;
                self.require([Goal::HasType(body, expected)]);
                return Ok(());
            }
            (Node::Constant(head), &[family, domain]) if head == theory.pi => {
                let universe = self.machine.constant(theory.universe)?;
                self.expect_equal(universe, expected)?;
                let value = self.evaluate(domain)?;
                let family = Goal::IsFamily { family, domain: value, small: true };
                self.require([Goal::HasType(domain, universe), family]);
                return Ok(());
            }
            (Node::Constant(head), &[.., family]) if head == theory.rec => {
                arguments.pop();
                let domain = self.machine.constant(theory.nat)?;
                motive = Some(Goal::IsFamily { family, domain, small: false });
                let family = self.evaluate(family)?;
                self.machine.apply(theory.induction, &[family])?
            }
            (Node::Constant(head), _) if theory.types.contains_key(&head) => theory.types[&head],
            (Node::Variable(index), _) => self.binders[self.binders.len() - 1 - index as usize].1,
            (Node::Natural(_), _) => self.machine.constant(theory.nat)?,
            (Node::Primitive(Primitive::Successor), _) => theory.successor_type,
            (Node::Free(name), _) => return Err(format!("`{name}` is not declared").into()),
            _ => {
                let term = self.evaluate(term)?;
                return Err(format!("`{}` has no type to infer", self.show(term, false)?).into());
            }
        };
        self.require([Goal::Applies { found, arguments, expected }]);
        self.require(motive);
        Ok(())
    }

    fn applies(&mut self, found: Value, mut arguments: Vec<Term>, expected: Value) -> Result<()> {
        let Some(argument) = arguments.pop() else { return self.expect_equal(found, expected) };
        let (domain, codomain) = self.product(found)?;
        let value = self.evaluate(argument)?;
        let found = self.machine.apply(codomain, &[value])?;
        self.require([
            Goal::HasType(argument, domain),
            Goal::Applies { found, arguments, expected },
        ]);
        Ok(())
    }

    /// Adds goals in the present scope, to be proved in this order and before all others.
    fn require(&mut self, goals: impl IntoIterator<Item = Goal, IntoIter: DoubleEndedIterator>) {
        self.goals.extend(goals.into_iter().rev().map(|goal| (goal, self.variables.len())));
    }

    fn evaluate(&mut self, term: Term) -> Result<Value> {
        Ok(self.machine.evaluate(self.terms, term, &self.variables)?)
    }

    /// Goes under a lambda, and gives its variable and its body.
    fn enter(&mut self, term: Term, domain: Value) -> Result<(Value, Term)> {
        let Node::Lambda { name, body, .. } = self.terms.node(term) else {
            return Err("a family of types must be written as a lambda".into());
        };
        let variable = self.machine.fresh(name, None)?;
        self.variables.push(variable);
        self.binders.push((name, domain));
        Ok((variable, body))
    }

    fn product(&mut self, type_: Value) -> Result<(Value, Value)> {
        let view = self.machine.view(type_, Unfold::Definitions)?;
        match (view.head(), view.arguments()) {
            (&Head::Constant(head), &[domain, codomain]) if head == self.theory.pi => {
                Ok((domain, codomain))
            }
            _ => Err(format!("`{}` is not a function type", self.show(type_, true)?).into()),
        }
    }

    fn expect_equal(&mut self, found: Value, expected: Value) -> Result<()> {
        if self.machine.compare(found, expected)? {
            return Ok(());
        }
        let (found, expected) = (self.show(found, true)?, self.show(expected, true)?);
        Err(format!("expected `{expected}`, found `{found}`").into())
    }

    /// Prints a value with its definitions folded. Only a checked one is safe to `reduce`.
    fn show(&mut self, value: Value, reduce: bool) -> Result<String> {
        let mut terms = Terms::new();
        let open = if reduce {
            self.machine.read_back(value, &self.variables, Unfold::Nothing, &mut terms)?
        } else {
            self.machine.quote(value, &self.variables, &mut terms)?
        };
        // Puts names in place of the loose indices.
        let mut names = Vec::new();
        for (name, _) in &self.binders {
            let name = terms.free(name);
            names.push(self.machine.evaluate(&terms, name, &[])?);
        }
        let named = self.machine.evaluate(&terms, open, &names)?;
        let named = self.machine.quote(named, &[], &mut terms)?;
        Ok(syntax::display(&terms, named, self.machine.signature()).to_string())
    }
}

/// The head of an application and its arguments, the last one first.
fn spine(terms: &Terms, mut term: Term) -> (Node<'_>, Vec<Term>) {
    let mut arguments = Vec::new();
    loop {
        match terms.node(term) {
            Node::Application(function, argument) => {
                arguments.push(argument);
                term = function;
            }
            head => return (head, arguments),
        }
    }
}

/// Names, types and bodies: some arithmetic, a computed type, and a proof by induction.
const ARITHMETIC: &[(&str, &str, Option<&str>)] = &[
    ("add", r"Pi Nat \m. Pi Nat \n. Nat", Some(r"\m n. rec (\k. Nat) n (\k. #succ) m")),
    ("mul", r"Pi Nat \m. Pi Nat \n. Nat", Some(r"\m n. rec (\k. Nat) #0 (\k. add n) m")),
    ("Nary", r"Pi Nat \n. U", Some(r"rec (\n. U) Nat (\n T. Pi Nat \x. T)")),
    (
        "sum",
        r"Pi Nat \n. Pi Nat \total. Nary n",
        Some(r"rec (\n. Pi Nat \total. Nary n) (\t. t) (\n rest t x. rest (add t x))"),
    ),
    ("Eq", r"Pi Nat \m. Pi Nat \n. U", None),
    ("refl", r"Pi Nat \n. Eq n n", None),
    ("cong", r"Pi Nat \m. Pi Nat \n. Pi (Eq m n) \h. Eq (#succ m) (#succ n)", None),
    (
        "add_zero",
        r"Pi Nat \n. Eq (add n #0) n",
        Some(r"rec (\n. Eq (add n #0) n) (refl #0) (\n. cong (add n #0) n)"),
    ),
];

fn arithmetic() -> Result<Checker> {
    let mut checker = Checker::new()?;
    for &(name, type_, body) in ARITHMETIC {
        checker.declare(name, type_, body).map_err(|error| format!("{name}: {error}"))?;
    }
    Ok(checker)
}

fn main() -> Result<()> {
    let mut checker = arithmetic()?;
    for (name, type_, _) in ARITHMETIC {
        println!("{name} : {type_}");
    }
    for (term, type_) in [
        ("mul #6 #7", "Nat"),
        ("Nary #2", "U"),
        ("sum #3 #0 #10 #20 #12", "Nat"),
        ("refl", r"Pi Nat \n. Eq (add #0 n) n"),
        ("refl", r"Pi Nat \n. Eq (add n #0) n"),
    ] {
        match checker.normalize(term, type_) {
            Ok(normal) => println!("\n{term} : {type_}\n  = {normal}"),
            Err(error) => println!("\n{term} : {type_}\n  is rejected: {error}"),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn normalize(term: &str, type_: &str) -> std::result::Result<String, String> {
        arithmetic().unwrap().normalize(term, type_).map_err(|error| error.to_string())
    }

    #[test]
    fn computes_with_terms_and_types() {
        assert_eq!(normalize("mul #6 #7", "Nat").unwrap(), "#42");
        assert_eq!(normalize("sum #3 #0 #10 #20 #12", "Nat").unwrap(), "#42");
        assert_eq!(normalize("refl #4", "Eq (add #2 #2) (mul #2 #2)").unwrap(), "refl #4");
        assert_eq!(normalize("add_zero #1", "Eq #1 #1").unwrap(), "cong #0 #0 (refl #0)");
    }

    #[test]
    fn mismatches_keep_definitions_folded() {
        let error = normalize(r"\n. refl n", r"Pi Nat \n. Eq (add n #0) n").unwrap_err();
        assert_eq!(error, "expected `Eq (add n #0) n`, found `Eq n n`");
    }

    #[test]
    fn rejects_ill_typed_terms() {
        for (term, type_, reason) in [
            ("U", "U", "`U` has no type"),
            (r"Pi U \A. A", "U", "`U` has no type"),
            (r"Pi Nat \n. n", "U", "expected `U`, found `Nat`"),
            (r"Pi Nat \n. Nat", "Nat", "expected `Nat`, found `U`"),
            ("#0", "#0", "expected `U`, found `Nat`"),
            (r"\x. x", "Nat", "`Nat` is not a function type"),
            ("sum #1 #0 #1 #2", "Nat", "is not a function type"),
            (r"rec (\n. n) #0", "Nat", "expected `U`, found `Nat`"),
            (r"refl ((\x. x x) (\x. x x))", "Eq #0 #0", "has no type to infer"),
            ("missing", "Nat", "`missing` is not declared"),
        ] {
            let error = normalize(term, type_).unwrap_err();
            assert!(error.contains(reason), "{term}: {error}");
        }
    }

    #[test]
    fn a_rejected_definition_is_not_added() {
        let mut checker = arithmetic().unwrap();
        assert!(checker.declare("wrong", "Eq #0 #1", Some("refl #0")).is_err());
        assert!(checker.normalize("wrong", "Eq #0 #1").is_err());
    }

    #[test]
    fn checks_a_deep_term() {
        let term = format!("{}#0{}", "#succ (".repeat(100_000), ")".repeat(100_000));
        assert_eq!(normalize(&term, "Nat").unwrap(), "#100000");
    }
}
