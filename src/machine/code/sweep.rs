//! Reclaims the source and code of old queries, so that a long-lived machine stays flat.

use std::mem;

use super::{Code, Form, NodeId};
use crate::error::Stop;
use crate::machine::Machine;
use crate::machine::heap::{Kind, Ref, template, variable};
use crate::term::Name;

/// The fewest nodes that are worth a sweep.
const SMALLEST_SWEEP: usize = 1 << 14;

impl Machine {
    pub(crate) fn is_sweep_due(&self) -> bool {
        // Names count too: a host can make them without making a node.
        let size = self.code.len() + self.code.names.len();
        size > self.next_sweep.max(if self.options.collect_always { 64 } else { SMALLEST_SWEEP })
    }

    /// Keeps the nodes that closures, the signature and the host's current store refer to, and
    /// drops all compiled code. No computation may be under way.
    pub(crate) fn sweep(&mut self) -> Result<(), Stop> {
        // With no gaps, the heap can be walked.
        self.compact(&mut [])?;
        for older in &mut self.imports.stores[1..] {
            *older = Default::default();
        }
        self.imports.stores[0].names.clear();
        self.imports.signature.names.clear();

        let old = mem::take(&mut self.code);
        let mut pending = Vec::new();
        self.each_node(&old, |node| {
            pending.push(node);
            node
        });
        let places = copy_reachable(&old, &mut self.code, pending);
        self.each_name(&old);
        self.each_node(&old, |node| places[node.index()]);
        let roots = self.heap.len() / 8 + self.imports.bytes() / 64;
        self.next_sweep = 2 * (self.code.len() + self.code.names.len()) + roots;
        Ok(())
    }

    /// Replaces each reference to a node from outside the code.
    fn each_node(&mut self, old: &Code, mut replace: impl FnMut(NodeId) -> NodeId) {
        let mut object = Ref(4);
        while (object.0 as usize) < 4 * self.heap.len() {
            let header = self.heap.header(object);
            if header.is_closure() {
                self.heap.set_header(object, header.with_node(replace(header.node())));
            } else if header.is(Kind::WideFunction) || header.is(Kind::WideThunk) {
                self.heap.set_word(object, 1, replace(NodeId(self.heap.word(object, 1))).0);
            }
            object.0 += 4 * old.object_size(header) as u32;
        }
        let imported = [&mut self.imports.signature, &mut self.imports.stores[0]];
        let imported = imported.into_iter().flat_map(|table| &mut table.nodes);
        for node in imported.chain(self.symbols.nodes_mut()).chain(self.rules.nodes_mut()) {
            if *node != NodeId::NONE {
                *node = replace(*node);
            }
        }
    }

    /// Moves the names that the heap holds from the old table to the new one.
    fn each_name(&mut self, old: &Code) {
        let mut object = Ref(4);
        while (object.0 as usize) < 4 * self.heap.len() {
            let header = self.heap.header(object);
            let field = match header.kind() {
                Some(Kind::Free) => Some(1),
                Some(Kind::Variable) => Some(variable::NAME),
                Some(Kind::Template) => Some(template::NAME),
                _ => None,
            };
            if let Some(field) = field {
                let text = old.names.text(Name(self.heap.word(object, field)));
                self.heap.set_word(object, field, self.code.names.intern(text).0);
            }
            object.0 += 4 * old.object_size(header) as u32;
        }
    }
}

/// Copies what the roots reach, in order, and gives the new place of each old node.
fn copy_reachable(old: &Code, new: &mut Code, mut pending: Vec<NodeId>) -> Vec<NodeId> {
    let mut is_live = vec![false; old.len()];
    while let Some(node) = pending.pop() {
        if node == NodeId::NONE || mem::replace(&mut is_live[node.index()], true) {
            continue;
        }
        match old.form(node) {
            Form::Lambda { domain: first, body: last, .. }
            | Form::Application(first, last)
            | Form::Recursive { original: first, target: last } => pending.extend([first, last]),
            Form::Variable(_) | Form::Atom(_) | Form::Constant(_) => {}
        }
    }
    let mut places = vec![NodeId::NONE; old.len()];
    let mut names = vec![None; old.names.len()];
    let mut knots = Vec::new();
    for index in (0..old.len()).filter(|&index| is_live[index]) {
        let place = |node: NodeId| node.get().map_or(node, |node| places[node.index()]);
        places[index] = match old.nodes[index].form {
            Form::Variable(index) => new.variable(index),
            Form::Atom(position) => new.atom(old.atoms[position as usize]),
            form @ Form::Constant(_) => new.add(form),
            Form::Lambda { name, domain, body } => {
                let name = *names[name.0 as usize]
                    .get_or_insert_with(|| new.names.intern(old.names.text(name)));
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
    }
    for knot in knots {
        if let Form::Recursive { target, .. } = &mut new.nodes[knot.index()].form {
            *target = places[target.index()];
        }
    }
    places
}
