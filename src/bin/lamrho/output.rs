//! Writes results to standard output.

use std::fmt::{self, Display, Write as _};
use std::io::{self, BufWriter, IsTerminal, Write};

use lamrho::syntax::{self, Printer, blc, encoding, svg};
use lamrho::{Branch, Constant, Node, Term};

use crate::choices::{OutputFormat, word};
use crate::diagnostic::{self, Failure, Outcome};
use crate::meaning::meaning;
use crate::session::Session;

/// The most nodes that are written as a tree. No store could read more back.
const MAX_TREE: u64 = 1 << 30;

/// The most bits of binary lambda calculus that are written.
const MAX_BITS: u64 = 1 << 33;

/// The most characters of a term that are written to a terminal.
const SCREENFUL: usize = 4000;

const SMALLER: &str = "--to nat decodes a numeral, --to size counts the nodes, and --to shared \
                       writes each shared subterm once";

impl OutputFormat {
    /// Refuses, before any work is done, a format that cannot be written as asked. `option` is the
    /// one that asks for a result on each line, if any does.
    pub(crate) fn check(self, option: Option<&str>) -> Outcome {
        match (self, option) {
            (Self::Blc8 | Self::Svg, Some(option)) => Err(Failure::bad_input(format!(
                "{option} writes one term a line, which --to {} cannot do",
                word(&self)
            ))),
            (Self::Shared, Some("--trace")) => Err(Failure::bad_input(
                "--to shared adds redexes, so it cannot show the steps of --trace",
            )),
            (Self::Blc8, _) if io::stdout().is_terminal() => {
                Err(Failure::bad_input("--to blc8 writes bytes, which a terminal cannot show")
                    .help("redirect the output to a file, or use --to blc"))
            }
            _ => Ok(()),
        }
    }
}

impl Session {
    /// Writes a result. The formats with brackets put them around the subterm at `mark`.
    pub(crate) fn write(
        &mut self,
        term: Term,
        to: OutputFormat,
        mark: Option<&[Branch]>,
    ) -> Outcome {
        match to {
            OutputFormat::Lam | OutputFormat::Debruijn | OutputFormat::Debruijn1 => {
                let printer = match (to, self.tree(term)?) {
                    (OutputFormat::Debruijn, printer) => printer.de_bruijn(),
                    (OutputFormat::Debruijn1, printer) => printer.de_bruijn1(),
                    (_, printer) => printer,
                };
                match mark {
                    Some(path) => write_term(printer.mark(path)),
                    None => write_commented(printer, &self.comment(term)),
                }
            }
            OutputFormat::Shared => {
                let comment = self.comment(term);
                write_commented(self.shared(term)?, &comment)
            }
            OutputFormat::Blc => write_term(self.code(term)?),
            OutputFormat::Blc8 => {
                let mut output = BufWriter::new(io::stdout().lock());
                let written =
                    self.code(term)?.bytes().try_for_each(|byte| output.write_all(&[byte]));
                written.and_then(|()| output.flush()).map_err(Failure::of_output)
            }
            OutputFormat::Svg => match svg::draw(&self.terms, term, &self.signature) {
                Some(document) => write_line(document),
                None => Err(self.too_large(term, "a diagram", svg::MAX_NODES)),
            },
            OutputFormat::Nat => self.write_number(term),
            OutputFormat::Size => {
                let size = syntax::size(&self.terms, term, &self.limits);
                write_line(size.map_err(|stop| self.explain(stop.into()))?)
            }
            OutputFormat::Bits => {
                let bits = self.unbounded_code(term)?.exact_length(&self.limits);
                write_line(bits.map_err(|stop| self.explain(stop.into()))?)
            }
        }
    }

    /// What a result encodes, as a comment to follow it; or nothing.
    fn comment(&self, term: Term) -> String {
        let meaning = self.shows_meanings.then(|| meaning(&self.terms, term)).flatten();
        meaning.map(|meaning| format!("  -- {meaning}")).unwrap_or_default()
    }

