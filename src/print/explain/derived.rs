//! What is wrong with an `inductive` type or with a function's equations.

use super::Explainer;
use crate::core::Arg;
use crate::elab::Fault;
use crate::print::message::{Message, Severity};

const USE_A_MEASURE: &str = "for other recursion, end the clauses with a measure in `NatCV`, such as \
                             `decreasing λ n m. n`, and prove that each call makes it smaller";

impl Explainer<'_> {
    pub(super) fn derived(&mut self, fault: &Fault) -> Message {
        match fault {
            Fault::NeedsPrelude(name) => {
                Message::error(format!("this expands into the prelude's `{name}`, which no import reaches"))
                    .hint("add `import Prelude.`")
            }
            Fault::Indexed(kind) => self.with_type("an `inductive` type cannot have indices", "its kind", kind).hint(
                "it is built by `FixCV`, which makes one type and not a family; declare it with `data`, on which \
                 equations work too, or make an argument that never changes a parameter, as in `inductive T (A : ★) : ★`",
            ),
            Fault::ErasedField(name) => Message::error(format!("the field `{name}` of an `inductive` type cannot be erased"))
                .hint("its fields are stored in pairs, which keep both parts; keep it with `Π`, or declare the type with `data`"),
            Fault::DependsOnPart(name) => {
                Message::error(format!("the type of a later field mentions `{name}`, which is a recursive field")).hint(
                    "a layer knows nothing of its parts but that they have some type, so no field can speak of one; \
                     declare the type with `data`, or state this as a predicate of its own",
                )
            }
            Fault::Negative(name, field) => {
                self.with_type(format!("`{name}` stands to the left of an arrow in its own field"), "the field", field).hint(
                    "such a type would let a value be applied to itself and loop, which proves anything; a function \
                     in a field may give values of the type, and cannot take them",
                )
            }
            Fault::Uncastable(name, within) => {
                self.with_type(format!("`{name}` stands inside a type that is not known to be positive"), "inside", within).hint(
                    "it may stand in sums, pairs, the results of functions, and the parameters of earlier `inductive` \
                     and `data` types",
                )
            }
            Fault::TypeByClauses => Message::error("a type cannot be defined by clauses").hint(
                "in this theory a type never computes by cases on a term; declare a family with `data`, or define a \
                 function to `Bool` and state `{f x ≃ tt}`",
            ),
            Fault::NotFromPattern => Message::error("the argument of this call is not known to come out of the pattern").hint(format!(
                "a function such as `map` can hand on the elements of a field if their type is left to inference, so \
                 write no type for them, be it after a `λ` or a `·`; {USE_A_MEASURE}"
            )),
            Fault::PatternCount { first, own } => {
                Message::error(format!("this clause has {}, and the first has {first}", patterns(*own)))
                    .hint("every clause has a pattern for the same arguments; one with fields goes in parentheses, as in `f (suc n)`")
            }
            Fault::TooManyPatterns(result) => self
                .with_type("the function takes no argument for this pattern", "its result", result)
                .hint("a pattern with fields goes in parentheses, as in `f (suc n)`; an erased argument has no pattern, or `-x`"),
            Fault::StrayErasedPattern => Message::error("the function takes no erased argument where this clause has one")
                .hint("an erased term is written `-x` and a type `·A`, in the order of the function's type; either may be left out"),
            Fault::MatchOnErased => Message::error("an erased value cannot be matched on")
                .hint("it is not there when the function runs; write a variable, or keep the argument with `Π`"),
            Fault::RepeatedVariable(name) => Message::error(format!("`{name}` stands twice in these patterns"))
                .hint("a pattern cannot ask for two values to be equal; give the second a name of its own"),
            Fault::NotAConstructor(name) => Message::error(format!("`{name}` is not a constructor, so it cannot stand in a pattern"))
                .hint("an encoding's constructors are those that its `CASES` or `INDUCTION` eliminator has branches for"),
            Fault::ForeignConstructor(name, classifier) => {
                self.with_type(format!("`{name}` is not a pattern for this type"), "the type", classifier)
            }
            Fault::Unmatchable(classifier) => self.with_type("a value of this type cannot be matched on", "the type", classifier).hint(
                "patterns work on `data` and `inductive` types, and on an encoding whose eliminator a `CASES` or \
                 `INDUCTION` pragma declares",
            ),
            Fault::DeepPattern(most) => Message::error(format!("a pattern may be at most {most} constructors deep"))
                .hint("a numeral counts as its `suc`s, each a case of its own; compare with `≤` on the right side"),
            Fault::TooManyCases(most) => Message::error(format!("these clauses come to more than {most} cases"))
                .hint("a variable or `_` stands for every constructor that another clause names there; split the function"),
            Fault::MissingCases(calls, more) => {
                let rows: Vec<(&str, Arg)> = calls.iter().map(|call| ("missing", Arg::Term(call.clone()))).collect();
                let headline = if calls.len() == 1 { "no clause fits this case" } else { "no clause fits these cases" };
                let message = self.showing(headline, &rows);
                if *more > 0 { message.detail(format!("  and {more} more")) } else { message }
            }
            Fault::Unreachable => Message::warning("this clause is never taken")
                .hint("the clauses above it fit every call that it does, or its indices cannot agree; in a pattern, a name \
                     that is no constructor is a variable and fits anything"),
            Fault::DoesNotShrink(left) => self
                .showing("no argument of this call is a part of its pattern", &[("the clause is for", Arg::Term(left.clone()))])
                .hint(format!("a recursive call must take a part that the clause's own patterns name, or it might never end; \
                     {USE_A_MEASURE}")),
            Fault::NoCommonOrder => Message::error("this call may make an argument larger that the other calls shrink").hint(format!(
                "there must be one order of the arguments, in which each call keeps the first few and shrinks the next; {USE_A_MEASURE}"
            )),
            Fault::ChangedParameter(name) => {
                Message::error(format!("this call changes `{name}`, which the type of the shrinking argument depends on"))
                    .hint(USE_A_MEASURE)
            }
            Fault::NoRecursion(classifier) => self.with_type("there is no recursion on this type", "the type", classifier).hint(format!(
                "recursion works on `data` types, and on a `FixCV` whose constructors are injections of pairs; {USE_A_MEASURE}"
            )),
            Fault::NotACall(name) => Message::error(format!("`{name}` stands where it is not called, such as in an equation"))
                .hint("a function is not defined until its last clause, so only its recursive calls may name it"),
            Fault::ErasedArgument(name, classifier) => self
                .with_type(format!("cannot work out the erased argument `{name}`"), "its type", classifier)
                .hint("give it after a dash, as in `f -x`"),
            Fault::MeasureArity(count) => Message::error(format!("the measure takes more arguments than the {count} of the clauses")),
            Fault::TheoremLeftOut(name) => Message {
                severity: Severity::Warning,
                ..Message::error(format!("`{name}`, the theorem for this clause, is left out")).hint("its two sides take too long to compare")
            },
        }
    }
}

fn patterns(count: usize) -> String {
    format!("{count} pattern{}", if count == 1 { "" } else { "s" })
}
