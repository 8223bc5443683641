//! Takes a script through the lines of a block: bullets, `;`, `try`, `repeat`, and what follows an error.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::relocate::relocated;
use super::script::{NodeId, Script};
use super::{Attempt, Failure, Prover, Refinement, Survey};
use crate::core::Reasoner;
use crate::elab::{Diagnostic, Goal, Outcome, Problem, Scope, Splices, TacticComplaint, TacticVisit, Workshop};
use crate::source::{Place, Source, Span, deep};
use crate::syntax::tactics::{Block, Step, Tactic, TacticForm};
use crate::syntax::{Kind, lex, standardize};

/// How often one `repeat` may run its tactic.
const MOST_REPEATS: usize = 1_000;

/// A run of open goals, told by how many lie on each side of it. So it takes in whatever they become.
#[derive(Clone, Copy, PartialEq)]
pub struct Region {
    pub before: usize,
    pub after: usize,
}

impl Region {
    pub const ALL: Region = Region { before: 0, after: 0 };

    pub fn around(script: &Script, index: usize) -> Region {
        Region { before: index, after: script.goals().len() - index - 1 }
    }

    pub fn indices(self, script: &Script) -> std::ops::Range<usize> {
        self.before..script.goals().len().saturating_sub(self.after)
    }
}

pub struct Runner<'r, 'a> {
    script: &'r mut Script,
    prover: &'r mut Prover<'a>,
    source: &'r Rc<Source>,
    /// Whether the tactics are typed at the prompt, where no goal can be passed over.
    is_typed: bool,
    /// Whether an error ends only its own bullet. Under `try`, and at the prompt, it ends all.
    recovers: bool,
    /// The goals that are passed over: each with its hole, or with nothing if an error cut it short.
    passed: FxHashMap<NodeId, Option<Span>>,
    /// How many bullets and inner blocks are open.
    depth: usize,
    errors: Vec<Diagnostic>,
    visits: Vec<TacticVisit>,
    /// What each tactic such as `simp?` has found, and the term of each `auto`.
    pub suggestions: Vec<(Span, String)>,
    pub terms_found: Vec<String>,
}

/// Runs a block for the elaborator.
pub fn run_block(mut reasoner: Reasoner<'_>, scope: &Scope, workshop: Workshop, goal: &Goal, block: &Block) -> Outcome {
    let (source, splices) = (&goal.place.source, Splices::default());
    let survey = match Survey::of(&mut reasoner, scope) {
        Ok(survey) => survey,
        Err(stop) => {
            return Outcome {
                errors: vec![Diagnostic::new(goal.place.clone(), Problem::Stopped(stop))],
                ..Outcome::default()
            };
        }
    };
    let mut prover = Prover::with_survey(reasoner, scope, workshop, survey, splices.clone());
    let mut script = Script::new(goal.clone());
    let mut runner = Runner::new(&mut script, &mut prover, source, false);
    if let Err(failure) = runner.block(block, Region::ALL) {
        runner.abandon(Region::ALL, failure, block.span);
    }
    let Runner { passed, errors, visits, suggestions, .. } = runner;
    let left = (0..script.goals().len()).filter_map(|index| {
        let span = (*passed.get(&script.node(index))?)?;
        let name = lex(&source.text, span).tokens[0].name.or(script.goal(index).name);
        Some(Goal { name, place: Place::new(source, span), ..prover.presentable(script.goal(index)) })
    });
    let note =
        |(span, tactics): (Span, String)| Diagnostic::new(Place::new(source, span), Problem::Suggestion(tactics));
    let (goals, notes) = (left.collect(), suggestions.into_iter().map(note).collect());
    Outcome { text: script.text(), splices, goals, errors, notes, visits }
}

/// The words of a tactic, in standard symbols and with blanks in the place of its comments.
pub fn words(source: &Source, span: Span) -> String {
    let (mut text, mut end) = (String::new(), span.start);
    for token in lex(&source.text, span).tokens.iter().filter(|token| token.kind != Kind::End) {
        let gap = source.slice(Span { start: end, end: token.span.start });
        text.extend(gap.chars().map(|c| if c.is_whitespace() { c } else { ' ' }));
        text.push_str(source.slice(token.span));
        end = token.span.end;
    }
    standardize(&text).into_owned()
}

impl<'r, 'a> Runner<'r, 'a> {
    pub fn new(script: &'r mut Script, prover: &'r mut Prover<'a>, source: &'r Rc<Source>, is_typed: bool) -> Self {
        Runner {
            script,
            prover,
            source,
            is_typed,
            recovers: !is_typed,
            passed: FxHashMap::default(),
            depth: 0,
            errors: Vec::new(),
            visits: Vec::new(),
            suggestions: Vec::new(),
            terms_found: Vec::new(),
        }
    }

    /// The numbers of the goals in a region that have not been passed over.
    fn open(&self, region: Region) -> impl Iterator<Item = usize> {
        region.indices(self.script).filter(|&index| !self.passed.contains_key(&self.script.node(index)))
    }

