//! The clauses that may still fit at a node of the tree, and which of them each constructor leaves.

use std::rc::Rc;

use super::node::SlotAt;
use super::patterns::{Clause, Pattern};
use super::tree::{Compiler, Split};
use crate::core::{Rule, erase};
use crate::elab::derive::Fault;
use crate::elab::derive::family::Family;
use crate::elab::{Elaborator, Result};
use crate::lambda::GlobalId;
use crate::source::{Name, Span};
use crate::syntax::ast::Ident;

/// A clause that may still fit.
#[derive(Clone)]
pub struct Row {
    pub clause: usize,
    /// The patterns that are yet to be matched, from left to right.
    pub tests: Vec<(SlotAt, Rc<Pattern>)>,
    pub bindings: Vec<(Ident, SlotAt)>,
}

/// For each constructor, the rows that allow it, each with its patterns for the fields if it has any.
pub type Sorted = Vec<Vec<(Row, Vec<Rc<Pattern>>)>>;

impl Row {
    /// Puts the patterns for some slots at a position among the tests.
    fn insert(&mut self, position: usize, slots: impl Iterator<Item = SlotAt>, patterns: &[Rc<Pattern>]) {
        let mut tests = Vec::new();
        for (slot, pattern) in slots.zip(patterns) {
            match &**pattern {
                Pattern::Any(name) => self.bindings.extend(name.map(|name| (name, slot))),
                _ => tests.push((slot, pattern.clone())),
            }
        }
        self.tests.splice(position..position, tests);
    }

    /// The row for a branch in which `slot` has these fields, given its patterns for them.
    pub fn refined(mut self, slot: SlotAt, fields: &[SlotAt], patterns: &[Rc<Pattern>]) -> Row {
        if let Some(position) = self.test_of(slot) {
            self.tests.remove(position);
            self.insert(position, fields.iter().copied(), patterns);
        }
        self
    }

    pub fn test_of(&self, slot: SlotAt) -> Option<usize> {
        self.tests.iter().position(|(own, _)| *own == slot)
    }
}

impl Compiler<'_> {
    pub fn rows(&self) -> Vec<Row> {
        let row = |(clause, it): (usize, &Clause<'_>)| {
            let mut row = Row { clause, tests: Vec::new(), bindings: Vec::new() };
            row.insert(0, 0.., it.patterns.as_ref()?);
            Some(row)
        };
        self.clauses.iter().enumerate().filter_map(row).collect()
    }

    /// Gives each constructor the rows that allow it.
    pub fn sort(&mut self, elab: &mut Elaborator<'_>, split: &mut Split, rows: Vec<Row>) -> Result<Sorted> {
        let mut sorted: Sorted = vec![Vec::new(); split.family.constructors.len()];
        for row in rows {
            let Some(position) = row.test_of(split.slot) else {
                sorted.iter_mut().for_each(|rows| rows.push((row.clone(), Vec::new())));
                continue;
            };
            let (constructor, fields, fault) = match &*row.tests[position].1 {
                Pattern::Constructor(id, name, fields) => (Some(*id), fields.clone(), name.name),
                &Pattern::Numeral(count, span) => {
                    if split.numerals.is_none() {
                        split.numerals = numerals_of(elab, split, span)?;
                    }
                    let smaller = count.checked_sub(1).map(|smaller| Rc::new(Pattern::Numeral(smaller, span)));
                    (
                        split.numerals.map(|both| both[usize::from(count > 0)]),
                        Vec::from_iter(smaller),
                        Name::new(&count.to_string()),
                    )
                }
                Pattern::Any(_) => continue,
            };
            let index = constructor.and_then(|id| split.family.position_of(id));
            match index.filter(|&index| split.family.constructors[index].fields.len() == fields.len()) {
                Some(index) => sorted[index].push((row, fields)),
                None => {
                    let span = span_of(&row.tests[position].1).unwrap_or(self.signature.name.span);
                    elab.report_fault(span, Fault::ForeignConstructor(fault, split.whole.clone()));
                    self.survey.is_broken = true;
                }
            }
        }
        Ok(sorted)
    }
}

pub fn span_of(pattern: &Pattern) -> Option<Span> {
    match pattern {
        Pattern::Any(name) => name.map(|name| name.span),
        Pattern::Numeral(_, span) => Some(*span),
        Pattern::Constructor(_, name, _) => Some(name.span),
    }
}

/// The `zero` and the `suc` that numerals of this type are made with.
fn numerals_of(elab: &mut Elaborator<'_>, split: &Split, span: Span) -> Result<Option<[GlobalId; 2]>> {
    let is_own = |numerals: &[GlobalId; 2]| numerals.iter().all(|&id| split.family.position_of(id).is_some());
    if let Some(declared) = elab.scope.numerals().map(|it| [it.zero, it.suc]).find(is_own) {
        return Ok(Some(declared));
    }
    let one = elab.speculate(|elab| elab.numeral(1, Some(&split.whole), span))?;
    let Some(Rule::Numeral { suc, zero, .. }) = one.as_ref().map(|(core, _)| core.rule()) else { return Ok(None) };
    Ok(erase(zero).head().as_global().zip(erase(suc).head().as_global()).map(Into::into))
}

/// For each field, the first name that a clause gives it, or else the one that it was declared with.
pub fn field_names(family: &Family, sorted: &Sorted) -> Vec<Vec<Name>> {
    let mut names = family.field_names();
    for (names, rows) in names.iter_mut().zip(sorted) {
        for (position, name) in names.iter_mut().enumerate() {
            let written = rows.iter().find_map(|(_, patterns)| match patterns.get(position).map(|it| &**it) {
                Some(Pattern::Any(name)) => *name,
                _ => None,
            });
            let is_matched =
                rows.iter().any(|(_, it)| it.get(position).is_some_and(|it| !matches!(**it, Pattern::Any(_))));
            *name = written.map_or(if is_matched { Name::new("r") } else { *name }, |written| written.name);
        }
    }
    names
}
