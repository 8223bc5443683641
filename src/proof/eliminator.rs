//! `cases` and `induction` on an encoding, by `θ` and an eliminator.

use super::apply::Instance;
use super::eliminate::Subject;
use super::tactic::binders;
use super::{Attempt, Prover};
use crate::core::{Arg, Local, Type, TypeShape};
use crate::elab::{Goal, Matcher, rough_type};
use crate::lambda::Stop;
use crate::source::Name;
use crate::syntax::ast::Marker;

impl Prover<'_> {
    /// An eliminator applied to unknowns for all of its arguments.
    fn saturated(&mut self, goal: &Goal, classifier: &Type) -> Result<Instance, Stop> {
        let mut instance = Instance { matcher: Matcher::lenient(), ..Instance::of(classifier) };
        while let exposed = self.reasoner(goal).whnf(&instance.conclusion)?
            && instance.extend(&exposed)
        {}
        Ok(instance)
    }

    // θ<x> (E before…) after…,   where the motive comes between the two runs of arguments
    pub(super) fn by_eliminator(
        &mut self,
        goal: &Goal,
        subject: &mut Subject<'_>,
        eliminator: &str,
        classifier: &Type,
    ) -> Attempt<Option<Vec<String>>> {
        let Instance { mut matcher, arguments, domains, conclusion } = self.saturated(goal, classifier)?;
        let (motive, abstracted) = conclusion.spine();
        let position = |value: &Arg| arguments.iter().position(|(_, unknown)| unknown == value);
        let (Some(motive_at), Some(subject_at)) =
            (position(&Arg::Type(motive.clone())), abstracted.last().and_then(position))
        else {
            return Ok(None);
        };
        if !matcher.matches(&mut self.reasoner(goal), &domains[subject_at], &subject.classifier)? {
            return Ok(None);
        }
        let kept = arguments.iter().zip(&domains).take(motive_at).filter(|((marker, _), _)| *marker == Marker::Plain);
        for (((_, unknown), domain), value) in kept.zip(&subject.given) {
            let mut reasoner = self.reasoner(goal);
            unknown.as_term().map(|unknown| matcher.guess(&mut reasoner, unknown, value, 0)).transpose()?;
            if let Some(found) = rough_type(&mut reasoner, &goal.context, value)?.filter(|it| !it.facts().has_hole) {
                matcher.matches(&mut reasoner, domain, &found)?;
            }
        }
        let (mut heads, mut tail) = ([(); 3].map(|()| format!("({eliminator})")), String::new());
        for (index, argument) in arguments.iter().enumerate().filter(|&(index, _)| index != motive_at) {
            let is_branch = index > motive_at && argument.0 == Marker::Plain && !abstracted.contains(&argument.1);
            let texts = match index == subject_at {
                true => [(); 3].map(|()| format!(" {}({})", argument.0.symbol(), subject.text)),
                false if is_branch => {
                    let bound = self.branch_binders(goal, subject, &matcher.resolve(&domains[index]), motive)?;
                    [String::new(), format!(" ({bound}{})", subject.reverted.hole()), String::new()]
                }
                false => self.calls(goal, "", &matcher, std::slice::from_ref(argument)),
            };
            if index < motive_at {
                heads.iter_mut().zip(&texts).for_each(|(head, text)| head.push_str(text));
            } else {
                tail.push_str(&texts[1]);
            }
        }
        let indices: String = abstracted[..abstracted.len() - 1]
            .iter()
            .map(|index| self.quote(goal, &matcher.resolve_arg(index)) + " ")
            .collect();
        Ok(Some(heads.map(|head| format!("θ<{indices}({})> ({head}){tail}", subject.text)).to_vec()))
    }

    /// The binders of a branch of an eliminator: all that come before its conclusion, the motive.
    fn branch_binders(
        &mut self,
        goal: &Goal,
        subject: &mut Subject<'_>,
        branch: &Type,
        motive: &Type,
    ) -> Attempt<String> {
        let (locals, conclusion) = self.reasoner(goal).telescope(branch)?;
        let (mut named, mut taken) = (Vec::new(), Vec::new());
        for local in locals.iter().filter(|_| conclusion.head() == motive) {
            let mut hypothesis = local.classifier.clone();
            while let TypeShape::Bind(_, _, _, body) = hypothesis.shape() {
                hypothesis = body.clone();
            }
            let wish = if hypothesis.head() == motive {
                Local::fresh(local.name().or(Name::new("ih")), local.classifier.clone(), false)
            } else {
                local.clone()
            };
            let part_of = match subject.spare_names.len() {
                0 | 1 => (local.classifier == subject.classifier).then_some(0),
                count => {
                    let is_alike =
                        |name: Name| goal.context.find(name).is_some_and(|it| it.classifier == local.classifier);
                    let patterns = conclusion.last_arguments(count);
                    (0..patterns.len())
                        .find(|&at| patterns[at].mentions(local.id()) && is_alike(subject.spare_names[at]))
                }
            };
            named.push(Local::fresh(
                self.name_for(goal, subject, &wish, part_of, &mut taken),
                local.classifier.clone(),
                local.erased,
            ));
        }
        Ok(binders(&named))
    }
}
