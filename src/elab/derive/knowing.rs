//! `if h : b then t else u`, whose branches know what the condition came to.

use super::build::{is_prelude, lambdas, ty};
use crate::core::{Argument, Core, Globals, Type};
use crate::elab::term::Typed;
use crate::elab::{Elaborator, Result};
use crate::lambda::GlobalId;
use crate::syntax::ast::{Expr, Ident};

/// The prelude's definition that it stands for.
pub(in crate::elab) const IF_KNOWING: &str = "Measure.iteKnowing";

/// Whether a definition is that one. Once erased, it is the plain conditional.
pub fn is_if_knowing(globals: &Globals, id: GlobalId) -> bool {
    is_prelude(globals, id, "iteKnowing")
}

impl Elaborator<'_> {
    // iteKnowing ·X b (Λ h. t) (Λ h. u)
    pub(in crate::elab) fn if_knowing(
        &mut self,
        fact: Ident,
        [test, yes, no]: &[Expr; 3],
        expected: Option<&Type>,
    ) -> Result<Typed> {
        let boolean = self.prelude_type("Bool.Bool", [])?;
        let test = self.expecting(None, |this| this.check(test, &boolean))?;
        let (mut result, mut branches) = (expected.cloned(), Vec::<Core>::new());
        for (branch, value) in [(yes, "Bool.tt"), (no, "Bool.ff")] {
            let statement = Type::equation(crate::core::erase(&test), self.prelude_term(value, [])?);
            let local = self.bound(fact, statement, true);
            let (body, classifier) = self.under(&local, |this| this.term(branch, result.as_ref()))?;
            if result.is_none() && classifier.mentions(local.id()) {
                return self.fail(branch.span, crate::elab::Problem::ErasedUse(fact.name));
            }
            result.get_or_insert(classifier);
            branches.push(lambdas(&[local], body));
        }
        let result = result.unwrap_or_else(Type::unknown);
        let arguments = [test].into_iter().chain(branches).map(Argument::Kept);
        Ok((self.prelude(IF_KNOWING, [ty(&result)].into_iter().chain(arguments))?, result))
    }
}
