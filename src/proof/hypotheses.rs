//! The hypotheses of a goal, and the tactics that finish by them alone.

use super::tidy::is_machinery;
use super::{Attempt, Prover, Refinement};
use crate::core::{Arg, Binder, Local, Type, TypeShape};
use crate::elab::{Goal, TacticComplaint, any_type};
use crate::lambda::{Stop, Term, Verdict};
use crate::search::{Unfolding, is_false};
use crate::source::Name;

/// What one comparison may cost, where a no is as good as no answer.
const PROBE_STEPS: u64 = 500_000;
/// How many of the latest equations `contradiction` compares with one another.
const MOST_COMPARED: usize = 60;
/// How many times `contradiction` may take apart evidence for an indexed type.
const INVERSIONS: usize = 3;
/// An equation that `δ` refutes. A proof of anything proves it, and `δ` may use an erased proof.
const ABSURDITY: &str = "{λ x y. x ≃ λ x y. y}";

/// Whether a name belongs to a variable that has gone back into the goal.
pub(super) fn is_freed(goal: &Goal, name: Name) -> bool {
    let mut depths = (0..goal.context.depth()).rev().zip(goal.context.iter());
    goal.hidden.iter().any(|hidden| hidden.frees_name)
        && depths
            .find(|(_, local)| local.name() == name)
            .is_some_and(|(depth, _)| goal.hidden.iter().any(|hidden| hidden.frees_name && hidden.depth == depth))
}

/// The text that gives a hypothesis a new statement. `rewrites` are the `ρ`s that lead from that to the old one.
pub(super) fn restating(local: &Local, statement: &str, rewrites: &str) -> String {
    let (name, [open, close]) = (local.name(), if local.erased { ['{', '}'] } else { ['[', ']'] });
    format!("{open}{name} : {statement} = {rewrites}{name}{close} - ●")
}

