//! The plain reducer: βη-normal forms by substitution, in normal order, with the stepper's own single steps.

use super::programs::{Table, variable};
use crate::lambda::{Shape, Term, reduce};
use crate::source::deep;

/// Nothing, if it takes too many steps or grows too large.
pub fn normal_form(term: &Term, table: &Table) -> Option<Term> {
    Oracle { table, steps_left: 600 }.normal(term)
}

/// `λ variable. body`, η-reduced.
pub fn function(variable: &Term, body: &Term) -> Term {
    let function = body.lambda(variable);
    reduce::eta(&function).unwrap_or(function)
}

struct Oracle<'a> {
    table: &'a Table,
    steps_left: u32,
}

impl Oracle<'_> {
    fn normal(&mut self, term: &Term) -> Option<Term> {
        let weak = self.weak(term.clone())?;
        if let Shape::Lam(..) = weak.shape() {
            let variable = variable();
            return Some(function(&variable, &deep(|| self.normal(&weak.app(variable.clone())))?));
        }
        let (head, arguments) = weak.spine();
        arguments.iter().try_fold(head.clone(), |call, argument| Some(call.app(deep(|| self.normal(argument))?)))
    }

    fn weak(&mut self, mut term: Term) -> Option<Term> {
        loop {
            self.steps_left = self.steps_left.checked_sub(1).filter(|_| term.facts().size < 3000)?;
            if let Some(next) = reduce::beta_run(&term).or_else(|| reduce::unfold_head(&term, self.table)) {
                term = next;
                continue;
            }
            let (head, mut arguments) = term.spine();
            let Some(scrutinee) = reduce::scrutinee_position(head).and_then(|position| arguments.get_mut(position))
            else {
                return Some(term);
            };
            *scrutinee = deep(|| self.weak(scrutinee.clone()))?;
            if let Shape::Lam(..) = scrutinee.shape() {
                *scrutinee = deep(|| self.normal(scrutinee))?;
            }
            let stuck = head.clone().apply(arguments);
            let Some(next) = reduce::select_branch(&stuck, self.table) else { return Some(stuck) };
            term = next;
        }
    }
}
