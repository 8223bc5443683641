//! `by { … }`: the tactics write a term, which is then checked in the block's place.
//!
//! The tactics live above the elaborator, which they use. So it knows them only as a [`Tactician`].

use std::cell::RefCell;
use std::rc::Rc;

use super::error::{Diagnostic, Error, Problem};
use super::recovery::READINGS;
use super::report::{Goal, TacticVisit};
use super::splice::Splices;
use super::term::Typed;
use super::{Elaborator, Result, Scope, TacticComplaint};
use crate::core::{Arg, Core, Local, Reasoner, Status, Type};
use crate::lambda::VarId;
use crate::source::{Name, Place, Source, Span};
use crate::syntax::tactics::{Block, TACTIC_WORDS};
use crate::syntax::{lex, parse_expression};

/// The name of every text that a tactic writes.
pub const WRITTEN: &str = "<tactic>";

/// Runs the tactics of a block, which stands in the source of the goal's place.
pub type Tactician = fn(Reasoner<'_>, &Scope, Workshop, &Goal, &Block) -> Outcome;

/// What an elaborator needs for blocks, and hands on to those that the tactics start.
#[derive(Clone, Default)]
pub struct Workshop {
    pub tactician: Option<Tactician>,
    /// Those of the text in hand, if tactics wrote it.
    pub splices: Option<Splices>,
    /// The blocks that have been run. A text is often elaborated several times, and its search need not be.
    known: Rc<RefCell<Vec<Run>>>,
}

type Run = (Occasion, Rc<Outcome>);

impl Workshop {
    pub fn new(tactician: Option<Tactician>) -> Workshop {
        Workshop { tactician, ..Workshop::default() }
    }
}

/// What the tactics of a block came to.
#[derive(Default)]
pub struct Outcome {
    /// The term, with a hole for each goal that is left or that an error has cut short.
    pub text: String,
    pub splices: Splices,
    pub goals: Vec<Goal>,
    pub errors: Vec<Diagnostic>,
    pub notes: Vec<Diagnostic>,
    pub visits: Vec<TacticVisit>,
}

/// All that the outcome of a block depends on within one declaration, with no variable's identity in it.
#[derive(PartialEq)]
struct Occasion {
    text: String,
    /// Nothing within a written text, where the same block comes back at other places.
    span: Option<Span>,
    variables: Vec<(Name, bool)>,
    types: Vec<Type>,
}

impl Elaborator<'_> {
    // by { tactics }
    pub(super) fn block(&mut self, block: &Block, expected: Option<&Type>, span: Span) -> Result<Typed> {
        let Some(expected) = expected else {
            return self.fail(span, Problem::Tactic(TacticComplaint::BlockWithoutGoal));
        };
        let outcome = match self.surveyed_block(span) {
            Some(outcome) => outcome,
            None => self.run_block(block, expected, span),
        };
        self.keep_surveyed_block(span, &outcome);
        self.note_mentions_in(block.span);
        if let Some(visits) = &mut self.report.tactics {
            visits.extend(outcome.visits.iter().cloned());
        }
        self.report.warnings.extend(outcome.notes.iter().cloned());
        // A goal in a written text would be taken for a hole of that text.
        if let Some(goal) = outcome.goals.first().filter(|_| self.source.name == WRITTEN) {
            return self.fail(span, Problem::Tactic(TacticComplaint::InnerBlockUnfinished(goal.classifier.clone())));
        }
        self.report.goals.extend(outcome.goals.iter().cloned());
        for error in &outcome.errors {
            self.complain_of(Error::finished(error.clone()), span)?;
        }
        if !outcome.errors.is_empty() {
            self.report.status = Status::Unfinished;
            return Ok((Core::unknown(), expected.clone()));
        }
        Ok((self.check_written(&outcome, expected, span)?, expected.clone()))
    }

    fn run_block(&mut self, block: &Block, expected: &Type, span: Span) -> Rc<Outcome> {
        let occasion = self.occasion(expected, span);
        if let Some((_, outcome)) = self.workshop.known.borrow().iter().find(|(known, _)| *known == occasion) {
            return outcome.clone();
        }
        let (goal, workshop) = (self.goal_here(Name::ANONYMOUS, span, expected.clone()), self.workshop.clone());
        let reasoner = Reasoner::new(self.reasoner.globals(), self.reasoner.machine);
        let outcome = workshop.tactician.map(|run| run(reasoner, self.scope, workshop, &goal, block));
        let outcome = Rc::new(outcome.unwrap_or_default());
        self.workshop.known.borrow_mut().push((occasion, outcome.clone()));
        outcome
    }

    fn occasion(&self, expected: &Type, span: Span) -> Occasion {
        let mut ids: Vec<VarId> = self.context.iter().map(Local::id).collect();
        ids.sort_unstable();
        let stated = |local: &Local| local.classifier.clone().apply(local.var.definition());
        let opened = self.reasoner.visible.overrides.iter().map(|&(id, _)| Arg::Type(Type::global(id)));
        let types = self.context.iter().map(stated).chain([expected.clone().apply(opened)]);
        let is_usable = |local: &Local| !local.erased || local.id() < self.erased_since;
        Occasion {
            text: self.source.slice(span).to_owned(),
            span: Some(span).filter(|_| self.source.name != WRITTEN),
            variables: self.context.iter().map(|local| (local.name(), is_usable(local))).collect(),
            types: types.map(|classifier| classifier.close(&ids)).collect(),
        }
    }

    /// Checks the term of a block. What this finds has its place in that text, and moves to the block.
    fn check_written(&mut self, outcome: &Outcome, expected: &Type, span: Span) -> Result<Core> {
        let source = Source::new(WRITTEN, outcome.text.as_str());
        let expr = match parse_expression(&source, source.whole()) {
            Ok(expr) => expr,
            // Each part has parsed, so the whole can only be too deep.
            Err(error) => return self.fail(span, Problem::Syntax(error)),
        };
        let outer = std::mem::replace(&mut self.source, source);
        let splices = self.workshop.splices.replace(outcome.splices.clone());
        let (report, uses, calls) = (std::mem::take(&mut self.report), self.uses.len(), self.derivation.calls.len());
        let (reading, is_ambiguous) = (self.reading, self.is_ambiguous);
        let mut checked = Err(Error::placeless(Problem::Tactic(TacticComplaint::DoesNotApply)));
        for (index, &next) in READINGS.iter().enumerate() {
            (self.reading, self.report) = (next, Default::default());
            self.derivation.calls.truncate(calls);
            match self.strictly(|this| this.expecting(None, |this| this.check(&expr, expected))) {
                Err(error) if index > 0 && !error.is_stop() => {}
                attempt => checked = attempt,
            }
            if checked.as_ref().err().is_none_or(Error::is_stop) {
                break;
            }
        }
        let own = std::mem::replace(&mut self.report, report);
        (self.source, self.workshop.splices, self.reading, self.is_ambiguous) = (outer, splices, reading, is_ambiguous);

        self.report.status = self.report.status.max(own.status);
        self.uses[uses..].iter_mut().for_each(|(_, at)| *at = span);
        self.derivation.calls[calls..].iter_mut().for_each(|call| call.move_to(span));
        let place = Place::new(&self.source, span);
        let obligations = own.goals.into_iter().filter(Goal::is_obligation);
        self.report.goals.extend(obligations.map(|goal| Goal { place: place.clone(), ..goal }));
        checked.map_err(|error| error.moved_to(span))
    }

    /// Notes the top-level names among the words of a block, for `:save`.
    fn note_mentions_in(&mut self, span: Span) {
        let Some(mentions) = &mut self.report.mentions else { return };
        for token in lex(&self.source.text, span).tokens.iter().filter(|token| token.kind.is_name()) {
            if self.context.find(token.name).is_none() && !TACTIC_WORDS.contains(&token.name.as_str()) {
                mentions.extend(self.scope.find(token.name).map(|binding| (token.span, binding.global)));
            }
        }
    }
}
