//! Terms and types that a tactic puts in its text as they are, without printing and reading them again.
//!
//! A goal holds erased terms and shadowed variables, which have no text that would check. The text of a
//! whole proof is elaborated again with new variables, so a splice finds its own by their names.

use std::cell::RefCell;
use std::rc::Rc;

use super::error::{Inference, Problem};
use super::term::Typed;
use super::{Context, Elaborator, Result, rough_type};
use crate::core::{Arg, Core, Local, Rule, Type};
use crate::lambda::{Term, VarId};
use crate::source::{Name, Span};
use crate::syntax::SPLICE;

/// The splices of one proof. A clone shares them.
#[derive(Clone, Default)]
pub struct Splices(Rc<RefCell<Vec<(Context, Arg)>>>);

impl Splices {
    /// The text that stands for `value`, whose variables are those of `context`.
    pub fn add(&self, context: &Context, value: Arg) -> String {
        let mut all = self.0.borrow_mut();
        all.push((context.clone(), value));
        format!("{SPLICE}{}", all.len() - 1)
    }

    pub fn get(&self, number: u32) -> Option<(Context, Arg)> {
        self.0.borrow().get(number as usize).cloned()
    }
}

impl Elaborator<'_> {
    pub(super) fn splice(&self, number: u32) -> Option<(Context, Arg)> {
        self.workshop.splices.as_ref()?.get(number)
    }

    /// The value of a splice, in the variables of this place.
    fn spliced(&mut self, number: u32, span: Span) -> Result<Arg> {
        let Some((context, value)) = self.splice(number) else {
            return self.fail(span, Problem::Unknown(Name::new(self.source.slice(span))));
        };
        let counterpart = |id: VarId| {
            let here = self.context.by_id(id).or_else(|| self.context.counterpart(&context, id))?;
            Some((id, here.var.clone()))
        };
        let (ids, values): (Vec<VarId>, Vec<Arg>) = value.variables().into_iter().filter_map(counterpart).unzip();
        // The type stands for either sort here, since only types can have types put in them.
        let whole = Type::star().app(value).close(&ids).open_all(&values);
        let globals = self.reasoner.globals();
        self.report.status =
            whole.globals().iter().fold(self.report.status, |status, &id| status.max(globals[id].status));
        Ok(whole.last_arguments(1).remove(0))
    }

    pub(super) fn spliced_type(&mut self, number: u32, span: Span) -> Result<Type> {
        Ok(self.spliced(number, span)?.as_type().cloned().unwrap_or_else(Type::unknown))
    }

    pub(super) fn spliced_erasure(&mut self, number: u32, span: Span) -> Result<Term> {
        let value = self.spliced(number, span)?;
        let used: Vec<Local> = value.variables().into_iter().filter_map(|id| self.context.by_id(id).cloned()).collect();
        used.iter().for_each(|local| self.note_use(local, span));
        Ok(value.as_term().cloned().unwrap_or_else(Term::identity))
    }

    /// A spliced term, with the annotations and casts that it needs put back.
    pub(super) fn spliced_term(&mut self, number: u32, expected: Option<&Type>, span: Span) -> Result<Typed> {
        let term = self.spliced_erasure(number, span)?;
        let classifier = match (expected, term.as_global(), term.as_var().and_then(|it| self.context.by_id(it.id))) {
            (Some(expected), ..) => expected.clone(),
            (None, Some(id), _) => {
                return Ok((Core::new(Rule::Global(id)), self.reasoner.globals()[id].classifier.clone()));
            }
            (None, _, Some(local)) => return Ok((self.use_of(local), local.classifier.clone())),
            _ => match rough_type(&mut self.reasoner, &self.context, &term)?.filter(|it| !it.facts().has_hole) {
                Some(classifier) => classifier,
                None => return self.fail(span, Problem::CannotInfer(Inference::TypeArgument(Name::new("A")))),
            },
        };
        match self.restore(&term, &classifier)? {
            Some(core) => Ok((core, classifier)),
            None => self.fail(span, Problem::Tactic(super::TacticComplaint::Untypable(term, classifier))),
        }
    }
}
