//! `simp`: reads its lemmas, runs the simplifier, and writes one `ρ` for each use of a lemma.

use std::rc::Rc;

use super::hypotheses::restating;
use super::tactic::pieces;
use super::{Attempt, Prover, Refinement};
use crate::core::{Arg, Local, Type, TypeShape};
use crate::elab::{Goal, TacticComplaint, marker_of};
use crate::lambda::{Stop, Term, VarId, Verdict, reduce};
use crate::print::holds_statement;
use crate::search::{Given, Origin, Rule, Simplified, Simplifier, Step, Unfolding, can_introduce, is_trivial};
use crate::source::Name;

/// What the simplifier may cost, and a conversion between open terms before or after it.
const SIMPLIFYING_STEPS: u64 = 100_000_000;
const CONVERTING_STEPS: u64 = 200_000;

/// What stands after `simp`.
#[derive(Default)]
pub(super) struct Lemmas {
    /// Each with its statement, and with its direction if that was given.
    pub equations: Vec<(Origin, Type, Option<bool>)>,
    /// The lemmas that are no equations, and so can only finish the goal.
    facts: Vec<String>,
    /// The definitions to unfold, and their words.
    unfolded: Vec<Term>,
    unfolded_words: Vec<String>,
    /// Whether `*` was among them.
    takes_hypotheses: bool,
}

