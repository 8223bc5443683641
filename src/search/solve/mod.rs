//! The search behind `solve`. It gives a plan of tactics, with the lemmas that those use.
//!
//! A goal is simplified, split on what it is stuck on, and closed by its hypotheses. What resists is posed as a
//! lemma, in as general a form as survives testing, and lemmas are what is proved by induction. This order
//! is that of Boyer and Moore's waterfall. Choosing inductions and splits by what blocks computation follows
//! Sonnex, Drossopoulou and Eisenbach's Zeno, and finding equations by comparing values follows Claessen,
//! Johansson, Rosén and Smallbone's HipSpec. The depth to which lemmas may need lemmas is raised one by one.

mod conjecture;
mod consequences;
mod discovery;
mod facts;
mod induction;
mod split;
mod synthesis;
mod waterfall;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::compute::Computer;
use super::rule::{Origin, Rule};
use super::sequent::{Fact, Plan, Sequent, Tactic};
use super::transparent::{can_introduce, is_false};
use super::trial::{Effort, Trial};
use super::values::{Values, is_pattern};
use crate::core::{Arg, Binder, Local, Type, TypeShape};
use crate::elab::{Context, rough_type};
use crate::lambda::{Stop, Term};
use crate::print::holds_statement;
use crate::source::{Name, deep};

/// How deeply lemmas may need lemmas.
const DEEPEST_LEMMA: usize = 5;
/// A goal that resists until this depth gets the laws of its operations proved, whether it needs them or not.
const DEPTH_OF_GROUNDWORK: usize = 2;
/// What a conjecture must pass.
const SCREENING: Effort = Effort { smallest: 40, larger: 24, patience: 12, steps_each: 25_000, steps: 500_000 };

type Found = Result<Option<Plan>, Stop>;

pub struct Lemma {
    pub name: Name,
    pub statement: Type,
    pub proof: Proof,
}

#[derive(Clone)]
pub enum Proof {
    Plan(Plan),
    /// The principle of induction by two steps, which has a proof of a fixed form.
    TwoSteps(induction::TwoSteps),
}

pub use induction::TwoSteps;

pub struct Solution {
    /// Each after those that it uses.
    pub lemmas: Vec<Lemma>,
    pub plan: Plan,
}

/// What is known of a conjecture.
#[derive(Clone, Copy)]
enum Standing {
    InProgress,
    Proved(Name),
    /// It has failed at this depth, when there were this many rules.
    Failed(usize, usize),
}

pub struct Solver<'a> {
    pub computer: Computer<'a>,
    values: Values,
    /// What every lemma may mention.
    outer: Context,
    /// The lemmas that rewrite: the user's first, then those found here, the latest first.
    rules: Vec<Rc<Rule>>,
    given_rules: usize,
    lemmas: Vec<Lemma>,
    standings: FxHashMap<Type, Standing>,
    verdicts: FxHashMap<Type, bool>,
    fact_rules: FxHashMap<(Name, Type, Option<bool>), Option<Rc<Rule>>>,
    types: FxHashMap<Term, Option<Type>>,
    library: synthesis::Library,
    /// How many conjectures are being proved, one inside another.
    nesting: usize,
    /// The first goal of the statement's own proof that nothing has closed, at the greatest depth so far.
    pub stuck: Option<Sequent>,
    /// Whether that goal is the one to show, as against one from an earlier depth.
    is_stuck_settled: bool,
}

