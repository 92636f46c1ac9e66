//! What each name means: a bound variable, a symbol of this module, or one of an earlier module.

use lamrho::Constant;
use rustc_hash::FxHashMap;

use crate::failure::{Failure, Result};

/// The symbols of every module that has been read.
#[derive(Default)]
pub(crate) struct Modules(FxHashMap<String, FxHashMap<String, Export>>);

struct Export {
    constant: Constant,
    private: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Binding {
    /// A variable, by the number of binders around its own.
    Level(u32),
    Constant(Constant),
}

pub(super) struct Scope<'a> {
    modules: &'a mut Modules,
    module: &'a str,
    /// Every name as it is spelled in this file, so that each use costs one look-up.
    bindings: FxHashMap<&'a str, Binding>,
    /// The open binders, each with the binding that it hides.
    binders: Vec<(&'a str, Option<Binding>)>,
}

impl<'a> Scope<'a> {
    /// Opens a new module, in which `Type` means `sort`.
    pub(super) fn new(modules: &'a mut Modules, module: &'a str, sort: Constant) -> Self {
        modules.0.insert(module.into(), FxHashMap::default());
        let bindings = [("Type", Binding::Constant(sort))].into_iter().collect();
        Self { modules, module, bindings, binders: Vec::new() }
    }

    pub(super) fn depth(&self) -> u32 {
        self.binders.len() as u32
    }

    /// Opens a binder. One named `_` hides nothing and cannot be referred to.
    pub(super) fn bind(&mut self, name: &'a str) -> Result<()> {
        let hidden = match name {
            "_" => None,
            "Type" => return Err(Failure::invalid("`Type` cannot name a variable")),
            _ => self.bindings.insert(name, Binding::Level(self.depth())),
        };
        self.binders.push((name, hidden));
        Ok(())
    }

    /// Closes the innermost binder and gives its name.
    pub(super) fn unbind(&mut self) -> &'a str {
        let (name, hidden) = self.binders.pop().expect("a binder is open");
        match hidden {
            Some(binding) => self.bindings.insert(name, binding),
            None if name == "_" => None,
            None => self.bindings.remove(name),
        };
        name
    }

    /// Refuses a name that a new symbol cannot have.
    pub(super) fn expect_unused(&self, name: &str) -> Result<()> {
        if matches!(name, "_" | "Type") {
            Err(Failure::invalid(format!("`{name}` cannot name a symbol")))
        } else if self.bindings.contains_key(name) {
            Err(Failure::invalid(format!("`{name}` is already declared")))
        } else {
            Ok(())
        }
    }

    pub(super) fn declare(&mut self, name: &'a str, constant: Constant, private: bool) {
        self.bindings.insert(name, Binding::Constant(constant));
        let exports = self.modules.0.get_mut(self.module).expect("the module is open");
        exports.insert(name.into(), Export { constant, private });
    }

    pub(super) fn require(&self, module: &str) -> Result<()> {
        self.exports(module).map(drop)
    }

    pub(super) fn resolve(&mut self, name: &'a str) -> Result<Binding> {
        match self.bindings.get(name) {
            Some(&binding) => Ok(binding),
            None => self.import(name),
        }
    }

    #[cold]
    fn import(&mut self, name: &'a str) -> Result<Binding> {
        let unknown = || Failure::invalid(format!("`{name}` is not declared"));
        let parts = name.split_once('.').filter(|_| !name.starts_with('{'));
        let (module, symbol) = parts.ok_or_else(unknown)?;
        let export = self.exports(module)?.get(symbol).ok_or_else(unknown)?;
        if export.private && module != self.module {
            return Err(Failure::invalid(format!("`{name}` is private")));
        }
        let binding = Binding::Constant(export.constant);
        self.bindings.insert(name, binding);
        Ok(binding)
    }

    fn exports(&self, module: &str) -> Result<&FxHashMap<String, Export>> {
        self.modules.0.get(module).ok_or_else(|| {
            Failure::invalid(format!("no module `{module}`: give {module}.dk before this file"))
        })
    }
}
