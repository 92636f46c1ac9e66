//! The templates from which terms are made, in the `lam` syntax.
//!
//! A capital letter is a hole, and a binder with the same small letter is a variable that the
//! holes under it may use. Other free names refer to the [`LIBRARY`].
//!
//! | Letter | Type | Letter | Type |
//! | --- | --- | --- | --- |
//! | `T` | the one asked for | `A` | any |
//! | `U` | another, drawn for each use | `B` | Church boolean |
//! | `F` | `U` to `T` | `C` | Church numeral |
//! | `G` | `T` to `T` | `S`, `L` | Scott numeral, Scott list |
//! | `K` | continuation that takes a `T` | `N`, `D` | native natural, data |

use std::collections::HashMap;
use std::sync::LazyLock;

use lamrho::{Signature, Term, Terms, syntax};

use super::Type;

pub(super) type Templates = &'static [&'static str];

/// The type that a letter stands for in a template for `wanted`.
pub(super) fn type_of(letter: &str, wanted: &Type, other: &Type) -> Option<Type> {
    let &[letter] = letter.as_bytes() else { return None };
    Some(match letter.to_ascii_uppercase() {
        b'T' => wanted.clone(),
        b'U' => other.clone(),
        b'F' => other.to(wanted),
        b'G' => wanted.to(wanted),
        b'K' => wanted.to(&Type::Never),
        b'A' => Type::Any,
        b'B' => Type::Boolean,
        b'C' => Type::Church,
        b'S' => Type::Scott,
        b'L' => Type::List,
        b'N' => Type::Native,
        b'D' => Type::Data,
        _ => return None,
    })
}

/// Closed lambdas. Each use is inlined, or refers to a `let` or a definition of the same name.
pub(super) const LIBRARY: &[(&str, &str)] = &[
    ("id", r"\x.x"),
    ("true", r"\x y.x"),
    ("false", r"\x y.y"),
    ("pair", r"\x y z.z x y"),
    ("compose", r"\x y z.x (y z)"),
    ("zero", r"\x y.x"),
    ("next", r"\p x y.y p"),
    ("nil", r"\x y.x"),
    ("cons", r"\p q x y.y p q"),
    ("succ", r"\p x y.x (p x y)"),
    ("pred", r"\p x y.p (\v w.w (v x)) (\v.y) id"),
    ("add", r"\p q x y.p x (q x y)"),
    ("mul", r"\p q x.p (q x)"),
];

/// Fixed-point combinators that work by value too.
pub(super) const STRICT_FIXES: Templates = &[
    r"\w.(\x.w (\v.x x v)) (\x.w (\v.x x v))",
    r"\w.(\x.x x) (\x.w (\v.x x v))",
    r"(\x y.y (\v.x x y v)) (\x y.y (\v.x x y v))",
];

pub(super) const LAZY_FIXES: Templates = &[
    r"\w.(\x.w (x x)) (\x.w (x x))",
    r"\w.(\x.x x) (\x.w (x x))",
    r"(\x y.y (x x y)) (\x y.y (x x y))",
    r"\w.(\x.w (x x)) (\x.w (w (x x)))",
];

/// Terms that look like fixed-point combinators and are not.
pub(super) const FALSE_FIXES: Templates = &[
    r"\w.(\x.w (x x)) (\x.w (x w))",
    r"\w.(\x.w (x x)) (\x.w (w x))",
    r"\w.(\x.w (x x)) (\x.w)",
    r"\w.(\x.x x) (\x.w x)",
    r"\w.(\x.w (w x)) (\x.w (x x))",
    r"(\x y.y (x x y)) (\x y.y (x y y))",
];

pub(super) const ANY_TYPE: Templates = &[
    r"(\u.T) U",
    r"(\t.T) T",
    r"(\u t.T) U T",
    r"(\f.T) (\u.T)",
    r"(\f.(\t.f U) (f U)) F",
    r"(\g.g (g T)) G",
    r"(\x.(\g.g T) (x U)) (\u t.T)",
    r"(\x.x U T U) (\u t u.T)",
    r"(\x.x U) (\u.(\t.\u.T) T) U",
    r"F U",
    r"id T",
    r"compose G F U",
    r"pair T U (\t u.T)",
    r"(\p.(\t u.T) (p true) (p false)) (pair T U)",
    r"B T T",
    r"C G T",
    r"C 3 G T",
    r"C (\t.T) T",
    r"S T (\s.T)",
    r"L T (\c l.T)",
    r"fix (\r s.s T (\s.(\t.T) (r s))) S",
    r"fix (\r s t.s t (\s.r s T)) S T",
    r"fix (\r l.l T (\c l.(\t.T) (r l))) L",
];

