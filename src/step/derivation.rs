//! A run of steps: of one term, or of the two sides of an equation.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use super::converge::Move;
use super::knowledge::{Knowledge, blocker};
use super::search::Stepper;
use super::{Grain, MAX_TERM_SIZE, Rewrite, Rule, Strategy};
use crate::core::{Reasoner, Type, Visible};
use crate::elab::{Context, Scope, World};
use crate::lambda::{GlobalId, Stop, Term, Verdict};
use crate::print::{Catalogue, Options, Setting};

/// What recording one step costs. It stays in memory, so it is priced above its time.
const RECORD_STEPS: u64 = 128;
/// What looking for a better way to say the normal form may cost.
const FOLD_STEPS: u64 = 40_000_000;

#[derive(Clone, Debug)]
pub struct Step {
    /// Which of the terms it changes.
    pub side: usize,
    pub rewrite: Rewrite,
    /// Whether it is a reduction read from right to left.
    pub is_backwards: bool,
    pub before: Vec<Term>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Normal,
    /// The strategy does not look inside this.
    Weak,
    Met,
    /// The sides are not convertible.
    Apart,
    /// The sides are convertible, and laws alone do not show it.
    Unexplained,
    StepLimit(usize),
    SizeLimit(u32),
}

pub struct Derivation {
    /// One term, or the two sides of an equation.
    pub start: Vec<Term>,
    pub steps: Vec<Step>,
    pub ending: Option<Ending>,
    pub context: Context,
    pub grain: Grain,
    pub strategy: Strategy,
    pub limit: usize,
    classifier: Option<Type>,
    overrides: Vec<(GlobalId, bool)>,
    knowledge: Knowledge,
    are_convertible: bool,
    /// The steps that will bring convertible sides together, as far as they have been planned.
    plan: VecDeque<Move>,
}

/// How many steps there are of each kind.
pub type Tally = BTreeMap<&'static str, usize>;

impl Derivation {
    /// Starts from one term of a type, or from the sides of the theorem `excluded`.
    pub fn new(
        reasoner: &mut Reasoner<'_>,
        scope: &Scope,
        context: Context,
        start: Vec<Term>,
        classifier: Option<Type>,
        excluded: Option<GlobalId>,
    ) -> Result<Derivation, Stop> {
        let are_convertible = match &start[..] {
            [left, right] => reasoner.equal_terms(left, right)? == Verdict::Equal,
            _ => false,
        };
        let (mut knowledge, overrides) =
            (Knowledge::gather(reasoner, scope, excluded)?, reasoner.visible.overrides.clone());
        knowledge.reads_branches = true;
        let (grain, strategy) = Default::default();
        Ok(Derivation {
            start,
            steps: Vec::new(),
            ending: None,
            context,
            grain,
            strategy,
            limit: usize::MAX,
            classifier,
            overrides,
            knowledge,
            are_convertible,
            plan: VecDeque::new(),
        })
    }

    /// The terms after `count` steps.
    pub fn state(&self, count: usize) -> Vec<Term> {
        let Some(Step { side, rewrite, before, .. }) = count.checked_sub(1).and_then(|index| self.steps.get(index))
        else {
            return self.start.clone();
        };
        let mut terms = before.clone();
        terms[*side] = rewrite.result.clone();
        terms
    }

    pub fn last_state(&self) -> Vec<Term> {
        self.state(self.steps.len())
    }

    pub(super) fn stepper<'k, 'a>(&'k mut self, world: &'a mut World) -> Stepper<'k, 'a> {
        let reasoner = Reasoner {
            visible: Visible { globals: &world.globals, overrides: self.overrides.clone() },
            machine: &mut world.machine,
        };
        Stepper {
            reasoner,
            knowledge: &mut self.knowledge,
            grain: self.grain,
            strategy: self.strategy,
            is_eager: self.are_convertible,
        }
    }

    /// Forgets the steps after the first `count`, so that others can be taken.
    pub fn cut(&mut self, count: usize) {
        self.steps.truncate(count);
        self.plan.clear();
        self.ending = None;
    }

    pub fn take(&mut self, side: usize, rewrite: Rewrite) {
        self.steps.push(Step { side, rewrite, is_backwards: false, before: self.last_state() });
    }

