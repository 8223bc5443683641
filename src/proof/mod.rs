//! Goals, tactics, and the walk through a finished proof.
//!
//! A tactic writes source text with holes in it, and the elaborator checks that text like any other.
//! Nothing here is trusted.

mod apply;
mod auto;
mod dependence;
mod eliminate;
mod explore;
mod hint;
mod rewrite;
mod script;
mod tactic;
mod tidy;
mod transparent;

pub use explore::Exploration;
pub use script::Script;
pub use tactic::TACTICS;
pub use tidy::map_terms;
pub use transparent::{can_introduce, see_through};

use std::cell::Cell;

use crate::core::{Arg, Reasoner, Type, Visible};
use crate::elab::{Context, Diagnostic, Elaborator, Goal, Scope, World};
use crate::lambda::{Stop, Term};
use crate::print::{Complaint, Message, Options, Printer, Setting, TacticComplaint};
use crate::source::{Name, Source};
use crate::step::{Grain, Knowledge, Stepper, Strategy};
use crate::syntax::parse_expression;

/// Why a tactic, or an input at the prompt, did nothing.
pub enum Failure {
    Said(Message),
    /// Several things are wrong, and each is said with its place.
    Several(Vec<Message>),
    /// Some text does not check: what was typed, or what a tactic wrote.
    Rejected(Box<Diagnostic>),
    Stopped(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stopped(stop)
    }
}

impl From<Message> for Failure {
    fn from(message: Message) -> Failure {
        Failure::Said(message)
    }
}

impl From<Complaint<'_>> for Failure {
    fn from(complaint: Complaint<'_>) -> Failure {
        Failure::Said(complaint.into())
    }
}

impl From<Box<Diagnostic>> for Failure {
    fn from(diagnostic: Box<Diagnostic>) -> Failure {
        Failure::Rejected(diagnostic)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure::Rejected(Box::new(diagnostic))
    }
}

impl Failure {
    pub fn is_interruption(&self) -> bool {
        matches!(self, Failure::Stopped(Stop::Interrupted))
            || matches!(self, Failure::Rejected(diagnostic) if diagnostic.is_interruption())
    }
}

type Attempt<T> = Result<T, Failure>;

/// Text that fits a goal, and the goals of the holes in it, from left to right.
pub struct Refinement {
    pub text: String,
    pub goals: Vec<Goal>,
    /// The variable that it has taken apart, which its goals need not show.
    pub consumed: Option<Name>,
    /// Whether its goals come from a motive, and are best shown with constructors folded.
    pub wants_tidying: bool,
    /// Whether it fits only in one of the elaborator's later readings of a goal, which a whole definition must share.
    is_reread: bool,
}

/// What tactics work with.
pub struct Prover<'a> {
    pub world: &'a mut World,
    pub scope: &'a Scope,
    pub options: Options,
    knowledge: Knowledge,
    aliases: Vec<(Type, Type)>,
    /// The context last tidied in, and each of its variables whose cast has a local name, with that name.
    named_casts: (Context, Vec<(Term, Term)>),
}

/// What a prover finds out about a scope before it starts.
#[derive(Clone)]
struct Survey {
    knowledge: Knowledge,
    aliases: Vec<(Type, Type)>,
}

impl Survey {
    fn of(world: &mut World, scope: &Scope) -> Result<Survey, Stop> {
        world.machine.budget.start_job();
        let knowledge = Knowledge::gather(&mut world.reasoner(), scope, None)?;
        Ok(Survey { knowledge, aliases: tidy::aliases(&mut world.reasoner(), scope)? })
    }
}

