//! The graph, in cases that the generators do not reach.

use lamrho::graph::{
    Atom, Behaviour, Expression, Form, Graph, Leaf, Syntax, Theory, Unfolding, Vertex,
};
use lamrho::{Limits, Monitor, Stop};

/// Leaf 0 is rigid, leaf 1 is irrelevant and endless, and leaf 2 swallows the errors of its argument.
#[derive(Default)]
struct Host {
    unfoldings: usize,
}

impl Theory for Host {
    type Error = Stop;

    fn leaf(&mut self, leaf: u32, instance: u32) -> Result<Leaf, Stop> {
        let behaviour =
            [Behaviour::Rigid, Behaviour::Definition(0), Behaviour::Rewrites][leaf as usize];
        Ok(Leaf::Atom(Atom { words: [leaf, instance, 0], behaviour }))
    }

    fn rewrite(graph: &mut Graph<Self>, value: Vertex) -> Result<Option<Vertex>, Stop> {
        Ok(graph.force(graph.arguments(value)[0]).ok())
    }

    fn unfold(graph: &mut Graph<Self>, value: Vertex, _: bool) -> Result<Unfolding, Stop> {
        graph.theory_mut().unfoldings += 1;
        Ok(Unfolding::To(graph.apply(graph.head(value), &[value])?))
    }

    fn is_irrelevant(graph: &mut Graph<Self>, value: Vertex) -> Result<bool, Stop> {
        Ok(matches!(graph.words(graph.head(value)), Some([1, ..])))
    }
}

fn leaf(syntax: &mut Syntax, leaf: u32) -> Expression {
    syntax.add(Form::Leaf { leaf, is_polymorphic: true })
}

/// `λx₁ … xₙ. f`, applied to the variables with these indices.
fn function(
    syntax: &mut Syntax,
    binders: u32,
    indices: impl IntoIterator<Item = u32>,
) -> Expression {
    let f = leaf(syntax, 0);
    let body = indices.into_iter().fold(f, |body, index| {
        let variable = syntax.add(Form::Variable(index));
        syntax.add(Form::Application(body, variable))
    });
    (0..binders).fold(body, |body, _| syntax.add(Form::Lambda(f, body)))
}

fn numbers(graph: &mut Graph<Host>, range: std::ops::Range<u32>) -> Vec<Vertex> {
    range.map(|number| graph.small(number.into()).unwrap()).collect()
}

#[test]
fn a_closure_is_keyed_by_the_variables_that_it_uses() {
    for (index, used) in [(1, 1), (53, 2), (54, 2), (55, 1), (300, 256), (5_000, 3)] {
        let mut syntax = Syntax::new();
        let lambda = function(&mut syntax, 1, index + 1 - used..=index);
        let mut graph = Graph::new(Host::default(), syntax);
        let mut environment = numbers(&mut graph, 0..index + 1);
        let closure = graph.evaluate(lambda, 0, &environment).unwrap();
        for place in [0, 1, used, used + 1, index].into_iter().filter(|&place| place <= index) {
            let own = std::mem::replace(&mut environment[place as usize], closure);
            let is_same = graph.evaluate(lambda, 0, &environment).unwrap() == closure;
            assert_eq!(is_same, !(1..=used).contains(&place), "{index} {place}");
            environment[place as usize] = own;
        }
        assert_ne!(graph.evaluate(lambda, 1, &environment).unwrap(), closure);
    }
}

#[test]
fn binders_that_are_all_used_take_linear_memory() {
    for count in [255, 256, 257, 258, 20_000] {
        let mut syntax = Syntax::new();
        let lambda = function(&mut syntax, count, (0..count).rev());
        let mut graph = Graph::new(Host::default(), syntax);
        let (lambda, arguments) =
            (graph.evaluate(lambda, 0, &[]).unwrap(), numbers(&mut graph, 0..count));
        let stepwise =
            arguments.iter().fold(lambda, |rest, &it| graph.instantiate(rest, it).unwrap());
        assert_eq!(graph.arguments(stepwise), arguments);
        assert_eq!(graph.beta(lambda, &arguments), Ok(stepwise));
        assert!(graph.size() < (1 << 20) + 200 * count as usize, "{}", graph.size());

        // A variable is replaced in a closure that has the others already.
        let variable = graph.fresh(arguments[0]).unwrap();
        let (last, first) = arguments.split_last().unwrap();
        let partial = graph.beta(lambda, &[&[variable], &first[1..]].concat()).unwrap();
        let product = graph.product(variable, partial).unwrap();
        let partial = graph.instantiate(product, first[0]).unwrap();
        assert_eq!(graph.instantiate(partial, *last), Ok(stepwise));
    }
}

fn with_leaves() -> (Graph<Host>, [Vertex; 3]) {
    let mut syntax = Syntax::new();
    let leaves = [0, 1, 2].map(|number| leaf(&mut syntax, number));
    let mut graph = Graph::new(Host::default(), syntax);
    let values = leaves.map(|leaf| graph.evaluate(leaf, 0, &[]).unwrap());
    (graph, values)
}

#[test]
fn an_irrelevant_argument_is_not_evaluated() {
    let (mut graph, [f, endless, _]) = with_leaves();
    let other = graph.apply(endless, &[f]).unwrap();
    let [a, b, c] =
        [[endless, f], [other, f], [other, other]].map(|it| graph.apply(f, &it).unwrap());
    assert_eq!(graph.compare(a, b), Ok(true));
    assert_eq!([graph.compare(endless, other), graph.compare(c, b)], [Ok(false), Ok(true)]);
    assert_eq!(graph.theory().unfoldings, 0);
}

#[test]
fn each_limit_stops_it_and_no_swallowed_stop_is_a_fact() {
    let cancelled = Monitor::new();
    cancelled.cancel();
    for (limits, stop) in [
        (Limits::new().fuel(1000), Stop::Fuel),
        (Limits::new().memory(1 << 20), Stop::Memory),
        (Limits::new().monitor(&cancelled), Stop::Cancelled),
    ] {
        let (mut graph, [f, endless, swallow]) = with_leaves();
        let [stuck, fine] = [endless, f].map(|it| graph.apply(swallow, &[it]).unwrap());
        graph.set_limits(limits);
        assert_eq!(graph.force(endless), Err(stop));
        assert!(graph.force(stuck).is_err());
        graph.set_limits(Limits::new());
        assert_eq!(graph.attempt(100, |graph| graph.force(stuck)), Ok(None));
        assert_eq!(graph.force(fine), Ok(f));
    }
}
