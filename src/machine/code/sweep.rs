//! Reclaims the source and code of old queries, so that a long-lived machine stays flat.

use std::mem;

use super::instruction::Mode;
use super::source::{Code, Form};
use crate::machine::heap::{Heap, Kind, NodeId, template, variable, wide};
use crate::machine::tuning::Tuning;
use crate::term::Name;

impl Code {
    /// Whether the code has twice the size that is known to be, or to have been, in use.
    #[inline]
    pub(crate) fn is_sweep_due(&self, tuning: &Tuning) -> bool {
        let in_use = self.next_sweep + tuning.code_per_cell * self.stores.unswept();
        self.size() > in_use.max(tuning.sweep)
    }

    /// Keeps the nodes that closures, symbols, rules and stores in use refer to, and drops all
    /// compiled code. The heap has just been collected, and no computation is under way.
    pub(crate) fn sweep(&mut self, heap: &mut Heap, tuning: &Tuning) {
        let mut new = Code::new(self.symbols.take(), self.engine, tuning);
        new.stores = mem::take(&mut self.stores);
        new.stores.prune();
        new.rules = mem::take(&mut self.rules);
        new.rules.forget_heads();

        let mut roots = Vec::new();
        let note = |node| {
            roots.push(node);
            node
        };
        self.replace_nodes(heap, &mut new, note);
        let mut hints = Hints(vec![None; self.names.len()]);
        let places = copy_reachable(self, &mut new, &mut hints, roots);
        self.replace_nodes(heap, &mut new, |node| places[node.index()]);
        self.replace_names(heap, &mut new, &mut hints);
        new.next_sweep = 2 * new.size() + heap.len() / 8 + new.stores.bytes() / 64;
        *self = new;
    }

    /// Replaces each node that is referred to from outside the code.
    fn replace_nodes(
        &self,
        heap: &mut Heap,
        new: &mut Code,
        mut replace: impl FnMut(NodeId) -> NodeId,
    ) {
        let mut next = heap.first_object();
        while let Some(object) = next {
            next = heap.object_after(object, &self.captures);
            let header = heap.header(object);
            match header.kind() {
                None => heap.set_header(object, header.with_node(replace(header.node()))),
                Some(Kind::WideFunction | Kind::WideThunk) => {
                    let node = replace(NodeId(heap.word(object, wide::NODE)));
                    heap.set_word(object, wide::NODE, node.0);
                }
                Some(_) => {}
            }
        }
        let others = new.rules.nodes_mut();
        for node in new.stores.nodes_mut().chain(new.symbols.nodes_mut()).chain(others) {
            if *node != NodeId::NONE {
                *node = replace(*node);
            }
        }
    }

    /// The closures in the heap have their new nodes by now.
    fn replace_names(&self, heap: &mut Heap, new: &mut Code, hints: &mut Hints) {
        let mut next = heap.first_object();
        while let Some(object) = next {
            next = heap.object_after(object, &new.captures);
            let (field, is_free) = match heap.header(object).kind() {
                Some(Kind::Free) => (1, true),
                Some(Kind::Variable) => (variable::NAME, false),
                Some(Kind::Template) => (template::NAME, false),
                _ => continue,
            };
            let name = match Name(heap.word(object, field)) {
                name if is_free => new.names.intern(self.names.text(name)),
                name => hints.copy(name, self, new),
            };
            heap.set_word(object, field, name.0);
        }
    }
}

/// The new name of each old one that a binder has.
struct Hints(Vec<Option<Name>>);

impl Hints {
    fn copy(&mut self, name: Name, old: &Code, new: &mut Code) -> Name {
        *self.0[name.0 as usize].get_or_insert_with(|| new.names.copy_hint(&old.names, name))
    }
}

/// Copies what the roots reach, in order, and gives the new place of each old node.
fn copy_reachable(
    old: &Code,
    new: &mut Code,
    hints: &mut Hints,
    mut pending: Vec<NodeId>,
) -> Vec<NodeId> {
    let mut is_live = vec![false; old.len()];
    while let Some(node) = pending.pop() {
        if node == NodeId::NONE || mem::replace(&mut is_live[node.index()], true) {
            continue;
        }
        // A function keeps its knot, so that its fixed point stays one lambda.
        pending.extend(old.knots.get(&node));
        match old.form(node) {
            Form::Lambda { domain: first, body: last, .. }
            | Form::Application(first, last)
            | Form::Recursive { original: first, target: last } => pending.extend([first, last]),
            Form::Variable(_) | Form::Atom(_) | Form::Constant(_) => {}
        }
    }
    let mut places = vec![NodeId::NONE; old.len()];
    let mut knots = Vec::new();
    for index in (0..old.len()).filter(|&index| is_live[index]) {
        let place = |node: NodeId| node.get().map_or(node, |node| places[node.index()]);
        places[index] = match old.nodes[index].form {
            Form::Variable(index) => new.variable(index),
            Form::Atom(position) => new.atom(old.atoms[position as usize]),
            form @ Form::Constant(_) => new.add(form),
            Form::Lambda { name, domain, body } => {
                let name = hints.copy(name, old, new);
                new.add(Form::Lambda { name, domain: place(domain), body: place(body) })
            }
            Form::Application(function, argument) => {
                new.add(Form::Application(place(function), place(argument)))
            }
            Form::Recursive { original, target } => {
                knots.push(new.add(Form::Recursive { original: place(original), target }));
                knots[knots.len() - 1]
            }
        };
        let (from, to) =
            (old.entries[Mode::Folded as usize][index], new.entry_mut(Mode::Folded, places[index]));
        (to.weight, to.parents) = (from.weight, from.parents);
    }
    for knot in knots {
        if let Form::Recursive { target, .. } = new.form(knot) {
            new.set_target(knot, places[target.index()]);
        }
    }
    let moved = |(step, knot): (&NodeId, &NodeId)| {
        Some((places[step.index()].get()?, places[knot.index()]))
    };
    new.knots = old.knots.iter().filter_map(moved).collect();
    places
}
