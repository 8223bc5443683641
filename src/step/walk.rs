//! A position in a derivation, which may be inside one of its steps.

use super::derivation::Derivation;
use super::{Grain, Rewrite, Rule, Strategy};
use crate::elab::{Scope, World};
use crate::lambda::Stop;
use crate::print::Options;

/// How many redexes are offered to pick from.
const CHOICES: usize = 20;

pub struct Level {
    pub derivation: Derivation,
    /// How many of its steps have been taken.
    pub position: usize,
}

pub struct Walk {
    pub outer: Level,
    /// The steps that have been opened. Each level makes up the latest step of the one before it.
    pub inner: Vec<Level>,
}

impl Walk {
    pub fn new(derivation: Derivation) -> Walk {
        Walk { outer: Level { derivation, position: 0 }, inner: Vec::new() }
    }

    pub fn level(&mut self) -> &mut Level {
        self.inner.last_mut().unwrap_or(&mut self.outer)
    }

    /// Makes sure that the step after this position is known, and says whether there is one.
    pub fn look_ahead(&mut self, world: &mut World, scope: &Scope, options: Options) -> Result<bool, Stop> {
        let Level { derivation, position } = self.level();
        Ok(*position < derivation.steps.len() || derivation.extend(world, scope, options)?)
    }

    pub fn next(&mut self, world: &mut World, scope: &Scope, options: Options) -> Result<bool, Stop> {
        let has_step = self.look_ahead(world, scope, options)?;
        self.level().position += usize::from(has_step);
        Ok(has_step)
    }

    pub fn back(&mut self) -> bool {
        let level = self.level();
        level.position.checked_sub(1).map(|earlier| level.position = earlier).is_some()
    }

    /// The rule of the step just taken.
    pub fn last_rule(&mut self) -> Option<&Rule> {
        let level = self.level();
        Some(&level.derivation.steps.get(level.position.checked_sub(1)?)?.rewrite.rule)
    }

    /// Opens the step just taken. There must be one.
    pub fn open(&mut self, world: &mut World) -> Result<(), Stop> {
        let Level { derivation, position } = self.level();
        let derivation = derivation.open_step(world, *position - 1)?;
        self.inner.push(Level { derivation, position: 0 });
        Ok(())
    }

    /// The numbers of the opened steps, as in `3.2.`, which go before that of a step at this level.
    pub fn label(&self) -> String {
        let around = std::iter::once(&self.outer).chain(&self.inner).take(self.inner.len());
        around.map(|level| format!("{}.", level.position)).collect()
    }

    /// The steps that can be taken from here, each with the side that it changes.
    pub fn choices(&mut self, world: &mut World) -> Result<Vec<(usize, Rewrite)>, Stop> {
        let Level { derivation, position } = self.level();
        let mut choices = Vec::new();
        for (side, term) in derivation.state(*position).iter().enumerate() {
            choices
                .extend(derivation.stepper(world).choices(term, CHOICES)?.into_iter().map(|rewrite| (side, rewrite)));
        }
        Ok(choices)
    }

    /// Takes a chosen step in place of those that followed.
    pub fn pick(&mut self, side: usize, rewrite: Rewrite) {
        let level = self.level();
        level.derivation.cut(level.position);
        level.derivation.take(side, rewrite);
        level.position += 1;
    }

    /// Goes on from here in another way.
    pub fn switch(&mut self, grain: Option<Grain>, strategy: Option<Strategy>) {
        self.inner.clear();
        let Level { derivation, position } = &mut self.outer;
        derivation.cut(*position);
        (derivation.grain, derivation.strategy) =
            (grain.unwrap_or(derivation.grain), strategy.unwrap_or(derivation.strategy));
    }
}
