//! What ogonek accepts and Cedille refuses, however it is written.

use super::{Failure, Writer};
use crate::core::{Arg, Datatype, Match, Type, TypeShape};
use crate::lambda::VarId;
use crate::source::deep;

/// How many parts of one constructor's type are looked at. Unfolded, a nest of encodings has billions.
const FUEL: u32 = 2000;

/// How much of a type Cedille's test of positivity sees.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sight {
    /// The type of one of the datatype's own constructors is unfolded.
    ThroughDefinitions,
    /// That of a constructor of a datatype around it is not.
    AsWritten,
}

impl Writer<'_> {
    /// Refuses a datatype that is nested in another whose constructors pass it on to a defined type.
    pub(super) fn require_visible_positivity(&mut self, datatype: &Datatype) -> Result<(), Failure> {
        let mut constructors = datatype.constructors.iter();
        constructors
            .try_for_each(|(_, it)| self.trace(datatype.this.id(), it, Sight::ThroughDefinitions, &mut { FUEL }))
    }

    /// Follows the occurrences of a variable through a type.
    fn trace(&mut self, var: VarId, classifier: &Type, sight: Sight, fuel: &mut u32) -> Result<(), Failure> {
        if *fuel == 0 || !classifier.mentions(var) {
            return Ok(());
        }
        *fuel -= 1;
        let exposed = match sight {
            Sight::ThroughDefinitions => self.restorer.whnf(classifier),
            Sight::AsWritten => self.restorer.ask(|reasoner| reasoner.beta(classifier)),
        };
        let Some(exposed) = exposed else { return Ok(()) };
        if let TypeShape::Bind(_, name, domain, body) = exposed.shape() {
            deep(|| self.trace(var, domain, sight, fuel))?;
            return deep(|| self.trace(var, &body.open(&Arg::fresh(*name, domain)), sight, fuel));
        }
        let Some(head) = exposed.head_global().filter(|_| exposed.mentions(var)) else { return Ok(()) };
        let Some(outer) = self.restorer.world.globals.datatype(head).cloned() else {
            return Err(Failure::Nested(exposed.clone(), self.restorer.context.clone()));
        };
        // Each parameter is followed into the constructors by itself, as the variable that it is there.
        for (parameter, argument) in outer.parameters.iter().zip(exposed.spine().1) {
            let Some(argument) = argument.as_type().filter(|argument| argument.mentions(var)) else { continue };
            deep(|| self.trace(var, argument, sight, fuel))?;
            let mut constructors = outer.constructors.iter();
            let passed_on =
                constructors.try_for_each(|(_, it)| deep(|| self.trace(parameter.id(), it, Sight::AsWritten, fuel)));
            passed_on.map_err(|_| Failure::Nested(exposed.clone(), self.restorer.context.clone()))?;
        }
        Ok(())
    }

    /// Whether Cedille needs the witness of a match. It takes one only for a type that has no definition.
    pub(super) fn needs_witness(&mut self, matching: &Match, part: &Type) -> Result<bool, Failure> {
        let applied = part.clone().apply(matching.indices.iter().cloned());
        let exposed = self.restorer.whnf(&applied).ok_or(Failure::TooLarge)?;
        let is_bare = exposed.spine().1.len() == matching.indices.len();
        match exposed.head().shape() {
            TypeShape::Global(id) if *id == matching.datatype => Ok(false),
            TypeShape::Var(_) | TypeShape::Global(_) if is_bare => Ok(true),
            _ => Err(Failure::Witness(applied, self.restorer.context.clone())),
        }
    }
}
