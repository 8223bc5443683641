//! Why a tactic does nothing. It is data here, since a block's errors are among the elaborator's.

use std::rc::Rc;

use super::{Counterexample, Goal};
use crate::core::Type;
use crate::lambda::Term;
use crate::source::Name;

/// A type that comes with one of these is the goal, unless its comment says otherwise.
#[derive(Clone, Debug)]
pub enum TacticComplaint {
    /// A block stands where no type is expected.
    BlockWithoutGoal,
    /// A block within a tactic's term leaves this goal.
    InnerBlockUnfinished(Type),
    /// This many goals of a bullet are still open where it ends.
    BulletUnfinished(usize),
    /// At the prompt, a bullet comes while the one before it has goals.
    BulletTooSoon,
    NoGoalsLeft {
        is_typed: bool,
        is_in_bullet: bool,
    },
    HoleAtPrompt,
    /// `repeat` has run its tactic this many times.
    Endless(usize),
    /// No explicit term with this erasure was found to have this type.
    Untypable(Term, Type),
    Unknown(Name),
    Usage {
        tactic: &'static str,
        usage: &'static str,
    },
    NotAName(String),
    NotInScope(Name),
    /// The name is not that of a variable or a hypothesis.
    NotAVariable(Name),
    OneHypothesisOnly,
    NoAssumption(Type),
    NoContradiction,
    /// With the statement of the hypothesis that was named, if one was.
    NothingToSubstitute(Option<Type>),
    NoWitness(Type),
    NotTwoAlternatives(Type),
    /// With the statement of what `injection` was given.
    NotBetweenConstructors(Type),
    NoCommonHead(Type),
    /// With the statement that was to be simplified.
    NothingToSimplify(Type),
    /// With the statement of the lemma.
    UnusableLemma(Type),
    /// With the lemma that was used last, if any was.
    EndlessSimp(Option<String>),
    /// The first variable stands in the type of the second, which is being taken apart.
    CannotGeneralize(Name, Name),
    /// This function by equations has no induction principle in scope.
    NoPrinciple(Name),
    /// No call of the function has distinct variables for the arguments that vary, of which there are this many.
    NoCallToFollow {
        function: Name,
        varying: usize,
    },
    /// With the type of the variable.
    NoStrongInduction(Type),
    DoesNotApply,
    ExactWithHoles,
    SplitOnEncoding,
    NothingToSplit(Type),
    /// This definition is not open at the goal.
    Opaque(Name),
    /// `apply … in` has found no use for the hypothesis. Both are statements.
    NoPremiseFits {
        lemma: Type,
        hypothesis: Type,
    },
    NothingAbsurd,
    NothingToIntroduce(Type),
    NoMoreToIntroduce(Type),
    NothingToUnfold(Type),
    NoClauseFits {
        function: Name,
        has_measure: bool,
    },
    /// With the statement of the lemma.
    ConclusionDoesNotFit(Type),
    AutoFailed,
    /// With the first goal that `solve` could not finish, and whether it ran out of work.
    Unsolved {
        stuck: Option<Rc<Goal>>,
        is_exhausted: bool,
    },
    Refuted(Rc<Counterexample>),
    /// `solve` found a proof, and this line of its script did not do what it was meant to.
    PlanFailed(String),
    BadOccurrences,
    NoSuchOccurrence {
        wanted: u32,
        found: u32,
    },
    /// With the type of what was given.
    NotAnEquation(Type),
    NothingToRewrite {
        from: Term,
        within: Type,
    },
    SpareName(Name),
    IndependentGoal(Type),
    /// What was given as the eliminator, and the type to be taken apart.
    NotAnEliminator(String, Type),
    /// With the type to be taken apart.
    NoEliminator(Type),
    /// The goal of `calc` is not a relation that its chain can prove.
    NotAChain(Type),
    /// A chain starts or ends with one term, where the goal has another.
    ChainMisses {
        is_start: bool,
        written: Term,
        wanted: Term,
    },
}
