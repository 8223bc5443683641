//! `:goals` and `:goal`: the holes of definitions, or the goals of the proof in progress.

use std::rc::Rc;

use super::commands::counted;
use super::{Outcome, Session, Viewpoint, first_word, refuse};
use crate::core::{Arg, Status};
use crate::elab::Goal;
use crate::lambda::GlobalId;
use crate::modules::Module;
use crate::print::{Message, Style, Text, excerpt};
use crate::source::Place;

/// A hole in a definition.
#[derive(Clone)]
pub(super) struct Hole {
    pub goal: Goal,
    /// Nothing for what was typed at the prompt.
    pub module: Option<Rc<Module>>,
    pub definition: Option<GlobalId>,
}

impl Session {
    pub(super) fn holes(&self) -> Vec<Hole> {
        let around = |goal: &Goal, definitions: &[GlobalId]| {
            definitions.iter().copied().find(|&id| self.world.globals[id].place.span.contains(goal.place.span))
        };
        let mut holes = Vec::new();
        for module in self.journal.modules() {
            holes.extend(module.goals.iter().map(|goal| Hole {
                goal: goal.clone(),
                module: Some(module.clone()),
                definition: around(goal, &module.definitions),
            }));
        }
        for entry in &self.journal.entries {
            let entered = entry.goals.iter().map(|goal| Hole {
                goal: goal.clone(),
                module: None,
                definition: around(goal, &entry.definitions),
            });
            // A definition that has been replaced no longer needs finishing.
            holes.extend(entered.filter(|hole| {
                hole.definition.is_none_or(|id| self.journal.frame.scope.names_of(id).next().is_some())
            }));
        }
        holes
    }

    pub(super) fn viewpoint_of(&self, hole: &Hole) -> Viewpoint {
        let scope = hole.module.as_ref().map_or(&self.journal.frame.scope, |module| &module.frame.scope);
        Viewpoint::at(
            hole.goal.clone(),
            Some(Rc::new(hole.definition.map_or_else(|| scope.clone(), |id| scope.before(id)))),
        )
    }

