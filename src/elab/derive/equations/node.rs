//! What is known at one node of the tree of cases: the variables in scope, and the shape of each argument.

use std::rc::Rc;

use crate::core::{Arg, Argument, Core, Local, Rule, Type, TypeShape};
use crate::elab::derive::build::{function_of, variable};
use crate::elab::derive::casts::Inclusion;
use crate::elab::derive::family::Family;
use crate::elab::derive::layers::Layers;
use crate::elab::term::Typed;
use crate::elab::{Elaborator, Result};
use crate::lambda::{GlobalId, Term, VarId};
use crate::source::{Name, deep};
use crate::syntax::ast::Marker;

/// A position in [`Node::variables`]. It stays the same when the variable is bound again at a finer type.
pub type VariableAt = usize;

/// A position in [`Node::slots`]. The first ones are the function's arguments.
pub type SlotAt = usize;

#[derive(Clone)]
pub struct Node {
    pub variables: Vec<Variable>,
    pub slots: Vec<Slot>,
    pub goal: Type,
    /// The equations between indices that are yet to be used, each with the type of its sides.
    pub pending: Vec<(VariableAt, Type)>,
    /// The recursions that have been started, outermost first.
    pub levels: Vec<Rc<Level>>,
    /// How many arguments of the plan's order have been started on, or passed over.
    pub ranks_done: usize,
    pub measured: Option<Rc<super::measure::Measured>>,
}

#[derive(Clone)]
pub struct Variable {
    pub local: Local,
    /// The variable itself, or the proof of an equation that was derived and not bound.
    pub value: Argument,
    /// False once it has been replaced by a constructor or by a type.
    pub is_live: bool,
}

/// An argument, or a field of one at any depth.
#[derive(Clone)]
pub struct Slot {
    pub variable: VariableAt,
    /// The argument that it is, or is inside.
    pub argument: SlotAt,
    /// Its name in theorems and goals, where no pattern gives one.
    pub hint: Name,
    pub state: State,
}

#[derive(Clone)]
pub enum State {
    Free,
    Built(Built),
    /// An index equation has determined it. That equation has the slot's variable on its left.
    Solved(VariableAt),
    /// A type index has determined it.
    Known(Type),
}

#[derive(Clone)]
pub struct Built {
    pub family: Rc<Family>,
    pub index: usize,
    /// The erased constructor, applied to its kept parameters.
    pub constructor: Term,
    pub fields: Vec<SlotAt>,
    /// The `zero` and the `suc` of its type, if a clause has a numeral for it.
    pub numerals: Option<[GlobalId; 2]>,
    /// For a part under a dependent hypothesis, the equation between its variable and what it is built as.
    pub same: Option<VariableAt>,
}

/// A recursion on one argument.
pub struct Level {
    pub argument: SlotAt,
    pub inclusion: Inclusion,
    pub opening: Opening,
    pub hypothesis: VariableAt,
    /// The arguments that the hypothesis takes after the part, in order.
    pub passed: Vec<SlotAt>,
    /// The arguments that a call by this hypothesis must leave as they are.
    pub fixed: Vec<SlotAt>,
    /// Whether the type of the hypothesis mentions the part.
    pub is_dependent: bool,
}

/// How a part is taken apart.
#[derive(Clone)]
pub enum Opening {
    Layers(Layers),
    /// By `σ`, with this evidence.
    Witness(Core),
}

pub fn sides(equation: &Type) -> Option<(&Term, &Term)> {
    if let TypeShape::Equation(left, right) = equation.shape() { Some((left, right)) } else { None }
}

pub fn core_of(argument: &Argument) -> Core {
    if let Argument::Kept(term) | Argument::Erased(term) = argument { term.clone() } else { Core::unknown() }
}

impl Node {
    pub fn root(arguments: &[Local], goal: Type) -> Node {
        let (variables, slots, pending, levels) = Default::default();
        let mut node = Node { variables, slots, goal, pending, levels, ranks_done: 0, measured: None };
        (0..).zip(arguments).for_each(|(slot, local)| _ = node.add_slot(local, local.name(), slot));
        node
    }

