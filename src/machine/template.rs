//! Turns a value that mentions a variable into a function of it, without evaluating anything.
//!
//! The function keeps a private copy of just those objects that reach the variable, and applying
//! it copies them again. Everything else stays shared, evaluated or not.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Machine;
use super::heap::{Header, Kind, Ref, spine, template, variable};
use crate::error::Stop;
use crate::term::Name;

impl Machine {
    /// The objects on the paths from `root` to `variable`, each after those that it refers to.
    /// `None` if there is no path.
    pub(super) fn paths_to(&mut self, variable: Ref, root: Ref) -> Result<Option<Vec<Ref>>, Stop> {
        // Until a collection reorders them, objects before a variable are older than it.
        let oldest = if self.serial(variable) >= self.old_variables { variable } else { Ref::NULL };
        let mut reaches = FxHashMap::default();
        reaches.insert(variable, true);
        let mut found = Vec::new();
        let root = self.heap.resolve(root);
        let mut pending = vec![(root, false)];
        while let Some((object, children_done)) = pending.pop() {
            self.tick()?;
            let children = self.references(object).iter().map(|&word| Ref(word & !3));
            let mut children = (children.filter(|&child| child >= oldest && child != Ref::NULL))
                .map(|child| self.heap.resolve(child));
            if children_done {
                if children.any(|child| reaches.get(&child) == Some(&true)) {
                    reaches.insert(object, true);
                    found.push(object);
                }
            } else if let Entry::Vacant(entry) = reaches.entry(object) {
                // A cycle comes from a recursive constant, which is closed, so `false` is right
                // for an object that is met again while it is being searched.
                entry.insert(false);
                pending.push((object, true));
                pending.extend(children.map(|child| (child, false)));
            }
        }
        Ok((root == variable || !found.is_empty()).then_some(found))
    }

    /// Whether the term that `root` stands for has the variable, given the
    /// [`paths_to`](Self::paths_to) it. Those may lead through bindings that a wide closure ignores.
    pub(super) fn mentions(
        &mut self,
        variable: Ref,
        paths: &[Ref],
        root: Ref,
    ) -> Result<bool, Stop> {
        if !paths.iter().any(|&object| self.heap.header(object).is(Kind::Binding)) {
            return Ok(true);
        }
        let mut unvisited: FxHashSet<Ref> = paths.iter().copied().collect();
        let mut pending = vec![root];
        while let Some(object) = pending.pop() {
            self.tick()?;
            let object = if object == Ref::NULL { continue } else { self.heap.resolve(object) };
            match self.heap.header(object).kind() {
                _ if object == variable => return Ok(true),
                _ if !unvisited.remove(&object) => {}
                Some(Kind::WideFunction | Kind::WideThunk) => {
                    pending.extend(self.wide_captures(object)?);
                }
                Some(Kind::Template) => pending.extend(
                    [template::DOMAIN, template::BODY].map(|field| self.heap.field(object, field)),
                ),
                _ => pending.extend(self.references(object).iter().map(|&word| Ref(word & !3))),
            }
        }
        Ok(false)
    }

    /// The fields through which an object's meaning can depend on a variable.
    fn references(&self, object: Ref) -> &[u32] {
        let header = self.heap.header(object);
        let words = self.heap.object(object, self.code.object_size(header));
        let first = match header.kind() {
            None => 1,
            Some(Kind::Spine) => spine::FUNCTION,
            Some(Kind::Variable) => words.len(),
            Some(kind) => kind.first_reference(),
        };
        words.get(first..).unwrap_or_default()
    }

    /// Copies `objects` with `new` in the place of `old`. Gives the copy of `root`, and all copies.
    pub(super) fn replace(
        &mut self,
        (old, new): (Ref, Ref),
        objects: &[Ref],
        root: Ref,
    ) -> Result<(Ref, Vec<Ref>), Stop> {
        let mut copies = FxHashMap::with_capacity_and_hasher(objects.len() + 1, Default::default());
        copies.insert(old, new);
        let mut in_order = Vec::with_capacity(objects.len());
        for &object in objects {
            self.tick()?;
            let header = self.heap.header(object);
            let references = self.references(object);
            // With its head or arguments replaced, a stuck application may reduce.
            let is_stuck = header.is(Kind::Rigid) || header.is(Kind::Spine);
            let raw = if is_stuck { 1 } else { self.code.object_size(header) - references.len() };
            let mut fields = SmallVec::<[u32; 16]>::from_slice(&self.heap.object(object, raw)[1..]);
            fields.extend(references.iter().map(|&word| {
                let copy = copies.get(&self.heap.resolve(Ref(word & !3)));
                copy.map_or(word, |copy| copy.0 | word & 3)
            }));
            let header = if is_stuck { Header::cell(Kind::Apply, fields.len()) } else { header };
            let copy = self.heap.allocate(header, &fields)?;
            copies.insert(object, copy);
            in_order.push(copy);
        }
        Ok((copies.get(&self.heap.resolve(root)).copied().unwrap_or(root), in_order))
    }

    /// The function that puts its argument in the place of `variable` in `body`.
    pub(super) fn abstract_variable(
        &mut self,
        variable: Ref,
        domain: Ref,
        body: Ref,
    ) -> Result<Ref, Stop> {
        let objects = self.paths_to(variable, body)?.unwrap_or_default();
        let parameter = self.new_variable(variable::NO_LEVEL, Name::ANONYMOUS, Ref::NULL)?;
        // The copies are never evaluated, so they stay as they are listed.
        let (body, copies) = self.replace((variable, parameter), &objects, body)?;
        let mut fields =
            vec![self.heap.word(variable, variable::NAME), domain.0, parameter.0, body.0];
        fields.extend(copies.iter().map(|copy| copy.0));
        self.heap.cell(Kind::Template, &fields)
    }

    /// The body of a template for an argument.
    pub(super) fn instantiate(&mut self, function: Ref, argument: Ref) -> Result<Ref, Stop> {
        let objects = self.heap.fields(function, template::OBJECTS);
        let objects: SmallVec<[Ref; 16]> = objects.iter().map(|&word| Ref(word)).collect();
        let parameter = self.heap.field(function, template::PARAMETER);
        let body = self.heap.field(function, template::BODY);
        Ok(self.replace((parameter, argument), &objects, body)?.0)
    }
}
