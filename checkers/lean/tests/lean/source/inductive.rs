//! Writes an inductive declaration with its recursors, derived by spelling alone. Nothing is
//! checked, so a bad declaration gets the recursors that it would need to be believed.
//!
//! ```text
//! inductive [small] T.{u} (parameters) : type | constructor : type | …
//!   and U : type | …                            a mutual type
//!   nested (List.{0} T) : type | nil : type …   a nested one, with its parameters put in
//!   where rule old => new                       tampers with the rules, or with `type` the types
//! ```
//!
//! `small` claims elimination into `Prop` alone. A recursor's binders are `motive0`, `minor0`, ….

use serde_json::{Value, json};

use super::parse::{Binder, Level, Parser, Term};
use super::write::Writer;

struct Member {
    name: String,
    levels: Vec<Level>,
    parameters: Vec<Term>,
    is_nested: bool,
    type_: Term,
    constructors: Vec<Binder>,
}

impl Member {
    fn constant(&self, name: &str) -> Term {
        Term::Name(name.into(), self.levels.clone()).apply(self.parameters.clone())
    }

    /// The indices of a type, if it is this member.
    fn indices(&self, type_: &Term) -> Option<Vec<Term>> {
        let (head, arguments) = type_.spine();
        let (parameters, indices) = arguments.split_at_checked(self.parameters.len())?;
        let is_own = matches!(&head, Term::Name(name, _) if *name == self.name);
        (is_own && (!self.is_nested || parameters == self.parameters)).then(|| indices.to_vec())
    }
}

fn variables(binders: &[Binder]) -> Vec<Term> {
    binders.iter().map(|(name, _)| Term::name(name)).collect()
}

fn read(parser: &mut Parser) -> (Vec<Binder>, Vec<Member>) {
    let (mut name, mut levels, binders) = (parser.next(), parser.levels(), parser.binders());
    let (mut members, mut parameters, mut is_nested) = (Vec::new(), variables(&binders), false);
    loop {
        parser.expect(":");
        let (type_, mut constructors) = (parser.term(), Vec::new());
        while parser.take("|") {
            let (own, (), type_) = (parser.next(), parser.expect(":"), parser.term());
            constructors.push((format!("{name}.{own}"), type_));
        }
        let (own_levels, own) = (levels.clone(), parameters.clone());
        members.push(Member {
            name,
            levels: own_levels,
            parameters: own,
            is_nested,
            type_,
            constructors,
        });
        if parser.take("and") {
            name = parser.next();
        } else if parser.take("nested") {
            let (Term::Name(head, own), arguments) = parser.atom().spine() else {
                panic!("no type")
            };
            (name, levels, parameters, is_nested) = (head, own, arguments, true);
        } else {
            return (binders, members);
        }
    }
}

