//! Checks the items of an export one after another, on one thread.

use std::sync::Arc;

use lamrho::{Limits, Machine, Scope, Tier};

use crate::encoding::Type;
use crate::export::{Export, Id, Item, Kind};
use crate::failure::{Cause, Failure, Result};
use crate::recognition::Recogniser;
use crate::standard::Standard;
use crate::theory::Kernel;
use crate::typing::{Context, Memory};
use crate::universe::Universe;
use crate::{inductive, quotient};

/// Neighbouring declarations share much, so what is known is forgotten only past this many facts.
const MOST_FACTS: usize = 1 << 14;
/// A machine is replaced once it has been given this many nodes,
const MOST_NODES: usize = 1 << 16;
/// or has made this many reductions, whose results it may still hold.
const MOST_REDUCTIONS: u64 = 1 << 23;
/// About the length of an expression's line.
const LINE_BYTES: usize = 48;

pub(crate) struct Checker {
    kernel: Kernel,
    recogniser: Recogniser,
    tier: Tier,
    limits: Limits,
    machine: Machine,
    memory: Memory,
    /// The scope of the handles in `memory`.
    scope: Option<Scope>,
}

impl Checker {
    pub(crate) fn new(
        export: Arc<Export>,
        standard: Arc<Standard>,
        tier: Tier,
        limits: Limits,
        trusts_arithmetic: bool,
    ) -> Self {
        let kernel = Kernel::new(export, standard);
        let machine = kernel.machine(tier, &limits);
        let recogniser = Recogniser::new(&kernel.theory, trusts_arithmetic);
        Self { kernel, recogniser, tier, limits, machine, memory: Memory::default(), scope: None }
    }

    /// Checks an item, taking those before it to be right. It must come after the last one checked.
    pub(crate) fn check(&mut self, item: &Item, notes: &mut Vec<String>) -> Result<()> {
        // The notes on earlier operations come from the threads that check those.
        self.recogniser.advance(&self.kernel.theory, &self.limits, item.first)?;
        self.check_types(item)?;
        let next = Id(item.first.0 + 1);
        notes.extend(self.recogniser.advance(&self.kernel.theory, &self.limits, next)?);
        Ok(())
    }

    fn check_types(&mut self, item: &Item) -> Result<()> {
        self.scope.get_or_insert_with(|| self.machine.open_scope());
        let export = &self.kernel.theory.export;
        let last = export[item.first].value().unwrap_or(export[item.first].type_);
        export.expressions.fetch(last, (item.bytes / LINE_BYTES).min(MOST_FACTS));
        let mut context = Context::new(&self.kernel, &mut self.machine, &mut self.memory);
        let result = match &item.block {
            Some(block) => inductive::check(&mut context, block),
            None => check_declaration(&mut context, item.first),
        };
        let is_spent = result.is_err()
            || self.kernel.theory.encoding().size() > MOST_NODES
            || self.machine.stats().reductions() > MOST_REDUCTIONS;
        if is_spent || self.memory.size() > MOST_FACTS {
            self.memory.clear();
            if let Some(scope) = self.scope.take() {
                self.machine.close_scope(scope, &mut []);
            }
        }
        if is_spent {
            self.machine = self.kernel.machine(self.tier, &self.limits);
        }
        result
    }
}

fn check_declaration(context: &mut Context<'_>, id: Id) -> Result<()> {
    let declaration = &context.export[id];
    context.kernel.reveal(id);
    context.start(id);
    let level = context.infer_level(declaration.type_)?;
    match declaration.kind {
        Kind::Quotient(part) => return quotient::check(context, id, part),
        Kind::Theorem { .. } if level != Universe::ZERO => {
            let (type_, sort) =
                (context.show_expression(declaration.type_), context.show(Type::Sort(level)));
            return Err(Failure::rejected(format!(
                "a theorem must state a proposition\n  statement: {type_}\n   has type: {sort}"
            )));
        }
        _ => {}
    }
    let Some(value) = declaration.value() else { return Ok(()) };
    let type_ = context.node(declaration.type_)?;
    context.check(value, type_).map_err(|failure| {
        let is_compiled = |name| context.theory.standard.compiled.contains(&name);
        let compiled =
            context.export.expressions.find_constant([declaration.type_, value], is_compiled);
        match (failure.cause(), compiled) {
            (Cause::Rejected(_), Some(name)) => Failure::declined(format!(
                "running compiled code, as `{}` asks, is not supported",
                context.export.names.show(name)
            )),
            _ => failure,
        }
    })
}
