//! The table of definitions, which nothing enters as proved without passing the rules.

use std::ops::Deref;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checked, Checker, Needs, Refusal};
use crate::core::{Body, Claim, Core, Global, Globals, Reasoner, Status, Type};
use crate::lambda::{GlobalId, Machine};
use crate::source::{Name, Place};

/// All definitions. Anyone may read them, and only [`Table::admit`] adds to them.
///
/// Each is unfinished, or deferred, or has been checked together with all that it mentions.
#[derive(Default)]
pub struct Table {
    globals: Globals,
    /// The definitions that were admitted unchecked, until something should need them.
    deferred: FxHashSet<GlobalId>,
}

impl Deref for Table {
    type Target = Globals;

    fn deref(&self) -> &Globals {
        &self.globals
    }
}

/// When a definition is checked, and how much of it is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Admission {
    /// It is checked at once, and kept whole.
    Now,
    /// It is checked at once, and then its explicit term is dropped, which is most of its memory.
    NowForgettingCore,
    /// It is checked when a checked definition first mentions it, so the embedded prelude does not slow start-up.
    OnDemand,
}

/// A definition that breaks a rule: the one that was offered, or a deferred one that it needs.
#[derive(Debug)]
pub struct Refused {
    pub name: Name,
    pub place: Place,
    pub refusal: Refusal,
}

impl Table {
    /// Adds the globals of one declaration, which stay for as long as the claim does.
    ///
    /// Those that are marked unfinished are added as they are, since nothing proved can mention them.
    /// If any other is refused, none is added.
    pub fn admit(
        &mut self,
        machine: &mut Machine,
        members: Vec<Global>,
        admission: Admission,
    ) -> Result<Claim, Refused> {
        let claim = self.globals.push(members);
        for id in claim.ids() {
            if self.globals[id].status == Status::Unfinished {
                continue;
            }
            if admission == Admission::OnDemand {
                self.deferred.insert(id);
                continue;
            }
            let status = self.check(machine, id).and_then(|needs| self.check_deferred(machine, needs));
            let status =
                status.inspect_err(|_| claim.ids().for_each(|id| self.settle(id, Status::Unfinished, true)))?;
            self.settle(id, status, admission == Admission::NowForgettingCore);
        }
        Ok(claim)
    }

    fn settle(&mut self, id: GlobalId, status: Status, forgets_core: bool) {
        let Some(global) = self.globals.get_mut(id) else { return };
        global.status = global.status.max(status);
        if let (Body::Term(core, _), true) = (&mut global.body, forgets_core) {
            *core = Core::unknown();
        }
    }

    /// Notes where a definition stands now that the text around it has changed.
    pub fn relocate(&mut self, id: GlobalId, place: Place) {
        if let Some(global) = self.globals.get_mut(id) {
            global.place = place;
        }
    }

    /// Frees the definitions on which there is no claim any more.
    pub fn free_unclaimed(&mut self) {
        self.globals.forget_conversions();
        self.globals.free_unclaimed();
    }

    /// Checks that a closed term has a type, and adds nothing.
    pub fn confirm(&mut self, machine: &mut Machine, term: &Core, classifier: &Type) -> Result<(), Refusal> {
        let needs = self.run(machine, self.globals.next_id(), |checker| {
            checker.classifier(classifier)?;
            checker.check(term, classifier).map(drop)
        })?;
        self.check_deferred(machine, needs).map(drop).map_err(|refused| refused.refusal)
    }

    /// Checks the deferred definitions among `needs`, and those that they mention in turn.
    pub(super) fn check_deferred(&mut self, machine: &mut Machine, needs: Needs) -> Result<Status, Refused> {
        let (mut waiting, mut passed) = (needs.deferred, FxHashSet::default());
        // The user's limits are for the user's own work, and must not make the prelude fail.
        let limits = std::mem::take(&mut machine.budget.limits);
        let mut outcome = Ok(());
        while let (Some(id), Ok(())) = (waiting.pop(), &outcome) {
            if passed.insert(id) {
                outcome = self.check(machine, id).map(|needs| waiting.extend(needs.deferred));
            }
        }
        machine.budget.limits = limits;
        machine.budget.start_job();
        outcome?;
        for id in &passed {
            self.deferred.remove(id);
        }
        Ok(needs.status)
    }

    fn check(&self, machine: &mut Machine, id: GlobalId) -> Result<Needs, Refused> {
        let Global { name, place, .. } = &self.globals[id];
        let checked = self.run(machine, id, |checker| checker.global(id));
        checked.map_err(|refusal| Refused { name: *name, place: place.clone(), refusal })
    }

    /// Runs the rules on something that may mention the definitions before `horizon`, with a whole budget.
    fn run(
        &self,
        machine: &mut Machine,
        horizon: GlobalId,
        rules: impl FnOnce(&mut Checker<'_>) -> Checked<()>,
    ) -> Checked<Needs> {
        machine.budget.start_job();
        let mut checker = Checker {
            reasoner: Reasoner::new(&self.globals, machine),
            horizon,
            deferred: &self.deferred,
            needs: Needs::default(),
            scope: FxHashMap::default(),
        };
        rules(&mut checker).map(|()| checker.needs)
    }
}
