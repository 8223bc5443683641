//! Steps by the clauses of a function, or by the branches of the match that it is defined as.
//!
//! Such a call takes one step for each equation that it uses. If none fits yet it stays as it is, and
//! does not unfold into the recursion that implements it.

use std::rc::Rc;

use super::Rule;
use super::knowledge::{Knowledge, Law};
use super::search::Stepper;
use crate::core::Reasoner;
use crate::lambda::{Definitions, GlobalId, Memo, Primitive, Shape, Stop, Term, Verdict, reduce, transform};
use crate::source::{Name, deep};

/// What confirming that one step is a conversion may cost.
const CONFIRMING_STEPS: u64 = 2_000_000;
/// A larger definition is not read as branches.
const LARGEST_MATCH: u32 = 5_000;

impl Knowledge {
    /// The equations that define a function, in the order written. Most functions have none.
    pub(super) fn equations_of(&mut self, reasoner: &Reasoner<'_>, id: GlobalId) -> Rc<[Law]> {
        if let Some(&clauses) = self.clauses.get(&id) {
            return self
                .equations
                .entry(id)
                .or_insert_with(|| Law::of_clauses(reasoner.globals(), clauses).into())
                .clone();
        }
        if !self.reads_branches {
            return self.equations.get(&id).cloned().unwrap_or_default();
        }
        self.equations.entry(id).or_insert_with(|| branches(reasoner, id).unwrap_or_default().into()).clone()
    }

    /// Whether a function was written by equations.
    pub(super) fn has_clauses(&self, id: GlobalId) -> bool {
        self.clauses.get(&id).is_some_and(|clauses| clauses.count > 0)
    }

    /// Makes a function step by its definition, as one that is written by hand does.
    pub(super) fn forget_equations(&mut self, id: GlobalId) {
        self.clauses.remove(&id);
        self.equations.insert(id, Rc::default());
    }
}

impl Stepper<'_, '_> {
    /// Whether two terms are found convertible without much work.
    pub(super) fn are_convertible(&mut self, left: &Term, right: &Term) -> Result<bool, Stop> {
        let verdict = self.reasoner.attempt(CONFIRMING_STEPS, |reasoner| reasoner.equal_terms(left, right))?;
        Ok(verdict == Some(Verdict::Equal))
    }

    /// Whether a clause of a function with a measure takes `call` to `result` by conversion.
    ///
    /// It does where the measure is a closed number, as it is in a closed call. Comparing the two would run
    /// the rest of the computation at each step, so a trace spares itself that. A tactic always compares.
    pub(super) fn is_measure_known(&mut self, call: &Term, result: &Term) -> Result<bool, Stop> {
        Ok((self.knowledge.is_blackboard && self.knowledge.is_self_contained(&mut self.reasoner, call)?)
            || self.are_convertible(call, result)?)
    }
}

/// For `f = λ xs. μ rec. x {…}`, or the same with `σ`, an equation for each branch. It has no casts, and says `f` for `rec`.
fn branches(reasoner: &Reasoner<'_>, id: GlobalId) -> Option<Vec<Law>> {
    let definition = reasoner.visible.body(id).filter(|body| body.facts().size <= LARGEST_MATCH)?;
    let (parameters, inner) = parameters_of(definition);
    if !reduce::is_match(inner.head()) {
        return None;
    }
    let mut uncast = |part: Term| match part.shape() {
        Shape::App(function, value) if is_datatype_cast(reasoner, function) => value.clone(),
        _ => part,
    };
    let body = transform(&inner.open(&parameters), &mut Memo::default(), &mut uncast);
    let call = Term::global(id).apply(parameters.iter().cloned());
    let mut tree = CaseTree { reasoner, function: id, laws: Vec::new() };
    tree.split([&call, &call], &with_named_recursion(&call, &body, &parameters)?, &parameters)?;
    Some(tree.laws)
}

/// A variable for each leading λ of a function, and the body that is still to be opened with them.
fn parameters_of(mut function: &Term) -> (Vec<Term>, &Term) {
    let mut parameters = Vec::new();
    while let Shape::Lam(name, body) = function.shape() {
        parameters.push(Term::fresh(*name));
        function = body;
    }
    (parameters, function)
}

