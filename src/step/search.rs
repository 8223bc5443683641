//! Finds the steps that a term can take, in the order that a strategy prefers them.

use rustc_hash::FxHashMap;

use super::knowledge::Knowledge;
use super::path::Turn;
use super::{Grain, Rewrite, Rule, Strategy};
use crate::core::Reasoner;
use crate::lambda::{Shape, Stop, Term, reduce};
use crate::source::deep;

/// What looking at one call costs.
const VISIT_STEPS: u64 = 16;
/// How many head steps one search remembers before it starts afresh.
const REMEMBERED: usize = 1 << 14;

pub struct Stepper<'k, 'a> {
    pub reasoner: Reasoner<'a>,
    pub knowledge: &'k mut Knowledge,
    pub grain: Grain,
    pub strategy: Strategy,
    /// Whether to unfold a call even where that only gets stuck on a variable.
    pub is_eager: bool,
}

pub(super) type Found = Result<Option<Rewrite>, Stop>;

/// The head steps found during one search, by the address of the term and whether it was forced.
///
/// Each law of a definition asks for the step of the same argument, which would take exponential time
/// in nested calls.
#[derive(Clone, Default)]
pub(super) struct HeadSteps {
    /// Each holds its term, so that the address stays its own.
    found: FxHashMap<(usize, bool), (Term, Option<Rewrite>)>,
    is_searching: bool,
}

impl Stepper<'_, '_> {
    pub(super) fn spend(&mut self, steps: u64) -> Result<(), Stop> {
        self.reasoner.machine.budget.spend(steps)
    }

    fn spend_on_opening(&mut self, body: &Term) -> Result<(), Stop> {
        self.reasoner.machine.budget.spend_on_binder(body, |facts| facts.loose > 0)
    }

