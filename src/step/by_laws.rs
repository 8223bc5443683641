//! Steps by laws, which keep encodings folded.
//!
//! A definition with laws is rewritten by them, and its arguments are evaluated only as far as they
//! need. A constructor is a value. Any other call unfolds, after the argument that it waits for, and
//! not at all if that would only leave an eliminator stuck on a variable.

use super::knowledge::{Law, blocker, is_abbreviation};
use super::refold::{Matched, Template, fits, is_call_awaiting};
use super::search::{Found, Stepper};
use super::{Rewrite, Rule};
use crate::core::{Binder, TypeShape};
use crate::lambda::{Definitions, GlobalId, Memo, Primitive, Shape, Stop, Term, reduce, transform};
use crate::source::deep;

/// How many steps ahead to look before unfolding a call that has free variables.
const LOOKAHEAD: usize = 100;

/// How a law's left side compares with a term.
enum Fit {
    Fits,
    /// It may fit after this step.
    After(Rewrite),
    /// It may fit once a variable is known.
    Stuck,
    Never,
}

impl Stepper<'_, '_> {
    pub(super) fn law_step(&mut self, term: &Term, force: bool) -> Found {
        let (head, arguments) = term.spine();
        match head.shape() {
            Shape::Lam(..) | Shape::Let(..) => Ok(self.beta_step(head, &arguments)),
            Shape::Primitive(Primitive::Repeat(_)) if arguments.len() == 2 && !force && self.is_value(term)? => {
                Ok(None)
            }
            Shape::Primitive(Primitive::Repeat(_)) if arguments.len() >= 2 => {
                let numeral = head.clone().apply(arguments[..2].iter().cloned());
                Ok(reduce::unfold_head(&numeral, &self.reasoner.visible)
                    .map(|peeled| Rewrite::here(Rule::Unfold(numeral), peeled).applied(&arguments[2..])))
            }
            Shape::Global(id) => self.call_step(*id, term, force),
            _ => Ok(self.unfolding(head, &arguments)),
        }
    }

    fn beta_step(&mut self, head: &Term, arguments: &[Term]) -> Option<Rewrite> {
        let used = head.leading_lambdas().min(arguments.len());
        let mut result = reduce::beta_run(&head.clone().apply(arguments[..used].iter().cloned()))?;
        if arguments[..used].iter().any(is_call_awaiting) {
            let complete = |part: Term| match part.shape() {
                Shape::App(function, _) if arguments[..used].contains(function) && is_call_awaiting(function) => {
                    reduce::beta_run(&part).unwrap_or(part)
                }
                _ => part,
            };
            result = transform(&result, &mut Memo::default(), &mut { complete });
        }
        Some(Rewrite::here(Rule::Beta, result).applied(&arguments[used..]))
    }

    /// Replaces a name by its body, with the arguments in place of its parameters.
    fn unfolding(&mut self, head: &Term, arguments: &[Term]) -> Option<Rewrite> {
        let body = reduce::definition(head, &self.reasoner.visible)
            .filter(|_| !reduce::is_constructor(head, &self.reasoner.visible))?;
        let (given, later) = arguments.split_at(body.leading_lambdas().min(arguments.len()));
        Some(Rewrite::here(Rule::Unfold(head.clone()), reduce::call(body, given)).applied(later))
    }

    /// Whether a term is a constructor with no more than its arguments.
    pub(super) fn is_value(&mut self, term: &Term) -> Result<bool, Stop> {
        let (head, count) = match term.as_numeral() {
            Some((_, suc, _)) => (suc.head(), 1),
            None => (term.head(), term.spine().1.len()),
        };
        let Some(id) = head.as_global() else { return Ok(false) };
        let profile = self.knowledge.profile(&mut self.reasoner, id)?;
        Ok(term.as_numeral().is_some() || (profile.is_constructor && count <= profile.arity))
    }

    /// Whether laws leave a term as it is, though it is no weak head normal form: it is a function's name
    /// with too few arguments, or another name for what a constructor builds.
    pub fn is_left_folded(&mut self, term: &Term) -> Result<bool, Stop> {
        let Some(id) = term.head().as_global() else { return Ok(false) };
        let profile = self.knowledge.profile(&mut self.reasoner, id)?;
        if profile.is_constructor && term.spine().1.len() == profile.arity {
            return Ok(is_abbreviation(&self.reasoner, id));
        }
        if self.knowledge.has_clauses(id) {
            return Ok(false);
        }
        Ok(!profile.is_constructor && term.spine().1.len() < profile.arity && !self.is_eliminator(term.head()))
    }

