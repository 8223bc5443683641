//! Functions by equations.
//!
//! The clauses become a tree of cases, as in Goguen, McBride and McKinna, *Eliminating Dependent Pattern
//! Matching*. One compiler walks that tree for three tasks:
//!
//! 1. A *survey* checks each right side with the function as a plain variable. It gives the errors and the
//!    goals, and the recursive calls, from which an order of the arguments is chosen.
//! 2. The *definition* starts a recursion on each argument in that order, and turns each call into a use
//!    of the hypothesis.
//! 3. The *principle* does the same, to prove a predicate in the place of the function's result.

mod calls;
mod indices;
mod leaf;
mod measure;
mod node;
mod order;
mod patterns;
mod recursion;
mod rows;
mod theorems;
mod tree;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(in crate::elab) use calls::{Call, Site};
pub use measure::OBLIGATION;

use super::build::{applied, lambdas, mentions};
use super::{Fault, Member};
use crate::core::{Argument, Core, Local, Rule, Sort, Type};
use crate::elab::declare::{Declarer, Definitions, Effect};
use crate::elab::{Clauses, Context, Elaborator, Outcome, Pragma, Problem, Result, Visit};
use crate::lambda::Term;
use crate::source::{Name, Span};
use crate::syntax::ast::{Equations, Ident};
use order::Plan;
use patterns::Clause;
use tree::{Compiler, Survey, Task};

/// How many missing cases a message shows.
const MOST_SHOWN: usize = 5;

/// The heading of a function, opened as far as its clauses have patterns.
struct Signature {
    name: Ident,
    classifier: Type,
    /// Where that type is written.
    annotation: Span,
    arguments: Vec<Local>,
    /// The name that the type gives to each argument, which may be none.
    written: Vec<Name>,
    result: Type,
    /// The variable that stands for the function in its own clauses.
    itself: Local,
    /// The parameters of the module.
    outer: Context,
    /// The erased measure, as a function of the kept arguments.
    measure: Option<Term>,
    /// What each block came to in the latest survey, by the number of its case and by where it starts.
    blocks: RefCell<FxHashMap<(usize, u32), Rc<Outcome>>>,
}

/// The function, and the theorems that it has even if it fails.
pub(in crate::elab) fn function_names(equations: &Equations) -> Vec<Ident> {
    let function = equations.name;
    let suffixes = (1..=equations.clauses.len()).map(|number| format!("eq{number}")).chain(["ind".to_owned()]);
    let theorems = suffixes.map(|suffix| Ident { name: derived_name(function.name, &suffix), ..function });
    [function].into_iter().chain(theorems).collect()
}

fn derived_name(function: Name, suffix: &str) -> Name {
    if function.is_anonymous() { function } else { Name::new(&format!("{function}-{suffix}")) }
}

impl Declarer<'_> {
    /// On failure it gives the function's type, for a stand-in.
    // f ◂ T | f patterns = body | … decreasing measure
    pub(in crate::elab) fn define_by_equations(&mut self, equations: &Equations) -> std::result::Result<Effect, Type> {
        let written = &equations.classifier;
        let proper_type = |this: &mut Elaborator<'_>| match this.sort_of(written) {
            Some(Sort::Kind) => Err(Fault::TypeByClauses.into()),
            _ => this.proper_type(written),
        };
        let classifier = self.elaborate(|this| this.run_past_errors(written.span, proper_type));
        let classifier = classifier.unwrap_or_else(Type::unsorted);
        self.function(equations, &classifier).map(Effect::Definitions).ok_or(classifier)
    }

    fn function(&mut self, equations: &Equations, classifier: &Type) -> Option<Definitions> {
        let (span, module, mut made) = (self.place.span, self.namespace.parameters.clone(), Definitions::default());
        let (signature, clauses, measure, mut plan, survey) = self.stage(|this| {
            let Some(mut signature) = this.signature(equations, classifier)? else { return Ok(None) };
            let clauses = this.clauses(&signature, equations)?;
            let measure = equations
                .measure
                .as_ref()
                .map(|measure| this.measure(&mut signature, &clauses, measure))
                .transpose()?;
            let signature = Rc::new(signature);
            let surveyed = this.survey(&signature, &clauses, span)?;
            Ok(surveyed.map(|(plan, survey)| (signature, clauses, measure, plan, survey)))
        })??;
        let Signature { name: Ident { name, .. }, arguments, .. } = &*signature;

        let mut step = None;
        let body = if let Some(measure) = measure {
            plan.measure = Some(applied(self.admit_members(&mut made, vec![measure])?, &module));
            let (member, motive) =
                self.stage(|this| Compiler::new(&signature, &clauses, &plan, Task::Definition).step(this))?;
            let id = self.admit_members(&mut made, vec![member])?;
            let step = step.insert(measure::Step::new(applied(id, &module), motive, &signature, &plan));
            self.stage(|this| step.recursion(this, &signature, &plan))?
        } else {
            self.stage(|this| {
                Compiler::new(&signature, &clauses, &plan, Task::Definition).run(this, signature.result.clone())
            })?
        };
        let function =
            self.admit_members(&mut made, vec![Member::term(*name, classifier.clone(), abstracted(arguments, body))])?;
        plan.function = Some(applied(function, &module));
        made.principal = Some(function);

        // A proof of an equation has no value that is worth a theorem.
        if self.stage(|this| this.is_equation(&signature.result))? || name.is_anonymous() {
            return Some(made);
        }
        let theorems = self.stage(|this| this.clause_theorems(&signature, &clauses, &plan, &survey, step.as_ref()))?;
        let kept = arguments.iter().zip(&plan.is_fixed).filter(|(argument, _)| !argument.erased).take(64);
        made.pragmas.push(Pragma::Clauses(Clauses {
            function,
            fixed: kept.enumerate().map(|(position, (_, &is_fixed))| u64::from(is_fixed) << position).sum(),
            count: theorems.len() as u32,
            hold_by_conversion: step.is_none(),
        }));
        self.admit_members(&mut made, theorems)?;
        let principle = self.stage(|this| theorems::principle(this, &signature, &clauses, &plan, &survey))?;
        self.admit_members(&mut made, principle.into_iter().collect())?;
        Some(made)
    }
}

