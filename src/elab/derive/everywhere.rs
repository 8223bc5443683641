//! The induction hypothesis for a field: that a property holds of each part in it, however nested.
//!
//! For a part it is the property itself, and for a function it is the hypothesis for each result. For a
//! container it is the container's own induction principle, in which each element comes with its
//! hypothesis. That needs no predicate such as "all elements" to be defined first.

use super::build::{call, erased, function_of_all, kept, lambdas, type_variable, variable};
use super::casts::Inclusion;
use super::family::{Aim, Case, Origin};
use crate::core::{Arg, Argument, Binder, Core, Local, Type, TypeShape, erase};
use crate::elab::term::Typed;
use crate::elab::{Elaborator, Result};
use crate::source::deep;

/// The hypothesis of an induction, and the type of the parts that it takes.
pub struct Property<'p> {
    pub inclusion: &'p Inclusion,
    pub hypothesis: &'p Local,
}

impl Elaborator<'_> {
    /// A proof that the property holds of each part in a value, and its statement, which has the whole in
    /// the place of the type of parts. Nothing, if the value holds no part that can be reached.
    pub(super) fn everywhere(&mut self, property: &Property<'_>, (term, classifier): Typed) -> Result<Option<Typed>> {
        let inclusion = property.inclusion;
        if !classifier.mentions(inclusion.part.id()) {
            return Ok(None);
        }
        if let Some(family) = self.family_of(&classifier)? {
            return deep(|| self.in_container(property, &family, (term, classifier)));
        }
        let exposed = self.reasoner.whnf(&classifier)?;
        match exposed.shape() {
            _ if Some(exposed.head()) == inclusion.part.var.as_type() => {
                let hypothesis = (variable(property.hypothesis), property.hypothesis.classifier.clone());
                let at_indices = self.apply_to_values(hypothesis, &exposed.spine().1)?;
                let (proof, statement) = self.give(at_indices, Argument::Kept(term))?;
                Ok(Some((proof, inclusion.widened(&statement))))
            }
            TypeShape::Bind(Binder::Pi | Binder::All, name, domain, _) if !domain.mentions(inclusion.part.id()) => {
                let name = name.or(super::build::name_for(self.reasoner.globals(), domain));
                let (local, result) = self.open_binder(&exposed, name)?;
                let inner = deep(|| self.everywhere(property, (term.apply(local.as_argument()), result)))?;
                Ok(inner.map(|(proof, statement)| {
                    (lambdas(std::slice::from_ref(&local), proof), local.quantify(&statement))
                }))
            }
            _ => Ok(None),
        }
    }

    // Λ Q. λ steps. induction container ·Q (λ fields ihs. step (cast fields) (their hypotheses) ihs) …
    fn in_container(
        &mut self,
        property: &Property<'_>,
        family: &super::family::Family,
        container: Typed,
    ) -> Result<Option<Typed>> {
        let Origin::Encoding { induction, .. } = &family.origin else { return Ok(None) };
        let (inclusion, subject) = (property.inclusion, Arg::Term(erase(&container.0)));
        let predicate = erased("Q", Type::arrow(Binder::Pi, inclusion.widened(&container.1), Type::star()));
        let mut bound = vec![predicate.clone()];
        let mut branching = |this: &mut Self, case: Case| {
            let (mut arguments, mut premises) = (Vec::new(), Vec::new());
            for field in &case.fields {
                arguments.push(match field.as_argument() {
                    Argument::Kept(term) => Argument::Kept(this.widen(inclusion, (term, field.classifier.clone()))?.0),
                    other => other,
                });
                // The container's own hypotheses speak for the fields that they mention.
                if !field.erased && !case.hypotheses.iter().any(|own| own.classifier.mentions(field.id())) {
                    premises.extend(this.everywhere(property, (variable(field), field.classifier.clone()))?);
                }
            }
            for own in &case.hypotheses {
                premises.push(this.widen(inclusion, (variable(own), own.classifier.clone()))?);
            }
            let goal = type_variable(&predicate).apply(case.subjects);
            let goal =
                premises.iter().rev().fold(goal, |goal, (_, premise)| Type::arrow(Binder::Pi, premise.clone(), goal));
            let step = kept("step", inclusion.widened(&Local::quantify_all(&case.fields, goal)));
            bound.push(step.clone());
            Ok(call(
                variable(&step),
                arguments.into_iter().chain(premises.into_iter().map(|(it, _)| Argument::Kept(it))),
            ))
        };
        let aim = Aim { motive: type_variable(&predicate), names: &family.field_names() };
        let proof: Core = self.by_eliminator(induction, container, &aim, &mut branching)?;
        let goal = type_variable(&predicate).app(subject);
        let statement = function_of_all(&bound[1..], goal);
        Ok(Some((lambdas(&bound, proof), predicate.quantify(&statement))))
    }
}
