//! The Böhm tree of `suc ?n`, worked out once, so that a long numeral is counted without running the
//! pattern again for each `suc`.
//!
//! This is only a short cut. A value that it does not recognize goes to the general matcher.

use super::super::pattern::{Parameter, Subject};
use crate::lambda::{Head, Run, Stop, Term, Value, View};

/// What working out the tree may cost, and how many layers it may have.
const STEPS: u64 = 100_000;
const LAYERS: u32 = 200;

/// What comparing one layer costs, besides the look at it.
const LAYER_STEPS: u64 = 2;

enum Part {
    /// The smaller number.
    Rest,
    /// A value that every successor holds, such as the destructor that a course-of-value encoding stores.
    Shared(Value),
    Layer(Layer),
}

/// `λ binders…. head arguments…`
struct Layer {
    binders: usize,
    head: Rigid,
    arguments: Vec<Part>,
}

enum Rigid {
    /// A bound variable, counted from the outermost.
    Level(usize),
    Constant(Term),
}

pub struct Successor {
    root: Layer,
    /// Whether the smaller number is applied to the root's variables, as in a Church encoding.
    shares_binders: bool,
}

impl Successor {
    /// Nothing, unless the tree is small and holds the smaller number exactly once.
    pub fn of(run: &mut Run<'_>, suc: Value) -> Result<Option<Successor>, Stop> {
        let [(unknown, number), (other, _)] = [run.fresh()?, run.fresh()?];
        let calls = [run.apply(suc, &[unknown])?, run.apply(suc, &[other])?];
        let mut survey = Survey { unknown: number, bound: Vec::new(), layers: 0, uses: Vec::new() };
        let root = run.attempt(STEPS, |run| survey.part(run, calls))?.flatten();
        Ok(match (root, &survey.uses[..]) {
            (Some(Part::Layer(root)), &[given]) if given == 0 || given == root.binders => {
                Some(Successor { root, shares_binders: given > 0 })
            }
            _ => None,
        })
    }

    /// Takes up to `most` successors off the body of `number`, in place, and says how many.
    pub fn peel(&self, run: &mut Run<'_>, number: &Subject, most: u32) -> Result<u32, Stop> {
        let entered = if self.shares_binders { self.root.binders } else { 0 };
        if number.parameters.len() != entered {
            return Ok(0);
        }
        let (values, numbers) = number.parameters.iter().map(|bound| (bound.value, bound.number)).unzip();
        let (mut reading, mark) = (Reading { values, numbers, rest: number.body }, run.mark());
        for count in 0..most {
            let is_successor = reading.layer(run, &self.root, self.root.binders - entered, number.body)?;
            if is_successor {
                run.assign(number.body, reading.rest);
            }
            run.release(mark);
            if !is_successor {
                return Ok(count);
            }
        }
        Ok(most)
    }
}

/// The reading of the tree from two calls of `suc`. What they share does not depend on their argument.
struct Survey {
    unknown: u32,
    bound: Vec<Parameter>,
    layers: u32,
    /// For each use of the unknown, to how many of the outermost variables it is applied.
    uses: Vec<usize>,
}

impl Survey {
    fn part(&mut self, run: &mut Run<'_>, [value, twin]: [Value; 2]) -> Result<Option<Part>, Stop> {
        self.layers += 1;
        if self.layers > LAYERS {
            return Ok(None);
        }
        let (view, _) = (run.view(value)?, run.view(twin)?);
        if matches!(view, View::Function(_)) && run.is_shared(value, twin) {
            return Ok(Some(Part::Shared(value)));
        }
        let mut subject = Subject::of(value);
        let (head, arguments) = subject.head_normal(run)?;
        let binders = subject.parameters.len();
        if head == Head::Fresh(self.unknown) {
            let is_pattern = binders == 0
                && arguments.len() <= self.bound.len()
                && arguments.iter().zip(&self.bound).all(|(&argument, bound)| run.is_shared(argument, bound.value));
            self.uses.push(arguments.len());
            return Ok(is_pattern.then_some(Part::Rest));
        }
        let variables: Vec<Value> = subject.parameters.iter().map(|parameter| parameter.value).collect();
        let twin = run.apply(twin, &variables)?;
        let View::Neutral(_, twins) = run.view(twin)? else { return Ok(None) };
        self.bound.extend(subject.parameters);
        let head = match head {
            Head::Term(term) => Rigid::Constant(term),
            Head::Fresh(number) => match self.bound.iter().position(|bound| bound.number == number) {
                Some(level) => Rigid::Level(level),
                None => return Ok(None),
            },
        };
        let mut parts = Vec::new();
        for (argument, twin) in arguments.into_iter().zip(twins) {
            let Some(part) = self.part(run, [argument, twin])? else { return Ok(None) };
            parts.push(part);
        }
        self.bound.truncate(self.bound.len() - binders);
        Ok(Some(Part::Layer(Layer { binders, head, arguments: parts })))
    }
}

/// The comparison of one value with the tree.
struct Reading {
    /// The variables bound so far, and their numbers.
    values: Vec<Value>,
    numbers: Vec<u32>,
    /// What stood in the place of the smaller number.
    rest: Value,
}

impl Reading {
    fn part(&mut self, run: &mut Run<'_>, part: &Part, value: Value) -> Result<bool, Stop> {
        match part {
            Part::Rest => {
                self.rest = value;
                Ok(true)
            }
            &Part::Shared(shared) => {
                Ok(run.is_shared(shared, value) || run.view(value).map(|_| run.is_shared(shared, value))?)
            }
            Part::Layer(Layer { binders: 0, head: Rigid::Level(level), arguments })
                if arguments.is_empty() && run.is_shared(self.values[*level], value) =>
            {
                Ok(true)
            }
            Part::Layer(layer) => self.layer(run, layer, layer.binders, value),
        }
    }

    fn layer(&mut self, run: &mut Run<'_>, layer: &Layer, binders: usize, mut value: Value) -> Result<bool, Stop> {
        run.budget().spend(LAYER_STEPS)?;
        let outer = self.values.len();
        for _ in 0..binders {
            let (variable, number) = run.fresh()?;
            self.values.push(variable);
            self.numbers.push(number);
        }
        if binders > 0 {
            value = run.apply(value, &self.values[outer..])?;
        }
        let mut agrees = false;
        if let View::Neutral(head, arguments) = run.view(value)? {
            agrees = arguments.len() == layer.arguments.len()
                && match (&layer.head, &head) {
                    (Rigid::Level(level), Head::Fresh(number)) => self.numbers[*level] == *number,
                    (Rigid::Constant(wanted), Head::Term(found)) => wanted == found,
                    _ => false,
                };
            for (part, argument) in layer.arguments.iter().zip(arguments) {
                agrees = agrees && self.part(run, part, argument)?;
            }
        }
        self.values.truncate(outer);
        self.numbers.truncate(outer);
        Ok(agrees)
    }
}
