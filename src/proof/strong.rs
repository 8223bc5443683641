//! `strong induction`, and the proofs that a part of a value is smaller than the value.
//!
//! On `NatCV` smaller means less, so that a difference or a quotient can be shown to be smaller too. On any
//! other fixed point it means a part, which `Prelude.Strong` defines.

use super::eliminate::Subject;
use super::{Attempt, Prover, Refinement};
use crate::core::{Arg, Binder, Local, Type};
use crate::elab::{Goal, Hidden, TacticComplaint};
use crate::lambda::{Term, reduce};
use crate::search::Unfolding;
use crate::source::{Name, deep};

impl Prover<'_> {
    // strongNat x ·motive (λ x ih. ●)   and   [Smaller = …] - strongCV ·F -imap x ·motive (λ x ih. ●)
    pub(super) fn strong_induction(&mut self, goal: &Goal, subject: &mut Subject<'_>) -> Attempt<Refinement> {
        let fixed_point = self.as_fixed_point(goal, &subject.classifier)?;
        let (Some(fixed_point), Some(smaller)) = (fixed_point, self.prelude(goal, "Strong.Smaller")) else {
            return self.refuse(goal, TacticComplaint::NoStrongInduction(subject.classifier.clone()));
        };
        let (whole, statement) = (subject.classifier.clone(), subject.reverted.statement.clone());
        let holds_of = |local: &Local| statement.replace(subject.term.facts().newest, &local.var);
        let variable = Local::fresh(Name::new(subject.text), whole.clone(), false);
        let motive = self.splice_type(goal, &variable.bind(Binder::Lambda, &holds_of(&variable)));
        let hypothesis = subject.wishes.next().unwrap_or_else(|| self.unused(goal, Name::new("ih"), &[]));
        let (text, hole, arguments) = (subject.text, subject.reverted.hole(), subject.reverted.arguments());
        let is_number = whole.head_global().is_some() && whole.head_global() == self.prelude(goal, "Nat.NatCV");
        let mut inner = goal.clone();
        let (mut opening, part) = (String::new(), self.unused(goal, Name::new(if is_number { "k" } else { "y" }), &[]));
        let part = Local::fresh(part, whole.clone(), false);
        let premise = if is_number {
            let [order, suc] = ["Order.LE", "Nat.suc"].map(|path| self.prelude(goal, path).unwrap_or(smaller));
            let next = Term::global(suc).apply(part.var.as_term().cloned());
            opening.push_str(&self.prelude_text(goal, "Strong.strongNat"));
            Type::global(order).apply([Arg::Term(next), variable.var.clone()])
        } else {
            // A local name keeps the functor out of the hypothesis.
            let value =
                Type::global(smaller).apply([Arg::Type(fixed_point.0.clone()), Arg::Term(fixed_point.1.clone())]);
            let kind = Type::arrow(Binder::Pi, whole.clone(), Type::arrow(Binder::Pi, whole.clone(), Type::star()));
            let (name, written) = (self.unused(goal, Name::new("Smaller"), &[]), self.splice_type(goal, &whole));
            let (definition, principle) = (self.splice_type(goal, &value), self.prelude_text(goal, "Strong.strongCV"));
            let at = self.fixed_point_arguments(goal, &fixed_point);
            opening.push_str(&format!("[{name} : {written} ➔ {written} ➔ ★ = {definition}] - {principle} {at}"));
            let relation = Local::defined(name, kind, Arg::Type(value), true);
            inner.context.push(relation.clone());
            relation
                .var
                .as_type()
                .cloned()
                .unwrap_or_else(Type::unknown)
                .apply([part.var.clone(), variable.var.clone()])
        };
        inner.context.push(variable.clone());
        let assumed = self.splice_type(&inner, &part.quantify(&Type::arrow(Binder::Pi, premise, holds_of(&part))));
        let step = format!("(λ {text} : {}. λ {hypothesis} : {assumed}. {hole})", self.splice_type(goal, &whole));
        let mut refinement = self.refine(goal, &format!("{opening} {text} ·{motive} {step}{arguments}"))?;
        let relation = (!is_number).then_some(Hidden { depth: goal.context.depth(), frees_name: false });
        refinement.goals.iter_mut().for_each(|inner| inner.hidden.extend(relation));
        Ok(refinement)
    }

    /// The same refinement, without the goals `Smaller part whole` that can be read off their terms.
    pub(super) fn without_evident_goals(&mut self, goal: &Goal, refinement: Refinement) -> Attempt<Refinement> {
        let is_about_parts = |inner: &Goal| Arg::Type(inner.classifier.head().clone()).definition().is_some();
        if !refinement.goals.iter().any(is_about_parts) {
            return Ok(refinement);
        }
        self.followed(goal, refinement, |this, inner| {
            let proof = if is_about_parts(inner) { this.descent(inner, &inner.classifier)? } else { None };
            proof.map(|proof| this.refine(inner, &proof)).transpose()
        })
    }

    /// A proof of `Smaller part whole` or of `LE (suc part) whole`, if `whole` is built around `part`.
    pub(super) fn descent(&mut self, goal: &Goal, statement: &Type) -> Attempt<Option<String>> {
        let statement = self.tidy_type(goal, statement);
        let mut computer = self.computer(goal, Unfolding::WhereUseful(Vec::new()));
        let Some((part, whole)) = computer.as_descent(&statement)? else { return Ok(None) };
        let Some(path) = computer.path_to(&part, &whole)? else { return Ok(None) };
        let wholes: Vec<String> = path.iter().map(|(whole, _)| self.splice_term(goal, whole)).collect();
        let (innermost, part_text) = (&wholes[path.len() - 1], self.splice_term(goal, &part));
        let relation = Arg::Type(statement.head().clone()).definition();
        let Some([Arg::Type(functor), Arg::Term(imap)]) =
            relation.and_then(|it| <[Arg; 2]>::try_from(it.as_type()?.spine().1).ok())
        else {
            let [step, reflexive] = ["Order.leStep", "Order.leRefl"].map(|path| self.prelude_text(goal, path));
            let raise = |proof: String, bound: &String| format!("{step} {innermost} {bound} ({proof})");
            return Ok(Some(wholes[1..].iter().rev().fold(format!("{reflexive} {innermost}"), raise)));
        };
        let at = self.fixed_point_arguments(goal, &(functor, imap));
        let [field, transitive] =
            ["Strong.smallerField", "Strong.smallerTrans"].map(|path| self.prelude_text(goal, path));
        let mut proof: Option<String> = None;
        for (level, (built, position)) in path.iter().enumerate().rev() {
            let applied = if level + 1 == path.len() { Some(&part) } else { None };
            let Some(pick) = self.picking(goal, built, *position, applied)? else { return Ok(None) };
            let (whole, inner) = (&wholes[level], wholes.get(level + 1).unwrap_or(&part_text));
            let link = format!("{field} {at} {} -{inner} -{whole} -β", self.splice_term(goal, &pick));
            proof = Some(match proof {
                Some(below) => format!("{transitive} {at} -{part_text} -{inner} -{whole} ({below}) ({link})"),
                None => link,
            });
        }
        Ok(proof)
    }

    /// The function that finds a field of this constructor in a layer, as `in2 field`, and gives `in1 unit` for
    /// any other layer. If `part` is a call of that field, it makes the same call.
    fn picking(&mut self, goal: &Goal, built: &Term, position: usize, part: Option<&Term>) -> Attempt<Option<Term>> {
        let paths = ["Sum.in1", "Sum.in2", "Sum.case", "Sigma.pair", "Sigma.π₁", "Sigma.π₂", "Unit.unit"];
        let names: Option<Vec<Term>> = paths.iter().map(|path| self.prelude(goal, path).map(Term::global)).collect();
        let Some([left, right, case, pair, first, second, unit]) =
            names.and_then(|all| <[Term; 7]>::try_from(all).ok())
        else {
            return Ok(None);
        };
        let Some((id, fields)) = self.computer(goal, Unfolding::Always).as_built(built)? else { return Ok(None) };
        let variables: Vec<Term> = built.spine().1.iter().map(|_| Term::fresh(Name::ANONYMOUS)).collect();
        let field = variables[variables.len() - fields.len() + position].clone();
        let layer = self.globals[id].erasure().map(|body| reduce::call(body, &variables).spine().1);
        let Some([layer]) = layer.as_deref() else { return Ok(None) };
        let arguments = part.filter(|part| **part != fields[position]).map_or_else(Vec::new, |call| call.spine().1);
        let none = left.clone().app(unit).lambda(&Term::fresh(Name::ANONYMOUS));
        let walk = Picker { left, right, case, pair, first, second, none, field, arguments };
        let variable = Term::fresh(Name::new("layer"));
        Ok(walk.pick(layer, variable.clone()).map(|body| body.lambda(&variable)))
    }
}

