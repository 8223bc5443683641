//! Terms to blocks, with flat closures, known arities, and small definitions in place of their calls.

mod cases;
mod emit;

use super::budget::Stop;
use super::code::{Code, Tier};
use super::machine::Definitions;
use super::object::{MATCHER, NEUTRAL, SUSPENDED, header};
use super::term::{GlobalId, Primitive, Shape, Term};
use crate::source::{Name, deep};

/// The largest definition that is compiled in place of a call to it, in nodes.
const INLINED_SIZE: u32 = 24;
/// The most calls that are replaced in this way within one definition.
const MAX_INLININGS: u32 = 48;
/// A thunk that would allocate at most this many words has them allocated for it, and needs no block.
const EAGER_WORDS: usize = 24;

/// What a block may write or push.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Operand {
    /// By its position in [`Compiler::parameters`].
    Parameter(u32),
    /// By the position of its header in [`Compiler::objects`].
    Object(u32),
    /// A header, or the cell of a static.
    Constant(u32),
}

/// The buffers of the compiler, which are stacks shared by all the blocks in progress.
#[derive(Default)]
pub struct Compiler {
    /// What each bound variable stands for, innermost last.
    scope: Vec<Operand>,
    /// The names of the blocks' parameters, which are kept for printing.
    parameters: Vec<Name>,
    /// The words of the objects that the blocks allocate.
    objects: Vec<Operand>,
    /// Arguments waiting for their head, the first on top.
    pending: Vec<Operand>,
    /// How many calls have been replaced by bodies in the current compilation.
    inlinings: u32,
}

/// A block that is being compiled, as where its part of each stack starts.
#[derive(Clone, Copy)]
struct OpenBlock {
    parameters: usize,
    objects: usize,
    pending: usize,
}

impl OpenBlock {
    fn captures(self, operand: Operand) -> bool {
        match operand {
            Operand::Parameter(position) => (position as usize) < self.parameters,
            Operand::Object(position) => (position as usize) < self.objects,
            Operand::Constant(_) => false,
        }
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
        let closure = self.body(compilation, term, usize::MAX).and_then(|(block, head)| {
            let is_bare = self.objects.is_empty() && self.pending.is_empty();
            let tuple = is_bare.then(|| self.as_tuple(compilation.code, block, head)).flatten();
            tuple.map_or_else(|| self.emit(compilation.code, block, head), Ok)
        });
        self.scope.clear();
        self.parameters.clear();
        self.objects.clear();
        self.pending.clear();
        Ok(closure?.0)
    }

    fn operand(&mut self, compilation: &mut Compilation<'_>, term: &Term) -> Result<Operand, Stop> {
        match term.shape() {
            Shape::Bound(index) if (*index as usize) < self.scope.len() => {
                Ok(self.scope[self.scope.len() - 1 - *index as usize])
            }
            Shape::Lam(..) | Shape::App(..) | Shape::Let(..) if !is_static(term, compilation.code.tier) => {
                deep(|| self.closure(compilation, term))
            }
            _ => Ok(Operand::Constant(compilation.code.static_for(term))),
        }
    }

