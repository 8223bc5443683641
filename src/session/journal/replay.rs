//! Performs the journal again from some entry on: after a file has changed, or a hole has been filled.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::perform::{Modules, verdict_on};
use super::{Action, Entry, SetAside};
use crate::lambda::GlobalId;
use crate::print::{Complaint, Notice};
use crate::proof::Failure;
use crate::session::{Outcome, Shell};
use crate::source::{Name, Place};
use crate::workspace::Module;

/// What a `:reload` that found a change has done.
pub struct Reloaded {
    /// Whether a `:load` that had found no file has now become an entry.
    pub has_added_entry: bool,
    /// A failure, if a file has errors or an input no longer checks. The context has changed all the same.
    pub verdict: Outcome,
}

/// How the entries of a replay fared.
#[derive(Default)]
struct Replayed {
    /// The typed inputs that still check.
    held: usize,
    /// The inputs that failed, and were reported.
    failed: usize,
    /// Those that were set aside before for want of a file, which is still missing. That is no news.
    waiting: usize,
}

impl Shell {
    /// Nothing, if nothing has changed. If it fails, the context is as it was.
    pub fn reload(&mut self) -> Outcome<Option<Reloaded>> {
        let (before, known) = (self.journal.snapshot(), self.journal.modules());
        let mut start = before.entries.iter().take_while(|entry| self.is_current(entry)).count();
        let mut has_added_entry = false;
        if let Some((operand, position)) = before.failed_load.clone() {
            match self.find_module(&operand) {
                // It goes where it was typed, so that it shadows nothing that was typed since.
                Ok(_) => {
                    let position = position.min(before.entries.len());
                    let mark = before.entries.get(position).map_or(before.namespace.scope.mark(), |next| next.before);
                    self.journal.entries.insert(position, Entry { before: mark, ..Entry::new(Action::Load, operand) });
                    (start, has_added_entry) = (start.min(position), true);
                }
                // With nothing else to show for the reload, its failure is the answer, and stays to be retried.
                Err(failure) if start == before.entries.len() || failure.is_interruption() => return Err(failure),
                Err(failure) => self.report(failure, &before.viewpoint(), &operand.source),
            }
            self.journal.failed_load = None;
        }
        if start == self.journal.entries.len() {
            return Ok(None);
        }
        let entries = self.journal.retract_from(start);
        let replayed = self.replay(&entries, Modules::Current).inspect_err(|_| self.journal = before)?;

        let is_new = |module: &Rc<Module>| !known.iter().any(|known| Rc::ptr_eq(known, module));
        let checked =
            self.journal.modules().into_iter().filter(|module| is_new(module) && !module.definitions.is_empty());
        let modules: Vec<Name> = checked.map(|module| module.namespace.name).collect();
        self.output.tell(Notice::Reloaded { modules: &modules, inputs: replayed.held });
        self.mention_holes(&self.journal.entries[start..]);
        let verdict =
            self.conclude(&replayed).and_then(|()| self.journal.entries[start..].iter().try_for_each(verdict_on));
        Ok(Some(Reloaded { has_added_entry, verdict }))
    }

    /// Puts another text in the place of an entry's. The later entries are performed again, and now see that.
    pub fn amend(&mut self, index: usize, text: Place) -> Outcome {
        let before = self.journal.snapshot();
        let entries = self.journal.retract_from(index);
        let [replaced, later @ ..] = &entries[..] else { return Ok(()) };
        let amended = Entry { modules: replaced.modules.clone(), ..Entry::new(replaced.action, text) };
        let replayed = self.perform(&amended, Modules::AsBefore).and_then(|entry| {
            self.journal.entries.push(entry);
            self.replay(later, Modules::AsBefore)
        });
        let verdict = replayed.inspect_err(|_| self.journal = before).map(|replayed| self.conclude(&replayed))?;
        if let Err(Failure::Said(message)) = verdict {
            self.output.complain(message);
        }
        Ok(())
    }