    pub fn add_variable(&mut self, local: &Local) -> VariableAt {
        self.variables.push(Variable { local: local.clone(), value: local.as_argument(), is_live: true });
        self.variables.len() - 1
    }

    pub fn add_slot(&mut self, local: &Local, hint: Name, argument: SlotAt) -> SlotAt {
        let variable = self.add_variable(local);
        self.slots.push(Slot { variable, argument, hint, state: State::Free });
        self.slots.len() - 1
    }

    /// The variable of a slot. Its type may mention a type of parts.
    pub fn local(&self, slot: SlotAt) -> &Local {
        &self.variables[self.slots[slot].variable].local
    }

    /// The undetermined slot whose variable this is.
    pub fn free_slot(&self, value: &Arg) -> Option<SlotAt> {
        (0..self.slots.len())
            .find(|&slot| matches!(self.slots[slot].state, State::Free) && self.local(slot).var == *value)
    }

    /// The recursion that a value of this type is a part for.
    pub fn level_of(&self, classifier: &Type) -> Option<&Rc<Level>> {
        self.levels.iter().find(|level| level.inclusion.part.var.as_type() == Some(classifier.head()))
    }

    pub fn holds_parts(&self, classifier: &Type) -> bool {
        self.levels.iter().any(|level| classifier.mentions(level.inclusion.part.id()))
    }

    /// A type as the user sees it, with no type of parts in it.
    pub fn widened(&self, classifier: &Type) -> Type {
        self.levels.iter().fold(classifier.clone(), |classifier, level| level.inclusion.widened(&classifier))
    }

    /// What a slot is known to be, as types see it.
    pub fn erasure(&self, slot: SlotAt) -> Arg {
        match &self.slots[slot].state {
            State::Free => self.local(slot).var.clone(),
            State::Known(classifier) => Arg::Type(classifier.clone()),
            State::Solved(equation) => sides(&self.variables[*equation].local.classifier)
                .map_or_else(|| self.local(slot).var.clone(), |(_, value)| Arg::Term(value.clone())),
            State::Built(built) => Arg::Term(built.with(deep(|| self.kept(built.fields.iter().copied())))),
        }
    }

    /// The erasures of those of the slots that erasure keeps.
    pub fn kept(&self, slots: impl Iterator<Item = SlotAt>) -> Vec<Term> {
        slots
            .filter(|&slot| !self.local(slot).erased)
            .filter_map(|slot| self.erasure(slot).as_term().cloned())
            .collect()
    }

    /// The same, but with each slot that a right side sees as a variable left as that variable.
    pub fn patterns(&self, slots: impl Iterator<Item = SlotAt>) -> Vec<Term> {
        let pattern = |slot: SlotAt| match &self.slots[slot].state {
            State::Built(built) => Some(built.with(deep(|| self.patterns(built.fields.iter().copied())))),
            _ if self.is_variable(slot) => self.local(slot).var.as_term().cloned(),
            _ => self.erasure(slot).as_term().cloned(),
        };
        slots.filter(|&slot| !self.local(slot).erased).filter_map(pattern).collect()
    }

    /// The kept fields of a slot, and theirs in turn, nearest first.
    pub fn descendants(&self, slot: SlotAt) -> Vec<SlotAt> {
        let (mut found, mut next) = (vec![slot], 0);
        while let Some(&slot) = found.get(next) {
            if let State::Built(built) = &self.slots[slot].state {
                found.extend(built.fields.iter().filter(|&&field| !self.local(field).erased));
            }
            next += 1;
        }
        found.split_off(1)
    }

    pub fn mentions_erased(&self, term: &Term) -> bool {
        self.variables.iter().any(|it| it.is_live && it.local.erased && term.mentions(it.local.id()))
    }

    /// Whether a right side sees a slot as a variable, and not as what it is known to be.
    ///
    /// A kept variable stays one if its solution cannot be computed, because that has an erased variable in it.
    pub fn is_variable(&self, slot: SlotAt) -> bool {
        match (&self.slots[slot].state, self.local(slot).erased) {
            (State::Free, _) => true,
            (State::Solved(_), false) => self.erasure(slot).as_term().is_some_and(|value| self.mentions_erased(value)),
            _ => false,
        }
    }

