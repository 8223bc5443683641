//! `:step`, `:trace`, `:law` and `:export`.

use std::rc::Rc;

use super::files::Target;
use super::journal::Action;
use super::query::{Typing, parse};
use super::{Mode, Outcome, Session, Viewpoint, first_word, refuse};
use crate::core::{Arg, Globals, TypeShape};
use crate::elab::{Binding, Pragma};
use crate::lambda::HoleId;
use crate::print::{Message, Style, Text};
use crate::proof::Exploration;
use crate::source::Place;
use crate::step::{
    Derivation, Format, Grain, Renderer, Rule, Strategy, Walk, export_trace, slides_page, subject_of_law,
};
use crate::syntax::ast::Form;

pub(super) const KEYS: &[(&str, &str)] = &[
    ("Enter, next [N]", "take a step, or N steps; a bare number does too"),
    ("back [N]", "take steps back"),
    ("into", "open the last step into its single reductions"),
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

pub(super) struct Stepping {
    walk: Walk,
    pub viewpoint: Viewpoint,
}

pub(super) enum Exportable {
    /// The operand of `:trace` or `:step`, from which the derivation is made again.
    Trace(Place, Viewpoint),
    Exploration(Rc<Exploration>),
}

/// A key and what follows it. A key may be cut down to its first letters.
pub(super) fn read_key<'k>(line: &'k str, keys: &[&'static str]) -> (&'static str, &'k str) {
    let (word, rest) = line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()));
    match word {
        "?" | "h" | "help" => ("?", ""),
        _ if word.parse::<usize>().is_ok() => ("next", word),
        _ => (keys.iter().find(|key| key.starts_with(word)).copied().unwrap_or("unknown"), rest),
    }
}

pub(super) fn count(text: &str) -> Outcome<usize> {
    if text.is_empty() {
        Ok(1)
    } else {
        text.parse().or_else(|_| refuse(Message::error(format!("`{text}` is not a number"))))
    }
}

impl Session {
    /// The start of a derivation for an operand: of a term, or of both sides of a theorem.
    fn derivation(&mut self, operand: &Place, viewpoint: &mut Viewpoint) -> Outcome<(Derivation, Option<Text>)> {
        let (mut settings, mut operand) = (self.config.settings.clone(), operand.clone());
        while let (flag, rest) = first_word(&operand)
            && let Some(word) = flag.strip_prefix("--").filter(|word| !word.is_empty())
        {
            let word = word.trim_start_matches("by-");
            if settings.set("grain", word).or_else(|_| settings.set("strategy", word)).is_err() {
                return refuse(
                    Message::error(format!("there is no flag `{flag}`"))
                        .hint("the flags are --laws, --single, --normal, --by-name and --by-value"),
                );
            }
            operand = rest;
        }
        let expr = parse(&operand)?;
        let meaning = self.meaning(viewpoint, &operand, &expr, Typing::Preferred, None)?;
        let statement = match (&meaning.value, &expr.form) {
            (Arg::Type(class), _) => Some(class),
            (Arg::Term(_), Form::Name(_)) => meaning.class.as_ref(),
            _ => None,
        };
        let opened = statement.map(|statement| viewpoint.reasoner(&mut self.world).telescope(statement)).transpose()?;
        let (start, class, theorem) =
            match (opened.as_ref().map(|(locals, conclusion)| (locals, conclusion.shape())), &meaning.value) {
                (Some((locals, TypeShape::Equation(left, right))), value) => {
                    locals.iter().for_each(|local| viewpoint.context.push(local.clone()));
                    (vec![left.clone(), right.clone()], None, value.as_term().and_then(|term| term.head().as_global()))
                }
                (_, Arg::Term(term)) => (vec![term.clone()], meaning.class.clone(), None),
                (_, Arg::Type(_)) => {
                    return refuse(
                        Message::error("only a term or an equation can be stepped, and this is another type")
                            .at(operand),
                    );
                }
            };
        let (world, setting) = self.split(viewpoint);
        let mut derivation = Derivation::new(
            &mut viewpoint.reasoner(world),
            setting.scope,
            viewpoint.context.clone(),
            start,
            class,
            theorem,
        )?;
        (derivation.grain, derivation.strategy, derivation.limit) =
            (settings.grain, settings.strategy, settings.trace_steps);
        let heading = opened
            .filter(|_| derivation.start.len() == 2)
            .map(|(_, equation)| setting.printer(world).labelled("To show: ", &Arg::Type(equation)));
        Ok((derivation, heading))
    }

