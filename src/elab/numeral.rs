//! Numerals: `3` is `suc (suc (suc zero))`, for the `zero` and `suc` of the expected type.
//!
//! Those come from a `NUMERALS` pragma, from a datatype of that shape, or failing both from the
//! names `zero` and `suc` in scope. With no expected type, the latest declared ones serve.

use super::error::Problem;
use super::scope::Numerals;
use super::term::Typed;
use super::{Binding, Elaborator, Result};
use crate::core::{Arg, Binder, Core, Datatype, Rule, Sort, Type, erase};
use crate::lambda::{Term, Verdict};
use crate::source::{Name, Span};
use crate::syntax::ast::Ident;

/// The names that make numerals for an encoding that declares none.
pub const CONVENTIONAL_NAMES: [&str; 2] = ["zero", "suc"];

/// A `zero`, a `suc`, and their type.
struct System {
    zero: Core,
    suc: Core,
    classifier: Type,
}

/// The numerals of a datatype that has just a constant and a constructor of one recursive field.
pub(super) fn constructors_of_numerals(datatype: &Datatype) -> Option<Numerals> {
    let this = datatype.this.var.as_type().filter(|_| datatype.constructors.len() == 2)?;
    let find = |wanted: &Type| {
        Some(datatype.constructor(datatype.constructors.iter().position(|(_, classifier)| classifier == wanted)?))
    };
    Some(Numerals { zero: find(this)?, suc: find(&Type::arrow(Binder::Pi, this.clone(), this.clone()))? })
}

impl Elaborator<'_> {
    pub(super) fn numeral(&mut self, count: u32, expected: Option<&Type>, span: Span) -> Result<Typed> {
        let Some(System { zero, suc, classifier }) = self.system(expected, span)? else {
            return self.fail(span, Problem::NoNumerals(expected.cloned()));
        };
        Ok((Core::new(Rule::Numeral { count, suc, zero }), classifier))
    }

    pub(super) fn untyped_numeral(&mut self, count: u32, hint: Option<&Type>, span: Span) -> Result<Term> {
        let hinted = if hint.is_some() { self.system(hint, span)? } else { None };
        let (core, _) = match hinted {
            Some(System { zero, suc, classifier }) => (Core::new(Rule::Numeral { count, suc, zero }), classifier),
            None => self.numeral(count, None, span)?,
        };
        Ok(erase(&core))
    }

    fn system(&mut self, expected: Option<&Type>, span: Span) -> Result<Option<System>> {
        let scope = self.scope;
        for (zero, suc) in scope.numeral_bindings() {
            if let Some(system) = self.declared_system(&zero, &suc, expected)? {
                let (system, bindings) = self.twin_for(&system, expected)?.unwrap_or((system, [zero, suc]));
                for binding in bindings {
                    self.note_mention(&binding, span.start_only());
                }
                return Ok(Some(system));
            }
        }
        let names = CONVENTIONAL_NAMES.map(|name| Ident { name: Name::new(name), span: span.start_only() });
        let is_term = |name: &Ident| self.peek(name.name).and_then(|it| self.sort_of_referent(&it)) == Some(Sort::Term);
        if names.iter().all(is_term) {
            let ((zero, classifier), (suc, function)) = (self.variable(names[0])?, self.variable(names[1])?);
            if self.fits(&classifier, expected)? && self.is_step(&function, &classifier)? {
                return Ok(Some(System { zero, suc, classifier }));
            }
        }
        expected.map_or(Ok(None), |expected| self.system_of_datatype(expected, span))
    }

    /// Two `inductive` types of one shape are the same type, and their numerals are the same terms. This
    /// finds the twin of a system that is written with the names of the expected type.
    fn twin_for(&mut self, system: &System, expected: Option<&Type>) -> Result<Option<(System, [Binding; 2])>> {
        let Some(expected) = expected.filter(|&expected| *expected != system.classifier) else { return Ok(None) };
        for (zero, suc) in self.scope.numeral_bindings() {
            if zero.classifier(self.reasoner.globals()) == *expected
                && let Some(twin) = self.declared_system(&zero, &suc, Some(expected))?
                && self.are_plainly_equal(&Arg::Term(erase(&twin.zero)), &Arg::Term(erase(&system.zero)))?
                && self.are_plainly_equal(&Arg::Term(erase(&twin.suc)), &Arg::Term(erase(&system.suc)))?
            {
                return Ok(Some((twin, [zero, suc])));
            }
        }
        Ok(None)
    }

    /// Nothing, if the two do not fit, as when they still lack the arguments of their module.
    fn declared_system(&mut self, zero: &Binding, suc: &Binding, expected: Option<&Type>) -> Result<Option<System>> {
        let (zero, classifier) = self.global_term(Rule::Global(zero.global), zero);
        let (suc, function) = self.global_term(Rule::Global(suc.global), suc);
        // The pragma was checked where no `close` hid anything.
        let overrides = std::mem::take(&mut self.reasoner.visible.overrides);
        let is_system = self.is_step(&function, &classifier);
        self.reasoner.visible.overrides = overrides;
        let step = Type::arrow(Binder::Pi, classifier.clone(), classifier.clone());
        let suc = self.as_at_top_level(suc, &step);
        Ok((is_system? && self.fits(&classifier, expected)?).then_some(System { zero, suc, classifier }))
    }

    /// The constructors of a datatype that is shaped like the naturals, in a module with parameters.
    fn system_of_datatype(&mut self, expected: &Type, span: Span) -> Result<Option<System>> {
        let (exposed, scope) = (self.reasoner.whnf(expected)?, self.scope);
        let datatype = exposed.head_global().and_then(|id| self.reasoner.globals().datatype(id));
        let Some(Numerals { zero, suc }) = datatype.and_then(|datatype| constructors_of_numerals(datatype)) else {
            return Ok(None);
        };
        for (zero, suc) in scope.names_of(zero).zip(scope.names_of(suc)) {
            if self.declared_system(&zero.binding, &suc.binding, Some(expected))?.is_some() {
                let [zero, suc] = [zero, suc].map(|entry| Ident { name: entry.name, span: span.start_only() });
                let ((zero, classifier), (suc, function)) = (self.variable(zero)?, self.variable(suc)?);
                return Ok(self.is_step(&function, &classifier)?.then_some(System { zero, suc, classifier }));
            }
        }
        Ok(None)
    }

    fn is_step(&mut self, function: &Type, classifier: &Type) -> Result<bool> {
        self.fits(function, Some(&Type::arrow(Binder::Pi, classifier.clone(), classifier.clone())))
    }

    fn fits(&mut self, classifier: &Type, expected: Option<&Type>) -> Result<bool> {
        expected.map_or(Ok(true), |expected| Ok(self.reasoner.equal(classifier, expected)? != Verdict::Different))
    }
}