/// Whether a name is one such as `to/Nat`.
fn is_datatype_cast(reasoner: &Reasoner<'_>, function: &Term) -> bool {
    function.as_global().is_some_and(|id| {
        reasoner.globals().family(id).is_some() && reasoner.visible.body(id) == Some(&Term::identity())
    })
}

/// The `μ` that is the body of `call`, as a `σ` whose branches call the function.
///
/// Nothing, unless the recursion is the function itself: on a parameter that the branches do not mention.
fn with_named_recursion(call: &Term, body: &Term, parameters: &[Term]) -> Option<Term> {
    let (head, arguments) = body.spine();
    let Primitive::Match(cases) = head.as_primitive()? else { return None };
    if !cases.recursive {
        return Some(body.clone());
    }
    let (branches, [subject]) = arguments.split_at_checked(cases.constructors.len())? else { return None };
    if !parameters.contains(subject) || branches.iter().any(|branch| branch.mentions(subject.facts().newest)) {
        return None;
    }
    let function = call.lambda(subject);
    let function = reduce::eta(&function).unwrap_or(function);
    let mut complete = |part: Term| match part.shape() {
        Shape::App(callee, _) if *callee == function => reduce::beta_run(&part).unwrap_or(part),
        _ => part,
    };
    let named = |branch: &Term| {
        transform(&reduce::call(branch, std::slice::from_ref(&function)), &mut Memo::default(), &mut complete)
    };
    let plain = crate::lambda::Cases { recursive: false, constructors: cases.constructors.clone() };
    Some(Term::primitive(Primitive::Match(Rc::new(plain))).apply(branches.iter().map(named)).app(subject.clone()))
}

/// The equations found so far in the nested matches of one function.
struct CaseTree<'r, 'a> {
    reasoner: &'r Reasoner<'a>,
    function: GlobalId,
    laws: Vec<Law>,
}

impl CaseTree<'_, '_> {
    /// Adds the equations for each case of `left ≃ right`. Nothing, unless `right` is a `σ` on one of the variables.
    ///
    /// `written` is `left` as the patterns have it, where a constructor takes nothing but its fields.
    fn split(&mut self, [left, written]: [&Term; 2], right: &Term, variables: &[Term]) -> Option<()> {
        let (head, arguments) = right.spine();
        let Primitive::Match(cases) = head.as_primitive()? else { return None };
        let (branches, [subject, later @ ..]) = arguments.split_at_checked(cases.constructors.len())? else {
            return None;
        };
        if cases.recursive || !variables.contains(subject) {
            return None;
        }
        for (constructor, branch) in cases.constructors.iter().zip(branches) {
            // A constructor takes the kept parameters of its datatype before its fields.
            let carried = self.reasoner.visible.body(constructor.global).map(|body| parameters_of(body).0);
            let mut fields = parameters_of(branch).0;
            fields.resize_with(constructor.arity as usize, || Term::fresh(Name::new("x")));
            let own = [carried.unwrap_or_default(), fields.clone()].concat();
            let built = Term::global(constructor.global).apply(own.iter().cloned());
            let right = reduce::call(branch, &fields).apply(later.iter().cloned());
            let [left, right] = [left, &right].map(|side| side.replace(subject.facts().newest, &built));
            let pattern = Term::primitive(Primitive::Constructor(*constructor)).apply(fields);
            let written = written.replace(subject.facts().newest, &pattern);
            let variables = [variables, &own].concat();
            if deep(|| self.split([&left, &written], &right, &variables)).is_none() {
                let mut variables: Vec<_> = variables.iter().map(|variable| variable.facts().newest).collect();
                variables.sort_unstable();
                let patterns = written.spine().1.into_iter().filter(|argument| argument.as_var().is_none()).collect();
                let rule = Rule::Branch { function: self.function, patterns };
                self.laws.push(Law { rule, variables, left, right, needs_measure: false });
            }
        }
        Some(())
    }
}
