//! Surface syntax to explicit core: bidirectional checking, inference of type arguments,
//! rewriting, motives and holes.
//!
//! Nothing here is trusted: each definition goes on to the kernel. The checks here exist to infer what
//! was left out, and to say in the user's terms what is wrong.

mod binding;
mod block;
mod cases;
mod context;
mod counterexample;
mod data;
mod declare;
mod derive;
mod equation;
mod error;
mod given;
mod import;
mod matcher;
mod names;
mod namespace;
mod numeral;
mod pragma;
mod reads;
mod recovery;
mod report;
mod restore;
mod rewrite;
mod rough;
mod scope;
mod sort;
mod spine;
mod splice;
mod tactic_complaint;
mod term;
mod theta;
mod types;
mod untyped;

use std::rc::Rc;

pub use binding::Binding;
pub use block::{Outcome, Tactician, WRITTEN, Workshop};
pub use cases::marker_of;
pub use context::Context;
pub use counterexample::{Counterexample, Value};
pub use declare::{Checked, place_of_name};
pub use derive::{Fault, Maker, Variant, is_if_knowing};
pub use error::{Construct, Diagnostic, Expectation, Inference, Problem};
pub use matcher::Matcher;
pub use namespace::{Heading, Namespace};
pub use numeral::CONVENTIONAL_NAMES;
pub use reads::Reads;
pub use report::{Goal, Hidden, Report, Rewriting, Sighting, TacticVisit, Target, Visit};
pub use restore::any_type;
pub use rewrite::{Rewriter, beta_normal};
pub use rough::{arity, is_encoding, is_function_type, next_kept, rough_type};
pub use scope::{Clauses, Mark, Pragma, Scope};
pub use splice::Splices;
pub use tactic_complaint::TacticComplaint;

use crate::core::{Local, Reasoner, Type};
use crate::kernel::Table;
use crate::lambda::{Machine, Term, VarId, Verdict};
use crate::source::{Name, Place, Source, Span};
use crate::syntax::ast::Ident;

/// Every definition that has been made, and the machine that computes with them.
#[derive(Default)]
pub struct World {
    pub globals: Table,
    pub machine: Machine,
    /// Whether nothing will ask for the explicit term of a proved definition, which is most of its memory.
    pub forgets_core: bool,
    pub tactician: Option<Tactician>,
}

impl World {
    /// Gives the next declaration or query its whole budget, and no help from those before it.
    pub fn start_job(&mut self) {
        self.machine.budget.start_job();
        self.globals.forget_conversions();
    }

    pub fn reasoner(&mut self) -> Reasoner<'_> {
        Reasoner::new(&self.globals, &mut self.machine)
    }
}

type Result<T> = std::result::Result<T, error::Error>;

/// What a name stands for.
enum Referent {
    Local(Local),
    Global(Binding),
}

/// How `ρ` and inferred motives look at a goal. Cedille's versions differ here, and a definition
/// that fails in one way is tried in the next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    /// With its β-redexes contracted, as Cedille 1.2 has it under a binder.
    Reduced,
    /// Also with its head unfolded, as Cedille 1.1 has it.
    Unfolded,
    AsItStands,
}

/// Elaborates one declaration or one query.
pub struct Elaborator<'a> {
    pub reasoner: Reasoner<'a>,
    pub scope: &'a Scope,
    source: Rc<Source>,
    workshop: Workshop,
    pub context: Context,
    pub report: Report,
    /// Where erased variables, and those of lets, have been used in kept positions.
    uses: Vec<(VarId, Span)>,
    /// The current position is erased as far as variables older than this are concerned.
    erased_since: VarId,
    /// Where the type that the current term is checked against came from.
    expectation: Option<Expectation>,
    on_error: recovery::OnError,
    reading: Reading,
    /// Whether another [`Reading`] would have seen a different goal.
    is_ambiguous: bool,
    derivation: derive::Derivation,
}

