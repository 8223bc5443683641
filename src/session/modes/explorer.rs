//! The explorer: a walk through the tactics or the subterms of a definition, each with its goal.

use std::rc::Rc;

use super::Then;
use super::keys::{count, read_key};
use crate::elab::{Checked, Context, Diagnostic, Report, Scope};
use crate::print::{Complaint, Notice, Options};
use crate::proof::{Exploration, Prover, Tour, Walk};
use crate::session::command::Start;
use crate::session::journal::Journal;
use crate::session::{Outcome, Shell, browse, goals, help};
use crate::source::Name;
use crate::syntax::{Kind, lex};
use crate::workspace::{Site, Viewpoint};

/// The keys as `?` lists them.
pub const EXPLORER_KEYS: &[(&str, &str)] = &[
    ("Enter, next [N]", "go to the next tactic or subterm, in reading order"),
    ("back [N]", "go to the one before"),
    ("into [N]", "go to its first bullet or part, or the Nth"),
    ("up", "go to the tactic or term that this one is under"),
    ("skip", "go past this one and its parts, or past the bullet that it starts"),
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
pub struct Explorer {
    name: Name,
    scope: Rc<Scope>,
    walk: Rc<dyn Walk>,
    /// Whether its stops are tactics, and not subterms.
    pub is_by_tactics: bool,
    at: usize,
}

/// The walk through a declaration's blocks, if it has any.
fn tour(shell: &mut Shell, site: &Site, report: &Report) -> Outcome<Option<Tour>> {
    if report.tactics.iter().flatten().next().is_none() && !report.goals.iter().any(|goal| goal.is_left_by_block()) {
        return Ok(None);
    }
    let (scope, options) = (&site.namespace.scope, shell.output.options());
    // Each stop shows its own goal.
    let errors = report.errors.iter().map(|error| Diagnostic { goal: None, ..error.clone() }).collect();
    let errors = shell.workspace.explain_all(scope, errors, options);
    Ok(Tour::new(&mut Prover::new(&mut shell.workspace.world, scope, options)?, site.place.clone(), report, errors))
}

impl Explorer {
    /// It walks the tactics if there are any, unless it is `by_terms` or starts at a subterm outside all blocks.
    pub fn new(viewpoint: &Viewpoint, shell: &mut Shell, start: &Start, by_terms: bool) -> Outcome<Explorer> {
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
        let checked = site.as_ref().and_then(|site| shell.workspace.revisit(site, None));
        let (site, Checked { report, .. }) = site.zip(checked).ok_or(Complaint::NothingToExplore(name))?;
        if let Some(interruption) = report.errors.iter().find(|error| error.is_interruption()) {
            return Err(interruption.clone().into());
        }
        let tactics = if by_terms { None } else { tour(shell, &site, &report)? };
        let terms = report.visits.and_then(|visits| Exploration::new(site.place.source, visits));
        let at_tactic = tactics.as_ref().zip(offset).and_then(|(tour, offset)| tour.stop_at(offset));
        let at_term = terms.as_ref().zip(offset).and_then(|(terms, offset)| terms.stop_at(offset));
        // The word `by` belongs to its block.
        let at_word = tactics.as_ref().zip(terms.as_ref()).zip(at_term).and_then(|((tour, terms), at)| {
            let place = terms.goal(at).place;
            let words = lex(&place.source.text, place.span).tokens;
            let [word, brace, ..] = words[words.iter().position(|token| token.kind != Kind::OpenParen)?..] else {
                return None;
            };
            tour.stop_at(brace.span.start).filter(|_| word.name.as_str() == "by")
        });
        let (walk, is_by_tactics, at): (Rc<dyn Walk>, _, _) = match (tactics, terms, at_tactic.or(at_word)) {
            (Some(tour), _, at) if at.is_some() || at_term.is_none() => (Rc::new(tour), true, at),
            (_, Some(terms), _) => (Rc::new(terms), false, at_term),
            _ => return Err(Complaint::NothingToExplore(name).into()),
        };
        Ok(Explorer { name, scope: site.namespace.scope, walk, is_by_tactics, at: at.unwrap_or(0) })
    }

    pub fn viewpoint(&self) -> Viewpoint {
        Viewpoint::new(self.scope.clone(), Context::default()).at(self.walk.goal(self.at))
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
        let text = self.walk.view(&mut goals::prover(&self.viewpoint(), shell)?, self.at);
        shell.output.say(text);
        Ok(())
    }

    fn show_outline(&self, shell: &mut Shell) -> Outcome {
        let text = self.walk.outline(&mut goals::prover(&self.viewpoint(), shell)?, self.at);
        shell.output.say(text);
        Ok(())
    }

    /// What a script gets in the place of a walk.
    pub fn show_start_and_outline(&self, shell: &mut Shell) -> Outcome {
        if self.at > 0 {
            self.show(shell)?;
        }
        self.show_outline(shell)
    }

    /// The whole walk as an HTML page.
    pub fn page(&self, shell: &mut Shell) -> Outcome<String> {
        let viewpoint = self.viewpoint();
        let mut prover = goals::prover(&viewpoint, shell)?;
        prover.options = Options { width: 88, colour: true, ascii: false, ..prover.options };
        Ok(self.walk.page(&mut prover, self.name.as_str()))
    }

    pub(super) fn press(&mut self, shell: &mut Shell, line: &str) -> Outcome<Then> {
        let (key, rest) = read_key(line, &KEYS, Key::Help).ok_or(Complaint::UnknownKey { mode: "explorer", line })?;
        let (walk, at) = (&self.walk, self.at);
        let notice = |for_tactics, for_terms| if self.is_by_tactics { for_tactics } else { for_terms };
        let target = match key {
            Key::Quit => return Ok(Then::Leave),
            Key::Outline => return self.show_outline(shell).map(|()| Then::Stay),
            Key::Help => {
                help::show_keys(&shell.output, EXPLORER_KEYS);
                return Ok(Then::Stay);
            }
            Key::Next => Some(at.saturating_add(count(rest)?).min(walk.length() - 1))
                .filter(|&next| next > at)
                .ok_or(notice(Notice::AtLastTactic, Notice::AtLastSubterm)),
            Key::Back => Some(at.saturating_sub(count(rest)?))
                .filter(|_| at > 0)
                .ok_or(notice(Notice::AtFirstTactic, Notice::AtWholeTerm)),
            Key::Into => walk.child(at, count(rest)?).ok_or(notice(Notice::NoSuchBullet, Notice::NoSuchPart)),
            Key::Up => walk.parent(at).ok_or(notice(Notice::UnderNoTactic, Notice::AtWholeTerm)),
            Key::Skip => walk.after(at).ok_or(notice(Notice::NoTacticAfter, Notice::NothingAfter)),
        };
        match target {
            Ok(target) => {
                self.at = target;
                self.show(shell)?;
            }
            Err(notice) => shell.output.tell(notice),
        }
        Ok(Then::Stay)
    }
}
