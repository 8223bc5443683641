//! Reads a tactic, and the simple ones among them.

use super::tidy::unfold_names;
use super::{Attempt, Prover, Refinement};
use crate::core::{Arg, Binder, Local, Type, TypeShape};
use crate::elab::{Goal, TacticComplaint};
use crate::print::is_statement;
use crate::source::Name;

/// Each tactic: its name, its arguments, and what it does.
pub const TACTICS: &[(&str, &str, &str)] = &[
    ("intro", "[NAME…]", "introduce variables, with λ or Λ as the goal needs"),
    ("intros", "", "introduce all the variables that the goal shows"),
    ("exact", "TERM", "give the whole proof"),
    ("refine", "TERM", "give a proof with holes, which become goals"),
    ("apply", "TERM", "use a lemma whose conclusion fits; its premises become goals"),
    ("refl", "", "prove an equation by computation: β"),
    ("sym", "", "swap the sides of an equation: ς"),
    ("rewrite", "[<-] TERM [at N…]", "rewrite by an equation: ρ; <- goes from right to left"),
    ("change", "TYPE", "restate the goal as a convertible one: χ"),
    ("unfold", "NAME…", "replace names in the goal by their definitions"),
    ("split", "", "prove both views of an intersection"),
    ("absurd", "[TERM]", "finish from an equation that cannot hold: δ"),
    ("have", "NAME [: TYPE] [= TERM]", "add a local definition, or a claim to prove first"),
    ("cases", "TERM [using E] [with NAME…]", "take a variable or an expression apart"),
    ("induction", "NAME [using E] [with NAME…]", "the same, with induction hypotheses"),
    ("auto", "[LEMMA…]", "search for a short proof from the hypotheses"),
];

/// Splits off what follows the last `word` that stands alone outside brackets.
pub(super) fn split_at_word<'t>(text: &'t str, word: &str) -> (&'t str, Option<&'t str>) {
    let stands_alone = |&(at, _): &(usize, &str)| {
        let (before, after) = (&text[..at], &text[at + word.len()..]);
        let depth = |open: [char; 3], close: [char; 3]| before.matches(open).count() == before.matches(close).count();
        before.ends_with(char::is_whitespace)
            && after.starts_with(char::is_whitespace)
            && depth(['(', '[', '{'], [')', ']', '}'])
    };
    text.rmatch_indices(word)
        .find(stands_alone)
        .map_or((text, None), |(at, _)| (text[..at].trim(), Some(text[at + word.len()..].trim())))
}

/// `λ x. Λ y. ` for these variables.
pub(super) fn binders(locals: &[Local]) -> String {
    locals.iter().map(|local| format!("{} {}. ", if local.erased { "Λ" } else { "λ" }, local.name())).collect()
}

