//! What happens when a rule fails: other readings of the goals, and then going on past the error.
//!
//! A first pass stops at the first error, which is all that a tactic or a query needs. For a declaration
//! that fails, a second pass puts a hole in the place of each wrong part and goes on, so that it finds
//! the other errors and the goals. Holes fit anything, which is why one mistake gives one error.

use super::error::{Diagnostic, Error, Problem};
use super::report::Report;
use super::{Context, Elaborator, Reading, Result};
use crate::core::{Sort, Status};
use crate::lambda::VarId;
use crate::source::{Place, Span};
use crate::syntax::ast::Expr;

/// How many errors of one declaration are looked for.
const MOST_ERRORS: usize = 20;

pub(super) const READINGS: [Reading; 3] = [Reading::Reduced, Reading::Unfolded, Reading::AsItStands];

/// What an error does to the elaboration around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OnError {
    Stop,
    /// It is reported, and elaboration goes on.
    GoOn,
    /// It is passed over, because this part has failed already and is being searched for its holes.
    Ignore,
}

/// Where an elaboration stands, so that it can come back after a failure.
struct Position {
    context: Context,
    overrides: usize,
    erased_since: VarId,
    uses: usize,
}

impl Elaborator<'_> {
    /// Runs a whole elaboration, in each [`Reading`] that might help, and reports the first failure.
    pub fn run<T>(&mut self, span: Span, job: impl Fn(&mut Self) -> Result<T>) -> std::result::Result<T, Diagnostic> {
        let (start, report) = (self.position(), self.report.clone());
        let attempt = |this: &mut Self, reading: Reading| {
            (this.reading, this.is_ambiguous) = (reading, false);
            job(this).map_err(|error| {
                let diagnostic = this.diagnose(error, span);
                this.return_to(&start);
                this.report = report.clone();
                diagnostic
            })
        };
        let first = match attempt(self, READINGS[0]) {
            Err(first) if self.is_ambiguous && !first.is_stop() => first,
            outcome => return outcome,
        };
        for &reading in &READINGS[1..] {
            match attempt(self, reading) {
                Err(later) if later.is_interruption() => return Err(later),
                Err(later) if later.is_stop() => break,
                Err(_) => {}
                Ok(value) => return Ok(value),
            }
        }
        Err(first)
    }

    /// Like [`Elaborator::run`], but puts every error in the report. The result, if there is one, may
    /// then have holes in the place of what was wrong.
    pub(super) fn run_past_errors<T>(&mut self, span: Span, job: impl Fn(&mut Self) -> Result<T>) -> Option<T> {
        let first = match self.run(span, &job) {
            Ok(value) => return Some(value),
            Err(first) => first,
        };
        let (start, report) = (self.position(), self.report.clone());
        let mut best: Option<(Option<T>, Report, Context)> = None;
        // A limit would only be met again, after as long again.
        for &reading in READINGS.iter().filter(|_| !first.is_stop()) {
            self.reasoner.machine.budget.start_job();
            (self.reading, self.is_ambiguous, self.on_error) = (reading, false, OnError::GoOn);
            let value = job(self).map_err(|error| self.record(error, span)).ok();
            let (found, context) = (std::mem::replace(&mut self.report, report.clone()), self.context.clone());
            self.on_error = OnError::Stop;
            self.return_to(&start);
            let is_last = !self.is_ambiguous || found.errors.iter().any(Diagnostic::is_stop);
            if best.as_ref().is_none_or(|(_, best, _)| found.errors.len() < best.errors.len()) {
                best = Some((value, found, context));
            }
            if is_last || best.as_ref().is_some_and(|(_, best, _)| best.errors.len() <= report.errors.len() + 1) {
                break;
            }
        }
        let mut value = None;
        if let Some(best) = best {
            (value, self.report, self.context) = best;
        }
        if self.report.errors.is_empty() {
            self.report.errors.push(first);
        }
        // The errors after such a ρ mention it themselves.
        self.report.warnings.retain(|warning| !is_idle_rho(warning));
        self.report.status = Status::Unfinished;
        value
    }

    /// Runs a job once, and puts its error in the report.
    pub(super) fn run_once<T>(&mut self, span: Span, job: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        job(self).map_err(|error| self.record(error, span)).ok()
    }

    /// Runs a job for its result alone: it leaves no error, goal or use behind. Nothing, if it fails.
    pub(super) fn speculate<T>(&mut self, job: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        let (start, report) = (self.position(), std::mem::take(&mut self.report));
        let on_error = std::mem::replace(&mut self.on_error, OnError::Stop);
        let outcome = job(self);
        (self.report, self.on_error) = (report, on_error);
        self.return_to(&start);
        match outcome {
            Err(error) if error.is_stop() => Err(error),
            outcome => Ok(outcome.ok()),
        }
    }

    /// Runs the rule for `expr`. If it fails and elaboration is to go on, the result is `stand_in`.
    pub(super) fn recovering<T>(
        &mut self,
        expr: &Expr,
        stand_in: impl FnOnce() -> T,
        rule: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let start = (self.on_error != OnError::Stop).then(|| self.position());
        match (rule(self), start) {
            (Err(error), Some(start)) if !error.is_stop() && self.report.errors.len() < MOST_ERRORS => {
                self.record(error, expr.span);
                self.return_to(&start);
                self.find_holes(expr)?;
                self.return_to(&start);
                Ok(stand_in())
            }
            (outcome, _) => outcome.map_err(|error| error.within(expr.span)),
        }
    }

    /// A failure that the rule itself can go on after, if elaboration is to go on.
    pub(super) fn complain(&mut self, span: Span, problem: Problem) -> Result<()> {
        self.complain_of(Error::at(span, problem, self.expectation), span)
    }

    pub(super) fn complain_of(&mut self, error: Error, span: Span) -> Result<()> {
        if self.on_error == OnError::Stop || error.is_stop() {
            return Err(error);
        }
        self.record(error, span);
        Ok(())
    }

    /// Runs a job that stops at its first error, and then leaves the position as it was.
    pub(super) fn strictly<T>(&mut self, job: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (start, on_error) = (self.position(), std::mem::replace(&mut self.on_error, OnError::Stop));
        let outcome = job(self).inspect_err(|_| self.return_to(&start));
        self.on_error = on_error;
        outcome
    }

    /// Whether one of the errors so far is about exactly this expression.
    pub(super) fn has_failed(&self, expr: &Expr) -> bool {
        self.report.errors.iter().any(|error| error.place.span == expr.span)
    }

    /// Makes goals of the holes in an expression whose rule failed before it reached them.
    fn find_holes(&mut self, expr: &Expr) -> Result<()> {
        if self.on_error == OnError::Ignore || !self.source.slice(expr.span).contains(['●', '?', '\\']) {
            return Ok(());
        }
        self.on_error = OnError::Ignore;
        let outcome = match self.sort_of(expr) {
            Some(Sort::Type | Sort::Kind) => self.untyped_type(expr).map(drop),
            _ => self.untyped(expr, None).map(drop),
        };
        self.on_error = OnError::GoOn;
        outcome
    }

    /// Reports an error, unless it is an earlier mistake showing again.
    pub(super) fn record(&mut self, error: Error, span: Span) {
        let error = self.diagnose(error, span);
        let echoes = |earlier: &Diagnostic| match (&earlier.problem, &error.problem) {
            _ if error.is_stop() => false,
            (Problem::Unknown(first), Problem::Unknown(again)) => first == again,
            // The hole that stands for a wrong part leaves inference with less to go on.
            (_, Problem::CannotInfer(_)) => true,
            _ => earlier.place.span == error.place.span,
        };
        if self.on_error != OnError::Ignore && !self.report.errors.iter().any(echoes) {
            self.report.errors.push(error);
        }
        self.report.status = Status::Unfinished;
    }

    /// An error with what surrounds it. A failure leaves its variables in the context for this purpose.
    fn diagnose(&self, error: Error, span: Span) -> Diagnostic {
        Diagnostic {
            overrides: self.reasoner.visible.overrides[..].into(),
            follows_idle_rho: self.report.warnings.iter().any(is_idle_rho),
            ..error.into_diagnostic(Place::new(&self.source, span), &self.context)
        }
    }

    fn position(&self) -> Position {
        Position {
            context: self.context.clone(),
            overrides: self.reasoner.visible.overrides.len(),
            erased_since: self.erased_since,
            uses: self.uses.len(),
        }
    }

    fn return_to(&mut self, position: &Position) {
        (self.context, self.erased_since) = (position.context.clone(), position.erased_since);
        self.reasoner.visible.overrides.truncate(position.overrides);
        self.uses.truncate(position.uses);
    }
}

fn is_idle_rho(warning: &Diagnostic) -> bool {
    matches!(warning.problem, Problem::NothingToRewrite { .. })
}
