//! Looking at a value one layer at a time: its Böhm tree, computed only as far as it is read.

use super::budget::Stop;
use super::machine::Run;
use super::object::{FUNCTION, SUSPENDED, TUPLE, Tuple, header, is_inert, payload, tag};
use super::term::{GlobalId, Term};
use crate::source::Name;

/// What a look at one layer costs, besides the reductions that compute it.
const VIEW_STEPS: u64 = 3;

/// A value of the current run, evaluated or not. It is a *holder*: a position among the roots, which
/// stays valid when the collector moves the object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value(u32);

#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    /// A variable from [`Run::fresh`].
    Fresh(u32),
    /// A free variable, a name that does not unfold, or a primitive.
    Term(Term),
}

#[derive(Clone, Debug)]
pub enum View {
    /// A function, with the name of its next parameter.
    Function(Name),
    Neutral(Head, Arguments),
}

/// The arguments of a neutral value, first to last.
#[derive(Clone, Debug)]
pub struct Arguments(std::ops::Range<u32>);

impl Iterator for Arguments {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        self.0.next().map(Value)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl ExactSizeIterator for Arguments {}

impl Run<'_> {
    pub(super) fn hold(&mut self, object: u32) -> Value {
        self.machine.roots.push(object);
        Value(self.machine.roots.len() as u32 - 1)
    }

    pub(super) fn object(&self, value: Value) -> u32 {
        self.machine.heap.follow(self.machine.roots[value.0 as usize])
    }

    pub fn load(&mut self, term: &Term) -> Result<Value, Stop> {
        let object = self.allocate(term)?;
        Ok(self.hold(object))
    }

    /// A new variable, and the number that [`Head::Fresh`] will give it.
    #[inline]
    pub fn fresh(&mut self) -> Result<(Value, u32), Stop> {
        self.machine.reserve(2)?;
        let object = self.machine.put_fresh();
        Ok((self.hold(object), self.machine.fresh))
    }

    /// An application, not evaluated yet.
    pub fn apply(&mut self, function: Value, arguments: &[Value]) -> Result<Value, Stop> {
        self.machine.budget.spend(1)?;
        self.machine.reserve(2 + arguments.len())?;
        let (heap, roots) = (&mut self.machine.heap, &self.machine.roots);
        let object = |value: &Value| roots[value.0 as usize];
        let application = heap.put(header(SUSPENDED, arguments.len()), object(&function), arguments.iter().map(object));
        Ok(self.hold(application))
    }

    /// The head of a neutral value that has been viewed, applied to other arguments.
    pub fn with_arguments(&mut self, neutral: Value, arguments: &[Value]) -> Result<Value, Stop> {
        let head = self.hold(self.machine.heap.spine(self.object(neutral)).0);
        if arguments.is_empty() { Ok(head) } else { self.apply(head, arguments) }
    }

    pub fn view(&mut self, value: Value) -> Result<View, Stop> {
        self.machine.budget.spend(VIEW_STEPS)?;
        let mut object = self.object(value);
        if !self.machine.heap.settle(object) {
            object = self.evaluate(object)?;
        }
        let machine = &mut *self.machine;
        let (head, arguments) = machine.heap.spine(object);
        machine.budget.spend(arguments.len() as u64 / 4)?;
        let word = machine.heap.header(head);
        if machine.missing_arguments(object) > 0 {
            let names = match tag(word) {
                FUNCTION => machine.code.blocks[payload(word)].names as usize,
                TUPLE => Tuple::of(word).names,
                _ => return Ok(View::Function(Name::ANONYMOUS)),
            };
            return Ok(View::Function(machine.code.names[names + arguments.len()]));
        }
        let head = machine
            .term_of(head)
            .map_or_else(|| Head::Fresh(machine.heap.first(head)), |term| Head::Term(term.clone()));
        let start = machine.roots.len() as u32;
        machine.roots.extend_from_slice(arguments);
        Ok(View::Neutral(head, Arguments(start..machine.roots.len() as u32)))
    }

    /// The variable or name that a value is, if that can be told without computing.
    pub fn as_variable(&mut self, value: Value) -> Option<Head> {
        let is_atom = is_inert(self.machine.heap.header(self.object(value)));
        match is_atom.then(|| self.view(value))? {
            Ok(View::Neutral(head, _)) => Some(head),
            _ => None,
        }
    }

    /// Each way to see a function that has been viewed as a definition applied to some arguments.
    ///
    /// A call that lacks arguments is a record of its function and of those that it has, so this
    /// computes nothing.
    pub fn as_calls(&mut self, function: Value) -> Result<Vec<(GlobalId, Vec<Value>)>, Stop> {
        let machine = &*self.machine;
        let (head, arguments) = machine.heap.spine(self.object(function));
        let follow = |object: &u32| machine.heap.follow(*object);
        let mut calls: Vec<(GlobalId, Vec<u32>)> = Vec::new();
        for cell in &machine.heap.resolved {
            let Some(id) = machine.term_of(*cell).and_then(Term::as_global) else { continue };
            let (own_head, held) = machine.heap.spine(follow(cell));
            if let Some((given, later)) = arguments.split_at_checked(held.len())
                && follow(&own_head) == follow(&head)
                && held.iter().map(follow).eq(given.iter().map(follow))
            {
                calls.push((id, later.to_vec()));
            }
        }
        self.machine.budget.spend(self.machine.heap.resolved.len() as u64 / 2)?;
        let mut hold_all = |objects: Vec<u32>| objects.into_iter().map(|object| self.hold(object)).collect();
        Ok(calls.into_iter().map(|(id, objects)| (id, hold_all(objects))).collect())
    }

    /// `first` and every value made after it.
    pub fn holders_since(&self, first: Value) -> Vec<Value> {
        (first.0..self.machine.roots.len() as u32).map(Value).collect()
    }

    /// Whether two values are one object, and so equal without a look inside.
    pub fn is_shared(&self, left: Value, right: Value) -> bool {
        self.object(left) == self.object(right)
    }

    /// A point to which [`Run::release`] can return.
    pub fn mark(&self) -> usize {
        self.machine.roots.len()
    }

    /// Lets go of every value made since `mark`.
    pub fn release(&mut self, mark: usize) {
        self.machine.roots.truncate(mark);
    }

    /// Makes `holder` stand for `value`, and lets go of what it stood for.
    pub fn assign(&mut self, holder: Value, value: Value) {
        self.machine.roots[holder.0 as usize] = self.object(value);
    }

    /// A second holder for the same value.
    pub fn copy(&mut self, value: Value) -> Value {
        self.hold(self.object(value))
    }

    /// Runs `job` for at most `steps`, and gives `None` if that was not enough. What it evaluated stays evaluated.
    pub fn attempt<T>(
        &mut self,
        steps: u64,
        job: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let allowance = self.machine.budget.allow(steps);
        let result = job(self);
        self.machine.budget.settle(allowance, result)
    }
}
