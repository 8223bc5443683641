//! Simplifying a sequent: its facts by one another, and its goal by them all.

use std::rc::Rc;

use super::Solver;
use crate::core::{Binder, Local, Type, TypeShape};
use crate::lambda::{Stop, Term};
use crate::search::pattern::{Matched, extend};
use crate::search::rule::{Origin, Rule};
use crate::search::sequent::{Call, Fact, Operand, Sequent, Tactic, sides};
use crate::search::simplify::{Simplifier, is_trivial};
use crate::search::transparent::is_false;
use crate::search::values::is_pattern;
use crate::source::Name;

/// How many changes one round of simplifying may make.
const MOST_CHANGES: usize = 60;

/// Which of the induction hypotheses rewrite.
#[derive(Clone, Copy, PartialEq)]
pub enum Hypotheses {
    /// Only those that give a term its value, which can do no harm.
    Valuing,
    Forwards,
    Backwards,
}

/// What simplifying has made of a sequent.
pub struct Progress {
    /// The tactics so far, each of which leaves one goal. If there is no sequent, the last leaves none.
    pub tactics: Vec<(Sequent, Tactic)>,
    pub rest: Option<Sequent>,
}

impl Solver<'_> {
    fn rule_of(&mut self, fact: &Fact, direction: Option<bool>) -> Result<Option<Rc<Rule>>, Stop> {
        let key = (fact.name, fact.statement.clone(), direction);
        if !self.fact_rules.contains_key(&key) {
            let rule = Rule::new(&mut self.computer, Origin::Text(fact.name.to_string()), &fact.statement, direction)?;
            self.fact_rules.insert(key.clone(), rule.map(Rc::new));
        }
        Ok(self.fact_rules[&key].clone())
    }

    /// A statement simplified by the facts of a sequent and by the lemmas, and the `simp` that does it.
    pub(super) fn rewritten(
        &mut self,
        sequent: &Sequent,
        statement: &Type,
        target: Option<Name>,
        hypotheses: Hypotheses,
    ) -> Result<(Type, Tactic), Stop> {
        let (mut rules, mut reversed, mut facts) = (Vec::new(), Vec::new(), Vec::new());
        let mut is_awaited = false;
        for fact in sequent.facts.iter().filter(|fact| Some(fact.name) != target) {
            facts.push(fact.local());
            // A general fact would simplify its own instance away.
            if fact.is_spent && target.is_some() && sides(&fact.statement).is_none() {
                continue;
            }
            let Some(usual) = self.rule_of(fact, None)? else { continue };
            let is_valuing =
                is_pattern(&mut self.computer, &usual.right)? && usual.right.facts().newest == Default::default();
            match hypotheses {
                _ if is_valuing || (!fact.is_hypothesis && usual.parameters.is_empty()) => rules.push(usual),
                Hypotheses::Valuing => is_awaited |= !usual.parameters.is_empty(),
                Hypotheses::Backwards if !usual.is_reversed => {
                    reversed.push(usual.origin.clone());
                    rules.extend(self.rule_of(fact, Some(true))?);
                }
                _ => rules.push(usual),
            }
        }
        // Sorting the operands of a goal could keep a hypothesis with variables of its own from fitting.
        rules.extend(self.rules.iter().filter(|rule| !(rule.is_permutative && is_awaited)).cloned());
        self.computer.elab.context = sequent.context.clone();
        let simplified = Simplifier::new(&mut self.computer, &rules, &facts).simplify(statement)?;
        let (mut used, mut premises) = (Vec::new(), Vec::new());
        if simplified.is_endless || simplified.steps.is_empty() {
            return Ok((self.computer.normal_type(statement)?, Tactic::Compute(target)));
        }
        Simplifier::used(&simplified.steps, &mut used);
        Simplifier::assumed(&simplified.steps, &mut premises);
        let lemmas = rules.iter().filter(|rule| used.contains(&rule.origin));
        let is_turned = |rule: &Rule| reversed.contains(&rule.origin) || (rule.is_reversed && rule.is_directed);
        let lemmas = lemmas.map(|rule| (rule.origin.clone(), is_turned(rule))).collect();
        Ok((simplified.result, Tactic::Simp { lemmas, premises, target }))
    }

    /// Whether two terms differ in a constructor.
    pub(super) fn clash(&mut self, left: &Term, right: &Term) -> Result<bool, Stop> {
        let (Some((own, lefts)), Some((other, rights))) =
            (self.computer.as_built(left)?, self.computer.as_built(right)?)
        else {
            return Ok(false);
        };
        let mut clashes = own != other;
        for (left, right) in lefts.iter().zip(&rights) {
            clashes = clashes || (left != right && crate::source::deep(|| self.clash(left, right))?);
        }
        Ok(clashes)
    }

    pub(super) fn simplified(&mut self, sequent: &Sequent) -> Result<Progress, Stop> {
        let (mut sequent, mut tactics) = (sequent.clone(), Vec::new());
        let mut position = 0;
        while position < sequent.facts.len() && tactics.len() < MOST_CHANGES {
            let before = sequent.clone();
            match self.improve_fact(&mut sequent, position)? {
                Improvement::None => position += 1,
                Improvement::Dropped => {}
                Improvement::Made(tactic) => {
                    tactics.push((before, tactic));
                    position = 0;
                }
                Improvement::Absurd(tactic) => {
                    tactics.push((before, tactic));
                    return Ok(Progress { tactics, rest: None });
                }
            }
        }
        let (goal, tactic) = self.rewritten(&sequent, &sequent.goal, None, Hypotheses::Valuing)?;
        if goal != sequent.goal || is_trivial(&goal) {
            tactics.push((sequent.clone(), tactic));
        }
        Ok(Progress { tactics, rest: (!is_trivial(&goal)).then(|| sequent.with_goal(goal)) })
    }

    fn improve_fact(&mut self, sequent: &mut Sequent, position: usize) -> Result<Improvement, Stop> {
        let fact = sequent.facts[position].clone();
        let (statement, tactic) = self.rewritten(sequent, &fact.statement, Some(fact.name), Hypotheses::Valuing)?;
        let is_absurd = sides(&statement).map(|(left, right)| self.clash(left, right)).transpose()? == Some(true);
        if is_trivial(&statement) {
            sequent.facts.remove(position);
            return Ok(Improvement::Dropped);
        }
        if statement != fact.statement {
            sequent.facts[position].statement = statement;
            return Ok(if is_absurd { Improvement::Absurd(tactic) } else { Improvement::Made(tactic) });
        }
        if is_absurd || is_false(&mut self.computer.elab.reasoner, &statement)? {
            return Ok(Improvement::Absurd(Tactic::Contradiction(vec![fact.name])));
        }
        let Some((left, right)) = sides(&statement) else { return self.detach(sequent, position) };
        if let (Some((_, lefts)), Some((_, rights))) = (self.computer.as_built(left)?, self.computer.as_built(right)?) {
            sequent.facts.remove(position);
            let mut names = Vec::new();
            for (left, right) in lefts.into_iter().zip(rights) {
                names.push(self.unused(&sequent.context, Name::new("e")));
                sequent.assume(Fact {
                    name: names[names.len() - 1],
                    statement: Type::equation(left, right),
                    ..fact.clone()
                });
            }
            return Ok(Improvement::Made(Tactic::Injection(fact.name, names)));
        }
        // A hypothesis such as `rev (rev xs) ≃ xs` has its variable on both sides, and so stays.
        let is_solved =
            |(side, other): &(&Term, &Term)| side.as_var().is_some() && !other.mentions(side.facts().newest);
        if let Some((variable, value)) = [(left, right), (right, left)].into_iter().find(is_solved)
            && sequent.variable(variable).is_some()
        {
            sequent.facts.remove(position);
            sequent.substitute(variable.facts().newest, value);
            return Ok(Improvement::Made(Tactic::Subst(fact.name)));
        }
        Ok(Improvement::None)
    }

    /// Gives an implication its premise, if that is a fact or holds as it stands.
    fn detach(&mut self, sequent: &mut Sequent, position: usize) -> Result<Improvement, Stop> {
        let fact = sequent.facts[position].clone();
        let TypeShape::Bind(Binder::Pi, _, premise, rest) = fact.statement.shape() else {
            return Ok(Improvement::None);
        };
        let known = sequent.facts.iter().find(|other| other.statement == *premise);
        let operand = match (known, sides(premise)) {
            _ if rest.facts().loose > 0 => return Ok(Improvement::None),
            _ if is_trivial(premise) => Operand::Reflexivity,
            (Some(known), _) => Operand::Fact(known.name),
            (None, Some((left, right))) if self.clash(left, right)? => {
                sequent.facts.remove(position);
                return Ok(Improvement::Dropped);
            }
            _ => return Ok(Improvement::None),
        };
        let name = self.unused(&sequent.context, fact.name);
        sequent.facts.remove(position);
        sequent.assume(Fact { name, statement: rest.clone(), ..fact });
        Ok(Improvement::Made(Tactic::Have(name, Call { function: fact.name, arguments: vec![operand] })))
    }

    /// Adds an instance of a general fact that is about the same calls as the rest of the sequent is.
    pub(super) fn instantiated(&mut self, sequent: &Sequent) -> Result<Option<(Sequent, Tactic)>, Stop> {
        for (position, fact) in sequent.facts.iter().enumerate().filter(|(_, fact)| !fact.is_spent) {
            let (mut bound, mut rest) = (Vec::<Local>::new(), fact.statement.clone());
            while let TypeShape::Bind(Binder::Pi, name, domain, body) = rest.shape()
                && !self.is_fact(domain)?
            {
                bound.push(Local::fresh(*name, domain.clone(), false));
                rest = body.open(&bound[bound.len() - 1].var);
            }
            let Some(matched) = self.matching_calls(sequent, &bound, &rest).filter(|_| !bound.is_empty()) else {
                continue;
            };
            let (mut sequent, name) = (sequent.clone(), self.unused(&sequent.context, fact.name));
            sequent.facts[position].is_spent = true;
            sequent.assume(Fact { name, statement: crate::core::rewrite_leaves(&rest, &matched), ..fact.clone() });
            let arguments =
                bound.iter().filter_map(|local| matched.get(local.id()).cloned()).map(Operand::Term).collect();
            return Ok(Some((sequent, Tactic::Have(name, Call { function: fact.name, arguments }))));
        }
        Ok(None)
    }

    /// Values for the variables of a statement that make its calls those of the sequent, the largest calls first.
    /// A variable that this leaves open is the sequent's own of that name.
    fn matching_calls(&mut self, sequent: &Sequent, bound: &[Local], statement: &Type) -> Option<Matched> {
        let variables: Vec<_> = bound.iter().map(Local::id).collect();
        let mut patterns = crate::search::parts_of(statement);
        patterns.retain(|part| {
            let is_anchored = sequent.variables.iter().any(|local| part.mentions(local.id()));
            part.head().as_global().is_some() && is_anchored && variables.iter().any(|&id| part.mentions(id))
        });
        patterns.sort_by_key(|part| std::cmp::Reverse(part.facts().size));
        let ground = sequent.statements().filter(|it| !matches!(it.shape(), TypeShape::Bind(..)));
        let (mut matched, targets) = (Matched::default(), Vec::from_iter(ground.flat_map(crate::search::parts_of)));
        for pattern in &patterns {
            let fitting = targets.iter().find_map(|target| {
                let mut wider = matched.clone();
                extend(pattern, target, &variables, &mut wider).then_some(wider)
            });
            matched = fitting.unwrap_or(matched);
        }
        for local in bound {
            if matched.get(local.id()).is_none() {
                let own = sequent
                    .variables
                    .iter()
                    .find(|it| it.name() == local.name() && it.classifier == local.classifier)?;
                matched.0.push((local.id(), super::term_of(own)));
            }
        }
        Some(matched)
    }
}

enum Improvement {
    None,
    /// The fact says nothing.
    Dropped,
    Made(Tactic),
    /// The tactic finishes the goal.
    Absurd(Tactic),
}