    /// Takes one more step, or finds the ending. Says whether it took one.
    pub fn extend(&mut self, world: &mut World, scope: &Scope, options: Options) -> Result<bool, Stop> {
        if self.ending.is_some() {
            return Ok(false);
        }
        world.machine.budget.spend(RECORD_STEPS)?;
        let terms = self.last_state();
        let ending = match self.next_move(world, &terms)? {
            Some(_) if self.steps.len() >= self.limit => Ending::StepLimit(self.limit),
            Some((_, rewrite)) if rewrite.result.facts().size > MAX_TERM_SIZE => Ending::SizeLimit(MAX_TERM_SIZE),
            Some((side, rewrite)) => {
                self.take(side, rewrite);
                return Ok(true);
            }
            None if terms.len() == 2 && self.stepper(world).are_alike(&terms[0], &terms[1])? => Ending::Met,
            None if terms.len() == 2 => {
                if self.are_convertible {
                    Ending::Unexplained
                } else {
                    Ending::Apart
                }
            }
            None if self.strategy != Strategy::Normal && !self.stepper(world).choices(&terms[0], 1)?.is_empty() => {
                Ending::Weak
            }
            None => Ending::Normal,
        };
        let folded = if ending == Ending::Normal && options.fold {
            self.folded(world, scope, options, &terms[0])?
        } else {
            None
        };
        self.ending = Some(ending);
        Ok(folded.map(|result| self.take(0, Rewrite::here(Rule::Fold, result))).is_some())
    }

    fn next_move(&mut self, world: &mut World, terms: &[Term]) -> Result<Option<Move>, Stop> {
        if let ([left, right], true) = (terms, self.are_convertible) {
            if self.plan.is_empty() {
                self.plan = self.stepper(world).converge([left, right], &[])?.into();
            }
            return Ok(self.plan.pop_front());
        }
        let grain = self.grain;
        if let ([term], Grain::Laws) = (terms, grain) {
            self.knowledge.is_blackboard = self.steps.iter().any(|step| step.rewrite.rule.function().is_some())
                || self.stepper(world).mentions_equations(term)?;
        }
        let mut stepper = self.stepper(world);
        for (side, term) in terms.iter().enumerate() {
            // Sides that cannot meet are taken only as far as it takes to see that.
            let rewrite = if terms.len() == 2 && grain == Grain::Single {
                stepper.head_step(term, false)?
            } else {
                stepper.next(term)?
            };
            if let Some(rewrite) = rewrite {
                return Ok(Some((side, rewrite)));
            }
        }
        Ok(None)
    }

    /// The normal form as `:normalize` says it, if that reads differently from the last term.
    fn folded(
        &mut self,
        world: &mut World,
        scope: &Scope,
        options: Options,
        last: &Term,
    ) -> Result<Option<Term>, Stop> {
        // A name for data opens into its constructors, however many those are.
        let is_data = self.grain == Grain::Laws && self.stepper(world).is_value(last)?;
        let most = (2 * last.facts().size as usize + 8).max(if is_data { 2 * options.size } else { 0 });
        let setting = Setting { scope, context: &self.context, options: Options { size: most, ..options } };
        let allowance = world.machine.budget.allow(FOLD_STEPS.min(world.machine.budget.remaining() / 2));
        let folded =
            setting.normalize(world, &mut Catalogue::default(), last, self.classifier.as_ref(), &self.overrides);
        let Some(folded) = world.machine.budget.settle(allowance, folded)? else { return Ok(None) };
        let is_news = !folded.facts().has_hole && with_numerals(scope, &folded) != with_numerals(scope, last);
        let is_short = folded.facts().size <= 2 * last.facts().size + 8;
        Ok((is_news && (is_short || (is_data && folded.head().as_global().is_some()))).then_some(folded))
    }

    /// Takes all the steps, and pays for showing them.
    pub fn finish(&mut self, world: &mut World, scope: &Scope, options: Options) -> Result<(), Stop> {
        while self.extend(world, scope, options)? {
            self.pay_for_showing(world, self.steps.len() - 1..self.steps.len())?;
        }
        Ok(())
    }

    /// Pays ahead for rendering the results of some steps, since a [`super::Renderer`] cannot stop.
    pub fn pay_for_showing(&self, world: &mut World, steps: Range<usize>) -> Result<(), Stop> {
        let cost = |step: &Step| super::render::cost(&step.rewrite);
        self.steps[steps].iter().try_for_each(|step| world.machine.budget.spend_on_layout(cost(step)))
    }