pub(crate) fn write(parser: &mut Parser, writer: &mut Writer) {
    let is_small = parser.take("small");
    let (parameters, members) = read(parser);
    let change = parser
        .take("where")
        .then(|| (parser.next(), parser.term(), parser.expect("=>"), parser.term()));
    let tamper = |place: &str, term: Term| match &change {
        Some((own, old, (), new)) if own == place => term.replace(old, new),
        _ => term,
    };
    let pi = |binders: &[Binder], body| Term::bind("forallE", binders, body);
    let own: Vec<_> = members.iter().filter(|member| !member.is_nested).collect();
    let recursor_name = |position: usize| match position.checked_sub(own.len()) {
        None => format!("{}.rec", members[position].name),
        Some(nested) => format!("{}.rec_{}", members[0].name, nested + 1),
    };
    let level = if is_small { Level::Number(0) } else { Level::Parameter("m".into()) };
    let levels = [&[level.clone()][usize::from(is_small)..], &members[0].levels].concat();
    let target = |type_: &Term| {
        members
            .iter()
            .enumerate()
            .find_map(|(position, member)| Some((position, member.indices(type_)?)))
    };
    let motive = |position: usize, indices: Vec<Term>, subject: Term| {
        Term::name(&format!("motive{position}")).apply(indices).apply([subject])
    };
    // Each recursive field: its binders, its member and indices, and the field applied.
    let recursions = |fields: &[Binder]| -> Vec<_> {
        let recursion = |(name, type_): &Binder| {
            let (binders, result) = type_.telescope();
            let subject = Term::name(name).apply(variables(&binders));
            Some((binders, target(&result)?, subject))
        };
        fields.iter().filter_map(recursion).collect()
    };
    let subjects = |member: &Member| {
        let indices = member.type_.telescope().0;
        let major = ("t".into(), member.constant(&member.name).apply(variables(&indices)));
        [indices, vec![major]].concat()
    };

    let mut fixed = parameters.clone();
    for (position, member) in members.iter().enumerate() {
        fixed.push((format!("motive{position}"), pi(&subjects(member), Term::Sort(level.clone()))));
    }
    let (mut minors, mut is_recursive, mut is_reflexive) = (0, false, false);
    for (position, member) in members.iter().enumerate() {
        for (name, type_) in &member.constructors {
            let (mut binders, result) = type_.telescope();
            let indices = result.spine().1.split_off(member.parameters.len());
            let goal = motive(position, indices, member.constant(name).apply(variables(&binders)));
            for (inner, (position, indices), subject) in recursions(&binders) {
                (is_recursive, is_reflexive) = (true, is_reflexive || !inner.is_empty());
                binders.push(("ih".into(), pi(&inner, motive(position, indices, subject))));
            }
            fixed.push((format!("minor{minors}"), pi(&binders, goal)));
            minors += 1;
        }
    }

    let all: Vec<_> = own.iter().map(|member| writer.name(&member.name)).collect();
    let (mut types, mut constructors, mut recursors) = (Vec::new(), Vec::new(), Vec::new());
    for member in &own {
        let names: Vec<_> = member.constructors.iter().map(|(name, _)| writer.name(name)).collect();
        let more = json!({
            "numParams": parameters.len(), "numIndices": subjects(member).len() - 1, "all": all, "ctors": names,
            "numNested": members.len() - own.len(), "isRec": is_recursive, "isReflexive": is_reflexive,
        });
        types.push(writer.declaration(
            &member.name,
            &member.levels,
            &pi(&parameters, member.type_.clone()),
            more,
        ));
        for (position, (name, type_)) in member.constructors.iter().enumerate() {
            let more = json!({
                "induct": writer.name(&member.name), "cidx": position, "numParams": parameters.len(),
                "numFields": type_.telescope().0.len(),
            });
            constructors.push(writer.declaration(
                name,
                &member.levels,
                &pi(&parameters, type_.clone()),
                more,
            ));
        }
    }
    let mut minor_names = (0..).map(|position| Term::name(&format!("minor{position}")));
    for (position, member) in members.iter().enumerate() {
        let mut rules = Vec::<Value>::new();
        for (name, type_) in &member.constructors {
            let fields = type_.telescope().0;
            let calls =
                recursions(&fields).into_iter().map(|(binders, (position, indices), subject)| {
                    let recursor = Term::Name(recursor_name(position), levels.clone());
                    Term::bind(
                        "lam",
                        &binders,
                        recursor.apply(variables(&fixed)).apply(indices).apply([subject]),
                    )
                });
            let body = minor_names.next().unwrap().apply(variables(&fields)).apply(calls);
            let rule = tamper("rule", Term::bind("lam", &[&fixed[..], &fields].concat(), body));
            rules.push(json!({"ctor": writer.name(name), "nfields": fields.len(), "rhs": writer.term(&rule, &[])}));
        }
        let subjects = subjects(member);
        let result = Term::name(&format!("motive{position}")).apply(variables(&subjects));
        let has_k = members.len() == 1
            && member.type_.telescope().1 == Term::Sort(Level::Number(0))
            && matches!(&member.constructors[..], [(_, type_)] if type_.telescope().0.is_empty());
        let more = json!({
            "all": all, "numParams": parameters.len(), "numIndices": subjects.len() - 1, "numMotives": members.len(),
            "numMinors": minors, "rules": rules, "k": has_k,
        });
        let type_ = tamper("type", pi(&[&fixed[..], &subjects].concat(), result));
        recursors.push(writer.declaration(&recursor_name(position), &levels, &type_, more));
    }
    writer.line(&json!({"inductive": {"types": types, "ctors": constructors, "recs": recursors}}));
}
