//! Rewriting with lemmas, between rounds of computation.
//!
//! A rule that only permutes its variables is used when that makes the term smaller in a fixed order, as in
//! Martin and Nipkow, *Ordered Rewriting and Confluence*. So commutativity sorts and does not loop.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::compute::Computer;
use super::pattern::{Matched, compare, each_part, fits, replaced};
use super::rule::{Origin, Rule, as_operation};
use crate::core::{Arg, Binder, Local, Type, TypeShape};
use crate::elab::{Matcher, rough_type};
use crate::lambda::{GlobalId, Seen, Stop, Term};
use crate::print::{holds_statement, is_statement};
use crate::source::{Name, deep};

/// How many times lemmas may rewrite one statement, and to how many times its size, beyond an allowance.
const MOST_STEPS: usize = 400;
const MOST_GROWTH: u32 = 8;
const FREE_SIZE: u32 = 2_000;
/// How deeply the premises of lemmas may need lemmas with premises.
const DEEPEST_PREMISE: usize = 2;

/// One use of a lemma, at each place where its instance stands.
#[derive(Clone)]
pub struct Step {
    pub rule: Rc<Rule>,
    /// Whether it goes from the lemma's right side to its left.
    pub is_reversed: bool,
    /// One for each parameter of the rule.
    pub arguments: Vec<Given>,
    /// The statement, with the variable `place` for the instance.
    pub motive: Type,
    pub place: Term,
}

#[derive(Clone)]
pub enum Given {
    Value(Arg),
    /// A premise that these steps bring to an equation between equal sides.
    Simplified(Vec<Step>),
    /// A premise that a hypothesis states, once these steps have been taken.
    Assumed(Vec<Step>, Local),
    /// A premise which says that a part of a value is smaller than that value.
    Smaller(Type),
}

pub struct Simplified {
    pub steps: Vec<Step>,
    pub result: Type,
    /// Whether it was still changing when it was stopped.
    pub is_endless: bool,
}

pub struct Simplifier<'c, 'a> {
    pub computer: &'c mut Computer<'a>,
    /// In the order in which to try them.
    pub rules: &'c [Rc<Rule>],
    /// The hypotheses, for premises.
    pub facts: &'c [Local],
    clauses: FxHashMap<GlobalId, Vec<Rc<Rule>>>,
    depth: usize,
}

/// A way to rewrite one part.
struct Redex {
    from: Term,
    to: Term,
    /// The uses that it takes, each with what the part has become around the instance, which is the `place`.
    uses: Vec<(Rc<Rule>, bool, Vec<Given>, Term)>,
}

pub fn is_trivial(statement: &Type) -> bool {
    matches!(statement.shape(), TypeShape::Equation(left, right) if left == right)
}

impl<'c, 'a> Simplifier<'c, 'a> {
    pub fn new(computer: &'c mut Computer<'a>, rules: &'c [Rc<Rule>], facts: &'c [Local]) -> Self {
        Simplifier { computer, rules, facts, clauses: FxHashMap::default(), depth: 0 }
    }

    pub fn simplify(&mut self, statement: &Type) -> Result<Simplified, Stop> {
        let (mut result, mut steps) = (self.computer.normal_type(statement)?, Vec::new());
        let largest = result.facts().size.saturating_mul(MOST_GROWTH).saturating_add(FREE_SIZE);
        let (mut seen, mut barred) = (FxHashSet::from_iter([result.clone()]), Vec::new());
        let place = Term::fresh(Name::new("x"));
        while !is_trivial(&result)
            && let Some(Redex { from, to, uses }) = self.find(&result, &place, &barred)?
        {
            if steps.len() >= MOST_STEPS || result.facts().size > largest {
                return Ok(Simplified { steps, result, is_endless: true });
            }
            let (around, at) = (replaced(&result, &from, &place), place.facts().newest);
            let next = self.computer.normal_type(&around.replace(at, &Arg::Term(to.clone())))?;
            if !seen.insert(next.clone()) {
                barred.push((from, to));
                continue;
            }
            steps.extend(uses.into_iter().map(|(rule, is_reversed, arguments, part)| {
                let motive = if part == place { around.clone() } else { around.replace(at, &Arg::Term(part)) };
                Step { rule, is_reversed, arguments, motive, place: place.clone() }
            }));
            result = next;
        }
        Ok(Simplified { steps, result, is_endless: false })
    }

