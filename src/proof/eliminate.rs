//! `cases` and `induction`: what is taken apart, what goes into the motive with it, and by which principle.

use super::generalize::Reverted;
use super::tactic::{listed, split_at_words};
use super::{Attempt, Failure, Prover, Refinement};
use crate::core::{Arg, Binder, Local, Type, TypeShape};
use crate::elab::{Clauses, Goal, Problem, TacticComplaint};
use crate::lambda::{GlobalId, Stop, Term, VarId};
use crate::print::is_statement;
use crate::search::{Unfolding, map_terms, parts_of};
use crate::source::Name;
use crate::step::Rule;

const MOST_MOTIVES: usize = 6;

/// The words of the tactic after its subject.
#[derive(Clone)]
struct Request<'t> {
    is_induction: bool,
    using: Option<&'t str>,
    generalizing: &'t str,
    wishes: Vec<Name>,
}

/// What is being taken apart.
pub(super) struct Subject<'t> {
    pub text: &'t str,
    pub term: Term,
    pub classifier: Type,
    pub is_induction: bool,
    /// The variables that the motive abstracts: itself if it is one, and those among its indices.
    pub abstracted: Vec<VarId>,
    pub reverted: Reverted,
    /// For the principle of a function, its kept arguments.
    pub given: Vec<Term>,
    /// The names that the user gave and that have not been used yet.
    pub wishes: std::vec::IntoIter<Name>,
    /// The names that the variables of a branch may take over: its own, or one for each varying argument.
    pub spare_names: Vec<Name>,
}

/// Whether so many motives are wrapped around a goal that it had better be restated. Each costs a β-step whenever
/// the goal is read.
fn is_deep_in_motives(classifier: &Type) -> bool {
    let inside = |outer: &Type| match outer.head().shape() {
        TypeShape::Bind(Binder::Lambda, .., body) => Some(body.clone()),
        _ => None,
    };
    std::iter::successors(Some(classifier.clone()), inside).nth(MOST_MOTIVES).is_some()
}

