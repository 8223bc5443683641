//! Why a declaration cannot be expanded.

use crate::core::{Arg, Type};
use crate::lambda::Term;
use crate::print::{Message, Printer};
use crate::source::Name;

pub enum Obstacle<'a> {
    Unfinished,
    Assumed,
    /// An erased term in a type, and the type that it would need to have there.
    Untypable(&'a Term, &'a Type),
    /// The same, in an annotation that ogonek can do without.
    LeftToInference(&'a Term, &'a Type),
    /// The type that a datatype is an argument of.
    Nested(&'a Type),
    /// The type of a term that is matched on with a witness.
    Witness(&'a Type),
    Unnameable(Name),
    TooLarge,
    /// With the error that the written text gets, if it gets one.
    DoesNotCheck(Option<&'a Message>),
}

impl Obstacle<'_> {
    pub fn message(&self, printer: &mut Printer<'_>) -> Message {
        let mut with_term = |message: Message, term: &Term, classifier: &Type| {
            message
                .detail(printer.labelled("the term: ", &Arg::Term(term.clone())))
                .detail(printer.labelled("its type: ", &Arg::Type(classifier.clone())))
        };
        match *self {
            Obstacle::Unfinished => Message::error("this definition is unfinished, so it has no plain form yet")
                .hint("mend its errors and fill its holes, and those of what it uses"),
            Obstacle::Assumed => Message::error("this name is assumed, so it has no definition to expand"),
            Obstacle::Untypable(term, classifier) => {
                let headline = "no plain form was found: a type here holds a term that cannot be given its type";
                with_term(Message::error(headline), term, classifier)
                    .hint("ogonek inferred that type; a type or a motive that is written out can be expanded")
            }
            Obstacle::LeftToInference(term, classifier) => {
                let headline = "a type argument or a motive here is left to inference, so Cedille may refuse it";
                with_term(Message::warning(headline), term, classifier)
                    .hint("it holds this term, which cannot be given its type; write it out to be sure")
            }
            Obstacle::Nested(within) => {
                Message::error("this datatype has no plain form: Cedille cannot see that it is positive")
                    .detail(printer.labelled("it occurs in: ", &Arg::Type(within.clone())))
                    .hint(
                        "Cedille unfolds no definition in the constructors of the outer datatype, so unfold them there",
                    )
            }
            Obstacle::Witness(part) => {
                Message::error("this match has no plain form: Cedille takes no witness for its type")
                    .detail(printer.labelled("it is on: ", &Arg::Type(part.clone())))
                    .hint(
                        "Cedille needs a type variable there, so make the match a function for any type with a witness",
                    )
            }
            Obstacle::Unnameable(name) => {
                Message::error(format!("this has no plain form: Cedille has no name for `{name}` here"))
                    .hint("inside its own module, a definition can only be used at that module's parameters")
            }
            Obstacle::TooLarge => Message::error("this is too large to write out with all its types"),
            Obstacle::DoesNotCheck(cause) => {
                let message =
                    Message::error("no plain form was found: the text that was written for this does not check");
                cause.iter().fold(message, |message, cause| message.detail(cause.render(printer.options()).indented(2)))
            }
        }
    }

    pub fn bad_pragma() -> Message {
        Message::error("this pragma has no plain form: it needs an import that Cedille would refuse")
    }
}