    fn refuse<T>(&mut self, span: Span, index: Option<usize>, complaint: TacticComplaint) -> Attempt<T> {
        let goal = index.map(|index| Rc::new(self.prover.presentable(self.script.goal(index))));
        Err(Diagnostic { goal, ..Diagnostic::new(Place::new(self.source, span), Problem::Tactic(complaint)) }.into())
    }

    /// Runs a block on some goals. Those that it leaves are passed over, as if its closing brace were a hole.
    fn block(&mut self, block: &Block, region: Region) -> Attempt<()> {
        self.steps(&block.steps, region, false)?;
        let last = Span { start: block.span.end.saturating_sub(1), ..block.span };
        let left: Vec<usize> = self.open(region).collect();
        if !left.is_empty() && (!self.recovers || self.source.slice(last) != "}") {
            let goal = self.prover.tidy_type(self.script.goal(left[0]), &self.script.goal(left[0]).classifier);
            let context = self.script.goal(left[0]).context.clone();
            let problem = Problem::Tactic(TacticComplaint::InnerBlockUnfinished(goal));
            return Err(Diagnostic { context, ..Diagnostic::new(Place::new(self.source, block.span), problem) }.into());
        }
        self.passed.extend(left.into_iter().map(|index| (self.script.node(index), Some(last))));
        Ok(())
    }

    fn steps(&mut self, mut steps: &[Step], region: Region, is_in_bullet: bool) -> Attempt<()> {
        while let Some((step, later)) = steps.split_first() {
            let Some(index) = self.open(region).next() else {
                return self.refuse(step.span, None, TacticComplaint::NoGoalsLeft { is_typed: false, is_in_bullet });
            };
            steps = later;
            if let Some(tactic) = &step.tactic {
                self.line(tactic, index)?;
                continue;
            }
            let (own, later) = later.split_at(later.iter().take_while(|next| next.column > step.column).count());
            self.nested(index, step.span, |this, inner| this.bullet(step.span, own, inner))?;
            steps = later;
        }
        Ok(())
    }

    fn bullet(&mut self, span: Span, steps: &[Step], region: Region) -> Attempt<()> {
        self.steps(steps, region, true)?;
        match self.open(region).collect::<Vec<usize>>()[..] {
            [] => Ok(()),
            ref left => self.refuse(span, Some(left[0]), TacticComplaint::BulletUnfinished(left.len())),
        }
    }

