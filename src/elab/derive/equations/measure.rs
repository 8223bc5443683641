//! Recursion on a measure, through the prelude's `byMeasure`.
//!
//! For `f` there is `f-measure`, the measure as a function of the arguments, and `f-step`, the clauses given
//! the function at every smaller measure. Each call owes a proof that its measure is the smaller one.

use std::rc::Rc;

use super::calls::Site;
use super::node::{Node, VariableAt, core_of};
use super::order::Plan;
use super::patterns::{Clause, Pattern};
use super::tree::Compiler;
use super::{Signature, derived_name};
use crate::core::Argument::{self, Erased, Kept};
use crate::core::{Arg, Binder, Core, Local, Rule, Type, erase};
use crate::elab::derive::build::{
    beta, call, erased, erasure_of, function_of_all, kept, lambdas, renamed, rewriting, ty, variable,
};
use crate::elab::derive::{Fault, Member};
use crate::elab::spine::Operand;
use crate::elab::{Elaborator, Problem, Result};
use crate::lambda::{Term, reduce};
use crate::source::{Name, Span};
use crate::syntax::ast::{Expr, Form, Marker, Quantifier};

/// The name of the goal that a call leaves if nothing shows that its measure is smaller.
pub const OBLIGATION: &str = "decreases";

/// What one step of the recursion has in scope.
pub struct Measured {
    /// The measure of this step's arguments.
    bound: Local,
    /// The equation that says so.
    equation: VariableAt,
    hypothesis: Local,
}

/// The step of a function, at its fixed arguments.
pub struct Step {
    pub term: Core,
    /// The predicate on measures that it proves.
    pub motive: Type,
}

fn all_arguments(signature: &Signature) -> Vec<Argument> {
    signature.arguments.iter().map(Local::as_argument).collect()
}

impl Plan {
    /// The measure of these arguments.
    pub fn measure_of(&self, arguments: &[Argument]) -> Core {
        call(self.measure.clone().unwrap_or_else(Core::unknown), arguments.iter().cloned())
    }
}

impl Step {
    pub fn new(definition: Core, motive: Type, signature: &Signature, plan: &Plan) -> Step {
        Step { term: call(definition, plan.fixed(&all_arguments(signature))), motive }
    }

    // byMeasure ·P step (measure arguments) varying -β
    pub fn recursion(&self, elab: &mut Elaborator<'_>, signature: &Signature, plan: &Plan) -> Result<Core> {
        let arguments = all_arguments(signature);
        let size = plan.measure_of(&arguments);
        let recursion =
            elab.prelude("Measure.byMeasure", [ty(&self.motive), Kept(self.term.clone()), Kept(size.clone())])?;
        Ok(call(recursion, plan.varying(&arguments)).apply(Erased(beta(erase(&size)))))
    }
}

impl Compiler<'_> {
    /// The definition of `f-step`, and the predicate that it proves.
    pub fn step(&mut self, elab: &mut Elaborator<'_>) -> Result<(Member, Type)> {
        let (step, classifier) = self.measured(elab, self.signature.result.clone())?;
        let (name, fixed) =
            (derived_name(self.signature.name.name, "step"), self.plan.fixed(&self.signature.arguments));
        Ok((Member::term(name, Local::quantify_all(&fixed, classifier), lambdas(&fixed, step.term)), step.motive))
    }

    /// The step for `goal`, and its type.
    // Λ size. λ rec varying. Λ sized. cases,   for the motive   λ size. Π varying. {measure ≃ size} ➾ goal
    pub fn measured(&mut self, elab: &mut Elaborator<'_>, goal: Type) -> Result<(Step, Type)> {
        let (mut node, number): (Node, Type) = (self.root(elab, goal), elab.prelude_type("Nat.NatCV", [])?);
        let (bound, smaller) = (erased("size", number.clone()), kept("k", number));
        let varying = self.plan.varying(&(0..node.variables.len()).collect::<Vec<VariableAt>>());
        let size = Type::equation(erase(&self.plan.measure_of(&all_arguments(self.signature))), erasure_of(&bound));
        node.goal = node.generalized(&varying, Type::arrow(Binder::All, size, node.goal.clone()));
        let motive = bound.bind(Binder::Lambda, &node.goal);
        let is_smaller = elab.less(erasure_of(&smaller), erasure_of(&bound))?;
        let hypothesis = Type::arrow(Binder::All, is_smaller, motive.call(std::slice::from_ref(&smaller.var)));
        let hypothesis = kept("rec", smaller.quantify(&hypothesis));
        let classifier = bound.quantify(&Type::arrow(Binder::Pi, hypothesis.classifier.clone(), node.goal.clone()));

        let mut binders = vec![bound.clone(), hypothesis.clone()];
        node.reintroduce(elab, &varying, &mut binders)?;
        let equation = node.introduce(elab, Name::new("sized"), &mut binders)?;
        node.measured = Some(Rc::new(Measured { bound, equation: node.add_variable(&equation), hypothesis }));
        let body = self.build(elab, node, self.rows())?;
        Ok((Step { term: lambdas(&binders, body), motive }, classifier))
    }
}