impl<'a> Prover<'a> {
    pub fn new(world: &'a mut World, scope: &'a Scope, options: Options) -> Result<Prover<'a>, Stop> {
        let survey = Survey::of(world, scope)?;
        Ok(Prover::with_survey(world, scope, options, survey))
    }

    fn with_survey(world: &'a mut World, scope: &'a Scope, options: Options, survey: Survey) -> Prover<'a> {
        world.machine.budget.start_job();
        let Survey { knowledge, aliases } = survey;
        Prover { world, scope, options, knowledge, aliases, named_casts: Default::default() }
    }

    fn reasoner(&mut self, goal: &Goal) -> Reasoner<'_> {
        Reasoner {
            visible: Visible { globals: &self.world.globals, overrides: goal.overrides.clone() },
            machine: &mut self.world.machine,
        }
    }

    fn stepper(&mut self, goal: &Goal) -> Stepper<'_, '_> {
        let reasoner = Reasoner {
            visible: Visible { globals: &self.world.globals, overrides: goal.overrides.clone() },
            machine: &mut self.world.machine,
        };
        Stepper {
            reasoner,
            knowledge: &mut self.knowledge,
            grain: Grain::Laws,
            strategy: Strategy::Normal,
            is_eager: true,
        }
    }

    fn printer<'p>(&'p self, goal: &'p Goal, options: Options) -> Printer<'p> {
        Setting { scope: self.scope, context: &goal.context, options }.printer(self.world)
    }

    /// A term or a type as source text that can stand as an argument.
    fn quote(&mut self, goal: &Goal, value: &Arg) -> String {
        let value = self.tidy(goal, value);
        self.printer(goal, self.options.for_source()).atom(&value)
    }

    /// A failure whose types are shown as they read at this goal.
    fn refuse<T>(&self, goal: &Goal, complaint: TacticComplaint<'_>) -> Attempt<T> {
        Err(Failure::Said(complaint.message(&mut self.printer(goal, self.options))))
    }

    /// Checks `text` against a goal.
    pub fn refine(&mut self, goal: &Goal, text: &str) -> Attempt<Refinement> {
        let source = Source::new("<tactic>", text);
        let expr = parse_expression(&source, source.whole()).map_err(|error| Diagnostic::syntax(&source, error))?;
        let mut elaborator = Elaborator::new(self.world, self.scope, &goal.context, &source);
        let readings = Cell::new(0);
        elaborator.run(expr.span, |this| {
            readings.set(readings.get() + 1);
            this.fill(goal, &expr)
        })?;
        let mut goals = elaborator.report.goals;
        goals.sort_by_key(|goal| goal.place.span.start);
        // The elaborator may pass a hole twice, and it is one goal all the same.
        goals.dedup_by_key(|goal| goal.place.span);
        Ok(Refinement {
            text: source.slice(crate::source::Span { start: 0, end: expr.span.end }).to_owned(),
            goals,
            consumed: None,
            wants_tidying: false,
            is_reread: readings.get() > 1,
        })
    }

    /// The first of several texts that fits. If none does, the first one's failure.
    fn first_fit(&mut self, goal: &Goal, texts: impl IntoIterator<Item = String>) -> Attempt<Refinement> {
        let mut first_failure = None;
        for text in texts {
            match self.refine(goal, &text) {
                Err(failure) if !failure.is_interruption() => first_failure = first_failure.or(Some(failure)),
                outcome => return outcome,
            }
        }
        first_failure.map_or_else(|| self.refuse(goal, TacticComplaint::DoesNotApply), Err)
    }

    /// The erasure and the type of a term that the user gave to a tactic.
    fn infer(&mut self, goal: &Goal, text: &str) -> Attempt<(Term, Type)> {
        let source = Source::new("<tactic>", text);
        let expr = parse_expression(&source, source.whole()).map_err(|error| Diagnostic::syntax(&source, error))?;
        let mut elaborator = Elaborator::new(self.world, self.scope, &goal.context, &source);
        elaborator.enter_goal(goal);
        let (core, classifier) = elaborator.run(expr.span, |this| this.erased(|this| this.infer(&expr)))?;
        Ok((crate::core::erase(&core), classifier))
    }

    /// A name like `wish` that hides nothing: no variable, no definition, and none of `taken`.
    fn unused(&self, goal: &Goal, wish: Name, taken: &[Name]) -> Name {
        wish.freshen(|name| {
            taken.contains(&name) || goal.context.find(name).is_some() || self.scope.find(name).is_some()
        })
    }
}

impl Refinement {
    /// The text, with its holes filled by `fillings`.
    fn filled(&self, fillings: &[String]) -> String {
        let (mut text, mut end) = (String::new(), 0);
        for (goal, filling) in self.goals.iter().zip(fillings) {
            text.extend([&self.text[end..goal.place.span.start as usize], "(", filling, ")"]);
            end = goal.place.span.end as usize;
        }
        text + &self.text[end..]
    }
}
