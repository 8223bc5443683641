//! Choosing an induction from how the functions of a goal recurse, and the cases that it gives.

use super::{Found, Proof, Solver, term_of};
use crate::core::{Arg, Binder, Local, Type, TypeShape};
use crate::elab::{Matcher, beta_normal};
use crate::lambda::{GlobalId, Stop, Term, VarId};
use crate::search::parts_of;
use crate::search::sequent::{Fact, Plan, Principle, Sequent, Tactic};
use crate::source::Name;

/// How many variables are tried for one statement.
const MOST_SUBJECTS: usize = 3;

pub struct Scheme {
    subjects: Vec<Local>,
    principle: Principle,
    eliminator: Eliminator,
    generalizing: Vec<Local>,
}

/// The premises of an eliminator, about a variable for its motive.
pub struct Eliminator {
    motive: Type,
    pub premises: Vec<Type>,
}

/// One premise, with its variables bound.
pub struct Opened {
    /// What it concludes the motive of.
    pub patterns: Vec<Term>,
    /// Its induction hypotheses, which still speak of the variable for the motive.
    hypotheses: Vec<(Name, Type)>,
}

/// The shape of a type with one recursive constructor, which has one recursive field.
#[derive(Clone)]
pub struct TwoSteps {
    /// For each constructor, its fields.
    pub fields: Vec<Vec<Local>>,
    /// The position of the recursive constructor, and that of its recursive field.
    pub recursive: (usize, usize),
    /// `∀ X : ★. (P x ➔ (Π fields. P (c fields x)) ➔ X) ➔ X`, and the variables `x` and `P` that it has.
    pub both: Type,
    pub subject: Local,
    pub motive: Local,
}