    pub(super) fn trace(&mut self, operand: &Place) -> Outcome {
        let (outer, mut viewpoint) = (self.viewpoint(), self.viewpoint());
        let (mut derivation, heading) = self.derivation(operand, &mut viewpoint)?;
        let (world, setting) = self.split(&viewpoint);
        derivation.finish(world, setting.scope, setting.options)?;
        let mut text = heading.unwrap_or_default();
        text.line(Renderer::new(world, setting.scope, setting.options, &derivation).trace());
        let conclusion = derivation.conclusion(world, setting.scope, setting.options)?;
        (self.tally, self.exportable) = (Some(derivation.tally()), Some(Exportable::Trace(operand.clone(), outer)));
        self.say(text);
        self.conclude(&derivation, conclusion)
    }

    /// Says how a derivation ended. A limit counts as a failure.
    fn conclude(&mut self, derivation: &Derivation, conclusion: Option<Text>) -> Outcome {
        match conclusion {
            Some(text) if derivation.has_met_limit() => refuse(Message::error(text.to_string().replace('\n', " "))),
            text => {
                self.say(text.unwrap_or_default());
                Ok(())
            }
        }
    }

    pub(super) fn step(&mut self, operand: &Place) -> Outcome {
        let (outer, mut viewpoint) = (self.viewpoint(), self.viewpoint());
        let (derivation, _) = self.derivation(operand, &mut viewpoint)?;
        let mut stepping = Stepping { walk: Walk::new(derivation), viewpoint };
        self.remark("Enter takes a step, `?` lists the keys, and `q` leaves.");
        self.show_position(&mut stepping, false)?;
        (self.mode, self.exportable) =
            (Mode::Stepping(Box::new(stepping)), Some(Exportable::Trace(operand.clone(), outer)));
        Ok(())
    }

    pub(super) fn step_key(&mut self, line: &str) -> Outcome {
        let keys = [
            "next", "back", "into", "out", "redexes", "pick", "until", "end", "show", "quit", "laws", "single",
            "normal", "name", "value",
        ];
        let (key, rest) = read_key(line, &keys);
        let Mode::Stepping(mut stepping) = std::mem::replace(&mut self.mode, Mode::Prompt) else { return Ok(()) };
        if key == "quit" {
            return Ok(());
        }
        let outcome = self.move_walk(&mut stepping, key, rest, line);
        self.mode = Mode::Stepping(stepping);
        outcome
    }

    fn move_walk(&mut self, stepping: &mut Stepping, key: &str, rest: &str, line: &str) -> Outcome {
        match key {
            "?" => {
                self.say(super::help::table(KEYS.iter().copied(), self.options().width));
                Ok(())
            }
            "next" => self.advance(stepping, count(rest)?, |_, _| false, true),
            "end" => self.advance(stepping, usize::MAX, |_, _| false, false),
            "until" => {
                let source = crate::source::Source::new("<input>", rest);
                let (_, Binding { global, .. }) =
                    self.named(&stepping.viewpoint.clone(), &Place::new(&source, source.whole()))?;
                let is_use = |globals: &Globals, rule: &Rule| match rule {
                    Rule::Law(law) => *law == global || subject_of_law(globals, *law) == Some(global),
                    Rule::Unfold(head) => head.as_global() == Some(global),
                    _ => false,
                };
                self.advance(stepping, usize::MAX, is_use, false)
            }
            "back" => {
                if (0..count(rest)?).take_while(|_| stepping.walk.back()).count() == 0 {
                    self.say("This is the start.");
                }
                self.show_position(stepping, false)
            }
            "into" => self.open_step(stepping),
            "out" if stepping.walk.inner.take().is_some() => self.show_position(stepping, false),
            "out" => refuse(
                Message::error("no step has been opened").hint("`into` opens one, and `quit` leaves the stepper"),
            ),
            "redexes" | "pick" => self.choose(stepping, rest),
            "show" => self.show_position(stepping, true),
            "laws" | "single" => {
                stepping.walk.switch(Some(if key == "laws" { Grain::Laws } else { Grain::Single }), None);
                self.show_position(stepping, false)
            }
            "normal" | "name" | "value" => {
                stepping.walk.switch(
                    None,
                    Some(if key == "normal" {
                        Strategy::Normal
                    } else if key == "name" {
                        Strategy::Name
                    } else {
                        Strategy::Value
                    }),
                );
                self.show_position(stepping, false)
            }
            _ => refuse(
                Message::error(format!("the stepper has no key `{line}`"))
                    .hint("`?` lists the keys, and `q` leaves the stepper"),
            ),
        }
    }

