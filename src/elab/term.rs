//! The typing rules for terms, one arm each. With an expected type they check, and without they infer.

use super::error::{Construct, Expectation, Inference, Problem};
use super::recovery::OnError;
use super::spine::Operand;
use super::{Elaborator, Referent, Result};
use crate::core::{Arg, Binder, Core, Local, Rule, Sort, Status, Type, TypeShape, erase};
use crate::source::{Name, Span, deep};
use crate::syntax::Notation;
use crate::syntax::ast::{Binding, Definition, Expr, Form, Guide, Ident, Marker, Operator, Quantifier};

/// A term and its type.
pub type Typed = (Core, Type);

impl Elaborator<'_> {
    pub fn check(&mut self, expr: &Expr, expected: &Type) -> Result<Core> {
        Ok(self.term(expr, Some(expected))?.0)
    }

    pub fn infer(&mut self, expr: &Expr) -> Result<Typed> {
        self.expecting(None, |this| this.term(expr, None))
    }

    pub(super) fn term(&mut self, expr: &Expr, expected: Option<&Type>) -> Result<Typed> {
        let stand_in = || (Core::unknown(), expected.cloned().unwrap_or_else(Type::unknown));
        let rule = |this: &mut Self| this.recovering(expr, stand_in, |this| this.rule(expr, expected));
        let (term, classifier) = deep(|| self.visiting(expr, expected, rule))?;
        self.sight(expr.span, &classifier, None);
        Ok((term, classifier))
    }

    fn rule(&mut self, expr: &Expr, expected: Option<&Type>) -> Result<Typed> {
        let span = expr.span;
        if let Some(goal) = expected.filter(|goal| goal.facts().has_hole && !matches!(expr.form, Form::Hole(_)))
            && self.reasoner.whnf(goal)?.is_hole()
        {
            return self.unchecked(expr);
        }
        if let Some(typed) = self.clause_rule(expr, expected)? {
            return Ok(typed);
        }
        let inferred = match &expr.form {
            Form::Name(name) => self.variable(Ident { name: *name, span })?,
            Form::Numeral(count) => self.numeral(*count, expected, span)?,
            Form::Hole(name) => {
                let classifier = expected.cloned().unwrap_or_else(Type::unknown);
                return Ok((Core::new(Rule::Hole(self.new_goal(*name, span, classifier.clone()))), classifier));
            }
            Form::Bind(binding) if matches!(binding.quantifier, Quantifier::Lambda | Quantifier::BigLambda) => {
                return self.abstraction(binding, &binding.names, expected);
            }
            Form::Apply(head, arguments) => {
                let function = self.head(head)?;
                return self.application(function, head.span, &Operand::all(arguments), expected, span);
            }
            Form::Operator(operator, at, operands) if *operator != Operator::Times => {
                let name = self.operator(*operator, Sort::Term, *at)?;
                return self.notation(name, &operands[..], expected, span);
            }
            Form::If(parts) => {
                let name = self.notation_name(Notation::If, Span { end: span.start + 2, ..span })?;
                return self.notation(name, &parts[..], expected, span);
            }
            Form::IfKnowing(fact, parts) => return self.if_knowing(*fact, parts, expected),
            Form::Let { erased, definition, body } => {
                let (local, value, (body, classifier)) =
                    self.define_locally(*erased, definition, |this| this.term(body, expected))?;
                let classifier = expected.cloned().unwrap_or_else(|| local.unlet(&classifier));
                return Ok((Core::new(Rule::Let(local, value, body)), classifier));
            }
            Form::Both(components, guide) => self.intersection(components, guide.as_deref(), expected, span)?,
            Form::Project { pair, second } => self.projection(pair, *second)?,
            Form::Beta { side, erasure } => return self.beta(side.as_deref(), erasure.as_deref(), expected, span),
            Form::Rho(rho) => return self.rho(rho, expected),
            Form::Symmetry(proof) => return self.symmetry(proof, expected, span),
            Form::Phi(parts) => return self.phi(parts, expected),
            Form::Delta(classifier, proof) => self.delta(classifier.as_deref(), proof, expected)?,
            Form::Chi(None, body) => self.infer(body)?,
            Form::Chi(Some(written), body) => {
                let classifier = self.proper_type(written)?;
                let body =
                    self.expecting(Some(Expectation::Annotation(written.span)), |this| this.check(body, &classifier))?;
                (Core::new(Rule::Annotate(body, classifier.clone())), classifier)
            }
            Form::Epsilon { left, right, once, body } => {
                return self.epsilon([*left, *right], *once, body, expected, span);
            }
            Form::Theta(theta) => return self.theta(theta, expected, span),
            Form::Open { open, name, body } => return self.open(*open, *name, body, expected),
            Form::Match(matching) => self.matching(matching, expected, span)?,
            Form::Block(block) => return self.block(block, expected, span),
            Form::Splice(number) => return self.spliced_term(*number, expected, span),
            _ => return self.wrong_sort(expr, Sort::Term),
        };
        match expected {
            Some(expected) if matches!(expr.form, Form::Name(_)) => self.instance(inferred, expected, span),
            Some(expected) => self.require_equal(span, expected, &inferred.1).map(|()| inferred),
            None => Ok(inferred),
        }
    }

    pub(super) fn wrong_sort<T>(&self, expr: &Expr, expected: Sort) -> Result<T> {
        let other = if expected == Sort::Type { Sort::Term } else { Sort::Type };
        let found = self.sort_of(expr).filter(|&found| found != expected).unwrap_or(other);
        self.fail(expr.span, Problem::Sort { expected, found })
    }

    /// A term whose type is not known yet, because of a hole. Only its scope can be checked.
    pub(super) fn unchecked(&mut self, expr: &Expr) -> Result<Typed> {
        self.report.status = Status::Unfinished;
        if self.sort_of(expr) == Some(Sort::Type) {
            self.untyped_type(expr)?;
        } else if self.on_error == OnError::GoOn && matches!(expr.form, Form::Apply(..) | Form::Operator(..)) {
            // Past an error, a call can still be checked on its own, which gives its holes their goals.
            self.infer(expr)?;
        } else {
            self.untyped(expr, None)?;
        }
        Ok((Core::unknown(), Type::unknown()))
    }

    /// The function of an application. A plain name there is not worth a visit of its own.
    pub(super) fn head(&mut self, head: &Expr) -> Result<Typed> {
        match head.form {
            Form::Name(name) => {
                let stand_in = || (Core::unknown(), Type::unknown());
                self.recovering(head, stand_in, |this| this.variable(Ident { name, span: head.span }))
            }
            _ => self.infer(head),
        }
    }

    // x
    pub(super) fn variable(&mut self, name: Ident) -> Result<Typed> {
        let referent = self.resolve(name)?;
        let found = self.sort_of_referent(&referent).unwrap_or(Sort::Term);
        match referent {
            Referent::Local(ref local @ Local { var: Arg::Term(_), .. }) => {
                self.note_use(local, name.span);
                Ok((self.use_of(local), local.classifier.clone()))
            }
            Referent::Global(binding) if found == Sort::Term => {
                Ok(self.global_term(Rule::Global(binding.global), &binding))
            }
            _ => self.fail(name.span, Problem::Sort { expected: Sort::Term, found }),
        }
    }

    /// A definition, applied to the module arguments that its name carries.
    pub(super) fn global_term(&self, head: Rule, binding: &super::Binding) -> Typed {
        let classifier = binding.classifier(self.reasoner.globals());
        let applied = binding.given().iter().fold(Core::new(head), |term, given| term.apply(given.argument.clone()));
        (if binding.given().is_empty() { applied } else { self.as_at_top_level(applied, &classifier) }, classifier)
    }

    /// Undoes every `open` and `close` for a term that was checked outside them, such as a module argument.
    pub(super) fn as_at_top_level(&self, term: Core, classifier: &Type) -> Core {
        let overrides = &self.reasoner.visible.overrides;
        if overrides.is_empty() {
            return term;
        }
        overrides.iter().fold(Core::new(Rule::Annotate(term, classifier.clone())), |body, &(global, _)| {
            Core::new(Rule::Open { global, open: !self.reasoner.globals()[global].opaque, body })
        })
    }

    /// The name that an operator stands for.
    pub(super) fn operator(&self, operator: Operator, sort: Sort, span: Span) -> Result<Ident> {
        let notation = match (operator, sort) {
            (Operator::Plus, Sort::Term) => Notation::Add,
            (Operator::Plus, _) => Notation::Sum,
            (Operator::Times, _) => Notation::Pair,
            (Operator::Less, _) => Notation::Less,
            (Operator::LessEqual, _) => Notation::LessEqual,
        };
        self.notation_name(notation, span)
    }

    pub(super) fn notation_name(&self, notation: Notation, span: Span) -> Result<Ident> {
        let name = Name::new(notation.name());
        match self.peek(name) {
            Some(_) => Ok(Ident { name, span }),
            None => self.fail(span, Problem::UnknownOperator(notation.symbol(), name)),
        }
    }

    /// Whether an operator on terms is shown as it was written. Outside clauses, the prelude's are shown
    /// by the names that its laws and the paper use.
    pub(super) fn keeps_operators(&self) -> bool {
        !self.source.is_built_in || self.derivation.is_in_clause()
    }

    fn notation(&mut self, name: Ident, operands: &[Expr], expected: Option<&Type>, span: Span) -> Result<Typed> {
        let operands: Vec<Operand<'_>> =
            operands.iter().map(|value| Operand { marker: Marker::Plain, value }).collect();
        if let Some(call) = self.recursive_call(name, &operands, expected, span)? {
            return Ok(call);
        }
        let mut function = self.variable(name)?;
        if let Some(Referent::Global(binding)) = self.peek(name.name).filter(|_| self.keeps_operators()) {
            function = self.global_term(Rule::Notation(binding.global), &binding);
        }
        self.application(function, name.span, &operands, expected, span)
    }

    // λ x : A. t   and   Λ x : A. t
    pub(super) fn abstraction(&mut self, binding: &Binding, names: &[Ident], expected: Option<&Type>) -> Result<Typed> {
        let Some((&name, others)) = names.split_first() else { return self.term(&binding.body, expected) };
        let erased = binding.quantifier == Quantifier::BigLambda;
        let annotation = binding.classifier.as_ref().map(|classifier| self.classifier(classifier)).transpose()?;
        let (domain, codomain) = match (expected, annotation) {
            (None, Some(annotation)) => (annotation, None),
            (None, None) => return self.fail(name.span, Problem::CannotInfer(Inference::Variable(name.name))),
            (Some(expected), annotation) => {
                let (domain, codomain) = self.function_goal(expected, erased, name)?;
                if let (Some(annotation), Some(classifier)) = (&annotation, &binding.classifier) {
                    self.require_equal(classifier.span, &domain, annotation)?;
                }
                (annotation.unwrap_or(domain), Some(codomain))
            }
        };
        if domain.is_kind() && !erased {
            return self.fail(name.span, Problem::BindsType("λ"));
        }
        let local = self.bound(name, domain, erased);
        let codomain = codomain.map(|codomain| codomain.open(&local.var));
        let (body, classifier) =
            self.under(&local, |this| deep(|| this.abstraction(binding, others, codomain.as_ref())))?;
        let classifier = expected.cloned().unwrap_or_else(|| local.quantify(&classifier));
        Ok((Core::new(Rule::Lambda(local, body)), classifier))
    }

    /// The domain and the body of the type that an abstraction is checked against.
    pub(super) fn function_goal(&mut self, expected: &Type, erased: bool, name: Ident) -> Result<(Type, Type)> {
        let goal = self.reasoner.whnf(expected)?;
        match goal.shape() {
            TypeShape::Bind(binder @ (Binder::Pi | Binder::All), _, domain, body)
                if erased == (*binder == Binder::All) =>
            {
                Ok((domain.clone(), body.clone()))
            }
            TypeShape::Bind(Binder::Pi | Binder::All, ..) => {
                self.fail(name.span, Problem::Abstraction { expected: goal.clone() })
            }
            _ if goal.is_hole() => Ok((Type::unknown(), Type::unknown())),
            _ => self.fail(name.span, Problem::Form(Construct::Lambda, expected.clone())),
        }
    }

    /// The classifier and the value of a definition, with the value's explicit form if it is a term.
    pub(super) fn defined_value(
        &mut self,
        classifier: Option<Type>,
        definition: &Definition,
    ) -> Result<(Type, Option<Core>, Arg)> {
        let (body, expectation) =
            (&definition.body, definition.classifier.as_ref().map(|it| Expectation::Annotation(it.span)));
        let is_type = classifier.as_ref().map_or_else(|| self.sort_of(body) == Some(Sort::Type), Type::is_kind);
        if is_type {
            let (value, kind) = self.family(body, classifier.as_ref())?;
            return Ok((classifier.unwrap_or(kind), None, Arg::Type(value)));
        }
        let (core, inferred) = self.expecting(expectation, |this| this.term(body, classifier.as_ref()))?;
        let value = Arg::Term(erase(&core));
        Ok((classifier.unwrap_or(inferred), Some(core), value))
    }

    // [x : A = t] - u   and   {x : A = t} - u
    pub(super) fn define_locally<T>(
        &mut self,
        erased: bool,
        definition: &Definition,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Local, Option<Core>, T)> {
        let classifier = definition.classifier.as_ref().map(|classifier| self.classifier(classifier)).transpose()?;
        let start = self.uses.len();
        let value = |this: &mut Self| this.defined_value(classifier, definition);
        let (classifier, core, value) = if erased { self.erased(value) } else { value(self) }?;
        let mut local = Local::defined(definition.name.name, classifier, value, erased);
        self.sight_binder(definition.name.span, &local);
        self.derivation.note_let(&local, core.as_ref());
        let result = self.within_let(&mut local, start, body)?;
        Ok((local, core, result))
    }

    /// Runs the body of a let whose value made the uses since `start`. If the body does not keep the
    /// variable, the let is erased whole, as in Cedille.
    pub(super) fn within_let<T>(
        &mut self,
        local: &mut Local,
        start: usize,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let middle = self.uses.len();
        let result = self.under(local, body)?;
        if self.take_uses(local.id(), middle).is_none() {
            self.uses.drain(start..middle);
            // A hole may yet use it.
            local.erased |= self.report.goals.is_empty();
        }
        Ok(result)
    }

    // [t, u]   and   [t, u @ x. B]
    fn intersection(
        &mut self,
        [first, second]: &[Expr; 2],
        guide: Option<&Guide>,
        expected: Option<&Type>,
        span: Span,
    ) -> Result<Typed> {
        let goal = expected.map(|expected| self.reasoner.whnf(expected)).transpose()?;
        let parts = match goal.as_ref().map(Type::shape) {
            Some(TypeShape::Bind(Binder::Iota, name, domain, body)) => Some((*name, domain, body)),
            Some(_) => {
                return self
                    .fail(span, Problem::Form(Construct::Pair, expected.cloned().unwrap_or_else(Type::unknown)));
            }
            None => None,
        };
        let (left, inferred) = self.term(first, parts.map(|(_, domain, _)| domain))?;
        let domain = parts.map_or(inferred, |(_, domain, _)| domain.clone());
        let (name, body) = match (guide, parts) {
            (Some(guide), _) => {
                let local = self.bound(guide.name, domain.clone(), false);
                (guide.name.name, self.under(&local, |this| this.proper_type(&guide.body))?.close(&[local.id()]))
            }
            (None, Some((name, _, body))) => (name, body.clone()),
            (None, None) => return self.fail(span, Problem::CannotInfer(Inference::TypeOf(Construct::Pair))),
        };
        let erasure = erase(&left);
        let right = self.erased(|this| this.check(second, &body.open(&Arg::Term(erasure.clone()))))?;
        self.require_convertible(span, Construct::Pair, &erasure, &erase(&right))?;
        let classifier = Type::new(TypeShape::Bind(Binder::Iota, name, domain, body));
        Ok((Core::new(Rule::Both(left, right, classifier.clone())), classifier))
    }

    // t.1   and   t.2
    fn projection(&mut self, pair: &Expr, second: bool) -> Result<Typed> {
        let (core, classifier) = self.infer(pair)?;
        let shape = self.reasoner.whnf(&classifier)?;
        match shape.shape() {
            TypeShape::Bind(Binder::Iota, _, _, body) if second => {
                let classifier = body.open(&Arg::Term(erase(&core)));
                Ok((Core::new(Rule::Second(core)), classifier))
            }
            TypeShape::Bind(Binder::Iota, _, domain, _) => Ok((Core::new(Rule::First(core)), domain.clone())),
            _ if shape.is_hole() => Ok((core, shape.clone())),
            _ => self.fail(pair.span, Problem::Form(Construct::Projection, classifier)),
        }
    }

    // open x - t   and   close x - t
    fn open(&mut self, open: bool, name: Ident, body: &Expr, expected: Option<&Type>) -> Result<Typed> {
        let global = match self.resolve(name)? {
            Referent::Global(binding) => binding.global,
            // A local definition is always open.
            Referent::Local(local) if local.var.definition().is_some() => return self.term(body, expected),
            Referent::Local(_) => return self.fail(name.span, Problem::NotADefinition(name.name)),
        };
        self.reasoner.visible.overrides.push((global, open));
        let (body, classifier) = self.term(body, expected)?;
        self.reasoner.visible.overrides.pop();
        let classifier = expected.cloned().unwrap_or(classifier);
        Ok((
            Core::new(Rule::Open { global, open, body: Core::new(Rule::Annotate(body, classifier.clone())) }),
            classifier,
        ))
    }
}
