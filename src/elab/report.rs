//! What elaboration finds out besides the core term: goals, warnings, and a record of its path.

use std::rc::Rc;

use super::context::Context;
use super::error::{Diagnostic, Expectation, Problem};
use super::{Elaborator, Result};
use crate::core::{Local, Status, Type, TypeShape};
use crate::lambda::{GlobalId, HoleId, Seen, Term, VarId};
use crate::source::{Name, Place, Source, Span};
use crate::syntax::ast::{Expr, Form, Ident, Quantifier};

#[derive(Clone, Debug, Default)]
pub struct Report {
    pub status: Status,
    pub goals: Vec<Goal>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// Every top-level name that was used, if asked for.
    pub mentions: Option<Vec<(Span, GlobalId)>>,
    /// Every step of a proof in the order of checking, if asked for.
    pub visits: Option<Vec<Visit>>,
    /// Every name, binder and expression with its type, if asked for.
    pub sightings: Option<Vec<Sighting>>,
    /// Every line of its blocks in the order of running, if asked for.
    pub tactics: Option<Vec<TacticVisit>>,
    /// The position among `visits` of the one in progress.
    pub(super) current: Option<usize>,
}

impl Report {
    /// An empty report that will keep the mentions of top-level names.
    pub fn with_mentions() -> Report {
        Report { mentions: Some(Vec::new()), ..Report::default() }
    }

    /// An empty report that will keep all there is to know about each place.
    pub fn detailed() -> Report {
        let (visits, sightings, tactics) = (Some(Vec::new()), Some(Vec::new()), Some(Vec::new()));
        Report { visits, sightings, tactics, ..Report::with_mentions() }
    }

    /// Whether it holds no place in any text.
    pub fn is_placeless(&self) -> bool {
        self.goals.is_empty() && self.errors.is_empty() && self.warnings.is_empty()
    }

    /// Carries its errors, warnings and goals over to another version of their text.
    pub fn relocate(&mut self, source: &Rc<Source>, moved: impl Fn(Span) -> Span) {
        let relocate = |place: &mut Place| *place = Place::new(source, moved(place.span));
        self.goals.iter_mut().for_each(|goal| relocate(&mut goal.place));
        for diagnostic in self.errors.iter_mut().chain(&mut self.warnings) {
            relocate(&mut diagnostic.place);
            diagnostic.goal.iter_mut().for_each(|goal| Rc::make_mut(goal).place = diagnostic.place.clone());
            if let Some(Expectation::Annotation(span) | Expectation::Argument(span)) = &mut diagnostic.expectation {
                *span = moved(*span);
            }
            if let Problem::Redefined { earlier, .. } | Problem::RepeatedBranch { earlier, .. } =
                &mut diagnostic.problem
            {
                relocate(earlier);
            }
        }
    }
}

/// What is known about one stretch of a declaration.
#[derive(Clone, Debug)]
pub struct Sighting {
    pub span: Span,
    /// Its type, or its kind if it is a type.
    pub classifier: Type,
    pub context: Context,
    /// What it stands for, if it is a name.
    pub target: Option<Target>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Global(GlobalId),
    Local(VarId),
    /// The place at which this variable is bound.
    Binder(VarId),
}

/// A hole, and what must go there.
#[derive(Clone, Debug)]
pub struct Goal {
    pub name: Name,
    pub place: Place,
    pub context: Context,
    /// A kind for a hole in a type. A hole itself where nothing is known.
    pub classifier: Type,
    /// Erased variables older than this may be used here.
    pub erased_since: VarId,
    /// What `open` and `close` have said around it.
    pub overrides: Vec<(GlobalId, bool)>,
    /// In a clause, the variable for the function itself. It is no hypothesis, since only some calls of it shrink.
    pub function: Option<VarId>,
    /// The variables that tactics have taken out of use.
    pub hidden: Vec<Hidden>,
}

/// A variable that is still bound, and that a goal does not show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hidden {
    /// How many variables lie outside it in the context.
    pub depth: usize,
    /// Whether a tactic that makes up a name may take this one, as it may after `revert`.
    pub frees_name: bool,
}

/// One line of a block, as it ran.
#[derive(Clone, Debug)]
pub struct TacticVisit {
    pub span: Span,
    /// How many bullets and inner blocks it is in.
    pub depth: usize,
    pub before: Goal,
    /// The goals that took the place of that one. Nothing, if the line failed.
    pub after: Option<Vec<Goal>>,
}

impl Goal {
    /// A goal in a kept position, under no `open` and in no clause.
    pub fn plain(place: Place, context: Context, classifier: Type) -> Goal {
        let (erased_since, overrides, hidden) = (VarId::default(), Vec::new(), Vec::new());
        Goal { name: Name::ANONYMOUS, place, context, classifier, erased_since, overrides, function: None, hidden }
    }

    /// Whether its place is no hole but the closing brace of a block that has left it open.
    pub fn is_left_by_block(&self) -> bool {
        self.place.text() == "}"
    }

    pub fn hidden_depths(&self) -> Vec<usize> {
        self.hidden.iter().map(|hidden| hidden.depth).collect()
    }

    /// Whether its place is no hole but a recursive call, which lacks the proof that its measure is smaller.
    pub fn is_obligation(&self) -> bool {
        self.name.as_str() == super::derive::OBLIGATION && !self.place.text().starts_with(['?', '('])
    }