    /// Runs `job` as a search, or as a part of the one that is under way.
    fn search<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let is_outermost = !std::mem::replace(&mut self.knowledge.head_steps.is_searching, true);
        let result = job(self);
        if is_outermost {
            self.knowledge.head_steps = HeadSteps::default();
        }
        result
    }

    pub fn next(&mut self, term: &Term) -> Found {
        Ok(self.search(|this| this.steps(term, this.strategy, 1))?.pop())
    }

    /// The first `limit` steps that can be taken anywhere in the term, in normal order.
    pub fn choices(&mut self, term: &Term, limit: usize) -> Result<Vec<Rewrite>, Stop> {
        self.search(|this| this.steps(term, Strategy::Normal, limit))
    }

    fn steps(&mut self, term: &Term, strategy: Strategy, limit: usize) -> Result<Vec<Rewrite>, Stop> {
        self.spend(VISIT_STEPS)?;
        let (head, arguments) = term.spine();
        let mut found: Vec<Rewrite> = Vec::new();
        if strategy == Strategy::Value {
            found.extend(self.by_value(head, &arguments)?);
        }
        if found.is_empty() {
            found.extend(self.head_step(term, false)?);
        }
        if strategy != Strategy::Normal
            || found.len() >= limit
            || (self.grain == Grain::Laws && self.is_plain_numeral(term))
        {
            return Ok(found);
        }
        let add = |found: &mut Vec<Rewrite>, rewrite: Rewrite| {
            if found.len() < limit && found.iter().all(|known| known.path != rewrite.path) {
                found.push(rewrite);
            }
        };
        for rewrite in deep(|| self.inside_binder(head, limit))? {
            add(&mut found, rewrite.applied(&arguments));
        }
        for position in 0..arguments.len() {
            if found.len() >= limit {
                break;
            }
            for rewrite in deep(|| self.steps(&arguments[position], strategy, limit))? {
                add(&mut found, rewrite.in_argument(head, &arguments, position));
            }
        }
        if let Some(shorter) = reduce::eta(term).filter(|shorter| !reduce::is_match(shorter.head())) {
            add(&mut found, Rewrite::here(Rule::Eta, shorter));
        }
        Ok(found)
    }

    fn is_plain_numeral(&self, term: &Term) -> bool {
        term.as_numeral()
            .is_some_and(|(_, suc, zero)| suc.head().as_global().is_some() && zero.head().as_global().is_some())
    }

    /// The steps under a λ, or within the parts of a let.
    fn inside_binder(&mut self, term: &Term, limit: usize) -> Result<Vec<Rewrite>, Stop> {
        let (name, value, body) = match term.shape() {
            Shape::Lam(name, body) => (*name, None, body),
            Shape::Let(name, value, body) => (*name, Some(value), body),
            _ => return Ok(Vec::new()),
        };
        let var = Term::fresh(name);
        self.spend_on_opening(body)?;
        let mut found = Vec::new();
        for rewrite in value.map_or_else(|| Ok(Vec::new()), |value| self.steps(value, Strategy::Normal, limit))? {
            found.push(rewrite.inside(Turn::Left, |value| Term::new(Shape::Let(name, value, body.clone()))));
        }
        for rewrite in self.steps(&body.open(std::slice::from_ref(&var)), Strategy::Normal, limit)? {
            found.push(rewrite.inside(Turn::Right, |body| match value {
                Some(value) => Term::new(Shape::Let(name, value.clone(), body.close(&[var.facts().newest]))),
                None => body.lambda(&var),
            }));
        }
        Ok(found)
    }

    /// A step in the value of a let, or in the first argument that is not a value yet.
    fn by_value(&mut self, head: &Term, arguments: &[Term]) -> Found {
        if let Shape::Let(name, value, body) = head.shape() {
            let rebuild = |value| Term::new(Shape::Let(*name, value, body.clone()));
            return Ok(deep(|| self.next(value))?.map(|rewrite| rewrite.inside(Turn::Left, rebuild).applied(arguments)));
        }
        // The branches of a match wait until one is chosen.
        for position in reduce::scrutinee_position(head).unwrap_or(0)..arguments.len() {
            if let Some(rewrite) = deep(|| self.next(&arguments[position]))? {
                return Ok(Some(rewrite.in_argument(head, arguments, position)));
            }
        }
        Ok(None)
    }

    /// The step that brings the head of a term nearer to a value. With `force`, even a constructor unfolds.
    pub fn head_step(&mut self, term: &Term, force: bool) -> Found {
        if self.grain == Grain::Single || !matches!(term.shape(), Shape::App(..)) {
            return self.find_head_step(term, force);
        }
        let key = (term.address(), force);
        if let Some((_, known)) = self.knowledge.head_steps.found.get(&key) {
            return Ok(known.clone());
        }
        self.search(|this| {
            let step = this.find_head_step(term, force)?;
            this.spend(VISIT_STEPS + step.as_ref().map_or(0, |step| step.path.len() as u64 / 64))?;
            let found = &mut this.knowledge.head_steps.found;
            if found.len() >= REMEMBERED {
                found.clear();
            }
            found.insert(key, (term.clone(), step.clone()));
            Ok(step)
        })
    }

    fn find_head_step(&mut self, term: &Term, force: bool) -> Found {
        self.spend(VISIT_STEPS)?;
        let (head, arguments) = term.spine();
        // A step rebuilds the spine, and the body of a redex at its head.
        self.spend(4 * arguments.len() as u64)?;
        if let (Shape::Lam(_, body), [_, ..]) | (Shape::Let(_, _, body), _) = (head.shape(), &arguments[..]) {
            self.spend_on_opening(body)?;
        }
        if let Some(position) = reduce::scrutinee_position(head).filter(|&position| position < arguments.len()) {
            let (matching, later) = arguments.split_at(position + 1);
            // By laws, a numeral is read as its constructor without a step of its own.
            let is_numeral = self.grain == Grain::Laws && matching[position].as_numeral().is_some();
            let scrutinee =
                is_numeral.then(|| reduce::unfold_head(&matching[position], &self.reasoner.visible)).flatten();
            let redex = head
                .clone()
                .apply(matching[..position].iter().cloned())
                .app(scrutinee.unwrap_or_else(|| matching[position].clone()));
            let Some(branch) = reduce::select_branch(&redex, &self.reasoner.visible) else {
                return Ok(deep(|| self.scrutinee_step(&arguments[position]))?
                    .map(|rewrite| rewrite.in_argument(head, &arguments, position)));
            };
            let branch = if self.grain == Grain::Laws { self.refold(&branch)? } else { branch };
            return Ok(Some(Rewrite::here(Rule::Match, branch).applied(later)));
        }
        match self.grain {
            Grain::Laws => self.law_step(term, force),
            Grain::Single => Ok(self.single_step(head, &arguments)),
        }
    }

    fn scrutinee_step(&mut self, scrutinee: &Term) -> Found {
        let is_named_value = scrutinee.as_numeral().is_some() || self.is_value(scrutinee)?;
        self.head_step(scrutinee, is_named_value)
    }

    fn single_step(&mut self, head: &Term, arguments: &[Term]) -> Option<Rewrite> {
        let (rule, used) = match (head.shape(), arguments) {
            (Shape::Lam(..), [_, ..]) => (Rule::Beta, 1),
            (Shape::Let(..), _) => (Rule::Beta, 0),
            (Shape::Primitive(_), [suc, zero, ..]) => {
                (Rule::Unfold(head.clone().apply([suc.clone(), zero.clone()])), 2)
            }
            _ => (Rule::Unfold(head.clone()), 0),
        };
        let redex = head.clone().apply(arguments[..used].iter().cloned());
        let unfolded = || {
            reduce::unfold_head(&redex, &self.reasoner.visible)
                .filter(|_| !reduce::is_constructor(head, &self.reasoner.visible))
        };
        Some(Rewrite::here(rule, reduce::beta_run(&redex).or_else(unfolded)?).applied(&arguments[used..]))
    }
}
