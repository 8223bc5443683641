//! What a sequent is stuck on, and the cases that come of taking that apart.

use super::waterfall::Allowance;
use super::{Found, Solver, term_of};
use crate::core::{Arg, Binder, Local, Type, TypeShape};
use crate::lambda::{Shape, Stop, Term, reduce};
use crate::search::pattern::{each_part, replaced};
use crate::search::sequent::{Fact, Sequent, Tactic, sides};
use crate::source::Name;

/// A call that cannot compute.
pub struct Stuck {
    /// What it waits for: at first hand, and in the end.
    pub blocker: Term,
    pub root: Term,
    /// Whether it is a match, or a call of a function that is not recursive.
    pub is_choice: bool,
    /// Whether it has a constructor already where some equation asks for one.
    pub is_started: bool,
}

type Split = (Tactic, Vec<Sequent>);

impl Solver<'_> {
    /// The stuck calls of a statement, outside its branches and outermost first.
    pub(super) fn stuck_in(&mut self, statement: &Type) -> Result<Vec<Stuck>, Stop> {
        let (mut calls, mut found) = (Vec::new(), Vec::new());
        statement.each_part(&mut Default::default(), &|_| true, &mut |part| {
            if let Arg::Term(term) = part {
                each_part(&term, false, &mut Default::default(), &mut |part, is_guarded| {
                    calls.extend((!is_guarded && matches!(part.shape(), Shape::App(..))).then(|| part.clone()));
                });
            }
        });
        self.computer.elab.reasoner.charge(calls.len() as u32)?;
        for call in calls.into_iter().filter(|call| call.head().as_var().is_none()) {
            let Some(blocker) = self.computer.blocker(&call)? else { continue };
            let mut root = blocker.clone();
            while root.head().as_var().is_none()
                && let Some(deeper) = self.computer.blocker(&root)?
            {
                root = deeper;
            }
            let (mut is_choice, mut is_started) = (reduce::is_match(call.head()), false);
            if let Some(id) = call.head().as_global() {
                let definition = self.computer.definition(id)?;
                is_choice = !definition.is_recursive();
                for (position, argument) in call.spine().1.iter().enumerate() {
                    let mut all = definition.equations.iter().chain(&definition.measured);
                    let is_matched =
                        all.any(|it| it.patterns.get(position).is_some_and(|pattern| pattern.as_var().is_none()));
                    is_started |= is_matched && self.computer.as_built(argument)?.is_some();
                }
            }
            found.push(Stuck { blocker, root, is_choice, is_started });
        }
        Ok(found)
    }

    /// Whether a type has a constructor with a field of that type.
    pub(super) fn is_recursive(&mut self, classifier: &Type) -> Result<bool, Stop> {
        let variants = self.values.variants(&mut self.computer, classifier)?;
        let head = self.computer.elab.reasoner.whnf(classifier)?;
        for field in variants.iter().flat_map(|all| all.iter()).flat_map(|variant| &variant.fields) {
            if self.computer.elab.reasoner.whnf(&field.classifier)? == head {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A split that loses nothing: on a fact that is a sum or a pair, or on what a match or a conditional waits for.
    pub(super) fn forced_split(&mut self, sequent: &Sequent) -> Result<Option<Split>, Stop> {
        for (position, fact) in sequent.facts.iter().enumerate() {
            if matches!(fact.statement.shape(), TypeShape::App(_, Arg::Type(_)))
                && let Some(split) = self.cases_on_fact(sequent, position)?
            {
                return Ok(Some(split));
            }
        }
        let is_plain = |statement: &&Type| !matches!(statement.shape(), TypeShape::Bind(..));
        for statement in sequent.statements().filter(is_plain) {
            for Stuck { blocker, is_choice, .. } in self.stuck_in(statement)? {
                let Some(classifier) = self.type_of(sequent, &blocker)?.filter(|_| !has_match(&blocker)) else {
                    continue;
                };
                let is_variable = blocker.as_var().is_some();
                let is_worthwhile = if is_choice && is_variable { true } else { !self.is_recursive(&classifier)? };
                let is_innermost = is_variable
                    || !self.stuck_in(&Type::equation(blocker.clone(), blocker.clone()))?.iter().any(|it| it.is_choice);
                if is_worthwhile
                    && is_innermost
                    && let Some(split) = self.cases(sequent, &blocker, &classifier)?
                {
                    return Ok(Some(split));
                }
            }
        }
        Ok(None)
    }

    /// Tries splits that may lead nowhere, as many as `breadth`.
    pub(super) fn by_free_split(&mut self, sequent: &Sequent, allowance: Allowance, breadth: usize) -> Found {
        let Some(free_splits) = allowance.free_splits.checked_sub(1) else { return Ok(None) };
        let mut subjects: Vec<(u8, Term)> = Vec::new();
        for (position, statement) in sequent.statements().enumerate() {
            let (is_goal, is_general) = (position == 0, matches!(statement.shape(), TypeShape::Bind(..)));
            // The truth of a premise decides whether a hypothesis is of any use.
            if let TypeShape::Bind(Binder::Pi, _, premise, _) = statement.shape()
                && let Some((test, _)) = sides(premise)
                && let Some(classifier) = self
                    .type_of(sequent, test)?
                    .filter(|_| !has_match(test) && self.computer.as_built(test).is_ok_and(|it| it.is_none()))
                && !self.is_recursive(&classifier)?
            {
                subjects.push((2, test.clone()));
            }
            for stuck in if is_general { Vec::new() } else { self.stuck_in(statement)? } {
                let is_started = stuck.is_started || stuck.is_choice;
                if sequent.variable(&stuck.root).is_some()
                    && (is_started || (allowance.free_splits == 3 && allowance.depth == 0))
                {
                    subjects.push((if is_started { u8::from(!is_goal) } else { 4 }, stuck.root));
                }
                if is_started && stuck.blocker.as_var().is_none() && !has_match(&stuck.blocker) && allowance.depth == 0
                {
                    subjects.push((3, stuck.blocker));
                }
            }
        }
        subjects.sort_by_key(|(rank, _)| *rank);
        let mut tried: Vec<Term> = Vec::new();
        for (_, subject) in subjects {
            if tried.contains(&subject) || tried.len() >= breadth.min(allowance.free_splits) {
                continue;
            }
            if let Some(classifier) = self.type_of(sequent, &subject)?
                && let Some((tactic, cases)) = self.cases(sequent, &subject, &classifier)?
                && let Some(plan) = self.then(sequent, tactic, &cases, Allowance { free_splits, ..allowance })?
            {
                return Ok(Some(plan));
            }
            tried.push(subject);
        }
        Ok(None)
    }

    pub(super) fn by_cases_afresh(
        &mut self,
        sequent: &Sequent,
        subject: &Term,
        classifier: &Type,
        depth: usize,
    ) -> Found {
        let Some((tactic, cases)) = self.cases(sequent, subject, classifier)? else { return Ok(None) };
        self.then(sequent, tactic, &cases, Allowance::whole(depth))
    }

    fn cases(&mut self, sequent: &Sequent, subject: &Term, classifier: &Type) -> Result<Option<Split>, Stop> {
        let variable = sequent.variable(subject).cloned();
        if variable.is_none() && subject.as_var().is_some() {
            return Ok(None);
        }
        let Some(principle) = self.principle_of(sequent, subject, classifier, false)? else { return Ok(None) };
        let equation = variable.is_none().then(|| self.unused(&sequent.context, Name::new("e")));
        let (mut names, mut cases) = (Vec::new(), Vec::new());
        for premise in &principle.premises {
            let mut case = sequent.clone();
            equation.into_iter().for_each(|name| case.context.push(Local::fresh(name, Type::unknown(), false)));
            let opened = self.opened(&mut case, &principle, premise, variable.as_slice(), &mut names)?;
            let [built] = &opened.patterns[..] else { return Ok(None) };
            match equation {
                Some(name) => {
                    case.change(|statement| replaced(statement, subject, built));
                    case.facts.push(Fact::new(name, Type::equation(subject.clone(), built.clone())));
                }
                None => case.substitute(subject.facts().newest, built),
            }
            cases.push(case);
        }
        names.extend(equation);
        Ok(Some((Tactic::Cases(subject.clone(), names), cases)))
    }

    fn cases_on_fact(&mut self, sequent: &Sequent, position: usize) -> Result<Option<Split>, Stop> {
        let (fact, mut names, mut cases) = (&sequent.facts[position], Vec::new(), Vec::new());
        if self.is_recursive(&fact.statement)? {
            return Ok(None);
        }
        let Some(principle) = self.principle_of(sequent, &term_of(&fact.local()), &fact.statement, false)? else {
            return Ok(None);
        };
        for premise in &principle.premises {
            let mut case = sequent.clone();
            case.facts.remove(position);
            self.opened(&mut case, &principle, premise, &[], &mut names)?;
            cases.push(case);
        }
        Ok(Some((Tactic::CasesOnFact(fact.name, names), cases)))
    }
}

/// Whether a term holds a match, whose type a script could not leave to inference.
pub fn has_match(term: &Term) -> bool {
    let mut found = false;
    each_part(term, false, &mut Default::default(), &mut |part, _| found |= reduce::is_match(part));
    found
}
