//! Böhm separation, which justifies `δ`.
//!
//! Two terms are separated when their Böhm trees differ at a place reached only through rigid
//! heads: variables that the terms themselves bind, and constructors. No substitution for the free
//! variables can then make them equal. A free variable, an opaque name or a stuck match might
//! become anything, so the search never goes under one.

use std::collections::VecDeque;

use super::budget::Stop;
use super::inspect::{Head, Value, View};
use super::machine::{Definitions, Machine, Run};
use super::term::{Primitive, Term};

/// The steps that a pair gets before the others have their turn, so that a diverging argument
/// does not hide a difference beside it.
const TURN: u64 = 100_000;

/// What the heads of two values show about whether they are separated.
enum Layer {
    /// The heads are rigid, and they or their numbers of arguments differ.
    Apart,
    /// Any of these pairs, if separated, separates the whole.
    Below(Vec<(Value, Value)>),
}

impl Machine {
    pub fn separated(&mut self, definitions: &dyn Definitions, left: &Term, right: &Term) -> Result<bool, Stop> {
        let mut run = self.run(definitions);
        let mut queue = VecDeque::from([(run.load(left)?, run.load(right)?, TURN)]);
        while let Some((left, right, turn)) = queue.pop_front() {
            run.budget().charge(2)?;
            run.machine.poll()?;
            match run.attempt(turn, |run| layer(run, left, right))? {
                Some(Layer::Apart) => return Ok(true),
                Some(Layer::Below(pairs)) => queue.extend(pairs.into_iter().map(|(left, right)| (left, right, TURN))),
                None => queue.push_back((left, right, turn.saturating_mul(2))),
            }
        }
        Ok(false)
    }
}

fn layer(run: &mut Run<'_>, mut left: Value, mut right: Value) -> Result<Layer, Stop> {
    let mut expansions = 0;
    let ((left_head, lefts), (right_head, rights)) = loop {
        if run.is_shared(left, right) {
            return Ok(Layer::Below(Vec::new()));
        }
        if let (View::Neutral(a, lefts), View::Neutral(b, rights)) = (run.view(left)?, run.view(right)?) {
            break ((a, lefts), (b, rights));
        }
        let (variable, _) = run.fresh()?;
        (left, right) = (run.apply(left, &[variable])?, run.apply(right, &[variable])?);
        run.budget().charge(1)?;
        expansions += 1;
    };
    // A constructor applied beyond its fields is not a value of any datatype: leave it alone.
    let constructor = |head: &Head, count: usize| match head {
        Head::Term(term) => {
            matches!(term.as_primitive(), Some(Primitive::Constructor(c)) if count <= c.arity as usize + expansions)
        }
        Head::Fresh(_) => false,
    };
    let rigid = matches!((&left_head, &right_head), (Head::Fresh(_), Head::Fresh(_)))
        || (constructor(&left_head, lefts.len()) && constructor(&right_head, rights.len()));
    Ok(match rigid {
        false => Layer::Below(Vec::new()),
        true if left_head != right_head || lefts.len() != rights.len() => Layer::Apart,
        true => Layer::Below(lefts.zip(rights).collect()),
    })
}
