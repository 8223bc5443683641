//! `:explore`.

use std::rc::Rc;

use super::stepping::{Exportable, count, read_key};
use super::{Mode, Outcome, Session, Viewpoint, first_word, refuse};
use crate::elab::{Elaborator, Frame};
use crate::lambda::GlobalId;
use crate::print::Message;
use crate::proof::Exploration;
use crate::source::{Name, Place, Span};
use crate::syntax::ast::{Input, Item};
use crate::syntax::parse_input;

pub(super) const KEYS: &[(&str, &str)] = &[
    ("Enter, next [N]", "go to the next subterm, in reading order"),
    ("back [N]", "go to the one before"),
    ("into [N]", "go to the first part of this one, or the Nth"),
    ("up", "go to the term around this one"),
    ("skip", "go past this one and its parts"),
    ("outline", "list the goals within this one"),
    ("quit", "leave the explorer"),
];

const KEY_WORDS: [&str; 7] = ["next", "back", "into", "up", "skip", "outline", "quit"];

/// The parts of `FILE:LINE:COL`.
fn position(text: &str) -> Option<(&str, usize, usize)> {
    let (rest, column) = text.rsplit_once(':')?;
    let (file, line) = rest.rsplit_once(':')?;
    Some((file, line.parse().ok()?, column.parse().ok()?))
}

impl Session {
    pub(super) fn explore(&mut self, operand: &Place) -> Outcome {
        let (flag, rest) = first_word(operand);
        let (walks, operand) = if flag == "--walk" { (true, &rest) } else { (false, operand) };
        let exploration = match position(super::files::without_comment(operand.text())).or(position(operand.text())) {
            Some((file, line, column)) => {
                self.loader.refresh();
                let known = self
                    .journal
                    .modules()
                    .into_iter()
                    .find(|module| module.source.is_built_in && module.source.name == file);
                let file =
                    Place::new(&operand.source, Span { end: operand.span.start + file.len() as u32, ..operand.span });
                let module = known.map_or_else(|| self.open_module(&file), Ok)?;
                let offset = module.source.offset(line, column).unwrap_or(u32::MAX);
                let is_around =
                    |id: &&GlobalId| self.world.globals[**id].place.span.range().contains(&(offset as usize));
                let Some(&id) = module.definitions.iter().find(is_around) else {
                    return refuse(Message::error("there is no definition at that place").at(operand.clone()));
                };
                let mut exploration = self.exploration(id, &module.frame)?;
                exploration.go_to(offset);
                exploration
            }
            None => {
                let (_, binding) = self.named(&self.viewpoint(), operand)?;
                let source = self.world.globals[binding.global].place.source.clone();
                let mut modules = self
                    .journal
                    .prelude
                    .iter()
                    .chain(self.journal.entries.iter().flat_map(|entry| &entry.modules))
                    .flat_map(|module| module.closure());
                let home = modules.find(|module| Rc::ptr_eq(&module.source, &source));
                let frame = home.map_or_else(|| self.journal.frame.clone(), |module| module.frame.clone());
                self.exploration(binding.global, &frame)?
            }
        };
        self.exportable = Some(Exportable::Exploration(Rc::new(exploration.clone())));
        if walks || (self.console.is_interactive() && !self.is_demo) {
            self.remark("Enter goes to the next subterm, `?` lists the keys, and `q` leaves.");
            self.show_visit(&exploration, false)?;
            self.mode = Mode::Exploring(Box::new(exploration));
            return Ok(());
        }
        if exploration.at > 0 {
            self.show_visit(&exploration, false)?;
        }
        self.show_visit(&exploration, true)?;
        self.outlined = Some(Box::new(exploration));
        Ok(())
    }

    /// Lets a script walk the proof that it has just had outlined, if its next input is a key.
    pub(super) fn resume_exploring(&mut self, input: &Place) {
        let (word, _) = first_word(input);
        if let Some(exploration) = self.outlined.take()
            && KEY_WORDS.contains(&word)
            && self.journal.frame.scope.find(Name::new(word)).is_none()
            && input.text().split_whitespace().skip(1).all(|rest| count(rest).is_ok())
        {
            self.mode = Mode::Exploring(exploration);
        }
    }

    /// Checks a definition once more in its own scope, to record the way through it.
    fn exploration(&mut self, id: GlobalId, frame: &Frame) -> Outcome<Exploration> {
        let (name, Place { source, span }) = (self.world.globals[id].name, self.world.globals[id].place.clone());
        let (scope, mut visits) = (Rc::new(frame.scope.before(id)), Vec::new());
        if let Ok(Input::Declarations(declarations)) = parse_input(&source, span)
            && !matches!(self.world.globals[id].body, crate::core::Body::Assumption)
            && let Some(Item::Define { definition, .. }) =
                declarations.iter().map(|declaration| &declaration.item).find(|item| !matches!(item, Item::Pragma(_)))
        {
            let mut elaborator = Elaborator::new(&mut self.world, &scope, &frame.context, &source);
            elaborator.revisit(definition, span)?;
            visits = elaborator.report.visits.unwrap_or_default();
        }
        Exploration::new(name, scope, source, visits)
            .map_or_else(|| refuse(Message::error(format!("`{name}` has no term to explore"))), Ok)
    }

    fn show_visit(&mut self, exploration: &Exploration, as_outline: bool) -> Outcome {
        let viewpoint = Viewpoint { scope: Some(exploration.scope.clone()), ..Viewpoint::default() };
        let mut prover = self.prover(&viewpoint)?;
        let text =
            if as_outline { exploration.outline(&mut prover) } else { exploration.view(&mut prover, exploration.at) };
        self.say(text);
        Ok(())
    }

    pub(super) fn explore_key(&mut self, line: &str) -> Outcome {
        let (key, rest) = read_key(line, &KEY_WORDS);
        let Mode::Exploring(exploration) = &self.mode else { return Ok(()) };
        let (target, if_none) = match key {
            "quit" => {
                self.mode = Mode::Prompt;
                return Ok(());
            }
            "?" => {
                self.say(super::help::table(KEYS.iter().copied(), self.options().width));
                return Ok(());
            }
            "outline" => (Some(exploration.at), ""),
            "next" => (exploration.next(count(rest)?), "This is the last subterm."),
            "back" => {
                ((exploration.at > 0).then_some(exploration.at.saturating_sub(count(rest)?)), "This is the whole term.")
            }
            "into" => (exploration.child(count(rest)?), "This subterm has no such part."),
            "up" => (exploration.parent(), "This is the whole term."),
            "skip" => (exploration.after(), "Nothing comes after this subterm."),
            _ => {
                return refuse(
                    Message::error(format!("the explorer has no key `{line}`"))
                        .hint("`?` lists the keys, and `q` leaves the explorer"),
                );
            }
        };
        let Some(target) = target else {
            self.say(if_none);
            return Ok(());
        };
        let Mode::Exploring(mut exploration) = std::mem::replace(&mut self.mode, Mode::Prompt) else { return Ok(()) };
        exploration.at = target;
        let outcome = self.show_visit(&exploration, key == "outline");
        self.mode = Mode::Exploring(exploration);
        outcome
    }
}
