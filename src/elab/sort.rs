//! Tells terms, types and kinds apart, by the name or the form at the end of an expression's spine.

use super::{Elaborator, Referent};
use crate::core::{Sort, Type, TypeShape};
use crate::lambda::HoleId;
use crate::source::{Name, deep};
use crate::syntax::ast::{Expr, Form, Operator, Quantifier};

impl Elaborator<'_> {
    /// Nothing, for a hole or an unknown name.
    pub fn sort_of(&self, expr: &Expr) -> Option<Sort> {
        self.sort_under(expr, &mut Vec::new())
    }

    /// `bound` holds the binders passed so far, each with its classifier or its definition.
    fn sort_under<'e>(&self, mut expr: &'e Expr, bound: &mut Vec<(Name, Source<'e>)>) -> Option<Sort> {
        let mut is_classifier = false;
        let sort = loop {
            expr = match &expr.form {
                Form::Star => break Some(Sort::Kind),
                Form::Hole(_) => break None,
                Form::Splice(number) => {
                    let sort = |it: &Type| if it.is_kind() { Sort::Kind } else { Sort::Type };
                    break self.splice(*number).map(|(_, value)| value.as_type().map_or(Sort::Term, sort));
                }
                Form::Name(name) => break self.sort_of_name(*name, bound),
                Form::Equation(_) | Form::Operator(Operator::Times, ..) => break Some(Sort::Type),
                Form::Apply(head, _) => head,
                Form::Operator(Operator::Plus, _, operands) => &operands[0],
                Form::Arrow { codomain, .. } => {
                    is_classifier = true;
                    codomain
                }
                Form::Let { definition, body, .. } => {
                    bound.push((
                        definition.name.name,
                        definition.classifier.as_ref().map_or(Source::Value(&definition.body), Source::Classifier),
                    ));
                    body
                }
                Form::Bind(binding) => {
                    match binding.quantifier {
                        Quantifier::BigLambda => break Some(Sort::Term),
                        Quantifier::Forall | Quantifier::Iota | Quantifier::Sigma => break Some(Sort::Type),
                        Quantifier::Pi => is_classifier = true,
                        Quantifier::Lambda => {}
                    }
                    bound.extend(binding.names.iter().map(|name| {
                        (name.name, binding.classifier.as_ref().map_or(Source::Nothing, Source::Classifier))
                    }));
                    &binding.body
                }
                _ => break Some(Sort::Term),
            };
        };
        if is_classifier && sort != Some(Sort::Kind) { Some(Sort::Type) } else { sort }
    }

    fn sort_of_name<'e>(&self, name: Name, bound: &mut Vec<(Name, Source<'e>)>) -> Option<Sort> {
        let Some(position) = bound.iter().rposition(|(binder, _)| *binder == name) else {
            return self.peek(name).and_then(|referent| self.sort_of_referent(&referent));
        };
        let source = bound[position].1;
        bound.truncate(position);
        deep(|| match source {
            Source::Nothing => Some(Sort::Term),
            Source::Value(value) => self.sort_under(value, bound),
            Source::Classifier(classifier) => {
                Some(if self.sort_under(classifier, bound) == Some(Sort::Kind) { Sort::Type } else { Sort::Term })
            }
        })
    }

    /// Nothing, for a name whose declaration failed before it told the sort.
    pub(super) fn sort_of_referent(&self, referent: &Referent) -> Option<Sort> {
        let (mut classifier, sort) = match referent {
            Referent::Local(local) => {
                (&local.classifier, if local.classifier.is_kind() { Sort::Type } else { Sort::Term })
            }
            Referent::Global(binding) => {
                let global = &self.reasoner.globals()[binding.global];
                (&global.classifier, global.sort())
            }
        };
        while let (TypeShape::Bind(.., body), true) = (classifier.shape(), classifier.facts().has_hole) {
            classifier = body;
        }
        (!matches!(classifier.shape(), TypeShape::Hole(HoleId::UNSORTED))).then_some(sort)
    }
}

/// What tells the sort of a bound name.
#[derive(Clone, Copy)]
enum Source<'e> {
    Classifier(&'e Expr),
    Value(&'e Expr),
    Nothing,
}
