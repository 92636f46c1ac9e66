//! The graph against the oracle: normal forms, verdicts, Π types and arithmetic.

use std::collections::HashMap;

use lamrho::graph::{
    Acceleration, Atom, Behaviour, Expression, Form, Graph, Leaf, Shape, Syntax, Theory, Unfolding,
    Vertex,
};
use lamrho::{Natural, Node, Primitive, Stop, Term, Terms};

use super::ORACLE_FUEL;
use crate::harness::dice::Dice;
use crate::harness::generate::{Features, Generator};
use crate::harness::report::text;
use crate::harness::{Report, judge};

/// Each leaf is a constant or a free name, with how it behaves and what it is defined as.
#[derive(Default)]
struct Host {
    leaves: Vec<(Term, Behaviour, Option<Expression>)>,
    /// Which of the goals that it is offered it reaches, counted from the innermost.
    helps_with: Option<usize>,
    has_helped: bool,
}

fn expand(graph: &mut Graph<Host>, value: Vertex) -> Result<Vertex, Stop> {
    let [leaf, ..] = graph.words(graph.head(value)).unwrap();
    let body = graph.evaluate(graph.theory().leaves[leaf as usize].2.unwrap(), 0, &[])?;
    let arguments = graph.arguments(value).to_vec();
    graph.beta(body, &arguments)
}

impl Theory for Host {
    type Error = Stop;

    fn leaf(&mut self, leaf: u32, _: u32) -> Result<Leaf, Stop> {
        Ok(Leaf::Atom(Atom { words: [leaf, 0, 0], behaviour: self.leaves[leaf as usize].1 }))
    }

    fn rewrite(graph: &mut Graph<Self>, value: Vertex) -> Result<Option<Vertex>, Stop> {
        expand(graph, value).map(Some)
    }

    fn unfold(graph: &mut Graph<Self>, value: Vertex, _: bool) -> Result<Unfolding, Stop> {
        expand(graph, value).map(Unfolding::To)
    }

    fn accelerate(graph: &mut Graph<Self>, goals: &[Vertex], _: u64) -> Result<Acceleration, Stop> {
        let position = graph.theory().helps_with.and_then(|it| goals.len().checked_sub(it + 1));
        let Some(position) = position else { return Ok(Acceleration::default()) };
        let forced = graph.attempt(200, |graph| graph.force(goals[position]))?;
        graph.theory_mut().has_helped |= forced.is_some();
        Ok(Acceleration { reductions: 0, result: forced.map(|forced| (position, forced)) })
    }
}

/// Copies terms into a syntax. Every lambda gets the domain `unit`, as the oracle ignores them.
struct Importer {
    syntax: Syntax,
    host: Host,
    known: HashMap<Term, Expression>,
    unit: Expression,
    has_lets: bool,
}

impl Importer {
    fn new(generator: &mut Generator<'_>) -> Self {
        let (mut syntax, mut host) = (Syntax::new(), Host::default());
        host.leaves.push((generator.terms.free("unit"), Behaviour::Rigid, None));
        let unit = syntax.add(Form::Leaf { leaf: 0, is_polymorphic: false });
        Self { syntax, host, known: HashMap::new(), unit, has_lets: !generator.dice.one_in(3) }
    }

    fn import(&mut self, generator: &mut Generator<'_>, term: Term) -> Expression {
        if let Some(&known) = self.known.get(&term) {
            return known;
        }
        let form = match generator.terms.node(term) {
            Node::Variable(index) => Form::Variable(index),
            Node::Lambda { body, .. } => Form::Lambda(self.unit, self.import(generator, body)),
            Node::Application(function, argument) => {
                let [function, argument] =
                    [function, argument].map(|it| self.import(generator, it));
                match self.syntax.form(function) {
                    Form::Lambda(unit, body) if self.has_lets => Form::Let(unit, argument, body),
                    Form::Leaf { leaf, .. } if generator.dice.one_in(2) => {
                        Form::Operation(leaf, argument)
                    }
                    _ => Form::Application(function, argument),
                }
            }
            _ => return self.leaf(generator, term),
        };
        let expression = self.syntax.add(form);
        self.known.insert(term, expression);
        expression
    }

    fn leaf(&mut self, generator: &mut Generator<'_>, term: Term) -> Expression {
        let leaf = self.host.leaves.len();
        let expression = self.syntax.add(Form::Leaf { leaf: leaf as u32, is_polymorphic: false });
        self.known.insert(term, expression);
        self.host.leaves.push((term, Behaviour::Rigid, None));
        if let Node::Constant(constant) = generator.terms.node(term)
            && let Some(body) = generator.signature.definition(constant, &mut generator.terms)
        {
            let priority = generator.dice.below(3) as u32;
            let behaviours = [
                Behaviour::Abbreviation(priority),
                Behaviour::Rewrites,
                Behaviour::Definition(priority),
            ];
            let behaviour = generator.dice.pick(&behaviours);
            self.host.leaves[leaf] = (term, behaviour, Some(self.import(generator, body)));
        }
        expression
    }
}

