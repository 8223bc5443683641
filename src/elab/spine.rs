//! Applications, and the inference of their type arguments.
//!
//! Inference is local to one spine, after Jenkins and Stump, *Spine-local Type Inference*: a type
//! argument comes from the expected type if it can, and otherwise from the arguments' types.

use super::error::{Expectation, Inference, Problem};
use super::matcher::Matcher;
use super::term::Typed;
use super::{Elaborator, Referent, Result};
use crate::core::{Arg, Argument, Binder, Core, Rule, Sort, Status, Type, TypeShape};
use crate::source::{Span, deep};
use crate::syntax::ast::{self, Binding, Expr, Form, Ident, Marker, Quantifier};

#[derive(Clone, Copy)]
pub struct Operand<'e> {
    pub marker: Marker,
    pub value: &'e Expr,
}

impl<'e> Operand<'e> {
    pub fn all(arguments: &'e [ast::Argument]) -> Vec<Operand<'e>> {
        arguments.iter().map(|argument| Operand { marker: argument.marker, value: &argument.value }).collect()
    }
}

/// An application in progress.
struct Spine<'e> {
    matcher: Matcher,
    arguments: Vec<Argument>,
    /// Arguments that say nothing about their type and wait for the others: position, and domain.
    waiting: Vec<(usize, Operand<'e>, Type)>,
    /// How many unknowns the expected type has been asked about.
    consulted: usize,
}

impl Elaborator<'_> {
    // t u,   t -u   and   t ·T
    pub(super) fn application(
        &mut self,
        (function, mut classifier): Typed,
        head: Span,
        operands: &[Operand<'_>],
        expected: Option<&Type>,
        span: Span,
    ) -> Result<Typed> {
        let mut spine = Spine {
            matcher: Matcher::default(),
            arguments: Vec::with_capacity(operands.len()),
            waiting: Vec::new(),
            consulted: 0,
        };
        let earlier_goals = self.report.goals.len();
        for position in 0..operands.len() {
            classifier = match self.take_operand(&mut spine, classifier, &operands[position..], expected, head) {
                // After an argument that does not fit, one may be missing, and all the later ones out of place.
                Err(error) if !error.is_stop() && operands[..position].iter().any(|it| self.has_failed(it.value)) => {
                    self.unchecked_operand(operands[position])?
                }
                outcome => outcome?,
            };
        }
        let Spine { mut matcher, mut arguments, waiting, .. } = spine;
        classifier = matcher.resolve(&classifier);
        let is_matched = match expected {
            Some(expected) if classifier.facts().has_meta => {
                matcher.matches(&mut self.reasoner, &classifier, expected)?
            }
            _ => false,
        };
        for (position, operand, domain) in waiting {
            // Once a hole stands where a type argument would have been read off, the rest may wait for it.
            if matcher.is_pending
                && !matches!(operand.value.form, Form::Hole(_))
                && matcher.resolve(&domain).facts().has_meta
            {
                matcher.give_up_by_name();
            }
            arguments[position] = self.term_argument(&mut matcher, operand, &domain, head)?;
        }
        if matcher.is_pending {
            self.report.status = Status::Unfinished;
            matcher.give_up_by_name();
        }
        for goal in &mut self.report.goals[earlier_goals..] {
            goal.classifier = matcher.resolve(&goal.classifier);
        }
        classifier = matcher.resolve(&classifier);
        match (expected, matcher.unsolved()) {
            _ if operands.iter().any(|operand| self.has_failed(operand.value)) => {
                matcher.give_up();
                classifier = expected.map_or_else(|| matcher.resolve(&classifier), Type::clone);
            }
            (Some(expected), _) if !is_matched && classifier.facts().has_meta => {
                return self.fail(
                    span,
                    Problem::Mismatch { expected: expected.clone(), found: matcher.with_names(&classifier) },
                );
            }
            (_, Some(name)) => return self.fail(head, Problem::CannotInfer(Inference::TypeArgument(name))),
            (Some(expected), None) if !is_matched => self.require_equal(span, expected, &classifier)?,
            _ => {}
        }
        self.annotate_visit(|visit| visit.inferred = matcher.solutions());
        let resolved = arguments.into_iter().map(|argument| match argument {
            Argument::Type(classifier) => Argument::Type(matcher.resolve(&classifier)),
            term => term,
        });
        Ok((resolved.fold(function, Core::apply), classifier))
    }

    /// A name at the expected type, with type arguments inferred if it does not have that type as it stands.
    pub(super) fn instance(&mut self, (term, classifier): Typed, expected: &Type, span: Span) -> Result<Typed> {
        let Err(mismatch) = self.require_equal(span, expected, &classifier) else { return Ok((term, classifier)) };
        let (mut matcher, mut unknowns, mut rest) = (Matcher::default(), Vec::new(), classifier.clone());
        while let (TypeShape::Bind(Binder::All, name, kind, body), false) = (rest.shape(), mismatch.is_stop())
            && kind.is_kind()
        {
            let unknown = matcher.unknown(*name, kind);
            rest = body.open(&unknown);
            unknowns.extend(unknown.as_type().cloned());
            if matcher.matches(&mut self.reasoner, &rest, expected)? {
                if matcher.is_pending || matcher.unsolved().is_some() {
                    break;
                }
                self.annotate_visit(|visit| visit.inferred = matcher.solutions());
                let arguments = unknowns.iter().map(|unknown| Argument::Type(matcher.resolve(unknown)));
                return Ok((arguments.fold(term, Core::apply), matcher.resolve(&rest)));
            }
        }
        if self.derivation.is_in_clause()
            && !mismatch.is_stop()
            && let Some(instance) = self.with_erased_arguments((term, classifier), expected)?
        {
            return Ok(instance);
        }
        Err(mismatch)
    }

    /// Whether an operand is a polymorphic name, such as `nil`, that does not fit its place as it stands.
    fn wants_instance(&mut self, matcher: &mut Matcher, value: &Expr, domain: &Type) -> Result<bool> {
        let Form::Name(name) = value.form else { return Ok(false) };
        let classifier = match self.peek(name) {
            Some(Referent::Global(binding)) => binding.classifier(self.reasoner.globals()),
            _ => return Ok(false),
        };
        let is_polymorphic = matches!(classifier.shape(), TypeShape::Bind(Binder::All, _, kind, _) if kind.is_kind());
        Ok(is_polymorphic && !matcher.matches(&mut self.reasoner, domain, &classifier)?)
    }

    /// Whether an operand is a type argument. Its dot may be left out.
    pub(super) fn is_type_operand(&self, operand: Operand<'_>) -> bool {
        operand.marker == Marker::Type
            || (operand.marker == Marker::Plain && self.sort_of(operand.value) == Some(Sort::Type))
    }

    /// Applies a function of type `classifier` to the first of `operands`, and gives the type that is left.
    fn take_operand<'e>(
        &mut self,
        spine: &mut Spine<'e>,
        mut classifier: Type,
        operands: &[Operand<'e>],
        expected: Option<&Type>,
        head: Span,
    ) -> Result<Type> {
        let operand @ Operand { marker, value } = operands[0];
        let (function, binder, domain, body) = loop {
            let function = self.expose(&spine.matcher, &classifier)?;
            match function.shape() {
                TypeShape::Bind(Binder::All, name, kind, body) if kind.is_kind() && !self.is_type_operand(operand) => {
                    if marker == Marker::Erased && self.sort_of(value) == Some(Sort::Type) {
                        return self.fail(value.span, Problem::Marker { given: marker, function: function.clone() });
                    }
                    let meta = spine.matcher.unknown(*name, kind);
                    classifier = body.open(&meta);
                    spine.arguments.extend(meta.as_type().cloned().map(Argument::Type));
                }
                TypeShape::Bind(Binder::All, _, domain, _) if *domain == Type::unsorted() => {
                    return self.unchecked_operand(operand);
                }
                TypeShape::Bind(Binder::All, _, domain, body)
                    if marker == Marker::Plain && !domain.is_kind() && self.derivation.is_in_clause() =>
                {
                    let omitted = self.omitted_argument(&spine.matcher, &function, operands, expected, head)?;
                    classifier = body.open(&omitted.value());
                    spine.arguments.push(omitted);
                }
                TypeShape::Bind(binder @ (Binder::Pi | Binder::All), _, domain, body) => {
                    break (function.clone(), *binder, domain.clone(), body.clone());
                }
                _ if function.is_hole() => return self.unchecked_operand(operand),
                _ => {
                    let is_unknown = matches!(function.head().shape(), TypeShape::Meta(_));
                    return match spine.matcher.unsolved().filter(|_| is_unknown) {
                        Some(name) => self.fail(head, Problem::CannotInfer(Inference::TypeArgument(name))),
                        None => self.fail(value.span, Problem::NotAFunction(spine.matcher.with_names(&classifier))),
                    };
                }
            }
        };
        let mut domain = spine.matcher.resolve(&domain);
        if domain.is_kind() {
            let (argument, kind) = self.family(value, Some(&domain).filter(|domain| !domain.facts().has_meta))?;
            self.require_match(&mut spine.matcher, &domain, &kind, value.span)?;
            spine.arguments.push(Argument::Type(argument.clone()));
            return Ok(body.open(&Arg::Type(argument)));
        }
        if marker != if binder == Binder::All { Marker::Erased } else { Marker::Plain } {
            return self
                .fail(value.span, Problem::Marker { given: marker, function: spine.matcher.with_names(&function) });
        }
        if let Some(expected) =
            expected.filter(|_| domain.facts().has_meta && spine.consulted < spine.matcher.meta_count())
        {
            spine.consulted = spine.matcher.meta_count();
            self.consult(&mut spine.matcher, function, operands, expected)?;
            domain = spine.matcher.resolve(&domain);
        }
        let is_dependent = body.facts().loose > 0;
        if domain.facts().has_meta
            && !is_dependent
            && (is_silent(value) || self.wants_instance(&mut spine.matcher, value, &domain)?)
        {
            spine.waiting.push((spine.arguments.len(), operand, domain));
            spine.arguments.push(Argument::Kept(Core::unknown()));
            return Ok(body);
        }
        let argument = self.term_argument(&mut spine.matcher, operand, &domain, head)?;
        let rest = if is_dependent { body.open(&argument.value()) } else { body };
        spine.arguments.push(argument);
        Ok(rest)
    }

    /// An operand of a function whose type is not known. What is left of that type is not known either.
    fn unchecked_operand(&mut self, Operand { marker, value }: Operand<'_>) -> Result<Type> {
        let unchecked = |this: &mut Self| this.unchecked(value).map(|(_, classifier)| classifier);
        if marker == Marker::Plain { unchecked(self) } else { self.erased(unchecked) }
    }

    /// The head normal form of a type that may have solved unknowns at its head.
    fn expose(&mut self, matcher: &Matcher, classifier: &Type) -> Result<Type> {
        let exposed = self.reasoner.whnf(classifier)?;
        let is_flexible = matches!(exposed.head().shape(), TypeShape::Meta(_));
        Ok(if is_flexible { self.reasoner.whnf(&matcher.resolve(&exposed))? } else { exposed })
    }

    /// Solves what unknowns it can by matching the result of the application with the expected type.
    fn consult(
        &mut self,
        matcher: &mut Matcher,
        mut classifier: Type,
        operands: &[Operand<'_>],
        expected: &Type,
    ) -> Result<()> {
        let (own, mut rest) = (matcher.meta_count(), operands);
        while let Some((&operand, later)) = rest.split_first() {
            let function = self.expose(matcher, &classifier)?;
            let TypeShape::Bind(Binder::Pi | Binder::All, name, domain, body) = function.shape() else { break };
            classifier =
                body.open(&if domain.is_kind() { matcher.unknown(*name, domain) } else { Arg::unknown(domain) });
            if !domain.is_kind() || self.is_type_operand(operand) {
                rest = later;
            }
        }
        if rest.is_empty() {
            matcher.is_lenient = true;
            matcher.matches(&mut self.reasoner, &classifier, expected)?;
            matcher.is_lenient = false;
        }
        matcher.forget_metas_from(own);
        Ok(())
    }

    fn term_argument(
        &mut self,
        matcher: &mut Matcher,
        operand: Operand<'_>,
        domain: &Type,
        head: Span,
    ) -> Result<Argument> {
        let mut check = |this: &mut Self| {
            this.expecting(Some(Expectation::Argument(head)), |this| this.check_partly(matcher, operand.value, domain))
        };
        if operand.marker == Marker::Erased {
            self.erased(check).map(Argument::Erased)
        } else {
            check(self).map(Argument::Kept)
        }
    }

    /// Checks against a type with unknowns, and solves them from what is inferred.
    fn check_partly(&mut self, matcher: &mut Matcher, value: &Expr, pattern: &Type) -> Result<Core> {
        let pattern = matcher.resolve(pattern);
        match &value.form {
            _ if !pattern.facts().has_meta => self.check(value, &pattern),
            // Its goal gets the solutions when the application is done.
            Form::Hole(_) => {
                matcher.is_pending = true;
                self.check(value, &pattern)
            }
            Form::Bind(binding) if binding.classifier.is_none() => {
                self.abstraction_partly(matcher, binding, &binding.names, &pattern)
            }
            _ => {
                let inferred = self.infer(value)?;
                let (core, classifier) = self.cast_unless_matching(matcher, &pattern, inferred)?;
                self.require_match(matcher, &pattern, &classifier, value.span).map(|()| core)
            }
        }
    }

    /// An unannotated λ is checked as far as its variables' types are known.
    fn abstraction_partly(
        &mut self,
        matcher: &mut Matcher,
        binding: &Binding,
        names: &[Ident],
        pattern: &Type,
    ) -> Result<Core> {
        let Some((&name, others)) = names.split_first() else {
            return self.check_partly(matcher, &binding.body, pattern);
        };
        let (erased, goal) = (binding.quantifier == Quantifier::BigLambda, self.reasoner.whnf(pattern)?);
        let unknown_part = match goal.shape() {
            TypeShape::Bind(_, _, domain, _) => domain,
            _ => goal.head(),
        };
        if let Some(unknown) = matcher.unsolved().filter(|_| unknown_part.facts().has_meta) {
            return self.fail(name.span, Problem::CannotInfer(Inference::TypeArgument(unknown)));
        }
        if !matches!(goal.shape(), TypeShape::Bind(binder, ..) if *binder == if erased { Binder::All } else { Binder::Pi })
        {
            self.function_goal(&matcher.with_names(pattern), erased, name)?;
        }
        let (domain, body) = self.function_goal(&goal, erased, name)?;
        let local = self.bound(name, domain, erased);
        let body = self
            .under(&local, |this| deep(|| this.abstraction_partly(matcher, binding, others, &body.open(&local.var))))?;
        Ok(Core::new(Rule::Lambda(local, body)))
    }

    fn require_match(&mut self, matcher: &mut Matcher, pattern: &Type, found: &Type, span: Span) -> Result<()> {
        if !pattern.facts().has_meta || matcher.matches_or_constant(&mut self.reasoner, pattern, found)? {
            return Ok(());
        }
        matcher.is_pending = true;
        self.complain(span, Problem::Mismatch { expected: matcher.with_names(pattern), found: found.clone() })
    }
}

/// Whether an argument is better checked than inferred, so that the others should speak first.
pub(super) fn is_silent(value: &Expr) -> bool {
    match &value.form {
        Form::Hole(_) | Form::Numeral(_) | Form::Beta { side: None, .. } | Form::Both(_, None) | Form::Theta(_) => true,
        Form::Block(_) => true,
        Form::Bind(binding) => binding.classifier.is_none(),
        Form::Match(matching) => matching.motive.is_none(),
        _ => false,
    }
}
