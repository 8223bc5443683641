//! Equations that do not hold by computation, shown with what their sides reduce to.

use super::Explainer;
use crate::core::Arg;
use crate::elab::{Construct, rough_type};
use crate::lambda::Term;
use crate::print::difference::mark_difference;
use crate::print::{Catalogue, Message};

/// What reducing one side of a failed `β` may cost.
const SIDE_STEPS: u64 = 50_000_000;

impl Explainer<'_> {
    pub(super) fn not_convertible(&mut self, construct: Construct, left: &Term, right: &Term) -> Message {
        match construct {
            Construct::Pair => {
                self.reduced_sides("the two components of an intersection must erase to the same term", left, right)
            }
            Construct::BetaSide => {
                self.reduced_sides("the term given to β is not convertible with the sides", left, right)
            }
            Construct::Law => self
                .reduced_sides(
                    format!("`{}` cannot be a law: its sides are not convertible", self.written()),
                    left,
                    right,
                )
                .hint("a law must hold by β alone, since the stepper shows computation"),
            _ => self.reduced_sides("β cannot prove this: the sides are not convertible", left, right),
        }
    }

    /// Two sides, and what they reduce to with the first difference marked.
    pub(super) fn reduced_sides(&mut self, headline: impl Into<String>, left: &Term, right: &Term) -> Message {
        let (setting, mut catalogue) = (self.setting, Catalogue::default());
        let classifier = [left, right]
            .into_iter()
            .find_map(|side| rough_type(&mut self.world.reasoner(), setting.context, side).ok().flatten());
        let [near, far] = [left, right].map(|side| {
            let allowance = self.world.machine.budget.allow(SIDE_STEPS);
            let normal =
                setting.normalize(self.world, &mut catalogue, side, classifier.as_ref(), &self.diagnostic.overrides);
            Arg::Term(
                self.world.machine.budget.settle(allowance, normal).ok().flatten().unwrap_or_else(|| side.clone()),
            )
        });
        let (near_marked, far_marked) = mark_difference(&mut self.world.reasoner(), &near, &far);
        let mut rows = Vec::new();
        for (label, side, reduced, marked) in [("left", left, near, near_marked), ("right", right, far, far_marked)] {
            let side = Arg::Term(side.clone());
            let is_reduced =
                self.setting.printer(self.world).inline(&side) == self.setting.printer(self.world).inline(&reduced);
            rows.extend(if is_reduced { vec![(label, marked)] } else { vec![(label, side), ("  reduces to", marked)] });
        }
        self.showing(headline, &rows)
    }
}