    /// The outermost part that a rule rewrites. Sorting comes last, since it may hide what another rule fits.
    fn find(&mut self, statement: &Type, place: &Term, barred: &[(Term, Term)]) -> Result<Option<Redex>, Stop> {
        let (mut parts, mut seen) = (Vec::new(), Seen::default());
        statement.each_part(&mut Seen::default(), &|_| true, &mut |part| {
            if let Arg::Term(term) = part {
                each_part(&term, false, &mut seen, &mut |part, is_guarded| parts.push((part.clone(), is_guarded)));
            }
        });
        self.computer.elab.reasoner.charge((parts.len() * (4 + self.rules.len()) / 16) as u32 + 1)?;
        let is_new = |redex: &Redex| !barred.iter().any(|(from, to)| (from, to) == (&redex.from, &redex.to));
        let rules = self.rules;
        for sorts in [false, true].into_iter().filter(|&sorts| !sorts || rules.iter().any(|it| it.is_permutative)) {
            for (part, _) in &parts {
                let head = part.head();
                for rule in rules.iter().filter(|rule| rule.is_permutative == sorts && rule.left.head() == head) {
                    if let Some(redex) = self.by_rule(rule, part, place)?.filter(is_new) {
                        return Ok(Some(redex));
                    }
                    if sorts && let Some(redex) = self.by_exchange(rule, part, place)?.filter(is_new) {
                        return Ok(Some(redex));
                    }
                }
            }
            if !sorts && let Some(redex) = self.by_clause(&parts, place)?.filter(is_new) {
                return Ok(Some(redex));
            }
        }
        Ok(None)
    }

    fn by_rule(&mut self, rule: &Rc<Rule>, part: &Term, place: &Term) -> Result<Option<Redex>, Stop> {
        let Some(mut matched) = fits(&rule.left, part, &rule.variables).filter(|_| rule.left != rule.right) else {
            return Ok(None);
        };
        if rule.is_permutative && !self.precedes(&matched.instance(&rule.right), part)? {
            return Ok(None);
        }
        let Some(arguments) = self.arguments(rule, &mut matched)? else { return Ok(None) };
        let uses = vec![(rule.clone(), rule.is_reversed, arguments, place.clone())];
        Ok(Some(Redex { from: part.clone(), to: matched.instance(&rule.right), uses }))
    }

    /// Unfolds a function with a measure, but not in a branch that may never be taken.
    fn by_clause(&mut self, parts: &[(Term, bool)], place: &Term) -> Result<Option<Redex>, Stop> {
        for (part, _) in parts.iter().filter(|(_, is_guarded)| !is_guarded) {
            let Some(id) = part.head().as_global() else { continue };
            if self.computer.maker(id)?.is_some() || self.computer.definition(id)?.theorems.is_empty() {
                continue;
            }
            if !self.clauses.contains_key(&id) {
                let theorems = self.computer.definition(id)?.theorems.clone();
                let rules = theorems.into_iter().filter_map(|it| Rule::of_clause(self.computer, it).transpose());
                self.clauses.insert(id, rules.map(|rule| rule.map(Rc::new)).collect::<Result<_, _>>()?);
            }
            for rule in self.clauses[&id].clone() {
                if !self.is_in_conditional(part, parts)?
                    && let Some(redex) = self.by_rule(&rule, part, place)?
                {
                    return Ok(Some(redex));
                }
            }
        }
        Ok(None)
    }

    /// Whether each place of a part is in an argument that a function such as `ite` may drop.
    fn is_in_conditional(&mut self, part: &Term, parts: &[(Term, bool)]) -> Result<bool, Stop> {
        let count = |within: &Term| {
            let mut count = 0;
            each_part(within, false, &mut Seen::default(), &mut |it, _| count += usize::from(it == part));
            count
        };
        let mut guarded = 0;
        for (call, _) in parts {
            let Some(id) = call.head().as_global() else { continue };
            let definition = if self.computer.maker(id)?.is_none() { self.computer.definition(id)? } else { continue };
            let chooses =
                definition.test_position().is_some() && definition.equations[0].patterns.len() == call.spine().1.len();
            if chooses && let Some(test) = self.computer.blocker(call)? {
                guarded += count(call) - count(&test).min(count(call));
            }
        }
        Ok(guarded >= parts.iter().filter(|(it, _)| it == part).count())
    }

