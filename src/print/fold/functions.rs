//! Shows a function as the call that made it, such as `div 17`, unless its normal form reads well.
//!
//! Matching cannot find such a call, since the normal form has used the arguments up. The machine's
//! record of a call that lacks arguments still has them.

use super::super::pattern::Subject;
use super::written::inner_lambdas;
use super::{Attempt, Folder};
use crate::core::{Binder, Type, TypeShape};
use crate::elab::{Matcher, arity};
use crate::lambda::{GlobalId, Stop, Term, Value, View};

/// How many names the normal form may show and still be preferred to the call.
const SHORT: usize = 24;
/// How many nodes it may have if an encoding shows through in it.
const TINY: u32 = 16;
/// This many λs inside it are as bad as a flaw.
const CLUTTER: usize = 4;
/// What finding that out may cost.
const PREVIEW_STEPS: u64 = 4_000_000;
/// What reading the arguments of the call may cost.
const ARGUMENT_STEPS: u64 = 50_000_000;

impl Folder<'_, '_> {
    /// A function by its short normal form, or else as a call. Nothing if it is best folded like any other value.
    pub(super) fn partial_call(&mut self, subject: &Subject, classifier: &Type) -> Attempt {
        let may_be_function = classifier.is_hole() || matches!(classifier.shape(), TypeShape::Bind(Binder::Pi, ..));
        if !self.setting.options.fold || !may_be_function || !subject.parameters.is_empty() || self.is_previewing {
            return Ok(None);
        }
        let Some((function, arguments)) = self.origin(subject.body)? else { return Ok(None) };
        let mut is_long = false;
        self.is_previewing = true;
        let preview = self.trial(PREVIEW_STEPS, SHORT, |this| {
            let normal = this.normal_layer(subject.clone(), classifier.clone());
            is_long = this.room == 0;
            normal
        });
        self.is_previewing = false;
        let preview = preview?;
        let is_clear = preview.as_ref().is_none_or(|normal| normal.flaws == 0 && inner_lambdas(&normal.term) < CLUTTER);
        if let Some(normal) = preview.filter(|normal| !is_long && (is_clear || normal.term.facts().size <= TINY)) {
            return Ok(Some(normal));
        }
        if is_clear && !self.gives_named_type(classifier) {
            return Ok(None);
        }
        self.trial(ARGUMENT_STEPS, self.room, |this| this.named_call(function, &arguments, classifier))
    }

    /// Whether a function's result has a type with a name. If not, the function may itself be Church-encoded data.
    pub(super) fn gives_named_type(&self, classifier: &Type) -> bool {
        let result = self.result_type(classifier);
        result.head_global().is_some() || matches!(result.shape(), TypeShape::Equation(..))
    }

    /// The definition in scope that a function is a call of, with fewer arguments than its type asks for.
    fn origin(&mut self, function: Value) -> Result<Option<(GlobalId, Vec<Value>)>, Stop> {
        if !matches!(self.run.view(function)?, View::Function(_)) {
            return Ok(None);
        }
        let mut calls = Vec::new();
        for (id, arguments) in self.run.as_calls(function)? {
            let classifier = &self.reasoner.globals()[id].classifier;
            if self.setting.scope.names_of(id).next().is_some()
                && arguments.len() < arity(&mut self.reasoner, classifier)?
            {
                calls.push((id, arguments));
            }
        }
        // A name for `div 17` says less than `div 17` does.
        Ok(calls.into_iter().min_by_key(|(_, arguments)| std::cmp::Reverse(arguments.len())))
    }

    fn named_call(&mut self, function: GlobalId, arguments: &[Value], classifier: &Type) -> Attempt {
        let mut matcher = Matcher::lenient();
        let own = &self.reasoner.globals()[function].classifier;
        let (domains, result) = self.domains(&mut matcher, own, arguments.len())?;
        matcher.matches(&mut self.reasoner, &result, classifier)?;
        let subjects = arguments.iter().map(|&argument| Subject::of(argument)).collect();
        self.room = self.room.saturating_sub(1);
        self.arguments(Term::global(function), subjects, &domains, &mut matcher)
    }
}
