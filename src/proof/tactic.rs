//! Reads a tactic, and the simple ones among them.

use super::hypotheses::{is_freed, restating};
use super::tidy::unfold_names;
use super::{Attempt, Prover, Refinement};
use crate::core::{Arg, Binder, Local, Type, TypeShape};
use crate::elab::{Goal, TacticComplaint};
use crate::print::{holds_statement, is_statement};
use crate::source::Name;

/// Each tactic: its name, its arguments, and what it does.
pub const TACTICS: &[(&str, &str, &str)] = &[
    ("intro", "[NAME…]", "introduce variables, with λ or Λ as the goal needs"),
    ("intros", "", "introduce all the variables that the goal shows"),
    ("revert", "NAME…", "put variables back into the goal"),
    ("clear", "NAME…", "take hypotheses out of use"),
    ("exact", "TERM", "give the whole proof"),
    ("refine", "TERM", "give a proof with holes, which become goals"),
    ("assumption", "", "finish by a hypothesis"),
    ("apply", "TERM [in H]", "use a lemma whose conclusion fits; its premises become goals"),
    ("have", "NAME [: TYPE] [= TERM]", "add a local definition, or a claim to prove first"),
    ("refl", "", "prove an equation by computation: β"),
    ("sym", "", "swap the sides of an equation: ς"),
    ("congr", "", "prove two calls of one function equal, argument by argument"),
    ("rewrite", "[<-] TERM [at N…], … [in H]", "rewrite by an equation: ρ; <- goes from right to left"),
    (
        "simp",
        "[only] [LEMMA…] [in H…]",
        "compute, and rewrite by lemmas; * is every hypothesis; `simp?` says what it used",
    ),
    ("calc", "A ≃ B [by TACTIC] ≃ C …", "prove an equation, or LE, by a chain"),
    ("subst", "[NAME…]", "replace a variable by what a hypothesis says it equals"),
    ("change", "TYPE [in H]", "restate the goal as a convertible one: χ"),
    ("unfold", "NAME… [in H]", "replace names by their definitions"),
    ("generalize", "TERM as NAME", "put a new variable for a term"),
    ("split", "", "prove both parts of a pair, or both views of an intersection"),
    ("left", "", "prove the first of two alternatives"),
    ("right", "", "prove the second"),
    ("exists", "TERM, …", "give the witness of a Σ"),
    ("absurd", "[TERM]", "finish from an equation that cannot hold: δ"),
    ("contradiction", "", "finish from hypotheses that cannot all hold"),
    ("exfalso", "", "prove False instead"),
    ("injection", "TERM [with NAME…]", "turn an equation between constructors into those between their fields"),
    ("cases", "TERM [using E] [with NAME…]", "take a variable or an expression apart"),
    ("induction", "NAME [using E] [generalizing NAME…] [with NAME…]", "the same, with hypotheses; E may be a function"),
    ("strong", "induction NAME [generalizing NAME…] [with NAME]", "assume the goal for every smaller value"),
    ("auto", "[LEMMA…]", "search for a short proof from the hypotheses"),
    ("solve", "[LEMMA…]", "search for a proof by induction, with the lemmas that it needs; `solve?` prints it"),
    ("try", "TACTIC", "run a tactic, or do nothing if it fails"),
    ("repeat", "TACTIC", "run a tactic on the goal and on those that it leaves, for as long as it can"),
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

/// What comes before all of these words, and what follows each. They may come in any order.
pub(super) fn split_at_words<'t, const N: usize>(
    mut text: &'t str,
    words: [&str; N],
) -> (&'t str, [Option<&'t str>; N]) {
    let mut parts = [None; N];
    loop {
        let found = (0..N).filter(|&at| parts[at].is_none()).map(|at| (at, split_at_word(text, words[at])));
        let last = found.filter(|(_, (_, after))| after.is_some()).max_by_key(|(_, (before, _))| before.len());
        let Some((at, (before, after))) = last else { return (text, parts) };
        (text, parts[at]) = (before, after);
    }
}

