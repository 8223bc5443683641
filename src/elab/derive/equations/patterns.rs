//! The left sides: which arguments they have patterns for, and which of their names are constructors.

use std::rc::Rc;

use super::Signature;
use crate::core::{Binder, Local, Sort, Status, Type, TypeShape};
use crate::elab::derive::Fault;
use crate::elab::derive::build::name_for;
use crate::elab::{Elaborator, Problem, Referent, Result, marker_of};
use crate::lambda::GlobalId;
use crate::source::{Name, Span, deep};
use crate::syntax::ast::{self, Equations, Expr, Form, Ident, Marker, PatternForm, Quantifier};

/// How deep a pattern may be, where a numeral counts as its `suc`s. Each level is a case of its own.
const GREATEST_DEPTH: u32 = 1_000;

pub enum Pattern {
    /// A variable, or `_`.
    Any(Option<Ident>),
    Numeral(u32, Span),
    /// With a pattern for every field, erased ones included.
    Constructor(GlobalId, Ident, Vec<Rc<Pattern>>),
}

impl Drop for Pattern {
    fn drop(&mut self) {
        if let Pattern::Constructor(_, _, fields) = self {
            deep(|| fields.clear());
        }
    }
}

pub struct Clause<'e> {
    pub left: Span,
    /// One for each argument, erased ones included. Nothing, if they have an error.
    pub patterns: Option<Vec<Rc<Pattern>>>,
    /// Nothing, if it says that its cases cannot arise.
    pub body: Option<&'e Expr>,
}

fn kept_count(clause: &ast::Clause) -> usize {
    clause.patterns.iter().filter(|(marker, _)| *marker == Marker::Plain).count()
}

fn depth_of(pattern: &ast::Pattern) -> u32 {
    match &pattern.form {
        PatternForm::Numeral(count) => *count,
        PatternForm::Named(_, fields) => {
            fields.iter().map(|(_, field)| deep(|| depth_of(field)).saturating_add(1)).max().unwrap_or(0)
        }
    }
}

/// The written pattern for each place, where an erased place may have none. Nothing, if they do not fit.
fn aligned(
    written: &[(Marker, ast::Pattern)],
    places: impl Iterator<Item = Marker>,
) -> Option<Vec<Option<&ast::Pattern>>> {
    let (mut written, mut found) = (written.iter().peekable(), Vec::new());
    for place in places {
        let pattern = written.next_if(|(marker, _)| *marker == place).map(|(_, pattern)| pattern);
        found.push(if place == Marker::Plain { Some(pattern?) } else { pattern });
    }
    written.peek().is_none().then_some(found)
}

