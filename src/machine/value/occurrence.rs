//! Whether the term that an object stands for has a variable in it. Nothing is evaluated.

use rustc_hash::FxHashSet;

use super::core::Core;
use super::memo::Span;
use crate::error::Stop;
use crate::machine::heap::{Kind, Ref, template};
use crate::term::Name;

impl Core {
    /// Asking this of each part of an object in turn takes linear time in all.
    pub(crate) fn mentions(&mut self, root: Ref, variable: Ref) -> Result<bool, Stop> {
        let wanted = Span::of(self.serial(variable));
        let key = |core: &Self, object| [object, variable].map(|part| core.heap.address(part));
        let mut seen = FxHashSet::default();
        // The objects on the path from the root are marked, and lie under their parts.
        let mut pending = vec![(root, false)];
        while let Some((object, is_on_path)) = pending.pop() {
            self.tick()?;
            let object = self.heap.latest(object);
            if is_on_path || !self.span(object)?.meets(wanted) || !seen.insert(object) {
                continue;
            }
            let known = self.memo.occurrences.get(&key(self, object)).copied();
            if object == variable || known == Some(true) {
                for (object, _) in pending.into_iter().filter(|&(_, is_on_path)| is_on_path) {
                    self.memo.occurrences.insert(key(self, self.heap.resolve(object)), true);
                }
                return Ok(true);
            }
            if known.is_none() {
                pending.push((object, true));
                let parts = self.written_parts(object)?;
                pending.extend(parts.into_iter().filter_map(|part| Some((part.get()?, false))));
            }
        }
        // Around a cycle, one object is known to lack the variable only when all are.
        for object in seen {
            self.memo.occurrences.insert(key(self, object), false);
        }
        Ok(false)
    }

    /// The objects that would be written as parts of this one's term. Some may be null.
    fn written_parts(&mut self, object: Ref) -> Result<Vec<Ref>, Stop> {
        Ok(match self.heap.header(object).kind() {
            Some(Kind::WideFunction | Kind::WideThunk) => self.wide_captures(object)?,
            Some(Kind::Delayed) => self.expand(object)?.into_iter().collect(),
            Some(Kind::Template) => {
                let parameter = self.fresh(Name::ANONYMOUS, Ref::NULL)?;
                vec![
                    self.heap.field(object, template::DOMAIN),
                    self.instantiate(object, parameter)?,
                ]
            }
            _ => self.parts(object).map(|field| self.heap.field(object, field)).collect(),
        })
    }
}