/// The normal form of a value whose variables are `context`.
fn normal_form(
    graph: &mut Graph<Host>,
    value: Vertex,
    context: &mut Vec<Vertex>,
    terms: &mut Terms,
) -> Result<Term, Stop> {
    let value = graph.force(value)?;
    let head = graph.head(value);
    let mut term = match graph.shape(head) {
        Shape::Atom => graph.theory().leaves[graph.words(head).unwrap()[0] as usize].0,
        // The variable may be that of an outer binder too, if this lambda does not use that one.
        Shape::Variable => {
            terms.variable(context.iter().rev().position(|&it| it == head).unwrap() as u32)
        }
        Shape::Lambda => {
            let entered = graph.enter(value, value)?;
            context.push(entered.variable);
            let body = graph.deeper(|graph| normal_form(graph, entered.body, context, terms))?;
            context.pop();
            terms.lambda("x", body)
        }
        shape => panic!("a weak head form has the head {shape:?}"),
    };
    for argument in graph.arguments(value).to_vec() {
        let argument = graph.deeper(|graph| normal_form(graph, argument, context, terms))?;
        term = terms.apply(term, argument);
    }
    Ok(term)
}

/// Related terms are normalised and compared on one graph, with stops and clearings among them.
pub fn graph(bytes: &[u8], report: &mut Report) {
    let mut dice = Dice::new(bytes);
    arithmetic(&mut dice);
    let features =
        Features { loose: false, domains: false, definitions: true, ..Features::common(&mut dice) };
    let mut generator = Generator::new(dice, features);
    while generator.grow(report) {}
    let of = generator.query_type();
    let mut family = generator.twins(&of, 14).to_vec();
    family.push(generator.query(&of, 6));
    let mut oracle = judge::oracle(&generator.signature, false, ORACLE_FUEL);
    let mut normalize = |terms: &mut Terms, term| {
        oracle.normalize(terms, term).ok().filter(|&normal| terms.size(normal) < 5_000.into())
    };
    if let Some(normal) = normalize(&mut generator.terms, family[0]) {
        family.extend([normal, generator.near_miss(normal)]);
    }
    let mut importer = Importer::new(&mut generator);
    let mut cases: Vec<_> = (family.into_iter())
        .filter_map(|term| {
            Some((normalize(&mut generator.terms, term)?, importer.import(&mut generator, term)))
        })
        .collect();
    let Importer { mut syntax, mut host, unit, .. } = importer;
    // A near miss may have a loose index.
    cases.retain(|case| syntax.loose_depth(case.1) == 0);
    let products: Vec<_> = cases.iter().map(|case| as_product(&mut syntax, case.1)).collect();
    let Generator { mut dice, mut terms, signature, .. } = generator;
    // Like Lean's, a comparison of two calls of one definition waits for their arguments.
    let may_diverge = host.leaves.iter().any(|leaf| matches!(leaf.1, Behaviour::Definition(_)));
    host.helps_with = dice.one_in(2).then(|| dice.below(3));
    let mut graph = Graph::new(host, syntax);
    let thresholds = graph.thresholds_mut();
    (thresholds.guess, thresholds.first_offer) =
        (dice.pick(&[256, 0, 1, 5]), dice.pick(&[1 << 13, 0, 1, 7]));

    for _ in 0..3 * cases.len() {
        if dice.one_in(5) {
            graph.clear();
        }
        let fuel = dice.one_in(3).then(|| dice.below(40) as u64);
        graph.set_limits(judge::limits(fuel.unwrap_or(judge::fuel_to_compare(0))));
        let (position, other) = (dice.below(cases.len()), dice.pick(&cases));
        let (normal, expression) = cases[position];
        let [value, beside] = [expression, other.1].map(|it| graph.evaluate(it, 0, &[]).unwrap());
        let shown = [normal, other.0].map(|normal| text(&terms, normal, &signature));
        let outcome = match dice.below(3) {
            0 => normal_form(&mut graph, value, &mut Vec::new(), &mut terms).map(|found| {
                report.count("normalised", true);
                assert!(
                    terms.equal(found, normal),
                    "{}\nis not {}",
                    text(&terms, found, &signature),
                    shown[0]
                );
            }),
            1 => graph.compare(value, beside).map(|found| {
                report.count("equal", found && value != beside);
                report.count("different", !found);
                assert_eq!(found, terms.equal(normal, other.0), "{shown:#?}");
            }),
            _ => {
                instantiate(&mut graph, value, products[position], [beside, value], unit, &mut dice)
                    .map(|count| {
                        report.count("instantiated", count > 1);
                    })
            }
        };
        report.count("stopped", outcome.is_err());
        assert!(outcome.is_ok() || fuel.is_some() || may_diverge, "{outcome:?} for {shown:#?}");
    }
    report.count("helped", graph.theory().has_helped);
}

