//! Walks a heap that has just been collected, and checks each object's invariant.

use std::ops::Range;

use super::memory::Heap;
use super::object::{Address, Header, Kind, Ref, application, delayed, spine, template, wide};
use super::old::MARKS_PER_WORD;

/// Which invariant an object breaks.
type Flaw = &'static str;

fn require(holds: bool, flaw: Flaw) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(flaw) }
}

impl Heap {
    /// A full collection leaves no gaps, so the objects can be walked from this one.
    pub(crate) fn first_object(&self) -> Option<Ref> {
        (self.len() > 1).then(|| self.at(Address(4)))
    }

    /// `captures` has the number of fields in the closures of each node.
    pub(crate) fn object_after(&self, object: Ref, captures: &[u8]) -> Option<Ref> {
        let next = self.address(object).0 as usize / 4 + size(self.header(object), captures);
        (next < self.len()).then(|| self.at(Address(4 * next as u32)))
    }

    /// Checks what the unchecked loop and the collector rely on.
    pub(crate) fn verify(&mut self, captures: &[u8]) -> Result<(), Flaw> {
        let mut position = (self.old.end as usize / 4).max(1);
        let old = self.old.starts.partition_point(|start| start.0 < self.old.end);
        self.old.starts.truncate(old);
        while let Some(&word) = self.words().get(position) {
            let header = Header(word);
            let is_known = match header.is_closure() {
                true => header.node().index() < captures.len(),
                false => header.kind().is_some(),
            };
            require(is_known, "a header is of no live object")?;
            self.old.starts.push(Address(4 * position as u32));
            position += size(header, captures);
        }
        require(position == self.len(), "the last object is cut off")?;

        let starts = &self.old.starts;
        let mut is_start = vec![false; self.len()];
        starts.iter().for_each(|start| is_start[start.0 as usize / 4] = true);
        for &start in &starts[if self.checks_old() { 0 } else { old }..] {
            let (object, header) = (self.at(start), self.header(self.at(start)));
            let kind = header.kind();
            let is_whole = !matches!(kind, None | Some(Kind::Rigid | Kind::Apply));
            for &word in &self.words()[self.reference_words(start, captures)] {
                require(word & 3 == 0 || kind == Some(Kind::Continuation), "a field has a tag")?;
                let is_object = is_start.get(word as usize / 4) == Some(&true);
                require(is_object || (is_whole && word == 0), "a field points at no object")?;
            }
            kind.map_or(Ok(()), |kind| self.verify_cell(object, kind, header.length()))?;
        }
        Ok(())
    }

    /// Checks, before a minor collection, that it will find all that the old objects refer to.
    pub(crate) fn verify_marks(&self, captures: &[u8]) -> Result<(), Flaw> {
        let starts = if self.checks_old() { &self.old.starts[..] } else { &[] };
        let mut positions = starts.iter().flat_map(|&start| self.reference_words(start, captures));
        let is_marked =
            |at: usize| self.old.marks[at / MARKS_PER_WORD] >> (at % MARKS_PER_WORD) & 1;
        let holds = positions.all(|at| self.words()[at] < self.old.end || is_marked(at) == 1);
        require(holds, "an old word refers to a young object, and has no mark")
    }

    /// Checking many old objects at every minor collection would take quadratic time.
    fn checks_old(&self) -> bool {
        self.era.is_multiple_of(1 + (self.old.end >> 16))
    }

    /// The positions of the words of an object that are references.
    fn reference_words(&self, object: Address, captures: &[u8]) -> Range<usize> {
        let (header, start) = (self.header(self.at(object)), object.0 as usize / 4);
        if header.is_indirection() {
            return start..start + 1;
        }
        let size = size(header, captures);
        start + header.kind().map_or(1, Kind::first_reference).min(size)..start + size
    }

