//! What can be wrong with an `inductive` type or with a function's equations.

use crate::core::Type;
use crate::elab::error::{Error, Problem};
use crate::lambda::Term;
use crate::source::Name;

#[derive(Clone, Debug)]
pub enum Fault {
    /// The expansion uses this definition, and no import reaches it.
    NeedsPrelude(&'static str),
    /// An `inductive` type has this kind, and not `★`.
    Indexed(Type),
    ErasedField(Name),
    /// The type of a field mentions the value of this field, which holds parts.
    DependsOnPart(Name),
    /// The type with this name stands to the left of an arrow in a field of this type.
    Negative(Name, Type),
    /// The type with this name stands inside this type, through which no cast is known.
    Uncastable(Name, Type),

    /// The classifier of what has clauses is a kind.
    TypeByClauses,
    /// A clause has another number of kept patterns than the first.
    PatternCount {
        first: usize,
        own: usize,
    },
    /// There are more patterns, and this is what is left of the function's type.
    TooManyPatterns(Type),
    /// An erased pattern stands where the function has no erased argument.
    StrayErasedPattern,
    /// An erased argument is matched against a constructor.
    MatchOnErased,
    RepeatedVariable(Name),
    /// This name is applied in a pattern.
    NotAConstructor(Name),
    /// A pattern for a value of this type has a constructor of another.
    ForeignConstructor(Name, Type),
    /// Values of this type cannot be taken apart.
    Unmatchable(Type),
    /// A pattern, with its numerals written out, is nested deeper than this limit.
    DeepPattern(u32),
    /// The clauses come to more cases than this limit.
    TooManyCases(usize),
    /// Some calls that no clause fits, and how many more there are.
    MissingCases(Vec<Term>, usize),
    Unreachable,

    /// No argument of a recursive call is a part of its pattern in this left side.
    DoesNotShrink(Term),
    /// The argument of a call was to come out of a container in the pattern, and its type does not show that.
    NotFromPattern,
    /// Each call shrinks some argument, and no one order of the arguments serves them all.
    NoCommonOrder,
    /// A call changes this argument, on which the type of the shrinking one depends.
    ChangedParameter(Name),
    /// This type has cases, but is no datatype and no `FixCV` of sums and pairs.
    NoRecursion(Type),
    /// The function stands where it is not called, such as in an equation.
    NotACall(Name),
    /// The erased argument with this name and type was left out, and cannot be worked out.
    ErasedArgument(Name, Type),
    /// A measure takes more arguments than this, which is how many the clauses have.
    MeasureArity(usize),
    /// The theorem for a clause could not be checked within its budget, and is left out.
    TheoremLeftOut(Name),
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Error {
        Error::placeless(Problem::Derived(fault))
    }
}