    /// The type arguments that the goal mentions and that could not be inferred.
    pub fn uninferred(&self) -> Vec<Name> {
        let mut names = Vec::new();
        self.classifier.each_part(&mut Seen::default(), &|facts| facts.has_hole, &mut |part| {
            if let Some(TypeShape::Hole(hole)) = part.as_type().map(Type::shape)
                && hole.is_uninferred()
                && !names.contains(&hole.name)
            {
                names.push(hole.name);
            }
        });
        names
    }
}

/// One subterm, as the checker met it.
#[derive(Clone, Debug)]
pub struct Visit {
    pub span: Span,
    pub parent: Option<usize>,
    pub rule: &'static str,
    pub context: Context,
    /// What it was checked against, or what was inferred for it.
    pub classifier: Type,
    pub is_checked: bool,
    pub inferred: Vec<(Name, Type)>,
    pub rewriting: Option<Rewriting>,
}

/// A `ρ`: the goal is the motive at `from` before it, and at `to` after it.
#[derive(Clone, Debug)]
pub struct Rewriting {
    pub motive: Type,
    pub from: Term,
    pub to: Term,
}

impl Elaborator<'_> {
    /// Moves to the place of a hole: its variables, its position, and what is open there.
    pub fn enter_goal(&mut self, goal: &Goal) {
        (self.context, self.erased_since) = (goal.context.clone(), goal.erased_since);
        self.reasoner.visible.overrides.clone_from(&goal.overrides);
        self.derivation.function = goal.function;
    }

    /// Checks what is to fill a hole.
    pub fn fill(&mut self, goal: &Goal, expr: &Expr) -> Result<()> {
        self.enter_goal(goal);
        if goal.classifier.is_kind() {
            return self.family(expr, Some(&goal.classifier)).map(drop);
        }
        self.check(expr, &goal.classifier)?;
        self.forbid_erased_uses()
    }

    pub(super) fn new_goal(&mut self, name: Name, span: Span, classifier: Type) -> HoleId {
        let id = HoleId::fresh(name);
        // Past an error, a hole may be met a second time.
        if !self.report.errors.is_empty() && self.report.goals.iter().any(|goal| goal.place.span == span) {
            return id;
        }
        self.report.goals.push(self.goal_here(name, span, classifier));
        self.report.status = Status::Unfinished;
        id
    }

    pub(super) fn goal_here(&self, name: Name, span: Span, classifier: Type) -> Goal {
        Goal {
            name,
            erased_since: self.erased_since,
            overrides: self.reasoner.visible.overrides.clone(),
            function: self.derivation.function,
            ..Goal::plain(Place::new(&self.source, span), self.context.clone(), classifier)
        }
    }

    /// Notes the classifier of what stands at `span`, if sightings are kept.
    pub(super) fn sight(&mut self, span: Span, classifier: &Type, target: Option<Target>) {
        if let Some(sightings) = &mut self.report.sightings {
            sightings.push(Sighting { span, classifier: classifier.clone(), context: self.context.clone(), target });
        }
    }

    /// A variable for a binder that the user wrote.
    pub(super) fn bound(&mut self, name: Ident, classifier: Type, erased: bool) -> Local {
        let local = Local::fresh(name.name, classifier, erased);
        self.sight_binder(name.span, &local);
        local
    }

    pub(super) fn sight_binder(&mut self, span: Span, local: &Local) {
        self.sight(span, &local.classifier, Some(Target::Binder(local.id())));
    }

    /// Runs the rule for `expr`, and records the visit if visits are kept.
    pub(super) fn visiting<T>(
        &mut self,
        expr: &Expr,
        expected: Option<&Type>,
        rule: impl FnOnce(&mut Self) -> Result<(T, Type)>,
    ) -> Result<(T, Type)> {
        let Some(visits) = &mut self.report.visits else { return rule(self) };
        let parent = self.report.current.replace(visits.len());
        visits.push(Visit {
            span: expr.span,
            parent,
            rule: rule_name(expr),
            context: self.context.clone(),
            classifier: Type::unknown(),
            is_checked: expected.is_some(),
            inferred: Vec::new(),
            rewriting: None,
        });
        let (value, classifier) = rule(self)?;
        self.annotate_visit(|visit| visit.classifier = expected.unwrap_or(&classifier).clone());
        self.report.current = parent;
        Ok((value, classifier))
    }

    pub(super) fn annotate_visit(&mut self, change: impl FnOnce(&mut Visit)) {
        if let (Some(visits), Some(current)) = (&mut self.report.visits, self.report.current) {
            change(&mut visits[current]);
        }
    }
}

fn rule_name(expr: &Expr) -> &'static str {
    match &expr.form {
        Form::Name(_) => "name",
        Form::Numeral(_) => "numeral",
        Form::Hole(_) => "hole",
        Form::Bind(binding) if binding.quantifier == Quantifier::BigLambda => "Λ: introduce an erased variable",
        Form::Bind(_) => "λ: introduce a variable",
        Form::Let { .. } => "local definition",
        Form::Both(..) => "intersection: one term at two types",
        Form::Project { .. } => "projection of an intersection",
        Form::Beta { .. } => "β: the sides are convertible",
        Form::Rho(_) => "ρ: rewrite by an equation",
        Form::Symmetry(_) => "ς: swap the sides",
        Form::Phi(_) => "φ: give an equal term the same type",
        Form::Delta(..) => "δ: the equation is absurd",
        Form::Chi(..) => "χ: restate the goal",
        Form::Epsilon { .. } => "ε: reduce the equation",
        Form::Theta(_) => "θ: eliminate, with the goal as the motive",
        Form::Open { .. } => "open or close a definition",
        Form::Match(_) => "match",
        Form::Block(_) => "tactics",
        _ => "application",
    }
}
