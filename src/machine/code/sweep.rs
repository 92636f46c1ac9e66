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
    /// Whether the code has twice the size that is known to be, or to have been, in use.
    pub(crate) fn is_sweep_due(&self) -> bool {
        if self.options.collect_always {
            return self.code.size() > self.next_sweep.max(64);
        }
        // With its leaves and its name, a cell adds about two to the size.
        self.code.size() > (self.next_sweep + 4 * self.imports.unswept()).max(SMALLEST_SWEEP)
    }

    /// Keeps the nodes that closures, the signature and the host's current store refer to, and
    /// drops all compiled code. No computation may be under way.
    pub(crate) fn sweep(&mut self) -> Result<(), Stop> {
        // With no gaps, the heap can be walked.
        self.compact(&mut [])?;
        for older in &mut self.imports.stores[1..] {
            *older = Default::default();
        }
        self.imports.stores[0].start_afresh();
        self.imports.signature.start_afresh();

        let old = mem::take(&mut self.code);
        let mut roots = Vec::new();
        let note = |node| {
            roots.push(node);
            node
        };
        self.replace_references(&old, note, |name, _| name);
        let mut new = Code::default();
        let mut hints = Hints(vec![None; old.names.len()]);
        let places = copy_reachable(&old, &mut new, &mut hints, roots);
        let rename = |name, is_free| match is_free {
            true => new.names.intern(old.names.text(name)),
            false => hints.copy(name, &old, &mut new),
        };
        self.replace_references(&old, |node| places[node.index()], rename);
        self.code = new;
        self.next_sweep = 2 * self.code.size() + self.heap.len() / 8 + self.imports.bytes() / 64;
        Ok(())
    }

    /// Replaces each node and name that is referred to from outside the code. `rename` is told
    /// whether the name is a free variable's.
    fn replace_references(
        &mut self,
        old: &Code,
        mut replace: impl FnMut(NodeId) -> NodeId,
        mut rename: impl FnMut(Name, bool) -> Name,
    ) {
        let heap = &mut self.heap;
        let mut object = Ref(4);
        while (object.0 as usize) < 4 * heap.len() {
            let header = heap.header(object);
            match header.kind() {
                None => heap.set_header(object, header.with_node(replace(header.node()))),
                Some(Kind::WideFunction | Kind::WideThunk) => {
                    heap.set_word(object, 1, replace(NodeId(heap.word(object, 1))).0);
                }
                Some(kind @ (Kind::Free | Kind::Variable | Kind::Template)) => {
                    let field = match kind {
                        Kind::Variable => variable::NAME,
                        Kind::Template => template::NAME,
                        _ => 1,
                    };
                    let name = rename(Name(heap.word(object, field)), kind == Kind::Free);
                    heap.set_word(object, field, name.0);
                }
                Some(_) => {}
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
    }
    for knot in knots {
        if let Form::Recursive { target, .. } = &mut new.nodes[knot.index()].form {
            *target = places[target.index()];
        }
    }
    places
}
