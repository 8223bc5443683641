//! The explorer: a walk through the subterms of a definition, each with its goal.

use super::Then;
use super::keys::{count, read_key};
use crate::elab::Context;
use crate::print::{Complaint, Notice, Options};
use crate::proof::Exploration;
use crate::session::command::Start;
use crate::session::journal::Journal;
use crate::session::{Outcome, Shell, browse, goals, help};
use crate::source::Name;
use crate::step::slides_page;
use crate::workspace::Viewpoint;

/// The keys as `?` lists them.
pub const EXPLORER_KEYS: &[(&str, &str)] = &[
    ("Enter, next [N]", "go to the next subterm, in reading order"),
    ("back [N]", "go to the one before"),
    ("into [N]", "go to the first part of this one, or the Nth"),
    ("up", "go to the term around this one"),
    ("skip", "go past this one and its parts"),
    ("outline", "list the goals within this one"),
    ("quit", "leave the explorer"),
];

#[derive(Clone, Copy)]
enum Key {
    Next,
    Back,
    Into,
    Up,
    Skip,
    Outline,
    Quit,
    Help,
}

const KEYS: [(&str, Key); 7] = [
    ("next", Key::Next),
    ("back", Key::Back),
    ("into", Key::Into),
    ("up", Key::Up),
    ("skip", Key::Skip),
    ("outline", Key::Outline),
    ("quit", Key::Quit),
];

#[derive(Clone)]
pub struct Explorer(Exploration);

impl Explorer {
    pub fn new(viewpoint: &Viewpoint, shell: &mut Shell, start: &Start) -> Outcome<Explorer> {
        let (id, site, offset) = match start {
            Start::Name(operand) => {
                let id = browse::named(viewpoint, shell, operand)?.1.global;
                (id, shell.journal.site_of(id), None)
            }
            Start::Position(position) => {
                let (module, offset) = browse::module_at(shell, position)?;
                let found = module.unit_at(offset).and_then(|unit| Some((unit, unit.checked.definitions().next()?)));
                let (unit, id) = found.ok_or_else(|| Complaint::NoDefinitionThere.at(&position.whole))?;
                (id, Some(unit.site(&module.source, &module.namespace)), Some(offset))
            }
        };
        let name = shell.workspace.world.globals[id].name;
        let exploration = site.and_then(|site| {
            let visits = shell.workspace.revisit(&site, None)?.report.visits?;
            Exploration::new(name, site.namespace.scope, site.place.source, visits)
        });
        let mut exploration = exploration.ok_or(Complaint::NothingToExplore(name))?;
        offset.into_iter().for_each(|offset| exploration.go_to(offset));
        Ok(Explorer(exploration))
    }

    pub fn viewpoint(&self) -> Viewpoint {
        Viewpoint::new(self.0.scope.clone(), Context::default()).at(self.0.goal(self.0.at))
    }

    /// Whether a line is a whole key, and could not be meant as a term.
    pub fn is_plain_key(line: &str, journal: &Journal) -> bool {
        let mut words = line.split_whitespace();
        let is_key = |word: &str| {
            KEYS.iter().any(|(name, _)| *name == word) && journal.namespace.scope.find(Name::new(word)).is_none()
        };
        words.next().is_some_and(is_key) && words.all(|word| count(word).is_ok())
    }

    pub fn show(&self, shell: &mut Shell) -> Outcome {
        let text = self.0.view(&mut goals::prover(&self.viewpoint(), shell)?, self.0.at);
        shell.output.say(text);
        Ok(())
    }

    fn show_outline(&self, shell: &mut Shell) -> Outcome {
        let text = self.0.outline(&mut goals::prover(&self.viewpoint(), shell)?);
        shell.output.say(text);
        Ok(())
    }

    /// What a script gets in the place of a walk.
    pub fn show_start_and_outline(&self, shell: &mut Shell) -> Outcome {
        if self.0.at > 0 {
            self.show(shell)?;
        }
        self.show_outline(shell)
    }

    /// The whole walk as an HTML page.
    pub fn page(&self, shell: &mut Shell) -> Outcome<String> {
        let viewpoint = self.viewpoint();
        let mut prover = goals::prover(&viewpoint, shell)?;
        prover.options = Options { width: 88, colour: true, ascii: false, ..prover.options };
        Ok(slides_page(self.0.name.as_str(), &self.0.slides(&mut prover)))
    }

    pub(super) fn press(&mut self, shell: &mut Shell, line: &str) -> Outcome<Then> {
        let (key, rest) = read_key(line, &KEYS, Key::Help).ok_or(Complaint::UnknownKey { mode: "explorer", line })?;
        let walk = &self.0;
        let target = match key {
            Key::Quit => return Ok(Then::Leave),
            Key::Outline => return self.show_outline(shell).map(|()| Then::Stay),
            Key::Help => {
                help::show_keys(&shell.output, EXPLORER_KEYS);
                return Ok(Then::Stay);
            }
            Key::Next => walk.next(count(rest)?).ok_or(Notice::AtLastSubterm),
            Key::Back => Some(walk.at.saturating_sub(count(rest)?)).filter(|_| walk.at > 0).ok_or(Notice::AtWholeTerm),
            Key::Into => walk.child(count(rest)?).ok_or(Notice::NoSuchPart),
            Key::Up => walk.parent().ok_or(Notice::AtWholeTerm),
            Key::Skip => walk.after().ok_or(Notice::NothingAfter),
        };
        match target {
            Ok(target) => {
                self.0.at = target;
                self.show(shell)?;
            }
            Err(notice) => shell.output.tell(notice),
        }
        Ok(Then::Stay)
    }
}
