//! The stepper: a derivation that is shown whole by `:trace`, or walked with keys after `:step`.

use std::cell::RefCell;
use std::rc::Rc;

use super::Then;
use super::keys::{count, read_key};
use crate::core::{Arg, Globals, TypeShape};
use crate::lambda::HoleId;
use crate::print::{Complaint, Notice, Style, Text};
use crate::session::command::Stepped;
use crate::session::{Outcome, Shell, browse, help, query};
use crate::source::{Place, Source};
use crate::step::{Derivation, Format, Grain, Renderer, Rule, Strategy, Tally, Walk, export_trace, subject_of_law};
use crate::syntax::ast::Form;
use crate::workspace::{Typing, Viewpoint};

/// The keys as `?` lists them.
pub const STEPPER_KEYS: &[(&str, &str)] = &[
    ("Enter, next [N]", "take a step, or N steps; a bare number does too"),
    ("back [N]", "take steps back"),
    ("into", "open the last step into the smaller steps that make it up"),
    ("out", "return from them"),
    ("redexes", "list the steps that could be taken here"),
    ("pick N", "take the Nth of those"),
    ("until NAME", "run to the next use of a definition or a law"),
    ("end", "run to the end"),
    ("show", "show the term whole"),
    ("laws, single", "change the grain"),
    ("normal, name, value", "change the strategy"),
    ("quit", "leave the stepper"),
];

#[derive(Clone, Copy)]
enum Key {
    Next,
    Back,
    Into,
    Out,
    /// With a number it takes that redex, and without one it lists them.
    Redexes,
    Until,
    End,
    Show,
    Quit,
    Grain(Grain),
    Strategy(Strategy),
    Help,
}

const KEYS: [(&str, Key); 15] = [
    ("next", Key::Next),
    ("back", Key::Back),
    ("into", Key::Into),
    ("out", Key::Out),
    ("redexes", Key::Redexes),
    ("pick", Key::Redexes),
    ("until", Key::Until),
    ("end", Key::End),
    ("show", Key::Show),
    ("quit", Key::Quit),
    ("laws", Key::Grain(Grain::Laws)),
    ("single", Key::Grain(Grain::Single)),
    ("normal", Key::Strategy(Strategy::Normal)),
    ("name", Key::Strategy(Strategy::Name)),
    ("value", Key::Strategy(Strategy::Value)),
];

pub struct Stepper {
    walk: Walk,
    /// It keeps the names as they were at the start, whatever is defined later.
    pub viewpoint: Viewpoint,
    /// The term as it was typed.
    title: String,
    /// For a theorem, the equation that is to be shown.
    heading: Option<Text>,
}

impl Stepper {
    /// The start of a derivation: of a term, or of both sides of a theorem.
    pub fn new(mut viewpoint: Viewpoint, shell: &mut Shell, stepped: &Stepped) -> Outcome<Stepper> {
        let (operand, expr) = (&stepped.term, query::parse(&stepped.term)?);
        let meaning = query::meaning(&viewpoint, shell, operand, &expr, Typing::Preferred)?;
        let (world, settings) = (&mut shell.workspace.world, &shell.output.settings);
        let statement = match (&meaning.value, &expr.form) {
            (Arg::Type(classifier), _) => Some(classifier),
            (Arg::Term(_), Form::Name(_)) => meaning.classifier.as_ref(),
            _ => None,
        };
        let opened = statement.map(|statement| viewpoint.reasoner(world).telescope(statement)).transpose()?;
        let (mut theorem, mut heading, mut classifier) = (None, None, None);
        let start = if let Some((locals, equation)) = &opened
            && let TypeShape::Equation(left, right) = equation.shape()
        {
            locals.iter().for_each(|local| viewpoint.context.push(local.clone()));
            theorem = meaning.value.as_term().and_then(|term| term.head().as_global());
            let mut printer = viewpoint.setting(settings.options()).printer(world);
            heading = Some(printer.labelled("To show: ", &Arg::Type(equation.clone())));
            vec![left.clone(), right.clone()]
        } else {
            classifier = meaning.classifier;
            vec![meaning.value.as_term().ok_or_else(|| Complaint::NotSteppable.at(operand))?.clone()]
        };
        let (scope, context) = (&viewpoint.scope, viewpoint.context.clone());
        let mut derivation =
            Derivation::new(&mut viewpoint.reasoner(world), scope, context, start, classifier, theorem)?;
        derivation.grain = stepped.grain.unwrap_or(settings.grain);
        derivation.strategy = stepped.strategy.unwrap_or(settings.strategy);
        derivation.limit = settings.trace_steps;
        Ok(Stepper { walk: Walk::new(derivation), viewpoint, title: operand.text().to_owned(), heading })
    }

