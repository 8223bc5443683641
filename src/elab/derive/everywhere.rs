//! The induction hypothesis for a field: that a property holds of each part in it, however nested.
//!
//! For a part it is the property itself, and for a function it is the hypothesis for each result. For a
//! container it is the container's own induction principle, in which each element comes with its
//! hypothesis. That needs no predicate such as "all elements" to be defined first.

use super::build::{call, erased, function_of_all, kept, lambdas, type_variable, variable};
use super::casts::Inclusion;
use super::family::{Aim, Case, Family, Origin, Scrutinee};
use crate::core::{Arg, Argument, Binder, Core, Local, Type, TypeShape, erase};
use crate::elab::term::Typed;
use crate::elab::{Elaborator, Result};
use crate::source::{Name, deep};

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
            return deep(|| self.in_container(property, &family, (term, classifier))).map(Some);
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
    fn in_container(&mut self, property: &Property<'_>, family: &Family, (term, whole): Typed) -> Result<Typed> {
        let (mut subjects, mut bound) = (vec![Arg::Term(erase(&term))], Vec::new());
        let names = &family.field_names();
        let (predicate, proof) = match &family.origin {
            Origin::Encoding { induction, .. } => {
                let predicate = predicate_on(property, &[kept("_", whole.clone())]);
                let aim = Aim { motive: type_variable(&predicate), names };
                let mut branching = |this: &mut Self, case: Case| this.step_for(property, None, &aim, case, &mut bound);
                (predicate, self.by_eliminator(induction, (term, whole), &aim, &mut branching)?)
            }
            Origin::Data(datatype) => {
                let (parameters, indices) = self.parameters_and_indices(datatype, &whole)?;
                subjects.splice(..0, indices);
                let members = self.reasoner.subjects(&datatype.kind(&parameters), &datatype.family(&parameters))?;
                let predicate = predicate_on(property, &members);
                let aim = Aim { motive: type_variable(&predicate), names };
                let recursion = self.recursion_on(datatype, &parameters, &aim.motive, Name::new("each"))?;
                let (inclusion, hypothesis) =
                    (self.inclusion_of(datatype, &parameters, &recursion)?, recursion.call.clone());
                let own = Property { inclusion: &inclusion, hypothesis: &hypothesis };
                let mut branching =
                    |this: &mut Self, case: Case| this.step_for(property, Some(&own), &aim, case, &mut bound);
                let scrutinee = Scrutinee { term, whole, witness: None };
                (predicate, self.by_match(datatype, scrutinee, Some(recursion), &aim, &mut branching)?)
            }
        };
        let statement = function_of_all(&bound, type_variable(&predicate).apply(subjects));
        Ok((lambdas(std::slice::from_ref(&predicate), lambdas(&bound, proof)), predicate.quantify(&statement)))
    }

    /// Adds the step for one constructor of a container to `steps`, and applies it.
    ///
    /// An eliminator gives the container's own hypotheses with the case. Under `μ` they come from `own`.
    fn step_for(
        &mut self,
        property: &Property<'_>,
        own: Option<&Property<'_>>,
        aim: &Aim<'_>,
        case: Case,
        steps: &mut Vec<Local>,
    ) -> Result<Core> {
        let mut hypotheses: Vec<Typed> =
            case.hypotheses.iter().map(|it| (variable(it), it.classifier.clone())).collect();
        let (mut arguments, mut premises) = (Vec::new(), Vec::new());
        for field in &case.fields {
            if field.classifier.is_kind() {
                arguments.push(field.as_argument());
                continue;
            }
            let mut typed = (variable(field), field.classifier.clone());
            if let Some(own) = own {
                hypotheses.extend(self.everywhere(own, typed.clone())?.filter(|_| !field.erased));
                typed = self.widen(own.inclusion, typed)?;
            }
            // The container's own hypotheses speak for the fields that they mention.
            if !field.erased && !hypotheses.iter().any(|(_, statement)| statement.mentions(field.id())) {
                premises.extend(self.everywhere(property, typed.clone())?);
            }
            let (cast, _) = self.widen(property.inclusion, typed)?;
            arguments.push(if field.erased { Argument::Erased(cast) } else { Argument::Kept(cast) });
        }
        for hypothesis in hypotheses {
            premises.push(self.widen(property.inclusion, hypothesis)?);
        }
        let goal = aim.motive.call(&case.subjects);
        let goal =
            premises.iter().rev().fold(goal, |goal, (_, premise)| Type::arrow(Binder::Pi, premise.clone(), goal));
        let goal = Local::quantify_all(&case.fields, goal);
        let goal = own.into_iter().chain([property]).fold(goal, |goal, it| it.inclusion.widened(&goal));
        steps.push(kept("step", goal));
        let proofs = premises.into_iter().map(|(proof, _)| Argument::Kept(proof));
        Ok(call(variable(&steps[case.index]), arguments.into_iter().chain(proofs)))
    }
}

/// A predicate on a container with any indices, at the type that holds wholes in the place of parts.
fn predicate_on(property: &Property<'_>, members: &[Local]) -> Local {
    erased("Q", property.inclusion.widened(&function_of_all(members, Type::star())))
}