/// The prelude's sums and pairs, and what is looked for in a layer that is made of them.
struct Picker {
    left: Term,
    right: Term,
    case: Term,
    pair: Term,
    first: Term,
    second: Term,
    /// `λ _. in1 unit`
    none: Term,
    field: Term,
    arguments: Vec<Term>,
}

impl Picker {
    /// Finds the field in `value`, if that has the form of `pattern`.
    fn pick(&self, pattern: &Term, value: Term) -> Option<Term> {
        let (head, parts) = pattern.spine();
        deep(|| match &parts[..] {
            _ if *pattern == self.field => Some(self.right.clone().app(value.apply(self.arguments.iter().cloned()))),
            [inner] if [&self.left, &self.right].contains(&head) => {
                let variable = Term::fresh(Name::new("inner"));
                let mut branches = [self.pick(inner, variable.clone())?.lambda(&variable), self.none.clone()];
                branches.rotate_left(usize::from(*head == self.right));
                Some(self.case.clone().app(value).apply(branches))
            }
            [first, _] if *head == self.pair && first.mentions(self.field.facts().newest) => {
                self.pick(first, self.first.clone().app(value))
            }
            [_, second] if *head == self.pair => self.pick(second, self.second.clone().app(value)),
            _ => None,
        })
    }
}