    /// Runs a bullet or an inner block on one goal. If it fails, the others may go on.
    fn nested(&mut self, index: usize, span: Span, run: impl FnOnce(&mut Self, Region) -> Attempt<()>) -> Attempt<()> {
        let region = Region::around(self.script, index);
        self.depth += 1;
        let outcome = deep(|| run(self, region));
        self.depth -= 1;
        match outcome {
            Err(failure) if self.recovers && !failure.is_stop() => {
                self.abandon(region, failure, span);
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// Notes an error, and passes over the goals that it has cut short.
    fn abandon(&mut self, region: Region, failure: Failure, span: Span) {
        let left: Vec<NodeId> = self.open(region).map(|index| self.script.node(index)).collect();
        self.passed.extend(left.into_iter().map(|node| (node, None)));
        let at_span = |problem: Problem| Diagnostic::new(Place::new(self.source, span), problem);
        self.errors.push(match failure {
            Failure::Rejected(diagnostic) => *diagnostic,
            Failure::Stopped(stop) => at_span(Problem::Stopped(stop)),
            Failure::Said(_) | Failure::Several(_) => at_span(Problem::Tactic(TacticComplaint::DoesNotApply)),
        });
    }

    /// Runs the tactic of one line on the goal with this number.
    pub fn line(&mut self, tactic: &Tactic, index: usize) -> Attempt<()> {
        let (region, position) = (Region::around(self.script, index), self.visits.len());
        let before = self.script.goal(index).clone();
        self.visits.push(TacticVisit { span: tactic.span, depth: self.depth, before, after: None });
        // At the prompt, the goal of a whole line is on the screen already.
        let shows_goal = !self.is_typed || self.depth > 0 || !matches!(tactic.form, TacticForm::Plain);
        self.tactic(tactic, index, shows_goal)?;
        self.visits[position].after =
            Some(region.indices(self.script).map(|it| self.script.goal(it).clone()).collect());
        Ok(())
    }

    fn tactic(&mut self, tactic: &Tactic, index: usize, shows_goal: bool) -> Attempt<()> {
        let (span, region, source) = (tactic.span, Region::around(self.script, index), self.source);
        deep(|| match &tactic.form {
            TacticForm::Plain => {
                self.fill(span, index, shows_goal, |prover, goal| prover.tactic(goal, &words(source, span)))
            }
            TacticForm::Hole if self.is_typed => self.refuse(span, None, TacticComplaint::HoleAtPrompt),
            TacticForm::Hole => {
                self.passed.insert(self.script.node(index), Some(span));
                Ok(())
            }
            TacticForm::Chain(parts) => {
                parts.iter().try_for_each(|part| self.each(region, |this, index| this.tactic(part, index, shows_goal)))
            }
            TacticForm::Try(inner) => self.attempt(inner, index).map(drop),
            TacticForm::Repeat(inner) => self.repeat(inner, region, span),
            TacticForm::Claim(heading, proof) => {
                self.fill(*heading, index, shows_goal, |prover, goal| prover.tactic(goal, &words(source, *heading)))?;
                self.nested(index, span, |this, inner| this.block(proof, inner))
            }
            TacticForm::Calc(first, links) => {
                let chain = Vec::from_iter(links.iter().map(|link| (link.is_bound, words(source, link.term))));
                self.fill(span, index, shows_goal, |prover, goal| prover.calc(goal, &words(source, *first), &chain))?;
                let mut proofs = links.iter().map(|link| link.proof.as_ref());
                self.each(region, |this, index| match proofs.next().flatten() {
                    Some(proof) => this.nested(index, proof.span, |this, inner| this.block(proof, inner)),
                    None => this
                        .tentatively(|this| this.fill(span, index, false, |it, goal| it.refine(goal, "β")))
                        .map(drop),
                })
            }
        })
    }

    /// Runs `job` on each goal that a region has now, and not on those that this makes.
    fn each(&mut self, mut region: Region, mut job: impl FnMut(&mut Self, usize) -> Attempt<()>) -> Attempt<()> {
        while let Some(index) = { self.open(region).next() } {
            let own = Region::around(self.script, index);
            job(self, index)?;
            region.before = own.indices(self.script).end;
        }
        Ok(())
    }

    /// Whether a tactic succeeds. If it does not, nothing changes.
    fn attempt(&mut self, tactic: &Tactic, index: usize) -> Attempt<bool> {
        self.tentatively(|this| this.tactic(tactic, index, false))
    }

    fn tentatively(&mut self, job: impl FnOnce(&mut Self) -> Attempt<()>) -> Attempt<bool> {
        let (mark, recovers) = (self.script.mark(), std::mem::replace(&mut self.recovers, false));
        let (suggestions, terms, visits) = (self.suggestions.len(), self.terms_found.len(), self.visits.len());
        let outcome = job(self);
        self.recovers = recovers;
        match outcome {
            Ok(()) => Ok(true),
            Err(failure) if failure.is_stop() || failure.is_misspelling() => Err(failure),
            Err(_) => {
                self.script.rewind(mark);
                self.suggestions.truncate(suggestions);
                self.terms_found.truncate(terms);
                self.visits.truncate(visits);
                Ok(false)
            }
        }
    }

    /// Runs a tactic on each goal and on those that it leaves, until it fails or changes nothing.
    fn repeat(&mut self, tactic: &Tactic, mut region: Region, span: Span) -> Attempt<()> {
        let mut rounds = 0;
        while let Some(index) = { self.open(region).next() } {
            let (before, own) = (self.script.goal(index).clone(), Region::around(self.script, index));
            let is_changed = self.attempt(tactic, index)?
                && !(own.indices(self.script).len() == 1
                    && self.script.goal(index).classifier == before.classifier
                    && self.script.goal(index).context.depth() == before.context.depth());
            rounds += usize::from(is_changed);
            if rounds >= MOST_REPEATS {
                return self.refuse(span, None, TacticComplaint::Endless(rounds));
            }
            region.before = index + usize::from(!is_changed);
        }
        Ok(())
    }

    /// Fills a goal with what a tactic makes of it.
    fn fill(
        &mut self,
        span: Span,
        index: usize,
        shows_goal: bool,
        tactic: impl FnOnce(&mut Prover<'a>, &Goal) -> Attempt<Refinement>,
    ) -> Attempt<()> {
        let (goal, place) = (self.script.goal(index).clone(), Place::new(self.source, span));
        let filled = tactic(self.prover, &goal).and_then(|refinement| {
            self.script.fill(self.prover, index, place.text(), &refinement).map(|()| refinement)
        });
        let refinement = filled.map_err(|failure| match relocated(failure, &place) {
            Failure::Stopped(stop) => Diagnostic::new(place.clone(), Problem::Stopped(stop)).into(),
            Failure::Rejected(diagnostic) if shows_goal && diagnostic.goal.is_none() && !diagnostic.is_stop() => {
                Diagnostic { goal: Some(Rc::new(self.prover.presentable(&goal))), ..*diagnostic }.into()
            }
            failure => failure,
        })?;
        self.suggestions.extend(refinement.suggestion.map(|tactics| (span, tactics)));
        if place.first_word().0.trim_end_matches('.') == "auto" {
            self.terms_found.push(refinement.text);
        }
        Ok(())
    }
}
