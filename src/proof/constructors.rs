//! Tactics about constructors: those that build the goal, and those for an equation between two calls.

use super::apply::Instance;
use super::tactic::split_at_word;
use super::{Attempt, Prover, Refinement};
use crate::core::{Arg, Binder, Local, Type, TypeShape};
use crate::elab::{Goal, TacticComplaint, is_encoding};
use crate::lambda::{GlobalId, Term};
use crate::search::Unfolding;
use crate::source::Name;
use crate::syntax::ast::Marker;

impl Prover<'_> {
    /// The constructors of the goal, each with how many fields it has. None, if it cannot be taken apart.
    fn constructors(&mut self, goal: &Goal) -> Attempt<Vec<(GlobalId, usize)>> {
        let variants = self.elaborator(goal, &goal.place.source).variants(&goal.classifier)?;
        Ok(variants.into_iter().flatten().map(|variant| (variant.constructor, variant.fields.len())).collect())
    }

    /// Applies a constructor. `witness` is its first field that the goal leaves open, and the others are goals.
    fn construct(&mut self, goal: &Goal, id: GlobalId, mut witness: Option<&str>) -> Attempt<Refinement> {
        let (statement, shown) = (self.globals[id].classifier.clone(), self.tidy_type(goal, &goal.classifier));
        let mut instance = Instance::of(&statement);
        while let exposed = self.reasoner(goal).beta(&instance.conclusion)?
            && instance.extend(&exposed)
        {}
        if !instance.matcher.matches(&mut self.reasoner(goal), &instance.conclusion, &shown)? {
            return self.refuse(goal, TacticComplaint::ConclusionDoesNotFit(statement));
        }
        let mut texts = [(); 2].map(|()| self.splice_term(goal, &Term::global(id)));
        for (marker, unknown) in &instance.arguments {
            let value = instance.matcher.resolve_arg(unknown);
            let argument = match value == *unknown {
                true => witness.take().map_or_else(|| "●".to_owned(), |witness| format!("({witness})")),
                false => self.splice(goal, value),
            };
            let written = texts
                .iter_mut()
                .skip(usize::from(*marker == Marker::Type && argument.starts_with(crate::syntax::SPLICE)));
            written.for_each(|text| text.push_str(&format!(" {}{argument}", marker.symbol())));
        }
        if witness.is_some() {
            return self.refuse(goal, TacticComplaint::NoWitness(shown));
        }
        Ok(self.first_fit(goal, texts)?.tidied())
    }

    pub(super) fn split(&mut self, goal: &Goal) -> Attempt<Refinement> {
        if let [(only, _)] = self.constructors(goal)?[..] {
            return self.construct(goal, only, None);
        }
        if is_encoding(&mut self.reasoner(goal), &goal.classifier)? && self.has_eliminator(goal)? {
            return self.refuse(goal, TacticComplaint::SplitOnEncoding);
        }
        match self.reasoner(goal).whnf(&goal.classifier)?.shape() {
            TypeShape::Bind(Binder::Pi | Binder::All, ..) | TypeShape::Equation(..) => {
                self.refuse(goal, TacticComplaint::NothingToSplit(goal.classifier.clone()))
            }
            _ => self.refine(goal, "[●, ●]"),
        }
    }

    pub(super) fn alternative(&mut self, goal: &Goal, is_second: bool) -> Attempt<Refinement> {
        match self.constructors(goal)?[..] {
            [(first, _), (second, _)] => self.construct(goal, if is_second { second } else { first }, None),
            _ => self.refuse(goal, TacticComplaint::NotTwoAlternatives(goal.classifier.clone())),
        }
    }

    pub(super) fn exists(&mut self, goal: &Goal, witnesses: &[&str]) -> Attempt<Refinement> {
        let (&[(only, 1..)], [witness, later @ ..]) = (&self.constructors(goal)?[..], witnesses) else {
            return self.refuse(goal, TacticComplaint::NoWitness(goal.classifier.clone()));
        };
        let first = self.construct(goal, only, Some(witness))?;
        if later.is_empty() {
            return Ok(first);
        }
        self.followed(goal, first, |this, rest| this.exists(rest, later).map(Some))
    }

    /// The sides of an equation as calls of one head: as they stand, or else once they have computed.
    fn alike(
        &mut self,
        goal: &Goal,
        left: &Term,
        right: &Term,
        wants_constructors: bool,
    ) -> Attempt<Option<[Term; 2]>> {
        let mut sides = [left.clone(), right.clone()];
        for unfolding in [None, Some(Unfolding::WhereUseful(Vec::new())), Some(Unfolding::Always)] {
            let mut computer = self.computer(goal, unfolding.clone().unwrap_or(Unfolding::Always));
            if unfolding.is_some() {
                sides = [computer.normal(left)?, computer.normal(right)?];
            }
            sides = sides.map(|side| crate::search::peeled(&side));
            let ((head, lefts), (other, rights)) = (sides[0].spine(), sides[1].spine());
            let fits = match wants_constructors {
                true => computer.as_built(&sides[0])?.is_some() && computer.as_built(&sides[1])?.is_some(),
                false => head == other && lefts.len() == rights.len() && !lefts.is_empty(),
            };
            if fits {
                return Ok(Some(sides));
            }
        }
        Ok(None)
    }

    // [h : {a ≃ b} = ρ e @ x. {field x ≃ b} - β] - ●
    pub(super) fn injection(&mut self, goal: &Goal, line: &str) -> Attempt<Refinement> {
        let (proof, wishes) = split_at_word(line, "with");
        let (mut wishes, statement) = (self.names(goal, wishes.unwrap_or(""))?.into_iter(), self.infer(goal, proof)?.1);
        let sides = self.sides(goal, &statement)?;
        let Some([left, right]) =
            sides.map(|(left, right)| self.alike(goal, &left, &right, true)).transpose()?.flatten()
        else {
            let statement = self.tidy_type(goal, &statement);
            return self.refuse(goal, TacticComplaint::NotBetweenConstructors(statement));
        };
        if left.head() != right.head() {
            return self.refine(goal, &format!("δ - ({proof})"));
        }
        let mut computer = self.computer(goal, Unfolding::Always);
        let [lefts, rights] =
            [computer.as_built(&left)?, computer.as_built(&right)?].map(|it| it.map_or_else(Vec::new, |it| it.1));
        let (is_named, mut inner) = (wishes.len() > 0, goal.clone());
        // A new name may hide the proof's own, which the next field needs.
        let variable =
            goal.context.find(Name::new(proof)).filter(|_| self.names(goal, proof).is_ok()).map(|it| it.var.clone());
        let (place, mut text, mut taken) =
            (Term::fresh(Name::ANONYMOUS), String::new(), Vec::from_iter(wishes.clone()));
        for (position, (a, b)) in lefts.iter().zip(&rights).enumerate().filter(|(_, (a, b))| is_named || a != b) {
            let field = self.elaborator(goal, &goal.place.source).field_of(&place, &left, position)?;
            let proof = variable.clone().map_or_else(|| proof.to_owned(), |it| self.splice(&inner, it));
            let guide = self.guide(&inner, &place, &Type::equation(field.unwrap_or_else(|| place.clone()), b.clone()));
            let equation = self.presented(&Type::equation(a.clone(), b.clone()), &statement);
            let name = wishes.next().unwrap_or_else(|| self.unused(goal, Name::new("h"), &taken));
            taken.push(name);
            text.push_str(&format!(
                "[{name} : {} = ρ ({proof}) @ {guide} - β] - ",
                self.splice_type(&inner, &equation)
            ));
            inner.context.push(Local::fresh(name, equation, false));
        }
        if let Some(extra) = wishes.next() {
            return self.refuse(goal, TacticComplaint::SpareName(extra));
        }
        self.refine(goal, &format!("{text}●"))
    }

    // ρ (χ {a ≃ c} - ●) @ x. {f x b ≃ f c d} - ρ (χ {b ≃ d} - ●) @ x. {f c x ≃ f c d} - β
    pub(super) fn congr(&mut self, goal: &Goal) -> Attempt<Refinement> {
        let sides = self.sides(goal, &goal.classifier)?;
        let Some([left, right]) =
            sides.map(|(left, right)| self.alike(goal, &left, &right, false)).transpose()?.flatten()
        else {
            return self.refuse(goal, TacticComplaint::NoCommonHead(goal.classifier.clone()));
        };
        let ((head, mut arguments), place, mut text) = (left.spine(), Term::fresh(Name::ANONYMOUS), String::new());
        for (position, wanted) in right.spine().1.into_iter().enumerate() {
            let own = std::mem::replace(&mut arguments[position], place.clone());
            if own != wanted {
                let guide =
                    self.guide(goal, &place, &Type::equation(head.clone().apply(arguments.clone()), right.clone()));
                let equation = self.presented(&Type::equation(own, wanted.clone()), &goal.classifier);
                text.push_str(&format!("ρ (χ {} - ●) @ {guide} - ", self.splice(goal, Arg::Type(equation))));
            }
            arguments[position] = wanted;
        }
        self.refine(goal, &format!("{text}β"))
    }
}
