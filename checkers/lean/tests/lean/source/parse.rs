//! Terms in a notation like Lean's, with every argument and level written out.
//!
//! Tokens are separated by spaces or brackets. `S#0 s` is the first projection of `s : S`.

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Level {
    Number(u32),
    Parameter(String),
    /// `succ`, `max` or `imax`.
    Operation(String, Vec<Level>),
}

pub(crate) type Binder = (String, Term);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Name(String, Vec<Level>),
    Sort(Level),
    Apply(Box<Term>, Vec<Term>),
    /// `lam` or `forallE`.
    Bind(&'static str, Box<Binder>, Box<Term>),
    Let(Box<Binder>, Box<Term>, Box<Term>),
    Project(String, u32, Box<Term>),
    /// `natVal` or `strVal`.
    Literal(&'static str, String),
}

impl Term {
    pub(crate) fn name(name: &str) -> Self {
        Self::Name(name.into(), Vec::new())
    }

    pub(crate) fn apply(&self, arguments: impl IntoIterator<Item = Self>) -> Self {
        let (head, mut all) = self.spine();
        all.extend(arguments);
        if all.is_empty() { head } else { Self::Apply(Box::new(head), all) }
    }

    pub(crate) fn spine(&self) -> (Self, Vec<Self>) {
        match self {
            Self::Apply(head, arguments) => ((**head).clone(), arguments.clone()),
            other => (other.clone(), Vec::new()),
        }
    }

    pub(crate) fn bind(kind: &'static str, binders: &[Binder], body: Self) -> Self {
        binders
            .iter()
            .rfold(body, |body, binder| Self::Bind(kind, binder.clone().into(), body.into()))
    }

    pub(crate) fn telescope(&self) -> (Vec<Binder>, Self) {
        let (mut binders, mut rest) = (Vec::new(), self);
        while let Self::Bind("forallE", binder, body) = rest {
            binders.push((**binder).clone());
            rest = body;
        }
        (binders, rest.clone())
    }

    pub(crate) fn replace(&self, old: &Self, new: &Self) -> Self {
        match self {
            _ if self == old => new.clone(),
            Self::Apply(head, arguments) => {
                head.replace(old, new).apply(arguments.iter().map(|it| it.replace(old, new)))
            }
            Self::Bind(kind, binder, body) => {
                let binder = (binder.0.clone(), binder.1.replace(old, new));
                Self::bind(kind, &[binder], body.replace(old, new))
            }
            other => other.clone(),
        }
    }
}

const STOPS: &str = ") } : := ; -> => , | and nested where axiom def theorem opaque quot inductive";

pub(crate) struct Parser {
    /// In reverse.
    tokens: Vec<String>,
}

impl Parser {
    pub(crate) fn new(text: &str) -> Self {
        let mut text = text.replace(".{", " { ");
        for sign in ["(", ")", "}", ",", ";"] {
            text = text.replace(sign, &format!(" {sign} "));
        }
        Self { tokens: text.split_whitespace().rev().map(String::from).collect() }
    }

    pub(crate) fn is_done(&self) -> bool {
        self.tokens.is_empty()
    }

    pub(crate) fn next(&mut self) -> String {
        self.tokens.pop().expect("the source goes on")
    }

    pub(crate) fn take(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| next == token).is_some()
    }

    pub(crate) fn expect(&mut self, token: &str) {
        assert_eq!(
            self.next(),
            token,
            "before {:?}",
            self.tokens.iter().rev().take(8).collect::<Vec<_>>()
        );
    }

    fn level(&mut self) -> Level {
        match self.next().as_str() {
            "(" => (self.level(), self.expect(")")).0,
            "succ" => Level::Operation("succ".into(), vec![self.level()]),
            name @ ("max" | "imax") => {
                Level::Operation(name.into(), vec![self.level(), self.level()])
            }
            word => word.parse().map_or(Level::Parameter(word.into()), Level::Number),
        }
    }

    pub(crate) fn levels(&mut self) -> Vec<Level> {
        let mut levels = Vec::new();
        if self.take("{") {
            while !self.take("}") {
                levels.push(self.level());
                self.take(",");
            }
        }
        levels
    }

    /// Any number of groups such as `(a b : A)`.
    pub(crate) fn binders(&mut self) -> Vec<Binder> {
        let mut binders = Vec::new();
        let sign = |tokens: &[String]| {
            tokens
                .iter()
                .rev()
                .skip(1)
                .find(|token| matches!(&***token, "(" | ")" | ":" | "let"))
                .cloned()
        };
        while sign(&self.tokens).as_deref() == Some(":") && self.take("(") {
            let names: Vec<_> =
                std::iter::from_fn(|| Some(self.next()).filter(|name| name != ":")).collect();
            let type_ = self.term();
            self.expect(")");
            binders.extend(names.into_iter().map(|name| (name, type_.clone())));
        }
        binders
    }

    pub(crate) fn term(&mut self) -> Term {
        if self.take("fun") {
            let binders = self.binders();
            self.expect("=>");
            return Term::bind("lam", &binders, self.term());
        }
        if self.take("let") {
            let (name, (), type_) = (self.next(), self.expect(":"), self.term());
            let ((), value, ()) = (self.expect(":="), self.term(), self.expect(";"));
            return Term::Let((name, type_).into(), value.into(), self.term().into());
        }
        let mut binders = self.binders();
        if binders.is_empty() {
            let mut term = self.atom();
            while self.tokens.last().is_some_and(|next| STOPS.split(' ').all(|stop| stop != next)) {
                term = term.apply([self.atom()]);
            }
            if self.tokens.last().is_none_or(|next| next != "->") {
                return term;
            }
            binders.push((format!("a{}", self.tokens.len()), term));
        }
        self.expect("->");
        Term::bind("forallE", &binders, self.term())
    }

    pub(crate) fn atom(&mut self) -> Term {
        match self.next().as_str() {
            "(" => (self.term(), self.expect(")")).0,
            "Prop" => Term::Sort(Level::Number(0)),
            "Type" => Term::Sort(Level::Number(1)),
            "Sort" => Term::Sort(self.level()),
            word if word.starts_with('"') => Term::Literal("strVal", word.trim_matches('"').into()),
            word if word.bytes().all(|byte| byte.is_ascii_digit()) => {
                Term::Literal("natVal", word.into())
            }
            word => match word.split_once('#') {
                Some((name, field)) => {
                    Term::Project(name.into(), field.parse().unwrap(), self.atom().into())
                }
                None => Term::Name(word.into(), self.levels()),
            },
        }
    }
}