impl Elaborator<'_> {
    /// `LE (suc small) large`
    fn less(&mut self, small: Term, large: Term) -> Result<Type> {
        let next = self.prelude_term("Nat.suc", [small])?;
        self.prelude_type("Order.LE", [next, large].map(Arg::Term))
    }

    /// The definition of `f-measure`. What follows `decreasing` is a λ over the kept arguments, a function
    /// to apply to them, or a term in which they have the names that the type or a clause gives them.
    pub(super) fn measure(
        &mut self,
        signature: &mut Signature,
        clauses: &[Clause<'_>],
        written: &Expr,
    ) -> Result<Member> {
        self.prelude_id("Measure.byMeasure").map_err(|error| error.within(written.span))?;
        let number = self.prelude_type("Nat.NatCV", [])?;
        let arguments: Vec<Local> = signature.arguments.iter().filter(|argument| !argument.erased).cloned().collect();
        self.context = signature.outer.clone();
        for patterns in clauses.iter().rev().filter_map(|clause| clause.patterns.as_ref()) {
            for (pattern, argument) in patterns.iter().zip(&signature.arguments) {
                // A name that means something outside the clauses keeps that meaning.
                if let Pattern::Any(Some(variable)) = &**pattern
                    && signature.outer.find(variable.name).is_none()
                    && self.scope.find(variable.name).is_none()
                {
                    self.context.push_as(variable.name, argument.clone());
                }
            }
        }
        signature
            .arguments
            .iter()
            .zip(&signature.written)
            .for_each(|(it, name)| self.context.push_as(*name, it.clone()));
        let body = self.run_past_errors(written.span, |this| {
            let body = this.measure_body(&arguments, written, &number)?;
            this.forbid_erased_uses().map(|()| body)
        });
        let (body, variables) =
            (body.unwrap_or_else(Core::unknown), arguments.iter().map(erasure_of).collect::<Vec<Term>>());
        signature.measure = Some(erase(&body).lambdas(&variables));
        let classifier = function_of_all(&signature.arguments, number);
        Ok(Member::term(derived_name(signature.name.name, "measure"), classifier, lambdas(&signature.arguments, body)))
    }

    fn measure_body(&mut self, arguments: &[Local], mut written: &Expr, number: &Type) -> Result<Core> {
        let mut unnamed = arguments.iter();
        while let Form::Bind(binding) = &written.form
            && binding.quantifier == Quantifier::Lambda
        {
            for name in &binding.names {
                let Some(argument) = unnamed.next() else {
                    return self.fail(name.span, Problem::Derived(Fault::MeasureArity(arguments.len())));
                };
                if let Some(annotation) = &binding.classifier {
                    let classifier = self.proper_type(annotation)?;
                    self.require_equal(annotation.span, &argument.classifier, &classifier)?;
                }
                self.sight_binder(name.span, &renamed(argument, name.name));
                self.context.push_as(name.name, argument.clone());
            }
            written = &binding.body;
        }
        // No text can spell these names.
        let names: Vec<Name> = (0..unnamed.len()).map(|position| Name::new(&format!("{position}"))).collect();
        names.iter().zip(unnamed).for_each(|(name, argument)| self.context.push_as(*name, argument.clone()));
        let values: Vec<Expr> =
            names.iter().map(|&name| Expr { span: written.span.start_only(), form: Form::Name(name) }).collect();
        let operands: Vec<Operand<'_>> = values.iter().map(|value| Operand { marker: Marker::Plain, value }).collect();
        for count in 1..=operands.len() {
            let apply = |this: &mut Self| {
                let function = this.head(written)?;
                this.application(function, written.span, &operands[..count], Some(number), written.span)
            };
            if self.speculate(apply)?.is_some() {
                return Ok(apply(self)?.0);
            }
        }
        self.check(written, number)
    }

    /// The proof that a call with these arguments has a smaller measure than the patterns, if there is a measure.
    ///
    /// One that is not written is looked for among the plainest. Failing that, it is a goal at the call.
    pub(super) fn obligation(
        &mut self,
        site: &Site,
        values: &[Arg],
        written: Option<&Expr>,
        span: Span,
    ) -> Result<Option<Core>> {
        let Some(measure) = &site.signature.measure else { return Ok(None) };
        let kept = site.signature.arguments.iter().zip(values).filter(|(argument, _)| !argument.erased);
        let size =
            reduce::call(measure, &kept.filter_map(|(_, value)| value.as_term().cloned()).collect::<Vec<Term>>());
        let goal = self.less(size.clone(), reduce::call(measure, &site.node.kept(0..values.len())))?;
        self.erased(|this| match written {
            Some(written) => this.expecting(None, |this| this.check(written, &goal)),
            // A measure that has an error or a hole leaves nothing to state.
            None if measure.facts().has_hole => Ok(Core::unknown()),
            None => match this.plain_inequality(&size, &goal)? {
                Some(proof) => Ok(proof),
                None => Ok(Core::new(Rule::Hole(this.new_goal(Name::new(OBLIGATION), span, goal.clone())))),
            },
        })
        .map(Some)
    }

    /// A proof of `goal`, which is `LE (suc size) …`: by `β`, by a variable, or because the bound is one or two more.
    fn plain_inequality(&mut self, size: &Term, goal: &Type) -> Result<Option<Core>> {
        if let Some(proof) = self.evident(goal)? {
            return Ok(Some(proof));
        }
        let (next, number) = (self.prelude_term("Nat.suc", [size.clone()])?, self.prelude_type("Nat.NatCV", [])?);
        for (lemma, bound) in [("Order.leRefl", next.clone()), ("Order.leNext", self.prelude_term("Nat.suc", [next])?)]
        {
            let proved = self.less(size.clone(), bound)?;
            if self.are_plainly_equal(&Arg::Type(proved), &Arg::Type(goal.clone()))?
                && let Some(size) = self.restore(size, &number)?
            {
                return self.prelude(lemma, [Kept(size)]).map(Some);
            }
        }
        Ok(None)
    }

    // rec (measure arguments) -(ρ ς sized - proof) varying -β
    pub(super) fn by_smaller_measure(
        &mut self,
        site: &Site,
        measured: &Measured,
        arguments: &[Argument],
        proof: Core,
    ) -> Result<Core> {
        let (size, sized) = (site.plan.measure_of(arguments), core_of(&site.node.variables[measured.equation].value));
        let guide = self.less(erase(&size), erasure_of(&measured.bound))?;
        let proof = rewriting(Core::new(Rule::Symmetry(sized)), measured.bound.id(), &guide, proof);
        let same = Erased(beta(erase(&size)));
        Ok(call(call(variable(&measured.hypothesis), [Kept(size), Erased(proof)]), site.plan.varying(arguments))
            .apply(same))
    }
}
