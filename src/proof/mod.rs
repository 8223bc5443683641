//! Goals, tactics, and the walk through a finished proof.
//!
//! A tactic writes source text with holes in it, and the elaborator checks that text like any other.
//! Nothing here is trusted. A [`script::Script`] is the tree of those texts, `runner` takes it through the
//! lines of a block, and a [`Transcript`] is a proof at the prompt.

mod apply;
mod auto;
mod by_match;
mod calc;
mod constructors;
mod dependence;
mod eliminate;
mod eliminator;
mod explore;
mod generalize;
mod hint;
mod hypotheses;
mod layers;
mod placement;
mod present;
mod readings;
mod relocate;
mod rewrite;
mod runner;
mod script;
mod simp;
mod solve;
mod strong;
mod tactic;
mod testing;
mod tidy;
mod tour;
mod transcript;

pub use explore::{Exploration, Walk};
pub use placement::{Replacement, Slot, as_block, margin_at};
pub use runner::run_block;
pub use tactic::TACTICS;
pub use tour::Tour;
pub use transcript::Transcript;

use std::cell::Cell;
use std::rc::Rc;

use crate::core::{Arg, Globals, Local, Reasoner, Type, Visible};
use crate::elab::{
    Context, Diagnostic, Elaborator, Goal, Hidden, Problem, Scope, Splices, TacticComplaint, WRITTEN, Workshop, World,
    rough_type,
};
use crate::lambda::{GlobalId, Machine, Stop, Term, VarId};
use crate::print::{Complaint, Message, Options, Printer, Setting};
use crate::search::{Computer, Theory, Unfolding};
use crate::source::{Name, Place, Source, deep};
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

    /// Whether it is a limit or an interruption, after which nothing else is worth trying.
    fn is_stop(&self) -> bool {
        matches!(self, Failure::Stopped(_)) || matches!(self, Failure::Rejected(diagnostic) if diagnostic.is_stop())
    }

    /// Whether the tactic would fail at any goal, so that `try` had better not pass over it.
    fn is_misspelling(&self) -> bool {
        matches!(self, Failure::Rejected(diagnostic) if matches!(
            diagnostic.problem,
            Problem::Syntax(_) | Problem::Tactic(TacticComplaint::Unknown(_) | TacticComplaint::Usage { .. })
        ))
    }

    /// Whether a tactic wrote a text, and that does not check.
    fn is_ill_typed(&self) -> bool {
        matches!(self, Failure::Rejected(diagnostic) if !diagnostic.is_stop() && !diagnostic.place.text().is_empty())
    }
}

type Attempt<T> = Result<T, Failure>;

/// Text that fits a goal, and the goals of the holes in it, from left to right.
pub struct Refinement {
    pub text: String,
    pub goals: Vec<Goal>,
    /// Whether its goals come from a motive, and are best shown with constructors folded.
    wants_tidying: bool,
    /// Whether it fits only in one of the elaborator's later readings of a goal, which a whole definition must share.
    is_reread: bool,
    /// What a search has found, as the tactics that do the same, if it was asked for that.
    suggestion: Option<String>,
}

/// What tactics work with.
pub struct Prover<'a> {
    globals: &'a Globals,
    machine: &'a mut Machine,
    scope: &'a Scope,
    pub options: Options,
    workshop: Workshop,
    splices: Splices,
    theory: Theory,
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
    fn of(reasoner: &mut Reasoner<'_>, scope: &Scope) -> Result<Survey, Stop> {
        Ok(Survey { knowledge: Knowledge::for_tactics(reasoner, scope)?, aliases: tidy::aliases(reasoner, scope)? })
    }
}

