//! Scope: which variables and definitions a type or an erased term may mention.

use super::{Checked, Checker, require};
use crate::core::{Arg, Local, Sort, Status, Type, TypeShape};
use crate::lambda::{GlobalId, Primitive, Seen, Shape, Term};

impl Checker<'_> {
    /// Brings a new variable into scope. Its classifier must have been checked.
    pub(super) fn enter(&mut self, local: &Local) -> Checked<()> {
        let is_well_sorted = match &local.var {
            Arg::Term(term) => term.as_var().is_some() && !local.classifier.is_kind(),
            Arg::Type(classifier) => {
                local.erased
                    && local.classifier.is_kind()
                    && matches!(classifier.shape(), TypeShape::Var(var) if var.kind == local.classifier)
            }
        };
        require(is_well_sorted, "a binder binds a term variable at a type, or an erased type variable at its kind")?;
        require(self.scope.insert(local.id(), local.clone()).is_none(), "a bound variable is new")
    }

    /// Like [`Checker::enter`], for a binder that is not a `let`.
    pub(super) fn enter_abstract(&mut self, local: &Local) -> Checked<()> {
        require(local.var.definition().is_none(), "only a let gives its variable a value")?;
        self.enter(local)
    }

    /// The binding of a variable. The node must be the binder's own, so it carries the same value.
    pub(super) fn lookup(&self, var: &Arg) -> Checked<&Local> {
        let is_same = |local: &&Local| match (&local.var, var) {
            (Arg::Term(bound), Arg::Term(used)) => bound.address() == used.address(),
            (Arg::Type(bound), Arg::Type(used)) => bound.address() == used.address(),
            _ => false,
        };
        self.scope.get(&var.facts().newest).filter(is_same).ok_or(super::Refusal::Rule("a variable is in scope"))
    }

    /// Requires an earlier definition that is finished, and notes what it rests on.
    pub(super) fn mention(&mut self, id: GlobalId, sort: Sort) -> Checked<()> {
        require(id < self.horizon, "a definition mentions only earlier ones")?;
        let global = &self.reasoner.globals()[id];
        require(global.status != Status::Unfinished, "a definition rests on nothing unfinished")?;
        self.needs.status = self.needs.status.max(global.status);
        if self.deferred.contains(&id) {
            self.needs.deferred.push(id);
        }
        require(global.sort() == sort, "a name is used as the term, type or kind that it is")
    }

    pub(super) fn term_in_scope(&mut self, term: &Term) -> Checked<()> {
        require(term.facts().loose == 0, "an index refers to a binder")?;
        self.leaves(term, &mut Seen::default())
    }

    pub(super) fn in_scope(&mut self, classifier: &Type) -> Checked<()> {
        require(classifier.facts().loose == 0, "an index refers to a binder")?;
        let (mut outcome, mut seen_terms) = (Ok(()), Seen::default());
        classifier.each_part(&mut Seen::default(), &|_| true, &mut |part| {
            outcome = outcome.and_then(|()| match &part {
                Arg::Term(term) => self.leaves(term, &mut seen_terms),
                Arg::Type(leaf) => match leaf.shape() {
                    TypeShape::Var(_) => self.lookup(&part).map(drop),
                    TypeShape::Global(id) => self.mention(*id, Sort::Type),
                    TypeShape::KindName(id) => self.mention(*id, Sort::Kind),
                    other => require(matches!(other, TypeShape::Star | TypeShape::Bound(_)), "there are no holes"),
                },
            });
        });
        outcome
    }

    fn leaves(&mut self, term: &Term, seen: &mut Seen) -> Checked<()> {
        let mut outcome = Ok(());
        term.each_leaf(seen, &|_| true, &mut |leaf| {
            outcome = outcome.and_then(|()| match leaf.shape() {
                Shape::Var(_) => self.lookup(&Arg::Term(leaf.clone())).map(drop),
                Shape::Global(id) => self.mention(*id, Sort::Term),
                other => require(!matches!(other, Shape::Primitive(Primitive::Hole(_))), "there are no holes"),
            });
        });
        outcome
    }
}
