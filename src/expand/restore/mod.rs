//! Gives an erased term back its annotations, at a known type.
//!
//! A stored type holds erased terms, but a written one must hold well-typed terms outside its equations. Any
//! term of the right type and a convertible erasure will do, since conversion sees nothing else. Nothing here
//! is trusted: what is written is checked again.

mod hints;
mod search;
mod spine;
mod typing;

use rustc_hash::{FxHashMap, FxHashSet};

pub use hints::Hints;

use crate::core::{Arg, Argument, Binder, Core, Local, Reasoner, Rule, Type, TypeShape};
use crate::elab::{Context, Rewriter, Scope, World};
use crate::lambda::{GlobalId, Shape, Term, Verdict, reduce};
use crate::source::{Name, deep};

/// How many goals one attempt may look at, besides those that the size of its term accounts for.
const FUEL: u32 = 3000;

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
    fuel: u32,
    /// The goals that are being worked on, or have failed, in this attempt.
    closed: FxHashSet<(Term, Type)>,
    /// The types for which a search of this depth has failed in this attempt.
    unprovable: FxHashSet<(Type, u32)>,
    may_cast: bool,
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
            fuel: 0,
            closed: FxHashSet::default(),
            unprovable: FxHashSet::default(),
            may_cast: true,
            manner: Manner::Thorough,
        }
    }

    /// A term of type `expected` whose erasure is convertible with `term`.
    pub fn restore(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        self.attempt(term, expected, Manner::Faithful)
            .or_else(|| self.attempt(term, expected, Manner::Recasting))
            .or_else(|| self.as_written(term, expected))
            .or_else(|| self.attempt(term, expected, Manner::Thorough))
    }

    fn attempt(&mut self, term: &Term, expected: &Type, manner: Manner) -> Option<Core> {
        self.fuel = FUEL + fuel_for(term);
        self.manner = manner;
        self.unprovable.clear();
        self.closed.clear();
        let found = self.check(term, expected);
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

    fn check(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        self.spend()?;
        let goal = (term.clone(), expected.clone());
        if !self.closed.insert(goal.clone()) {
            return None;
        }
        let is_name = matches!(term.shape(), Shape::Var(_) | Shape::Global(_));
        let (is_function, ration) = (matches!(term.shape(), Shape::Lam(..)), FUEL / 60 + fuel_for(term));
        let found = deep(|| {
            (if is_name { None } else { self.remembered(term, expected) })
                .or_else(|| self.without_cast(term, expected))
                .or_else(|| self.neutral(term, Some(expected)).map(|(core, _)| core))
                .or_else(|| if is_function { self.introduced(term, expected) } else { None })
                .or_else(|| if is_name { self.remembered(term, expected) } else { None })
                .or_else(|| self.by_twin(term, expected))
                .or_else(|| self.rationed(ration, |this| this.transported(term, expected)))
                .or_else(|| self.cast(term, expected))
                .or_else(|| self.rationed(ration, |this| this.rewritten(term, expected)))
                // Taking a term apart by its type leads far into an encoding, and mostly nowhere.
                .or_else(|| (!is_function).then(|| self.rationed(ration, |this| this.introduced(term, expected)))?)
                .or_else(|| self.reduced(term, expected))
        })?;
        self.closed.remove(&goal);
        Some(found)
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

    /// The term under a function that erases to the identity, such as `to/D` or `elimId`.
    fn cast(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        let is_suited = match term.head().shape() {
            Shape::Var(_) => true,
            Shape::Global(id) => self.manner != Manner::Faithful && !hints::is_cast(&self.world.globals, *id),
            _ => false,
        };
        if !self.may_cast || !is_suited {
            return None;
        }
        self.may_cast = false;
        let casts = self.hints.casts(&self.world.globals);
        let with = |this: &mut Self, cast: &Term| this.neutral(&cast.clone().app(term.clone()), Some(expected));
        let found = casts.iter().find_map(|cast| self.rationed(FUEL / 6, |this| with(this, cast)));
        self.may_cast = true;
        found.map(|(core, _)| core)
    }

    /// The same arguments given to another definition that erases to the same, as an inductive constructor does.
    fn by_twin(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        let (head, arguments) = term.spine();
        let (id, globals) = (head.as_global().filter(|_| self.manner != Manner::Faithful)?, &self.world.globals);
        let is_candidate = |&other: &GlobalId| other != id && globals[other].erasure().is_some();
        let others: Vec<GlobalId> = self.hints.definitions(globals).iter().copied().filter(is_candidate).collect();
        if !self.twins.contains_key(&id) {
            let is_twin = |other: &GlobalId| {
                let question = |reasoner: &mut Reasoner<'_>| reasoner.equal_terms(head, &Term::global(*other));
                matches!(self.reasoner().attempt(2000, question), Ok(Some(Verdict::Equal)))
            };
            let twins = others.into_iter().filter(is_twin).collect();
            self.twins.insert(id, twins);
        }
        self.twins[&id].clone().into_iter().find_map(|twin| {
            let term = Term::global(twin).apply(arguments.iter().cloned());
            Some(self.rationed(FUEL / 3, |this| this.neutral(&term, Some(expected)))?.0)
        })
    }

    /// The operand of a cast, if that calls a definition. Its parts are then cast one by one, which still works
    /// after `ρ` has put a term of another type for one of them.
    fn without_cast(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        let Shape::App(function, operand) = term.shape() else { return None };
        let is_cast = function.as_global().is_some_and(|id| hints::is_cast(&self.world.globals, id));
        (is_cast && self.manner != Manner::Faithful && operand.head().as_global().is_some())
            .then(|| self.check(operand, expected))?
    }

    /// `ρ e - term`, where a known equation `e` makes the indices of the expected type those of the variable's.
    fn transported(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        term.head().as_var()?;
        self.equations().into_iter().find_map(|(proof, from, to)| {
            let hole = Term::fresh(Name::new("x"));
            let (target, var) = (Arg::Term(from), Arg::Term(hole.clone()));
            let motive = self.ask(|reasoner| Rewriter::new(reasoner, target, var).rewrite(expected))?;
            let motive = Some(motive.close(&[hole.facts().newest])).filter(|motive| motive.facts().loose > 0)?;
            let rewritten = motive.open(&Arg::Term(to));
            self.spend()?;
            let body = match self.neutral(term, Some(&rewritten)) {
                Some((body, _)) => body,
                None if self.closed.insert((term.clone(), rewritten.clone())) => self.transported(term, &rewritten)?,
                None => return None,
            };
            Some(Core::new(Rule::Rho { proof, motive, body }))
        })
    }

    /// The known equations, each in both directions: its proof and its sides.
    fn equations(&mut self) -> Vec<(Core, Term, Term)> {
        let mut equations = Vec::new();
        for (proof, statement) in self.known_terms() {
            if let Some(TypeShape::Equation(left, right)) = self.whnf(&statement).as_ref().map(Type::shape) {
                equations.push((proof.clone(), left.clone(), right.clone()));
                equations.push((Core::new(Rule::Symmetry(proof)), right.clone(), left.clone()));
            }
        }
        equations
    }

    /// `φ e - other {|term|}`, where a known equation `e` says that the term equals another of the right type.
    fn rewritten(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        self.equations().into_iter().find_map(|(proof, other, side)| {
            let is_useful = self.are_convertible(&side, term) && !self.are_convertible(&other, term);
            let typed = is_useful.then(|| self.check(&other, expected))??;
            Some(Core::new(Rule::Phi { proof, typed, erasure: term.clone() }))
        })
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