    /// The slots that are variables, from left to right in the patterns of the first `count` slots, except
    /// that each comes after those that its type mentions.
    pub fn variables_in_order(&self, count: usize) -> Vec<SlotAt> {
        let (mut waiting, mut written): (Vec<SlotAt>, Vec<SlotAt>) = ((0..count).rev().collect(), Vec::new());
        while let Some(slot) = waiting.pop() {
            match &self.slots[slot].state {
                State::Built(built) => waiting.extend(built.fields.iter().rev()),
                _ => written.extend(self.is_variable(slot).then_some(slot)),
            }
        }
        let mut ordered = Vec::new();
        written.iter().for_each(|&slot| self.add_after_needs(slot, &written, &mut ordered));
        ordered
    }

    fn add_after_needs(&self, slot: SlotAt, all: &[SlotAt], ordered: &mut Vec<SlotAt>) {
        if !ordered.contains(&slot) {
            let needs = all.iter().filter(|&&other| self.local(slot).classifier.mentions(self.local(other).id()));
            needs.for_each(|&other| deep(|| self.add_after_needs(other, all, ordered)));
            ordered.push(slot);
        }
    }

    /// The live variables whose types mention one of `roots`, or one of those in turn, oldest first.
    pub fn dependents(&self, roots: &[VariableAt], except: Option<VariableAt>) -> Vec<VariableAt> {
        let is_candidate = |at: &VariableAt| self.variables[*at].is_live && !roots.contains(at) && Some(*at) != except;
        let mut candidates: Vec<VariableAt> = (0..self.variables.len()).filter(is_candidate).collect();
        self.sort_by_age(&mut candidates);
        let mut ids: Vec<VarId> = roots.iter().map(|&root| self.variables[root].local.id()).collect();
        candidates.retain(|&at| {
            let local = &self.variables[at].local;
            let depends = ids.iter().any(|&id| local.classifier.mentions(id));
            ids.extend(depends.then(|| local.id()));
            depends
        });
        candidates
    }

    /// A type mentions only older variables, so this is an order in which they can be bound.
    pub fn sort_by_age(&self, variables: &mut [VariableAt]) {
        variables.sort_by_key(|&at| self.variables[at].local.id());
    }

    /// `goal`, for all values of these variables.
    pub fn generalized(&self, variables: &[VariableAt], goal: Type) -> Type {
        variables.iter().rev().fold(goal, |goal, &at| function_of(&self.variables[at].local, goal))
    }

    pub fn values(&self, variables: &[VariableAt]) -> Vec<Argument> {
        variables.iter().map(|&at| self.variables[at].value.clone()).collect()
    }

    /// Puts a value for a variable in all that is not bound again when that variable goes.
    pub fn substitute(&mut self, id: VarId, value: &Arg) {
        for Variable { local, .. } in self.variables.iter_mut().filter(|variable| !variable.is_live) {
            local.classifier = local.classifier.replace(id, value);
        }
        for slot in &mut self.slots {
            match (&mut slot.state, value) {
                (State::Known(classifier), _) => *classifier = classifier.replace(id, value),
                (State::Built(built), Arg::Term(value)) => built.constructor = built.constructor.replace(id, value),
                _ => {}
            }
        }
    }

    /// Binds the first variable of the goal, and adds it to `bound`.
    pub fn introduce(&mut self, elab: &mut Elaborator<'_>, name: Name, bound: &mut Vec<Local>) -> Result<Local> {
        let (local, goal) = elab.open_binder(&self.goal, name)?;
        self.goal = goal;
        bound.push(local.clone());
        Ok(local)
    }

    /// Binds the variables that the goal was generalized over, in the place of the old ones.
    pub fn reintroduce(
        &mut self,
        elab: &mut Elaborator<'_>,
        variables: &[VariableAt],
        bound: &mut Vec<Local>,
    ) -> Result<()> {
        for &at in variables {
            let local = self.introduce(elab, self.variables[at].local.name(), bound)?;
            self.substitute(self.variables[at].local.id(), &local.var);
            self.variables[at] = Variable { value: local.as_argument(), local, is_live: true };
        }
        Ok(())
    }

