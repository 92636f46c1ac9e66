//! The equations that determine each function on numerals.
//!
//! A law is `left = right`, or `fact, … ⊢ left = right`. It must hold by conversion, for variables
//! `m` and `n`. The laws of a function cover all numerals, and each recursive call has a smaller
//! first or second operand. So by induction, a definition that obeys them is that function.
//!
//! Some definitions recurse on fuel, and start with their first operand and one more. A `'` marks
//! a call of that loop: on the left it has one more unit of fuel than on the right. There the first
//! operand always shrinks, so the fuel never runs out.

/// The definitions that recurse on fuel. Their last arguments are the fuel, a state and a proof.
pub(super) const LOOPS: [&str; 3] = ["Nat.div.go", "Nat.modCore.go", "WellFounded.Nat.fix.go"];

/// The functions that laws mention and that are not native, with their numbers of operands.
pub(super) const AUXILIARIES: [(&str, usize); 1] = [("modCore", 2)];

/// The laws of `Nat.function`. `None` if it is none of ours.
pub(super) fn of(function: &str) -> Option<Vec<String>> {
    let laws: &[&str] = match function {
        "pred" => &["pred 0 = 0", "pred (succ m) = m"],
        "add" => &["add m 0 = m", "add m (succ n) = succ (add m n)"],
        "sub" => &["sub m 0 = m", "sub m (succ n) = pred (sub m n)"],
        "mul" => &["mul m 0 = 0", "mul m (succ n) = add (mul m n) m"],
        "pow" => &["pow m 0 = 1", "pow m (succ n) = mul (pow m n) m"],
        "beq" => &[
            "beq 0 0 = true",
            "beq 0 (succ n) = false",
            "beq (succ m) 0 = false",
            "beq (succ m) (succ n) = beq m n",
        ],
        "ble" => &["ble 0 n = true", "ble (succ m) 0 = false", "ble (succ m) (succ n) = ble m n"],
        "div" => &[
            "div m 0 = 0",
            "ble (succ n) m = false ⊢ div' m (succ n) = 0",
            "ble (succ n) m = true ⊢ div' m (succ n) = succ (div' (sub m (succ n)) (succ n))",
        ],
        "modCore" => &[
            "modCore m 0 = m",
            "ble (succ n) m = false ⊢ modCore' m (succ n) = m",
            "ble (succ n) m = true ⊢ modCore' m (succ n) = modCore' (sub m (succ n)) (succ n)",
        ],
        "mod" => &[
            "mod 0 n = 0",
            "ble n (succ m) = false ⊢ mod (succ m) n = succ m",
            "ble n (succ m) = true ⊢ mod (succ m) n = modCore (succ m) n",
        ],
        "gcd" => &["gcd' 0 n = n", "gcd' (succ m) n = gcd' (mod n (succ m)) (succ m)"],
        "shiftLeft" => &["shiftLeft m 0 = m", "shiftLeft m (succ n) = shiftLeft (mul 2 m) n"],
        "shiftRight" => &["shiftRight m 0 = m", "shiftRight m (succ n) = div (shiftRight m n) 2"],
        "land" => return Some(bitwise(function, |left, right| left & right)),
        "lor" => return Some(bitwise(function, |left, right| left | right)),
        "xor" => return Some(bitwise(function, |left, right| left ^ right)),
        _ => return None,
    };
    Some(laws.iter().map(|&law| law.into()).collect())
}

fn bitwise(name: &str, bit: fn(u8, u8) -> u8) -> Vec<String> {
    let kept = |bit, operand| if bit == 1 { operand } else { "0" };
    let rest = format!("({name}' (div (succ m) 2) (div (succ n) 2))");
    let step = |(left, right)| {
        let facts = format!("mod (succ m) 2 = {left}, mod (succ n) 2 = {right}");
        let result = match bit(left, right) {
            0 => format!("add {rest} {rest}"),
            _ => format!("succ (add {rest} {rest})"),
        };
        format!("{facts} ⊢ {name}' (succ m) (succ n) = {result}")
    };
    let ends = [
        format!("{name}' 0 n = {}", kept(bit(0, 1), "n")),
        format!("{name}' (succ m) 0 = {}", kept(bit(1, 0), "succ m")),
    ];
    ends.into_iter().chain([(0, 0), (0, 1), (1, 0), (1, 1)].map(step)).collect()
}

/// A word applied to arguments.
pub(super) struct Call<'a> {
    pub(super) head: &'a str,
    pub(super) arguments: Vec<Self>,
}

pub(super) struct Law<'a> {
    pub(super) facts: Vec<[Call<'a>; 2]>,
    pub(super) sides: [Call<'a>; 2],
}

impl<'a> Law<'a> {
    /// Reads one of the laws above.
    pub(super) fn new(text: &'a str) -> Self {
        let equation = |mut text: &'a str| {
            [(); 2].map(|()| {
                let side = call(&mut text);
                text = text.trim_start_matches('=');
                side
            })
        };
        let (facts, claim) = text.split_once('⊢').unwrap_or(("", text));
        Self { facts: facts.split_terminator(',').map(equation).collect(), sides: equation(claim) }
    }
}

/// Takes a call from the start of the text, up to a `)`, an `=` or the end.
fn call<'a>(text: &mut &'a str) -> Call<'a> {
    let word = |text: &mut &'a str| {
        let (head, rest) = text.split_at(text.find([' ', ')']).unwrap_or(text.len()));
        *text = rest.trim_start();
        Call { head, arguments: Vec::new() }
    };
    *text = text.trim_start();
    let mut whole = word(text);
    while !text.is_empty() && !text.starts_with([')', '=']) {
        whole.arguments.push(match text.strip_prefix('(') {
            Some(mut inner) => {
                let argument = call(&mut inner);
                *text = inner[1..].trim_start();
                argument
            }
            None => word(text),
        });
    }
    whole
}