    /// Takes up to `count` steps, stopping after one that `is_goal` holds of. Shows them all, or only the last.
    fn advance(
        &mut self,
        stepping: &mut Stepping,
        count: usize,
        is_goal: impl Fn(&Globals, &Rule) -> bool,
        shows_all: bool,
    ) -> Outcome {
        let Stepping { walk, viewpoint } = stepping;
        let (world, setting) = self.split(viewpoint);
        let start = walk.level().position;
        while walk.level().position - start < count
            && walk.next(world, setting.scope, setting.options)?
            && !walk.last_rule().is_some_and(|rule| is_goal(&world.globals, rule))
        {}
        let has_more = walk.look_ahead(world, setting.scope, setting.options)?;
        let label = if walk.inner.is_some() { format!("{}.", walk.outer.position) } else { String::new() };
        let (is_inside, level) = (walk.inner.is_some(), walk.level());
        let shown = if shows_all { start } else { level.position.saturating_sub(1).max(start) }..level.position;
        // Each step shows two terms.
        (0..2).try_for_each(|_| level.derivation.pay_for_showing(world, shown.clone()))?;
        let mut renderer = Renderer::new(world, setting.scope, setting.options, &level.derivation);
        let mut text = Text::default();
        for index in shown {
            text.line(renderer.step(index, &label));
        }
        let conclusion = match (has_more, is_inside) {
            (true, _) => None,
            (false, true) if !level.derivation.has_met_limit() => {
                Some(Text::from("That is all of this step; `out` returns."))
            }
            (false, _) => {
                let value = renderer.last("The normal form is");
                Some(level.derivation.conclusion(world, setting.scope, setting.options)?.unwrap_or(value))
            }
        };
        self.say(text);
        self.conclude(&level.derivation, conclusion)
    }

    /// The terms at this position, with the next redex highlighted.
    fn show_position(&mut self, stepping: &mut Stepping, is_whole: bool) -> Outcome {
        let (world, setting) = self.split(&stepping.viewpoint);
        stepping.walk.look_ahead(world, setting.scope, setting.options)?;
        let level = stepping.walk.level();
        let mut renderer = Renderer::new(world, setting.scope, setting.options, &level.derivation);
        renderer.is_whole = is_whole;
        let text = renderer.state(
            level.position,
            level.derivation.steps.get(level.position).map(|step| (step.side, &step.rewrite, HoleId::MARK)),
        );
        self.say(text);
        Ok(())
    }

    fn open_step(&mut self, stepping: &mut Stepping) -> Outcome {
        let (world, setting) = self.split(&stepping.viewpoint);
        let walk = &mut stepping.walk;
        if walk.inner.is_some() || walk.outer.derivation.grain == Grain::Single {
            return refuse(Message::error("this is a single reduction already"));
        }
        // At the start no step has been taken, so it is the first that opens.
        if walk.outer.position == 0 && !walk.next(world, setting.scope, setting.options)? {
            return refuse(Message::error("there is no step to open"));
        }
        walk.open(world)?;
        let (rule, number) =
            (walk.outer.derivation.steps[walk.outer.position - 1].rewrite.rule.clone(), walk.outer.position);
        let rule = Renderer::new(world, setting.scope, setting.options, &walk.outer.derivation).rule(&rule, false);
        let length = super::commands::counted(walk.level().derivation.steps.len(), "single reduction");
        self.say(Text::from(format!("Inside step {number}, ")).then(rule).then(format!(": {length}.")));
        self.show_position(stepping, false)
    }

