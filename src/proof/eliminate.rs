//! `cases` and `induction`: by `σ` and `μ` on a datatype, and by `θ` and an eliminator on an encoding.

use super::apply::Instance;
use super::tactic::{binders, split_at_word};
use super::tidy::map_terms;
use super::{Attempt, Prover, Refinement};
use crate::core::{Arg, Binder, Datatype, Local, Type, TypeShape};
use crate::elab::{Goal, Matcher, TacticComplaint};
use crate::lambda::{Stop, Term};
use crate::print::is_statement;
use crate::source::Name;
use crate::step::Rule;
use crate::syntax::ast::Marker;

/// What is being taken apart.
struct Subject<'t> {
    text: &'t str,
    classifier: Type,
    is_induction: bool,
    /// The names that the user gave and that have not been used yet.
    wishes: std::vec::IntoIter<Name>,
    /// Its own name, if a part of it may take that over.
    spare_name: Option<Name>,
}

/// A hole that each branch ends in, to be replaced when hypotheses are generalized.
const BRANCH: &str = "?branch";
/// Stands for the goal in a motive that is written out, for the same reason.
const GOAL: &str = "?goal";

impl Prover<'_> {
    pub(super) fn eliminate(&mut self, goal: &Goal, line: &str, is_induction: bool) -> Attempt<Refinement> {
        let (rest, wishes) = split_at_word(line, "with");
        let (text, eliminator) = split_at_word(rest, "using");
        if let Some(introduced) = self.introduce_up_to(goal, text)? {
            let inner = self.eliminate(&introduced.goals[0], line, is_induction)?;
            return Ok(Refinement {
                consumed: inner.consumed,
                wants_tidying: true,
                ..self.refine(goal, &introduced.filled(&[inner.text]))?
            });
        }
        let (term, classifier) = self.infer(goal, text)?;
        let variable =
            term.as_var().filter(|var| var.value.is_none() && var.name.as_str() == text).map(|var| (var.id, var.name));
        let shown = self.tidy_type(goal, &goal.classifier);
        if variable.is_none() && !self.occurs(goal, &shown, &term)? {
            return self.eliminate_hidden(goal, line, &term, is_induction);
        }

        // The hypotheses about a variable go into the goal, and come out again in each branch.
        let mut dependent: Vec<Local> = Vec::new();
        for local in self.hypotheses(goal).into_iter().rev().filter(|_| variable.is_some()) {
            if local.classifier.mentions(term.facts().newest)
                || dependent.iter().any(|earlier| local.classifier.mentions(earlier.id()))
            {
                dependent.push(local);
            }
        }
        let wishes = self.names(goal, wishes.unwrap_or(""))?.into_iter();
        let mut subject =
            Subject { text, classifier, is_induction, wishes, spare_name: variable.map(|(_, name)| name) };
        let texts = self.eliminations(goal, &mut subject, eliminator)?;
        if let Some(extra) = subject.wishes.next() {
            return self.refuse(goal, TacticComplaint::SpareName(extra));
        }
        let plain = self.quote(goal, &Arg::Type(shown.clone()));
        let general = self.quote(goal, &Arg::Type(Local::quantify_all(&dependent, shown)));
        let arguments: String =
            dependent.iter().map(|local| format!(" {}{}", if local.erased { "-" } else { "" }, local.name())).collect();
        let reintroduced = format!("({}●)", binders(&dependent));
        let generalized = texts.iter().filter(|_| !dependent.is_empty()).map(|text| {
            format!("(χ {general} - {}){arguments}", text.replace(BRANCH, &reintroduced).replace(GOAL, &general))
        });
        let all: Vec<String> =
            generalized.chain(texts.iter().map(|text| text.replace(BRANCH, "●").replace(GOAL, &plain))).collect();
        Ok(Refinement {
            consumed: Vec::from_iter(variable.map(|(_, name)| name)),
            wants_tidying: true,
            ..self.first_fit(goal, all)?
        })
    }

    /// Introduces the goal's variables as far as the one called `text`, if no variable has that name yet.
    fn introduce_up_to(&mut self, goal: &Goal, text: &str) -> Attempt<Option<Refinement>> {
        let (name, mut rest, mut count) = (Name::new(text), self.reasoner(goal).beta(&goal.classifier)?, 0);
        while let (TypeShape::Bind(Binder::Pi | Binder::All, own, domain, body), None) =
            (rest.shape(), goal.context.find(name))
        {
            count += 1;
            if *own == name {
                let mut wishes: Vec<Name> =
                    self.open_binders(goal, &goal.classifier, &[], Some(count))?.iter().map(Local::name).collect();
                wishes[count - 1] = name;
                return self.intro(goal, &wishes, Some(count)).map(Some);
            }
            rest = self.reasoner(goal).beta(&body.open(&Arg::fresh(*own, domain)))?;
        }
        Ok(None)
    }

    /// Takes apart an expression that shows only once the goal has computed a little, as the condition in `div` does.
    fn eliminate_hidden(&mut self, goal: &Goal, line: &str, term: &Term, is_induction: bool) -> Attempt<Refinement> {
        let shown = self.tidy_type(goal, &goal.classifier);
        let Some(exposed) = self.expose(goal, &shown, |this, classifier| this.occurs(goal, classifier, term))? else {
            return self.refuse(goal, TacticComplaint::IndependentGoal(shown.clone()));
        };
        let restated = self.restate(goal, &exposed)?;
        if !self.occurs(goal, &exposed, term)? || exposed == shown {
            return self.refuse(goal, TacticComplaint::IndependentGoal(shown.clone()));
        }
        let inner = self.eliminate(&restated.goals[0], line, is_induction)?;
        let mut branches = Vec::new();
        for branch in &inner.goals {
            let classifier = self.tidy_type(branch, &branch.classifier);
            let simpler = self.contracted(branch, &classifier)?;
            branches.push(if simpler == classifier { "●".to_owned() } else { self.restate(branch, &simpler)?.text });
        }
        Ok(Refinement { wants_tidying: true, ..self.refine(goal, &restated.filled(&[inner.filled(&branches)]))? })
    }

    /// A type in which each eliminator that has just been given a constructor has taken its branch.
    fn contracted(&mut self, goal: &Goal, classifier: &Type) -> Result<Type, Stop> {
        map_terms(classifier, &mut Vec::new(), &mut |term, _| {
            let mut term = term.clone();
            for _ in 0..20 {
                let choices = self.stepper(goal).choices(&term, 20)?;
                let mut takes_branch = |rule: &Rule| {
                    matches!(rule, Rule::Beta | Rule::Match)
                        || matches!(rule, Rule::Law(id) if self.is_about_eliminator(goal, *id))
                };
                let Some(rewrite) = choices.into_iter().find(|rewrite| takes_branch(&rewrite.rule)) else { break };
                term = rewrite.result;
            }
            Ok(term)
        })
    }

    /// Ways to write the elimination, the neatest first.
    fn eliminations(&mut self, goal: &Goal, subject: &mut Subject<'_>, named: Option<&str>) -> Attempt<Vec<String>> {
        if let Some(text) = named {
            let (_, classifier) = self.infer(goal, text)?;
            let texts = self.by_eliminator(goal, subject, text, &classifier)?;
            return texts.map_or_else(
                || self.refuse(goal, TacticComplaint::NotAnEliminator(text.to_owned(), subject.classifier.clone())),
                Ok,
            );
        }
        let exposed = self.reasoner(goal).whnf(&subject.classifier)?;
        if let Some(datatype) = exposed.head_global().and_then(|id| self.globals.datatype(id)).cloned() {
            return self.by_match(goal, subject, &datatype, &exposed);
        }
        for id in self.scope.eliminators(subject.is_induction).collect::<Vec<_>>() {
            let (name, classifier) = match self.scope.names_of(id).next() {
                Some(entry) => (entry.name.to_string(), entry.binding.classifier(self.globals)),
                None => (self.globals.full_name(id), self.globals[id].classifier.clone()),
            };
            if let Some(texts) = self.by_eliminator(goal, subject, &name, &classifier)? {
                return Ok(texts);
            }
        }
        self.refuse(goal, TacticComplaint::NoEliminator(subject.classifier.clone()))
    }

    /// The name for a variable of a branch. A part of the subject's own type takes over its name.
    fn name_for(
        &mut self,
        goal: &Goal,
        subject: &mut Subject<'_>,
        local: &Local,
        is_part: bool,
        taken: &mut Vec<Name>,
    ) -> Name {
        let spare = subject.spare_name.filter(|name| is_part && !taken.contains(name));
        let wish = local.name().or(Name::new(if is_statement(&local.classifier) { "h" } else { "x" }));
        let name = subject.wishes.next().or(spare).unwrap_or_else(|| self.unused(goal, wish, taken));
        taken.push(name);
        name
    }

    /// An eliminator applied to unknowns for all of its arguments.
    fn saturated(&mut self, goal: &Goal, classifier: &Type) -> Result<Instance, Stop> {
        let mut instance = Instance { matcher: Matcher::lenient(), ..Instance::of(classifier) };
        while let exposed = self.reasoner(goal).whnf(&instance.conclusion)?
            && instance.extend(&exposed)
        {}
        Ok(instance)
    }

    /// Whether an eliminator is declared for the goal's own type, which then has constructors too.
    pub(super) fn has_eliminator(&mut self, goal: &Goal) -> Attempt<bool> {
        let (classifier, wishes) = (goal.classifier.clone(), Vec::new().into_iter());
        let mut subject = Subject { text: "_", classifier, is_induction: false, wishes, spare_name: None };
        match self.eliminations(goal, &mut subject, None) {
            Err(failure) if failure.is_interruption() => Err(failure),
            outcome => Ok(outcome.is_ok()),
        }
    }

    // θ<x> (E before…) after…,   where the motive comes between the two runs of arguments
    fn by_eliminator(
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
        let (mut heads, mut tail) = ([format!("({eliminator})"), format!("({eliminator})")], String::new());
        for (index, argument) in arguments.iter().enumerate().filter(|&(index, _)| index != motive_at) {
            let is_branch = index > motive_at && argument.0 == Marker::Plain && !abstracted.contains(&argument.1);
            let texts = match index == subject_at {
                true => [(); 2].map(|()| format!(" {}({})", argument.0.symbol(), subject.text)),
                false if is_branch => [
                    String::new(),
                    format!(
                        " ({}{BRANCH})",
                        self.branch_binders(goal, subject, &matcher.resolve(&domains[index]), motive)?
                    ),
                ],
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
            let is_part = local.classifier == subject.classifier;
            named.push(Local::fresh(
                self.name_for(goal, subject, &wish, is_part, &mut taken),
                local.classifier.clone(),
                local.erased,
            ));
        }
        Ok(binders(&named))
    }

    // σ x {c fields ➔ …}   and   μ rec. x {c fields ➔ [ih = rec r] - [r = to/D -isType/rec r] - …}
    fn by_match(
        &mut self,
        goal: &Goal,
        subject: &mut Subject<'_>,
        datatype: &Datatype,
        classifier: &Type,
    ) -> Attempt<Vec<String>> {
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

        let equations = self.index_equations(goal, subject, datatype, classifier)?;
        let mut arms = [Vec::new(), Vec::new(), Vec::new()];
        for index in 0..datatype.constructors.len() {
            let (_, signature) = self.reasoner(goal).signature(datatype, index, &parameters, &part)?;
            let id = datatype.constructor(index);
            let mut pattern = name_of(self, id).map_or_else(|| self.globals.full_name(id), |(name, _)| name);
            let (mut rest, mut taken, mut inner, mut parts) = (signature, vec![recursion], goal.clone(), Vec::new());
            while let TypeShape::Bind(binder, own, domain, body) = rest.shape() {
                let is_part = *domain.head() == part;
                let name =
                    self.name_for(goal, subject, &Local::fresh(*own, domain.clone(), false), is_part, &mut taken);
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
                    false,
                    &mut taken,
                );
                let name = field.name();
                lets.push_str(&format!("[{hypothesis} = {recursion}{indices} {name}] - [{name} = {cast} -isType/{recursion}{indices} {name}] - "));
            }
            let mut facts = String::new();
            for _ in 0..equations.as_ref().map_or(0, |(_, count)| *count) {
                let fact = Local::fresh(Name::new("e"), Type::unknown(), true);
                facts.push_str(&format!("Λ {}. ", self.name_for(goal, subject, &fact, false, &mut taken)));
            }
            arms[0].push(format!("{pattern} ➔ {lets}{facts}{BRANCH}"));
            arms[1].push(format!("{pattern} ➔ {lets}{BRANCH}"));
            arms[2].push(format!("{pattern} ➔ {BRANCH}"));
        }
        let keyword = if subject.is_induction { format!("μ {recursion}.") } else { "σ".to_owned() };
        let [informed, plain @ ..] = arms.map(|arms| arms.join(" | "));
        let informed = equations.map(|(motive, count)| {
            format!("(({keyword} ({}) @ ({motive}) {{ {informed} }}){})", subject.text, " -β".repeat(count))
        });
        Ok(informed.into_iter().chain(plain.map(|arms| format!("{keyword} ({}) {{ {arms} }}", subject.text))).collect())
    }

    /// A motive that keeps each index that is not a variable as an equation, and how many of those there are.
    fn index_equations(
        &mut self,
        goal: &Goal,
        subject: &Subject<'_>,
        datatype: &Datatype,
        classifier: &Type,
    ) -> Attempt<Option<(String, usize)>> {
        let mut parameters = classifier.spine().1;
        let indices = parameters.split_off(datatype.parameters.len().min(parameters.len()));
        let (mut kind, mut family) = (datatype.kind(&parameters), datatype.family(&parameters));
        let (mut inner, mut lambdas, mut premises, mut taken) = (goal.clone(), String::new(), Vec::new(), Vec::new());
        for index in &indices {
            let exposed = self.reasoner(goal).whnf(&kind)?;
            let TypeShape::Bind(_, _, domain, body) = exposed.shape() else { return Ok(None) };
            let own = index.name().filter(|name| index.definition().is_none() && !taken.contains(name));
            let local =
                Local::fresh(own.unwrap_or_else(|| self.unused(goal, Name::new("i"), &taken)), domain.clone(), false);
            match (own, index) {
                (Some(_), _) => {}
                (None, Arg::Term(_)) => premises.push(format!("{{{} ≃ {}}} ➾ ", local.name(), self.quote(goal, index))),
                (None, Arg::Type(_)) => return Ok(None),
            }
            lambdas.push_str(&format!("λ {} : {}. ", local.name(), self.quote(&inner, &Arg::Type(domain.clone()))));
            (kind, family) = (body.open(&local.var), family.app(local.var.clone()));
            taken.push(local.name());
            inner.context.push(local);
        }
        let (name, family) = (subject.spare_name.unwrap_or(Name::ANONYMOUS), self.quote(&inner, &Arg::Type(family)));
        Ok((!premises.is_empty())
            .then(|| (format!("{lambdas}λ {name} : {family}. {}{GOAL}", premises.concat()), premises.len())))
    }
}
