//! Moving variables into the goal and out again: `revert`, `generalize` and `subst`.
//!
//! A rewrite or a motive changes only the goal. So the hypotheses that are to change go into the goal first,
//! and are introduced again under their own names.

use super::tactic::binders;
use super::{Attempt, Prover, Refinement};
use crate::core::{Arg, Local, Type};
use crate::elab::{Goal, TacticComplaint, marker_of};
use crate::lambda::{Shape, Stop, Term, VarId};
use crate::print::holds_statement;
use crate::source::Name;

/// How many equations one `subst`, or the unification of one case's indices, may use.
const MOST_EQUATIONS: usize = 100;

/// A goal with some of its variables put back into it.
pub(super) struct Reverted {
    /// Each after those that its type mentions.
    pub locals: Vec<Local>,
    pub statement: Type,
    /// Variables that the goal itself binds first, and that are to be introduced again after those.
    pub pending: Vec<Local>,
}

impl Reverted {
    /// A hole under binders for the variables.
    pub fn hole(&self) -> String {
        let bound = binders(&self.locals) + &binders(&self.pending);
        if bound.is_empty() { "●".to_owned() } else { format!("({bound}●)") }
    }

    pub fn arguments(&self) -> String {
        self.locals.iter().map(|local| format!(" {}{}", marker_of(local).symbol(), local.name())).collect()
    }
}

