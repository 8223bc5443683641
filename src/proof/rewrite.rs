//! `rewrite`, and the search through definitions that it shares with `cases`.

use super::apply::Instance;
use super::hypotheses::restating;
use super::tactic::{listed, split_at_word};
use super::tidy::unfold_names;
use super::{Attempt, Prover, Refinement};
use crate::core::{Arg, Local, Type, TypeShape};
use crate::elab::{Goal, Matcher, Rewriter, TacticComplaint};
use crate::lambda::{Memo, Shape, Stop, Term, transform};
use crate::search::{Unfolding, map_terms};
use crate::source::Name;
use crate::step::{Rule, subject_of_law};

/// How many steps are taken in each term of the goal, looking for an occurrence.
const EXPOSING_STEPS: usize = 60;
/// Failing that, how many definitions are unfolded one after another, and in how many ways each time.
const UNFOLDINGS: usize = 3;
const BREADTH: usize = 8;
/// How many instances of a general equation are tried after the first.
const INSTANCES: usize = 3;

struct Rewrite<'t> {
    proof: &'t str,
    is_reversed: bool,
    /// The numbers of the occurrences to rewrite, if not all.
    chosen: Option<&'t [u32]>,
    /// The hypothesis to rewrite, if not the goal.
    target: Option<Local>,
}