    pub fn shared(self) -> Rc<RefCell<Stepper>> {
        Rc::new(RefCell::new(self))
    }

    /// Shows the whole derivation. The inner outcome is a failure if that ends at a limit.
    pub fn trace(&mut self, shell: &mut Shell) -> Outcome<Outcome> {
        let (world, scope, options) = (&mut shell.workspace.world, &*self.viewpoint.scope, shell.output.options());
        let derivation = &mut self.walk.outer.derivation;
        derivation.finish(world, scope, options)?;
        let mut text = self.heading.clone().unwrap_or_default();
        text.line(Renderer::new(world, scope, options, derivation).trace());
        let conclusion = derivation.conclusion(world, scope, options)?;
        shell.output.say(text);
        Ok(conclude(shell, derivation, conclusion))
    }

    pub fn tally(&self) -> Tally {
        self.walk.outer.derivation.tally()
    }

    /// The steps that have been taken, as a document. If none has, it is the whole derivation.
    pub fn export(&mut self, shell: &mut Shell, format: Format) -> Outcome<String> {
        let (world, scope, options) = (&mut shell.workspace.world, &*self.viewpoint.scope, shell.output.options());
        let (derivation, position) = (&mut self.walk.outer.derivation, self.walk.outer.position);
        if position == 0 {
            derivation.finish(world, scope, options)?;
        } else if position < derivation.steps.len() {
            derivation.cut(position);
        }
        Ok(export_trace(format, &self.title, derivation, world, scope, options)?)
    }

    pub fn start(&mut self, shell: &mut Shell) -> Outcome {
        shell.output.remark(Notice::StepperStarted);
        self.show_position(shell, false)
    }

    pub(super) fn press(&mut self, shell: &mut Shell, line: &str) -> Outcome<Then> {
        let (key, rest) = read_key(line, &KEYS, Key::Help).ok_or(Complaint::UnknownKey { mode: "stepper", line })?;
        match key {
            Key::Quit => return Ok(Then::Leave),
            Key::Help => help::show_keys(&shell.output, STEPPER_KEYS),
            Key::Next => self.advance(shell, count(rest)?, |_, _| false, true)?,
            Key::End => self.advance(shell, usize::MAX, |_, _| false, false)?,
            Key::Until => self.advance_to_use(shell, rest)?,
            Key::Back => {
                if (0..count(rest)?).take_while(|_| self.walk.back()).count() == 0 {
                    shell.output.tell(Notice::AtFirstStep);
                }
                self.show_position(shell, false)?;
            }
            Key::Into => self.open_step(shell)?,
            Key::Out => {
                self.walk.inner.pop().ok_or(Complaint::NoStepOpened)?;
                self.show_position(shell, false)?;
            }
            Key::Redexes => self.choose(shell, rest)?,
            Key::Show => self.show_position(shell, true)?,
            Key::Grain(grain) => {
                self.walk.switch(Some(grain), None);
                self.show_position(shell, false)?;
            }
            Key::Strategy(strategy) => {
                self.walk.switch(None, Some(strategy));
                self.show_position(shell, false)?;
            }
        }
        Ok(Then::Stay)
    }

    /// Runs to the next step that unfolds a definition, or that uses a law of or about it.
    fn advance_to_use(&mut self, shell: &mut Shell, name: &str) -> Outcome {
        let source = Source::new("<input>", name);
        let global = browse::named(&self.viewpoint, shell, &Place::new(&source, source.whole()))?.1.global;
        let is_use = |globals: &Globals, rule: &Rule| match rule {
            Rule::Law(law) => *law == global || subject_of_law(globals, *law) == Some(global),
            Rule::Clause { function, theorem } => *function == global || *theorem == global,
            Rule::Branch { function, .. } | Rule::Compute(Some(function)) => *function == global,
            Rule::Unfold(head) => head.as_global() == Some(global),
            _ => false,
        };
        self.advance(shell, usize::MAX, is_use, false)
    }

