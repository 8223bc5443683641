//! Terms to blocks, with flat closures and known arities.

use super::budget::Stop;
use super::code::{Block, CLOSURE, Code, OPERAND_BITS, REGISTER, REGISTERS, STATIC};
use super::heap::{FUNCTION, THUNK, header};
use super::term::{Shape, Term};
use crate::source::deep;

/// Only a graph of shared open terms, read as a tree, comes near this many operand words.
const MAX_OPERANDS: usize = 1 << 25;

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
    /// Its captures are this range of [`Compiler::captured`].
    Closure {
        header: u32,
        start: u32,
        end: u32,
    },
}

/// The buffers of the compiler, which are stacks shared by all the blocks in progress.
#[derive(Default)]
pub struct Compiler {
    /// What each bound variable stands for: never a closure.
    scope: Vec<Operand>,
    lets: Vec<Operand>,
    /// Arguments waiting for their head, the first on top.
    pending: Vec<Operand>,
    captured: Vec<Register>,
}

/// Where one block's part of each stack starts.
struct Frame {
    depth: u32,
    arity: u32,
    reductions: u32,
    lets: usize,
    pending: usize,
}

impl Compiler {
    /// Compiles a term with no loose indices, and returns the header of its closure.
    pub fn compile(&mut self, code: &mut Code, term: &Term) -> Result<u32, Stop> {
        let closure = self.closure(code, term, 0);
        self.scope.clear();
        self.lets.clear();
        self.pending.clear();
        self.captured.clear();
        match closure? {
            Operand::Closure { header, .. } => Ok(header),
            _ => Err(Stop::Memory),
        }
    }

    fn operand(&mut self, code: &mut Code, term: &Term, depth: u32) -> Result<Operand, Stop> {
        match term.shape() {
            Shape::Bound(index) if (*index as usize) < self.scope.len() => {
                Ok(self.scope[self.scope.len() - 1 - *index as usize])
            }
            Shape::Lam(..) | Shape::App(..) | Shape::Let(..) if !is_shared(term) => {
                deep(|| self.closure(code, term, depth + 1))
            }
            _ => Ok(Operand::Static(code.static_for(term))),
        }
    }

    fn closure(&mut self, code: &mut Code, mut term: &Term, depth: u32) -> Result<Operand, Stop> {
        let (scope, captured, names) = (self.scope.len(), self.captured.len(), code.names.len());
        let mut frame = Frame { depth, arity: 0, reductions: 0, lets: self.lets.len(), pending: self.pending.len() };
        while let Shape::Lam(name, body) = term.shape() {
            self.scope.push(Operand::Register(Register { depth, number: frame.arity }));
            code.names.push(*name);
            frame.arity += 1;
            term = body;
        }
        let head = loop {
            term = match term.shape() {
                Shape::App(function, argument) => {
                    let operand = self.operand(code, argument, depth)?;
                    self.pending.push(operand);
                    function
                }
                Shape::Let(_, value, body) => {
                    let operand = self.operand(code, value, depth)?;
                    self.bind(&mut frame, operand);
                    body
                }
                Shape::Lam(_, body) if self.pending.len() > frame.pending => {
                    let operand = self.pending.remove(self.pending.len() - 1);
                    self.bind(&mut frame, operand);
                    body
                }
                _ => break self.operand(code, term, depth)?,
            };
        };
        self.pending.push(head);
        let own = frame.arity as usize + self.lets.len() - frame.lets;
        let free = self.emit(code, &frame, names);
        if own + free.len() > REGISTERS {
            return Err(Stop::Depth);
        }
        if code.operands.len() > MAX_OPERANDS {
            return Err(Stop::Memory);
        }
        self.scope.truncate(scope);
        self.captured.truncate(captured);
        self.captured.extend(free);
        let header = header(if frame.arity == 0 { THUNK } else { FUNCTION }, code.blocks.len() - 1);
        Ok(Operand::Closure { header, start: captured as u32, end: self.captured.len() as u32 })
    }

    /// Performs a β-reduction now. A variable or a name costs no thunk.
    fn bind(&mut self, frame: &mut Frame, operand: Operand) {
        frame.reductions += 1;
        self.scope.push(match operand {
            Operand::Closure { .. } => {
                let number = frame.arity + (self.lets.len() - frame.lets) as u32;
                self.lets.push(operand);
                Operand::Register(Register { depth: frame.depth, number })
            }
            simple => simple,
        });
    }

    /// Writes out a finished block, and returns the outer registers that it captures.
    fn emit(&mut self, code: &mut Code, frame: &Frame, names: usize) -> Vec<Register> {
        let (start, lets) = (code.operands.len(), (self.lets.len() - frame.lets) as u32);
        let arguments = (self.pending.len() - frame.pending - 1) as u32;
        let (mut free, mut words) = (Vec::new(), 0);
        for operand in self.lets[frame.lets..].iter().chain(&self.pending[frame.pending..]) {
            let used = match operand {
                Operand::Register(register) => std::slice::from_ref(register),
                Operand::Static(_) => &[],
                Operand::Closure { start, end, .. } => &self.captured[*start as usize..*end as usize],
            };
            free.extend(used.iter().filter(|register| register.depth != frame.depth));
        }
        free.sort_unstable();
        free.dedup();
        let captures = free.len() as u32;
        let number = |register: Register| match free.binary_search(&register) {
            Ok(position) => frame.arity + position as u32,
            Err(_) if register.number < frame.arity => frame.arity - 1 - register.number,
            Err(_) => register.number + captures,
        };
        for operand in self.lets.drain(frame.lets..).chain(self.pending.drain(frame.pending..)) {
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
        let cost = frame.arity + frame.reductions + (words + arguments + captures) / 32;
        code.blocks.push(Block {
            start: start as u32,
            arity: frame.arity,
            lets,
            captures,
            arguments,
            words,
            cost,
            names: names as u32,
        });
        free
    }
}

/// Whether a term is to be evaluated once for all its uses. Its value then lives to the end of the
/// run, which is worth it only where copies of it could multiply without bound.
fn is_shared(term: &Term) -> bool {
    term.facts().loose == 0 && term.facts().size > 2048 && term.is_worth_remembering()
}
