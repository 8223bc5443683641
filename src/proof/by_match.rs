//! `cases` and `induction` on a datatype, by `σ` and `μ`.

use super::eliminate::Subject;
use super::{Attempt, Prover};
use crate::core::{Arg, Binder, Datatype, Local, Type, TypeShape};
use crate::elab::Goal;
use crate::source::Name;

impl Prover<'_> {
    // σ x {c fields ➔ …}   and   μ rec. x {c fields ➔ [ih = rec r] - [r = to/D -isType/rec r] - …}
    pub(super) fn by_match(
        &mut self,
        goal: &Goal,
        subject: &mut Subject<'_>,
        datatype: &Datatype,
        classifier: &Type,
    ) -> Attempt<Vec<String>> {
        let (hole, (motive, count)) = (subject.reverted.hole(), self.motive(goal, subject, datatype, classifier)?);
        let mut parameters = classifier.spine().1;
        parameters.truncate(datatype.parameters.len());
        let part = Type::fresh(Name::ANONYMOUS, datatype.kind(&parameters), None);
        let recursion = self.unused(goal, Name::new("rec"), &[]);
        let name_of = |this: &Self, id| {
            this.scope.names_of(id).next().map(|entry| (entry.name.to_string(), entry.binding.given().len()))
        };
        let (cast, carried) =
            name_of(self, datatype.cast()).unwrap_or_else(|| (self.globals.full_name(datatype.cast()), 0));
        let given = datatype.parameters.iter().zip(&parameters).skip(carried);
        let cast = given.fold(cast, |cast, (local, value)| {
            format!("{cast} {}{}", crate::elab::marker_of(local).symbol(), self.quote(goal, value))
        });

        let mut arms = [Vec::new(), Vec::new()];
        for index in 0..datatype.constructors.len() {
            let (_, signature) = self.reasoner(goal).signature(datatype, index, &parameters, &part)?;
            let id = datatype.constructor(index);
            let mut pattern = name_of(self, id).map_or_else(|| self.globals.full_name(id), |(name, _)| name);
            let (mut rest, mut taken, mut inner, mut parts) = (signature, vec![recursion], goal.clone(), Vec::new());
            while let TypeShape::Bind(binder, own, domain, body) = rest.shape() {
                let is_part = *domain.head() == part;
                let name = self.name_for(
                    goal,
                    subject,
                    &Local::fresh(*own, domain.clone(), false),
                    is_part.then_some(0),
                    &mut taken,
                );
                let field = Local::fresh(name, domain.clone(), *binder == Binder::All);
                pattern.push_str(&format!(" {}{name}", crate::elab::marker_of(&field).symbol()));
                inner.context.push(field.clone());
                rest = body.open(&field.var);
                parts.extend((is_part && subject.is_induction && !field.erased).then_some(field));
            }
            let mut lets = String::new();
            for field in parts {
                let indices: String = field
                    .classifier
                    .spine()
                    .1
                    .iter()
                    .map(|index| {
                        format!(" {}{}", if index.as_type().is_some() { "·" } else { "-" }, self.quote(&inner, index))
                    })
                    .collect();
                let hypothesis = self.name_for(
                    goal,
                    subject,
                    &Local::fresh(Name::new("ih"), Type::unknown(), false),
                    None,
                    &mut taken,
                );
                let name = field.name();
                lets.push_str(&format!("[{hypothesis} = {recursion}{indices} {name}] - [{name} = {cast} -isType/{recursion}{indices} {name}] - "));
            }
            let mut facts = String::new();
            for _ in 0..count {
                let fact = Local::fresh(Name::new("e"), Type::unknown(), true);
                facts.push_str(&format!("Λ {}. ", self.name_for(goal, subject, &fact, None, &mut taken)));
            }
            arms[0].push(format!("{pattern} ➔ {lets}{facts}{hole}"));
            arms[1].push(format!("{pattern} ➔ {facts}{hole}"));
        }
        let keyword = if subject.is_induction { format!("μ {recursion}.") } else { "σ".to_owned() };
        let ([full, bare], motive) = (arms.map(|arms| arms.join(" | ")), self.splice_type(goal, &motive));
        let inferred = (count == 0).then(|| format!("{keyword} ({}) {{ {full} }}", subject.text));
        let given = [full, bare]
            .map(|arms| format!("(({keyword} ({}) @ {motive} {{ {arms} }}){})", subject.text, " -β".repeat(count)));
        Ok(inferred.into_iter().chain(given).collect())
    }

    /// A motive that keeps each index that is not a variable as an equation, and how many of those there are.
    fn motive(
        &mut self,
        goal: &Goal,
        subject: &Subject<'_>,
        datatype: &Datatype,
        classifier: &Type,
    ) -> Attempt<(Type, usize)> {
        let mut parameters = classifier.spine().1;
        let indices = parameters.split_off(datatype.parameters.len().min(parameters.len()));
        let mut bound = self.reasoner(goal).subjects(&datatype.kind(&parameters), &datatype.family(&parameters))?;
        let values = indices.into_iter().chain([Arg::Term(subject.term.clone())]);
        let (mut body, mut premises, mut taken) = (subject.reverted.statement.clone(), Vec::new(), Vec::new());
        let last = bound.len() - 1;
        for (position, (local, value)) in bound.iter_mut().zip(values).enumerate() {
            let value = self.tidy(goal, &value);
            let id = value.facts().newest;
            match (&value, &local.var) {
                _ if value.name().is_some() && subject.abstracted.contains(&id) && !taken.contains(&id) => {
                    body = body.replace(id, &local.var);
                    taken.push(id);
                }
                (Arg::Term(term), Arg::Term(own)) if position == last => {
                    body = self.abstracted(goal, &body, term, own, None)?.0
                }
                (Arg::Term(index), Arg::Term(own)) => premises.push(Type::equation(own.clone(), index.clone())),
                _ => {}
            }
        }
        let count = premises.len();
        let body = premises.into_iter().rev().fold(body, |body, premise| Type::arrow(Binder::All, premise, body));
        Ok((Local::bind_all(&bound, Binder::Lambda, body), count))
    }
}
