//! Poses a goal as a lemma: with as few premises, and as many terms made variables, as testing allows.

use super::split::has_match;
use super::{Found, Solver, term_of};
use crate::core::{Arg, Binder, Local, Type, TypeShape};
use crate::lambda::{Shape, Stop, Term};
use crate::search::parts_of;
use crate::search::pattern::replaced;
use crate::search::sequent::{Call, Fact, Operand, Plan, Sequent, Tactic, sides};
use crate::source::Name;

/// A larger statement is not worth an induction.
const LARGEST: u32 = 120;

/// A sequent on its way to being a lemma.
#[derive(Clone)]
struct Conjecture {
    /// Each variable, with the term that it stands for in the sequent.
    variables: Vec<(Local, Term)>,
    premises: Vec<Fact>,
    conclusion: Type,
}

impl Conjecture {
    /// The goal of a sequent, under the facts that have no variables of their own.
    fn of(sequent: &Sequent) -> Conjecture {
        let is_ground = |fact: &&Fact| match fact.statement.shape() {
            TypeShape::Bind(Binder::Pi, _, premise, rest) => sides(premise).is_some() && rest.facts().loose == 0,
            _ => sides(&fact.statement).is_some(),
        };
        Conjecture {
            variables: sequent.variables.iter().map(|local| (local.clone(), term_of(local))).collect(),
            premises: sequent.facts.iter().filter(is_ground).cloned().collect(),
            conclusion: sequent.goal.clone(),
        }
    }

    fn body(&self) -> Type {
        let premises = self.premises.iter().rev().map(|fact| fact.statement.clone());
        premises.fold(self.conclusion.clone(), |rest, premise| Type::arrow(Binder::Pi, premise, rest))
    }

    /// Its variables in the order in which they first occur, so that one lemma always has one statement.
    fn used(&self) -> Vec<&(Local, Term)> {
        let mut used: Vec<&(Local, Term)> = Vec::new();
        for part in parts_of(&self.body()).iter().filter(|part| part.as_var().is_some()) {
            let found = self.variables.iter().find(|(local, _)| local.var.as_term() == Some(part));
            used.extend(found.filter(|(local, _)| used.iter().all(|(known, _)| known.id() != local.id())));
        }
        used
    }

    fn statement(&self) -> Type {
        self.used().iter().rev().fold(self.body(), |body, (local, _)| local.bind(Binder::Pi, &body))
    }

    fn generalized(&self, term: &Term, variable: Local) -> Conjecture {
        let (mut general, place) = (self.clone(), term_of(&variable));
        general.conclusion = replaced(&self.conclusion, term, &place);
        general.premises.iter_mut().for_each(|fact| fact.statement = replaced(&fact.statement, term, &place));
        let value = self.variables.iter().fold(term.clone(), |value, (local, own)| value.replace(local.id(), own));
        general.variables.push((variable, value));
        general
    }
}