    fn call_step(&mut self, id: GlobalId, term: &Term, force: bool) -> Found {
        let (head, arguments) = term.spine();
        // An opaque function has theorems that no conversion can use.
        let equations = match self.reasoner.visible.body(id) {
            Some(_) => self.knowledge.equations_of(&self.reasoner, id),
            None => Default::default(),
        };
        if self.knowledge.is_blackboard
            && equations.is_empty()
            && let Some(rewrite) = self.blackboard_step(id, term)?
        {
            return Ok(Some(rewrite));
        }
        let (laws, mut needed) = (self.knowledge.laws_of(id), None);
        // The clauses cover every case, so the recursion beneath them has nothing to add.
        let mut is_stuck = self.knowledge.has_clauses(id);
        for law in laws.iter().map(|law| &**law).chain(equations.iter()) {
            let (patterns, mut matched) = (law.left.spine().1, Matched::new());
            let Some((given, later)) = arguments.split_at_checked(patterns.len()) else { continue };
            match self.fit_arguments(law, &patterns, head, given, &mut matched)? {
                Fit::Fits => {
                    let result = self.instance(law, head, &matched)?;
                    if !law.needs_measure || self.is_measure_known(&head.clone().apply(given.to_vec()), &result)? {
                        return Ok(Some(Rewrite::here(law.rule.clone(), result).applied(later)));
                    }
                }
                Fit::After(rewrite) => needed = needed.or(Some(rewrite.applied(later))),
                Fit::Stuck => is_stuck = true,
                Fit::Never => {}
            }
        }
        let profile = self.knowledge.profile(&mut self.reasoner, id)?;
        if needed.is_some() || (!force && (is_stuck || arguments.len() < profile.arity || self.is_value(term)?)) {
            return Ok(needed);
        }
        if let Some(position) = profile.demand.filter(|&position| position < arguments.len())
            && let Some(rewrite) = deep(|| self.head_step(&arguments[position], false))?
        {
            return Ok(Some(rewrite.in_argument(head, &arguments, position)));
        }
        let Some(rewrite) = self.unfolding(head, &arguments) else { return Ok(None) };
        if let Some(template) =
            self.reasoner.visible.body(id).and_then(|body| Template::of(id, body)).filter(|_| !profile.is_constructor)
        {
            self.knowledge.note_call(template);
        }
        let waits_on = profile.demand.and_then(|position| arguments.get(position));
        Ok((force || self.is_worth_unfolding(term, waits_on, &rewrite.result)?).then_some(rewrite))
    }

    /// The right side of a law that fits a call of `head`. If that was written as an operator, it stays one.
    fn instance(&mut self, law: &Law, head: &Term, matched: &Matched) -> Result<Term, Stop> {
        let mut right = law.right.clone();
        if head.is_notation() {
            let mut as_written = |part: Term| if part == *head { head.clone() } else { part };
            right = transform(&right, &mut Memo::default(), &mut as_written);
        }
        let result = matched.iter().fold(right, |right, (variable, value)| right.replace(*variable, value));
        // An equation of a function already has the names that its author chose.
        if law.rule.function().is_some() { Ok(result) } else { self.refold(&result) }
    }

    fn is_worth_unfolding(&mut self, call: &Term, waits_on: Option<&Term>, unfolded: &Term) -> Result<bool, Stop> {
        if self.knowledge.is_self_contained(&mut self.reasoner, call)? {
            return Ok(true);
        }
        let Some(blocker) = blocker(&mut self.reasoner, call)? else { return Ok(true) };
        if let Some(argument) = waits_on.filter(|argument| !matches!(argument.shape(), Shape::Lam(..)))
            && !self.is_value(argument)?
        {
            // A cast, or a function that merely calls its argument, is gone at once.
            return Ok(unfolded.head() == argument.head()
                && unfolded.facts().size < call.facts().size
                && self.is_cast(call.head()));
        }
        let mut term = unfolded.clone();
        for _ in 0..if self.is_eager { 0 } else { LOOKAHEAD } {
            match deep(|| self.head_step(&term, false))? {
                Some(rewrite) => term = rewrite.result,
                None => return Ok(*term.head() == blocker || !self.is_eliminator(term.head())),
            }
        }
        Ok(true)
    }