impl Prover<'_> {
    /// The variable that a term is, if it has no value or only names the cast of another variable.
    pub(super) fn as_variable(&mut self, goal: &Goal, term: &Term) -> Option<Local> {
        let var = term.as_var()?;
        let is_free = var.value.is_none() || self.cast_variable(goal, term).is_some();
        goal.context.by_id(var.id).filter(|_| is_free).cloned()
    }

    fn cast_variable(&mut self, goal: &Goal, term: &Term) -> Option<VarId> {
        let Shape::App(cast, part) = term.as_var()?.value.as_ref()?.shape() else { return None };
        part.as_var().filter(|_| self.stepper(goal).is_cast(cast)).map(|var| var.id)
    }

    /// The goal with these things put back: the variables in `chosen`, and each whose type mentions one of
    /// those or one of `about`, apart from those in `staying`.
    pub(super) fn reverted(&mut self, goal: &Goal, about: &[Local], chosen: &[Local], staying: &[VarId]) -> Reverted {
        let mut ids: Vec<VarId> = Vec::new();
        for local in about.iter().chain(chosen) {
            ids.push(local.id());
            ids.extend(local.var.as_term().and_then(|term| self.cast_variable(goal, term)));
        }
        let mut found: Vec<Local> = Vec::new();
        for local in self.variables(goal).into_iter().rev() {
            let is = |all: &[Local]| all.iter().any(|it| it.id() == local.id());
            let depends = || ids.iter().any(|&id| local.classifier.mentions(id));
            if is(chosen) || (!is(about) && !staying.contains(&local.id()) && depends()) {
                ids.push(local.id());
                found.push(Local { classifier: self.tidy_type(goal, &local.classifier), ..local });
            }
        }
        // The name for a cast is bound after the hypotheses that are shown to be about it.
        let mut locals: Vec<Local> = Vec::new();
        while !found.is_empty() {
            let is_ready = |local: &Local| found.iter().all(|other| !local.classifier.mentions(other.id()));
            locals.push(found.remove(found.iter().position(is_ready).unwrap_or(0)));
        }
        let statement = Local::quantify_all(&locals, self.tidy_type(goal, &goal.classifier));
        Reverted { locals, statement, pending: Vec::new() }
    }

    /// `body` as a proof of the reverted statement, applied to the variables again.
    pub(super) fn applied_to(&self, goal: &Goal, reverted: &Reverted, body: &str) -> String {
        format!("(χ {} - {body}){}", self.splice_type(goal, &reverted.statement), reverted.arguments())
    }

    pub(super) fn revert(&mut self, goal: &Goal, chosen: &[Local]) -> Attempt<Refinement> {
        let reverted = self.reverted(goal, &[], chosen, &[]);
        let ids: Vec<VarId> = reverted.locals.iter().map(Local::id).collect();
        Ok(self.refine(goal, &self.applied_to(goal, &reverted, "●"))?.hiding(goal, &ids, true))
    }

    pub(super) fn clear(&mut self, goal: &Goal, chosen: &[Local]) -> Attempt<Refinement> {
        let ids: Vec<VarId> = chosen.iter().map(Local::id).collect();
        Ok(self.refine(goal, "●")?.hiding(goal, &ids, true))
    }

    pub(super) fn generalize(&mut self, goal: &Goal, text: &str, name: Name) -> Attempt<Refinement> {
        let (term, classifier) = self.infer(goal, text)?;
        let (general, pending) =
            self.abstracted_from(goal, text, &term, &Local::fresh(name, classifier, false), None)?;
        self.followed(goal, general, |this, inner| this.refine(inner, &format!("{}●", binders(&pending))).map(Some))
    }

    /// A type, or what its head unfolds to, whichever has an occurrence of `term`.
    pub(super) fn showing(&mut self, goal: &Goal, classifier: &Type, term: &Term) -> Result<Option<Type>, Stop> {
        if self.occurs(goal, classifier, term)? {
            return Ok(Some(classifier.clone()));
        }
        let Some((left, right)) = self.sides(goal, classifier)? else { return Ok(None) };
        let equation = Type::equation(left, right);
        Ok((equation != *classifier && self.occurs(goal, &equation, term)?).then_some(equation))
    }

    /// Puts `variable` for a term in the goal and the hypotheses, and keeps the equation if it is given a name.
    /// It also gives the equation and those hypotheses, which the new goal binds.
    // (χ (Π v : T. {t ≃ v} ➔ hypotheses ➔ goal) - λ v. ●) t β hypotheses
    pub(super) fn abstracted_from(
        &mut self,
        goal: &Goal,
        text: &str,
        term: &Term,
        variable: &Local,
        equation: Option<Name>,
    ) -> Attempt<(Refinement, Vec<Local>)> {
        let (needed, mut chosen) = (Arg::Term(term.clone()).variables(), Vec::new());
        for local in self.hypotheses(goal).into_iter().filter(|local| !needed.contains(&local.id())) {
            let classifier =
                if holds_statement(&local.classifier) { self.tidy_type(goal, &local.classifier) } else { continue };
            if needed.iter().all(|&id| {
                classifier.mentions(id) || goal.context.by_id(id).is_some_and(|it| it.var.definition().is_some())
            }) && let Some(classifier) = self.showing(goal, &classifier, term)?
            {
                chosen.push(Local { classifier, ..local });
            }
        }
        let mut reverted = self.reverted(goal, &[], &chosen, &[]);
        for local in &mut reverted.locals {
            chosen
                .iter()
                .filter(|it| it.id() == local.var.facts().newest)
                .for_each(|it| local.classifier = it.classifier.clone());
        }
        let shown = self.tidy_type(goal, &goal.classifier);
        let statement = Local::quantify_all(&reverted.locals, self.showing(goal, &shown, term)?.unwrap_or(shown));
        let place = variable.var.as_term().unwrap_or(term);
        let (statement, found) = self.abstracted(goal, &statement, term, place, None)?;
        let equation = equation.map(|name| Local::fresh(name, Type::equation(term.clone(), place.clone()), false));
        if found == 0 && equation.is_none() {
            return self.refuse(goal, TacticComplaint::IndependentGoal(statement));
        }
        let general = self.splice_type(goal, &variable.quantify(&Local::quantify_all(equation.as_slice(), statement)));
        let reflexive = if equation.is_some() { " β" } else { "" };
        let text = format!("(χ {general} - λ {}. ●) ({text}){reflexive}{}", variable.name(), reverted.arguments());
        Ok((self.refine(goal, &text)?.tidied(), equation.into_iter().chain(reverted.locals).collect()))
    }

    /// With no names it uses every equation that it can. A name may be that of the equation or of its variable.
    pub(super) fn subst(&mut self, goal: &Goal, chosen: &[Local]) -> Attempt<Refinement> {
        let names: Vec<Name> = chosen.iter().map(Local::name).collect();
        let refinement = match &names[..] {
            [] => self.substitute_all(goal, MOST_EQUATIONS)?,
            _ => self.substitute_each(goal, &names)?,
        };
        refinement.map_or_else(|| self.refuse(goal, TacticComplaint::NothingToSubstitute(None)), Ok)
    }

    fn substitute_all(&mut self, goal: &Goal, rounds: usize) -> Attempt<Option<Refinement>> {
        for local in self.hypotheses(goal).into_iter().rev().filter(|_| rounds > 0) {
            if let Some(first) = self.substitute(goal, &local, None)? {
                return self.followed(goal, first, |this, next| this.substitute_all(next, rounds - 1)).map(Some);
            }
        }
        Ok(None)
    }

    fn substitute_each(&mut self, goal: &Goal, names: &[Name]) -> Attempt<Option<Refinement>> {
        let Some((name, later)) = names.split_first() else { return Ok(None) };
        let named = self.locals(goal, name.as_str())?.remove(0);
        let mut first = self.substitute(goal, &named, None)?;
        for equation in self.hypotheses(goal) {
            if first.is_none() {
                first = self.substitute(goal, &equation, Some(named.id()))?;
            }
        }
        let Some(first) = first else {
            return self.refuse(goal, TacticComplaint::NothingToSubstitute(Some(named.classifier)));
        };
        self.followed(goal, first, |this, next| this.substitute_each(next, later)).map(Some)
    }

    /// Nothing, unless one side of the equation is a variable, `wanted` if that is given, and the other lacks it.
    pub(super) fn substitute(
        &mut self,
        goal: &Goal,
        equation: &Local,
        wanted: Option<VarId>,
    ) -> Attempt<Option<Refinement>> {
        let Some((left, right)) = self.sides(goal, &equation.classifier)? else { return Ok(None) };
        let mut ways = Vec::new();
        for (side, other, turn) in [(&left, &right, ""), (&right, &left, "ς ")] {
            let variable = self.as_variable(goal, side).filter(|it| wanted.is_none_or(|id| id == it.id()));
            // The other side may not have the variable even in the type of one of its own.
            let is_apart = |variable: &Local| {
                let is_link = |local: &Local| other.mentions(local.id()) && local.classifier.mentions(variable.id());
                !other.mentions(variable.id())
                    && !goal.context.iter().take_while(|it| it.id() != variable.id()).any(is_link)
            };
            ways.extend(variable.filter(is_apart).map(|variable| (variable, turn)));
        }
        // An erased variable goes first, since a proof may need to compute with the other.
        let Some((variable, turn)) = ways.into_iter().min_by_key(|(variable, _)| !variable.erased) else {
            return Ok(None);
        };
        let reverted = self.reverted(goal, std::slice::from_ref(&variable), &[], &[equation.id()]);
        let guide = self.guide(goal, variable.var.as_term().unwrap_or(&left), &reverted.statement);
        let rewritten = format!("ρ {turn}{} @ {guide} - {}", equation.name(), reverted.hole());
        let text = if reverted.locals.is_empty() { rewritten } else { self.applied_to(goal, &reverted, &rewritten) };
        Ok(Some(self.refine(goal, &text)?.hiding(goal, &[variable.id(), equation.id()], false)))
    }

    /// Solves the equations that have come into the context beyond this depth, as those between the indices
    /// of a case have: by `subst` and `injection`, and by `δ` if they cannot hold.
    pub(super) fn unified(&mut self, goal: &Goal, known: usize) -> Attempt<Option<Refinement>> {
        let recent: Vec<VarId> = goal.context.iter().take(goal.context.depth() - known).map(Local::id).collect();
        let equations = self.hypotheses(goal).into_iter().rev().filter(|local| recent.contains(&local.id()));
        for equation in equations.filter(|_| recent.len() < MOST_EQUATIONS) {
            if let Some(refinement) = self.solved(goal, &equation, known)? {
                return Ok(Some(refinement));
            }
        }
        Ok(None)
    }

    /// Uses one equation up, and then solves those beyond the depth `known`.
    pub(super) fn solved(&mut self, goal: &Goal, equation: &Local, known: usize) -> Attempt<Option<Refinement>> {
        let first = match self.substitute(goal, equation, None)? {
            Some(first) => first,
            None => match self.injection(goal, equation.name().as_str()) {
                Ok(first) => first.hiding(goal, &[equation.id()], false),
                Err(failure) if failure.is_stop() => return Err(failure),
                Err(_) => return Ok(None),
            },
        };
        self.followed(goal, first, |this, next| this.unified(next, known)).map(Some)
    }
}