impl Solver<'_> {
    pub(super) fn seems_to_follow(&mut self, sequent: &Sequent) -> Result<bool, Stop> {
        self.seems_true(&Conjecture::of(sequent).statement())
    }

    pub(super) fn by_conjecture(&mut self, sequent: &Sequent, depth: usize) -> Found {
        let whole = Conjecture::of(sequent);
        if !self.seems_true(&whole.statement())? {
            return Ok(None);
        }
        // A premise that the goal does not need may still be what makes a more general statement true.
        let linked = self.generalized(sequent, whole.clone())?;
        let linked = self.without_idle_premises(linked)?;
        let lean = self.without_idle_premises(whole)?;
        let general = self.generalized(sequent, lean.clone())?;
        let general = self.without_idle_premises(general)?;
        let general = self.with_accumulators_general(sequent, general)?;
        let apart = self.with_variables_apart(general.clone())?;
        let mut tried: Vec<Type> = Vec::new();
        let is_linked_wider = linked.variables.len() > general.variables.len();
        let (first, second) = if is_linked_wider { (linked, apart) } else { (apart, linked) };
        for conjecture in [first, second, general, lean] {
            let statement = self.with_plain_names(&conjecture.statement())?;
            if tried.contains(&statement) || statement.facts().size > LARGEST {
                continue;
            }
            // What is no more general than the goal is seldom easier, and is given less depth.
            let depth = if tried.is_empty() { depth } else { depth.saturating_sub(1) };
            if let Some(function) = self.lemma(&statement, depth)? {
                let terms = conjecture.used().into_iter().map(|(_, value)| Operand::Term(value.clone()));
                let arguments = terms.chain(conjecture.premises.iter().map(|fact| Operand::Fact(fact.name))).collect();
                return Ok(Some(Plan::new(sequent, Tactic::Exact(Call { function, arguments }), Vec::new())));
            }
            tried.push(statement);
        }
        Ok(None)
    }

    fn without_idle_premises(&mut self, mut conjecture: Conjecture) -> Result<Conjecture, Stop> {
        let bare = Conjecture { premises: Vec::new(), ..conjecture.clone() };
        if self.seems_true(&bare.statement())? {
            return Ok(bare);
        }
        for position in (0..conjecture.premises.len()).rev() {
            let mut fewer = conjecture.clone();
            fewer.premises.remove(position);
            if self.seems_true(&fewer.statement())? {
                conjecture = fewer;
            }
        }
        Ok(conjecture)
    }

    /// Puts a variable for each call that stands more than once, the largest first, and then for other calls.
    fn generalized(&mut self, sequent: &Sequent, mut conjecture: Conjecture) -> Result<Conjecture, Stop> {
        let parts = parts_of(&conjecture.body());
        let mut terms: Vec<(bool, Term)> = Vec::new();
        for part in parts.iter().filter(|part| matches!(part.shape(), Shape::App(..)) && !has_match(part)) {
            let is_repeated = parts.iter().filter(|other| *other == part).count() > 1;
            let is_new = terms.iter().all(|(_, known)| known != part) && part.facts().newest != Default::default();
            terms.extend(is_new.then(|| (is_repeated, part.clone())));
        }
        terms.sort_by_key(|(is_repeated, term)| std::cmp::Reverse((*is_repeated, term.facts().size)));
        for (_, term) in terms {
            let Some(classifier) =
                self.type_of(sequent, &term)?.filter(|it| !matches!(it.shape(), TypeShape::Bind(..)))
            else {
                continue;
            };
            let general = conjecture.generalized(&term, Local::fresh(Name::ANONYMOUS, classifier, false));
            if general.body() != conjecture.body() && self.seems_true(&general.statement())? {
                conjecture = general;
            }
        }
        Ok(conjecture)
    }

    /// Puts a variable for each constant that a function with an accumulator starts from.
    fn with_accumulators_general(&mut self, sequent: &Sequent, mut conjecture: Conjecture) -> Result<Conjecture, Stop> {
        for call in parts_of(&sequent.goal) {
            let (Shape::App(function, start), Some(id)) = (call.shape(), call.head().as_global()) else { continue };
            if start.facts().newest != Default::default() || !self.has_accumulator(id)? {
                continue;
            }
            let Some(classifier) = self.type_of(sequent, function)? else { continue };
            let TypeShape::Bind(Binder::Pi, _, domain, _) = classifier.shape() else { continue };
            let general = conjecture.generalized(start, Local::fresh(Name::ANONYMOUS, domain.clone(), false));
            if general.body() != conjecture.body() && self.seems_true(&general.statement())? {
                conjecture = general;
            }
        }
        Ok(conjecture)
    }

    /// Gives a variable that stands twice or more on each side of an equation a new name at one place on each.
    fn with_variables_apart(&mut self, conjecture: Conjecture) -> Result<Conjecture, Stop> {
        let Some((left, right)) = sides(&conjecture.conclusion).filter(|_| conjecture.premises.is_empty()) else {
            return Ok(conjecture);
        };
        for (local, value) in conjecture.used() {
            let (old, new) = (term_of(local), Local::fresh(Name::ANONYMOUS, local.classifier.clone(), false));
            let [lefts, rights] = [left, right].map(|side| with_one_replaced(side, &old, &term_of(&new)));
            let rights = if rights.is_empty() { vec![right.clone()] } else { rights };
            for (left, right) in lefts
                .iter()
                .filter(|_| (2..5).contains(&lefts.len()))
                .flat_map(|it| rights.iter().map(move |other| (it, other)))
            {
                let mut apart =
                    Conjecture { conclusion: Type::equation(left.clone(), right.clone()), ..conjecture.clone() };
                apart.variables.push((new.clone(), value.clone()));
                if self.seems_true(&apart.statement())? {
                    return Ok(apart);
                }
            }
        }
        Ok(conjecture)
    }

    /// The same statement, with its variables named after their types.
    pub(super) fn with_plain_names(&mut self, statement: &Type) -> Result<Type, Stop> {
        let (mut context, mut bound, mut rest) = (self.outer.clone(), Vec::new(), statement.clone());
        while let TypeShape::Bind(Binder::Pi, _, domain, body) = rest.shape()
            && !self.is_fact(domain)?
        {
            let first = self.name_for(domain)?;
            let series = match first.as_str() {
                "n" => &["n", "m", "k"][..],
                "xs" => &["xs", "ys", "zs"],
                "x" => &["x", "y", "z"],
                _ => &[],
            };
            let free = series.iter().map(|name| Name::new(name)).find(|&name| self.unused(&context, name) == name);
            let local = Local::fresh(free.unwrap_or_else(|| self.unused(&context, first)), domain.clone(), false);
            rest = body.open(&Arg::clone(&local.var));
            context.push(local.clone());
            bound.push(local);
        }
        Ok(Local::quantify_all(&bound, rest))
    }
}

/// The term with `new` at one place of `old`, for each such place.
fn with_one_replaced(term: &Term, old: &Term, new: &Term) -> Vec<Term> {
    match term.shape() {
        _ if term == old => vec![new.clone()],
        Shape::App(function, argument) if term.facts().size <= LARGEST => {
            let first = with_one_replaced(function, old, new).into_iter().map(|it| it.app(argument.clone()));
            first.chain(with_one_replaced(argument, old, new).into_iter().map(|it| function.clone().app(it))).collect()
        }
        _ => Vec::new(),
    }
}
