//! Numerals: `3` is `suc (suc (suc zero))`, for the `zero` and `suc` of the expected type.
//!
//! Those come from a `NUMERALS` pragma, from a datatype of that shape, or failing both from the
//! names `zero` and `suc` in scope. With no expected type, the latest declared ones serve.

use super::error::Problem;
use super::term::Typed;
use super::{Elaborator, Result};
use crate::core::{Binder, Core, Rule, Type, erase};
use crate::lambda::{Term, Verdict};
use crate::source::{Name, Span};
use crate::syntax::ast::Ident;

/// The names that make numerals for an encoding that declares none.
pub const CONVENTIONAL_NAMES: [&str; 2] = ["zero", "suc"];

/// A `zero`, a `suc`, and their type.
struct System {
    zero: Core,
    suc: Core,
    class: Type,
}

impl Elaborator<'_> {
    pub(super) fn numeral(&mut self, count: u32, expected: Option<&Type>, span: Span) -> Result<Typed> {
        let Some(System { zero, suc, class }) = self.system(expected, span)? else {
            return self.fail(span, Problem::NoNumerals(expected.cloned()));
        };
        Ok((Core::new(Rule::Numeral { count, suc, zero }), class))
    }

    pub(super) fn untyped_numeral(&mut self, count: u32, hint: Option<&Type>, span: Span) -> Result<Term> {
        let hinted = if hint.is_some() { self.system(hint, span)? } else { None };
        let (core, _) = match hinted {
            Some(System { zero, suc, class }) => (Core::new(Rule::Numeral { count, suc, zero }), class),
            None => self.numeral(count, None, span)?,
        };
        Ok(erase(&core))
    }

    fn system(&mut self, expected: Option<&Type>, span: Span) -> Result<Option<System>> {
        let scope = self.scope;
        for numerals in scope.numerals() {
            let class = &self.reasoner.globals()[numerals.zero].class;
            if self.fits(class, expected)? {
                let [zero, suc] = [numerals.zero, numerals.suc].map(|global| {
                    self.note_mention(global, Span { end: span.start, ..span });
                    Core::new(Rule::Global(global))
                });
                return Ok(Some(System { zero, suc, class: class.clone() }));
            }
        }
        let names =
            CONVENTIONAL_NAMES.map(|name| Ident { name: Name::new(name), span: Span { end: span.start, ..span } });
        if !names.iter().all(|name| {
            self.peek(name.name).is_some_and(|referent| self.sort_of_referent(&referent) == crate::core::Sort::Term)
        }) {
            return Ok(None);
        }
        let ((zero, class), (suc, function)) = (self.variable(names[0])?, self.variable(names[1])?);
        let is_system = self.fits(&class, expected)?
            && self.fits(&function, Some(&Type::arrow(Binder::Pi, class.clone(), class.clone())))?;
        Ok(is_system.then_some(System { zero, suc, class }))
    }

    fn fits(&mut self, class: &Type, expected: Option<&Type>) -> Result<bool> {
        expected.map_or(Ok(true), |expected| Ok(self.reasoner.equal(class, expected)? != Verdict::Different))
    }
}
