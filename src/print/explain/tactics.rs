//! Why a tactic does nothing.

use super::{Explainer, nearest, shortened};
use crate::core::{Arg, Type};
use crate::elab::TacticComplaint;
use crate::lambda::Term;
use crate::print::{Message, Setting};
use crate::source::{Name, Place};
use crate::syntax::tactics::TACTIC_WORDS;

/// The words of other provers, each with what is written here.
const FOREIGN: &[(&[&str], &str)] = &[
    (&["reflexivity", "rfl", "Refl", "eq_refl", "decide", "β"], "`refl`"),
    (&["destruct", "case", "rcases", "obtain", "inversion", "case_eq", "by_cases", "match"], "`cases`"),
    (&["rw", "rwa", "erewrite"], "`rewrite`"),
    (&["Qed", "qed", "Defined", "done", "end"], "`:qed` at the prompt, and the closing `}` in a file"),
    (&["Proof", "proof", "begin"], "`by { … }`, which needs no opening word"),
    (&["simpl", "cbn", "cbv", "compute", "dsimp", "simp_all", "norm_num", "autorewrite"], "`simp`"),
    (&["symmetry", "symm"], "`sym`"),
    (&["discriminate", "easy", "nomatch"], "`contradiction`"),
    (&["trivial", "eauto", "tauto", "intuition", "aesop", "firstorder"], "`auto`"),
    (&["lia", "omega", "ring", "grind", "sledgehammer", "crush"], "`solve`"),
    (&["quickcheck", "QuickChick", "nitpick", "plausible", "test"], "`:test`"),
    (&["assert", "pose", "specialize", "suffices", "enough", "let", "set"], "`have`"),
    (&["use", "exist", "eexists", "existsi"], "`exists`"),
    (&["constructor"], "`split`, `left`, `right`, or `apply` and the constructor"),
    (&["elim", "induct", "induction'"], "`induction`"),
    (&["eapply", "rule"], "`apply`"),
    (&["eassumption"], "`assumption`"),
    (&["show", "replace"], "`change`"),
    (&["f_equal"], "`congr`"),
    (&["transitivity", "trans"], "`calc`"),
    (&["open"], "`refine open NAME - ●`"),
    (&["remember"], "`generalize`"),
    (&["fix", "assume", "rintro"], "`intro`"),
    (&["admit", "Admitted", "sorry"], "`●`, which in a block leaves the goal open"),
    (&["Abort", "Undo", "Show"], "a command with a colon: `:abort`, `:undo` and `:goals`"),
];

fn unknown(word: Name, place: &Place) -> Message {
    let message = Message::error(format!("`{}` is not a tactic", shortened(word.as_str())));
    let foreign = FOREIGN.iter().find(|(words, _)| words.contains(&word.as_str()));
    let near = nearest(word.as_str(), TACTIC_WORDS.iter().copied());
    let meant = foreign.map_or(near, |(_, own)| Some(own.trim_matches('`'))).filter(|it| TACTIC_WORDS.contains(it));
    let message = match meant.filter(|_| place.text().starts_with(word.as_str())) {
        Some(meant) => message.fix(place.prefix(word.as_str().len()), meant),
        None => message,
    };
    message.hint(match (foreign, near) {
        (Some((_, own)), _) => format!("here that is {own}"),
        (None, Some(near)) => format!("did you mean `{near}`?"),
        (None, None) => "`:help tactics` lists them; `exact TERM` gives a term".to_owned(),
    })
}

