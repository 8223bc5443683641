//! A run of steps: of one term, or of the two sides of an equation.

use std::collections::BTreeMap;

use super::knowledge::{Knowledge, blocker};
use super::search::Stepper;
use super::{Grain, Rewrite, Rule, Strategy};
use crate::core::{Reasoner, Type, Visible};
use crate::elab::{Context, Scope, World};
use crate::lambda::{GlobalId, Stop, Term, Verdict};
use crate::print::{Catalogue, Options, Setting};

/// A term larger than this is taken to be growing without end.
const MAX_TERM_SIZE: u32 = 200_000;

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
    class: Option<Type>,
    overrides: Vec<(GlobalId, bool)>,
    knowledge: Knowledge,
    are_convertible: bool,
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
        class: Option<Type>,
        excluded: Option<GlobalId>,
    ) -> Result<Derivation, Stop> {
        let are_convertible = match &start[..] {
            [left, right] => reasoner.equal_terms(left, right)? == Verdict::Equal,
            _ => false,
        };
        let (knowledge, overrides) =
            (Knowledge::gather(reasoner, scope, excluded)?, reasoner.visible.overrides.clone());
        let (grain, strategy) = Default::default();
        Ok(Derivation {
            start,
            steps: Vec::new(),
            ending: None,
            context,
            grain,
            strategy,
            limit: usize::MAX,
            class,
            overrides,
            knowledge,
            are_convertible,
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
        world.machine.budget.start_job();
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
        let terms = self.last_state();
        let ending = match self.next_move(world, &terms)? {
            Some(_) if self.steps.len() >= self.limit => Ending::StepLimit(self.limit),
            Some((_, rewrite)) if rewrite.result.facts().size > MAX_TERM_SIZE => Ending::SizeLimit(MAX_TERM_SIZE),
            Some((side, rewrite)) => {
                self.take(side, rewrite);
                return Ok(true);
            }
            None if terms.len() == 2 && terms[0] == terms[1] => Ending::Met,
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
        self.ending = Some(ending);
        let folded = if ending == Ending::Normal && options.fold {
            self.folded(world, scope, options, &terms[0])?
        } else {
            None
        };
        Ok(folded.map(|result| self.take(0, Rewrite::here(Rule::Fold, result))).is_some())
    }

    fn next_move(&mut self, world: &mut World, terms: &[Term]) -> Result<Option<(usize, Rewrite)>, Stop> {
        let (are_convertible, grain) = (self.are_convertible, self.grain);
        let mut stepper = self.stepper(world);
        if let ([left, right], true) = (terms, are_convertible) {
            return stepper.converge([left, right]);
        }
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
    fn folded(&self, world: &mut World, scope: &Scope, options: Options, last: &Term) -> Result<Option<Term>, Stop> {
        let most = 2 * last.facts().size + 8;
        let setting = Setting { scope, context: &self.context, options: Options { size: most as usize, ..options } };
        let folded = setting.normalize(world, &mut Catalogue::default(), last, self.class.as_ref(), &self.overrides)?;
        let is_news = !folded.facts().has_hole && with_numerals(scope, &folded) != with_numerals(scope, last);
        Ok((is_news && folded.facts().size <= most).then_some(folded))
    }

    pub fn finish(&mut self, world: &mut World, scope: &Scope, options: Options) -> Result<(), Stop> {
        while self.extend(world, scope, options)? {}
        Ok(())
    }

    /// The single reductions that make up one step. Those that reach its result from the other end come last, backwards.
    pub fn open_step(&self, world: &mut World, index: usize) -> Result<Derivation, Stop> {
        let (Step { side, rewrite, before, .. }, knowledge) = (&self.steps[index], Knowledge::default());
        let (context, overrides) = (self.context.clone(), self.overrides.clone());
        let start = vec![before[*side].clone()];
        let mut inner = Derivation {
            start,
            steps: Vec::new(),
            ending: None,
            context,
            grain: Grain::Single,
            class: None,
            overrides,
            knowledge,
            ..*self
        };
        let (mut ends, mut backwards) = ([before[*side].clone(), rewrite.result.clone()], Vec::new());
        inner.ending = Some(loop {
            let Some((end, rewrite)) = inner.stepper(world).converge([&ends[0], &ends[1]])? else { break Ending::Met };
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
    super::refold::transform(term, &mut crate::lambda::Memo::default(), &mut collapse)
}