    /// Exchanges the first two of `a ∘ (b ∘ c)`, or the last two of `(a ∘ b) ∘ c`, if `commutes` is about an
    /// operation that another rule brackets that way. With this the two sort any chain of the operation.
    fn by_exchange(&mut self, commutes: &Rc<Rule>, part: &Term, place: &Term) -> Result<Option<Redex>, Stop> {
        let (Some(general), Some((operation, first, second))) = (commutes.commuted(), as_operation(part)) else {
            return Ok(None);
        };
        let rules = self.rules;
        let associating = |rule: &'c Rc<Rule>| Some((rule, rule.associated().filter(|(own, _)| *own == general)?.1));
        let Some((associates, is_rightwards)) = rules.iter().find_map(associating) else { return Ok(None) };
        let inner = as_operation(if is_rightwards { second } else { first }).filter(|(own, ..)| *own == operation);
        let Some((_, near, far)) = inner else { return Ok(None) };
        let operate = |left: &Term, right: &Term| operation.clone().app(left.clone()).app(right.clone());
        let [a, b, rest] = if is_rightwards { [first, near, far] } else { [far, second, near] };
        let around = |pair: &Term| if is_rightwards { operate(pair, rest) } else { operate(rest, pair) };
        let to = if is_rightwards { operate(b, &operate(a, rest)) } else { operate(&operate(rest, b), a) };
        if !self.precedes(&operate(b, a), &operate(a, b))? {
            return Ok(None);
        }
        let plan = [
            (associates, true, part.clone(), place.clone()),
            (commutes, false, operate(a, b), around(place)),
            (associates, false, around(&operate(b, a)), place.clone()),
        ];
        let mut uses = Vec::new();
        for (rule, is_backwards, instance, context) in plan {
            let side = if is_backwards { &rule.right } else { &rule.left };
            let Some(mut matched) = fits(side, &instance, &rule.variables) else { return Ok(None) };
            let Some(arguments) = self.arguments(rule, &mut matched)? else { return Ok(None) };
            uses.push((rule.clone(), rule.is_reversed != is_backwards, arguments, context));
        }
        Ok(Some(Redex { from: part.clone(), to, uses }))
    }

    /// The order in which permutations go down. A constructor comes first, where it can make a call compute.
    fn precedes(&mut self, new: &Term, old: &Term) -> Result<bool, Stop> {
        for (new, old) in new.spine().1.iter().zip(&old.spine().1).filter(|(new, old)| new != old).take(1) {
            let [is_new_built, is_old_built] =
                [self.computer.as_built(new)?, self.computer.as_built(old)?].map(|it| it.is_some());
            if is_new_built != is_old_built {
                return Ok(is_new_built);
            }
        }
        Ok(compare(new, old).is_lt())
    }

