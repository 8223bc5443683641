//! `cases out r`: looking one layer further down in the paper's own form of induction.
//!
//! The goal speaks of `r`, and not of `out r`. Lambek's lemma turns the one into `inCV (out r)`, whose layer
//! can then be taken apart.

use super::{Attempt, Prover, Refinement};
use crate::core::{Arg, Type};
use crate::elab::Goal;
use crate::lambda::{Shape, Stop, Term};
use crate::search::replaced;
use crate::source::Name;

impl Prover<'_> {
    /// The `F` and the `imap`, if a type is `FixCV ·F imap` under any name.
    pub(super) fn as_fixed_point(&mut self, goal: &Goal, classifier: &Type) -> Result<Option<(Type, Term)>, Stop> {
        let (fix, mut reading) =
            (self.prelude(goal, "CourseOfValue.FixCV"), Some(self.reasoner(goal).beta(classifier)?));
        while let Some(current) = reading.filter(|_| fix.is_some()) {
            if let ([Arg::Type(functor), Arg::Term(imap)], true) =
                (&current.spine().1[..], current.head_global() == fix)
            {
                return Ok(Some((functor.clone(), imap.clone())));
            }
            reading = self.reasoner(goal).unfold(&current)?;
        }
        Ok(None)
    }

    /// `·F -imap`, for a definition of the prelude that is about a fixed point.
    pub(super) fn fixed_point_arguments(&self, goal: &Goal, (functor, imap): &(Type, Term)) -> String {
        format!("·{} -{}", self.splice_type(goal, functor), self.splice_term(goal, imap))
    }

    /// If `term` is the layer of a variable `r`, puts `inCV term` for `r`, and keeps that as an equation.
    pub(super) fn unrolled(&mut self, goal: &Goal, term: &Term) -> Attempt<Option<Refinement>> {
        let Shape::App(out, part) = term.shape() else { return Ok(None) };
        let Some(variable) = self.as_variable(goal, part) else { return Ok(None) };
        let [Some(destructor), Some(roll)] =
            ["CourseOfValue.outCV", "CourseOfValue.inCV"].map(|it| self.prelude(goal, it))
        else {
            return Ok(None);
        };
        let (destructor, roll) = (Term::global(destructor), Term::global(roll));
        let (mut same, mut whole) = ((*out == destructor).then(String::new), variable.classifier.clone());
        let cast = self.prelude(goal, "Id.Id");
        for local in goal.context.iter() {
            if local.classifier == Type::equation(out.clone(), destructor.clone()) {
                same = local.var.as_term().map(|proof| self.splice_term(goal, proof));
            }
            if let [Arg::Type(from), Arg::Type(to)] = &local.classifier.spine().1[..]
                && local.classifier.head_global() == cast
                && *from == variable.classifier
            {
                whole = to.clone();
            }
        }
        let (Some(same), Some(fixed_point)) = (same, self.as_fixed_point(goal, &whole)?) else { return Ok(None) };

        let (place, name) = (Term::fresh(Name::ANONYMOUS), self.unused(goal, Name::new("whole"), &[]));
        let lambek = self.prelude_text(goal, "CourseOfValue.lambekCV2");
        let mut proof = format!(
            "ς ({lambek} {} -{})",
            self.fixed_point_arguments(goal, &fixed_point),
            self.splice_term(goal, part)
        );
        if *out != destructor {
            let guide = self.guide(
                goal,
                &place,
                &Type::equation(part.clone(), roll.clone().app(place.clone().app(part.clone()))),
            );
            proof = format!("ρ {same} @ {guide} - {proof}");
        }
        let equation = self.splice_type(goal, &Type::equation(part.clone(), roll.app(term.clone())));
        let reverted = self.reverted(goal, std::slice::from_ref(&variable), &[], &[]);
        // The layer itself stays as it is, and is about to be taken apart.
        let layer = Term::fresh(Name::ANONYMOUS);
        let motive = replaced(&reverted.statement, term, &layer).replace(variable.id(), &Arg::Term(place.clone()));
        let guide = self.guide(goal, &place, &motive.replace(layer.facts().newest, &Arg::Term(term.clone())));
        let body = self.applied_to(goal, &reverted, &format!("ρ {name} @ {guide} - {}", reverted.hole()));
        Ok(Some(self.refine(goal, &format!("[{name} : {equation} = {proof}] - {body}"))?.tidied()))
    }

    /// Takes apart a variable of the type `Unit` that has come into the context since `outer`.
    pub(super) fn without_unit(&mut self, goal: &Goal, outer: &Goal) -> Attempt<Option<Refinement>> {
        let unit = self.prelude(goal, "Unit.Unit").map(Type::global);
        let is_new = |local: &&crate::core::Local| outer.context.by_id(local.id()).is_none();
        let variables = self.hypotheses(goal);
        let found = variables.iter().filter(is_new).find(|local| Some(&local.classifier) == unit.as_ref());
        found.map(|local| self.eliminate(goal, local.name().as_str(), false)).transpose()
    }
}
