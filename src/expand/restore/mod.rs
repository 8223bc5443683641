//! Gives an erased term back its annotations, at a known type.
//!
//! A stored type holds erased terms, but a written one must hold well-typed terms outside its equations. Any
//! term of the right type and a convertible erasure will do, since conversion sees nothing else. Nothing here
//! is trusted: what is written is checked again.

mod casts;
mod hints;
mod search;
mod spine;
mod typing;

use rustc_hash::{FxHashMap, FxHashSet};

pub use hints::Hints;

use crate::core::{Arg, Argument, Binder, Core, Local, Rule, Type, TypeShape};
use crate::elab::{Context, Scope, World};
use crate::lambda::{GlobalId, Shape, Term, reduce};
use crate::source::{Name, deep};

/// How many goals one attempt may look at, besides those that the size of its term accounts for.
const FUEL: u32 = 3000;

/// How many steps of the machine one attempt may take. The last may take twenty times as many.
const STEPS: u64 = 10_000_000;

/// A term and its type.
type Typed = (Core, Type);

/// How an attempt goes about it. A later one is tried when an earlier one has failed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    /// It keeps the form of the term.
    Faithful,
    /// It moves casts inwards.
    Recasting,
    /// It also unfolds definitions, and guesses at types.
    Thorough,
}

/// A place inside a declaration, at which terms can be restored and types worked out.
pub struct Restorer<'a> {
    pub world: &'a mut World,
    /// The names of the text that is being written.
    pub scope: &'a Scope,
    pub context: Context,
    /// The `open`s and `close`s around this place.
    pub overrides: Vec<(GlobalId, bool)>,
    hints: &'a Hints,
    /// The erased arguments that searches have found.
    learnt: Vec<hints::Subterm>,
    /// For some definitions, the others that are convertible with them.
    twins: FxHashMap<GlobalId, Vec<GlobalId>>,
    /// What could not be restored, and will be met again in the types around it.
    failed: FxHashSet<(Term, Type)>,
    fuel: u32,
    /// The goals that are being worked on, or have failed, in this attempt, and whether directly.
    closed: FxHashSet<(Term, Type, bool)>,
    /// The types for which a search of this depth has failed in this attempt.
    unprovable: FxHashSet<(Type, u32)>,
    /// See [`Restorer::directly`].
    is_direct: bool,
    /// That of the attempt in progress. Between attempts it is the most thorough.
    manner: Manner,
}