impl Prover<'_> {
    /// The goal with `variable` for the chosen occurrences of `target`, and how many it has in all.
    pub(super) fn abstracted(
        &mut self,
        goal: &Goal,
        classifier: &Type,
        target: &Term,
        variable: &Term,
        chosen: Option<&[u32]>,
    ) -> Result<(Type, u32), Stop> {
        let mut reasoner = self.reasoner(goal);
        let mut rewriter = Rewriter::new(&mut reasoner, Arg::Term(target.clone()), Arg::Term(variable.clone()));
        (rewriter.occurrences, rewriter.prefers_inner) = (chosen, true);
        Ok((rewriter.rewrite(classifier)?, rewriter.found))
    }

    pub(super) fn occurs(&mut self, goal: &Goal, classifier: &Type, target: &Term) -> Result<bool, Stop> {
        Ok(self.abstracted(goal, classifier, target, target, Some(&[]))?.1 > 0)
    }

    /// Steps each term of a type by laws until `is_found` holds of it. Nothing if that never happens.
    pub(super) fn expose(
        &mut self,
        goal: &Goal,
        classifier: &Type,
        mut is_found: impl FnMut(&mut Self, &Type) -> Result<bool, Stop>,
    ) -> Result<Option<Type>, Stop> {
        let mut has_found = false;
        let exposed = map_terms(classifier, &mut Vec::new(), &mut |original: &Term, _| {
            let (mut term, mut best) = (original.clone(), None);
            for _ in 0..EXPOSING_STEPS {
                let next = self.stepper(goal).next(&term)?;
                let as_type = Type::equation(term.clone(), Term::fresh(Name::ANONYMOUS));
                if is_found(self, &as_type)? {
                    best = Some(term.clone());
                } else if best.is_some() {
                    break;
                }
                // Once it is in sight, go on only to clear away the eliminators around it.
                let clears = |this: &mut Self, rule: &Rule| match rule {
                    Rule::Law(id) => this.is_about_eliminator(goal, *id),
                    other => matches!(other, Rule::Beta | Rule::Match),
                };
                match next {
                    Some(rewrite) if best.is_none() || clears(self, &rewrite.rule) => term = rewrite.result,
                    _ => break,
                }
            }
            has_found |= best.is_some();
            Ok::<_, Stop>(best.unwrap_or_else(|| original.clone()))
        })?;
        Ok(has_found.then(|| self.tidy_type(goal, &exposed)))
    }

    /// Whether a law is one of those that take a constructor apart, as `iteTrue` does.
    pub(super) fn is_about_eliminator(&mut self, goal: &Goal, law: crate::lambda::GlobalId) -> bool {
        subject_of_law(self.globals, law).is_some_and(|head| self.stepper(goal).is_eliminator(&Term::global(head)))
    }

    /// An equation applied to unknowns, and its two sides.
    fn equation(
        &mut self,
        goal: &Goal,
        classifier: &Type,
        is_reversed: bool,
    ) -> Result<Option<(Instance, Term, Term)>, Stop> {
        let mut instance = Instance::of(classifier);
        loop {
            let exposed = self.reasoner(goal).whnf(&instance.conclusion)?;
            if let TypeShape::Equation(left, right) = exposed.shape() {
                let (from, to) = if is_reversed { (right, left) } else { (left, right) };
                return Ok(Some((instance, from.clone(), to.clone())));
            }
            if !instance.extend(&exposed) {
                return Ok(None);
            }
        }
    }

    /// Finds the unknowns of `pattern` from the first part of `classifier` that has its form,
    /// or else whether it occurs.
    fn locate(
        &mut self,
        goal: &Goal,
        classifier: &Type,
        matcher: &mut Matcher,
        pattern: &Term,
        passed: &[Term],
    ) -> Result<bool, Stop> {
        if !pattern.facts().has_hole {
            return self.occurs(goal, classifier, pattern);
        }
        let mut parts = Vec::new();
        map_terms(classifier, &mut Vec::new(), &mut |term, _| {
            let start = parts.len();
            transform(term, &mut Memo::default(), &mut |part| {
                if matches!(part.shape(), Shape::App(..)) && part.head() == pattern.head() && !passed.contains(&part) {
                    parts.push(part.clone());
                }
                part
            });
            parts[start..].reverse();
            Ok::<_, Stop>(term.clone())
        })?;
        for part in parts {
            if matcher.guess(&mut self.reasoner(goal), pattern, &part, 0)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn can_rewrite(&mut self, goal: &Goal, classifier: &Type, may_look_inside: bool) -> Result<bool, Stop> {
        let Some((mut instance, from, _)) = self.equation(goal, classifier, false)? else { return Ok(false) };
        let shown = self.tidy_type(goal, &goal.classifier);
        let mut is_found =
            |this: &mut Self, classifier: &Type| this.locate(goal, classifier, &mut instance.matcher, &from, &[]);
        Ok(is_found(self, &shown)? || (may_look_inside && self.expose(goal, &shown, is_found)?.is_some()))
    }

    pub(super) fn rewrite_tactic(&mut self, goal: &Goal, text: &str) -> Attempt<Refinement> {
        let (list, target) = self.target(goal, text)?;
        let place = target.map_or_else(String::new, |local| format!(" in {}", local.name()));
        let lines: Vec<String> = listed(list).into_iter().map(|item| format!("{item}{place}")).collect();
        self.rewrite_each(goal, &lines)
    }

    /// Rewrites by one equation after another. The premises that each leaves come before the goal itself.
    fn rewrite_each(&mut self, goal: &Goal, lines: &[String]) -> Attempt<Refinement> {
        let (line, later) = lines.split_first().map_or(("", lines), |(line, later)| (line, later));
        let first = self.rewrite_once(goal, line)?;
        if later.is_empty() {
            return Ok(first);
        }
        let last = first.goals.last().map(|inner| inner.place.span);
        self.followed(goal, first, |this, inner| {
            (Some(inner.place.span) == last).then(|| this.rewrite_each(inner, later)).transpose()
        })
    }

    fn rewrite_once(&mut self, goal: &Goal, text: &str) -> Attempt<Refinement> {
        let reversed = ["<-", "←"].iter().find_map(|arrow| text.strip_prefix(arrow));
        let forward = ["->", "→", "➔"].iter().find_map(|arrow| text.strip_prefix(arrow));
        let (text, target) = self.target(goal, reversed.or(forward).unwrap_or(text).trim())?;
        let (proof, places) = split_at_word(text, "at");
        let Ok(chosen) =
            places.map(|places| places.split_whitespace().map(str::parse).collect::<Result<Vec<u32>, _>>()).transpose()
        else {
            return self.refuse(goal, TacticComplaint::BadOccurrences);
        };
        self.rewrite_at(goal, &Rewrite { proof, is_reversed: reversed.is_some(), chosen: chosen.as_deref(), target })
    }

    pub(super) fn rewrite(
        &mut self,
        goal: &Goal,
        proof: &str,
        is_reversed: bool,
        chosen: Option<&[u32]>,
    ) -> Attempt<Refinement> {
        self.rewrite_at(goal, &Rewrite { proof, is_reversed, chosen, target: None })
    }

    fn rewrite_at(&mut self, goal: &Goal, rewrite: &Rewrite<'_>) -> Attempt<Refinement> {
        // A part may have the form of the equation's side, and yet not the types of its variables.
        let (mut passed, mut first_failure) = (Vec::new(), None);
        loop {
            let count = passed.len();
            match self.rewrite_past(goal, rewrite, &mut passed) {
                Err(failure) if passed.len() > count && count < INSTANCES && failure.is_ill_typed() => {
                    first_failure.get_or_insert(failure);
                }
                Err(failure) if !failure.is_interruption() => return Err(first_failure.unwrap_or(failure)),
                outcome => return outcome,
            }
        }
    }

    /// Rewrites the first instance that is not among those `passed`, and adds it to them.
    fn rewrite_past(&mut self, goal: &Goal, rewrite: &Rewrite<'_>, passed: &mut Vec<Term>) -> Attempt<Refinement> {
        let Rewrite { proof, is_reversed, chosen, ref target } = *rewrite;
        let (_, classifier) = self.infer(goal, proof)?;
        let classifier = self.tidy_type(goal, &classifier);
        let Some((mut instance, from, to)) = self.equation(goal, &classifier, is_reversed)? else {
            return self.refuse(goal, TacticComplaint::NotAnEquation(classifier.clone()));
        };
        let shown = self.tidy_type(goal, target.as_ref().map_or(&goal.classifier, |local| &local.classifier));
        let unfolded = self.reasoner(goal).whnf(&shown)?;
        let mut is_found =
            |this: &mut Self, classifier: &Type| this.locate(goal, classifier, &mut instance.matcher, &from, passed);
        let mut subject = is_found(self, &shown)?.then(|| shown.clone());
        for classifier in [&shown, &unfolded] {
            if subject.is_none() {
                subject = self.expose(goal, classifier, &mut is_found)?;
            }
        }
        for unfolding in [Unfolding::WhereUseful(Vec::new()), Unfolding::Always] {
            if subject.is_none() {
                let computed = self.computer(goal, unfolding).normal_type(&shown)?;
                subject = is_found(self, &computed)?.then(|| self.presented(&computed, &shown));
            }
        }
        if subject.is_none() {
            subject = self.unfold_until(goal, &shown, &mut is_found)?;
        }
        self.settle_indices(goal, &mut instance)?;
        let Instance { matcher, arguments, .. } = instance;
        let is_general = from.facts().has_hole;
        let [from, to] = [from, to].map(|side| matcher.resolve_arg(&Arg::Term(side)));
        let (Some(subject), Arg::Term(from)) = (subject, &from) else {
            let from = from.as_term().cloned().unwrap_or_else(Term::identity);
            return self.refuse(goal, TacticComplaint::NothingToRewrite { from, within: shown });
        };
        passed.extend(is_general.then(|| from.clone()));
        let calls = self
            .calls(goal, &format!("({proof})"), &matcher, &arguments)
            .map(|call| format!("{}({call})", if is_reversed != target.is_some() { "ς " } else { "" }));
        let variable = Term::fresh(Name::new("x"));
        let (motive, found) = self.abstracted(goal, &subject, from, &variable, chosen)?;
        if let Some(wanted) =
            chosen.iter().flat_map(|chosen| chosen.iter()).find(|&&wanted| wanted == 0 || wanted > found)
        {
            return self.refuse(goal, TacticComplaint::NoSuchOccurrence { wanted: *wanted, found });
        }
        if let Some(local) = target {
            let statement = self.splice_type(goal, &motive.replace(variable.facts().newest, &to));
            let guide = self.guide(goal, &variable, &motive);
            let texts = calls.map(|call| restating(local, &statement, &format!("ρ {call} @ {guide} - ")));
            return self.first_fit(goal, texts);
        }
        // Where ρ finds the same occurrences by itself, it needs no guide.
        let numbers = chosen.map_or_else(String::new, |chosen| {
            format!("<{}>", chosen.iter().map(u32::to_string).collect::<Vec<_>>().join(" "))
        });
        let wanted = self.tidy_type(goal, &motive.replace(variable.facts().newest, &to));
        if let Ok(plain) = self.first_fit(goal, calls.iter().map(|call| format!("ρ{numbers} {call} - ●")))
            && let Some(left) = plain.goals.last()
            && self.tidy_type(goal, &left.classifier) == wanted
        {
            return Ok(plain);
        }
        let guide = self.guide(goal, &variable, &motive);
        self.first_fit(goal, calls.map(|call| format!("ρ {call} @ {guide} - ●")))
    }

    /// Unfolds as few definitions of a type as it takes for `is_found` to hold, the shortest result first.
    fn unfold_until(
        &mut self,
        goal: &Goal,
        classifier: &Type,
        mut is_found: impl FnMut(&mut Self, &Type) -> Result<bool, Stop>,
    ) -> Result<Option<Type>, Stop> {
        let (mut layer, scope) = (vec![classifier.clone()], self.scope);
        for _ in 0..UNFOLDINGS {
            let mut next: Vec<Type> = Vec::new();
            for classifier in &layer {
                let mut names = classifier.globals();
                names.sort_unstable();
                names.dedup();
                for name in names {
                    next.push(unfold_names(&mut self.reasoner(goal), scope, classifier, &[name], &[])?);
                }
            }
            next.retain(|classifier| !layer.contains(classifier));
            next.sort_by_key(|classifier| classifier.facts().size);
            next.dedup();
            next.truncate(BREADTH);
            for classifier in &next {
                if is_found(self, classifier)? {
                    return Ok(Some(classifier.clone()));
                }
            }
            layer = next;
        }
        Ok(None)
    }
}
