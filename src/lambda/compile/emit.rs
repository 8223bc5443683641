//! Finished blocks, from the compiler's stacks to code.

use super::{Compiler, EAGER_WORDS, OpenBlock, Operand};
use crate::lambda::block::{Block, FIRST_WORDS, GROUP, NEW, Pattern, REGISTERS, Word, ZERO, capture, parameter};
use crate::lambda::budget::Stop;
use crate::lambda::code::{Code, Tier};
use crate::lambda::object::{FUSIBLE_FUNCTION, NEUTRAL, THUNK, Tuple, WIDE_FUNCTION, function_kind, header, kind};

/// Only a graph of shared open terms, read as a tree, comes near this much code.
const MAX_WORDS: usize = 1 << 24;
const MAX_BLOCKS: usize = 1 << 20;

impl Compiler {
    /// Closes a block as a tuple, if it is one, and gives its header and its fields. The objects in those mention no
    /// parameter, so they too are left to the block around it.
    pub(super) fn as_tuple(&mut self, code: &mut Code, block: OpenBlock, head: Operand) -> Option<(u32, Vec<Operand>)> {
        let own = |operand: Operand| {
            if let Operand::Parameter(position) = operand {
                (position as usize).checked_sub(block.parameters)
            } else {
                None
            }
        };
        let (objects, fields, chosen) = (&self.objects[block.objects..], &self.pending[block.pending..], own(head)?);
        if objects.len() > EAGER_WORDS || objects.iter().chain(fields).any(|&operand| own(operand).is_some()) {
            return None;
        }
        let (arity, names) = (self.parameters.len() - block.parameters, &self.parameters[block.parameters..]);
        let header = Tuple { arity, chosen, fields: fields.len(), names: code.add_names(names) }.header()?;
        self.parameters.truncate(block.parameters);
        code.size += 1;
        Some((header, self.pending.drain(block.pending..).collect()))
    }

    /// Writes out a finished block, and gives the header of its closure and the variables that this captures.
    pub(super) fn emit(
        &mut self,
        code: &mut Code,
        block: OpenBlock,
        head: Operand,
    ) -> Result<(u32, Vec<Operand>), Stop> {
        let free = self.free(block, [head]);
        let block = self.close(code, block, head, &free)?;
        Ok((header(block.kind, code.add_block(block)), free))
    }

    /// What a block and those after it use of the blocks around it, in order.
    pub(super) fn free(&self, block: OpenBlock, heads: impl IntoIterator<Item = Operand>) -> Vec<Operand> {
        let operands = self.objects[block.objects..].iter().chain(&self.pending[block.pending..]).copied();
        let mut free: Vec<Operand> = operands.chain(heads).filter(|&operand| block.captures(operand)).collect();
        free.sort_unstable();
        free.dedup();
        free
    }

    /// Takes the innermost block off the stacks, as the code of a closure that holds `free`.
    pub(super) fn close(
        &mut self,
        code: &mut Code,
        block: OpenBlock,
        head: Operand,
        free: &[Operand],
    ) -> Result<Block, Stop> {
        let (objects, arguments) = (&self.objects[block.objects..], &self.pending[block.pending..]);
        let arity = self.parameters.len() - block.parameters;
        let size = objects.len() + arguments.len() + free.len();
        code.size += size + 1;
        if capture(arity.max(free.len())) >= REGISTERS {
            return Err(Stop::Depth);
        }
        if code.size > MAX_WORDS || code.blocks.len() >= MAX_BLOCKS {
            return Err(Stop::Memory);
        }
        let variable = |register: usize| Word { register: register as u16, constant: 0 };
        let word = |operand: &Operand| match *operand {
            _ if block.captures(*operand) => variable(capture(free.partition_point(|other| other < operand))),
            Operand::Parameter(position) => variable(parameter(position as usize - block.parameters)),
            Operand::Object(position) => Word { register: NEW as u16, constant: position - block.objects as u32 },
            Operand::Constant(constant) => Word { register: ZERO as u16, constant },
        };
        let at = |operands: &[Operand], position: usize| operands.get(position).map(word).unwrap_or_default();
        let (head, is_long) = (word(&head), objects.len() > FIRST_WORDS || arguments.len() > GROUP);
        let is_constructed =
            usize::from(head.register) == NEW && kind(at(objects, head.constant as usize).constant) == NEUTRAL;
        let calls_last = arity > 0 && head == variable(parameter(arity - 1)) && !arguments.is_empty();
        let closed = Block {
            kind: match arity {
                0 => THUNK,
                _ if arity.max(free.len()) > GROUP => WIDE_FUNCTION,
                _ if calls_last && code.tier == Tier::Optimizing => FUSIBLE_FUNCTION,
                _ if is_long || arguments.len() == GROUP => WIDE_FUNCTION,
                _ => function_kind(arity as u32, arguments.len() as u32),
            },
            arity: arity as u32,
            captures: free.len() as u32,
            first_objects: std::array::from_fn(|position| at(objects, position)),
            further_objects: objects.iter().skip(FIRST_WORDS).map(word).collect(),
            words: objects.len() as u32,
            pushes: arguments.len() as u32,
            first_arguments: std::array::from_fn(|position| at(arguments, position)),
            further_arguments: arguments.iter().skip(GROUP).map(word).collect(),
            head,
            gives_value: is_constructed && arguments.is_empty(),
            is_wide: is_long || arity.max(free.len()) > GROUP,
            pattern: Pattern::default(),
            cost: (arity + size / 16) as u32,
            names: code.add_names(&self.parameters[block.parameters..]) as u32,
        };
        self.parameters.truncate(block.parameters);
        self.objects.truncate(block.objects);
        self.pending.truncate(block.pending);
        Ok(closed)
    }
}