impl<'a> Restorer<'a> {
    pub fn new(world: &'a mut World, scope: &'a Scope, hints: &'a Hints) -> Restorer<'a> {
        Restorer {
            world,
            scope,
            context: Context::default(),
            overrides: Vec::new(),
            hints,
            learnt: Vec::new(),
            twins: FxHashMap::default(),
            failed: FxHashSet::default(),
            fuel: 0,
            closed: FxHashSet::default(),
            unprovable: FxHashSet::default(),
            is_direct: false,
            manner: Manner::Thorough,
        }
    }

    /// A term of type `expected` whose erasure is convertible with `term`.
    pub fn restore(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        let goal = (term.clone(), expected.clone());
        if self.failed.contains(&goal) {
            return None;
        }
        let found = self
            .attempt(term, expected, Manner::Faithful)
            .or_else(|| self.attempt(term, expected, Manner::Recasting))
            .or_else(|| self.as_written(term, expected))
            .or_else(|| self.attempt(term, expected, Manner::Thorough));
        self.failed.extend(found.is_none().then_some(goal));
        found
    }

    fn attempt(&mut self, term: &Term, expected: &Type, manner: Manner) -> Option<Core> {
        self.fuel = FUEL + fuel_for(term);
        self.manner = manner;
        self.unprovable.clear();
        self.closed.clear();
        self.world.machine.budget.start_job();
        let allowance = self.world.machine.budget.allow(if manner == Manner::Thorough { 20 * STEPS } else { STEPS });
        let found = self.check(term, expected);
        let found = self.world.machine.budget.settle(allowance, Ok(found)).ok().flatten().flatten();
        self.manner = Manner::Thorough;
        found
    }

    fn spend(&mut self) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1)?;
        (!self.world.machine.budget.is_interrupted()).then_some(())
    }

    /// Runs `job` on at most this much fuel, so that a wrong guess leaves some for the right one.
    fn rationed<T>(&mut self, most: u32, job: impl FnOnce(&mut Self) -> T) -> T {
        let reserve = self.fuel.saturating_sub(most);
        self.fuel -= reserve;
        let value = job(self);
        self.fuel += reserve;
        value
    }

    fn under<T>(&mut self, local: &Local, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context.clone();
        self.context.push(local.clone());
        let value = body(self);
        self.context = outer;
        value
    }

    /// Runs `job` with no casts or conversions, so that it soon fails if the term does not fit as it stands.
    fn directly<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.is_direct, true);
        let value = job(self);
        self.is_direct = outer;
        value
    }

    fn check(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        self.spend()?;
        let goal = (term.clone(), expected.clone(), self.is_direct);
        if !self.closed.insert(goal.clone()) {
            return None;
        }
        let found = deep(|| self.as_it_stands(term, expected).or_else(|| self.adapted(term, expected)))?;
        self.closed.remove(&goal);
        Some(found)
    }

    fn as_it_stands(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        let by_form = |this: &mut Self| this.neutral(term, Some(expected)).map(|(core, _)| core);
        match term.shape() {
            Shape::Var(_) | Shape::Global(_) => by_form(self).or_else(|| self.remembered(term, expected)),
            Shape::Lam(..) => self.remembered(term, expected).or_else(|| self.introduced(term, expected)),
            _ if self.is_direct => self.remembered(term, expected).or_else(|| by_form(self)),
            _ => self
                .remembered(term, expected)
                .or_else(|| self.without_cast(term, expected))
                .or_else(|| self.cast_as_a_whole(term, expected))
                .or_else(|| by_form(self)),
        }
    }

    fn adapted(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        if self.is_direct {
            return self.reduced(term, expected);
        }
        let (is_function, ration) = (matches!(term.shape(), Shape::Lam(..)), FUEL / 60 + fuel_for(term));
        self.by_twin(term, expected)
            .or_else(|| self.rationed(FUEL / 6 + ration, |this| this.transported(term, expected)))
            .or_else(|| self.cast(term, expected))
            .or_else(|| self.rationed(ration, |this| this.rewritten(term, expected)))
            // Taking a term apart by its type leads far into an encoding, and mostly nowhere.
            .or_else(|| (!is_function).then(|| self.rationed(ration, |this| this.introduced(term, expected)))?)
            .or_else(|| self.reduced(term, expected))
    }

    fn infer(&mut self, term: &Term) -> Option<Typed> {
        self.spend()?;
        // What fails while its type is unknown, or for want of fuel, may yet succeed later.
        let (closed, unprovable) = (self.closed.clone(), self.unprovable.clone());
        let inferred = self.rationed(FUEL / 20 + fuel_for(term), |this| deep(|| this.neutral(term, None)));
        (self.closed, self.unprovable) = (closed, unprovable);
        inferred.or_else(|| self.recollections(term).into_iter().next())
    }

    /// A subterm of the declaration itself that has this erasure and this type.
    fn remembered(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        self.recollections(term).into_iter().find(|(_, found)| self.is_equal(found, expected)).map(|(core, _)| core)
    }

    /// The introduction form of the expected type.
    fn introduced(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        let goal = self.whnf(expected)?;
        let rule = match goal.shape() {
            TypeShape::Bind(Binder::All, name, domain, body) => {
                let local = Local::fresh(*name, domain.clone(), true);
                let body = self.under(&local, |this| this.check(term, &body.open(&local.var)))?;
                Rule::Lambda(local, body)
            }
            TypeShape::Bind(Binder::Pi, name, domain, body) => {
                let name = if let Shape::Lam(own, _) = term.shape() { *own } else { *name };
                let local = Local::fresh(name, domain.clone(), false);
                let applied = reduce::call(term, &[local.var.as_term()?.clone()]);
                let body = self.under(&local, |this| this.check(&applied, &body.open(&local.var)))?;
                Rule::Lambda(local, body)
            }
            TypeShape::Bind(Binder::Iota, _, first, second) => {
                let (first, second) = (self.check(term, first)?, second.open(&Arg::Term(term.clone())));
                Rule::Both(first, self.check(term, &second)?, expected.clone())
            }
            TypeShape::Equation(left, right) if self.are_convertible(left, right) => {
                Rule::Beta { side: left.clone(), erasure: term.clone() }
            }
            // Any term proves a true equation: from `e : {a ≃ b}`, so does `ρ e @ x. {x ≃ b} - β{|term|}`.
            TypeShape::Equation(_, right) => Rule::Rho {
                proof: self.find(&goal)?,
                motive: Type::equation(Term::bound(0), right.clone()),
                body: Core::new(Rule::Beta { side: right.clone(), erasure: term.clone() }),
            },
            _ => return None,
        };
        Some(Core::new(rule))
    }

    fn reduced(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        let is_thorough = self.manner == Manner::Thorough;
        let visible = self.reasoner().visible;
        let simpler = reduce::beta_run(term)
            .or_else(|| reduce::eta(term))
            .or_else(|| reduce::select_branch(term, &visible))
            .or_else(|| reduce::unfold_head(term, &visible).filter(|_| is_thorough))?;
        self.check(&simpler, expected)
    }
}

fn fuel_for(term: &Term) -> u32 {
    8 * term.facts().size.min(100_000)
}

fn argument_of(term: Core, binder: Binder) -> Argument {
    if binder == Binder::All { Argument::Erased(term) } else { Argument::Kept(term) }
}

/// Some type of this kind, for a type argument that nothing depends on.
fn any_family(restorer: &mut Restorer<'_>, kind: &Type) -> Option<Type> {
    let (parameters, _) = restorer.ask(|reasoner| reasoner.telescope(kind))?;
    let empty = Type::new(TypeShape::Bind(Binder::All, Name::new("X"), Type::star(), Type::bound(0)));
    Some(Local::bind_all(&parameters, Binder::Lambda, empty))
}