    /// Whether a name erases to `λ x. x`.
    pub fn is_cast(&self, head: &Term) -> bool {
        reduce::definition(head, &self.reasoner.visible)
            .is_some_and(|body| head.as_global().is_some() && *body == Term::identity())
    }

    /// Whether a head is a match, or a polymorphic function with laws, such as `case` or `foldCV`.
    pub fn is_eliminator(&self, head: &Term) -> bool {
        let is_polymorphic =
            |id: GlobalId| matches!(self.reasoner.globals()[id].classifier.shape(), TypeShape::Bind(Binder::All, ..));
        reduce::is_match(head)
            || head.as_global().is_some_and(|id| is_polymorphic(id) && !self.knowledge.laws_of(id).is_empty())
    }

    fn fit_arguments(
        &mut self,
        law: &Law,
        patterns: &[Term],
        head: &Term,
        arguments: &[Term],
        matched: &mut Matched,
    ) -> Result<Fit, Stop> {
        let mut fit = Fit::Fits;
        for (position, (pattern, argument)) in patterns.iter().zip(arguments).enumerate() {
            fit = match (fit, deep(|| self.fit(law, pattern, argument, matched))?) {
                (_, Fit::Never) => return Ok(Fit::Never),
                (Fit::Fits, Fit::After(rewrite)) => Fit::After(rewrite.in_argument(head, arguments, position)),
                (Fit::Fits, own) => own,
                (earlier, _) => earlier,
            };
        }
        Ok(fit)
    }

    fn fit(&mut self, law: &Law, pattern: &Term, term: &Term, matched: &mut Matched) -> Result<Fit, Stop> {
        let verdict = |fits: bool| if fits { Fit::Fits } else { Fit::Never };
        let peel = |this: &Self, term: &Term| {
            term.as_numeral().and_then(|_| reduce::unfold_head(term, &this.reasoner.visible))
        };
        let pattern = &peel(self, pattern).unwrap_or_else(|| pattern.clone());
        let (wanted, patterns) = pattern.spine();
        if wanted.as_global().is_none() {
            // An index makes a clause repeat a variable, and the call may have it in two forms.
            let earlier = matched.iter().find(|(id, _)| pattern.as_var().is_some_and(|var| var.id == *id));
            return Ok(verdict(match earlier.filter(|_| law.rule.function().is_some()) {
                Some((_, earlier)) => earlier == term || self.are_convertible(earlier, term)?,
                None => fits(pattern, term, &law.variables, matched),
            }));
        }
        // A numeral is read as its `suc` or `zero` without a step of its own.
        let peeled = peel(self, term);
        let term = peeled.as_ref().unwrap_or(term);
        let (head, arguments) = term.spine();
        let is_wanted = match law.rule.function() {
            Some(_) => reduce::is_same_head(head, wanted, &self.reasoner.visible),
            None => head == wanted,
        };
        if is_wanted && arguments.len() == patterns.len() {
            return self.fit_arguments(law, &patterns, head, &arguments, matched);
        }
        if law.rule.function().is_some()
            && let Some(named) = self.knowledge.as_call_of(wanted, term)
        {
            return self.fit(law, pattern, &named, matched).map(|fit| match fit {
                // The step was found in the call, which is not the term that is shown.
                Fit::After(_) => Fit::After(Rewrite::here(Rule::Fold, named)),
                fit => fit,
            });
        }
        if !self.is_value(term)? {
            let stuck = if matches!(term.shape(), Shape::Lam(..)) { Fit::Never } else { Fit::Stuck };
            return Ok(self.head_step(term, false)?.map_or(stuck, Fit::After));
        }
        // One constructor may be defined from another, as `suc` is from `inCV`.
        let first = self.unfolding(head, &arguments);
        let mut reached = first.as_ref().map(|rewrite| rewrite.result.clone());
        while let Some(inner) = reached.as_ref().filter(|inner| inner.head() != wanted) {
            let inner = peel(self, inner).unwrap_or_else(|| inner.clone());
            reached = if inner.head() == wanted {
                Some(inner)
            } else {
                self.unfolding(inner.head(), &inner.spine().1).map(|rewrite| rewrite.result)
            };
        }
        Ok(first.filter(|_| reached.is_some()).map_or(Fit::Never, Fit::After))
    }
}