    /// A term at the type that the user sees.
    pub fn widen(&self, elab: &mut Elaborator<'_>, typed: Typed) -> Result<Typed> {
        self.levels.iter().try_fold(typed, |typed, level| elab.widen(&level.inclusion, typed))
    }

    /// The value of a slot, at the type that the user sees.
    pub fn wide(&self, elab: &mut Elaborator<'_>, slot: SlotAt) -> Result<Argument> {
        let local = self.local(slot);
        let term = match (&self.slots[slot].state, self.erasure_if_type(slot)) {
            (_, Some(classifier)) => return Ok(Argument::Type(classifier)),
            (State::Built(built), _) => self.rebuilt(elab, built, &self.widened(&local.classifier), Node::wide)?,
            (State::Solved(equation), _) if !self.is_variable(slot) => {
                let (classifier, value) = (self.widened(&local.classifier), self.erasure(slot));
                let restored = value.as_term().map(|value| elab.restore(value, &classifier)).transpose()?.flatten();
                let typed = self.widen(elab, (variable(local), local.classifier.clone()))?.0;
                restored.unwrap_or_else(|| self.known_as(typed, *equation))
            }
            _ => self.widen(elab, (variable(local), local.classifier.clone()))?.0,
        };
        Ok(if local.erased { Argument::Erased(term) } else { Argument::Kept(term) })
    }

    /// The value of a slot, at the type that it was bound with. A part is then still a part.
    pub fn narrow(&self, elab: &mut Elaborator<'_>, slot: SlotAt) -> Result<Argument> {
        let local = self.local(slot);
        Ok(match &self.slots[slot].state {
            _ if !self.holds_parts(&local.classifier) => self.wide(elab, slot)?,
            State::Built(Built { same: Some(equation), .. }) => {
                Argument::Kept(self.known_as(variable(local), *equation))
            }
            State::Built(built) if self.level_of(&local.classifier).is_none() => {
                Argument::Kept(self.rebuilt(elab, built, &local.classifier, Node::narrow)?)
            }
            _ => local.as_argument(),
        })
    }

    fn erasure_if_type(&self, slot: SlotAt) -> Option<Type> {
        self.local(slot).classifier.is_kind().then(|| self.erasure(slot).as_type().cloned())?
    }

    /// `φ equation - typed {|its right side|}`
    fn known_as(&self, typed: Core, equation: VariableAt) -> Core {
        let Variable { local, value, .. } = &self.variables[equation];
        let Some((_, erasure)) = sides(&local.classifier) else { return typed };
        Core::new(Rule::Phi { proof: core_of(value), typed, erasure: erasure.clone() })
    }

    fn rebuilt(
        &self,
        elab: &mut Elaborator<'_>,
        built: &Built,
        classifier: &Type,
        value: fn(&Node, &mut Elaborator<'_>, SlotAt) -> Result<Argument>,
    ) -> Result<Core> {
        let constructor = elab.constructor_at(&built.family, built.index, classifier)?;
        built.fields.iter().try_fold(constructor, |term, &field| Ok(term.apply(deep(|| value(self, elab, field))?)))
    }
}

impl Built {
    /// The constructor applied to its kept fields. That is a numeral if it can be, and the clauses have one here.
    fn with(&self, fields: Vec<Term>) -> Term {
        let numerals =
            self.numerals.filter(|_| self.constructor.as_global().is_some()).map(|both| both.map(Term::global));
        let count = match &fields[..] {
            [smaller] => smaller.as_numeral().map(|(count, ..)| count + 1),
            _ => Some(0).filter(|_| fields.is_empty()),
        };
        match (numerals, count) {
            (Some([zero, suc]), Some(count)) if self.constructor == *if count == 0 { &zero } else { &suc } => {
                Term::numeral(count, suc, zero)
            }
            _ => self.constructor.clone().apply(fields),
        }
    }

    /// How many of its fields erasure keeps.
    pub fn kept_count(family: &Family, index: usize) -> usize {
        family.constructors[index].fields.iter().filter(|(marker, _)| *marker == Marker::Plain).count()
    }
}