/// `λ arguments. body`, without the last variables if the body only passes them to a fold.
fn abstracted(mut arguments: &[Local], mut body: Core) -> Core {
    while let ([earlier @ .., last], Rule::Apply(function, Argument::Kept(argument))) = (arguments, body.rule())
        && matches!(argument.rule(), Rule::Var(var) if var.facts().newest == last.id())
        && is_fold(function)
        && !mentions(function, last)
    {
        (arguments, body) = (earlier, function.clone());
    }
    lambdas(arguments, body)
}

/// Whether a term is a call that has a type abstraction, the algebra, among its arguments.
fn is_fold(mut term: &Core) -> bool {
    while let Rule::Apply(function, argument) = term.rule() {
        if matches!(argument, Argument::Kept(it) if matches!(it.rule(), Rule::Lambda(local, _) if local.classifier.is_kind()))
        {
            return true;
        }
        term = function;
    }
    false
}

impl Elaborator<'_> {
    /// Checks the clauses, reports what is wrong with them as a whole, and plans the recursion.
    fn survey(
        &mut self,
        signature: &Rc<Signature>,
        clauses: &[Clause<'_>],
        span: Span,
    ) -> Result<Option<(Plan, Survey)>> {
        self.sight_binder(signature.name.span, &signature.itself);
        self.visit_equations(signature, span);
        let unplanned = Plan::none(signature, clauses.len());
        let mut first = Compiler::new(signature, clauses, &unplanned, Task::Survey { is_reported: true });
        first.run(self, signature.result.clone())?;
        (self.report.current, self.context) = (None, signature.outer.clone());
        let mut survey = first.survey;
        if !survey.is_broken {
            self.report_coverage(signature, clauses, &survey);
        }
        let Some(mut plan) = self.plan(signature, clauses.len(), &survey).filter(|_| !survey.is_broken) else {
            return Ok(None);
        };
        // A recursion takes its argument apart first, which may make a finer tree than the clauses alone do.
        if !plan.order.is_empty() && self.report.errors.is_empty() {
            let mut second = Compiler::new(signature, clauses, &plan, Task::Survey { is_reported: false });
            second.run(self, signature.result.clone())?;
            survey = second.survey;
        }
        plan.settle_fixed(signature, &survey);
        Ok(Some((plan, survey)))
    }

    fn report_coverage(&mut self, signature: &Signature, clauses: &[Clause<'_>], survey: &Survey) {
        if !survey.missing.is_empty() {
            let shown: Vec<Term> = survey.missing.iter().take(MOST_SHOWN).cloned().collect();
            let more = survey.missing.len() - shown.len();
            self.report_fault(signature.name.span, Fault::MissingCases(shown, more));
        }
        for (clause, _) in
            clauses.iter().zip(&survey.is_reached).filter(|(it, is_reached)| !**is_reached && it.body.is_some())
        {
            self.warn(clause.left, Problem::Derived(Fault::Unreachable));
        }
    }

    /// Notes an error, after which the derivation goes on to look for others.
    fn report_fault(&mut self, span: Span, fault: Fault) {
        self.record(fault.into(), span);
    }

    /// Makes the whole function the visit that those of its clauses are inside.
    fn visit_equations(&mut self, signature: &Signature, span: Span) {
        let Some(visits) = &mut self.report.visits else { return };
        self.report.current = Some(visits.len());
        visits.push(Visit {
            span,
            parent: None,
            rule: "equations: one case for each clause",
            context: self.context.clone(),
            classifier: signature.classifier.clone(),
            is_checked: true,
            inferred: Vec::new(),
            rewriting: None,
        });
    }

    fn is_equation(&mut self, classifier: &Type) -> Result<bool> {
        Ok(matches!(self.reasoner.whnf(classifier)?.shape(), crate::core::TypeShape::Equation(..)))
    }
}
