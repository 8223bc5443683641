//! A lemma, read as a rule that rewrites from left to right.

use super::compute::Computer;
use super::pattern::{each_part, fits};
use super::transparent::can_introduce;
use crate::core::{Binder, Local, Type, TypeShape};
use crate::lambda::{GlobalId, Shape, Stop, Term, VarId};
use crate::print::is_statement;

/// How to name a lemma in the term that uses it.
#[derive(Clone, PartialEq)]
pub enum Origin {
    /// As the user wrote it.
    Text(String),
    Global(GlobalId),
}

#[derive(Clone)]
pub struct Rule {
    pub origin: Origin,
    /// All that the lemma takes: types, terms and premises.
    pub parameters: Vec<Local>,
    pub(super) variables: Vec<VarId>,
    /// In normal form.
    pub left: Term,
    pub right: Term,
    /// Whether its left side is the lemma's right.
    pub is_reversed: bool,
    /// Whether that direction was asked for.
    pub is_directed: bool,
    /// Whether it only moves its variables about, as commutativity does, and so could go on for ever.
    pub is_permutative: bool,
}

impl Rule {
    /// Nothing, unless the statement ends in an equation that can be used one way or the other.
    ///
    /// With no direction given, it goes from left to right unless that would loop or undo computation.
    pub fn new(
        computer: &mut Computer<'_>,
        origin: Origin,
        statement: &Type,
        is_reversed: Option<bool>,
    ) -> Result<Option<Rule>, Stop> {
        let (mut parameters, mut rest) = (Vec::new(), statement.clone());
        while can_introduce(&mut computer.elab.reasoner, &rest)?
            && let TypeShape::Bind(binder, name, domain, body) = computer.elab.reasoner.whnf(&rest)?.shape()
        {
            parameters.push(Local::fresh(*name, domain.clone(), *binder == Binder::All));
            rest = body.open(&parameters[parameters.len() - 1].var);
        }
        let exposed = computer.elab.reasoner.whnf(&rest)?;
        let TypeShape::Equation(left, right) = exposed.shape() else { return Ok(None) };
        let sides = [computer.normal(left)?, computer.normal(right)?];
        let is_backwards = computer.as_built(&sides[0])?.is_some() && computer.as_built(&sides[1])?.is_none();
        let is_directed = is_reversed.is_some();
        let directions = is_reversed.map_or(vec![is_backwards, !is_backwards], |it| vec![it]);
        let rule = |is_reversed: bool| {
            let [left, right] = [is_reversed, !is_reversed].map(|is_second| sides[usize::from(is_second)].clone());
            let variables: Vec<VarId> = parameters.iter().map(Local::id).collect();
            let is_permutative =
                left != right && fits(&left, &right, &variables).is_some() && fits(&right, &left, &variables).is_some();
            Rule {
                origin: origin.clone(),
                parameters: parameters.clone(),
                variables,
                left,
                right,
                is_reversed,
                is_directed,
                is_permutative,
            }
        };
        Ok(directions.into_iter().map(rule).find(Rule::is_usable))
    }

    /// A clause of a function with a measure. Its right side may well hold its left.
    pub(super) fn of_clause(computer: &mut Computer<'_>, theorem: GlobalId) -> Result<Option<Rule>, Stop> {
        let (parameters, conclusion) = computer.elab.reasoner.telescope(&computer.globals()[theorem].classifier)?;
        let TypeShape::Equation(left, right) = conclusion.shape() else { return Ok(None) };
        Ok(Some(Rule {
            origin: Origin::Global(theorem),
            variables: parameters.iter().map(Local::id).collect(),
            parameters,
            left: computer.normal(left)?,
            right: right.clone(),
            is_reversed: false,
            is_directed: false,
            is_permutative: false,
        }))
    }

    pub(super) fn is_instance_of(&self, general: &Rule) -> bool {
        let [own, other] = [self, general].map(|rule| rule.left.clone().app(rule.right.clone()));
        fits(&other, &own, &general.variables).is_some()
    }

    pub fn premises(&self) -> impl Iterator<Item = &Local> {
        self.parameters.iter().filter(|local| is_statement(&local.classifier) && !self.left.mentions(local.id()))
    }

    /// Whether a match of its left side settles its right, and does not match within that again.
    fn is_usable(&self) -> bool {
        let is_determined = |&id: &VarId| {
            self.left.mentions(id) || !self.right.mentions(id) || self.premises().any(|it| it.classifier.mentions(id))
        };
        let mut loops = false;
        each_part(&self.right, false, &mut Default::default(), &mut |part, _| {
            loops |= fits(&self.left, part, &self.variables).is_some();
        });
        let fits_anything = self.left.head().as_var().is_some_and(|var| self.variables.contains(&var.id));
        self.left == self.right
            || (!fits_anything && self.variables.iter().all(is_determined) && (self.is_permutative || !loops))
    }

    /// The operation that this says is commutative, if it does.
    pub(super) fn commuted(&self) -> Option<&Term> {
        let (operation, a, b) = as_operation(&self.left)?;
        let is_general = [a, b].iter().all(|it| self.variables.contains(&it.facts().newest) && it.as_var().is_some());
        (is_general && as_operation(&self.right) == Some((operation, b, a))).then_some(operation)
    }

    /// The operation that this says is associative, if it does, and whether it moves brackets to the right.
    pub(super) fn associated(&self) -> Option<(&Term, bool)> {
        [(&self.left, &self.right, true), (&self.right, &self.left, false)].into_iter().find_map(|(from, to, way)| {
            let (operation, inner, c) = as_operation(from)?;
            let (_, a, b) = as_operation(inner).filter(|(own, ..)| *own == operation)?;
            let operate = |left: &Term, right: Term| operation.clone().app(left.clone()).app(right);
            let is_general = [a, b, c].iter().all(|it| it.as_var().is_some_and(|var| self.variables.contains(&var.id)));
            (is_general && *to == operate(a, operate(b, c.clone()))).then_some((operation, way))
        })
    }
}

/// A call as an operation and its last two arguments.
pub(super) fn as_operation(term: &Term) -> Option<(&Term, &Term, &Term)> {
    let Shape::App(partial, second) = term.shape() else { return None };
    let Shape::App(operation, first) = partial.shape() else { return None };
    Some((operation, first, second))
}