impl<'a> Elaborator<'a> {
    pub fn new(world: &'a mut World, scope: &'a Scope, context: &Context, source: &Rc<Source>) -> Elaborator<'a> {
        let workshop = Workshop::new(world.tactician);
        Elaborator::in_workshop(world.reasoner(), scope, context, source, workshop)
    }

    pub fn in_workshop(
        reasoner: Reasoner<'a>,
        scope: &'a Scope,
        context: &Context,
        source: &Rc<Source>,
        workshop: Workshop,
    ) -> Elaborator<'a> {
        Elaborator {
            reasoner,
            scope,
            source: source.clone(),
            workshop,
            context: context.clone(),
            report: Report::default(),
            uses: Vec::new(),
            erased_since: VarId::default(),
            expectation: None,
            on_error: recovery::OnError::Stop,
            reading: Reading::Reduced,
            is_ambiguous: false,
            derivation: derive::Derivation::default(),
        }
    }

    fn fail<T>(&self, span: Span, problem: Problem) -> Result<T> {
        Err(error::Error::at(span, problem, self.expectation))
    }

    /// Runs `body`, in which the expected type comes from this place.
    fn expecting<T>(
        &mut self,
        expectation: Option<Expectation>,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.expectation, expectation);
        let value = body(self);
        self.expectation = outer;
        value
    }

    fn warn(&mut self, span: Span, problem: Problem) {
        let place = Place::new(&self.source, span);
        self.report.warnings.push(Diagnostic { context: self.context.clone(), ..Diagnostic::new(place, problem) });
    }

    /// What a name stands for, without noting that it was used.
    fn peek(&self, name: Name) -> Option<Referent> {
        self.context
            .find(name)
            .map(|local| Referent::Local(local.clone()))
            .or_else(|| self.scope.resolve(self.reasoner.globals(), name).map(Referent::Global))
    }

    fn resolve(&mut self, name: Ident) -> Result<Referent> {
        let Some(referent) = self.peek(name.name) else {
            return self.fail(name.span, Problem::unresolved(self.scope, self.reasoner.globals(), name.name));
        };
        match &referent {
            Referent::Global(binding) => self.note_mention(binding, name.span),
            Referent::Local(local) => self.sight(name.span, &local.classifier, Some(Target::Local(local.id()))),
        }
        Ok(referent)
    }

    fn note_mention(&mut self, binding: &Binding, span: Span) {
        let globals = self.reasoner.globals();
        self.report.status = self.report.status.max(globals[binding.global].status).max(binding.status);
        if let Some(mentions) = &mut self.report.mentions {
            mentions.push((span, binding.global));
        }
        if self.report.sightings.is_some() {
            self.sight(span, &binding.classifier(globals), Some(Target::Global(binding.global)));
        }
    }

    /// Notes that a variable stands where erasure will keep it.
    fn note_use(&mut self, local: &Local, span: Span) {
        let is_let = local.var.as_term().and_then(Term::as_var).is_some_and(|var| var.value.is_some());
        if (local.erased || is_let) && local.id() > self.erased_since {
            self.uses.push((local.id(), span));
        }
    }

    /// Forgets the uses of a variable noted since `start`, and gives the first.
    fn take_uses(&mut self, var: VarId, start: usize) -> Option<Span> {
        let taken: Vec<(VarId, Span)> = self.uses.extract_if(start.., |(used, _)| *used == var).collect();
        taken.first().map(|&(_, span)| span)
    }

    /// Runs `body` with a variable in scope, and rejects a kept use of it if it is erased.
    ///
    /// On failure the variable stays in the context, for the message.
    fn under<T>(&mut self, local: &Local, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.under_all(std::slice::from_ref(local), body)
    }

    fn under_all<T>(&mut self, locals: &[Local], body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (outer, start) = (self.context.clone(), self.uses.len());
        locals.iter().for_each(|local| self.context.push(local.clone()));
        let value = body(self)?;
        for local in locals.iter().filter(|local| local.erased) {
            if let Some(span) = self.take_uses(local.id(), start) {
                self.complain(span, Problem::ErasedUse(local.name()))?;
            }
        }
        self.context = outer;
        Ok(value)
    }

    /// Runs `body` in a position that erasure removes.
    pub fn erased<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.erased_since, VarId::fresh());
        let value = body(self);
        self.erased_since = outer;
        value
    }

    /// Rejects what is left of the kept uses of erased variables: those of the module's parameters.
    fn forbid_erased_uses(&mut self) -> Result<()> {
        let first = self
            .uses
            .drain(..)
            .find_map(|(var, span)| Some((self.context.by_id(var).filter(|local| local.erased)?.name(), span)));
        first.map_or(Ok(()), |(name, span)| self.complain(span, Problem::ErasedUse(name)))
    }

    /// Whether a verdict lets elaboration go on. One that waits on a hole does, unfinished.
    fn accepts(&mut self, verdict: Verdict) -> bool {
        if verdict == Verdict::Pending {
            self.report.status = crate::core::Status::Unfinished;
        }
        verdict != Verdict::Different
    }

    fn require_equal(&mut self, span: Span, expected: &Type, found: &Type) -> Result<()> {
        let verdict = self.reasoner.equal(found, expected)?;
        if self.accepts(verdict) {
            Ok(())
        } else {
            self.fail(span, Problem::Mismatch { expected: expected.clone(), found: found.clone() })
        }
    }

    /// Requires a motive to fit its kind. In an unfinished definition the kinds of its parts may be unknown.
    fn require_arity(&mut self, span: Span, motive: &Type, kind: &Type) -> Result<()> {
        let is_unfinished = self.report.status == crate::core::Status::Unfinished;
        if is_unfinished || crate::kernel::has_arity_of(&mut self.reasoner, motive, kind)? {
            Ok(())
        } else {
            self.fail(span, Problem::IllKinded(motive.clone()))
        }
    }

    fn require_convertible(&mut self, span: Span, construct: Construct, left: &Term, right: &Term) -> Result<()> {
        let verdict = self.reasoner.equal_terms(left, right)?;
        if self.accepts(verdict) {
            Ok(())
        } else {
            self.fail(span, Problem::NotConvertible { construct, left: left.clone(), right: right.clone() })
        }
    }
}
