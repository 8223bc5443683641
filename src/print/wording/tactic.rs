//! Why a tactic does nothing.

use super::near_or;
use crate::core::{Arg, Type};
use crate::print::{Message, Printer};
use crate::source::Name;

/// A type that comes with one of these is shown under its headline.
pub enum TacticComplaint<'a> {
    Unknown {
        word: &'a str,
        near: Option<&'a str>,
    },
    Usage {
        tactic: &'a str,
        usage: &'a str,
    },
    Semicolon,
    NotAName(&'a str),
    NotInScope(Name),
    NoGoalsLeft,
    DoesNotApply,
    ExactWithHoles,
    SplitOnEncoding,
    NothingAbsurd,
    NothingToIntroduce(&'a Type),
    NoMoreToIntroduce(&'a Type),
    NothingToUnfold(&'a Type),
    NoClauseFits {
        function: Name,
        has_measure: bool,
    },
    /// With the statement of the lemma.
    ConclusionDoesNotFit(&'a Type),
    AutoFailed,
    BadOccurrences,
    NoSuchOccurrence {
        wanted: u32,
        found: u32,
    },
    RewriteInHypothesis {
        equation: &'a str,
        hypothesis: &'a str,
    },
    NotAnEquation(&'a Type),
    NothingToRewrite {
        from: &'a Arg,
        goal: &'a Type,
    },
    SpareName(Name),
    IndependentGoal(&'a Type),
    /// What was given as the eliminator, and the type to be taken apart.
    NotAnEliminator(&'a str, &'a Type),
    NoEliminator(&'a Type),
}

impl TacticComplaint<'_> {
    pub fn message(self, printer: &mut Printer<'_>) -> Message {
        use TacticComplaint as Complaint;
        let mut showing = |headline: &str, label: &str, shown: &Type| {
            Message::error(headline).detail(printer.labelled(format!("  {label}: "), &Arg::Type(shown.clone())))
        };
        match self {
            Complaint::Unknown { word, near } => Message::error(format!("`{word}` is not a tactic")).hint(near_or(
                near,
                "",
                "`:help tactics` lists them; `exact TERM` gives a term",
            )),
            Complaint::Usage { tactic, usage } => {
                Message::error(format!("this tactic is written `{}`", format!("{tactic} {usage}").trim()))
            }
            Complaint::NoClauseFits { function, has_measure: false } => {
                Message::error(format!("no clause of `{function}` fits a call in the goal"))
                    .hint("`cases` or `induction` on an argument gives the constructors that its patterns ask for")
            }
            Complaint::NoClauseFits { function, has_measure: true } => {
                Message::error(format!("`{function}` unfolds only where a clause fits and its measure is a numeral"))
                    .hint(format!("`rewrite` takes the theorems of its clauses, which `:info {function}` names"))
            }
            Complaint::Semicolon => Message::error("a line holds one tactic, so `;` does not join them"),
            Complaint::NotAName(word) => Message::error(format!("`{word}` is not a name")),
            Complaint::NotInScope(name) => Message::error(format!("`{name}` is not in scope")),
            Complaint::NoGoalsLeft => Message::error("no goals are left; `:qed` finishes the proof"),
            Complaint::DoesNotApply => Message::error("the tactic does not apply here"),
            Complaint::ExactWithHoles => {
                Message::error("`exact` takes a term without holes").hint("`refine` makes goals of holes")
            }
            Complaint::SplitOnEncoding => Message::error("`split` would open this type's encoding")
                .hint("`apply` one of its constructors instead; `refine [●, ●]` does open it"),
            Complaint::NothingAbsurd => Message::error("no hypothesis is an equation that δ can refute"),
            Complaint::NothingToIntroduce(goal) => showing("there is no variable to introduce", "the goal", goal),
            Complaint::NoMoreToIntroduce(goal) => showing("there is no variable left to introduce", "the goal", goal),
            Complaint::NothingToUnfold(goal) => {
                showing("the goal has nothing by that name to unfold", "the goal", goal)
            }
            Complaint::ConclusionDoesNotFit(lemma) => {
                showing("its conclusion does not fit the goal", "it states", lemma)
            }
            Complaint::AutoFailed => Message::error("`auto` found no proof").hint(
                "it tries introductions, β, δ, and the hypotheses and given lemmas; `:hint` lists other lemmas, \
                 and `induction` may be needed",
            ),
            Complaint::BadOccurrences => {
                Message::error("after `at` come the numbers of the occurrences to rewrite, as in `rewrite h at 1 3`")
            }
            Complaint::NoSuchOccurrence { wanted, found } => Message::error(format!(
                "there is no occurrence {wanted} to rewrite: the goal has {found}, counted from 1"
            )),
            Complaint::RewriteInHypothesis { equation, hypothesis } => {
                Message::error("`rewrite` changes only the goal")
                    .hint(format!("`have h = ρ ς ({equation}) - {hypothesis}` gives a rewritten copy"))
            }
            Complaint::NotAnEquation(found) => showing("`rewrite` needs the proof of an equation", "found", found),
            Complaint::NothingToRewrite { from, goal } => Message::error("the goal has nothing to rewrite")
                .detail(printer.labelled("  looking for: ", from))
                .detail(printer.labelled("  in:          ", &Arg::Type(goal.clone())))
                .hint("`rewrite <- …` looks for the right side of the equation"),
            Complaint::SpareName(name) => Message::error(format!("there is no variable left to call `{name}`")),
            Complaint::IndependentGoal(goal) => {
                showing("the goal does not depend on this expression", "the goal", goal)
            }
            Complaint::NotAnEliminator(text, subject) => {
                showing(&format!("`{text}` is not an eliminator for this type"), "the type", subject)
            }
            Complaint::NoEliminator(subject) => showing("no eliminator is declared for this type", "the type", subject)
                .hint(
                    "name one with `using NAME`, or declare one with `{-# INDUCTION name #-}` or `{-# CASES name #-}`",
                ),
        }
    }
}