impl Prover<'_> {
    pub(super) fn simp(&mut self, goal: &Goal, line: &str, explains: bool) -> Attempt<Refinement> {
        let (items, targets) = self.targets(goal, line)?;
        let mut used = Vec::new();
        let names: Vec<Name> = targets.iter().map(Local::name).collect();
        let refinement = match &names[..] {
            [] => self.simp_goal(goal, items, &mut used)?,
            _ => self.simp_hypotheses(goal, items, &names, &mut used)?,
        };
        let Some(refinement) = refinement else {
            let unchanged = targets.first().map_or(&goal.classifier, |local| &local.classifier);
            let unchanged = self.tidy_type(goal, unchanged);
            return self.refuse(goal, TacticComplaint::NothingToSimplify(unchanged));
        };
        let place =
            names.iter().fold(String::from(if names.is_empty() { "" } else { " in" }), |all, it| format!("{all} {it}"));
        let words = used.iter().fold("simp only".to_owned(), |all, word| format!("{all} {word}"));
        Ok(Refinement { suggestion: explains.then(|| words + &place), ..refinement })
    }

    pub(super) fn lemmas(&mut self, goal: &Goal, text: &str) -> Attempt<Lemmas> {
        let (mut lemmas, mut direction) = (Lemmas::default(), None);
        let is_only = text.split([' ', '[']).next() == Some("only") && self.scope.find(Name::new("only")).is_none();
        let text = if is_only { text["only".len()..].trim() } else { text };
        let text = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).map_or(text.to_owned(), |list| {
            pieces(list, |c| c == ',').map(bracketed).collect::<Vec<String>>().join(" ")
        });
        for item in pieces(&text, |c| c.is_whitespace() || c == ',') {
            let reversed = ["<-", "←"].iter().find_map(|arrow| item.strip_prefix(arrow));
            direction = direction.or(reversed.map(|_| true));
            match reversed.unwrap_or(item) {
                "" => continue,
                "*" | "★" => lemmas.takes_hypotheses = true,
                item => self.add_lemma(goal, &mut lemmas, item, direction)?,
            }
            direction = None;
        }
        let hypotheses = if lemmas.takes_hypotheses { self.hypotheses(goal) } else { Vec::new() };
        for local in hypotheses.into_iter().rev() {
            let statement = self.tidy_type(goal, &local.classifier);
            lemmas.equations.push((Origin::Text(local.name().to_string()), statement, None));
        }
        for id in self.scope.simp_lemmas().rev().filter(|_| !is_only) {
            // A lemma from a module with parameters is used at the arguments that each of its names carries.
            let names = self.scope.names_of(id).filter(|entry| goal.context.find(entry.name).is_none());
            let applied = names.filter(|entry| !entry.binding.given().is_empty());
            let known = lemmas.equations.len();
            lemmas.equations.extend(
                applied
                    .map(|entry| (Origin::Text(entry.name.to_string()), entry.binding.classifier(self.globals), None)),
            );
            if lemmas.equations.len() == known {
                lemmas.equations.push((Origin::Global(id), self.globals[id].classifier.clone(), None));
            }
        }
        Ok(lemmas)
    }

    fn add_lemma(&mut self, goal: &Goal, lemmas: &mut Lemmas, item: &str, direction: Option<bool>) -> Attempt<()> {
        let (term, classifier) = self.infer(goal, item)?;
        let (statement, origin) = (self.tidy_type(goal, &classifier), Origin::Text(item.to_owned()));
        let conclusion = self.reasoner(goal).telescope(&statement)?.1;
        if matches!(conclusion.shape(), TypeShape::Equation(..)) {
            if Rule::new(
                &mut self.computer(goal, Unfolding::WhereUseful(Vec::new())),
                origin.clone(),
                &statement,
                direction,
            )?
            .is_none()
            {
                return self.refuse(goal, TacticComplaint::UnusableLemma(statement));
            }
            lemmas.equations.push((origin, statement, direction));
        } else if !holds_statement(&statement)
            && reduce::definition(term.head(), &self.reasoner(goal).visible).is_some()
        {
            lemmas.unfolded.push(term.head().clone());
            lemmas.unfolded_words.push(item.to_owned());
        } else {
            lemmas.facts.push(item.to_owned());
        }
        Ok(())
    }

    /// Simplifies a statement, with every lemma but the one named `except`.
    fn simplified(
        &mut self,
        goal: &Goal,
        statement: &Type,
        lemmas: &Lemmas,
        unfolding: Unfolding,
        except: Option<Name>,
    ) -> Attempt<Simplified> {
        let has_premises = |statement: &Type| matches!(statement.shape(), TypeShape::Bind(..));
        let mut facts = Vec::new();
        if lemmas.equations.iter().any(|(_, statement, _)| has_premises(statement)) {
            facts = self.hypotheses(goal);
            facts.retain(|local| Some(local.name()) != except && holds_statement(&local.classifier));
            if goal.context.iter().any(|local| local.classifier.is_kind()) {
                facts.iter_mut().for_each(|local| local.classifier = self.tidy_type(goal, &local.classifier));
            }
        }
        let allowance = self.machine.budget.allow(SIMPLIFYING_STEPS);
        let (mut computer, excepted) =
            (self.computer(goal, unfolding), except.map(|name| Origin::Text(name.to_string())));
        let mut run = || {
            let mut rules = Vec::new();
            for (origin, statement, direction) in
                lemmas.equations.iter().filter(|(it, ..)| Some(it) != excepted.as_ref())
            {
                rules.extend(Rule::new(&mut computer, origin.clone(), statement, *direction)?.map(Rc::new));
            }
            let mut simplifier = Simplifier::new(&mut computer, &rules, &facts);
            let exposed = simplifier.exposed(statement)?;
            let plain = simplifier.simplify(&exposed)?;
            // A lemma may be about the equation that a premise such as `LE n m` stands for.
            let opened = if rules.is_empty() { exposed.clone() } else { simplifier.exposed_within(&exposed)? };
            let other = (opened != exposed).then(|| simplifier.simplify(&opened)).transpose()?;
            Ok(other.filter(|it| it.steps.len() > plain.steps.len()).unwrap_or(plain))
        };
        let outcome = run();
        match self.machine.budget.settle(allowance, outcome)? {
            Some(simplified) if !simplified.is_endless => Ok(simplified),
            stopped => {
                let last = stopped.and_then(|it| Some(self.word_for(goal, &it.steps.last()?.rule.origin)));
                self.refuse(goal, TacticComplaint::EndlessSimp(last))
            }
        }
    }

    /// Whether the sides of a statement are convertible. Closed ones get all the time that they need.
    fn converts(&mut self, goal: &Goal, statement: &Type) -> Result<bool, Stop> {
        let Some((left, right)) = self.sides(goal, statement)? else { return Ok(false) };
        let steps = if statement.facts().newest == VarId::default() { u64::MAX } else { CONVERTING_STEPS };
        Ok(self.reasoner(goal).attempt(steps, |reasoner| reasoner.equal_terms(&left, &right))? == Some(Verdict::Equal))
    }

    fn simp_goal(&mut self, goal: &Goal, items: &str, used: &mut Vec<String>) -> Attempt<Option<Refinement>> {
        if can_introduce(&mut self.reasoner(goal), &goal.classifier)? && !self.reasoner(goal).unfolds(&goal.classifier)
        {
            let (introduced, mut is_changed) = (self.intro(goal, &[], None)?, false);
            let whole = self.followed(goal, introduced, |this, inner| {
                this.simp_goal(inner, items, used).inspect(|refinement| is_changed = refinement.is_some())
            })?;
            return Ok(is_changed.then_some(whole));
        }
        let (lemmas, shown) = (self.lemmas(goal, items)?, self.tidy_type(goal, &goal.classifier));
        if self.converts(goal, &shown)? {
            return self.refine(goal, "β").map(Some);
        }
        let mut simplified =
            self.simplified(goal, &shown, &lemmas, Unfolding::WhereUseful(lemmas.unfolded.clone()), None)?;
        let mut is_closed = is_trivial(&simplified.result)
            || (!simplified.steps.is_empty() && self.converts(goal, &simplified.result)?);
        // Names such as `lt` are kept in what is left, and must not stand in the way of a proof.
        if !is_closed && !lemmas.equations.is_empty() && self.sides(goal, &shown)?.is_some() {
            match self.simplified(goal, &shown, &lemmas, Unfolding::Always, None) {
                Ok(unfolded) if is_trivial(&unfolded.result) => (simplified, is_closed) = (unfolded, true),
                Err(failure) if failure.is_stop() => return Err(failure),
                _ => {}
            }
        }
        self.note_used(goal, &lemmas, &simplified.steps, used);
        let rewrites = self.rewrites(goal, &simplified.steps, false)?;
        if is_closed {
            return self.refine(goal, &format!("{rewrites}β")).map(Some);
        }
        let result = self.restated(goal, &simplified.result, &shown)?;
        let refinement = self.refine(goal, &format!("{rewrites}χ {} - ●", self.splice_type(goal, &result)))?;
        for fact in &lemmas.facts {
            match self.apply(&refinement.goals[0], fact) {
                Ok(applied) if applied.goals.is_empty() => {
                    used.push(fact.clone());
                    return self.refine(goal, &refinement.filled(&[applied.text])).map(Some);
                }
                Err(failure) if failure.is_stop() => return Err(failure),
                _ => {}
            }
        }
        Ok((result != self.presented(&shown, &shown)).then_some(refinement))
    }

    fn simp_hypotheses(
        &mut self,
        goal: &Goal,
        items: &str,
        names: &[Name],
        used: &mut Vec<String>,
    ) -> Attempt<Option<Refinement>> {
        let Some((&name, later)) = names.split_first() else { return Ok(None) };
        let (local, lemmas) = (self.locals(goal, name.as_str())?.remove(0), self.lemmas(goal, items)?);
        let shown = self.tidy_type(goal, &local.classifier);
        let simplified =
            self.simplified(goal, &shown, &lemmas, Unfolding::WhereUseful(lemmas.unfolded.clone()), Some(name))?;
        self.note_used(goal, &lemmas, &simplified.steps, used);
        let (rewrites, result) =
            (self.rewrites(goal, &simplified.steps, true)?, self.restated(goal, &simplified.result, &shown)?);
        if let TypeShape::Equation(left, right) = simplified.result.shape()
            && self.are_separated(goal, left, right)?
        {
            return self
                .refine(goal, &format!("δ - (χ {} - {rewrites}{name})", self.splice_type(goal, &result)))
                .map(Some);
        }
        if result == self.presented(&shown, &shown) {
            return self.simp_hypotheses(goal, items, later, used);
        }
        let first = self.refine(goal, &restating(&local, &self.splice_type(goal, &result), &rewrites))?;
        if later.is_empty() {
            return Ok(Some(first));
        }
        self.followed(goal, first, |this, inner| this.simp_hypotheses(inner, items, later, used)).map(Some)
    }

    pub(super) fn word_for(&self, goal: &Goal, origin: &Origin) -> String {
        match origin {
            Origin::Text(text) => text.clone(),
            Origin::Global(id) => self.printer(&goal.context, self.options).atom(&Arg::Term(Term::global(*id))),
        }
    }

    fn note_used(&self, goal: &Goal, lemmas: &Lemmas, steps: &[Step], used: &mut Vec<String>) {
        let mut origins = Vec::new();
        Simplifier::used(steps, &mut origins);
        // They are listed in the order in which they were tried, so that the list does the same again.
        let listed = lemmas.equations.iter().filter(|(origin, ..)| origins.contains(origin));
        let words = listed.map(|(origin, _, direction)| {
            format!("{}{}", if direction.is_some() { "<- " } else { "" }, self.word_for(goal, origin))
        });
        for word in lemmas.unfolded_words.iter().cloned().chain(words) {
            if !used.contains(&word) {
                used.push(word);
            }
        }
    }

    /// `ρ … - ρ … - `, which leads from the statement before the steps to the one after, or back.
    pub(super) fn rewrites(&mut self, goal: &Goal, steps: &[Step], is_backwards: bool) -> Attempt<String> {
        let mut texts = Vec::new();
        for step in steps {
            let mut call = match &step.rule.origin {
                Origin::Text(text) => text.clone(),
                Origin::Global(id) => self.splice_term(goal, &Term::global(*id)),
            };
            for (parameter, given) in step.rule.parameters.iter().zip(&step.arguments) {
                let argument = match given {
                    Given::Value(value) => self.splice(goal, value.clone()),
                    Given::Simplified(inner) => format!("({}β)", self.rewrites(goal, inner, false)?),
                    Given::Assumed(inner, fact) => format!("({}{})", self.rewrites(goal, inner, false)?, fact.name()),
                    Given::Smaller(statement) => {
                        format!("({})", self.descent(goal, statement)?.unwrap_or_else(|| "β".to_owned()))
                    }
                };
                call.push_str(&format!(" {}{argument}", marker_of(parameter).symbol()));
            }
            let turn = if step.is_reversed != is_backwards { "ς " } else { "" };
            texts.push(format!("ρ {turn}({call}) @ {} - ", self.guide(goal, &step.place, &step.motive)));
        }
        if is_backwards {
            texts.reverse();
        }
        Ok(texts.concat())
    }
}

/// An item of a list with commas, as it would stand in one without.
fn bracketed(item: &str) -> String {
    match ["<-", "←"].iter().find_map(|arrow| item.strip_prefix(arrow)) {
        Some(rest) => format!("<- {}", bracketed(rest.trim())),
        None if item.contains(char::is_whitespace) => format!("({item})"),
        None => item.to_owned(),
    }
}