    fn verify_cell(&self, cell: Ref, kind: Kind, length: usize) -> Result<(), Flaw> {
        let is_null_or = |field, kind| {
            self.field(cell, field).get().is_none_or(|target| self.header(target).is(kind))
        };
        let holds = match kind {
            Kind::Rigid | Kind::Apply => {
                let function = self.header(self.field(cell, application::FUNCTION));
                let is_data = function.is(Kind::Natural) || function.is(Kind::Host);
                let is_inert = function.is_neutral() || is_data;
                require(kind == Kind::Apply || is_inert, "a rigid cell's function may reduce")?;
                (2..=1 + application::MAX_ARGUMENTS).contains(&length)
            }
            Kind::Spine => {
                let (own, count) =
                    (length - spine::FUNCTION, self.word(cell, spine::COUNT) as usize);
                let is_bare = self.field(cell, spine::FUNCTION).is_null();
                let has_result = !self.field(cell, spine::UNFOLDED).is_null();
                own <= count
                    && is_bare == (own == 0)
                    && is_bare == (count == 0)
                    && (has_result || self.word(cell, spine::STATE) < spine::SHORT)
                    && (self.final_result(cell).is_some() || !self.header(cell).is_marked())
            }
            Kind::Natural => length == 2 || (length > 2 && self.word(cell, length) != 0),
            Kind::WideFunction | Kind::WideThunk => is_null_or(wide::ENVIRONMENT, Kind::Binding),
            Kind::Template => {
                is_null_or(template::PARAMETER, Kind::Variable)
                    && is_null_or(template::SUBSTITUTION, Kind::Substitution)
            }
            Kind::Delayed => is_null_or(delayed::SUBSTITUTION, Kind::Substitution),
            _ => true,
        };
        require(holds, "a cell's fields do not suit its kind")
    }
}

fn size(header: Header, captures: &[u8]) -> usize {
    match header.is_closure() {
        true => 1 + usize::from(captures[header.node().index()]),
        false => 1 + header.length(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::tuning::Tuning;

    fn verdict(build: impl FnOnce(&mut Heap, Ref)) -> Result<(), Flaw> {
        let mut heap = Heap::new(&Tuning::USUAL);
        let free = heap.cell(Kind::Free, &[0], &[]).unwrap();
        build(&mut heap, free);
        heap.verify(&[])
    }

    #[test]
    fn a_rigid_cell_needs_a_function_that_cannot_reduce() {
        for (inner, expected) in
            [(Kind::Rigid, Ok(())), (Kind::Apply, Err("a rigid cell's function may reduce"))]
        {
            let build = |heap: &mut Heap, free| {
                let function = heap.cell(inner, &[], &[free, free]).unwrap();
                heap.cell(Kind::Rigid, &[], &[function, free]).unwrap();
            };
            assert_eq!(verdict(build), expected);
        }
    }

    #[test]
    fn a_field_must_point_at_the_start_of_an_object() {
        let build = |heap: &mut Heap, free| _ = heap.cell(Kind::Apply, &[8], &[free]);
        assert_eq!(verdict(build), Err("a field points at no object"));
    }

    #[test]
    fn an_old_word_that_refers_to_a_young_object_needs_a_mark() {
        let mut heap = Heap::new(&Tuning::USUAL);
        let free = heap.cell(Kind::Free, &[0], &[]).unwrap();
        let old = heap.cell(Kind::Apply, &[], &[free, free]).unwrap();
        heap.verify(&[]).unwrap();
        heap.resize([0, 0, usize::MAX], &Tuning::USUAL).unwrap();
        heap.begin_generations(
            [0, 0, usize::MAX],
            &Tuning { old: 0, young: 4, ..Tuning::default() },
        );
        let young = heap.cell(Kind::Free, &[1], &[]).unwrap();
        heap.set_field(old, 1, young);
        assert_eq!(heap.verify_marks(&[]), Ok(()));
        heap.set_word(old, 2, heap.address(young).0);
        assert!(heap.verify_marks(&[]).is_err());
    }

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic(expected = "not rooted")]
    fn a_reference_that_was_not_rooted_fails_at_once() {
        let (mut heap, mut tally) = (Heap::new(&Tuning::USUAL), Default::default());
        let forgotten = heap.cell(Kind::Free, &[0], &[]).unwrap();
        let mut copier =
            super::super::copy::Copier::new(&mut heap, &[], &Tuning::USUAL, &mut tally).unwrap();
        copier.keep(&mut { forgotten });
        copier.copy_reachable();
        copier.finish();
        heap.header(forgotten);
    }
}
