//! When checking a tactic against its own goal is not enough.
//!
//! Most holes can be filled without a look at the text around them. These are the tests for the
//! exceptions. A wrong answer costs time, or puts an error off until `:qed` checks the whole term.

use rustc_hash::FxHashMap;

use super::{Attempt, Prover, Refinement};
use crate::core::{Binder, Local, Type, TypeShape};
use crate::elab::{Context, Goal};
use crate::lambda::{Seen, VarId};
use crate::print::is_statement;
use crate::source::{Name, Span, deep};
use crate::syntax::lex;

impl Refinement {
    /// The variables that the text binds around its holes, when it fills `goal`.
    fn bound<'r>(&'r self, goal: &'r Goal) -> impl Iterator<Item = &'r Local> {
        let outer = goal.context.depth();
        self.goals.iter().flat_map(move |inner| inner.context.iter().take(inner.context.depth().saturating_sub(outer)))
    }

    /// Whether it leaves the value of a local definition open, as `have h : T` does.
    pub(super) fn makes_claim(&self, goal: &Goal) -> bool {
        self.bound(goal).any(has_open_value)
    }
}

fn has_open_value(local: &Local) -> bool {
    local.var.definition().is_some_and(|value| value.facts().has_hole)
}

impl Prover<'_> {
    /// Whether filling a hole of a refinement could change how its other goals look, or make it wrong.
    pub(super) fn depends_on_its_holes(&mut self, goal: &Goal, refinement: &Refinement) -> Attempt<bool> {
        // The value of a proof is never shown.
        let shows_hole = |local: &Local| {
            local.classifier.facts().has_hole || (has_open_value(local) && !is_statement(&local.classifier))
        };
        if refinement.goals.iter().any(|inner| inner.classifier.is_kind() || inner.classifier.facts().has_hole)
            || refinement.bound(goal).any(shows_hole)
        {
            return Ok(true);
        }
        if refinement.goals.is_empty() {
            return Ok(false);
        }
        // What checks with a new variable of every type in each hole checks with any term there.
        let anything = Type::new(TypeShape::Bind(Binder::All, Name::new("X"), Type::star(), Type::bound(0)));
        let names: Vec<String> = (0..refinement.goals.len()).map(|index| format!("hole#{index}")).collect();
        let stand_ins = names.iter().map(|name| Local::fresh(Name::new(name), anything.clone(), false));
        Ok(!self.fits_under(goal, stand_ins, &refinement.filled(&names))?)
    }

    /// Whether `text` computes with a local definition that computes with an erased variable. That
    /// mistake shows only from outside the definition.
    pub(super) fn may_leak_erased(&mut self, goal: &Goal, text: &str, known: &mut ErasedUses) -> Attempt<bool> {
        let tokens = lex(text, Span::new(0, text.len())).tokens;
        let named =
            tokens.iter().filter(|token| token.kind.is_name()).filter_map(|token| goal.context.find(token.name));
        let tainted: Vec<Local> = named
            .filter(|local| !local.erased && known.newest(&goal.context, local) > goal.erased_since)
            .map(|local| Local { erased: true, ..local.clone() })
            .collect();
        Ok(!tainted.is_empty() && !self.fits_under(goal, tainted, text)?)
    }

    /// Whether `text` fits a goal that has these variables too.
    fn fits_under(&mut self, goal: &Goal, locals: impl IntoIterator<Item = Local>, text: &str) -> Attempt<bool> {
        let mut goal = goal.clone();
        locals.into_iter().for_each(|local| goal.context.push(local));
        match self.refine(&goal, text) {
            Err(failure) if failure.is_interruption() => Err(failure),
            outcome => Ok(outcome.is_ok_and(|refinement| !refinement.is_reread)),
        }
    }
}

/// For each local definition asked about, the newest erased variable that its value computes with.
#[derive(Default)]
pub(super) struct ErasedUses(FxHashMap<VarId, VarId>);

impl ErasedUses {
    fn newest(&mut self, context: &Context, local: &Local) -> VarId {
        if local.erased {
            return local.id();
        }
        if let Some(&known) = self.0.get(&local.id()) {
            return known;
        }
        let mut newest = VarId::default();
        if let Some(value) = local.var.definition().as_ref().and_then(|value| value.as_term()) {
            value.each_leaf(&mut Seen::default(), &|facts| facts.newest != VarId::default(), &mut |leaf| {
                if let Some(used) = context.by_id(leaf.facts().newest) {
                    newest = newest.max(deep(|| self.newest(context, used)));
                }
            });
        }
        self.0.insert(local.id(), newest);
        newest
    }
}
