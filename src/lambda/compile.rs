//! Terms to blocks, with flat closures, known arities, and small definitions in place of their calls.

use super::budget::Stop;
use super::code::{Block, CLOSURE, Code, OPERAND_BITS, REGISTER, REGISTERS, STATIC};
use super::heap::{FUNCTION, SUSPENDED, THUNK, header};
use super::machine::Definitions;
use super::term::{GlobalId, Shape, Term};
use crate::source::{Name, deep};

/// Only a graph of shared open terms, read as a tree, comes near this many operand words.
const MAX_OPERANDS: usize = 1 << 25;
/// The largest definition that is compiled in place of a call to it, in nodes.
const INLINED_SIZE: u32 = 24;
/// The most calls that are replaced in this way within one definition.
const MAX_INLININGS: u32 = 48;

/// A register of the block being compiled at some depth.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Register {
    depth: u32,
    number: u32,
}

#[derive(Clone, Copy)]
enum Operand {
    Register(Register),
    Static(u32),
    /// A closure to allocate, whose captures are the range `start..end` of [`Compiler::captured`].
    Closure {
        header: u32,
        start: u32,
        end: u32,
    },
}

/// The buffers of the compiler, which are stacks shared by all the blocks in progress.
#[derive(Default)]
pub struct Compiler {
    /// What each bound variable stands for, innermost last. A closure goes to `lets`, and its register comes here.
    scope: Vec<Operand>,
    /// The closures that the blocks allocate into registers.
    lets: Vec<Operand>,
    /// Arguments waiting for their head, the first on top.
    pending: Vec<Operand>,
    /// The registers that finished closures capture, until the block that allocates them is written out.
    captured: Vec<Register>,
    /// How many calls have been replaced by bodies in the current compilation.
    inlinings: u32,
}

/// A block that is being compiled.
struct OpenBlock {
    /// How many blocks are around it.
    depth: u32,
    /// The names of its parameters, which are kept for printing.
    names: Vec<Name>,
    /// Where its part of [`Compiler::lets`] starts.
    lets: usize,
    /// Where its part of [`Compiler::pending`] starts.
    pending: usize,
}

impl OpenBlock {
    fn arity(&self) -> u32 {
        self.names.len() as u32
    }
}

/// What a compilation may look at and must write to.
pub struct Compilation<'a> {
    pub code: &'a mut Code,
    /// Where the small definitions to be compiled in place come from, if any are to be.
    pub inlined: Option<&'a dyn Definitions>,
}

impl Compiler {
    /// Compiles a term with no loose indices, and returns the header of its closure.
    pub fn compile(&mut self, compilation: &mut Compilation<'_>, term: &Term) -> Result<u32, Stop> {
        self.inlinings = 0;
        let closure = self.closure(compilation, term, 0);
        self.scope.clear();
        self.lets.clear();
        self.pending.clear();
        self.captured.clear();
        match closure? {
            Operand::Closure { header, .. } => Ok(header),
            _ => Err(Stop::Memory),
        }
    }

    fn operand(&mut self, compilation: &mut Compilation<'_>, term: &Term, depth: u32) -> Result<Operand, Stop> {
        match term.shape() {
            Shape::Bound(index) if (*index as usize) < self.scope.len() => {
                Ok(self.scope[self.scope.len() - 1 - *index as usize])
            }
            Shape::Lam(..) | Shape::App(..) | Shape::Let(..) if !is_evaluated_once(term) => {
                deep(|| self.closure(compilation, term, depth + 1))
            }
            _ => Ok(Operand::Static(compilation.code.static_for(term))),
        }
    }