    /// Takes up to `count` steps, stopping after one that `is_last` holds of. Shows them all, or only the last.
    fn advance(
        &mut self,
        shell: &mut Shell,
        count: usize,
        is_last: impl Fn(&Globals, &Rule) -> bool,
        shows_all: bool,
    ) -> Outcome {
        let (world, scope, options) = (&mut shell.workspace.world, &*self.viewpoint.scope, shell.output.options());
        let walk = &mut self.walk;
        let start = walk.level().position;
        while walk.level().position - start < count
            && walk.next(world, scope, options)?
            && !walk.last_rule().is_some_and(|rule| is_last(&world.globals, rule))
        {}
        let has_more = walk.look_ahead(world, scope, options)?;
        let label = walk.label();
        let (is_inside, level) = (!walk.inner.is_empty(), walk.level());
        let shown = if shows_all { start } else { level.position.saturating_sub(1).max(start) }..level.position;
        // Each step shows two terms.
        (0..2).try_for_each(|_| level.derivation.pay_for_showing(world, shown.clone()))?;
        let (mut renderer, mut text) = (Renderer::new(world, scope, options, &level.derivation), Text::default());
        shown.for_each(|index| text.line(renderer.step(index, &label)));
        let conclusion = match (has_more, is_inside) {
            (true, _) => None,
            (false, true) if !level.derivation.has_met_limit() => Some(Text::from(Notice::EndOfInnerSteps.to_string())),
            (false, _) => {
                let value = renderer.last("The normal form is");
                Some(level.derivation.conclusion(world, scope, options)?.unwrap_or(value))
            }
        };
        shell.output.say(text);
        conclude(shell, &level.derivation, conclusion)
    }

    /// The terms at this position, with the next redex highlighted.
    fn show_position(&mut self, shell: &mut Shell, is_whole: bool) -> Outcome {
        let (world, scope, options) = (&mut shell.workspace.world, &*self.viewpoint.scope, shell.output.options());
        self.walk.look_ahead(world, scope, options)?;
        let level = self.walk.level();
        let mut renderer = Renderer::new(world, scope, options, &level.derivation);
        renderer.is_whole = is_whole;
        let redex = level.derivation.steps.get(level.position).map(|step| (step.side, &step.rewrite, HoleId::MARK));
        shell.output.say(renderer.state(level.position, redex));
        Ok(())
    }

    fn open_step(&mut self, shell: &mut Shell) -> Outcome {
        let (world, scope, options) = (&mut shell.workspace.world, &*self.viewpoint.scope, shell.output.options());
        let walk = &mut self.walk;
        if walk.level().derivation.grain == Grain::Single {
            return Err(Complaint::AlreadySingle.into());
        }
        // At the start no step has been taken, so it is the first that opens.
        if walk.level().position == 0 && !walk.next(world, scope, options)? {
            return Err(Complaint::NoStepToOpen.into());
        }
        let (label, level) = (walk.label(), walk.level());
        let (number, step) = (format!("{label}{}", level.position), &level.derivation.steps[level.position - 1]);
        let rule = Renderer::new(world, scope, options, &level.derivation).rule(&step.rewrite.rule, step.is_backwards);
        walk.open(world)?;
        let opened = &walk.level().derivation;
        let length = match opened.grain {
            Grain::Laws => Notice::StepsByLaws(opened.steps.len()),
            Grain::Single => Notice::SingleReductions(opened.steps.len()),
        };
        shell.output.say(Text::from(format!("Inside step {number}, ")).then(rule).then(format!(": {length}.")));
        self.show_position(shell, false)
    }

    /// Lists the redexes, or takes the one with this number.
    fn choose(&mut self, shell: &mut Shell, number: &str) -> Outcome {
        if !self.walk.inner.is_empty() {
            return Err(Complaint::InnerStepsAreFixed.into());
        }
        let mut choices = self.walk.choices(&mut shell.workspace.world)?;
        if !number.is_empty() {
            let number = count(number)?;
            let index = number.checked_sub(1).filter(|&index| index < choices.len());
            let (side, rewrite) =
                choices.swap_remove(index.ok_or(Complaint::NoSuchRedex { number, count: choices.len() })?);
            self.walk.pick(side, rewrite);
            self.walk.back();
            return self.advance(shell, 1, |_, _| false, true);
        }
        let (level, mut text) = (self.walk.level(), Text::default());
        let mut renderer =
            Renderer::new(&shell.workspace.world, &self.viewpoint.scope, shell.output.options(), &level.derivation);
        for (number, (side, rewrite)) in (1..).zip(&choices) {
            text.line(Text::styled(Style::Strong, &format!("{number}) ")).then(renderer.rule(&rewrite.rule, false)));
            text.line(renderer.state(level.position, Some((*side, rewrite, HoleId::MARK))));
        }
        shell.output.say_or(text, Notice::NoRedex);
        Ok(())
    }
}

/// Says how a derivation ended. A limit counts as a failure.
fn conclude(shell: &Shell, derivation: &Derivation, conclusion: Option<Text>) -> Outcome {
    let conclusion = conclusion.unwrap_or_default();
    if derivation.has_met_limit() && !conclusion.is_empty() {
        return Err(Complaint::DerivationCutShort(&conclusion).into());
    }
    shell.output.say(conclusion);
    Ok(())
}
