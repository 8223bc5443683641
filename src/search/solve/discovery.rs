//! Finds equations to rewrite a stuck goal by.
//!
//! A left side is a call in the goal, cut off below its first or second level. A right side is any small term
//! over the same variables that has the same values on some samples. So `rev (append xs ys)` finds its
//! law, and a function with an accumulator finds the one without.

use super::split::has_match;
use super::{Solver, term_of};
use crate::core::{Local, Type};
use crate::lambda::{GlobalId, Stop, Term};
use crate::search::parts_of;
use crate::search::rule::{Origin, Rule};
use crate::search::sequent::{Sequent, sides};
use crate::search::simplify::{Simplifier, is_trivial};
use crate::source::Name;

/// How many variables a left side may have.
pub const MOST_VARIABLES: usize = 4;
/// What one law of the groundwork may cost, and how deeply it may need lemmas.
const LAW_STEPS: u64 = 6_000_000;
const LAW_DEPTH: usize = 2;

/// Which parts of a call a left side keeps.
struct Outline<'k> {
    /// The paths of the calls within it that stay, as positions of arguments.
    kept: &'k [Vec<usize>],
    /// Whether equal parts get one variable.
    shares: bool,
    variables: Vec<(Term, Local)>,
}

impl Solver<'_> {
    /// Proves a lemma that rewrites a part of the sequent, and says whether it has.
    pub(super) fn discover(&mut self, sequent: &Sequent, depth: usize) -> Result<bool, Stop> {
        let mut statements: Vec<Type> = Vec::new();
        for call in self.surveyed_calls(sequent)? {
            for (variables, left) in self.left_sides(sequent, &call)? {
                let found = self.equation_for(sequent, &variables, &left)?;
                statements.extend(found.filter(|it| !statements.contains(it)));
            }
        }
        statements.sort_by_key(|statement| statement.facts().size);
        let (before, mut tried) = (self.rules.len(), Vec::<Rule>::new());
        for statement in statements {
            let Some(rule) = self.as_new_law(&statement)? else { continue };
            if tried.iter().all(|general| !rule.is_instance_of(general)) {
                tried.push(rule.clone());
                self.prove_law(&statement, rule, depth)?;
            }
            if self.rules.len() > before && depth > 0 {
                break;
            }
        }
        Ok(self.rules.len() > before)
    }

    /// Proves the algebra of each binary operation that a goal rests on, from the bottom up: what it makes of
    /// constructors, what it distributes over, and whether it is associative and commutative.
    pub(super) fn lay_groundwork(&mut self, sequent: &Sequent) -> Result<(), Stop> {
        self.surveyed_calls(sequent)?;
        for (variables, left) in self.algebraic_left_sides()? {
            if let Some(statement) = self.equation_for(sequent, &variables, &left)?
                && let Some(rule) = self.as_new_law(&statement)?
            {
                let allowance = self.computer.elab.reasoner.machine.budget.allow(LAW_STEPS);
                let outcome = self.prove_law(&statement, rule, LAW_DEPTH);
                self.computer.elab.reasoner.machine.budget.settle(allowance, outcome)?;
            }
        }
        Ok(())
    }

    /// The calls in the equations of a sequent. Their types and functions are taken into the library.
    fn surveyed_calls(&mut self, sequent: &Sequent) -> Result<Vec<Term>, Stop> {
        let mut calls: Vec<Term> = Vec::new();
        for part in sequent.statements().filter(|it| sides(it).is_some()).flat_map(parts_of).collect::<Vec<Term>>() {
            if !calls.contains(&part) && self.as_operation(&part)?.is_some() {
                calls.push(part);
            }
        }
        self.survey(sequent, &calls)?;
        Ok(calls)
    }

    /// A statement as a rule, unless it fails a test or the rules that there are rewrite its left side already.
    fn as_new_law(&mut self, statement: &Type) -> Result<Option<Rule>, Stop> {
        let Some(rule) = Rule::new(&mut self.computer, Origin::Text(String::new()), statement, Some(false))? else {
            return Ok(None);
        };
        let equation = Type::equation(rule.left.clone(), rule.right.clone());
        self.computer.elab.context = self.outer.clone();
        rule.parameters.iter().for_each(|local| self.computer.elab.context.push(local.clone()));
        let simplified = Simplifier::new(&mut self.computer, &self.rules, &[]).simplify(&equation)?.result;
        let directed = Vec::from_iter(self.rules.iter().filter(|known| !known.is_permutative).cloned());
        let unsorted = Simplifier::new(&mut self.computer, &directed, &[]).simplify(&equation)?.result;
        let is_rewritten = sides(&unsorted).is_some_and(|(left, _)| *left != rule.left) && !rule.is_permutative;
        Ok((!is_trivial(&simplified) && !is_rewritten && self.seems_true(statement)?).then_some(rule))
    }

    fn prove_law(&mut self, statement: &Type, rule: Rule, depth: usize) -> Result<(), Stop> {
        if let Some(name) = self.lemma(statement, depth)? {
            self.add_rule(Rule { origin: Origin::Text(name.to_string()), ..rule });
        }
        Ok(())
    }

    /// The function and the arguments, if a term is a whole call of a definition.
    pub(super) fn as_operation(&mut self, term: &Term) -> Result<Option<(GlobalId, Vec<Term>)>, Stop> {
        let (Some(id), arguments) = (term.head().as_global(), term.spine().1) else { return Ok(None) };
        let wanted = match self.computer.maker(id)? {
            Some(maker) => Some(maker.arity),
            None => self.computer.definition(id)?.equations.first().map(|equation| equation.patterns.len()),
        };
        Ok((wanted == Some(arguments.len())).then_some((id, arguments)))
    }

    /// The outlines of a call, each with a variable for each part that it leaves out, and with one for equal parts.
    fn left_sides(&mut self, sequent: &Sequent, call: &Term) -> Result<Vec<(Vec<Local>, Term)>, Stop> {
        let Some((id, arguments)) = self.as_operation(call)? else { return Ok(Vec::new()) };
        if self.computer.maker(id)?.is_some() || self.computer.definition(id)?.test_position().is_some() {
            return Ok(Vec::new());
        }
        let (mut nested, mut outlines) = (Vec::new(), vec![Vec::new()]);
        for (position, argument) in arguments.iter().enumerate() {
            let Some((_, inner)) = self.as_operation(argument)? else { continue };
            nested.push(vec![position]);
            outlines.push(vec![vec![position]]);
            // A constructor two levels down may be brought out, as in `length (append xs (cons y ys))`.
            for (place, part) in inner.iter().enumerate() {
                if self.computer.as_built(argument)?.is_none() && self.computer.as_built(part)?.is_some() {
                    outlines.push(vec![vec![position], vec![position, place]]);
                }
            }
        }
        outlines.extend((nested.len() > 1).then_some(nested));
        let mut found = Vec::new();
        for (kept, shares) in outlines.iter().flat_map(|kept| [(kept, false), (kept, true)]) {
            let mut outline = Outline { kept, shares, variables: Vec::new() };
            let left =
                self.cut(sequent, call, &[], &mut outline)?.filter(|_| outline.variables.len() <= MOST_VARIABLES);
            found.extend(left.map(|left| (outline.variables.into_iter().map(|(_, local)| local).collect(), left)));
        }
        Ok(found)
    }

    /// The part of a call at `path`, as an outline has it. Nothing, if the type of a variable cannot be told.
    fn cut(
        &mut self,
        sequent: &Sequent,
        term: &Term,
        path: &[usize],
        outline: &mut Outline<'_>,
    ) -> Result<Option<Term>, Stop> {
        if path.is_empty() || outline.kept.iter().any(|kept| kept == path) {
            let mut call = term.head().clone();
            for (position, argument) in term.spine().1.iter().enumerate() {
                let Some(part) = self.cut(sequent, argument, &[path, &[position]].concat(), outline)? else {
                    return Ok(None);
                };
                call = call.app(part);
            }
            return Ok(Some(call));
        }
        if let Some((_, local)) = outline.variables.iter().find(|(known, _)| outline.shares && known == term) {
            return Ok(Some(term_of(local)));
        }
        let Some(classifier) = self.type_of(sequent, term)?.filter(|_| !has_match(term)) else {
            return Ok((term.facts().newest == Default::default()).then(|| term.clone()));
        };
        outline.variables.push((term.clone(), Local::fresh(Name::ANONYMOUS, classifier, false)));
        Ok(outline.variables.last().map(|(_, local)| term_of(local)))
    }

    /// Whether rewriting goes the right way: to something smaller, with the outer function moved inwards or
    /// the brackets to the right, or away from an accumulator.
    pub(super) fn is_progress(&mut self, left: &Term, right: &Term) -> Result<bool, Stop> {
        let parts = parts_of(&Type::equation(right.clone(), right.clone()));
        let accumulating = |this: &mut Self, term: &Term| -> Result<usize, Stop> {
            globals_in(term).into_iter().map(|id| this.has_accumulator(id).map(usize::from)).sum()
        };
        let (before, after) = (accumulating(self, left)?, accumulating(self, right)?);
        if parts.contains(left) || after > before {
            return Ok(false);
        }
        let (arguments, sizes) = (left.spine().1, (names_in(left), names_in(right)));
        let is_flat = arguments.iter().all(|argument| argument.as_var().is_some());
        Ok(match sizes.1.cmp(&sizes.0) {
            _ if after < before => true,
            std::cmp::Ordering::Less => true,
            _ if is_flat => left.head() == right.head() && sizes.0 == sizes.1,
            _ if left.head() != right.head() => self.is_inwards(left, right)?,
            ordering => ordering.is_eq() && arguments[0].facts().size > right.spine().1[0].facts().size,
        })
    }

    /// Whether the head of `right` is a constructor, or an operation that the head of `left` may be distributed over.
    fn is_inwards(&mut self, left: &Term, right: &Term) -> Result<bool, Stop> {
        let (Some(outer), Some(inner)) = (left.head().as_global(), right.head().as_global()) else { return Ok(true) };
        if self.computer.maker(inner)?.is_some() {
            return Ok(true);
        }
        Ok(!self.calls(inner, outer)? && (self.is_binary(inner) || inner < outer))
    }

    /// Whether a function passes itself an argument that it has made larger.
    pub(super) fn has_accumulator(&mut self, function: GlobalId) -> Result<bool, Stop> {
        if self.computer.maker(function)?.is_some() {
            return Ok(false);
        }
        let grows = |(pattern, passed): (&Term, &Term)| {
            pattern.as_var().is_some() && pattern != passed && passed.mentions(pattern.facts().newest)
        };
        Ok(self
            .computer
            .definition(function)?
            .recursive_calls()
            .iter()
            .any(|(patterns, passed)| patterns.iter().zip(passed).any(grows)))
    }
}

/// How many names and variables a term has.
pub fn names_in(term: &Term) -> usize {
    (term.facts().size as usize).div_ceil(2)
}

/// The definitions that a term mentions, each once.
pub fn globals_in(term: &Term) -> Vec<GlobalId> {
    let mut found = Vec::new();
    term.each_leaf(&mut Default::default(), &|_| true, &mut |leaf| {
        found.extend(leaf.as_global().filter(|id| !found.contains(id)))
    });
    found
}