pub(super) const WITH_NATIVES: Templates = &[
    r"(\n.T) N",
    r"fix (\r n.#eq n #0 (\y.T) (\y.(\t.T) (r (#pred n))) id) (#mod N #70)",
    r"fix (\r n t.#lt n #1 (\y.t) (\y.r (#sub n #1) T) id) (#mod N #70) T",
];

pub(super) const WITH_CONTROL: Templates = &[
    r"#callcc (\k.T)",
    r"#callcc (\k.(\u.k T) U)",
    r"#callcc (\k.G (k T))",
    r"(\x.x (\k.T)) #callcc",
    r"#callcc (\k.fix (\r n.#eq n #0 (\y.T) (\y.G (#callcc (\k.r (#pred n)))) id) (#mod N #70))",
    // Enters one continuation several times, after the call that captured it has returned.
    r"(\p.p (\x n t.#le #3 n (\y.t) (\y.(\t.x (\z.z x (#succ n) t)) T) id))
      (#callcc (\x.(\t.\z.z x #0 t) T))",
];

pub(super) const UNTYPED: Templates = &[
    r"A A",
    r"A A A",
    r"\a.A",
    r"\a a.A",
    r"\a a a.A",
    r"(\a.A) A",
    r"(\a a.A) A",
    r"(\a.A) A A",
    r"(\a a a.A) A A A A",
    r"(\a.a a) A",
    r"(\a.A) (\a a.A)",
    r"(\a.\z.z a (\a.A) a) A",
    r"(\x.\z.z x (\y.y x (\y.x)) (\y.x)) (\a.A)",
    r"fix (\a a.A) A",
    r"true A ((\x.x x) (\x.x x))",
];

/// The templates that build a term of a type. Some of each have no hole.
pub(super) fn introductions(of: &Type) -> Templates {
    match of {
        Type::Church => &[
            "0",
            "1",
            "2",
            "3",
            "5",
            "succ C",
            "pred C",
            "add C C",
            "mul C C",
            "2 C",
            "3 3",
            r"\x y.x (C x y)",
        ],
        Type::Boolean => &["true", "false", r"\x y.B y x", r"C (\x.false) true"],
        Type::Scott => &["zero", "next zero", "next S", r"\x y.y S", "C next S", "7 next zero"],
        Type::List => &["nil", "cons 1 nil", "cons C L", r"\x y.y C L", "C (cons C) L"],
        Type::Native => &[
            "#0",
            "#1",
            "#2",
            "#succ N",
            "#pred N",
            "#add N N",
            "#sub N N",
            "#mul N N",
            "#div N N",
            "#mod N N",
            "#pow N (#mod N #5)",
            "#gcd N N",
            "#and N N",
            "#or N N",
            "#xor N N",
            "#shl N (#mod N #70)",
            "#shr N N",
            "#log2 N",
            "C #succ N",
            "C (#add N) N",
        ],
        _ => &["id", r"\z.z U", r"\z.z U A", r"\z.z C (\u.z U) A", r"\u.A"],
    }
}

pub(super) const COMPARISONS: Templates = &["#eq N N", "#lt N N", "#le N N"];

/// The body of a recursive definition of type `S` to `T`, where `self` is the constant.
pub(super) const RECURSIONS: Templates =
    &[r"\s.s T (\s.(\t.T) (self s))", r"\s.s T self", r"\s.s T (\s.G (self s))"];

pub(super) const ETA_EXPANSION: &str = r"\x y.x y";

/// Every template, read once.
pub(super) struct Grammar {
    pub(super) terms: Terms,
    by_text: HashMap<&'static str, Term>,
}

impl Grammar {
    pub(super) fn template(&self, text: &str) -> Term {
        self.by_text[text]
    }
}

pub(super) static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| {
    let types = [Type::Any, Type::Church, Type::Boolean, Type::Scott, Type::List, Type::Native];
    let fixes = [STRICT_FIXES, LAZY_FIXES, FALSE_FIXES];
    let others = [ANY_TYPE, WITH_NATIVES, WITH_CONTROL, UNTYPED, COMPARISONS, RECURSIONS];
    let groups = types.iter().map(introductions).chain(fixes).chain(others);
    let texts = groups.flatten().copied().chain(LIBRARY.iter().map(|entry| entry.1));
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let read = |text| (text, syntax::parse(text, &signature, &mut terms).expect(text));
    let by_text = texts.chain([ETA_EXPANSION]).map(read).collect();
    Grammar { terms, by_text }
});

/// How many holes a template has.
pub(super) fn holes(text: &str) -> usize {
    text.bytes().filter(u8::is_ascii_uppercase).count()
}