    /// The position among `goals` of the one with this number or `?name`.
    pub(super) fn find_goal<'g>(word: &str, mut goals: impl ExactSizeIterator<Item = &'g Goal>) -> Outcome<usize> {
        let count = goals.len();
        let found = match word.parse::<usize>() {
            Ok(number) => number.checked_sub(1).filter(|&index| index < count),
            Err(_) => goals.position(|goal| goal.name.as_str() == word.trim_start_matches('?')),
        };
        found.map_or_else(
            || {
                refuse(
                    Message::error(format!("there is no goal {word}"))
                        .hint(format!("`:goals` lists {}", counted(count, "goal"))),
                )
            },
            Ok,
        )
    }

    fn heading(&self, index: usize, hole: &Hole) -> Text {
        let name = if hole.goal.name.is_anonymous() { String::new() } else { format!(" ?{}", hole.goal.name) };
        let within = hole.definition.map_or_else(String::new, |id| format!("in {}, ", self.world.globals[id].name));
        Text::styled(Style::Strong, &format!("Goal {}{name}", index + 1))
            .with(Style::Faint, &format!("  {within}at {}", hole.goal.place))
    }

    pub(super) fn goals(&mut self, _: &Place) -> Outcome {
        if self.proof.is_some() {
            return self.show_proof(true);
        }
        let (holes, mut text) = (self.holes(), Text::default());
        for (index, hole) in holes.iter().enumerate() {
            let viewpoint = self.viewpoint_of(hole);
            text.line(self.heading(index, hole));
            let (world, setting) = self.split(&viewpoint);
            text.line(setting.printer(world).labelled("  ⊢ ", &Arg::Type(hole.goal.class.clone())));
            if let Some(hint) = crate::print::uninferred_hint(&hole.goal) {
                text.line(Text::wrapped(&hint, setting.options.width.saturating_sub(2)).indented(2));
            }
        }
        let waiting = self.journal.frame.scope.visible().filter(|entry| {
            let id = entry.binding.global;
            self.world.globals[id].status == Status::Unfinished && holes.iter().all(|hole| hole.definition != Some(id))
        });
        let names: Vec<&str> = waiting.map(|entry| entry.name.as_str()).collect();
        self.say(if holes.is_empty() { Text::from("There are no goals.") } else { text });
        if !names.is_empty() {
            self.say_prose(&format!("Also unfinished, since they depend on a hole: {}.", names.join(", ")));
        }
        Ok(())
    }

    pub(super) fn goal(&mut self, operand: &Place) -> Outcome {
        let (word, rest) = first_word(operand);
        if matches!(word, "off" | "none") {
            self.focus = None;
            return Ok(());
        }
        let is_view = word.is_empty() || matches!(word, "unfold" | "normalized" | "normalize" | "normal" | "written");
        let (chosen, view) = if is_view { (None, operand.clone()) } else { (Some(word), rest) };
        if let Some(proof) = &mut self.proof {
            if let Some(word) = chosen {
                proof.script.set_focus(Session::find_goal(word, proof.script.goals())?);
            }
            let viewpoint = proof.viewpoint();
            return match (&viewpoint.goal, view.text()) {
                (Some(goal), text) if !text.is_empty() => {
                    self.view_goal(&viewpoint, goal, &view, true).map(|text| self.say(text))
                }
                _ => self.show_proof(false),
            };
        }
        let holes = self.holes();
        let index = match chosen {
            Some(word) => Session::find_goal(word, holes.iter().map(|hole| &hole.goal))?,
            None => self.focused_hole(&holes)?,
        };
        let (hole, viewpoint) = (&holes[index], self.viewpoint_of(&holes[index]));
        let mut text = self.heading(index, hole);
        text.line(excerpt(&hole.goal.place, self.options().width, Style::Marked));
        text.line(self.view_goal(&viewpoint, &hole.goal, &view, false)?);
        self.say(text);
        self.focus = Some(viewpoint);
        self.remark("Queries now see this context, until `:goal off`. `:prove` fills the hole with tactics.");
        Ok(())
    }

    /// The hole that `:goal` was last used on, or else the first.
    pub(super) fn focused_hole(&self, holes: &[Hole]) -> Outcome<usize> {
        let focused = self.focus.as_ref().and_then(|focus| focus.goal.as_ref());
        let is_focused = |hole: &Hole| {
            focused.is_some_and(|goal| {
                Rc::ptr_eq(&goal.place.source, &hole.goal.place.source) && goal.place.span == hole.goal.place.span
            })
        };
        if holes.is_empty() {
            refuse(Message::error("there are no goals"))
        } else {
            Ok(holes.iter().position(is_focused).unwrap_or(0))
        }
    }

    /// A goal as written, with some names unfolded, or normalized.
    fn view_goal(&mut self, viewpoint: &Viewpoint, goal: &Goal, view: &Place, is_tidied: bool) -> Outcome<Text> {
        let class = match first_word(view) {
            ("" | "written", _) => goal.class.clone(),
            ("unfold", names) if !names.text().is_empty() => self.prover(viewpoint)?.unfolded(goal, names.text())?,
            ("normalized" | "normalize" | "normal", _) => self.normal_type(viewpoint, &goal.class)?,
            _ => return refuse(Message::error("a goal is shown as `written`, `normalized`, or with `unfold NAME…`")),
        };
        let mut prover = self.prover(viewpoint)?;
        let mut text = prover.show_goal(&Goal { class, ..goal.clone() }, is_tidied, &[]);
        if let Some(hint) = crate::print::uninferred_hint(goal) {
            text.line(Text::wrapped(&hint, prover.options.width.saturating_sub(2)).indented(2));
        }
        if let Some(note) = crate::print::erasure_note(&goal.context.locals(), goal.erased_since) {
            text.line(Text::wrapped(note, prover.options.width));
        }
        Ok(text)
    }
}
