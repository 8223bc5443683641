//! A match as one object with a block for each branch, so that the inner loop can take a branch by itself.

use std::iter::successors;

use super::{Compilation, Compiler, Operand};
use crate::lambda::block::{Block, Form, Pattern};
use crate::lambda::budget::Stop;
use crate::lambda::code::Tier;
use crate::lambda::object::{ATOM, CASES, NEUTRAL, header};
use crate::lambda::term::{Cases, Constructor, Primitive, Term};
use crate::lambda::tree::Grammar;
use crate::source::deep;

impl Compiler {
    /// Allocates a term as one compiled match, if it is a match with just its branches and the run is long.
    pub(super) fn cases(
        &mut self,
        compilation: &mut Compilation<'_>,
        term: &Term,
        has_scrutinee: bool,
    ) -> Result<Option<Operand>, Stop> {
        let plain = (compilation.code.tier == Tier::Optimizing).then(|| as_plain_match(term)).flatten();
        // A branch without parameters is run each time that it is taken, so its match must be used only once.
        let Some((select, cases, branches)) = plain.filter(|(_, cases, _)| cases.recursive || has_scrutinee) else {
            return Ok(None);
        };
        let mut opened = Vec::new();
        for (index, branch) in branches.iter().enumerate() {
            opened.push(deep(|| self.body(compilation, branch, cases.binders(index)))?);
        }
        let free = self.free(opened[0].0, opened.iter().map(|&(_, head)| head));
        let (select, first) = (compilation.code.static_for(select), compilation.code.blocks.len());
        // The last branch is on top of the stacks.
        for (&(block, head), constructor) in opened.iter().zip(&cases.constructors).rev() {
            let header = if constructor.arity == 0 { ATOM } else { header(NEUTRAL, constructor.arity as usize) };
            let pattern = Pattern { header, constructor: Form::of(constructor), select, is_recursive: cases.recursive };
            let block = Block { pattern, ..self.close(compilation.code, block, head, &free)? };
            compilation.code.blocks.push(block);
        }
        compilation.code.blocks[first..].reverse();
        Ok(Some(self.allocate(header(CASES, first), free)))
    }
}

/// The match, its cases and its branches, if a term is just those and each branch binds its variables by λs.
fn as_plain_match(term: &Term) -> Option<(&Term, &Cases, Vec<Term>)> {
    let select = successors(Some(term), |term| term.shape().function()).take(1 + Form::MOST).last()?;
    let Primitive::Match(cases) = select.as_primitive()? else { return None };
    let branches = term.spine().1;
    let is_plain = |(index, constructor): (usize, &Constructor)| {
        let has_form = Form::of(constructor) != Form::NONE && constructor.index as usize == index;
        has_form && branches[index].leading_lambdas() >= cases.binders(index)
    };
    let is_whole = branches.len() == cases.constructors.len();
    (is_whole && cases.constructors.iter().enumerate().all(is_plain)).then_some((select, cases, branches))
}