impl Prover<'_> {
    /// The variables that are in use at a goal and can be named there, types included, the latest first.
    pub(super) fn variables(&self, goal: &Goal) -> Vec<Local> {
        let mut hidden = goal.hidden_depths();
        hidden.sort_unstable();
        let has_recursion = goal.context.iter().any(|local| local.classifier.is_kind());
        let is_in_use = |(depth, local): &(usize, &Local)| {
            !local.name().is_anonymous()
                && goal.function != Some(local.id())
                && goal.context.find(local.name()).is_some_and(|found| found.id() == local.id())
                && hidden.binary_search(depth).is_err()
                && !(has_recursion && !hidden.is_empty() && is_machinery(goal, local))
        };
        let all = (0..goal.context.depth()).rev().zip(goal.context.iter());
        all.filter(is_in_use).map(|(_, local)| local.clone()).collect()
    }

    /// Those of them that are terms.
    pub(super) fn hypotheses(&self, goal: &Goal) -> Vec<Local> {
        self.variables(goal).into_iter().filter(|local| !local.classifier.is_kind()).collect()
    }

    pub(super) fn are_equal(&mut self, goal: &Goal, left: &Type, right: &Type) -> Result<bool, Stop> {
        Ok(self.reasoner(goal).attempt(PROBE_STEPS, |reasoner| reasoner.equal(left, right))? == Some(Verdict::Equal))
    }

    pub(super) fn are_separated(&mut self, goal: &Goal, left: &Term, right: &Term) -> Result<bool, Stop> {
        Ok(self.reasoner(goal).attempt(PROBE_STEPS, |reasoner| reasoner.separated(left, right))? == Some(true))
    }

    /// The sides of a type that is an equation, or a name for one.
    pub(super) fn sides(&mut self, goal: &Goal, classifier: &Type) -> Result<Option<(Term, Term)>, Stop> {
        let exposed = self.reasoner(goal).whnf(classifier)?;
        let exposed = self.tidy(goal, &Arg::Type(exposed));
        Ok(match exposed.as_type().map(Type::shape) {
            Some(TypeShape::Equation(left, right)) => Some((left.clone(), right.clone())),
            _ => None,
        })
    }

    /// A proof of the equation `{_ ≃ right}` that has `proof` only in an erased position.
    pub(super) fn by_erased(&self, goal: &Goal, proof: &str, right: &Term) -> String {
        let place = Term::fresh(Name::ANONYMOUS);
        format!("ρ {proof} @ {} - β", self.guide(goal, &place, &Type::equation(place.clone(), right.clone())))
    }

    pub(super) fn assumption(&mut self, goal: &Goal) -> Attempt<Refinement> {
        let (mut texts, sides) = (Vec::new(), self.sides(goal, &goal.classifier)?);
        for local in self.hypotheses(goal) {
            if self.are_equal(goal, &local.classifier, &goal.classifier)? {
                let is_barred = local.erased && local.id() > goal.erased_since;
                let name = local.name().to_string();
                texts.extend(sides.iter().filter(|_| is_barred).map(|(_, right)| self.by_erased(goal, &name, right)));
                texts.push(name);
                if !is_barred {
                    break;
                }
            }
        }
        texts.extend(self.descent(goal, &goal.classifier)?);
        if texts.is_empty() {
            return self.refuse(goal, TacticComplaint::NoAssumption(goal.classifier.clone()));
        }
        self.first_fit(goal, texts)
    }

    pub(super) fn exfalso(&mut self, goal: &Goal) -> Attempt<Refinement> {
        let named =
            self.scope.find(Name::new("False")).map(|binding| Type::global(binding.global).apply(binding.values()));
        let falsehood =
            match named.filter(|it| it.head_global().is_some_and(|id| self.globals[id].classifier == Type::star())) {
                Some(named) if is_false(&mut self.reasoner(goal), &named)? => named,
                _ => any_type(),
            };
        self.refine(goal, &format!("δ - ((χ {} - ●) ·{ABSURDITY})", self.splice_type(goal, &falsehood)))
    }

    pub(super) fn contradiction(&mut self, goal: &Goal) -> Attempt<Refinement> {
        match self.refutation(goal, 0, INVERSIONS)? {
            Some(text) => self.refine(goal, &text),
            None => self.refuse(goal, TacticComplaint::NoContradiction),
        }
    }

    /// A proof of the goal from the hypotheses beyond the first `known` variables.
    fn refutation(&mut self, goal: &Goal, known: usize, inversions: usize) -> Attempt<Option<String>> {
        let all = self.hypotheses(goal);
        let recent: Vec<_> = goal.context.iter().take(goal.context.depth() - known).map(Local::id).collect();
        let new: Vec<&Local> = all.iter().filter(|local| known == 0 || recent.contains(&local.id())).collect();
        for local in &new {
            if let Some(text) = self.refuted(goal, local.name().to_string(), &local.classifier, &all)? {
                return Ok(Some(text));
            }
        }
        if let Some(text) = self.clash(goal, &all)? {
            return Ok(Some(text));
        }
        for local in new.into_iter().filter(|_| inversions > 0) {
            let exposed = self.reasoner(goal).whnf(&local.classifier)?;
            let datatype = exposed.head_global().and_then(|id| self.globals.datatype(id));
            if datatype.is_none_or(|it| it.this.classifier == Type::star()) {
                continue;
            }
            let cases = match self.eliminate(goal, local.name().as_str(), false) {
                Err(failure) if failure.is_stop() => return Err(failure),
                Err(_) => continue,
                Ok(cases) => cases,
            };
            let cases = self.followed(goal, cases, |this, case| this.unified(case, goal.context.depth()))?;
            let refutations =
                cases.goals.iter().map(|case| self.refutation(case, goal.context.depth(), inversions - 1));
            if let Some(texts) = refutations.collect::<Attempt<Option<Vec<String>>>>()? {
                return Ok(Some(cases.filled(&texts)));
            }
        }
        Ok(None)
    }

    /// A proof of anything from one proof, to which hypotheses or `β` give any premises.
    pub(super) fn refuted(
        &mut self,
        goal: &Goal,
        proof: String,
        statement: &Type,
        hypotheses: &[Local],
    ) -> Attempt<Option<String>> {
        if is_false(&mut self.reasoner(goal), statement)? {
            return Ok(Some(format!("δ - ({proof} ·{ABSURDITY})")));
        }
        let exposed = self.reasoner(goal).whnf(statement)?;
        match exposed.shape() {
            TypeShape::Equation(left, right) => {
                Ok(self.are_separated(goal, left, right)?.then(|| format!("δ - ({proof})")))
            }
            TypeShape::Bind(binder @ (Binder::Pi | Binder::All), _, premise, rest)
                if !premise.is_kind() && rest.facts().loose == 0 =>
            {
                let mut argument = None;
                for local in hypotheses {
                    if argument.is_none() && self.are_equal(goal, &local.classifier, premise)? {
                        argument = Some(local.name().as_str());
                    }
                }
                if let Some((left, right)) = self.sides(goal, premise)?
                    && self.are_equal(
                        goal,
                        &Type::equation(left.clone(), right),
                        &Type::equation(left.clone(), left),
                    )?
                {
                    argument = Some("β");
                }
                let Some(argument) = argument else { return Ok(None) };
                let applied = format!("{proof} {}{argument}", if *binder == Binder::All { "-" } else { "" });
                crate::source::deep(|| self.refuted(goal, applied, rest, hypotheses))
            }
            _ => {
                let datatype = exposed.head_global().and_then(|id| self.globals.datatype(id));
                let is_empty = datatype.is_some_and(|it| it.constructors.is_empty());
                Ok(is_empty.then(|| format!("δ - (χ {ABSURDITY} - σ ({proof}) {{ }})")))
            }
        }
    }

    /// A proof of anything from two equations that give one term two different values.
    fn clash(&mut self, goal: &Goal, hypotheses: &[Local]) -> Attempt<Option<String>> {
        let mut equations: Vec<(String, Term, Term)> = Vec::new();
        for local in hypotheses {
            let Some((left, right)) = self.sides(goal, &local.classifier)? else { continue };
            let mut computer = self.computer(goal, Unfolding::Always);
            let [left, right] = [computer.normal(&left)?, computer.normal(&right)?];
            equations.push((format!("(ς {})", local.name()), right.clone(), left.clone()));
            equations.push((local.name().to_string(), left, right));
            if equations.len() >= 2 * MOST_COMPARED {
                break;
            }
        }
        for (at, (first, term, one)) in equations.iter().enumerate() {
            for (second, _, other) in equations[..at].iter().filter(|(_, own, other)| own == term && other != one) {
                if self.are_separated(goal, one, other)? {
                    let place = Term::fresh(Name::ANONYMOUS);
                    let guide = self.guide(goal, &place, &Type::equation(place.clone(), other.clone()));
                    let absurd = self.splice_type(goal, &Type::equation(one.clone(), other.clone()));
                    return Ok(Some(format!("δ - (χ {absurd} - ρ ς {first} @ {guide} - {second})")));
                }
            }
        }
        Ok(None)
    }
}