    /// Writes `name = body;`.
    pub(crate) fn write_definition(&mut self, constant: Constant) -> Outcome {
        let name = self.signature.name(constant);
        let body = self.signature.definition(constant, &mut self.terms);
        // Only a reader that the system refused memory leaves a constant without a definition.
        let body = body.ok_or_else(|| Failure::bad_input(format!("`{name}` has no definition")))?;
        write_term(format_args!("{name} = {};", self.tree(body)?))
    }

    fn tree(&self, term: Term) -> Outcome<Printer<'_>> {
        let fits = || self.terms.checked_size(term).is_some_and(|size| size <= MAX_TREE);
        if !io::stdout().is_terminal() && !fits() {
            return Err(self.too_large(term, "a term written as a tree", MAX_TREE));
        }
        Ok(syntax::display(&self.terms, term, &self.signature))
    }

    fn shared(&mut self, term: Term) -> Outcome<Printer<'_>> {
        let tree = syntax::share(&mut self.terms, term, &self.limits);
        let tree = tree.map_err(|stop| self.explain(stop.into()))?;
        Ok(syntax::display(&self.terms, tree, &self.signature).lets())
    }

    fn unbounded_code(&self, term: Term) -> Outcome<blc::Code<'_>> {
        blc::Code::new(&self.terms, term).map_err(|leaf| {
            let leaf = self.glimpse(leaf);
            Failure::bad_input(format!("binary lambda calculus has no way to write `{leaf}`"))
                .help("it has lambdas, applications and indices, but no names and no primitives")
        })
    }

    fn code(&self, term: Term) -> Outcome<blc::Code<'_>> {
        let code = self.unbounded_code(term)?;
        if code.length() > MAX_BITS && !io::stdout().is_terminal() {
            let message = format!("the result is too large: it is limited to {MAX_BITS} bits");
            return Err(Failure::stopped(message).help(SMALLER));
        }
        Ok(code)
    }

    fn write_number(&self, term: Term) -> Outcome {
        if let Node::Natural(number) = self.terms.node(term) {
            return write_line(number);
        }
        if let Some(number) = encoding::decode_numeral(&self.terms, term) {
            return write_line(number);
        }
        let message = format!("the result is not a Church numeral: {}", self.glimpse(term));
        Err(Failure::bad_input(message).help(r"a numeral has the form \s.\z.s (s .. z); `nf` reduces under lambdas, and `run` does not"))
    }

    fn too_large(&self, term: Term, what: &str, limit: u64) -> Failure {
        let size = self.terms.checked_size(term);
        let size = size.map_or("at least 2^64".into(), |size| size.to_string());
        let message =
            format!("the result is too large: {size} nodes, and {what} is limited to {limit}");
        Failure::stopped(message).help(SMALLER)
    }

    /// The start of a term, for a message.
    pub(crate) fn glimpse(&self, term: Term) -> String {
        shorten(syntax::display(&self.terms, term, &self.signature), 60).0
    }
}

pub(crate) fn write_line(text: impl Display) -> Outcome {
    writeln!(io::stdout().lock(), "{text}").map_err(Failure::of_output)
}

/// Writes a line that is cut short on a terminal.
fn write_term(text: impl Display) -> Outcome {
    write_commented(text, "")
}

/// The comment is for a terminal only, where it is shown even after a cut.
fn write_commented(text: impl Display, comment: &str) -> Outcome {
    if !io::stdout().is_terminal() {
        return write_line(text);
    }
    let (text, is_cut) = shorten(text, SCREENFUL);
    write_line(text + comment)?;
    if is_cut {
        diagnostic::note(format!("the result is cut short on a terminal; {SMALLER}"));
    }
    Ok(())
}

/// At most `room` characters and an ellipsis, and whether more were left. The rest is never made.
fn shorten(text: impl Display, room: usize) -> (String, bool) {
    struct Bounded(String, usize);

    impl fmt::Write for Bounded {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            piece.chars().try_for_each(|character| {
                self.1 = self.1.checked_sub(1).ok_or(fmt::Error)?;
                self.0.write_char(character)
            })
        }
    }

    let mut bounded = Bounded(String::new(), room);
    let is_cut = write!(bounded, "{text}").is_err();
    (bounded.0 + if is_cut { " ..." } else { "" }, is_cut)
}