impl Prover<'_> {
    pub fn tactic(&mut self, goal: &Goal, line: &str) -> Attempt<Refinement> {
        let line = line.trim().trim_end_matches('.');
        let (word, rest) = line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()));
        let Some(&(word, usage, _)) = TACTICS.iter().find(|(name, ..)| *name == word) else {
            return self.refuse(goal, TacticComplaint::Unknown(Name::new(word)));
        };
        let needs_argument = usage.starts_with(char::is_alphabetic) || word == "rewrite";
        if (rest.is_empty() && needs_argument) || (usage.is_empty() && !rest.is_empty() && word != "intros") {
            return self.refuse(goal, TacticComplaint::Usage { tactic: word, usage });
        }
        match word {
            "intro" | "intros" => {
                let wishes = self.names(goal, rest)?;
                let count = if wishes.is_empty() && word == "intros" { None } else { Some(wishes.len().max(1)) };
                self.intro(goal, &wishes, count)
            }
            "exact" => match self.refine(goal, rest)? {
                refinement if refinement.goals.is_empty() => Ok(refinement),
                _ => self.refuse(goal, TacticComplaint::ExactWithHoles),
            },
            "refine" => self.refine(goal, rest),
            "apply" => self.apply(goal, rest),
            "refl" => self.refine(goal, "β"),
            "sym" => self.refine(goal, "ς ●"),
            "rewrite" => self.rewrite_tactic(goal, rest),
            "change" => self.first_fit(goal, restatements(&format!("({rest})"))),
            "unfold" => self.unfold(goal, rest),
            "split"
                if crate::elab::is_encoding(&mut self.reasoner(goal), &goal.classifier)?
                    && self.has_eliminator(goal)? =>
            {
                self.refuse(goal, TacticComplaint::SplitOnEncoding)
            }
            "split" => self.refine(goal, "[●, ●]"),
            "absurd" if rest.is_empty() => {
                let texts: Vec<String> =
                    self.hypotheses(goal).iter().map(|local| format!("δ - {}", local.name())).collect();
                self.first_fit(goal, texts).or_else(|_| self.refuse(goal, TacticComplaint::NothingAbsurd))
            }
            "absurd" => self.refine(goal, &format!("δ - {rest}")),
            "have" => self.have(goal, rest),
            "auto" => self.auto(goal, &self.names(goal, rest)?),
            _ => self.eliminate(goal, rest, word == "induction"),
        }
    }

    /// The words of `text`, which must all be names.
    pub(super) fn names(&self, goal: &Goal, text: &str) -> Attempt<Vec<Name>> {
        match text.split_whitespace().find(|word| !word.chars().all(crate::syntax::is_name_part)) {
            Some(word) => self.refuse(goal, TacticComplaint::NotAName(word.to_owned())),
            None => Ok(text.split_whitespace().map(Name::new).collect()),
        }
    }

    /// The variables that can be named at a goal and that state something, the latest first.
    pub(super) fn hypotheses(&self, goal: &Goal) -> Vec<Local> {
        let is_named = |local: &&Local| {
            !local.name().is_anonymous()
                && goal.function != Some(local.id())
                && goal.context.find(local.name()).is_some_and(|found| found.id() == local.id())
        };
        goal.context.iter().filter(|local| !local.classifier.is_kind()).filter(is_named).cloned().collect()
    }

    /// Opens `count` binders of a type, or with none all that it shows, and names their variables.
    pub(super) fn open_binders(
        &mut self,
        goal: &Goal,
        classifier: &Type,
        wishes: &[Name],
        count: Option<usize>,
    ) -> Attempt<Vec<Local>> {
        let (mut locals, mut rest): (Vec<Local>, _) = (Vec::new(), classifier.clone());
        while count != Some(locals.len()) {
            let exposed =
                if count.is_some() { self.reasoner(goal).whnf(&rest)? } else { self.reasoner(goal).beta(&rest)? };
            let TypeShape::Bind(binder @ (Binder::Pi | Binder::All), own, domain, body) = exposed.shape() else {
                if count.is_none() {
                    break;
                }
                return self.refuse(goal, TacticComplaint::NoMoreToIntroduce(rest.clone()));
            };
            let taken: Vec<Name> = locals.iter().map(Local::name).chain(wishes.iter().copied()).collect();
            let wish = own.or(Name::new(if is_statement(domain) { "h" } else { "x" }));
            let name = wishes.get(locals.len()).copied().unwrap_or_else(|| self.unused(goal, wish, &taken));
            let local = Local::fresh(name, domain.clone(), *binder == Binder::All);
            rest = body.open(&local.var);
            locals.push(local);
        }
        Ok(locals)
    }

    pub(super) fn intro(&mut self, goal: &Goal, wishes: &[Name], count: Option<usize>) -> Attempt<Refinement> {
        let locals = self.open_binders(goal, &goal.classifier, wishes, count)?;
        if locals.is_empty() {
            return self.refuse(goal, TacticComplaint::NothingToIntroduce(goal.classifier.clone()));
        }
        self.refine(goal, &format!("{}●", binders(&locals)))
    }

    /// Turns the goal into a convertible one.
    pub(super) fn restate(&mut self, goal: &Goal, classifier: &Type) -> Attempt<Refinement> {
        let text = self.quote(goal, &Arg::Type(classifier.clone()));
        self.first_fit(goal, restatements(&text))
    }

    fn unfold(&mut self, goal: &Goal, text: &str) -> Attempt<Refinement> {
        let unfolded = self.unfolded(goal, text)?;
        if unfolded == self.tidy_type(goal, &goal.classifier) {
            return self.refuse(goal, TacticComplaint::NothingToUnfold(goal.classifier.clone()));
        }
        self.restate(goal, &unfolded)
    }

    /// The goal with the names in `text` replaced by their definitions.
    pub fn unfolded(&mut self, goal: &Goal, text: &str) -> Attempt<Type> {
        let (mut globals, mut locals) = (Vec::new(), Vec::new());
        for name in text.split_whitespace().map(Name::new) {
            match (goal.context.find(name), self.scope.find(name)) {
                (Some(local), _) => locals.push(local.clone()),
                (None, Some(binding)) => globals.push(binding.global),
                (None, None) => return self.refuse(goal, TacticComplaint::NotInScope(name)),
            }
        }
        let shown = self.tidy_type(goal, &goal.classifier);
        let scope = self.scope;
        let unfolded = unfold_names(&mut self.reasoner(goal), scope, &shown, &globals, &locals)?;
        let is_stuck = |id| unfolded == shown && globals.contains(&id) && shown.globals().contains(&id);
        if let Some(clauses) = scope.clauses().find(|clauses| is_stuck(clauses.function)) {
            let (function, has_measure) = (self.globals[clauses.function].name, !clauses.hold_by_conversion);
            return self.refuse(goal, TacticComplaint::NoClauseFits { function, has_measure });
        }
        Ok(unfolded)
    }

    fn have(&mut self, goal: &Goal, text: &str) -> Attempt<Refinement> {
        let text = text.replace(":=", "=");
        let has_body = split_at_word(&text, "=").1.is_some();
        self.refine(goal, &format!("[{text}{}] - ●", if has_body { "" } else { " = ●" }))
    }
}

/// Two ways to restate a goal. Goals hold erased terms, which may not type-check when written down
/// again; the guide of a `ρ` is the one place where a type may hold such terms.
fn restatements(classifier: &str) -> [String; 2] {
    [format!("χ {classifier} - ●"), format!("ρ β<λ x. x> @ _. {classifier} - ●")]
}
