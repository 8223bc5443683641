//! What can be done at a cursor: filling holes, mending errors, and showing how a term computes.

use super::inspect::declaration_at;
use super::tactic_names::line_at;
use super::{Module, Typing, Unit, Workspace};
use crate::core::{Arg, TypeShape};
use crate::elab::{Diagnostic, Goal, Report};
use crate::print::{Complaint, Message, Offer, Options, Refusal, Setting, Text, explain, explain_stop};
use crate::proof::{Failure, Prover, Replacement, Slot, Transcript};
use crate::source::{Place, Source, Span};
use crate::step::{Derivation, Renderer};
use crate::syntax::ast::Form;
use crate::syntax::parse_expression;

/// How many variables are offered for taking apart.
const MOST_SUBJECTS: usize = 6;
/// How many steps a trace shows.
const TRACE_STEPS: usize = 200;

pub struct Action {
    pub title: String,
    pub deed: Deed,
    /// The place of the error or the hole that it is about.
    pub mends: Option<Span>,
}

pub enum Deed {
    Edit(Replacement),
    /// What may take long, and so waits until it is chosen. The span is that of the hole, tactic or term.
    Later(Task, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Auto,
    Solve,
    Script,
    NormalForm,
    Trace,
}

impl Task {
    pub const ALL: [Task; 5] = [Task::Auto, Task::Solve, Task::Script, Task::NormalForm, Task::Trace];
}

pub enum Outcome {
    Edit(Replacement),
    Shown(Text),
}

/// A proof that some lines have gone some way with.
struct Progress {
    /// Those lines, with each `solve?` and its like written out, and a hole for each open goal.
    lines: Vec<String>,
    /// The term, if it is finished and checks as it is printed.
    term: Option<String>,
}

fn touches(one: Span, other: Span) -> bool {
    one.start <= other.end && other.start <= one.end
}

/// The first goal at a place, as it stands in its declaration.
fn slot_at<'r>(report: &'r Report, unit: &Unit, span: Span) -> Option<Slot<'r>> {
    let mut goals = report.goals.iter().filter(|goal| goal.place.span == span);
    Some(Slot {
        goal: goals.next()?,
        declaration: unit.span,
        tactics: report.tactics.as_deref()?,
        siblings: (0, goals.count()),
    })
}

fn placed(slot: &Slot<'_>, lines: &[String]) -> Replacement {
    if slot.takes_tactics() { slot.with_tactics(lines) } else { slot.with_block(lines) }
}