impl<'a> Prover<'a> {
    pub fn new(world: &'a mut World, scope: &'a Scope, options: Options) -> Result<Prover<'a>, Stop> {
        world.machine.budget.start_job();
        let (survey, workshop) = (Survey::of(&mut world.reasoner(), scope)?, Workshop::new(world.tactician));
        Ok(Prover { options, ..Prover::with_survey(world.reasoner(), scope, workshop, survey, Splices::default()) })
    }

    fn with_survey(
        reasoner: Reasoner<'a>,
        scope: &'a Scope,
        mut workshop: Workshop,
        Survey { knowledge, aliases }: Survey,
        splices: Splices,
    ) -> Prover<'a> {
        workshop.splices = Some(splices.clone());
        Prover {
            globals: reasoner.visible.globals,
            machine: reasoner.machine,
            scope,
            options: Options::default(),
            workshop,
            splices,
            theory: Theory::default(),
            knowledge,
            aliases,
            named_casts: Default::default(),
        }
    }

    fn reasoner(&mut self, goal: &Goal) -> Reasoner<'_> {
        Reasoner {
            visible: Visible { globals: self.globals, overrides: goal.overrides.clone() },
            machine: self.machine,
        }
    }

    fn stepper(&mut self, goal: &Goal) -> Stepper<'_, '_> {
        let visible = Visible { globals: self.globals, overrides: goal.overrides.clone() };
        Stepper {
            reasoner: Reasoner { visible, machine: self.machine },
            knowledge: &mut self.knowledge,
            grain: Grain::Laws,
            strategy: Strategy::Normal,
            is_eager: true,
        }
    }

    /// An elaborator that stands at a goal.
    fn elaborator(&mut self, goal: &Goal, source: &Rc<Source>) -> Elaborator<'_> {
        let (scope, workshop) = (self.scope, self.workshop.clone());
        let mut elaborator = Elaborator::in_workshop(self.reasoner(goal), scope, &goal.context, source, workshop);
        elaborator.enter_goal(goal);
        elaborator
    }

    fn computer(&mut self, goal: &Goal, unfolding: Unfolding) -> Computer<'_> {
        let (reasoner, source) = (Reasoner::new(self.globals, self.machine), &goal.place.source);
        let mut elaborator =
            Elaborator::in_workshop(reasoner, self.scope, &goal.context, source, self.workshop.clone());
        elaborator.enter_goal(goal);
        Computer::new(elaborator, &mut self.theory, unfolding)
    }

    fn printer<'p>(&'p self, context: &'p Context, options: Options) -> Printer<'p> {
        Printer::new(self.globals, Setting { scope: self.scope, context, options })
    }

    /// Text that stands for exactly this term or type.
    fn splice(&self, goal: &Goal, value: Arg) -> String {
        self.splices.add(&goal.context, value)
    }

    fn splice_term(&self, goal: &Goal, term: &Term) -> String {
        self.splice(goal, Arg::Term(term.clone()))
    }

    fn splice_type(&self, goal: &Goal, classifier: &Type) -> String {
        self.splice(goal, Arg::Type(classifier.clone()))
    }

    /// The guide `x. T` of a `ρ`, where `place` is the variable that marks the occurrences in `motive`.
    fn guide(&self, goal: &Goal, place: &Term, motive: &Type) -> String {
        let name = self.unused(goal, Name::new("x"), &[]);
        let (local, mut context) = (Local::fresh(name, Type::unknown(), false), goal.context.clone());
        let motive = motive.replace(place.facts().newest, &local.var);
        context.push(local);
        format!("{name}. {}", self.splices.add(&context, Arg::Type(motive)))
    }

    /// A definition of the prelude, by its module and name, if an import reaches it.
    fn prelude(&mut self, goal: &Goal, path: &'static str) -> Option<GlobalId> {
        self.elaborator(goal, &goal.place.source).prelude_id(path).ok()
    }

    /// Text for such a definition, whatever the names in scope stand for.
    fn prelude_text(&mut self, goal: &Goal, path: &'static str) -> String {
        let id = self.prelude(goal, path);
        id.map_or_else(|| format!("Prelude.{path}"), |id| self.splice_term(goal, &Term::global(id)))
    }

    /// A term or a type as source text that can stand as an argument.
    fn quote(&mut self, goal: &Goal, value: &Arg) -> String {
        let value = self.tidy(goal, value);
        self.printer(&goal.context, self.options.for_source()).atom(&value)
    }

    /// A failure whose types are shown as they read at this goal. Whoever runs the tactic gives it its place.
    fn refuse<T>(&self, goal: &Goal, complaint: TacticComplaint) -> Attempt<T> {
        let source = Source::new(WRITTEN, "");
        let diagnostic = Diagnostic::new(Place::new(&source, source.whole()), Problem::Tactic(complaint));
        Err(Diagnostic { context: goal.context.clone(), ..diagnostic }.into())
    }

    /// Checks `text` against a goal.
    fn refine(&mut self, goal: &Goal, text: &str) -> Attempt<Refinement> {
        let source = Source::new(WRITTEN, text);
        let expr = parse_expression(&source, source.whole()).map_err(|error| Diagnostic::syntax(&source, error))?;
        let mut elaborator = self.elaborator(goal, &source);
        let readings = Cell::new(0);
        elaborator.run(expr.span, |this| {
            readings.set(readings.get() + 1);
            this.fill(goal, &expr)
        })?;
        let mut goals = elaborator.report.goals;
        goals.sort_by_key(|goal| goal.place.span.start);
        // The elaborator may pass a hole twice, and it is one goal all the same.
        goals.dedup_by_key(|goal| goal.place.span);
        goals.iter_mut().for_each(|inner| inner.hidden.clone_from(&goal.hidden));
        Ok(Refinement {
            text: source.slice(crate::source::Span { start: 0, end: expr.span.end }).to_owned(),
            goals,
            suggestion: None,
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

    /// A refinement with `next` run on each of its goals. Where that gives nothing, the goal stays.
    fn followed(
        &mut self,
        goal: &Goal,
        first: Refinement,
        mut next: impl FnMut(&mut Self, &Goal) -> Attempt<Option<Refinement>>,
    ) -> Attempt<Refinement> {
        let (mut texts, mut hidden) = (Vec::new(), Vec::new());
        let (mut wants_tidying, mut suggestion) = (first.wants_tidying, first.suggestion.clone());
        for inner in &first.goals {
            match deep(|| next(self, inner))? {
                Some(later) => {
                    hidden.extend(later.goals.into_iter().map(|goal| goal.hidden));
                    (wants_tidying, suggestion) =
                        (wants_tidying || later.wants_tidying, suggestion.or(later.suggestion));
                    texts.push(later.text);
                }
                None => {
                    hidden.push(inner.hidden.clone());
                    texts.push(inner.place.text().to_owned());
                }
            }
        }
        let mut whole = self.refine(goal, &first.filled(&texts))?;
        whole.goals.iter_mut().zip(hidden).for_each(|(inner, hidden)| inner.hidden = hidden);
        Ok(Refinement { wants_tidying, suggestion, ..whole })
    }

    /// The erasure and the type of a term that the user gave to a tactic.
    fn infer(&mut self, goal: &Goal, text: &str) -> Attempt<(Term, Type)> {
        let source = Source::new(WRITTEN, text);
        let expr = parse_expression(&source, source.whole()).map_err(|error| Diagnostic::syntax(&source, error))?;
        let mut elaborator = self.elaborator(goal, &source);
        let (core, classifier) = elaborator.run(expr.span, |this| this.erased(|this| this.infer(&expr)))?;
        Ok((crate::core::erase(&core), classifier))
    }

    /// The same for a term that need not have a type, as the side of an equation need not.
    fn erasure(&mut self, goal: &Goal, text: &str, like: Option<&Term>) -> Attempt<Term> {
        let source = Source::new(WRITTEN, text);
        let expr = parse_expression(&source, source.whole()).map_err(|error| Diagnostic::syntax(&source, error))?;
        let hint = like.map(|like| rough_type(&mut self.reasoner(goal), &goal.context, like)).transpose()?.flatten();
        let mut elaborator = self.elaborator(goal, &source);
        Ok(elaborator.run(expr.span, |this| this.erased(|this| this.untyped(&expr, hint.as_ref())))?)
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

    /// The same refinement of `goal`, whose goals do not show these variables of it.
    fn hiding(mut self, goal: &Goal, variables: &[VarId], frees_name: bool) -> Refinement {
        let depths = (0..goal.context.depth()).rev().zip(goal.context.iter());
        let found = depths.filter(|(_, local)| variables.contains(&local.id())).take(variables.len());
        let hidden: Vec<Hidden> = found.map(|(depth, _)| Hidden { depth, frees_name }).collect();
        self.goals.iter_mut().for_each(|inner| inner.hidden.extend(&hidden));
        self.tidied()
    }

    fn tidied(self) -> Refinement {
        Refinement { wants_tidying: true, ..self }
    }
}
