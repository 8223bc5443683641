//! `:reload`: checks the files that changed, and performs the journal again from the first that did.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::commands::counted;
use super::journal::{Action, Entry};
use super::{Outcome, Session, refuse};
use crate::modules::Module;
use crate::print::{Catalogue, Message};
use crate::source::Place;

impl Session {
    pub(super) fn reload(&mut self, _: &Place) -> Outcome {
        self.require_no_proof()?;
        (self.mode, self.focus) = (super::Mode::Prompt, None);
        self.loader.refresh();
        let first_new = self.world.globals.next_id();
        let mut unchanged = 0;
        for entry in self.journal.entries.clone() {
            let is_current = |session: &mut Session, module: &Rc<Module>| {
                let search = session.search_from(Some(&module.location).filter(|_| entry.action == Action::Load));
                session
                    .loader
                    .load(&mut session.world, &module.location, &search)
                    .is_ok_and(|current| Rc::ptr_eq(&current, module))
            };
            if entry.is_stale || !entry.modules.iter().all(|module| is_current(self, module)) {
                break;
            }
            unchanged += 1;
        }
        if unchanged == self.journal.entries.len() && self.journal.failed_load.is_none() {
            self.say("Nothing has changed.");
            return Ok(());
        }
        let before = self.journal.clone();
        let (replayed, stale) = self.replay_from(unchanged).inspect_err(|_| self.journal = before)?;
        self.catalogue = Catalogue::default();
        let is_new = |module: &Rc<Module>| module.definitions.first().is_some_and(|&id| id >= first_new);
        let names: Vec<String> =
            self.journal.modules().into_iter().filter(is_new).map(|module| module.frame.name.to_string()).collect();
        let checked = if names.is_empty() { "no module".to_owned() } else { names.join(", ") };
        self.say_prose(&format!("Checked {checked}, and replayed {}.", counted(replayed, "input")));
        self.mention_holes();
        if stale == 0 {
            return Ok(());
        }
        refuse(
            Message::error(format!("{} no longer checked", counted(stale, "input")))
                .hint("nothing is lost: the next `:reload` tries again"),
        )
    }

    /// Performs the entries from `start` on once more. Gives how many typed ones held, and how many did not.
    fn replay_from(&mut self, start: usize) -> Outcome<(usize, usize)> {
        let later = self.journal.entries.split_off(start);
        if let Some(first) = later.first() {
            self.journal.frame.scope.restore(first.mark);
        }
        let (mut replayed, mut stale, mut lost) = (0, 0, FxHashSet::default());
        for entry in later {
            // Its name might now fall through to an older definition, and so change its meaning unseen.
            let outcome = match entry.mentions.iter().find(|(_, id)| lost.contains(id)) {
                Some(&(span, id)) => refuse(
                    Message::error(format!(
                        "`{}` no longer checks, so this is set aside too",
                        self.world.globals[id].name
                    ))
                    .at(Place::new(&entry.place.source, span)),
                ),
                None => self.perform(entry.action, &entry.place),
            };
            let entry = match outcome {
                Err(failure) if entry.action == Action::Load || failure.is_interruption() => return Err(failure),
                Err(failure) => {
                    self.report(failure, &entry.place.source);
                    let (definitions, goals, modules) = Default::default();
                    let (mark, own) = (self.journal.frame.scope.mark(), [&entry.lost[..], &entry.definitions].concat());
                    lost.extend(own.iter().copied());
                    Entry { mark, is_stale: true, lost: own, definitions, goals, modules, ..entry }
                }
                Ok(entry) => entry,
            };
            *if entry.is_stale { &mut stale } else { &mut replayed } += usize::from(entry.action != Action::Load);
            self.journal.entries.push(entry);
        }
        if let Some((operand, position)) = self.journal.failed_load.take() {
            match self.perform(Action::Load, &operand) {
                // It goes where it was typed, so that it shadows nothing that was typed since.
                Ok(entry) if position < self.journal.entries.len() => {
                    let mark = self.journal.entries[position].mark;
                    self.journal.entries.insert(position, Entry { mark, ..entry });
                    let (again, stale_again) = self.replay_from(position)?;
                    return Ok((
                        replayed.max(again),
                        stale_again + self.journal.entries[..position].iter().filter(|entry| entry.is_stale).count(),
                    ));
                }
                Ok(entry) => self.journal.entries.push(entry),
                // With nothing else to show for the reload, its failure is the answer, and stays to be retried.
                Err(failure) if start == self.journal.entries.len() => return Err(failure),
                Err(failure) => self.report(failure, &operand.source),
            }
        }
        Ok((replayed, stale))
    }
}
