//! A goal as the search sees it, and the plan of a proof: the tactics that do what the search did.

use crate::core::{Local, Type, TypeShape};
use crate::elab::Context;
use crate::lambda::{Term, VarId};
use crate::print::holds_statement;
use crate::source::Name;

use super::rule::Origin;

#[derive(Clone)]
pub struct Sequent {
    /// Every variable that has been bound, for its type and its name.
    pub context: Context,
    /// Those that are still in use.
    pub variables: Vec<Local>,
    pub facts: Vec<Fact>,
    pub goal: Type,
}

#[derive(Clone)]
pub struct Fact {
    pub name: Name,
    pub statement: Type,
    /// Whether it is an induction hypothesis, or an instance of one.
    pub is_hypothesis: bool,
    /// Whether an instance of it has been taken, or its premise given.
    pub is_spent: bool,
}

impl Fact {
    pub fn new(name: Name, statement: Type) -> Fact {
        Fact { name, statement, is_hypothesis: false, is_spent: false }
    }

    pub fn local(&self) -> Local {
        Local::fresh(self.name, self.statement.clone(), false)
    }
}

pub fn sides(statement: &Type) -> Option<(&Term, &Term)> {
    if let TypeShape::Equation(left, right) = statement.shape() { Some((left, right)) } else { None }
}

impl Sequent {
    pub fn with_goal(&self, goal: Type) -> Sequent {
        Sequent { goal, ..self.clone() }
    }

    pub fn variable(&self, term: &Term) -> Option<&Local> {
        self.variables.iter().find(|local| local.var.as_term() == Some(term))
    }

    pub fn bind(&mut self, local: Local) {
        self.context.push(local.clone());
        self.variables.push(local);
    }

    pub fn assume(&mut self, fact: Fact) {
        self.context.push(fact.local());
        self.facts.push(fact);
    }

    /// The goal and then the facts.
    pub fn statements(&self) -> impl Iterator<Item = &Type> {
        [&self.goal].into_iter().chain(self.facts.iter().map(|fact| &fact.statement))
    }

    pub fn change(&mut self, mut change: impl FnMut(&Type) -> Type) {
        self.goal = change(&self.goal);
        self.facts.iter_mut().for_each(|fact| fact.statement = change(&fact.statement));
    }

    /// Puts a term for a variable everywhere.
    pub fn substitute(&mut self, variable: VarId, value: &Term) {
        self.change(|statement| statement.replace(variable, &crate::core::Arg::Term(value.clone())));
        self.variables.retain(|local| local.id() != variable);
    }
}

/// A tactic, and a plan for each goal that it leaves.
#[derive(Clone)]
pub struct Plan {
    pub tactic: Tactic,
    /// The variables that its terms mention.
    pub context: Context,
    pub next: Vec<Plan>,
}

#[derive(Clone)]
pub enum Tactic {
    Intro(Vec<Name>),
    /// A `simp` that only computes, in the goal or in a fact.
    Compute(Option<Name>),
    Simp {
        /// Each with whether it is to be used from right to left.
        lemmas: Vec<(Origin, bool)>,
        /// The facts that serve as premises.
        premises: Vec<Name>,
        target: Option<Name>,
    },
    Injection(Name, Vec<Name>),
    Subst(Name),
    /// With the facts that contradict one another.
    Contradiction(Vec<Name>),
    /// With the fact that states the goal.
    Assumption(Name),
    Cases(Term, Vec<Name>),
    /// On a fact that is a pair, a sum or a `Σ`.
    CasesOnFact(Name, Vec<Name>),
    Induction {
        subjects: Vec<Name>,
        principle: Principle,
        generalizing: Vec<Name>,
        names: Vec<Name>,
    },
    Congr,
    /// From the left side to the right, by way of a third term.
    Via([Term; 3]),
    Exact(Call),
    Have(Name, Call),
    /// States a fact, which is then the first goal.
    Claim(Name, Type),
    /// A fact that ends in the goal, with the number of its premises.
    Apply(Name, usize),
    Split,
    Alternative(bool),
    Exists(Term),
}

#[derive(Clone, PartialEq)]
pub enum Principle {
    /// That of the type.
    Plain,
    /// That of the function with this name.
    Clauses(crate::lambda::GlobalId),
    /// A lemma with this name, for induction by two steps.
    Lemma(Name),
    /// With a hypothesis for every smaller number.
    Strong,
}

/// A lemma or a fact, applied.
#[derive(Clone)]
pub struct Call {
    pub function: Name,
    pub arguments: Vec<Operand>,
}

