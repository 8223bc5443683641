//! `calc`: a chain of terms, in which each link becomes a goal.

use super::{Attempt, Prover, Refinement};
use crate::core::{Arg, Type, TypeShape};
use crate::elab::{Goal, TacticComplaint};
use crate::lambda::{Term, Verdict};
use crate::source::Name;

impl Prover<'_> {
    /// Each link is the next term, after whether it is reached by `≤`.
    // ρ (χ {a ≃ b} - ●) @ x. {x ≃ last} - …   and   leTrans -a -b -last ● (…)
    pub(super) fn calc(&mut self, goal: &Goal, first: &str, links: &[(bool, String)]) -> Attempt<Refinement> {
        let (shown, order) = (self.tidy_type(goal, &goal.classifier), self.prelude(goal, "Order.LE"));
        let Some((is_order, start, end)) = self.as_relation(goal, &shown)? else {
            return self.refuse(goal, TacticComplaint::NotAChain(shown));
        };
        if !is_order && links.iter().any(|(is_bound, _)| *is_bound) {
            return self.refuse(goal, TacticComplaint::NotAChain(shown));
        }
        let mut terms = Vec::new();
        for text in [first].into_iter().chain(links.iter().map(|(_, term)| term.as_str())) {
            terms.push(self.erasure(goal, text, Some(&start))?);
        }
        for (is_start, written, wanted) in [(true, &terms[0], &start), (false, &terms[links.len()], &end)] {
            if self.reasoner(goal).equal_terms(written, wanted)? == Verdict::Different {
                let (written, wanted) = (written.clone(), wanted.clone());
                return self.refuse(goal, TacticComplaint::ChainMisses { is_start, written, wanted });
            }
        }
        let related = |is_bound: bool, left: &Term, right: &Term| match order.filter(|_| is_bound) {
            Some(order) => Type::global(order).apply([left, right].map(|side| Arg::Term(side.clone()))),
            None => Type::equation(left.clone(), right.clone()),
        };
        let (place, mut text) = (Term::fresh(Name::new("x")), String::new());
        let guide = self.guide(goal, &place, &related(is_order, &place, &end));
        let [transitive, reflexive] = ["Order.leTrans", "Order.leRefl"].map(|path| self.prelude_text(goal, path));
        for (&(is_bound, _), sides) in links.iter().zip(terms.windows(2)) {
            let proof = format!("(χ {} - ●)", self.splice_type(goal, &related(is_bound, &sides[0], &sides[1])));
            if is_bound {
                let [from, to, last] = [&sides[0], &sides[1], &end].map(|side| self.splice_term(goal, side));
                text.push_str(&format!("{transitive} -{from} -{to} -{last} {proof} ("));
            } else {
                text.push_str(&format!("ρ {proof} @ {guide} - ("));
            }
        }
        let last = if is_order { format!("{reflexive} {}", self.splice_term(goal, &end)) } else { "β".to_owned() };
        self.refine(goal, &format!("{text}{last}{}", ")".repeat(links.len())))
    }

    /// Whether a type is `LE a b` or else `{a ≃ b}`, and its two terms.
    fn as_relation(&mut self, goal: &Goal, classifier: &Type) -> Attempt<Option<(bool, Term, Term)>> {
        let (order, mut reading) = (self.prelude(goal, "Order.LE"), Some(classifier.clone()));
        while let Some(current) = reading {
            match (current.shape(), &current.spine().1[..]) {
                (TypeShape::Equation(left, right), _) => return Ok(Some((false, left.clone(), right.clone()))),
                (_, [Arg::Term(left), Arg::Term(right)]) if order.is_some() && current.head_global() == order => {
                    return Ok(Some((true, left.clone(), right.clone())));
                }
                _ => reading = self.reasoner(goal).unfold(&current)?,
            }
        }
        Ok(None)
    }
}
