//! What is only checked for scope: the sides of equations, what `β` and `φ` erase to, and guides.

use super::cases::marker_of;
use super::error::{Inference, Problem};
use super::rough::{kept_domain, rough_type};
use super::spine::Operand;
use super::{Elaborator, Referent, Result, derive};
use crate::core::{Arg, Binder, Core, Local, Sort, Status, Type, TypeShape, erase};
use crate::lambda::{Cases, Primitive, Shape, Term};
use crate::source::{Name, Span, deep};
use crate::syntax::Notation;
use crate::syntax::ast::{Binding, Branch, Definition, Expr, Form, Guide, Ident, Marker, Match, Operator, Quantifier};

impl Elaborator<'_> {
    // {t ≃ u}
    pub(super) fn untyped_equation(&mut self, [left, right]: &[Expr; 2]) -> Result<Type> {
        let swapped = matches!(left.form, Form::Numeral(_));
        let (first, second) = if swapped { (right, left) } else { (left, right) };
        let first = self.erased(|this| this.untyped(first, None))?;
        let hint = self.hint_from(&first, std::iter::once(second))?;
        let second = self.erased(|this| this.untyped(second, hint.as_ref()))?;
        Ok(if swapped { Type::equation(second, first) } else { Type::equation(first, second) })
    }

    /// The likely type of `term`, if a numeral among `others` needs it to choose its `zero` and `suc`.
    fn hint_from<'e>(&mut self, term: &Term, mut others: impl Iterator<Item = &'e Expr>) -> Result<Option<Type>> {
        if !others.any(|other| matches!(other.form, Form::Numeral(_))) {
            return Ok(None);
        }
        Ok(rough_type(&mut self.reasoner, &self.context, term)?)
    }

    /// The erasure of a term that need not have a type. `hint` is the type that it probably has.
    pub fn untyped(&mut self, expr: &Expr, hint: Option<&Type>) -> Result<Term> {
        deep(|| self.recovering(expr, || erase(&Core::unknown()), |this| this.untyped_rule(expr, hint)))
    }

    fn untyped_rule(&mut self, expr: &Expr, hint: Option<&Type>) -> Result<Term> {
        let span = expr.span;
        match &expr.form {
            Form::Name(name) => self.untyped_name(Ident { name: *name, span }),
            Form::Numeral(count) => self.untyped_numeral(*count, hint, span),
            Form::Hole(name) => Ok(Term::hole(self.new_goal(*name, span, Type::unknown()))),
            Form::Bind(binding) if matches!(binding.quantifier, Quantifier::Lambda | Quantifier::BigLambda) => {
                let classifier = binding
                    .classifier
                    .as_ref()
                    .map(|classifier| self.untyped_type(classifier))
                    .transpose()?
                    .unwrap_or_else(Type::unknown);
                let erased = binding.quantifier == Quantifier::BigLambda;
                if !erased && classifier.is_kind() {
                    return self.fail(binding.names[0].span, Problem::BindsType("λ"));
                }
                let locals: Vec<Local> =
                    binding.names.iter().map(|&name| self.bound(name, classifier.clone(), erased)).collect();
                self.untyped_function(&locals, &binding.body)
            }
            Form::Apply(head, arguments) => {
                let function = self.untyped(head, None)?;
                self.untyped_arguments(function, &Operand::all(arguments))
            }
            Form::Operator(operator, at, operands) if *operator != Operator::Times => {
                self.untyped_notation(self.operator(*operator, Sort::Term, *at)?, &operands[..])
            }
            Form::If(parts) => self
                .untyped_notation(self.notation_name(Notation::If, Span { end: span.start + 2, ..span })?, &parts[..]),
            Form::IfKnowing(fact, parts) => {
                let fact = self.bound(*fact, Type::unknown(), true);
                let (head, test) = (self.prelude_id(derive::IF_KNOWING)?, self.untyped(&parts[0], None)?);
                let mut branch = |branch: &Expr| self.under(&fact, |this| this.untyped(branch, hint));
                Ok(Term::global(head).apply([test, branch(&parts[1])?, branch(&parts[2])?]))
            }
            Form::Let { erased, definition, body } => {
                let (local, body) = self.untyped_let(*erased, definition, |this| this.untyped(body, hint))?;
                Ok(match local.var.definition() {
                    Some(Arg::Term(value)) if !local.erased => {
                        Term::new(Shape::Let(local.name(), value, body.close(&[local.id()])))
                    }
                    _ => body,
                })
            }
            Form::Both(components, guide) => {
                self.discard(&components[1])?;
                self.discard_guide(guide.as_deref())?;
                self.untyped(&components[0], hint)
            }
            Form::Project { pair: body, .. } | Form::Symmetry(body) | Form::Epsilon { body, .. } => {
                self.untyped(body, None)
            }
            Form::Beta { side, erasure } => {
                side.iter().try_for_each(|side| self.discard(side))?;
                erasure.as_ref().map_or_else(|| Ok(Term::identity()), |erasure| self.untyped(erasure, None))
            }
            Form::Rho(rho) => {
                self.discard(&rho.proof)?;
                self.discard_guide(rho.guide.as_ref())?;
                self.untyped(&rho.body, hint)
            }
            Form::Phi(parts) => {
                parts[..2].iter().try_for_each(|part| self.discard(part))?;
                self.untyped(&parts[2], hint)
            }
            Form::Delta(classifier, proof) => {
                classifier.iter().chain([proof]).try_for_each(|part| self.discard(part)).map(|()| Term::identity())
            }
            Form::Chi(classifier, body) => {
                let classifier = classifier.as_ref().map(|classifier| self.untyped_type(classifier)).transpose()?;
                self.untyped(body, classifier.as_ref().or(hint))
            }
            Form::Theta(theta) => {
                theta.subjects.iter().try_for_each(|subject| self.discard(subject))?;
                let function = self.untyped(&theta.head, None)?;
                self.untyped_arguments(function, &Operand::all(&theta.arguments))
            }
            Form::Open { name, body, .. } => self.resolve(*name).and_then(|_| self.untyped(body, hint)),
            Form::Match(matching) => Ok(self.untyped_branches(matching)?.app(self.untyped(&matching.scrutinee, None)?)),
            // A block whose goal is not known, because of a hole or an error, waits for it.
            Form::Block(_) if self.report.status == Status::Unfinished => Ok(erase(&Core::unknown())),
            Form::Block(_) => self.fail(span, Problem::Tactic(super::TacticComplaint::BlockWithoutGoal)),
            Form::Splice(number) => self.spliced_erasure(*number, span),
            _ => self.wrong_sort(expr, Sort::Term),
        }
    }

    fn untyped_name(&mut self, name: Ident) -> Result<Term> {
        let referent = self.resolve(name)?;
        let found = self.sort_of_referent(&referent).unwrap_or(Sort::Term);
        match referent {
            Referent::Local(ref local @ Local { var: Arg::Term(ref var), .. }) => {
                self.note_use(local, name.span);
                Ok(var.clone())
            }
            Referent::Global(binding) if found == Sort::Term => {
                Ok(Term::global(binding.global).apply(binding.kept().cloned()))
            }
            _ => self.fail(name.span, Problem::Sort { expected: Sort::Term, found }),
        }
    }

    fn untyped_function(&mut self, locals: &[Local], body: &Expr) -> Result<Term> {
        let kept: Vec<Term> =
            locals.iter().filter(|local| !local.erased).filter_map(|local| local.var.as_term().cloned()).collect();
        Ok(self.under_all(locals, |this| this.untyped(body, None))?.lambdas(&kept))
    }

    fn untyped_notation(&mut self, name: Ident, operands: &[Expr]) -> Result<Term> {
        let operands: Vec<Operand<'_>> =
            operands.iter().map(|value| Operand { marker: Marker::Plain, value }).collect();
        let function = self.untyped_name(name)?;
        let (head, carried) = function.spine();
        let function = head
            .as_global()
            .filter(|_| self.keeps_operators())
            .map_or_else(|| head.clone(), Term::notation)
            .apply(carried);
        self.untyped_arguments(function, &operands)
    }

    fn untyped_arguments(&mut self, mut function: Term, operands: &[Operand<'_>]) -> Result<Term> {
        for &Operand { marker, value } in operands {
            // A type argument may leave out its dot here as anywhere.
            if marker != Marker::Plain || self.sort_of(value) == Some(Sort::Type) {
                self.discard(value)?;
                continue;
            }
            let classifier = self.hint_from(&function, std::iter::once(value))?;
            let hint = classifier.map(|classifier| kept_domain(&mut self.reasoner, &classifier)).transpose()?.flatten();
            function = function.app(self.untyped(value, hint.as_ref())?);
        }
        Ok(function)
    }

    fn untyped_let<T>(
        &mut self,
        erased: bool,
        definition: &Definition,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Local, T)> {
        let classifier = definition.classifier.as_ref().map(|classifier| self.untyped_type(classifier)).transpose()?;
        let start = self.uses.len();
        let (classifier, value) =
            if classifier.as_ref().map_or_else(|| self.sort_of(&definition.body) == Some(Sort::Type), Type::is_kind) {
                let value = self.untyped_type(&definition.body)?;
                (classifier.map_or_else(|| self.reasoner.kind_of(&value), Ok)?, Arg::Type(value))
            } else {
                let value = self.untyped(&definition.body, classifier.as_ref())?;
                (classifier.unwrap_or_else(Type::unknown), Arg::Term(value))
            };
        let mut local = Local::defined(definition.name.name, classifier, value, erased);
        self.sight_binder(definition.name.span, &local);
        let result = self.within_let(&mut local, start, body)?;
        Ok((local, result))
    }

    /// Checks the scope of a part that erasure removes, be it a term or a type.
    fn discard(&mut self, expr: &Expr) -> Result<()> {
        match self.sort_of(expr) {
            Some(Sort::Type | Sort::Kind) => self.untyped_type(expr).map(drop),
            // A variable of an unannotated Λ looks like a term, and may be a type.
            _ if self.is_unsorted(expr) => self.untyped_type(expr).map(drop),
            _ => self.erased(|this| this.untyped(expr, None)).map(drop),
        }
    }

    fn is_unsorted(&self, expr: &Expr) -> bool {
        let Form::Apply(head, _) = &expr.form else { return false };
        matches!(head.form, Form::Name(name) if self.context.find(name).is_some_and(|local| local.erased && local.classifier.is_hole()))
    }

    fn discard_guide(&mut self, guide: Option<&Guide>) -> Result<()> {
        guide.map_or(Ok(()), |guide| {
            self.under(&Local::fresh(guide.name.name, Type::unknown(), false), |this| this.discard(&guide.body))
        })
    }

    /// A match without its scrutinee. The constructors in the patterns say which datatype it is on.
    pub(super) fn untyped_branches(&mut self, matching: &Match) -> Result<Term> {
        matching.witness.iter().try_for_each(|witness| self.discard(witness))?;
        let unknown = |name: Name, erased: bool| Local::fresh(name, Type::unknown(), erased);
        let name = matching.recursion.map(|name| name.name);
        let erased: Vec<Local> = name
            .iter()
            .flat_map(|name| ["Type/", "isType/"].map(|prefix| unknown(name.with_prefix(prefix), true)))
            .collect();
        self.under_all(&erased, |this| {
            matching.motive.iter().try_for_each(|motive| this.untyped_type(motive).map(drop))
        })?;

        let is_failed = |branch: &Branch| {
            let binding = self.scope.find(branch.constructor.name).cloned();
            binding.is_some_and(|binding| self.sort_of_referent(&Referent::Global(binding)).is_none())
        };
        if matching.branches.iter().any(is_failed) {
            self.report.status = Status::Unfinished;
            return Ok(erase(&Core::unknown()));
        }
        let (datatype, mut ordered) = self.order_branches(matching, None, matching.scrutinee.span)?;
        ordered.sort_by_key(|(index, _)| *index);
        let cases = datatype.as_ref().map_or_else(Vec::new, |datatype| datatype.cases.clone());
        let mut result = Term::primitive(Primitive::Match(std::rc::Rc::new(Cases {
            recursive: name.is_some(),
            constructors: cases.clone(),
        })));
        for (index, branch) in ordered {
            let kept = branch.fields.iter().filter(|(marker, _)| *marker == Marker::Plain).count();
            if let Some(datatype) = datatype.as_ref().filter(|_| kept != cases[index].arity as usize) {
                let (fields, _) = self.reasoner.telescope(&datatype.constructors[index].1)?;
                let fields = fields.iter().map(|field| (marker_of(field), field.name())).collect();
                return self
                    .fail(branch.constructor.span, Problem::Pattern { constructor: branch.constructor.name, fields });
            }
            let call = matching.recursion.map(|name| (Marker::Plain, name));
            let written = call.iter().chain(&branch.fields);
            let bound = written.map(|&(marker, name)| self.bound(name, Type::unknown(), marker != Marker::Plain));
            let locals: Vec<Local> = erased.iter().cloned().chain(bound).collect();
            result = result.app(self.untyped_function(&locals, &branch.body)?);
        }
        Ok(result)
    }

    /// A type or kind whose terms need not be well typed.
    pub fn untyped_type(&mut self, expr: &Expr) -> Result<Type> {
        self.untyped_family(expr, None)
    }

    /// The same, where `kind` is the kind that its place asks for.
    fn untyped_family(&mut self, expr: &Expr, kind: Option<&Type>) -> Result<Type> {
        deep(|| self.erased(|this| this.recovering(expr, Type::unsorted, |this| this.untyped_type_rule(expr, kind))))
    }

    fn untyped_type_rule(&mut self, expr: &Expr, kind: Option<&Type>) -> Result<Type> {
        let span = expr.span;
        match &expr.form {
            Form::Star => Ok(Type::star()),
            Form::Splice(number) => self.spliced_type(*number, span),
            Form::Hole(name) => Ok(Type::new(TypeShape::Hole(self.new_goal(*name, span, Type::unknown())))),
            Form::Name(name) => match self.resolve(Ident { name: *name, span })? {
                Referent::Global(binding) if self.reasoner.globals()[binding.global].sort() == Sort::Kind => {
                    Ok(Type::new(TypeShape::KindName(binding.global)).apply(binding.values()))
                }
                _ => Ok(self.type_variable(Ident { name: *name, span })?.0),
            },
            Form::Bind(binding) if binding.quantifier != Quantifier::BigLambda => {
                self.untyped_binding(binding, &binding.names, kind)
            }
            Form::Arrow { erased, domain, codomain } => Ok(Type::arrow(
                if *erased { Binder::All } else { Binder::Pi },
                self.untyped_type(domain)?,
                self.untyped_type(codomain)?,
            )),
            Form::Equation(sides) => self.untyped_equation(sides),
            Form::Apply(head, arguments) => {
                let function = self.untyped_type(head)?;
                self.untyped_application(function, &Operand::all(arguments))
            }
            Form::Operator(operator @ (Operator::Plus | Operator::Times), at, operands) => {
                let (function, _) = self.type_notation(self.operator(*operator, Sort::Type, *at)?)?;
                self.untyped_application(
                    function,
                    &operands.each_ref().map(|value| Operand { marker: Marker::Type, value }),
                )
            }
            Form::Let { definition, body, .. } => self
                .untyped_let(false, definition, |this| this.untyped_family(body, kind))
                .map(|(local, body)| local.unlet(&body)),
            _ => self.wrong_sort(expr, Sort::Type),
        }
    }

    /// A binder of several variables is one binder inside another, each with the classifier read afresh.
    /// A λ that has no classifier takes it from `kind`, which is what its place asks for.
    fn untyped_binding(&mut self, binding: &Binding, names: &[Ident], kind: Option<&Type>) -> Result<Type> {
        let Some((name, others)) = names.split_first() else { return self.untyped_family(&binding.body, kind) };
        let expected = self.kind_parts(kind.filter(|_| binding.quantifier == Quantifier::Lambda))?;
        let classifier = match (&binding.classifier, &expected) {
            (Some(classifier), _) => self.untyped_type(classifier)?,
            (None, Some((domain, _))) => domain.clone(),
            (None, None) => return self.fail(name.span, Problem::CannotInfer(Inference::Variable(name.name))),
        };
        let local = self.bound(*name, classifier.clone(), false);
        let rest = expected.map(|(_, rest)| rest.open(&local.var));
        let body = self.under(&local, |this| deep(|| this.untyped_binding(binding, others, rest.as_ref())))?;
        Ok(match binding.quantifier {
            Quantifier::Pi => local.bind(Binder::Pi, &body),
            Quantifier::Forall => local.bind(Binder::All, &body),
            Quantifier::Iota => local.bind(Binder::Iota, &body),
            Quantifier::Lambda | Quantifier::BigLambda => local.bind(Binder::Lambda, &body),
            Quantifier::Sigma => {
                let (sigma, _) = self.type_notation(self.notation_name(Notation::Sigma, name.span.start_only())?)?;
                sigma.apply([classifier, local.bind(Binder::Lambda, &body)].map(Arg::Type))
            }
        })
    }

    /// A family applied to operands. Its kind, as far as that is known, reads them as it would in a checked type.
    fn untyped_application(&mut self, mut function: Type, operands: &[Operand<'_>]) -> Result<Type> {
        let mut kind = Some(self.reasoner.kind_of(&function)?);
        for &Operand { marker, value } in operands {
            let (domain, rest) = self.kind_parts(kind.as_ref())?.unzip();
            let is_type = marker == Marker::Type
                || self.sort_of(value).map_or(domain.as_ref().is_some_and(Type::is_kind), |sort| sort == Sort::Type)
                || (matches!(value.form, Form::Bind(_)) && domain.as_ref().is_some_and(Type::is_kind));
            let argument = if is_type {
                Arg::Type(self.untyped_family(value, domain.as_ref())?)
            } else {
                Arg::Term(self.untyped(value, domain.as_ref())?)
            };
            (kind, function) = (rest.map(|rest| rest.open(&argument)), function.app(argument));
        }
        Ok(function)
    }

    /// The domain and the body of a kind that takes an argument.
    fn kind_parts(&mut self, kind: Option<&Type>) -> Result<Option<(Type, Type)>> {
        let Some(kind) = kind else { return Ok(None) };
        Ok(match self.reasoner.whnf(kind)?.shape() {
            TypeShape::Bind(Binder::Pi, _, domain, body) => Some((domain.clone(), body.clone())),
            _ => None,
        })
    }
}