    /// Lists the redexes, or takes the one with this number.
    fn choose(&mut self, stepping: &mut Stepping, number: &str) -> Outcome {
        if stepping.walk.inner.is_some() {
            return refuse(
                Message::error("the reductions inside a step are fixed")
                    .hint("`out` and then `single` lets you pick your own"),
            );
        }
        let (world, setting) = self.split(&stepping.viewpoint);
        let mut choices = stepping.walk.choices(world)?;
        if !number.is_empty() {
            let Some(index) = count(number)?.checked_sub(1).filter(|&index| index < choices.len()) else {
                return refuse(
                    Message::error(format!("there is no redex {number}: the term has {}", choices.len()))
                        .hint("`redexes` lists them"),
                );
            };
            let (side, rewrite) = choices.swap_remove(index);
            stepping.walk.pick(side, rewrite);
            stepping.walk.back();
            return self.advance(stepping, 1, |_, _| false, true);
        }
        let level = stepping.walk.level();
        let (mut renderer, mut text) =
            (Renderer::new(world, setting.scope, setting.options, &level.derivation), Text::default());
        for (index, (side, rewrite)) in choices.iter().enumerate() {
            text.line(
                Text::styled(Style::Strong, &format!("{}) ", index + 1)).then(renderer.rule(&rewrite.rule, false)),
            );
            text.line(renderer.state(level.position, Some((*side, rewrite, HoleId::MARK))));
        }
        self.say(if choices.is_empty() { Text::from("There is no redex.") } else { text });
        Ok(())
    }

    pub(super) fn law(&mut self, operand: &Place) -> Outcome {
        if !operand.text().is_empty() {
            return self.commit(Action::Law, operand);
        }
        let viewpoint = self.viewpoint();
        let (world, setting) = self.split(&viewpoint);
        let mut text = Text::default();
        for pragma in setting.scope.pragmas() {
            let &Pragma::Law(id) = pragma else { continue };
            let (_, equation) =
                crate::core::Reasoner::new(&world.globals, &mut world.machine).telescope(&world.globals[id].class)?;
            let label = Text::styled(Style::Strong, world.globals[id].name.as_str()).then(" : ");
            text.line(setting.printer(world).labelled(label, &Arg::Type(equation)));
        }
        self.say(if text.is_empty() { Text::from("There are no laws.") } else { text });
        Ok(())
    }

    pub(super) fn export(&mut self, operand: &Place) -> Outcome {
        let target = Target::parse("export", operand.text())?;
        // A format's name in place of a file asks for the text itself.
        let named = Format::named(super::files::without_comment(operand.text()));
        let Some(format) = named.or_else(|| Format::named(target.path.extension()?.to_str()?)) else {
            return refuse(
                Message::error("the file's name must end in .tex, .md or .html")
                    .hint("`:export latex`, `:export markdown` and `:export html` print the text"),
            );
        };
        let contents = match &self.exportable {
            None => {
                return refuse(
                    Message::error("there is nothing to export yet").hint("run `:trace`, `:step` or `:explore` first"),
                );
            }
            Some(Exportable::Exploration(_)) if format != Format::Html => {
                return refuse(Message::error("an exploration exports only as HTML"));
            }
            Some(Exportable::Exploration(exploration)) => {
                let (exploration, mut viewpoint) = (exploration.clone(), Viewpoint::default());
                viewpoint.scope = Some(exploration.scope.clone());
                let mut prover = self.prover(&viewpoint)?;
                prover.options = crate::print::Options { width: 88, colour: true, ascii: false, ..prover.options };
                slides_page(exploration.name.as_str(), &exploration.slides(&mut prover))
            }
            Some(Exportable::Trace(operand, viewpoint)) => {
                let (operand, mut viewpoint) = (operand.clone(), viewpoint.clone());
                let (mut derivation, _) = self.derivation(&operand, &mut viewpoint)?;
                let (world, setting) = self.split(&viewpoint);
                derivation.finish(world, setting.scope, setting.options)?;
                export_trace(
                    format,
                    super::reader::without_flags(&operand).text(),
                    &mut derivation,
                    world,
                    setting.scope,
                    setting.options,
                )?
            }
        };
        if named.is_some() {
            self.console.show(super::Channel::Result, &Text::from(contents.trim_end()));
            return Ok(());
        }
        target.write(&contents)?;
        self.remark(&format!("Wrote {}.", target.path.display()));
        Ok(())
    }
}