    /// The body of a name, if that is a small function and room is left for it.
    fn inlinable<'a>(&mut self, compilation: &Compilation<'a>, id: GlobalId) -> Option<&'a Term> {
        let body = compilation.inlined?.lasting_body(id).filter(|_| self.inlinings < MAX_INLININGS)?;
        let is_function =
            matches!(body.shape(), Shape::Lam(..) | Shape::Global(_) | Shape::Primitive(Primitive::Constructor(_)));
        let is_small = is_function && body.facts().size <= INLINED_SIZE;
        self.inlinings += u32::from(is_small);
        is_small.then_some(body)
    }

    /// Opens a block for a term, and gives its head. Its parameters, objects and arguments are left on the stacks.
    fn body<'t, 'a: 't>(
        &mut self,
        compilation: &mut Compilation<'a>,
        mut term: &'t Term,
        most_parameters: usize,
    ) -> Result<(OpenBlock, Operand), Stop> {
        let scope = self.scope.len();
        let block =
            OpenBlock { parameters: self.parameters.len(), objects: self.objects.len(), pending: self.pending.len() };
        let head = loop {
            let arguments = self.pending.len() - block.pending;
            term = match term.shape() {
                Shape::App(function, argument) => {
                    if let Some(cases) = self.cases(compilation, term, arguments > 0)? {
                        break cases;
                    }
                    let operand = self.operand(compilation, argument)?;
                    self.pending.push(operand);
                    function
                }
                Shape::Let(_, value, body) => {
                    let operand = self.operand(compilation, value)?;
                    self.scope.push(operand);
                    body
                }
                Shape::Lam(_, body) if arguments > 0 => {
                    self.scope.extend(self.pending.pop());
                    body
                }
                // Until something is allocated, there is no work to share, and a λ is one more parameter.
                Shape::Lam(name, body)
                    if self.objects.len() == block.objects
                        && self.parameters.len() - block.parameters < most_parameters =>
                {
                    self.scope.push(Operand::Parameter(self.parameters.len() as u32));
                    self.parameters.push(*name);
                    body
                }
                Shape::Global(id) if arguments > 0 => match self.inlinable(compilation, *id) {
                    Some(body) => body,
                    None => break self.operand(compilation, term)?,
                },
                // These calls are values as they stand.
                Shape::Primitive(Primitive::Constructor(_)) if arguments > 0 => {
                    let constructor = self.operand(compilation, term)?;
                    break self.application(NEUTRAL, constructor, arguments);
                }
                Shape::Primitive(Primitive::Match(cases)) if arguments >= cases.constructors.len() => {
                    let select = self.operand(compilation, term)?;
                    break self.application(MATCHER, select, cases.constructors.len());
                }
                _ => break self.operand(compilation, term)?,
            };
        };
        self.scope.truncate(scope);
        Ok((block, head))
    }

    /// Allocates `head` applied to the first `count` pending arguments, as an object with this tag.
    fn application(&mut self, tag: u32, head: Operand, count: usize) -> Operand {
        let object = Operand::Object(self.objects.len() as u32);
        self.objects.extend([Operand::Constant(header(tag, count)), head]);
        self.objects.extend(self.pending.drain(self.pending.len() - count..).rev());
        object
    }

    /// Has the block in progress allocate a term, unevaluated.
    fn closure(&mut self, compilation: &mut Compilation<'_>, term: &Term) -> Result<Operand, Stop> {
        let (block, head) = self.body(compilation, term, usize::MAX)?;
        // The objects of a small thunk are left to the block around it. A cast of a variable is then that variable.
        if self.parameters.len() == block.parameters && self.objects.len() - block.objects <= EAGER_WORDS {
            let arguments = self.pending.len() - block.pending;
            return Ok(if arguments == 0 { head } else { self.application(SUSPENDED, head, arguments) });
        }
        let tuple = self.as_tuple(compilation.code, block, head);
        let (header, captures) = tuple.map_or_else(|| self.emit(compilation.code, block, head), Ok)?;
        Ok(self.allocate(header, captures))
    }

    /// Has the block in progress allocate a closure. One that holds nothing still takes two words.
    fn allocate(&mut self, header: u32, captures: Vec<Operand>) -> Operand {
        let object = Operand::Object(self.objects.len() as u32);
        self.objects.push(Operand::Constant(header));
        self.objects.extend(captures.is_empty().then_some(Operand::Constant(0)).into_iter().chain(captures));
        object
    }
}

/// Whether a term is to have one object for all its uses. That lives to the end of the run, which is worth it
/// where copies of the term could multiply without bound, and in a long run for a function, which holds nothing.
fn is_static(term: &Term, tier: Tier) -> bool {
    let is_function = tier == Tier::Optimizing && matches!(term.shape(), Shape::Lam(..));
    term.facts().loose == 0 && (is_function || (term.facts().size > 2048 && term.is_worth_remembering()))
}
