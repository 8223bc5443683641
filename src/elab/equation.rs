//! The rules for equations: `β ρ ς φ δ ε`.

use super::error::{Construct, Inference, Problem};
use super::report::Rewriting;
use super::rewrite::{Rewriter, beta_normal, head_normal};
use super::term::Typed;
use super::{Elaborator, Reading, Result};
use crate::core::{Arg, Binder, Core, Local, Rule, Status, Type, TypeShape, erase};
use crate::lambda::{GlobalId, Term, reduce};
use crate::source::{Name, Span, deep};
use crate::syntax::ast::{Expr, Guide, Rho};

impl Elaborator<'_> {
    fn sides(&mut self, classifier: &Type, construct: Construct, span: Span) -> Result<(Term, Term)> {
        let shape = self.reasoner.whnf(classifier)?;
        match shape.shape() {
            TypeShape::Equation(left, right) => Ok((left.clone(), right.clone())),
            _ if shape.is_hole() => Ok((erase(&Core::unknown()), erase(&Core::unknown()))),
            _ => self.fail(span, Problem::Form(construct, classifier.clone())),
        }
    }

    /// Infers the proof that a construct is given, and the sides of its equation.
    fn equation_proof(&mut self, proof: &Expr, symbol: char) -> Result<(Core, Term, Term)> {
        let (core, classifier) = self.infer(proof)?;
        let (left, right) = self.sides(&classifier, Construct::Proof(symbol), proof.span)?;
        Ok((core, left, right))
    }

    // β<t>{|u|}
    pub(super) fn beta(
        &mut self,
        side: Option<&Expr>,
        erasure: Option<&Expr>,
        expected: Option<&Type>,
        span: Span,
    ) -> Result<Typed> {
        if let Some(expected) = expected
            && let TypeShape::Bind(Binder::All, name, domain, body) = self.reasoner.whnf(expected)?.shape()
        {
            // The variable is for messages only: the terms written with β must not see it.
            let local = Local::fresh(*name, domain.clone(), true);
            let (proof, _) = deep(|| self.beta(side, erasure, Some(&body.open(&local.var)), span))?;
            return Ok((Core::new(Rule::Lambda(local, proof)), expected.clone()));
        }
        let given = side.map(|side| self.erased(|this| this.untyped(side, None))).transpose()?;
        let erasure = erasure.map_or_else(|| Ok(Term::identity()), |erasure| self.untyped(erasure, None))?;
        let (side, classifier) = match (expected, given) {
            (None, None) => return self.fail(span, Problem::CannotInfer(Inference::TypeOf(Construct::Beta))),
            (None, Some(side)) => (side.clone(), Type::equation(side.clone(), side)),
            (Some(expected), given) => {
                let (left, right) = self.sides(expected, Construct::Beta, span)?;
                self.require_convertible(span, Construct::Beta, &left, &right)?;
                if let Some(given) = &given {
                    self.require_convertible(span, Construct::BetaSide, given, &left)?;
                }
                (left, expected.clone())
            }
        };
        Ok((Core::new(Rule::Beta { side, erasure }), classifier))
    }

    // ρ e - t   and   ρ e @ x. T - t
    pub(super) fn rho(&mut self, rho: &Rho, expected: Option<&Type>) -> Result<Typed> {
        let (proof, left, right) = self.erased(|this| this.equation_proof(&rho.proof, 'ρ'))?;
        let inferred = if expected.is_none() { Some(self.infer(&rho.body)?) } else { None };
        // Checking rewrites the goal from left to right, and inferring the body's type from right to left.
        let (subject, from, to) = match &inferred {
            Some((_, classifier)) => (classifier.clone(), &right, &left),
            None => (expected.cloned().unwrap_or_else(Type::unknown), &left, &right),
        };
        let motive = match &rho.guide {
            Some(guide) => self.guide(guide, from, &subject)?,
            None if from.facts().has_hole => {
                return inferred.map_or_else(|| self.unchecked(&rho.body), |(body, _)| Ok((body, Type::unknown())));
            }
            None => self.occurrences(rho, from, &subject)?,
        };
        self.annotate_visit(|visit| {
            visit.rewriting = Some(Rewriting { motive: motive.clone(), from: from.clone(), to: to.clone() })
        });
        let rewritten = motive.open(&Arg::Term(to.clone()));
        let (body, classifier) = match inferred {
            Some((body, _)) => (body, rewritten),
            None => (self.check(&rho.body, &rewritten)?, subject),
        };
        Ok((Core::new(Rule::Rho { proof, motive, body }), classifier))
    }

    /// The motive that a guide gives, which must describe `subject`.
    fn guide(&mut self, guide: &Guide, from: &Term, subject: &Type) -> Result<Type> {
        let local = self.bound(guide.name, Type::unknown(), false);
        let body = self.under(&local, |this| this.untyped_type(&guide.body))?;
        self.require_arity(guide.body.span, &body, &Type::star())?;
        let motive = body.close(&[local.id()]);
        self.require_equal(guide.body.span, subject, &motive.open(&Arg::Term(from.clone())))?;
        Ok(motive)
    }

    /// A goal as the current [`Reading`] sees it.
    pub(super) fn read_goal(&mut self, goal: &Type) -> Result<Type> {
        let (reduced, unfolded) = (beta_normal(&mut self.reasoner, goal, true)?, self.reasoner.whnf(goal)?);
        self.is_ambiguous |= reduced != *goal || unfolded != *goal;
        Ok(match self.reading {
            Reading::Reduced => reduced,
            Reading::Unfolded => beta_normal(&mut self.reasoner, &unfolded, true)?,
            Reading::AsItStands => goal.clone(),
        })
    }

    /// The motive that abstracts the occurrences of `from` in `subject`.
    fn occurrences(&mut self, rho: &Rho, from: &Term, subject: &Type) -> Result<Type> {
        let var = Term::fresh(Name::new("x"));
        let (mut goal, mut unfolding) = (self.read_goal(subject)?, rho.unfolding);
        let (body, found, undecided) = loop {
            let mut rewriter = Rewriter::new(&mut self.reasoner, Arg::Term(from.clone()), Arg::Term(var.clone()));
            (rewriter.unfolding, rewriter.occurrences) = (unfolding, rho.occurrences.as_deref());
            let body = rewriter.rewrite(&goal)?;
            let (found, undecided) = (rewriter.found, rewriter.undecided);
            let unfolded = self.reasoner.whnf(&goal)?;
            // The goal of a clause has just been given a constructor, and mostly has to compute to show its parts.
            if found == 0 && unfolded == goal && !unfolding && self.derivation.is_in_clause() {
                unfolding = true;
                continue;
            }
            if found > 0 || unfolded == goal {
                break (if found > 0 { body } else { subject.clone() }, found, undecided);
            }
            goal = beta_normal(&mut self.reasoner, &unfolded, true)?;
        };
        if let Some(&wanted) = rho.occurrences.iter().flatten().find(|&&wanted| wanted == 0 || wanted > found) {
            return self.fail(rho.proof.span, Problem::NoSuchOccurrence { wanted, found });
        }
        // What an unfinished definition stands for is not known yet, so it may well occur.
        let is_unfinished = |&id: &GlobalId| self.reasoner.globals()[id].status == Status::Unfinished;
        if let Some(term) = undecided {
            self.warn(rho.proof.span, Problem::UndecidedOccurrence(term));
        } else if found == 0
            && !subject.facts().has_hole
            && !Type::equation(from.clone(), from.clone()).globals().iter().any(is_unfinished)
        {
            self.warn(rho.proof.span, Problem::NothingToRewrite { from: from.clone(), goal: subject.clone() });
        }
        Ok(body.close(&[var.facts().newest]))
    }

    // ς e
    pub(super) fn symmetry(&mut self, proof: &Expr, expected: Option<&Type>, span: Span) -> Result<Typed> {
        let (core, classifier) = match expected {
            Some(expected) => {
                let (left, right) = self.sides(expected, Construct::Goal('ς'), span)?;
                (self.check(proof, &Type::equation(right, left))?, expected.clone())
            }
            None => self.equation_proof(proof, 'ς').map(|(core, left, right)| (core, Type::equation(right, left)))?,
        };
        Ok((Core::new(Rule::Symmetry(core)), classifier))
    }

    // φ e - t {|u|}
    pub(super) fn phi(&mut self, [proof, typed, erasure]: &[Expr; 3], expected: Option<&Type>) -> Result<Typed> {
        let (typed, classifier) = self.erased(|this| this.term(typed, expected))?;
        let erasure = self.untyped(erasure, Some(&classifier))?;
        let equation = Type::equation(erase(&typed), erasure.clone());
        let proof = self.erased(|this| this.expecting(None, |this| this.check(proof, &equation)))?;
        Ok((Core::new(Rule::Phi { proof, typed, erasure }), classifier))
    }

    // δ T - e
    pub(super) fn delta(&mut self, classifier: Option<&Expr>, proof: &Expr, expected: Option<&Type>) -> Result<Typed> {
        let (core, left, right) = self.erased(|this| this.equation_proof(proof, 'δ'))?;
        let classifier = match (classifier, expected) {
            (Some(classifier), _) => self.proper_type(classifier)?,
            (None, Some(expected)) => expected.clone(),
            (None, None) => Type::new(TypeShape::Bind(Binder::All, Name::new("X"), Type::star(), Type::bound(0))),
        };
        let (globals, equation) = (self.reasoner.globals(), Type::equation(left.clone(), right.clone()));
        if equation.facts().has_hole || equation.globals().iter().any(|&id| globals[id].status == Status::Unfinished) {
            self.report.status = Status::Unfinished;
        } else if !self.reasoner.separated(&left, &right)? {
            return self.fail(proof.span, Problem::NotSeparated { left, right });
        }
        Ok((Core::new(Rule::Delta(core, classifier.clone())), classifier))
    }

    // ε t,   εl t,   εr t,   and the same with a dash to unfold only the head
    pub(super) fn epsilon(
        &mut self,
        chosen: [bool; 2],
        once: bool,
        body: &Expr,
        expected: Option<&Type>,
        span: Span,
    ) -> Result<Typed> {
        let reduced = |this: &mut Self, left: Term, right: Term| -> Result<Type> {
            let mut sides = [left, right];
            for (side, _) in sides.iter_mut().zip(chosen).filter(|&(_, is_chosen)| is_chosen) {
                *side = match once {
                    true => reduce::unfold_head(side, &this.reasoner.visible).unwrap_or_else(|| side.clone()),
                    false => head_normal(&mut this.reasoner, side, true)?,
                };
            }
            let [left, right] = sides;
            Ok(Type::equation(left, right))
        };
        let Some(expected) = expected else {
            let (core, left, right) = self.equation_proof(body, 'ε')?;
            return Ok((core, reduced(self, left, right)?));
        };
        let (left, right) = self.sides(expected, Construct::Goal('ε'), span)?;
        let goal = reduced(self, left, right)?;
        Ok((self.check(body, &goal)?, expected.clone()))
    }
}
