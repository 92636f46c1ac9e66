//! Writes an export of any size, as renamed copies of a real one.
//!
//! ```sh
//! cargo bench -p lamrho-lean --bench copies -- Std.ndjson 10 > large.ndjson
//! ```
//!
//! Literals and quotients need declarations of fixed names. The copies share those, with all that
//! they rest on, and nothing else.

use std::error::Error;
use std::io::{BufWriter, Write};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

const SHARED: &str = "Nat.pred Nat.add Nat.sub Nat.mul Nat.div Nat.mod Nat.beq Nat.ble Nat.pow \
    Nat.gcd Nat.land Nat.lor Nat.xor Nat.shiftLeft Nat.shiftRight String.ofList Char.ofNat Quot \
    Quot.mk Quot.lift Quot.ind";

/// What a number in a line is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Expression,
    /// The name of a declaration.
    Name,
    /// A binder's name, or one in a line that defines a name.
    Spelling,
}

/// The indices in a line, with their places.
fn indices(line: &str) -> Vec<(Role, usize, Range<usize>)> {
    let (bytes, mut found, mut key, mut at) = (line.as_bytes(), Vec::new(), "", 0);
    while at < bytes.len() {
        let start = at;
        at += 1;
        if bytes[start] == b'"' {
            while bytes[at] != b'"' {
                at += if bytes[at] == b'\\' { 2 } else { 1 };
            }
            (key, at) = (&line[start + 1..at], at + 1);
        } else if bytes[start].is_ascii_digit() {
            at += bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            let role = match key {
                "ie" | "fn" | "arg" | "body" | "type" | "value" | "struct" | "rhs" => {
                    Role::Expression
                }
                "name" if line.contains("\"body\":") => Role::Spelling,
                "name" | "all" | "ctor" | "ctors" | "induct" | "typeName" => Role::Name,
                "in" | "pre" => Role::Spelling,
                _ => continue,
            };
            found.push((role, line[start..at].parse().expect("it is a number"), start..at));
        }
    }
    found
}

fn is_declaration(line: &str) -> bool {
    let kinds = ["axiom", "def", "thm", "opaque", "quot", "inductive"];
    kinds.iter().any(|kind| line.get(2..).is_some_and(|rest| rest.starts_with(kind)))
}

/// The indices of the names that the copies share.
fn shared_names(lines: &[&str]) -> Result<FxHashSet<usize>, Box<dyn Error>> {
    let (mut defining, mut spellings) = (FxHashMap::default(), FxHashMap::default());
    for &line in lines {
        for (role, index, place) in indices(line) {
            let key = &line[..place.start];
            if key.ends_with("\"ie\":") || (key.ends_with("\"name\":") && is_declaration(line)) {
                defining.insert((role, index), line);
            } else if key.ends_with("\"in\":") {
                let mut record = serde_json::from_str::<Value>(line)?;
                let Value::String(text) = record["str"]["str"].take() else { continue };
                spellings
                    .insert((record["str"]["pre"].as_u64().unwrap_or(0) as usize, text), index);
            }
        }
    }
    let child = |prefix, text: &str| spellings.get(&(prefix, text.into())).copied();
    let roots = SHARED.split_whitespace().filter_map(|name| name.split('.').try_fold(0, child));
    let mut pending: Vec<_> = roots.map(|name| (Role::Name, name)).collect();
    let mut seen = FxHashSet::default();
    while let Some(next) = pending.pop() {
        if let Some(line) = defining.get(&next).filter(|_| seen.insert(next)) {
            pending.extend(indices(line).into_iter().map(|(role, index, _)| (role, index)));
        }
    }
    Ok(seen.into_iter().filter(|it| it.0 == Role::Name).map(|it| it.1).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let [path, copies] = &arguments[..] else {
        eprintln!("copies: give an export and a number of copies");
        return Ok(());
    };
    let text = std::fs::read_to_string(path)?;
    let lines: Vec<_> = text.lines().collect();
    let shared = shared_names(&lines)?;
    let count = |key| lines.iter().filter(|line| line.contains(key)).count();
    // Each copy has one name more, which is the prefix of its own.
    let (expressions, names) = (count("\"ie\":"), count("{\"in\":") + 1);
    let mut output = BufWriter::with_capacity(1 << 20, std::io::stdout().lock());
    output.write_all(text.as_bytes())?;
    for copy in 1..copies.parse()? {
        writeln!(output, r#"{{"in":{},"str":{{"pre":0,"str":"copy{copy}"}}}}"#, copy * names)?;
        for line in &lines[1..] {
            let found = indices(line);
            let is_shared = |role, index| role == Role::Name && shared.contains(&index);
            let first = found.iter().find(|it| line[..it.2.start].ends_with("\"name\":"));
            if found.is_empty()
                || first.is_some_and(|it| is_declaration(line) && is_shared(it.0, it.1))
            {
                continue;
            }
            let mut written = 0;
            for (role, index, place) in found {
                let offset = match role {
                    _ if is_shared(role, index) => 0,
                    Role::Expression => expressions,
                    Role::Name | Role::Spelling => names,
                };
                write!(output, "{}{}", &line[written..place.start], index + copy * offset)?;
                written = place.end;
            }
            writeln!(output, "{}", &line[written..])?;
        }
    }
    Ok(output.flush()?)
}
