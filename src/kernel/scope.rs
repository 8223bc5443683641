//! Scope: which variables and definitions a type or an erased term may mention.

use super::{Checked, Checker, require};
use crate::core::{Arg, Local, Sort, Type, TypeShape};
use crate::lambda::{GlobalId, Primitive, Seen, Shape, Term};

impl Checker<'_> {
    /// Runs `body` with a new variable in scope. Its class must have been checked.
    pub(super) fn under<T>(&mut self, local: &Local, body: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.enter(local)?;
        let result = body(self)?;
        self.scope.remove(&local.id());
        Ok(result)
    }

    pub(super) fn enter(&mut self, local: &Local) -> Checked<()> {
        let is_well_sorted = match &local.var {
            Arg::Term(term) => term.as_var().is_some() && !local.class.is_kind(),
            Arg::Type(class) => {
                local.erased
                    && local.class.is_kind()
                    && matches!(class.shape(), TypeShape::Var(var) if var.kind == local.class)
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

    pub(super) fn mention(&mut self, id: GlobalId, sort: Sort) -> Checked<()> {
        require(id < self.horizon, "a definition mentions only earlier ones")?;
        self.mentioned.insert(id);
        require(self.reasoner.globals()[id].sort() == sort, "a name is used as the term, type or kind that it is")
    }

    pub(super) fn term_in_scope(&mut self, term: &Term) -> Checked<()> {
        require(term.facts().loose == 0, "an index refers to a binder")?;
        self.leaves(term, &mut Seen::default())
    }

    pub(super) fn in_scope(&mut self, class: &Type) -> Checked<()> {
        require(class.facts().loose == 0, "an index refers to a binder")?;
        let (mut parts, mut seen) = (Vec::new(), Seen::default());
        class.each_part(&mut seen, &|_| true, &mut |part| parts.push(part));
        parts.iter().try_for_each(|part| match part {
            Arg::Term(term) => self.leaves(term, &mut seen),
            Arg::Type(leaf) => match leaf.shape() {
                TypeShape::Var(_) => self.lookup(part).map(|_| ()),
                TypeShape::Global(id) => self.mention(*id, Sort::Type),
                TypeShape::KindName(id) => self.mention(*id, Sort::Kind),
                other => require(matches!(other, TypeShape::Star | TypeShape::Bound(_)), "there are no holes"),
            },
        })
    }

    fn leaves(&mut self, term: &Term, seen: &mut Seen) -> Checked<()> {
        let mut leaves = Vec::new();
        term.each_leaf(seen, &|_| true, &mut |leaf| leaves.push(leaf.clone()));
        leaves.into_iter().try_for_each(|leaf| match leaf.shape() {
            Shape::Var(_) => self.lookup(&Arg::Term(leaf.clone())).map(|_| ()),
            Shape::Global(id) => self.mention(*id, Sort::Term),
            other => require(!matches!(other, Shape::Primitive(Primitive::Hole(_))), "there are no holes"),
        })
    }
}
