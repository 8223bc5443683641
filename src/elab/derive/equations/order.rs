//! Which arguments shrink, and in what order they are recursed on.
//!
//! The order is lexicographic. An argument can come next if no call that is still unaccounted for makes it
//! larger, and it then accounts for the calls that make it smaller.

use super::Signature;
use super::calls::Call;
use super::leaf::Surveyed;
use super::node::{Node, SlotAt, State};
use super::tree::Survey;
use crate::core::{Arg, Core, Type};
use crate::elab::derive::Fault;
use crate::elab::derive::family::Family;
use crate::elab::{Elaborator, Result};
use crate::lambda::Term;
use crate::source::Span;

/// How the value that a call gives for an argument compares with the pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Same,
    Smaller,
    /// It may have come out of a container in the pattern, as the argument that `map` gives to its function
    /// does. Whether it has is settled by its type, once parts have a type of their own.
    Indirect,
    Unrelated,
}

#[derive(Clone)]
pub struct Plan {
    /// The arguments that are recursed on. A position in this list is a rank.
    pub order: Vec<SlotAt>,
    /// For each clause, what its calls need.
    pub needs: Vec<Vec<Need>>,
    /// For each clause, its first call that shrinks indirectly.
    pub indirect_calls: Vec<Option<Span>>,
    /// For each argument, whether every call passes it on as it is.
    pub is_uniform: Vec<bool>,
    /// For each argument, whether it is uniform and the tree never touches it, so that it is a mere parameter.
    pub is_fixed: Vec<bool>,
    /// The definition of the measure, once there is one.
    pub measure: Option<Core>,
    /// The definition of the function, once there is one.
    pub function: Option<Core>,
}

/// The recursion that one call needs.
#[derive(Clone, PartialEq)]
pub struct Need {
    /// The rank of the argument that it shrinks.
    pub rank: usize,
    /// For each argument, whether the call passes it on as it is.
    pub keeps: Vec<bool>,
}

impl Plan {
    /// The plan with no recursion.
    pub fn none(signature: &Signature, clauses: usize) -> Plan {
        let all = vec![true; signature.arguments.len()];
        Plan {
            order: Vec::new(),
            needs: vec![Vec::new(); clauses],
            indirect_calls: vec![None; clauses],
            is_uniform: all.clone(),
            is_fixed: all,
            measure: None,
            function: None,
        }
    }

    pub fn settle_fixed(&mut self, signature: &Signature, survey: &Survey) {
        for (slot, argument) in signature.arguments.iter().enumerate() {
            let mut earlier = signature.arguments[..slot].iter().zip(&self.is_fixed);
            let depends = earlier.any(|(earlier, is_fixed)| !is_fixed && argument.classifier.mentions(earlier.id()));
            self.is_fixed[slot] = self.is_uniform[slot] && !survey.is_refined[slot] && !depends;
        }
    }

    /// Those of these arguments that are not fixed.
    pub fn varying<T: Clone>(&self, arguments: &[T]) -> Vec<T> {
        arguments.iter().zip(&self.is_fixed).filter(|(_, is_fixed)| !**is_fixed).map(|(it, _)| it.clone()).collect()
    }

    pub fn fixed<T: Clone>(&self, arguments: &[T]) -> Vec<T> {
        arguments.iter().zip(&self.is_fixed).filter(|(_, is_fixed)| **is_fixed).map(|(it, _)| it.clone()).collect()
    }
}

fn shrinks(relation: Relation) -> bool {
    matches!(relation, Relation::Smaller | Relation::Indirect)
}