    /// The steps that make up one step: by laws if it uses an equation or computes, and else single reductions.
    /// Those that reach its result from the other end come last, backwards.
    pub fn open_step(&self, world: &mut World, index: usize) -> Result<Derivation, Stop> {
        let Step { side, rewrite, before, .. } = &self.steps[index];
        let (mut grain, mut knowledge) = (Grain::Single, Knowledge::default());
        if rewrite.rule.is_made_of_laws() {
            (grain, knowledge) = (Grain::Laws, self.knowledge.clone());
            knowledge.is_blackboard = false;
            rewrite.rule.function().into_iter().for_each(|function| knowledge.forget_equations(function));
        }
        let (context, overrides) = (self.context.clone(), self.overrides.clone());
        let start = vec![before[*side].clone()];
        let mut inner = Derivation {
            start,
            steps: Vec::new(),
            ending: None,
            context,
            grain,
            are_convertible: true,
            classifier: None,
            overrides,
            knowledge,
            plan: VecDeque::new(),
            ..*self
        };
        let (mut ends, mut backwards) = ([before[*side].clone(), rewrite.result.clone()], Vec::new());
        let (mut plan, agreed) = (VecDeque::new(), &rewrite.path[..]);
        inner.ending = Some(loop {
            if plan.is_empty() {
                plan = inner.stepper(world).converge([&ends[0], &ends[1]], agreed)?.into();
            }
            let Some((end, rewrite)) = plan.pop_front() else { break Ending::Met };
            if inner.steps.len() + backwards.len() >= self.limit || rewrite.result.facts().size > MAX_TERM_SIZE {
                backwards.clear();
                break Ending::StepLimit(self.limit);
            }
            let earlier = std::mem::replace(&mut ends[end], rewrite.result.clone());
            if end == 0 {
                inner.take(0, rewrite);
            } else {
                backwards.push(Step {
                    side: 0,
                    before: vec![rewrite.result.clone()],
                    rewrite: Rewrite { result: earlier, ..rewrite },
                    is_backwards: true,
                });
            }
        });
        inner.steps.extend(backwards.into_iter().rev());
        Ok(inner)
    }

    /// The innermost call of a term that cannot go on without knowing a variable, and that variable.
    pub fn stuck_call(&mut self, world: &mut World, term: &Term) -> Result<Option<(Term, Term)>, Stop> {
        let (head, arguments) = term.spine();
        if arguments.is_empty() || term.as_numeral().is_some() {
            return Ok(None);
        }
        for argument in &arguments {
            if let Some(found) = crate::source::deep(|| self.stuck_call(world, argument))? {
                return Ok(Some(found));
            }
        }
        let blocker = blocker(&mut self.stepper(world).reasoner, term)?;
        Ok(blocker.filter(|blocker| blocker != head).map(|blocker| (term.clone(), blocker)))
    }

    pub fn has_met_limit(&self) -> bool {
        matches!(self.ending, Some(Ending::StepLimit(_) | Ending::SizeLimit(_)))
    }

    pub fn tally(&self) -> Tally {
        let mut tally = Tally::new();
        for step in &self.steps {
            let kind = match step.rewrite.rule {
                Rule::Beta => "β",
                Rule::Eta => "η",
                Rule::Unfold(_) => "unfold",
                Rule::Match => "match",
                Rule::Law(_) => "law",
                Rule::Clause { .. } => "clause",
                Rule::Branch { .. } => "branch",
                Rule::Compute(_) => "compute",
                Rule::Fold => "fold",
            };
            *tally.entry(kind).or_default() += 1;
        }
        tally
    }
}

/// The same term with each closed run of `suc`s as a numeral.
pub fn with_numerals(scope: &Scope, term: &Term) -> Term {
    let systems: Vec<(Term, Term)> = crate::print::numerals(scope).map(|(suc, zero, _)| (suc, zero)).collect();
    let mut collapse = |part: Term| {
        let (function, inner) = match part.shape() {
            crate::lambda::Shape::App(function, argument) => (Some(function), argument.as_numeral()),
            _ => (None, None),
        };
        for (suc, zero) in &systems {
            // The `zero` inside a numeral has just become a numeral of its own.
            let count = match (part.as_numeral().and_then(|(count, _, base)| Some((count, base.as_numeral()?))), inner)
            {
                (Some((outer, (count, step, base))), _)
                    if step == suc && base == zero && part.as_numeral().is_some_and(|(_, own, _)| own == suc) =>
                {
                    outer.saturating_add(count)
                }
                (_, Some((count, step, base))) if function == Some(suc) && step == suc && base == zero => {
                    count.saturating_add(1)
                }
                _ if part == *zero => 0,
                _ => continue,
            };
            return Term::numeral(count, suc.clone(), zero.clone());
        }
        part
    };
    crate::lambda::transform(term, &mut crate::lambda::Memo::default(), &mut collapse)
}