    /// All that a rule takes, if the match fits its types and its premises can be proved.
    pub fn arguments(&mut self, rule: &Rule, matched: &mut Matched) -> Result<Option<Vec<Given>>, Stop> {
        let is_plain = |local: &Local| matches!(local.classifier.shape(), TypeShape::Global(_));
        let plain =
            |local: &Local| Some(Given::Value(Arg::Term(matched.get(local.id()).filter(|_| is_plain(local))?.clone())));
        if let Some(arguments) = rule.parameters.iter().map(plain).collect() {
            return Ok(Some(arguments));
        }
        self.computer.elab.reasoner.charge(24 * rule.parameters.len() as u32)?;
        let (mut matcher, mut unknowns, mut domains) = (Matcher::exacting(), Vec::new(), Vec::new());
        for (position, local) in rule.parameters.iter().enumerate() {
            let domain = local.classifier.close(&rule.variables[..position]).open_all(&unknowns);
            unknowns.push(
                matched
                    .get(local.id())
                    .map_or_else(|| matcher.unknown(local.name(), &domain), |it| Arg::Term(it.clone())),
            );
            domains.push(domain);
        }
        let elab = &mut self.computer.elab;
        for (local, domain) in rule.parameters.iter().zip(&domains) {
            if let Some(value) = matched.get(local.id())
                && let Some(found) = rough_type(&mut elab.reasoner, &elab.context, value)?.filter(|it| !it.facts().has_hole)
                && !matcher.matches(&mut elab.reasoner, domain, &found)?
                // A part of a fixed point has a type of its own, from which a cast leads.
                && !matches!(found.shape(), TypeShape::Var(_))
            {
                return Ok(None);
            }
        }
        let is_owed = |&position: &usize| {
            let local = &rule.parameters[position];
            matched.get(local.id()).is_none() && !local.classifier.is_kind() && is_premise(rule, position)
        };
        let owed: Vec<usize> = (0..domains.len()).filter(is_owed).collect();
        let premises: Vec<&Type> = owed.iter().map(|&position| &domains[position]).collect();
        let Some(proofs) = self.premises(&mut matcher, &premises)? else { return Ok(None) };
        let mut proofs: FxHashMap<usize, Given> = owed.into_iter().zip(proofs).collect();
        let mut arguments = Vec::new();
        for (position, (local, unknown)) in rule.parameters.iter().zip(&unknowns).enumerate() {
            arguments.push(match (proofs.remove(&position), matcher.resolve_arg(unknown)) {
                (Some(proof), _) => proof,
                // Equations are untyped, so where nothing says which type, any will do.
                (_, Arg::Type(value)) if value.facts().has_meta && local.classifier == Type::star() => {
                    Given::Value(Arg::Type(crate::elab::any_type()))
                }
                (_, value) if value.facts().has_meta || value.facts().has_hole => return Ok(None),
                (_, value) => {
                    matched.0.extend(value.as_term().map(|term| (local.id(), term.clone())));
                    Given::Value(value)
                }
            });
        }
        Ok(Some(arguments))
    }

    /// A proof of each premise. One that has unknowns takes them from a hypothesis, and each that fits is tried.
    fn premises(&mut self, matcher: &mut Matcher, premises: &[&Type]) -> Result<Option<Vec<Given>>, Stop> {
        let Some((first, later)) = premises.split_first() else { return Ok(Some(Vec::new())) };
        let stated = matcher.resolve(first);
        if !stated.facts().has_hole && !stated.facts().has_meta {
            let Some(proof) = self.premise(stated)? else { return Ok(None) };
            return Ok(deep(|| self.premises(matcher, later))?.map(|rest| [vec![proof], rest].concat()));
        }
        for fact in self.facts {
            let mut narrower = matcher.clone();
            self.computer.elab.reasoner.charge(16)?;
            if narrower.matches(&mut self.computer.elab.reasoner, &stated, &fact.classifier)?
                && let Some(rest) = deep(|| self.premises(&mut narrower, later))?
            {
                *matcher = narrower;
                return Ok(Some([vec![Given::Assumed(Vec::new(), fact.clone())], rest].concat()));
            }
        }
        Ok(None)
    }

    fn premise(&mut self, stated: Type) -> Result<Option<Given>, Stop> {
        if self.is_about_a_part(&stated)? {
            return Ok(Some(Given::Smaller(stated)));
        }
        let exposed = self.exposed(&stated)?;
        if let Some(fact) = self.fact_for(&exposed)? {
            return Ok(Some(Given::Assumed(Vec::new(), fact)));
        }
        if self.depth >= DEEPEST_PREMISE {
            return Ok(is_trivial(&exposed).then(|| Given::Simplified(Vec::new())));
        }
        self.depth += 1;
        let simplified = deep(|| self.simplify(&exposed));
        self.depth -= 1;
        let Simplified { steps, result, .. } = simplified?;
        if is_trivial(&result) {
            return Ok(Some(Given::Simplified(steps)));
        }
        Ok(self.fact_for(&result)?.map(|fact| Given::Assumed(steps, fact)))
    }