impl Solver<'_> {
    /// The inductions that are worth trying, the likeliest first.
    pub(super) fn schemes(&mut self, sequent: &Sequent) -> Result<Vec<Scheme>, Stop> {
        let (mut scores, mut calls): (Vec<(Local, usize)>, Vec<Term>) = (Vec::new(), Vec::new());
        for (position, statement) in sequent.statements().enumerate() {
            let normal = self.computer.normal_type(statement)?;
            calls.extend(parts_of(&normal).into_iter().filter(|part| part.head().as_global().is_some()));
            for stuck in self.stuck_in(&normal)?.into_iter().filter(|stuck| !stuck.is_choice) {
                let Some(variable) = sequent.variable(&stuck.root) else { continue };
                let at = scores.iter().position(|(known, _)| known.id() == variable.id()).unwrap_or(scores.len());
                scores.resize(scores.len().max(at + 1), (variable.clone(), 0));
                scores[at].1 += if position == 0 { 3 } else { 2 };
            }
        }
        scores.sort_by_key(|(_, score)| std::cmp::Reverse(*score));
        let mut subjects: Vec<Local> = scores.into_iter().map(|(variable, _)| variable).collect();
        // A goal that is no equation, such as a `Σ`, may need induction though nothing in it is stuck.
        if subjects.is_empty() && !matches!(sequent.goal.shape(), TypeShape::Equation(..)) {
            subjects.clone_from(&sequent.variables);
        }
        let (mut schemes, mut later) = (Vec::new(), Vec::new());
        for subject in subjects.into_iter().take(MOST_SUBJECTS) {
            if !self.is_recursive(&subject.classifier)? {
                continue;
            }
            let term = term_of(&subject);
            let generalizing = self.varying_with(sequent, &subject, &calls)?;
            let mut ways = Vec::from_iter(
                self.principle_of(sequent, &term, &subject.classifier, true)?.map(|it| (Principle::Plain, it)),
            );
            if self.recurses_deeply(&term, &calls)? {
                ways.extend(self.two_steps(sequent, &subject)?);
            }
            for (position, (principle, eliminator)) in ways.into_iter().enumerate() {
                let scheme = Scheme {
                    subjects: vec![subject.clone()],
                    principle,
                    eliminator,
                    generalizing: generalizing.clone(),
                };
                if position == 0 { &mut schemes } else { &mut later }.push(scheme);
            }
        }
        let mut followed = Vec::new();
        for call in sequent.statements().flat_map(parts_of).collect::<Vec<Term>>() {
            if let Some(id) = call.head().as_global().filter(|id| !followed.contains(id))
                && let Some(scheme) = self.along_clauses(sequent, id, &call, &calls)?
            {
                followed.push(id);
                schemes.insert(followed.len() - 1, scheme);
            }
        }
        schemes.append(&mut later);
        for subject in &sequent.variables {
            if let Some(eliminator) = self.strong_principle(sequent, subject, &calls)? {
                let generalizing = self.varying_with(sequent, subject, &calls)?;
                let scheme =
                    Scheme { subjects: vec![subject.clone()], principle: Principle::Strong, eliminator, generalizing };
                schemes.insert(followed.len(), scheme);
            }
        }
        Ok(schemes)
    }

    /// The other variables that change as a function recurses beside `subject`, and so must stay general.
    fn varying_with(&mut self, sequent: &Sequent, subject: &Local, calls: &[Term]) -> Result<Vec<Local>, Stop> {
        let mut varying: Vec<VarId> = Vec::new();
        for call in calls {
            let (Some(id), arguments) = (call.head().as_global(), call.spine().1) else { continue };
            let definition = if self.computer.maker(id)?.is_none() { self.computer.definition(id)? } else { continue };
            for (patterns, passed) in
                definition.recursive_calls().into_iter().filter(|(it, _)| it.len() == arguments.len())
            {
                for argument in (0..arguments.len()).filter(|&at| patterns[at] != passed[at]).map(|at| &arguments[at]) {
                    let is_direct = crate::search::values::is_pattern(&mut self.computer, argument)?;
                    let root = self
                        .stuck_in(&Type::equation(argument.clone(), argument.clone()))?
                        .into_iter()
                        .next()
                        .map(|it| it.root);
                    for local in sequent
                        .variables
                        .iter()
                        .filter(|it| call.mentions(subject.id()) || it.classifier == subject.classifier)
                    {
                        if (is_direct && argument.mentions(local.id())) || root.as_ref() == local.var.as_term() {
                            varying.push(local.id());
                        }
                    }
                }
            }
        }
        let is_chosen = |local: &&Local| local.id() != subject.id() && varying.contains(&local.id());
        Ok(sequent.variables.iter().filter(is_chosen).cloned().collect())
    }

    /// Whether some function that waits for `subject` calls itself on a part two or more levels down.
    fn recurses_deeply(&mut self, subject: &Term, calls: &[Term]) -> Result<bool, Stop> {
        for call in calls.iter().filter(|call| call.mentions(subject.facts().newest)) {
            let Some(id) = call.head().as_global() else { continue };
            if self.computer.maker(id)?.is_none() && self.has_deep_call(id)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Strong induction on a number, if a function of it calls itself on something computed, as division does.
    fn strong_principle(
        &mut self,
        sequent: &Sequent,
        subject: &Local,
        calls: &[Term],
    ) -> Result<Option<Eliminator>, Stop> {
        let (Ok(principle), term) = (self.computer.elab.prelude_id("Strong.strongNat"), term_of(subject)) else {
            return Ok(None);
        };
        for call in calls {
            let (Some(id), arguments) = (call.head().as_global(), call.spine().1) else { continue };
            let Some(position) = arguments.iter().position(|argument| *argument == term) else { continue };
            let definition = if self.computer.maker(id)?.is_none() { self.computer.definition(id)? } else { continue };
            for (patterns, passed) in definition.recursive_calls().into_iter().filter(|(it, _)| position < it.len()) {
                if patterns[position].as_var().is_none()
                    && !crate::search::values::is_pattern(&mut self.computer, &passed[position])?
                {
                    return self.applied(
                        sequent,
                        &self.computer.globals()[principle].classifier,
                        &[term],
                        Some(&subject.classifier),
                    );
                }
            }
        }
        Ok(None)
    }

    fn has_deep_call(&mut self, function: GlobalId) -> Result<bool, Stop> {
        for (patterns, passed) in self.computer.definition(function)?.recursive_calls() {
            for (pattern, argument) in patterns.iter().zip(&passed) {
                if self.computer.path_to(argument, pattern)?.is_some_and(|path| path.len() > 1) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The induction of a function by equations, if plain induction does not follow it and its arguments are variables.
    fn along_clauses(
        &mut self,
        sequent: &Sequent,
        id: GlobalId,
        call: &Term,
        calls: &[Term],
    ) -> Result<Option<Scheme>, Stop> {
        let (scope, globals) = (self.computer.elab.scope, self.computer.globals());
        let Some(clauses) = scope.clauses().rev().find(|clauses| clauses.function == id) else { return Ok(None) };
        let principle = GlobalId(id.0 + clauses.count + 1);
        let is_named = scope.names_of(principle).next().is_some() && globals[principle].name.as_str().ends_with("-ind");
        if !is_named || (clauses.hold_by_conversion && !self.has_deep_call(id)?) {
            return Ok(None);
        }
        let (fixed, varying): (Vec<_>, Vec<_>) = call
            .spine()
            .1
            .into_iter()
            .enumerate()
            .partition(|(position, _)| *position < 64 && clauses.fixed >> position & 1 == 1);
        let subjects: Option<Vec<Local>> = varying.iter().map(|(_, term)| sequent.variable(term).cloned()).collect();
        let Some(subjects) =
            subjects.filter(|all| (1..all.len()).all(|at| all[..at].iter().all(|it| it.id() != all[at].id())))
        else {
            return Ok(None);
        };
        let given: Vec<Term> = fixed.into_iter().chain(varying).map(|(_, term)| term).collect();
        let Some(eliminator) =
            self.applied(sequent, &globals[principle].classifier, &given, None)?.filter(|_| !subjects.is_empty())
        else {
            return Ok(None);
        };
        let mut generalizing = self.varying_with(sequent, &subjects[0], calls)?;
        generalizing.retain(|local| given.iter().all(|term| !term.mentions(local.id())));
        Ok(Some(Scheme { subjects, principle: Principle::Clauses(id), eliminator, generalizing }))
    }

    /// An eliminator at these kept arguments, which must be all that come before its motive. `last` is the type of the last.
    fn applied(
        &mut self,
        sequent: &Sequent,
        statement: &Type,
        given: &[Term],
        last: Option<&Type>,
    ) -> Result<Option<Eliminator>, Stop> {
        let (mut matcher, mut rest, mut given) = (Matcher::exacting(), statement.clone(), given.iter());
        while let TypeShape::Bind(binder, name, domain, body) = rest.shape()
            && given.len() > 0
        {
            let value = match if *binder == Binder::Pi { given.next() } else { None } {
                Some(value) => {
                    let found =
                        if given.len() == 0 && last.is_some() { last.cloned() } else { self.type_of(sequent, value)? };
                    if found
                        .map(|found| matcher.matches(&mut self.computer.elab.reasoner, domain, &found))
                        .transpose()?
                        == Some(false)
                    {
                        return Ok(None);
                    }
                    Arg::Term(value.clone())
                }
                None => matcher.unknown(*name, domain),
            };
            rest = body.open(&value);
        }
        let rest = matcher.resolve(&rest);
        let TypeShape::Bind(Binder::All, name, kind, body) = rest.shape() else { return Ok(None) };
        if !kind.is_kind() || rest.facts().has_meta || rest.facts().has_hole {
            return Ok(None);
        }
        let (motive, mut premises) = (Type::fresh(*name, kind.clone(), None), Vec::new());
        let mut rest = beta_normal(&mut self.computer.elab.reasoner, &body.open(&Arg::Type(motive.clone())), false)?;
        while let TypeShape::Bind(_, name, premise, body) = rest.shape() {
            premises.push(premise.clone());
            rest = body.open(&Arg::fresh(*name, premise));
        }
        Ok(Some(Eliminator { motive, premises }))
    }

    /// The eliminator that `cases` or `induction` uses on a term of this type. Types with indices have none here.
    pub(super) fn principle_of(
        &mut self,
        sequent: &Sequent,
        subject: &Term,
        classifier: &Type,
        is_induction: bool,
    ) -> Result<Option<Eliminator>, Stop> {
        let Some(variants) = self.values.variants(&mut self.computer, classifier)? else { return Ok(None) };
        if let Some(id) = self.computer.elab.eliminator_of(classifier, is_induction)? {
            return self.applied(
                sequent,
                &self.computer.globals()[id].classifier,
                std::slice::from_ref(subject),
                Some(classifier),
            );
        }
        let whole = self.computer.elab.reasoner.whnf(classifier)?;
        let datatype = whole.head_global().and_then(|id| self.computer.globals().datatype(id));
        if datatype.is_none_or(|it| it.this.classifier != Type::star()) {
            return Ok(None);
        }
        let motive = Type::fresh(Name::new("P"), Type::arrow(Binder::Pi, classifier.clone(), Type::star()), None);
        let mut premises = Vec::new();
        for variant in variants.iter() {
            let mut premise = motive.clone().app(Arg::Term(variant.term.clone()));
            for field in variant.fields.iter().rev().filter(|field| is_induction && !field.erased) {
                if self.computer.elab.reasoner.whnf(&field.classifier)? == whole {
                    premise = Type::arrow(Binder::Pi, motive.clone().app(field.var.clone()), premise);
                }
            }
            premises.push(Local::quantify_all(&variant.fields, premise));
        }
        Ok(Some(Eliminator { motive, premises }))
    }

    /// Binds the variables of a premise in a case, and adds the names that it gives them to `names`.
    pub(super) fn opened(
        &mut self,
        case: &mut Sequent,
        eliminator: &Eliminator,
        premise: &Type,
        subjects: &[Local],
        names: &mut Vec<Name>,
    ) -> Result<Opened, Stop> {
        let (mut rest, mut hypotheses, motive) = (premise.clone(), Vec::new(), eliminator.motive.facts().newest);
        while let TypeShape::Bind(_, _, domain, body) = rest.shape() {
            let (is_hypothesis, is_fact) = (domain.mentions(motive), self.is_fact(domain)?);
            let wish = match subjects.iter().find(|subject| subject.classifier == *domain) {
                _ if is_hypothesis => Name::new("ih"),
                _ if is_fact => Name::new("h"),
                Some(subject) => subject.name(),
                None => self.name_for(domain)?,
            };
            let local = Local::fresh(self.unused(&case.context, wish), domain.clone(), false);
            names.push(local.name());
            if is_hypothesis {
                hypotheses.push((local.name(), domain.clone()));
                case.context.push(local.clone());
            } else if is_fact {
                case.assume(Fact::new(local.name(), self.exposed(domain)?));
            } else {
                case.bind(local.clone());
            }
            rest = body.open(&local.var);
        }
        Ok(Opened { patterns: rest.spine().1.iter().filter_map(Arg::as_term).cloned().collect(), hypotheses })
    }

    pub(super) fn by_induction(&mut self, sequent: &Sequent, scheme: &Scheme, depth: usize) -> Found {
        let Scheme { subjects, eliminator, generalizing, .. } = scheme;
        let is_moved =
            |statement: &Type| subjects.iter().chain(generalizing).any(|local| statement.mentions(local.id()));
        let premises: Vec<Local> =
            sequent.facts.iter().filter(|fact| is_moved(&fact.statement)).map(Fact::local).collect();
        // The tactic puts them back in the order in which they were introduced.
        let mut reverted: Vec<Local> = generalizing.iter().chain(&premises).cloned().collect();
        let order = sequent.context.locals();
        reverted.sort_by_key(|local| order.iter().rposition(|it| it.name() == local.name()));
        let motive = Local::bind_all(subjects, Binder::Lambda, Local::quantify_all(&reverted, sequent.goal.clone()));

        let (mut names, mut next) = (Vec::new(), Vec::new());
        for premise in &eliminator.premises {
            let mut case = sequent.clone();
            // Strong induction goes on with the variable that it has.
            let premise = match premise.shape() {
                TypeShape::Bind(.., body) if scheme.principle == Principle::Strong => &body.open(&subjects[0].var),
                _ => premise,
            };
            let Opened { patterns, hypotheses } = self.opened(&mut case, eliminator, premise, subjects, &mut names)?;
            if patterns.len() != subjects.len() {
                return Ok(None);
            }
            let changed = subjects.iter().zip(&patterns).filter(|(subject, pattern)| term_of(subject) != **pattern);
            changed.for_each(|(subject, pattern)| case.substitute(subject.id(), pattern));
            for (name, hypothesis) in hypotheses {
                let stated = hypothesis.replace(eliminator.motive.facts().newest, &Arg::Type(motive.clone()));
                let statement = beta_normal(&mut self.computer.elab.reasoner, &stated, false)?;
                let statement = self.exposed(&statement)?;
                case.facts.push(Fact { is_hypothesis: true, ..Fact::new(name, statement) });
            }
            let plan = match &patterns[..] {
                [number] if scheme.principle == Principle::Strong => {
                    self.by_cases_afresh(&case, number, &subjects[0].classifier, depth)?
                }
                _ => self.finish_afresh(&case, depth)?,
            };
            let Some(plan) = plan else { return Ok(None) };
            next.push(plan);
        }
        let [subjects, generalizing] = [subjects, generalizing].map(|all| all.iter().map(Local::name).collect());
        let tactic = Tactic::Induction { subjects, principle: scheme.principle.clone(), generalizing, names };
        Ok(Some(Plan::new(sequent, tactic, next)))
    }

    /// Induction with a hypothesis for each of the two values before, as a lemma.
    fn two_steps(&mut self, sequent: &Sequent, variable: &Local) -> Result<Option<(Principle, Eliminator)>, Stop> {
        let whole = &variable.classifier;
        let Some(variants) = self.values.variants(&mut self.computer, whole)? else { return Ok(None) };
        let fields = variants
            .iter()
            .enumerate()
            .flat_map(|(own, it)| it.fields.iter().enumerate().map(move |(at, field)| ((own, at), field)));
        let [(recursive, part)] =
            fields.clone().filter(|(_, field)| field.classifier == *whole).collect::<Vec<_>>()[..]
        else {
            return Ok(None);
        };
        if fields.clone().any(|(_, field)| field.erased) {
            return Ok(None);
        }
        let subject = Local::fresh(self.unused(&self.outer, Name::new("x")), whole.clone(), false);
        let motive = Local::fresh(
            self.unused(&self.outer, Name::new("P")),
            Type::arrow(Binder::Pi, whole.clone(), Type::star()),
            true,
        );
        let holds =
            |term: &Term| motive.var.as_type().map_or_else(Type::unknown, |it| it.clone().app(Arg::Term(term.clone())));
        let step = &variants[recursive.0];
        // The recursive constructor around a term, with new variables for its other fields.
        let around = |term: &Term| {
            let others: Vec<&Local> = step.fields.iter().filter(|field| field.id() != part.id()).collect();
            let fresh: Vec<Local> =
                others.iter().map(|it| Local::fresh(it.name(), it.classifier.clone(), false)).collect();
            let built = others
                .iter()
                .zip(&fresh)
                .fold(step.term.clone(), |built, (old, new)| built.replace(old.id(), &term_of(new)));
            (fresh, built.replace(part.id(), term))
        };
        let mut premises = Vec::new();
        for base in variants.iter().filter(|it| it.constructor != step.constructor) {
            let (outer, built) = around(&base.term);
            premises.push(Local::quantify_all(&base.fields, holds(&base.term)));
            premises.push(Local::quantify_all(&[base.fields.clone(), outer].concat(), holds(&built)));
        }
        let (outer, built) = around(&step.term);
        let conclusion = [term_of(part), step.term.clone()]
            .iter()
            .rev()
            .fold(holds(&built), |rest, it| Type::arrow(Binder::Pi, holds(it), rest));
        premises.push(Local::quantify_all(&[step.fields.clone(), outer].concat(), conclusion));
        let statement = premises
            .into_iter()
            .rev()
            .fold(holds(&term_of(&subject)), |rest, premise| Type::arrow(Binder::Pi, premise, rest));
        let statement = subject.quantify(&motive.quantify(&statement));

        let (result, (outer, next)) = (Local::fresh(Name::new("X"), Type::star(), true), around(&term_of(&subject)));
        let any = result.var.as_type().cloned().unwrap_or_else(Type::unknown);
        let uses = [holds(&term_of(&subject)), Local::quantify_all(&outer, holds(&next))];
        let uses = uses.into_iter().rev().fold(any.clone(), |rest, premise| Type::arrow(Binder::Pi, premise, rest));
        let both = result.quantify(&Type::arrow(Binder::Pi, uses, any));
        let name = match self.standings.get(&statement) {
            Some(super::Standing::Proved(name)) => *name,
            _ => {
                let fields = variants.iter().map(|it| it.fields.clone()).collect();
                self.add_lemma(
                    "byTwo",
                    &statement,
                    Proof::TwoSteps(TwoSteps { fields, recursive, both, subject, motive }),
                )
            }
        };
        Ok(self.applied(sequent, &statement, &[term_of(variable)], Some(whole))?.map(|it| (Principle::Lemma(name), it)))
    }

    /// What a person would call a variable of this type: `n` for a number, `xs` for a list, and so on.
    pub(super) fn name_for(&mut self, classifier: &Type) -> Result<Name, Stop> {
        let variants = self.values.variants(&mut self.computer, classifier)?;
        let shapes = variants.iter().flat_map(|all| all.iter()).map(|variant| {
            (variant.fields.iter().filter(|field| field.classifier == *classifier).count(), variant.fields.len())
        });
        let initial = classifier.head_global().and_then(|id| self.computer.globals()[id].name.as_str().chars().next());
        // The most recursive fields that a constructor has, and the number of its fields.
        Ok(Name::new(&match (shapes.max(), initial.filter(char::is_ascii_alphabetic)) {
            (Some((1, 1)), _) => "n".to_owned(),
            (Some((1, 2)), _) => "xs".to_owned(),
            (Some(_), Some(initial)) => initial.to_lowercase().to_string(),
            _ if matches!(classifier.shape(), TypeShape::Bind(..)) => "f".to_owned(),
            _ => "x".to_owned(),
        }))
    }
}