impl<'a> Solver<'a> {
    pub fn new(computer: Computer<'a>, rules: Vec<Rc<Rule>>) -> Solver<'a> {
        Solver {
            outer: computer.elab.context.clone(),
            computer,
            values: Values::default(),
            given_rules: rules.len(),
            rules,
            lemmas: Vec::new(),
            standings: FxHashMap::default(),
            verdicts: FxHashMap::default(),
            fact_rules: FxHashMap::default(),
            types: FxHashMap::default(),
            library: synthesis::Library::default(),
            nesting: 0,
            stuck: None,
            is_stuck_settled: false,
        }
    }

    /// Proves a goal from its variables and hypotheses, oldest first.
    pub fn solve(&mut self, locals: &[Local], goal: &Type) -> Result<Option<Solution>, Stop> {
        let mut sequent = Sequent {
            context: self.outer.clone(),
            variables: Vec::new(),
            facts: Vec::new(),
            goal: self.exposed(goal)?,
        };
        for local in locals {
            if self.is_fact(&local.classifier)? && !goal.mentions(local.id()) {
                sequent.facts.push(Fact::new(local.name(), self.exposed(&local.classifier)?));
            } else {
                sequent.variables.push(local.clone());
            }
        }
        for depth in 0..=DEEPEST_LEMMA {
            if depth == DEPTH_OF_GROUNDWORK {
                let (inner, _) = self.introduced(&sequent)?;
                let goal = self.computer.normal_type(&inner.goal)?;
                self.lay_groundwork(&inner.with_goal(goal))?;
            }
            self.is_stuck_settled = locals.is_empty() && depth > 0;
            let plan = if locals.is_empty() {
                self.by_any_means(&sequent, depth)?
            } else {
                self.finish_afresh(&sequent, depth + 1)?
            };
            if let Some(plan) = plan {
                // The lemmas that came late may make the earlier cases short.
                let again = if depth > 0 && locals.is_empty() { self.by_any_means(&sequent, 0)? } else { None };
                return Ok(Some(self.solution(again.unwrap_or(plan))));
            }
        }
        Ok(None)
    }

    fn solution(&mut self, plan: Plan) -> Solution {
        let (mut used, mut lemmas) = (Vec::new(), Vec::new());
        let plain = self.lemmas.iter().filter(|lemma| matches!(lemma.proof, Proof::Plan(_)));
        let names: Vec<Name> = plain.map(|lemma| lemma.name).collect();
        let mut plan = plan.pruned(&mut used).with_late_computation(false);
        for lemma in std::mem::take(&mut self.lemmas).into_iter().rev() {
            if used.contains(&lemma.name) {
                let proof = if let Proof::Plan(plan) = lemma.proof {
                    Proof::Plan(plan.pruned(&mut used).with_late_computation(false))
                } else {
                    lemma.proof
                };
                lemmas.push(Lemma { proof, ..lemma });
            }
        }
        lemmas.reverse();
        // The lemmas that are left take the first of the names, so that their numbers have no gaps.
        let plain = lemmas.iter().filter(|lemma| matches!(lemma.proof, Proof::Plan(_)));
        let renaming: Vec<(Name, Name)> = plain.map(|lemma| lemma.name).zip(names).collect();
        let renamed = |name: Name| renaming.iter().find(|(old, _)| *old == name).map_or(name, |(_, new)| *new);
        plan.rename(&renamed);
        for lemma in &mut lemmas {
            lemma.name = renamed(lemma.name);
            if let Proof::Plan(plan) = &mut lemma.proof {
                plan.rename(&renamed);
            }
        }
        Solution { lemmas, plan }
    }

    fn is_fact(&mut self, classifier: &Type) -> Result<bool, Stop> {
        Ok(!classifier.is_kind()
            && (holds_statement(classifier) || is_false(&mut self.computer.elab.reasoner, classifier)?))
    }

    /// A statement with each name for an equation or an implication unfolded.
    fn exposed(&mut self, statement: &Type) -> Result<Type, Stop> {
        let reasoner = &mut self.computer.elab.reasoner;
        let unfolded = reasoner.whnf(statement)?;
        Ok(match unfolded.shape() {
            TypeShape::Equation(..) => unfolded,
            TypeShape::Bind(binder, name, domain, body)
                if !is_false(reasoner, statement)? && can_introduce(reasoner, statement)? =>
            {
                let domain = if self.is_fact(domain)? { deep(|| self.exposed(domain))? } else { domain.clone() };
                let local = Local::fresh(*name, domain, false);
                local.bind(*binder, &deep(|| self.exposed(&body.open(&local.var)))?)
            }
            _ => {
                let whole = reasoner.beta(statement)?;
                let (head, mut arguments) = whole.spine();
                for argument in &mut arguments {
                    if let Arg::Type(part) = argument
                        && !matches!(part.shape(), TypeShape::Bind(Binder::Lambda, ..))
                        && self.is_fact(part)?
                    {
                        *part = deep(|| self.exposed(part))?;
                    }
                }
                head.clone().apply(arguments)
            }
        })
    }

    /// A name like `wish` that nothing in sight has.
    fn unused(&self, context: &Context, wish: Name) -> Name {
        wish.freshen(|name| {
            context.find(name).is_some() || self.computer.elab.scope.find(name).is_some() || name.as_str() == "rec"
        })
    }

    /// The type of a term, if all of it can be told.
    fn type_of(&mut self, sequent: &Sequent, term: &Term) -> Result<Option<Type>, Stop> {
        if !self.types.contains_key(term) {
            let found = rough_type(&mut self.computer.elab.reasoner, &sequent.context, term)?;
            let found = found
                .filter(|it| !it.facts().has_hole)
                .map(|it| crate::elab::beta_normal(&mut self.computer.elab.reasoner, &it, false));
            self.types.insert(term.clone(), found.transpose()?);
        }
        Ok(self.types[term].clone())
    }

    /// Whether a statement survives testing.
    fn seems_true(&mut self, statement: &Type) -> Result<bool, Stop> {
        if let Some(&known) = self.verdicts.get(statement) {
            return Ok(known);
        }
        let findings = Trial::run(&mut self.computer, &mut self.values, statement, SCREENING)?;
        let verdict = findings.counterexample.is_none() && (findings.held > 0 || findings.undecided == 0);
        self.verdicts.insert(statement.clone(), verdict);
        Ok(verdict)
    }

    /// Introduces all the variables and premises of a goal, and gives their names.
    fn introduced(&mut self, sequent: &Sequent) -> Result<(Sequent, Vec<Name>), Stop> {
        let (mut sequent, mut names) = (sequent.clone(), Vec::new());
        while let TypeShape::Bind(Binder::Pi | Binder::All, own, domain, body) = sequent.goal.clone().shape()
            && !is_false(&mut self.computer.elab.reasoner, &sequent.goal)?
        {
            let is_fact = self.is_fact(domain)? && !body.uses(0, &mut Default::default());
            let local = Local::fresh(
                self.unused(&sequent.context, own.or(Name::new(if is_fact { "h" } else { "x" }))),
                domain.clone(),
                false,
            );
            names.push(local.name());
            sequent.goal = body.open(&local.var);
            match is_fact {
                true => sequent.assume(Fact::new(local.name(), domain.clone())),
                false if domain.is_kind() => sequent.context.push(local),
                false => sequent.bind(local),
            }
        }
        Ok((sequent, names))
    }

    /// Proves a goal that has no variables but its own: without induction if that will do, and otherwise by one.
    fn by_any_means(&mut self, goal: &Sequent, depth: usize) -> Found {
        let (sequent, names) = self.introduced(goal)?;
        let mut plan = self.finish_afresh(&sequent, 0)?;
        // Where an induction sticks says more than the statement itself does.
        if self.nesting == 0 {
            self.is_stuck_settled = false;
        }
        for scheme in if plan.is_none() { self.schemes(&sequent)? } else { Vec::new() } {
            plan = self.by_induction(&sequent, &scheme, depth)?;
            if plan.is_some() {
                break;
            }
        }
        if plan.is_none() && depth > 0 {
            plan = self.finish_afresh(&sequent, depth)?;
        }
        Ok(plan.map(|plan| if names.is_empty() { plan } else { Plan::new(goal, Tactic::Intro(names), vec![plan]) }))
    }

    /// The name of the lemma that states a conjecture, if it is one or can be made one.
    fn lemma(&mut self, statement: &Type, depth: usize) -> Result<Option<Name>, Stop> {
        let standing = self.standings.get(statement).copied();
        match standing {
            Some(Standing::Proved(name)) => return Ok(Some(name)),
            Some(Standing::InProgress) => return Ok(None),
            Some(Standing::Failed(tried, rules)) if tried >= depth && (rules == self.rules.len() || tried > depth) => {
                return Ok(None);
            }
            _ => {}
        }
        let goal =
            Sequent { context: self.outer.clone(), variables: Vec::new(), facts: Vec::new(), goal: statement.clone() };
        self.standings.insert(statement.clone(), Standing::InProgress);
        self.nesting += 1;
        let plan = deep(|| self.by_any_means(&goal, depth));
        self.nesting -= 1;
        self.standings.insert(statement.clone(), Standing::Failed(depth, self.rules.len()));
        let Some(plan) = plan? else { return Ok(None) };
        let name = self.add_lemma("lemma", statement, Proof::Plan(plan));
        if let Some(rule) = Rule::new(&mut self.computer, Origin::Text(name.to_string()), statement, None)?
            && (rule.right.facts().size < rule.left.facts().size
                && (rule.premises().next().is_none() || is_pattern(&mut self.computer, &rule.right)?))
        {
            self.add_rule(rule);
        }
        Ok(Some(name))
    }

    fn add_lemma(&mut self, word: &str, statement: &Type, proof: Proof) -> Name {
        let is_taken =
            |name: Name| self.lemmas.iter().any(|lemma| lemma.name == name) || self.unused(&self.outer, name) != name;
        let name = Name::new(&format!("{word}1")).freshen(is_taken);
        self.lemmas.push(Lemma { name, statement: statement.clone(), proof });
        self.standings.insert(statement.clone(), Standing::Proved(name));
        name
    }

    fn add_rule(&mut self, rule: Rule) {
        if self.rules.iter().all(|known| known.origin != rule.origin) {
            self.rules.insert(self.given_rules, Rc::new(rule));
        }
    }
}

/// A term variable as a term.
fn term_of(local: &Local) -> Term {
    if let Arg::Term(term) = &local.var { term.clone() } else { Term::identity() }
}
