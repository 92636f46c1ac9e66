//! John Tromp's lambda diagrams.
//!
//! A lambda is a horizontal bar, and a variable a vertical line that hangs from its binder. An
//! application links the leftmost lines of the function and the argument. Any other leaf is
//! written out above its line. Domains are not drawn.

use std::fmt::Write;

use super::lam::Printer;
use crate::term::{Id, Shape};
use crate::{Signature, Term, Terms};

/// The most nodes, as a tree, that a diagram shows.
pub const MAX_NODES: u64 = 1 << 20;

/// Lengths are in line widths. A variable takes a column, and a bar or a link takes a row.
const COLUMN: u64 = 4;
const ROW: u64 = 2;
const MARGIN: u64 = 2;

/// Pixels for a line width, unless a side would then have more than `MAX_SIDE` of them.
const SCALE: f64 = 6.0;
const MAX_SIDE: f64 = 4096.0;

/// The most characters of a label.
const LABEL: usize = 24;

/// Draws a term as an SVG document, or gives `None` if it has more than [`MAX_NODES`] nodes.
///
/// ```
/// use lamrho::{Signature, Terms, syntax};
///
/// let (signature, mut terms) = (Signature::new(), Terms::new());
/// let term = syntax::parse(r"\f.(\x.x x) (\x.f (x x))", &signature, &mut terms)?;
/// assert!(syntax::svg::draw(&terms, term, &signature).unwrap().starts_with("<svg"));
/// # Ok::<(), syntax::SyntaxError>(())
/// ```
pub fn draw(terms: &Terms, term: Term, signature: &Signature) -> Option<String> {
    terms.checked_size(term).filter(|&size| size <= MAX_NODES)?;
    let mut canvas = Canvas { right: MARGIN, ..Canvas::default() };
    let mut drawn: Vec<Stem> = Vec::new();
    let mut depth = 0;
    let mut tasks = vec![Task::Draw(terms.id(term))];
    while let Some(task) = tasks.pop() {
        match task {
            Task::Draw(id) => match terms.shape(id) {
                Shape::Lambda { body, .. } => {
                    tasks.extend([Task::Bar { left: canvas.right }, Task::Draw(body)]);
                    depth += 1;
                }
                Shape::Application(function, argument) => {
                    tasks.extend([Task::Link, Task::Draw(argument), Task::Draw(function)]);
                }
                Shape::Variable(index) if index < depth => {
                    drawn.push(canvas.column(COLUMN, row(depth - 1 - index), row(depth)));
                }
                shape => {
                    let leaf = match shape {
                        Shape::Variable(index) => terms.variable(index - depth),
                        _ => terms.term(id),
                    };
                    let text = Printer::new(terms, leaf, signature).to_string();
                    drawn.push(canvas.label(&text, row(depth)));
                }
            },
            Task::Bar { left } => {
                depth -= 1;
                canvas.rectangle(left, row(depth), canvas.right - 1, row(depth) + 1);
            }
            Task::Link => {
                let argument = drawn.pop().expect("the argument is drawn");
                canvas.link(drawn.last_mut().expect("the function is drawn"), argument);
            }
        }
    }
    Some(canvas.finish(drawn.pop().expect("the term is drawn")))
}

enum Task {
    Draw(Id),
    Bar { left: u64 },
    Link,
}

/// The leftmost line of a subterm. It is drawn once its lower end is known.
struct Stem {
    x: u64,
    top: u64,
    /// The first free row below the subterm.
    bottom: u64,
}

/// The top of the bar of the binder at this level.
fn row(level: u32) -> u64 {
    MARGIN + ROW * u64::from(level)
}

#[derive(Default)]
struct Canvas {
    path: String,
    labels: String,
    /// Where the next column starts.
    right: u64,
}

impl Canvas {
    fn column(&mut self, width: u64, top: u64, bottom: u64) -> Stem {
        self.right += width;
        Stem { x: self.right - width / 2 - 1, top, bottom }
    }

    fn label(&mut self, text: &str, top: u64) -> Stem {
        let mut shown = String::new();
        let mut width = 2;
        for (position, character) in text.chars().take(LABEL + 1).enumerate() {
            // Other scripts may be twice as wide.
            width += if character.is_ascii() { 2 } else { 4 };
            match character {
                _ if position == LABEL => shown.push('…'),
                '&' => shown.push_str("&amp;"),
                '<' => shown.push_str("&lt;"),
                '>' => shown.push_str("&gt;"),
                _ => shown.push(character),
            }
        }
        let stem = self.column(width, top + 2 * ROW, top + 3 * ROW);
        let _ = writeln!(self.labels, r#"<text x="{}.5" y="{}.5">{shown}</text>"#, stem.x, top + 2);
        stem
    }

    fn link(&mut self, function: &mut Stem, argument: Stem) {
        let y = function.bottom.max(argument.bottom);
        self.rectangle(argument.x, argument.top, argument.x + 1, y + 1);
        self.rectangle(function.x, y, argument.x + 1, y + 1);
        function.bottom = y + ROW;
    }

    fn rectangle(&mut self, left: u64, top: u64, right: u64, bottom: u64) {
        let _ = writeln!(self.path, "M{left} {top}H{right}V{bottom}H{left}z");
    }

    fn finish(mut self, stem: Stem) -> String {
        self.rectangle(stem.x, stem.top, stem.x + 1, stem.bottom + 1);
        let (width, height) = (self.right - 1 + MARGIN, stem.bottom + 1 + MARGIN);
        let scale = SCALE.min(MAX_SIDE / width.max(height) as f64);
        let [across, down] = [width, height].map(|side| (side as f64 * scale).round().max(1.0));
        let Self { path, labels, .. } = self;
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{across}" height="{down}" viewBox="0 0 {width} {height}">
<rect width="{width}" height="{height}" fill="white"/>
<path d="{path}"/>
<g font-family="monospace" font-size="3" text-anchor="middle">
{labels}</g>
</svg>"#
        )
    }
}