impl Elaborator<'_> {
    /// Nothing, if no order serves. The calls that are to blame are then in the report.
    pub(super) fn plan(&mut self, signature: &Signature, clauses: usize, survey: &Survey) -> Option<Plan> {
        let mut plan = Plan::none(signature, clauses);
        let mut waiting: Vec<(&Surveyed, &Call)> =
            survey.leaves.iter().flat_map(|leaf| leaf.calls.iter().map(move |call| (leaf, call))).collect();
        for (slot, is_uniform) in plan.is_uniform.iter_mut().enumerate() {
            *is_uniform = waiting.iter().all(|(_, call)| call.relations[slot] == Relation::Same);
        }
        if signature.measure.is_some() {
            return Some(plan);
        }
        let mut is_possible = true;
        for (leaf, call) in waiting.extract_if(.., |(_, call)| !call.relations.iter().copied().any(shrinks)) {
            // An argument with a hole in it may yet shrink.
            if call.arguments.iter().all(|argument| !argument.facts().has_hole) {
                self.report_fault(call.span, Fault::DoesNotShrink(leaf.left.clone()));
                is_possible = false;
            }
        }
        while !waiting.is_empty() {
            let count = |slot: SlotAt, wanted: Relation| {
                waiting.iter().filter(|(_, call)| call.relations[slot] == wanted).count()
            };
            let gain = |slot: SlotAt| count(slot, Relation::Smaller) + count(slot, Relation::Indirect);
            let candidates = survey.matched.iter().copied().filter(|&slot| gain(slot) > 0);
            let cost = |&slot: &SlotAt| {
                (count(slot, Relation::Unrelated), count(slot, Relation::Indirect) > 0, usize::MAX - gain(slot))
            };
            let best = candidates.min_by_key(cost)?;
            if let Some((_, call)) = waiting.iter().find(|(_, call)| call.relations[best] == Relation::Unrelated) {
                self.report_fault(call.span, Fault::NoCommonOrder);
                return None;
            }
            for (leaf, call) in waiting.extract_if(.., |(_, call)| shrinks(call.relations[best])) {
                let keeps = call.relations.iter().map(|relation| *relation == Relation::Same).collect();
                plan.needs[leaf.clause].push(Need { rank: plan.order.len(), keeps });
                plan.needs[leaf.clause].dedup();
                if call.relations[best] == Relation::Indirect {
                    plan.indirect_calls[leaf.clause].get_or_insert(call.span);
                }
            }
            plan.order.push(best);
        }
        is_possible.then_some(plan)
    }

    pub(super) fn relation(&mut self, node: &Node, slot: SlotAt, value: &Arg) -> Result<Relation> {
        if self.stays(node, slot, value)? {
            return Ok(Relation::Same);
        }
        let (State::Built(built), Arg::Term(term)) = (&node.slots[slot].state, value) else {
            return Ok(Relation::Unrelated);
        };
        let (whole, mut parts, mut is_indirect) = (&node.local(slot).classifier, Vec::new(), false);
        for field in node.descendants(slot) {
            let local = node.local(field);
            if self.is_member(&built.family, whole, &local.classifier)? {
                parts.push(field);
            } else if local.classifier.globals().contains(&built.family.head) {
                let result = self.result_after(&local.classifier, &term.spine().1)?;
                if local.var.as_term() == Some(term.head()) && self.is_member(&built.family, whole, &result)? {
                    return Ok(Relation::Smaller);
                }
                is_indirect = true;
            }
        }
        Ok(match self.slot_with_value(node, &parts, value)? {
            Some(_) => Relation::Smaller,
            None if is_indirect && term.head().as_global().and_then(|id| built.family.position_of(id)).is_none() => {
                Relation::Indirect
            }
            None => Relation::Unrelated,
        })
    }

    /// Whether `other` is the type `whole`, but perhaps for the indices of a datatype.
    fn is_member(&mut self, family: &Family, whole: &Type, other: &Type) -> Result<bool> {
        let (whole, other) = match family.datatype() {
            _ if whole == other => return Ok(true),
            _ if self.family_of(other)?.is_none_or(|own| own.head != family.head) => return Ok(false),
            Some(datatype) => {
                let mut bare = |member: &Type| {
                    Ok::<_, crate::elab::error::Error>(
                        datatype.family(&self.parameters_and_indices(datatype, member)?.0),
                    )
                };
                (bare(whole)?, bare(other)?)
            }
            None => (whole.clone(), other.clone()),
        };
        self.are_plainly_equal(&Arg::Type(whole), &Arg::Type(other))
    }

    /// What is left of a function type after these kept arguments.
    fn result_after(&mut self, function: &Type, arguments: &[Term]) -> Result<Type> {
        let (mut rest, mut matcher) = (function.clone(), crate::elab::Matcher::lenient());
        for argument in arguments {
            let Some((_, body)) = crate::elab::next_kept(&mut self.reasoner, &mut matcher, &rest)? else { break };
            rest = body.open(&Arg::Term(argument.clone()));
        }
        Ok(rest)
    }
}
