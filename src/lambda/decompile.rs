//! Blocks back to terms, so that what a run has learnt about its closures can be reduced ahead of time too.

use super::block::{Block, NEW, Word, ZERO, capture, parameter};
use super::code::Code;
use super::object::{FUNCTION, MATCHER, NEUTRAL, SUSPENDED, THUNK, TUPLE, Tuple, layout, payload, position, tag};
use super::term::Term;
use crate::source::{Name, deep};

pub struct Decompiler<'a> {
    pub code: &'a Code,
    /// How many more words of code it may read. Its methods give nothing once that is not enough.
    pub words_left: u32,
}

impl Decompiler<'_> {
    /// The term for an object with this header, given those for the references that follow the header.
    pub fn object(&mut self, header: u32, references: &[Term]) -> Option<Term> {
        match tag(header) {
            FUNCTION | THUNK => deep(|| self.block(&self.code.blocks[payload(header)], references)),
            TUPLE => {
                let Tuple { arity, chosen, fields, names } = Tuple::of(header);
                let parameters = self.parameters(names, arity);
                let call = parameters[chosen].clone().apply(references.get(..fields)?.iter().rev().cloned());
                Some(call.lambdas(&parameters))
            }
            SUSPENDED | NEUTRAL | MATCHER => {
                let (head, arguments) = references.split_first()?;
                Some(head.clone().apply(arguments.iter().cloned()))
            }
            _ => None,
        }
    }

    /// `λ parameters. [objects] - head arguments`
    fn block(&mut self, block: &Block, captures: &[Term]) -> Option<Term> {
        self.words_left = self.words_left.checked_sub(1 + block.arity + block.words + block.pushes)?;
        let (code, words): (&Code, Vec<Word>) = (self.code, block.objects().collect());
        let parameters = self.parameters(block.names as usize, block.arity as usize);
        // For each object: where its header is, its variable, and its term. It refers only to earlier ones.
        let mut lets: Vec<(u32, Term, Term)> = Vec::new();
        let term_of = |word: Word, lets: &[(u32, Term, Term)]| match usize::from(word.register) {
            ZERO => Some(code.statics.get(position(word.constant))?.term.clone()),
            NEW => lets.iter().find(|(start, ..)| *start == word.constant).map(|(_, variable, _)| variable.clone()),
            register => {
                let parameters = parameters.iter().enumerate().map(|(position, term)| (parameter(position), term));
                let captures = captures.iter().enumerate().map(|(position, term)| (capture(position), term));
                parameters.chain(captures).find(|(own, _)| *own == register).map(|(_, term)| term.clone())
            }
        };
        let mut start = 0;
        while let Some(&Word { constant: header, .. }) = words.get(start) {
            let (size, count) = layout(header, &code.blocks);
            let references = words[start + 1..][..count].iter().map(|&word| term_of(word, &lets));
            let object = self.object(header, &references.collect::<Option<Vec<Term>>>()?)?;
            lets.push((start as u32, Term::fresh(Name::ANONYMOUS), object));
            start += size;
        }
        let arguments: Vec<Term> = block.arguments().map(|word| term_of(word, &lets)).collect::<Option<_>>()?;
        let call = term_of(block.head, &lets)?.apply(arguments.into_iter().rev());
        let body = lets.into_iter().rev().fold(call, |body, (_, variable, value)| body.lambda(&variable).app(value));
        Some(body.lambdas(&parameters))
    }

    fn parameters(&self, names: usize, count: usize) -> Vec<Term> {
        self.code.names[names..names + count].iter().copied().map(Term::fresh).collect()
    }
}