/// The pieces of a text between the characters that `separates` picks out, outside brackets.
pub(super) fn pieces(text: &str, separates: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    let mut depth = 0usize;
    let ends_piece = move |c: char| {
        depth = (depth + usize::from("([{".contains(c))).saturating_sub(usize::from(")]}".contains(c)));
        depth == 0 && separates(c)
    };
    text.split(ends_piece).map(str::trim).filter(|piece| !piece.is_empty())
}

/// The items of a list with commas, which may stand in square brackets.
pub(super) fn listed(text: &str) -> Vec<&str> {
    let is_whole = |_: &&str| pieces(text, char::is_whitespace).count() == 1;
    let inside = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).filter(is_whole);
    pieces(inside.unwrap_or(text), |c| c == ',').collect()
}

/// `λ x. Λ y. ` for these variables.
pub(super) fn binders(locals: &[Local]) -> String {
    locals.iter().map(|local| format!("{} {}. ", if local.erased { "Λ" } else { "λ" }, local.name())).collect()
}

impl Prover<'_> {
    pub(super) fn tactic(&mut self, goal: &Goal, line: &str) -> Attempt<Refinement> {
        let line = line.trim().trim_end_matches('.');
        let end = line.find(|c: char| c.is_whitespace() || "([".contains(c)).filter(|&end| end > 0);
        let (word, rest) = end.map_or((line, ""), |end| (&line[..end], line[end..].trim()));
        let (word, explains) =
            word.strip_suffix('?').filter(|&it| ["simp", "solve"].contains(&it)).map_or((word, false), |it| (it, true));
        let Some(&(word, usage, _)) = TACTICS.iter().find(|(name, ..)| *name == word) else {
            return self.refuse(goal, TacticComplaint::Unknown(Name::new(word)));
        };
        let misuse = TacticComplaint::Usage { tactic: word, usage };
        let needs_argument = usage.starts_with(char::is_alphabetic) || word == "rewrite";
        if (rest.is_empty() && needs_argument)
            || (usage.is_empty() && !rest.is_empty() && word != "intros")
            || self.is_cut_short(goal, rest, usage)
        {
            return self.refuse(goal, misuse);
        }
        let refinement = match word {
            "intro" | "intros" => {
                let wishes = self.names(goal, rest)?;
                let count = if wishes.is_empty() && word == "intros" { None } else { Some(wishes.len().max(1)) };
                self.intro(goal, &wishes, count)
            }
            "revert" => self.revert(goal, &self.locals(goal, rest)?),
            "clear" => self.clear(goal, &self.locals(goal, rest)?),
            "exact" => match self.refine(goal, rest)? {
                refinement if refinement.goals.is_empty() => Ok(refinement),
                _ => self.refuse(goal, TacticComplaint::ExactWithHoles),
            },
            "refine" => self.refine(goal, rest),
            "assumption" => self.assumption(goal),
            "apply" => self.apply_tactic(goal, rest),
            "have" => self.have(goal, rest, misuse),
            "refl" => self.refl(goal),
            "sym" => self.refine(goal, "ς ●"),
            "congr" => self.congr(goal),
            "rewrite" => self.rewrite_tactic(goal, rest),
            "simp" => self.simp(goal, rest, explains),
            "subst" => self.subst(goal, &self.locals(goal, rest)?),
            "change" => match self.target(goal, rest)? {
                (text, Some(local)) => self.refine(goal, &restating(&local, &format!("({text})"), "")),
                (text, None) => self.first_fit(goal, restatements(&format!("({text})"))),
            },
            "unfold" => self.unfold(goal, rest),
            "generalize" => match split_at_word(rest, "as") {
                (term, Some(name)) if self.names(goal, name)?.len() == 1 => {
                    self.generalize(goal, term, Name::new(name))
                }
                _ => self.refuse(goal, misuse),
            },
            "split" => self.split(goal),
            "left" | "right" => self.alternative(goal, word == "right"),
            "exists" => self.exists(goal, &Vec::from_iter(pieces(rest, |c| c == ','))),
            "absurd" if rest.is_empty() => {
                let texts: Vec<String> =
                    self.hypotheses(goal).iter().map(|local| format!("δ - {}", local.name())).collect();
                self.first_fit(goal, texts).or_else(|_| self.refuse(goal, TacticComplaint::NothingAbsurd))
            }
            "absurd" => self.refine(goal, &format!("δ - {rest}")),
            "contradiction" => self.contradiction(goal),
            "exfalso" => self.exfalso(goal),
            "injection" => self.injection(goal, rest),
            "cases" | "induction" if split_at_word(rest, "as").1.is_some() => self.refuse(goal, misuse),
            "cases" => self.cases(goal, rest),
            "induction" => self.eliminate(goal, rest, true),
            "strong" => match rest.split_once(char::is_whitespace) {
                Some(("induction", rest)) if split_at_word(rest, "using").1.is_none() => {
                    self.eliminate(goal, &format!("{rest} using strong"), true)
                }
                _ => self.refuse(goal, misuse),
            },
            "auto" => {
                let lemmas = listed(rest).into_iter().flat_map(|item| pieces(item, char::is_whitespace));
                self.auto(goal, &Vec::from_iter(lemmas.map(Name::new)))
            }
            "solve" => self.solve(goal, rest, explains),
            _ => self.refuse(goal, misuse),
        }?;
        self.without_evident_goals(goal, refinement)
    }

    fn is_name(&self, goal: &Goal, word: &str) -> bool {
        goal.context.find(Name::new(word)).is_some() || self.scope.find(Name::new(word)).is_some()
    }

    /// Whether a tactic's arguments end in one of its own words, such as `with`, which wants something after it.
    fn is_cut_short(&self, goal: &Goal, arguments: &str, usage: &str) -> bool {
        let last = arguments.split_whitespace().next_back().unwrap_or("");
        ["in", "at", "with", "using", "generalizing", "<-"].contains(&last)
            && usage.split(['[', ']', ' ']).any(|word| word == last)
            && !self.is_name(goal, last)
    }

    /// The variables that the words of `text` name.
    pub(super) fn locals(&self, goal: &Goal, text: &str) -> Attempt<Vec<Local>> {
        let local = |name: Name| match goal.context.find(name).filter(|_| !name.is_anonymous()) {
            Some(local) => Ok(local.clone()),
            None => self.refuse(goal, TacticComplaint::NotAVariable(name)),
        };
        self.names(goal, text)?.into_iter().map(local).collect()
    }

    /// Splits off a final `in h`, unless `in` is a name or belongs to a `let`.
    pub(super) fn targets<'t>(&self, goal: &Goal, text: &'t str) -> Attempt<(&'t str, Vec<Local>)> {
        // Other provers say `at h`. Before a number, `at` picks an occurrence.
        for word in ["in", "at"].into_iter().filter(|word| !self.is_name(goal, word)) {
            let (before, after) = match text.strip_prefix(word).filter(|rest| rest.starts_with(char::is_whitespace)) {
                Some(after) => ("", Some(after.trim())),
                None => split_at_word(text, word),
            };
            match after.filter(|_| pieces(before, char::is_whitespace).all(|word| word != "let")) {
                Some("*" | "★") => {
                    let all = self.hypotheses(goal).into_iter().rev();
                    return Ok((before, all.filter(|local| holds_statement(&local.classifier)).collect()));
                }
                Some(names) if word == "in" || !names.starts_with(|c: char| c.is_ascii_digit()) => {
                    return Ok((before, self.locals(goal, &names.replace(',', " "))?));
                }
                _ => {}
            }
        }
        Ok((text, Vec::new()))
    }

    pub(super) fn target<'t>(&self, goal: &Goal, text: &'t str) -> Attempt<(&'t str, Option<Local>)> {
        match self.targets(goal, text)? {
            (_, all) if all.len() > 1 => self.refuse(goal, TacticComplaint::OneHypothesisOnly),
            (text, mut all) => Ok((text, all.pop())),
        }
    }

    /// The words of `text`, which must all be names.
    pub(super) fn names(&self, goal: &Goal, text: &str) -> Attempt<Vec<Name>> {
        let is_name = |word: &str| word.chars().all(crate::syntax::is_name_part) && word.parse::<u64>().is_err();
        match text.split_whitespace().find(|word| !is_name(word)) {
            Some(word) => self.refuse(goal, TacticComplaint::NotAName(word.to_owned())),
            None => Ok(text.split_whitespace().map(Name::new).collect()),
        }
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
            let reverted = Some(wish).filter(|wish| !taken.contains(wish) && is_freed(goal, *wish));
            let name =
                wishes.get(locals.len()).copied().or(reverted).unwrap_or_else(|| self.unused(goal, wish, &taken));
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

    /// Proves an equation by `β`, under the variables that the goal shows.
    fn refl(&mut self, goal: &Goal) -> Attempt<Refinement> {
        match self.refine(goal, "β") {
            Err(failure) if failure.is_ill_typed() => match self.open_binders(goal, &goal.classifier, &[], None)? {
                locals if locals.is_empty() => Err(failure),
                locals => self.refine(goal, &format!("{}β", binders(&locals))),
            },
            outcome => outcome,
        }
    }

    /// Turns the goal into a convertible one.
    pub(super) fn restate(&mut self, goal: &Goal, classifier: &Type) -> Attempt<Refinement> {
        let (text, exact) = (self.quote(goal, &Arg::Type(classifier.clone())), self.splice_type(goal, classifier));
        self.first_fit(goal, restatements(&text).into_iter().chain([format!("χ {exact} - ●")]))
    }

    fn unfold(&mut self, goal: &Goal, text: &str) -> Attempt<Refinement> {
        let (names, target) = self.target(goal, text)?;
        let classifier = target.as_ref().map_or(&goal.classifier, |local| &local.classifier).clone();
        let unfolded = self.unfolded(&Goal { classifier: classifier.clone(), ..goal.clone() }, names)?;
        if unfolded == self.tidy_type(goal, &classifier) {
            return self.refuse(goal, TacticComplaint::NothingToUnfold(classifier));
        }
        match target {
            Some(local) => self.refine(goal, &restating(&local, &self.splice_type(goal, &unfolded), "")),
            None => self.restate(goal, &unfolded),
        }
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
        match globals.iter().find(|&&id| unfolded == shown && !self.reasoner(goal).visible.is_open(id)) {
            Some(&id) => self.refuse(goal, TacticComplaint::Opaque(self.globals[id].name)),
            None => Ok(unfolded),
        }
    }

    fn have(&mut self, goal: &Goal, text: &str, misuse: TacticComplaint) -> Attempt<Refinement> {
        let mut text = text.replace(":=", "=");
        let heading = text.split([':', '◂', '=']).next().unwrap_or("");
        match self.names(goal, heading)?.len() {
            0 => text = format!("{} {text}", self.unused(goal, Name::new("this"), &[])),
            1 => {}
            _ => return self.refuse(goal, misuse),
        }
        if text.ends_with([':', '◂', '=']) {
            return self.refuse(goal, misuse);
        }
        let has_body = split_at_word(&text, "=").1.is_some();
        self.refine(goal, &format!("[{text}{}] - ●", if has_body { "" } else { " = ●" }))
    }
}

/// Two ways to restate a goal. Goals hold erased terms, which may not type-check when written down
/// again; the guide of a `ρ` is the one place where a type may hold such terms.
fn restatements(classifier: &str) -> [String; 2] {
    [format!("χ {classifier} - ●"), format!("ρ β<λ x. x> @ _. {classifier} - ●")]
}
