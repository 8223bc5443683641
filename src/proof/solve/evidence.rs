//! Goals about indexed datatypes, which the search proper cannot take apart.
//!
//! This tries induction and cases on each piece of evidence with the tactics themselves, solves the equations
//! between indices, and leaves what is then an ordinary goal to `auto` or to the search.

use super::CASE_STEPS;
use super::script::Written;
use crate::core::{Local, Type};
use crate::elab::{Goal, TacticComplaint};
use crate::proof::{Attempt, Prover};
use crate::search::can_introduce;

/// How many pieces of evidence may be taken apart one within another, and how many goals may be looked at.
const DEEPEST: usize = 2;
const MOST_GOALS: usize = 300;

struct Effort<'l> {
    lemmas: &'l str,
    goals_left: usize,
}

impl Prover<'_> {
    /// Nothing, if the goal has no indexed datatype in it or this finds no proof.
    pub(super) fn by_evidence(&mut self, goal: &Goal, lemmas: &str) -> Attempt<Option<Written>> {
        let statements =
            self.hypotheses(goal).into_iter().map(|local| local.classifier).chain([goal.classifier.clone()]);
        if !statements.flat_map(|statement| statement.globals()).any(|id| self.is_indexed(&Type::global(id))) {
            return Ok(None);
        }
        let mut effort = Effort { lemmas, goals_left: MOST_GOALS };
        for depth in 0..=DEEPEST {
            match self.evidence(goal, depth, true, &mut effort) {
                Err(failure) if !failure.is_stop() => {}
                outcome => return outcome.map(Some),
            }
        }
        Ok(None)
    }

    fn is_indexed(&self, classifier: &Type) -> bool {
        classifier
            .head_global()
            .and_then(|id| self.globals.datatype(id))
            .is_some_and(|it| it.this.classifier != Type::star())
    }

    /// The first of these lines whose goals `next` can prove.
    fn first_of(
        &mut self,
        goal: &Goal,
        lines: Vec<String>,
        mut next: impl FnMut(&mut Self, &Goal) -> Attempt<Written>,
    ) -> Attempt<Option<Written>> {
        for line in lines {
            match self.write(goal, line, |this, _, inner| next(this, inner)) {
                Err(failure) if !failure.is_stop() => {}
                outcome => return outcome.map(Some),
            }
        }
        Ok(None)
    }

    fn evidence(&mut self, goal: &Goal, depth: usize, may_induct: bool, effort: &mut Effort<'_>) -> Attempt<Written> {
        let Some(fewer) = effort.goals_left.checked_sub(1).filter(|_| !goal.classifier.facts().has_hole) else {
            return self.refuse(goal, TacticComplaint::AutoFailed);
        };
        effort.goals_left = fewer;
        if let Some(line) = self.evident_step(goal)? {
            return self.write(goal, line, |this, _, inner| this.evidence(inner, depth, may_induct, effort));
        }
        let exposed = self.reasoner(goal).whnf(&goal.classifier)?;
        let datatype =
            exposed.head_global().and_then(|id| self.globals.datatype(id)).filter(|_| self.is_indexed(&exposed));
        let constructors = datatype.iter().flat_map(|it| &it.constructors).map(|(name, _)| format!(" {name}"));
        let mut closing = vec![
            "assumption".to_owned(),
            "contradiction".to_owned(),
            format!("simp * {}", effort.lemmas).trim().to_owned(),
        ];
        closing.extend(
            datatype.map(|_| format!("auto{} {}", constructors.collect::<String>(), effort.lemmas).trim().to_owned()),
        );
        if let Some(written) =
            self.first_of(goal, closing, |this, inner| this.refuse(inner, TacticComplaint::AutoFailed))?
        {
            return Ok(written);
        }
        if datatype.is_none() {
            match self.searched(goal, effort.lemmas, CASE_STEPS) {
                Err(failure) if !failure.is_stop() => {}
                outcome => return outcome,
            }
        }
        let (mut lines, hypotheses) = (Vec::new(), self.hypotheses(goal));
        for local in hypotheses.iter().rev().filter(|_| depth > 0) {
            let exposed = self.reasoner(goal).whnf(&local.classifier)?;
            if self.is_indexed(&exposed) {
                let is_other = |it: &&Local| it.id() != local.id() && !exposed.mentions(it.id()) && !it.erased;
                let others: String =
                    hypotheses.iter().rev().filter(is_other).map(|it| format!(" {}", it.name())).collect();
                let generalizing = if others.is_empty() { others } else { format!(" generalizing{others}") };
                lines.push(format!("cases {}", local.name()));
                lines.extend(may_induct.then(|| format!("induction {}{generalizing}", local.name())));
            }
        }
        let written = self.first_of(goal, lines, |this, inner| this.evidence(inner, depth - 1, false, effort))?;
        written.map_or_else(|| self.refuse(goal, TacticComplaint::AutoFailed), Ok)
    }

    /// A line that loses nothing: an introduction, or the use of an equation between indices.
    fn evident_step(&mut self, goal: &Goal) -> Attempt<Option<String>> {
        if can_introduce(&mut self.reasoner(goal), &goal.classifier)? && goal.classifier != crate::elab::any_type() {
            return Ok(Some(if self.reasoner(goal).unfolds(&goal.classifier) { "intro" } else { "intros" }.to_owned()));
        }
        let hypotheses = self.hypotheses(goal);
        for local in hypotheses.iter().rev() {
            let Some((left, right)) = self.sides(goal, &local.classifier)? else { continue };
            for line in [format!("subst {}", local.name()), format!("injection {}", local.name())]
                .into_iter()
                .filter(|_| left != right)
            {
                let refinement = match self.tactic(goal, &line) {
                    Err(failure) if failure.is_stop() => return Err(failure),
                    Err(_) => continue,
                    Ok(refinement) => refinement,
                };
                // An injection leaves its equation in place, and must give something new.
                let added = refinement.goals.first().filter(|_| line.starts_with("injection")).map(|inner| {
                    Vec::from_iter(inner.context.iter().take(inner.context.depth() - goal.context.depth()).cloned())
                });
                let mut is_news = added.is_none();
                for new in added.iter().flatten() {
                    is_news |= hypotheses.iter().all(|known| known.classifier != new.classifier)
                        && self.sides(goal, &new.classifier)?.is_some_and(|(left, right)| left != right);
                }
                if is_news {
                    return Ok(Some(line));
                }
            }
        }
        Ok(None)
    }
}
