//! The start of a recursion on one argument: what its hypothesis takes, and how its parts are opened.

use std::rc::Rc;

use super::node::{Level, Node, Opening, SlotAt, State, VariableAt};
use super::tree::{Compiler, Split};
use crate::core::{Local, Recursion, erase};
use crate::elab::derive::build::variable;
use crate::elab::derive::layers::Layers;
use crate::elab::{Elaborator, Result};
use crate::lambda::Term;
use crate::source::Name;

/// What a recursion binds, for the elimination that starts it.
pub enum Started {
    Induction(Layers, Local),
    Mu(Recursion),
}

impl Compiler<'_> {
    /// The other arguments that the hypothesis of a recursion takes: those that some call changes, and those
    /// whose types then change. One that the type of something else holds on to stays as it is.
    pub fn varying(&self, node: &Node, roots: &[VariableAt], is_parameter: impl Fn(&Local) -> bool) -> Vec<VariableAt> {
        let free = (0..self.signature.arguments.len()).filter(|&slot| matches!(node.slots[slot].state, State::Free));
        let arguments: Vec<(SlotAt, VariableAt)> = free.map(|slot| (slot, node.slots[slot].variable)).collect();
        let is_argument = |at: VariableAt| arguments.iter().any(|(_, own)| *own == at);
        let is_held = |local: &Local| {
            let others = node.variables.iter().enumerate().filter(|(at, it)| it.is_live && !is_argument(*at));
            is_parameter(local) || others.into_iter().any(|(_, other)| other.local.classifier.mentions(local.id()))
        };
        let changed = arguments
            .iter()
            .filter(|(slot, at)| !self.plan.is_uniform[*slot] && !roots.contains(at) && !is_held(node.local(*slot)));
        let mut varying: Vec<VariableAt> = changed.map(|(_, at)| *at).collect();
        varying.extend(node.dependents(&[roots, &varying].concat(), None).into_iter().filter(|&at| is_argument(at)));
        node.sort_by_age(&mut varying);
        varying
    }

    /// Adds the level of a recursion to the node that its branches start from.
    pub fn start_level(&self, elab: &mut Elaborator<'_>, node: &mut Node, split: &Split) -> Result<Started> {
        let name = Name::new(&format!("rec{}", "'".repeat(node.levels.len())));
        let (started, inclusion, opening, hypothesis) = if let Some(datatype) = split.family.datatype() {
            let (parameters, _) = elab.parameters_and_indices(datatype, &split.whole)?;
            let recursion = elab.recursion_on(datatype, &parameters, &split.motive, name)?;
            let inclusion = elab.inclusion_of(datatype, &parameters, &recursion)?;
            let (opening, hypothesis) = (Opening::Witness(variable(&recursion.evidence)), recursion.call.clone());
            (Started::Mu(recursion), inclusion, opening, hypothesis)
        } else {
            let call = |index: usize| {
                let constructor = elab.constructor_at(&split.family, index, &split.whole)?;
                Ok((erase(&constructor), split.family.constructors[index].fields.len()))
            };
            let calls = (0..split.family.constructors.len()).map(call).collect::<Result<Vec<(Term, usize)>>>()?;
            let layers = elab.layers_of(&split.whole, calls)?;
            let hypothesis = Elaborator::hypothesis_for(&layers, &split.motive, name);
            (
                Started::Induction(layers.clone(), hypothesis.clone()),
                layers.inclusion.clone(),
                Opening::Layers(layers),
                hypothesis,
            )
        };
        let arguments = 0..self.signature.arguments.len();
        let slot_of = |at: &VariableAt| arguments.clone().find(|&slot| node.slots[slot].variable == *at);
        let passed: Vec<SlotAt> = split.reverted.iter().filter_map(slot_of).collect();
        let is_fixed = |slot: &SlotAt| {
            *slot != split.slot && !passed.contains(slot) && split.abstracted.iter().all(|it| it.0 != *slot)
        };
        let fixed = arguments.clone().filter(is_fixed).collect();
        let is_dependent = node.generalized(&split.reverted, node.goal.clone()).mentions(node.local(split.slot).id());
        let hypothesis = node.add_variable(&hypothesis);
        node.levels.push(Rc::new(Level {
            argument: split.slot,
            inclusion,
            opening,
            hypothesis,
            passed,
            fixed,
            is_dependent,
        }));
        Ok(started)
    }
}