    /// A statement in normal form, and as an equation if it is a name for one.
    pub fn exposed(&mut self, statement: &Type) -> Result<Type, Stop> {
        let unfolded = self.computer.elab.reasoner.whnf(statement)?;
        self.computer.normal_type(if matches!(unfolded.shape(), TypeShape::Equation(..)) {
            &unfolded
        } else {
            statement
        })
    }

    /// A statement with each of its premises, its conclusion and the sides of its sums as an equation if it is a name for one.
    pub fn exposed_within(&mut self, statement: &Type) -> Result<Type, Stop> {
        if let TypeShape::App(function, Arg::Type(part)) = statement.shape()
            && holds_statement(part)
            && self.exposed(statement)?.head() == statement.head()
        {
            let function = deep(|| self.exposed_within(function))?;
            return Ok(function.app(Arg::Type(deep(|| self.exposed_within(part))?)));
        }
        let TypeShape::Bind(binder @ (Binder::Pi | Binder::All), name, domain, body) = statement.shape() else {
            return self.exposed(statement);
        };
        let domain = if holds_statement(domain) { deep(|| self.exposed_within(domain))? } else { domain.clone() };
        let local = Local::fresh(*name, domain, false);
        Ok(local.bind(*binder, &deep(|| self.exposed_within(&body.open(&local.var)))?))
    }

    fn fact_for(&mut self, statement: &Type) -> Result<Option<Local>, Stop> {
        for fact in self.facts {
            if self.exposed(&fact.classifier)? == *statement {
                return Ok(Some(fact.clone()));
            }
        }
        Ok(None)
    }

    fn is_about_a_part(&mut self, statement: &Type) -> Result<bool, Stop> {
        let Some((part, whole)) = self.computer.as_descent(statement)? else { return Ok(false) };
        self.computer.is_part(&part, &whole)
    }

    /// The hypotheses that some steps use as premises.
    pub fn assumed(steps: &[Step], found: &mut Vec<Name>) {
        for given in steps.iter().flat_map(|step| &step.arguments) {
            if let Given::Assumed(_, fact) = given {
                found.push(fact.name());
            }
            if let Given::Simplified(inner) | Given::Assumed(inner, _) = given {
                Simplifier::assumed(inner, found);
            }
        }
    }

    /// The lemmas that some steps use, premises included, in the order of their first use.
    pub fn used(steps: &[Step], found: &mut Vec<Origin>) {
        for step in steps {
            if !found.contains(&step.rule.origin) {
                found.push(step.rule.origin.clone());
            }
            for given in &step.arguments {
                if let Given::Simplified(inner) | Given::Assumed(inner, _) = given {
                    Simplifier::used(inner, found);
                }
            }
        }
    }
}

/// Whether a parameter that a match leaves open is a proof, and not a term that a premise or a type will settle.
fn is_premise(rule: &Rule, position: usize) -> bool {
    let local = &rule.parameters[position];
    let is_mentioned = rule.parameters[position + 1..].iter().any(|later| later.classifier.mentions(local.id()));
    is_statement(&local.classifier) || !(is_mentioned || rule.right.mentions(local.id()))
}

impl Computer<'_> {
    /// The two terms, in normal form, if a statement says that one is smaller than the other in the way of
    /// strong induction: `Smaller part whole`, or `LE (suc part) whole`.
    pub fn as_descent(&mut self, statement: &Type) -> Result<Option<(Term, Term)>, Stop> {
        let (head, arguments) = statement.spine();
        let [.., Arg::Term(first), Arg::Term(whole)] = &arguments[..] else { return Ok(None) };
        let named = Arg::Type(head.clone()).definition().and_then(|it| it.as_type()?.head_global());
        let (first, whole) = (self.normal(first)?, self.normal(whole)?);
        if named.is_some() && named == self.elab.prelude_id("Strong.Smaller").ok() {
            return Ok(Some((first, whole)));
        }
        let is_order = head.head_global().is_some() && head.head_global() == self.elab.prelude_id("Order.LE").ok();
        Ok(self.as_built(&first)?.filter(|_| is_order).and_then(|(_, mut fields)| Some((fields.pop()?, whole))))
    }
}