impl Elaborator<'_> {
    /// Opens a function's type as far as its clauses go. Nothing, if a hole hides that much of it.
    pub(super) fn signature(&mut self, equations: &Equations, classifier: &Type) -> Result<Option<Signature>> {
        let (first, outer) = (&equations.clauses[0], self.context.clone());
        let mut patterns = first.patterns.iter().filter(|(marker, _)| *marker == Marker::Plain).peekable();
        // Erased arguments after the last pattern are in scope too, unless a right side binds them itself.
        let binds = |it: &ast::Clause| matches!(&it.body, Some(Expr { form: Form::Bind(it), .. }) if it.quantifier == Quantifier::BigLambda);
        let takes_trailing = !equations.clauses.iter().any(binds);
        let (mut arguments, mut written, mut result) = (Vec::new(), Vec::new(), classifier.clone());
        loop {
            let function = if patterns.peek().is_some() { self.reasoner.whnf(&result)? } else { result.clone() };
            let (name, domain, pattern) = match (function.shape(), patterns.peek()) {
                (TypeShape::Bind(Binder::All, name, domain, _), next) if next.is_some() || takes_trailing => {
                    (*name, domain, None)
                }
                (TypeShape::Bind(Binder::Pi, name, domain, _), Some(_)) => (*name, domain, patterns.next()),
                (_, None) => break,
                _ if function.is_hole() => return Ok(None),
                (_, Some((_, pattern))) => {
                    return self.fail(pattern.span, Problem::Derived(Fault::TooManyPatterns(result)));
                }
            };
            let wish = match pattern.map(|(_, pattern)| &pattern.form) {
                Some(PatternForm::Named(wish, fields)) if fields.is_empty() && self.scope.find(wish.name).is_none() => {
                    wish.name
                }
                _ => Name::ANONYMOUS,
            };
            let unwritten = name_for(self.reasoner.globals(), domain).freshen(|name| self.context.find(name).is_some());
            let (local, rest) = self.open_binder(&function, wish.or(name).or(unwritten))?;
            arguments.push(local);
            written.push(name);
            result = rest;
        }
        let (name, annotation) = (equations.name, equations.classifier.span);
        let (classifier, itself) = (classifier.clone(), Local::fresh(name.name, classifier.clone(), false));
        let (measure, blocks) = (None, Default::default());
        Ok(Some(Signature { name, classifier, annotation, arguments, written, result, itself, outer, measure, blocks }))
    }

    pub(super) fn clauses<'e>(&mut self, signature: &Signature, equations: &'e Equations) -> Result<Vec<Clause<'e>>> {
        let mut clauses = Vec::new();
        for clause in &equations.clauses {
            let patterns = match self.left_side(signature, clause, kept_count(&equations.clauses[0])) {
                Err(error) if error.is_stop() => return Err(error),
                outcome => outcome.map_err(|error| self.record(error, clause.left)).ok().flatten(),
            };
            clauses.push(Clause { left: clause.left, patterns, body: clause.body.as_ref() });
        }
        Ok(clauses)
    }

    /// Nothing, if it names a constructor whose declaration failed.
    fn left_side(
        &mut self,
        signature: &Signature,
        clause: &ast::Clause,
        first: usize,
    ) -> Result<Option<Vec<Rc<Pattern>>>> {
        if kept_count(clause) != first {
            return Err(Fault::PatternCount { first, own: kept_count(clause) }.into());
        }
        if let Some((_, pattern)) = clause.patterns.iter().find(|(_, pattern)| depth_of(pattern) > GREATEST_DEPTH) {
            return self.fail(pattern.span, Problem::Derived(Fault::DeepPattern(GREATEST_DEPTH)));
        }
        let places: Vec<Marker> = signature.arguments.iter().map(marker_of).collect();
        let written = aligned(&clause.patterns, places.iter().copied()).ok_or(Fault::StrayErasedPattern)?;
        self.patterns(&written, &places, &mut Vec::new())
    }

    fn patterns(
        &mut self,
        written: &[Option<&ast::Pattern>],
        places: &[Marker],
        bound: &mut Vec<Name>,
    ) -> Result<Option<Vec<Rc<Pattern>>>> {
        let mut resolve = |(written, place): (&Option<&ast::Pattern>, &Marker)| {
            let Some(written) = written else { return Ok(Some(Rc::new(Pattern::Any(None)))) };
            let pattern = deep(|| self.pattern(written, bound))?;
            if *place != Marker::Plain && matches!(pattern, Some(Pattern::Constructor(..) | Pattern::Numeral(..))) {
                return self.fail(written.span, Problem::Derived(Fault::MatchOnErased));
            }
            Ok(pattern.map(Rc::new))
        };
        written.iter().zip(places).map(&mut resolve).collect()
    }

    fn pattern(&mut self, written: &ast::Pattern, bound: &mut Vec<Name>) -> Result<Option<Pattern>> {
        let (name, fields) = match &written.form {
            PatternForm::Numeral(count) => return Ok(Some(Pattern::Numeral(*count, written.span))),
            PatternForm::Named(name, _) if name.name.is_anonymous() => return Ok(Some(Pattern::Any(None))),
            PatternForm::Named(name, fields) => (*name, fields),
        };
        let binding = self.scope.resolve(self.reasoner.globals(), name.name);
        let sort = binding.clone().map(|binding| self.sort_of_referent(&Referent::Global(binding)));
        if sort == Some(None) {
            self.report.status = Status::Unfinished;
            return Ok(None);
        }
        let term = binding.filter(|_| sort == Some(Some(Sort::Term)));
        let family = term.as_ref().map(|binding| self.family_with(binding.global)).transpose()?.flatten();
        let (Some(binding), Some((family, index))) = (term, family) else {
            return self.pattern_variable(name, fields, bound);
        };
        let declared = &family.constructors[index].fields;
        let places: Vec<Marker> = declared.iter().map(|(marker, _)| *marker).collect();
        // A variable may have the name of a constructor that takes fields, such as `next`.
        if fields.is_empty() && places.contains(&Marker::Plain) {
            return self.pattern_variable(name, fields, bound);
        }
        self.note_mention(&binding, name.span);
        let Some(fields) = aligned(fields, places.iter().copied()) else {
            return self.fail(written.span, Problem::Pattern { constructor: name.name, fields: declared.clone() });
        };
        Ok(self.patterns(&fields, &places, bound)?.map(|fields| Pattern::Constructor(binding.global, name, fields)))
    }

    fn pattern_variable(
        &mut self,
        name: Ident,
        fields: &[(Marker, ast::Pattern)],
        bound: &mut Vec<Name>,
    ) -> Result<Option<Pattern>> {
        if !fields.is_empty() {
            self.resolve(name)?;
            return self.fail(name.span, Problem::Derived(Fault::NotAConstructor(name.name)));
        }
        if bound.contains(&name.name) {
            return self.fail(name.span, Problem::Derived(Fault::RepeatedVariable(name.name)));
        }
        bound.push(name.name);
        Ok(Some(Pattern::Any(Some(name))))
    }
}