impl Explainer<'_> {
    pub(super) fn tactic(&self, complaint: &TacticComplaint) -> Message {
        use TacticComplaint as Complaint;
        let (term, classifier) = (|it: &Term| Arg::Term(it.clone()), |it: &Type| Arg::Type(it.clone()));
        // In a file the whole goal follows, so it need not be a row as well.
        let showing = |headline: &str, label: &str, shown: &Type| match self.diagnostic.goal {
            Some(_) if label == "the goal" => Message::error(headline),
            _ => self.with_type(headline, label, shown),
        };
        match complaint {
            Complaint::BlockWithoutGoal => Message::error("nothing here says what this block is to prove")
                .hint("give the definition a type, or write `χ TYPE - by { … }`"),
            Complaint::InnerBlockUnfinished(goal) => self
                .with_type("a block within a tactic's term must finish its goal", "left", goal)
                .hint("`refine` with a hole there makes it a goal of this proof"),
            Complaint::BulletUnfinished(1) => {
                Message::error("this bullet does not finish its goal").hint("a last line `●` leaves a goal for later")
            }
            Complaint::BulletUnfinished(count) => {
                Message::error(format!("this bullet leaves {count} goals")).hint("a line `●` leaves a goal for later")
            }
            Complaint::BulletTooSoon => Message::error("the bullet before this one has not finished its goal")
                .hint("a bullet within another is indented further"),
            Complaint::NoGoalsLeft { is_in_bullet: true, .. } => Message::error("no goals are left in this bullet"),
            Complaint::NoGoalsLeft { is_typed: true, .. } => {
                Message::error("no goals are left; `:qed` finishes the proof")
            }
            Complaint::NoGoalsLeft { .. } => Message::error("no goals are left for this tactic"),
            Complaint::HoleAtPrompt => {
                Message::error("a hole leaves a goal open only in a block").hint("`:next` goes on to another goal")
            }
            Complaint::Endless(count) => Message::error(format!("`repeat` has not stopped after {count} rounds")),
            Complaint::Untypable(erased, wanted) => self
                .showing(
                    "the tactic needs this term at a type that it cannot be given",
                    &[("term", term(erased)), ("type", classifier(wanted))],
                )
                .hint("the terms in a goal have lost their erased arguments; give the lemma its arguments yourself"),
            Complaint::Unknown(word) => unknown(*word, &self.diagnostic.place),
            Complaint::NotAChain(goal) => {
                showing("`calc` proves an equation by a chain of `≃`, or `LE` by one of `≃` and `≤`", "the goal", goal)
            }
            Complaint::ChainMisses { is_start, written, wanted } => self.showing(
                format!("the chain does not {} as the goal does", if *is_start { "start" } else { "end" }),
                &[("the chain", term(written)), ("the goal", term(wanted))],
            ),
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
            Complaint::NotAName(word) => Message::error(format!("`{word}` is not a name")),
            Complaint::NotInScope(name) => Message::error(format!("`{name}` is not in scope")),
            Complaint::NotAVariable(name) => Message::error(format!("the goal has no variable or hypothesis `{name}`")),
            Complaint::OneHypothesisOnly => Message::error("this tactic changes one hypothesis at a time"),
            Complaint::NoAssumption(goal) => showing("no hypothesis states the goal", "the goal", goal)
                .hint("`auto` also applies the hypotheses, and rewrites by them"),
            Complaint::NoContradiction => Message::error("no contradiction was found among the hypotheses").hint(
                "it looks for `False`, an equation between different constructors, a statement and its negation, \
                 and evidence at impossible indices",
            ),
            Complaint::NothingToSubstitute(None) => {
                Message::error("no hypothesis is an equation with a variable for one side")
            }
            Complaint::NothingToSubstitute(Some(found)) => {
                showing("`subst` needs an equation between a variable and a term without it", "found", found)
                    .hint("`rewrite` takes any equation")
            }
            Complaint::NoWitness(goal) => showing("the goal takes no witness", "the goal", goal)
                .hint("`exists` is for a Σ, or another type with one constructor"),
            Complaint::NotTwoAlternatives(goal) => showing("the goal is not one of two alternatives", "the goal", goal)
                .hint("`left` and `right` are for a sum, or another type with two constructors"),
            Complaint::NotBetweenConstructors(found) => {
                showing("`injection` needs an equation between two constructors", "found", found)
            }
            Complaint::NoCommonHead(goal) => {
                showing("the goal is no equation between calls of one function", "the goal", goal)
            }
            Complaint::NothingToSimplify(statement) => showing("`simp` changes nothing", "in", statement).hint(
                "it uses only the hypotheses that are named, or all with `simp *`; a stuck call may need `cases` \
                 or `induction`",
            ),
            Complaint::UnusableLemma(lemma) => showing("`simp` cannot rewrite by this lemma", "it states", lemma).hint(
                "one side must determine the other, and must not fit any term or a part of the other; `rewrite` \
                 uses a lemma once",
            ),
            Complaint::EndlessSimp(Some(lemma)) => {
                Message::error(format!("`simp` does not come to an end; it last used `{lemma}`"))
                    .hint("two of the lemmas may undo one another; `simp only` leaves out those that pragmas mark")
            }
            Complaint::EndlessSimp(None) => Message::error("`simp` does not come to an end with computing")
                .hint("`refl` computes far faster, if the two sides are convertible"),
            Complaint::CannotGeneralize(name, subject) => {
                Message::error(format!("`{name}` cannot be generalized, since the type of `{subject}` mentions it"))
            }
            Complaint::NoPrinciple(function) => Message::error(format!("`{function}-ind` is not in scope"))
                .hint("a function by equations has an induction principle if it matches on some argument"),
            Complaint::NoCallToFollow { function, varying } => {
                Message::error(format!("no call of `{function}` in the goal has these variables for its arguments"))
                    .hint(format!(
                        "name a variable for each of its {varying} varying arguments, or `generalize` a term first"
                    ))
            }
            Complaint::NoStrongInduction(found) => showing("strong induction needs a `FixCV` type", "the type", found)
                .hint("an `inductive` type is one; `induction x using f` follows the clauses of `f` on any type"),
            Complaint::DoesNotApply => Message::error("the tactic does not apply here"),
            Complaint::ExactWithHoles => {
                Message::error("`exact` takes a term without holes").hint("`refine` makes goals of holes")
            }
            Complaint::SplitOnEncoding => Message::error("`split` would open this type's encoding")
                .hint("`apply` one of its constructors instead; `refine [●, ●]` does open it"),
            Complaint::NothingToSplit(goal) => showing("the goal has no parts to split into", "the goal", goal)
                .hint("`split` is for a pair or an intersection; `intro` and `congr` are for functions and equations"),
            Complaint::Opaque(name) => Message::error(format!("`{name}` is opaque here"))
                .hint(format!("`refine open {name} - ●` opens it for the rest of this goal")),
            Complaint::NoPremiseFits { lemma, hypothesis } => self
                .showing(
                    "the hypothesis fits no premise that settles the lemma's conclusion",
                    &[("the lemma", classifier(lemma)), ("the hypothesis", classifier(hypothesis))],
                )
                .hint("give the lemma any arguments that the hypothesis does not mention"),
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
            Complaint::Unsolved { stuck, is_exhausted } => {
                let headline = if *is_exhausted {
                    "`solve` found no proof within its limit of work"
                } else {
                    "`solve` found no proof"
                };
                let shown =
                    stuck.iter().map(|goal| super::sequent(self.world, self.setting.scope, self.setting.options, goal));
                shown
                    .fold(Message::error(headline), |message, goal| {
                        message.detail("  it is stuck at:").detail(goal.indented(2))
                    })
                    .hint("a lemma about that goal may help: prove it first, and say `solve LEMMA`")
            }
            Complaint::Refuted(found) => {
                let shown =
                    Setting { context: &Default::default(), ..self.setting }.printer(self.world).counterexample(found);
                Message::error("the goal is false").detail(shown)
            }
            Complaint::PlanFailed(line) => {
                Message::error(format!("`solve` found a proof, but its step `{line}` does not check"))
                    .hint("this is a fault in ogonek; taking the first steps by hand may get past it")
            }
            Complaint::BadOccurrences => {
                Message::error("after `at` come the numbers of the occurrences to rewrite, as in `rewrite h at 1 3`")
            }
            Complaint::NoSuchOccurrence { wanted, found } => Message::error(format!(
                "there is no occurrence {wanted} to rewrite: the goal has {found}, counted from 1"
            )),
            Complaint::NotAnEquation(found) => showing("`rewrite` needs the proof of an equation", "found", found),
            Complaint::NothingToRewrite { from, within } => self
                .showing("there is nothing to rewrite", &[("looking for", term(from)), ("in", classifier(within))])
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
