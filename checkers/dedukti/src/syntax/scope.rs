//! What each name means: a bound variable, a symbol of this module, or one of another module.

use lamrho::Constant;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::split_qualified;
use crate::failure::{Failure, Result};

/// The name of the variable of `A -> B`, which no file can write.
pub(super) const ANONYMOUS: &str = "";

/// The symbols of every module that has been opened.
#[derive(Default)]
pub(crate) struct Modules(FxHashMap<String, Module>);

#[derive(Default)]
struct Module {
    symbols: FxHashMap<String, Export>,
    is_read: bool,
}

struct Export {
    constant: Constant,
    private: bool,
}

impl Modules {
    pub(crate) fn open(&mut self, module: &str) {
        self.0.insert(module.into(), Module::default());
    }

    /// Lets other modules use one that is open.
    pub(crate) fn finish(&mut self, module: &str) {
        self.0.get_mut(module).expect("the module is open").is_read = true;
    }

    pub(crate) fn is_open(&self, module: &str) -> bool {
        self.0.get(module).is_some_and(|module| !module.is_read)
    }

    pub(crate) fn is_read(&self, module: &str) -> bool {
        self.0.get(module).is_some_and(|module| module.is_read)
    }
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
    /// The variables, and each symbol as it has been spelled, so that a use costs one look-up.
    bindings: FxHashMap<&'a str, Binding>,
    /// The open binders, each with the binding that it hides.
    binders: Vec<(&'a str, Option<Binding>)>,
    imported: FxHashSet<&'a str>,
    /// The modules that were first used since this was last emptied.
    pub(super) imports: Vec<&'a str>,
    /// A module that was wanted and has not been read.
    pub(super) missing: Option<&'a str>,
}

impl<'a> Scope<'a> {
    /// The top level of an open module, in which `Type` means `sort`.
    pub(super) fn new(modules: &'a mut Modules, module: &'a str, sort: Constant) -> Self {
        let bindings = [("Type", Binding::Constant(sort))].into_iter().collect();
        let (binders, imported, imports, missing) = Default::default();
        Self { modules, module, bindings, binders, imported, imports, missing }
    }

    pub(super) fn depth(&self) -> u32 {
        self.binders.len() as u32
    }

    pub(super) fn bind(&mut self, name: &'a str) -> Result<()> {
        let hidden = match name {
            ANONYMOUS => None,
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
            None if name == ANONYMOUS => None,
            None => self.bindings.remove(name),
        };
        name
    }

    pub(super) fn unbind_all(&mut self) {
        while !self.binders.is_empty() {
            self.unbind();
        }
    }

    pub(super) fn is_variable(&self, name: &str) -> bool {
        matches!(self.bindings.get(name), Some(Binding::Level(_)))
    }

    /// Makes the name of an open binder mean the symbol that it hides, if there is one.
    pub(super) fn prefer_symbol(&mut self, level: u32) {
        let (name, _) = self.binders[level as usize];
        if let Some(constant) = self.own_symbol(name) {
            self.bindings.insert(name, Binding::Constant(constant));
        }
    }

    /// Makes it mean the variable again.
    pub(super) fn prefer_variable(&mut self, level: u32) {
        self.bindings.insert(self.binders[level as usize].0, Binding::Level(level));
    }

    /// Refuses a name that a new symbol cannot have.
    pub(super) fn expect_unused(&self, name: &str) -> Result<()> {
        if name == "Type" {
            Err(Failure::invalid("`Type` cannot name a symbol"))
        } else if self.own_symbol(name).is_some() {
            Err(Failure::invalid(format!("`{name}` is already declared")))
        } else {
            Ok(())
        }
    }

    pub(super) fn declare(&mut self, name: &str, constant: Constant, private: bool) {
        let module = self.modules.0.get_mut(self.module).expect("the module is open");
        module.symbols.insert(name.into(), Export { constant, private });
    }

    pub(super) fn require(&mut self, module: &'a str) -> Result<()> {
        if module == self.module {
            return Ok(());
        }
        if !self.modules.is_read(module) {
            self.missing = Some(module);
            return Err(Failure::usage(format!("no module `{module}`")));
        }
        if self.imported.insert(module) {
            self.imports.push(module);
        }
        Ok(())
    }

    pub(super) fn resolve(&mut self, name: &'a str) -> Result<Binding> {
        match self.bindings.get(name) {
            Some(&binding) => Ok(binding),
            None => self.look_up(name),
        }
    }

    #[cold]
    fn look_up(&mut self, name: &'a str) -> Result<Binding> {
        let (module, symbol) = split_qualified(name).unwrap_or((self.module, name));
        self.require(module)?;
        let export = self.modules.0[module].symbols.get(symbol);
        let export = export.ok_or_else(|| Failure::invalid(format!("`{name}` is not declared")))?;
        if export.private && module != self.module {
            return Err(Failure::invalid(format!("`{name}` is private")));
        }
        let binding = Binding::Constant(export.constant);
        self.bindings.insert(name, binding);
        Ok(binding)
    }

    fn own_symbol(&self, name: &str) -> Option<Constant> {
        self.modules.0[self.module].symbols.get(name).map(|export| export.constant)
    }
}
