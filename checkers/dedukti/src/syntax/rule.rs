//! Rewrite rules.
//!
//! As in `dk`, it is the left side that brings a rule's variables into scope, in its own order.
//! Until then, and for good if it does not use them, their names mean what they did before.

use std::mem;

use lamrho::{Node, Term};

use super::lexer::{Position, Token};
use super::scope::ANONYMOUS;
use super::{Parser, Rule, RuleVariable, loose_variables, spine};
use crate::failure::{Failure, Place, Result};

/// A variable in the square brackets.
struct Declared<'a> {
    name: &'a str,
    /// Where its type is written.
    annotation: Option<Position>,
}

impl<'a> Parser<'a> {
    pub(super) fn rules(&mut self, place: &mut Place) -> Result<Vec<Rule>> {
        place.subject = "a rule".into();
        let mut rules = Vec::new();
        while matches!(self.lexer.token, Token::OpenSquare | Token::OpenBrace) {
            rules.push(self.rule(place)?);
        }
        Ok(rules)
    }

    fn rule(&mut self, group: &Place) -> Result<Rule> {
        let line = self.lexer.line;
        if self.lexer.accept(Token::OpenBrace) {
            if !self.lexer.accept(Token::Qualified) {
                self.lexer.expect(Token::Name, "the name of the rule")?;
            }
            self.lexer.expect(Token::CloseBrace, "`}`")?;
        }
        let declared = self.rule_variables()?;
        let (left, side) = self.left_side()?;
        let terms = &self.builder.terms;
        let Node::Constant(head) = terms.node(spine(terms, left).0) else {
            return Err(Failure::invalid("a left side must start with a symbol"));
        };
        if !side.brackets.is_empty() {
            let is_bracket =
                |index| side.brackets.binary_search_by_key(&index, |one| one.index).is_ok();
            if loose_variables(terms, left).any(|(index, count)| count > 0 && is_bracket(index)) {
                return Err(Failure::invalid("a bracket cannot be applied"));
            }
        }
        self.lexer.expect(Token::LongArrow, "`-->`")?;
        let named = self.annotations(&declared, left)?;
        let right = self.term()?;
        self.scope.unbind_all();

        let unnamed =
            (0..side.unnamed).map(|_| RuleVariable { name: "_".into(), annotation: None });
        let variables = unnamed.chain(named).collect();
        let subject = format!("a rule of `{}`", self.library.name(head, &group.file.module));
        let place = Place { file: group.file.clone(), line, subject };
        Ok(Rule { place, head, variables, left, right, brackets: side.brackets })
    }

    /// Binds the variables, and passes over their types.
    fn rule_variables(&mut self) -> Result<Vec<Declared<'a>>> {
        self.lexer.expect(Token::OpenSquare, "`[`")?;
        let mut declared = Vec::new();
        while !self.lexer.accept(Token::CloseSquare) {
            if !declared.is_empty() {
                self.lexer.expect(Token::Comma, "`,` or `]`")?;
            }
            let name = self.lexer.expect(Token::Name, "a variable")?;
            let annotation = self.lexer.accept(Token::Colon).then(|| self.lexer.position());
            let ends = [Token::Comma, Token::CloseSquare, Token::Dot, Token::End];
            while annotation.is_some() && !ends.contains(&self.lexer.token) {
                self.lexer.advance();
            }
            // Of two with one name, the first counts.
            self.scope.bind(if self.scope.is_variable(name) { ANONYMOUS } else { name })?;
            declared.push(Declared { name, annotation });
        }
        Ok(declared)
    }

    /// Goes back to read the types of the variables, and leaves the scope of the right side.
    fn annotations(&mut self, declared: &[Declared], left: Term) -> Result<Vec<RuleVariable>> {
        let count = declared.len() as u32;
        let mut is_used = vec![false; declared.len()];
        let used: Vec<_> = loose_variables(&self.builder.terms, left)
            .filter_map(|(index, _)| count.checked_sub(index + 1))
            .filter(|&level| !mem::replace(&mut is_used[level as usize], true))
            .collect();
        let unused = (0..count).filter(|&level| !is_used[level as usize]);

        let right_side = self.lexer.position();
        let mut variables: Vec<_> = declared
            .iter()
            .map(|variable| RuleVariable { name: variable.name.into(), annotation: None })
            .collect();
        (0..count).for_each(|level| self.scope.prefer_symbol(level));
        for level in used.into_iter().chain(unused) {
            if let Some(position) = declared[level as usize].annotation {
                self.lexer.seek(position);
                variables[level as usize].annotation = Some(self.term()?);
                if !matches!(self.lexer.token, Token::Comma | Token::CloseSquare) {
                    return Err(self.lexer.unexpected("`,` or `]`"));
                }
            }
            if is_used[level as usize] {
                self.scope.prefer_variable(level);
            }
        }
        self.lexer.seek(right_side);
        Ok(variables)
    }
}