impl Prover<'_> {
    /// `cases` on each of several terms in turn. What has no constructors is used up as a fact.
    pub(super) fn cases(&mut self, goal: &Goal, line: &str) -> Attempt<Refinement> {
        let subjects = if line.starts_with('[') { vec![line] } else { listed(line) };
        self.cases_each(goal, &subjects)
    }

    fn cases_each(&mut self, goal: &Goal, subjects: &[&str]) -> Attempt<Refinement> {
        let (subject, later) = subjects.split_first().map_or(("", subjects), |(subject, later)| (subject, later));
        let first = match self.eliminate(goal, subject, false) {
            Err(Failure::Rejected(error))
                if matches!(error.problem, Problem::Tactic(TacticComplaint::NoEliminator(_))) =>
            {
                self.cases_on_fact(goal, subject)?.ok_or(error)?
            }
            outcome => outcome?,
        };
        if later.is_empty() {
            return Ok(first);
        }
        self.followed(goal, first, |this, case| this.cases_each(case, later).map(Some))
    }

    /// `False` has no cases, and an equation is solved by `subst` and `injection`.
    fn cases_on_fact(&mut self, goal: &Goal, text: &str) -> Attempt<Option<Refinement>> {
        if let Some(introduced) = self.introduce_up_to(goal, text)? {
            return self.followed(goal, introduced, |this, inner| this.cases_each(inner, &[text]).map(Some)).map(Some);
        }
        let Ok((term, statement)) = self.infer(goal, text) else { return Ok(None) };
        if let Some(proof) = self.refuted(goal, format!("({text})"), &statement, &[])? {
            return self.refine(goal, &proof).map(Some);
        }
        match term.as_var().and_then(|var| goal.context.by_id(var.id)) {
            Some(equation) => self.solved(goal, equation, goal.context.depth()),
            None => Ok(None),
        }
    }

    pub(super) fn eliminate(&mut self, goal: &Goal, line: &str, is_induction: bool) -> Attempt<Refinement> {
        let (text, [using, generalizing, wishes]) = split_at_words(line, ["using", "generalizing", "with"]);
        let (generalizing, wishes) = (generalizing.unwrap_or(""), self.names(goal, wishes.unwrap_or(""))?);
        let function = using.and_then(|name| self.function_named(goal, name));
        let subjects = if function.is_some() { Vec::from_iter(text.split_whitespace()) } else { vec![text] };
        for name in subjects.into_iter().chain(generalizing.split_whitespace()) {
            if let Some(introduced) = self.introduce_up_to(goal, name)? {
                return self
                    .followed(goal, introduced, |this, inner| this.eliminate(inner, line, is_induction).map(Some));
            }
        }
        let request = Request { is_induction, using, generalizing, wishes };
        let follows_function = function.is_some() && !self.open_binders(goal, &goal.classifier, &[], None)?.is_empty();
        match self.eliminate_here(goal, text, function, &request) {
            // The call's other arguments may still be bound in the goal.
            Err(Failure::Rejected(error))
                if follows_function
                    && matches!(error.problem, Problem::Tactic(TacticComplaint::NoCallToFollow { .. })) =>
            {
                let introduced = self.intro(goal, &[], Some(1))?;
                self.followed(goal, introduced, |this, inner| this.eliminate(inner, line, is_induction).map(Some))
            }
            // The proof of an equation can stand in an erased position, where any variable may be taken apart.
            Err(Failure::Rejected(error)) if matches!(error.problem, Problem::ErasedUse(_)) => {
                let Some((_, right)) = self.sides(goal, &goal.classifier)? else { return Err(error.into()) };
                let proof = format!("(χ {} - ●)", self.splice_type(goal, &goal.classifier));
                let erased = self.refine(goal, &self.by_erased(goal, &proof, &right))?;
                self.followed(goal, erased, |this, inner| {
                    this.eliminate_here(inner, text, function, &request).map(Some)
                })
            }
            outcome => outcome,
        }
    }

    fn eliminate_here(
        &mut self,
        goal: &Goal,
        text: &str,
        function: Option<Clauses>,
        request: &Request<'_>,
    ) -> Attempt<Refinement> {
        if let Some(clauses) = function {
            return self.by_principle(goal, text, clauses, request);
        }
        let (term, classifier) = self.infer(goal, text)?;
        match self.as_variable(goal, &term).filter(|local| local.name().as_str() == text) {
            Some(variable) => {
                let subject = self.subject(goal, text, &[variable], request)?;
                self.take_apart(goal, subject, request.using)
            }
            None => match self.unrolled(goal, &term)? {
                Some(unrolled) => self.followed(goal, unrolled, |this, inner| {
                    let cases = this.eliminate_term(inner, text, &term, &classifier, request)?;
                    this.followed(inner, cases, |this, case| this.without_unit(case, inner)).map(Some)
                }),
                None => self.eliminate_term(goal, text, &term, &classifier, request),
            },
        }
    }

    /// The last of `variables` is the one that `text` names. A function's principle has others beside it.
    fn subject<'t>(
        &mut self,
        goal: &Goal,
        text: &'t str,
        variables: &[Local],
        request: &Request<'_>,
    ) -> Attempt<Subject<'t>> {
        let (mut about, own) = (variables.to_vec(), &variables[variables.len() - 1]);
        for variable in variables {
            let exposed = self.reasoner(goal).whnf(&variable.classifier)?;
            let Some(datatype) = exposed.head_global().and_then(|id| self.globals.datatype(id)) else { continue };
            let arguments = exposed.spine().1;
            let (parameters, indices) = arguments.split_at(datatype.parameters.len().min(arguments.len()));
            for (position, index) in indices.iter().enumerate() {
                let local = match self.tidy(goal, index) {
                    Arg::Term(term) => self.as_variable(goal, &term),
                    index => goal.context.by_id(index.facts().newest).filter(|it| it.var == index).cloned(),
                };
                // A variable that is a part of another index has to stay what it is.
                let others = parameters.iter().chain(indices[..position].iter()).chain(&indices[position + 1..]);
                let is_alone = |local: &Local| !others.clone().any(|it| it.mentions(local.id()) && *it != local.var);
                about.extend(local.filter(is_alone).filter(|it| !parameters.contains(&it.var)));
            }
        }
        let (chosen, abstracted) =
            (self.locals(goal, request.generalizing)?, Vec::from_iter(about.iter().map(Local::id)));
        let chosen: Vec<Local> = chosen.into_iter().filter(|local| !abstracted.contains(&local.id())).collect();
        let reverted = self.reverted(goal, &about, &chosen, &[]);
        if let Some(needed) = reverted.locals.iter().find(|it| about.iter().any(|own| own.classifier.mentions(it.id())))
        {
            return self.refuse(goal, TacticComplaint::CannotGeneralize(needed.name(), own.name()));
        }
        Ok(Subject {
            text,
            term: own.var.as_term().cloned().unwrap_or_else(Term::identity),
            classifier: self.tidy_type(goal, &own.classifier),
            is_induction: request.is_induction,
            abstracted,
            reverted,
            given: Vec::new(),
            wishes: request.wishes.clone().into_iter(),
            spare_names: variables.iter().map(Local::name).collect(),
        })
    }

    fn take_apart(&mut self, goal: &Goal, mut subject: Subject<'_>, using: Option<&str>) -> Attempt<Refinement> {
        let is_free = |name: Name| goal.context.find(name).is_none() && self.scope.find(name).is_none();
        let refinement = if using == Some("strong") && (subject.is_induction || is_free(Name::new("strong"))) {
            self.strong_induction(goal, &mut subject)?
        } else {
            let texts = self.eliminations(goal, &mut subject, using)?;
            // A goal that shows the name of a cast has the cast itself underneath, until it is restated.
            let is_as_stated = subject.reverted.locals.is_empty()
                && subject.term.as_var().is_some_and(|it| it.value.is_none())
                && !is_deep_in_motives(&goal.classifier);
            let whole =
                |text: String| if is_as_stated { text } else { self.applied_to(goal, &subject.reverted, &text) };
            self.first_fit(goal, Vec::from_iter(texts.into_iter().map(whole)))?
        };
        if let Some(extra) = subject.wishes.next() {
            return self.refuse(goal, TacticComplaint::SpareName(extra));
        }
        Ok(refinement.hiding(goal, &subject.abstracted, false))
    }

    /// Takes an expression apart, by way of a variable for it. One name more than the fields need is the equation's.
    fn eliminate_term(
        &mut self,
        goal: &Goal,
        text: &str,
        term: &Term,
        classifier: &Type,
        request: &Request<'_>,
    ) -> Attempt<Refinement> {
        if let Some(exposed) = self.exposing(goal, term)? {
            let cases =
                self.eliminate_shown(&Goal { classifier: exposed, ..goal.clone() }, text, term, classifier, request)?;
            return self.followed(goal, cases, |this, case| this.contract(case));
        }
        self.eliminate_shown(goal, text, term, classifier, request)
    }

    fn eliminate_shown(
        &mut self,
        goal: &Goal,
        text: &str,
        term: &Term,
        classifier: &Type,
        request: &Request<'_>,
    ) -> Attempt<Refinement> {
        let classifier = self.tidy_type(goal, classifier);
        let variable = Local::fresh(self.unused(goal, Name::new("v"), &request.wishes), classifier, false);
        // A recursive call stands for the recursion's own hypothesis, about which no equation can be stated.
        let is_recursive = goal.function.is_some_and(|function| term.mentions(function));
        let attempt = |this: &mut Self, equation: Name, request: &Request<'_>| {
            let (general, pending) = match is_recursive {
                true => {
                    let statement = this.splice_type(goal, &variable.quantify(&goal.classifier));
                    let text = format!("(χ {statement} - λ {}. ●) ({text})", variable.name());
                    (this.refine(goal, &text)?, Vec::new())
                }
                false => {
                    this.abstracted_from(goal, text, term, &variable, (!request.is_induction).then_some(equation))?
                }
            };
            this.followed(goal, general, |this, inner| {
                let (name, own) = (variable.name(), this.locals(inner, variable.name().as_str())?);
                let mut subject = this.subject(inner, name.as_str(), &own, request)?;
                (subject.spare_names, subject.reverted.pending) = (Vec::new(), pending.clone());
                this.take_apart(inner, subject, request.using).map(Some)
            })
        };
        let equation = self.unused(goal, Name::new("eq"), &request.wishes);
        match (attempt(self, equation, request), request.wishes.split_last()) {
            (Err(Failure::Rejected(error)), Some((last, wishes)))
                if matches!(error.problem, Problem::Tactic(TacticComplaint::SpareName(_)))
                    && !request.is_induction
                    && !is_recursive =>
            {
                attempt(self, *last, &Request { wishes: wishes.to_vec(), ..request.clone() })
            }
            (outcome, _) => outcome,
        }
    }

    /// The goal once it has computed far enough to show `term`, if it takes that, as for the condition in `div`.
    fn exposing(&mut self, goal: &Goal, term: &Term) -> Attempt<Option<Type>> {
        let shown = self.tidy_type(goal, &goal.classifier);
        if self.occurs(goal, &shown, term)? {
            return Ok(None);
        }
        for unfolding in [Unfolding::WhereUseful(Vec::new()), Unfolding::Always] {
            let computed = self.computer(goal, unfolding).normal_type(&shown)?;
            if self.occurs(goal, &computed, term)? {
                return Ok(Some(self.presented(&computed, &shown)));
            }
        }
        let exposed = self.expose(goal, &shown, |this, classifier| this.occurs(goal, classifier, term))?;
        Ok(exposed.filter(|exposed| *exposed != shown))
    }

    /// Restates a case so that the conditional which has just been given a constructor has taken its branch.
    fn contract(&mut self, goal: &Goal) -> Attempt<Option<Refinement>> {
        let classifier = self.tidy_type(goal, &goal.classifier);
        let simpler = self.contracted(goal, &classifier)?;
        (simpler != classifier).then(|| self.restate(goal, &simpler)).transpose()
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

    /// Introduces the goal's variables as far as the one called `text`, if no variable in use has that name yet.
    fn introduce_up_to(&mut self, goal: &Goal, text: &str) -> Attempt<Option<Refinement>> {
        let (name, mut rest, mut count) = (Name::new(text), self.reasoner(goal).beta(&goal.classifier)?, 0);
        let is_bound = goal.context.find(name).is_some() && !super::hypotheses::is_freed(goal, name);
        while let (TypeShape::Bind(Binder::Pi | Binder::All, own, domain, body), false) = (rest.shape(), is_bound) {
            count += 1;
            if *own == name && !name.is_anonymous() {
                let mut wishes: Vec<Name> =
                    self.open_binders(goal, &goal.classifier, &[], Some(count))?.iter().map(Local::name).collect();
                wishes[count - 1] = name;
                return self.intro(goal, &wishes, Some(count)).map(Some);
            }
            rest = self.reasoner(goal).beta(&body.open(&Arg::fresh(*own, domain)))?;
        }
        Ok(None)
    }

    /// The clauses of the function with this name, if it has an induction principle.
    fn function_named(&self, goal: &Goal, name: &str) -> Option<Clauses> {
        let id = self.scope.find(Name::new(name)).filter(|_| goal.context.find(Name::new(name)).is_none())?.global;
        let clauses = self.scope.clauses().rev().find(|clauses| clauses.function == id)?;
        // A function by equations may also be an eliminator, which ends in its motive.
        let mut conclusion = &self.globals[id].classifier;
        while let TypeShape::Bind(.., body) = conclusion.shape() {
            conclusion = body;
        }
        let is_eliminator =
            matches!((conclusion.shape(), conclusion.head().shape()), (TypeShape::App(..), TypeShape::Bound(_)));
        (!is_eliminator).then_some(clauses)
    }

    /// Induction along the clauses of a function, on the variables that `text` names or that a call of it has.
    fn by_principle(
        &mut self,
        goal: &Goal,
        text: &str,
        clauses: Clauses,
        request: &Request<'_>,
    ) -> Attempt<Refinement> {
        let (named, function) = (self.locals(goal, text)?, self.globals[clauses.function].name);
        let name = format!("{}-ind", request.using.unwrap_or(""));
        let principle = self
            .scope
            .find(Name::new(&name))
            .filter(|it| it.global == GlobalId(clauses.function.0 + clauses.count + 1));
        let Some(carried) = principle.map(|binding| binding.kept().count()) else {
            return self.refuse(goal, TacticComplaint::NoPrinciple(function));
        };
        let (_, statement) = self.infer(goal, &name)?;
        let binders = self.reasoner(goal).telescope(&statement)?.0;
        let motive = binders.iter().rposition(|local| local.classifier.is_kind()).unwrap_or(0);
        let count = binders[..motive].iter().filter(|local| !local.erased).count();
        let is_fixed = |position: usize| position < 64 && clauses.fixed >> position & 1 == 1;

        let mut calls: Vec<Vec<Term>> = Vec::new();
        for classifier in
            [goal.classifier.clone()].into_iter().chain(self.hypotheses(goal).into_iter().map(|it| it.classifier))
        {
            let parts = parts_of(&self.tidy_type(goal, &classifier)).into_iter();
            let own = parts.filter(|part| part.head().as_global() == Some(clauses.function)).map(|part| part.spine().1);
            calls.extend(own.filter(|all| all.len() == carried + count).map(|mut all| all.split_off(carried)));
        }
        let terms: Vec<Term> = named.iter().filter_map(|local| local.var.as_term().cloned()).collect();
        let split = |call: &Vec<Term>| {
            [true, false].map(|wanted| {
                Vec::from_iter(
                    call.iter().enumerate().filter(|(at, _)| is_fixed(*at) == wanted).map(|(_, it)| it.clone()),
                )
            })
        };
        let mut choices: Vec<[Vec<Term>; 2]> = calls.iter().map(split).collect();
        choices.retain(|[_, varying]| terms.iter().all(|term| varying.contains(term)));
        let varying_count = (0..count).filter(|&position| !is_fixed(position)).count();
        if terms.len() == varying_count {
            let fixed = calls.first().map(split).map(|[fixed, _]| fixed);
            choices.extend(fixed.or((varying_count == count).then(Vec::new)).map(|fixed| [fixed, terms]));
        }
        for [fixed, varying] in choices {
            let variables: Option<Vec<Local>> = varying.iter().map(|term| self.as_variable(goal, term)).collect();
            let are_distinct = (0..varying.len()).all(|at| !varying[..at].contains(&varying[at]));
            let Some(variables) = variables.filter(|all| are_distinct && !all.is_empty()) else { continue };
            let last = variables[variables.len() - 1].name();
            let request = Request { is_induction: true, ..request.clone() };
            let subject = Subject {
                given: [fixed, varying].concat(),
                ..self.subject(goal, last.as_str(), &variables, &request)?
            };
            return self.take_apart(goal, subject, Some(&name));
        }
        self.refuse(goal, TacticComplaint::NoCallToFollow { function, varying: varying_count })
    }

    /// Ways to write the elimination, the neatest first.
    fn eliminations(&mut self, goal: &Goal, subject: &mut Subject<'_>, named: Option<&str>) -> Attempt<Vec<String>> {
        if let Some(text) = named {
            let (_, classifier) = self.infer(goal, text)?;
            let texts = self.by_eliminator(goal, subject, text, &classifier)?;
            let complaint = || TacticComplaint::NotAnEliminator(text.to_owned(), subject.classifier.clone());
            return texts.map_or_else(|| self.refuse(goal, complaint()), Ok);
        }
        let exposed = self.reasoner(goal).whnf(&subject.classifier)?;
        if let Some(datatype) = exposed.head_global().and_then(|id| self.globals.datatype(id)).cloned() {
            return self.by_match(goal, subject, &datatype, &exposed);
        }
        // Two encodings of one shape are one type, and each has the eliminator that names its own constructors.
        let generic = self.prelude(goal, "CourseOfValue.FixCV");
        let own = subject
            .classifier
            .head_global()
            .filter(|&head| Some(head) != generic)
            .map(|head| self.scope.eliminators_of(self.globals, head));
        let is_own = |id: &GlobalId| own.iter().flatten().any(|pragma| pragma.eliminator() == Some(*id));
        let mut declared: Vec<GlobalId> = self.scope.eliminators(subject.is_induction).collect();
        declared.sort_by_key(|id| !is_own(id));
        for id in declared {
            let (name, classifier) = match self.scope.names_of(id).find(|it| goal.context.find(it.name).is_none()) {
                Some(entry) => (entry.name.to_string(), entry.binding.classifier(self.globals)),
                None => (self.splice_term(goal, &Term::global(id)), self.globals[id].classifier.clone()),
            };
            if let Some(texts) = self.by_eliminator(goal, subject, &name, &classifier)? {
                return Ok(texts);
            }
        }
        self.refuse(goal, TacticComplaint::NoEliminator(subject.classifier.clone()))
    }

    /// Whether an eliminator is declared for the goal's own type, which then has constructors too.
    pub(super) fn has_eliminator(&mut self, goal: &Goal) -> Attempt<bool> {
        let request = Request { is_induction: false, using: None, generalizing: "", wishes: Vec::new() };
        let value = Local::fresh(Name::ANONYMOUS, goal.classifier.clone(), false);
        match self.subject(goal, "_", &[value], &request).and_then(|mut it| self.eliminations(goal, &mut it, None)) {
            Err(failure) if failure.is_interruption() => Err(failure),
            outcome => Ok(outcome.is_ok()),
        }
    }

    /// The name for a variable of a branch. One that is a part of a subject, and of its type, takes over its name.
    pub(super) fn name_for(
        &mut self,
        goal: &Goal,
        subject: &mut Subject<'_>,
        local: &Local,
        part_of: Option<usize>,
        taken: &mut Vec<Name>,
    ) -> Name {
        let wish = local.name().or(Name::new(if is_statement(&local.classifier) { "h" } else { "x" }));
        let spare = part_of
            .and_then(|position| subject.spare_names.get(position).copied())
            .filter(|name| !taken.contains(name));
        let name = subject.wishes.next().or(spare).unwrap_or_else(|| {
            let pending = subject.reverted.pending.iter().map(Local::name);
            self.unused(goal, wish, &Vec::from_iter(taken.iter().copied().chain(pending)))
        });
        taken.push(name);
        name
    }
}