    fn is_current(&mut self, entry: &Entry) -> bool {
        let workspace = &mut self.workspace;
        let mut is_unchanged = |module: &Rc<Module>| {
            let root = workspace.root_for(Some(&module.location).filter(|_| entry.action == Action::Load));
            workspace.load(&module.location, &root).is_ok_and(|current| Rc::ptr_eq(&current, module))
        };
        entry.set_aside.is_none() && entry.modules.iter().all(&mut is_unchanged)
    }

    /// Performs entries that have been taken back. One that fails is set aside. Only an interruption ends it.
    fn replay(&mut self, entries: &[Entry], modules: Modules) -> Outcome<Replayed> {
        let mut replayed = Replayed::default();
        // What the entries that have been set aside used to give, and the part of that which waits for a file.
        let (mut lost, mut in_missing_file) = (FxHashSet::<GlobalId>::default(), FxHashSet::<GlobalId>::default());
        for earlier in entries {
            if modules == Modules::AsBefore && earlier.set_aside.is_some() {
                self.journal.entries.push(Entry { before: self.journal.namespace.scope.mark(), ..earlier.clone() });
                continue;
            }
            // Its name might now fall through to an older definition, and so change its meaning unseen.
            let scope = &self.journal.namespace.scope;
            let missing = earlier.mentions().find(|&(_, id)| lost.contains(&id) && scope.names_of(id).next().is_none());
            let outcome = match missing.map(|(span, _)| Place::new(&earlier.place.source, span)) {
                Some(use_of_lost) => Err(Complaint::RestsOnSetAside(use_of_lost.text()).at(&use_of_lost).into()),
                None => self.perform(earlier, modules),
            };
            let failure = match outcome {
                Ok(entry) => {
                    replayed.held += usize::from(entry.action != Action::Load);
                    self.journal.entries.push(entry);
                    continue;
                }
                Err(failure) if failure.is_interruption() => return Err(failure),
                Err(failure) => failure,
            };
            let lacks_file = is_missing_file(&failure) || missing.is_some_and(|(_, id)| in_missing_file.contains(&id));
            if lacks_file && earlier.set_aside.as_ref().is_some_and(|before| before.lacks_file) {
                replayed.waiting += 1;
            } else {
                self.report(failure, &self.journal.viewpoint(), &earlier.place.source);
                replayed.failed += 1;
            }
            let entry = earlier.set_aside(self.journal.namespace.scope.mark(), lacks_file);
            let given = entry.set_aside.iter().flat_map(|set_aside| &set_aside.lost);
            lost.extend(given.clone());
            in_missing_file.extend(given.filter(|_| lacks_file));
            self.journal.entries.push(entry);
        }
        Ok(replayed)
    }

    fn conclude(&self, replayed: &Replayed) -> Outcome {
        if replayed.waiting > 0 {
            self.output.complain(Complaint::StillSetAside(replayed.waiting));
        }
        if replayed.failed == 0 { Ok(()) } else { Err(Complaint::SetAside(replayed.failed).into()) }
    }
}

impl Entry {
    /// This entry as one that no longer checks. It keeps its mentions, and lets go of its modules.
    fn set_aside(&self, before: crate::elab::Mark, lacks_file: bool) -> Entry {
        let (lost, mentions) = match &self.set_aside {
            Some(SetAside { lost, mentions, .. }) => (lost.clone(), mentions.clone()),
            None => {
                let brought = self.modules.iter().flat_map(|module| module.namespace.scope.visible());
                (
                    self.definitions().chain(brought.map(|entry| entry.binding.global)).collect(),
                    self.mentions().collect(),
                )
            }
        };
        let set_aside = Some(SetAside { lost, mentions, lacks_file });
        Entry { before, set_aside, ..Entry::new(self.action, self.place.clone()) }
    }
}

fn is_missing_file(failure: &Failure) -> bool {
    use crate::elab::Problem::{NotFound, Unreadable};
    matches!(failure, Failure::Rejected(diagnostic) if matches!(diagnostic.problem, NotFound { .. } | Unreadable { .. }))
}
