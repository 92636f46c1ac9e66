//! The recursive functions of typed programs, as equations on their last argument.

use super::{Binding, Body};

/// What a function takes apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    /// `nil` or `cons h t`.
    List,
    /// `leaf v` or `node l r`.
    Tree,
    /// `#0` or `#succ m`.
    Number,
}

impl Subject {
    /// Each constructor, and the names that a branch knows its fields by.
    pub(super) fn constructors(self) -> [(&'static str, &'static str); 2] {
        match self {
            Self::List => [("nil", ""), ("cons", "h t")],
            Self::Tree => [("leaf", "v"), ("node", "l r")],
            Self::Number => [("#0", ""), ("#succ", "m")],
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cases {
    pub(super) subject: Subject,
    pub(super) branches: [&'static str; 2],
}

/// The name and other parameters of each function, and its branches.
const FUNCTIONS: [(&str, Subject, [&str; 2]); 15] = [
    ("listRec z s", Subject::List, ["z", "s h t (listRec z s t)"]),
    ("treeRec z s", Subject::Tree, ["z v", "s (treeRec z s l) (treeRec z s r)"]),
    ("numberRec z s", Subject::Number, ["z", "s m (numberRec z s m)"]),
    ("iterate f x", Subject::Number, ["nil", "cons x (iterate f (f x) m)"]),
    ("take xs", Subject::Number, ["nil", r"listCase nil (\h t. cons h (take t m)) xs"]),
    ("grow f x", Subject::Number, ["leaf x", "node (grow f (f x #1) m) (grow f (f x #2) m)"]),
    ("map f", Subject::List, ["nil", "cons (f h) (map f t)"]),
    ("filter p", Subject::List, ["nil", r"p h (cons h) (\u.u) (filter p t)"]),
    ("append xs", Subject::List, ["xs", "cons h (append xs t)"]),
    ("reverseOnto xs", Subject::List, ["xs", "reverseOnto (cons h xs) t"]),
    ("foldLeft f x", Subject::List, ["x", "foldLeft f (f x h) t"]),
    ("scan f x", Subject::List, ["nil", "let y = f x h in cons y (scan f y t)"]),
    ("zip f xs", Subject::List, ["nil", r"listCase nil (\g u. cons (f h g) (zip f u t)) xs"]),
    ("mirror", Subject::Tree, ["leaf v", "node (mirror r) (mirror l)"]),
    ("flatten xs", Subject::Tree, ["cons v xs", "flatten (flatten xs r) l"]),
];

pub(super) fn bindings() -> Vec<Binding> {
    let binding = |(head, subject, branches): (&str, _, _)| {
        let mut parameters: Vec<_> = head.split(' ').map(String::from).collect();
        let name = parameters.remove(0);
        Binding { name, parameters, body: Body::Cases(Cases { subject, branches }) }
    };
    FUNCTIONS.map(binding).into()
}