#[derive(Clone)]
pub enum Operand {
    Term(Term),
    Fact(Name),
    Reflexivity,
}

impl Call {
    fn names(&self) -> impl Iterator<Item = Name> {
        let fact = |operand: &Operand| if let Operand::Fact(name) = operand { Some(*name) } else { None };
        self.arguments.iter().filter_map(fact).chain([self.function])
    }
}

impl Plan {
    pub fn new(sequent: &Sequent, tactic: Tactic, next: Vec<Plan>) -> Plan {
        Plan { tactic, context: sequent.context.clone(), next }
    }

    /// The plan without the steps whose facts nothing uses. The names that it does use are added to `used`.
    pub fn pruned(self, used: &mut Vec<Name>) -> Plan {
        let (mut below, Plan { tactic, context, next }) = (Vec::new(), self);
        let mut next: Vec<Plan> =
            next.into_iter().map(|plan| crate::source::deep(|| plan.pruned(&mut below))).collect();
        let is_needed = match &tactic {
            Tactic::Simp { target: Some(name), .. } | Tactic::Compute(Some(name)) | Tactic::Have(name, _) => {
                below.contains(name)
            }
            Tactic::Injection(_, names) => names.iter().any(|name| below.contains(name)),
            _ => true,
        };
        used.append(&mut below);
        if !is_needed && next.len() == 1 {
            return next.remove(0);
        }
        match &tactic {
            Tactic::Simp { lemmas, premises, target } => {
                let named = |(origin, _): &(Origin, bool)| {
                    if let Origin::Text(text) = origin { Some(Name::new(text)) } else { None }
                };
                used.extend(lemmas.iter().filter_map(named).chain(premises.iter().copied()).chain(*target));
            }
            Tactic::Injection(name, _)
            | Tactic::Subst(name)
            | Tactic::Assumption(name)
            | Tactic::CasesOnFact(name, _) => used.push(*name),
            Tactic::Induction { principle: Principle::Lemma(name), .. } => used.push(*name),
            Tactic::Apply(name, _) | Tactic::Compute(Some(name)) => used.push(*name),
            Tactic::Contradiction(names) => used.extend(names),
            Tactic::Exact(call) | Tactic::Have(_, call) => used.extend(call.names()),
            _ => {}
        }
        Plan { tactic, context, next }
    }

    /// Gives the lemmas that the plan uses other names.
    pub fn rename(&mut self, renamed: &impl Fn(Name) -> Name) {
        match &mut self.tactic {
            Tactic::Exact(call) | Tactic::Have(_, call) => call.function = renamed(call.function),
            Tactic::Simp { lemmas, .. } => {
                for (origin, _) in lemmas {
                    if let Origin::Text(text) = origin {
                        *text = renamed(Name::new(text)).to_string();
                    }
                }
            }
            _ => {}
        }
        self.next.iter_mut().for_each(|plan| crate::source::deep(|| plan.rename(renamed)));
    }

    /// The plan with each computation of its goal put off until a tactic has to see the result.
    pub fn with_late_computation(self, is_owed: bool) -> Plan {
        let Plan { tactic, context, mut next } = self;
        if matches!(tactic, Tactic::Compute(None)) && next.len() == 1 {
            return next.remove(0).with_late_computation(true);
        }
        // A premise of a goal that has not been computed has to be, once it is a fact.
        if let (Tactic::Intro(names), true, [inner]) = (&tactic, is_owed, &next[..]) {
            let context = inner.context.clone();
            for &name in
                names.iter().filter(|&&name| context.find(name).is_some_and(|it| holds_statement(&it.classifier)))
            {
                next = vec![Plan { tactic: Tactic::Compute(Some(name)), context: context.clone(), next }];
            }
        }
        let (must_see, is_still_owed) = match &tactic {
            Tactic::Simp { target: None, .. } | Tactic::Apply(..) => (false, false),
            Tactic::Cases(subject, _) if subject.as_var().is_none() => (true, false),
            Tactic::Congr | Tactic::Via(_) | Tactic::Exact(_) => (true, false),
            _ => (false, is_owed),
        };
        let next =
            next.into_iter().map(|plan| crate::source::deep(|| plan.with_late_computation(is_still_owed))).collect();
        let plan = Plan { tactic, context: context.clone(), next };
        if is_owed && must_see { Plan { tactic: Tactic::Compute(None), context, next: vec![plan] } } else { plan }
    }
}