/// The Π type that has the leading binders and the body of a function, and how many those are.
fn as_product(syntax: &mut Syntax, function: Expression) -> (Expression, usize) {
    let Form::Lambda(domain, body) = syntax.form(function) else { return (function, 0) };
    let (body, count) = as_product(syntax, body);
    (syntax.add(Form::Product(domain, body)), count + 1)
}

/// Each way of passing arguments to binders gives one vertex, also once they are made of values.
fn instantiate(
    graph: &mut Graph<Host>,
    function: Vertex,
    (product, count): (Expression, usize),
    closed: [Vertex; 2],
    unit: Expression,
    dice: &mut Dice<'_>,
) -> Result<usize, Stop> {
    let (product, unit) = (graph.evaluate(product, 0, &[])?, graph.evaluate(unit, 0, &[])?);
    let (mut variables, mut body) = (Vec::new(), product);
    for _ in 0..count {
        // It is beside all those so far, so that the variables differ.
        let entered = graph.enter(body, *variables.last().unwrap_or(&unit))?;
        variables.push(entered.variable);
        body = entered.body;
    }
    let rebuilt = variables.iter().rev().try_fold(body, |body, &it| graph.product(it, body))?;
    assert!(graph.compare(rebuilt, product)?);

    // The arguments may be the bound variables themselves, in another order.
    let choices = [&closed[..], &variables, &[graph.fresh(unit)?]].concat();
    let arguments: Vec<_> = (0..count).map(|_| dice.pick(&choices)).collect();
    let expected = graph.beta(function, &arguments)?;
    for start in [product, rebuilt] {
        let (mut whole, mut rest, mut domains) = (start, &arguments[..], Vec::new());
        while !rest.is_empty() {
            let taken;
            (whole, taken) = graph.pass(whole, rest, Some(&mut domains))?;
            rest = &rest[taken..];
        }
        let stepwise =
            arguments.iter().try_fold(start, |rest, &it| graph.split(rest, it).map(|it| it[1]))?;
        assert_eq!((whole, stepwise, domains), (expected, expected, vec![unit; count]));
    }
    Ok(count)
}

fn arithmetic(dice: &mut Dice<'_>) {
    use Primitive::*;
    let primitive = dice.pick(&[
        Successor,
        Predecessor,
        Add,
        Subtract,
        Multiply,
        Divide,
        Remainder,
        Equal,
        Less,
        LessOrEqual,
        Power,
        Gcd,
        And,
        Or,
        Xor,
        ShiftLeft,
        ShiftRight,
        Log2,
    ]);
    let mut number = |most_bytes| {
        let bytes: Vec<_> =
            (0..dice.between(0, most_bytes)).map(|_| dice.pick(&[0, 1, 7, 255])).collect();
        Natural::from_le_bytes(&bytes)
    };
    let operands =
        [number(14), number(if matches!(primitive, Power | ShiftLeft) { 1 } else { 14 })];
    let (mut graph, mut terms) = (Graph::new(Host::default(), Syntax::new()), Terms::new());
    let [left, right] = operands.each_ref().map(|number| graph.natural(number).unwrap());
    let found = graph.compute(primitive, left, right).unwrap();

    let truths = [1, 0]
        .map(Natural::from)
        .into_iter()
        .filter(|_| matches!(primitive, Equal | Less | LessOrEqual));
    let arguments: Vec<_> = operands
        .into_iter()
        .take(primitive.arity())
        .chain(truths)
        .map(|it| terms.natural(it))
        .collect();
    let term = terms.apply_all(terms.primitive(primitive), arguments);
    let normal =
        judge::oracle(&Default::default(), false, ORACLE_FUEL).normalize(&mut terms, term).unwrap();
    let Node::Natural(expected) = terms.node(normal) else { panic!("it is no number") };
    assert_eq!(
        (graph.as_natural(found).as_ref(), graph.as_small(found)),
        (Some(expected), expected.to_u64())
    );
    assert_eq!(graph.natural(expected), Ok(found));
}
