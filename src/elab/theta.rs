//! `θ`: applies an eliminator to a motive computed from the goal.

use super::error::{Construct, Inference, Problem};
use super::rewrite::{Rewriter, beta_normal};
use super::spine::Operand;
use super::term::Typed;
use super::{Elaborator, Reading, Referent, Result};
use crate::core::{Arg, Argument, Binder, Core, Local, Rule, Type, TypeShape, erase};
use crate::lambda::{Term, reduce};
use crate::source::{Name, Span};
use crate::syntax::ast::{Expr, Form, Ident, Theta};

impl Elaborator<'_> {
    // θ t us,   θ+ t us   and   θ<x y> t us
    pub(super) fn theta(&mut self, theta: &Theta, expected: Option<&Type>, span: Span) -> Result<Typed> {
        let Some(expected) = expected else {
            return self.fail(span, Problem::CannotInfer(Inference::TypeOf(Construct::Theta)));
        };
        let (function, classifier) = self.head(&theta.head)?;
        let eliminator = self.reasoner.whnf(&classifier)?;
        let (kind, rest) = match eliminator.shape() {
            TypeShape::Bind(Binder::All, _, kind, rest) if kind.is_kind() => (kind, rest),
            _ => return self.fail(theta.head.span, Problem::Form(Construct::Theta, classifier)),
        };
        let goal = if self.reading == Reading::Unfolded { self.read_goal(expected)? } else { expected.clone() };
        let mut subjects = theta.subjects.iter().map(|subject| self.subject(subject)).collect::<Result<Vec<_>>>()?;
        if subjects.is_empty() {
            let head = erase(&function);
            let variable = self.reasoner.attempt(100_000, |reasoner| {
                reduce::head_normal(&head, &reasoner.visible, true, &mut reasoner.machine.budget)
            })?;
            subjects.push(Arg::Term(
                variable.filter(|variable| variable.as_var().is_some() && !theta.with_equation).unwrap_or(head),
            ));
        }
        let (locals, _) = self.reasoner.telescope(kind)?;
        if locals.len() != subjects.len()
            || locals
                .iter()
                .zip(&subjects)
                .any(|(local, subject)| local.classifier.is_kind() != subject.as_type().is_some())
        {
            return self.fail(theta.head.span, Problem::Form(Construct::Theta, classifier));
        }

        let (mut body, mut variables) = (goal, Vec::new());
        for (local, subject) in locals.iter().zip(&subjects) {
            let variable = Local::fresh(subject.name().unwrap_or(Name::new("x")), local.classifier.clone(), false);
            if subject.name().is_some() && !(theta.with_equation && theta.subjects.is_empty()) {
                body = body.replace(subject.facts().newest, &variable.var);
            } else if !theta.subjects.is_empty() {
                let reduced = beta_normal(&mut self.reasoner, &body, false)?;
                let mut rewriter = Rewriter::new(&mut self.reasoner, subject.clone(), variable.var.clone());
                rewriter.prefers_inner = true;
                body = rewriter.rewrite(&reduced)?;
            }
            variables.push(variable);
        }
        let remembered = subjects.last().and_then(Arg::as_term).filter(|_| theta.with_equation);
        if let (Some(subject), Some(Arg::Term(variable))) = (remembered, variables.last().map(|variable| &variable.var))
        {
            body = Type::arrow(Binder::All, Type::equation(subject.clone(), variable.clone()), body);
        }
        // Each variable's classifier speaks of the kind's own earlier variables.
        let motive = variables.iter().zip(&locals).rev().fold(body, |body, (variable, local)| {
            variable.bind(Binder::Lambda, &body.replace(local.id(), &variable.var))
        });
        self.require_arity(theta.head.span, &motive, kind)?;

        let applied = (function.apply(Argument::Type(motive.clone())), rest.open(&Arg::Type(motive.clone())));
        let wanted = remembered.map_or(expected.clone(), |side| {
            Type::arrow(Binder::All, Type::equation(side.clone(), side.clone()), expected.clone())
        });
        let (core, _) =
            self.application(applied, theta.head.span, &Operand::all(&theta.arguments), Some(&wanted), span)?;
        self.annotate_visit(|visit| visit.inferred.insert(0, (Name::new("motive"), motive)));
        let reflexivity = remembered
            .map(|side| Argument::Erased(Core::new(Rule::Beta { side: side.clone(), erasure: Term::identity() })));
        Ok((reflexivity.into_iter().fold(core, Core::apply), expected.clone()))
    }

    /// What stands in `θ<…>`: a variable as in Cedille, or any term.
    fn subject(&mut self, subject: &Expr) -> Result<Arg> {
        if let Form::Name(name) = subject.form
            && let Referent::Local(local) = self.resolve(Ident { name, span: subject.span })?
        {
            return Ok(local.var);
        }
        self.erased(|this| this.untyped(subject, None)).map(Arg::Term)
    }
}
