//! Reads an export, and spreads its items over threads.

use std::io::{BufRead, Read};
use std::num::NonZeroUsize;
use std::sync::Arc;

use lamrho::{Limits, Tier};
use lamrho_driver::{Console, Event, Queue, Worker};

use crate::checker::Checker;
use crate::export::{Export, Item, Kind};
use crate::reader;
use crate::standard::Standard;
use crate::verdict::{Accepted, Refusal};

const BUFFER_BYTES: usize = 256 << 10;

/// How to check. Only `trust_arithmetic` can turn one of "accepted" and "rejected" into the other.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// How many threads check declarations.
    pub threads: NonZeroUsize,
    /// How much of the kernel runs.
    pub tier: Tier,
    /// The limits of each thread's machine. Fuel is given anew for each question put to it.
    pub limits: Limits,
    /// Computes `Nat.add` and the other operations natively without showing that their definitions
    /// are those functions. An export that redefines one can then prove `False`.
    pub trust_arithmetic: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            threads: NonZeroUsize::MIN,
            tier: Tier::default(),
            limits: Limits::new(),
            trust_arithmetic: false,
        }
    }
}

/// Checks an export in lean4export's NDJSON format.
///
/// ```
/// use lamrho_lean::{Settings, Verdict, check};
///
/// // axiom p : Prop
/// let export = r#"{"meta":{"format":{"version":"3.1.0"}}}
/// {"in":1,"str":{"pre":0,"str":"p"}}
/// {"ie":0,"sort":0}
/// {"axiom":{"name":1,"levelParams":[],"type":0,"isUnsafe":false}}"#;
/// assert_eq!(check(export.as_bytes(), &Settings::default())?.axioms, ["p"]);
///
/// let refusal = check(&export.as_bytes()[..60], &Settings::default()).unwrap_err();
/// assert_eq!((refusal.verdict, refusal.line), (Verdict::Rejected, Some(2)));
/// # Ok::<(), lamrho_lean::Refusal>(())
/// ```
pub fn check(input: impl Read, settings: &Settings) -> Result<Accepted, Refusal> {
    let (export, mut notes) = (Arc::new(read(input)?), Vec::new());
    match check_all(&export, settings, &Console::without_progress(), |note| notes.push(note)) {
        Ok(accepted) => Ok(Accepted { notes, ..accepted }),
        Err(refusal) => Err(Refusal { notes, ..refusal }),
    }
}

pub(crate) fn read(input: impl Read) -> Result<Export, Refusal> {
    let input: &mut dyn BufRead = &mut std::io::BufReader::with_capacity(BUFFER_BYTES, input);
    reader::read(input).map_err(|fault| Refusal::new(&fault.failure, fault.line, fault.declaration))
}

/// Advances the console by the bytes of each item that is accepted. Notes go to `note` as they
/// arise, and not into the result, since one may explain why the check takes long.
pub(crate) fn check_all(
    export: &Arc<Export>,
    settings: &Settings,
    console: &Console,
    mut note: impl FnMut(String),
) -> Result<Accepted, Refusal> {
    if let Some(line) = export.first_unused_line {
        note(format!(
            "no declaration uses the records from line {line} on, so the export may be cut off"
        ));
    }
    let standard = Arc::new(Standard::new(export));
    let new_worker = |limits: &Limits| Thread {
        export,
        checker: Checker::new(
            Arc::clone(export),
            Arc::clone(&standard),
            settings.tier,
            limits.clone(),
            settings.trust_arithmetic,
        ),
    };
    let feed = |queue: &mut Queue<'_, _>| {
        export.items.iter().try_for_each(|item| {
            queue.advance(item.bytes);
            queue.push(item)?;
            // A note is delivered with its batch, and must not wait for a slow use of the operation.
            if standard.operations.contains_key(&item.first) { queue.flush() } else { Ok(()) }
        })
    };
    lamrho_driver::check(settings.threads, &settings.limits, new_worker, feed, |event| {
        match event {
            Event::Progress(bytes) => console.advance(bytes),
            Event::Report(text) => note(text),
        }
        Ok(())
    })?;
    let axioms = export.declarations.iter().filter(|found| matches!(found.kind, Kind::Axiom));
    Ok(Accepted {
        declarations: export.declarations.len(),
        axioms: axioms.map(|axiom| export.names.show(axiom.name)).collect(),
        notes: Vec::new(),
    })
}

struct Thread<'e> {
    export: &'e Export,
    checker: Checker,
}

impl<'e> Worker for Thread<'e> {
    type Job = &'e Item;
    type Report = String;
    type Failure = Refusal;

    fn check(&mut self, item: &Item, notes: &mut Vec<String>) -> Result<(), Refusal> {
        let refuse =
            |failure| Refusal::new(&failure, item.line, Some(self.export.show(item.first)));
        self.checker.check(item, notes).map_err(refuse)
    }
}
