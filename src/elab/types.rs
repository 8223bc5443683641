//! The kinding rules for types, and the formation rules for kinds.

use super::error::{Construct, Inference, Problem};
use super::spine::Operand;
use super::{Elaborator, Referent, Result};
use crate::core::{Arg, Binder, Local, Sort, Type, TypeShape, erase};
use crate::source::{Name, Span, deep};
use crate::syntax::Notation;
use crate::syntax::ast::{Binding, Expr, Form, Ident, Marker, Operator, Quantifier};

/// A type and its kind.
type Kinded = (Type, Type);

impl Elaborator<'_> {
    /// A type of kind `★`, or a kind: what may follow a colon.
    pub fn classifier(&mut self, expr: &Expr) -> Result<Type> {
        if self.sort_of(expr) == Some(Sort::Kind) { self.kind(expr) } else { self.proper_type(expr) }
    }

    pub(super) fn proper_type(&mut self, expr: &Expr) -> Result<Type> {
        Ok(self.family(expr, Some(&Type::star()))?.0)
    }

    /// A type of any kind.
    pub fn family(&mut self, expr: &Expr, expected: Option<&Type>) -> Result<Kinded> {
        // The terms inside a type are no steps of a proof, so they are not visited.
        let visits = self.report.visits.take();
        let stand_in = || (Type::unsorted(), expected.cloned().unwrap_or_else(Type::unknown));
        let rule = |this: &mut Self| this.recovering(expr, stand_in, |this| this.type_rule(expr, expected));
        let kinded = deep(|| self.erased(|this| this.expecting(None, rule)));
        self.report.visits = visits;
        kinded.inspect(|(_, kind)| self.sight(expr.span, kind, None))
    }

    fn type_rule(&mut self, expr: &Expr, expected: Option<&Type>) -> Result<Kinded> {
        let span = expr.span;
        let (classifier, kind) = match &expr.form {
            Form::Name(name) => self.type_variable(Ident { name: *name, span })?,
            Form::Splice(number) => {
                let classifier = self.spliced_type(*number, span)?;
                let kind = self.reasoner.kind_of(&classifier)?;
                // The kernel asks only for arity, and a type that a tactic has built may have no more.
                if let Some(expected) = expected {
                    return self.require_arity(span, &classifier, expected).map(|()| (classifier, expected.clone()));
                }
                (classifier, kind)
            }
            Form::Hole(name) => {
                let kind = expected.cloned().unwrap_or_else(Type::unknown);
                (Type::new(TypeShape::Hole(self.new_goal(*name, span, kind.clone()))), kind)
            }
            Form::Bind(binding) => match binding.quantifier {
                Quantifier::Lambda => return self.type_abstraction(binding, &binding.names, expected),
                Quantifier::BigLambda => return self.wrong_sort(expr, Sort::Type),
                _ => (self.quantified(binding, &binding.names, Sort::Type)?, Type::star()),
            },
            // A ➔ B   and   A ➾ B
            Form::Arrow { erased, domain, codomain } => {
                let binder = if *erased { Binder::All } else { Binder::Pi };
                (Type::arrow(binder, self.proper_type(domain)?, self.proper_type(codomain)?), Type::star())
            }
            Form::Equation(sides) => (self.untyped_equation(sides)?, Type::star()),
            Form::Apply(head, arguments) => {
                let function = self.family(head, None)?;
                self.type_application(function, &Operand::all(arguments))?
            }
            Form::Operator(operator @ (Operator::Plus | Operator::Times), at, operands) => {
                let function = self.type_notation(self.operator(*operator, Sort::Type, *at)?)?;
                self.type_application(
                    function,
                    &operands.each_ref().map(|value| Operand { marker: Marker::Type, value }),
                )?
            }
            Form::Let { definition, body, .. } => {
                let (local, _, (classifier, kind)) =
                    self.define_locally(false, definition, |this| this.family(body, expected))?;
                return Ok((local.unlet(&classifier), local.unlet(&kind)));
            }
            _ => return self.wrong_sort(expr, Sort::Type),
        };
        if let Some(expected) = expected {
            self.require_equal(span, expected, &kind)?;
        }
        Ok((classifier, kind))
    }

    // X
    pub(super) fn type_variable(&mut self, name: Ident) -> Result<Kinded> {
        let referent = self.resolve(name)?;
        let Some(found) = self.sort_of_referent(&referent) else { return Ok((Type::unsorted(), Type::unknown())) };
        match referent {
            Referent::Local(Local { var: Arg::Type(var), classifier, .. }) => Ok((var, classifier)),
            // A variable of an untyped term's Λ may be a type as well as a term.
            Referent::Local(local) if local.erased && local.classifier.is_hole() => {
                Ok((Type::unknown(), Type::unknown()))
            }
            Referent::Global(binding) if found == Sort::Type => {
                Ok((Type::global(binding.global).apply(binding.values()), binding.classifier(self.reasoner.globals())))
            }
            _ => self.fail(name.span, Problem::Sort { expected: Sort::Type, found }),
        }
    }

    /// The name that an operator or `Σ` stands for, marked so that it is shown as it was written.
    pub(super) fn type_notation(&mut self, name: Ident) -> Result<Kinded> {
        let (classifier, kind) = self.type_variable(name)?;
        let (head, carried) = classifier.spine();
        Ok((classifier.head_global().map_or_else(|| head.clone(), Type::notation).apply(carried), kind))
    }

    // Π x : A. B,   ∀ x : A. B,   ι x : A. B   and   Σ x : A. B,   where B is a type or a kind
    fn quantified(&mut self, binding: &Binding, names: &[Ident], sort: Sort) -> Result<Type> {
        let (Some((&name, others)), Some(classifier)) = (names.split_first(), &binding.classifier) else {
            return if sort == Sort::Kind { self.kind(&binding.body) } else { self.proper_type(&binding.body) };
        };
        let classifier = self.classifier(classifier)?;
        let local = self.bound(name, classifier, false);
        let (binder, symbol) = match binding.quantifier {
            Quantifier::Pi => (Binder::Pi, "Π"),
            Quantifier::Iota => (Binder::Iota, "ι"),
            Quantifier::Sigma => (Binder::Lambda, "Σ"),
            _ => (Binder::All, "∀"),
        };
        if local.classifier.is_kind() && binder != Binder::All && sort == Sort::Type {
            return self.fail(name.span, Problem::BindsType(symbol));
        }
        let bound = local.bind(binder, &self.under(&local, |this| deep(|| this.quantified(binding, others, sort)))?);
        if binding.quantifier != Quantifier::Sigma {
            return Ok(bound);
        }
        let (mut sigma, mut kind) = self.type_notation(self.notation_name(Notation::Sigma, name.span.start_only())?)?;
        let family_kind = Type::arrow(Binder::Pi, local.classifier.clone(), Type::star());
        for (argument, found) in [(local.classifier, Type::star()), (bound, family_kind)] {
            let (domain, body) = self.kind_function(&kind, name.span)?;
            self.require_equal(name.span, &domain, &found)?;
            let argument = Arg::Type(argument);
            (kind, sigma) = (body.open(&argument), sigma.app(argument));
        }
        self.require_equal(name.span, &Type::star(), &kind).map(|()| sigma)
    }

    // λ x : A. B
    fn type_abstraction(&mut self, binding: &Binding, names: &[Ident], expected: Option<&Type>) -> Result<Kinded> {
        let Some((&name, others)) = names.split_first() else { return self.family(&binding.body, expected) };
        let annotation = binding
            .classifier
            .as_ref()
            .map(|classifier| Ok::<_, super::error::Error>((self.classifier(classifier)?, classifier.span)))
            .transpose()?;
        let goal = expected.map(|expected| self.reasoner.whnf(expected)).transpose()?.filter(|goal| !goal.is_hole());
        let (domain, codomain) = match (goal.as_ref().map(Type::shape), annotation) {
            (None, Some((annotation, _))) => (annotation, None),
            (None, None) => return self.fail(name.span, Problem::CannotInfer(Inference::Variable(name.name))),
            (Some(TypeShape::Bind(_, _, domain, body)), None) => (domain.clone(), Some(body)),
            (Some(TypeShape::Bind(_, _, domain, body)), Some((annotation, span))) => {
                self.require_equal(span, domain, &annotation)?;
                (annotation, Some(body))
            }
            (Some(_), _) => return self.fail(name.span, Problem::Form(Construct::Lambda, Type::star())),
        };
        let local = self.bound(name, domain, false);
        let codomain = codomain.map(|codomain| codomain.open(&local.var));
        let (body, kind) =
            self.under(&local, |this| deep(|| this.type_abstraction(binding, others, codomain.as_ref())))?;
        Ok((local.bind(Binder::Lambda, &body), goal.clone().unwrap_or_else(|| local.bind(Binder::Pi, &kind))))
    }

    fn kind_function(&mut self, kind: &Type, span: Span) -> Result<(Type, Type)> {
        let shape = self.reasoner.whnf(kind)?;
        match shape.shape() {
            TypeShape::Bind(_, _, domain, body) => Ok((domain.clone(), body.clone())),
            _ if shape.is_hole() => Ok((shape.clone(), shape.clone())),
            _ => self.fail(span, Problem::NotAFunction(kind.clone())),
        }
    }

    // F ·A   and   F t,   where the kind says which it is, so the dot is optional
    fn type_application(&mut self, (mut function, mut kind): Kinded, operands: &[Operand<'_>]) -> Result<Kinded> {
        for &Operand { marker, value } in operands {
            let (domain, body) = self.kind_function(&kind, value.span)?;
            let is_type = domain.is_kind()
                || (domain.is_hole() && (marker == Marker::Type || self.sort_of(value) == Some(Sort::Type)));
            if marker == if is_type { Marker::Erased } else { Marker::Type } {
                return self.fail(
                    value.span,
                    Problem::Marker {
                        given: marker,
                        function: Type::new(TypeShape::Bind(Binder::Pi, Name::ANONYMOUS, domain, body)),
                    },
                );
            }
            let argument = if is_type {
                Arg::Type(self.family(value, Some(&domain))?.0)
            } else {
                // The family's kind asks for this type, whatever is expected of the term around it.
                Arg::Term(erase(&self.expecting(None, |this| this.check(value, &domain))?))
            };
            (kind, function) = (body.open(&argument), function.app(argument));
        }
        Ok((function, kind))
    }

    pub(super) fn kind(&mut self, expr: &Expr) -> Result<Type> {
        deep(|| self.recovering(expr, Type::unsorted, |this| this.kind_rule(expr)))
    }

    fn kind_rule(&mut self, expr: &Expr) -> Result<Type> {
        match &expr.form {
            Form::Star => Ok(Type::star()),
            Form::Arrow { erased: false, domain, codomain } => {
                Ok(Type::arrow(Binder::Pi, self.classifier(domain)?, self.kind(codomain)?))
            }
            Form::Bind(binding) if binding.quantifier == Quantifier::Pi => {
                self.quantified(binding, &binding.names, Sort::Kind)
            }
            Form::Name(name) => self.named_kind(Ident { name: *name, span: expr.span }, &[]),
            Form::Apply(head, arguments) => match head.form {
                Form::Name(name) => self.named_kind(Ident { name, span: head.span }, &Operand::all(arguments)),
                _ => self.wrong_sort(expr, Sort::Kind),
            },
            _ => self.wrong_sort(expr, Sort::Kind),
        }
    }

    // 𝒌name arguments
    fn named_kind(&mut self, name: Ident, operands: &[Operand<'_>]) -> Result<Type> {
        let referent = self.resolve(name)?;
        let Some(found) = self.sort_of_referent(&referent) else { return Ok(Type::unsorted()) };
        let (Referent::Global(binding), Sort::Kind) = (referent, found) else {
            return self.fail(name.span, Problem::Sort { expected: Sort::Kind, found });
        };
        let function = (
            Type::new(TypeShape::KindName(binding.global)).apply(binding.values()),
            binding.classifier(self.reasoner.globals()),
        );
        let (kind, rest) = self.erased(|this| this.type_application(function, operands))?;
        if matches!(rest.shape(), TypeShape::Star) {
            Ok(kind)
        } else {
            self.fail(name.span, Problem::MissingKindArguments(name.name))
        }
    }
}