    /// The body of a name, if that is a small function and room is left for it.
    fn inlinable<'a>(&mut self, compilation: &Compilation<'a>, id: GlobalId) -> Option<&'a Term> {
        let body = compilation.inlined?.lasting_body(id).filter(|_| self.inlinings < MAX_INLININGS)?;
        let is_small = matches!(body.shape(), Shape::Lam(..) | Shape::Global(_)) && body.facts().size <= INLINED_SIZE;
        self.inlinings += u32::from(is_small);
        is_small.then_some(body)
    }

    fn closure<'t, 'a: 't>(
        &mut self,
        compilation: &mut Compilation<'a>,
        mut term: &'t Term,
        depth: u32,
    ) -> Result<Operand, Stop> {
        let (scope, captured) = (self.scope.len(), self.captured.len());
        let mut block = OpenBlock { depth, names: Vec::new(), lets: self.lets.len(), pending: self.pending.len() };
        let head = loop {
            let has_argument = self.pending.len() > block.pending;
            term = match term.shape() {
                Shape::App(function, argument) => {
                    let operand = self.operand(compilation, argument, depth)?;
                    self.pending.push(operand);
                    function
                }
                Shape::Let(_, value, body) => {
                    let operand = self.operand(compilation, value, depth)?;
                    self.bind(&block, operand);
                    body
                }
                Shape::Lam(_, body) if has_argument => {
                    let operand = self.pending.remove(self.pending.len() - 1);
                    self.bind(&block, operand);
                    body
                }
                // Until something is allocated, there is no work to share, and a λ is one more parameter.
                Shape::Lam(name, body) if self.lets.len() == block.lets => {
                    self.scope.push(Operand::Register(Register { depth, number: block.arity() }));
                    block.names.push(*name);
                    body
                }
                Shape::Global(id) => match has_argument.then(|| self.inlinable(compilation, *id)).flatten() {
                    Some(body) => body,
                    None => break self.operand(compilation, term, depth)?,
                },
                _ => break self.operand(compilation, term, depth)?,
            };
        };
        self.scope.truncate(scope);
        // A cast of a variable is that variable, and needs no thunk.
        let is_bare = block.names.is_empty() && self.lets.len() == block.lets && self.pending.len() == block.pending;
        if is_bare && depth > 0 && !matches!(head, Operand::Closure { .. }) {
            return Ok(head);
        }
        self.pending.push(head);
        if let Some(application) = self.plain_application(&block) {
            return Ok(application);
        }
        let own = block.names.len() + self.lets.len() - block.lets;
        let free = self.emit(compilation.code, &block);
        if own + free.len() > REGISTERS {
            return Err(Stop::Depth);
        }
        if compilation.code.operands.len() > MAX_OPERANDS {
            return Err(Stop::Memory);
        }
        self.captured.truncate(captured);
        self.captured.extend(free);
        let header = header(if block.names.is_empty() { THUNK } else { FUNCTION }, compilation.code.blocks.len() - 1);
        Ok(Operand::Closure { header, start: captured as u32, end: self.captured.len() as u32 })
    }

    /// A variable applied to variables needs no block: the machine runs it straight from the heap.
    fn plain_application(&mut self, block: &OpenBlock) -> Option<Operand> {
        let parts = &self.pending[block.pending..];
        let register = |part: &Operand| if let Operand::Register(register) = part { Some(*register) } else { None };
        if !block.names.is_empty() || self.lets.len() > block.lets || !parts.iter().all(|part| register(part).is_some())
        {
            return None;
        }
        let (header, start) = (header(SUSPENDED, parts.len() - 1), self.captured.len() as u32);
        self.captured.extend(parts.iter().rev().filter_map(register));
        self.pending.truncate(block.pending);
        Some(Operand::Closure { header, start, end: self.captured.len() as u32 })
    }

    /// Performs a β-reduction now. A variable or a name costs no thunk.
    fn bind(&mut self, block: &OpenBlock, operand: Operand) {
        self.scope.push(match operand {
            Operand::Closure { .. } => {
                let number = block.arity() + (self.lets.len() - block.lets) as u32;
                self.lets.push(operand);
                Operand::Register(Register { depth: block.depth, number })
            }
            simple => simple,
        });
    }

    /// Writes out a finished block, and returns the outer registers that it captures.
    fn emit(&mut self, code: &mut Code, block: &OpenBlock) -> Vec<Register> {
        let (start, lets) = (code.operands.len(), (self.lets.len() - block.lets) as u32);
        let arguments = (self.pending.len() - block.pending - 1) as u32;
        let arity = block.arity();
        let (mut free, mut words) = (Vec::new(), 0);
        for operand in self.lets[block.lets..].iter().chain(&self.pending[block.pending..]) {
            let used = match operand {
                Operand::Register(register) => std::slice::from_ref(register),
                Operand::Static(_) => &[],
                Operand::Closure { start, end, .. } => &self.captured[*start as usize..*end as usize],
            };
            free.extend(used.iter().filter(|register| register.depth != block.depth));
        }
        free.sort_unstable();
        free.dedup();
        let captures = free.len() as u32;
        let number = |register: Register| match free.binary_search(&register) {
            Ok(position) => arity + position as u32,
            Err(_) if register.number < arity => arity - 1 - register.number,
            Err(_) => register.number + captures,
        };
        for operand in self.lets.drain(block.lets..).chain(self.pending.drain(block.pending..)) {
            match operand {
                Operand::Register(register) => code.operands.push(number(register) << OPERAND_BITS | REGISTER),
                Operand::Static(index) => {
                    code.operands.push(index << OPERAND_BITS | STATIC);
                    words += 2;
                }
                Operand::Closure { header, start, end } => {
                    code.operands.extend([(end - start) << OPERAND_BITS | CLOSURE, header]);
                    code.operands
                        .extend(self.captured[start as usize..end as usize].iter().map(|&register| number(register)));
                    words += 1 + (end - start).max(1);
                }
            }
        }
        let cost = arity + lets + (words + arguments + captures) / 32;
        code.blocks.push(Block {
            start: start as u32,
            arity,
            lets,
            captures,
            arguments,
            words,
            cost,
            names: code.names.len() as u32,
        });
        code.names.extend(&block.names);
        free
    }
}

/// Whether a term is to be evaluated once for all its uses. Its value then lives to the end of the
/// run, which is worth it only where copies of it could multiply without bound.
fn is_evaluated_once(term: &Term) -> bool {
    term.facts().loose == 0 && term.facts().size > 2048 && term.is_worth_remembering()
}