impl Workspace {
    /// The actions for a selection. For a mere cursor, they are those of the holes and errors on its line too.
    pub fn actions(&mut self, module: &Module, selection: Span, options: Options) -> Vec<Action> {
        let (source, mut actions) = (&module.source, Vec::new());
        let line = source.line(source.position(selection.start).0).filter(|_| selection.range().is_empty());
        let near = line.unwrap_or(selection);
        for error in
            module.errors.iter().chain(&module.warnings).filter(|error| touches(error.place.span, near)).take(8)
        {
            let mends = Some(error.place.span);
            if let Some(fix) = explain(&mut self.world, &module.namespace.scope, options, error).fix {
                let title = Offer::Fix(fix.place.text(), &fix.text).to_string();
                actions.push(Action {
                    title,
                    deed: Deed::Edit(Replacement { span: fix.place.span, text: fix.text }),
                    mends,
                });
            }
        }
        let Some(unit) = module.unit_at_cursor(selection.start).or_else(|| module.unit_at_cursor(near.end)) else {
            return actions;
        };
        for error in &unit.checked.report.errors {
            let found = self.with_missing_cases(module, unit, error, options);
            actions.extend(found.map(|(offer, edit)| Action {
                title: offer.to_string(),
                deed: Deed::Edit(edit),
                mends: Some(error.place.span),
            }));
        }
        let holes = unit.checked.report.goals.iter().map(|goal| goal.place.span).filter(|&span| touches(span, near));
        if let Some(hole) = holes.min_by_key(|span| (!touches(*span, selection), span.start.abs_diff(selection.start)))
        {
            self.add_hole_actions(module, unit, hole, &mut actions);
        }
        let Some(item) = declaration_at(&Place::new(source, unit.span)).map(|it| it.item) else { return actions };
        let later = |offer: Offer<'_>, task: Task, span: Span| Action {
            title: offer.to_string(),
            deed: Deed::Later(task, span),
            mends: None,
        };
        let (mut term, mut is_in_block) = (None, false);
        item.each(&mut |expr| {
            let is_around = expr.span.contains(selection);
            is_in_block |= matches!(expr.form, Form::Block(_)) && touches(expr.span, near);
            // At a cursor, a function or a plain argument stands for the whole call.
            let is_computed =
                matches!(expr.form, Form::Apply(..) | Form::Operator(..) | Form::If(_) | Form::Equation(_));
            if is_around
                && (is_computed || (term.is_none() && matches!(expr.form, Form::Name(_))) || expr.span == selection)
            {
                term = Some(expr.span);
            }
        });
        if is_in_block {
            let words = crate::syntax::lex(&source.text, unit.span)
                .tokens
                .into_iter()
                .filter(|token| touches(token.span, near));
            let is_search = |token: &crate::syntax::Token| {
                token.name.as_str() == "solve" || source.text[token.span.start as usize..].starts_with("simp?")
            };
            let searches = words
                .filter(is_search)
                .filter(|token| unit.checked.report.errors.iter().all(|it| !touches(it.place.span, token.span)));
            actions.extend(searches.map(|word| later(Offer::Script(word.name.as_str()), Task::Script, word.span)));
        }
        actions.extend(term.into_iter().flat_map(|span| {
            [later(Offer::NormalForm, Task::NormalForm, span), later(Offer::Trace, Task::Trace, span)]
        }));
        actions
    }

    fn add_hole_actions(&mut self, module: &Module, unit: &Unit, hole: Span, actions: &mut Vec<Action>) {
        let Some(checked) = self.visit(module, unit, false) else { return };
        let Some(slot) = slot_at(&checked.report, unit, hole)
            .filter(|slot| !slot.goal.classifier.is_kind() && !slot.is_owed_by_block())
        else {
            return;
        };
        let mut add =
            |offer: Offer<'_>, deed: Deed| actions.push(Action { title: offer.to_string(), deed, mends: Some(hole) });
        add(Offer::Fill("auto"), Deed::Later(Task::Auto, hole));
        add(Offer::Fill("solve"), Deed::Later(Task::Solve, hole));
        if !slot.takes_tactics() {
            let ((opening, closing), margin) = (slot.brackets(false), slot.margin());
            let text = format!("{opening}by {{\n{margin}  ●\n{margin}}}{closing}");
            add(Offer::Block, Deed::Edit(Replacement { span: hole, text }));
        }
        // The variables that the goal itself binds can be taken apart too.
        let (goal, mut names, mut rest) = (slot.goal, Vec::new(), &slot.goal.classifier);
        let is_subject =
            |name, classifier: &crate::core::Type| !crate::source::Name::is_anonymous(name) && !classifier.is_kind();
        let usable = goal
            .context
            .iter()
            .filter(|it| !it.erased && Some(it.id()) != goal.function && is_subject(it.name(), &it.classifier));
        names.extend(usable.map(|local| local.name()).take(MOST_SUBJECTS));
        names.reverse();
        while let TypeShape::Bind(_, name, domain, body) = rest.shape() {
            names.extend((is_subject(*name, domain) && names.len() < MOST_SUBJECTS).then_some(*name));
            rest = body;
        }
        names.dedup();
        for name in names {
            let in_clause = (!slot.takes_tactics()).then(|| self.with_clause_split(module, unit, goal, name)).flatten();
            let is_in_clause = in_clause.is_some();
            in_clause.into_iter().for_each(|edit| add(Offer::Split(name), Deed::Edit(edit)));
            for (word, offer) in [("cases", Offer::Split(name)), ("induction", Offer::Induction(name))]
                .into_iter()
                .filter(|_| !is_in_clause)
            {
                let steps = self.patience.first_try();
                if let Ok(progress) =
                    self.within(steps, |this| this.progress(module, unit, goal, &format!("{word} {name}"), false))
                {
                    add(offer, Deed::Edit(placed(&slot, &progress.lines)));
                }
            }
        }
    }

    /// Runs a tactic at a goal.
    fn progress(
        &mut self,
        module: &Module,
        unit: &Unit,
        goal: &Goal,
        tactic: &str,
        wants_term: bool,
    ) -> Result<Progress, Failure> {
        let (namespace, source) = (module.namespace.at(unit.before), Source::new("", tactic));
        let mut transcript = Transcript::new(goal.clone());
        let setting = Setting { scope: &namespace.scope, context: &goal.context, options: Options::default() };
        let prover: &mut Prover<'_> = &mut transcript.prover(&mut self.world, setting)?;
        transcript.run(prover, &Place::new(&source, source.whole()))?;
        let term = wants_term
            .then(|| transcript.term(prover))
            .filter(|term| transcript.is_proved_by(prover, term).unwrap_or(false));
        let laid_out = |term: String| {
            let source = Source::new("", term);
            let expr = parse_expression(&source, source.whole()).ok()?;
            let mut printer = Setting { options: setting.options.for_source(), ..setting }.printer(&self.world);
            Some(printer.surface(&source, &expr, 4).to_string().replace('\n', "\n    "))
        };
        Ok(Progress { lines: transcript.lines(), term: term.and_then(laid_out) })
    }

    /// Carries out what an action has put off.
    pub fn perform(&mut self, module: &Module, task: Task, span: Span, options: Options) -> Result<Outcome, Message> {
        self.world.start_job();
        let outcome = module.unit_at(span.start).map(|unit| match task {
            Task::Auto | Task::Solve | Task::Script => self.searched(module, unit, task, span),
            Task::NormalForm | Task::Trace => self.computed(module, task, span, options),
        });
        let failure = match outcome.unwrap_or(Ok(None)) {
            Ok(Some(outcome)) => return Ok(outcome),
            Ok(None) => return Err(Message::error(Refusal::Outdated.to_string())),
            Err(failure) => failure,
        };
        Err(match failure {
            Failure::Said(message) => message,
            Failure::Several(mut messages) => messages.swap_remove(0),
            Failure::Stopped(stop) => explain_stop(stop, self.world.machine.budget.limits),
            Failure::Rejected(diagnostic) => explain(&mut self.world, &module.namespace.scope, options, &diagnostic),
        })
    }

    fn searched(&mut self, module: &Module, unit: &Unit, task: Task, span: Span) -> Result<Option<Outcome>, Failure> {
        let Some(checked) = self.visit(module, unit, false) else { return Ok(None) };
        if task == Task::Script {
            let tactics = checked.report.tactics.as_deref().unwrap_or_default();
            let Some(line) = line_at(tactics, span.start) else { return Ok(None) };
            let (place, source) = (Place::new(&module.source, line.span), &module.source);
            let [before, after] =
                [Span { end: span.end, ..line.span }, Span { start: span.end, ..line.span }].map(|it| source.slice(it));
            if line.span.start != span.start {
                return Err(Message::error(Refusal::NotAlone.to_string()).into());
            }
            let lines = self
                .progress(module, unit, &line.before, &format!("{before}?{}", after.trim_start_matches('?')), false)?
                .lines;
            let slot = Slot {
                goal: &Goal { place, ..line.before.clone() },
                declaration: unit.span,
                tactics,
                siblings: (0, 0),
            };
            return Ok(Some(Outcome::Edit(slot.with_tactics(&lines))));
        }
        let Some(slot) = slot_at(&checked.report, unit, span) else { return Ok(None) };
        let wants_term = task == Task::Auto && !slot.takes_tactics();
        let progress =
            self.progress(module, unit, slot.goal, if task == Task::Auto { "auto" } else { "solve" }, wants_term)?;
        Ok(Some(Outcome::Edit(match progress.term {
            Some(term) => {
                let (opening, closing) = slot.brackets(!term.contains(' '));
                Replacement { span, text: format!("{opening}{term}{closing}") }
            }
            None => placed(&slot, &progress.lines),
        })))
    }

    fn computed(
        &mut self,
        module: &Module,
        task: Task,
        span: Span,
        options: Options,
    ) -> Result<Option<Outcome>, Failure> {
        let Some(viewpoint) = self.viewpoint_at(module, span) else { return Ok(None) };
        let place = Place::new(&module.source, span);
        let expr = parse_expression(&module.source, span).map_err(|error| Diagnostic::syntax(&module.source, error))?;
        let meaning = self.meaning(&viewpoint, &place, &expr, Typing::Ignored, None)?;
        if task == Task::NormalForm {
            let normal = self.normal_form(&viewpoint, &meaning, options)?;
            return Ok(Some(Outcome::Shown(viewpoint.setting(options).printer(&self.world).show(&normal, 0))));
        }
        let start = match (&meaning.value, meaning.value.as_type().map(|it| it.shape())) {
            (Arg::Term(term), _) => vec![term.clone()],
            (_, Some(TypeShape::Equation(left, right))) => vec![left.clone(), right.clone()],
            _ => return Err(Complaint::NotSteppable.at(&place).into()),
        };
        let (world, scope, classifier) =
            (&mut self.world, &*viewpoint.scope, meaning.classifier.filter(|it| !it.is_kind()));
        let mut derivation =
            Derivation::new(&mut viewpoint.reasoner(world), scope, viewpoint.context.clone(), start, classifier, None)?;
        derivation.limit = TRACE_STEPS;
        derivation.finish(world, scope, options)?;
        let mut text = Renderer::new(world, scope, options, &derivation).trace();
        derivation.conclusion(world, scope, options)?.into_iter().for_each(|conclusion| text.line(conclusion));
        Ok(Some(Outcome::Shown(text)))
    }

    /// The names and variables that an expression sees.
    fn viewpoint_at(&mut self, module: &Module, span: Span) -> Option<super::Viewpoint> {
        let unit = module.unit_at(span.start)?;
        let (checked, namespace) = (self.visit(module, unit, false)?, module.namespace.at(unit.before));
        // The terms in an equation are read without types, and only their names are sighted.
        let sightings = checked.report.sightings.iter().flatten().filter(|it| span.contains(it.span));
        let context = sightings.min_by_key(|it| it.context.depth()).map_or(namespace.context, |it| it.context.clone());
        Some(super::Viewpoint::new(namespace.scope, context))
    }
}
