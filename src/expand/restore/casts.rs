//! Gives a term another type than the one that it has by itself, at no cost in its erasure.

use super::{FUEL, Manner, Restorer, hints};
use crate::core::{Arg, Argument, Core, Local, Reasoner, Rule, Type, TypeShape};
use crate::elab::Rewriter;
use crate::lambda::{GlobalId, Shape, Term, Verdict};
use crate::source::Name;

/// How many of the casts in scope, from the innermost on, are tried on a whole term.
const MOST_INCLUSIONS: usize = 4;

impl Restorer<'_> {
    /// The term under a function that erases to the identity, such as `to/D` or `elimId`.
    pub(super) fn cast(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        let is_suited = match term.head().shape() {
            Shape::Var(_) => true,
            Shape::Global(id) => self.manner != Manner::Faithful && !hints::is_cast(&self.world.globals, *id),
            _ => false,
        };
        if !is_suited {
            return None;
        }
        let casts = self.hints.casts(&self.world.globals);
        let with = |this: &mut Self, cast: &Term| this.neutral(&cast.clone().app(term.clone()), Some(expected));
        let found =
            casts.iter().find_map(|cast| self.rationed(FUEL / 6, |this| this.directly(|this| with(this, cast))));
        found.map(|(core, _)| core)
    }

    /// The same arguments given to another definition that erases to the same, as an inductive constructor does.
    pub(super) fn by_twin(&mut self, term: &Term, expected: &Type) -> Option<Core> {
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
    pub(super) fn without_cast(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        let Shape::App(function, operand) = term.shape() else { return None };
        let is_cast = function.as_global().is_some_and(|id| hints::is_cast(&self.world.globals, id));
        (is_cast && self.manner != Manner::Faithful && operand.head().as_global().is_some())
            .then(|| self.check(operand, expected))?
    }

    /// `ρ e - term`, where a known equation `e` makes the indices of the expected type those of the term's.
    pub(super) fn transported(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        self.equations().into_iter().find_map(|(proof, from, to)| {
            let hole = Term::fresh(Name::new("x"));
            let (target, var) = (Arg::Term(from), Arg::Term(hole.clone()));
            let motive = self.ask(|reasoner| Rewriter::new(reasoner, target, var).rewrite(expected))?;
            let motive = Some(motive.close(&[hole.facts().newest])).filter(|motive| motive.facts().loose > 0)?;
            let rewritten = motive.open(&Arg::Term(to));
            self.spend()?;
            let body = match self.neutral(term, Some(&rewritten)) {
                Some((body, _)) => body,
                None if self.closed.insert((term.clone(), rewritten.clone(), false)) => {
                    self.transported(term, &rewritten)?
                }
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
    pub(super) fn rewritten(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        self.equations().into_iter().find_map(|(proof, other, side)| {
            let is_useful = self.are_convertible(&side, term) && !self.are_convertible(&other, term);
            let typed = is_useful.then(|| self.check(&other, expected))??;
            Some(Core::new(Rule::Phi { proof, typed, erasure: term.clone() }))
        })
    }

    /// The whole term under one cast. Where `R` is known to be included in `T`, a term that is wanted at
    /// `F ·T` is likely to have the type `F ·R`.
    pub(super) fn cast_as_a_whole(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        self.inclusions().into_iter().find_map(|(part, whole)| {
            let (target, var) = (Arg::Type(whole), Arg::Type(part));
            let source = self.ask(|reasoner| Rewriter::new(reasoner, target, var).rewrite(expected))?;
            if source == *expected {
                return None;
            }
            if let Some(uncast) = self.directly(|this| this.check(term, expected)) {
                return Some(uncast);
            }
            let operand = self.directly(|this| this.check(term, &source))?;
            let stand_in = Local::fresh(Name::ANONYMOUS, source, false);
            let cast = self.under(&stand_in, |this| this.cast(stand_in.var.as_term()?, expected))?;
            let Rule::Apply(function, Argument::Kept(_)) = cast.rule() else { return None };
            Some(function.clone().apply(Argument::Kept(operand)))
        })
    }

    /// The type variables that something in scope relates to a larger type, as `c : Id ·R ·T` does.
    fn inclusions(&self) -> Vec<(Type, Type)> {
        let inclusion = |local: &Local| match &local.classifier.last_arguments(2)[..] {
            [Arg::Type(part), Arg::Type(whole)] if local.erased && matches!(part.shape(), TypeShape::Var(_)) => {
                Some((part.clone(), whole.clone()))
            }
            _ => None,
        };
        self.context.iter().filter_map(inclusion).take(MOST_INCLUSIONS).collect()
    }
}
